"""Graph sequences of every family: first how their intervals go, then their links."""

from dataclasses import dataclass, replace
from itertools import accumulate
from typing import get_args

from verified_dso.cases.drawing.choices import Chooser
from verified_dso.cases.drawing.links import Wiring, draw_windows
from verified_dso.cases.drawing.plants import numbers
from verified_dso.cases.space import Space
from verified_dso.model.intervals import (
    ConstantIntervals,
    GeometricIntervals,
    Intervals,
    LinearIntervals,
    ListedIntervals,
    SqrtIntervals,
)
from verified_dso.model.network import (
    Cycle,
    Network,
    Paced,
    Placement,
    RandomLinks,
    Recorded,
    union,
)
from verified_dso.model.numbers import Rational

_CYCLES = ("cycle",) * 3
_BOUNDED = (*_CYCLES * 3, "constant", "listed", "recorded", "random")
_GROWING = ("sqrt", "linear", "geometric")
_FAMILIES_TO_BREAK = {
    "slow-growth": ("geometric", "fast linear"),
    "monotone-intervals": ("listed",),
    "no-disturbance": ("sqrt", "linear"),
}


@dataclass(frozen=True)
class Timing:
    family: str
    intervals: Intervals


def families(space: Space) -> tuple[str, ...]:
    if space.window is not None or not space.scheme.keeps_ages:
        return _CYCLES
    if space.dropped is not None:
        return _FAMILIES_TO_BREAK.get(space.dropped.assumption, (*_CYCLES, "constant"))
    if space.held is not None:
        # The user's gains were not made for intervals that grow.
        return _BOUNDED
    return _BOUNDED + _GROWING


def draw_timing(choose: Chooser, space: Space, family: str, nodes: int) -> Timing:
    intervals: Intervals
    if family == "sqrt":
        intervals = SqrtIntervals()
    elif family == "linear":
        intervals = LinearIntervals(Rational(1, nodes * choose.among((4, 3))), 1 + choose.below(2))
    elif family == "fast linear":
        intervals = LinearIntervals(choose.among(numbers("1 1/2 2")), 1 + choose.below(2))
    elif family == "geometric":
        intervals = GeometricIntervals(choose.among(numbers("2 3/2 3")))
    elif family == "listed":
        lengths = [2 + choose.below(3), 1, *choose.several((1, 2, 3), 1 + choose.below(4))]
        intervals = ListedIntervals((0, *accumulate(lengths)))
    else:
        intervals = ConstantIntervals(space.window or choose.among((1, 2, 2, 3)))
    return Timing(family, intervals)


def draw_network(choose: Chooser, timing: Timing, wiring: Wiring, steps: int) -> Network:
    """A recorded network covers `steps`; the others never end."""
    length = timing.intervals.length_at(0)
    if timing.family == "cycle":
        # Nodes that are cut off may have heard something first.
        prefix = draw_windows(choose, replace(wiring, cut_off=frozenset()), length, 1)
        graphs = draw_windows(choose, wiring, length, 1 + choose.below(4))
        return Cycle(graphs, prefix if not wiring.bare and choose.one_in(3) else ())
    if timing.family == "recorded":
        graphs = draw_windows(choose, wiring, length, 2 + choose.below(4))
        return Recorded(graphs * (steps // len(graphs) + 1))
    graphs = draw_windows(choose, wiring, 1 + choose.below(2), 1)
    if timing.family == "random":
        return RandomLinks(union(graphs), choose.among(numbers("3/4 1/2")), choose.below(1000))
    placement = choose.among(get_args(Placement))
    seed = choose.below(1000) if placement == "random" else 0
    return Paced(graphs, timing.intervals, placement, seed)
