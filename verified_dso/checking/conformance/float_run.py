"""One scenario played with an implementation, each step judged as it comes."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, Protocol

from verified_dso.checking.conformance import invariants
from verified_dso.checking.conformance.comparison import (
    BoxedState,
    DepartureError,
    Move,
    RangeError,
    held,
    show,
)
from verified_dso.checking.conformance.failure import START_LINE, CheckFailure
from verified_dso.checking.conformance.judgement import Judgement
from verified_dso.checking.subjects.messages import FloatState, Request, lie_as_sent
from verified_dso.checking.subjects.rounded_design import RoundedDesign
from verified_dso.checking.subjects.subject import SubjectError, SubjectTimeoutError
from verified_dso.model.errors import LimitError
from verified_dso.model.remarks import Remark
from verified_dso.model.vectors import Vector
from verified_dso.observers.nodes import NodeState
from verified_dso.observers.values import Belief
from verified_dso.simulation.messages import decode
from verified_dso.simulation.run import Simulation
from verified_dso.simulation.trace import Trace

Progress = Callable[[int, int], None]

_STEPS_AFTER_A_DEPARTURE = 30
"""The run goes on a little, to see whether an invariant breaks too."""


class Player(Protocol):
    """The implementation's side of a run: live, or from a log."""

    simulation: Simulation
    """The exact run, which also plays the plant and the liars."""
    is_partial: bool
    """Whether some state or measurement is not on record."""

    def state(self, k: int, node: int) -> FloatState | None:
        """Where it is known without asking."""

    def measurement(self, k: int, node: int) -> tuple[float, ...] | None: ...

    def known_input(self, k: int) -> tuple[float, ...] | None: ...

    def received(self, k: int, sender: int, node: int) -> FloatState | None:
        """The message as it was received, where that is on record."""

    def reply(self, request: Request) -> FloatState | None: ...


