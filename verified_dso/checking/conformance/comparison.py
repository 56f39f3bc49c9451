"""What the judges of both algorithms share: comparing a reply with the steps allowed."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import cast

from verified_dso.checking.conformance.coverage import LONG_SILENCE, Coverage
from verified_dso.checking.conformance.failure import (
    MISSED_LINE,
    SOURCE_LINE,
    Allowed,
    CheckFailure,
    wrong_xhat,
)
from verified_dso.checking.conformance.resolution import Resolution, Rival, RulePart, Terms
from verified_dso.checking.rounding.enclosures import DrivenMap, Enclosure, Numbers, RoundedMap
from verified_dso.checking.subjects.messages import Floats, FloatState, Heard, Request, SaidAge
from verified_dso.checking.subjects.rounded_design import RoundedDesign
from verified_dso.model.numbers import Rational, from_float, to_float
from verified_dso.observers.values import Age, Belief

Boxed = Belief[Enclosure]

_MOST_SHOWN = 4


@dataclass(frozen=True, slots=True)
class BoxedState:
    """A state, with each block as the rules take it."""

    state: FloatState
    beliefs: Sequence[Boxed]
    size: Rational
    """Of its largest entry."""


class DepartureError(Exception):
    def __init__(self, failure: CheckFailure) -> None:
        self.failure = failure


class RangeError(Exception):
    """A correct implementation may overflow here, so the reply cannot be judged."""


def held(rounded: RoundedDesign, state: FloatState) -> BoxedState:
    """An age that is no integer counts as ω. The rules deal with those out of range."""
    ages = [age if isinstance(age, int) else None for age in (*state.ages, None)]
    beliefs = []
    for age, span in zip(ages, rounded.coordinates.spans, strict=False):
        values = state.estimate[span.start : span.stop]
        if state.spread is None:
            box = Enclosure.of(values, rounded.allowance.estimates)
        else:
            box = Enclosure.of(values).widened(state.spread[span.start : span.stop])
        beliefs.append(Belief(age, box))
    size = max((abs(value) for value in state.estimate if math.isfinite(value)), default=0.0)
    return BoxedState(state, beliefs, from_float(size))


@dataclass(frozen=True, slots=True)
class JudgedStep:
    """One node's step: what it held, was sent, and replied."""

    request: Request
    own: BoxedState
    inbox: Sequence[Sequence[Boxed]]
    """The messages of the request, each brought up to date."""
    reply: BoxedState

    def age(self, j: int) -> SaidAge:
        return (*self.reply.state.ages, None)[j]

    def fits(self, j: int, allowed: Boxed) -> bool:
        return allowed.age == self.age(j) and allowed.estimate.meets(self.reply.beliefs[j].estimate)


