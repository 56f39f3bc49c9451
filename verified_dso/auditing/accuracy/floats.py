"""How a design fares in float32 and float64."""

import math
from dataclasses import dataclass
from functools import cached_property

from verified_dso.auditing.assumptions.assessment import Assessment
from verified_dso.designing.design import Design
from verified_dso.designing.float_formats import FORMATS as FORMATS
from verified_dso.designing.float_formats import Format, distinct_gains, rounded_polynomials
from verified_dso.designing.rates import source_radii
from verified_dso.designing.spectrum import growth_rate, is_stable, radius_bounds
from verified_dso.model.errors import InputError
from verified_dso.model.matrices import (
    Matrix,
    identity,
    norm,
    side_by_side,
    stack,
    submatrix,
    take_columns,
)
from verified_dso.model.numbers import ONE, ZERO, Rational, log10
from verified_dso.model.powers import from_log10, power_sizes, transient_peak

LOOKS_AHEAD = 1_000_000
_MOST_SUBSTATES_TRIED = 100


@dataclass(frozen=True)
class InFormat:
    overflows: bool
    """Whether some entry of A, C or L does not fit. Exact."""
    stable: bool
    """Whether A - LC is stable at every source once all three are rounded. Exact."""
    radius: Rational | None
    """An upper bound on its spectral radius."""
    fails_at: int | None
    """An estimate of the first step whose rounding error passes the accuracy; None is never."""


def gain_size(design: Design) -> Rational:
    return max((norm(gain.near_L) for gain in design.gains.values()), default=ZERO)


def transient(assessment: Assessment) -> Rational:
    """An estimate of how far an error in z swells at the sources, with no delay between them."""
    design = assessment.design
    if not assessment.scenario.scheme.is_cascade or not design.gains:
        peaks = (transient_peak(gain.A, gain.near_L, gain.C) for gain in distinct_gains(design))
        return max(peaks, default=ONE)
    coordinates, indexed = design.coordinates, range(design.coordinates.open_loop.start)
    sources = [substate.sources[0] for substate in coordinates.substates]
    unit = identity(len(indexed))
    columns = (
        take_columns(unit, substate.span) * design.gains[source].near_L
        for substate, source in zip(coordinates.substates, sources, strict=True)
    )
    C = stack((take_columns(coordinates.C[source], indexed) for source in sources), len(indexed))
    A = submatrix(coordinates.A, indexed, indexed)
    return transient_peak(A, side_by_side(columns, len(indexed)), C)


def noise_growth(design: Design, age: int) -> Rational:
    """An estimate of the largest ‖A^m‖ in z for m up to that age."""
    A = design.coordinates.A
    return from_log10(max(size for _, size in power_sizes(A, identity(A.nrows()), age)))


@dataclass(frozen=True)
class RoundingModel:
    """To first order, a step's rounding is the roundoff times the terms that it adds up.

    The sources' transient swells it, and the plant then carries it for as long as an age lasts.
    """

    assessment: Assessment
    transient: Rational
    age: int
    growth: Rational

    @cached_property
    def _swell(self) -> Rational:
        design = self.assessment.design
        terms = (norm(g.A) + norm(g.near_L) * norm(g.C) for g in distinct_gains(design))
        return (self.transient * max(terms, default=ONE) + self.age) * norm(design.coordinates.T)

    def fails_at(self, roundoff: Rational, accuracy: Rational) -> int | None:
        coordinates, x0 = self.assessment.design.coordinates, self.assessment.scenario.x0
        allowed = log10(accuracy / roundoff) - log10(self._swell)
        z0 = Matrix(len(x0), 1, (coordinates.from_plant @ x0).entries())
        carried, first = log10(self.growth), math.inf
        for k, size in power_sizes(coordinates.A, z0, LOOKS_AHEAD):
            if size > allowed or k >= first:
                return int(min(k, first))
            if size + carried > allowed:
                first = min(first, k + self.age)
        return None if first == math.inf else int(first)


def in_format(design: Design, form: Format, fails_at: int | None) -> InFormat:
    polynomials = rounded_polynomials(design, form)
    if polynomials is None:
        return InFormat(True, False, None, 0)
    radius = max((radius_bounds(polynomial)[1] for polynomial in polynomials), default=ZERO)
    stable = radius < 1 or all(map(is_stable, polynomials))
    return InFormat(False, stable, radius, fails_at if stable else 0)


@dataclass(frozen=True)
class RecipeRange:
    """The radius of the rate recipe's fastest poles, against the range of floats."""

    smallest: Rational | None
    """For this design. None: the recipe gives no gains here."""
    leaves_at: dict[str, int | None]
    """By format, the number of sub-states from which that radius is no normal number."""


def recipe_range(assessment: Assessment) -> RecipeRange | None:
    scenario, design, delta = assessment.scenario, assessment.design, assessment.setting.delta
    if scenario.gains.rate is None or delta >= 1 or not design.gains:
        return None
    radii = [radius_bounds(gain.polynomial)[1] for gain in distinct_gains(design)]
    leaves_at: dict[str, int | None] = {}
    if scenario.scheme.is_cascade:
        coordinates = design.coordinates
        gamma = max(growth_rate(coordinates.A_block(j, j)) for j in range(len(design.gains)))
        by_count = _fastest_radii(scenario.gains.rate, gamma, delta)
        for form in FORMATS:
            below = (count for count, radius in enumerate(by_count, 1) if radius < form.tiny)
            leaves_at[form.name] = next(below, None)
    return RecipeRange(None if assessment.no_gains else min(radii), leaves_at)


def _fastest_radii(rate: Rational, gamma: Rational, delta: Rational) -> list[Rational]:
    radii: list[Rational] = []
    while len(radii) < _MOST_SUBSTATES_TRIED and not (radii and radii[-1] < FORMATS[-1].tiny):
        try:
            radii.append(source_radii(rate, gamma, delta, len(radii) + 1)[0])
        except InputError:
            break
    return radii
