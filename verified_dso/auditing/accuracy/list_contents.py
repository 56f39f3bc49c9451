"""Which honest reports can decide a node's trimmed value on a known schedule, whoever lies.

The median of 2f+1 values lies between any f+1 of them. So it is enough to name reports of which
the list is sure to hold f+1 honest ones. Once a node has heard 2f+1 senders with information of
date d or later, those are the reports of date d or later: f+1 of the senders are honest, and each
is either listed or has lost its place to a list that is no older.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from verified_dso.auditing.ages.dates import NEVER, Followers, Spreading
from verified_dso.model.adversary import Adversary
from verified_dso.model.network import Network
from verified_dso.model.scenario import Scenario
from verified_dso.model.work import Meter


class Trim(NamedTuple):
    """A node's median at step k, in the runs in which its information is of `date` or later."""

    k: int
    node: int
    date: int


class CarriedReport(NamedTuple):
    """A report, which has been carried forward for so many steps since its sender made it."""

    origin: int | Trim
    """A source, or the median that a follower made it from."""
    carried: int


class _Heard(NamedTuple):
    step: int
    sender: int
    sent: int
    earliest: int
    latest: int
    """The dates between which the sender's information then lay, if it is honest."""


@dataclass
class _Listener:
    heard: list[_Heard] = field(default_factory=list)
    filled_by: int | None = None
    """The step by which its list is sure to be full."""


class ListContents:
    """For one set of sources. `trims` covers all time on a cycle, and else the `horizon`."""

    def __init__(
        self,
        scenario: Scenario,
        network: Network,
        sources: frozenset[int],
        horizon: int,
        meter: Meter,
    ) -> None:
        self._scenario, self._sources, self._meter = (
            replace(scenario, network=network, window=None, adversary=Adversary()),
            sources,
            meter,
        )
        self._freezes = scenario.faults > 0 and not scenario.refresh
        self._listeners = {i: _Listener() for i in range(len(scenario.nodes)) if i not in sources}
        self.steps = self._listen(network, horizon)
        self.trims: dict[Trim, set[CarriedReport]] = {}
        self.by_node = {
            node: [self._trim(k, node, 0) for k in range(self.steps)] for node in self._listeners
        }
        pending = [trim for trims in self.by_node.values() for trim in trims]
        while pending:
            if (trim := pending.pop()) not in self.trims:
                self.trims[trim] = offers = set(self._offers(trim))
                pending += [each.origin for each in offers if isinstance(each.origin, Trim)]

    def uninformed_for(self, node: int) -> int:
        """The most steps that it runs open loop from the start."""
        filled_by = self._listeners[node].filled_by
        return self.steps if filled_by is None else filled_by

    def _listen(self, network: Network, horizon: int) -> int:
        """Follow the dates until all later steps repeat earlier ones, and give those steps."""
        scenario, f, cycle = self._scenario, self._scenario.faults, network.repeating
        nodes, k, end = len(scenario.nodes), 0, None if cycle else horizon
        earliest = Followers(nodes, Spreading(self._sources, 3 * f + 1, stale_start=self._freezes))
        latest = Followers(nodes, Spreading(self._sources, f + 1))
        history: list[tuple[dict[int, int], dict[int, int]]] = []
        settled = None
        while self._listeners and k != end:
            history.append((dict(earliest.dates), dict(latest.dates)))
            arrivals = [(link, sent) for link, sent in scenario.arrivals(k) if link[0] != link[1]]
            self._meter.spend(nodes + 3 * len(arrivals))
            dated = [
                (
                    link,
                    sent,
                    history[sent][0].get(link[0], sent),
                    history[sent][1].get(link[0], sent),
                )
                for link, sent in arrivals
            ]
            for (sender, node), sent, low, high in dated:
                if node in self._listeners:
                    self._listeners[node].heard.append(_Heard(k, sender, sent, low, high))
            latest.step(k, [(link, high) for link, _, _, high in dated], ())
            for node in earliest.step(k, [(link, low) for link, _, low, _ in dated], ()):
                if self._listeners[node].filled_by is None:
                    self._listeners[node].filled_by = k
            k += 1
            # Whether a date is at least d depends only on the links from step d on.
            if cycle and settled is None and earliest.oldest() != NEVER:
                settled = max(k, len(cycle.prefix))
            if cycle and end is None and settled is not None and earliest.oldest() >= settled:
                end = k + len(cycle.graphs)
        return k

    def _trim(self, k: int, node: int, date: int) -> Trim:
        """With the date raised to one from which the list is sure to have f+1 honest reports."""
        listener, needed = self._listeners[node], 2 * self._scenario.faults + 1
        heard = listener.heard[: bisect_right(listener.heard, k, key=lambda each: each.step)]
        if self._freezes and heard:
            # Until the list is full, a report can be dropped for an older one of its sender.
            before = next((each.step for each in reversed(heard) if each.step < heard[-1].step), -1)
            last_frozen = before if listener.filled_by is None else min(listener.filled_by, before)
            heard = heard[bisect_right(heard, last_frozen, key=lambda each: each.step) :]
        dates: dict[int, int] = {}
        for each in reversed(heard):
            self._meter.spend(1)
            if each.step < date:
                break
            dates[each.sender] = max(each.earliest, dates.get(each.sender, NEVER))
            if len(dates) >= needed:
                date = max(date, sorted(dates.values())[-needed])
        return Trim(k, node, date)

    def _offers(self, trim: Trim) -> Iterator[CarriedReport]:
        listener = self._listeners[trim.node]
        heard = listener.heard[: bisect_right(listener.heard, trim.k, key=lambda each: each.step)]
        recent = heard[bisect_left(heard, trim.date, key=lambda each: each.step) :]
        reports = [(each, trim.date) for each in recent]
        if self._freezes and heard and self.uninformed_for(trim.node) >= heard[-1].step:
            reports += [(each, 0) for each in self._first_heard(heard)]
        self._meter.spend(len(reports))
        for each, date in reports:
            if each.latest < date:
                continue
            if each.sender in self._sources:
                yield CarriedReport(each.sender, trim.k - each.sent)
            else:
                yield CarriedReport(
                    self._trim(each.sent - 1, each.sender, date), trim.k - each.sent + 1
                )

    def _first_heard(self, heard: list[_Heard]) -> list[_Heard]:
        """If the list has only just filled, f+1 honest reports came by the 2f+1-th sender."""
        informed: set[int] = set()
        for each in heard:
            if each.earliest != NEVER:
                informed.add(each.sender)
            if len(informed) > 2 * self._scenario.faults:
                return [other for other in heard if other.step <= each.step]
        return heard
