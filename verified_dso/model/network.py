"""Sequences of directed graphs. A node is its position in the scenario's list of names."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import compress, count
from typing import Literal

from verified_dso.model.errors import InputError
from verified_dso.model.intervals import Intervals
from verified_dso.model.numbers import Rational
from verified_dso.model.seeded import draw

Link = tuple[int, int]
"""(sender, receiver)."""
Graph = frozenset[Link]
Placement = Literal["start", "end", "random"]

NO_LINKS: Graph = frozenset()


def union(graphs: Iterable[Graph]) -> Graph:
    return NO_LINKS.union(*graphs)


def senders_by_receiver(graph: Graph) -> dict[int, list[int]]:
    """The neighbours of each node that has any, in node order. No node is its own neighbour."""
    senders: dict[int, list[int]] = {}
    for sender, receiver in sorted(graph):
        if sender != receiver:
            senders.setdefault(receiver, []).append(sender)
    return senders


@dataclass(frozen=True)
class Cycle:
    """The prefix once, then the graphs again and again."""

    graphs: tuple[Graph, ...]
    prefix: tuple[Graph, ...] = ()

    def __post_init__(self) -> None:
        if not self.graphs:
            raise InputError("a cycle needs at least one graph; write [[]] for no links")

    def links(self, k: int) -> Graph:
        if k < len(self.prefix):
            return self.prefix[k]
        return self.graphs[(k - len(self.prefix)) % len(self.graphs)]

    def possible_links(self) -> Graph:
        return union(self.prefix + self.graphs)

    @cached_property
    def _busy(self) -> list[int]:
        return list(compress(count(), self.prefix + self.graphs))

    def next_busy(self, k: int) -> int | None:
        """The first step from k on that may have a link. Every network has this."""
        prefix, period, busy = len(self.prefix), len(self.graphs), self._busy
        shift = max(k - prefix, 0) // period * period
        if (place := bisect_left(busy, k - shift)) == len(busy):
            place, shift = bisect_left(busy, prefix), shift + period
        return busy[place] + shift if place < len(busy) else None


@dataclass(frozen=True)
class Recorded:
    """A finite trace. Nothing is known after it, and a longer run has no links there."""

    graphs: tuple[Graph, ...]

    def links(self, k: int) -> Graph:
        return self.graphs[k] if k < len(self.graphs) else NO_LINKS

    def possible_links(self) -> Graph:
        return union(map(self.links, self._busy))

    @cached_property
    def _busy(self) -> list[int]:
        return list(compress(count(), self.graphs))

    def next_busy(self, k: int) -> int | None:
        place = bisect_left(self._busy, k)
        return self._busy[place] if place < len(self._busy) else None


@dataclass(frozen=True)
class Paced:
    """The graphs once in every interval, and silence for the rest of it.

    They come in order at the interval's start or end, and those that do not fit share a step.
    With random placement each link comes at a seeded step of its own.
    """

    graphs: tuple[Graph, ...]
    intervals: Intervals
    placement: Placement = "start"
    seed: int = 0

    def links(self, k: int) -> Graph:
        q = self.intervals.index(k)
        offset, length = k - self.intervals.boundary(q), self.intervals.length_at(k)
        if self.placement == "random":
            return frozenset(
                link for link in self._all_links if draw(length, self.seed, q, *link) == offset
            )
        graphs = self.graphs
        if self.placement == "end":
            graphs, offset = graphs[::-1], length - 1 - offset
        return union(graphs[offset:] if offset == length - 1 else graphs[offset : offset + 1])

    def possible_links(self) -> Graph:
        return self._all_links

    def next_busy(self, k: int) -> int:
        return k

    @cached_property
    def _all_links(self) -> Graph:
        return union(self.graphs)


def require_probability(chance: Rational) -> Rational:
    if not 0 <= chance <= 1:
        raise InputError(f"a probability lies between 0 and 1, not {chance}")
    return chance


@dataclass(frozen=True)
class RandomLinks:
    """Each candidate link is up at each step with its own chance, by a seed."""

    candidates: Graph
    probability: Rational
    seed: int = 0
    chances: Mapping[Link, Rational] = field(default_factory=dict, hash=False)
    """The links whose chance is not `probability`."""

    def __post_init__(self) -> None:
        for chance in (self.probability, *self.chances.values()):
            require_probability(chance)

    def chance(self, link: Link) -> Rational:
        """That a candidate link is up at a step."""
        return self.chances.get(link, self.probability)

    def links(self, k: int) -> Graph:
        if k not in self._drawn:
            self._drawn[k] = frozenset(
                link for link, up, out_of in self._odds if draw(out_of, self.seed, k, *link) < up
            )
        return self._drawn[k]

    def possible_links(self) -> Graph:
        return self.candidates

    def next_busy(self, k: int) -> int:
        return k

    @cached_property
    def _odds(self) -> list[tuple[Link, int, int]]:
        chances = ((link, self.chance(link)) for link in self.candidates)
        return [(link, int(chance.p), int(chance.q)) for link, chance in chances]

    @cached_property
    def _drawn(self) -> dict[int, Graph]:
        return {}


Network = Cycle | Recorded | Paced | RandomLinks


def busy_steps(network: Network, start: int, end: int) -> Iterator[int]:
    """The steps of [start, end), less those that are known to have no link."""
    k = network.next_busy(start)
    while k is not None and k < end:
        yield k
        k = network.next_busy(k + 1)
