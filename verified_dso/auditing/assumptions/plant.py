"""What the sensors observe, exactly."""

from collections.abc import Sequence
from dataclasses import dataclass

from verified_dso.claims.premises import hidden_part
from verified_dso.designing.spectrum import irreducible_factors, is_stable
from verified_dso.model.matrices import (
    Matrix,
    Polynomial,
    apply_polynomial,
    kernel,
    stack,
    take_rows,
)
from verified_dso.model.scenario import Scenario
from verified_dso.model.subspaces import observable_space, substate_sizes


@dataclass(frozen=True)
class HiddenMode:
    factor: Polynomial
    directions: Matrix
    """The states of this mode that no sensor observes, as columns."""

    @property
    def states(self) -> list[int]:
        """The plant states that it moves, from 0."""
        return [state for state, row in enumerate(self.directions.tolist()) if any(row)]

    @property
    def stable(self) -> bool:
        return is_stable(self.factor)


@dataclass(frozen=True)
class Observed:
    dimension: int
    unstable_hidden: int
    """The dimension of the hidden modes that are not stable. Zero is detectability."""


def hidden_modes(scenario: Scenario) -> list[HiddenMode]:
    hidden, polynomial = hidden_part(scenario)
    return [
        HiddenMode(factor, hidden * kernel(apply_polynomial(factor**times, scenario.A, hidden)))
        for factor, times in irreducible_factors(polynomial)
    ]


def independent_rows(sensors: Sequence[Matrix], n: int) -> Matrix:
    """At most n rows that measure what all of these sensors do."""
    C = stack(sensors, n)
    if C.nrows() <= n:
        return C
    echelon, rank = C.rref()
    return take_rows(echelon, range(rank))


def observed(A: Matrix, C: Matrix) -> Observed:
    space = observable_space(A, C)
    factors = irreducible_factors((take_rows(A, space.free) * space.kernel()).charpoly())
    unstable = sum(factor.degree() * times for factor, times in factors if not is_stable(factor))
    return Observed(len(space.pivots), unstable)


def indispensable_sensors(scenario: Scenario) -> dict[int, bool]:
    """The nodes that alone observe something, each with whether that part is not stable."""
    A, sensors = scenario.A, scenario.sensors
    whole = observed(A, independent_rows(sensors, scenario.n))
    found = {}
    # A sensor that adds nothing to the earlier ones is not needed.
    for node, size in enumerate(substate_sizes(A, sensors)):
        if size:
            rest = observed(A, independent_rows(sensors[:node] + sensors[node + 1 :], scenario.n))
            if rest.dimension < whole.dimension:
                found[node] = rest.unstable_hidden > whole.unstable_hidden
    return found
