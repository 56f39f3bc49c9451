"""A log as a table: one row for each step and node, under a header."""

import re
from collections.abc import Sequence
from functools import partial
from itertools import chain

from verified_dso.files.arrays.literals import split_matrix
from verified_dso.files.logs.digits import Group
from verified_dso.files.logs.names import NAMES, Role, role_of
from verified_dso.files.logs.records import Floats, Log, LogRecord, Rows
from verified_dso.files.text.inventory import unused_notes
from verified_dso.files.text.tables import CellTable, TableRow, column_name
from verified_dso.model.errors import InputError
from verified_dso.model.wording import quoted

_SINGLE: dict[str, tuple[str, ...]] = {role: NAMES[role] for role in ("k", "node", "to", "heard")}
_NUMBERED: tuple[Role, ...] = ("ages", "estimate", "xhat", "y", "u", "local")
_WORD = re.compile(r"""[^\s,;|\[\]'"]+""")
_MATRIX = re.compile(r"""[\s"]*[#%]\s*(\w[^=]{0,100}?)\s*=\s*([\[0-9+.-].*?)[\s",;]*""")


def read_table(table: CellTable, log: Log) -> None:
    names = _SINGLE | ({"delay": NAMES["delay"]} if log.delay_range else {})
    header = table.header(names, lambda roles: {"k", "node"} <= set(roles))
    header = header or table.header(names, lambda roles: "k" in roles)
    if header is None:
        raise log.error("there is no header row such as k,node,age1,estimate1,y1")
    single = dict(header.columns)
    if not single.keys() & {"heard", "to"}:
        single.pop("delay", None)
    numbered = _numbered_columns(table, header.row, "heard" in single, log)
    node = None
    is_of_nodes = numbered["estimate"] or numbered["y"] or "heard" in single
    if is_of_nodes and "node" not in single and (node := log.node_of_file()) is None:
        raise table.error(header.row, "there is no column node, and the file's name gives no node")
    width = 1 + max(single["k"], single.get("node", 0), *numbered["estimate"])
    for row in header.body:
        table.require_width(row, width)
        if any(row.cells[len(header.row.cells) :]):
            raise table.error(row, "this row has more cells than the header")
        padded = TableRow(row.line, row.cells + [""] * (len(header.row.cells) - len(row.cells)))
        _read_row(table, padded, single, numbered, node, log)
    log.open_lines.add(log.place(f"line {table.open_line}"))
    _leave_the_rest(table, header.body, {*single.values(), *chain(*numbered.values())}, log)


def _leave_the_rest(table: CellTable, body: Sequence[TableRow], used: set[int], log: Log) -> None:
    table.use(body, used)
    log.notes += table.notes()
    for column, title in enumerate(table.titles):
        if column not in used:
            cells = (row.cells[column] for row in body if column < len(row.cells))
            log.leave(title, (word for cell in cells for word in _WORD.findall(cell)))


def _numbered_columns(
    table: CellTable, header: TableRow, has_heard: bool, log: Log
) -> dict[Role, list[int]]:
    numbered = {role: _numbered(header, role, table) for role in _NUMBERED}
    plant = numbered.pop("xhat")
    if plant and (log.asked == "plant" or not numbered["estimate"]):
        numbered["estimate"] = plant
    if numbered["estimate"]:
        log.estimates_are("xhat" if numbered["estimate"] is plant else "estimate")
    elif numbered["ages"] or not (numbered["y"] or numbered["u"] or has_heard):
        raise table.error(header, "there is no column estimate1, or xhat1 in plant coordinates")
    # Beside ages, a stamp is likely the time of day.
    is_dated = numbered["estimate"] and not numbered["ages"]
    numbered["stamps"] = _numbered(header, "stamps", table) if is_dated else []
    numbered["xhat"] = plant if numbered["estimate"] is not plant and len(plant) == log.n else []
    return numbered


