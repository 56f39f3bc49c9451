"""The errors of Algorithm 1, which is linear once its links and delays are known."""

from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import numpy as np

from verified_dso.auditing.accuracy.analysis import ErrorAnalysis
from verified_dso.auditing.accuracy.divergence import diverging_nodes, unforgetting_nodes
from verified_dso.auditing.accuracy.dynamics import Dynamics
from verified_dso.auditing.accuracy.error_bounds import ErrorBounds, Peak
from verified_dso.auditing.accuracy.goal import Measure
from verified_dso.auditing.accuracy.growth import (
    Growth,
    closed_loop_growth,
    fastest,
    growth_by_parts,
)
from verified_dso.auditing.accuracy.periodic import PeriodicErrors
from verified_dso.auditing.accuracy.replay import driven_by
from verified_dso.auditing.accuracy.response import Effort, Response
from verified_dso.auditing.accuracy.scope import sees_every_state
from verified_dso.auditing.accuracy.settling import (
    Settling,
    settling_along,
    settling_under,
    start_errors,
)
from verified_dso.auditing.accuracy.triangular import AtMost, Cascade, TriangularErrors, Wait
from verified_dso.auditing.ages.waiting import longest_wait
from verified_dso.auditing.assumptions.assessment import Assessment
from verified_dso.auditing.loss.links import never_lost
from verified_dso.auditing.loss.over_draws import OverDraws
from verified_dso.auditing.loss.sampled import SampledRms
from verified_dso.designing.error_model import causes_of, causes_through, error_model, loop_of
from verified_dso.model.adoptions import Adoptions, adoptions_for_ever, adoptions_until
from verified_dso.model.error_system import Cause, ErrorModel, ErrorSystem, Loop
from verified_dso.model.errors import LimitError
from verified_dso.model.floats import Floats
from verified_dso.model.matrices import is_zero
from verified_dso.model.numbers import ZERO, Rational, from_float, to_float
from verified_dso.model.scenario import Scenario

_STEPS_FOR_A_LOWER_BOUND = (300, 30)


