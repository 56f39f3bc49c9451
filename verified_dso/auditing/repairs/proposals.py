"""The changes that are tried on errors that grow or miss their target, the likeliest first."""

from collections.abc import Iterator
from dataclasses import replace

from verified_dso.auditing.accuracy.growth import Growth
from verified_dso.auditing.accuracy.targets import Accuracy
from verified_dso.auditing.repairs.changes import (
    Change,
    PoleGains,
    Proposal,
    listed_first,
    more_links,
)
from verified_dso.auditing.repairs.ordering import OrderSearch
from verified_dso.model.gains import Gains
from verified_dso.model.network import Graph
from verified_dso.model.numbers import Rational
from verified_dso.model.records import fraction
from verified_dso.model.remarks import Remark
from verified_dso.model.scenario import Scenario

_POLES = (Rational(0), Rational(1, 2), Rational(4, 5), Rational(19, 20))
_CHANCES = (Rational(1, 2), Rational(4, 5), Rational(9, 10), Rational(99, 100), Rational(999, 1000))
_MOST_ORDERS = 6
_MOST_SOURCES_ALONE = 4


def changes_to_the_observer(accuracy: Accuracy) -> Iterator[Proposal]:
    scenario, growth = accuracy.assessment.scenario, _lasting_growth(accuracy)
    if any(isinstance(note, Remark) and note.kind == "tuned" for note in scenario.notes):
        return
    # No gain makes up for news that does not come.
    if growth is None or growth.driver != "loss":
        yield from _gains(scenario)
    for first in OrderSearch(accuracy.assessment).orders[:_MOST_ORDERS]:
        yield listed_first(scenario, first)


def changes_to_hardware(accuracy: Accuracy) -> Iterator[Proposal]:
    scenario = accuracy.assessment.scenario
    yield from _links(accuracy)
    if slow := sorted(scenario.measures.keys() & accuracy.assessment.design.gains.keys()):
        text = f"let {scenario.names(slow)} measure at every step"
        change = Change(text, "measures", measures=[scenario.nodes[node] for node in slow])
        yield Proposal(change, replace(scenario, measures={}), keeps_design=True)
    for chance in _CHANCES:
        if (network := scenario.network.with_chance(chance)) != scenario.network:
            text = f"make each link deliver at least {chance} of its messages"
            change = Change(text, "probability", probability=fraction(chance))
            yield Proposal(change, replace(scenario, network=network), keeps_design=True)


def _lasting_growth(accuracy: Accuracy) -> Growth | None:
    growth = accuracy.analysis.growth if accuracy.convergence.basis == "growth" else None
    return None if growth is None or growth.fades else growth


def _gains(scenario: Scenario) -> Iterator[Proposal]:
    options: list[tuple[str, str | PoleGains, Gains]] = [
        ("use Kalman gains", "kalman", Gains(kalman=True))
    ]
    options += [(f"put every pole at {pole}", PoleGains(str(pole)), Gains(pole)) for pole in _POLES]
    options.append(("use tuned gains", "tuned", Gains(tuned=True)))
    for text, key, gains in options:
        if gains != scenario.gains:
            yield Proposal(Change(text, "gains", gains=key), replace(scenario, gains=gains))


def _links(accuracy: Accuracy) -> Iterator[Proposal]:
    """From one source to the worst node, from all to it, or from all to each node in need."""
    scenario = accuracy.assessment.scenario
    sources = sorted(accuracy.assessment.design.gains.keys() - scenario.deaths.keys())
    if (growth := _lasting_growth(accuracy)) is None:
        ratios = accuracy.shortfall_by_node
        needy = sorted((node for node in ratios if ratios[node] > 1), key=ratios.__getitem__)
    else:
        needy = sorted(growth.nodes if growth.driver == "loss" else scenario.survivors)
    worst, alone = needy[-1:], sources[:_MOST_SOURCES_ALONE]
    ends = [*(([source], worst) for source in alone), (sources, worst), (sources, needy)]
    options = (
        frozenset((sender, node) for sender in senders for node in nodes if sender != node)
        for senders, nodes in ends
    )
    for links in filter(None, dict.fromkeys(options)):
        if (proposal := _with_standing_links(scenario, links)).scenario.network != scenario.network:
            yield proposal


def _with_standing_links(scenario: Scenario, links: Graph) -> Proposal:
    network, when = scenario.network.with_links(links)
    if network.repeating is not None:
        network, when = network.with_each_graph(links.union), "at every step"
    return more_links(scenario, links, network, when)
