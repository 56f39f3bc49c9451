"""The exact run: the plant, the network and the liars around one observer."""

from collections.abc import Callable

from verified_dso.designing.design import Design, design_for
from verified_dso.model.adversary import Message
from verified_dso.model.errors import InputError, LimitError
from verified_dso.model.limits import MAX_BITS, MAX_DIGITS, MAX_NODE_STEPS, MAX_TRACE_BYTES
from verified_dso.model.network import senders_by_receiver
from verified_dso.model.scenario import Scenario
from verified_dso.model.vectors import LinearMap, Vector
from verified_dso.model.wording import counted
from verified_dso.observers.nodes import Inbox, NodeState, Observer
from verified_dso.simulation.adversaries import Strategy, Turn, named_strategy
from verified_dso.simulation.delays import Carrier, Inboxes, Wire
from verified_dso.simulation.messages import decode
from verified_dso.simulation.nodes import observer_for
from verified_dso.simulation.trace import Trace

_STEPS_BETWEEN_SIZE_CHECKS = 8
_NO_MEASUREMENT = Vector.zeros(0)


class Simulation:
    """A run in progress. `observer` and `strategy` replace the ones that the scenario names."""

    def __init__(
        self,
        scenario: Scenario,
        design: Design,
        *,
        observer: Observer | None = None,
        strategy: Strategy | None = None,
    ) -> None:
        coordinates = design.coordinates
        _check_message_ages(scenario, len(coordinates.substates))
        named, self._options = named_strategy(scenario.adversary)
        self._strategy = strategy or named
        self._observer = observer or observer_for(scenario, design)
        self._A = LinearMap(coordinates.A)
        self._C = {node: LinearMap(coordinates.C[node]) for node in design.gains}
        self._z = coordinates.from_plant @ scenario.x0
        self._bytes = 0
        zero = Vector.zeros(scenario.n)
        initial = {node: coordinates.from_plant @ x for node, x in scenario.initial.items()}
        self.trace = Trace(scenario, design, observer=observer)
        self._wire = None
        if scenario.longest_delay:
            self._wire = Wire(scenario.delay_of, Carrier(coordinates, self.trace.push))
        self._record(
            [
                self._observer.start(node, initial.get(node, zero))
                for node in range(len(scenario.nodes))
            ]
        )

    def advance(self) -> None:
        trace, k = self.trace, self.trace.steps
        inboxes = self._inboxes(k)
        step, measured = self._observer.step, {node: self._measure(k, node) for node in self._C}
        states = [
            step(k, node, state, measured.get(node, _NO_MEASUREMENT), inboxes.get(node, []))
            for node, state in enumerate(trace.states[k])
        ]
        self._z = self._A @ self._z
        if (known := trace.known_input(k)) is not None:
            self._z += known.push
            states = known.added_to_all(dict(enumerate(states)))
        if reboots := trace.scenario.reboots:
            for node, start in enumerate(trace.states[0]):
                states[node] = start if (k + 1, node) in reboots else states[node]
        if trace.scenario.disturbance is not None:
            self._z += trace.design.coordinates.from_plant @ trace.scenario.disturbance.at(k)
        self._record(states)
        if trace.steps % _STEPS_BETWEEN_SIZE_CHECKS == 0:
            self._check_size()

    def _record(self, states: list[NodeState]) -> None:
        self.trace.plant.append(self.trace.design.coordinates.split(self._z))
        self.trace.states.append(states)

    def _measure(self, k: int, node: int) -> Vector:
        y, noise = self._C[node] @ self._z, self.trace.scenario.noise.get(node)
        return y if noise is None else y + noise.at(k)

    def _inboxes(self, k: int) -> Inboxes:
        linked = sorted(senders_by_receiver(self.trace.scenario.network.links(k)).items())
        sent = {node: self._sent_to(k, node, senders) for node, senders in linked}
        return sent if self._wire is None else self._wire.exchange(k, sent)

    def _sent_to(self, k: int, node: int, senders: list[int]) -> Inbox:
        trace = self.trace
        liars = trace.scenario.adversary.nodes
        inbox = []
        for sender in senders:
            if sender not in liars or node in liars:
                inbox.append((sender, trace.states[k][sender].beliefs))
            elif (message := self._lie(k, sender, node)) is not None:
                trace.lies[k, sender, node] = message
                if (beliefs := decode(message, trace.design.coordinates, k)) is not None:
                    inbox.append((sender, beliefs))
        return inbox

    def _lie(self, k: int, sender: int, receiver: int) -> Message | None:
        script = self.trace.scenario.adversary.messages
        if (k, sender, receiver) in script:
            return script[k, sender, receiver]
        return self._strategy(Turn(self.trace, k, sender, receiver, self._options))

    def _check_size(self) -> None:
        trace, k = self.trace, self.trace.steps
        vectors = [self._z]
        for j in range(len(trace.plant[k])):
            vectors += [estimate for _, estimate in trace.distinct_estimates(k, j)]
        sizes = [(vector.bits(), len(vector) + 1) for vector in vectors]
        self._bytes += _STEPS_BETWEEN_SIZE_CHECKS * sum(bits * count for bits, count in sizes) // 8
        if max(sizes)[0] > MAX_BITS:
            passed = f"a number passed the limit of {MAX_DIGITS:,} digits"
        elif self._bytes > MAX_TRACE_BYTES:
            passed = f"the exact numbers passed the limit of {MAX_TRACE_BYTES // 2**30} GiB"
        else:
            return
        raise LimitError(f"at k = {k} {passed}; run fewer steps, or give the plant fewer digits")


def _check_message_ages(scenario: Scenario, substates: int) -> None:
    for (k, sender, receiver), message in scenario.adversary.messages.items():
        if message is not None and len(message.ages) != substates:
            raise InputError(
                f"adversary.messages: {scenario.nodes[sender]} → {scenario.nodes[receiver]} at "
                f"k = {k} has {counted(len(message.ages), 'age')}, but the design has "
                f"{counted(substates, 'sub-state')}"
            )


def simulate(
    scenario: Scenario,
    design: Design | None = None,
    *,
    observer: Observer | None = None,
    strategy: Strategy | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Trace:
    """Run all of the scenario's steps. `progress` is told the steps done and their total."""
    if len(scenario.nodes) * scenario.steps > MAX_NODE_STEPS:
        raise InputError(
            f"steps: {len(scenario.nodes):,} nodes for {scenario.steps:,} steps is past the limit "
            f"of {MAX_NODE_STEPS:,} for their product"
        )
    design = design or design_for(scenario)
    simulation = Simulation(scenario, design, observer=observer, strategy=strategy)
    for k in range(scenario.steps):
        simulation.advance()
        if progress is not None:
            progress(k + 1, scenario.steps)
    return simulation.trace
