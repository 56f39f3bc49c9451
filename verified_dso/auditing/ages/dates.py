"""How old the information about one sub-state gets on one schedule.

The date of a node's information is k minus its age, and -1 stands for ω. Only a reboot sets a date
back. Dates do not depend on the estimates, so they can be followed without running the observer.
"""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import cached_property
from heapq import heappop, heappush
from itertools import accumulate

from verified_dso.model.adoptions import NEVER as NEVER
from verified_dso.model.errors import LimitError
from verified_dso.model.network import Cycle, Link, Network, busy_steps
from verified_dso.model.scenario import Scenario


@dataclass(frozen=True)
class Spreading:
    """A node's date is the `needs`-th latest among the dates that distinct senders have told it."""

    sources: frozenset[int]
    needs: int = 1
    silent: frozenset[int] = frozenset()
    stale_start: bool = False
    """What is heard in Case 1 triggers the index, but may be as old as the run."""


@dataclass(frozen=True)
class Dates:
    steps: list[int]
    oldest: list[int]
    """From each of those steps to the next, the earliest date that any node holds."""
    period: int | None
    """From the last of the steps on, each date is that of so many steps before, plus as many."""
    horizon: int | None
    """The last step that is known. None: all are."""
    max_age: int
    """The largest finite age."""
    stalest: int | None
    """The first node that has that age."""
    work: int

    def at(self, k: int) -> int:
        shift = 0
        if self.period is not None and k >= self.steps[-1]:
            shift = ((k - self.steps[-1]) // self.period + 1) * self.period
        return self.oldest[bisect_right(self.steps, k - shift) - 1] + shift

    def reached(self, date: int) -> int | None:
        """The first k from which no node's information is older than that date."""
        shift = 0
        if date > self.oldest[-1]:
            if self.period is None:
                return None
            shift = -(-(date - self.oldest[-1]) // self.period) * self.period
        k = self.steps[bisect_left(self._lasting, date - shift)] + shift
        return k if self.horizon is None or k <= self.horizon else None

    @cached_property
    def _lasting(self) -> list[int]:
        """At each of the steps, the earliest date that any node holds then or later."""
        return list(accumulate(reversed(self.oldest), min))[::-1]


class Followers:
    def __init__(self, nodes: int, spreading: Spreading) -> None:
        self.spreading = spreading
        self.dates = dict.fromkeys(set(range(nodes)) - spreading.sources - spreading.silent, NEVER)
        self.max_ages: dict[int, int] = {}
        """By node, the largest age of the information that it has replaced."""
        self._talking = spreading.sources - spreading.silent
        self._holders = Counter(self.dates.values())
        self._held = [NEVER]
        """A heap of the dates in `_holders`."""
        self._later: dict[int, dict[int, int]] = {}
        """By receiver and sender, the dates heard that are later than the receiver's own."""

    def oldest(self) -> int:
        while not self._holders[self._held[0]]:
            del self._holders[heappop(self._held)]
        return self._held[0]

    def told(self, today: int, links: Iterable[Link]) -> list[tuple[Link, int]]:
        """The date that is sent over each link. `today` is the sources'."""
        dates, talking = self.dates, self._talking
        return [(it, today if it[0] in talking else dates.get(it[0], NEVER)) for it in links]

    def step(
        self, k: int, heard: Iterable[tuple[Link, int]], rebooting: Collection[int]
    ) -> list[int]:
        """Gives the nodes whose dates move on. `rebooting` are those that are reset at k + 1."""
        dates, needs = self.dates, self.spreading.needs
        # By node that has heard news: no later report matters unless it beats this date.
        touched: dict[int, int] = {}
        for (sender, receiver), date in heard:
            if date > touched.get(receiver, NEVER) and date > dates.get(receiver, k):
                later = self._later.setdefault(receiver, {})
                later[sender] = max(date, later.get(sender, date))
                touched[receiver] = date if needs == 1 else NEVER
        moving = [
            node for node in touched if node not in rebooting and len(self._later[node]) >= needs
        ]
        for node in moving:
            self._move_on(k, node)
        for node in dates.keys() & rebooting if rebooting else ():
            self._later.pop(node, None)
            self._replace(k, node, NEVER)
        return moving

    def _move_on(self, k: int, node: int) -> None:
        old, heard = self.dates[node], self._later.pop(node)
        new = sorted(heard.values())[-self.spreading.needs]
        if old == NEVER and self.spreading.stale_start:
            new = 0
        elif self.spreading.needs > 1:
            self._later[node] = {sender: date for sender, date in heard.items() if date > new}
        self._replace(k, node, new)

    def _replace(self, k: int, node: int, new: int) -> None:
        if (old := self.dates[node]) != NEVER:
            self.max_ages[node] = max(self.max_ages.get(node, 0), k - old)
        self.dates[node] = new
        self._holders[old] -= 1
        if new not in self._holders:
            heappush(self._held, new)
        self._holders[new] += 1


class _Agenda:
    """The steps at which something can happen, and the links that may carry news then."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._steps: list[int] = []
        self._links: dict[int, list[Link]] = {}
        self._period = 0
        self._sent: dict[int, tuple[list[int], list[Link]]] = {}
        """By sender, its links in one period of a cycle, with their steps modulo the period."""
        self._booked: dict[int, int] = {}
        """By sender, the step before which all its links are on the agenda."""
        self.follows_news = False

    def add(self, k: int) -> list[Link]:
        if k not in self._links:
            heappush(self._steps, k)
        return self._links.setdefault(k, [])

    def next(self, start: int) -> tuple[int, Collection[Link]] | None:
        k = None if self.follows_news else self._network.next_busy(start)
        links: Collection[Link] = ()
        if self._steps and (k is None or self._steps[0] <= k):
            k = heappop(self._steps)
            links = self._links.pop(k)
        if k is None:
            return None
        return k, links if self.follows_news else self._network.links(k)

    def follow_news(self, cycle: Cycle) -> None:
        """From now on a link counts only in the period after `news` has named its sender."""
        self.follows_news, self._period = True, len(cycle.graphs)
        start = len(cycle.prefix) + -len(cycle.prefix) % self._period
        for k in busy_steps(cycle, start, start + self._period):
            for link in cycle.links(k):
                phases, links = self._sent.setdefault(link[0], ([], []))
                phases.append(k - start)
                links.append(link)

    def news(self, k: int, senders: Iterable[int]) -> None:
        period = self._period
        for sender in self._sent.keys() & senders:
            phases, links = self._sent[sender]
            laps, phase = divmod(max(k, self._booked.get(sender, k)), period)
            self._booked[sender] = k + period
            first = bisect_left(phases, phase)
            for place in range(first, first + len(phases)):
                more, place = divmod(place, len(phases))
                if (step := (laps + more) * period + phases[place]) >= k + period:
                    break
                self.add(step).append(links[place])


def follow(
    scenario: Scenario, network: Network, spreading: Spreading, horizon: int, limit: int | None
) -> Dates:
    """A cycle for all time, and any other network for `horizon` steps. `limit` counts links.

    The scenario gives the nodes, the delays and the reboots. Whether a date is at least d depends
    only on the links from step d on. So a cycle's dates repeat, and one period of them is enough:
    the sources stop at its `last` date, and only the front of that news costs any work.
    """
    walk = _DateWalk(scenario, network, spreading, horizon)
    if not walk.followers.dates:
        return Dates([0, 1], [0, 1], 1, walk.end, 0, None, walk.work)
    while walk.advance():
        if limit is not None and walk.work > limit:
            raise LimitError(f"the ages do not repeat within {limit:,} steps and links")
    return walk.dates()


class _DateWalk:
    def __init__(
        self, scenario: Scenario, network: Network, spreading: Spreading, horizon: int
    ) -> None:
        self._scenario, self._cycle, self.work = scenario, network.repeating, len(scenario.nodes)
        self.followers, self._agenda = Followers(len(scenario.nodes), spreading), _Agenda(network)
        self._has_stale_start, self.end = spreading.stale_start, None if self._cycle else horizon
        self._due: dict[int, list[tuple[Link, int]]] = {}
        self._rebooting: dict[int, set[int]] = {}
        for k, node in scenario.reboots:
            self._rebooting.setdefault(k, set()).add(node)
            self._agenda.add(k - 1)
        self._repeats_from = max([len(self._cycle.prefix) if self._cycle else 0, *self._rebooting])
        self._steps, self._oldest, self._now = [0], [NEVER], 0
        self._last: int | None = None
        """The date at which the sources stop, once the cycle's dates have begun to repeat."""

    def advance(self) -> bool:
        """To the next step at which anything can happen. False: there is nothing more to learn."""
        if self._oldest[-1] == self._last:
            return False
        event = self._agenda.next(self._now)
        if self.end is not None and (event is None or event[0] >= self.end):
            return False
        if event is None:
            raise LimitError("the ages never repeat, as some node hears nothing new")
        k, links = event
        self.work += len(links) + (1 if self._agenda.follows_news else k + 1 - self._now)
        heard = self._arriving(k, self.followers.told(self._sources_date(k), links))
        moved, self._now = self.followers.step(k, heard, self._rebooting.get(k + 1, ())), k + 1
        self._book(moved)
        if (date := self.followers.oldest()) != self._oldest[-1]:
            self._steps.append(self._now)
            self._oldest.append(date)
        return True

    def _sources_date(self, k: int) -> int:
        starting_up = self._has_stale_start and self._oldest[-1] == NEVER
        if self._cycle and self._last is None and k >= self._repeats_from and not starting_up:
            self._last = k + len(self._cycle.graphs)
        return k if self._last is None else min(k, self._last)

    def _arriving(self, k: int, told: list[tuple[Link, int]]) -> list[tuple[Link, int]]:
        """Each message takes its link's longest delay, which can only make the dates earlier."""
        if not self._scenario.longest_delay:
            return told
        for link, date in told:
            arrival = k + self._scenario.delay_of(link)
            self._due.setdefault(arrival, []).append((link, date))
            if arrival > k:
                self._agenda.add(arrival)
        return self._due.pop(k, [])

    def _book(self, moved: list[int]) -> None:
        agenda, cycle = self._agenda, self._cycle
        if agenda.follows_news:
            agenda.news(self._now, moved)
        elif cycle and self._last is not None and self._now >= self._last + len(cycle.graphs):
            agenda.follow_news(cycle)
            dates = self.followers.dates
            agenda.news(self._now, [node for node in dates if dates[node] != NEVER])

    def dates(self) -> Dates:
        end, earlier = self.end, self.followers.max_ages
        ages = {
            node: max(0 if date == NEVER or end is None else end - date, earlier.get(node, 0))
            for node, date in sorted(self.followers.dates.items())
            if date != NEVER or node in earlier
        }
        stalest = max(ages, key=ages.__getitem__, default=None)
        period, max_age = (
            len(self._cycle.graphs) if self._cycle else None,
            max(ages.values(), default=0),
        )
        return Dates(self._steps, self._oldest, period, end, max_age, stalest, self.work)
