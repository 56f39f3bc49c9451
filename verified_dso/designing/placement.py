"""Exact pole placement for an observable pair with any number of outputs."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise
from math import prod

from flint import fmpz_mat, nmod_mat

from verified_dso.model.errors import InputError
from verified_dso.model.gains import Pole
from verified_dso.model.lifting import solve_in_integers
from verified_dso.model.matrices import (
    Matrix,
    Polynomial,
    apply_polynomial,
    identity,
    submatrix,
    take_columns,
    take_rows,
)
from verified_dso.model.numbers import Rational
from verified_dso.model.subspaces import chain_lengths, chain_rows, primes, uncoupled_groups
from verified_dso.model.wording import counted

_PRIMES_TO_TRY = 64
_FEW_STATES = 8


@dataclass(frozen=True)
class Gain:
    """A source's gain L for the pair (A, C) that its own observer runs on."""

    A: Matrix
    C: Matrix
    L: Matrix
    polynomial: Polynomial
    """The characteristic polynomial of F."""
    settles_in: int | None
    """The least k with F^k = 0, for a deadbeat gain."""

    @cached_property
    def F(self) -> Matrix:
        return self.A - self.L * self.C


def nilpotency_index(M: Matrix) -> int | None:
    """The least k with M^k = 0."""
    return M.minpoly().degree() if _is_monomial(M.charpoly()) else None


def given_gain(A: Matrix, C: Matrix, L: Matrix) -> Gain:
    if (L.nrows(), L.ncols()) != (A.nrows(), C.nrows()):
        raise InputError(
            f"must be {A.nrows()} by {C.nrows()} (the source's states by its outputs), "
            f"but is {L.nrows()} by {L.ncols()}"
        )
    F = A - L * C
    return Gain(A, C, L, F.charpoly(), nilpotency_index(F))


def place(A: Matrix, C: Matrix, poles: Sequence[Pole]) -> Gain:
    """A gain that gives A - LC those poles. Deadbeat poles settle in the fewest steps possible.

    In the basis q, Aq, A²q, ... of each output's chain, only a chain's last vector is measured.
    So L is free to send that vector anywhere, and it makes F a companion matrix K. The result is
    returned only after checking F·B = B·K for an invertible B.
    """
    if len(poles) != A.nrows():
        raise InputError(
            f"needs {counted(A.nrows(), 'pole')}, one for each state, not {len(poles)}"
        )
    factors = _real_factors(poles)
    for _, prime in zip(range(_PRIMES_TO_TRY), primes(), strict=False):
        lengths = chain_lengths(A, C, prime)
        if sum(lengths) < A.nrows():
            continue
        outputs = [row for row, length in enumerate(lengths) if length]
        ends = [end - 1 for end in accumulate(lengths[row] for row in outputs)]
        companion = _companion(_share_out(factors, [lengths[row] for row in outputs]))
        starts = _chain_starts(A, C, lengths, ends)
        L = _closing_gain(A, C, starts, outputs, ends, take_columns(companion, ends), prime)
        if L is not None:
            polynomial = prod(factors, start=Polynomial([1]))
            return Gain(A, C, L, polynomial, max(lengths) if _is_monomial(polynomial) else None)
    raise InputError("the source does not observe its whole block, so its poles cannot be placed")


def _is_monomial(p: Polynomial) -> bool:
    return not any(p.coeffs()[:-1])


def _chain_starts(A: Matrix, C: Matrix, lengths: Sequence[int], ends: Sequence[int]) -> fmpz_mat:
    """Each chain's q. Any multiple will do, and whole numbers spare a long gcd for every entry."""
    n = A.nrows()
    if len(ends) == 1 and n > _FEW_STATES and len(groups := uncoupled_groups(A)) > 1:
        return _start_by_groups(A, take_rows(C, [lengths.index(n)]), groups).numer_denom()[0]
    return solve_in_integers(chain_rows(A, C, lengths), take_columns(identity(n), ends))


