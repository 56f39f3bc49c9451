"""The set of nodes that is likeliest to hear nothing new about a sub-state in a period.

The chance that a node's age exceeds m falls like the m-th power of the loss of the worst cut
between it and the sources. That cut is a minimum cut on -log of the links' losses.
"""

import heapq
from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from math import prod

import numpy as np

from verified_dso.auditing.loss.links import Links
from verified_dso.model.balls import Ball, upper_end
from verified_dso.model.numbers import ONE, ZERO, Rational
from verified_dso.model.work import FOR_A_VERDICT, Meter

# SciPy's flows are 32-bit integers.
_ALL_CAPACITY = 2**29
_CERTAIN = 2**30


@dataclass(frozen=True)
class Cut:
    nodes: frozenset[int]
    loss: Rational
    """The exact chance that it stays cut off for one more period."""


@dataclass(frozen=True)
class Cuts:
    """For each node that is no source, bounds on the loss of the worst cut that holds it."""

    found: dict[int, Cut]
    at_most: dict[int, Rational]

    @property
    def worst(self) -> Cut:
        cuts = (cut for cut in self.found.values() if cut.loss)
        return max(
            cuts, key=lambda cut: (cut.loss, -len(cut.nodes)), default=Cut(frozenset(), ZERO)
        )


def find_cuts(links: Links, sources: Collection[int], faults: int) -> Cuts:
    """With liars, a node moves on only when it has heard 2f + 1 regular senders."""
    followers = [node for node in range(links.nodes) if node not in sources]
    found = {
        node: Cut(frozenset({node}), _loss(links, links.into[node], 3 * faults))
        for node in followers
    }
    at_most, stuck = _greedy(links, sources, faults)
    cuts = [] if stuck is None else [stuck]
    meter = Meter("finding the worst cuts", FOR_A_VERDICT / 2)
    if not faults and meter.affords(len(followers) * (len(links) + 1000)):
        flows = _Flows(links, sources)
        for node in (node for node in followers if at_most[node] > found[node].loss):
            cut, bound = flows.cut_off(node)
            at_most[node] = min(at_most[node], bound)
            cuts.append(cut)
    for cut in cuts:
        found |= {node: cut for node in cut.nodes if cut.loss > found[node].loss}
    return Cuts(found, at_most)


def _loss(links: Links, places: Iterable[int], spared: int) -> Rational:
    """That all these links are down, but for so many of the best."""
    chances = sorted((links.chances[place] for place in places), reverse=True)[spared:]
    return prod(((1 - chance) ** times for chance, times in Counter(chances).items()), start=ONE)


def _entering(links: Links, node: int, silent: Collection[int]) -> list[int]:
    return [place for place in links.into[node] if int(links.senders[place]) not in silent]


def _greedy(
    links: Links, sources: Collection[int], faults: int
) -> tuple[dict[int, Rational], Cut | None]:
    """Inform the best connected node next. No cut loses more than its first node did then.

    Also returns the nodes that were left when that loss was largest.
    """
    left = set(range(links.nodes)) - set(sources)
    best: dict[int, list[float]] = {node: [] for node in left}
    strength = dict.fromkeys(left, 0.0)
    queue = [(-0.0, node) for node in sorted(left)]

    def inform(sender: int) -> None:
        for place in links.out_of[sender]:
            if (node := int(links.receivers[place])) in left:
                heapq.heappush(best[node], float(links.strengths[place]))
                if len(best[node]) > 3 * faults:
                    strength[node] += heapq.heappop(best[node])
                    heapq.heappush(queue, (-strength[node], node))

    for source in sources:
        inform(source)
    at_most: dict[int, Rational] = {}
    largest, hardest = ZERO, 0
    while left:
        if (node := heapq.heappop(queue)[1]) in left:
            if (loss := _loss(links, _entering(links, node, left), 3 * faults)) > largest:
                largest, hardest = loss, len(at_most)
            at_most[node] = largest
            left.remove(node)
            inform(node)
    if not largest:
        return at_most, None
    stuck = list(at_most)[hardest:]
    ranked = sorted(_entering(links, stuck[0], set(stuck)), key=links.chances.__getitem__)
    silent = {*stuck, *(int(links.senders[place]) for place in ranked[::-1][:faults])}
    losses = (_loss(links, _entering(links, node, silent), 2 * faults) for node in stuck)
    return at_most, Cut(frozenset(stuck), prod(losses, start=ONE))


class _Flows:
    """Capacities are rounded down, so a flow proves that no cut loses more than it says."""

    def __init__(self, links: Links, sources: Collection[int]) -> None:
        from scipy.sparse import csr_array

        self.links, self.root = links, links.nodes
        finite = np.isfinite(links.strengths)
        self.scale = _ALL_CAPACITY / max(float(links.strengths[finite].sum()), 1e-200)
        rounded = np.maximum(np.floor(links.strengths * self.scale) - 1, 0)
        capacities = [*np.where(finite, rounded, _CERTAIN), *[_CERTAIN] * len(sources)]
        ends = [*links.senders, *[self.root] * len(sources)], [*links.receivers, *sources]
        self.capacities = csr_array(
            (np.array(capacities, dtype=np.int32), np.array(ends, dtype=np.int32)),
            shape=(self.root + 1,) * 2,
        )

    def cut_off(self, node: int) -> tuple[Cut, Rational]:
        """A worst cut that holds the node, and a bound on the loss of all that do."""
        from scipy.sparse.csgraph import breadth_first_order, maximum_flow

        flow = maximum_flow(self.capacities, self.root, node)
        spare = (self.capacities - flow.flow).T > 0
        nodes = frozenset(breadth_first_order(spare, node, return_predecessors=False).tolist())
        entering = [place for each in nodes for place in _entering(self.links, each, nodes)]
        bound = upper_end((-Ball(int(flow.flow_value)) / Ball(self.scale)).exp())
        return Cut(nodes, _loss(self.links, entering, 0)), bound
