"""Signals and liars that make the error of Algorithm 2 large, found by exact runs."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import combinations, product

from verified_dso.auditing.accuracy.error_bounds import ErrorBounds, Peak
from verified_dso.auditing.accuracy.goal import Goal
from verified_dso.auditing.accuracy.replay import driven_by
from verified_dso.auditing.assumptions.assessment import Assessment
from verified_dso.auditing.costs import run_work
from verified_dso.designing.design import Design
from verified_dso.model.adversary import Adversary
from verified_dso.model.error_system import Cause
from verified_dso.model.errors import InputError
from verified_dso.model.matrices import Matrix, take_columns, take_rows
from verified_dso.model.numbers import ZERO, Rational, from_float, to_float
from verified_dso.model.scenario import Scenario
from verified_dso.model.vectors import LinearMap
from verified_dso.model.work import Meter, Work
from verified_dso.simulation.run import simulate

_STRATEGIES = ("opposite-corners", "hull-edge", "silent")
_STEPS_OF_NOISE = 24
_STEPS_LOOKED_AT = 400


def best_attack(
    assessment: Assessment, goal: Goal, causes: Sequence[Cause], unit: Rational, work: Work
) -> ErrorBounds:
    """Lower bounds only. Known signals stay as they are."""
    design, meter = assessment.design, Meter("trying attacks", work)
    outputs, highest = LinearMap(goal.outputs), ZERO
    found = ErrorBounds.unknown(goal, None, unit)
    for scenario in _candidates(assessment, goal, [it for it in causes if it.kind == "bounded"]):
        if not meter.affords(cost := run_work(scenario, design)):
            break
        meter.spend(cost)
        trace = simulate(scenario, design)
        for k, node in product(
            range(1, trace.steps + 1), set(goal.nodes).intersection(trace.regular)
        ):
            errors = outputs @ (trace.estimate(k, node) - trace.state(k))
            for output, error in enumerate(map(abs, errors.entries())):
                found.lower[node, output] = max(found.lower[node, output], _below(error / unit))
                if error > highest:
                    highest, replay = error, partial(replace, scenario, steps=k)
                    found = replace(found, peak=Peak(k, node, output), replay=replay)
    return found


def _below(value: Rational) -> float:
    nearest = min(to_float(value), 1e300)
    return nearest if from_float(nearest) <= value else math.nextafter(nearest, 0)


def _candidates(assessment: Assessment, goal: Goal, causes: Sequence[Cause]) -> Iterator[Scenario]:
    """The signals that most mislead a follower with the oldest information, with some liars."""
    scenario, design = assessment.scenario, assessment.design
    end, age = _stalest_step(assessment)
    rows = (take_rows(goal.outputs, [row]) for row in range(goal.outputs.nrows()))
    pushes = [_push(design, causes, row, end, age) for row in rows]
    pushes.sort(key=lambda push: -sum(c.size * sum(map(abs, push[c])) for c in causes))
    driven = [
        driven_by(scenario, design, {c: [1 - 2 * (x < 0) for x in push[c]] for c in causes}, end)
        for push in pushes[:2]
    ]
    yield replace(driven[0], adversary=Adversary())
    talkers = sorted({sender for sender, _ in scenario.network.possible_links()})
    placements = combinations(talkers, min(scenario.faults, len(scenario.nodes) - 1))
    for liars in map(frozenset, placements if scenario.faults else ()):
        for each, strategy in product(driven, _STRATEGIES):
            # Some node must be left that is regular and does not die.
            with suppress(InputError):
                yield replace(each, adversary=Adversary(liars, strategy))


def _stalest_step(assessment: Assessment) -> tuple[int, int]:
    """A step that leaves the noise time to build up, and the largest age there."""
    schedule, links = assessment.schedule, assessment.links
    last = min(links.recorded_steps or _STEPS_LOOKED_AT, _STEPS_LOOKED_AT)
    ages = {k: schedule.age_at(k) for k in range(last + 1)} if schedule else {}
    known = {k: age for k, age in ages.items() if age is not None and k - age >= _STEPS_OF_NOISE}
    if not known:
        return min(last, 2 * _STEPS_OF_NOISE), min(last, 2 * _STEPS_OF_NOISE) // 2
    end = max(known, key=known.__getitem__)
    return end, known[end]


def _push(
    design: Design, causes: Sequence[Cause], output: Matrix, end: int, age: int
) -> dict[Cause, list[Rational]]:
    """By cause and step, its effect on one output at `end`, if each source alone were believed."""
    coordinates = design.coordinates
    row, effects = output * coordinates.T, {cause: [ZERO] * end for cause in causes}

    def add(k: int, node: int | None, effect: Matrix) -> None:
        for cause in (cause for cause in causes if cause.node == node):
            effects[cause][k] += effect[0, cause.entry]

    for k in reversed(range(end - age, end)):
        add(k, None, row * coordinates.T_inverse)
        row *= coordinates.A
    for node, view in design.views.items():
        gain, local = design.gains[node], Matrix(1, view.rows.nrows())
        for j, span in view.spans.items():
            share = take_columns(row, coordinates.spans[j]) / len(coordinates.substates[j].sources)
            for place, entry in zip(span, share.entries(), strict=True):
                local[0, place] = entry
        for k in reversed(range(max(end - age - _STEPS_OF_NOISE, 0), end - age)):
            add(k, None, local * view.rows * coordinates.T_inverse)
            add(k, node, -local * gain.L)
            local *= gain.F
    return effects
