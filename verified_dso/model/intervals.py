"""The boundaries 0 = t_0 < t_1 < ... of the intervals in conditions (C1) to (C3)."""

import math
from abc import ABC, abstractmethod
from bisect import bisect_right
from dataclasses import dataclass
from functools import cached_property
from itertools import count, pairwise

from verified_dso.model.errors import InputError, LimitError
from verified_dso.model.limits import MAX_STEPS
from verified_dso.model.numbers import ZERO, Rational

_MAX_POWER_BITS = 200_000


class Intervals(ABC):
    """An endless sequence of intervals [t_q, t_{q+1})."""

    @abstractmethod
    def _length(self, q: int, start: int) -> int:
        """f(t_q), given that t_q = start."""

    @abstractmethod
    def intercept(self, slope: Rational) -> Rational:
        """A b with f(t_q) ≤ slope·t_q + b for every q. Unless bounded, slope exceeds `growth`."""

    @abstractmethod
    def describe(self) -> str:
        """The intervals in a few words."""

    @property
    def growth(self) -> Rational:
        """limsup g(k)/k, exactly. The paper's δ is 2(N-1) times this."""
        return ZERO

    @property
    def longest(self) -> int | None:
        """The greatest length, or None where lengths grow without bound."""
        return None

    @property
    def first_shorter(self) -> int | None:
        """The first interval that is shorter than the one before it, which breaks (C1)."""
        return None

    @cached_property
    def _known(self) -> list[int]:
        return [0]

    def _extend(self) -> None:
        known = self._known
        if len(known) > MAX_STEPS:
            raise LimitError(f"more than {MAX_STEPS:,} intervals would have to be listed")
        known.append(known[-1] + self._length(len(known) - 1, known[-1]))

    def boundary(self, q: int) -> int:
        """t_q."""
        while len(self._known) <= q:
            self._extend()
        return self._known[q]

    def index(self, k: int) -> int:
        """The q with t_q ≤ k < t_{q+1}."""
        while self._known[-1] <= k:
            self._extend()
        return bisect_right(self._known, k) - 1

    def span(self, q: int) -> range:
        """The steps of interval q."""
        return range(self.boundary(q), self.boundary(q + 1))

    def length_at(self, k: int) -> int:
        """g(k)."""
        q = self.index(k)
        return self.boundary(q + 1) - self.boundary(q)


def _require_length(length: int) -> None:
    if length < 1:
        raise InputError(f"an interval is at least 1 step long, not {length}")


@dataclass(frozen=True)
class ConstantIntervals(Intervals):
    """f(t) = length, the paper's T."""

    length: int

    def __post_init__(self) -> None:
        _require_length(self.length)

    def _length(self, q: int, start: int) -> int:
        return self.length

    def intercept(self, slope: Rational) -> Rational:
        return Rational(self.length)

    def describe(self) -> str:
        return f"windows of T = {self.length}"

    @property
    def longest(self) -> int:
        return self.length

    def boundary(self, q: int) -> int:
        return q * self.length

    def index(self, k: int) -> int:
        return k // self.length


@dataclass(frozen=True)
class SqrtIntervals(Intervals):
    """f(t) = ⌊√(t + 1)⌋."""

    def _length(self, q: int, start: int) -> int:
        return math.isqrt(start + 1)

    def intercept(self, slope: Rational) -> Rational:
        # The tangent to √(t + 1) with that slope.
        return slope + 1 / (4 * slope)

    def describe(self) -> str:
        return "intervals of length ⌊√(t + 1)⌋"


@dataclass(frozen=True)
class LinearIntervals(Intervals):
    """f(t) = length + ⌊slope·t⌋."""

    slope: Rational
    length: int = 1

    def __post_init__(self) -> None:
        _require_length(self.length)
        if self.slope <= 0:
            raise InputError(f"linear intervals need a slope above 0, not {self.slope}")

    def _length(self, q: int, start: int) -> int:
        return self.length + int((self.slope * start).floor())

    def intercept(self, slope: Rational) -> Rational:
        return Rational(self.length)

    def describe(self) -> str:
        return f"intervals of length {self.length} + ⌊{self.slope}·t⌋"

    @property
    def growth(self) -> Rational:
        return self.slope


