"""A Lyapunov norm for one exact matrix: a basis in which its 2-norm is near its spectral radius.

The powers of A - LC can rise by a hundred orders of magnitude before they cancel. In such a basis
they do not, so doubles can follow them. It is found in long balls, and then certified.
"""

from contextlib import suppress
from dataclasses import dataclass

from flint import arb_mat, ctx

from verified_dso.model.balls import Ball
from verified_dso.model.errors import LimitError
from verified_dso.model.matrices import Matrix, identity, norm
from verified_dso.model.numbers import ONE, Rational
from verified_dso.model.work import FOR_A_REMARK, ball_product

_MOST_BITS = 2**16
_MOST_DOUBLINGS = 48
_PRODUCTS = 4


@dataclass(frozen=True)
class LyapunovNorm:
    basis: arb_mat
    inverse: arb_mat
    growth: Ball
    """At least the matrix's 2-norm in that basis."""
    bits: int


def lyapunov_norm(M: Matrix, rate: Rational) -> LyapunovNorm:
    """One whose `growth` is about that rate, which must exceed the spectral radius."""
    slack = min(abs(1 - rate), ONE) * rate / 2
    bits = 192 + 2 * int(norm(M).ceil().bit_length())
    while _PRODUCTS * ball_product(M.nrows(), bits) <= FOR_A_REMARK and bits <= _MOST_BITS:
        with ctx.workprec(bits), suppress(ZeroDivisionError):
            basis = _cholesky(_gramian(M / rate))
            inverse = basis.inv()
            scaled = inverse * arb_mat(M) * basis
            if all(entry.rad() < 2.0**-150 for entry in scaled.entries()):
                growth = _two_norm(scaled, slack)
                if growth < Ball(rate + slack):
                    return LyapunovNorm(basis, inverse, growth, bits)
        bits *= 2
    raise LimitError("the plant and its gains are too large to bound the error tightly")


def _gramian(M: Matrix) -> arb_mat:
    """About Σ M^k M^kᵀ. In the basis of its Cholesky factor, ‖M‖ ≤ 1."""
    total, power = arb_mat(identity(M.nrows())), arb_mat(M).mid()
    for _ in range(_MOST_DOUBLINGS):
        if _squares(power) < 1:
            break
        total, power = (total + power * total * power.transpose()).mid(), (power**2).mid()
    return total


def _squares(M: arb_mat) -> Ball:
    return sum((entry * entry for entry in M.entries()), Ball(0))


def _two_norm(M: arb_mat, slack: Rational) -> Ball:
    """An upper bound within about `slack`, from the trace of a high power of MᵀM."""
    if M.nrows() == 1:
        return abs(M[0, 0]).upper()
    with ctx.workprec(256):
        squarings = int((4 * M.nrows().bit_length() / slack).ceil().bit_length())
        trace = _squares((M.transpose() * M) ** 2**squarings).upper()
        return (trace ** Rational(1, 2 ** (squarings + 2))).upper() if trace > 0 else Ball(0)


def _cholesky(M: arb_mat) -> arb_mat:
    """Approximate. Any invertible result will do, since what it achieves is then certified."""
    rows: list[list[Ball]] = []
    for i, given in enumerate(M.tolist()):
        row: list[Ball] = []
        for j in range(i + 1):
            other = row if j == i else rows[j]
            rest = given[j] - sum((a * b for a, b in zip(row, other, strict=False)), Ball(0))
            if j == i and not rest > 0:
                raise ZeroDivisionError
            row.append((rest.sqrt() if j == i else rest / other[j]).mid())
        rows.append(row)
    return arb_mat([row + [Ball(0)] * (M.nrows() - len(row)) for row in rows])
