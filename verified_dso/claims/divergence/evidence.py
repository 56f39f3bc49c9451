"""What a certificate of divergence consists of, and the algebra that the certificates share."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

from verified_dso.claims.finding import Witness
from verified_dso.designing.spectrum import irreducible_factors, is_stable, radius_bounds
from verified_dso.model.matrices import Matrix, Polynomial, apply_polynomial, is_zero
from verified_dso.model.numbers import Rational, readable
from verified_dso.model.vectors import Vector
from verified_dso.simulation.trace import Trace

_ERRORS_SHOWN = 3


@dataclass(frozen=True)
class Divergence:
    """One node's error does not tend to zero, however long the run goes on."""

    node: int
    substate: int | None
    cause: str
    grows: bool
    """Whether the error is also certain to be unbounded."""
    errors: tuple[tuple[int, Rational], ...]
    """What the finite run shows of it: a few steps, each with the error there."""

    @property
    def visible(self) -> bool:
        """Whether the run itself shows the error growing."""
        sizes = [size for _, size in self.errors]
        rising = all(a < b for a, b in pairwise(sizes))
        return len(sizes) == _ERRORS_SHOWN and rising and sizes[-1] >= 2 * sizes[0]

    @property
    def witness(self) -> Witness:
        fate = "grows without bound" if self.grows else "never vanishes"
        shown = ", ".join(f"{readable(size)} at k = {k}" for k, size in self.errors)
        message = f"its error {fate}, certified for all time: {self.cause}"
        if not shown:
            return Witness(message, None, self.node, self.substate)
        return Witness(
            f"{message}; the run shows {shown}", self.errors[-1][0], self.node, self.substate
        )


def last_errors(trace: Trace, node: int, steps: Iterable[int]) -> tuple[tuple[int, Rational], ...]:
    return tuple((k, trace.error(k, node)) for k in list(steps)[-_ERRORS_SHOWN:])


def block_error(trace: Trace, k: int, node: int, j: int) -> Vector:
    """z - ẑ in block j."""
    return trace.plant[k][j] - trace.states[k][node].beliefs[j].estimate


def column(vector: Vector) -> Matrix:
    return Matrix(len(vector), 1, vector.entries())


def lasting_factors(p: Polynomial) -> list[tuple[Polynomial, int]]:
    """The irreducible factors that are not stable, with multiplicities, the fastest first."""
    factors = [(factor, times) for factor, times in irreducible_factors(p) if not is_stable(factor)]
    return sorted(factors, key=lambda pair: -radius_bounds(pair[0])[0])


def lasting_mode(A: Matrix, v: Matrix) -> Polynomial | None:
    """The fastest mode that keeps A^k v from vanishing.

    A rational vector that has a part along one root of an irreducible factor has one along all.
    """
    p = A.charpoly()
    for factor, times in lasting_factors(p):
        if not is_zero(apply_polynomial(p // factor**times, A, v)):
            return factor
    return None


def expands(factor: Polynomial) -> bool:
    """Whether some root is certainly outside the unit circle."""
    return radius_bounds(factor)[0] > 1