def _start_by_groups(A: Matrix, c: Matrix, groups: Sequence[Sequence[int]]) -> Matrix:
    """The q of a single chain has c(sI - A)⁻¹q = 1/χ(s), which splits into partial fractions."""
    blocks = [submatrix(A, group, group) for group in groups]
    polynomials = [block.charpoly() for block in blocks]
    whole, q = prod(polynomials, start=Polynomial([1])), Matrix(A.nrows(), 1)
    for group, block, own in zip(groups, blocks, polynomials, strict=True):
        size = len(group)
        others = apply_polynomial(whole // own % own, block, identity(size))
        rows = chain_rows(block, take_columns(c, group), [size]) * others
        part = rows.solve(take_columns(identity(size), [size - 1]))
        for state, entry in zip(group, part.entries(), strict=True):
            q[state, 0] = entry
    return q


def _closing_gain(
    A: Matrix,
    C: Matrix,
    starts: fmpz_mat,
    outputs: Sequence[int],
    ends: Sequence[int],
    K: Matrix,
    prime: int,
) -> Matrix | None:
    """The L that sends the chains' last vectors where the columns K say. None: B is not as claimed.

    B would fill the memory, so its columns are made a power at a time, in whole numbers.
    """
    (N, d), (K_top, K_bottom), (C_top, C_bottom) = A.numer_denom(), K.numer_denom(), C.numer_denom()
    chains = [range(before + 1, end + 1) for before, end in pairwise([-1, *ends])]
    longest, count = max(map(len, chains)), len(chains)
    vectors, excess = starts, fmpz_mat(A.nrows(), count)
    measured, basis = Matrix(C.nrows(), count), []
    for k in range(longest + 1):
        seen, residues = (C_top * vectors).transpose(), nmod_mat(vectors, prime).transpose()
        weights = fmpz_mat(count, count)
        for i, (chain, y, residue) in enumerate(
            zip(chains, seen.tolist(), residues.tolist(), strict=True)
        ):
            if k == len(chain):
                weights[i, i] = K_bottom
            elif k < len(chain):
                if k < len(chain) - 1 and any(y):
                    return None
                basis.append(residue)
                for j in range(count):
                    weights[i, j] = -K_top[chain[k], j]
                for row, entry in enumerate(y):
                    measured[row, i] = Rational(entry, C_bottom * d**k)
        vectors, excess = N * vectors, excess * d + vectors * weights
    if nmod_mat(basis, prime).rank() < A.nrows():
        return None
    undo = take_rows(measured, outputs).solve(take_rows(identity(C.nrows()), outputs))
    if undo * measured != identity(count):
        return None
    return Matrix(excess) * (undo / (K_bottom * d**longest))


def _real_factors(poles: Sequence[Pole]) -> list[Polynomial]:
    """A quadratic for each conjugate pair, and after those a linear factor for each real pole."""
    times = Counter(poles)
    for pole in times:
        if times[pole] != times[Pole(pole.real, -pole.imaginary)]:
            raise InputError(
                f"the pole {pole.real} + {pole.imaginary}j lacks its conjugate, "
                "so no real gain places it"
            )
    pairs = [
        Polynomial([pole.real**2 + pole.imaginary**2, -2 * pole.real, 1])
        for pole in poles
        if pole.imaginary > 0
    ]
    return pairs + [Polynomial([-pole.real, 1]) for pole in poles if pole.imaginary == 0]


def _share_out(factors: Sequence[Polynomial], lengths: Sequence[int]) -> list[Polynomial]:
    """A polynomial for each chain, or one for them all where the pairs do not fit."""
    shares = [Polynomial([1]) for _ in lengths]
    for factor in factors:
        room = [length - share.degree() for length, share in zip(lengths, shares, strict=True)]
        if max(room) < factor.degree():
            return [prod(factors, start=Polynomial([1]))]
        shares[room.index(max(room))] *= factor
    return shares


def _companion(polynomials: Sequence[Polynomial]) -> Matrix:
    n = sum(p.degree() for p in polynomials)
    K, start = Matrix(n, n), 0
    for p in polynomials:
        last = start + p.degree() - 1
        for row in range(start, last + 1):
            K[row, last] = -p[row - start]
            if row > start:
                K[row, row - 1] = 1
        start = last + 1
    return K
