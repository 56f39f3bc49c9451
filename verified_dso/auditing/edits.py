"""Changed copies of a scenario."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache

from verified_dso.model.gains import Gains
from verified_dso.model.matrices import Matrix, identity, stack, take_rows
from verified_dso.model.network import Cycle, Graph, Network, Paced, RandomLinks, Recorded
from verified_dso.model.scenario import Scenario
from verified_dso.model.signals import CyclicSignal, RandomSignal, Signal, WhiteSignal
from verified_dso.model.vectors import Vector


def has_own_design(scenario: Scenario) -> bool:
    """Whether it gives a T, gains or poles that only fit its present sub-states."""
    return scenario.T is not None or bool(scenario.gains.L or scenario.gains.poles)


def undesigned(scenario: Scenario) -> Scenario:
    """Without all that only fits its present sub-states."""
    return replace(
        scenario,
        T=None,
        gains=Gains(scenario.gains.pole, scenario.gains.rate),
        ties={},
        adversary=replace(scenario.adversary, messages={}),
    )


def state_rows(states: Sequence[int], n: int) -> Matrix:
    return take_rows(identity(n), states)


def with_sensors(scenario: Scenario, states: Mapping[int, Sequence[int]]) -> Scenario:
    """Each of these nodes also measures those plant states."""
    n = scenario.n
    sensors = tuple(
        stack([C, state_rows(states[node], n)], n) if node in states else C
        for node, C in enumerate(scenario.sensors)
    )
    noise = dict(scenario.noise)
    for node in noise.keys() & states.keys():
        noise[node] = _widened(noise[node], len(states[node]))
    return replace(undesigned(scenario), sensors=sensors, noise=noise)


def _widened(signal: Signal, more: int) -> Signal:
    if isinstance(signal, RandomSignal):
        return replace(signal, size=signal.size + more)
    if isinstance(signal, WhiteSignal):
        return replace(signal, std=signal.std + (max(signal.std),) * more)
    return CyclicSignal(tuple(Vector.of([*v.entries(), *[0] * more]) for v in signal.values))


def with_links(network: Network, links: Graph) -> tuple[Network, str]:
    """The network with these links too, and when they are up."""
    match network:
        case Cycle(graphs):
            when = f"in graph {len(graphs)} of the cycle"
            return replace(network, graphs=(*graphs[:-1], graphs[-1] | links)), when
        case Paced(graphs):
            graphs = (*graphs[:-1], links.union(*graphs[-1:]))
            return replace(network, graphs=graphs), "once in every interval"
        case RandomLinks(candidates, probability):
            return replace(
                network, candidates=candidates | links
            ), f"with probability {probability}"
        case Recorded():
            return _each_graph(network, links.union), "at every step"


def _each_graph(network: Network, change: Callable[[Graph], Graph]) -> Network:
    changed = cache(change)
    if isinstance(network, RandomLinks):
        return replace(network, candidates=changed(network.candidates))
    if isinstance(network, Cycle):
        network = replace(network, prefix=tuple(map(changed, network.prefix)))
    return replace(network, graphs=tuple(map(changed, network.graphs)))


def with_first(scenario: Scenario, first: Sequence[int]) -> Scenario:
    """The same nodes in another order: these, then the others as they were."""
    order = list(dict.fromkeys([*first, *range(len(scenario.nodes))]))
    place = {node: new for new, node in enumerate(order)}
    plain = undesigned(scenario)
    return replace(
        plain,
        nodes=tuple(scenario.nodes[node] for node in order),
        sensors=tuple(scenario.sensors[node] for node in order),
        network=_each_graph(
            scenario.network, lambda graph: frozenset((place[a], place[b]) for a, b in graph)
        ),
        initial={place[node]: estimate for node, estimate in scenario.initial.items()},
        noise={place[node]: signal for node, signal in scenario.noise.items()},
        adversary=replace(
            plain.adversary, nodes=frozenset(place[node] for node in plain.adversary.nodes)
        ),
    )
