"""The law of each node's age, once the start is forgotten.

An age is at most m if what the sources knew m steps ago has arrived. So it is distributed as the
time that news takes to reach the node, when each link makes it wait until it is next up.
"""

import math
import operator
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count
from typing import TYPE_CHECKING

import numpy as np

from verified_dso.auditing.loss.links import Links
from verified_dso.model.errors import LimitError
from verified_dso.model.floats import Floats
from verified_dso.model.work import FOR_A_REMARK, FOR_AN_EXTRA, Meter, Work, in_arrays

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_MOST_TRANSITIONS = 200_000
_SAMPLES = 4000
_LEAST_SAMPLES = 30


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


def _outcomes(
    informed: frozenset[int], strengths: dict[int, float]
) -> list[tuple[frozenset[int], float]]:
    """The informed nodes a step later, each set with its chance."""
    certain = informed | {node for node in strengths if strengths[node] == math.inf}
    outcomes = [(certain, 1.0)]
    for node in strengths.keys() - certain:
        up, down = -math.expm1(-strengths[node]), math.exp(-strengths[node])
        outcomes = [(s, p * down) for s, p in outcomes] + [
            (s | {node}, p * up) for s, p in outcomes
        ]
    return outcomes


class RandomAges:
    """With liars these are the ages if 3f + 1 senders are needed, which no liar can make worse."""

    def __init__(self, links: Links, sources: Collection[int], faults: int = 0) -> None:
        self.links, self.sources, self.needs = links, list(sources), 3 * faults + 1

    @cached_property
    def _chain(self) -> _Chain | None:
        """None where there are delays, bursts, liars or too many sets."""
        from scipy.sparse import csr_array

        links = self.links
        if self.needs > 1 or links.delays.any() or links.has_bursts or not links.is_steady:
            return None
        moves: dict[frozenset[int], list[tuple[frozenset[int], float]]] = {}
        pending, work = [frozenset(self.sources)], 0
        while pending:
            if (informed := pending.pop()) in moves:
                continue
            heard = self._strengths_from(informed)
            unsure = sum(strength < math.inf for strength in heard.values())
            work += sum(len(links.out_of[it]) for it in informed) + 2**unsure + links.nodes // 16
            if work > _MOST_TRANSITIONS:
                return None
            outcomes = _outcomes(informed, heard)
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

    def _strengths_from(self, informed: frozenset[int]) -> dict[int, float]:
        """For each other node that they send to, -log of the chance that it hears none of them."""
        links, heard = self.links, dict[int, float]()
        for place in (place for sender in informed for place in links.out_of[sender]):
            if (node := int(links.receivers[place])) not in informed:
                heard[node] = heard.get(node, 0) + float(links.strengths[place])
        return heard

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
        recovery = links.up_after[0]
        if links.is_steady and all(len(places) <= 1 for places in links.into):
            means = self._arrivals((1 + (1 - links.up) / recovery + links.delays)[None, :])[0]
            return [Estimate(float(mean)) for mean in means]
        a_sample = in_arrays(5 * (4 * len(links) + links.nodes))
        samples = min(_SAMPLES, Meter("sampling the ages", FOR_A_REMARK).rounds(a_sample))
        if samples < _LEAST_SAMPLES:
            raise LimitError(f"{len(links):,} links are too many to sample")
        draws = np.random.default_rng(0)
        if not links.is_steady:
            return [Estimate.of(column) for column in self._spread(draws, samples).T]
        lost = np.maximum(
            draws.standard_exponential((samples, len(links))) - links.strengths, -1e-9
        )
        waits = np.maximum(np.floor(lost / -np.log1p(-recovery.clip(max=1 - 1e-16))) + 2, 1)
        return [Estimate.of(column) for column in self._arrivals(waits + links.delays).T]

    def _spread(self, draws: np.random.Generator, samples: int) -> Floats:
        """By sample and node, the steps that news takes from a phase of the schedule at random."""
        links, meter = self.links, Meter("sampling the ages", FOR_AN_EXTRA)
        scheduled = np.array([links.scheduled(k) for k in range(links.period)])
        phases, up = draws.integers(links.period, size=samples), None
        reachable = np.isfinite(self._arrivals(np.ones((1, len(links))))[0])
        times = np.full((samples, links.nodes), math.inf)
        times[:, self.sources], heard = 0, np.full((samples, len(links)), math.inf)
        for k in count():
            if np.isfinite(times[:, reachable]).all():
                break
            meter.spend(50 + in_arrays(3 * heard.size))
            up = links.drawn(draws, samples, up)
            sends = up & scheduled[(phases + k) % links.period] & (times[:, links.senders] <= k)
            due = k + 1 + links.drawn_delays(draws, samples)
            heard = np.where(sends, np.minimum(heard, due), heard)
            informed = links.by_receiver(np.add, (heard <= k + 1).astype(float), 0) >= self.needs
            times = np.where(informed, np.minimum(times, k + 1), times)
        return times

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
    def step_work(self) -> Work:
        """Of one more term of `tails`."""
        if self._chain is not None:
            return in_arrays(2 * self._chain.moves.nnz)
        links = self.links
        rounds = 1 + int((links.delays - links.least_delays).max(initial=0))
        return rounds * (50 + in_arrays(20 * links.period * len(links)))

    def tails(self, terms: int, growth: float) -> Floats:
        """Lower and upper bounds on growth^m·P(age > m), by phase of the schedule, m and node.

        No node may lie. The bounds are equal for a small steady network or a tree. Otherwise the
        upper one takes a node's best link alone, and the lower one its links as independent, which
        Harris's inequality allows.
        """
        if (chain := self._chain) is not None:
            step, mass = (chain.moves * growth).T.tocsr(), np.eye(1, len(chain.leaving))[0]
            rows = []
            for _ in range(terms):
                rows.append(chain.waiting @ mass)
                mass = step @ mass
            return np.array([[rows], [rows]])
        links, m = self.links, np.arange(terms)
        with np.errstate(divide="ignore"):
            logs = self._log_tails(terms)
        left_at = (np.arange(links.period)[:, None] - m) % links.period
        tails: Floats = np.exp(logs[:, left_at, m] + math.log(growth) * m[:, None])
        alternates = any(map(operator.gt, links.recoveries, links.chances))
        if alternates and any(len(places) > 1 for places in links.into):
            # That inequality needs each loss to make the next one no less likely.
            tails[0] = 0
        return tails

    def _log_tails(self, terms: int) -> Floats:
        """That news has not come after m steps, by end, phase at which it left, m and node."""
        links, phases = self.links, np.arange(self.links.period)
        sends = np.array([links.scheduled(k) for k in range(links.period)])
        # Entry 0 stands for every m below 0.
        logs = np.zeros((2, links.period, terms + 1, links.nodes))
        spread, each_link = links.delays - links.least_delays, np.arange(len(links))
        up, down = np.log(links.up), -links.strengths
        lasting = replace(links, chances=links.recoveries)
        after_down = -lasting.strengths, np.log(lasting.up)
        staying = replace(links, chances=[links.chance_after(p, True) for p in range(len(links))])
        after_up = -staying.strengths, np.log(staying.up)

        def one_more(before: Floats, m: int, extra: int) -> Floats:
            """By the link's state, with the message that is `extra` short of the longest delay."""
            sent = m - links.delays + extra
            is_due = sends[(phases[:, None] + sent - 1) % links.period, each_link]
            arrived = is_due * np.maximum(spread + 1 - extra, 0) / (spread + 1)
            told = logs[:, :, np.maximum(sent, 0).clip(max=m), links.senders]
            # Read backwards, a chain of two states has the same chances.
            was_down, was_up = (
                np.logaddexp(a + before[0], b + before[1]) for a, b in (after_down, after_up)
            )
            heard = np.logaddexp(np.log(arrived) + told, np.log1p(-arrived) + was_up)
            return np.array([was_down, heard])

        surely_arrived = np.zeros((2, 2, links.period, len(links)))
        for m in range(terms):
            latest = surely_arrived = one_more(surely_arrived, m, 0)
            for extra in range(1, int(spread.max(initial=0)) + 1):
                latest = one_more(latest, m, extra)
            waiting = np.logaddexp(down + latest[0], up + latest[1])
            logs[0, :, m + 1] = links.by_receiver(np.add, waiting[0], 0)
            logs[1, :, m + 1] = links.by_receiver(np.minimum, waiting[1], 0)
            logs[:, :, m + 1, self.sources] = -math.inf
        return logs[:, :, 1:]
