"""A table whose columns no header names: two are the ends of links, and more are a question."""

import re
from itertools import dropwhile

from verified_dso.files.contacts.reading import Columns, NetworkKeys
from verified_dso.files.contacts.tables.dates import CLOCK, DATE
from verified_dso.files.text.inventory import Question
from verified_dso.files.text.tables import NUMBER, CellTable, TableRow, looks_numeric
from verified_dso.model.wording import quoted

ADJACENCY_LIST = (
    "an adjacency list, with a node and all its neighbours in a row, which is not read; "
    "write one link in each row, as networkx's write_edgelist does"
)
_HOW_TO_NAME = (
    "Name them in order with `columns`: i and j for the two nodes of a link; t, or start with end "
    "or duration, for its time; up, weight or chance for its state; node, x and y for a position "
    "in lengths, not degrees; and _ to skip one"
)
_LINK_LAYOUTS = (
    *("i j chance", "t i j", "i j t", "i j weight"),
    *("i j start end", "start end i j", "i j start duration", "i j weight t", "t i j weight"),
)
_POSITION_LAYOUTS = ("t node x y", "node t x y", "node x y", "t node x y z", "node t x y z")
_TITLES, _SAMPLE = 5, 200


def layout_without_header(table: CellTable, reading: NetworkKeys) -> Columns:
    first, last = table.rows[0], _filled(table.rows[-1])
    if first.cells[0].startswith(("{", "[")):
        cause = "K7 has a header datetime,src,dst,... after its JSON line"
        raise table.error(first, cause, "damaged")
    body = [_filled(row) for row in _below_titles(table.rows)]
    widths = set(map(len, body))
    if max(widths) == len(last) == 2 and reading.range is None:
        return Columns({"i": 0, "j": 1})
    above = _filled(table.rows[max(len(table.rows) - len(body) - 1, 0)])
    has_header = len(above) == len(last) and not any(map(looks_numeric, above))
    has_header &= any(map(looks_numeric, last))
    shown = f"under {quoted(' '.join(above))}" if has_header else f"of {quoted(' '.join(last))}"
    question = f"{table.name}: cannot tell what the columns {shown} mean. {_HOW_TO_NAME}"
    if len(widths) > 1 and min(widths) <= 2:
        question += f". The rows differ in length, so this may be {ADJACENCY_LIST}"
    layouts = _LINK_LAYOUTS * (reading.range is None) + _POSITION_LAYOUTS
    sample = [cells for cells in body[-_SAMPLE:] if len(cells) == len(last)]
    is_open = not has_header and len(widths) == 1
    raise Question(question, "columns", [it for it in layouts if is_open and _fits(it, sample)])


def _filled(row: TableRow) -> list[str]:
    return list(filter(None, row.cells))


def _below_titles(rows: list[TableRow]) -> list[TableRow]:
    """A title is words, of which the first is no node of the rows below."""
    cells = {cell for row in rows[1:_SAMPLE] for cell in row.cells[:2] if len(_filled(row)) <= 2}

    def is_title(row: TableRow) -> bool:
        words = _filled(row)
        is_other = len(words) != len(_filled(rows[-1])) or not any(map(looks_numeric, words))
        is_row = all(map(looks_numeric, words)) or (len(words) > 2 and len(cells & {*words}) > 1)
        return is_other and not is_row

    top = min(_TITLES, len(rows) - 1)
    return [*dropwhile(is_title, rows[:top]), *rows[top:]]


def _fits(layout: str, rows: list[list[str]]) -> bool:
    """Whether the cells could have these roles. Only such layouts are offered."""
    roles = layout.split()
    if len(roles) != len(rows[0]):
        return False
    cells = dict(zip(roles, zip(*rows, strict=True), strict=True))
    spellings = {_spelling(it) for role in ("i", "j", "node") for it in cells.pop(role, ())}
    # Nodes are written as 3.0 only where all numbers are.
    if "measured" in spellings or ("float" in spellings and any(map(str.isdigit, rows[-1]))):
        return False
    if "chance" in cells and all(map(str.isdigit, cells["chance"])):
        return False
    if not all(_could_be(role, cell) for role, column in cells.items() for cell in column):
        return False
    if "node" in roles:
        fixes = {(row[roles.index("node")], "t" in roles and row[roles.index("t")]) for row in rows}
        nodes = {node for node, _ in fixes}
        return len(fixes) == len(rows) and ("t" not in roles or len(nodes) < len(rows))
    spans = zip(cells.get("start", ()), cells.get("end", ()), strict=False)
    return not any(_as_float(end) < _as_float(start) for start, end in spans)


def _spelling(cell: str) -> str:
    """How a cell would do as the name of a node."""
    if cell.isdigit():
        return "whole"
    if NUMBER.fullmatch(cell):
        return "float" if _as_float(cell).is_integer() else "measured"
    return "measured" if DATE.match(cell) or CLOCK.fullmatch(cell) else "word"


def _could_be(role: str, cell: str) -> bool:
    if role == "chance":
        return 0 <= _as_float(cell) <= 1
    return bool(NUMBER.fullmatch(cell) if role in ("weight", *"xyz") else re.search("[0-9]", cell))


def _as_float(cell: str) -> float:
    """NaN if it is no number. It decides only which layouts are offered."""
    plain = re.sub("[dD]", "e", cell).replace(",", ".").replace("−", "-")
    return float(plain if NUMBER.fullmatch(cell) else "nan")
