"""The worst error and the RMS of Algorithm 2, between the best attack and a bound over all."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from verified_dso.auditing.accuracy.analysis import USUAL, ErrorAnalysis
from verified_dso.auditing.accuracy.attacks import best_attack
from verified_dso.auditing.accuracy.error_bounds import ErrorBounds
from verified_dso.auditing.accuracy.goal import Measure
from verified_dso.auditing.accuracy.growth import Growth, growth_by_parts
from verified_dso.auditing.accuracy.list_contents import ListContents
from verified_dso.auditing.accuracy.response import Effort
from verified_dso.auditing.accuracy.settling import Settling, settling_along, start_errors
from verified_dso.auditing.accuracy.triangular import TriangularErrors
from verified_dso.auditing.accuracy.trimmed_sizes import (
    ErrorSizes,
    above,
    open_loop_model,
    own_model,
)
from verified_dso.auditing.ages.waiting import longest_wait
from verified_dso.auditing.loss.excited import diverging_nodes
from verified_dso.model.adoptions import alone
from verified_dso.model.error_system import Cause, ErrorModel
from verified_dso.model.errors import LimitError
from verified_dso.model.float_balls import MARGIN, TINY
from verified_dso.model.floats import Floats, as_floats
from verified_dso.model.matrices import Matrix, submatrix, take_rows
from verified_dso.model.numbers import Rational, to_float
from verified_dso.model.work import FOR_A_REMARK, Meter

_LONGEST_WAIT = 200


class TrimmedAnalysis(ErrorAnalysis):
    @property
    def _is_as_proved(self) -> bool:
        """Lemma 7 needs every node to predict the same step, and each source to measure."""
        return not self.assessment.tacit

    def _bounds(self, measure: Measure, effort: Effort) -> ErrorBounds:
        if not self._is_as_proved:
            raise LimitError("with a wrong model, feedback or missed measurements none is known")
        if not (causes := self.causes_for(measure)):
            return ErrorBounds.zero(self.goal)
        unit, lossy = max(cause.size for cause in causes), self.assessment.lossy
        white = [cause for cause in causes if cause.kind == "white"]
        upper, why = self._over_all_liars(causes, unit, effort)
        if white:
            found = self._last_disturbance(white, unit)
            why = why or "liars choose among random values, after seeing them"
        elif measure == "rms" and (self.assessment.links.is_random or self.scenario.drawn_delay):
            found = ErrorBounds.unknown(self.goal, None, unit)
            why = why or "one draw of the links says nothing of the mean over all"
        else:
            # Where no verdict can hang on the lower bound, a short attack will do.
            matters = why is None and not effort.is_decided and effort.work >= USUAL.work
            work = effort.work / (10 if matters else 60)
            found = best_attack(self.assessment, self.goal, causes, unit, work)
            why = why or "liars may do better than the attacks tried"
        if white and lossy is not None:
            found = replace(found, diverging=diverging_nodes(lossy, self.goal, white))
        return replace(found.narrowed(upper=upper), why_apart=why)

    def _over_all_liars(
        self, causes: list[Cause], unit: Rational, effort: Effort
    ) -> tuple[Floats, str | None]:
        """The upper bounds, and why some are infinite. Those of the two kinds of signal add up."""
        kinds = ([it for it in causes if (it.kind == "white") == white] for white in (False, True))
        try:
            parts = [self._upper(some, unit, p, effort) for p, some in enumerate(kinds, 1) if some]
        except LimitError as limit:
            return np.full(self.goal.shape, np.inf), str(limit)
        upper = np.fmin(*np.sum(parts, axis=0))
        is_finite = np.isfinite(upper).all()
        return upper, None if is_finite else "nothing bounds how old an estimate can get"

    def _last_disturbance(self, white: list[Cause], unit: Rational) -> ErrorBounds:
        """No estimate can know the disturbance of the step just past."""
        sizes = np.zeros(self.scenario.n)
        for cause in (cause for cause in white if cause.node is None):
            sizes[cause.entry] = to_float(cause.size / unit)
        lower = np.linalg.norm(as_floats(self.goal.outputs) * sizes, axis=1) / MARGIN
        return ErrorBounds.unknown(self.goal, None, unit).narrowed(np.nan_to_num(lower, posinf=0))

    def _upper(self, causes: list[Cause], unit: Rational, power: int, effort: Effort) -> Floats:
        """By method, node and output."""
        sizes = ErrorSizes(self.assessment, causes, power, effort)
        to_outputs = above(self.goal.outputs * self.assessment.design.coordinates.T)
        scale = MARGIN * (to_float(max(cause.size for cause in causes) / unit) + TINY)
        by_age = np.array([sizes.at(node) for node in range(self.goal.shape[0])])
        by_list = by_age if self._lists is None else sizes.along(self._lists)
        return scale * (np.array([by_age, by_list]) @ to_outputs.T)

    @cached_property
    def _lists(self) -> list[ListContents] | None:
        """By sub-state, where the schedule is known and not too large to follow."""
        assessment, links, scenario = self.assessment, self.assessment.links, self.scenario
        is_known = links.repeating is not None or links.recorded_steps is not None
        wait = longest_wait(assessment) if is_known else None
        if wait is None or wait > _LONGEST_WAIT or scenario.drawn_delay or scenario.deaths:
            return None
        meter, horizon = Meter("following the lists", FOR_A_REMARK), links.recorded_steps or 0
        substates = [frozenset(each.sources) for each in assessment.design.coordinates.substates]
        try:
            found = {it: ListContents(scenario, links, it, horizon, meter) for it in set(substates)}
        except LimitError:
            return None
        return [found[sources] for sources in substates]

    def _growth(self) -> Growth | None:
        return growth_by_parts(self.assessment) if self._is_as_proved else None

    def _settling(self, measure: Measure, room: Floats, unit: Rational) -> Settling:
        """Once the sources' own start has faded, and all that any node holds is dated later."""
        assessment, coordinates = self.assessment, self.assessment.design.coordinates
        if (wait := longest_wait(assessment)) is None:
            return Settling()
        indexed = range(coordinates.open_loop.start)
        a_step = above(submatrix(coordinates.A, indexed, indexed)).sum(axis=1).max(initial=1)
        shown = above(self.goal.outputs * coordinates.T).sum(axis=1)
        allowed = float((room.min(axis=0) / shown).min()) / MARGIN
        errors = start_errors(self.scenario, coordinates.T_inverse)
        own = [
            self._faded(
                own_model(assessment.design, node),
                view.rows * errors[node],
                unit,
                allowed / np.float64(MARGIN * a_step) ** wait,
            )
            for node, view in assessment.design.views.items()
        ]
        rest = [
            self._faded(
                open_loop_model(assessment.design),
                take_rows(error, coordinates.open_loop),
                unit,
                allowed,
            )
            for error in {id(error): error for error in errors if coordinates.open_loop}.values()
        ]
        date, schedule = max(own, default=0), assessment.whole_schedule
        step = date + wait + 1 if schedule is None else schedule.informed_since(date)
        end = assessment.links.recorded_steps
        if step is None or (end is not None and step > end):
            return Settling()
        return Settling(max([step, *rest]))

    def _faded(self, model: ErrorModel, error: Matrix, unit: Rational, allowed: float) -> int:
        dynamics = TriangularErrors(model, alone(self.assessment.links.recorded_steps))
        step = settling_along(dynamics, [error / unit], np.full((1, error.nrows()), allowed)).step
        if step is None:
            raise LimitError("a source's own start is not shown to fade")
        return step
