"""Matrices in CSV files: one alone, or several that each have a name above or before them."""

import re
from dataclasses import dataclass, field

from verified_dso.files.arrays.values import Unreadable
from verified_dso.files.text.scalars import non_finite
from verified_dso.files.text.tables import CellTable, TableRow, looks_numeric
from verified_dso.model.errors import file_error
from verified_dso.model.limits import MAX_NODES, MAX_STATES
from verified_dso.model.wording import quoted

_LABEL = re.compile(r"(?:matrix )?([^\W\d]\w*)(?: matrix)? ?[=:]?", re.IGNORECASE)
ROLE_NAMES = ("a", "b", "c", "x0")
_NAMES = (*ROLE_NAMES, "dt", "ts")
_TIME = re.compile(r"time ?[=:]? (continuous|discrete)", re.IGNORECASE)


@dataclass
class _NamedRows:
    name: str = ""
    above: list[TableRow] = field(default_factory=list)
    """The row with its name, if that has a row to itself."""
    header: TableRow | None = None
    rows: list[TableRow] = field(default_factory=list)
    labels: list[str] = field(default_factory=list)


def table_variables(table: CellTable) -> dict[str, object]:
    table.require_trusted()
    variables: dict[str, object] = {}
    blocks = [_NamedRows()]
    for row in table.rows:
        words = " ".join(filter(None, row.cells))
        if time := _TIME.fullmatch(words):
            variables["time"] = time[1]
            table.use([row])
        elif _holds_numbers(row, table, blocks[-1]):
            _add_row(blocks, row, is_spaced=table.delimiter is None)
        elif label := _LABEL.fullmatch(words):
            blocks.append(_NamedRows(label[1], [row]))
        elif blocks[-1].rows:
            raise table.error(
                row,
                f"expected numbers or the name of a matrix, not {quoted(words)}",
                "not-a-number",
            )
        elif sum(map(bool, row.cells)) > 1:
            blocks[-1].header = row
    filled = [block for block in blocks if block.rows]
    if not filled:
        raise file_error(table.name, "the file holds no numbers", "empty")
    _require_one_order(table, filled)
    for block in filled:
        repeated = Unreadable(f"line {block.rows[0].line} gives it a second time", "given-twice")
        variables[block.name] = repeated if block.name in variables else _numbers(table, block)
        table.use(filter(None, (*block.above, block.header, *block.rows)))
    return variables


def _require_one_order(table: CellTable, blocks: list[_NamedRows]) -> None:
    """Entries are taken by position, so labels must not list the same states in another order."""
    orders: dict[frozenset[str], list[str]] = {}
    for block in blocks:
        titles = list(filter(None, block.header.cells)) if block.header else []
        for labels in (titles, block.labels):
            if orders.setdefault(frozenset(labels), labels) != labels and len(set(labels)) > 1:
                cause = "these labels come in another order elsewhere; put the states in one order"
                raise table.error(block.header or block.rows[0], cause, "labels-differ")


def _is_value(cell: str) -> bool:
    return looks_numeric(cell) or non_finite(cell) is not None


def _holds_numbers(row: TableRow, table: CellTable, block: _NamedRows) -> bool:
    cells = [cell for cell in row.cells if cell and cell != "="]
    if not cells or (_is_index_header(row) and not block.rows and not block.header):
        return False
    if _is_value(cells[0]):
        return True
    # Words with a number among them, above a table, are its title.
    is_title = table.delimiter is None and len(cells) != _filled_width(table.rows[-1])
    is_title = is_title and not block.rows and cells[0].rstrip("=:").casefold() not in _NAMES
    return len(cells) > 1 and _is_value(cells[1]) and not is_title


def _filled_width(row: TableRow) -> int:
    return sum(map(bool, row.cells))


def _is_index_header(row: TableRow) -> bool:
    """The header that pandas writes above unnamed columns."""
    return len(row.cells) > 1 and row.cells == ["", *map(str, range(len(row.cells) - 1))]


def _add_row(blocks: list[_NamedRows], row: TableRow, is_spaced: bool) -> None:
    """Add a row without its label, which may be the name of a new matrix."""
    label, block = row.cells[0], blocks[-1]
    is_row_label = block.header is not None and not block.header.cells[0]
    is_word = _LABEL.fullmatch(label) is not None and not _is_value(label)
    name = label.rstrip("=: ")
    is_new_name = name != block.name and (name.casefold() in _NAMES or not block.header)
    if is_word and is_new_name and not is_row_label:
        blocks.append(_NamedRows(name))
    if is_row_label:
        block.labels.append(label)
    if is_word or is_row_label:
        cells = ["", *("" if cell == "=" else cell for cell in row.cells[1:])]
        row = TableRow(row.line, list(filter(None, cells)) if is_spaced else cells)
    blocks[-1].rows.append(row)


def _numbers(table: CellTable, block: _NamedRows) -> object:
    if max(len(row.cells) for row in block.rows) > 2 * MAX_STATES:
        return Unreadable(f"has more columns than the limit of {MAX_STATES} states", "limit")
    if len(block.rows) > MAX_NODES:
        return Unreadable(f"has more rows than the limit of {MAX_NODES:,}", "limit")
    used = [index for row in block.rows for index, cell in enumerate(row.cells) if cell]
    first, width = min(used, default=0), max(used, default=0) + 1
    for row in block.rows:
        if len(row.cells) < width:
            cause = f"this row has length {len(row.cells) - first}, another {width - first}"
            raise table.error(row, cause, "wrong-size")
    top, *rest = block.rows
    is_counting = width > 2 and top.cells == list(map(str, range(width)))
    if is_counting and rest and len(block.rows) != width and not block.header:
        raise table.error(
            top, "this may be a header or a row; remove it, or write 0.0 for its 0", "header-or-row"
        )
    return [[table.number(row, column) for column in range(first, width)] for row in block.rows]
