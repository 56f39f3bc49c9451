"""The formulas of the error envelope. `prove` runs these very functions on symbolic numbers.

They hold for any rates that pass their checks, so how `envelope.py` picks rates needs no proof.
"""

from dataclasses import dataclass
from typing import NamedTuple

from verified_dso.model.balls import Ball, upper_end
from verified_dso.model.numbers import ONE, ZERO, Rational, decimal_exponent, readable, round_up


class NoEnvelopeError(Exception):
    """The gains are too slow for the proof to give a rate below 1."""


@dataclass(frozen=True)
class Bound:
    """constant·rate^k + floor. The floor is what disturbances and noise leave."""

    constant: Rational = ZERO
    rate: Rational = ZERO
    floor: Rational = ZERO

    def at(self, k: int) -> Rational:
        return self.constant * self.rate**k + self.floor

    def ball_at(self, k: int) -> Ball:
        return Ball(self.constant) * Ball(self.rate) ** k + Ball(self.floor)

    def describe(self) -> str:
        decay = f"{readable(self.constant)}·({readable(self.rate)})^k"
        return f"{decay} + {readable(self.floor)}" if self.floor else decay


class Powers(NamedTuple):
    """A certificate about a matrix M: ‖M^k‖ ≤ factor·rate^k for every k."""

    factor: Rational
    rate: Rational


def with_term(total: Bound, weight: Rational, term: Bound) -> Bound:
    """A bound on total + weight·term."""
    rate = max(total.rate, term.rate) if weight else total.rate
    return Bound(total.constant + weight * term.constant, rate, total.floor + weight * term.floor)


def larger(one: Bound, other: Bound) -> Bound:
    """A bound on both."""
    return Bound(
        max(one.constant, other.constant), max(one.rate, other.rate), max(one.floor, other.floor)
    )


def rounded(bound: Bound, scale: Rational) -> Bound:
    """A bound on scale·bound, in short numbers."""
    return Bound(round_up(scale * bound.constant, 3), bound.rate, round_up(scale * bound.floor, 3))


def driven(F: Powers, initial: Rational, drive: Bound, steady: Rational) -> Bound:
    """A bound on e[k+1] = F e[k] + u[k], where ‖e[0]‖ ≤ initial and ‖u‖ ≤ drive + steady."""
    require(drive.rate < F.rate, "a source's rate must be above that of the blocks before it")
    require(F.rate < 1, "a source's rate must be below 1")
    return Bound(
        round_up(F.factor * (initial + drive.constant / (F.rate - drive.rate)), 4),
        F.rate,
        round_up(F.factor * ((drive.floor + steady) / (1 - F.rate)), 4),
    )


def carried(
    A: Powers, source: Bound, coupling: Bound, steady: Rational, slope: Rational, offset: Rational
) -> Bound:
    """A bound on a source's error that runs open loop for at most slope·k + offset steps."""
    require(coupling.rate < source.rate, "a source's rate must be above that of what drives it")
    require(source.rate <= A.rate, "the open loop's rate must be at least the source's")
    ratio = A.rate / source.rate
    start = source.constant + coupling.constant / (A.rate - coupling.rate)
    lasting = source.floor + offset * (coupling.floor + steady)
    rate = round_rate_up(times_power(source.rate, ratio, slope)) if slope else source.rate
    require(rate < 1, "the rate must be below 1")
    return Bound(
        round_up(times_power(A.factor * start, ratio, offset), 3),
        rate,
        round_up(times_power(A.factor * lasting, max(A.rate, ONE), offset), 3),
    )


def require(holds: bool, reason: str) -> None:
    if not holds:
        raise NoEnvelopeError(reason)


def times_power(factor: Rational, base: Rational, exponent: Rational) -> Rational:
    """At least factor·base^exponent, and 0 where the factor is."""
    return upper_end(Ball(factor) * Ball(base) ** Ball(exponent))


def round_rate_up(rate: Rational) -> Rational:
    """Short, and never rounded onto 1."""
    if rate >= 1:
        raise NoEnvelopeError(
            f"the proof gives a rate of {readable(round_up(rate, 3))}, which is not below 1"
        )
    return round_up(rate, 2 - decimal_exponent(1 - rate))
