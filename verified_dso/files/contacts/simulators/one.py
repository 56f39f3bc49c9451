"""The connection events of the ONE simulator: `time CONN a b up|down [interface]`."""

import re
from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise

from verified_dso.files.contacts.events import Event, add_events
from verified_dso.files.contacts.reading import NetworkKeys
from verified_dso.files.contacts.tables.dates import Times
from verified_dso.files.contacts.trace import ContactTrace, Pair
from verified_dso.files.text.tables import CellTable, TableRow, looks_numeric
from verified_dso.model.numbers import Rational
from verified_dso.model.wording import quoted

_MESSAGE_EVENTS = ("c", "s", "de", "a", "dr", "r")
_MOST_INTERFACES = 32
_HOST = re.compile(r"[^0-9]*+0*([0-9]+)")


def is_one(table: CellTable) -> bool:
    return any(
        row.cells[1].lower() == "conn" and (len(row.cells) < 5 or _state(row) is not None)
        for row in table.rows
        if len(row.cells) > 1 and len(row.cells[1]) == 4
    )


def read_one(table: CellTable, reading: NetworkKeys) -> ContactTrace:
    trace = ContactTrace(table.name, "a ONE trace", False, {"step", "times"}, unit="s")
    times = Times(table, reading)
    rows, messages = _connections_and_messages(table)
    hosts = _host_names(trace, (cell for row in rows for cell in row.cells[2:4]))
    events: dict[Pair, dict[str, list[Event]]] = defaultdict(lambda: defaultdict(list))
    for row in rows:
        time, (a, b) = times.read(row, 0), sorted(hosts[cell] for cell in row.cells[2:4])
        if not (a and b) or a == b:
            trace.admits(table, row, (time, time, a, b))
            continue
        trace.names.update((a, b))
        events[a, b]["".join(row.cells[5:6])].append(Event(time, bool(_state(row)), row))
    moments = [times.read(row, 0) for row in rows]
    in_order = all(before <= after for before, after in pairwise(moments))
    last = max(moments + [times.read(row, 0) for row in messages[-1:]])
    for link, interfaces in events.items():
        _add_link(trace, table, link, interfaces, last, in_order)
    if trace.end > max(moments):
        trace.note(
            "links that never go down last to the last event, not only to the last CONN.",
            "open-ended",
        )
    table.use(rows, range(6))
    return trace


def _add_link(
    trace: ContactTrace,
    table: CellTable,
    link: Pair,
    interfaces: dict[str, list[Event]],
    last: Rational,
    in_order: bool,
) -> None:
    if len(interfaces) > _MOST_INTERFACES:
        cause = f"more interfaces between two hosts than the limit of {_MOST_INTERFACES}"
        raise table.error(list(interfaces.values())[-1][0].row, cause, "limit")
    idle = [
        {row.line for row in add_events(trace, link, changes, last, in_order=in_order)}
        for changes in _by_interface(interfaces)
    ]
    for event in (event for changes in interfaces.values() for event in changes):
        count = len(idle) if not any(event.row.cells[5:6]) else 1
        if sum(event.row.line in lines for lines in idle) == count:
            trace.admits(table, event.row, (event.time, event.time, *link), "a `down` with no `up`")


def _connections_and_messages(table: CellTable) -> tuple[list[TableRow], list[TableRow]]:
    rows: list[TableRow] = []
    messages = []
    for row in table.rows:
        if not rows and not looks_numeric(row.cells[0]):
            continue
        table.require_width(row, 3)
        if row.cells[1].lower() in _MESSAGE_EVENTS:
            table.skip(row, "an event about a message")
            messages.append(row)
            continue
        if row.cells[1].lower() != "conn":
            raise table.error(
                row, f"{quoted(row.cells[1])} is not a ONE event such as CONN", "syntax"
            )
        table.require_width(row, 5)
        if _state(row) is None:
            raise table.error(row, f"expected `up` or `down`, not {quoted(row.cells[4])}", "syntax")
        rows.append(row)
    if not rows:
        raise table.error(table.rows[0], "expected a time, then CONN", "syntax")
    return rows, messages


def _state(row: TableRow) -> bool | None:
    return {"up": True, "down": False}.get(row.cells[4].lower())


def _host_names(trace: ContactTrace, cells: Iterable[str]) -> dict[str, str]:
    """ONE knows a host by its number alone. One that is always spelt alike keeps its spelling."""
    spellings = defaultdict(list)
    for cell in dict.fromkeys(cells):
        spellings[found[1] if (found := _HOST.fullmatch(cell[:200])) else cell].append(cell)
    if mixed := [(number, names) for number, names in spellings.items() if len(names) > 1]:
        number, names = mixed[0]
        trace.note(
            f"{quoted(names[0])} and {quoted(names[1])} are one host to ONE, so each such host is "
            f"named by its number, here {quoted(number)}. Earlier releases kept them apart.",
            "same-host",
        )
    return {
        name: number if len(names) > 1 else name
        for number, names in spellings.items()
        for name in names
    }


def _by_interface(interfaces: dict[str, list[Event]]) -> list[list[Event]]:
    """An event that names no interface is for the only one. Among several, a `down` is for all."""
    if len(interfaces.keys() - {""}) <= 1:
        merged = [[event for events in interfaces.values() for event in events]]
    else:
        downs = [event for event in interfaces.get("", ()) if not event.is_up]
        merged = [events + downs * bool(name) for name, events in interfaces.items()]
    return [sorted(events, key=lambda event: event.row.line) for events in merged]
