"""ION contact plans, as ionrc(5) defines them."""

from collections import defaultdict
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import chain

from verified_dso.files.contacts.reading import NetworkKeys
from verified_dso.files.contacts.tables.dates import Times
from verified_dso.files.contacts.trace import ContactTrace, Pair
from verified_dso.files.text.inventory import Question
from verified_dso.files.text.tables import CellTable, TableRow, table_of
from verified_dso.model.errors import file_error
from verified_dso.model.numbers import ONE, ZERO, Rational, readable
from verified_dso.model.seeded import draw
from verified_dso.model.wording import quoted

_COMMANDS = frozenset("abcdehilmnqrstvwx1@^!?")
_WIDTHS = {("a", "contact"): 7, ("a", "range"): 7, ("c", "contact"): 6}
_WIDTHS |= {("d", "contact"): 5, ("d", "range"): 5}


@dataclass
class _Period:
    row: TableRow
    start: Rational
    end: Rational | None
    """None never comes."""
    amount: Rational
    """The rate of a contact, or the light time of a range."""
    confidence: Rational = ONE


def is_ion(table: CellTable) -> bool:
    return any(
        row.cells[0] in ("a", "A") and _words(row) in (("a", "contact"), ("a", "range"))
        for row in table.rows[:10_000]
    )


def read_ion(table: CellTable, reading: NetworkKeys) -> ContactTrace:
    takes = {"step", "reference", "least_chance"}
    trace = ContactTrace(table.name, "an ION plan", True, takes, unit="s")
    plan = _Plan(trace, table, reading)
    for row in table.rows:
        plan.follow(row)
    plan.require_one_clock()
    _add_contacts(trace, table, plan.periods("contact"), reading)
    ranges = plan.periods("range")
    linked = {frozenset(contact[2:]) for contact in trace.contacts}
    for (a, b), periods in ranges.items():
        for period in periods if {a, b} not in linked else ():
            table.skip(period.row, "a range between nodes that have no contact")
        trace.light_times[a, b] = max(period.amount for period in periods)
        # A range from a lower number to a higher holds the other way too, unless that has its own.
        if (len(a), a) < (len(b), b) and (b, a) not in ranges:
            trace.light_times[b, a] = trace.light_times[a, b]
    return trace


def _words(row: TableRow) -> tuple[str, ...]:
    return tuple(cell.lower() for cell in row.cells[:2])


