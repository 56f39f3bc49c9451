"""A table as spreadsheets and scripts save it: its header, and the numbers in its cells."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, compress, count
from typing import NamedTuple

from verified_dso.files.text.inventory import skipped_note, unused_notes
from verified_dso.files.text.scalars import DigitCount, to_rational, without_zero_imaginary_parts
from verified_dso.model.errors import InputError, file_error
from verified_dso.model.numbers import Rational
from verified_dso.model.wording import quoted

# A spreadsheet's error value, such as #DIV/0!, is a cell and not a comment.
COMMENT = re.compile(r'[ \t"]*+(?:%|//|#(?!N/A|[A-Z/0]++[!?]))')
MARKED_NAME = re.compile(r'[ \t"]*+(?:%|#(?!N/A|[A-Z/0]++[!?]))\w')
HEADER_WITHIN = 50
_UNIT = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")
NUMBER = re.compile(r"[+\-−]?(?:[0-9]++(?:[.,][0-9]*+)?|[.,][0-9]++)(?:[eEdD][+-]?[0-9]++)?")
GROUPED = re.compile(
    r"[+\-−]?[1-9][0-9]{0,2}(?P<mark>[.,'’ \u202f])[0-9]{3}(?P<more>(?:(?P=mark)[0-9]{3})*+)"
    r"(?P<decimals>(?!(?P=mark))[.,][0-9]++)?"
)


class TableRow(NamedTuple):
    line: int
    cells: list[str]


@dataclass(frozen=True)
class Header:
    row: TableRow
    columns: dict[str, int]
    """The position of each role that the header names."""
    body: list[TableRow]


@dataclass
class CellTable:
    """The rows that hold anything, with their cells trimmed. Title rows are still among them.

    A reader says which rows and columns it takes with `use`, and `notes` names all others.
    """

    name: str
    rows: list[TableRow]
    comments: list[TableRow]
    delimiter: str | None
    """None is white space."""
    open_line: int | None
    """The last line, if no line end follows it."""
    titles: list[str] = field(default_factory=list)
    """The names of the columns, once a header is found."""
    noun: str = "line"
    """What the number of a row counts."""
    is_graph: bool = False
    """Whether the rows are the edges of a graph file, whose names and attributes are clean."""
    fault: InputError | None = None
    """Why no cell can be trusted. Only a reader that needs this table fails by it."""
    _numbers: dict[str, Rational] = field(default_factory=dict)
    _digits: DigitCount = field(default_factory=DigitCount)
    _used: list[tuple[list[TableRow], frozenset[int] | None]] = field(default_factory=list)
    _skipped: dict[str, list[int]] = field(default_factory=dict)

    def require_trusted(self) -> None:
        if self.fault:
            raise self.fault

    def use(self, rows: Iterable[TableRow], columns: Iterable[int] | None = None) -> None:
        """Tick off these columns of these rows, or else the whole rows."""
        self._used.append((list(rows), None if columns is None else frozenset(columns)))

    def skip(self, row: TableRow, reason: str) -> None:
        """Give the reason why a row has no effect, as in `marked as down`."""
        self._skipped.setdefault(reason, []).append(row.line)

    def sort_out_marked_rows(self, marked: list[TableRow]) -> None:
        """Settle whether lines such as `#3,far` are comments, or rows whose first name has a mark.

        They are rows if they are as wide as the others, and cells of those begin with the mark too.
        """
        if not (marked and self.rows):
            return
        width = len(self.rows[-1].cells)
        alike = [row for row in marked if len(row.cells) == width > 1]
        if not alike:
            return
        shared = min(len(row.cells) for row in self.rows[-HEADER_WITHIN:])
        marks = {
            cell[0] for row in self.rows for cell in row.cells[1:shared] if MARKED_NAME.match(cell)
        }
        first = self.rows[0].line
        for row in alike:
            if row.cells[0][:1] in marks:
                self.rows.append(row)
            elif row.line > first:
                self.skip(row, "taken for a comment")
        self.rows.sort()
        lines = {row.line for row in self.rows}
        self.comments = [row for row in self.comments if row.line not in lines]

    def notes(self) -> list[str]:
        left = {row.line for row in self.rows}.difference(*self._skipped.values())
        filled: set[int] = set()
        for rows, columns in self._used:
            left.difference_update(row.line for row in rows)
            if columns is not None:
                found = chain.from_iterable(compress(count(), row.cells) for row in rows)
                filled |= set(found) - columns
        reasons = self._skipped | ({"": list(left)} if left else {})
        unused = sorted(filled)
        names = ["".join(self.titles[j : j + 1]) or j + 1 for j in unused]
        return [
            *unused_notes(self.name, "column", list(map(self.title, unused)), names),
            *(skipped_note(self.name, lines, why, self.noun) for why, lines in reasons.items()),
        ]

    def title(self, column: int) -> str:
        """A column for a message: its name, or else its number."""
        written = "".join(self.titles[column : column + 1])
        return quoted(written) if written else str(column + 1)

    def error(self, row: TableRow, cause: str, kind: str = "invalid") -> InputError:
        cut = "; the file may be cut short" if row.line == self.open_line else ""
        cause = f"{self.noun} {row.line}: {cause}{cut}"
        error = file_error(self.name, cause, kind)
        error.line = row.line
        return error

    def require_width(self, row: TableRow, width: int) -> None:
        if len(row.cells) < width:
            cause = f"the row has {len(row.cells)} of {width} columns"
            if row is self.rows[-1]:
                cause += f"; the file {'is' if row.line == self.open_line else 'may be'} cut short"
            raise file_error(self.name, cause, "wrong-size", row.line)

    def number(self, row: TableRow, column: int) -> Rational:
        """The cell as exactly what is written."""
        cell = row.cells[column]
        if cell not in self._numbers:
            plain = self.with_point(row, column)
            try:
                self._numbers[cell] = self._digits.add(_cell_value(plain))
            except InputError as error:
                cause = f": {error}" if cell else " is empty"
                raise self.error(row, f"column {column + 1}{cause}", error.kind) from None
        return self._numbers[cell]

    def with_point(self, row: TableRow, column: int) -> str:
        """The cell with a decimal point for a decimal comma, and without thousands marks."""
        cell = row.cells[column]
        if grouped := GROUPED.fullmatch(cell):
            mark = grouped["mark"]
            if grouped["more"] or grouped["decimals"] or mark not in ".,":
                return cell.replace(mark, "").replace(",", ".")
            usual = "," if self.delimiter == ";" else "."
            if mark not in (self._decimal_marks or usual):
                raise self.error(
                    row,
                    f"column {column + 1}: the {mark!r} in {quoted(cell)} may mark decimals or "
                    "thousands; save the numbers without thousands marks, or with a fourth decimal",
                    "decimal-mark",
                )
        return cell.replace(",", ".") if "," in cell and NUMBER.fullmatch(cell) else cell

    def header(
        self,
        roles: Mapping[str, Collection[str]],
        settles: Callable[[Collection[str]], bool],
        spelling: Callable[[str], str] | None = None,
    ) -> Header | None:
        """The first row near the top whose names give a set of roles that `settles` accepts.

        `roles` lists the names of each role as `column_name` spells them. The header may be the
        last comment before the first row. A caller with a `spelling` of its own also chooses
        among columns of one role, which are otherwise an error.
        """
        role_of = {name: role for role, names in roles.items() for name in names}
        top = self.rows[:HEADER_WITHIN]
        above = [row for row in self.comments if top and row.line < top[0].line]
        for row in (*top, *reversed(above)):
            named = [role_of.get((spelling or column_name)(cell)) for cell in row.cells]
            columns = {role: index for index, role in enumerate(named) if role}
            is_prose = not all(named) and (self.delimiter is None or row in above)
            if not settles(columns) or (is_prose and not self._fits_rows_below(row)):
                continue
            if spelling is None:
                self._require_distinct(row, named)
            return self._take_header(row, columns)
        return None

    def _require_distinct(self, row: TableRow, roles: list[str | None]) -> None:
        for last, role in enumerate(roles):
            if role and (first := roles.index(role)) != last:
                both = f"{quoted(row.cells[first])} and {quoted(row.cells[last])}"
                raise self.error(
                    row, f"the columns {both} mean the same; rename one", "given-twice"
                )

    def _take_header(self, row: TableRow, columns: dict[str, int]) -> Header:
        """Files that were joined end to end repeat their header."""
        body = [item for item in self.rows if item.line > row.line and item.cells != row.cells]
        self.titles = row.cells
        self.use(item for item in self.rows if item.cells == row.cells)
        return Header(row, columns, body)

    def _fits_rows_below(self, row: TableRow) -> bool:
        """A sentence can hold the names of columns, but seldom one word for each."""
        below = [other for other in self.rows[: 2 * HEADER_WITHIN] if other.line > row.line]
        return not below or any(len(other.cells) == len(row.cells) for other in below)

    @cached_property
    def _decimal_marks(self) -> str:
        """The marks that some number uses in a way that no thousands mark is used."""
        marks = set()
        for cell in {cell for row in self.rows for cell in row.cells}:
            if grouped := GROUPED.fullmatch(cell):
                marks.add((grouped["decimals"] or "")[:1])
            elif NUMBER.fullmatch(cell):
                marks.update(mark for mark in ".," if mark in cell)
        return "".join(marks)


def _cell_value(cell: str) -> Rational:
    """A number, a percentage, or a complex number on the real axis, as in NumPy's `(1+0j)`."""
    if cell.endswith("%") and NUMBER.fullmatch(percent := cell[:-1].rstrip()):
        return to_rational(percent.replace(",", ".")) / 100
    if cell.endswith(("i", "j", "im", "j)")):
        return to_rational(without_zero_imaginary_parts(cell).removeprefix("(").removesuffix(")"))
    return to_rational(cell)


def column_name(cell: str) -> str:
    """A header cell without case, unit, spaces or punctuation: `Start time (s)` is `starttime`."""
    return "".join(filter(str.isalnum, _UNIT.sub("", cell[:200]).casefold()))


def looks_numeric(cell: str) -> bool:
    """Whether a cell begins as a number does. One that goes on otherwise is a slip, not a title."""
    return cell.removeprefix("(" * cell.endswith("j)")).lstrip("+-−.,")[:1].isdigit()


def table_of(name: str, rows: Iterable[TableRow]) -> CellTable:
    """A table of cells that are already apart, as a workbook's are."""
    table = CellTable(name, [], [], "\t", None)
    marked = []
    for row in filter(lambda row: any(row.cells), rows):
        if COMMENT.match(row.cells[0]):
            marked += [row] if MARKED_NAME.match(row.cells[0]) else []
            table.comments.append(TableRow(row.line, [row.cells[0].lstrip("#%/ "), *row.cells[1:]]))
        else:
            table.rows.append(row)
    table.sort_out_marked_rows(marked)
    return table
