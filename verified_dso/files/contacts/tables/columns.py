"""What each column of a contact table means, by its header or by the key `columns`."""

import re
from collections.abc import Collection
from itertools import pairwise

from verified_dso.files.contacts.reading import Columns, NetworkKeys
from verified_dso.files.contacts.tables.dates import CLOCK, DATE, DAY
from verified_dso.files.text.tables import CellTable, Header, TableRow, column_name, looks_numeric
from verified_dso.model.errors import InputError, file_error
from verified_dso.model.numbers import Rational
from verified_dso.model.wording import quoted

SECONDS = {"ns": Rational(1, 10**9), "us": Rational(1, 10**6), "ms": Rational(1, 1000)}
SECONDS |= {"s": Rational(1), "min": Rational(60), "h": Rational(3600), "d": Rational(DAY)}
METRES = {"mm": Rational(1, 1000), "cm": Rational(1, 100), "m": Rational(1), "km": Rational(1000)}
_UNIT_SPELLINGS = {
    "ns": "nsec|nanos(?:ec(?:ond)?s?)?",
    "us": "[μµ]s|usec|micros(?:ec(?:ond)?s?)?",
    "ms": "msecs?|millis(?:ec(?:ond)?s?)?",
    "s": "sec(?:ond)?s?",
    "min": "min(?:ute)?s?",
    "h": "hrs?|hours?",
    "d": "days?",
    "mm:ss": "m:ss|min:sec?|min:s",
    "hh:mm": "h:mm|h:min",
    "m": "met(?:er|re)s?",
} | {unit: unit for unit in ("mm", "cm", "km")}
_ANY_UNIT = "|".join(f"{unit}|{others}" for unit, others in _UNIT_SPELLINGS.items())
_UNIT_SUFFIX = re.compile(
    rf"(?:(?<=[^\W_])[ _/-]+(?:in[ _])?(?i:({_ANY_UNIT}))|(?<=[a-z])(Ms|Sec))$"
)
_UNIT_IN_BRACKETS = re.compile(r"[(\[] *(?:in )?([^()\[\]]*?) *[)\]]")

ONE_WAY_NAMES = (
    *("src", "sender", "from", "tx", "tail", "transmitter"),
    *("srcid", "senderid", "fromnode", "fromnodeid"),
)
SENDERS = (*ONE_WAY_NAMES, "source", "sourceid")
_NAMES = {
    "t": "t time timestamp datetime date ts",
    "i": "i u node1 nodea nodei id1 src source sender from tx srcid sourceid fromnode",
    "j": "j v node2 nodeb nodej id2 dst dest destination target receiver to rx dstid targetid "
    "tonode",
    "start": "start begin starttime tstart timestart onset",
    "end": "end stop endtime stoptime tend timeend terminus",
    "duration": "duration",
    "node": "node nodeid",
    "x": "x",
    "y": "y",
    "z": "z",
}
# These count only where no column has one of the names above.
_OTHER_NAMES = {
    "t": "step k timestep epoch unixtime",
    "i": "tail transmitter senderid sourcenode srcnode fromnodeid",
    "j": "head recipient receiverid recipientid targetnode dstnode tonodeid",
    "start": "startdate",
    "end": "enddate until finish",
    "duration": "dur contactduration lasts",
    "node": "id name agent robot vehicle vehicleid uav host sensor",
    "x": "posx xpos east easting",
    "y": "posy ypos north northing",
    "z": "posz zpos alt altitude height",
}
_ROLES = {role: f"{names} {_OTHER_NAMES[role]}".split() for role, names in _NAMES.items()}
STATE_ROLES = ("up", "down", "weight", "chance", "pdr")
_TIMES = (("start", "end"), ("start", "duration"), ("t", "end"), ("t", "duration"), ("t",))
_TITLE_ROWS = 50
EXAMPLES = '"t i j", "i j start end" or "i j"'


