"""How old the information about one sub-state gets on one schedule.

The date of a node's information is k minus its age, and -1 stands for ω. Dates only move forward,
and do not depend on the estimates, so they can be followed without running the observer.
"""

from bisect import bisect_left
from collections import Counter
from dataclasses import dataclass

from verified_dso.model.errors import LimitError
from verified_dso.model.network import Cycle, Graph, Network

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
        """The first k at which no node's information is older than that date."""
        if date <= self.oldest[-1]:
            return bisect_left(self.oldest, date)
        if self.period is None:
            return None
        shift = -(-(date - self.oldest[-1]) // self.period) * self.period
        return bisect_left(self.oldest, date - shift, len(self.oldest) - 1 - self.period) + shift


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

    def step(self, k: int, links: Graph) -> None:
        dates, sources, touched = self.dates, self.relay.sources, set()
        talking = sources - self.relay.silent
        for sender, receiver in links:
            date = k if sender in talking else dates.get(sender, NEVER)
            if date > dates.get(receiver, k):
                self._later.setdefault(receiver, {})[sender] = date
                touched.add(receiver)
        for node in touched:
            if len(self._later[node]) >= self.relay.needs:
                self._move_on(k, node)

    def _move_on(self, k: int, node: int) -> None:
        old, heard = self.dates[node], self._later.pop(node)
        new = sorted(heard.values())[-self.relay.needs]
        if old == NEVER and self.relay.stale_start:
            new = 0
        elif self.relay.needs > 1:
            self._later[node] = {sender: date for sender, date in heard.items() if date > new}
        if old != NEVER:
            self.max_ages[node] = max(self.max_ages.get(node, 0), k - old)
        self.dates[node] = new
        self._holders[old] -= 1
        self._holders[new] += 1


def follow(network: Network, nodes: int, relay: Relay, horizon: int, limit: int | None) -> Dates:
    """A cycle for all time, and any other network for `horizon` steps. `limit` counts links."""
    followers = _Followers(nodes, relay)
    oldest, work = [followers.oldest(0)], nodes
    end = None if isinstance(network, Cycle) else horizon
    while (k := len(oldest) - 1) != end:
        if end is None and isinstance(network, Cycle) and _is_steady(oldest, network, relay):
            end = k + len(network.graphs)
        links = network.links(k)
        work += len(links) + 1
        if limit is not None and work > limit:
            raise LimitError(f"the ages do not repeat within {limit:,} steps and links")
        if links:
            followers.step(k, links)
        oldest.append(followers.oldest(k + 1))
    ages = {
        node: max(k - date, followers.max_ages.get(node, 0))
        for node, date in sorted(followers.dates.items())
        if date != NEVER
    }
    stalest = max(ages, key=ages.__getitem__, default=None)
    period = len(network.graphs) if isinstance(network, Cycle) else None
    return Dates(oldest, max(ages.values(), default=0), stalest, period, work)


def _is_steady(oldest: list[int], network: Cycle, relay: Relay) -> bool:
    """Whether a date is at least d depends only on the links from step d on, so these repeat."""
    start_up = bisect_left(oldest, 0) if relay.stale_start else 0
    return oldest[-1] >= max(len(network.prefix), start_up)
