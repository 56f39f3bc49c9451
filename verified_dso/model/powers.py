"""How the powers of a matrix grow: certified bounds in balls, and estimates at any magnitude."""

import math
from collections.abc import Callable, Iterator
from itertools import chain, count, islice, repeat
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from flint import arb_mat, ctx

from verified_dso.model.balls import Ball, largest, lower_end, row_sums, upper_end
from verified_dso.model.errors import LimitError
from verified_dso.model.limits import MAX_DIGITS
from verified_dso.model.matrices import Matrix
from verified_dso.model.numbers import ONE, ZERO, Rational, from_float, log10, round_up
from verified_dso.model.work import FOR_A_VERDICT, FOR_AN_EXTRA, Meter, ball_product

if TYPE_CHECKING:
    from verified_dso.model.floats import Floats

Found = TypeVar("Found")

_BASE = 32
_MOST_DIGITS = 10
_MOST_BITS = 2**17
_NEGLIGIBLE = 2.0**-64
_POWERS_A_STRIDE = 128
_MOST_PRODUCTS = 5000
# Eigenvalues that are spread evenly on a circle cancel in a trace, unless their count divides k.
_EXPONENT_FACTORS = (2, 2, 3, 2, 2, 5, 2, 3, 7, 2, 2, 11, 2, 13)
_MOST_FACTORS = 44


class _Power(NamedTuple):
    matrix: arb_mat
    norm: Ball
    """An upper bound."""
    is_narrow: bool
    """The precision was enough for that bound to be close."""


def _measured(M: arb_mat) -> _Power:
    sums = row_sums(M)
    norm = largest(sums)
    return _Power(M, norm, max(total.rad() for total in sums) * 1024 < norm)


