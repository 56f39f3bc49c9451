"""Signals and liars that make the error of Algorithm 2 large: sought in floats, and run exactly."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice, product
from typing import Any

import numpy as np

from verified_dso.auditing.accuracy.error_bounds import ErrorBounds, Peak
from verified_dso.auditing.accuracy.float_attack import Climber, ErrorTerm, FloatAttack, error_terms
from verified_dso.auditing.accuracy.goal import Goal
from verified_dso.auditing.accuracy.replay import driven_by
from verified_dso.auditing.ages.waiting import longest_wait
from verified_dso.auditing.assumptions.assessment import Assessment
from verified_dso.auditing.costs import run_work
from verified_dso.cases.edits import edited, with_lies_listed
from verified_dso.cases.local_liars import may_lie, placements_among
from verified_dso.designing.design import Design
from verified_dso.model.adversary import Adversary, Message
from verified_dso.model.error_system import Cause
from verified_dso.model.floats import as_floats
from verified_dso.model.numbers import Rational, from_float, to_float
from verified_dso.model.scenario import Scenario
from verified_dso.model.vectors import LinearMap, Vector
from verified_dso.model.work import Meter, Work
from verified_dso.simulation.adversaries import LiarTurn, Strategy, claiming
from verified_dso.simulation.run import simulate

_STRATEGIES = ("opposite-corners", "hull-edge", "silent")
_FEWEST_STEPS, _MOST_STEPS = 24, 400
_BITS_KEPT = 64
_FADED = 0.01
_MOST_PLACEMENTS = 16


def best_attack(
    assessment: Assessment, goal: Goal, causes: Sequence[Cause], unit: Rational, work: Work
) -> ErrorBounds:
    """Lower bounds only. Known signals stay as they are."""
    design, meter = assessment.design, Meter("trying attacks", work)
    outputs, highest = LinearMap(goal.outputs * design.coordinates.T), 0.0
    found = ErrorBounds.unknown(goal, None, unit)
    for scenario, strategy in _candidates(assessment, goal, causes, meter):
        if not meter.affords(cost := run_work(scenario, design)):
            break
        meter.spend(cost)
        trace = simulate(scenario, design, strategy=strategy)
        scenario = scenario if strategy is None else with_lies_listed(trace)
        nodes = set(goal.nodes).intersection(trace.regular)
        # The signals were chosen for the end, but one that is given may peak at any step.
        is_given = any(cause.kind == "known" for cause in causes)
        first = 1 if is_given else max(trace.steps - _FEWEST_STEPS - _wait(assessment), 1)
        for k, node in product(range(first, trace.steps + 1), nodes):
            held = zip(trace.states[k][node].beliefs, trace.plant[k], strict=True)
            errors = outputs @ Vector.join([belief.estimate - z for belief, z in held])
            sizes = _sizes_below(errors, unit)
            found.lower[node] = np.maximum(found.lower[node], sizes)
            if max(sizes) > highest:
                highest, replay = max(sizes), partial(edited, scenario, {"steps": k})
                found = replace(found, peak=Peak(k, node, sizes.index(highest)), replay=replay)
    return found


def _sizes_below(errors: Vector, unit: Rational) -> list[float]:
    """Of each entry. Long fractions are divided as they are: reducing them takes far longer."""
    sizes = []
    for place in range(len(errors)):
        top, bottom = errors.part(range(place, place + 1)).norm_ratio()
        top, bottom = top * unit.q, bottom * unit.p
        shift = max(_BITS_KEPT + bottom.bit_length() - top.bit_length(), 0)
        value = Rational((top << shift) // bottom, 1 << shift)
        nearest = min(to_float(value), 1e300)
        sizes.append(nearest if from_float(nearest) <= value else math.nextafter(nearest, 0))
    return sizes


def _wait(assessment: Assessment) -> int:
    return longest_wait(assessment) or _FEWEST_STEPS


def _candidates(
    assessment: Assessment, goal: Goal, causes: Sequence[Cause], meter: Meter
) -> Iterator[tuple[Scenario, Strategy | None]]:
    """The climb's own attack first. Then its signals with no liar, and with the named ones."""
    design = assessment.design
    steps = _long_enough(assessment, 0.6 * meter.left)
    scenario = driven_by(assessment.scenario, design, {}, steps)
    placements = _placements(assessment.scenario, design)
    if (free := [cause for cause in causes if cause.kind == "bounded"]) and steps:
        wait = min(longest_wait(assessment) or steps, steps)
        climb = _Climb(scenario, design, goal, free, wait)
        liars, attack = climb.best(placements, Meter("climbing", meter.left / 4))
        signs = dict(zip(free, attack.signs.T.astype(int).tolist(), strict=True))
        scenario = driven_by(assessment.scenario, design, signs, steps)
        if liars:
            yield replace(scenario, adversary=Adversary(liars, "script")), climb.lying(attack)
    yield replace(scenario, adversary=Adversary()), None
    for liars, name in product(filter(None, placements), _STRATEGIES):
        yield replace(scenario, adversary=Adversary(liars, name)), None


