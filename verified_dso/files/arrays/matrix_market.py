"""A matrix in the Matrix Market exchange format, with its numbers exactly as they are written."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from verified_dso.files.text.delimiters import parse_table
from verified_dso.files.text.limits import MAX_ENTRIES
from verified_dso.files.text.tables import CellTable, TableRow
from verified_dso.model.errors import file_error
from verified_dso.model.numbers import ONE, ZERO, Rational
from verified_dso.model.wording import quoted

_BANNER = re.compile(
    r"\s*%+MatrixMarket +matrix +(coordinate|array) +"
    r"(real|double|(?:unsigned-)?integer|complex|pattern) +"
    r"(general|symmetric|skew-symmetric|hermitian)[ \t]*(?:\n|$)",
    re.IGNORECASE,
)
_WIDTHS = {"pattern": 0, "complex": 2}


@dataclass(frozen=True)
class Sparse:
    shape: tuple[int, int]
    entries: dict[tuple[int, int], Rational]

    def toarray(self) -> list[list[Rational]]:
        height, width = self.shape
        return [[self.entries.get((i, j), ZERO) for j in range(width)] for i in range(height)]


def is_matrix_market(text: str) -> bool:
    return re.match(r"\s*+%++MatrixMarket", text, re.IGNORECASE) is not None


def read_matrix_market(text: str, name: str) -> Sparse:
    banner = _BANNER.match(text[:1000])
    if banner is None:
        written = quoted(text[:1000].strip().partition("\n")[0])
        raise file_error(name, f"{written} is no Matrix Market banner of a matrix", "damaged", 1)
    storage, field, symmetry = map(str.lower, banner.groups())
    table = parse_table(text, name)
    if not table.rows:
        raise file_error(name, "the file is cut short", "damaged")
    size, *rows = table.rows
    is_dense = storage == "array"
    _require_cells(table, size, 2 if is_dense else 3)
    height, width = (_whole(table, size, column, 1, MAX_ENTRIES) for column in (0, 1))
    if symmetry != "general" and height != width:
        raise table.error(size, f"a {symmetry} matrix must be square", "wrong-size")
    below = {"general": height * width, "skew-symmetric": height * (height - 1) // 2}
    stored = below.get(symmetry, height * (height + 1) // 2)
    count = stored if is_dense else _whole(table, size, 2, 0, MAX_ENTRIES)
    if len(rows) != count:
        cut = "; the file may be cut short" if len(rows) < count else ""
        raise table.error(
            size, f"this announces {count:,} entries, but {len(rows):,} follow{cut}", "damaged"
        )
    first = 0 if is_dense else 2
    entries: dict[tuple[int, int], Rational] = {}
    places = _by_columns(height, width, symmetry)
    for row in rows:
        _require_cells(table, row, first + _WIDTHS.get(field, 1))
        if is_dense:
            i, j = next(places)
        else:
            i, j = _whole(table, row, 0, 1, height) - 1, _whole(table, row, 1, 1, width) - 1
        if field == "complex" and table.number(row, first + 1):
            raise table.error(
                row, "expected a real number, but this has an imaginary part", "not-real"
            )
        if (i, j) in entries:
            raise table.error(row, f"the entry ({i + 1}, {j + 1}) is given twice", "given-twice")
        entries[i, j] = value = ONE if field == "pattern" else table.number(row, first)
        if symmetry != "general" and i != j:
            entries[j, i] = -value if symmetry == "skew-symmetric" else value
    return Sparse((height, width), entries)


def _by_columns(height: int, width: int, symmetry: str) -> Iterator[tuple[int, int]]:
    """The order of a dense matrix, of which a symmetric one gives the lower triangle."""
    for j in range(width):
        top = {"general": 0, "skew-symmetric": j + 1}.get(symmetry, j)
        yield from ((i, j) for i in range(top, height))


def _require_cells(table: CellTable, row: TableRow, count: int) -> None:
    table.require_width(row, count)
    if any(row.cells[count:]):
        raise table.error(
            row, f"the row has {len(row.cells)} columns, but should have {count}", "wrong-size"
        )


def _whole(table: CellTable, row: TableRow, column: int, least: int, most: int) -> int:
    number = table.number(row, column)
    if number.q != 1 or not least <= number <= most:
        cell = quoted(row.cells[column])
        raise table.error(
            row, f"expected a whole number from {least} to {most:,}, not {cell}", "out-of-range"
        )
    return int(number.p)
