"""Sequences of directed graphs. A node is its position in the scenario's list of names."""

from abc import ABC, abstractmethod
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from itertools import compress, count
from typing import Literal

from verified_dso.model.errors import InputError
from verified_dso.model.intervals import ConstantIntervals, Intervals, ListedIntervals
from verified_dso.model.numbers import ONE, ZERO, Rational
from verified_dso.model.seeded import draw

Link = tuple[int, int]
"""(sender, receiver)."""
Graph = frozenset[Link]
Placement = Literal["start", "end", "random"]

NO_LINKS: Graph = frozenset()
_LONGEST_UNROLLED = 100_000


def union(graphs: Iterable[Graph]) -> Graph:
    return NO_LINKS.union(*graphs)


def senders_by_receiver(graph: Graph) -> dict[int, list[int]]:
    """The neighbours of each node that has any, in node order. No node is its own neighbour."""
    senders: dict[int, list[int]] = {}
    for sender, receiver in sorted(graph):
        if sender != receiver:
            senders.setdefault(receiver, []).append(sender)
    return senders


class Network(ABC):
    """Which links are up at each step, and what is known of the steps to come.

    The defaults promise nothing, so a new kind is judged only on the steps that are run. What
    cannot be answered that way is an error that names the kind.
    """

    @abstractmethod
    def links(self, k: int) -> Graph: ...

    @abstractmethod
    def possible_links(self) -> Graph:
        """Every link that is up at some step, or may be."""

    def next_busy(self, k: int) -> int | None:
        """The first step from k on that may have a link."""
        return k

    def links_from(self, k: int) -> Graph | None:
        """Every link that may be up at step k or later. None where the future is not known."""
        return self.possible_links()

    @property
    def repeating(self) -> "Cycle | None":
        """Its prefix and period, if it is given as a schedule that repeats for ever."""
        return None

    def unrolled(self) -> "Network":
        """The same links as a cycle, if they repeat soon enough. Otherwise this network itself."""
        return self

    def lasting_links(self) -> Graph:
        """The links that keep coming, as far as is known."""
        return self.possible_links()

    @property
    def own_intervals(self) -> Intervals | None:
        """The intervals in each of which every possible link is up once, if it has such."""
        return None

    @property
    def busy_at_start(self) -> int | None:
        """The steps at the start of each of those intervals after which no link is up in it."""
        return None

    @property
    def silences(self) -> int | None:
        """The most silences that the links cut one of those intervals into, once they are long."""
        return None

    @property
    def first_wait(self) -> int:
        """The steps that one of those intervals is silent for before the very first link."""
        return 0

    @property
    def recorded_steps(self) -> int | None:
        """The length of a finite trace."""
        return None

    @property
    def is_random(self) -> bool:
        """Whether `links` is one seeded draw from many that the user means."""
        return False

    def reseeded(self, seed: int) -> "Network":
        """Another draw of a random network."""
        return self

    @property
    def is_known_for_ever(self) -> bool:
        return self.repeating is not None or self.own_intervals is not None

    def lacks(self, part: str) -> InputError:
        return InputError(f"network: a network of the kind {type(self).__name__} has no {part}")

    @property
    def listed(self) -> tuple[Graph, ...]:
        """The graphs that it is written with."""
        raise self.lacks("list of graphs")

    def with_listed(self, graphs: Sequence[Graph]) -> "Network":
        """The same network, with these in the places of `listed`."""
        raise self.lacks("list of graphs")

    def with_each_graph(self, change: Callable[[Graph], Graph]) -> "Network":
        return self.with_listed(list(map(cache(change), self.listed)))

    def relinked(self, new: Mapping[Link, Link]) -> "Network":
        """Each link replaced by its entry, and left out if it has none."""
        return self.with_each_graph(lambda g: frozenset(new[link] for link in g if link in new))

    def with_links(self, links: Graph) -> tuple["Network", str]:
        """The network with these links too, and when they are up."""
        return self.with_each_graph(links.union), "at every step"

    def with_chance(self, least: Rational) -> "Network":
        """The network in which each link that may lose a message delivers at least that share."""
        return self


