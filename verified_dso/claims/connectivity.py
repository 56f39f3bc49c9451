"""Whether information can spread over a union of graphs, and over which intervals.

Rooted, strongly connected and strongly r-robust are one test: start from the sources, and add any
node with r neighbours among those reached. What is left is the largest set that is not r-reachable.

With delays, a link counts for a span of steps when its message is both sent and heard within it.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import count
from math import gcd
from typing import Protocol

from verified_dso.model.intervals import ConstantIntervals, Intervals, ListedIntervals, stretched
from verified_dso.model.network import Link, Network, busy_steps, union


@dataclass(frozen=True)
class Requirement:
    """Strong r-robustness with respect to `sources`. With one source and r = 1: rooted there."""

    sources: frozenset[int]
    r: int = 1
    backwards: bool = False
    """Follow links against their direction."""


STRONGLY_CONNECTED = (Requirement(frozenset({0})), Requirement(frozenset({0}), backwards=True))


class Delays(Protocol):
    """A scenario is one."""

    @property
    def longest_delay(self) -> int: ...

    def delay_of(self, link: Link) -> int: ...


class Spread:
    """The nodes reached so far under one requirement, as links are added."""

    def __init__(self, nodes: int, requirement: Requirement) -> None:
        self.requirement = requirement
        self.unreached = set(range(nodes)) - requirement.sources
        self._heard: dict[int, set[int]] = {}
        self._waiting: dict[int, list[int]] = {}

    def add(self, links: Iterable[Link]) -> None:
        self.pass_on(_by_sender(links, self.requirement.backwards))

    def pass_on(self, by_sender: Mapping[int, list[int]]) -> None:
        """Several spreads can share one grouping of the links."""
        unreached, waiting, r, pending = self.unreached, self._waiting, self.requirement.r, []
        for sender, receivers in by_sender.items():
            if sender in unreached:
                waiting.setdefault(sender, []).extend(receivers)
            else:
                pending.append((sender, receivers))
        while pending and unreached:
            sender, receivers = pending.pop()
            for receiver in unreached.intersection(receivers):
                if r > 1:
                    (heard := self._heard.setdefault(receiver, set())).add(sender)
                    if len(heard) < r:
                        continue
                unreached.remove(receiver)
                if receiver in waiting:
                    pending.append((receiver, waiting.pop(receiver)))


def _by_sender(links: Iterable[Link], backwards: bool) -> dict[int, list[int]]:
    grouped = defaultdict(list)
    for sender, receiver in ((b, a) for a, b in links) if backwards else links:
        grouped[sender].append(receiver)
    return grouped


@dataclass(frozen=True)
class Gap:
    """Over steps [start, end), no node in `blocked` has r neighbours outside `blocked`."""

    start: int
    end: int | None
    """None: from `start` on, for ever."""
    requirement: Requirement
    blocked: frozenset[int]


@dataclass(frozen=True)
class JointConnectivity:
    """Intervals over each of which a network meets some requirements, or why there are none."""

    intervals: Intervals
    """With a gap, these are the intervals that were tried."""
    finest: Intervals
    """For a finite trace, the shortest intervals one after the other; otherwise the same."""
    horizon: int | None
    """The steps for which this is known; None is all time."""
    gap: Gap | None = None

    @property
    def window(self) -> int | None:
        """The T, where windows of one length work."""
        constant = isinstance(self.intervals, ConstantIntervals)
        return self.intervals.longest if constant and self.gap is None else None


class Coverage:
    """Which spans of steps meet all the requirements."""

    def __init__(
        self,
        network: Network,
        nodes: int,
        requirements: Sequence[Requirement],
        delays: Delays | None = None,
    ) -> None:
        self.network, self.nodes, self._cycle = network, nodes, network.repeating
        self._longest_delay = delays.longest_delay if delays else 0
        self._delays = delays if self._longest_delay else None
        self.requirements = list(dict.fromkeys(requirements))
        self._ends: dict[int, int] = {}

    def gap(self, start: int, end: int) -> Gap | None:
        early = busy_steps(self.network, start, end - self._longest_delay)
        graphs = set(map(self.network.links, early))
        if (delays := self._delays) is not None:
            for k in range(max(start, end - self._longest_delay), end):
                links = self.network.links(k)
                graphs.add(frozenset(link for link in links if k + delays.delay_of(link) < end))
        return self.gap_in(union(graphs), start, end)

    def gap_in(self, links: Collection[Link], start: int, end: int | None) -> Gap | None:
        for requirement in self.requirements:
            spread = Spread(self.nodes, requirement)
            spread.add(links)
            if spread.unreached:
                return Gap(start, end, requirement, frozenset(spread.unreached))
        return None

    def earliest_end(self, start: int, limit: int) -> int:
        """The least end for which [start, end) will do, or limit + 1 if that is past the limit."""
        spreads = [Spread(self.nodes, requirement) for requirement in self.requirements]
        seen: set[Link] = set()
        due: dict[int, set[Link]] = {}
        k = start
        while k < limit:
            links: Collection[Link] = self.network.links(k) - seen
            seen.update(links)
            if self._delays is not None:
                for link in links:
                    due.setdefault(k + self._delays.delay_of(link), set()).add(link)
                links = due.pop(k, ())
            if links or k == start:
                ways = {spread.requirement.backwards for spread in spreads}
                grouped = {way: _by_sender(links, way) for way in ways}
                for spread in spreads:
                    spread.pass_on(grouped[spread.requirement.backwards])
                spreads = [spread for spread in spreads if spread.unreached]
                if not spreads:
                    return k + 1
            following = k + 1 if due else self.network.next_busy(k + 1)
            k = limit if following is None else following
        return limit + 1

    def find_gap(self, horizon: int, window: int | None) -> Gap | None:
        """Why no windows work, or why those of the given length do not."""
        if self.network.own_intervals is not None:
            return self.gap_in(self.network.possible_links(), 0, None)
        known_for = None if self._cycle else max(horizon, 1)
        if self._cycle:
            gap = self.gap_in(union(set(self._cycle.graphs)), len(self._cycle.prefix), None)
        else:
            gap = self.gap(0, max(horizon, 1))
        if gap is not None or window is None:
            return gap
        start = self.first_failure(window, known_for)
        return None if start is None else self.gap(start, start + window)

    def least_window(self, horizon: int | None) -> int:
        """The least T whose windows all work: for a cycle all, otherwise those that are complete.

        Some T must work. Each failure is remembered as a span that no window may lie inside.
        """
        too_short: list[range] = []
        length = 1
        while True:
            longer = (self._first_to_outgrow(span, length) for span in reversed(too_short))
            if (following := next(filter(None, longer), None)) is not None:
                length = following
            elif (start := self._any_failure(length, horizon)) is not None:
                too_short.append(self._widest_failure(start, horizon))
                length += 1
            else:
                return length

    def first_failure(self, length: int, horizon: int | None) -> int | None:
        """Where the first window of that length starts that does not work."""
        if self._any_failure(length, horizon) is None:
            return None
        starts = count(0, length)
        return next(start for start in starts if self._end(start, horizon) > start + length)

    def shortest_boundaries(self, horizon: int) -> list[int]:
        """Each interval ends as soon as it can. The last one is still open at the horizon."""
        boundaries = [0]
        while boundaries[-1] <= horizon:
            boundaries.append(self._end(boundaries[-1], horizon))
        return boundaries

    def _window_starts(self, length: int, horizon: int | None) -> list[range]:
        """Where windows of that length start. In a cycle, the steps of one period that they hit."""
        if self._cycle is None:
            assert horizon is not None
            return [range(0, horizon - length + 1, length)]
        prefix, period = len(self._cycle.prefix), len(self._cycle.graphs)
        stride = gcd(length, period)
        return [range(0, prefix, length), range(prefix + -prefix % stride, prefix + period, stride)]

    def _any_failure(self, length: int, horizon: int | None) -> int | None:
        """An earlier start never ends later, so one window that works can vouch for many."""
        for starts in self._window_starts(length, horizon):
            place = len(starts) - 1
            while place >= 0:
                end = self._end(starts[place], horizon)
                if end > starts[place] + length:
                    return starts[place]
                place = bisect_left(starts, end - length) - 1
        return None

    def _widest_failure(self, start: int, horizon: int | None) -> range:
        end = self._end(start, horizon)
        first = bisect_left(range(start), end, key=lambda earlier: self._end(earlier, horizon))
        return range(first, end - 1)

    def _first_to_outgrow(self, span: range, length: int) -> int | None:
        """If a window of that length lies inside the span, the next length for which none might."""
        window = -(-span.start // length)
        if (window + 1) * length <= span.stop:
            return max(span.stop // (window + 1), len(span) // 2) + 1
        if self._cycle:
            # A span past the prefix comes again in every period.
            recurring = max(span.start, len(self._cycle.prefix))
            first = recurring + -recurring % gcd(length, len(self._cycle.graphs))
            if first + length <= span.stop:
                return length + 1
        return None

    def _phase(self, k: int) -> int:
        """The first step from which the network goes on as it does from k."""
        cycle = self._cycle
        if cycle is None or k < len(cycle.prefix):
            return k
        return len(cycle.prefix) + (k - len(cycle.prefix)) % len(cycle.graphs)

    def _end(self, start: int, horizon: int | None) -> int:
        phase = self._phase(start)
        if phase not in self._ends:
            if self._cycle:
                all_sent = max(phase, len(self._cycle.prefix)) + len(self._cycle.graphs)
                horizon = all_sent + self._longest_delay
            assert horizon is not None
            self._ends[phase] = self.earliest_end(phase, horizon)
        return self._ends[phase] + start - phase


def find_connectivity(
    network: Network,
    nodes: int,
    requirements: Sequence[Requirement],
    horizon: int,
    window: int | None = None,
    delays: Delays | None = None,
) -> JointConnectivity:
    """A cycle and a paced network are decided for all time, the others for `horizon` steps."""
    coverage = Coverage(network, nodes, requirements, delays)
    gap = coverage.find_gap(horizon, window)
    if (own := network.own_intervals) is not None:
        if delays is not None and delays.longest_delay:
            own = stretched(own, delays.longest_delay, network.busy_at_start)
        return JointConnectivity(own, own, None, gap)
    known_for: int | None
    if (cycle := network.repeating) is not None:
        known_for, tried = None, len(cycle.listed)
    else:
        known_for = tried = max(horizon, 1)
    if gap is None and window is None:
        window = coverage.least_window(known_for)
    intervals = ConstantIntervals(window or tried)
    if gap is not None or known_for is None:
        return JointConnectivity(intervals, intervals, known_for, gap)
    finest = ListedIntervals(tuple(coverage.shortest_boundaries(known_for)))
    return JointConnectivity(intervals, finest, known_for)
