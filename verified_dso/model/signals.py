"""Signals over time: the plant's input and disturbance, and noise on measurements."""

from dataclasses import dataclass, replace

from verified_dso.model.errors import InputError
from verified_dso.model.numbers import ZERO, Rational
from verified_dso.model.seeded import draw
from verified_dso.model.vectors import Vector

_LEVELS = 1000
# The heads of 32² fair coins have a standard deviation of exactly 16.
_REACH = 32
_COINS = _REACH**2


@dataclass(frozen=True)
class CyclicSignal:
    """The values again and again. One value is a constant."""

    values: tuple[Vector, ...]

    def __post_init__(self) -> None:
        if len({len(value) for value in self.values}) != 1:
            raise InputError("a cycle needs at least one value, and all of one length")

    @property
    def size(self) -> int:
        return len(self.values[0])

    @property
    def bound(self) -> Rational:
        return max(value.norm() for value in self.values)

    def at(self, k: int) -> Vector:
        return self.values[k % len(self.values)]


@dataclass(frozen=True)
class RandomSignal:
    """Seeded entries, uniform on the thousandths of `bound` in [-bound, bound]."""

    size: int
    bound: Rational
    seed: int = 0

    def __post_init__(self) -> None:
        if self.bound < 0:
            raise InputError(f"a bound is at least 0, not {self.bound}")

    def at(self, k: int) -> Vector:
        levels = (draw(2 * _LEVELS + 1, "signal", self.seed, k, row) for row in range(self.size))
        return Vector.of(self.bound * Rational(level - _LEVELS, _LEVELS) for level in levels)


@dataclass(frozen=True)
class WhiteSignal:
    """Independent entries with mean zero and these standard deviations.

    A run draws them by seed from a binomial law: close to the normal one, but rational, and with
    exactly this variance. An audit assumes nothing beyond the mean and the variance.
    """

    std: tuple[Rational, ...]
    seed: int = 0
    stream: str = ""
    """Its place in the scenario, which sets it. So signals with one seed are still independent."""

    def __post_init__(self) -> None:
        if self.std and min(self.std) < 0:
            raise InputError(f"a standard deviation is at least 0, not {min(self.std)}")

    @property
    def size(self) -> int:
        return len(self.std)

    @property
    def bound(self) -> Rational:
        """On what a run draws. The signal that it stands for has no bound."""
        return _REACH * max(self.std, default=ZERO)

    def at(self, k: int) -> Vector:
        def standard(row: int) -> Rational:
            heads = draw(2**_COINS, "white", self.seed, k, row, self.stream).bit_count()
            return Rational(2 * heads - _COINS, _REACH)

        return Vector.of(std * standard(row) for row, std in enumerate(self.std))


Signal = CyclicSignal | RandomSignal | WhiteSignal


def in_stream(signal: Signal, stream: str) -> Signal:
    return replace(signal, stream=stream) if isinstance(signal, WhiteSignal) else signal


def entry_sizes(signal: Signal) -> tuple[Rational, ...]:
    """Each entry's standard deviation, or else its bound."""
    if isinstance(signal, WhiteSignal):
        return signal.std
    if isinstance(signal, RandomSignal):
        return (signal.bound,) * signal.size
    values = (map(abs, value.entries()) for value in signal.values)
    return tuple(map(max, zip(*values, strict=True)))
