"""Times in contact files: plain numbers, or dates and clock times as exact seconds."""

import re
from datetime import date

from verified_dso.files.text.decoding import quoted
from verified_dso.files.text.tables import Row, Table
from verified_dso.model.numbers import Rational, parse_rational

DATE = re.compile(r"([0-9]{1,4})([-/.])([0-9]{1,2})\2([0-9]{1,4})")
CLOCK = re.compile(
    r"([0-9]{1,6}):([0-5][0-9])(?::([0-6][0-9](?:[.,][0-9]{1,30})?))? ?([AP]M)? ?"
    r"(Z|UTC|GMT|[+-][0-9]{2}(?::?[0-9]{2})?)?",
    re.IGNORECASE,
)
_DAY = 86_400
_EPOCH = date(1970, 1, 1)


class Times:
    """Reads the times of one table, which must all be of one kind."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._known: dict[str, Rational] = {}
        self._first: tuple[str, Row] | None = None
        self._day_first: bool | None = None

    def read(self, row: Row, column: int) -> Rational:
        cell = row.cells[column]
        if cell not in self._known:
            kind, self._known[cell] = self._parse(row, column)
            self._first = self._first or (kind, row)
            if kind != self._first[0]:
                other = f"line {self._first[1].line} has {self._first[0]}"
                raise self._table.error(row, f"{quoted(cell)} is {kind}, but {other}")
        return self._known[cell]

    def _parse(self, row: Row, column: int) -> tuple[str, Rational]:
        cell = row.cells[column]
        day = DATE.match(cell)
        # With dots, a number in groups of three looks like a date.
        if day and day[2] == "." and 3 in (len(day[1]), len(day[4])):
            day = None
        if day is None and ":" not in cell:
            return "a number", self._table.number(row, column)
        rest = cell[day.end() :].lstrip("Tt _-,") if day else cell
        clock = CLOCK.fullmatch(rest or "0:00")
        if clock is None or int(clock[1]) > (12 if clock[4] else 24 if day else 10**6):
            raise self._table.error(row, f"{quoted(cell)} is not a time like 2024-01-31T16:30:00")
        seconds = _seconds(clock) + (self._days(day, row) * _DAY if day else 0)
        return ("a date" if day else "a clock time") + " with a zone" * bool(clock[5]), seconds

    def _days(self, day: re.Match[str], row: Row) -> int:
        first, middle, last = int(day[1]), int(day[3]), int(day[4])
        if len(day[1]) == 4:
            parts = first, middle, last
        elif len(day[4]) != 4:
            raise self._table.error(row, f"write the year of {quoted(day[0])} with four digits")
        elif day[2] == "." or self._is_day_first(day, row):
            parts = last, middle, first
        else:
            parts = last, first, middle
        try:
            return (date(*parts) - _EPOCH).days
        except ValueError as error:
            raise self._table.error(row, f"{quoted(day[0])} is not a date: {error}") from None

    def _is_day_first(self, day: re.Match[str], row: Row) -> bool:
        """A number above 12 anywhere in the file tells the day from the month."""
        if self._day_first is None:
            found = (DATE.match(cell) for other in self._table.rows for cell in other.cells)
            pairs = {(int(it[1]), int(it[3])) for it in found if it and len(it[4]) == 4}
            orders = {first > 12 for first, middle in pairs if max(first, middle) > 12}
            if len(orders) != 1:
                raise self._table.error(
                    row, f"{quoted(day[0])} may have the day or the month first; write 2024-01-31"
                )
            self._day_first = orders.pop()
        return self._day_first


def _seconds(clock: re.Match[str]) -> Rational:
    hours, minutes, seconds, half, zone = clock.groups("")
    hour = int(hours) % 12 + 12 * (half.upper() == "PM") if half else int(hours)
    offset = 0
    if zone[:1] in ("+", "-"):
        digits = zone[1:].replace(":", "").ljust(4, "0")
        offset = int(f"{zone[0]}1") * (60 * int(digits[:2]) + int(digits[2:]))
    return 60 * (60 * hour + int(minutes) - offset) + parse_rational(
        seconds.replace(",", ".") or "0"
    )
