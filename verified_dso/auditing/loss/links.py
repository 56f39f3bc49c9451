"""Random links as arrays."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from verified_dso.model.floats import Floats
from verified_dso.model.network import RandomLinks
from verified_dso.model.numbers import Rational, log10, to_float
from verified_dso.model.scenario import Scenario

Integers = NDArray[np.int64]


@dataclass(frozen=True)
class Links:
    """Those that can be up, by receiver and then by sender."""

    nodes: int
    senders: Integers
    receivers: Integers
    delays: Integers
    chances: list[Rational]

    @staticmethod
    def of(scenario: Scenario, network: RandomLinks) -> "Links":
        usable = (
            link for link in network.candidates if link[0] != link[1] and network.chance(link)
        )
        links = sorted(usable, key=lambda link: link[::-1])
        columns = [(*link, scenario.delay_of(link)) for link in links]
        senders, receivers, delays = np.array(columns, dtype=np.int64).reshape(-1, 3).T
        chances = [network.chance(link) for link in links]
        return Links(len(scenario.nodes), senders, receivers, delays, chances)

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
