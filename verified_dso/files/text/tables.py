"""Delimited tables as spreadsheets and scripts save them."""

import csv
import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, compress, count
from typing import NamedTuple

from verified_dso.files.text.inventory import skipped_note, unused_notes
from verified_dso.files.text.limits import MAX_COLUMNS, MAX_ENTRIES, MAX_LINES, has_more_cells
from verified_dso.files.text.scalars import DigitCount, to_rational
from verified_dso.model.errors import InputError
from verified_dso.model.numbers import Rational
from verified_dso.model.wording import quoted

# A spreadsheet's error value, such as #DIV/0!, is a cell and not a comment.
_COMMENT = re.compile(r'[ \t"]*+(?:%|//|#(?!N/A|[A-Z/0]++[!?]))')
_SAMPLE_LINES = 50
_HEADER_WITHIN = 50
_WIDE = 1000
_QUOTED = re.compile(r'"[^"]*"')
_SPACED_CELL = re.compile(r'"([^"]*)"|(\S+)')
_UNIT = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")
_NUMBER = re.compile(r"[+\-−]?(?:[0-9]++(?:[.,][0-9]*+)?|[.,][0-9]++)(?:[eEdD][+-]?[0-9]++)?")
_GROUPED = re.compile(
    r"[+\-−]?[1-9][0-9]{0,2}(?P<mark>[.,'’ \u202f])[0-9]{3}(?P<more>(?:(?P=mark)[0-9]{3})*+)"
    r"(?P<decimals>(?!(?P=mark))[.,][0-9]++)?"
)


class Row(NamedTuple):
    line: int
    cells: list[str]


@dataclass(frozen=True)
class Header:
    row: Row
    columns: dict[str, int]
    """The position of each role that the header names."""
    body: list[Row]


