"""Links in a table: plain columns such as `t i j`, `i j start end` or `i j`, and K7."""

import re
from collections.abc import Iterator
from itertools import pairwise

from verified_dso.files.contacts.events import Event, add_events
from verified_dso.files.contacts.positions import add_table_positions
from verified_dso.files.contacts.reading import UNTIL_NEXT, Columns, NetworkKeys
from verified_dso.files.contacts.tables import columns as layouts
from verified_dso.files.contacts.tables import k7
from verified_dso.files.contacts.tables.dates import CLOCK, DATE
from verified_dso.files.contacts.tables.link_states import DOWN, LinkStates, read_states
from verified_dso.files.contacts.tables.times import TimeColumns
from verified_dso.files.contacts.tables.unnamed import layout_without_header
from verified_dso.files.contacts.trace import Contact, ContactTrace, Pair
from verified_dso.files.text.inventory import Question
from verified_dso.files.text.tables import CellTable, Header, TableRow, column_name
from verified_dso.model.numbers import ONE, ZERO, Rational, readable
from verified_dso.model.remarks import Remark
from verified_dso.model.wording import quoted

_WHOLE_FLOAT = re.compile(r"[0-9]{1,18}(?:[.,][0-9]{1,30})?(?:[eE]\+[0-9]{1,2})?")
_TIME_LIKE = re.compile(
    "time|date|when|start|^end|stop|duration|^sec|^day|^year|^frame|^round|spell"
)


def read_contact_table(table: CellTable, reading: NetworkKeys) -> ContactTrace:
    trace = ContactTrace(table.name, "a table", bool(reading.directed), {"columns", "directed"})
    if not table.is_graph:
        layouts.join_dates_and_clocks(table)
    header = layouts.find_header(table, reading)
    columns, rows = _columns_and_rows(trace, table, header, reading)
    if not rows:
        return trace
    if not table.is_graph:
        _plain_node_numbers(table, rows, columns)
    starts, ends = TimeColumns(trace, table, rows, columns, reading).spans()
    used = set(columns.places.values())
    if "step" not in trace.takes:
        trace.clock = "none"
    if "node" in columns.places:
        add_table_positions(trace, table, rows, columns, starts, reading)
    else:
        states = read_states(table, rows, columns)
        used |= states.columns
        if trace.clock == "none":
            _require_no_times(table, rows, columns, used, reading)
        _settle_direction(trace, table, columns, states, reading)
        i, j = columns.places["i"], columns.places["j"]
        if not (table.is_graph or k7.is_k7(table)):
            trace.senders = {row.cells[i] for row in rows}
        contacts = [
            (*it[:2], it[2].cells[i], it[2].cells[j]) for it in zip(starts, ends, rows, strict=True)
        ]
        _add_links(trace, table, rows, contacts, states, starts is ends, reading)
    table.use(rows, used)
    _note_a_cut(trace, table)
    return trace


def _columns_and_rows(
    trace: ContactTrace, table: CellTable, header: Header | None, reading: NetworkKeys
) -> tuple[Columns, list[TableRow]]:
    times: list[int] = []
    if header and reading.columns:
        columns, rows = layouts.as_given(table, header, reading.columns), header.body
    elif header:
        (columns, times), rows = layouts.named_by(table, reading.range is not None), header.body
    else:
        given = reading.columns or layout_without_header(table, reading)
        columns = Columns(dict(given.places), dict(given.units), given.skipped)
        rows = layouts.below_titles(table, columns)
    layouts.check_widths(table, rows, Columns(columns.places | {"": max(times, default=0)}), header)
    if len(times) > 1 and rows:
        columns.places["t"] = TimeColumns(trace, table, rows, columns, reading).finest(times)
    return columns, rows


def _require_no_times(
    table: CellTable, rows: list[TableRow], columns: Columns, used: set[int], reading: NetworkKeys
) -> None:
    """A fixed graph has every link at every step, so no column of times may be overlooked."""
    pairs = {(row.cells[columns.places["i"]], row.cells[columns.places["j"]]) for row in rows}
    for index, cell in enumerate(rows[-1].cells):
        title = column_name("".join(table.titles[index : index + 1]))
        is_hinted = reading.step is not None or (len(pairs) < len(rows) and not table.is_graph)
        is_time = _TIME_LIKE.search(title) or DATE.match(cell) or CLOCK.fullmatch(cell)
        is_open = index not in used | columns.skipped and not (reading.columns and title)
        if is_open and (is_time or (is_hinted and title != "id" and cell[:1].isdigit())):
            question = f"{table.name}: column {table.title(index)} may hold the links' times"
            raise Question(
                question, "columns", [columns.written(t=index), columns.written(_=index)]
            )


def _settle_direction(
    trace: ContactTrace,
    table: CellTable,
    columns: Columns,
    states: LinkStates,
    reading: NetworkKeys,
) -> None:
    names = list(map(column_name, table.titles))
    sender = "".join(names[columns.places["i"] :][:1])
    if k7.is_k7(table):
        trace.format, trace.directed = "a K7 trace", True
        trace.takes.remove("columns")
    elif states.both_ways is not None:
        trace.directed = not all(states.both_ways)
    elif reading.directed is None and sender in layouts.SENDERS:
        trace.sender_column = table.title(columns.places["i"]) * (sender in layouts.ONE_WAY_NAMES)
        trace.note(
            "the header names a sender, but each link is taken to work both ways; "
            "say which with directed = true or false.",
            "both-ways",
        )
    elif reading.directed is None and trace.clock == "none":
        trace.note(
            "each link is taken to work both ways; if not, add directed = true.", "both-ways"
        )


