import pickle

from verified_dso.files.arrays.variables import Variables
from verified_dso.files.text.delimiters import parse_table
from verified_dso.files.text.inventory import Question


def test_variables_that_nobody_asks_for_are_named():
    variables = Variables("p.mat", {"A": 1, "gain": 2, "s.x0": 3})
    variables.find("a"), variables.peek("gain")
    assert variables.notes() == ["p.mat: the variables 'gain' and 's.x0' are not used."]
    variables.entry("gain"), variables.find("x0")
    assert variables.notes() == []


def test_rows_and_columns_that_nobody_takes_are_named():
    table = parse_table("Run 3\nt,rssi,empty\n1,2,\n3,4,,9\n5,6\nt,rssi,empty\n", "a.csv")
    header = table.header({"t": ["t"]}, bool)
    table.use(header.body[:2], [0])
    table.skip(header.body[2], "marked as down")
    assert table.notes() == [
        "a.csv: the columns 'rssi' and 4 are not used.",
        "a.csv: line 5 is not used: marked as down.",
        "a.csv: line 1 is not used.",
    ]


def test_a_long_list_is_cut_short_and_counted():
    (note,) = parse_table("1\n" * 30, "a.csv").notes()
    assert note == "a.csv: lines 1, 2, 3, 4 and 26 others are not used."


def test_a_doubt_names_its_key_and_crosses_processes():
    doubt = pickle.loads(pickle.dumps(Question("one way or two", "directed", [True, False])))
    assert str(doubt) == "one way or two; say which with directed = true or directed = false"
