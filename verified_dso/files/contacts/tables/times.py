"""Whole columns of times: their units, and the doubts that no single cell shows."""

from dataclasses import replace
from itertools import pairwise

from verified_dso.files.contacts.reading import Columns, NetworkKeys
from verified_dso.files.contacts.tables.columns import SECONDS
from verified_dso.files.contacts.tables.dates import CLOCK_TIME, DAY, NUMBER, TWO_PARTS, Times
from verified_dso.files.contacts.trace import ContactTrace
from verified_dso.files.text.inventory import Question
from verified_dso.files.text.tables import CellTable, TableRow
from verified_dso.model.errors import InputError
from verified_dso.model.numbers import ONE, ZERO, Rational
from verified_dso.model.wording import quoted

Column = list[Rational]

# The years 1954 to 2119, as a spreadsheet counts days.
_SERIAL_DAYS = 20_000, 80_000
_FLOAT_ERROR = Rational(1, 10**5)


class TimeColumns:
    def __init__(
        self,
        trace: ContactTrace,
        table: CellTable,
        rows: list[TableRow],
        columns: Columns,
        reading: NetworkKeys,
    ) -> None:
        self._trace, self._table, self._rows = trace, table, rows
        self._columns, self._reading = columns, reading

    def spans(self) -> tuple[Column, Column]:
        """The start and the end of each row, in the unit of the starts."""
        places = self._columns.places
        first = places.get("start", places.get("t"))
        if first is None or not self._rows:
            return [ZERO] * len(self._rows), [ZERO] * len(self._rows)
        self._trace.takes |= {"step", "times"}
        times = Times(self._table, self._reading)
        starts, unit = self._read(times, first)
        self._trace.unit = unit
        ends = starts
        if (last := places.get("end")) is not None:
            ends = self._in_unit(*self._read(times, last), last, first)
        if times.kind.startswith(CLOCK_TIME):
            starts, ends = self._unrolled(starts, ends, 3600 if times.has_minutes_first else DAY)
        if (length := places.get("duration")) is not None:
            read = self._read(Times(self._table, self._reading), length, is_length=True)
            ends = list(map(Rational.__add__, starts, self._in_unit(*read, length, first)))
        return starts, ends

    def finest(self, candidates: list[int]) -> int:
        """Of several columns of times that agree, the one that tells most rows apart."""
        readings = [self._in_seconds(column) for column in candidates]
        best = max(range(len(readings)), key=lambda it: len(set(readings[it][0])))
        for options in readings:
            if not any(_agree(readings[best][0], option) for option in options):
                others = replace(self._columns, skipped=set(candidates))
                titles = " and ".join(map(self._table.title, candidates))
                question = f"{self._table.name}: the columns {titles} give different times"
                raise Question(question, "columns", [others.written(t=it) for it in candidates])
        title = self._table.title(candidates[best])
        self._trace.note(
            f"the columns of times agree, and {title} is used as the finest.", "finest-times"
        )
        return candidates[best]

    def _in_seconds(self, column: int) -> list[Column]:
        """Each way to read a column: with the day or the month first, where that is open."""
        options = []
        for order in ((), ("day first",), ("month first",)):
            times = Times(self._table, replace(self._reading, times=self._reading.times + order))
            try:
                values = [times.read(row, column) for row in self._rows]
            except InputError:
                continue
            scale = SECONDS.get(self._columns.units.get(column, ""), ONE)
            options.append([it * scale for it in values] if times.kind == NUMBER else values)
            if not order:
                break
        return options or [[]]

    def _read(self, times: Times, column: int, is_length: bool = False) -> tuple[Column, str]:
        unit = self._columns.units.get(column, "")
        if not times.kind:
            times.has_minutes_first = self._has_minutes_first(column, unit, is_length)
        values = [times.read(row, column) for row in self._rows]
        if times.kind != NUMBER:
            return values, "s"
        if not is_length and self._are_serial_days(values, unit):
            return _serial_seconds(values), "s"
        return values, unit

    def _in_unit(self, values: Column, unit: str, column: int, first: int) -> Column:
        wanted, titles = self._trace.unit, list(map(self._table.title, (first, column)))
        if unit in SECONDS and wanted in SECONDS:
            return [value * SECONDS[unit] / SECONDS[wanted] for value in values]
        if unit not in (wanted, "", "s") or (unit == "s" and wanted):
            units = self._columns.units
            choices = [
                replace(self._columns, units=units | {first: it, column: own}).written()
                for it, own in (("s", unit if unit in SECONDS else "s"), ("s", "s"))
            ]
            question = f"{self._table.name}: the unit of {titles[0]} may differ from that of"
            raise Question(f"{question} {titles[1]}", "columns", list(dict.fromkeys(choices)))
        if unit != wanted:
            self._trace.note(
                f"{titles[0]} and {titles[1]} are both taken in {unit or wanted}.", "one-unit"
            )
        return values

    def _has_minutes_first(self, column: int, unit: str, is_length: bool) -> bool:
        cells = {row.cells[column] for row in self._rows}
        parts = [found for cell in cells if ":" in cell and (found := TWO_PARTS.fullmatch(cell))]
        said = next((it for it in (*self._reading.times, unit) if it in ("mm:ss", "hh:mm")), None)
        if said or not parts or any(len(found[2]) > 2 for found in parts):
            return bool(parts) and said != "hh:mm"
        firsts, step = [int(found[1]) for found in parts], self._reading.step
        example = quoted(min(found[0] for found in parts))
        is_time_of_day = min(firsts) > 0 and max(firsts) < 24 and len(parts) == len(cells)
        if is_length or not is_time_of_day or step is None or (step / 60).q != 1:
            question = f"{self._table.name}: {example} may be minutes and seconds, or hours and"
            raise self._reading.time_doubt(f"{question} minutes", "mm:ss", "hh:mm")
        self._trace.note(
            f'{example} is taken as hours and minutes; if not, add times = "mm:ss".', "hours-first"
        )
        return False

    def _are_serial_days(self, values: Column, unit: str) -> bool:
        """Read as they are, such times would all fall into one step."""
        if "serial days" in self._reading.times:
            return True
        low, high = min(values), max(values)
        if unit or "as written" in self._reading.times:
            return False
        if not (_SERIAL_DAYS[0] <= low < high <= _SERIAL_DAYS[1]):
            return False
        if all(value.q <= 8 for value in values):
            return False
        step = self._reading.step or ONE
        if high - low < step >= 1:
            self._trace.note(
                "the times are taken as a spreadsheet's serial days, and `step` in seconds; "
                'if they are not, add times = "as written".',
                "serial-days",
            )
            return True
        self._trace.note(
            'the times may be a spreadsheet\'s serial days; add times = "serial days" to have '
            '`step` in seconds, or times = "as written".',
            "maybe-serial-days",
        )
        return False

    def _unrolled(self, starts: Column, ends: Column, period: int) -> tuple[Column, Column]:
        """A clock without a date starts again at midnight, and mm:ss may at the full hour."""
        falls = [before - after for before, after in pairwise(starts) if after < before]
        is_in_order = all(2 * fall > period for fall in falls)
        gap, after = max(((b - a, b) for a, b in pairwise(sorted(set(starts)))), default=(0, ZERO))
        if "rolls over" in self._reading.times:
            lengths = [b - a + period * (b < a) for a, b in zip(starts, ends, strict=True)]
            if is_in_order:
                turns, moved = 0, starts[:1]
                for before, now in pairwise(starts):
                    turns += now < before
                    moved.append(now + turns * period)
            else:
                moved = [start + period * (start < after) for start in starts]
            return moved, list(map(Rational.__add__, moved, lengths))
        if "as written" in self._reading.times or max(starts) >= period:
            return starts, ends
        is_reversed = any(map(Rational.__lt__, ends, starts))
        if is_reversed or (falls and (is_in_order or 2 * gap > period)):
            turn = "midnight" if period == DAY else "the full hour"
            question = f"{self._table.name}: the clock goes back, so it may have passed {turn}"
            raise self._reading.time_doubt(question, "rolls over", "as written")
        if falls:
            self._trace.note(
                "the clock times have no date, and are all taken to be of one day.", "one-day"
            )
        return starts, ends


def _agree(fine: Column, coarse: Column) -> bool:
    """Whether they differ by one offset, up to the rounding of the coarser."""
    if not fine or len(fine) != len(coarse):
        return False
    rounding = next((it for it in (DAY, 60) if all((time / it).q == 1 for time in coarse)), 1)
    offsets = list(map(Rational.__sub__, fine, coarse))
    return bool(max(offsets) - min(offsets) < rounding)


def _serial_seconds(days: Column) -> Column:
    """A second is no short decimal of a day, so take the roundest times that the digits allow."""
    sizes = {int(value.q) for value in days}
    digits = next((count for count in range(15) if not any(10**count % q for q in sizes)), 15)
    slack = Rational(DAY, 2 * 10**digits) + _FLOAT_ERROR

    def rounded(seconds: Rational) -> Rational:
        options = ((seconds / unit + ONE / 2).floor() * unit for unit in (ONE, ONE / 1000))
        return next((it for it in options if abs(it - seconds) <= slack), seconds)

    return [rounded(value * DAY) for value in days]
