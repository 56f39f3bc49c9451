"""A climb, in floats, toward the signals and lies that make one error of Algorithm 2 largest.

Which reports a list holds depends on their ages alone. With those fixed, an error is made of
linear steps and medians, so its gradient tells each signal and each lie which way to lean.
Nothing here is trusted: only an exact run of the result counts.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from verified_dso.designing.design import Design
from verified_dso.model.error_system import Cause
from verified_dso.model.floats import Floats, as_floats
from verified_dso.model.numbers import to_float
from verified_dso.model.scenario import Scenario
from verified_dso.model.work import Meter
from verified_dso.observers import resilient
from verified_dso.observers.nodes import tie_rank
from verified_dso.observers.values import Belief

Sending = tuple[int, int, int]
"""(k, sender, receiver)."""
_ROUNDS = 8


@dataclass(frozen=True, eq=False)
class ErrorTerm:
    """The error of one block at step k, by how it was made. The rule runs on these.

    One part: that, carried a step. Several: their median. None: a source's, a lie's, or the start.
    """

    k: int
    block: int
    parts: Sequence[ErrorTerm] = ()
    source: int | None = None
    lie: Sending | None = None

    @classmethod
    def coordinatewise(cls, pick: Callable[..., Any], values: Sequence[ErrorTerm]) -> ErrorTerm:
        return values[0] if len(values) == 1 else ErrorTerm(values[0].k, values[0].block, values)


class _Carry:
    def __matmul__(self, term: ErrorTerm) -> ErrorTerm:
        return ErrorTerm(term.k + 1, term.block, [term])


class _TermRun:
    """The rule itself, run on terms. Liars are silent at first, and then claim age 0."""

    def __init__(
        self, scenario: Scenario, design: Design, liars: frozenset[int], lying_from: int
    ) -> None:
        self._scenario, self._liars, self._lying_from = scenario, liars, lying_from
        self._sources = [set(each.sources) for each in design.coordinates.substates] + [set()]
        self._blocks, self._carry = range(len(design.coordinates.spans)), _Carry()
        regular = (node for node in range(len(scenario.nodes)) if node not in liars)
        self.held = [{node: [self._start(0, node, j) for j in self._blocks] for node in regular}]

    def _start(self, k: int, node: int, j: int) -> resilient.Memory[Any]:
        is_source = node in self._sources[j]
        term: Any = ErrorTerm(k, j, source=node if is_source else None)
        return resilient.start(is_source, term)

    def advance(self, k: int) -> None:
        heard: dict[int, list[tuple[int, int]]] = {}
        for (sender, node), sent in self._scenario.arrivals(k):
            if sender != node and (sender not in self._liars or sent >= self._lying_from):
                heard.setdefault(node, []).append((sender, sent))
        self.held.append(
            {i: [self._step(k, i, j, heard.get(i, [])) for j in self._blocks] for i in self.held[k]}
        )

    def _step(
        self, k: int, node: int, j: int, heard: list[tuple[int, int]]
    ) -> resilient.Memory[Any]:
        if node in self._sources[j]:
            return self._start(k + 1, node, j)
        scenario, own, senders = (
            self._scenario,
            self.held[k][node][j],
            heard if self._sources[j] else [],
        )
        inbox = [(sender, self._report((sent, sender, node), j, k)) for sender, sent in senders]
        rank = tie_rank(scenario, k, node, [entry.sender for entry in own.entries])
        carry: Any = self._carry
        return resilient.follower_step(
            carry, scenario.faults, k, own, inbox, rank, scenario.refresh
        )

    def _report(self, sending: Sending, j: int, k: int) -> Belief[Any]:
        sent, sender, _ = sending
        term: Any = ErrorTerm(sent, j, lie=sending)
        age: int | None = 0
        if sender not in self._liars:
            age, term = self.held[sent][sender][j].age, self.held[sent][sender][j].estimate
        for _ in range(sent, k):
            term = self._carry @ term
        return Belief(None if age is None else age + k - sent, term)


def error_terms(
    scenario: Scenario, design: Design, liars: frozenset[int], lying_from: int
) -> list[dict[int, list[ErrorTerm]]]:
    """By step, regular node and block."""
    run = _TermRun(scenario, design, liars, lying_from)
    for k in range(scenario.steps):
        run.advance(k)
    return [{node: [it.estimate for it in each] for node, each in now.items()} for now in run.held]


@dataclass(frozen=True)
class FloatAttack:
    error: float
    signs: Floats
    """By step and cause."""
    lies: Mapping[tuple[Sending, int], Floats]
    """By message and block, how far the lie is from the truth."""


class Climber:
    """Errors are estimate less truth, in multiples of the largest cause."""

    def __init__(self, design: Design, causes: Sequence[Cause], steps: int) -> None:
        coordinates, unit = design.coordinates, max(cause.size for cause in causes)
        self._design, self._steps, self._spans = design, steps, coordinates.spans
        self._blocks = [as_floats(each.matrix) for each in coordinates.diagonal]

        def entering(through: Floats, origin: str, node: int | None) -> Floats:
            columns = np.zeros((len(through), len(causes)))
            for place, cause in enumerate(causes):
                if (cause.origin, cause.node) == (origin, node):
                    columns[:, place] = through[:, cause.entry] * to_float(cause.size / unit)
            return columns

        self._pushed = -entering(as_floats(coordinates.T_inverse), "disturbance", None)
        self._responses = {}
        """By source, steps ago, state of its own observer and cause."""
        for node, view in design.views.items():
            gain = design.gains[node]
            F, pulse = as_floats(gain.F), as_floats(view.rows) @ self._pushed
            pulses = [pulse + entering(as_floats(gain.L), "noise", node)]
            for _ in range(steps):
                pulses.append(F @ pulses[-1])
            self._responses[node] = np.array(pulses)

    def climb(self, goal: Sequence[ErrorTerm], row: Floats, seed: int, meter: Meter) -> FloatAttack:
        """For `row` times the error whose blocks are `goal`, from seeded signs."""
        terms, draw = _in_order(goal), np.random.default_rng(seed)
        signs = draw.choice([-1.0, 1.0], (self._steps, self._pushed.shape[1]))
        lies = {(t.lie, t.block): np.zeros(len(self._spans[t.block])) for t in terms if t.lie}
        attack, best = FloatAttack(0, signs, lies), FloatAttack(0, signs, lies)
        meter.record(_ROUNDS * 30 * len(terms))
        for _ in range(_ROUNDS if goal else 0):
            values = self._values(terms, attack)
            error = float(row @ np.concatenate([values[term] for term in goal]))
            if error > best.error:
                best = replace(attack, error=error)
            pulls = {term: row[self._spans[term.block]] for term in goal}
            attack = self._leaning(terms, values, pulls, attack)
        return best

    def _response(self, term: ErrorTerm) -> Floats:
        """Of a source's error to each cause at each earlier step."""
        assert term.source is not None
        span = self._design.views[term.source].spans[term.block]
        return self._responses[term.source][: term.k, span.start : span.stop][::-1]

    def _values(self, terms: Sequence[ErrorTerm], attack: FloatAttack) -> dict[ErrorTerm, Floats]:
        values: dict[ErrorTerm, Floats] = {}
        for term in terms:
            span, parts = self._spans[term.block], [values[part] for part in term.parts]
            if term.source is not None:
                values[term] = np.einsum("kic,kc->i", self._response(term), attack.signs[: term.k])
            elif term.lie is not None:
                values[term] = attack.lies[term.lie, term.block]
            elif len(parts) == 1:
                pushed = self._pushed[span.start : span.stop] @ attack.signs[term.k - 1]
                values[term] = self._blocks[term.block] @ parts[0] + pushed
            else:
                values[term] = (
                    np.sort(parts, axis=0)[len(parts) // 2] if parts else np.zeros(len(span))
                )
        return values

    def _leaning(
        self,
        terms: Sequence[ErrorTerm],
        values: Mapping[ErrorTerm, Floats],
        pulls: dict[ErrorTerm, Floats],
        attack: FloatAttack,
    ) -> FloatAttack:
        """Each signal at its bound, and each lie far out, on the side that the gradient says."""
        gradient, wishes = (
            np.zeros_like(attack.signs),
            dict[tuple[Sending, int], tuple[float, Floats]](),
        )
        for term in reversed(terms):
            if (pull := pulls.get(term)) is None:
                continue
            span = self._spans[term.block]
            if term.source is not None:
                gradient[: term.k] += np.einsum("i,kic->kc", pull, self._response(term))
            elif len(term.parts) == 1:
                gradient[term.k - 1] += pull @ self._pushed[span.start : span.stop]
                _add(pulls, term.parts[0], pull @ self._blocks[term.block])
            elif term.parts:
                self._through_median(term, pull, values, pulls, wishes)
        far = 1000 * max(np.abs(values[term]).max() for term in terms if _origin(term).lie is None)
        lies = {key: far * wish for key, (_, wish) in wishes.items()}
        return FloatAttack(
            0, np.where(gradient, np.sign(gradient), attack.signs), {**attack.lies, **lies}
        )

    def _through_median(
        self,
        term: ErrorTerm,
        pull: Floats,
        values: Mapping[ErrorTerm, Floats],
        pulls: dict[ErrorTerm, Floats],
        wishes: dict[tuple[Sending, int], tuple[float, Floats]],
    ) -> None:
        """With the lies on the side of the pull, each entry follows one honest report."""
        honest = [part for part in term.parts if _origin(part).lie is None]
        ranked = np.argsort([np.sign(pull) * values[part] for part in honest], axis=0)
        chosen = ranked[min(len(term.parts) // 2, len(honest) - 1)]
        for place, part in enumerate(honest):
            _add(pulls, part, np.where(chosen == place, pull, 0))
        weight = float(np.abs(pull).sum())
        for first in map(_origin, term.parts):
            # A lie is carried like any report, so it is aimed at the trim where it counts most.
            if first.lie is not None and weight > wishes.get((first.lie, term.block), (0,))[0]:
                carried = np.linalg.matrix_power(self._blocks[term.block], term.k - first.k)
                wishes[first.lie, term.block] = weight, np.linalg.lstsq(carried, np.sign(pull))[0]


def _add(pulls: dict[ErrorTerm, Floats], term: ErrorTerm, pull: Floats) -> None:
    pulls[term] = pulls[term] + pull if term in pulls else pull


def _origin(term: ErrorTerm) -> ErrorTerm:
    while len(term.parts) == 1:
        term = term.parts[0]
    return term


def _in_order(goal: Sequence[ErrorTerm]) -> list[ErrorTerm]:
    """All that the goal is made of, each after its parts."""
    found, pending = dict.fromkeys(goal), list(goal)
    while pending:
        for part in pending.pop().parts:
            if part not in found:
                found[part] = None
                pending.append(part)
    return sorted(found, key=lambda term: (term.k, len(term.parts) > 1))
