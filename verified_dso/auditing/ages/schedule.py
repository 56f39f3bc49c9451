"""Ages and deadlines on this very schedule, for every start and every placement of the liars."""

from collections.abc import Container
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from math import comb

from verified_dso.auditing.ages.dates import NEVER, Dates, Spreading, follow
from verified_dso.claims.setting import Setting
from verified_dso.model.matrices import is_zero
from verified_dso.model.network import Network
from verified_dso.model.work import FOR_A_REMARK, FOR_A_VERDICT


@dataclass(frozen=True)
class _Worst:
    """One set of sources, against any liars."""

    dates: list[Dates]
    """Whatever the liars do, the real dates are no earlier than those of one of these."""
    attained: int | None
    """An age that silent liars reach, if each placement was followed."""


class Schedule:
    """The network must be rooted, or robust. `horizon` counts only where it is no cycle."""

    def __init__(self, setting: Setting, network: Network, horizon: int) -> None:
        self._setting, self._network, self._steps = setting, network, horizon
        self.horizon = horizon if network.repeating is None else None
        by_substate = [frozenset(s.sources) for s in setting.design.coordinates.substates]
        distinct = dict.fromkeys(by_substate)
        found = {sources: self._worst(sources, len(distinct)) for sources in distinct}
        self._substates = [found[sources] for sources in by_substate]

    def _worst(self, sources: frozenset[int], shares: int) -> _Worst:
        scenario = self._setting.scenario
        nodes, f = len(scenario.nodes), scenario.faults
        stale = f > 0 and not scenario.refresh
        limit = int(FOR_A_VERDICT / shares) if self.horizon is None else None

        def dates(spreading: Spreading) -> Dates:
            return follow(scenario, self._network, spreading, self._steps, limit)

        # Of any 3f + 1 senders 2f + 1 are regular, which covers all placements in one pass.
        pooled = dates(Spreading(sources, 3 * f + 1, stale_start=stale))
        if scenario.drawn_delay is not None or (f and scenario.local_liars):
            # Each delay was taken at its longest, and local liars may be more than f in all.
            return _Worst([pooled], None)
        if f == 0 or len(sources) == nodes:
            return _Worst([pooled], pooled.max_age)
        if comb(nodes, f) * pooled.work * (1 + stale) * shares > FOR_A_REMARK:
            return _Worst([pooled], None)
        placements = list(map(frozenset, combinations(range(nodes), f)))
        silenced = [dates(Spreading(sources, 2 * f + 1, liars)) for liars in placements]
        attained = max(each.max_age for each in silenced)
        if stale:
            return _Worst(
                [dates(Spreading(sources, 2 * f + 1, p, True)) for p in placements], attained
            )
        return _Worst(silenced, attained)

    def _reached(self, j: int, date: int) -> int | None:
        return _latest([dates.reached(date) for dates in self._substates[j].dates])

    def informed_since(self, date: int) -> int | None:
        """The first k from which no node holds older information about any sub-state."""
        return _latest([self._reached(j, date) for j in range(len(self._substates))])

    def oldest(self, j: int, k: int) -> int:
        """No information about sub-state j is of an earlier date at k."""
        return min(dates.at(k) for dates in self._substates[j].dates)

    @property
    def stalest(self) -> tuple[int, int] | None:
        """The node whose information gets oldest, and the sub-state. None: all are sources."""
        found = [
            (dates.max_age, -j, dates.stalest)
            for j, worst in enumerate(self._substates)
            for dates in worst.dates
            if dates.stalest is not None
        ]
        return (max(found)[2], -max(found)[1]) if found else None

    def age_at(self, k: int) -> int | None:
        """The largest age at k. None while an index may still be ω."""
        oldest = min((self.oldest(j, k) for j in range(len(self._substates))), default=k)
        return None if oldest == NEVER else k - oldest

    @cached_property
    def triggered_by(self) -> int | None:
        """None: not within the horizon."""
        return self.informed_since(0)

    @cached_property
    def max_age(self) -> int:
        ages = [dates.max_age for worst in self._substates for dates in worst.dates]
        if self._setting.scenario.faults:
            # A liar can trigger an index early, with an age as old as the run.
            ages.append(self._steps if self.triggered_by is None else self.triggered_by - 1)
        return max([0, *ages])

    @property
    def each_placement(self) -> bool:
        """Whether each placement of the liars was followed by itself."""
        return all(worst.attained is not None for worst in self._substates)

    @property
    def attained_age(self) -> int | None:
        """An age that some run is sure to reach. Where it is `max_age`, that is exact."""
        ages = [worst.attained for worst in self._substates if worst.attained is not None]
        return max(ages, default=0) if self.each_placement else None

    @cached_property
    def _inputs(self) -> list[list[int]]:
        """For each sub-state, the earlier ones whose errors enter its own."""
        coordinates = self._setting.design.coordinates
        if not self._setting.scenario.scheme.is_cascade:
            return [[] for _ in coordinates.substates]
        return [
            [
                q
                for q in range(j)
                if not is_zero(coordinates.A_block(j, q))
                or not is_zero(coordinates.C_block(substate.sources[0], q))
            ]
            for j, substate in enumerate(coordinates.substates)
        ]

    @cached_property
    def substates_exact_by(self) -> int | None:
        """By Lemmas 3 and 7, information is exact if its source was exact on its date."""
        design, exact_by = self._setting.design, [0] * len(self._substates)
        if (steps := self._setting.settling.sources) is None:
            return None
        for j, substate in enumerate(design.coordinates.substates):
            settling = max((steps[source] for source in substate.sources), default=0)
            start = max(
                [self.last_reboot(substate.sources), *(exact_by[q] for q in self._inputs[j])]
            )
            k = self._reached(j, start + settling)
            if k is None:
                return None
            exact_by[j] = k
        return max(exact_by, default=0)

    @property
    def deadline(self) -> int | None:
        """With deadbeat gains every error is zero from this step on, from any start."""
        indexed, rest = self.substates_exact_by, self._setting.settling.open_loop
        if indexed is None or rest is None:
            return None
        start = self.last_reboot(range(len(self._setting.scenario.nodes)))
        if self._setting.scenario.scheme.is_cascade:
            return max(indexed, start) + rest
        return max(indexed, start + rest)

    def last_reboot(self, nodes: Container[int]) -> int:
        """Of one of these nodes, as far as the network is known; 0 if there is none."""
        steps = (k for k, node in self._setting.scenario.reboots if node in nodes)
        return max((k for k in steps if self.horizon is None or k <= self.horizon), default=0)


def _latest(steps: list[int | None]) -> int | None:
    known = [k for k in steps if k is not None]
    return max(known, default=0) if len(known) == len(steps) else None
