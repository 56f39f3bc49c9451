"""One scenario played with an implementation, each step judged as it comes."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Protocol

from verified_dso.checking.judging import invariants
from verified_dso.checking.judging.comparison import (
    DepartureError,
    Held,
    Move,
    RangeError,
    held,
    show,
)
from verified_dso.checking.judging.coverage import Coverage
from verified_dso.checking.judging.failure import Failure
from verified_dso.checking.judging.freshness_steps import FreshnessJudge
from verified_dso.checking.judging.invariants import Invariant
from verified_dso.checking.judging.resilient_steps import ResilientJudge
from verified_dso.checking.rounding.drift import Drift, drift_between
from verified_dso.checking.subjects.messages import Request, SaidAge, State, lie_as_sent
from verified_dso.checking.subjects.rounded_design import RoundedDesign
from verified_dso.checking.subjects.subject import SubjectError, SubjectTimeoutError
from verified_dso.model.errors import LimitError
from verified_dso.model.numbers import from_float
from verified_dso.model.scenario import Scenario
from verified_dso.model.vectors import Vector
from verified_dso.observers.values import Belief
from verified_dso.simulation.messages import decode
from verified_dso.simulation.run import Simulation
from verified_dso.simulation.trace import NodeState, Trace

Progress = Callable[[int, int], None]

_STEPS_AFTER_A_DEPARTURE = 30
"""The run goes on a little, to see whether an invariant breaks too."""
_HEADROOM = 2**32
"""Gains and powers of A overflow a little before the plant's state does."""


class Player(Protocol):
    """The implementation's side of a run: live, or from a log."""

    simulation: Simulation
    """The exact run, which also plays the plant and the liars."""

    def first_state(self, node: int) -> State: ...

    def measurement(self, k: int, node: int) -> tuple[float, ...]: ...

    def lie(self, k: int, sender: int, node: int) -> State | None:
        """The lie as it was received, where that is on record."""

    def reply(self, request: Request) -> State: ...


@dataclass
class Judgement:
    """What one run showed."""

    rounded: RoundedDesign
    exact: Trace
    trace: Trace
    """The float run, with each float as the rational that it is. It ends before a non-finite
    state, so possibly one step before `failure.k`. Liars have their states of the exact run."""
    failure: Failure | None = None
    undecided: str | None = None
    """Why a run with no failure is no pass."""
    overflow_at: int | None = None
    """Where the run was stopped because the plant outgrew the floats."""
    coverage: Coverage = field(default_factory=Coverage)
    invariants: list[Invariant] = field(default_factory=list)
    first_states: dict[int, State] = field(default_factory=dict)
    exchanges: list[tuple[Request, State]] = field(default_factory=list)
    parted_at: int | None = None
    out_of_step: bool = False
    """It broke the protocol or timed out, so its process is of no further use."""
    after_another_init: bool = False
    """The same scenario had just passed in the same process."""

    @property
    def scenario(self) -> Scenario:
        return self.rounded.scenario

    @property
    def broken(self) -> list[Invariant]:
        return [invariant for invariant in self.invariants if invariant.witness is not None]

    @property
    def replies(self) -> dict[tuple[int, int], tuple[tuple[SaidAge, ...], tuple[float, ...]]]:
        """The ages and the estimate that each regular node held, by (k, node)."""
        states = {(0, n): self.first_states[n] for n in self.exact.regular if self.first_states}
        states |= {(request.k + 1, request.node): reply for request, reply in self.exchanges}
        return {place: (state.ages, state.estimate) for place, state in states.items()}

    @cached_property
    def drift(self) -> Drift:
        return drift_between(self.trace, self.exact, self.parted_at)


