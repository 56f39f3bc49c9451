"""A workbook means what its reader sees in the spreadsheet."""

import io
import zipfile

import pytest
from openpyxl import Workbook

from tests.files.contacts.samples import links, reader
from tests.files.samples import matrix, refused, saved, scenario
from verified_dso.model.numbers import Rational

LINKS = [["source", "target", "weight"], ["a", "b", 0], ["a", "c"], ["b", "c", 1]]


def book(rows, formats=(), merged=(), edits=(), **more_sheets):
    workbook = Workbook()
    for title, cells in {"A": rows, **more_sheets}.items():
        sheet = workbook.create_sheet(title)
        for row in cells:
            sheet.append(row)
    for cell, number_format in formats:
        workbook["A"][cell].number_format = number_format
    for cells in merged:
        workbook["A"].merge_cells(cells)
    workbook.save(plain := io.BytesIO())
    with zipfile.ZipFile(plain) as source, zipfile.ZipFile(edited := io.BytesIO(), "w") as target:
        for name in source.namelist():
            xml = source.read(name).decode().replace("<v></v>", "<v />").replace("<v/>", "<v />")
            for old, new in edits:
                xml = xml.replace(old, new)
            target.writestr(name, xml)
    return edited.getvalue()


def A_of(folder, content):
    return scenario(plant=saved(folder, "p.xlsx", content)).A


def test_a_zero_that_stands_in_for_a_formula_is_refused_with_its_cell(tmp_path):
    content = book([[0.5, 0], [0, "=1+1/5"]], edits=[("<v />", "<v>0</v>")])
    error = refused(A_of, tmp_path, content)
    assert (error.kind, error.line) == ("uncomputed", 2)
    assert "cell B2" in str(error)


def test_a_formula_that_a_spreadsheet_computed_is_its_value(tmp_path):
    edits = [("<v />", "<v>1.2</v>"), ('fullCalcOnLoad="1"', "")]
    assert matrix(["6/5"]) == A_of(tmp_path, book([["=1+1/5"]], edits=edits))


def test_formulas_on_a_sheet_that_is_not_read_do_no_harm(tmp_path):
    assert matrix([2]) == A_of(tmp_path, book([[2]], Checks=[["=A!A1*2"]]))


@pytest.mark.parametrize("row", [["a", "b", "=1-1"], ["a", '="b"', 1]])
def test_a_formula_is_neither_an_unused_column_nor_a_node(tmp_path, row):
    assert refused(reader(tmp_path), book([LINKS[0], row])).kind == "uncomputed"


@pytest.mark.parametrize("title", ["loss (%)", "loss"])
def test_a_cell_that_shows_a_percentage(tmp_path, title):
    rows = [["i", "j", title], ["a", "b", 1], ["a", "c", 0.07]]
    csv = f"i,j,{title}\na,b,100%\na,c,7 %\n"
    for content in (book(rows, formats=[("C2", "0%"), ("C3", "0.0%")]), csv):
        network = reader(tmp_path, directed=True)(content).network
        assert (network.candidates, network.chance((0, 2))) == ({(0, 2)}, Rational(93, 100))


def test_a_percent_sign_that_is_only_text_scales_nothing(tmp_path):
    content = book([[0.5, 5], [0, 5]], formats=[("A1", "0%"), ("B1", '0"%"'), ("B2", "0\\%")])
    assert matrix(["1/2", 5], [0, 5]) == A_of(tmp_path, content)


def test_a_merged_cell_counts_in_each_of_its_rows(tmp_path):
    read = reader(tmp_path, directed=True)
    assert links(read(book(LINKS, merged=["C2:C3"]))) == ["bc"]
    assert links(read(book([["i", "j"], ["a", "b"], [None, "c"]], merged=["A2:A3"]))) == ["ab ac"]


def test_merged_numbers_fill_their_block_and_a_merged_title_does_not(tmp_path):
    rows = [["A"], [1, 0], [2], [3, 4, 5]]
    content = book(rows, merged=["A1:C1", "B2:C3"])
    assert matrix([1, 0, 0], [2, 0, 0], [3, 4, 5]) == A_of(tmp_path, content)
