"""The factor by which the errors grow in a step in the long run. On random links, their RMS does.

Without feedback each part drives only later ones, so it is the largest of the parts' own rates.
Feedback closes a loop through them all, and the period map of the whole system decides.
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import reduce
from typing import Literal

from verified_dso.auditing.assumptions.assessment import Assessment
from verified_dso.claims.connectivity import Spread
from verified_dso.designing.placement import height_bits
from verified_dso.designing.spectrum import is_stable, radius_bounds
from verified_dso.model.adoptions import Adoptions
from verified_dso.model.balls import Ball, lower_end, upper_end
from verified_dso.model.error_system import ErrorSystem
from verified_dso.model.errors import LimitError
from verified_dso.model.matrices import Matrix, Polynomial
from verified_dso.model.numbers import ONE, Rational
from verified_dso.model.powers import radius_of_product
from verified_dso.model.work import FOR_A_REMARK, FOR_A_VERDICT, FOR_AN_EXTRA, Meter, Work

Driver = Literal["gain", "measures", "unobserved", "cut", "loss", "plant", "loop", "state"]
"""What sets the rate: a source's gain, or its missed measurements; a mode that no sensor sees;
nodes that hear nothing, or too seldom; an actual plant whose state the errors feel; the closed
loop; or the state under its feedback, even with exact estimates."""

_ACCURACY = Rational(1, 10**4)


@dataclass(frozen=True)
class Growth:
    lower: Rational
    upper: Rational | None
    fades: bool | None
    """Whether it is below 1. That may be known exactly where the bounds enclose 1."""
    driver: Driver
    nodes: frozenset[int] = frozenset()
    """The source, or the nodes that wait."""
    hangs_on_last_digits: bool = False

    @staticmethod
    def between(lower: Rational, upper: Rational | None, driver: Driver) -> "Growth":
        is_below = upper is not None and upper < 1
        return Growth(lower, upper, is_below if is_below or lower >= 1 else None, driver)

    @staticmethod
    def of(
        polynomial: Polynomial, driver: Driver, nodes: Iterable[int] = (), steps: int = 1
    ) -> "Growth":
        """From the characteristic polynomial of what so many steps do."""
        lower, upper = radius_bounds(polynomial)
        fades = upper < 1 or (lower < 1 and is_stable(polynomial))
        ends = _roots(lower if fades else max(lower, ONE), upper, steps)
        return Growth(*ends, fades, driver, frozenset(nodes))


def _roots(lower: Rational, upper: Rational, degree: int) -> tuple[Rational, Rational]:
    def root(value: Rational) -> Ball:
        return Ball(value).root(degree)

    if degree == 1:
        return lower, upper
    return (
        lower if lower in (0, 1) else lower_end(root(lower)),
        upper if upper in (0, 1) else upper_end(root(upper)),
    )


def fastest(parts: Iterable[Growth]) -> Growth:
    """It takes its driver from the gravest part."""
    parts = list(parts)
    gravest = max(parts, key=lambda it: ([True, None, False].index(it.fades), it.lower))
    uppers = [part.upper for part in parts if part.upper is not None]
    upper = max(uppers) if len(uppers) == len(parts) else None
    lower = max(part.lower for part in parts)
    return Growth(lower, upper, gravest.fades, gravest.driver, gravest.nodes)


def growth_by_parts(assessment: Assessment) -> Growth | None:
    """Of the errors, where no estimate is fed back and the model is exact."""
    waiting = _by_loss(assessment) if assessment.links.is_random else _by_cuts(assessment)
    if waiting is None:
        return None
    unobserved = Growth.of(assessment.design.coordinates.open_loop_polynomial, "unobserved")
    return fastest([*_at_sources(assessment), *waiting, unobserved])


def _at_sources(assessment: Assessment) -> Iterator[Growth]:
    scenario, seen = assessment.scenario, set()
    for node, gain in assessment.design.gains.items():
        if node in scenario.deaths:
            continue
        if (pattern := scenario.measures.get(node)) is not None:
            Meter("following the measurements", FOR_A_VERDICT).spend(gain.work)
            factors = [gain.F if measures else gain.A for measures in pattern]
            yield replace(_of_product(factors, "measures"), nodes=frozenset([node]))
        elif (key := tuple(gain.polynomial.coeffs())) not in seen:
            seen.add(key)
            yield Growth.of(gain.polynomial, "gain", [node])


def _by_cuts(assessment: Assessment) -> list[Growth] | None:
    """A bounded wait costs only a constant. A node that never hears again runs the plant alone."""
    scenario, links, coordinates = (
        assessment.scenario,
        assessment.links,
        assessment.design.coordinates,
    )
    intervals = links.own_intervals
    if links.repeating is None and (intervals is None or intervals.longest is None):
        return None
    lasting = [link for link in links.lasting_links() if scenario.deaths.keys().isdisjoint(link)]
    parts, cut_off = [], {}
    for j, need in enumerate(assessment.setting.requirements(3 * scenario.faults + 1)):
        if need not in cut_off:
            (spread := Spread(len(scenario.nodes), need)).add(lasting)
            cut_off[need] = spread.unreached - scenario.deaths.keys()
        if cut_off[need]:
            parts.append(Growth.of(coordinates.A_block(j, j).charpoly(), "cut", cut_off[need]))
    # Too few senders for f liars need not be a cut, and what the liars then do is not linear.
    return None if parts and scenario.faults else parts


def _by_loss(assessment: Assessment) -> list[Growth] | None:
    if (lossy := assessment.lossy) is None:
        return None
    parts = []
    for substate in lossy.substates:
        cut, ends = substate.cuts.worst, _roots(*substate.factors, 2 * lossy.links.period)
        driver: Driver = "cut" if cut.loss == 1 else "loss"
        parts.append(Growth(*ends, substate.is_stable, driver, cut.nodes))
    return parts


def closed_loop_growth(system: ErrorSystem, adoptions: Adoptions) -> Growth:
    period = adoptions.steps[adoptions.repeat_from :]
    size, distinct = system.size, set(period)
    Meter("writing out the closed loop", FOR_A_VERDICT).spend(5 * len(period) * size**2)
    matrices = {step: system.exact(system.step(step)) for step in distinct}
    return _of_product([matrices[step] for step in period], "loop")


def _of_product(factors: list[Matrix], driver: Driver) -> Growth:
    """In rationals if they are short, and else in balls. If those enclose 1, in rationals."""

    def exactly(allowance: Work) -> Growth:
        return Growth.of(exact_product(factors, allowance).charpoly(), driver, steps=len(factors))

    with suppress(LimitError):
        return exactly(FOR_A_REMARK / 20)
    growth = Growth.between(*radius_of_product(factors, _ACCURACY), driver)
    with suppress(LimitError):
        return exactly(FOR_AN_EXTRA) if growth.fades is None else growth
    return growth


def exact_product(factors: list[Matrix], allowance: Work) -> Matrix:
    """Only where its characteristic polynomial is affordable too."""
    size, distinct = factors[0].nrows(), {id(M): M for M in factors}
    heights = {key: height_bits(M) for key, M in distinct.items()}
    bits = sum(heights[id(M)] for M in factors)
    work = size**4 * (64 + bits) / 5000 + (size * bits) ** 2 / 100_000
    Meter("the exact period map", allowance).spend(work)
    return reduce(lambda done, factor: factor * done, factors)