def _add_links(
    trace: ContactTrace,
    table: CellTable,
    rows: list[TableRow],
    contacts: list[Contact],
    states: LinkStates,
    are_instants: bool,
    reading: NetworkKeys,
) -> None:
    _apply_least_chance(trace, states, reading)
    covers, is_k7 = _covers(trace, table, are_instants, reading), k7.is_k7(table)
    events: dict[Pair, list[Event]] = {}
    needs_events = "covers" in trace.takes and (
        covers == UNTIL_NEXT or (not covers and states.down)
    )
    for position, contact in (
        k7.expanded(trace, table, rows, contacts) if is_k7 else enumerate(contacts)
    ):
        start, end, *ends = contact
        if isinstance(covers, tuple):
            start, end = start + covers[0], end + covers[1]
        reason, row = states.down.get(position, ""), rows[position]
        is_link = trace.admits(
            table, row, (start, end, *contact[2:]), reason * (covers != UNTIL_NEXT)
        )
        for link in _directions(trace, ends, states.both_ways and states.both_ways[position]):
            if needs_events and link[0] != link[1]:
                events.setdefault(link, []).append(Event(start, not reason, row))
            if is_link and covers != UNTIL_NEXT:
                trace.link((start, end, *link))
            if is_link and trace.clock == "none":
                trace.chances[link] = max(
                    states.chances.get(position, ONE), trace.chances.get(link, ZERO)
                )
    if covers == UNTIL_NEXT:
        _hold_until_next(trace, events, is_k7)
    elif DOWN in states.down.values():
        _require_no_events(trace, events)


def _covers(
    trace: ContactTrace, table: CellTable, are_instants: bool, reading: NetworkKeys
) -> tuple[Rational, Rational] | str | None:
    if are_instants and trace.clock == "time":
        trace.takes.add("covers")
    return reading.covers or (k7.default_covers(trace) if k7.is_k7(table) else None)


def _hold_until_next(trace: ContactTrace, events: dict[Pair, list[Event]], is_k7: bool) -> None:
    last = trace.end
    for link, changes in events.items():
        settled = k7.best_at_each_time(changes) if is_k7 else changes
        add_events(trace, link, settled, last, in_order=True)


def _directions(trace: ContactTrace, ends: list[str], is_both: object) -> Iterator[Pair]:
    sender, receiver = ends if trace.directed else sorted(ends)
    yield sender, receiver
    if trace.directed and is_both:
        yield receiver, sender


def _apply_least_chance(trace: ContactTrace, states: LinkStates, reading: NetworkKeys) -> None:
    """A fixed graph keeps its chances. On a schedule a link is either up or not."""
    least = reading.least_chance
    trace.takes.add("least_chance")
    if least is not None:
        reason = f"the chance is below {readable(least)}"
        states.down |= {position: reason for position, it in states.chances.items() if it < least}
        states.chances = {}
    elif states.chances and trace.clock == "time":
        trace.note(
            f"a link counts as up however low its chance, here down to "
            f"{readable(min(states.chances.values()))}; set a floor with `least_chance`.",
            "low-chance",
        )


def _require_no_events(trace: ContactTrace, events: dict[Pair, list[Event]]) -> None:
    """States that strictly take turns look like the starts and ends of contacts, not samples."""
    states = [
        [it.is_up for it in sorted(changes, key=lambda it: it.time)] for changes in events.values()
    ]
    turns = [pair for link in states for pair in pairwise(link)]
    if (True, False) in turns and all(before != after for before, after in turns):
        question = f"{trace.name}: a link may stay up until the row that marks it as down"
        raise Question(question, "covers", (UNTIL_NEXT, [0, 0]))
    if turns:
        trace.note(
            f'each row counts for its own moment only; if not, add covers = "{UNTIL_NEXT}".',
            "instants",
        )


def _plain_node_numbers(table: CellTable, rows: list[TableRow], columns: Columns) -> None:
    """An array saved as floats writes node 3 as `3.0`, or as `3.000000000000000000e+00`."""
    for column in (columns.places[role] for role in ("i", "j", "node") if role in columns.places):
        floats = {row.cells[column]: row for row in rows if not row.cells[column].isdigit()}
        floats.pop("", None)
        if floats and all(
            _WHOLE_FLOAT.fullmatch(cell) and table.number(row, column).q == 1
            for cell, row in floats.items()
        ):
            for row in rows:
                if row.cells[column] in floats:
                    row.cells[column] = str(table.number(row, column))


def _note_a_cut(trace: ContactTrace, table: CellTable) -> None:
    """A cut inside the last cell leaves a valid row, but an odd node or a short time."""
    last, above = table.rows[-1], table.rows[:-1]
    if last.line != table.open_line or k7.is_k7(table):
        return
    cell = last.cells[-1]
    if cell in trace.names:
        is_new = not any(cell in row.cells for row in above)
        is_odd = is_new and any(name.startswith(cell) for name in trace.names - {cell})
    else:
        is_odd = len(above) > 2 and all(len(row.cells[-1]) > len(cell) for row in above[-3:])
    if is_odd:
        trace.notes.append(
            Remark(
                f"{trace.name} may be cut short: it stops without a line end, at {quoted(cell)}, "
                "which is unlike the rows before.",
                "maybe-cut",
            )
        )