class _Plan:
    """The contacts and ranges that stand after the commands so far."""

    def __init__(self, trace: ContactTrace, table: CellTable, reading: NetworkKeys) -> None:
        self._trace, self._table = trace, table
        self._periods: dict[str, dict[Pair, dict[str, list[_Period]]]] = {
            kind: defaultdict(dict) for kind in ("contact", "range")
        }
        """By kind, link and start."""
        self._seconds, self._dates = Times(table, reading), Times(table, reading)
        self._launch: Rational | None = None
        if reading.reference is not None:
            given = TableRow(1, [reading.reference])
            self._launch = Times(table_of("`reference`", [given]), reading).read(given, 0)
        self._anchor, self._offset = self._launch, ZERO
        self._references: list[TableRow] = []
        """The `@` lines that no relative time has followed yet."""
        self._first: dict[bool, tuple[TableRow, int]] = {}
        """The first time of a contact that is tied to a date, and the first that is not."""

    def follow(self, row: TableRow) -> None:
        words, table = _words(row), self._table
        if words in _WIDTHS:
            table.require_width(row, width := _WIDTHS[words[0], words[1]])
            table.use([row], range(width + (words[1] == "contact" and words[0] != "d")))
            (self._add if words[0] == "a" else self._change)(row, words[1])
        elif words[0] == "@":
            table.require_width(row, 2)
            self._references.append(row)
            self._move_reference(row)
        elif self._trace.names and _is_no_command(words, row.line == table.open_line):
            raise table.error(row, f"{quoted(' '.join(row.cells))} is not an ION command", "syntax")
        else:
            table.skip(row, "no contact or range")

    def periods(self, kind: str) -> dict[Pair, list[_Period]]:
        return {link: list(chain(*it.values())) for link, it in self._periods[kind].items() if it}

    def require_one_clock(self) -> None:
        if len(self._first) > 1:
            row, column = self._first[True]
            later = max(self._first.values())[0]
            cause = "dates and relative times are mixed, and no `@ DATE` line says when +0 is"
            raise Question(str(self._table.error(later, cause)), "reference", [row.cells[column]])

    def _move_reference(self, row: TableRow) -> None:
        if ":" in row.cells[1]:
            self._anchor, self._offset = self._dates.read(row, 1), ZERO
        elif row.cells[1] == "0":
            self._anchor, self._offset = self._launch, ZERO
        elif offset := self._seconds.read(row, 1):
            self._offset += offset
            self._trace.note(
                "`@ +N` moves later times by N seconds.",
                "moved-reference",
            )

    def _time(self, row: TableRow, column: int, kind: str) -> Rational:
        is_date = ":" in row.cells[column]
        if kind == "contact":
            self._first.setdefault(
                is_date or self._anchor is not None, (row, column if is_date else 2)
            )
        if is_date:
            return self._dates.read(row, column)
        if self._references:
            self._table.use(self._references, range(2))
            self._references.clear()
        return self._seconds.read(row, column) + self._offset + (self._anchor or 0)

    def _add(self, row: TableRow, kind: str) -> None:
        start, stop, *link = row.cells[2:6]
        if kind == "contact":
            self._trace.names.update(filter(None, link))
            if start in ("-1", "0") or stop == "0":
                self._table.skip(
                    row, "a registration" if start == "-1" else "a hypothetical contact"
                )
                return
        period = _Period(row, self._time(row, 2, kind), None, ZERO)
        period.end = None if stop == "-1" else self._time(row, 3, kind)
        self._set_amounts(period, row, 6, kind)
        self._periods[kind][link[0], link[1]].setdefault(str(period.start), []).append(period)

    def _change(self, row: TableRow, kind: str) -> None:
        by_start = self._periods[kind][row.cells[3], row.cells[4]]
        is_deletion = _words(row)[0] == "d"
        is_all = is_deletion and row.cells[2] == "*"
        starts = list(by_start) if is_all else [str(self._time(row, 2, ""))]
        if kind == "contact" and row.cells[2] in ("-1", "0"):
            starts = []  # a registration or a hypothetical contact, which gave no link
        if not any(start in by_start for start in starts):
            self._table.skip(row, f"no earlier line schedules this {kind}")
        for start in starts:
            for period in by_start.pop(start, ()) if is_deletion else by_start.get(start, [])[-1:]:
                if is_deletion:
                    self._table.skip(period.row, "deleted by a later line")
                else:
                    self._set_amounts(period, row, 5, kind)

    def _set_amounts(self, period: _Period, row: TableRow, column: int, kind: str) -> None:
        period.amount = self._table.number(row, column)
        if kind == "range" and period.amount < 0:
            raise self._table.error(row, "a light time cannot be below 0", "out-of-range")
        if kind == "contact" and any(row.cells[column + 1 : column + 2]):
            period.confidence = self._table.number(row, column + 1)
            if not 0 <= period.confidence <= 1:
                raise self._table.error(row, "a confidence lies between 0 and 1", "out-of-range")


def _is_no_command(words: tuple[str, ...], is_open: bool) -> bool:
    """Commands that say nothing on contacts are passed over, but not a misspelt or cut one."""
    if words[0] != "a":
        return words[0] not in _COMMANDS and not words[0].startswith("!")
    return (
        is_open
        or len(words) < 2
        or bool(get_close_matches(words[1][:20], ["contact", "range"], cutoff=0.7))
    )


def _add_contacts(
    trace: ContactTrace, table: CellTable, periods: dict[Pair, list[_Period]], reading: NetworkKeys
) -> None:
    contacts = [(link, period) for link, listed in periods.items() for period in listed]
    if not contacts:
        raise file_error(trace.name, "the plan schedules no contact", "empty")
    for _, period in contacts:
        if period.end is not None:
            trace.span(period.start, period.end)
    ends = [period.start if period.end is None else period.end for _, period in contacts]
    last = max(ends)
    if all(period.end is None and period.start == last for _, period in contacts):
        trace.clock = "none"
    for link, period in contacts:
        contact = period.start, last if period.end is None else period.end, *link
        reason = "the rate is 0" if period.amount <= 0 else _by_confidence(trace, period, reading)
        if trace.admits(table, period.row, contact, reason):
            trace.link(contact)
            if trace.clock == "none" and reading.least_chance is None:
                trace.chances[link] = period.confidence


def _by_confidence(trace: ContactTrace, period: _Period, reading: NetworkKeys) -> str:
    """Why an uncertain contact is left out, if it is. No verdict should rest on luck."""
    chance = period.confidence
    if chance == 0:
        return "the confidence is 0"
    if reading.least_chance is not None:
        return f"the confidence is below {readable(reading.least_chance)}" * (
            chance < reading.least_chance
        )
    if chance == 1 or trace.clock == "none":
        return ""
    trace.takes.add("seed")
    if reading.seed is None:
        return "uncertain contacts; count them with `least_chance`, or draw them with `seed`"
    trace.note(
        "uncertain contacts are drawn by `seed`, so the results are for that one draw.", "one-draw"
    )
    is_up = draw(int(chance.q), reading.seed, period.row.line) < chance.p
    return "" if is_up else "the draw went against it"
