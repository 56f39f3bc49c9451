"""Algorithm 1 on random links and delays as a Markov chain of steps.

Whom a node follows depends only on the order of the holders' dates. That order, the phase of the
schedule, and each link's burst and messages in transit make one mode of a finite chain.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

from verified_dso.auditing.loss.links import Links
from verified_dso.model.adoptions import Dates, Holders, Step, freshest
from verified_dso.model.error_system import ErrorModel
from verified_dso.model.errors import LimitError
from verified_dso.model.matrices import is_zero, submatrix
from verified_dso.model.numbers import ONE, ZERO, Rational
from verified_dso.model.scenario import Scenario
from verified_dso.model.work import FOR_A_REMARK, Meter

_MOST_MODES = 1500


class _LinkState(NamedTuple):
    was_up: bool | None
    """None where losses come in no bursts."""
    in_transit: tuple[int, ...]
    """The ages of the messages that could have arrived but have not, the oldest first."""


class _Mode(NamedTuple):
    clock: int
    ranks: tuple[Dates, ...]
    """By holder. Empty where the order does not matter."""
    links: tuple[_LinkState, ...]


class _Outcome(NamedTuple):
    """Of one step at one node."""

    taken: Dates
    dates: Dates
    links: tuple[_LinkState, ...]


@dataclass(frozen=True)
class Transition:
    start: int
    end: int
    chance: Rational
    clock: int
    step: Step
    choices: dict[int, dict[Dates, Rational]]
    """Further adoptions that leave the mode alone: by node, whom it takes with which chance."""


class Chain:
    """Mode 0 is the start. `same_start` says that all nodes begin with the same error."""

    def __init__(
        self, scenario: Scenario, links: Links, model: ErrorModel, *, same_start: bool
    ) -> None:
        self._scenario, self._links, self.holders = scenario, links, Holders.of(scenario)
        self._sources = [source.node for source in model.sources]
        self._meter = Meter("following every order of the nodes' ages", FOR_A_REMARK / 2)
        for link, delay in zip(links.pairs, links.delays.tolist(), strict=True):
            self.holders.carrying(link, delay)
        repeats = [len(scenario.measures.get(node, "1")) for node in self._sources]
        self.period = math.lcm(links.period, *repeats, *(len(c.values) or 1 for c in model.causes))
        events = max([len(links.timetable.prefix), *scenario.deaths.values()])
        self.repeat_from = events and events + scenario.longest_delay
        self._parents = _parents(scenario, links, model) if same_start else None
        if scenario.ties and self._parents is None:
            raise LimitError("ties that are settled by hand are not followed over all draws")
        holders = range(len(self.holders) * (self._parents is None))
        ranks = tuple(tuple(int(holder == s) for s in self._sources) for holder in holders)
        modes = [_Mode(0, ranks, (_LinkState(None, ()),) * len(links))]
        number = {modes[0]: 0}
        self.moves: list[Transition] = []
        for start, mode in enumerate(modes):
            for after, chance, step, choices in self._moves_from(mode):
                if number.setdefault(after, len(modes)) == len(modes):
                    modes.append(after)
                self.moves.append(
                    Transition(start, number[after], chance, mode.clock, step, choices)
                )
            if len(modes) > _MOST_MODES:
                raise LimitError(f"{self._meter.task} would take too long")
        self.clocks = [mode.clock for mode in modes]

    def _moves_from(
        self, mode: _Mode
    ) -> Iterator[tuple[_Mode, Rational, Step, dict[int, dict[Dates, Rational]]]]:
        nodes, quiet = (
            range(self._links.nodes),
            Step.without_links(self._scenario, self._sources, mode.clock),
        )
        # The adoptions of a node whose outcome is otherwise certain need no moves of their own.
        options, choices = [self._outcomes(mode, node) for node in nodes], {}
        for node, outcomes in enumerate(options):
            if len(outcomes) > 1 and len({outcome[1:] for outcome in outcomes}) == 1:
                choices[node] = {outcome.taken: chance for outcome, chance in outcomes.items()}
                own = next(iter(outcomes))._replace(taken=(node,) * len(self._sources))
                options[node] = {own: ONE}
        self._meter.spend(
            math.prod(map(len, options)) * (15 + 3 * len(self.holders) * len(self._sources))
        )
        for picked in product(*(each.items() for each in options)):
            results = [outcome for outcome, _ in picked]
            taken = {n: it.taken for n, it in enumerate(results) if set(it.taken) - {n}}
            chance = math.prod((chance for _, chance in picked), start=ONE)
            yield self._after(mode, results), chance, replace(quiet, taken=taken), choices

    def _outcomes(self, mode: _Mode, node: int) -> dict[_Outcome, Rational]:
        own = mode.ranks[node] if mode.ranks else (0,) * len(self._sources)
        outcomes = {_Outcome((node,) * len(own), own, ()): ONE}
        for place in self._links.into[node]:
            after: dict[_Outcome, Rational] = defaultdict(lambda: ZERO)
            for chance, state, ages in self._link_outcomes(mode, place):
                self._meter.spend(10 * len(outcomes))
                offers = [self._offer(mode, place, age) for age in ages]
                for before, so_far in outcomes.items():
                    holders, dates = freshest((node, before.dates), offers)
                    pairs = zip(holders, before.taken, strict=True)
                    taken = tuple(held if new == node else new for new, held in pairs)
                    kept = dates if mode.ranks else own
                    after[_Outcome(taken, kept, (*before.links, state))] += so_far * chance
            outcomes = after
        return outcomes

    def _offer(self, mode: _Mode, place: int, age: int) -> tuple[int, Dates]:
        sender, receiver = link = self._links.pairs[place]
        holder = self.holders.carrying(link, age)
        if self._parents is None:
            return holder, mode.ranks[holder]
        return holder, tuple(int(parents.get(receiver) == sender) for parents in self._parents)

    def _link_outcomes(
        self, mode: _Mode, place: int
    ) -> Iterator[tuple[Rational, _LinkState, list[int]]]:
        """Each with the ages of what arrives. A loss is drawn when it can first show."""
        links, scenario, state = self._links, self._scenario, mode.links[place]
        link, least, most = (
            links.pairs[place],
            int(links.least_delays[place]),
            int(links.delays[place]),
        )
        if not scenario.is_alive(mode.clock, link[1]):
            yield ONE, _LinkState(None, ()), []
            return
        # Before the start a link carries nothing that anybody adopts, so any phase will do.
        sent = mode.clock - least if mode.clock >= least else (mode.clock - least) % links.period
        # Those first clocks may come round again, and a node that is dead at 0 is dead then too.
        is_alive = scenario.is_alive(max(mode.clock - least, 0), link[0])
        sends = is_alive and link in links.timetable.links(sent)
        up = links.chance_after(place, state.was_up)
        remembers = links.recoveries[place] != links.chances[place]
        for is_up, chance in ((True, up), (False, 1 - up)):
            ages = (*state.in_transit, *[least] * (is_up and sends))
            for arrive in product((True, False), repeat=len(ages)):
                self._meter.spend(5)
                fates = list(zip(ages, arrive, strict=True))
                odds = (Rational(1 if now else most - age, most - age + 1) for age, now in fates)
                if weight := math.prod(odds, start=chance):
                    later = tuple(age + 1 for age, now in fates if not now)
                    arrived = [age for age, now in fates if now]
                    yield weight, _LinkState(is_up if remembers else None, later), arrived

    def _after(self, mode: _Mode, outcomes: list[_Outcome]) -> _Mode:
        clock = mode.clock + 1
        clock -= self.period * (clock == self.repeat_from + self.period)
        links = tuple(state for outcome in outcomes for state in outcome.links)
        if not mode.ranks or not self._sources:
            return _Mode(clock, mode.ranks, links)
        held = [*(it.dates for it in outcomes), *(mode.ranks[h] for h in self.holders.under_way)]
        ranked = []
        for source, column in zip(self._sources, zip(*held, strict=True), strict=True):
            dates = [*column[:source], len(column), *column[source + 1 :]]
            rank = {date: place for place, date in enumerate(sorted(set(dates)))}
            ranked.append([rank[date] for date in dates])
        return _Mode(clock, tuple(zip(*ranked, strict=True)), links)


def _parents(scenario: Scenario, links: Links, model: ErrorModel) -> list[dict[int, int]] | None:
    """By sub-state and node, its only sender that can have news; None if the order matters.

    Without coupling in A, estimates of one date are equal. So a node may as well adopt whatever
    such a parent sends, as that is never older than its own.
    """
    import networkx as nx

    is_coupled = any(
        not is_zero(submatrix(model.A, it, range(it.start)))
        for it in model.spans[: len(model.sources)]
    )
    if is_coupled or scenario.control is not None or scenario.drawn_delay is not None:
        return None
    graph, found = nx.DiGraph(links.pairs), []
    graph.add_nodes_from(range(links.nodes))
    for source in (source.node for source in model.sources):
        parents = {n: it for n, it in nx.immediate_dominators(graph, source).items() if n != source}
        tree = nx.DiGraph((parent, node) for node, parent in parents.items())
        for sender, receiver in links.pairs:
            has_news = receiver in parents and (sender == source or sender in parents)
            if has_news and sender != parents[receiver] and not nx.has_path(tree, receiver, sender):
                return None
        found.append(parents)
    return found