class LinearAnalysis(ErrorAnalysis):
    def __init__(self, assessment: Assessment) -> None:
        super().__init__(assessment)
        self._sources = [each.sources[0] for each in assessment.design.coordinates.substates]
        self._is_drawn = assessment.links.is_random or self.scenario.drawn_delay is not None
        self._models: dict[Measure, ErrorModel] = {}
        self._followed: dict[Measure, Dynamics] = {}

    @cached_property
    def _loop(self) -> Loop | None:
        return loop_of(self.scenario, self.assessment.design)

    @cached_property
    def causes(self) -> list[Cause]:
        return causes_of(self.scenario) + causes_through(self._loop, self.scenario)

    def _model(self, measure: Measure) -> ErrorModel:
        if measure not in self._models:
            design, causes = self.assessment.design, self.causes_for(measure)
            self._models[measure] = error_model(design, self.goal.outputs, causes, self._loop)
        return self._models[measure]

    @cached_property
    def _is_triangular(self) -> bool:
        return self._loop is None and self.scenario.measures.keys().isdisjoint(self._sources)

    @cached_property
    def _adoptions(self) -> Adoptions:
        """Over a whole trace, or for all time."""
        links, scenario = self.assessment.links, self.scenario
        if links.is_random:
            raise LimitError("random links may stay down for any length of time")
        if self._is_drawn:
            raise LimitError("the delays vary, so only norms bound the error over all of them")
        if links.recorded_steps is not None:
            return adoptions_until(scenario, links, self._sources, links.recorded_steps)
        if links.repeating is None:
            raise LimitError("the links do not repeat, so only norms bound the error for all time")
        return adoptions_for_ever(scenario, links.repeating, self._sources)

    @cached_property
    def _draws(self) -> OverDraws:
        return OverDraws(self.assessment, self._model("rms"))

    def _along(self, model: ErrorModel, adoptions: Adoptions) -> Dynamics:
        return (TriangularErrors if self._is_triangular else PeriodicErrors)(model, adoptions)

    def _dynamics(self, measure: Measure) -> Dynamics:
        if measure not in self._followed:
            self._followed[measure] = self._along(self._model(measure), self._adoptions)
        return self._followed[measure]

    def _bounds(self, measure: Measure, effort: Effort) -> ErrorBounds:
        model = self._model(measure)
        moves = any(not is_zero(model.inputs(at_sources=each)) for each in (False, True))
        if not moves and not causes_through(self._loop, self.scenario):
            return ErrorBounds.zero(self.goal)
        if self._is_drawn and measure == "rms":
            found = self._draws.rms(self.goal, effort, self.growth)
        else:
            try:
                return self._follow(self.scenario, self._dynamics(measure), measure, effort)
            except LimitError as limit:
                found = self._reached(measure, effort)
                found = replace(found, why_apart=str(limit), can_narrow=False)
            found = self._with_divergence(found, model)
        if not found.overall.is_tight and not found.overall.diverges:
            with suppress(LimitError):
                return found.narrowed(upper=self._from_norms(measure).bound_from_norms())
        return found

    def _follow(
        self, scenario: Scenario, dynamics: Dynamics, measure: Measure, effort: Effort
    ) -> ErrorBounds:
        model, design = dynamics.model, self.assessment.design
        limits = self.goal.limits_in(measure, model.unit)
        response = Response(dynamics, effort, self.goal.nodes, limits)
        at, shares = response.peak, response.peak.shares.tolist()
        peak = Peak(at.k, at.node, at.output, dict(zip(model.causes, shares, strict=True)))
        found = ErrorBounds(self.goal, response.lower, response.upper, model.unit, peak=peak)

        def replay() -> Scenario:
            causes = [model.causes[column] for column in model.columns("bounded")]
            signs = dict(zip(causes, response.signs().T.astype(int).tolist(), strict=True))
            return driven_by(scenario, design, signs, at.k)

        why = None
        if response.cut_short:
            why = "following every signal until it has faded costs too much here"
        elif not found.overall.is_tight:
            why = "the errors grow too much between links to be followed in doubles"
        return replace(
            found,
            why_apart=why,
            replay=replay if measure == "worst" else None,
            can_narrow=found.overall.is_tight or response.cut_short,
        )

    def _reached(self, measure: Measure, effort: Effort) -> ErrorBounds:
        """Lower bounds only, from the first steps of one schedule that can happen."""
        model, scenario, links = self._model(measure), self.scenario, self.assessment.links
        if links.is_random and (sure := never_lost(links)) is not None:
            scenario, links = replace(scenario, network=sure), sure
        shown = [nothing := ErrorBounds.unknown(self.goal, None, model.unit)]
        for steps in _STEPS_FOR_A_LOWER_BOUND:
            with suppress(LimitError):
                steps = min(steps, self.assessment.setting.horizon)
                dynamics = self._along(
                    model, adoptions_until(scenario, links, self._sources, steps)
                )
                shown.append(self._follow(scenario, dynamics, measure, effort))
        return replace(max(shown, key=lambda each: each.overall.lower), upper=nothing.upper)

    def _with_divergence(self, found: ErrorBounds, model: ErrorModel) -> ErrorBounds:
        if self.growth is None or self.growth.fades is not False:
            return found
        found = replace(found, why_apart="a part of the system does not fade")
        with suppress(LimitError):
            system = ErrorSystem(model, self._adoptions.holders)
            return replace(found, diverging=diverging_nodes(system, self._adoptions))
        return found

    def _from_norms(self, measure: Measure) -> Cascade:
        """For any links and delays that the scenario allows; for the RMS, over their draws."""
        assessment, scenario = self.assessment, self.scenario
        if not self._is_triangular:
            raise LimitError("norms alone bound no error here")
        steps = longest_wait(assessment)
        if steps is not None:
            # A message in transit runs open loop too, and couples old estimates into later ones.
            steps += scenario.longest_delay
        waits: list[Wait] = [AtMost(steps)] * len(self._sources)
        if measure == "rms" and assessment.links.is_random:
            waits = self._draws.waits() or waits
        return Cascade(self._model(measure), waits, assessment.links.recorded_steps)

    def _growth(self) -> Growth | None:
        loop = self._loop
        if loop is None or not loop.setters:
            if (errors := growth_by_parts(self.assessment)) is None or loop is None:
                return errors
            felt = loop.on_felt(loop.felt.rows * loop.actual_A)
            return fastest([errors, Growth.of(felt.charpoly(), "plant")])
        if self.assessment.links.repeating is None and not self.assessment.links.is_random:
            return None
        return fastest([self._closed_loop(), Growth.of(loop.unfelt_polynomial, "state")])

    def _closed_loop(self) -> Growth:
        if self._is_drawn:
            return Growth.between(*self._draws.growth(), "loop")
        model, adoptions = self._model("rms"), self._adoptions
        with suppress(LimitError):
            return closed_loop_growth(ErrorSystem(model, adoptions.holders), adoptions)
        # Too large for balls of any length, but a certificate in doubles may still show stability.
        return Growth.between(ZERO, from_float(PeriodicErrors(model, adoptions).rate), "loop")

    def shrinks_on_the_trace(self) -> bool:
        loop = self._loop
        if self._obstacle or self.scenario.reboots or self.assessment.links.recorded_steps is None:
            return False
        if (
            loop is not None
            and loop.setters
            and not Growth.of(loop.unfelt_polynomial, "state").fades
        ):
            return False
        with suppress(LimitError), np.errstate(all="ignore"):
            return PeriodicErrors(self._model("rms"), self._adoptions).contracts()
        return False

    def keeps_a_wrong_start(self) -> bool | None:
        growth, nodes = self.growth, set(self.goal.nodes)
        if growth is None or growth.fades is not False:
            return None
        is_here = growth.driver == "unobserved" or not nodes.isdisjoint(growth.nodes)
        if is_here and sees_every_state(self.goal):
            return True
        with suppress(LimitError):
            system = ErrorSystem(self._model("rms"), self._adoptions.holders)
            return not nodes.isdisjoint(unforgetting_nodes(system, self._adoptions))
        return None

    def _settling(self, measure: Measure, room: Floats, unit: Rational) -> Settling:
        errors = start_errors(self.scenario, self.assessment.design.coordinates.T_inverse)
        room = room * to_float(unit / self._model(measure).unit)
        with suppress(LimitError):
            if self._is_drawn and measure == "rms":
                return Settling(self._draws.settling(errors, room, self.growth))
            return settling_along(self._dynamics(measure), errors, room)
        step = settling_under(self._from_norms(measure).decay(errors), room.min(axis=0))
        end = self.assessment.links.recorded_steps
        return Settling(step if step is None or end is None or step <= end else None)

    def sampled_rms(self) -> SampledRms | None:
        if not self._is_drawn or self._obstacle or self.scenario.reboots:
            return None
        return self._draws.sampled(self.goal, self.growth) if self._model("rms").causes else None
