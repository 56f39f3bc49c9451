"""Dense rational matrices: the few operations that flint leaves out."""

import copyreg
from collections.abc import Iterable, Sequence

from flint import fmpq_mat, fmpq_poly

from verified_dso.model.balls import Ball
from verified_dso.model.numbers import ZERO, Rational

Matrix = fmpq_mat
Polynomial = fmpq_poly

_MANY_ROWS = 32

# flint's own types do not pickle, and scenarios travel to worker processes.
copyreg.pickle(Matrix, lambda M: (Matrix, (M.nrows(), M.ncols(), M.entries())))
copyreg.pickle(Polynomial, lambda p: (Polynomial, (p.coeffs(),)))


def from_rows(rows: Sequence[Sequence[Rational | int]], width: int) -> Matrix:
    """A matrix of that width, which is kept when there are no rows."""
    return Matrix(len(rows), width, [entry for row in rows for entry in row])


def identity(n: int) -> Matrix:
    return Matrix(n, n, [int(i == j) for i in range(n) for j in range(n)])


def submatrix(M: Matrix, rows: Sequence[int], columns: Sequence[int]) -> Matrix:
    return Matrix(len(rows), len(columns), [M[i, j] for i in rows for j in columns])


def take_rows(M: Matrix, rows: Sequence[int]) -> Matrix:
    return submatrix(M, rows, range(M.ncols()))


def take_columns(M: Matrix, columns: Sequence[int]) -> Matrix:
    return submatrix(M, range(M.nrows()), columns)


def stack(blocks: Iterable[Matrix], width: int) -> Matrix:
    """The blocks one under the other."""
    return from_rows([row for block in blocks for row in block.tolist()], width)


def side_by_side(blocks: Iterable[Matrix], height: int) -> Matrix:
    return stack((block.transpose() for block in blocks), height).transpose()


def is_zero(M: Matrix) -> bool:
    return not any(M.entries())


def norm(M: Matrix) -> Rational:
    """The ∞-norm: the largest absolute row sum. It is rational, where the 2-norm is not."""
    rows = M.tolist()
    if len(rows) > _MANY_ROWS:
        # An exact sum costs a long gcd, so only the rows that may be the largest get one.
        sums = [sum((abs(Ball(entry)) for entry in row), Ball(0)) for row in rows]
        least = max(total.lower() for total in sums)
        rows = [row for row, total in zip(rows, sums, strict=True) if not total < least]
    return max((sum(map(abs, row), ZERO) for row in rows), default=ZERO)


def worst_signs(M: Matrix) -> tuple[int, ...]:
    """The x of entries ±1 for which M x has the ∞-norm of M."""
    heaviest = max(M.tolist(), key=lambda row: sum(map(abs, row)))
    return tuple(-1 if entry < 0 else 1 for entry in heaviest)


def pivot_columns(M: Matrix) -> list[int]:
    """The columns that are independent of those to their left."""
    echelon, rank = M.rref()
    return [next(j for j in range(M.ncols()) if echelon[i, j]) for i in range(rank)]


def kernel(M: Matrix) -> Matrix:
    """A basis of {x : M x = 0}, one vector a column."""
    basis, nullity = M.numer_denom()[0].nullspace()
    return take_columns(Matrix(basis), range(nullity))


def apply_polynomial(p: Polynomial, A: Matrix, X: Matrix) -> Matrix:
    """p(A) X."""
    total = Matrix(X.nrows(), X.ncols())
    for coefficient in reversed(p.coeffs()):
        total = A * total + X * coefficient
    return total
