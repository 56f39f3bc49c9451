"""Sample a continuous plant so that rounding changes no mode, no stability and no source.

Eigenvalues of a rational Ah never differ by a multiple of 2πi, since π is transcendental. So the
true e^{Ah} has the invariant subspaces of A, and any difference would be the rounding's doing.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

from verified_dso.designing.modes import Mode, find_modes
from verified_dso.designing.spectrum import describe_mode, is_stable, roots
from verified_dso.files.plants.sampling import EXPONENT_RANGE, sample
from verified_dso.model.errors import InputError
from verified_dso.model.matrices import (
    Matrix,
    Polynomial,
    apply_polynomial,
    identity,
    is_zero,
    norm,
    side_by_side,
)
from verified_dso.model.numbers import ONE, Rational, decimal_exponent, readable, to_float
from verified_dso.model.remarks import Remark
from verified_dso.model.scenario import Continuous, Scenario
from verified_dso.model.subspaces import substate_sizes

# Modes within this many radians of whole turns apart are as good as aliased.
_NEARLY_ALIASED = 0.01
_MOST_DIGITS = 4000


def sampled_plant(
    A: Matrix, sensors: Sequence[Matrix], period: Rational, digits: int
) -> tuple[Continuous, list[str]]:
    """The rounded e^{Ah}, and what there is to say about it."""
    modes = find_modes(A, sensors, continuous=True)
    wanted, plain = _structure(modes), sample(A, period, digits)
    how = (
        f"with each entry rounded to {digits} significant digits, or to 0 below 1e-{EXPONENT_RANGE}"
    )
    sampled = plain
    if _structure(find_modes(plain, sensors)) != wanted:
        sampled = _by_modes(modes, sensors, period, digits, plain)
        how = f"rounded mode by mode, to at least {digits} digits of its largest entry or of 1"
    sampling = (
        f"The continuous plant is sampled at h = {readable(period)}: A is e^(Ah) {how}. "
        "It has exactly the modes, the stability and the sources of the continuous plant."
    )
    notes: list[str] = [
        Remark(sampling, "sampled" if sampled is plain else "sampled-by-modes", [digits])
    ]
    # Two modes may differ only past the digits that are shown.
    described = (describe_mode(it.factor, "s") for it in modes if _is_undamped(it.factor))
    for shown in dict.fromkeys(described):
        undamped = f"The continuous mode {shown} is undamped, so it is not stable."
        notes.append(Remark(undamped, "undamped", [shown]))
    return Continuous(A, period, digits, sampled), notes + _aliasing_notes(A, period)


def is_sample_of(origin: Continuous) -> bool:
    """Whether `sampled` is e^{Ah}, to the stated digits."""
    return _is_near(origin.sampled, sample(origin.A, origin.period, origin.digits), origin.digits)


def for_sensors(origin: Continuous, sensors: Sequence[Matrix]) -> Continuous:
    """The same sample if it suits these sensors too, and otherwise one that does."""
    wanted = _structure(find_modes(origin.A, sensors, continuous=True))
    if _structure(find_modes(origin.sampled, sensors)) == wanted:
        return origin
    return sampled_plant(origin.A, sensors, origin.period, origin.digits)[0]


def resampled(scenario: Scenario) -> Scenario:
    """After its sensors or their order have changed."""
    if scenario.continuous is None:
        return scenario
    origin = for_sensors(scenario.continuous, scenario.sensors)
    return replace(scenario, A=origin.sampled, continuous=origin)


def _structure(modes: Sequence[Mode]) -> list[tuple[object, ...]]:
    """All that a verdict takes from the plant, whatever the algorithm and f."""

    def outline(mode: Mode) -> tuple[object, ...]:
        size, degree = mode.A.nrows(), mode.factor.degree()
        alone = [(node, rows.nrows()) for node, rows in mode.seen.items()]
        if size == degree:
            return degree, size, mode.stable, alone
        in_turn = substate_sizes(mode.A, list(mode.seen.values()))
        parts = [] if mode.stable else [(part.sources, part.basis.ncols()) for part in mode.parts]
        return degree, size, mode.stable, alone, in_turn, sorted(parts), mode.A.minpoly().degree()

    return sorted(map(outline, modes))


def _is_near(sampled: Matrix, plain: Matrix, digits: int) -> bool:
    return norm(sampled - plain) <= max(norm(plain), ONE) * Rational(10) ** (1 - digits)


def _by_modes(
    modes: Sequence[Mode], sensors: Sequence[Matrix], period: Rational, digits: int, plain: Matrix
) -> Matrix:
    """Round in coordinates where the modes are uncoupled, and map back exactly."""
    n, wanted = plain.nrows(), _structure(modes)
    inverse = side_by_side([mode.basis for mode in modes], n).inv()
    working, size = digits + 1, max(norm(mode.A) for mode in modes)
    while working <= _MOST_DIGITS:
        images = [mode.basis * _sampled_mode(mode, period, working, size) for mode in modes]
        sampled = side_by_side(images, n) * inverse
        if _is_near(sampled, plain, digits) and _structure(find_modes(sampled, sensors)) == wanted:
            return sampled
        working += working // 2 + 1
    raise InputError(
        f"e^(A·sample_time) does not keep the modes of A apart, even to {_MOST_DIGITS:,} digits",
        kind="limit",
    )


def _sampled_mode(mode: Mode, period: Rational, digits: int, size: Rational) -> Matrix:
    A, unit = mode.A, Rational(10) ** -digits
    if A.nrows() == mode.factor.degree():
        sampled = sample(A, period, digits)
    else:
        # A polynomial in A keeps every invariant subspace of a repeated mode.
        powers = sample(_times_x(A.minpoly()), period, digits)
        series = Polynomial([powers[row, 0] for row in range(powers.nrows())])
        sampled = apply_polynomial(series, A, identity(A.nrows()))
    if is_zero(sampled):
        # Modes that die within a step must not all become the one mode 0.
        return A * unit / Rational(10) ** (decimal_exponent(size) + 1)
    if not mode.stable and is_stable(sampled.charpoly()):
        return sampled * (1 + 10 * unit)
    return sampled


def _times_x(modulus: Polynomial) -> Matrix:
    """Multiplication by x of the polynomials below that degree, modulo it."""
    n = modulus.degree()
    entries = [-modulus[i] if j == n - 1 else int(i == j + 1) for i in range(n) for j in range(n)]
    return Matrix(n, n, entries)


def _is_undamped(factor: Polynomial) -> bool:
    """Whether it is a polynomial in s² whose roots s² are all negative."""
    if factor.degree() % 2 or any(factor.coeffs()[1::2]):
        return False
    squares = roots(Polynomial(factor.coeffs()[::2]))
    return all(square.imag == 0 and square.real < 0 for square in squares)


def _aliasing_notes(A: Matrix, period: Rational) -> list[str]:
    """Floats will do here, as they decide no more than a warning."""
    import numpy as np

    from verified_dso.model.floats import as_floats

    modes = [complex(mode) for mode in np.linalg.eigvals(as_floats(A * period))]
    for first in modes:
        for second in modes:
            turns = round((first - second).imag / math.tau)
            if turns > 0 and abs(first - second - 1j * math.tau * turns) < _NEARLY_ALIASED:
                scale = to_float(1 / period)
                aliasing = (
                    f"Aliasing: at this sample time the modes {first * scale:.6g} and "
                    f"{second * scale:.6g} look alike, or nearly. A sensor that tells them apart "
                    "in exact numbers may not do so in practice; take another sample time."
                )
                return [Remark(aliasing, "aliasing")]
    return []