@dataclass(frozen=True)
class Cycle(Network):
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
        prefix, period, busy = len(self.prefix), len(self.graphs), self._busy
        shift = max(k - prefix, 0) // period * period
        if (place := bisect_left(busy, k - shift)) == len(busy):
            place, shift = bisect_left(busy, prefix), shift + period
        return busy[place] + shift if place < len(busy) else None

    def links_from(self, k: int) -> Graph:
        return union(self.prefix[k:] + self.graphs)

    def lasting_links(self) -> Graph:
        return union(self.graphs)

    @property
    def repeating(self) -> "Cycle":
        return self

    @property
    def listed(self) -> tuple[Graph, ...]:
        return self.prefix + self.graphs

    def with_listed(self, graphs: Sequence[Graph]) -> "Cycle":
        return Cycle(tuple(graphs[len(self.prefix) :]), tuple(graphs[: len(self.prefix)]))

    def with_links(self, links: Graph) -> tuple["Cycle", str]:
        graphs = (*self.graphs[:-1], self.graphs[-1] | links)
        return replace(self, graphs=graphs), f"in graph {len(graphs)} of the cycle"


@dataclass(frozen=True)
class Recorded(Network):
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

    def links_from(self, k: int) -> None:
        return None

    @property
    def recorded_steps(self) -> int:
        return len(self.graphs)

    @property
    def listed(self) -> tuple[Graph, ...]:
        return self.graphs

    def with_listed(self, graphs: Sequence[Graph]) -> "Recorded":
        return Recorded(tuple(graphs))


@dataclass(frozen=True)
class Paced(Network):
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

    def unrolled(self) -> Network:
        match self.intervals:
            case ConstantIntervals(end):
                start = 0
            case ListedIntervals(boundaries):
                start, end = boundaries[-2:]
            case _:
                return self
        if self.placement == "random" or end > _LONGEST_UNROLLED:
            return self
        graphs = tuple(map(self.links, range(end)))
        return Cycle(graphs[start:], graphs[:start])

    @property
    def own_intervals(self) -> Intervals:
        return self.intervals

    @property
    def busy_at_start(self) -> int | None:
        return len(self.graphs) if self.placement == "start" else None

    @property
    def silences(self) -> int:
        return len(self._all_links) + 1 if self.placement == "random" else 1

    @property
    def first_wait(self) -> int:
        wait = self.intervals.length_at(0) - len(self.graphs)
        return max(wait, 0) if self.placement == "end" else 0

    @property
    def listed(self) -> tuple[Graph, ...]:
        return self.graphs

    def with_listed(self, graphs: Sequence[Graph]) -> "Paced":
        return replace(self, graphs=tuple(graphs))

    def with_links(self, links: Graph) -> tuple["Paced", str]:
        graphs = (*self.graphs[:-1], links.union(*self.graphs[-1:]))
        return replace(self, graphs=graphs), "once in every interval"

    @cached_property
    def _all_links(self) -> Graph:
        return union(self.graphs)


def require_probability(chance: Rational) -> Rational:
    if not 0 <= chance <= 1:
        raise InputError(f"a probability lies between 0 and 1, not {chance}")
    return chance


