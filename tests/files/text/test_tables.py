import pytest

from tests.files.samples import fault
from verified_dso.files.text.delimiters import parse_table


def numbers(text):
    table = parse_table(text, "t.csv")
    return [[str(table.number(row, j)) for j in range(len(row.cells))] for row in table.rows]


@pytest.mark.parametrize(
    "text",
    [
        "1200.5,2\n-0.25,4\n",
        "1200.5, 2\n\n,\n-0.25, 4",
        "1200,5;2\n-0,25;4\n",
        "sep=;\n1.200,5;2\n−0,25;4\n",
        '"1,200.5","2"\n"-0.25","4"\n',
        '"1200,5",2\n"-0,25",4\n',
        "1200,5 2\n-0,25 4\n",
        "1 200,5\t2\n-0,25\t4\n",
        "1200.5\t\t2\n-0.25\t4\n",
        "1200.5|2\n-0.25|4\n",
        "# a, b; c\n  1.2005E3   2  # first, of two\n% more\n-1/4 4\n",
    ],
)
def test_every_dialect_gives_the_same_numbers(text):
    assert numbers(text) == [["2401/2", "2"], ["-1/4", "4"]]


@pytest.mark.parametrize("text", ["1,250\t2\n", "1.250;2\n", '"1,250",0.5\n', "1.250;0,5\n"])
def test_a_mark_that_may_be_for_thousands_is_not_guessed(text):
    assert fault(numbers, text) == ("decimal-mark", 1)


@pytest.mark.parametrize("text", ["1,250\t0,5\n", "1.250;0.5\n", "1,250;1/2\n", "1.250,1/2\n"])
def test_other_cells_or_the_delimiter_settle_the_mark(text):
    assert numbers(text) == [["5/4", "1/2"]]


def test_a_spreadsheet_error_is_not_a_comment():
    assert fault(numbers, "#DIV/0!,1\n2,3\n") == ("not-a-number", 1)


def test_quoted_cells_hold_delimiters_and_line_ends():
    rows = parse_table('1,"a, ""b""\nc",2\n3,d,4\n', "t").rows
    assert rows == [(1, ["1", 'a, "b" c', "2"]), (3, ["3", "d", "4"])]
    assert fault(parse_table, '1,2\n3,"4', "t") == ("damaged", 2)


def test_the_header_is_found_below_titles_in_any_case_and_with_units():
    table = parse_table("Run 3, by hand\n\nTime (s);NODE\n1;2\nTime (s);NODE\n3;4\n", "t")
    header = table.header({"t": ["time"], "node": ["node"]}, lambda roles: len(roles) == 2)
    assert header.columns == {"t": 0, "node": 1}
    assert [row.line for row in header.body] == [4, 6]
