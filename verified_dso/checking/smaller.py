"""Scenarios that are one move smaller than a given one."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import permutations
from typing import Any, Protocol, TypeVar

from verified_dso.model.adversary import Adversary, Message
from verified_dso.model.gains import Gains
from verified_dso.model.matrices import Matrix, submatrix, take_columns
from verified_dso.model.network import NO_LINKS, Cycle, Graph
from verified_dso.model.numbers import ZERO, Rational
from verified_dso.model.scenario import Scenario
from verified_dso.model.vectors import Vector
from verified_dso.simulation.trace import Trace

Item = TypeVar("Item")
Lies = Mapping[tuple[int, int, int], Message | None]

_MOST_TO_TRY_SINGLY = 16


class Change(Protocol):
    def __call__(self) -> Scenario:
        """May raise `InputError`."""


def written_out(exact: Trace) -> Scenario:
    """The run so far, with its links and lies listed one by one."""
    scenario = exact.scenario
    gains = scenario.gains
    if gains.rate is not None:
        # The recipe depends on the network, which is about to change.
        gains = Gains(L={node: gain.L for node, gain in exact.design.gains.items()})
    graphs = [scenario.network.links(k) for k in range(exact.steps)]
    return _rewired(scenario, graphs, exact.lies, gains=gains, ties={}, assume=frozenset())


def _rewired(
    scenario: Scenario,
    graphs: Sequence[Graph],
    lies: Lies,
    liars: frozenset[int] | None = None,
    **changes: Any,
) -> Scenario:
    liars = scenario.adversary.nodes if liars is None else liars
    kept = {
        (k, sender, node): message
        for (k, sender, node), message in lies.items()
        if k < len(graphs) and (sender, node) in graphs[k] and sender in liars
    }
    used = max((k + 1 for k, graph in enumerate(graphs) if graph), default=0)
    # A cycle keeps the age bounds in force, but a long silence at the end is not worth listing.
    is_cycle = used and len(graphs) - used <= _MOST_TO_TRY_SINGLY
    return replace(
        scenario,
        steps=len(graphs),
        network=Cycle(tuple(graphs)) if is_cycle else Cycle((NO_LINKS,), tuple(graphs[:used])),
        window=None,
        adversary=Adversary(liars, "script", {}, kept) if liars else Adversary(),
        **changes,
    )


def _graphs(scenario: Scenario) -> list[Graph]:
    return [scenario.network.links(k) for k in range(scenario.steps)]


def _chunks(items: Sequence[Item]) -> Iterator[Sequence[Item]]:
    """Halves, then quarters, down to single items, each size from the end."""
    size = len(items)
    while size > 1:
        size = (size + 1) // 2
        for start in reversed(range(0, len(items), size)):
            yield items[start : start + size]
    if len(items) == 1:
        yield items


def without_steps(scenario: Scenario, steps: Sequence[int]) -> Scenario:
    gone = set(steps)
    kept = {old: new for new, old in enumerate(k for k in range(scenario.steps) if k not in gone)}
    lies = {(kept[k], a, b): m for (k, a, b), m in scenario.adversary.messages.items() if k in kept}
    return _rewired(scenario, [scenario.network.links(k) for k in kept], lies)


def fewer_steps(scenario: Scenario) -> list[Change]:
    return [partial(without_steps, scenario, steps) for steps in _chunks(range(scenario.steps))]


def _without_links(scenario: Scenario, links: Sequence[tuple[int, int, int]]) -> Scenario:
    graphs = _graphs(scenario)
    for k, sender, node in links:
        graphs[k] -= {(sender, node)}
    return _rewired(scenario, graphs, scenario.adversary.messages)


def fewer_links(scenario: Scenario) -> list[Change]:
    """Sorted by receiver, since most receivers have no part in a failure."""
    links = [(k, *link) for k, graph in enumerate(_graphs(scenario)) for link in graph]
    links.sort(key=lambda link: (link[2], *link))
    return [partial(_without_links, scenario, chunk) for chunk in _chunks(links)]


def _without_nodes(scenario: Scenario, gone: Sequence[int]) -> Scenario:
    kept = [node for node in range(len(scenario.nodes)) if node not in gone]
    new = {old: position for position, old in enumerate(kept)}

    def moved(by_node: Mapping[int, Item]) -> dict[int, Item]:
        return {new[node]: value for node, value in by_node.items() if node in new}

    graphs = [
        frozenset((new[a], new[b]) for a, b in graph if a in new and b in new)
        for graph in _graphs(scenario)
    ]
    messages, gains = scenario.adversary.messages, scenario.gains
    return _rewired(
        scenario,
        graphs,
        {(k, new[a], new[b]): m for (k, a, b), m in messages.items() if a in new and b in new},
        frozenset(new[node] for node in scenario.adversary.nodes if node in new),
        nodes=tuple(scenario.nodes[node] for node in kept),
        sensors=tuple(scenario.sensors[node] for node in kept),
        initial=moved(scenario.initial),
        noise=moved(scenario.noise),
        gains=replace(gains, poles=moved(gains.poles), L=moved(gains.L)),
    )


def fewer_nodes(scenario: Scenario) -> list[Change]:
    chunks = _chunks(range(len(scenario.nodes)))
    return [partial(_without_nodes, scenario, nodes) for nodes in chunks]


def _with_steps_merged(scenario: Scenario, k: int) -> Scenario:
    """The links of step k come a step earlier."""
    graphs = _graphs(scenario)
    graphs[k - 1 : k + 1] = [graphs[k - 1] | graphs[k]]
    lies = {(t - (t >= k), a, b): m for (t, a, b), m in scenario.adversary.messages.items()}
    return _rewired(scenario, graphs, lies)


def _with_nodes_merged(scenario: Scenario, gone: int, heir: int) -> Scenario:
    """Who heard the one hears the other."""
    graphs = [
        graph | {(heir, b) for a, b in graph if a == gone and b != heir}
        for graph in _graphs(scenario)
    ]
    return _without_nodes(_rewired(scenario, graphs, scenario.adversary.messages), [gone])


def mergers(scenario: Scenario) -> list[Change]:
    if max(scenario.steps, len(scenario.nodes)) > _MOST_TO_TRY_SINGLY:
        return []
    pairs = permutations(scenario.regular, 2)
    return [
        *(partial(_with_steps_merged, scenario, k) for k in range(1, scenario.steps)),
        *(partial(_with_nodes_merged, scenario, gone, heir) for gone, heir in pairs),
    ]


def plainer_lies(scenario: Scenario) -> list[Change]:
    """Age 0 is valid at any step, so it lets steps go."""
    lies, changes = scenario.adversary.messages, list[Change]()
    for place, lie in lies.items() if len(lies) <= _MOST_TO_TRY_SINGLY else ():
        if lie is not None and any(age != ZERO for age in lie.ages):
            fresh = {**lies, place: replace(lie, ages=(ZERO,) * len(lie.ages))}
            changes.append(partial(_rewired, scenario, _graphs(scenario), fresh))
    return changes


def _without_states(scenario: Scenario, gone: Sequence[int]) -> Scenario:
    kept = [i for i in range(scenario.n) if i not in gone]

    def cut(vector: Vector) -> Vector:
        return Vector.of(entry for i, entry in enumerate(vector.entries()) if i not in gone)

    lies = {
        place: message and replace(message, estimate=tuple(message.estimate[i] for i in kept))
        for place, message in scenario.adversary.messages.items()
    }
    return _rewired(
        scenario,
        _graphs(scenario),
        lies,
        A=submatrix(scenario.A, kept, kept),
        x0=cut(scenario.x0),
        sensors=tuple(take_columns(C, kept) for C in scenario.sensors),
        initial={node: cut(estimate) for node, estimate in scenario.initial.items()},
    )


def fewer_states(scenario: Scenario) -> list[Change]:
    return [partial(_without_states, scenario, states) for states in _chunks(range(scenario.n))]


def _with_fewer_faults(scenario: Scenario, liars: frozenset[int]) -> Scenario:
    lies = scenario.adversary.messages
    return _rewired(scenario, _graphs(scenario), lies, liars, faults=scenario.faults - 1)


def plainer_settings(scenario: Scenario) -> list[Change]:
    defaults: dict[str, Any] = {
        "disturbance": None,
        "noise": {},
        "T": None,
        "gains": Gains(),
        "initial": {},
        "x0": Vector.of([1] * scenario.n),
    }
    changes: list[Change] = [
        partial(replace, scenario, **{key: value})
        for key, value in defaults.items()
        if getattr(scenario, key) != value
    ]
    liars = scenario.adversary.nodes
    if scenario.faults > 1:
        changes += [partial(_with_fewer_faults, scenario, liars - {liar}) for liar in sorted(liars)]
    for node in scenario.initial:
        others = {other: x for other, x in scenario.initial.items() if other != node}
        changes.append(partial(replace, scenario, initial=others))
    return changes


def _rounder(M: Matrix) -> Iterator[Matrix]:
    """One entry that is no integer, moved to a small one."""
    entries = M.entries()
    for i, entry in enumerate(entries if len(entries) <= _MOST_TO_TRY_SINGLY else []):
        if entry.q != 1:
            for value in (0, 1, 2, -2):
                yield Matrix(M.nrows(), M.ncols(), [*entries[:i], value, *entries[i + 1 :]])


def _rounded(vector: Vector) -> Vector:
    return Vector.of(Rational(entry.floor()) for entry in vector.entries())


def rounder_numbers(scenario: Scenario) -> list[Change]:
    changes: list[Change] = [partial(replace, scenario, A=A) for A in _rounder(scenario.A)]
    for node, sensor in enumerate(scenario.sensors):
        before, after = scenario.sensors[:node], scenario.sensors[node + 1 :]
        changes += [
            partial(replace, scenario, sensors=(*before, C, *after)) for C in _rounder(sensor)
        ]
    for node, x in scenario.initial.items():
        if _rounded(x) != x:
            initial = {**scenario.initial, node: _rounded(x)}
            changes.append(partial(replace, scenario, initial=initial))
    return changes


PASSES = (
    fewer_steps,
    fewer_nodes,
    plainer_settings,
    fewer_links,
    plainer_lies,
    mergers,
    fewer_states,
    rounder_numbers,
)
