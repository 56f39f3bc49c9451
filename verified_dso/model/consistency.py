"""What the parts of a scenario ask of each other. Each error begins with the key it is about."""

from __future__ import annotations

from collections import Counter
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
            raise InputError(f"{place}: {size:,} is outside the limits, {least} to {limit:,}")
    name, times = Counter(scenario.nodes).most_common(1)[0]
    if times > 1:
        raise InputError(f"network.nodes: {name!r} is listed {times} times")


def _check_shapes(scenario: Scenario) -> None:
    n = scenario.n
    if scenario.A.ncols() != n:
        raise InputError(f"plant.A: must be square, but is {n} by {scenario.A.ncols()}")
    lengths = [("plant.x0", len(scenario.x0))]
    for name, C in zip(scenario.nodes, scenario.sensors, strict=True):
        lengths.append((f"sensors.{name}: a row", C.ncols()))
    for node, estimate in scenario.initial.items():
        lengths.append((f"observer.initial.{scenario.nodes[node]}", len(estimate)))
    if scenario.disturbance is not None:
        lengths.append(("plant.disturbance", scenario.disturbance.size))
    if scenario.B is not None:
        lengths.append(("plant.B: a column", scenario.B.nrows()))
    if scenario.T is not None:
        lengths += [("observer.T: a row", scenario.T.ncols()), ("observer.T", scenario.T.nrows())]
    if scenario.actual is not None:
        A = scenario.actual.A
        lengths += [("plant.actual.A: a row", A.ncols()), ("plant.actual.A", A.nrows())]
    if scenario.control is not None:
        lengths.append(("control.K: a row", scenario.control.K.ncols()))
    if scenario.target is not None and scenario.target.of is not None:
        lengths.append(("target.of: a row", scenario.target.of.ncols()))
    for (k, _, _), message in scenario.adversary.messages.items():
        if message is not None:
            lengths.append((f"adversary.messages: an estimate at k = {k}", len(message.estimate)))
    for place, length in lengths:
        if length != n:
            raise InputError(f"{place} has length {length}, but A is {n} by {n}")
    for node, signal in scenario.noise.items():
        if signal.size != scenario.sensors[node].nrows():
            raise InputError(
                f"noise.{scenario.nodes[node]} has length {signal.size}, but that node has "
                f"{counted(scenario.sensors[node].nrows(), 'output')}"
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
            raise InputError(f"observer.{key}: {only_for(key)}")
    if scenario.adversary.nodes and not scenario.scheme.keeps_ages:
        raise InputError(f"adversary: {scenario.scheme.title} is run without liars")
    if not scenario.regular:
        raise InputError("adversary.nodes: every node lies, so there is nothing to observe")


def _check_links(scenario: Scenario) -> None:
    if scenario.window is not None and scenario.network.own_intervals is not None:
        raise InputError("network.window: a network with intervals of its own takes no window")
    for k, sender, receiver in scenario.adversary.messages:
        link = f"{scenario.nodes[sender]} → {scenario.nodes[receiver]}"
        if sender not in scenario.adversary.nodes:
            raise InputError(
                f"adversary.messages: {link} at k = {k} is from a node not in adversary.nodes"
            )
        if not 0 <= k <= MAX_STEPS or (sender, receiver) not in scenario.network.links(k):
            raise InputError(f"adversary.messages: the link {link} is not up at k = {k}")


def _check_dynamics(scenario: Scenario) -> None:
    if scenario.input is not None:
        if scenario.B is None:
            raise InputError("plant.input: the plant needs a `B` for the input to act through")
        if scenario.input.size != scenario.B.ncols():
            raise InputError(
                f"plant.input has length {scenario.input.size}, but B has "
                f"{counted(scenario.B.ncols(), 'column')}"
            )
    if min([scenario.delay, *scenario.delays.values()]) < 0:
        raise InputError("network.delay: a delay is at least 0")
    if any(k < 1 or not 0 <= node < len(scenario.nodes) for k, node in scenario.reboots):
        raise InputError("network.reboots: each needs a node of the network, and k ≥ 1")
    if not scenario.scheme.keeps_ages:
        scenario.refuse("delay", by=f"{scenario.scheme.title}, whose messages have no ages,")


def _check_field(scenario: Scenario) -> None:
    if scenario.actual is not None and _shape(scenario.actual.B) != _shape(scenario.B):
        raise InputError("plant.actual.B: it needs the shape of the model's `B`")
    if (control := scenario.control) is not None:
        if scenario.B is None or not scenario.B.ncols() == control.K.nrows() == len(
            control.setters
        ):
            raise InputError("control: each column of `B` needs a row of K, and a node")
        if liars := scenario.adversary.nodes.intersection(control.setters):
            raise InputError(
                f"control.inputs: {scenario.names(liars)} may lie, and could then set any input"
            )
    if not scenario.survivors:
        raise InputError("network.deaths: every regular node dies, so none is left to observe")
    for k, node in sorted(scenario.reboots):
        if not scenario.is_alive(k, node):
            raise InputError(f"network.reboots: node {scenario.nodes[node]} is dead by k = {k}")
    for k, sender, _ in scenario.adversary.messages:
        if not scenario.is_alive(k, sender):
            raise InputError(
                f"adversary.messages: node {scenario.nodes[sender]} is dead by k = {k}"
            )


def _check_target(scenario: Scenario) -> None:
    if (target := scenario.target) is None:
        return
    rows = scenario.n if target.of is None else target.of.nrows()
    for key, limit in (("error", target.error), ("rms", target.rms)):
        if isinstance(limit, tuple) and len(limit) != rows:
            raise InputError(f"target.{key} has length {len(limit)}, but needs {rows}")
    if target.nodes is not None and not target.nodes:
        raise InputError("target.nodes: lists no node")
    if lost := set(target.nodes or ()).difference(scenario.survivors):
        raise InputError(
            f"target.nodes: nothing is promised of {scenario.names(lost)}, which may lie or die"
        )


def _shape(M: Matrix | None) -> tuple[int, int] | None:
    return None if M is None else (M.nrows(), M.ncols())
