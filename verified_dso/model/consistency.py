"""What the parts of a scenario ask of each other."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import TYPE_CHECKING

from verified_dso.algorithms.scheme import only_for
from verified_dso.model.errors import InputError
from verified_dso.model.limits import MAX_NODES, MAX_STATES, MAX_STEPS
from verified_dso.model.matrices import Matrix
from verified_dso.model.wording import counted

if TYPE_CHECKING:
    from verified_dso.model.scenario import Scenario


def require_consistent(scenario: Scenario) -> None:
    _check_sizes(scenario)
    _check_shapes(scenario)
    _check_observer(scenario)
    _check_links(scenario)
    _check_dynamics(scenario)
    _check_field(scenario)
    _check_target(scenario)


def _check_sizes(scenario: Scenario) -> None:
    for place, size, least, limit in (
        ("steps", scenario.steps, 0, MAX_STEPS),
        ("network.nodes", len(scenario.nodes), 1, MAX_NODES),
        ("plant.A", scenario.n, 1, MAX_STATES),
        ("observer.faults", scenario.faults, 0, MAX_NODES),
        ("network.window", 1 if scenario.window is None else scenario.window, 1, MAX_STEPS),
    ):
        if not least <= size <= limit:
            raise _refusal(place, f"{size:,} is outside the limits, {least} to {limit:,}")
    name, times = Counter(scenario.nodes).most_common(1)[0]
    if times > 1:
        raise _refusal("network.nodes", f"{name!r} is listed {times} times")


def _refusal(key: str, cause: str) -> InputError:
    return InputError(f"{key}: {cause}", cause=cause, key=key)


def _lengths(scenario: Scenario) -> Iterator[tuple[str, str, int]]:
    """All that must be as long as the state: the key, which part of its value, and the length."""
    yield "plant.x0", "", len(scenario.x0)
    for name, C in zip(scenario.nodes, scenario.sensors, strict=True):
        yield f"sensors.{name}", ": a row", C.ncols()
    for node, estimate in scenario.initial.items():
        yield f"observer.initial.{scenario.nodes[node]}", "", len(estimate)
    if scenario.disturbance is not None:
        yield "plant.disturbance", "", scenario.disturbance.size
    if scenario.B is not None:
        yield "plant.B", ": a column", scenario.B.nrows()
    actual = None if scenario.actual is None else scenario.actual.A
    for key, square in (("observer.T", scenario.T), ("plant.actual.A", actual)):
        if square is not None:
            yield from ((key, ": a row", square.ncols()), (key, "", square.nrows()))
    if scenario.control is not None:
        yield "control.K", ": a row", scenario.control.K.ncols()
    if scenario.target is not None and scenario.target.of is not None:
        yield "target.of", ": a row", scenario.target.of.ncols()
    for (k, _, _), message in scenario.adversary.messages.items():
        if message is not None:
            yield "adversary.messages", f": an estimate at k = {k}", len(message.estimate)


def _check_shapes(scenario: Scenario) -> None:
    n = scenario.n
    if scenario.A.ncols() != n:
        raise _refusal("plant.A", f"must be square, but is {n} by {scenario.A.ncols()}")
    for key, part, length in _lengths(scenario):
        if length != n:
            message = f"{key}{part} has length {length}, but A is {n} by {n}"
            raise InputError(message, kind="wrong-size", key=key)
    for node, signal in scenario.noise.items():
        if signal.size != scenario.sensors[node].nrows():
            raise _refusal(
                f"noise.{scenario.nodes[node]}",
                f"has length {signal.size}, but that node has "
                f"{counted(scenario.sensors[node].nrows(), 'output')}",
            )


def _check_observer(scenario: Scenario) -> None:
    given = {
        "faults": scenario.faults,
        "refresh": scenario.refresh,
        "liars": scenario.local_liars,
        "weights": scenario.weights != "uniform",
    }
    for key, is_given in given.items():
        if is_given and key not in scenario.scheme.options:
            raise _refusal(f"observer.{key}", f"{only_for(key)}")
    if scenario.adversary.nodes and not scenario.scheme.keeps_ages:
        raise _refusal("adversary", f"{scenario.scheme.title} is run without liars")
    if not scenario.regular:
        raise _refusal("adversary.nodes", "every node lies, so there is nothing to observe")


def _check_links(scenario: Scenario) -> None:
    if scenario.window is not None and scenario.network.own_intervals is not None:
        raise _refusal("network.window", "a network with intervals of its own takes no window")
    for k, sender, receiver in scenario.adversary.messages:
        link = f"{scenario.nodes[sender]} → {scenario.nodes[receiver]}"
        if sender not in scenario.adversary.nodes:
            raise _refusal(
                "adversary.messages", f"{link} at k = {k} is from a node not in adversary.nodes"
            )
        if not 0 <= k <= MAX_STEPS or (sender, receiver) not in scenario.network.links(k):
            raise _refusal("adversary.messages", f"the link {link} is not up at k = {k}")


def _check_dynamics(scenario: Scenario) -> None:
    if scenario.input is not None:
        if scenario.B is None:
            raise _refusal("plant.input", "the plant needs a `B` for the input to act through")
        if scenario.input.size != scenario.B.ncols():
            raise _refusal(
                "plant.input",
                f"has length {scenario.input.size}, but B has "
                f"{counted(scenario.B.ncols(), 'column')}",
            )
    if min([scenario.delay, *scenario.delays.values()]) < 0:
        raise _refusal("network.delay", "a delay is at least 0")
    if any(k < 1 or not 0 <= node < len(scenario.nodes) for k, node in scenario.reboots):
        raise _refusal("network.reboots", "each needs a node of the network, and k ≥ 1")
    if not scenario.scheme.keeps_ages:
        scenario.refuse("delay", by=f"{scenario.scheme.title}, whose messages have no ages,")


def _check_field(scenario: Scenario) -> None:
    if scenario.actual is not None and _shape(scenario.actual.B) != _shape(scenario.B):
        raise _refusal("plant.actual.B", "it needs the shape of the model's `B`")
    if (control := scenario.control) is not None:
        if scenario.B is None or not scenario.B.ncols() == control.K.nrows() == len(
            control.setters
        ):
            raise _refusal("control", "each column of `B` needs a row of K, and a node")
        if liars := scenario.adversary.nodes.intersection(control.setters):
            raise _refusal(
                "control.inputs", f"{scenario.names(liars)} may lie, and could then set any input"
            )
    if not scenario.survivors:
        raise _refusal("network.deaths", "every regular node dies, so none is left to observe")
    for k, node in sorted(scenario.reboots):
        if not scenario.is_alive(k, node):
            raise _refusal("network.reboots", f"node {scenario.nodes[node]} is dead by k = {k}")
    for k, sender, _ in scenario.adversary.messages:
        if not scenario.is_alive(k, sender):
            raise _refusal(
                "adversary.messages", f"node {scenario.nodes[sender]} is dead by k = {k}"
            )


def _check_target(scenario: Scenario) -> None:
    if (target := scenario.target) is None:
        return
    rows = scenario.n if target.of is None else target.of.nrows()
    for key, limit in (("error", target.error), ("rms", target.rms)):
        if isinstance(limit, tuple) and len(limit) != rows:
            raise _refusal(f"target.{key}", f"has length {len(limit)}, but needs {rows}")
    if target.nodes is not None and not target.nodes:
        raise _refusal("target.nodes", "lists no node")
    if lost := set(target.nodes or ()).difference(scenario.survivors):
        raise _refusal(
            "target.nodes", f"nothing is promised of {scenario.names(lost)}, which may lie or die"
        )


def _shape(M: Matrix | None) -> tuple[int, int] | None:
    return None if M is None else (M.nrows(), M.ncols())
