"""Exact pole placement for an observable pair with any number of outputs."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise
from math import prod

from flint import arb_mat, ctx, fmpz_mat, nmod_mat

from verified_dso.model.balls import Ball, largest, upper_end
from verified_dso.model.errors import InputError, LimitError
from verified_dso.model.gains import Pole
from verified_dso.model.lifting import solve_in_integers
from verified_dso.model.matrices import (
    Matrix,
    Polynomial,
    apply_polynomial,
    identity,
    is_zero,
    submatrix,
    take_columns,
    take_rows,
)
from verified_dso.model.numbers import ZERO, Rational
from verified_dso.model.subspaces import chain_lengths, chain_rows, primes, uncoupled_groups
from verified_dso.model.wording import counted
from verified_dso.model.work import FOR_A_REMARK, FOR_A_VERDICT, Meter, Work, ball_product

_PRIMES_TO_TRY = 64
_FEW_STATES = 8
_FOR_AN_EXACT_GAIN: Work = 45 * FOR_A_VERDICT
"""Nothing that needs the gain can answer without it, so it gets a quarter of an hour."""
_SPARE_BITS = 256


@dataclass(frozen=True)
class Placement:
    """All that fixes a placed gain, short of its digits.

    In the basis q, Aq, A²q, ... of each output's chain, only a chain's last vector is measured.
    So L is free to send that vector anywhere, and it makes F a companion matrix K.
    """

    A: Matrix
    C: Matrix
    lengths: tuple[int, ...]
    """Of each output's chain, as found modulo `prime`."""
    K: Matrix
    prime: int

    @property
    def outputs(self) -> list[int]:
        return [row for row, length in enumerate(self.lengths) if length]

    @property
    def ends(self) -> list[int]:
        """Where each chain's last vector stands in the basis."""
        return [end - 1 for end in accumulate(filter(None, self.lengths))]

    @property
    def is_certain(self) -> bool:
        """Whether no row cAᵏ was passed over, so that no prime can have hidden a longer chain."""
        descending = all(a >= b for a, b in pairwise(self.lengths))
        return descending and self.lengths[0] - self.lengths[-1] <= 1

    @cached_property
    def bits(self) -> int:
        """About the length of the gain's entries: that of the observability determinant."""
        powers = sum(length * (length - 1) // 2 for length in self.lengths)
        return powers * height_bits(self.A) + self.A.nrows() * height_bits(self.C)

    @cached_property
    def work(self) -> Work:
        """A product of A with the long vectors for each power, and about as much to solve."""
        entries = sum(map(bool, self.A.entries())) * max(self.lengths) * len(self.outputs)
        return entries * self.bits * (1 + height_bits(self.A) / 64) / 20_000

    def exact(self) -> Matrix | None:
        """The gain, once F·B = B·K is checked for an invertible B. None: the prime was unlucky."""
        if self.work > _FOR_AN_EXACT_GAIN:
            raise LimitError(
                f"the exact gain that places these {self.A.nrows()} poles would have about "
                f'{round(self.bits * 0.3, -3):,.0f} digits an entry; set gains = "kalman", give '
                "your own L, or give the plant fewer digits"
            )
        A, C, ends = self.A, self.C, self.ends
        starts = _chain_starts(A, C, self.lengths, ends)
        wanted = take_columns(self.K, ends)
        return _closing_gain(A, C, starts, self.outputs, ends, wanted, self.prime)

    def approximate(self) -> Matrix:
        """The same gain, to enough certified digits to follow the powers of A - LC."""
        n, meter = self.A.nrows(), Meter("working out the gain", FOR_A_VERDICT)
        precision = 2 * _SPARE_BITS + 8 * n
        while True:
            meter.spend(2 * ball_product(n, precision))
            with ctx.workprec(precision):
                if (L := _certain_digits(self._in_balls())) is not None:
                    return L
            precision *= 2

    def _in_balls(self) -> arb_mat | None:
        """None: too little precision."""
        n, A, C, ends = self.A.nrows(), arb_mat(self.A), arb_mat(self.C), self.ends
        chains = [range(before + 1, end + 1) for before, end in pairwise([-1, *ends])]
        rows = []
        for output, chain in zip(self.outputs, chains, strict=True):
            row = arb_mat(take_rows(self.C, [output]))
            for _ in chain:
                rows.append(row.entries())
                row *= A
        try:
            starts = arb_mat(rows).solve(arb_mat(take_columns(identity(n), ends)))
            basis, beyond = [], []
            for start, chain in zip(starts.transpose().tolist(), chains, strict=True):
                vector = arb_mat(n, 1, start)
                for _ in chain:
                    basis.append(vector.entries())
                    vector = A * vector
                beyond.append(vector.entries())
            B, last = arb_mat(basis).transpose(), arb_mat([basis[end] for end in ends]).transpose()
            excess = arb_mat(beyond).transpose() - B * arb_mat(take_columns(self.K, ends))
            chosen = arb_mat(take_rows(identity(C.nrows()), self.outputs))
            return excess * (chosen * C * last).solve(chosen)
        except ZeroDivisionError:
            return None


def _certain_digits(L: arb_mat | None) -> Matrix | None:
    """The midpoints, if the balls are narrow: a pole of multiplicity n moves by an n-th root."""
    if L is None or not all(entry.is_finite() for entry in L.entries()):
        return None
    size = int(upper_end(largest(map(abs, L.entries()))).ceil().bit_length())
    allowed = Ball(2) ** -(_SPARE_BITS + 3 * size + L.nrows())
    if not all(entry.rad() < allowed for entry in L.entries()):
        return None
    middles = [ZERO if entry.contains(0) else upper_end(entry.mid()) for entry in L.entries()]
    return Matrix(L.nrows(), L.ncols(), middles)


@dataclass(frozen=True)
class Gain:
    """A source's gain L for the pair (A, C) that its own observer runs on.

    A placed gain can have 100,000 digits an entry, and a verdict on convergence needs only its
    poles. So such a gain is worked out when `L` is first read.
    """

    A: Matrix
    C: Matrix
    definition: Matrix | Placement
    polynomial: Polynomial
    """The characteristic polynomial of F."""
    settles_in: int | None
    """The least k with F^k = 0, for a deadbeat gain."""

    @cached_property
    def L(self) -> Matrix:
        if isinstance(self.definition, Matrix):
            return self.definition
        L = self.definition.exact()
        assert L is not None, "only a placement that is certain is put off"
        return L

    @cached_property
    def F(self) -> Matrix:
        return self.A - self.L * self.C

    @cached_property
    def near_L(self) -> Matrix:
        """L, or hundreds of its digits where that is cheaper. For estimates, and for rounding."""
        return self.L if isinstance(self.definition, Matrix) else self.definition.approximate()

    @property
    def is_zero(self) -> bool:
        """Whether the source ignores its measurements. A gain that moves the trace is not read."""
        n = self.A.nrows()
        trace = sum((self.A[i, i] for i in range(n)), ZERO)
        return trace == -self.polynomial[n - 1] and is_zero(self.L)

    @property
    def bits(self) -> int:
        """About the length of L's entries, without working them out."""
        given = self.definition
        return height_bits(given) if isinstance(given, Matrix) else given.bits

    @property
    def work(self) -> Work:
        """What the first reading of `L` costs."""
        return 0 if isinstance(self.definition, Matrix) else self.definition.work


def height_bits(M: Matrix) -> int:
    """The length of its entries over one denominator."""
    numerators, denominator = M.numer_denom()
    return max(number.bit_length() for number in [denominator, *numerators.entries()])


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
    polynomial = F.charpoly()
    return Gain(A, C, L, polynomial, F.minpoly().degree() if _is_monomial(polynomial) else None)


def place(A: Matrix, C: Matrix, poles: Sequence[Pole]) -> Gain:
    """A gain that gives A - LC those poles. Deadbeat poles settle in the fewest steps possible."""
    if len(poles) != A.nrows():
        raise InputError(
            f"needs {counted(A.nrows(), 'pole')}, one for each state, not {len(poles)}"
        )
    factors = _real_factors(poles)
    polynomial = prod(factors, start=Polynomial([1]))
    for _, prime in zip(range(_PRIMES_TO_TRY), primes(), strict=False):
        lengths = chain_lengths(A, C, prime)
        if sum(lengths) < A.nrows():
            continue
        companion = _companion(_share_out(factors, list(filter(None, lengths))))
        placement = Placement(A, C, tuple(lengths), companion, prime)
        can_wait = placement.is_certain and placement.work > FOR_A_REMARK
        if (definition := placement if can_wait else placement.exact()) is not None:
            settles_in = max(lengths) if _is_monomial(polynomial) else None
            return Gain(A, C, definition, polynomial, settles_in)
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
