"""Observable subspaces, exactly.

Rows that are independent modulo a prime are independent over the rationals, so a prime picks the
rows cheaply. That nothing was left out is then checked in rationals.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count

from flint import fmpz, nmod, nmod_mat

from verified_dso.model.matrices import (
    Matrix,
    from_rows,
    identity,
    is_zero,
    pivot_columns,
    stack,
    take_columns,
    take_rows,
)
from verified_dso.model.numbers import Rational

_LARGEST_ENTRY = 2


def primes() -> Iterator[int]:
    """Word-sized primes. Only finitely many hide an independent row of a given matrix."""
    return (p for p in count(2**61 - 1, 2) if fmpz(p).is_prime())


def modulo(M: Matrix, prime: int) -> nmod_mat:
    """An integer multiple of M, modulo the prime."""
    return nmod_mat(M.numer_denom()[0], prime)


def chain_lengths(A: Matrix, C: Matrix, prime: int) -> list[int]:
    """For each row c of C, how many of c, cA, cA², ... are new when taken power by power."""
    n, A_mod = A.nrows(), modulo(A, prime)
    lengths = [0] * C.nrows()
    frontier = dict(enumerate(modulo(C, prime).tolist()))
    kept: list[list[nmod]] = []
    while frontier and len(kept) < n:
        # As many powers at once as would fill the space, if all their rows were new.
        rounds = -(-(n - len(kept)) // len(frontier))
        owners, power = list(frontier), nmod_mat(list(frontier.values()), prime)
        offered: list[list[nmod]] = []
        for _ in range(rounds):
            offered += power.tolist()
            power *= A_mod
        echelon, rank = nmod_mat(kept + offered, prime).transpose().rref()
        new = [0] * len(owners)
        row = known = len(kept)
        for place, entries in enumerate(offered):
            if row < rank and int(echelon[row, known + place]):
                kept.append(entries)
                new[place % len(owners)] += 1
                row += 1
        frontier = {}
        for owner, gained, following in zip(owners, new, power.tolist(), strict=True):
            lengths[owner] += gained
            if gained == rounds:
                frontier[owner] = following
    return lengths


def chain_rows(A: Matrix, C: Matrix, lengths: Sequence[int]) -> Matrix:
    """The rows c, cA, ... of each chain, one chain after the other."""
    rows = []
    for row, length in enumerate(lengths):
        power = take_rows(C, [row])
        for _ in range(length):
            rows.append(power)
            power = power * A
    return stack(rows, A.nrows())


@dataclass(frozen=True)
class RowSpace:
    """A basis that is the identity in the pivot columns and at most 2 in size elsewhere."""

    rows: Matrix
    pivots: list[int]

    @staticmethod
    def spanned_by(M: Matrix) -> "RowSpace":
        echelon, rank = M.rref()
        rows = take_rows(echelon, range(rank))
        pivots = pivot_columns(rows)
        # Each exchange at least doubles the volume of the pivot columns, so this ends.
        while rank:
            sizes = [abs(entry) for entry in rows.entries()]
            largest = max(sizes)
            if largest <= _LARGEST_ENTRY:
                break
            i, j = divmod(sizes.index(largest), M.ncols())
            change = take_columns(rows, [j]) - take_columns(identity(rank), [i])
            rows -= change * take_rows(rows, [i]) / rows[i, j]
            pivots[i] = j
        order = sorted(range(rank), key=pivots.__getitem__)
        return RowSpace(take_rows(rows, order), sorted(pivots))

    @property
    def free(self) -> list[int]:
        return sorted(set(range(self.rows.ncols())) - set(self.pivots))

    def kernel(self) -> Matrix:
        """The vectors that every row annihilates, as columns: the identity in the free rows."""
        unit = identity(self.rows.ncols())
        return take_columns(unit - take_columns(unit, self.pivots) * self.rows, self.free)


def observable_space(A: Matrix, C: Matrix) -> RowSpace:
    """The span of the rows of C, CA, CA², ..."""
    n = A.nrows()
    for prime in primes():
        lengths = chain_lengths(A, C, prime)
        if sum(lengths) == n:
            return RowSpace(identity(n), list(range(n)))
        space = RowSpace.spanned_by(chain_rows(A, C, lengths))
        hidden = space.kernel()
        if is_zero(C * hidden) and is_zero(space.rows * (A * hidden)):
            return space
    raise AssertionError("there is no last prime")


def observable_rows(A: Matrix, C: Matrix) -> Matrix:
    return observable_space(A, C).rows


def is_observable(A: Matrix, C: Matrix) -> bool:
    return len(observable_space(A, C).pivots) == A.nrows()


def peel(A: Matrix, sensors: Sequence[Matrix]) -> tuple[list[Matrix], Matrix]:
    """The columns of Lemma 1's T: those that each sensor adds, and those that none observes."""
    n = A.nrows()
    hidden, hidden_A = identity(n), A
    added = []
    for C in sensors:
        remaining = C * hidden
        if is_zero(remaining):
            added.append(from_rows([[]] * n, 0))
            continue
        space = observable_space(hidden_A, remaining)
        added.append(take_columns(hidden, space.pivots))
        still_hidden = space.kernel()
        hidden, hidden_A = hidden * still_hidden, take_rows(hidden_A, space.free) * still_hidden
    return added, hidden


def substate_sizes(A: Matrix, sensors: Sequence[Matrix]) -> list[int]:
    """How many new directions each sensor observes, in order."""
    return [columns.ncols() for columns in peel(A, sensors)[0]]


def uncoupled_groups(A: Matrix) -> list[list[int]]:
    """The finest sets of states between which A is zero."""
    n = A.nrows()
    groups = [{state} for state in range(n)]
    for place, entry in enumerate(A.entries()):
        row, column = divmod(place, n)
        if entry and groups[row] is not groups[column]:
            joined = groups[row] | groups[column]
            for state in joined:
                groups[state] = joined
    return [sorted(group) for state, group in enumerate(groups) if state == min(group)]


def orthogonalised(rows: Matrix) -> Matrix:
    """Gram-Schmidt, top down, with each row scaled by a power of two to a length near 1."""
    done: list[Matrix] = []
    for index in range(rows.nrows()):
        row = take_rows(rows, [index])
        for earlier in done:
            row -= earlier * (_dot(row, earlier) / _dot(earlier, earlier))
        square = _dot(row, row)
        done.append(row / Rational(2) ** ((square.p.bit_length() - square.q.bit_length()) // 2))
    return stack(done, rows.ncols())


def _dot(left: Matrix, right: Matrix) -> Rational:
    return (left * right.transpose())[0, 0]