class StepJudge:
    """Judges each step from the implementation's own previous state."""

    def __init__(self, rounded: RoundedDesign, coverage: Coverage) -> None:
        self.rounded, self.coverage = rounded, coverage
        self.parted_at: int | None = None
        """The first k at which it made an allowed choice other than the exact run's."""
        self.resolution = Resolution(rounded)
        self.gains = {node: rounded.L_map(node) for node in rounded.L}
        self._B = rounded.B_map() if rounded.B else None
        self._pushes: dict[Floats, tuple[Enclosure, list[Enclosure]]] = {}
        self._measured: dict[int, Request] = {}

    def judge(
        self, request: Request, own: BoxedState, inbox: Sequence[BoxedState], reply: BoxedState
    ) -> None:
        """Raises `DepartureError`, `RangeError`, or `LimitError` if it cannot tell."""
        messages = zip(request.inbox, inbox, strict=True)
        move = JudgedStep(request, own, [self._up_to_date(request, *it) for it in messages], reply)
        self.judge_rule(move)
        if reply.state.xhat is not None:
            self._judge_xhat(move, reply.state.xhat)
        if request.y is None:
            self.coverage["missing"] += 1
        if len(inbox) > 1 and len({heard.sender for heard in request.inbox}) < len(inbox):
            self.coverage["repeats"] += 1

    def judge_rule(self, move: JudgedStep) -> None:
        raise NotImplementedError

    def resume_at(self, k: int) -> None:
        """Nothing was heard in the steps before k, so they are no gap in what is known."""

    def restart(self, k: int, node: int) -> None:
        """The node's state at k is its first one."""
        self.coverage["reboots"] += 1

    @cached_property
    def _transit(self) -> RoundedMap:
        return self.rounded.transit_map()

    @cached_property
    def _T(self) -> RoundedMap:
        return self.rounded.T_map()

    def _up_to_date(self, request: Request, heard: Heard, said: BoxedState) -> Sequence[Boxed]:
        """A late message runs open loop as a whole. Its ages are tested as they were sent."""
        if not (delay := heard.delay):
            return said.beliefs
        z = Enclosure.joined([belief.estimate for belief in said.beliefs])
        for u in request.earlier[-delay:]:
            z = (DrivenMap(self._transit, self._push(u)[0]) if u else self._transit) @ z
        ages = [
            self.rounded.allowance.capped(belief.age + delay)
            if belief.age is not None and 0 <= belief.age <= request.k - delay
            else None
            for belief in said.beliefs
        ]
        self.coverage["delays"] += any(ages)
        return list(map(Belief, ages, map(z.part, self.rounded.coordinates.spans)))

    def _judge_xhat(self, move: JudgedStep, xhat: Floats) -> None:
        allowed = self._T @ Enclosure.joined([belief.estimate for belief in move.reply.beliefs])
        seen = Enclosure.of(xhat, self.rounded.allowance.estimates)
        self.coverage["plant"] += any(allowed.centres) and not allowed.may_overflow
        if failure := wrong_xhat(move.request.k + 1, move.request.node, allowed, seen, xhat):
            raise DepartureError(failure)

    def measurement(self, move: JudgedStep) -> Enclosure | None:
        y = move.request.y
        return None if y is None else Enclosure.of(y, self.rounded.allowance.measurements)

    def _push(self, u: Floats) -> tuple[Enclosure, list[Enclosure]]:
        assert self._B is not None
        if u not in self._pushes:
            push = self._B @ Enclosure.of(u, self.rounded.allowance.measurements)
            self._pushes[u] = push, [push.part(span) for span in self.rounded.coordinates.spans]
        return self._pushes[u]

    def pushes(self, u: Floats) -> list[Enclosure]:
        """What the known input adds to each block. Empty without one."""
        return self._push(u)[1] if u else []

    def lateness(self, move: JudgedStep) -> Enclosure | None:
        """The measurement of the step before, less this one. Ask once for each step of a source."""
        now = move.request
        before, self._measured[now.node] = self._measured.get(now.node), now
        if before is None or before.k != now.k - 1 or before.y is None or now.y is None:
            return None
        return Enclosure.of(before.y) - Enclosure.of(now.y)

    def accept_source(
        self, move: JudgedStep, j: int, allowed: Boxed, terms: Callable[[], Terms]
    ) -> None:
        """Without a measurement it ran open loop, which says nothing of its gain."""
        if move.request.y is None:
            self.accept(move, RulePart("open-loop", j), allowed, lambda: {"A": terms()["A"]})
        else:
            self.accept(move, RulePart("source-update", j, move.request.node), allowed, terms)

    def source_line(self, move: JudgedStep) -> str:
        return MISSED_LINE if move.request.y is None else SOURCE_LINE

    def source_terms(
        self, node: int, late: Enclosure | None, predicted: Enclosure, innovation: Enclosure
    ) -> dict[Rival, Numbers]:
        terms: dict[Rival, Numbers] = {"A": predicted.centres}
        if any(map(any, self.rounded.L[node])):
            terms["gain"] = (self.gains[node] @ innovation).centres
            if late is not None:
                terms["late"] = (self.gains[node] @ late).centres
        return terms

    def chose_otherwise(self, move: JudgedStep) -> None:
        if self.parted_at is None:
            self.parted_at = move.request.k + 1

    def accept(
        self, move: JudgedStep, part: RulePart, allowed: Boxed, terms: Callable[[], Terms]
    ) -> None:
        """Count a step that fits, and what it rules out."""
        j, box, coverage = part.substate, allowed.estimate, self.coverage
        seen, before = move.reply.beliefs[j].estimate, move.own.beliefs[j]
        if box.options:
            box = next(option for option in box.options if option.meets(seen))
        size = max(map(abs, box.centres + before.estimate.centres))
        self.resolution.add(part, box, seen, size, max(move.own.size, move.reply.size), terms)
        coverage["input"] += any(move.request.u)
        cap = self.rounded.allowance.age_cap
        if cap is not None and allowed.age == before.age == cap:
            coverage["age-at-cap"] += 1
        if j == len(self.rounded.coordinates.substates):
            coverage["open-loop"] += 1
        elif allowed.age is None:
            coverage["waiting"] += 1
        elif allowed.age >= LONG_SILENCE:
            coverage["long-silence"] += 1

    def refuse(self, move: JudgedStep, j: int, allowed: Sequence[Boxed], line: str) -> Exception:
        """What to raise when the reply fits none of the steps allowed."""
        k, node, age = move.request.k + 1, move.request.node, move.age(j)
        boxes = [belief.estimate for belief in allowed if belief.age == age]
        if not boxes:
            ages = tuple(dict.fromkeys(belief.age for belief in allowed))
            message = f"its age is {show(age)}, but the rule gives {' or '.join(map(show, ages))}"
            return self._departure(CheckFailure("age", message, k, node, j, None, age, ages), line)
        start = self.rounded.coordinates.spans[j].start
        seen = move.reply.beliefs[j].estimate
        return self.refuse_value(move, j, boxes, seen, move.reply.state.estimate[start:], line)

    def refuse_value(
        self,
        move: JudgedStep,
        j: int,
        boxes: Sequence[Enclosure],
        seen: Enclosure,
        numbers: Sequence[float],
        line: str,
        name: str = "its estimate",
    ) -> Exception:
        if any(box.reach > self.rounded.allowance.precision.largest for box in boxes):
            return RangeError()
        boxes = [option for box in boxes for option in box.options or [box]]
        boxes.sort(key=lambda box: max(map(abs, (box - seen).centres)))
        i = cast("int", boxes[0].misses(seen))
        found = (self._shown(box.centres[i], box.radii[i] + seen.radii[i]) for box in boxes)
        distinct: dict[str, Allowed] = {}
        for allowed in found:
            distinct.setdefault(f"{allowed.value:.13g}", allowed)
        values = tuple(distinct.values())[:_MOST_SHOWN]
        listed = " or ".join(f"{allowed.value!r} ± {allowed.bound:.2g}" for allowed in values)
        which = f"entry {i + 1} of {name}" if len(seen.centres) > 1 else name
        message = f"{which} is {numbers[i]!r}, but the rule gives {listed}"
        k, node = move.request.k + 1, move.request.node
        failure = CheckFailure("estimate", message, k, node, j, i, numbers[i], values=values)
        return self._departure(failure, line)

    def _departure(self, failure: CheckFailure, line: str) -> DepartureError:
        substates = self.rounded.coordinates.substates[failure.substate :]
        is_source = bool(substates) and failure.node in substates[0].sources
        return DepartureError(replace(failure, line=line, is_at_a_source=is_source))

    def _shown(self, centre: Rational, radius: Rational) -> Allowed:
        """Trimming can move a zero off centre by the allowance for underflow."""
        if abs(centre) <= min(radius, self.rounded.allowance.precision.negligible):
            return Allowed(0.0, to_float(radius + abs(centre)))
        return Allowed(to_float(centre), to_float(radius))


def show(age: Age | SaidAge) -> str:
    return "ω" if age is None else str(age)
