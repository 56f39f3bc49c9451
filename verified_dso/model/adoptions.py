"""Whose estimate each node adopts at each step of a known schedule, under Algorithm 1.

That depends on the dates of the information alone. Errors are kept by holders: the nodes, and
then one holder for each step that a message spends in transit.
"""

import math
from collections import deque
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from verified_dso.model.errors import LimitError
from verified_dso.model.floats import Floats
from verified_dso.model.network import Cycle, Link, Network
from verified_dso.model.scenario import Scenario
from verified_dso.model.work import FOR_AN_EXTRA, Meter

NEVER = -1
"""The date of no information at all, whose age is ω."""
_MOST_IN_TRANSIT = 100_000

Dates = tuple[int, ...]
"""By sub-state, the step at which a holder's information left its source."""


@dataclass(frozen=True)
class Step:
    """All that the errors' next values depend on, besides the signals."""

    taken: Mapping[int, tuple[int, ...]] = field(default_factory=dict)
    """For each node that adopts something: by sub-state, the holder whose estimate it takes."""
    unmeasured: frozenset[int] = frozenset()
    """The sources that have no measurement."""
    dead: frozenset[int] = frozenset()

    def __hash__(self) -> int:
        return hash((frozenset(self.taken.items()), self.unmeasured, self.dead))

    @staticmethod
    def without_links(scenario: Scenario, sources: Iterable[int], k: int) -> "Step":
        unmeasured = frozenset(node for node in sources if not scenario.measures_at(k, node))
        return Step({}, unmeasured, frozenset(n for n, at in scenario.deaths.items() if at <= k))


class Holders:
    """Numbers the holders. Holder `nodes + i` carries holder `under_way[i]` one step further."""

    def __init__(self, nodes: int, *, by_receiver: bool = False) -> None:
        """Under feedback each receiver updates a late message with its own guess of the input."""
        self.nodes, self._by_receiver = nodes, by_receiver
        self.under_way: list[int] = []
        self.receivers: list[int] = []
        """For each of those, the node that brings it up to date."""
        self._numbers: dict[tuple[int, int | None, int], int] = {}

    @staticmethod
    def of(scenario: Scenario) -> "Holders":
        return Holders(len(scenario.nodes), by_receiver=scenario.control is not None)

    def __len__(self) -> int:
        return self.nodes + len(self.under_way)

    def carrying(self, link: Link, delay: int) -> int:
        """The holder of what was sent over that link so many steps ago."""
        holder, whose = link[0], link[1] if self._by_receiver else None
        for waited in range(1, delay + 1):
            if (key := (link[0], whose, waited)) not in self._numbers:
                if len(self.under_way) >= _MOST_IN_TRANSIT:
                    raise LimitError("the delays are too long to follow")
                self._numbers[key] = len(self)
                self.under_way.append(holder)
                self.receivers.append(link[1])
            holder = self._numbers[key]
        return holder


@dataclass(frozen=True)
class Adoptions:
    holders: Holders
    steps: Sequence[Step]
    period: int | None
    """The last so many steps repeat for ever. None: nothing follows the steps."""
    waits: Sequence[int | None]
    """By sub-state, the most steps that an estimate runs open loop. None: one does for ever."""
    deaths: Mapping[int, int] = field(default_factory=dict)

    @property
    def nodes(self) -> int:
        return self.holders.nodes

    @property
    def under_way(self) -> Sequence[int]:
        return self.holders.under_way

    @property
    def horizon(self) -> int | None:
        return None if self.period else len(self.steps)

    @property
    def repeat_from(self) -> int:
        return len(self.steps) - (self.period or 0)

    def at(self, k: int) -> Step:
        if self.period is None or k < len(self.steps):
            return self.steps[k]
        return self.steps[self.repeat_from + (k - self.repeat_from) % self.period]


def alone(horizon: int | None) -> Adoptions:
    """One node that hears nobody, for so many steps or for ever."""
    return Adoptions(Holders(1), [Step()] * (horizon or 1), None if horizon else 1, [0])


def freshest(own: tuple[int, Dates], offers: Iterable[tuple[int, Dates]]) -> tuple[Dates, Dates]:
    """By sub-state, the holder that a node follows, and its date. The first offer wins a tie."""
    holders, dates = [own[0]] * len(own[1]), list(own[1])
    for holder, told in offers:
        for j, date in enumerate(told):
            if date > dates[j]:
                holders[j], dates[j] = holder, date
    return tuple(holders), tuple(dates)