@dataclass
class Table:
    """The rows that hold anything, with their cells trimmed. Title rows are still among them.

    A reader says which rows and columns it takes with `use`, and `notes` names all others.
    """

    name: str
    rows: list[Row]
    comments: list[Row]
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
    _numbers: dict[str, Rational] = field(default_factory=dict)
    _digits: DigitCount = field(default_factory=DigitCount)
    _used: list[tuple[list[Row], frozenset[int] | None]] = field(default_factory=list)
    _skipped: dict[str, list[int]] = field(default_factory=dict)

    def use(self, rows: Iterable[Row], columns: Iterable[int] | None = None) -> None:
        """Tick off these columns of these rows, or else the whole rows."""
        self._used.append((list(rows), None if columns is None else frozenset(columns)))

    def skip(self, row: Row, reason: str) -> None:
        """Give the reason why a row has no effect, as in `marked as down`."""
        self._skipped.setdefault(reason, []).append(row.line)

    def notes(self) -> list[str]:
        left = {row.line for row in self.rows}.difference(*self._skipped.values())
        filled: set[int] = set()
        for rows, columns in self._used:
            left.difference_update(row.line for row in rows)
            if columns is not None:
                found = chain.from_iterable(compress(count(), row.cells) for row in rows)
                filled |= set(found) - columns
        reasons = self._skipped | ({"": list(left)} if left else {})
        return [
            *unused_notes(self.name, "column", [self.title(j) for j in sorted(filled)]),
            *(skipped_note(self.name, lines, why, self.noun) for why, lines in reasons.items()),
        ]

    def title(self, column: int) -> str:
        """A column for a message: its name, or else its number."""
        written = "".join(self.titles[column : column + 1])
        return quoted(written) if written else str(column + 1)

    def error(self, row: Row, cause: str) -> InputError:
        cut = "; the file may be cut short" if row.line == self.open_line else ""
        return InputError(f"{self.name}: {self.noun} {row.line}: {cause}{cut}")

    def require_width(self, row: Row, width: int) -> None:
        if len(row.cells) < width:
            cause = f"the row has {len(row.cells)} of {width} columns"
            if row is self.rows[-1]:
                cause += f"; the file {'is' if row.line == self.open_line else 'may be'} cut short"
            raise InputError(f"{self.name}: line {row.line}: {cause}")

    def number(self, row: Row, column: int) -> Rational:
        """The cell as exactly what is written."""
        cell = row.cells[column]
        if cell not in self._numbers:
            plain = self.with_point(row, column)
            try:
                self._numbers[cell] = self._digits.add(to_rational(plain))
            except InputError as error:
                cause = f": {error}" if cell else " is empty"
                raise self.error(row, f"column {column + 1}{cause}") from None
        return self._numbers[cell]

    def with_point(self, row: Row, column: int) -> str:
        """The cell with a decimal point for a decimal comma, and without thousands marks."""
        cell = row.cells[column]
        if grouped := _GROUPED.fullmatch(cell):
            mark = grouped["mark"]
            if grouped["more"] or grouped["decimals"] or mark not in ".,":
                return cell.replace(mark, "").replace(",", ".")
            usual = "," if self.delimiter == ";" else "."
            if mark not in (self._decimal_marks or usual):
                raise self.error(
                    row,
                    f"column {column + 1}: the {mark!r} in {quoted(cell)} may mark decimals or "
                    "thousands; save the numbers without thousands marks, or with a fourth decimal",
                )
        return cell.replace(",", ".") if "," in cell and _NUMBER.fullmatch(cell) else cell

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
        top = self.rows[:_HEADER_WITHIN]
        above = [row for row in self.comments if top and row.line < top[0].line]
        for row in (*top, *reversed(above)):
            named = [role_of.get((spelling or column_name)(cell)) for cell in row.cells]
            columns = {role: index for index, role in enumerate(named) if role}
            is_prose = not all(named) and (self.delimiter is None or row in above)
            if not settles(columns) or (is_prose and not self._fits_rows_below(row)):
                continue
            for role, last in columns.items():
                if (first := named.index(role)) != last and spelling is None:
                    both = f"{quoted(row.cells[first])} and {quoted(row.cells[last])}"
                    raise self.error(row, f"the columns {both} mean the same; rename one")
            # Files that were joined end to end repeat their header.
            body = [item for item in self.rows if item.line > row.line and item.cells != row.cells]
            self.titles = row.cells
            self.use(item for item in self.rows if item.cells == row.cells)
            return Header(row, columns, body)
        return None

    def _fits_rows_below(self, row: Row) -> bool:
        """A sentence can hold the names of columns, but seldom one word for each."""
        below = [other for other in self.rows[: 2 * _HEADER_WITHIN] if other.line > row.line]
        return not below or any(len(other.cells) == len(row.cells) for other in below)

    @cached_property
    def _decimal_marks(self) -> str:
        """The marks that some number uses in a way that no thousands mark is used."""
        marks = set()
        for cell in {cell for row in self.rows for cell in row.cells}:
            if grouped := _GROUPED.fullmatch(cell):
                marks.add((grouped["decimals"] or "")[:1])
            elif _NUMBER.fullmatch(cell):
                marks.update(mark for mark in ".," if mark in cell)
        return "".join(marks)


def column_name(cell: str) -> str:
    """A header cell without case, unit, spaces or punctuation: `Start time (s)` is `starttime`."""
    return "".join(filter(str.isalnum, _UNIT.sub("", cell[:200]).casefold()))


def looks_numeric(cell: str) -> bool:
    """Whether a cell begins as a number does. One that goes on otherwise is a slip, not a title."""
    return cell.lstrip("+-−.,")[:1].isdigit()


def table_of(name: str, rows: Iterable[Row]) -> Table:
    """A table of cells that are already apart, as a workbook's are."""
    table = Table(name, [], [], "\t", None)
    for row in filter(lambda row: any(row.cells), rows):
        if _COMMENT.match(row.cells[0]):
            table.comments.append(Row(row.line, [row.cells[0].lstrip("#%/ "), *row.cells[1:]]))
        else:
            table.rows.append(row)
    return table