def parse_columns(text: str) -> Columns:
    columns = Columns()
    words = re.sub(r" +\(", "(", text.lower().replace(",", " ")).split()
    for index, word in enumerate(words):
        role = word.partition("(")[0]
        if role == "_":
            columns.skipped.add(index)
        elif role != "?":
            columns.places[role] = index
        if role != word:
            columns.units[index] = unit_of(word)
    roles = {role for role in columns.places if role not in STATE_ROLES}
    is_repeated = len(columns.places) + len(columns.skipped) + words.count("?") != len(words)
    if is_repeated or not roles or set(_layout(roles)) != roles:
        raise InputError(
            f"{quoted(text)} is not a layout such as {EXAMPLES}; `_` skips a column",
            kind="not-a-layout",
        )
    if unknown := set(columns.units.values()) - {*_UNIT_SPELLINGS}:
        raise InputError(
            f"{quoted(min(unknown))} is none of the units {', '.join(_UNIT_SPELLINGS)}",
            kind="units",
        )
    return columns


def unit_of(title: str) -> str:
    """The unit in `start (ms)` or `start_ms`, in its short spelling if it is a known one."""
    found = _UNIT_IN_BRACKETS.search(title[:200]) or _UNIT_SUFFIX.search(title[:200])
    written = found[found.lastindex or 0].lower() if found else ""
    spelt = (it for it, others in _UNIT_SPELLINGS.items() if re.fullmatch(others, written))
    return next(spelt, written)


def bare_name(title: str) -> str:
    return column_name(_UNIT_SUFFIX.sub("", title[:200]))


def find_header(table: CellTable, reading: NetworkKeys) -> Header | None:
    """A row that names times too goes before one that names only the two ends of a link."""

    are_positions = reading.range is not None

    def naming(rows: CellTable, count: int) -> Header | None:
        return rows.header(_ROLES, lambda it: len(_layout(it, are_positions)) >= count, bare_name)

    header = naming(table, 3)
    if header or (reading.columns and {"t", "start"} & reading.columns.places.keys()):
        return header
    # Nodes can be called `u` and `v` too, so these two names must lead the table, among words.
    found = naming(
        CellTable(table.name, table.rows[:100], table.comments, table.delimiter, None), 2
    )
    if found is None or any(map(looks_numeric, found.row.cells)):
        return None
    width = sum(map(bool, table.rows[-1].cells))
    above = (row for row in table.rows[:_TITLE_ROWS] if row.line < found.row.line)
    is_first = all(sum(map(bool, row.cells)) != width for row in above)
    is_wide = len(found.row.cells) >= width or found.row.line >= table.rows[0].line
    return naming(table, 2) if is_first and is_wide else None


def named_by(table: CellTable, are_positions: bool) -> tuple[Columns, list[int]]:
    """The columns by their titles, and all those that could be `t`."""
    found = {role: _candidates(table.titles, role) for role in _ROLES}
    layout = _layout([role for role in found if found[role]], are_positions)
    if not layout or ("t" not in layout and layout[-1] == "j" and found["start"]):
        layout, found["t"] = (*layout, "t"), found["start"]
    for role in layout:
        if len(found[role]) > 1 and role != "t":
            both = " and ".join(map(table.title, found[role][:2]))
            raise file_error(
                table.name, f"the columns {both} mean the same; give `columns`", "given-twice"
            )
    columns = Columns({role: found[role][0] for role in layout if found[role]}, _units(table))
    return columns, found["t"] if "t" in layout else []


def as_given(table: CellTable, header: Header, given: Columns) -> Columns:
    """`columns` picks among the header's, or lists them in order. It may not contradict it."""
    found = {role: _candidates(table.titles, role) for role in _ROLES}
    found["t"], found["start"] = found["t"] + found["start"], found["start"] + found["t"]
    taken = {index for role in ("i", "j", "node", "t", "end") for index in found[role]}
    has_gaps = max(given.places.values()) >= len(given.places) or bool(given.skipped)
    if all(
        index in found.get(role, ()) or (index not in taken and (has_gaps or not found.get(role)))
        for role, index in given.places.items()
    ):
        return Columns(given.places, _units(table) | given.units, given.skipped)
    places = {role: found[role][0] for role in given.places if found.get(role)}
    if list(given.places) == sorted(places, key=places.__getitem__):
        units = {
            places[role]: given.units[j] for role, j in given.places.items() if j in given.units
        }
        return Columns(places, _units(table) | units)
    meant = " ".join(sorted(header.columns, key=header.columns.__getitem__))
    raise table.error(
        header.row, f"this header means {meant!r}, but `columns` differs", "header-differs"
    )


