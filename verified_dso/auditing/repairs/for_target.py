"""Gains, a sensor order and links that bring a design's errors within its target."""

import math
from collections.abc import Iterator
from dataclasses import replace

from verified_dso.auditing.accuracy.analysis import QUICK
from verified_dso.auditing.accuracy.targets import Accuracy
from verified_dso.auditing.costs import design_work
from verified_dso.auditing.repairs.changes import (
    Change,
    PoleGains,
    Proposal,
    applied,
    as_reported,
    listed_first,
    more_links,
)
from verified_dso.auditing.repairs.mending import Repair, mend
from verified_dso.auditing.repairs.ordering import OrderSearch
from verified_dso.auditing.repairs.usable import is_usable
from verified_dso.model.errors import InputError, LimitError
from verified_dso.model.gains import Gains
from verified_dso.model.network import Graph
from verified_dso.model.numbers import Rational
from verified_dso.model.scenario import Scenario
from verified_dso.model.work import Meter

_POLES = (Rational(0), Rational(1, 2), Rational(4, 5), Rational(19, 20))
_MOST_ORDERS = 6
_MOST_ROUNDS = 6
_WORK = 15_000_000
_WORTH_IT = math.log10(1.02)


def find_repair(accuracy: Accuracy) -> Repair | None:
    """First what convergence needs, then what the target does. It may only come closer."""
    changes, after = mend(accuracy.assessment) or ([], None)
    if after is None:
        return None
    if changes:
        accuracy = Accuracy(after)
    if accuracy.limits and accuracy.target_verdict != "holds":
        search = _Search()
        for _ in range(_MOST_ROUNDS):
            if accuracy.verdict == "holds" or (best := search.best(accuracy)) is None:
                break
            changes.append(as_reported(best[0], accuracy.assessment.scenario))
            accuracy = Accuracy(best[1].assessment)
        if search.work < 0 and not changes:
            raise LimitError("trying other gains and links costs too much")
    return Repair(changes, accuracy) if changes else None


def _shortfall(accuracy: Accuracy) -> float:
    """In powers of ten, by the upper bounds."""
    return math.log10(max(accuracy.shortfall, 1e-300))


class _Search:
    def __init__(self) -> None:
        self.work = _WORK

    def best(self, accuracy: Accuracy) -> tuple[Proposal, Accuracy] | None:
        """The first change that meets the target, or else the one that comes closest.

        Links cost hardware, so they are tried only once no change to the observer helps.
        """
        for changes in ([*_gains(accuracy), *_orders(accuracy)], _links(accuracy)):
            best, to_beat = None, _shortfall(accuracy) - _WORTH_IT
            for change in changes:
                if (tried := self._try(accuracy, change)) is None:
                    continue
                if tried.verdict == "holds":
                    return change, tried
                converges = tried.convergence.verdict in ("holds", accuracy.convergence.verdict)
                if converges and _shortfall(tried) < to_beat:
                    best, to_beat = (change, tried), _shortfall(tried) - _WORTH_IT
            if best is not None:
                return best
        return None

    def _try(self, accuracy: Accuracy, change: Proposal) -> Accuracy | None:
        before = accuracy.assessment
        self.work -= 5 * design_work(before.scenario, before.design)
        if self.work < 0:
            return None
        meter = Meter("trying a repair", math.inf)
        try:
            after = applied(before, change)
            if not is_usable(after, before):
                return None
            with meter.covering():
                tried = Accuracy(after, QUICK)
                _ = tried.verdict, tried.bounds
        except (InputError, LimitError):
            # Such gains may be out of reach for this plant.
            return None
        self.work -= int(meter.spent)
        return tried


def _gains(accuracy: Accuracy) -> Iterator[Proposal]:
    scenario = accuracy.assessment.scenario
    options: list[tuple[str, str | PoleGains, Gains]] = [
        ("use Kalman gains", "kalman", Gains(kalman=True))
    ]
    options += [(f"put every pole at {pole}", PoleGains(str(pole)), Gains(pole)) for pole in _POLES]
    for text, key, gains in options:
        if gains != scenario.gains:
            yield Proposal(Change(text, "gains", gains=key), replace(scenario, gains=gains))


def _orders(accuracy: Accuracy) -> Iterator[Proposal]:
    scenario = accuracy.assessment.scenario
    for first in OrderSearch(accuracy.assessment).orders[:_MOST_ORDERS]:
        yield listed_first(scenario, first)


def _links(accuracy: Accuracy) -> Iterator[Proposal]:
    """From one source to the worst node, from all to it, or from all to each node that misses."""
    sources = sorted(accuracy.assessment.design.gains)
    missing = {node: ratio for node, ratio in accuracy.shortfall_by_node.items() if ratio > 1}
    worst = sorted(missing, key=missing.__getitem__)[-1:]
    ends = [*(([source], worst) for source in sources[:4]), (sources, worst), (sources, [*missing])]
    options = (
        frozenset((sender, node) for sender in senders for node in nodes if sender != node)
        for senders, nodes in ends
    )
    for links in filter(None, dict.fromkeys(options)):
        yield _with_standing_links(accuracy.assessment.scenario, links)


def _with_standing_links(scenario: Scenario, links: Graph) -> Proposal:
    network, when = scenario.network.with_links(links)
    if network.repeating is not None:
        network, when = network.with_each_graph(links.union), "at every step"
    return more_links(scenario, links, network, when)