class FloatRun:
    def __init__(
        self, rounded: RoundedDesign, player: Player, progress: Progress | None = None
    ) -> None:
        self._rounded, self._player, self._progress = rounded, player, progress
        self._exact = player.simulation.trace
        trace = Trace(rounded.scenario, rounded.design, lies=self._exact.lies)
        self._result = Judgement(rounded, self._exact, trace)
        judge = ResilientJudge if rounded.resilient else FreshnessJudge
        self._judge = judge(rounded, self._result.coverage)
        self._history: list[dict[int, Held]] = []
        self._judged_until = 0

    def judgement(self) -> Judgement:
        result = self._result
        try:
            self._play()
        except RangeError:
            self._note_overflow()
        except LimitError as limit:
            result.undecided = str(limit)
        result.parted_at = self._judge.parted_at
        self._check_invariants()
        return result

    def _play(self) -> None:
        rounded, result = self._rounded, self._result
        nodes = range(len(rounded.scenario.nodes))
        result.first_states = {node: self._player.first_state(node) for node in nodes}
        regular = self._exact.regular
        goes_on = self._record({n: held(rounded, result.first_states[n]) for n in regular})
        self._check_first_ages()
        for k in range(rounded.scenario.steps):
            if not goes_on or k > self._judged_until + _STEPS_AFTER_A_DEPARTURE:
                return
            self._player.simulation.advance()
            senders, states = self._exact.senders(k), {}
            for node in regular:
                try:
                    states[node] = self._step(k, node, senders.get(node, []))
                except SubjectError as error:
                    self._note_breach(error, k, node)
                    return
            goes_on = self._record(states)
            if self._progress is not None:
                self._progress(k + 1, rounded.scenario.steps)

    def _note_breach(self, error: SubjectError, k: int, node: int) -> None:
        result = self._result
        result.out_of_step = True
        if isinstance(error, SubjectTimeoutError):
            result.undecided = f"at step {k} of node {result.scenario.nodes[node]}, {error}"
        elif self._plant_is_huge(k):
            # Some languages raise an error where others give infinity.
            result.overflow_at = k
        elif result.failure is None:
            result.failure = Failure("protocol", str(error), k + 1, node)

    def _check_first_ages(self) -> None:
        for node, first in self._history[0].items():
            pairs = zip(first.state.ages, self._rounded.first_ages(node), strict=True)
            for j, (age, allowed) in enumerate(pairs):
                if age != allowed and self._result.failure is None:
                    message = f"its age is {show(age)}, but the rule gives {show(allowed)}"
                    line = "line 1, the initialisation"
                    self._result.failure = Failure(
                        "age", message, 0, node, j, seen=age, ages=(allowed,), line=line
                    )

    def _step(self, k: int, node: int, senders: list[int]) -> Held:
        result, y = self._result, self._player.measurement(k, node)
        if not all(map(math.isfinite, y)):
            raise RangeError
        inbox = [(sender, said) for sender in senders if (said := self._said(k, sender, node))]
        request = Request(k, node, y, [(sender, said.state) for sender, said in inbox])
        reply = held(self._rounded, self._player.reply(request))
        result.exchanges.append((request, reply.state))
        if result.failure is None and result.undecided is None:
            self._judged_until = k
            try:
                self._judge.judge(Move(request, self._history[k][node], inbox, reply))
            except DepartureError as departure:
                result.failure = departure.failure
            except LimitError as limit:
                result.undecided = f"at node {result.scenario.nodes[node]}, {limit}"
            result.coverage["replies"] += 1
        return reply

    def _said(self, k: int, sender: int, node: int) -> Held | None:
        rounded = self._rounded
        if sender in self._history[k]:
            return self._history[k][sender]
        message = self._exact.lies.get((k, sender, node))
        if message is None:
            return None
        lie = self._player.lie(k, sender, node) or lie_as_sent(
            message, rounded.coordinates, rounded.allowance.precision
        )
        if not rounded.resilient:
            # Algorithm 1 checks no report, so it gets only what the exact run lets through.
            beliefs = decode(message, rounded.coordinates, k)
            if beliefs is None:
                return None
            if not lie.is_finite:
                raise RangeError
            lie = State(tuple(belief.age for belief in beliefs[: len(lie.ages)]), lie.estimate)
        return held(rounded, lie)

    def _record(self, states: dict[int, Held]) -> bool:
        """Whether these states are fit to be sent on."""
        trace, k = self._result.trace, len(self._history)
        self._history.append(states)
        if not all(now.state.is_finite for now in states.values()):
            return False
        trace.plant.append(self._exact.plant[k])
        exact = enumerate(self._exact.states[k])
        trace.states.append([_exactly(states[n]) if n in states else state for n, state in exact])
        ages = (age for now in states.values() for age in now.state.ages)
        return all(age is None or (isinstance(age, int) and age >= 0) for age in ages)

    def _plant_is_huge(self, k: int) -> bool:
        plant = max(block.norm() for block in self._exact.plant[k])
        return plant * _HEADROOM > from_float(self._rounded.allowance.precision.largest)

    def _note_overflow(self) -> None:
        result, k = self._result, len(self._history) - 1
        precision = self._rounded.allowance.precision
        if self._plant_is_huge(k):
            result.overflow_at = k
        else:
            result.undecided = (
                f"at step {k} a correct implementation may overflow {precision.name}, though the "
                "plant's state is far from doing so; the steps from there on cannot be judged"
            )

    def _check_invariants(self) -> None:
        result, judge, rounded = self._result, self._judge, self._rounded
        if isinstance(judge, FreshnessJudge):
            finding = invariants.delayed_form(rounded, judge.rows, self._history)
            first = invariants.invariant("delayed-form", finding)
        else:
            finding = invariants.convex_hull(rounded, judge.blocks, self._history)
            first = invariants.invariant("convex-hull", finding)
        result.invariants = [first, *invariants.age_invariants(result.trace)]
        for broken in result.invariants:
            if result.failure is None and (witness := broken.witness) is not None:
                message = f"{broken.name}: {witness.message}"
                result.failure = Failure(
                    "invariant", message, witness.k, witness.node, witness.substate
                )


def _exactly(now: Held) -> NodeState:
    return NodeState(tuple(Belief(b.age, Vector.of(b.estimate.centres)) for b in now.beliefs))