@dataclass(frozen=True)
class GeometricIntervals(Intervals):
    """f(t_q) = ⌊length·ratio^q⌋."""

    ratio: Rational
    length: int = 1

    def __post_init__(self) -> None:
        _require_length(self.length)
        if self.ratio <= 1:
            raise InputError(f"geometric intervals need a ratio above 1, not {self.ratio}")

    def _length(self, q: int, start: int) -> int:
        if q * self.ratio.height_bits() > _MAX_POWER_BITS:
            raise LimitError(f"the length of geometric interval {q:,} is too long a number")
        return int((self.length * self.ratio**q).floor())

    def intercept(self, slope: Rational) -> Rational:
        # Each floor loses under one step, so f(t_q) ≤ growth·(t_q + q) + length. The spare slope
        # gains on the term in q from the first interval that is long enough.
        spare = slope - self.growth
        last = next(q for q in count() if spare * len(self.span(q)) >= self.growth)
        return self.length + self.growth * last

    def describe(self) -> str:
        return f"intervals of length ⌊{self.length}·({self.ratio})^q⌋"

    @property
    def growth(self) -> Rational:
        return self.ratio - 1


@dataclass(frozen=True)
class ListedIntervals(Intervals):
    """Listed boundaries, whose gaps may shrink. The last gap repeats for ever."""

    boundaries: tuple[int, ...]

    def __post_init__(self) -> None:
        if len(self.boundaries) < 2 or self.boundaries[0] != 0:
            raise InputError("boundaries start with 0 and list at least one more step")
        for before, after in pairwise(self.boundaries):
            if after <= before:
                raise InputError(f"boundaries must increase, but {after} follows {before}")

    @cached_property
    def _lengths(self) -> list[int]:
        return [after - before for before, after in pairwise(self.boundaries)]

    def _length(self, q: int, start: int) -> int:
        return self._lengths[min(q, len(self._lengths) - 1)]

    def intercept(self, slope: Rational) -> Rational:
        return Rational(self.longest)

    def describe(self) -> str:
        return f"{len(self._lengths)} listed intervals of length at most {self.longest}"

    @property
    def longest(self) -> int:
        return max(self._lengths)

    @property
    def first_shorter(self) -> int | None:
        pairs = enumerate(pairwise(self._lengths), start=1)
        return next((q for q, (before, after) in pairs if after < before), None)


@dataclass(frozen=True)
class _Stretched(Intervals):
    base: Intervals
    delay: int
    busy: int | None

    def _length(self, q: int, start: int) -> int:
        base, length = self.base, self.base.length_at(start)
        last_heard = start + min(length, self.busy or length) - 1 + self.delay
        return base.boundary(base.index(last_heard) + 1) - start

    def intercept(self, slope: Rational) -> Rational:
        # An interval ends with one of the base's, which starts before the last message is heard.
        if self.busy is not None:
            return self.base.intercept(slope) + (1 + slope) * (self.busy + self.delay)
        each = self.base.growth + (slope - self.growth) / (2 + slope)
        return (2 + each) * self.base.intercept(each) + (1 + each) * self.delay

    def describe(self) -> str:
        return f"{self.base.describe()}, joined where a delay crosses their ends"

    @property
    def growth(self) -> Rational:
        growth = self.base.growth
        return (1 + growth) ** 2 - 1 if self.busy is None else growth


def stretched(intervals: Intervals, delay: int, busy: int | None) -> Intervals:
    """Each interval, joined with the next ones until all that was sent in it has been heard.

    Links are up only in the first `busy` steps of an interval, or else at any of them. The paper's
    condition (C1) remains one on the intervals as given: no claim that allows a delay needs it.
    """
    joined = _Stretched(intervals, delay, busy)
    if isinstance(intervals, ConstantIntervals):
        return ConstantIntervals(joined.boundary(1))
    if isinstance(intervals, ListedIntervals):
        last = joined.index(intervals.boundaries[-1]) + 2
        return ListedIntervals(tuple(map(joined.boundary, range(last + 1))))
    return joined
