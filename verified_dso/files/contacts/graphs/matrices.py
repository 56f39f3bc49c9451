"""Networks as arrays: an adjacency matrix, a stack of them, positions, or a list of links."""

from collections.abc import Iterable
from itertools import dropwhile, groupby, islice, permutations
from typing import Any

import numpy as np

from verified_dso.files.arrays.matrix_market import Sparse
from verified_dso.files.arrays.values import Cells
from verified_dso.files.arrays.variables import Variables, readable_entry, shape_of
from verified_dso.files.contacts.positions import Fix, add_positions
from verified_dso.files.contacts.reading import NetworkKeys
from verified_dso.files.contacts.tables.rows import read_contact_table
from verified_dso.files.contacts.trace import ContactTrace
from verified_dso.files.documents.entries import PlacedValue
from verified_dso.files.text.inventory import Question
from verified_dso.files.text.limits import MAX_ELEMENTS, MAX_LINES
from verified_dso.files.text.scalars import to_rational
from verified_dso.files.text.tables import CellTable, TableRow, looks_numeric, table_of
from verified_dso.model.errors import InputError, file_error
from verified_dso.model.limits import MAX_NODES
from verified_dso.model.numbers import Rational
from verified_dso.model.wording import quoted


def read_arrays(file: Variables, reading: NetworkKeys) -> ContactTrace:
    entry = readable_entry(file.entry(_chosen(file, reading.variable)))
    name = file.document.name
    if isinstance(entry.value, Sparse):
        links = [place for place, value in entry.value.entries.items() if value]
        trace = _adjacency(name, entry.value.shape, links, reading)
    else:
        array = _numbers(entry)
        is_list = array.ndim == 2 and reading.axes is None and array.shape[0] != array.shape[1]
        if reading.range is not None and not reading.columns:
            trace = _positions(name, array, reading)
        elif reading.columns or is_list:
            trace = _listed(entry, array, reading)
        else:
            trace = _adjacency(name, array.shape, _nonzero(name, array), reading)
    trace.takes.add("variable")
    trace.notes += file.notes()
    return trace


def read_matrix_table(table: CellTable, reading: NetworkKeys) -> ContactTrace | None:
    """None unless the table is square, apart from titles and the names of the nodes."""
    rows = _square_rows(table)
    if rows is None or (labelled := _labelled_rows(table, rows, reading)) is None:
        return None
    names, labels, body = labelled
    size = len(body[-1].cells)
    first = size - len(body)
    _require_few_links(table.name, sum(size - row.cells.count("0") for row in body))
    position = {name: index for index, name in enumerate(names)}
    zeros = ("0", "") if names else ("0",)
    links = [
        (position[labels[index]] if names else index, column - first)
        for index, row in enumerate(body)
        for column in range(first, size)
        if row.cells[column] not in zeros and table.number(row, column)
    ]
    table.use(rows)
    return _adjacency(table.name, (len(body),) * 2, links, reading, names)


def _square_rows(table: CellTable) -> list[TableRow] | None:
    """The rows below any titles, if there are enough of them, and all are of one width."""
    width = len(table.rows[-1].cells)
    # Every row may end in a separator.
    is_padded = not any(row.cells[-1] for row in table.rows if len(row.cells) == width)
    size = width - is_padded
    trimmed = (TableRow(row.line, row.cells[: -1 if is_padded else None]) for row in table.rows)
    rows = list(dropwhile(lambda row: _is_title(row, size), trimmed))
    is_square = 2 <= size <= len(rows) and all(len(row.cells) == size for row in rows[1:])
    return rows if is_square else None


def _labelled_rows(
    table: CellTable, rows: list[TableRow], reading: NetworkKeys
) -> tuple[list[str], list[str], list[TableRow]] | None:
    """The nodes of the columns and of the rows, where the table names them, and the rows."""
    top, body = rows[0].cells, rows[1:]
    size, labels = len(body[-1].cells), [row.cells[0] for row in body]
    has_corner = len(top) < size or not looks_numeric(top[0])
    names = top[1 - size :]
    if has_corner and 1 < len(set(labels)) == size - 1 and sorted(labels) == sorted(names):
        return names, labels, body
    if len(rows) == size > 3 and not any(map(looks_numeric, top + labels)):
        cause = "the columns of a matrix must have the names of its rows"
        raise table.error(rows[0], cause, "labels-differ")
    if len(top) != size or not _are_numbers(row.cells for row in body):
        return None
    if len(body) == size == len(set(top)) and _are_names(top, reading):
        return top, top, body
    is_bare = len(rows) == size and _are_numbers([top]) and _is_no_list(table, rows, reading)
    return ([], [], rows) if is_bare else None


