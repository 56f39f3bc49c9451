"""A log as a table: one row for each step and node, under a header."""

import re
from collections.abc import Sequence

from verified_dso.files.arrays.literals import split_matrix
from verified_dso.files.logs.records import Floats, Group, Log, Record
from verified_dso.files.text.tables import Row, Table, column_name, parse_table
from verified_dso.model.errors import InputError

_SINGLE = {"k": ("k", "step"), "node": ("node",), "to": ("to",), "heard": ("heard",)}
_NUMBERED = {
    "age": ("age", "ages", "tau"),
    "estimate": ("estimate", "z", "zhat"),
    "y": ("y",),
    "local": ("local",),
}
_DESIGN = re.compile(r"""[\s"]*[#%]\s*(?:(T)|L[._ ](.+?))\s*=(.*?)[\s",;]*""", re.IGNORECASE)


def read_rows(text: str, log: Log) -> None:
    table = parse_table(text, log.name)
    header = table.header(_SINGLE, lambda roles: {"k", "node"} <= set(roles))
    if header is None:
        raise log.error("there is no header row such as k,node,age1,estimate1,y1")
    numbered = {role: _numbered(header.row, role, table) for role in _NUMBERED}
    if not numbered["estimate"]:
        raise table.error(header.row, "there is no column estimate1")
    width = 1 + max(header.columns["k"], header.columns["node"], *numbered["estimate"])
    for row in header.body:
        table.require_width(row, width)
        if any(row.cells[len(header.row.cells) :]):
            raise table.error(row, "this row has more cells than the header")
        padded = Row(row.line, row.cells + [""] * (len(header.row.cells) - len(row.cells)))
        _read_row(table, padded, header.columns, numbered, log)
    _read_design(text, log)


def _numbered(header: Row, role: str, table: Table) -> list[int]:
    """The columns of `age1`, `age2`, ... in the order of their numbers, from 0 or from 1."""
    found: dict[int, int] = {}
    for position, cell in enumerate(header.cells):
        name = column_name(re.sub(r"[\[(](\d+)[\])]", r"\1", cell))
        parts = re.fullmatch(r"([a-z]+)([0-9]{0,4})", name)
        if parts and parts[1] in _NUMBERED[role]:
            number = int(parts[2] or 1)
            if found.setdefault(number, position) != position:
                raise table.error(header, f"there are two columns for {role}{number}")
    numbers = sorted(found)
    if numbers and (numbers[0] > 1 or numbers[-1] - numbers[0] >= len(numbers)):
        raise table.error(header, f"the {role} columns skip a number")
    return [found[number] for number in numbers]


def _read_row(
    table: Table, row: Row, single: dict[str, int], numbered: dict[str, list[int]], log: Log
) -> None:
    place = f"line {row.line}"

    def numbers(columns: Sequence[int], group: Group) -> Floats:
        """Nodes with fewer outputs leave the last cells empty."""
        used = max((i + 1 for i, column in enumerate(columns) if row.cells[column]), default=0)
        return tuple(
            log.number(table.with_point(row, column), group, f"{place}: column {column + 1}")
            for column in columns[:used]
        )

    heard = None
    if "heard" in single:
        heard = frozenset(log.node(name, place) for name in row.cells[single["heard"]].split())
    record = Record(
        place,
        tuple(log.age(table.with_point(row, column), place) for column in numbered["age"]),
        numbers(numbered["estimate"], "estimates"),
        numbers(numbered["y"], "measurements"),
        numbers(numbered["local"], "estimates"),
        heard,
    )
    k = log.step(table.with_point(row, single["k"]), place)
    to = row.cells[single["to"]] if "to" in single else ""
    log.add(k, log.node(row.cells[single["node"]], place), record, to or None)


def _read_design(text: str, log: Log) -> None:
    """Comments such as `# T = [1 0; 0 1]` and `# L_north = [2; 1]`."""
    for number, line in enumerate(text.split("\n"), start=1):
        if "[" not in line or not (found := _DESIGN.fullmatch(line)):
            continue
        place = f"line {number}"
        try:
            written = split_matrix(found[3])
        except InputError as error:
            raise log.error(str(error), place) from None
        rows = [[log.number(entry.text, "design", place) for entry in row] for row in written]
        if found[1]:
            log.T = rows
        else:
            log.L[log.node(found[2], place)] = rows