def _numbered(header: TableRow, role: Role, table: CellTable) -> list[int]:
    """The columns of `age1`, `age2`, ... in the order of their numbers, from 0 or from 1."""
    found: dict[str, dict[int, int]] = {}
    for position, cell in enumerate(header.cells):
        name = column_name(re.sub(r"[\[(](\d+)[\])]", r"\1", cell))
        parts = re.fullmatch(r"([a-z]+)([0-9]{0,4})", name)
        if parts and role_of(parts[1]) == role:
            number = int(parts[2] or 1)
            if found.setdefault(parts[1], {}).setdefault(number, position) != position:
                raise table.error(header, f"there are two columns for {parts[1]}{number}")
    # Beside zhat1, a column z1 is the true state.
    if len(found) > 1:
        found.pop("z", None)
    if len(found) > 1:
        raise table.error(header, f"the columns {' and '.join(found)} mean the same; rename one")
    columns = next(iter(found.values()), {})
    numbers = sorted(columns)
    if numbers and (numbers[0] > 1 or numbers[-1] - numbers[0] >= len(numbers)):
        raise table.error(header, f"the {role} columns skip a number")
    return [columns[number] for number in numbers]


def _read_row(
    table: CellTable,
    row: TableRow,
    single: dict[str, int],
    numbered: dict[Role, list[int]],
    node: int | None,
    log: Log,
) -> None:
    place = log.place(f"line {row.line}")

    def numbers(role: Role, group: Group) -> Floats:
        """Nodes with fewer outputs leave the last cells empty."""
        columns = numbered[role]
        used = max((i + 1 for i, column in enumerate(columns) if row.cells[column]), default=0)
        return tuple(
            log.number(table.with_point(row, column), group, place.at(f"column {column + 1}"))
            for column in columns[:used]
        )

    k = log.step(table.with_point(row, single["k"]), place)
    log.add_input(k, numbers("u", "measurements"), place)
    if "node" in single:
        node = log.node(row.cells[single["node"]], place)
    if node is None:
        return
    to = row.cells[single["to"]] if "to" in single else ""
    heard = _read_arrivals(row, single, k, node, to, log)
    estimate, dated = numbers("estimate", "estimates"), numbered["ages"] + numbered["stamps"]
    ages = tuple(log.age(table.with_point(row, column), place) for column in dated)
    if not estimate and all(age is None for age in ages):
        ages = ()
    if numbered["stamps"]:
        ages = log.ages_from(k, ages)
    if not to and any(xhat := [table.with_point(row, column) for column in numbered["xhat"]]):
        log.add_xhat(k, node, xhat)
    y, local = numbers("y", "measurements"), numbers("local", "estimates")
    log.add(k, node, LogRecord(place, ages, estimate, y, local, heard), to or None)


def _read_arrivals(
    row: TableRow, single: dict[str, int], k: int, node: int, to: str, log: Log
) -> frozenset[int] | None:
    """Who was heard, if the table says so. The delays go into the log."""
    place, senders = log.place(f"line {row.line}"), []
    if "heard" in single:
        names = _WORD.findall(cell := row.cells[single["heard"]])
        senders = [log.node(name, place) for name in ([cell] if cell in log.nodes else names)]
    delays = _WORD.findall(row.cells[single["delay"]]) if "delay" in single else []
    if delays and to:
        log.send(k, node, to, " ".join(delays), place)
    elif delays:
        log.hear_all(k, senders, node, delays, place)
    return frozenset(senders) if "heard" in single else None


def read_comments(text: str, log: Log) -> None:
    """Such as `# T = [1 0; 0 1]` and `# L_north = [2; 1]`."""
    unused = []
    for number, line in enumerate(text.split("\n"), start=1):
        if "=" in line and (found := _MATRIX.fullmatch(line)):
            name, place = "T" if found[1] == "t" else found[1], f"line {number}"
            # MATLAB writes a 1 by 1 matrix as a bare number. So is a horizon T written.
            is_bare = not found[2].startswith("[")
            literal = f"[{found[2]}]" if is_bare else found[2]
            read = partial(_matrix, literal, log, place)
            if (is_bare and name in ("T", "B") and log.n > 1) or not log.add_design(
                name, read, place
            ):
                unused.append(name)
                log.leave_matrix(name, partial(read, None))
    log.notes += unused_notes(log.name, "comment", list(map(quoted, unused)))


def _matrix(literal: str, log: Log, place: str, group: Group | None = "design") -> Rows:
    try:
        written = split_matrix(literal)
    except InputError as error:
        raise log.error(str(error), place) from None
    return [[log.number(entry.text, group, place) for entry in row] for row in written]
