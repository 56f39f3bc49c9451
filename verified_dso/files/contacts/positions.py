"""Links from where the nodes are: two are linked while they are at most `range` apart."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import groupby, product
from typing import NamedTuple

from verified_dso.files.contacts.reading import UNTIL_NEXT, Columns, NetworkKeys
from verified_dso.files.contacts.tables.columns import METRES
from verified_dso.files.contacts.trace import ContactTrace
from verified_dso.files.text.inventory import Question
from verified_dso.files.text.limits import MAX_LINKS
from verified_dso.files.text.tables import CellTable, TableRow
from verified_dso.model.errors import file_error
from verified_dso.model.numbers import ONE, Rational
from verified_dso.model.wording import quoted

Point = tuple[Rational, ...]


class Fix(NamedTuple):
    time: Rational
    node: str
    point: Point


def add_table_positions(
    trace: ContactTrace,
    table: CellTable,
    rows: list[TableRow],
    columns: Columns,
    times: Sequence[Rational],
    reading: NetworkKeys,
) -> None:
    axes = [columns.places[axis] for axis in "xyz" if axis in columns.places]
    units = [columns.units.get(axis, "") for axis in axes]
    scales = [ONE] * len(axes)
    if all(unit in METRES for unit in units):
        scales = [METRES[unit] / METRES[units[0]] for unit in units]
    elif len(set(units)) > 1 or units[0].startswith(("deg", "°")):
        raise file_error(
            table.name,
            "the coordinates must be lengths in one unit; give the units in "
            '`columns`, as in "t node x(km) y(km) z(m)"',
            "units",
        )
    fixes: dict[tuple[Rational, str], Fix] = {}
    for row, time in zip(rows, times, strict=True):
        point = tuple(table.number(row, axis) * it for axis, it in zip(axes, scales, strict=True))
        fix = Fix(time, row.cells[columns.places["node"]], point)
        if not fix.node:
            raise table.error(row, "a node has no name", "no-name")
        if fixes.setdefault(fix[:2], fix) != fix:
            raise table.error(
                row, f"node {quoted(fix.node)} is in two places at once", "given-twice"
            )
    add_positions(trace, fixes.values(), reading)


def add_positions(trace: ContactTrace, fixes: Iterable[Fix], reading: NetworkKeys) -> None:
    """A node stays where a fix puts it until its next one, and is gone after its last."""
    if reading.range is None:
        raise Question(
            f"{trace.name} holds positions, so the radio range is needed", "range", [100]
        )
    trace.format, trace.directed = "a list of positions", False
    trace.takes |= {"range", "covers"} if reading.covers == UNTIL_NEXT else {"range"}
    ordered = sorted(fixes, key=lambda fix: fix.time)
    last = {fix.node: fix.time for fix in ordered}
    trace.names.update(last)
    if reading.covers == UNTIL_NEXT:
        last = dict.fromkeys(last, ordered[-1].time)
    elif early := [node for node, time in last.items() if time < ordered[-1].time]:
        trace.note(
            f"a node has no link after its last row, and that of {quoted(early[0])} comes before "
            f'the end; to keep such nodes where they were, add covers = "{UNTIL_NEXT}".',
            "node-leaves",
        )
    leaving = defaultdict(list)
    for node, time in last.items():
        leaving[time].append(node)
    field = _Field(trace, reading.range)
    for time, now in groupby(ordered, key=lambda fix: fix.time):
        trace.span(time, time)
        field.move(list(now))
        for node in leaving[time]:
            field.remove(node, time)


class _Field:
    """The nodes by square of side `range`, so that only those of adjacent squares are compared."""

    def __init__(self, trace: ContactTrace, reach: Rational) -> None:
        self._trace, self._reach = trace, reach
        self._points: dict[str, Point] = {}
        self._squares: defaultdict[tuple[int, ...], set[str]] = defaultdict(set)
        self._since: defaultdict[str, dict[str, Rational]] = defaultdict(dict)

    def move(self, fixes: list[Fix]) -> None:
        moved = [fix for fix in fixes if self._points.get(fix.node) != fix.point]
        for _, node, point in moved:
            if node in self._points:
                self._squares[self._square(self._points[node])].remove(node)
            self._points[node] = point
            self._squares[self._square(point)].add(node)
        nearby = [self._nearby(fix.point) for fix in moved]
        if sum(len(square) for squares in nearby for square in squares) > MAX_LINKS:
            limit = f"the limit of {MAX_LINKS:,}"
            raise file_error(
                self._trace.name, f"more pairs of nodes are near than {limit}", "limit"
            )
        square_of_reach = self._reach**2
        for (time, node, point), squares in zip(moved, nearby, strict=True):
            near = {
                other
                for square in squares
                for other in square
                if sum((a - b) ** 2 for a, b in zip(point, self._points[other], strict=True))
                <= square_of_reach
            }
            for other in self._since[node].keys() - near:
                self._trace.link((self._part(node, other), time, node, other))
            for other in near - self._since[node].keys() - {node}:
                self._since[node][other] = self._since[other][node] = time

    def remove(self, node: str, time: Rational) -> None:
        self._squares[self._square(self._points.pop(node))].remove(node)
        for other in list(self._since[node]):
            self._trace.link_through((self._part(node, other), time, node, other))

    def _part(self, node: str, other: str) -> Rational:
        del self._since[other][node]
        return self._since[node].pop(other)

    def _square(self, point: Point) -> tuple[int, ...]:
        return tuple(int((value / self._reach).floor()) for value in point)

    def _nearby(self, point: Point) -> list[set[str]]:
        around = product(*((it - 1, it, it + 1) for it in self._square(point)))
        return [self._squares[square] for square in around if square in self._squares]
