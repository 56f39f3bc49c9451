"""A log in the place of a running implementation."""

import math
from dataclasses import replace

from verified_dso.checking.subjects.messages import Request, SaidAge, State, plain_age
from verified_dso.checking.subjects.rounded_design import RoundedDesign
from verified_dso.designing.coordinates import Coordinates
from verified_dso.files.logs.records import Floats, Log, Record
from verified_dso.model.adversary import Adversary, Claimed, Message
from verified_dso.model.network import Recorded
from verified_dso.model.numbers import from_float
from verified_dso.model.scenario import Scenario
from verified_dso.model.vectors import Vector
from verified_dso.simulation.nodes import Inbox, observer_for
from verified_dso.simulation.run import Simulation
from verified_dso.simulation.trace import NodeState


def as_recorded(scenario: Scenario, coordinates: Coordinates, log: Log) -> Scenario:
    """The scenario with the log's length, initial estimates, and any links and lies it has."""
    steps = max(k for k, _ in log.states)
    _check_records(scenario, coordinates, log, steps)
    initial = {
        node: coordinates.to_plant @ Vector.of(map(from_float, log.states[0, node].estimate))
        for node in scenario.regular
    }
    adversary = scenario.adversary
    scenario = replace(scenario, steps=steps, initial=initial, adversary=Adversary(adversary.nodes))
    if any(record.heard is not None for record in log.states.values()):
        scenario = replace(scenario, network=_heard(scenario, log), window=None)
    if log.lies:
        adversary = Adversary(adversary.nodes, "script", {}, _lies(scenario, coordinates, log))
    links = scenario.network.links
    messages = {at: lie for at, lie in adversary.messages.items() if at[1:] in links(at[0])}
    return replace(scenario, adversary=replace(adversary, messages=messages))


def _check_records(scenario: Scenario, coordinates: Coordinates, log: Log, steps: int) -> None:
    if (first := min(k for k, _ in log.states)) > 0:
        raise log.error(f"it starts at k = {first}; a log starts with the initial states, at k = 0")
    for k in range(steps + 1):
        for node in scenario.regular:
            if (k, node) not in log.states:
                cut = "; the file may be cut short" if k == steps else ""
                raise log.error(f"node {scenario.nodes[node]} has no state at k = {k}{cut}")
            _check_lengths(log.states[k, node], coordinates, log)
    for node in scenario.regular:
        if not all(map(math.isfinite, log.states[0, node].estimate)):
            raise log.error("an initial estimate is not finite", log.states[0, node].place)


def _check_lengths(record: Record, coordinates: Coordinates, log: Log) -> None:
    for name, given, needed, of in (
        ("ages", len(record.ages), len(coordinates.substates), "sub-states"),
        ("estimate entries", len(record.estimate), coordinates.A.nrows(), "states"),
    ):
        if given != needed:
            raise log.error(f"it has {given} {name}, but there are {needed} {of}", record.place)


def _heard(scenario: Scenario, log: Log) -> Recorded:
    graphs = []
    for k in range(scenario.steps):
        links = {link for link in scenario.network.links(k) if link[1] in scenario.adversary.nodes}
        for node in scenario.regular:
            record = log.states[k, node]
            if record.heard is None:
                raise log.error("it does not say who was heard, as other records do", record.place)
            links |= {(sender, node) for sender in record.heard if sender != node}
        graphs.append(frozenset(links))
    return Recorded(tuple(graphs))


def _lies(
    scenario: Scenario, coordinates: Coordinates, log: Log
) -> dict[tuple[int, int, int], Message | None]:
    messages: dict[tuple[int, int, int], Message | None] = {}
    # A lie to one receiver goes before a lie to all.
    for (k, sender, to), record in sorted(log.lies.items(), key=lambda lie: lie[0][2] is not None):
        if sender not in scenario.adversary.nodes:
            cause = f"node {scenario.nodes[sender]} lies, but is not in adversary.nodes"
            raise log.error(cause, record.place)
        _check_lengths(record, coordinates, log)
        ages = tuple(None if age is None else from_float(age) for age in record.ages)
        message = Message(ages, _in_plant_coordinates(record.estimate, coordinates))
        messages |= {(k, sender, node): message for node in scenario.regular if to in (node, None)}
    return messages


def _in_plant_coordinates(z: Floats, coordinates: Coordinates) -> tuple[Claimed, ...]:
    finite = Vector.of(from_float(entry) if math.isfinite(entry) else 0 for entry in z)
    x: list[Claimed] = list((coordinates.to_plant @ finite).entries())
    for column, entry in enumerate(z):
        if not math.isfinite(entry):
            for row in range(len(x)):
                if coordinates.T[row, column]:
                    x[row] = "NaN"
    return tuple(x)


def _ages(record: Record) -> tuple[SaidAge, ...]:
    return tuple(None if age is None else plain_age(age) for age in record.ages)


class LogPlayer:
    """Its exact run is fed the log's measurements, which need not come from the scenario's x0."""

    is_partial = False

    def __init__(self, rounded: RoundedDesign, log: Log) -> None:
        self._rounded, self._log = rounded, log
        self.other_plant_from: int | None = None
        """The first step whose measurement is not that of the scenario's own plant."""
        self._observer = observer_for(rounded.scenario, rounded.design)
        self.simulation = Simulation(rounded.scenario, rounded.design, observer=self)

    def known_input(self, k: int) -> Floats:
        return ()

    def state(self, k: int, node: int) -> State:
        if node in self._rounded.scenario.adversary.nodes:
            return self._rounded.first_state(node)
        return self._state(0, node)

    def measurement(self, k: int, node: int) -> Floats:
        outputs = len(self._rounded.C[node]) if node in self._rounded.L else 0
        return self._leading(self._log.states[k, node], "y", outputs)

    def received(self, k: int, sender: int, node: int) -> State | None:
        lies = self._log.lies
        record = lies.get((k, sender, node)) or lies.get((k, sender, None))
        return None if record is None else State(_ages(record), record.estimate)

    def reply(self, request: Request) -> State:
        return self._state(request.k + 1, request.node)

    def _state(self, k: int, node: int) -> State:
        record, size = self._log.states[k, node], self._rounded.local_size(node)
        local = None if size is None else self._leading(record, "local", size)
        return State(_ages(record), record.estimate, local)

    def _leading(self, record: Record, key: str, size: int) -> Floats:
        """Tables and arrays are padded to the widest node."""
        values: Floats = getattr(record, key)[:size]
        if len(values) < size or (key == "y" and any(map(math.isnan, values))):
            cause = f"this node is a source, so it needs {size} number(s) in {key}"
            raise self._log.error(cause, record.place)
        return values

    def start(self, node: int, estimate: Vector) -> NodeState:
        return self._observer.start(node, estimate)

    def step(self, k: int, node: int, state: NodeState, y: Vector, inbox: Inbox) -> NodeState:
        is_liar = node in self._rounded.scenario.adversary.nodes
        logged = () if is_liar else self.measurement(k, node)
        if logged and all(map(math.isfinite, logged)):
            planned, y = y, Vector.of(map(from_float, logged))
            if self.other_plant_from is None:
                scale = max(planned.norm(), *(z.norm() for z in self.simulation.trace.plant[k]))
                self.other_plant_from = k if 10 * (y - planned).norm() > scale else None
        return self._observer.step(k, node, state, y, inbox)
