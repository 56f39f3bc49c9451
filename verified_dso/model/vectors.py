"""Exact vectors and linear maps for long runs.

Rational arithmetic spends its time on gcds. Here a vector is integers over one shared
denominator, and it is put in lowest terms only when that denominator has grown for a while.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

from flint import fmpz, fmpz_mat

from verified_dso.model.matrices import Matrix
from verified_dso.model.numbers import Rational

_CHEAP_CANCELLATIONS = 3
_MUST_REDUCE = 192
_ONE = fmpz(1)


class Vector:
    """A column of rationals. Its value never changes."""

    __slots__ = ("_denominator", "_image", "_numerators", "_primes", "_unchecked")

    def __init__(
        self, numerators: fmpz_mat, denominator: fmpz, primes: fmpz, unchecked: int
    ) -> None:
        self._numerators = numerators
        self._denominator = denominator
        # A short multiple of every prime in the denominator: a gcd with it takes linear time.
        self._primes = primes
        # How many bits the denominator has gained since it was last in lowest terms, or more.
        self._unchecked = unchecked
        self._image: tuple[LinearMap, Vector] | None = None

    @staticmethod
    def of(entries: Iterable[Rational | int]) -> Vector:
        values = list(entries)
        numerators, denominator = Matrix(len(values), 1, values).numer_denom()
        return Vector(numerators, denominator, denominator, 0)

    @staticmethod
    def zeros(size: int) -> Vector:
        return Vector.of([0] * size)

    @staticmethod
    def join(parts: Sequence[Vector]) -> Vector:
        """The parts one under the other."""
        if len(parts) == 1:
            return parts[0]
        columns, denominator, primes = _over_one_denominator(parts)
        entries = [entry for column in columns for entry in column.entries()]
        return Vector(fmpz_mat(len(entries), 1, entries), denominator, primes, 0)

    @staticmethod
    def coordinatewise(pick: Callable[[Sequence[fmpz]], fmpz], vectors: Sequence[Vector]) -> Vector:
        """In each coordinate, the entry that `pick` chooses by order alone, such as the least."""
        if all(vector is vectors[0] for vector in vectors):
            return vectors[0]
        columns, denominator, primes = _over_one_denominator(vectors)
        table = [column.entries() for column in columns]
        picked = [pick(values) for values in zip(*table, strict=True)]
        if picked in table:
            return vectors[table.index(picked)]
        return Vector(fmpz_mat(len(picked), 1, picked), denominator, primes, _MUST_REDUCE)

    def entries(self) -> list[Rational]:
        return [Rational(entry, self._denominator) for entry in self._numerators.entries()]

    def part(self, span: range) -> Vector:
        if len(span) == len(self):
            return self
        entries = self._numerators.entries()[span.start : span.stop]
        numerators = fmpz_mat(len(span), 1, entries)
        return Vector(numerators, self._denominator, self._primes, _MUST_REDUCE)

    def is_zero(self) -> bool:
        return self._numerators.is_zero()

    def norm(self) -> Rational:
        """The largest absolute entry."""
        return Rational(*self.norm_ratio())

    def norm_ratio(self) -> tuple[fmpz, fmpz]:
        """The norm as a numerator and a denominator, without the gcd that lowest terms cost."""
        return max(map(abs, self._numerators.entries()), default=fmpz(0)), self._denominator

    def cell(self, exponent: int) -> list[fmpz]:
        """⌊entry / 2^exponent⌋ for each entry. Vectors in one cell are within 2^exponent.

        A short quotient is much cheaper than an exact difference of long numbers.
        """
        denominator = self._denominator << max(exponent, 0)
        shift = max(-exponent, 0)
        return [(entry << shift) // denominator for entry in self._numerators.entries()]

    def at_most(self, other: Vector) -> bool:
        """Whether every entry is at most the other's."""
        return self is other or all(entry >= 0 for entry in (other - self)._numerators.entries())

    def bits(self) -> int:
        """The length of the longest integer held."""
        return max(number.bit_length() for number in self.norm_ratio())

    def __len__(self) -> int:
        return self._numerators.nrows()

    def __add__(self, other: Vector) -> Vector:
        left, right, denominator = self._aligned_with(other)
        unchecked = max(self._unchecked, other._unchecked, 1)
        return Vector(left + right, denominator, _cover(self._primes, other._primes), unchecked)

    def __sub__(self, other: Vector) -> Vector:
        left, right, denominator = self._aligned_with(other)
        unchecked = max(self._unchecked, other._unchecked, 1)
        return Vector(left - right, denominator, _cover(self._primes, other._primes), unchecked)

    def __eq__(self, other: object) -> bool:
        if self is other:
            return True
        if not isinstance(other, Vector):
            return NotImplemented
        left, right, _ = self._aligned_with(other)
        return left == right

    def __hash__(self) -> int:
        self._reduce()
        return hash((self._denominator, *self._numerators.entries()))

    def __repr__(self) -> str:
        return f"Vector([{', '.join(map(str, self.entries()))}])"

    def __reduce__(self) -> tuple[object, ...]:
        return Vector.of, (self.entries(),)

    def _aligned_with(self, other: Vector) -> tuple[fmpz_mat, fmpz_mat, fmpz]:
        mine, theirs = self._denominator, other._denominator
        if mine == theirs:
            return self._numerators, other._numerators, mine
        my_factor, their_factor = _cofactors(mine, theirs)
        left = self._numerators if my_factor == 1 else self._numerators * my_factor
        right = other._numerators if their_factor == 1 else other._numerators * their_factor
        return left, right, mine * my_factor

    def _reduce(self) -> None:
        if not self._unchecked:
            return
        for attempt in range(_CHEAP_CANCELLATIONS + 1):
            common = self._primes if attempt < _CHEAP_CANCELLATIONS else self._denominator
            for row in range(len(self)):
                common = common.gcd(self._numerators[row, 0])
                if common == 1:
                    break
            else:
                common = common.gcd(self._denominator)
            if common == 1:
                break
            self._numerators = self._numerators / common
            self._denominator //= common
        self._unchecked = 0