class FloatRun:
    def __init__(
        self,
        rounded: RoundedDesign,
        player: Player,
        progress: Progress | None = None,
        *,
        goes_on_after_a_departure: bool = True,
        wait: Callable[[dict[int, FloatState]], int] | None = None,
    ) -> None:
        """`wait` is given the states after step 0, and says until which step they stay so."""
        self._wait = wait
        self._rounded, self._player, self._progress = rounded, player, progress
        self._exact = player.simulation.trace
        trace = Trace(rounded.scenario, rounded.design, lies=self._exact.lies)
        self._result = Judgement(rounded, self._exact, trace, is_partial=player.is_partial)
        self._judge = rounded.rulebook.judge(rounded, self._result.coverage)
        self._history: list[dict[int, BoxedState]] = []
        self._judged_until = 0
        self._steps_after = _STEPS_AFTER_A_DEPARTURE if goes_on_after_a_departure else 0
        self._inputs: list[tuple[float, ...]] = []

    def judgement(self) -> Judgement:
        result = self._result
        try:
            self._play()
        except RangeError:
            self._note_overflow()
        except LimitError as limit:
            result.undecided = Remark(str(limit), "limit")
        result.parted_at = self._judge.parted_at
        result.resolution = self._judge.resolution
        result.resolution.count_into(result.coverage)
        if not result.is_partial and not result.waited:
            self._check_invariants()
        return result

    def _play(self) -> None:
        rounded, result, player = self._rounded, self._result, self._player
        firsts = ((node, player.state(0, node)) for node in range(len(rounded.scenario.nodes)))
        result.first_states = {node: state for node, state in firsts if state is not None}
        regular = self._exact.regular
        known = [node for node in regular if node in result.first_states]
        goes_on = self._record({node: held(rounded, result.first_states[node]) for node in known})
        self._check_first_ages()
        for k in self._steps():
            is_decided = result.failure is not None or result.undecided is not None
            if not goes_on or (is_decided and k > self._judged_until + self._steps_after):
                return
            self._simulate(0 if result.is_partial else k + 1)
            senders, states, u = self._exact.senders(k), {}, player.known_input(k)
            self._inputs.append(u or ())
            for node in regular:
                try:
                    now = self._step(k, node, senders.get(node, []), u)
                except SubjectError as error:
                    self._note_breach(error, k, node)
                    return
                if now is not None:
                    states[node] = now
            goes_on = self._record(states)
            if self._progress is not None:
                self._progress(k + 1, rounded.scenario.steps)

    def _steps(self) -> Iterator[int]:
        result, steps = self._result, self._rounded.scenario.steps
        yield from range(min(steps, 1))
        if self._wait is not None and result.failure is None and result.undecided is None:
            states = {node: now.state for node, now in self._history[1].items()}
            result.waited = self._wait(states) - 1
            self._judge.resume_at(1 + result.waited)
            exact, trace = self._exact, result.trace
            records: list[list[Any]] = [self._history, self._inputs, exact.plant, exact.states]
            for record in (*records, trace.plant, trace.states):
                record.extend(record[-1:] * result.waited)
        yield from range(1 + result.waited, steps)

    def _simulate(self, k: int) -> None:
        """The exact run goes only as far as it is needed."""
        while self._exact.steps < k:
            self._player.simulation.advance()

    def _note_breach(self, error: SubjectError, k: int, node: int) -> None:
        result = self._result
        result.out_of_step = True
        if isinstance(error, SubjectTimeoutError):
            said = f"at step {k} of node {result.scenario.nodes[node]}, {error}"
            result.undecided = Remark(said, "timeout")
        elif self._plant_is_huge(k):
            # Some languages raise an error where others give infinity.
            result.overflow_at = k
        elif result.failure is None:
            result.failure = CheckFailure("protocol", str(error), k + 1, node)

    def _check_first_ages(self) -> None:
        for node, first in self._history[0].items():
            pairs = zip(first.state.ages, self._rounded.first_ages(node), strict=True)
            for j, (age, allowed) in enumerate(pairs):
                if age != allowed and self._result.failure is None:
                    message = f"its age is {show(age)}, but the rule gives {show(allowed)}"
                    self._result.failure = CheckFailure(
                        "age", message, 0, node, j, seen=age, ages=(allowed,), line=START_LINE
                    )

    def _step(
        self, k: int, node: int, senders: list[int], u: tuple[float, ...] | None
    ) -> BoxedState | None:
        """The node's state at k + 1, where that is known."""
        result, player, own = self._result, self._player, self._history[k].get(node)
        y = None if own is None else player.measurement(k, node)
        inbox = None if own is None else self._inbox(k, node, senders)
        if own is None or y is None or u is None or inbox is None:
            state = player.state(k + 1, node)
            result.coverage["not-on-record"] += own is not None and state is not None
            return None if state is None else held(self._rounded, state)
        if not all(map(math.isfinite, y + u)):
            raise RangeError
        request = Request(k, node, y, [(sender, said.state) for sender, said in inbox], u)
        if (state := player.reply(request)) is None:
            return None
        reply = held(self._rounded, state)
        result.exchanges.append((request, state))
        if result.failure is None and result.undecided is None:
            self._judged_until = k
            try:
                self._check_received(request, inbox)
                self._judge.judge(Move(request, own, inbox, reply))
            except DepartureError as departure:
                result.failure = departure.failure
            except LimitError as limit:
                result.undecided = Remark(
                    f"at node {result.scenario.nodes[node]}, {limit}", "limit"
                )
            result.coverage["replies"] += 1
        return reply

    def _inbox(self, k: int, node: int, senders: list[int]) -> list[tuple[int, BoxedState]] | None:
        """None if something that it heard is not on record."""
        inbox = []
        for sender in senders:
            state = self._player.received(k, sender, node)
            if sender in self._rounded.scenario.adversary.nodes:
                state = self._lie(k, sender, node, state)
            elif state is None and sender in self._history[k]:
                inbox.append((sender, self._history[k][sender]))
            elif state is None:
                return None
            if state is not None:
                inbox.append((sender, held(self._rounded, state)))
        return inbox

    def _lie(self, k: int, sender: int, node: int, lie: FloatState | None) -> FloatState | None:
        rounded, takes_any = self._rounded, self._rounded.rulebook.keeps_reports
        if lie is None:
            adversary = rounded.scenario.adversary
            if adversary.strategy != "script" or (k, sender, node) in adversary.messages:
                self._simulate(k + 1)
            message = self._exact.lies.get((k, sender, node))
            if message is None or not (takes_any or decode(message, rounded.coordinates, k)):
                return None
            lie = lie_as_sent(message, rounded.coordinates, rounded.allowance)
        if lie is None or takes_any:
            return lie
        # Algorithm 1 checks no report, so it gets only the ages that the exact run lets through.
        if not lie.is_finite:
            raise RangeError
        ages = (age if isinstance(age, int) and 0 <= age <= k else None for age in lie.ages)
        return replace(lie, ages=tuple(ages))

    def _check_received(self, request: Request, inbox: list[tuple[int, BoxedState]]) -> None:
        """Where a log has both what a node held and what another heard from it, they agree."""
        for sender, said in inbox:
            sent = self._history[request.k].get(sender, said)
            if sent is said:
                continue
            for j, (heard, had) in enumerate(zip(said.beliefs, sent.beliefs, strict=True)):
                if heard.age != had.age or not had.estimate.meets(heard.estimate):
                    name, k = self._rounded.scenario.nodes[sender], request.k
                    message = (
                        f"what it heard from node {name} is not what that node held at k = {k}"
                    )
                    raise DepartureError(CheckFailure("protocol", message, k + 1, request.node, j))

    def _record(self, states: dict[int, BoxedState]) -> bool:
        """Whether these states are fit to be sent on."""
        trace, k = self._result.trace, len(self._history)
        self._history.append(states)
        if not all(now.state.is_finite for now in states.values()):
            if self._result.is_partial:
                self._result.undecided = Remark(
                    f"an estimate at k = {k} is not finite; log the step before it", "bad-state"
                )
            return False
        if not self._result.is_partial:
            trace.plant.append(self._exact.plant[k])
            exact = enumerate(self._exact.states[k])
            trace.states.append([_exactly(states[n]) if n in states else at for n, at in exact])
        ages = (age for now in states.values() for age in now.state.ages)
        if all(age is None or (isinstance(age, int) and age >= 0) for age in ages):
            return True
        if self._result.is_partial:
            self._result.undecided = Remark(
                f"an age at k = {k} is negative or not a whole number; log the step before it",
                "bad-state",
            )
        return False

    def _plant_is_huge(self, k: int) -> bool:
        self._simulate(k)
        plant = max(block.norm() for block in self._exact.plant[k])
        return self._rounded.allowance.precision.is_nearly_outgrown_by(plant)

    def _note_overflow(self) -> None:
        result, k = self._result, len(self._history) - 1
        precision = self._rounded.allowance.precision
        result.out_of_range = True
        if self._plant_is_huge(k):
            result.overflow_at = k
        else:
            result.undecided = Remark(
                f"at step {k} a correct implementation may overflow {precision.name}, though the "
                "plant's state is far from doing so; use smaller gains, or a run that ends there",
                "overflow",
            )

    def _check_invariants(self) -> None:
        result = self._result
        first = self._rounded.rulebook.invariant(self._judge, self._history, self._inputs)
        result.invariants = [first, *invariants.age_invariants(result.trace)]
        for broken in result.invariants:
            if result.failure is None and (witness := broken.witness) is not None:
                message = f"{broken.name}: {witness.message}"
                result.failure = CheckFailure(
                    "invariant", message, witness.k, witness.node, witness.substate
                )


def _exactly(now: BoxedState) -> NodeState:
    return NodeState(tuple(Belief(b.age, Vector.of(b.estimate.centres)) for b in now.beliefs))
