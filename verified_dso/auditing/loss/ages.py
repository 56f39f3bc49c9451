"""The law of each node's age, once the start is forgotten.

An age is at most m if what the sources knew m steps ago has arrived. So it is distributed as the
time that news takes to reach the node, when each link makes it wait a geometric number of steps.
"""

import math
from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from verified_dso.auditing.loss.links import Links
from verified_dso.model.errors import LimitError
from verified_dso.model.floats import Floats

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_MOST_TRANSITIONS = 200_000
_SAMPLES = 4000
_LEAST_SAMPLES = 30
_SAMPLING_WORK = 20_000_000


@dataclass(frozen=True)
class Estimate:
    value: float
    margin: float | None = None
    """Half the width of a 95% interval, if it was sampled. None: exact, to a double's digits."""

    @staticmethod
    def of(samples: Floats) -> "Estimate":
        if not np.isfinite(samples).all():
            return Estimate(math.inf)
        return Estimate(float(samples.mean()), 2 * float(samples.std(ddof=1)) / len(samples) ** 0.5)


@dataclass(frozen=True)
class _Chain:
    """The set of informed nodes as a Markov chain. It only grows, and so do the states' numbers."""

    moves: "csr_array"
    leaving: Floats
    """The chance that a state changes."""
    waiting: "csr_array"
    """Nodes by states: 1 where the node is not informed."""


class Ages:
    """With liars these are the ages if 3f + 1 senders are needed, which no liar can make worse."""

    def __init__(self, links: Links, sources: Collection[int], faults: int = 0) -> None:
        self.links, self.sources, self.needs = links, list(sources), 3 * faults + 1

    @cached_property
    def _chain(self) -> _Chain | None:
        """None where there are delays, liars or too many sets."""
        from scipy.sparse import csr_array

        links = self.links
        if self.needs > 1 or links.delays.any():
            return None
        moves: dict[frozenset[int], list[tuple[frozenset[int], float]]] = {}
        pending, work = [frozenset(self.sources)], 0
        while pending:
            if (informed := pending.pop()) in moves:
                continue
            heard: dict[int, float] = {}
            for place in (place for sender in informed for place in links.out_of[sender]):
                work += 1
                if (node := int(links.receivers[place])) not in informed:
                    heard[node] = heard.get(node, 0) + float(links.strengths[place])
            certain = informed | {node for node in heard if heard[node] == math.inf}
            work += 2 ** len(heard.keys() - certain) + links.nodes // 16
            if work > _MOST_TRANSITIONS:
                return None
            outcomes = [(certain, 1.0)]
            for node in heard.keys() - certain:
                up, down = -math.expm1(-heard[node]), math.exp(-heard[node])
                outcomes = [(s, p * down) for s, p in outcomes] + [
                    (s | {node}, p * up) for s, p in outcomes
                ]
            moves[informed] = outcomes
            pending += [state for state, _ in outcomes]
        number = {state: place for place, state in enumerate(sorted(moves, key=len))}
        entries = [(p, number[a], number[b]) for a in number for b, p in moves[a]]
        chances, rows, columns = zip(*entries, strict=True)
        leaving = [sum(p for after, p in moves[state] if after != state) for state in number]
        waiting = [[node not in state for state in number] for node in range(links.nodes)]
        return _Chain(
            csr_array((chances, (rows, columns)), shape=(len(number),) * 2),
            np.array(leaving, dtype=float),
            csr_array(np.array(waiting, dtype=float)),
        )

    def means(self) -> list[Estimate]:
        """By node. Exact for a small network or a tree, and otherwise sampled."""
        links = self.links
        if (chain := self._chain) is not None:
            moves, entered = chain.moves, np.zeros(len(chain.leaving))
            entered[0], stay = 1, np.full(len(entered), math.inf)
            for state in np.flatnonzero(chain.leaving):
                stay[state] = entered[state] / chain.leaving[state]
                row = slice(moves.indptr[state], moves.indptr[state + 1])
                entered[moves.indices[row]] += stay[state] * moves.data[row]
            return [Estimate(float(mean)) for mean in chain.waiting @ stay]
        if all(len(places) <= 1 for places in links.into):
            means = self._arrivals((1 / links.up + links.delays)[None, :])[0]
            return [Estimate(float(mean)) for mean in means]
        samples = min(_SAMPLES, _SAMPLING_WORK // (4 * len(links) + links.nodes))
        if samples < _LEAST_SAMPLES:
            raise LimitError(f"{len(links):,} links are too many to sample")
        draws = np.random.default_rng(0).standard_exponential((samples, len(links)))
        arrivals = self._arrivals(np.floor(draws / links.strengths) + 1 + links.delays)
        return [Estimate.of(column) for column in arrivals.T]

    def _arrivals(self, waits: Floats) -> Floats:
        """For each row of waits on the links, when each node has heard enough informed senders."""
        links = self.links
        times = np.full((len(waits), links.nodes), math.inf)
        times[:, self.sources] = 0
        changed = self.sources
        while changed:
            listening = {int(links.receivers[p]) for node in changed for p in links.out_of[node]}
            changed = []
            for node in sorted(listening.difference(self.sources)):
                if len(places := links.into[node]) >= self.needs:
                    offers = times[:, links.senders[places]] + waits[:, places]
                    time = np.partition(offers, self.needs - 1, axis=1)[:, self.needs - 1]
                    if (time < times[:, node]).any():
                        times[:, node] = time
                        changed.append(node)
        return times

    @property
    def step_work(self) -> int:
        return len(self.links) if self._chain is None else self._chain.moves.nnz

    def tails(self, count: int, growth: float) -> tuple[Floats, Floats]:
        """Lower and upper bounds on growth^m·P(age > m), by m and node. Without liars only.

        They are equal for a small network or a tree. Otherwise the upper one takes a node's best
        link alone, and the lower one its links as independent, which Harris's inequality allows.
        """
        links = self.links
        if (chain := self._chain) is not None:
            step, mass = (chain.moves * growth).T.tocsr(), np.eye(1, len(chain.leaving))[0]
            rows = []
            for _ in range(count):
                rows.append(chain.waiting @ mass)
                mass = step @ mass
            return np.array(rows), np.array(rows)
        logs, waiting = np.zeros((2, count + 1, links.nodes)), np.zeros((2, len(links)))
        up = np.log(links.up)
        for m in range(count):
            # Row 0 stands for every m below 0.
            sent = logs[:, np.maximum(m - links.delays, 0), links.senders]
            waiting = np.logaddexp(up + sent, waiting - links.strengths)
            logs[0, m + 1] = links.by_receiver(np.add, waiting[0], 0)
            logs[1, m + 1] = links.by_receiver(np.minimum, waiting[1], 0)
            logs[:, m + 1, self.sources] = -math.inf
        low, high = np.exp(logs[:, 1:] + math.log(growth) * np.arange(count)[:, None])
        return low, high