@dataclass(frozen=True)
class RandomLinks(Network):
    """At each step of its schedule, a candidate link is up with its own chance, by a seed."""

    candidates: Graph
    probability: Rational
    seed: int = 0
    chances: Mapping[Link, Rational] = field(default_factory=dict, hash=False)
    """The links whose chance is not `probability`."""
    schedule: tuple[Graph, ...] = ()
    """The candidates that send at each step, repeated. If it is empty, they all always do."""
    burst: Rational | None = None
    """The mean length of a link's run of losses. None: each step is drawn on its own."""

    def __post_init__(self) -> None:
        for chance in (self.probability, *self.chances.values()):
            require_probability(chance)
        if len(set(self.schedule)) == 1:
            object.__setattr__(self, "schedule", ())
        if self.burst is not None:
            self._check_burst(self.burst)

    def _check_burst(self, burst: Rational) -> None:
        if burst < 1:
            raise InputError(f"a run of losses lasts at least 1 step, not {burst}")
        rarest = min(filter(None, map(self.chance, self.candidates)), default=ONE)
        if burst < (least := (1 - rarest) / rarest):
            raise InputError(
                f"a link that is up {rarest} of the time has runs of losses with a mean length "
                f"of at least {least}"
            )

    def chance(self, link: Link) -> Rational:
        """That a candidate link is up at a step."""
        return self.chances.get(link, self.probability)

    def chances_after(self, link: Link) -> tuple[Rational, Rational]:
        """That a candidate is up at a step, given that it was down, or up, at the one before.

        This chain moves at every step, whether the link is scheduled then or not.
        """
        chance = self.chance(link)
        if self.burst is None or chance in (0, 1):
            return chance, chance
        return 1 / self.burst, 1 - (1 - chance) / (chance * self.burst)

    def scheduled(self, k: int) -> Graph:
        return self.schedule[k % len(self.schedule)] if self.schedule else self.candidates

    def links(self, k: int) -> Graph:
        if k not in self._drawn:
            # In a burst each step depends on the one before, so they are drawn in order.
            for step in [k] if self.burst is None else range(len(self._drawn), k + 1):
                self._drawn[step] = self._draw(step)
        return self._drawn[k] & self.scheduled(k) if self.schedule else self._drawn[k]

    def _draw(self, k: int) -> Graph:
        odds = self._odds
        if self.burst is not None and k > 0:
            after = ((i, self.chances_after(i)[i in self._drawn[k - 1]]) for i in self.candidates)
            odds = [(link, int(chance.p), int(chance.q)) for link, chance in after]
        return frozenset(
            link for link, up, out_of in odds if draw(out_of, self.seed, k, *link) < up
        )

    def possible_links(self) -> Graph:
        return self.candidates

    def lasting_links(self) -> Graph:
        return frozenset(filter(self.chance, self.candidates))

    def unrolled(self) -> Network:
        if {self.probability, *self.chances.values()} <= {ZERO, ONE}:
            return Cycle(tuple(map(self.links, range(len(self.listed)))))
        return self

    @property
    def is_random(self) -> bool:
        return True

    def reseeded(self, seed: int) -> "RandomLinks":
        return replace(self, seed=seed)

    @property
    def listed(self) -> tuple[Graph, ...]:
        return self.schedule or (self.candidates,)

    def with_listed(self, graphs: Sequence[Graph]) -> "RandomLinks":
        return self._rebuilt(graphs, self.chances)

    def relinked(self, new: Mapping[Link, Link]) -> "RandomLinks":
        graphs = [frozenset(new[link] for link in each if link in new) for each in self.listed]
        return self._rebuilt(graphs, {new[i]: it for i, it in self.chances.items() if i in new})

    def _rebuilt(self, graphs: Sequence[Graph], chances: Mapping[Link, Rational]) -> "RandomLinks":
        candidates = union(graphs)
        kept = {link: chance for link, chance in chances.items() if link in candidates}
        return replace(self, candidates=candidates, chances=kept, schedule=tuple(graphs))

    def with_links(self, links: Graph) -> tuple[Network, str]:
        when = f"at every step, with probability {self.probability}"
        return self.with_each_graph(links.union), when

    def with_chance(self, least: Rational) -> "RandomLinks":
        chances = {link: chance and max(chance, least) for link, chance in self.chances.items()}
        usual = self.probability and max(self.probability, least)
        return replace(self, probability=usual, chances=chances)

    @cached_property
    def _odds(self) -> list[tuple[Link, int, int]]:
        chances = ((link, self.chance(link)) for link in self.candidates)
        return [(link, int(chance.p), int(chance.q)) for link, chance in chances]

    @cached_property
    def _drawn(self) -> dict[int, Graph]:
        return {}


def busy_steps(network: Network, start: int, end: int) -> Iterator[int]:
    """The steps of [start, end), less those that are known to have no link."""
    k = network.next_busy(start)
    while k is not None and k < end:
        yield k
        k = network.next_busy(k + 1)
