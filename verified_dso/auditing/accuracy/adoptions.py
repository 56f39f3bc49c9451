"""Whose estimate each node adopts at each step of a known schedule, under Algorithm 1.

That depends on ages alone. A message under way is held by an extra node, which runs open loop.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any, cast

from verified_dso.model.errors import LimitError
from verified_dso.model.network import Cycle, Network
from verified_dso.model.scenario import Scenario
from verified_dso.observers.freshness import fresher
from verified_dso.observers.nodes import tie_rank
from verified_dso.observers.values import Belief

_MOST_WORK = 3_000_000
_MOST_UNDER_WAY = 100_000

Step = dict[int, tuple[int, ...]]
"""For each node that adopts something: by sub-state, the holder of the estimate that it takes."""
_Dates = tuple[int | None, ...]


@dataclass(frozen=True)
class Adoptions:
    nodes: int
    steps: Sequence[Step]
    period: int | None = None
    """The last so many steps repeat for ever. None: nothing follows the steps."""
    under_way: Sequence[int] = ()
    """For each extra node, the holder whose estimate it carries one step further."""
    longest_wait: int = 0
    """No estimate has run open loop for more steps."""

    @property
    def repeat_from(self) -> int:
        return len(self.steps) - (self.period or 0)

    def at(self, k: int) -> Step:
        if self.period is None or k < len(self.steps):
            return self.steps[k]
        return self.steps[self.repeat_from + (k - self.repeat_from) % self.period]


ALONE = Adoptions(1, [{}], 1)
"""One node that hears nobody, for ever."""


class _Walk:
    def __init__(self, scenario: Scenario, network: Network, sources: Sequence[int]) -> None:
        self._scenario, self._network, self._sources = scenario, network, sources
        self._nodes = len(scenario.nodes)
        self._dates: list[_Dates] = [(None,) * len(sources)] * self._nodes
        self._due: dict[int, list[tuple[int, int, int, _Dates]]] = defaultdict(list)
        self._holders: dict[tuple[int, int], int] = {}
        self._work = self._wait = 0
        self.steps: list[Step] = []
        self.under_way: list[int] = []

    def _dates_of(self, node: int) -> _Dates:
        k, dates = len(self.steps), self._dates[node]
        return tuple(k if node == s else date for s, date in zip(self._sources, dates, strict=True))

    def _holder(self, sender: int, delay: int) -> int:
        if len(self.under_way) + delay > _MOST_UNDER_WAY:
            raise LimitError("the delays are too long to follow")
        holder = sender
        for waited in range(1, delay + 1):
            if (sender, waited) not in self._holders:
                self._holders[sender, waited] = self._nodes + len(self.under_way)
                self.under_way.append(holder)
            holder = self._holders[sender, waited]
        return holder

    def advance(self) -> None:
        k, scenario = len(self.steps), self._scenario
        links = self._network.links(k)
        self._work += 1 + len(links) * (1 + len(self._sources) + scenario.longest_delay)
        if self._work > _MOST_WORK:
            raise LimitError("the schedule has too many links to follow")
        for sender, receiver in links:
            if sender != receiver:
                delay = scenario.delay_of((sender, receiver))
                message = sender, self._holder(sender, delay), self._dates_of(sender)
                self._due[k + delay].append((receiver, *message))
        inboxes: dict[int, list[tuple[int, int, _Dates]]] = defaultdict(list)
        for receiver, sender, holder, dates in self._due.pop(k, []):
            inboxes[receiver].append((sender, holder, dates))
        taken = {node: self._adopt(k, node, inbox) for node, inbox in inboxes.items()}
        self.steps.append({node: each for node, each in taken.items() if set(each) - {node}})

    def _adopt(self, k: int, node: int, inbox: list[tuple[int, int, _Dates]]) -> tuple[int, ...]:
        rank, own = tie_rank(self._scenario, k, node), self._dates_of(node)
        inbox.sort(key=lambda message: rank(message[0]))
        offers = [(node, own), *((holder, dates) for _, holder, dates in inbox)]
        chosen: list[Belief[Any]] = [
            reduce(
                fresher,
                (Belief(_age(k, dates[j]), cast("Any", holder)) for holder, dates in offers),
            )
            for j in range(len(own))
        ]
        self._wait = max([self._wait, *(k - (date or 0) for date in own)])
        self._dates[node] = tuple(_age(k, belief.age) for belief in chosen)
        return tuple(belief.estimate for belief in chosen)

    def ages(self) -> object:
        """All that later steps depend on, relative to now."""
        k = len(self.steps)
        self._work += self._nodes * len(self._sources)
        held = [[_age(k, date) for date in self._dates_of(node)] for node in range(self._nodes)]
        return held, {
            (due - k, receiver, sender, tuple(_age(k, date) for date in dates))
            for due, messages in self._due.items()
            for receiver, sender, _, dates in messages
        }

    def adoptions(self, period: int | None) -> Adoptions:
        k, steps = len(self.steps), self.steps
        waits = (k - (date or 0) for node in range(self._nodes) for date in self._dates_of(node))
        wait = max([self._wait, *waits]) + self._scenario.longest_delay
        while period is not None and len(steps) > period and steps[-1] == steps[-1 - period]:
            steps.pop()
        return Adoptions(self._nodes, steps, period, self.under_way, wait)


def _age(k: int, date: int | None) -> int | None:
    return None if date is None else k - date


def adoptions_until(
    scenario: Scenario, network: Network, sources: Sequence[int], horizon: int
) -> Adoptions:
    walk = _Walk(scenario, network, sources)
    for _ in range(horizon):
        walk.advance()
    return walk.adoptions(None)


def adoptions_for_ever(scenario: Scenario, network: Cycle, sources: Sequence[int]) -> Adoptions:
    """The cycle must be rooted at every source, or the ages never repeat."""
    walk, period = _Walk(scenario, network, sources), len(network.graphs)
    for _ in range(max([len(network.prefix), *(k + 1 for k, _ in scenario.ties)])):
        walk.advance()
    before = None
    while before != (before := walk.ages()):
        for _ in range(period):
            walk.advance()
    return walk.adoptions(period)
