"""Estimates of how the powers of a matrix grow, at any magnitude."""

import math
from collections.abc import Iterator

import numpy as np
from flint import arb_mat, ctx

from verified_dso.model.balls import Ball, row_sums, upper_end
from verified_dso.model.errors import LimitError
from verified_dso.model.floats import Floats, as_floats
from verified_dso.model.limits import MAX_DIGITS
from verified_dso.model.matrices import Matrix
from verified_dso.model.numbers import Rational, from_float, log10

_POWERS_A_STRIDE = 128
_POWER_WORK = 10**10
_MOST_PRODUCTS = 5000


def from_log10(size: float) -> Rational:
    """10^size, which need not fit a float."""
    if size > MAX_DIGITS:
        raise LimitError(f"it has more than {MAX_DIGITS:,} digits")
    return from_float(10 ** (size % 1)) * Rational(10) ** math.floor(size)


def _normalised(M: Floats, size: float) -> tuple[Floats, float]:
    norm = float(np.abs(M).sum(axis=1).max())
    return (M / norm, size + math.log10(norm)) if norm else (M, -math.inf)


def _scaled(M: Matrix) -> tuple[Floats, float]:
    largest = max(map(abs, M.entries()))
    return (
        _normalised(as_floats(M / largest), log10(largest))
        if largest
        else (as_floats(M), -math.inf)
    )


def power_sizes(A: Matrix, X: Matrix, last: int) -> Iterator[tuple[int, float]]:
    """(k, log10 ‖A^k X‖) for each k at first, then at steps under 1% apart, up to `last`."""
    (power, size), (stride_power, stride_size) = _scaled(X), _scaled(A)
    k, stride = 0, 1
    while k <= last:
        yield k, size
        if k == 2 * _POWERS_A_STRIDE * stride:
            stride_power, stride_size = _normalised(stride_power @ stride_power, 2 * stride_size)
            stride *= 2
        power, size = _normalised(stride_power @ power, size + stride_size)
        k += stride


def largest_power(A: Matrix, L: Matrix, C: Matrix) -> Rational:
    """The largest ‖(A - LC)^k‖, in long floats: the powers of a large gain cancel almost wholly."""
    n = A.nrows()
    per_stride = max(2 * _POWERS_A_STRIDE // n, 8)
    largest_entry = max(_ball_norm(arb_mat(L) * arb_mat(C)), _ball_norm(arb_mat(A)), Ball(1))
    precision = 256 + 4 * int(upper_end(largest_entry).ceil().bit_length())
    with ctx.workprec(precision):
        power = stride_power = (arb_mat(A) - arb_mat(L) * arb_mat(C)).mid()
        largest = Ball(1)
        for count in range(1, min(_POWER_WORK // (precision * n**3), _MOST_PRODUCTS)):
            # Once some power has norm at most 1, higher ones add nothing.
            if (size := _ball_norm(power)) <= 1:
                return upper_end(largest)
            largest = max(largest, size)
            if count >= n and count % per_stride == 0:
                stride_power = (stride_power * stride_power).mid()
            power = (power * stride_power).mid()
    raise LimitError("the powers of A - LC take too long to fall")


def _ball_norm(M: arb_mat) -> Ball:
    return max(total.mid() for total in row_sums(M))
