"""One time in a contact file: a plain number, or a date or a clock time as exact seconds."""

import re
from datetime import date

from verified_dso.files.contacts.reading import NetworkKeys
from verified_dso.files.text.tables import CellTable, TableRow
from verified_dso.model.numbers import Rational, parse_rational
from verified_dso.model.wording import quoted

DAY = 86_400
NUMBER, CLOCK_TIME = "a number", "a clock time"
DATE = re.compile(r"([0-9]{1,4})([-/.])([0-9]{1,2}|[A-Za-z]{3,9})\2([0-9]{1,4})")
CLOCK = re.compile(
    r"([0-9]{1,6}):([0-5][0-9])(?::([0-6][0-9](?:[.,][0-9]{1,30})?))? ?([AP]M)? ?"
    r"((?:UTC|GMT)?[+-][0-9]{2}(?::?[0-9]{2})?|Z|UTC|GMT)?",
    re.IGNORECASE,
)
TWO_PARTS = re.compile(r"([0-9]{1,6}):([0-5][0-9](?:[.,][0-9]{1,30})?)")
_CLOCK_WITHIN = re.compile(rf"(?<![0-9])(?=[0-9]{{1,2}}:){CLOCK.pattern}", re.IGNORECASE)
_MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july"),
    *("august", "september", "october", "november", "december"),
)
_WEEKDAY = re.compile(r"(?:mon|tue|wed|thu|fri|sat|sun)[a-z]{0,6}|st|nd|rd|th|at|of|t")
_EPOCH = date(1970, 1, 1)


class Times:
    """Reads times of one table, which must all be of one kind."""

    def __init__(self, table: CellTable, reading: NetworkKeys) -> None:
        self._table, self._reading = table, reading
        self._known: dict[str, Rational] = {}
        self._first: TableRow | None = None
        self._day_first = {"day first": True, "month first": False}.get(
            next((word for word in reading.times if word.endswith("first")), "")
        )
        self.kind = ""
        self.has_minutes_first = False

    def read(self, row: TableRow, column: int) -> Rational:
        cell = row.cells[column]
        if cell not in self._known:
            kind, self._known[cell] = self._parse(row, column)
            if self._first is None:
                self.kind, self._first = kind, row
            if kind != self.kind:
                other = f"{self._table.noun} {self._first.line} has {self.kind}"
                raise self._table.error(
                    row, f"{quoted(cell)} is {kind}, but {other}", "mixed-times"
                )
        return self._known[cell]

    def _parse(self, row: TableRow, column: int) -> tuple[str, Rational]:
        cell = row.cells[column]
        if self.has_minutes_first and (parts := TWO_PARTS.fullmatch(cell)):
            return CLOCK_TIME, 60 * int(parts[1]) + parse_rational(parts[2].replace(",", "."))
        cell = _with_month_number(cell)
        day = DATE.match(cell)
        # With dots, a number in groups of three looks like a date.
        if day and (day[3].isalpha() or (day[2] == "." and 3 in (len(day[1]), len(day[4])))):
            day = None
        if day is None and ":" not in cell and not DATE.match(cell.replace(".", "")):
            return NUMBER, self._table.number(row, column)
        rest = cell[day.end() :].lstrip("Tt _-,") if day else cell
        clock = CLOCK.fullmatch(rest or "0:00")
        if clock is None or int(clock[1]) > (12 if clock[4] else 24 if day else 10**6):
            raise self._table.error(
                row, f"{quoted(cell)} is not a time like 2024-01-31T16:30:00", "not-a-time"
            )
        seconds = _seconds(clock) + (self._days(day, row) * DAY if day else 0)
        return ("a date" if day else CLOCK_TIME) + " with a zone" * bool(clock[5]), seconds

    def _days(self, day: re.Match[str], row: TableRow) -> int:
        first, middle, last = int(day[1]), int(day[3]), int(day[4])
        if len(day[1]) == 4:
            parts = first, middle, last
        elif len(day[4]) != 4:
            raise self._table.error(
                row, f"write the year of {quoted(day[0])} with four digits", "not-a-time"
            )
        elif (day[2] == "." and self._day_first is None) or self._is_day_first(day, row):
            parts = last, middle, first
        else:
            parts = last, first, middle
        try:
            return (date(*parts) - _EPOCH).days
        except ValueError as error:
            raise self._table.error(
                row, f"{quoted(day[0])} is not a date: {error}", "not-a-time"
            ) from None

    def _is_day_first(self, day: re.Match[str], row: TableRow) -> bool:
        """A number above 12 anywhere in the file tells the day from the month."""
        if self._day_first is None:
            found = (DATE.match(cell) for other in self._table.rows for cell in other.cells)
            pairs = {
                (int(it[1]), int(it[3]))
                for it in found
                if it and len(it[4]) == 4 and it[3].isdigit()
            }
            orders = {first > 12 for first, middle in pairs if max(first, middle) > 12}
            if len(orders) != 1:
                question = f"{quoted(day[0])} may have the day or the month first"
                raise self._reading.time_doubt(
                    str(self._table.error(row, question)), "day first", "month first"
                )
            self._day_first = orders.pop()
        return self._day_first


def _with_month_number(cell: str) -> str:
    """`03-Feb-2025 08:00` and `Mon Feb 3 08:00:00 2025` as `2025-2-3 08:00`; else the cell."""
    if len(cell) > 80 or not re.search("[A-Za-z]{3}", cell):
        return cell
    clock = _CLOCK_WITHIN.search(cell)
    rest = cell.replace(clock[0], " ") if clock else cell
    words = [it for it in re.findall("[a-z]+|[0-9]+", rest.lower()) if not _WEEKDAY.fullmatch(it)]
    months = [
        number
        for word in words
        for number, month in enumerate(_MONTHS, start=1)
        if len(word) > 2 and month.startswith(word)
    ]
    numbers = sorted(filter(str.isdigit, words), key=len)
    if len(words) != 3 or len(months) != 1 or len(numbers) != 2:
        return cell
    return f"{numbers[1]}-{months[0]}-{numbers[0]} {clock[0].strip() if clock else ''}".strip()


def _seconds(clock: re.Match[str]) -> Rational:
    hours, minutes, seconds, half, zone = clock.groups("")
    hour = int(hours) % 12 + 12 * (half.upper() == "PM") if half else int(hours)
    offset, zone = 0, zone.upper().lstrip("UTCGMZ")
    if zone:
        digits = zone[1:].replace(":", "").ljust(4, "0")
        offset = int(f"{zone[0]}1") * (60 * int(digits[:2]) + int(digits[2:]))
    return 60 * (60 * hour + int(minutes) - offset) + parse_rational(
        seconds.replace(",", ".") or "0"
    )