def _cofactors(left: fmpz, right: fmpz) -> tuple[fmpz, fmpz]:
    """What each must be multiplied by to give their least common multiple."""
    # In a run one usually divides the other, and a short quotient is far cheaper than a gcd.
    if left < right:
        times, rest = divmod(right, left)
        if not rest:
            return times, _ONE
    else:
        times, rest = divmod(left, right)
        if not rest:
            return _ONE, times
    ratio = Rational(right, left)
    return ratio.p, ratio.q


def _cover(primes: fmpz, more: fmpz) -> fmpz:
    return primes if primes is more or not primes % more else primes.lcm(more)


def _over_one_denominator(vectors: Sequence[Vector]) -> tuple[list[fmpz_mat], fmpz, fmpz]:
    denominator = primes = fmpz(1)
    for vector in vectors:
        vector._reduce()
        if vector._denominator != denominator:
            denominator = denominator.lcm(vector._denominator)
        primes = _cover(vector._primes, primes)
    columns = [vector._numerators * (denominator // vector._denominator) for vector in vectors]
    return columns, denominator, primes


class LinearMap:
    """A rational matrix, prepared to multiply many vectors: `LinearMap(M) @ vector`.

    With `remember`, a vector keeps its image, so that nodes which share it share the product too.
    """

    __slots__ = ("_bits", "_denominator", "_is_identity", "_numerators", "_remember", "matrix")

    def __init__(self, matrix: Matrix, *, remember: bool = False) -> None:
        self.matrix = matrix
        self._remember = remember
        self._numerators, self._denominator = matrix.numer_denom()
        self._bits = self._denominator.bit_length()
        self._is_identity = (
            self._denominator == 1 and self._numerators.is_square() and self._numerators.is_one()
        )

    def __matmul__(self, vector: Vector) -> Vector:
        if self._is_identity:
            return vector
        if vector._image is not None and vector._image[0] is self:
            return vector._image[1]
        if vector._unchecked >= _MUST_REDUCE:
            vector._reduce()
        image = Vector(
            self._numerators * vector._numerators,
            self._denominator * vector._denominator,
            _cover(vector._primes, self._denominator),
            vector._unchecked + self._bits,
        )
        if self._remember:
            vector._image = (self, image)
        return image

    def __reduce__(self) -> tuple[object, ...]:
        return LinearMap, (self.matrix,)