def _powers_of(base: arb_mat) -> Iterator[_Power]:
    """From the first on."""
    powers = {1: base}
    for exponent in count(1):
        if exponent > 1:
            # Halving keeps each chain of products short, and so the balls narrow.
            powers[exponent] = powers[exponent // 2] * powers[exponent - exponent // 2]
        yield _measured(powers[exponent])


def with_enough_bits(n: int, products: int, attempt: Callable[[], Found | None]) -> Found:
    """Doubles the precision until `attempt`, about so many n by n products, gives an answer."""
    meter, bits = Meter(f"bounding the powers of a block of {n} states", FOR_A_VERDICT), 128
    while bits <= _MOST_BITS:
        meter.spend(products * ball_product(n, bits))
        with ctx.workprec(bits):
            if (found := attempt()) is not None:
                return found
        bits *= 2
    raise LimitError(f"{meter.task} needs more than {_MOST_BITS:,} bits")


def power_norms(base: arb_mat, below: int) -> list[Ball] | None:
    """Bounds on ‖base^k‖ for each k below that one. None: too little precision."""
    norms = [Ball(1)]
    for power in islice(_powers_of(base), below - 1):
        norms.append(power.norm)
        if power.norm < _NEGLIGIBLE:
            break
        if not power.is_narrow:
            return None
    last = len(norms) - 1
    for exponent in range(last + 1, below):
        norms.append(norms[last] * norms[exponent - last])
    return norms


def largest_power(base: arb_mat, below: float = math.inf) -> Ball | None:
    """A bound on ‖base^k‖ for every k below that one. None: too little precision.

    Write k in base 32: the power is a product of one bounded factor for each digit. Once some
    power has norm at most 1, higher ones add nothing.
    """
    product = Ball(1)
    for digit in range(_MOST_DIGITS):
        factor = Ball(1)
        for exponent, power in enumerate(islice(_powers_of(base), _BASE), 1):
            if power.norm <= 1 or exponent * _BASE**digit >= below:
                return product * factor
            if not power.is_narrow:
                return None
            if exponent < _BASE:
                factor = max(factor, power.norm)
        product, base = product * factor, power.matrix
    return None


def power_bound(M: Matrix, rate: Rational) -> Rational:
    """An α ≥ 1 with ‖M^k‖ ≤ α·rate^k for every k. The rate exceeds M's spectral radius."""
    if M.nrows() == 1 and abs(M[0, 0]) <= rate:
        return ONE
    bound = with_enough_bits(M.nrows(), 6 * _BASE, lambda: largest_power(arb_mat(M) / Ball(rate)))
    return round_up(upper_end(bound), 4)


def radius_of_product(factors: list[Matrix], accuracy: Rational) -> tuple[Rational, Rational]:
    """Bounds on ρ(M)^(1/count), where M applies the factors in turn.

    By Gelfand's formula, |trace M^k| / n ≤ ρ^k ≤ ‖M^k‖. The bounds come within that relative
    accuracy and to one side of 1, as far as the work allows.
    """
    n, lower, upper = factors[0].nrows(), ZERO, None
    meter, bits = Meter("finding the growth of the closed loop", FOR_A_VERDICT), 128
    while bits <= _MOST_BITS and meter.affords(2 * len(factors) * ball_product(n, bits)):
        with ctx.workprec(bits):
            for low, high, is_narrow in _radius_bounds(factors, meter, ball_product(n, bits)):
                lower, upper = max(lower, low), high if upper is None else min(upper, high)
                if upper - lower <= accuracy * max(upper, accuracy) and not lower < 1 <= upper:
                    return lower, upper
                if not is_narrow:
                    break
            else:
                break
        bits *= 3
    if upper is None:
        raise LimitError(f"{meter.task} would take too long")
    return lower, upper


def _radius_bounds(
    factors: list[Matrix], meter: Meter, cost: float
) -> Iterator[tuple[Rational, Rational, bool]]:
    meter.record(len(factors) * cost)
    power, steps = arb_mat(factors[0]), len(factors)
    for factor in factors[1:]:
        power = arb_mat(factor) * power
    for times in islice(chain(_EXPONENT_FACTORS, repeat(2)), _MOST_FACTORS):
        measured, root = _measured(power), Rational(1, steps)
        trace = power.trace().abs_lower() / power.nrows()
        low = lower_end(trace**root) if trace > 0 else ZERO
        yield low, upper_end(measured.norm**root) if measured.norm > 0 else ZERO, measured.is_narrow
        if not meter.affords(times.bit_length() * cost):
            return
        meter.record(times.bit_length() * cost)
        power, steps = power**times, steps * times


def transient_peak(A: Matrix, L: Matrix, C: Matrix) -> Rational:
    """An estimate of the largest ‖(A - LC)^k‖. Those powers cancel, so it takes long floats."""
    n = A.nrows()
    per_stride = max(2 * _POWERS_A_STRIDE // n, 8)
    largest_entry = max(_middle_norm(arb_mat(L) * arb_mat(C)), _middle_norm(arb_mat(A)), Ball(1))
    bits = 256 + 4 * int(upper_end(largest_entry).ceil().bit_length())
    products = Meter("following the transient", FOR_AN_EXTRA).rounds(ball_product(n, bits))
    with ctx.workprec(bits):
        power = stride_power = (arb_mat(A) - arb_mat(L) * arb_mat(C)).mid()
        peak = Ball(1)
        for done in range(1, min(products, _MOST_PRODUCTS)):
            if (size := _middle_norm(power)) <= 1:
                return upper_end(peak)
            peak = max(peak, size)
            if done >= n and done % per_stride == 0:
                stride_power = (stride_power * stride_power).mid()
            power = (power * stride_power).mid()
    raise LimitError("the powers of A - LC take too long to fall")


def _middle_norm(M: arb_mat) -> Ball:
    return max(total.mid() for total in row_sums(M))


def power_sizes(A: Matrix, X: Matrix, last: int) -> Iterator[tuple[int, float]]:
    """Estimates (k, log10 ‖A^k X‖) for each k at first, then at steps under 1% apart."""
    (power, size), (stride_power, stride_size) = _in_floats(X), _in_floats(A)
    k, stride = 0, 1
    while k <= last:
        yield k, size
        if k == 2 * _POWERS_A_STRIDE * stride:
            stride_power, stride_size = _normalised(stride_power @ stride_power, 2 * stride_size)
            stride *= 2
        power, size = _normalised(stride_power @ power, size + stride_size)
        k += stride


def from_log10(size: float) -> Rational:
    """10^size, which need not fit a float."""
    if size > MAX_DIGITS:
        raise LimitError(f"it has more than {MAX_DIGITS:,} digits")
    return from_float(10 ** (size % 1)) * Rational(10) ** math.floor(size)


def _normalised(M: "Floats", size: float) -> tuple["Floats", float]:
    norm = float(abs(M).sum(axis=1).max())
    return (M / norm, size + math.log10(norm)) if norm else (M, -math.inf)


def _in_floats(M: Matrix) -> tuple["Floats", float]:
    """With norm 1, and the log10 of the norm that was divided out."""
    # NumPy is slow to import, and the certified bounds do without it.
    from verified_dso.model.floats import as_floats

    if not (size := max(map(abs, M.entries()))):
        return as_floats(M), -math.inf
    return _normalised(as_floats(M / size), log10(size))
