"""The run that a log records, played back step by step."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from verified_dso.checking.conformance.comparison import BoxedState
from verified_dso.checking.conformance.inboxes import Arrivals
from verified_dso.checking.logs.links import LoggedLinks
from verified_dso.checking.rounding.formats import FLOAT64
from verified_dso.checking.subjects.messages import FloatState, Request, plain_age
from verified_dso.checking.subjects.rounded_design import RoundedDesign
from verified_dso.designing.design import Design
from verified_dso.files.logs.records import Floats, Log, LogRecord
from verified_dso.model.adversary import Adversary, Claimed, Message
from verified_dso.model.errors import LimitError
from verified_dso.model.floats import as_floats
from verified_dso.model.network import Graph, Recorded
from verified_dso.model.numbers import ZERO, from_float, to_float
from verified_dso.model.remarks import Remark
from verified_dso.model.scenario import Scenario
from verified_dso.model.signals import CyclicSignal
from verified_dso.model.vectors import Vector
from verified_dso.model.wording import counted
from verified_dso.observers.nodes import Inbox, NodeState
from verified_dso.simulation.run import Simulation


def steps_lived(scenario: Scenario) -> dict[int, int]:
    """How many steps each regular node takes."""
    steps = scenario.steps
    return {node: min(steps, scenario.deaths.get(node, steps)) for node in scenario.regular}


class Recording:
    """The scenario with the log's length, initial estimates, and any links, lies and input it has.

    Its exact run is fed the log's measurements, which need not come from the scenario's x0.
    """

    def __init__(self, scenario: Scenario, design: Design, log: Log, *, transposed: bool) -> None:
        self.log, self._design = log, design
        self.held = {at: record for at, record in log.states.items() if record.estimate}
        self.steps = [(k, node) for k, node in self.held if (k + 1, node) in self.held]
        self._own_timing: dict[int, dict[int, list[tuple[int, int]]]] = {}
        """By step and receiver, where the log's delays are not the scenario's."""
        self.notes: list[Remark] = []
        self.has_links = False
        self.other_plant_from: int | None = None
        """The first step whose measurement is not that of the scenario's own plant."""
        self.scenario = self._as_recorded(scenario, transposed)
        self._check_sources()
        measured = (self.measurement(*at) for at in self.steps if self._needs_y(*at))
        self.is_partial = (
            len(self.steps) < sum(steps_lived(self.scenario).values())
            or bool(self._own_timing)
            or any(y is None for y in measured)
            or (bool(log.u) and any(k not in log.u for k, _ in self.steps))
        )
        self._observer = scenario.scheme.observer(self.scenario, design)
        self.simulation = Simulation(self.scenario, design, observer=self)

    def _as_recorded(self, scenario: Scenario, transposed: bool) -> Scenario:
        log, steps, adversary = self.log, max(k for k, _ in self.held), scenario.adversary
        initial = {}
        for node in scenario.regular:
            if (first := self.held.get((0, node))) is not None:
                if not all(map(math.isfinite, first.estimate)):
                    raise log.error("an initial estimate is not finite", first.place)
                initial[node] = Vector.of(self._in_plant_coordinates(first.estimate))
        scenario = replace(
            scenario, steps=steps, initial=initial, adversary=Adversary(adversary.nodes)
        )
        graphs = self._links(scenario)
        if transposed:
            forward = graphs or map(scenario.network.links, range(steps))
            graphs = [frozenset((b, a) for a, b in graph) for graph in forward]
        if graphs is not None:
            scenario = replace(scenario, network=Recorded(tuple(graphs)), window=None)
        if log.u:
            unknown = (0.0,) * len(next(iter(log.u.values())))
            inputs = (log.u.get(k, unknown) for k in range(steps + 1))
            values = (
                Vector.of(from_float(x) if math.isfinite(x) else 0 for x in u) for u in inputs
            )
            scenario = replace(scenario, input=CyclicSignal(tuple(values)))
        if lies := self._lies(scenario):
            adversary = Adversary(adversary.nodes, "script", {}, lies)
        links = scenario.network.links
        messages = {at: lie for at, lie in adversary.messages.items() if at[1:] in links(at[0])}
        return replace(scenario, adversary=replace(adversary, messages=messages))

    def _links(self, scenario: Scenario) -> list[Graph] | None:
        """None where they are all the scenario's."""
        links = LoggedLinks(scenario, self.log, self.held, self.steps)
        self.has_links = bool(links.known)
        if (k := links.first_difference()) is not None and scenario.network.possible_links():
            said = (
                f"The log's links{' or delays' * bool(scenario.delay)} are not the scenario's, "
                f"first at step {k}. The steps were judged on the log's own."
            )
            self.notes.append(Remark(said, "other-links", [k]))
        for (k, node), sendings in links.heard.items() if links.has_own_timing() else ():
            self._own_timing.setdefault(k, {})[node] = sorted(sendings)
        return links.graphs()

    def arrivals(self, k: int) -> Arrivals:
        return self.simulation.trace.sendings(k) | self._own_timing.get(k, {})

    def _needs_y(self, k: int, node: int) -> bool:
        return self.scenario.measures_at(k, node) and (k + 1, node) not in self.scenario.reboots

    def _lies(self, scenario: Scenario) -> dict[tuple[int, int, int], Message | None]:
        messages: dict[tuple[int, int, int], Message | None] = {}
        # A lie to one receiver goes before a lie to all.
        for (k, sender, to), record in sorted(
            self.log.messages.items(), key=lambda m: m[0][2] is not None
        ):
            if sender in scenario.adversary.nodes:
                ages = tuple(None if age is None else from_float(age) for age in record.ages)
                message = Message(ages, self._in_plant_coordinates(record.estimate))
                messages |= {
                    (k, sender, node): message for node in scenario.regular if to in (node, None)
                }
        return messages

    def _in_plant_coordinates(self, logged: Floats) -> tuple[Any, ...]:
        if self.log.in_plant_coordinates:
            return tuple(from_float(entry) if math.isfinite(entry) else "NaN" for entry in logged)
        coordinates = self._design.coordinates
        finite = Vector.of(from_float(entry) if math.isfinite(entry) else 0 for entry in logged)
        x: list[Claimed] = list((coordinates.to_plant @ finite).entries())
        for column, entry in enumerate(logged):
            if not math.isfinite(entry):
                x = ["NaN" if coordinates.T[row, column] else old for row, old in enumerate(x)]
        return tuple(x)

    def _outputs(self, node: int) -> int:
        return self.log.outputs[node] if node in self._design.gains else 0

    def _check_sources(self) -> None:
        measured = {node for k, node in self.steps if self.measurement(k, node) is not None}
        for k, node in self.steps:
            if node not in measured and self._needs_y(k, node):
                needs = counted(self._outputs(node), "number")
                cause = (
                    f"this node is a source, so it needs {needs} in y, or `to` if this is a message"
                )
                raise self.log.error(cause, self.held[k, node].place)
        missed = [at for at in self.steps if not self.scenario.measures_at(*at)]
        if ignored := [at for at in missed if self.measurement(*at)]:
            k, node = min(ignored)
            said = (
                f"The log has y at {counted(len(ignored), 'step')} that [measures] has as missed, "
                f"first at step {k} of node {self.scenario.nodes[node]}. Those are not used."
            )
            self.notes.append(Remark(said, "y-when-missed", [k]))
        spare = {
            node
            for (_, node), record in self.log.states.items()
            if any(value and math.isfinite(value) for value in record.y[self._outputs(node) :])
        }
        if spare:
            said = (
                f"Numbers in y at {self.scenario.names(spare)} are not used: only a source's own "
                "outputs are."
            )
            self.notes.append(Remark(said, "unused", ["y"]))

    def measurement(self, k: int, node: int) -> Floats | None:
        """Tables and arrays are padded to the widest node."""
        outputs, record = self._outputs(node), self.log.states.get((k, node))
        y = record.y[:outputs] if record else ()
        return None if len(y) < outputs or any(map(math.isnan, y)) else y

    def start(self, node: int, estimate: Vector) -> NodeState:
        return self._observer.start(node, estimate)

    def step(self, k: int, node: int, state: NodeState, y: Vector, inbox: Inbox) -> NodeState:
        logged = self.measurement(k, node)
        if logged and self.scenario.measures_at(k, node) and all(map(math.isfinite, logged)):
            planned, y = y, Vector.of(map(from_float, logged))
            if self.other_plant_from is None:
                scale = max(planned.norm(), *(z.norm() for z in self.simulation.trace.plant[k]))
                self.other_plant_from = k if 10 * (y - planned).norm() > scale else None
        return self._observer.step(k, node, state, y, inbox)


