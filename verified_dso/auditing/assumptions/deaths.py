"""A scenario with deaths, as one without them in which the survivors do just the same.

To the others, a dead node is one that has stopped sending. What it hears no longer matters, so it
may as well hear every source. The assumptions and the guarantees then concern only the survivors.
"""

from dataclasses import replace
from functools import cache

from verified_dso.designing.design import Design
from verified_dso.model.network import Cycle, Graph, Network, Recorded
from verified_dso.model.scenario import Scenario

_LATEST_FOLLOWED = 100_000


def follows_each_death(scenario: Scenario) -> bool:
    """Otherwise the nodes that die count as dead from the start, which can only make ages older."""
    last, network = max(scenario.deaths.values(), default=0), scenario.network
    if last == 0 or network.recorded_steps is not None:
        return True
    return network.repeating is not None and last <= _LATEST_FOLLOWED


def without_deaths(scenario: Scenario, design: Design) -> Scenario:
    """The scenario must have no liars."""
    if not scenario.deaths:
        return scenario
    if scenario.network.own_intervals is None:
        scenario = replace(scenario, network=scenario.network.unrolled())
    return replace(scenario, network=_network(scenario, design), deaths={})


def _network(scenario: Scenario, design: Design) -> Network:
    network, deaths = scenario.network, scenario.deaths

    @cache
    def changed(graph: Graph, dead: frozenset[int]) -> Graph:
        heard = {(source, node) for source in design.gains for node in dead if source != node}
        return frozenset(link for link in graph if link[0] not in dead) | heard

    def links(k: int) -> Graph:
        return changed(network.links(k), frozenset(node for node in deaths if deaths[node] <= k))

    if network.recorded_steps is not None:
        return Recorded(tuple(map(links, range(network.recorded_steps))))
    if (cycle := network.repeating) is None or not follows_each_death(scenario):
        return network.with_each_graph(lambda graph: changed(graph, frozenset(deaths)))
    start, period = len(cycle.prefix), len(cycle.graphs)
    start += -(-max(max(deaths.values()) - start, 0) // period) * period
    return Cycle(tuple(map(links, range(start, start + period))), tuple(map(links, range(start))))
