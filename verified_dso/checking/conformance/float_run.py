"""One scenario played with an implementation, each step judged as it comes."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, Protocol

from verified_dso.checking.conformance import invariants
from verified_dso.checking.conformance.comparison import (
    BoxedState,
    DepartureError,
    JudgedStep,
    RangeError,
    held,
)
from verified_dso.checking.conformance.failure import REBOOT_LINE, START_LINE, CheckFailure
from verified_dso.checking.conformance.inboxes import Arrivals, Inboxes
from verified_dso.checking.conformance.judgement import Judgement
from verified_dso.checking.rounding.enclosures import Enclosure
from verified_dso.checking.subjects.messages import Floats, FloatState, Request
from verified_dso.checking.subjects.rounded_design import RoundedDesign
from verified_dso.checking.subjects.subject import SubjectError, SubjectTimeoutError
from verified_dso.model.errors import LimitError
from verified_dso.model.remarks import Remark
from verified_dso.model.vectors import Vector
from verified_dso.observers.nodes import NodeState
from verified_dso.observers.values import Belief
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

    def known_input(self, k: int, node: int) -> Floats | None: ...

    def arrivals(self, k: int) -> Arrivals: ...

    def received(self, k: int, sender: int, node: int) -> FloatState | None:
        """The message that was sent at step k, where that is on record."""

    def carried(self, said: BoxedState, *, is_lie: bool) -> FloatState | None:
        """What the wire's rounding leaves of a message. None for silence."""

    def reply(self, request: Request) -> FloatState | None: ...

    def rebooted(self, k: int, node: int) -> FloatState | None:
        """Its state at k, after its reboot."""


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
        self._result = Judgement(rounded, self._exact, trace)
        self._result.is_partial = self._result.has_gaps = player.is_partial
        self._judge = rounded.rulebook.judge(rounded, self._result.coverage)
        self._history: list[dict[int, BoxedState]] = []
        self._inboxes = Inboxes(rounded, player, self._history)
        self._judged_until = 0
        self._steps_after = _STEPS_AFTER_A_DEPARTURE if goes_on_after_a_departure else 0
        self._inputs: list[Floats] = []
        self._has_repeats = False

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
        for node, first in self._history[0].items():
            self._check_start(0, node, first)
        for k in self._steps():
            is_decided = result.failure is not None or result.undecided is not None
            if not goes_on or (is_decided and k > self._judged_until + self._steps_after):
                return
            self._simulate(0 if result.is_partial else k + 1)
            if (states := self._step_all(k)) is None:
                return
            goes_on = self._record(states)
            if self._progress is not None:
                self._progress(k + 1, rounded.scenario.steps)

    def _step_all(self, k: int) -> dict[int, BoxedState] | None:
        """The states at k + 1 that are known. None if the implementation breaks the protocol."""
        scenario, arrivals, states = self._rounded.scenario, self._player.arrivals(k), {}
        living = self._exact.living(k)
        self._inputs.append(self._player.known_input(k, living[0]) or ())
        if scenario.drawn_delay is not None:
            self._has_repeats |= len(scenario.arrivals(k)) > len(scenario.heard(k))
        for node in living:
            try:
                now = self._step(k, node, arrivals.get(node, ()))
                if (k + 1, node) in scenario.reboots:
                    now = self._rebooted(k + 1, node)
            except SubjectError as error:
                self._note_breach(error, k, node)
                return None
            if now is not None:
                states[node] = now
        return states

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

    def _rebooted(self, k: int, node: int) -> BoxedState | None:
        self._judge.restart(k, node)
        if (state := self._player.rebooted(k, node)) is None:
            return None
        self._result.restarts[k, node] = state
        self._check_start(k, node, now := held(self._rounded, state))
        return now

    def _check_start(self, k: int, node: int, now: BoxedState) -> None:
        """At k = 0 or after a reboot: the first ages, and the first estimate if that is known."""
        result, first = self._result, self._history[0].get(node, now)
        if result.failure is not None or result.undecided is not None:
            return
        ages = (*self._rounded.first_ages(node), None)
        allowed = [Belief(age, was.estimate) for age, was in zip(ages, first.beliefs, strict=False)]
        move = JudgedStep(Request(k - 1, node, (), ()), first, (), now)
        for j, belief in enumerate(allowed):
            is_wrong = move.age(j) != belief.age if first is now else not move.fits(j, belief)
            if is_wrong:
                line = REBOOT_LINE if k else START_LINE
                if isinstance(error := self._judge.refuse(move, j, [belief], line), DepartureError):
                    result.failure = error.failure
                    return
        local, was, loss = now.state.local, first.state.local, self._rounded.allowance.estimates
        if k and local and was and not Enclosure.of(was, loss).meets(Enclosure.of(local, loss)):
            message = 'its "local" is not the one that it started with'
            result.failure = CheckFailure(
                "estimate", message, k, node, line=REBOOT_LINE, is_at_a_source=True
            )

    def _request(
        self, k: int, node: int, sendings: Sequence[tuple[int, int]]
    ) -> tuple[Request, list[BoxedState]] | None:
        """None if a part of it is not on record."""
        player, y = self._player, None
        is_measured = self._rounded.scenario.measures_at(k, node) or node not in self._rounded.L
        if is_measured and (y := player.measurement(k, node)) is None:
            return None
        if (inbox := self._inboxes.heard(k, node, sendings)) is None:
            return None
        delay = max([0, *[heard.delay for heard, _ in inbox]])
        known = [player.known_input(then, node) for then in range(k - delay, k + 1)]
        if len(inputs := [u for u in known if u is not None]) <= delay:
            return None
        if not all(map(math.isfinite, (y or ()) + inputs[-1])):
            raise RangeError
        request = Request(k, node, y, [heard for heard, _ in inbox], inputs[-1], inputs[:-1])
        return request, [box for _, box in inbox]

    def _step(self, k: int, node: int, sendings: Sequence[tuple[int, int]]) -> BoxedState | None:
        """The node's state at k + 1, where that is known."""
        result, player, own = self._result, self._player, self._history[k].get(node)
        if own is None or (asked := self._request(k, node, sendings)) is None:
            state = player.state(k + 1, node)
            return None if state is None else held(self._rounded, state)
        request, inbox = asked
        if (state := player.reply(request)) is None:
            return None
        reply = held(self._rounded, state)
        result.exchanges.append((request, state))
        if result.failure is None and result.undecided is None:
            self._judged_until = k
            try:
                self._inboxes.require_as_held(request, inbox)
                self._judge.judge(request, own, inbox, reply)
            except DepartureError as departure:
                result.failure = departure.failure
            except LimitError as limit:
                said = f"at node {result.scenario.nodes[node]}, {limit}"
                result.undecided = Remark(said, "limit")
            result.coverage["replies"] += 1
        return reply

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
        # The bounds on ages count every message, and of two from one sender either may be dropped.
        ages = [] if self._has_repeats else invariants.age_invariants(result.trace)
        result.invariants = [first, *ages]
        for broken in result.invariants:
            if result.failure is None and (witness := broken.witness) is not None:
                message = f"{broken.name}: {witness.message}"
                result.failure = CheckFailure(
                    "invariant", message, witness.k, witness.node, witness.substate
                )


def _exactly(now: BoxedState) -> NodeState:
    return NodeState(tuple(Belief(b.age, Vector.of(b.estimate.centres)) for b in now.beliefs))