def join_dates_and_clocks(table: CellTable) -> None:
    """A date and its clock time in cells of their own become one cell."""
    last = table.rows[-1].cells + table.rows[len(table.rows) // 2].cells
    if not any(DATE.fullmatch(cell) for cell in last):
        return
    is_split = any(DATE.fullmatch(a) and CLOCK.fullmatch(b) for a, b in pairwise(last))
    for row in table.rows + table.comments:
        cells = row.cells
        for index in reversed(range(1, len(cells))):
            left, right = cells[index - 1], cells[index]
            if is_split and (column_name(left), column_name(right)) == ("date", "time"):
                del cells[index]
            elif (DATE.fullmatch(left) and CLOCK.fullmatch(right)) or (
                right.upper() in ("AM", "PM") and CLOCK.fullmatch(left)
            ):
                cells[index - 1 : index + 1] = [f"{left} {right}"]


def below_titles(table: CellTable, columns: Columns) -> list[TableRow]:
    """The rows from the first that is not a title, nor a header with names of its own."""
    rows, first = table.rows, 0
    while first < min(len(rows) - 1, _TITLE_ROWS):
        if not _is_title(rows[first], rows[first + 1 : first + 200], columns.places):
            break
        table.skip(rows[first], "taken for a title or a header")
        first += 1
    if first and len(rows[first - 1].cells) == len(rows[first].cells):
        table.titles = rows[first - 1].cells
        columns.units = _units(table) | columns.units
    return rows[first:]


def check_widths(
    table: CellTable, body: list[TableRow], columns: Columns, header: Header | None
) -> None:
    needed = max(columns.places.values()) + 1
    for row in body:
        if len(row.cells) < needed:
            table.require_width(row, needed)
    if body and body[-1].line == table.open_line:
        above = body[-50:-1] or ([header.row] if header else [])
        table.require_width(body[-1], min((len(row.cells) for row in above), default=0))
    if header and table.delimiter == ",":
        wide = next((row for row in body if any(row.cells[len(header.row.cells) :])), None)
        if wide:
            raise table.error(
                wide, "more columns than the header has; is a comma a decimal mark?", "wrong-size"
            )


def _layout(roles: Collection[str], are_positions: bool = False) -> tuple[str, ...]:
    layouts = [("i", "j", *times) for times in (*_TIMES, ())] * (not are_positions)
    layouts += [("node", "x", "y", *more) for more in (("z", "t"), ("z",), ("t",), ())]
    return next((layout for layout in layouts if all(role in roles for role in layout)), ())


def _candidates(titles: list[str], role: str) -> list[int]:
    """A title that is a name as it stands goes before one with a unit at its end."""
    for names, spelling in (
        (_NAMES[role], column_name),
        (_NAMES[role], bare_name),
        (_OTHER_NAMES[role], bare_name),
    ):
        if found := [j for j, title in enumerate(titles) if spelling(title) in names.split()]:
            return found
    return []


def _units(table: CellTable) -> dict[int, str]:
    return {index: unit for index, title in enumerate(table.titles) if (unit := unit_of(title))}


def _is_title(row: TableRow, below: list[TableRow], places: dict[str, int]) -> bool:
    width = max(places.values()) + 1
    if len(row.cells) < width:
        return not all(map(looks_numeric, row.cells))
    cells = {role: row.cells[index] for role, index in places.items() if role not in STATE_ROLES}
    nodes = [looks_numeric(cells.pop(role)) for role in ("i", "j", "node") if role in places]
    if cells and not any(looks_numeric(it) or CLOCK.search(it[:80]) for it in cells.values()):
        return not all(nodes)
    return not any(nodes) and _has_only_numbers(below, width)


def _has_only_numbers(rows: list[TableRow], width: int) -> bool:
    """Whether these rows are numbers alone, but for a header that may lead them."""
    below = rows[1:] if not any(map(looks_numeric, rows[0].cells)) else rows
    return len(below) > 1 and all(
        looks_numeric(cell) for row in below for cell in row.cells[:width]
    )
