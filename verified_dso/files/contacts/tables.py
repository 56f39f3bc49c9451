"""Contacts in tables: K7, and plain columns such as `t i j` and `i j start end`."""

import re
from collections.abc import Collection

from verified_dso.files.contacts.times import CLOCK, DATE, Times
from verified_dso.files.contacts.trace import ContactTrace
from verified_dso.files.text.decoding import quoted
from verified_dso.files.text.tables import Header, Row, Table, column_name, looks_numeric
from verified_dso.model.errors import InputError

Columns = dict[str, int]

_SENDERS = ("src", "source", "sender", "from", "tx", "srcid", "sourceid", "fromnode")
_RECEIVERS = (
    *("dst", "dest", "destination", "target", "receiver", "to", "rx"),
    *("dstid", "targetid", "tonode"),
)
_ROLES = {
    "t": ("t", "time", "timestamp", "datetime", "date", "ts"),
    "i": ("i", "u", "node1", "nodea", "nodei", "id1", *_SENDERS),
    "j": ("j", "v", "node2", "nodeb", "nodej", "id2", *_RECEIVERS),
    "start": ("start", "begin", "starttime", "tstart", "timestart", "onset"),
    "end": ("end", "stop", "endtime", "stoptime", "tend", "timeend", "terminus"),
    "duration": ("duration",),
    "pdr": ("pdr",),
}
_LAYOUTS = (("start", "end"), ("start", "duration"), ("t", "end"), ("t",))
_TITLE_ROWS = 50
_EXAMPLES = '"t i j", "i j t" or "i j start end"'
_WHOLE_FLOAT = re.compile(r"[0-9]{1,18}\.[0-9]{1,30}(?:e\+[0-9]{1,2})?")


def read_contact_table(table: Table, named: Columns | None, directed: bool | None) -> ContactTrace:
    _join_dates_and_clocks(table)
    header = _header(table, named)
    trace = ContactTrace(table, "", bool(directed))
    if header:
        places, body = _agreed_columns(table, header, named), header.body
        _settle_direction(trace, header, directed)
        for row in table.rows[:_TITLE_ROWS]:
            is_above = row.line < header.row.line and len(row.cells) == len(header.row.cells)
            if is_above and all(looks_numeric(row.cells[index]) for index in places.values()):
                trace.drop(row, "above the header")
    elif named:
        places, body = named, _below_titles(trace, named)
    elif table.rows[0].cells[0].startswith(("{", "[")):
        raise table.error(table.rows[0], "K7 has a header datetime,src,dst,... after its JSON line")
    else:
        raise InputError(
            f"{table.name}: not an ION, ONE or K7 file, and no header names its columns; "
            f"give `columns`, such as {_EXAMPLES}"
        )
    _check_widths(table, body, places, header)
    _read_rows(trace, body, places)
    return trace


def parse_columns(text: str) -> Columns:
    words = text.lower().replace(",", " ").split()
    places = {word: index for index, word in enumerate(words) if word != "_"}
    if len(places) + words.count("_") != len(words) or not places or _in_use(places) != places:
        raise InputError(f"{quoted(text)} is not a layout such as {_EXAMPLES}; `_` skips a column")
    return places


def _layout(roles: Collection[str]) -> tuple[str, ...]:
    layouts = (("i", "j", *times) for times in _LAYOUTS)
    return next((layout for layout in layouts if all(role in roles for role in layout)), ())


def _in_use(places: Columns) -> Columns:
    return {role: index for role, index in places.items() if role in (*_layout(places), "pdr")}


