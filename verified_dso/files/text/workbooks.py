"""The sheets of an `.xlsx` workbook, as tables."""

import io
import re
import unicodedata
import warnings
from collections.abc import Iterator
from datetime import timedelta
from itertools import repeat
from typing import Any

from verified_dso.files.text.limits import MAX_ELEMENTS, MAX_ENTRIES, MAX_LINES
from verified_dso.files.text.tables import Row, Table, table_of
from verified_dso.files.text.unpacking import ZIP, damage_named, open_archive, read_member
from verified_dso.model.errors import InputError
from verified_dso.model.wording import quoted

_FORMULA_WITHOUT_VALUE = re.compile(rb"</f>(?!<v>[^<])")
_TAGS_A_CELL = 6


def is_workbook(content: bytes) -> bool:
    return content.startswith(ZIP) and b"xl/workbook.xml" in content


def read_sheets(content: bytes, name: str) -> dict[str, Table]:
    """The sheets that hold anything. A formula counts as the value that was saved with it."""
    from openpyxl import load_workbook

    try:
        with damage_named("workbook"), warnings.catch_warnings(action="ignore"):
            lacks_values = _scan(content)
            values, formulas = (
                load_workbook(io.BytesIO(content), read_only=True, data_only=data_only)
                for data_only in (True, not lacks_values)
            )
            tables = {
                sheet.title: table_of(
                    f"{name}, sheet {quoted(sheet.title)}",
                    _rows(sheet, formulas[sheet.title] if lacks_values else None),
                )
                for sheet in values.worksheets
            }
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    if not any(table.rows for table in tables.values()):
        raise InputError(f"{name}: the workbook is empty")
    return {title: table for title, table in tables.items() if table.rows}


def _scan(content: bytes) -> bool:
    """Check the limits before any XML is parsed, and tell whether a formula lacks its value."""
    lacks_values, tags, cells = False, 0, 0
    with open_archive(content) as archive:
        for member in archive.infolist():
            if member.filename.endswith((".xml", ".rels")):
                xml = read_member(archive, member)
                if b"<!DOCTYPE" in xml or b"\0" in xml[:4]:
                    raise InputError("the workbook holds XML that no spreadsheet writes")
                tags, cells = tags + xml.count(b"<"), cells + xml.count(b"<c ")
                if max(cells, tags // _TAGS_A_CELL) > MAX_ELEMENTS:
                    raise InputError(
                        f"the workbook has more cells than the limit of {MAX_ELEMENTS:,}; "
                        "save the sheet as CSV"
                    )
                lacks_values |= _FORMULA_WITHOUT_VALUE.search(xml) is not None
    return lacks_values


def _rows(sheet: Any, formulas: Any) -> Iterator[Row]:
    # Some programs write a wrong size, which would cut the sheet short.
    for it in filter(None, (sheet, formulas)):
        it.reset_dimensions()
    written = formulas.iter_rows(values_only=True) if formulas else repeat(repeat(None))
    area = 0
    for line, (cells, sources) in enumerate(zip(sheet.iter_rows(), written, strict=False), 1):
        area += len(cells)
        if line > MAX_LINES or area > MAX_ENTRIES:
            raise InputError(f"a sheet spans more cells than the limit of {MAX_ENTRIES:,}")
        texts = [
            _text(source if cell.value is None and cell.data_type == "n" else cell.value)
            for cell, source in zip(cells, sources, strict=False)
        ]
        yield Row(line, texts)


def _text(value: object) -> str:
    if isinstance(value, timedelta):
        minutes, seconds = divmod(value, timedelta(minutes=1))
        return f"{minutes // 60}:{minutes % 60:02}:{seconds.seconds:02}.{seconds.microseconds:06}"
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return "" if value is None else unicodedata.normalize("NFC", str(value)).strip()
