"""e^{Ah} for a continuous plant: enclosed in ball arithmetic, then rounded to stated digits."""

from flint import arb, arb_mat, ctx

from verified_dso.model.errors import InputError
from verified_dso.model.matrices import Matrix, norm, side_by_side, stack, submatrix
from verified_dso.model.numbers import ZERO, Rational, round_nearest

DEFAULT_DIGITS = 17
# About the range of a double. Smaller entries become zero, and larger ones are refused.
EXPONENT_RANGE = 300
_GUARD_BITS = 64
_LARGEST_NORM = 10**30
_ATTEMPTS = 6


def sample(A: Matrix, period: Rational, digits: int) -> Matrix:
    """e^{A·period}, each entry within one unit of its last significant digit.

    An entry that no chain of entries of A leads to is exactly zero.
    """
    scaled = A * period
    if norm(scaled) > _LARGEST_NORM:
        raise InputError("A times sample_time has a norm past the limit of 1e30", kind="limit")
    n, wanted = A.nrows(), digits * 10 // 3 + _GUARD_BITS
    reached = _reachable(A)
    for attempt in range(_ATTEMPTS):
        with ctx.workprec(2 * wanted << attempt):
            balls = arb_mat(scaled).exp()
            entries = [
                _rounded(balls[i, j], digits, wanted) if reached[i] >> j & 1 else ZERO
                for i in range(n)
                for j in range(n)
            ]
        settled = [entry for entry in entries if entry is not None]
        if len(settled) == len(entries):
            return Matrix(n, n, settled)
    raise InputError(
        f"e^(A·sample_time) could not be fixed to {digits} digits; take a shorter time",
        kind="limit",
    )


def sample_input(A: Matrix, B: Matrix, period: Rational, digits: int) -> Matrix:
    """∫ e^{As} ds·B over one period, for a held input: a corner of e^{[A B; 0 0]·period}."""
    n, size = A.nrows(), A.nrows() + B.ncols()
    joint = stack([side_by_side([A, B], n), Matrix(B.ncols(), size)], size)
    return submatrix(sample(joint, period, digits), range(n), range(n, size))


def _reachable(A: Matrix) -> list[int]:
    """For each row, as bits, the columns in which some power of A can be other than zero."""
    rows = [
        sum(2**j for j, entry in enumerate(row) if entry != 0 or i == j)
        for i, row in enumerate(A.tolist())
    ]
    for via in range(len(rows)):
        rows = [row | rows[via] if row >> via & 1 else row for row in rows]
    return rows


def _rounded(ball: arb, digits: int, wanted_bits: int) -> Rational | None:
    """None if the ball is still too wide to tell."""
    largest = arb(10) ** EXPONENT_RANGE
    if ball.abs_upper() * largest < 1:
        return ZERO
    if ball.abs_lower() > largest:
        raise InputError(
            f"e^(A·sample_time) has an entry past the limit of 1e{EXPONENT_RANGE}; "
            "take a shorter time",
            kind="limit",
        )
    if ball.rel_accuracy_bits() < wanted_bits:
        return None
    mantissa, exponent = ball.mid().man_exp()
    return round_nearest(mantissa * Rational(2) ** int(exponent), digits)
