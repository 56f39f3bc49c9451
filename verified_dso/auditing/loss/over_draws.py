"""The errors of Algorithm 1 in the mean square, over all draws of its links and delays."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import numpy as np

from verified_dso.auditing.accuracy.error_bounds import ErrorBounds
from verified_dso.auditing.accuracy.goal import Goal
from verified_dso.auditing.accuracy.growth import Growth
from verified_dso.auditing.accuracy.response import Effort
from verified_dso.auditing.accuracy.triangular import Wait
from verified_dso.auditing.assumptions.assessment import Assessment
from verified_dso.auditing.loss.chain import Chain
from verified_dso.auditing.loss.excited import diverging_nodes
from verified_dso.auditing.loss.jumps import JumpSystem, MeanSquareCertificate
from verified_dso.auditing.loss.links import Links
from verified_dso.auditing.loss.sampled import SampledRms, sample_rms
from verified_dso.auditing.loss.stability import LossyDesign
from verified_dso.auditing.loss.uncoupled import is_uncoupled, uncoupled_variances
from verified_dso.auditing.loss.waits import RandomWait
from verified_dso.model.error_system import ErrorModel
from verified_dso.model.errors import LimitError
from verified_dso.model.float_balls import MARGIN
from verified_dso.model.floats import Floats, as_floats
from verified_dso.model.matrices import Matrix
from verified_dso.model.numbers import Rational, from_float, to_float

_LEAST_STEPS = 100
_STEPS_WITHOUT_A_RATE = 1000
_TIME_CONSTANTS = 5


class OverDraws:
    def __init__(self, assessment: Assessment, model: ErrorModel) -> None:
        self._scenario, self._network, self._model = assessment.scenario, assessment.links, model
        self._design, self._lossy = assessment.design, assessment.lossy
        self._systems: dict[bool, JumpSystem | LimitError] = {}
        self._proofs: dict[bool, MeanSquareCertificate] = {}

    @cached_property
    def _links(self) -> Links:
        return Links.of(self._scenario, self._network)

    def _jumps(self, *, same_start: bool = True) -> JumpSystem:
        if same_start not in self._systems:
            try:
                chain = Chain(self._scenario, self._links, self._model, same_start=same_start)
                self._systems[same_start] = JumpSystem(self._model, chain)
            except LimitError as limit:
                self._systems[same_start] = limit
        if isinstance(found := self._systems[same_start], LimitError):
            raise found
        return found

    def _proved(
        self, growth: Growth | None, *, same_start: bool = True
    ) -> tuple[JumpSystem, MeanSquareCertificate]:
        if growth is None or growth.upper is None or growth.upper >= 1:
            raise LimitError("the mean square is not known to be stable")
        system = self._jumps(same_start=same_start)
        if same_start not in self._proofs:
            self._proofs[same_start] = system.certificate(to_float(growth.upper))
        return system, self._proofs[same_start]

    def growth(self) -> tuple[Rational, Rational | None]:
        lower, upper = self._jumps().growth()
        return from_float(lower), from_float(upper) if upper < math.inf else None

    def rms(self, goal: Goal, effort: Effort, growth: Growth | None) -> ErrorBounds:
        """By the law of the ages where that is all that matters, and else by the chain."""
        model, why = self._model, None
        found = ErrorBounds.unknown(goal, None, model.unit).narrowed(self._last_disturbance())
        if self._lossy is not None and not self._scenario.actual and not self._scenario.control:
            diverging = diverging_nodes(self._lossy, goal, model.causes)
            found = replace(found, diverging=diverging)
        with suppress(LimitError, OverflowError):
            found = found.narrowed(*self._by_ages())
        if not found.overall.is_tight and not found.overall.diverges:
            try:
                system, proof = self._proved(growth)
                ends = system.rms(proof, list(goal.nodes), effort.tolerance / 100, effort.work / 5)
                found, why = found.narrowed(*ends), "the errors settle too slowly to be followed"
                if model.columns("bounded"):
                    why = "on random links only norms bound what signals with a `bound` add"
            except LimitError as limit:
                why = str(limit)
        is_tight = found.overall.is_tight
        return replace(found, why_apart=None if is_tight else why, can_narrow=is_tight)

    def _last_disturbance(self) -> Floats:
        """No estimate can know the disturbance of the step just past."""
        model = self._model
        pushes = as_floats(model.to_outputs * model.entering("disturbance", model.from_plant))
        sizes: Floats = np.linalg.norm(pushes[:, model.columns("white")], axis=1) / MARGIN
        return np.where(np.isfinite(sizes), sizes, 0)

    def _by_ages(self) -> Floats:
        model, scenario = self._model, self._scenario
        is_slow = any(source.node in scenario.measures for source in model.sources)
        if self._links.timetable.prefix or scenario.deaths or is_slow or not is_uncoupled(model):
            raise LimitError("the ages alone do not decide the errors")
        lossy = self._lossy or LossyDesign(scenario, self._design, self._network)
        white = [cause for cause in model.causes if cause.kind == "white"]
        noisy = replace(model, causes=white)
        lower, upper = np.sqrt(np.maximum(uncoupled_variances(lossy, noisy), 0))
        scale = to_float(noisy.unit / model.unit)
        # Other signals are independent of the white ones, so they can only add to the mean square.
        upper = upper * scale * (1 + 1e-15) if len(white) == len(model.causes) else upper + math.inf
        return np.array([np.where(np.isfinite(lower), lower * scale * (1 - 1e-15), 0), upper])

    def waits(self) -> list[Wait] | None:
        """By sub-state."""
        if (lossy := self._lossy) is None or self._scenario.deaths:
            return None
        return [
            RandomWait.on(lossy.links, each.most_loss, min(to_float(each.block.radius), 1e100))
            for each in lossy.substates
        ]

    def settling(self, errors: Sequence[Matrix], room: Floats, growth: Growth | None) -> int | None:
        system, proof = self._proved(growth, same_start=all(it is errors[0] for it in errors))
        return system.settling(proof, errors, room)

    def sampled(self, goal: Goal, growth: Growth | None) -> SampledRms | None:
        """None where the mean square is known to diverge."""
        if growth is not None and growth.fades is False:
            return None
        lossy, scenario, links = self._lossy, self._scenario, self._links
        fading: float = _STEPS_WITHOUT_A_RATE
        if growth is not None and growth.upper is not None and growth.fades:
            fading = _TIME_CONSTANTS / max(to_float(1 - growth.upper**2), 1e-9)
        travel: float = links.nodes * (links.period + scenario.longest_delay)
        heavy = scenario.control is not None
        if lossy is not None:
            waits = [[mean.value for mean in each.ages.means()] for each in lossy.substates]
            travel = sum(max(filter(math.isfinite, means)) for means in waits)
            heavy |= any(it.block.squares[1] ** 2 * it.most_loss >= 1 for it in lossy.substates)
        last_event = max([len(links.timetable.prefix), *scenario.deaths.values()])
        steps = max(last_event + math.ceil(3 * travel + fading), _LEAST_STEPS)
        return sample_rms(scenario, links, self._model, goal.nodes, steps, heavy_tailed=heavy)