def _join_dates_and_clocks(table: Table) -> None:
    """A date and its clock time in cells of their own become one cell."""
    last = table.rows[-1].cells + table.rows[len(table.rows) // 2].cells
    if not any(DATE.fullmatch(cell) for cell in last):
        return
    for row in table.rows + table.comments:
        cells = row.cells
        for index in reversed(range(1, len(cells))):
            left, right = cells[index - 1], cells[index]
            if (column_name(left), column_name(right)) == ("date", "time"):
                del cells[index]
            elif (DATE.fullmatch(left) and CLOCK.fullmatch(right)) or (
                right.upper() in ("AM", "PM") and CLOCK.fullmatch(left)
            ):
                cells[index - 1 : index + 1] = [f"{left} {right}"]


def _header(table: Table, named: Columns | None) -> Header | None:
    try:
        return table.header(_ROLES, lambda roles: bool(_layout(roles)))
    except InputError as error:
        if named is None:
            raise InputError(f"{error}, or give `columns`") from None
        return None


def _agreed_columns(table: Table, header: Header, named: Columns | None) -> Columns:
    places = _in_use(header.columns)
    order = [role for role in sorted(places, key=places.__getitem__) if role != "pdr"]
    if named is None or [role for role in named if role != "pdr"] == order:
        return places
    if named.items() <= header.columns.items():
        return named
    raise table.error(header.row, f"this header means {' '.join(order)!r}, but `columns` differs")


def _settle_direction(trace: ContactTrace, header: Header, directed: bool | None) -> None:
    names = [column_name(cell) for cell in header.row.cells]
    if {"datetime", "src", "dst", "pdr"} <= set(names):
        trace.format, trace.directed = "a K7 trace", True
    elif directed is None and names[header.columns["i"]] in _SENDERS:
        trace.notes.append(
            f"{trace.name}: the header names a sender, but each link is taken to work both ways; "
            "say which with directed = true or false."
        )


def _below_titles(trace: ContactTrace, places: Columns) -> list[Row]:
    """The rows from the first that is not a title, nor a header with names of its own."""
    rows, first = trace.table.rows, 0
    while first < min(len(rows) - 1, _TITLE_ROWS):
        if not _is_title(rows[first], rows[first + 1 : first + 200], places):
            break
        trace.drop(rows[first], "taken for a title or a header")
        first += 1
    return rows[first:]


def _is_title(row: Row, below: list[Row], places: Columns) -> bool:
    width = max(places.values()) + 1
    if len(row.cells) < width:
        return not all(map(looks_numeric, row.cells))
    is_numeric = {role: looks_numeric(row.cells[index]) for role, index in places.items()}
    nodes = [is_numeric.pop("i"), is_numeric.pop("j")]
    if not any(is_numeric.values()):
        return not all(nodes)
    return not any(nodes) and _has_only_numbers(below, width)


def _has_only_numbers(rows: list[Row], width: int) -> bool:
    """Whether these rows are numbers alone, but for a header that may lead them."""
    below = rows[1:] if not any(map(looks_numeric, rows[0].cells)) else rows
    return len(below) > 1 and all(
        looks_numeric(cell) for row in below for cell in row.cells[:width]
    )


def _check_widths(table: Table, body: list[Row], places: Columns, header: Header | None) -> None:
    needed = max(places.values()) + 1
    for row in body:
        if len(row.cells) < needed:
            table.require_width(row, needed)
    if body and body[-1].line == table.open_line:
        above = body[-50:-1] or ([header.row] if header else [])
        table.require_width(body[-1], min((len(row.cells) for row in above), default=0))
    if header and table.delimiter == ",":
        wide = next((row for row in body if any(row.cells[len(header.row.cells) :])), None)
        if wide:
            raise table.error(wide, "more columns than the header has; is a comma a decimal mark?")


def _read_rows(trace: ContactTrace, body: list[Row], places: Columns) -> None:
    table, times = trace.table, Times(trace.table)
    i, j, first = places["i"], places["j"], places.get("start", places.get("t", 0))
    last, duration, pdr = places.get("end"), places.get("duration"), places.get("pdr")
    _plain_node_numbers(table, body, (i, j))
    for row in body:
        start = end = times.read(row, first)
        if last is not None:
            end = times.read(row, last)
        elif duration is not None:
            end = start + table.number(row, duration)
        is_lost = pdr is not None and table.number(row, pdr) <= 0
        trace.add(row, (start, end, row.cells[i], row.cells[j]), "with pdr 0" if is_lost else "")


def _plain_node_numbers(table: Table, body: list[Row], columns: tuple[int, int]) -> None:
    """An array saved as floats writes node 3 as `3.0`, or as `3.000000000000000000e+00`."""
    for column in columns:
        if all(
            _WHOLE_FLOAT.fullmatch(row.cells[column]) and table.number(row, column).q == 1
            for row in body
        ):
            for row in body:
                row.cells[column] = str(table.number(row, column))
