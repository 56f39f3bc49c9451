"""The exact run: the plant, the network and the liars around one observer."""

from collections.abc import Callable, Mapping

from verified_dso.designing.design import Design, design_for
from verified_dso.model.adversary import Message
from verified_dso.model.errors import InputError, LimitError
from verified_dso.model.limits import MAX_BITS, MAX_DIGITS, MAX_NODE_STEPS, MAX_TRACE_BYTES
from verified_dso.model.memory import MemoryGuard
from verified_dso.model.network import senders_by_receiver
from verified_dso.model.scenario import Scenario
from verified_dso.model.vectors import Vector
from verified_dso.model.wording import counted
from verified_dso.observers.nodes import Beliefs, Inbox, NodeState, Observer
from verified_dso.simulation.adversaries import LiarTurn, Strategy, named_strategy
from verified_dso.simulation.field import FieldNodes
from verified_dso.simulation.messages import decode
from verified_dso.simulation.plant import RunningPlant
from verified_dso.simulation.trace import Trace

_STEPS_BETWEEN_SIZE_CHECKS = 8
_BYTES_A_BELIEF = 400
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
        _check_message_ages(scenario, len(design.coordinates.substates))
        named, self._options = named_strategy(scenario.adversary)
        self._strategy = strategy or named
        self._nodes = FieldNodes(scenario, design, observer)
        self._plant = RunningPlant(scenario, design)
        self._bytes, self._memory = 0, MemoryGuard()
        self.trace = Trace(scenario, design, observer=observer)
        self._on_their_way: dict[int, list[tuple[int, int, int, Beliefs]]] = {}
        """By the step of their arrival: the receiver, the sender, when it sent, and what."""
        self._record(list(map(self._nodes.start, range(len(scenario.nodes)))))

    def advance(self) -> None:
        trace, k = self.trace, self.trace.steps
        scenario, before, step = trace.scenario, trace.states[k], self._nodes.step
        (inboxes, sent), y = self._heard(k), self._plant.measurements(k)
        u = scenario.input_at(k)
        states = [
            step(k, i, state, y.get(i, _NO_MEASUREMENT), inboxes.get(i, []), sent.get(i), u)
            for i, state in enumerate(before)
        ]
        self._plant.advance(k, before)
        self._record(states)
        if trace.steps % _STEPS_BETWEEN_SIZE_CHECKS == 0:
            self._check_size()

    def _record(self, states: list[NodeState]) -> None:
        self.trace.plant.append(self.trace.design.coordinates.split(self._plant.z))
        self.trace.states.append(states)

    def _heard(self, k: int) -> tuple[Mapping[int, Inbox], dict[int, list[int]]]:
        """By receiver: its inbox and, under delays, when each message in it was sent."""
        scenario = self.trace.scenario
        linked = sorted(senders_by_receiver(scenario.sent(k)).items())
        leaving = {
            i: self._sent_to(k, i, senders) for i, senders in linked if scenario.is_alive(k, i)
        }
        if not scenario.longest_delay:
            return leaving, {}
        for receiver, inbox in leaving.items():
            for sender, message in inbox:
                arrival = k + scenario.delay_at(k, (sender, receiver))
                if scenario.is_alive(arrival, receiver):
                    self._on_their_way.setdefault(arrival, []).append(
                        (receiver, sender, k, message)
                    )
        inboxes: dict[int, list[tuple[int, Beliefs]]] = {}
        sent: dict[int, list[int]] = {}
        for receiver, sender, then, message in sorted(self._on_their_way.pop(k, [])):
            inboxes.setdefault(receiver, []).append((sender, message))
            sent.setdefault(receiver, []).append(then)
        return inboxes, sent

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
        return self._strategy(LiarTurn(self.trace, k, sender, receiver, self._options))

    def _check_size(self) -> None:
        trace, k = self.trace, self.trace.steps
        vectors = [self._plant.z]
        for j in range(len(trace.plant[k])):
            vectors += [estimate for _, estimate in trace.distinct_estimates(k, j)]
        sizes = [(vector.bits(), len(vector) + 1) for vector in vectors]
        numbers = _STEPS_BETWEEN_SIZE_CHECKS * sum(bits * count for bits, count in sizes) // 8
        beliefs = _STEPS_BETWEEN_SIZE_CHECKS * len(trace.states[k]) * len(trace.plant[k])
        self._bytes += numbers
        passed: str | None
        if max(sizes)[0] > MAX_BITS:
            passed = f"a number passed the limit of {MAX_DIGITS:,} digits"
        elif self._bytes > MAX_TRACE_BYTES:
            passed = f"the exact numbers passed the limit of {MAX_TRACE_BYTES // 2**30} GiB"
        elif (passed := self._memory.grow(numbers + beliefs * _BYTES_A_BELIEF)) is None:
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
