"""How old the information about one sub-state gets on one schedule.

The date of a node's information is k minus its age, and -1 stands for ω. Only a reboot sets a date
back. Dates do not depend on the estimates, so they can be followed without running the observer.
"""

from bisect import bisect_left
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

from verified_dso.model.errors import LimitError
from verified_dso.model.network import Cycle, Graph, Link, Network
from verified_dso.model.scenario import Scenario

NEVER = -1


@dataclass(frozen=True)
class Relay:
    """A node's date is the `needs`-th latest among the dates that distinct senders have told it."""

    sources: frozenset[int]
    needs: int = 1
    silent: frozenset[int] = frozenset()
    stale_start: bool = False
    """What is heard in Case 1 triggers the index, but may be as old as the run."""


@dataclass(frozen=True)
class Dates:
    oldest: list[int]
    """At each k, the earliest date that any node holds."""
    max_age: int
    """The largest finite age."""
    stalest: int | None
    """The first node that has that age."""
    period: int | None
    """For a cycle: the list goes on for ever, a period later each time."""
    work: int

    def at(self, k: int) -> int:
        last = len(self.oldest) - 1
        if k <= last or self.period is None:
            return self.oldest[k]
        shift = -(-(k - last) // self.period) * self.period
        return self.oldest[k - shift] + shift

    def reached(self, date: int) -> int | None:
        """The first k from which no node's information is older than that date."""
        if date <= self.oldest[-1]:
            return bisect_left(self._lasting, date)
        if self.period is None:
            return None
        shift = -(-(date - self.oldest[-1]) // self.period) * self.period
        return bisect_left(self.oldest, date - shift, len(self.oldest) - 1 - self.period) + shift

    @cached_property
    def _lasting(self) -> list[int]:
        """At each k, the earliest date that any node holds then or later."""
        return list(accumulate(reversed(self.oldest), min))[::-1]


class _Followers:
    def __init__(self, nodes: int, relay: Relay) -> None:
        self.relay = relay
        self.dates = dict.fromkeys(set(range(nodes)) - relay.sources - relay.silent, NEVER)
        self.max_ages: dict[int, int] = {}
        """By node, the largest age of the information that it has replaced."""
        self._holders = Counter(self.dates.values())
        self._oldest = NEVER
        self._later: dict[int, dict[int, int]] = {}
        """By receiver and sender, the dates heard that are later than the receiver's own."""

    def oldest(self, k: int) -> int:
        while self._oldest < k and not self._holders[self._oldest]:
            self._oldest += 1
        return self._oldest

    def told(self, k: int, links: Graph) -> Iterator[tuple[Link, int]]:
        """The date that is sent over each link."""
        dates, talking = self.dates, self.relay.sources - self.relay.silent
        return ((link, k if link[0] in talking else dates.get(link[0], NEVER)) for link in links)

    def step(self, k: int, heard: Iterable[tuple[Link, int]], rebooting: Collection[int]) -> None:
        """`rebooting` are the nodes that are reset at k + 1."""
        dates, touched = self.dates, set()
        for (sender, receiver), date in heard:
            if date > dates.get(receiver, k):
                later = self._later.setdefault(receiver, {})
                later[sender] = max(date, later.get(sender, date))
                touched.add(receiver)
        for node in touched.difference(rebooting):
            if len(self._later[node]) >= self.relay.needs:
                self._move_on(k, node)
        for node in dates.keys() & rebooting if rebooting else ():
            self._later.pop(node, None)
            self._replace(k, node, NEVER)
            self._oldest = NEVER

    def _move_on(self, k: int, node: int) -> None:
        old, heard = self.dates[node], self._later.pop(node)
        new = sorted(heard.values())[-self.relay.needs]
        if old == NEVER and self.relay.stale_start:
            new = 0
        elif self.relay.needs > 1:
            self._later[node] = {sender: date for sender, date in heard.items() if date > new}
        self._replace(k, node, new)

    def _replace(self, k: int, node: int, new: int) -> None:
        if (old := self.dates[node]) != NEVER:
            self.max_ages[node] = max(self.max_ages.get(node, 0), k - old)
        self.dates[node] = new
        self._holders[old] -= 1
        self._holders[new] += 1


def follow(
    scenario: Scenario, network: Network, relay: Relay, horizon: int, limit: int | None
) -> Dates:
    """A cycle for all time, and any other network for `horizon` steps. `limit` counts links.

    The scenario gives the nodes, the delays and the reboots.
    """
    nodes = len(scenario.nodes)
    followers = _Followers(nodes, relay)
    due: dict[int, list[tuple[Link, int]]] = {}
    rebooting: dict[int, set[int]] = {}
    for k, node in scenario.reboots:
        rebooting.setdefault(k, set()).add(node)
    last_reboot, informed_from = max(rebooting, default=0), 0
    oldest, work = [followers.oldest(0)], nodes
    end = None if isinstance(network, Cycle) else horizon
    while (k := len(oldest) - 1) != end:
        if oldest[k] == NEVER:
            informed_from = k + 1
        if end is None and isinstance(network, Cycle):
            # Whether a date is at least d depends only on the links from step d on, so it repeats.
            start_up = max(last_reboot, informed_from if relay.stale_start else 0)
            if oldest[k] >= max(len(network.prefix), start_up):
                end = k + len(network.graphs)
        links = network.links(k)
        work += len(links) + 1
        if limit is not None and work > limit:
            raise LimitError(f"the ages do not repeat within {limit:,} steps and links")
        heard: Iterable[tuple[Link, int]] = followers.told(k, links)
        if scenario.longest_delay:
            for link, date in heard:
                due.setdefault(k + scenario.delay_of(link), []).append((link, date))
            heard = due.pop(k, ())
        if links or scenario.longest_delay or k + 1 in rebooting:
            followers.step(k, heard, rebooting.get(k + 1, ()))
        oldest.append(followers.oldest(k + 1))
    ages = {
        node: max(0 if date == NEVER else k - date, followers.max_ages.get(node, 0))
        for node, date in sorted(followers.dates.items())
        if date != NEVER or node in followers.max_ages
    }
    stalest = max(ages, key=ages.__getitem__, default=None)
    period = len(network.graphs) if isinstance(network, Cycle) else None
    return Dates(oldest, max(ages.values(), default=0), stalest, period, work)
