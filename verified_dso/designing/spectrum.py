"""Eigenvalues without computing them: exact stability, and certified bounds on growth."""

from typing import cast

from flint import acb

from verified_dso.model.balls import Ball, lower_end, upper_end
from verified_dso.model.matrices import Matrix, Polynomial
from verified_dso.model.numbers import ZERO, Rational, readable, round_up, scientific
from verified_dso.model.wording import first_few

_CLUSTER = Rational(2) ** -64


def irreducible_factors(p: Polynomial) -> list[tuple[Polynomial, int]]:
    """The monic factors over the rationals, each with its multiplicity."""
    return [(factor / factor.leading_coefficient(), times) for factor, times in p.factor()[1]]


def roots(factor: Polynomial) -> list[acb]:
    """A ball around each root."""
    degree = factor.degree()
    centre = -factor[degree - 1] / (degree * factor[degree])
    # FLINT stalls on roots that share hundreds of digits, so those digits are taken out first.
    if abs(factor(centre) / factor[degree]) > abs(centre * _CLUSTER) ** degree:
        centre = ZERO
    moved = factor(Polynomial([centre, 1])) if centre else factor
    with_multiplicity = cast("list[tuple[acb, int]]", moved.numer().complex_roots())
    return [root + Ball(centre) if centre else root for root, _ in with_multiplicity]


def radius_bounds(p: Polynomial) -> tuple[Rational, Rational]:
    """Rationals around the largest modulus of a root; equal where that root is rational."""
    low = high = ZERO
    for factor, _ in irreducible_factors(p):
        if factor.degree() == 1:
            ends = [(abs(factor[0]), abs(factor[0]))]
        else:
            moduli = [abs(root) for root in roots(factor)]
            ends = [(lower_end(modulus), upper_end(modulus)) for modulus in moduli]
        low, high = max(low, *(end[0] for end in ends)), max(high, *(end[1] for end in ends))
    return low, high


def is_stable(p: Polynomial) -> bool:
    """Whether every root lies strictly inside the unit circle."""
    low, high = radius_bounds(p)
    if high < 1 or low >= 1:
        return high < 1
    return schur_cohn(p)


def is_hurwitz(p: Polynomial) -> bool:
    """Whether every root has a negative real part. s = (z - 1)/(z + 1) maps the disc there."""
    mapped, power = Polynomial([0]), Polynomial([1])
    for coefficient in reversed(p.coeffs()):
        mapped = mapped * Polynomial([-1, 1]) + power * coefficient
        power *= Polynomial([1, 1])
    return mapped.degree() == p.degree() and is_stable(mapped)


def schur_cohn(p: Polynomial) -> bool:
    """The same in rationals alone, which also settles a root on the circle."""
    while p.degree() > 0:
        p /= p.leading_coefficient()
        if abs(p[0]) >= 1:
            return False
        p = (p - Polynomial(p.coeffs()[::-1]) * p[0]).right_shift(1)
    return True


def describe_mode(factor: Polynomial, symbol: str = "λ") -> str:
    """An irreducible factor by its eigenvalues."""
    if factor.degree() == 1:
        return f"{symbol} = {readable(-factor[0])}".replace("= ≈", "≈ ")
    shown = []
    for root in sorted(roots(factor), key=lambda root: -abs(root).mid()):
        real, imaginary = upper_end(root.real.mid()), upper_end(root.imag.mid())
        if imaginary >= 0:
            shown.append(scientific(real) + (f" ± {scientific(imaginary)}i" if imaginary else ""))
    return f"{symbol} ≈ {first_few(shown, 3)}"


def growth_rate(A: Matrix, steps: int = 100) -> Rational:
    """A short γ for which ‖A^k‖/γ^k is bounded, unless A is nilpotent and γ is 0.

    It is so close to the spectral radius that the excess adds up to little over `steps` steps.
    """
    if A.nrows() == 1:
        return abs(A[0, 0])
    return round_up(radius_bounds(A.charpoly())[1] * Rational(steps + 1, steps), len(str(steps)))
