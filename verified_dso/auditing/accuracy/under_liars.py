"""The worst error and the RMS of Algorithm 2, bounded over all liars.

No lie reaches a source's own observer, which is linear. By Lemma 7 each entry of any other estimate
lies between two honest ones, so each step of age multiplies the bound by at most |A|.
"""

from dataclasses import replace

import numpy as np

from verified_dso.auditing.accuracy.adoptions import ALONE
from verified_dso.auditing.accuracy.attacks import best_attack
from verified_dso.auditing.accuracy.error_bounds import Between, ErrorBounds
from verified_dso.auditing.accuracy.error_model import (
    POWERS,
    Cause,
    ErrorModel,
    Measure,
    Source,
    causes_of,
)
from verified_dso.auditing.accuracy.response import Effort, Response
from verified_dso.auditing.accuracy.scaling import MARGIN, TINY, Scaled
from verified_dso.auditing.ages.waiting import longest_wait
from verified_dso.auditing.assumptions.assessment import Assessment
from verified_dso.designing.design import Design
from verified_dso.model.errors import LimitError
from verified_dso.model.floats import Floats, as_floats
from verified_dso.model.matrices import Matrix, identity, submatrix, take_rows
from verified_dso.model.network import Recorded
from verified_dso.model.numbers import ZERO, from_float, to_float

_LEAST_TERMS, _MOST_TERMS = 500, 10**7
_NUMBERS_A_MICROSECOND_OF_ATTACKS = 1000


def resilient_bounds(assessment: Assessment, measure: Measure, effort: Effort) -> ErrorBounds:
    scenario = assessment.scenario
    causes = causes_of(scenario, measure)
    unit, why = max(cause.size for cause in causes), "liars may do better than the attacks tried"
    if measure == "worst":
        found = best_attack(assessment, causes, effort.work // _NUMBERS_A_MICROSECOND_OF_ATTACKS)
    else:
        # No estimate can know the disturbance of the step just past.
        last = max((cause.size for cause in causes if cause.node is None), default=ZERO)
        found, why = (
            ErrorBounds(Between(last)),
            "liars choose among random values, after seeing them",
        )
    try:
        sizes = _Sizes(assessment, causes, POWERS[measure], effort)
    except LimitError as limit:
        return replace(found, why_apart=str(limit))
    uppers = {node: sizes.at(node) for node in range(len(scenario.nodes))}
    if not np.isfinite(list(uppers.values())).all():
        return replace(found, why_apart="nothing bounds how old an estimate can get")
    by_node = {
        node: Between(found.by_node.get(node, Between()).lower, from_float(upper) * unit)
        for node, upper in uppers.items()
    }
    overall = Between(found.overall.lower, from_float(max(uppers.values())) * unit)
    return replace(found, overall=overall, by_node=by_node, why_apart=why)


class _Sizes:
    """Bounds on each entry of the error in z, as multiples of the largest cause."""

    def __init__(
        self, assessment: Assessment, causes: list[Cause], power: int, effort: Effort
    ) -> None:
        design, links = assessment.design, assessment.links
        coordinates, n = design.coordinates, assessment.scenario.n
        self._design, self._causes, self._power, self._effort = design, causes, power, effort
        self._unit = max(cause.size for cause in causes)
        self._steps = ALONE
        if isinstance(links, Recorded):
            self._steps = replace(ALONE, steps=[{}] * len(links.graphs), period=None)
        self._known: dict[str, Floats] = {}
        self._own = {node: self._at_source(node) for node in design.views}
        self._held = self._after(
            longest_wait(assessment), np.array([np.zeros(n), *self._own.values()])
        )
        if part := coordinates.open_loop:
            A, from_plant = (
                submatrix(coordinates.A, part, part),
                take_rows(coordinates.T_inverse, part),
            )
            self._held[part.start :] = self._linear(A, [], from_plant)
        self._to_plant = _above(coordinates.T)

    def at(self, node: int) -> float:
        sizes = self._held.copy()
        for span in _spans_measured(self._design, node):
            sizes[span] = self._own[node][span]
        return MARGIN * float((self._to_plant @ sizes).max())

    def _linear(self, A: Matrix, sources: list[Source], from_plant: Matrix) -> Floats:
        heard = {None, *(source.node for source in sources)}
        causes = [
            c if c.node is None else replace(c, node=0) for c in self._causes if c.node in heard
        ]
        if not causes:
            return np.zeros(A.nrows())
        alone = [replace(source, node=0) for source in sources]
        model = ErrorModel(A, [range(A.nrows())], alone, from_plant, identity(A.nrows()), causes)
        key = repr((A, from_plant, causes, [(s.gain.L, s.C) for s in sources]))
        if key not in self._known:
            horizon = None if self._steps.period else len(self._steps.steps)
            response = Response(Scaled(model, 0, horizon), self._steps, self._power, self._effort)
            self._known[key] = response.upper[0] * (to_float(model.unit / self._unit) + TINY)
        return self._known[key]

    def _at_source(self, node: int) -> Floats:
        """Zero in the blocks of which it is no source."""
        design = self._design
        gain, view, coordinates = design.gains[node], design.views[node], design.coordinates
        local = self._linear(
            gain.A, [Source(node, gain, gain.C)], view.rows * coordinates.T_inverse
        )
        sizes = np.zeros(coordinates.A.nrows())
        for j, span in view.spans.items():
            sizes[coordinates.spans[j]] = local[span]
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