def _is_title(row: TableRow, size: int) -> bool:
    """A row of names may lack the corner, but not more."""
    return sum(map(bool, row.cells)) < size - 1 or size < len(row.cells)


def _are_numbers(rows: Iterable[list[str]]) -> bool:
    """One odd cell does not make it another kind of table. It is refused when it is read."""
    cells = [cell for row in islice(rows, 5) for cell in row]
    return sum(not looks_numeric(cell) for cell in cells) <= (len(cells) > 3)


def _are_names(top: list[str], reading: NetworkKeys) -> bool:
    """A short table below a row of words is more likely a list of links with its header."""
    is_index = top == list(map(str, range(len(top))))
    return (is_index or not looks_numeric(top[0])) and (len(top) > 3 or reading.axes is not None)


def _is_no_list(table: CellTable, rows: list[TableRow], reading: NetworkKeys) -> bool:
    """A few rows of a few numbers may also be links, as in `i j` or `t i j`."""
    size = len(rows)
    if size > 4 or reading.axes:
        return True
    numbers = [[table.number(row, column) for column in range(size)] for row in rows]
    is_hollow = not any(numbers[i][i] for i in range(size))
    if any(number.q != 1 for row in numbers for number in row[1:2]):
        return True
    if size == 2 and not (is_hollow or all(it in (0, 1) for row in numbers for it in row)):
        return False
    if size > 2 and (is_hollow or numbers == list(map(list, zip(*numbers, strict=True)))):
        return True
    question = f"{table.name}: if each row is a link, give `columns`; if this is a matrix"
    raise Question(question, "axes", ("from to", "to from"))


def _chosen(file: Variables, wanted: str | None) -> str:
    if wanted is not None:
        if (key := file.resolve(wanted)) is None:
            name = file.document.name
            raise InputError(
                f"{name} has no variable {quoted(wanted)}; it holds {file.listing()}",
                kind="no-variable",
            )
        return key
    arrays = [
        key
        for key, value in file.values.items()
        if isinstance(value, Cells) or min(shape_of(file.peek(key))[-2:], default=2) > 1
    ]
    if len(arrays := arrays or list(file.values)) == 1:
        return arrays[0]
    if not arrays:
        raise file_error(file.document.name, "the file holds no variable", "empty")
    question = f"{file.document.name} holds {file.listing()}, and any could be the network"
    raise Question(question, "variable", arrays[:4])


def _numbers(entry: PlacedValue) -> Any:
    if isinstance(entry.value, list):
        try:
            array = np.array(entry.value, object)
        except ValueError:
            raise entry.error("its matrices differ in size", "wrong-size") from None
        exact = np.frompyfunc(
            lambda it: it if isinstance(it, bool) else entry.holding(it).number(), 1, 1
        )
        array = exact(array) if array.ndim in (2, 3) else array
    else:
        array = np.asarray(entry.value)
        if array.dtype.kind not in "biuf" or not np.isfinite(array).all():
            raise entry.error(
                "expected finite real numbers, in matrices of one size", "not-a-number"
            )
    if array.ndim not in (2, 3) or not array.size:
        raise entry.error("expected a matrix, or a stack of matrices", "wrong-size")
    return array


def _nonzero(name: str, array: Any) -> Any:
    is_link = array.astype(bool)
    _require_few_links(name, is_link.sum())
    return np.argwhere(is_link)


def _require_few_links(name: str, count: int) -> None:
    if count > MAX_LINES:
        raise file_error(
            name, f"the matrix has more links than the limit of {MAX_LINES:,}", "limit"
        )


def _orders(name: str, roles: tuple[str, ...], reading: NetworkKeys) -> list[tuple[str, ...]]:
    if reading.axes is None:
        return list(permutations(roles))
    if sorted(reading.axes) != sorted(roles):
        raise file_error(
            name, f"`axes` must give {', '.join(roles)} in the order of the array", "wrong-size"
        )
    return [reading.axes]


