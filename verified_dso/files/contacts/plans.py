"""The contact formats of delay-tolerant networking: ION plans and ONE connectivity events."""

from difflib import get_close_matches
from itertools import groupby, pairwise
from typing import NamedTuple

from verified_dso.files.contacts.times import Times
from verified_dso.files.contacts.trace import ContactTrace
from verified_dso.files.text.decoding import quoted
from verified_dso.files.text.tables import Row, Table, looks_numeric
from verified_dso.model.numbers import Rational

_ION_COMMANDS = frozenset("acdehilmnqrsvx1@^")
_ONE_MESSAGE_EVENTS = ("c", "s", "de", "a", "dr", "r")


def _words(row: Row, count: int) -> list[str]:
    return [cell.lower() for cell in row.cells[:count]]


def is_ion(table: Table) -> bool:
    return any(
        row.cells[0] in ("a", "A") and _words(row, 2) in (["a", "contact"], ["a", "range"])
        for row in table.rows[:10_000]
    )


def read_ion(table: Table) -> ContactTrace:
    """`a contact +start +end from to rate`. A time is a date, or seconds from the last `@ date`."""
    trace = ContactTrace(table, "an ION plan", directed=True)
    relative, absolute = Times(table), Times(table)
    reference: Rational | None = None
    unanchored: dict[bool, Row] = {}

    def time(row: Row, column: int) -> Rational:
        is_date = ":" in row.cells[column]
        unanchored.setdefault(not is_date and reference is None, row)
        if is_date:
            return absolute.read(row, column)
        return relative.read(row, column) + (reference or 0)

    for row in table.rows:
        words = _words(row, 2)
        if words == ["a", "contact"]:
            table.require_width(row, 7)
            contact = time(row, 2), time(row, 3), row.cells[4], row.cells[5]
            trace.add(row, contact, "" if table.number(row, 6) > 0 else "with rate 0")
        elif words == ["a", "range"]:
            table.require_width(row, 7)
        elif words[0] == "@":
            table.require_width(row, 2)
            reference = absolute.read(row, 1) if ":" in row.cells[1] else None
        elif words[1:] == ["contact"] and words[0] in ("c", "d") and trace.names:
            raise table.error(row, "a plan that changes or deletes contacts is not read")
        elif trace.names and _is_not_a_command(words, row.line == table.open_line):
            raise table.error(row, f"{quoted(' '.join(row.cells))} is not an ION command")
    if len(unanchored) > 1:
        cause = "dates and relative times are mixed, and no `@ DATE` line ties them together"
        raise table.error(max(unanchored.values()), cause)
    return trace


def _is_not_a_command(words: list[str], is_open: bool) -> bool:
    """Commands that say nothing on contacts are passed over, but not a misspelt or cut one."""
    if words[0] != "a":
        return words[0] not in _ION_COMMANDS
    return is_open or len(words) < 2 or bool(get_close_matches(words[1][:20], ["contact"]))


class _Event(NamedTuple):
    time: Rational
    is_up: bool
    row: Row


def is_one(table: Table) -> bool:
    return any(
        _words(row, 2)[1:] == ["conn"] and (len(row.cells) < 5 or _state(row) is not None)
        for row in table.rows
        if len(row.cells) > 1 and len(row.cells[1]) == 4
    )


def _state(row: Row) -> bool | None:
    return {"up": True, "down": False}.get(row.cells[4].lower())


def read_one(table: Table) -> ContactTrace:
    """`time CONN a b up|down [interface]`. Events about messages are passed over."""
    trace = ContactTrace(table, "a ONE trace", directed=False)
    times = Times(table)
    events: dict[tuple[str, ...], list[_Event]] = {}
    moments: list[Rational] = []
    for row in table.rows:
        if not moments and not looks_numeric(row.cells[0]):
            continue
        table.require_width(row, 3)
        if row.cells[1].lower() in _ONE_MESSAGE_EVENTS:
            continue
        if row.cells[1].lower() != "conn":
            raise table.error(row, f"{quoted(row.cells[1])} is not a ONE event such as CONN")
        table.require_width(row, 5)
        if (is_up := _state(row)) is None:
            raise table.error(row, f"expected `up` or `down`, not {quoted(row.cells[4])}")
        moments.append(times.read(row, 0))
        link = (*sorted(row.cells[2:4]), *filter(None, row.cells[5:6]))
        events.setdefault(link, []).append(_Event(moments[-1], is_up, row))
    is_sorted = all(before <= after for before, after in pairwise(moments))
    last = max(moments, default=trace.end)
    for link, changes in events.items():
        _pair_up(trace, link, sorted(changes, key=lambda event: event.time), is_sorted, last)
    return trace


def _pair_up(
    trace: ContactTrace, link: tuple[str, ...], events: list[_Event], in_order: bool, end: Rational
) -> None:
    """Turn one link's events into contacts. A repeated `up` changes nothing."""
    ends = link[0], link[1]
    since: Rational | None = None
    for time, group in groupby(events, key=lambda event: event.time):
        now = list(group)
        states, row = [event.is_up for event in now], now[0].row
        if since is None and not any(states):
            trace.add(row, (time, time, *ends), "with a `down` but no `up`")
        elif since is None and states[0] and states[-1]:
            since = time
        elif since is None:
            # Sorting may have put the `down` of a zero-length contact first.
            trace.add(row, (time, time, *ends))
        elif not (states[-1] if in_order else any(states)):
            trace.add(row, (since, time, *ends))
            since = None
    if since is not None:
        trace.add(events[-1].row, (since, end, *ends))
        trace.add(events[-1].row, (end, end, *ends))
