"""Changed copies of a scenario. An edit is the fields that it replaces."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from verified_dso.cases.sizes import idle_steps
from verified_dso.model.adversary import Adversary, Message
from verified_dso.model.field import Control
from verified_dso.model.gains import Gains
from verified_dso.model.matrices import Matrix, identity, stack, take_rows
from verified_dso.model.network import (
    NO_LINKS,
    Cycle,
    Graph,
    Link,
    Network,
)
from verified_dso.model.scenario import Scenario
from verified_dso.model.signals import CyclicSignal, RandomSignal, Signal, WhiteSignal
from verified_dso.model.vectors import Vector
from verified_dso.simulation.messages import honest_message
from verified_dso.simulation.trace import Trace

Edit = dict[str, Any]
V = TypeVar("V")

_LONGEST_SILENCE_LISTED = 16


def edited(scenario: Scenario, edit: Edit) -> Scenario:
    """What needed a step, a link or a liar that is gone goes with it."""

    def new(key: str) -> Any:
        return edit.get(key, getattr(scenario, key))

    steps, network, adversary = new("steps"), new("network"), new("adversary")
    messages = {
        (k, sender, receiver): message
        for (k, sender, receiver), message in adversary.messages.items()
        if k < steps and (sender, receiver) in network.links(k)
        if sender in adversary.nodes and receiver not in adversary.nodes
    }
    is_mute = not adversary.nodes or (adversary.strategy == "script" and not messages)
    tidied: Edit = {
        "adversary": (
            Adversary(adversary.nodes) if is_mute else replace(adversary, messages=messages)
        ),
        "ties": {key: order for key, order in new("ties").items() if key[0] < steps},
        "reboots": frozenset((k, node) for k, node in new("reboots") if k <= steps),
    }
    if delays := new("delays"):
        tidied["delays"] = _only_of(network.possible_links(), delays)
    return replace(scenario, **edit | tidied)


def _only_of(links: Graph, by_link: Mapping[Link, V]) -> dict[Link, V]:
    return {link: value for link, value in by_link.items() if link in links}


def renumbered(
    scenario: Scenario, order: Sequence[int], heirs: Mapping[int, int] | None = None
) -> Edit:
    """Only these nodes, in this order. A node that goes may leave its links to an heir."""
    place = {node: new for new, node in enumerate(order)}
    ends = place | {gone: place[heir] for gone, heir in (heirs or {}).items()}

    def by_node(values: Mapping[int, V]) -> dict[int, V]:
        return {place[node]: value for node, value in values.items() if node in place}

    adversary, gains, links = scenario.adversary, scenario.gains, _new_links(scenario.network, ends)
    target = scenario.target
    if target is not None and target.nodes is not None:
        target = replace(target, nodes=frozenset(place[i] for i in target.nodes if i in place))
    liars = frozenset(by_node(dict.fromkeys(adversary.nodes)))
    return {
        "nodes": tuple(scenario.nodes[node] for node in order),
        "sensors": tuple(scenario.sensors[node] for node in order),
        "network": scenario.network.relinked(links),
        "delays": {links[i]: delay for i, delay in scenario.delays.items() if i in links},
        "reboots": frozenset((k, place[node]) for k, node in scenario.reboots if node in place),
        "deaths": by_node(scenario.deaths),
        "measures": by_node(scenario.measures),
        "control": _with_setters(scenario.control, ends),
        "target": target,
        "adversary": replace(adversary, nodes=liars, messages=_lies_between(adversary, ends)),
        "gains": replace(gains, poles=by_node(gains.poles), L=by_node(gains.L)),
        "initial": by_node(scenario.initial),
        "noise": by_node(scenario.noise),
        "ties": {
            (k, place[node]): tuple(place[sender] for sender in winners if sender in place)
            for (k, node), winners in scenario.ties.items()
            if node in place
        },
    }


def _lies_between(
    adversary: Adversary, new: Mapping[int, int]
) -> dict[tuple[int, int, int], Message | None]:
    kept = ((k, a, b) for k, a, b in adversary.messages if a in new and b in new)
    return {(k, new[a], new[b]): adversary.messages[k, a, b] for k, a, b in kept}


def _with_setters(control: Control | None, new: Mapping[int, int]) -> Control | None:
    """Without a node that sets an input the loop is open, which is another case to judge."""
    if control is None or not new.keys() >= set(control.setters):
        return None
    return replace(control, setters=tuple(new[node] for node in control.setters))


def _new_links(network: Network, new: Mapping[int, int]) -> dict[Link, Link]:
    kept = ((a, b) for a, b in network.possible_links() if a in new and b in new)
    return {(a, b): (new[a], new[b]) for a, b in kept if new[a] != new[b]}


def with_first(scenario: Scenario, first: Sequence[int]) -> Scenario:
    """The same nodes in another order: these, then the others as they were."""
    plain = undesigned(scenario)
    order = list(dict.fromkeys([*first, *range(len(scenario.nodes))]))
    return replace(plain, **renumbered(plain, order))


def has_own_design(scenario: Scenario) -> bool:
    """Whether it gives a T, gains or poles that only fit its present sub-states."""
    return scenario.T is not None or bool(scenario.gains.L or scenario.gains.poles)


def undesigned(scenario: Scenario) -> Scenario:
    """Without all that only fits its present sub-states."""
    return replace(
        scenario,
        T=None,
        gains=replace(scenario.gains, poles={}, L={}),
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


def with_lies_listed(trace: Trace) -> Scenario:
    """The run's scenario with every lie written down. Honest liars keep only their deviations."""
    scenario = trace.scenario
    liars = scenario.adversary.nodes
    if not liars:
        return scenario
    messages: dict[tuple[int, int, int], Message | None] = dict(trace.lies)
    if scenario.adversary.strategy != "honest":
        adversary = Adversary(liars, "script" if messages else "silent", {}, messages)
        return replace(scenario, adversary=adversary)
    deviations = {
        (k, sender, receiver): messages.get((k, sender, receiver))
        for k in range(trace.steps)
        for sender, receiver in sorted(scenario.sent(k))
        if sender in liars and receiver not in liars and scenario.is_alive(k, receiver)
        if messages.get((k, sender, receiver)) != honest_message(trace, k, sender)
    }
    return replace(scenario, adversary=Adversary(liars, "honest", {}, deviations))


def written_out(trace: Trace, steps: int) -> Scenario:
    """The run's first steps, with their links and lies listed one by one."""
    scenario = trace.scenario
    if idle_steps(scenario):
        return edited(with_lies_listed(trace), {"steps": steps})
    gains = scenario.gains
    if gains.rate is not None or gains.kalman:
        # These depend on the network or on the signals, which may change from here on.
        gains = Gains(L={node: gain.L for node, gain in trace.design.gains.items()})
    graphs = tuple(scenario.network.links(k) for k in range(steps))
    used = max((k + 1 for k, graph in enumerate(graphs) if graph), default=0)
    # A cycle keeps the age bounds in force, but a long silence at the end is not worth listing.
    is_cycle = used and steps - used <= _LONGEST_SILENCE_LISTED
    edit = {
        "steps": steps,
        "network": Cycle(graphs) if is_cycle else Cycle((NO_LINKS,), graphs[:used]),
        "window": None,
        "gains": gains,
        "adversary": Adversary(scenario.adversary.nodes, "script", {}, trace.lies),
        "assume": frozenset(),
    }
    return edited(scenario, edit)
