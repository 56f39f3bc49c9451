"""The gain recipe in the proof of Theorem 1, in rationals."""

from verified_dso.model.errors import InputError
from verified_dso.model.gains import Pole
from verified_dso.model.intervals import Intervals
from verified_dso.model.limits import MAX_BITS, MAX_DIGITS
from verified_dso.model.numbers import ONE, ZERO, Rational, decimal_exponent, round_down
from verified_dso.model.wording import counted

# Room to bound the powers of F at a slightly larger rate and still meet the one asked for.
SLACK = Rational(9, 10)


def delta(intervals: Intervals | None, followers: int) -> Rational:
    """The δ of (C2). `followers` is N - 1 for Algorithm 1 and N - |S| for Algorithm 2."""
    return ZERO if intervals is None else 2 * followers * intervals.growth


def delta_bar(delta: Rational) -> Rational:
    """A short fraction in (δ, 1), about a tenth of the way up."""
    denominator = 10 * (1 / (1 - delta)).ceil()
    return Rational((delta * denominator).ceil() + 1, denominator)


def source_radii(rate: Rational, gamma: Rational, delta: Rational, blocks: int) -> list[Rational]:
    """ρ_1 < ... < ρ_N with γ^δ̄·ρ_j^(1-δ̄) ≤ λ_j, λ_N = rate and λ_(j-1) < ρ_j."""
    if delta >= 1:
        raise InputError(
            f"the recipe needs δ < 1 (C2), but these intervals have δ = {delta}; "
            "deadbeat gains work at any growth"
        )
    bar = delta_bar(delta)
    radii, target = [], rate
    for _ in range(blocks):
        if bar.q * (target.height_bits() + max(gamma, ONE).height_bits()) > MAX_BITS:
            raise InputError(
                f"the recipe's poles for {counted(blocks, 'sub-state')} at δ = {delta} need more "
                f"than {MAX_DIGITS:,} digits to work out; "
                "choose deadbeat gains or poles of your own"
            )
        radius, target = recipe_round(target, gamma, bar)
        radii.append(radius)
    return radii[::-1]


def recipe_round(target: Rational, gamma: Rational, bar: Rational) -> tuple[Rational, Rational]:
    """ρ_j and λ_(j-1), from λ_j. `prove` runs this on symbolic numbers."""
    p, q = int(bar.p), int(bar.q)
    radius = round_down(SLACK * root_below(target**q / max(gamma, ONE) ** p, q - p), 2)
    return radius, SLACK * radius


def distinct_poles(radius: Rational, count: int) -> list[Pole]:
    """Evenly spread real poles of alternating sign, the largest at `radius`."""
    return [Pole((-1) ** i * radius * Rational(count - i, count)) for i in range(count)]


def root_below(value: Rational, degree: int) -> Rational:
    """A decimal of three or more digits whose power of that degree is at most `value`."""
    unit = Rational(10) ** (decimal_exponent(value) // degree - 2)
    return (value / unit**degree).floor().root(degree) * unit
