"""The part of a large run that the step-by-step view shows: what is near the witness."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, islice

from verified_dso.claims.hull import Hulls
from verified_dso.claims.shown_run import ShownRun
from verified_dso.model.numbers import ZERO, from_float
from verified_dso.observers.resilient import Memory

MOST_NODES = 16
MOST_BLOCKS = 6
MOST_COORDINATES = 6
_STEPS_OF_ANCESTRY = 40


@dataclass(frozen=True)
class Focus:
    k: int
    node: int
    block: int
    """The view opens on these three."""
    nodes: list[int]
    coordinates: dict[int, list[int]]
    """For each block shown, the positions shown within it."""


def focus_of(run: ShownRun) -> Focus:
    trace = run.trace
    spans = trace.design.coordinates.spans
    k = min(1, trace.steps) if run.marked_step is None else run.marked_step
    block = run.marked_substate
    if block is None or block >= len(spans):
        block = _telling_block(run, k)
    node = run.marked_node
    if node is None or node not in trace.regular:
        node = _first_listener(run, k, block)
    nodes = chain(_nearest(run, k, node, block), range(len(trace.scenario.nodes)))
    coordinates = {
        j: _first(MOST_COORDINATES, chain(_telling(run, k, node, j), range(len(spans[j]))))
        for j in _first(MOST_BLOCKS, [block, *range(len(spans))])
    }
    return Focus(k, node, block, _first(MOST_NODES, nodes), coordinates)


def _first(count: int, candidates: Iterable[int]) -> list[int]:
    chosen: set[int] = set()
    for candidate in candidates:
        chosen.add(candidate)
        if len(chosen) == count:
            break
    return sorted(chosen)


def _telling_block(run: ShownRun, k: int) -> int:
    """Where the witness names no sub-state: the one in which its node errs most."""
    trace, node = run.trace, run.marked_node
    if node is None:
        return 0
    beliefs, truth = trace.states[k][node].beliefs, trace.plant[k]
    return max(range(len(truth)), key=lambda j: (beliefs[j].estimate - truth[j]).norm())


def _sources(run: ShownRun, block: int) -> tuple[int, ...]:
    substates = run.trace.design.coordinates.substates
    return substates[block].sources if block < len(substates) else ()


def _first_listener(run: ShownRun, k: int, block: int) -> int:
    """A node with something to show: best of all, a follower that hears a source."""
    trace, sources = run.trace, set(_sources(run, block))
    heard = trace.senders(k - 1) if k else {}
    return min(
        trace.living(k) or trace.regular,
        key=lambda i: (i in sources, sources.isdisjoint(heard.get(i, ())), i not in heard),
    )


def _nearest(run: ShownRun, k: int, node: int, block: int) -> Iterator[int]:
    """The node, some sources and liars, and then whoever could have reached it, latest first."""
    trace = run.trace
    yield node
    yield from trace.senders(k - 1).get(node, [])[: MOST_NODES // 2] if k else []
    yield from _sources(run, block)[: MOST_NODES // 4]
    yield from sorted(trace.scenario.adversary.nodes)[: MOST_NODES // 8]
    reached = {node}
    for step in islice(range(k - 1, -1, -1), _STEPS_OF_ANCESTRY):
        links = trace.scenario.heard(step)
        earlier = sorted({sender for sender, receiver in links if receiver in reached})
        yield from earlier
        reached.update(earlier)
    # Early in a run there is little past, so follow the information onward.
    for step in islice(range(k, trace.steps), _STEPS_OF_ANCESTRY):
        links = trace.scenario.heard(step)
        later = sorted({receiver for sender, receiver in links if sender in reached})
        yield from later
        reached.update(later)


def _telling(run: ShownRun, k: int, node: int, j: int) -> Iterator[int]:
    """The coordinates that must not be cut: outside the hull, or with the largest errors."""
    trace = run.trace
    belief, span = trace.states[k][node].beliefs[j], trace.design.coordinates.spans[j]
    if run.witness is None or len(span) <= MOST_COORDINATES:
        return
    if run.departure and run.departure.coordinate is not None and j == run.marked_substate:
        yield run.departure.coordinate
    held = belief.estimate.entries()
    if (k, node) in run.replies:
        replied = run.replies[k, node][1][span.start : span.stop]
        gaps = [
            abs(from_float(x) - own) if math.isfinite(x) else None
            for x, own in zip(replied, held, strict=False)
        ]
        yield from (i for i, gap in enumerate(gaps) if gap is None)
        yield max(range(len(gaps)), key=lambda i: gaps[i] or ZERO, default=0)
    if isinstance(belief, Memory) and belief.age and _sources(run, j):
        box = Hulls(trace, j).allowed(k, belief.age)
        if box is not None:
            low, high = (corner.entries() for corner in box)
            yield from (i for i, value in enumerate(held) if not low[i] <= value <= high[i])
    errors = (belief.estimate - trace.plant[k][j]).entries()
    yield max(range(len(span)), key=lambda i: abs(errors[i]))
