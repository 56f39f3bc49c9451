"""The sheets of an `.xlsx` workbook, as tables of what a reader of the sheet would see."""

import io
import re
import unicodedata
import warnings
from datetime import timedelta
from decimal import Decimal
from itertools import product, repeat
from typing import Any, NamedTuple

from verified_dso.files.text.limits import MAX_ELEMENTS, MAX_ENTRIES, MAX_LINES
from verified_dso.files.text.tables import CellTable, TableRow, looks_numeric, table_of
from verified_dso.files.text.unpacking import ZIP, damage_named, open_archive, read_member
from verified_dso.model.errors import InputError, file_error
from verified_dso.model.wording import quoted

_FORMULA = re.compile(rb"<(?:\w++:)?f[ >/]")
# A program that writes formulas without computing them saves a 0 with each, and sets one of these.
_NOT_COMPUTED = re.compile(
    rb"""fullCalcOnLoad=["'](?:1|true)|(?:calcCompleted|calcOnSave)=["'](?:0|false)"""
)
_MERGED = re.compile(rb"""<(?:\w++:)?mergeCell [^>]*?ref=["']([A-Z]++[0-9]++:[A-Z]++[0-9]++)""")
_LITERAL_IN_FORMAT = re.compile(r'"[^"]*+"|[\\_*].')
_TAGS_A_CELL = 6


class _Survey(NamedTuple):
    has_formulas: bool
    is_computed: bool
    merged: dict[str, list[str]]
    """Ranges such as `C2:C3`, by the path of their sheet in the archive."""


def is_workbook(content: bytes) -> bool:
    return content.startswith(ZIP) and b"xl/workbook.xml" in content


def read_sheets(content: bytes, name: str) -> dict[str, CellTable]:
    """The sheets that hold anything. A formula counts as the value that was saved with it."""
    from openpyxl import load_workbook

    try:
        with damage_named("workbook"), warnings.catch_warnings(action="ignore"):
            survey = _survey(content)
            values = load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            formulas = survey.has_formulas and load_workbook(io.BytesIO(content), read_only=True)
            tables = {
                sheet.title: _table(name, sheet, formulas and formulas[sheet.title], survey)
                for sheet in values.worksheets
            }
    except InputError as error:
        raise error.in_file(name) from None
    if not any(table.rows for table in tables.values()):
        raise file_error(name, "the workbook is empty", "empty")
    return {title: table for title, table in tables.items() if table.rows}


def _survey(content: bytes) -> _Survey:
    """Check the limits before any XML is parsed, and find what openpyxl does not tell."""
    has_formulas, is_computed, merged, tags, cells = False, True, {}, 0, 0
    with open_archive(content) as archive:
        for member in archive.infolist():
            if member.filename.endswith((".xml", ".rels")):
                xml = read_member(archive, member)
                if b"<!DOCTYPE" in xml or b"\0" in xml[:4]:
                    raise InputError(
                        "the workbook holds XML that no spreadsheet writes", kind="damaged"
                    )
                tags, cells = tags + xml.count(b"<"), cells + xml.count(b"<c ")
                if max(cells, tags // _TAGS_A_CELL) > MAX_ELEMENTS:
                    raise InputError(
                        f"the workbook has more cells than the limit of {MAX_ELEMENTS:,}; "
                        "save the sheet as CSV",
                        kind="limit",
                    )
                has_formulas |= _FORMULA.search(xml) is not None
                merged[member.filename] = [it.decode() for it in _MERGED.findall(xml)]
                if member.filename == "xl/workbook.xml":
                    is_computed = _NOT_COMPUTED.search(xml) is None
    return _Survey(has_formulas, is_computed, merged)


def _table(file: str, sheet: Any, formulas: Any, survey: _Survey) -> CellTable:
    name = f"{file}, sheet {quoted(sheet.title)}"
    # Some programs write a wrong size, which would cut the sheet short.
    for it in filter(None, (sheet, formulas)):
        it.reset_dimensions()
    written = formulas.iter_rows() if formulas else repeat(repeat(None))
    rows, area, uncomputed = [], 0, None
    for line, (cells, sources) in enumerate(zip(sheet.iter_rows(), written, strict=False), 1):
        area += len(cells)
        _require_small(line, area)
        rows.append(TableRow(line, list(map(_shown, cells))))
        for column, (cell, source) in enumerate(zip(cells, sources, strict=False)):
            lacks_value = cell.value is None and cell.data_type == "n"
            if source and source.data_type == "f" and (lacks_value or not survey.is_computed):
                rows[-1].cells[column] = _text(getattr(source.value, "text", source.value))
                uncomputed = uncomputed or source
    _fill_merged(rows, survey.merged.get(sheet._worksheet_path, []))
    table = table_of(name, rows)
    if uncomputed:
        cause = (
            f"cell {uncomputed.coordinate} holds a formula that was not computed when the file "
            "was saved; open the workbook in a spreadsheet, recalculate it, and save it"
        )
        table.fault = file_error(name, cause, "uncomputed")
        table.fault.line = uncomputed.row
    return table


def _require_small(lines: int, area: int) -> None:
    if lines > MAX_LINES or area > MAX_ENTRIES:
        cause = f"a sheet spans more cells than the limit of {MAX_ENTRIES:,}"
        raise InputError(cause, kind="limit")


def _fill_merged(rows: list[TableRow], ranges: list[str]) -> None:
    """A merged cell counts in each of its rows. Only a number counts in each column too, since
    text across columns is a title."""
    from openpyxl.utils import range_boundaries

    area = 0
    for left, top, right, bottom in map(range_boundaries, ranges):
        value = "".join(rows[top - 1].cells[left - 1 : left]) if top <= len(rows) else ""
        columns = range(left - 1, right if looks_numeric(value) else left)
        # A range that outgrows the sheet's rows adds none of its own.
        covered = rows[top - 1 : bottom] if value else []
        area += len(covered) * columns.stop
        _require_small(0, area)
        for row, column in product(covered, columns):
            row.cells.extend([""] * (column + 1 - len(row.cells)))
            row.cells[column] = value


def _shown(cell: Any) -> str:
    """A cell that shows 5% holds 0.05. Under a title such as `loss (%)` the sign must stay."""
    is_number = type(cell.value) in (int, float) and cell.has_style
    if is_number and "%" in _LITERAL_IN_FORMAT.sub("", cell.number_format or ""):
        return f"{Decimal(repr(cell.value)).scaleb(2).normalize():f}%"
    return _text(cell.value)


def _text(value: object) -> str:
    if isinstance(value, timedelta):
        minutes, seconds = divmod(value, timedelta(minutes=1))
        return f"{minutes // 60}:{minutes % 60:02}:{seconds.seconds:02}.{seconds.microseconds:06}"
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return "" if value is None else unicodedata.normalize("NFC", str(value)).strip()