def _adjacency(
    name: str,
    shape: tuple[int, ...],
    links: Any,
    reading: NetworkKeys,
    names: list[str] | None = None,
) -> ContactTrace:
    """Graph libraries put the sender in the row, and control papers the receiver."""
    roles = ("step", "from", "to")[-len(shape) :]
    orders = [
        order
        for order in _orders(name, roles, reading)
        if shape[order.index("from")] == shape[order.index("to")] <= MAX_NODES
    ]
    if not orders:
        size = " by ".join(f"{length:,}" for length in shape)
        raise file_error(
            name, f"{size} is not square, or is past the limit of {MAX_NODES:,} nodes", "wrong-size"
        )
    places = np.array(links, np.int64).reshape(-1, len(shape))
    # The diagonal of an adjacency matrix is all 0 or all full, which shows the axis of the steps.
    loops = {
        it: np.equal(*(places[:, it.index(end)] for end in ("from", "to"))).sum() for it in orders
    }
    even = [order for order in orders if loops[order] in (0, shape[0] * shape[-1])] or orders
    order, is_two_way = even[0], reading.directed is False
    codes = _coded(order, places, is_two_way)
    if any(not np.array_equal(_coded(other, places, is_two_way), codes) for other in even[1:]):
        question = f"{name}: the array does not say which way its links go, or which axis is which"
        raise Question(question, "axes", [" ".join(it) for it in even])
    trace = ContactTrace(name, "a matrix", reading.directed is not False, {"axes", "directed"})
    labels = _name_nodes(trace, shape[order.index("to")], names)
    trace.clock = "steps" if "step" in order else "none"
    trace.span(Rational(0), Rational(shape[order.index("step")] if "step" in order else 1))
    for k, group in groupby(codes.tolist(), key=lambda code: code // MAX_NODES**2):
        start, end = Rational(k), Rational(k + 1)
        for code in group:
            trace.link(
                (start, end, labels[code // MAX_NODES % MAX_NODES], labels[code % MAX_NODES])
            )
    return trace


def _coded(order: tuple[str, ...], places: Any, is_two_way: bool) -> Any:
    """Each link as one number, sorted, so that two readings can be compared."""
    steps = places[:, order.index("step")] if "step" in order else 0
    i, j = places[:, order.index("from")], places[:, order.index("to")]
    i, j = (np.minimum(i, j), np.maximum(i, j)) if is_two_way else (i, j)
    return np.unique(((steps * MAX_NODES + i) * MAX_NODES + j)[i != j])


def _name_nodes(trace: ContactTrace, count: int, names: list[str] | None = None) -> list[str]:
    trace.is_numbered = not names
    labels = names or [str(number + 1) for number in range(count)]
    trace.names.update(labels)
    return labels


def _positions(name: str, array: Any, reading: NetworkKeys) -> ContactTrace:
    roles = ("step", "node", "xy")[-array.ndim :]
    orders = [it for it in _orders(name, roles, reading) if array.shape[it.index("xy")] in (2, 3)]
    if not orders or array.size > MAX_ELEMENTS * 3:
        raise file_error(
            name,
            f"expected 2 or 3 coordinates, for at most {MAX_ELEMENTS:,} positions",
            "wrong-size",
        )
    if len(orders) > 1:
        question = f"{name}: the array does not say which axis is which"
        raise Question(question, "axes", [" ".join(order) for order in orders])
    frames = array.transpose([orders[0].index(role) for role in roles])
    trace = ContactTrace(name, "", False, {"axes"}, "steps" if array.ndim == 3 else "none")
    labels = _name_nodes(trace, frames.shape[-2])
    fixes = (
        Fix(Rational(k), label, tuple(to_rational(value + 0) for value in point))
        for k, frame in enumerate(frames if array.ndim == 3 else [frames])
        for label, point in zip(labels, frame, strict=True)
    )
    add_positions(trace, fixes, reading)
    return trace


def _listed(entry: PlacedValue, array: Any, reading: NetworkKeys) -> ContactTrace:
    if array.ndim != 2:
        raise entry.error("`columns` is for a table, but this is a stack of matrices", "wrong-size")
    rows = (TableRow(line, [str(it + 0) for it in row]) for line, row in enumerate(array, start=1))
    table = table_of(entry.document.name, rows)
    table.noun = "row"
    trace = read_contact_table(table, reading)
    trace.notes += table.notes()
    return trace
