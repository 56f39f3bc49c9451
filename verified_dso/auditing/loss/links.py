"""Links that lose or delay messages at random, as arrays."""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from verified_dso.model.errors import LimitError
from verified_dso.model.floats import Floats
from verified_dso.model.network import Cycle, Link, Network, RandomLinks
from verified_dso.model.numbers import ONE, Rational, log10, to_float
from verified_dso.model.scenario import Scenario

Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]


def _as_lossy(network: Network) -> tuple[Cycle, RandomLinks]:
    """When each link sends, and how its messages are lost."""
    if isinstance(network, RandomLinks):
        return Cycle(network.listed), network
    if network.repeating is None:
        raise LimitError("draws are followed only on a schedule that repeats")
    return network.repeating, RandomLinks(network.possible_links(), ONE)


def never_lost(network: Network) -> Cycle | None:
    """The schedule without every link that can be lost. None if those cannot all stay down."""
    timetable, lossy = _as_lossy(network)
    sure = frozenset(link for link in lossy.candidates if lossy.chance(link) == 1)
    if any(lossy.chances_after(link)[0] == 1 for link in lossy.candidates - sure):
        return None
    return Cycle(tuple(graph & sure for graph in timetable.graphs))


@dataclass(frozen=True)
class Links:
    """Those that can be up, by receiver and then by sender."""

    nodes: int
    senders: Integers
    receivers: Integers
    least_delays: Integers
    delays: Integers
    """The longest."""
    chances: list[Rational]
    recoveries: list[Rational]
    """The chance to be up after a step of being down."""
    timetable: Cycle
    """When each link sends."""

    @staticmethod
    def of(scenario: Scenario, network: Network, without: Collection[int] = ()) -> "Links":
        timetable, lossy = _as_lossy(network)
        usable = (
            (a, b)
            for a, b in lossy.candidates
            if a != b and lossy.chance((a, b)) and a not in without and b not in without
        )
        links = sorted(usable, key=lambda link: link[::-1])
        columns = [(*it, scenario.delay_range(it)[0], scenario.delay_of(it)) for it in links]
        senders, receivers, least, most = np.array(columns, dtype=np.int64).reshape(-1, 4).T
        chances = [lossy.chance(link) for link in links]
        recoveries = [lossy.chances_after(link)[0] for link in links]
        nodes = len(scenario.nodes)
        return Links(nodes, senders, receivers, least, most, chances, recoveries, timetable)

    @cached_property
    def pairs(self) -> list[Link]:
        return list(zip(self.senders.tolist(), self.receivers.tolist(), strict=True))

    @property
    def period(self) -> int:
        return len(self.timetable.graphs)

    @cached_property
    def has_bursts(self) -> bool:
        return self.recoveries != self.chances

    @cached_property
    def is_steady(self) -> bool:
        """Whether each link sends at every step, with a delay of its own that never changes."""
        return len(self.timetable.listed) == 1 and bool((self.least_delays == self.delays).all())

    def scheduled(self, k: int) -> Flags:
        graph = self.timetable.links(k)
        return np.array([link in graph for link in self.pairs], dtype=bool)

    def chance_after(self, place: int, was_up: bool | None) -> Rational:
        """That a link is up, given the step before. None: nothing is known of that."""
        chance, recovery = self.chances[place], self.recoveries[place]
        if was_up is None:
            return chance
        return 1 - (1 - chance) * recovery / chance if was_up else recovery

    @cached_property
    def up_after(self) -> Floats:
        """Those chances after a step down, and after a step up."""
        places = range(len(self))
        return np.array(
            [[to_float(self.chance_after(p, up)) for p in places] for up in (False, True)]
        )

    def drawn(self, draws: np.random.Generator, runs: int, before: Flags | None) -> Flags:
        """By run and link: whether it is up at the next step."""
        chances = self.up
        if before is not None and self.has_bursts:
            chances = np.where(before, self.up_after[1], self.up_after[0])
        return draws.random((runs, len(self))) < chances

    def drawn_delays(self, draws: np.random.Generator, runs: int) -> Integers:
        if (self.least_delays == self.delays).all():
            return self.delays[None, :]
        return draws.integers(self.least_delays, self.delays + 1, (runs, len(self)))

    def per_period(self) -> "Links":
        """With the chance that a link which has been silent for a period delivers in the next."""
        if self.period == 1:
            return replace(self, chances=self.recoveries)
        phases: dict[Link, list[int]] = {link: [] for link in self.pairs}
        for phase, graph in enumerate(self.timetable.graphs):
            for link in graph & phases.keys():
                phases[link].append(phase)
        chances = []
        for sends, up, recovery in zip(phases.values(), self.chances, self.recoveries, strict=True):
            gaps = (b - a for a, b in pairwise([*sends, sends[0] + self.period]))
            stays_down = (1 - up + up * (1 - recovery / up) ** gap for gap in gaps)
            chances.append(1 - math.prod(stays_down, start=ONE))
        return replace(self, chances=chances, recoveries=chances)

    def __len__(self) -> int:
        return len(self.chances)

    @cached_property
    def up(self) -> Floats:
        return np.array([to_float(chance) for chance in self.chances])

    @cached_property
    def strengths(self) -> Floats:
        """-log of each link's loss. They add up where losses multiply."""
        known = {chance: _strength(chance) for chance in set(self.chances)}
        return np.array([known[chance] for chance in self.chances])

    @cached_property
    def into(self) -> list[range]:
        """By node, the places of its incoming links."""
        ends = np.searchsorted(self.receivers, range(self.nodes + 1)).tolist()
        return list(map(range, ends, ends[1:]))

    @cached_property
    def out_of(self) -> list[list[int]]:
        places: list[list[int]] = [[] for _ in range(self.nodes)]
        for place, sender in enumerate(self.senders.tolist()):
            places[sender].append(place)
        return places

    def by_receiver(self, combine: np.ufunc, values: Floats, alone: float) -> Floats:
        """Along the last axis. A node without links gets `alone`."""
        listening, starts = np.unique(self.receivers, return_index=True)
        combined = np.full((*values.shape[:-1], self.nodes), alone, dtype=float)
        if len(self):
            combined[..., listening] = combine.reduceat(values, starts, axis=-1)
        return combined


def _strength(chance: Rational) -> float:
    if 2 * chance < 1:
        return -math.log1p(-to_float(chance))
    return -log10(1 - chance) * math.log(10)