class _Walk:
    """The scenario says which messages arrive, as it does for an exact run."""

    def __init__(self, scenario: Scenario, network: Network, sources: Sequence[int]) -> None:
        self._scenario, self._sources = replace(scenario, network=network, window=None), sources
        self._holders, self._meter = (
            Holders.of(scenario),
            Meter("following the links", FOR_AN_EXTRA),
        )
        self._blocks = {source: j for j, source in enumerate(sources)}
        start: list[Dates] = [(NEVER,) * len(sources)] * len(scenario.nodes)
        self._history = deque([start], maxlen=scenario.longest_delay + 1)
        """By node, from the latest step backwards."""
        self._waits = [0] * len(sources)
        self.steps: list[Step] = []

    def _dates(self, node: int, ago: int = 0) -> Dates:
        dates = self._history[ago][node]
        if (j := self._blocks.get(node)) is None:
            return dates
        return (*dates[:j], self._last_step(node, len(self.steps) - ago), *dates[j + 1 :])

    def _last_step(self, node: int, k: int) -> int:
        return min(k, self._scenario.deaths.get(node, k))

    def advance(self) -> None:
        k, scenario = len(self.steps), self._scenario
        arrivals = scenario.arrivals(k)
        self._meter.spend(1 + len(arrivals) * (1 + len(self._sources) + scenario.longest_delay))
        inboxes: dict[int, list[tuple[Link, int]]] = {}
        for link, sent in arrivals:
            inboxes.setdefault(link[1], []).append((link, k - sent))
        adopted = {node: self._adopt(k, node, inbox) for node, inbox in inboxes.items()}
        if scenario.longest_delay:
            self._history.appendleft(self._history[0].copy())
        for node, (_, dates) in adopted.items():
            self._history[0][node] = dates
        taken = {node: each for node, (each, _) in adopted.items() if set(each) - {node}}
        if scenario.measures or scenario.deaths:
            self.steps.append(replace(Step.without_links(scenario, self._sources, k), taken=taken))
        else:
            self.steps.append(Step(taken))

    def _adopt(self, k: int, node: int, inbox: list[tuple[Link, int]]) -> tuple[Dates, Dates]:
        if preferred := self._scenario.ties.get((k, node)):
            order = {sender: place for place, sender in enumerate(preferred)}
            inbox.sort(key=lambda message: order.get(message[0][0], len(order)))
        own = self._dates(node)
        self._note_waits(k, own)
        offers = ((self._holders.carrying(it, ago), self._dates(it[0], ago)) for it, ago in inbox)
        return freshest((node, own), offers)

    def _note_waits(self, k: int, dates: Dates) -> None:
        self._waits = [max(w, k - max(d, 0)) for w, d in zip(self._waits, dates, strict=True)]

    def all_dates(self) -> Floats:
        """By steps ago, node and sub-state: all that later steps depend on."""
        nodes, depth = range(self._holders.nodes), range(len(self._history))
        self._meter.spend(len(nodes) * len(depth) * len(self._sources))
        return np.array([[self._dates(node, ago) for node in nodes] for ago in depth], dtype=float)

    def adoptions(self, period: int | None, starved: Sequence[bool]) -> Adoptions:
        scenario, steps = self._scenario, self.steps
        for node in range(self._holders.nodes):
            self._note_waits(self._last_step(node, len(steps)), self._dates(node))
        waits = [
            None if is_starved else wait + scenario.longest_delay
            for wait, is_starved in zip(self._waits, starved, strict=True)
        ]
        while period is not None and len(steps) > period and steps[-1] == steps[-1 - period]:
            steps.pop()
        return Adoptions(self._holders, steps, period, waits, scenario.deaths)


def adoptions_until(
    scenario: Scenario, network: Network, sources: Sequence[int], horizon: int
) -> Adoptions:
    walk = _Walk(scenario, network, sources)
    for _ in range(horizon):
        walk.advance()
    return walk.adoptions(None, [False] * len(sources))


def adoptions_for_ever(scenario: Scenario, network: Cycle, sources: Sequence[int]) -> Adoptions:
    """Delays must be fixed. The period is that of the links and the measurements together."""
    walk = _Walk(scenario, network, sources)
    period = math.lcm(len(network.graphs), *(len(scenario.measures.get(s, "1")) for s in sources))
    events = [len(network.prefix), *(k + 1 for k, _ in scenario.ties), *scenario.deaths.values()]
    for _ in range(max(events) + scenario.longest_delay):
        walk.advance()
    alive = [node for node in range(len(scenario.nodes)) if node not in scenario.deaths]
    after = walk.all_dates()
    while True:
        for _ in range(period):
            walk.advance()
        before, after = after, walk.all_dates()
        # If each date has either kept pace or stood still below all that have, their order is
        # as it was a period ago, and so are all later adoptions.
        stuck = after == before
        latest_stuck = np.where(stuck, before, -math.inf).max(axis=(0, 1))
        if (
            stuck | ((after == before + period) & (before > np.maximum(latest_stuck, NEVER)))
        ).all():
            return walk.adoptions(period, stuck[0, alive].any(axis=0).tolist())
