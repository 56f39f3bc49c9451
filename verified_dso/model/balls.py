"""Certified bounds on irrational quantities.

A ball is an interval that is proved to hold the true value. Only its rational ends leave here.
"""

from collections.abc import Iterable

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
