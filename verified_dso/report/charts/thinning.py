"""Many nodes and many steps, cut down to what an eye can follow without losing an extreme."""

import math
from collections.abc import Callable, Sequence
from operator import itemgetter
from statistics import median_high

from verified_dso.claims.shown_run import ShownRun
from verified_dso.report.charts.chart import Point, Series
from verified_dso.report.charts.inks import NODE_INKS
from verified_dso.report.charts.measures import Row
from verified_dso.report.charts.names import short_names

_STRETCHES = 500
_UNTHINNED_POINTS = 3 * _STRETCHES


def thinned(points: Sequence[Point]) -> list[Point]:
    """From each stretch of steps: its highest and lowest value, and a visit to either lane."""
    if len(points) <= _UNTHINNED_POINTS:
        return list(points)
    length = math.ceil(len(points) / _STRETCHES)
    kept = {points[0], points[-1]}
    for start in range(0, len(points), length):
        stretch = points[start : start + length]
        finite = [point for point in stretch if math.isfinite(point[1])]
        for group in filter(None, (stretch, finite)):
            kept |= {min(group, key=itemgetter(1)), max(group, key=itemgetter(1))}
    return sorted(kept)


def node_series(
    run: ShownRun, row_at: Callable[[int], Row], nodes: Sequence[int] | None = None
) -> list[Series]:
    """A line for each node; in a large network, for their extremes and their median."""
    regular, marked = run.trace.regular if nodes is None else nodes, run.marked_node
    picks: list[tuple[str, Callable[[Row], float | None]]] = []
    if len(regular) > len(NODE_INKS):
        picks = [
            (f"largest of {len(regular):,} nodes", lambda row: max(row.values())),
            ("median", lambda row: median_high(row.values())),
            ("smallest", lambda row: min(row.values())),
        ]
        regular = [node for node in regular if node == marked]
    names = short_names(run.trace.scenario.nodes)
    picks += [(f"node {names[node]}", _value_of(node)) for node in regular]
    lines: list[list[Point]] = [[] for _ in picks]
    for k in range(run.trace.steps + 1):
        if row := row_at(k):
            for line, (_, pick) in zip(lines, picks, strict=True):
                if (value := pick(row)) is not None:
                    line.append((k, value))
    return [
        Series(label, ink, thinned(line))
        for (label, _), ink, line in zip(picks, NODE_INKS, lines, strict=False)
        if line
    ]


def _value_of(node: int) -> Callable[[Row], float | None]:
    return lambda row: row.get(node)


def thinning_notes(run: ShownRun, nodes: Sequence[int] | None = None) -> list[str]:
    count, notes = (
        len(run.trace.regular if nodes is None else nodes),
        step_notes(run.trace.steps + 1),
    )
    if count > len(NODE_INKS):
        which = "regular nodes" if nodes is None else "nodes of the target"
        notes.append(f"The lines summarise all {count:,} {which} at each step.")
    return notes


def step_notes(points: int) -> list[str]:
    if points <= _UNTHINNED_POINTS:
        return []
    length = math.ceil(points / _STRETCHES)
    return [f"Thinned: of every {length:,} steps a line keeps its highest and lowest value."]
