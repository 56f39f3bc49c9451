"""The worst error and the RMS of Algorithm 2, bounded over all liars.

No lie reaches a source's own observer, which is linear. By Lemma 7 each entry of any other estimate
lies between two honest ones, so each step of age multiplies the bound by at most |A|.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from verified_dso.auditing.accuracy.analysis import ErrorAnalysis
from verified_dso.auditing.accuracy.attacks import best_attack
from verified_dso.auditing.accuracy.error_bounds import ErrorBounds
from verified_dso.auditing.accuracy.goal import Measure
from verified_dso.auditing.accuracy.growth import Growth, growth_by_parts
from verified_dso.auditing.accuracy.response import Effort, Response
from verified_dso.auditing.accuracy.settling import Settling, settling_along, start_errors
from verified_dso.auditing.accuracy.triangular import TriangularErrors
from verified_dso.auditing.ages.waiting import longest_wait
from verified_dso.auditing.assumptions.assessment import Assessment
from verified_dso.auditing.loss.excited import diverging_nodes
from verified_dso.designing.design import Design
from verified_dso.model.adoptions import alone
from verified_dso.model.error_system import Cause, ErrorModel, Source
from verified_dso.model.errors import LimitError
from verified_dso.model.float_balls import MARGIN, TINY
from verified_dso.model.floats import Floats, as_floats
from verified_dso.model.matrices import Matrix, identity, submatrix, take_rows
from verified_dso.model.numbers import Rational, to_float

_LEAST_TERMS, _MOST_TERMS = 500, 10**7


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
        try:
            # The bound on the errors under both kinds of signal is the sum of the two.
            upper = sum(
                self._upper(some, unit, power, effort)
                for power, some in enumerate(([c for c in causes if c.kind != "white"], white), 1)
                if some
            )
            why = None if np.isfinite(upper).all() else "nothing bounds how old an estimate can get"
        except LimitError as limit:
            upper, why = np.full(self.goal.shape, np.inf), str(limit)
        if white:
            found = self._last_disturbance(white, unit)
            why = why or "liars choose among random values, after seeing them"
        elif measure == "rms" and (self.assessment.links.is_random or self.scenario.drawn_delay):
            found = ErrorBounds.unknown(self.goal, None, unit)
            why = why or "one draw of the links says nothing of the mean over all"
        else:
            work = effort.work / (10 if why is None else 40)
            found = best_attack(self.assessment, self.goal, causes, unit, work)
            why = why or "liars may do better than the attacks tried"
        if white and lossy is not None:
            found = replace(found, diverging=diverging_nodes(lossy, self.goal, white))
        return replace(found.narrowed(upper=upper), why_apart=why)

    def _last_disturbance(self, white: list[Cause], unit: Rational) -> ErrorBounds:
        """No estimate can know the disturbance of the step just past."""
        sizes = np.zeros(self.scenario.n)
        for cause in (cause for cause in white if cause.node is None):
            sizes[cause.entry] = to_float(cause.size / unit)
        lower = np.linalg.norm(as_floats(self.goal.outputs) * sizes, axis=1) / MARGIN
        return ErrorBounds.unknown(self.goal, None, unit).narrowed(np.nan_to_num(lower, posinf=0))

    def _upper(self, causes: list[Cause], unit: Rational, power: int, effort: Effort) -> Floats:
        sizes = _Sizes(self.assessment, causes, power, effort)
        to_outputs = _above(self.goal.outputs * self.assessment.design.coordinates.T)
        scale = MARGIN * (to_float(max(cause.size for cause in causes) / unit) + TINY)
        return np.array([scale * (to_outputs @ sizes.at(n)) for n in range(self.goal.shape[0])])

    def _growth(self) -> Growth | None:
        return growth_by_parts(self.assessment) if self._is_as_proved else None

    def _settling(self, measure: Measure, room: Floats, unit: Rational) -> Settling:
        """Once the sources' own start has faded, and all that any node holds is dated later."""
        assessment, coordinates = self.assessment, self.assessment.design.coordinates
        if (wait := longest_wait(assessment)) is None:
            return Settling()
        indexed = range(coordinates.open_loop.start)
        a_step = _above(submatrix(coordinates.A, indexed, indexed)).sum(axis=1).max(initial=1)
        shown = _above(self.goal.outputs * coordinates.T).sum(axis=1)
        allowed = float((room.min(axis=0) / shown).min()) / MARGIN
        errors = start_errors(self.scenario, coordinates.T_inverse)
        own = [
            self._faded(
                _own_model(assessment.design, node),
                view.rows * errors[node],
                unit,
                allowed / np.float64(MARGIN * a_step) ** wait,
            )
            for node, view in assessment.design.views.items()
        ]
        rest = [
            self._faded(
                _open_loop_model(assessment.design),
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


def _own_model(design: Design, node: int, causes: Sequence[Cause] = ()) -> ErrorModel:
    """A source's own observer, as the only node of a network."""
    gain, n = design.gains[node], design.gains[node].A.nrows()
    heard = [c if c.node is None else replace(c, node=0) for c in causes if c.node in (None, node)]
    from_plant = design.views[node].rows * design.coordinates.T_inverse
    source = Source(0, gain.L, gain.C, gain.polynomial)
    return ErrorModel(gain.A, [range(n)], [source], from_plant, identity(n), heard)


def _open_loop_model(design: Design, causes: Sequence[Cause] = ()) -> ErrorModel:
    coordinates, part = design.coordinates, design.coordinates.open_loop
    A, from_plant = submatrix(coordinates.A, part, part), take_rows(coordinates.T_inverse, part)
    heard = [cause for cause in causes if cause.node is None]
    return ErrorModel(A, [range(len(part))], [], from_plant, identity(len(part)), heard)


class _Sizes:
    """Bounds on each entry of the error in z, as multiples of the largest cause."""

    def __init__(
        self, assessment: Assessment, causes: list[Cause], power: int, effort: Effort
    ) -> None:
        design, links = assessment.design, assessment.links
        coordinates, n = design.coordinates, assessment.scenario.n
        self._design, self._causes, self._power, self._effort = design, causes, power, effort
        self._unit = max(cause.size for cause in causes)
        self._steps = alone(links.recorded_steps)
        self._known: dict[str, Floats] = {}
        self._own = {node: self._at_source(node) for node in design.views}
        self._held = self._after(
            longest_wait(assessment), np.array([np.zeros(n), *self._own.values()])
        )
        if part := coordinates.open_loop:
            self._held[part.start :] = self._linear(_open_loop_model(design, causes))

    def at(self, node: int) -> Floats:
        sizes = self._held.copy()
        for span in _spans_measured(self._design, node):
            sizes[span] = self._own[node][span]
        return sizes

    def _linear(self, model: ErrorModel) -> Floats:
        if not model.causes:
            return np.zeros(model.A.nrows())
        key = repr((model.A, model.from_plant, model.causes, model.sources))
        if key not in self._known:
            response = Response(TriangularErrors(model, self._steps), self._effort, [0])
            self._known[key] = response.upper[0] * (to_float(model.unit / self._unit) + TINY)
        return self._known[key]

    def _at_source(self, node: int) -> Floats:
        """Zero in the blocks of which it is no source."""
        design = self._design
        local = self._linear(_own_model(design, node, self._causes))
        sizes = np.zeros(design.coordinates.A.nrows())
        for j, span in design.views[node].spans.items():
            sizes[design.coordinates.spans[j]] = local[span]
        return sizes

    def _larger(self, sizes: Floats) -> Floats:
        """Of the largest of some errors. That of random ones can exceed each one's RMS."""
        return np.array(sizes.max(axis=0) if self._power == 1 else np.linalg.norm(sizes, axis=0))

    def _after(self, wait: int | None, at_sources: Floats) -> Floats:
        coordinates, fresh = self._design.coordinates, self._larger(at_sources)
        n, indexed = len(fresh), coordinates.open_loop.start
        if all(len(each.sources) == len(coordinates.C) for each in coordinates.substates):
            return fresh
        disturbance = np.zeros(n)
        for cause in (cause for cause in self._causes if cause.node is None):
            disturbance[cause.entry] = to_float(cause.size / self._unit) + TINY
        pushed = np.linalg.norm(_above(coordinates.T_inverse) * disturbance, self._power, axis=1)
        growth, held = _above(coordinates.A), fresh
        growth[indexed:] = 0
        affordable = _MOST_TERMS // (n * n + 300)
        if wait is None and np.isfinite(growth).all() and max(abs(np.linalg.eigvals(growth))) >= 1:
            # Unless the signals miss that growth, there is no bound to find.
            affordable = _LEAST_TERMS + n
        for _ in range(affordable if wait is None else min(wait, affordable)):
            held, before = self._larger(np.array([fresh, growth @ held + pushed])), held
            if not np.isfinite(held).all():
                return held
            # Sizes that one more step cannot exceed hold at every age.
            if np.allclose(held, before, rtol=1e-9, atol=0):
                roomy = held * (1 + 1e-4)
                if (
                    MARGIN * self._larger(np.array([fresh, growth @ roomy + pushed])) <= roomy
                ).all():
                    return roomy
        return MARGIN * held if wait is not None and wait <= affordable else np.full(n, np.inf)


def _spans_measured(design: Design, node: int) -> list[range]:
    view = design.views.get(node)
    return [design.coordinates.spans[j] for j in view.spans] if view else []


def _above(M: Matrix) -> Floats:
    """|M|, but for a rounding that `MARGIN` covers."""
    sizes = np.abs(as_floats(M))
    return np.where([[bool(x) for x in row] for row in M.tolist()], sizes + TINY, 0)