def _long_enough(assessment: Assessment, work: Work) -> int:
    """For the sources to forget their start and for their news to spread, if that is affordable."""
    design, scenario = assessment.design, assessment.scenario
    gains = (np.linalg.eigvals(np.nan_to_num(as_floats(it.F))) for it in design.gains.values())
    slowest = max((float(abs(poles).max()) for poles in gains), default=0)
    memory = math.log(_FADED) / math.log(min(max(slowest, 0.5), 0.999))
    steps = max(int(memory), _FEWEST_STEPS) + 2 * _wait(assessment)
    steps = min(steps, _MOST_STEPS, assessment.links.recorded_steps or _MOST_STEPS)
    while steps > _FEWEST_STEPS and run_work(replace(scenario, steps=steps), design) > work:
        steps = steps * 3 // 4
    return steps


def _placements(scenario: Scenario, design: Design) -> list[frozenset[int]]:
    """Sources first, and then those that reach the most nodes."""
    reach = Counter(sender for sender, _ in scenario.network.possible_links())
    allowed = (node for node in may_lie(scenario) if reach[node])
    suspects = sorted(allowed, key=lambda node: (node not in design.gains, -reach[node]))
    found = islice(placements_among(scenario, suspects, scenario.faults), _MOST_PLACEMENTS)
    return list(map(frozenset, found))


class _Climb:
    """Varies the liars, the node, the step and the output one at a time, around the best so far."""

    def __init__(
        self, scenario: Scenario, design: Design, goal: Goal, causes: Sequence[Cause], wait: int
    ) -> None:
        self._scenario, self._design, self._goal = scenario, design, goal
        self._climber = Climber(design, causes, scenario.steps)
        self._unit = max(cause.size for cause in causes)
        self._rows = as_floats(goal.outputs * design.coordinates.T)
        self._lying_from, self._wait = max(scenario.steps - 2 * wait, 0), wait
        self._terms: dict[frozenset[int], list[dict[int, list[ErrorTerm]]]] = {}

    def best(
        self, placements: list[frozenset[int]], meter: Meter
    ) -> tuple[frozenset[int], FloatAttack]:
        steps, nodes = self._scenario.steps, list(self._goal.nodes)
        followers = [node for node in nodes if node not in self._design.gains]
        last = range(steps, max(steps - self._wait - 1, 0), -1)
        options: list[Sequence[Any]] = [range(len(self._rows)), nodes, last, placements, range(4)]
        best = 0, (followers or nodes)[-1], steps, placements[0], 0
        tried = {best: self._attack(meter, *best)}
        for place in [*range(len(options))] * 2:
            for option in options[place]:
                other: Any = (*best[:place], option, *best[place + 1 :])
                if other not in tried and meter.left > 0:
                    tried[other] = self._attack(meter, *other)
                    best = other if tried[other].error > tried[best].error else best
        return best[3], tried[best]

    def _attack(
        self, meter: Meter, output: int, node: int, k: int, liars: frozenset[int], seed: int
    ) -> FloatAttack:
        scenario = self._scenario
        if liars not in self._terms:
            blocks = len(self._design.coordinates.spans) * (1 + scenario.faults)
            meter.record(10 * scenario.steps * len(scenario.nodes) * blocks)
            self._terms[liars] = error_terms(scenario, self._design, liars, self._lying_from)
        goal = self._terms[liars][k].get(node, [])
        return self._climber.climb(goal, self._rows[output], seed, meter)

    def lying(self, attack: FloatAttack) -> Strategy:
        """The truth with age 0, but for the lies that the climb found."""
        coordinates = self._design.coordinates

        def lie(turn: LiarTurn) -> Message | None:
            if turn.k < self._lying_from:
                return None
            sending, spans = (turn.k, turn.sender, turn.receiver), enumerate(coordinates.spans)
            parts = [attack.lies.get((sending, j), np.zeros(len(span))) for j, span in spans]
            off = Vector.of(
                from_float(x) * self._unit for x in np.nan_to_num(np.concatenate(parts))
            )
            said = turn.trace.state(turn.k) + coordinates.to_plant @ off
            # The true state has thousands of digits, which a saved attack can do without.
            grid = self._unit / 1000
            return claiming(turn, 0, [(x / grid).floor() * grid for x in said.entries()])

        return lie