class LogPlayer:
    """`blur` is for estimates in plant coordinates: T⁻¹x̂ is within blur·|z| of the z held."""

    def __init__(self, rounded: RoundedDesign, recording: Recording, blur: Any) -> None:
        self._rounded, self._recording, self._log = rounded, recording, recording.log
        self.simulation, self.is_partial = recording.simulation, recording.is_partial
        self.measurement, self.arrivals = recording.measurement, recording.arrivals
        self._blur = blur
        self._inverse = as_floats(rounded.coordinates.T_inverse)
        self._rounding = to_float(FLOAT64.gamma(len(self._inverse) + 2))

    def state(self, k: int, node: int) -> FloatState | None:
        if node in self._rounded.scenario.adversary.nodes:
            return self._rounded.first_state(node)
        record, size = self._recording.held.get((k, node)), self._rounded.local_size(node)
        if record is None:
            return None
        if size is not None and len(record.local) < size:
            cause = f"this node is a source, so it needs {counted(size, 'number')} in local"
            raise self._log.error(cause, record.place)
        return replace(self._said(record), local=None if size is None else record.local[:size])

    def known_input(self, k: int, node: int) -> Floats | None:
        if self._log.u:
            return self._log.u.get(k)
        return self._rounded.known_input(k)

    def received(self, k: int, sender: int, node: int) -> FloatState | None:
        messages = self._log.messages
        record = messages.get((k, sender, node)) or messages.get((k, sender, None))
        return None if record is None else self._said(record)

    def carried(self, said: BoxedState, *, is_lie: bool) -> FloatState | None:
        """The implementation rounded a number that we know only to within its printing."""
        wire = self._rounded.allowance.wire
        assert wire is not None
        ends = (end for belief in said.beliefs for end in belief.estimate.ends())
        most, entries, spread = wire.format.largest, [], []
        for value, (low, high) in zip(said.state.estimate, ends, strict=True):
            if abs(value) <= most:
                low, high = wire.ends(low, high)
                entries.append(to_float((low + high) / 2))
                spread.append(max(high - from_float(entries[-1]), from_float(entries[-1]) - low))
                continue
            if not is_lie:
                raise LimitError(
                    f"an estimate of {value:.6g} is too large for a message in {wire.format.name}; "
                    "log the steps before it"
                )
            beyond = most if wire.format.quantum else math.inf
            entries.append(value if math.isnan(value) else math.copysign(beyond, value))
            spread.append(ZERO)
        return FloatState(said.state.ages, tuple(entries), spread=tuple(spread))

    def reply(self, request: Request) -> FloatState | None:
        """A reboot wipes the result of the step before it."""
        after = request.k + 1, request.node
        return None if after in self._rounded.scenario.reboots else self.state(*after)

    def rebooted(self, k: int, node: int) -> FloatState | None:
        return self.state(k, node)

    @np.errstate(all="ignore")
    def _said(self, record: LogRecord) -> FloatState:
        ages = tuple(None if age is None else plain_age(age) for age in record.ages)
        if not self._log.in_plant_coordinates:
            return FloatState(ages, record.estimate)
        loss, x = self._rounded.allowance.estimates, np.array(record.estimate)
        lost = [
            to_float(loss.of(entry)) if math.isfinite(entry) else 0 for entry in record.estimate
        ]
        z = self._inverse @ x
        spread = 1.01 * abs(self._inverse) @ (lost + self._rounding * abs(x)) + self._blur @ abs(z)
        if not np.isfinite(spread).all():
            return FloatState(ages, (math.nan,) * len(x))
        return FloatState(ages, tuple(z.tolist()), spread=tuple(map(from_float, spread.tolist())))