def parse_table(text: str, name: str) -> Table:
    """Split at tabs, semicolons, commas, bars or white space, whichever the rows use."""
    text = unicodedata.normalize("NFC", text).replace("\xa0", " ").removesuffix("\x1a")
    if (height := text.count("\n")) > MAX_LINES:
        raise InputError(f"{name}: the file has more lines than the limit of {MAX_LINES:,}")
    if has_more_cells(text, max(MAX_ENTRIES, _WIDE * height)):
        raise InputError(f"{name}: the table has more cells than the limit of {MAX_ENTRIES:,}")
    lines = text.split("\n")
    open_line = len(lines) if lines[-1].strip() else None
    if announced := re.fullmatch(r'"?sep=([,;|\t])"?[ ,;]*', lines[0], re.IGNORECASE):
        lines[0] = ""
    delimiter = announced[1] if announced else _delimiter_of(lines)
    table = Table(name, [], [], delimiter, open_line)
    for number, line in _joined_in_quotes(lines, delimiter, name):
        if len(line) > MAX_COLUMNS and has_more_cells(line, MAX_COLUMNS):
            limit = f"the limit of {MAX_COLUMNS:,}"
            raise InputError(f"{name}: line {number}: the row has more columns than {limit}")
        if _COMMENT.match(line):
            if len(table.comments) < _HEADER_WITHIN:
                words = line.lstrip(' \t"#%/')
                table.comments.append(Row(number, _cells(words, _delimiter_of([words]))))
        elif any(cells := _cells(line, delimiter)):
            table.rows.append(Row(number, cells))
    return table


def _joined_in_quotes(
    lines: list[str], delimiter: str | None, name: str
) -> Iterator[tuple[int, str]]:
    """The lines and their numbers, where a quoted cell may go on over several."""
    opening = re.compile(rf'(?:^|{re.escape(delimiter or " ")}) {{0,20}}"(?:[^"]|"")*+$')
    numbered = enumerate(lines, start=1)
    for number, line in numbered:
        parts = [line]
        if line.count('"') % 2 and opening.search(line) and not _COMMENT.match(line):
            for _, more in numbered:
                parts.append(more)
                if more.count('"') % 2:
                    break
            else:
                raise InputError(
                    f"{name}: line {number}: a quote is left open, or the file is cut short"
                )
        yield number, " ".join(parts)


def _cells(line: str, delimiter: str | None) -> list[str]:
    if '"' in line:
        if delimiter is None:
            return [(inside or bare).strip() for inside, bare in _SPACED_CELL.findall(line)]
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:  # a cell past the module's limit on length
            cells = [cell.strip().strip('"') for cell in line.split(delimiter)]
    else:
        if "#" in line or "%" in line:
            # Where cells may hold spaces, the mark may be part of a name.
            remark = r"\s[#%](?:\s|$)" if delimiter is None else r"(?<=[0-9])\s+[#%](?:\s|$)"
            line = re.split(remark, line, maxsplit=1)[0]
        cells = line.split(delimiter)
    return list(map(str.strip, cells))


def _sample(lines: list[str]) -> Iterator[str]:
    """Lines from the end, where titles are not, with quoted text blanked."""
    taken = 0
    for line in reversed(lines):
        if re.search("[0-9]", line) and not _COMMENT.match(line):
            yield re.split(r"\s[#%]\s", _QUOTED.sub("q", line[:5000]))[0]
            taken += 1
            if taken == _SAMPLE_LINES:
                return


def _delimiter_of(lines: list[str]) -> str | None:
    sample = list(_sample(lines)) or [lines[0][:5000]]
    for delimiter in "\t;,|":
        using = [line for line in sample if delimiter in line]
        # In a tie the last line decides, unless it was cut before any delimiter.
        is_last = delimiter in sample[0] or not re.search(r"\S[\s,;|]", sample[0])
        is_usual = 2 * len(using) + is_last > len(sample)
        if is_usual and not _is_spaced(using, delimiter):
            return delimiter
    return None


def _is_spaced(lines: list[str], delimiter: str) -> bool:
    """Whether the delimiter only seems to be one, in rows that white space divides."""
    words = [line.split() for line in lines]
    if delimiter == ",":
        commas = (word for line in words for word in line if "," in word)
        return all(len(line) > 1 for line in words) and all(
            _GROUPED.fullmatch(word) or (_NUMBER.fullmatch(word) and "," not in (word[0], word[-1]))
            for word in commas
        )
    if delimiter != "\t":
        return False
    if all(re.search(r"[;,] *\t", line) for line in lines):
        return True
    cells = [line.split("\t") for line in lines]
    is_uneven = len(set(map(len, cells))) > 1 == len(set(map(len, words)))
    return is_uneven or any(
        len(parts := cell.split()) > 1
        and all(map(_NUMBER.fullmatch, parts))
        and not _GROUPED.fullmatch(cell.strip())
        for line in cells
        for cell in line
    )
