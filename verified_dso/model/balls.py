"""Certified bounds on irrational quantities.

A ball is an interval that is proved to hold the true value. Only its rational ends leave here.
"""

from collections.abc import Iterable, Iterator
from itertools import count
from typing import NamedTuple

from flint import arb, arb_mat

from verified_dso.model.errors import LimitError
from verified_dso.model.limits import MAX_BITS, MAX_DIGITS
from verified_dso.model.numbers import Rational

Ball = arb


def upper_end(ball: Ball) -> Rational:
    if not ball.is_finite():
        raise LimitError("a bound could not be certified")
    mantissa, exponent = ball.upper().man_exp()
    if abs(exponent) > MAX_BITS:
        raise LimitError(f"a bound has more than {MAX_DIGITS:,} digits")
    return mantissa * Rational(2) ** int(exponent)


def lower_end(ball: Ball) -> Rational:
    return -upper_end(-ball)


def binary_exponent_below(ball: Ball) -> int | None:
    """An e with 2^e at most every point of the ball; None unless they are all positive."""
    if not ball > 0:
        return None
    mantissa, exponent = ball.lower().man_exp()
    return mantissa.bit_length() - 1 + int(exponent) if mantissa > 0 else None


def largest(balls: Iterable[Ball]) -> Ball:
    """An upper bound on them all. They are not negative, so of none it is zero."""
    return max((ball.upper() for ball in balls), default=Ball(0))


def row_sums(M: arb_mat) -> list[Ball]:
    """The largest of them is the ∞-norm."""
    return [sum(map(abs, row), Ball(0)) for row in M.tolist()]


class Power(NamedTuple):
    matrix: arb_mat
    norm: Ball
    """An upper bound."""
    is_narrow: bool
    """The precision was enough for that bound to be close."""


def powers_of(base: arb_mat) -> Iterator[Power]:
    """From the first on."""
    powers = {1: base}
    for exponent in count(1):
        if exponent > 1:
            # Halving keeps each chain of products short, and so the balls narrow.
            powers[exponent] = powers[exponent // 2] * powers[exponent - exponent // 2]
        sums = row_sums(powers[exponent])
        norm = largest(sums)
        yield Power(powers[exponent], norm, max(total.rad() for total in sums) * 1024 < norm)
