"""Bounds of the form c·ρ^k + f, and the formulas of `claims/error_bounds.py`, run as they stand."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from verified_dso.claims import error_bounds
from verified_dso.proving.kernel.logic import Fact, lemma, recursion, stated
from verified_dso.proving.kernel.terms import (
    BOOL,
    REAL,
    Operand,
    Term,
    function,
    implies,
    ite,
    substitute,
    variable,
)
from verified_dso.proving.theory.mathematics.reals import (
    ZERO,
    Number,
    a,
    alike,
    b,
    evaluate,
    multiplied,
    nth,
    nth_order,
    raised,
    term_of,
    unfolds,
)
from verified_dso.proving.theory.names import factor, k, m

_PARTS = ("constant", "rate", "floor")
disturbed = function("disturbed", BOOL, says="whether `build_envelope` is to count the signals")
age_slope = function("age-slope", REAL, says="the slope of the line that the envelope is built on")
age_offset = function("age-offset", REAL, says="its offset")


class Curve(NamedTuple):
    """A `Bound` in terms: constant·rate^k + floor."""

    constant: Term = ZERO
    rate: Term = ZERO
    floor: Term = ZERO

    @staticmethod
    def unknown(name: str) -> Curve:
        return Curve(*(variable(f"{name}_{part}", REAL) for part in _PARTS))

    @staticmethod
    def named(name: str, *parameters: Term) -> Curve:
        return Curve(*(function(f"{name}.{part}", REAL, *parameters) for part in _PARTS))

    def __call__(self, **values: Operand) -> Curve:
        return Curve(*substitute(self, values))

    def at(self, step: Operand = k) -> Term:
        return self.constant * nth(self.rate, step) + self.floor

    @property
    def sound(self) -> Term:
        return (self.constant >= 0) & (self.rate >= 0) & (self.floor >= 0)

    @property
    def decays(self) -> Term:
        """To its floor, which only signals can raise."""
        return self.sound & (self.rate < 1) & (disturbed | (self.floor == 0))

    def under(self, other: Curve) -> Term:
        rates = (self.rate <= other.rate) & (self.floor <= other.floor)
        return (self.constant <= other.constant) & rates

    def equals(self, other: Curve) -> Term:
        rates = (self.rate == other.rate) & (self.floor == other.floor)
        return (self.constant == other.constant) & rates

    def given(self, other: Curve) -> dict[str, Term]:
        """The substitution of `other` for an unknown curve."""
        return {part.value: value for part, value in zip(self, other, strict=True)}

    def for_code(self) -> Any:
        parts: Any = map(Number, self)
        return error_bounds.Bound(*parts)


_up, _times_power = function("round-up", REAL, a, m), function("times-power", REAL, factor, a, b)
_rounds = stated(
    "rounding",
    "model",
    "`round_up`, `round_rate_up` and the upper end of a ball give no less than the true value, "
    "and 0 for 0",
    implies(a >= 0, (_up >= a) & ((a > 0) | (_up == 0))),
)
_encloses = stated(
    "balls",
    "model",
    "`times_power` gives at least factor·base^exponent, and 0 where the factor is 0",
    implies(
        (factor >= 0) & (a > 0),
        (_times_power >= factor * raised(a, b)) & ((factor > 0) | (_times_power == 0)),
    ),
)


@dataclass(frozen=True)
class _Run:
    returns: Term
    """No check in the formula fails."""
    curve: Curve
    roundings: list[Fact]


def run_formula(formula: Callable[..., error_bounds.Bound], *arguments: Any) -> _Run:
    roundings: list[Fact] = []

    def round_up(value: Number, digits: int = 0) -> Number:
        roundings.append(_rounds(a_=value.term, m=digits))
        return Number(_up(a_=value.term, m=digits))

    def times_power(*numbers: Number) -> Number:
        values = dict(zip(("factor", "a_", "b_"), map(term_of, numbers), strict=True))
        roundings.append(_encloses(**values))
        return Number(_times_power(**values))

    def largest(one: Number, other: Number) -> Number:
        return Number(greater(term_of(one), term_of(other)))

    returns, *parts = evaluate(
        formula,
        len(_PARTS),
        *arguments,
        round_up=round_up,
        round_rate_up=round_up,
        times_power=times_power,
        max=largest,
    )
    return _Run(returns, Curve(*parts), roundings)


def greater(one: Term, other: Term) -> Term:
    return ite(one < other, other, one)


def unknowns(names: str) -> list[Term]:
    return [variable(name, REAL) for name in names.split()]


one, other = Curve.unknown("one"), Curve.unknown("other")
_ascends = lemma(
    "curves-ascend",
    "a bound with a greater constant, rate and floor is greater at every step",
    given=one.sound & one.under(other) & (k >= 0),
    claim=(one.at() >= 0) & (one.at() <= other.at()),
    by=[
        nth_order(low=one.rate, high=other.rate),
        multiplied(one.constant, 0, nth(one.rate)),
        multiplied(one.constant, nth(one.rate), nth(other.rate)),
        multiplied(nth(other.rate), one.constant, other.constant),
    ],
)


def ascends(lower: Curve, upper: Curve) -> Fact:
    return _ascends(**one.given(lower), **other.given(upper))


_at_start = lemma(
    "curve-at-start",
    "at step 0 a bound is its constant plus its floor",
    given=k == 0,
    claim=one.at() == one.constant + one.floor,
    by=[unfolds(one.rate), alike(one.constant, nth(one.rate), 1)],
)


_vanishes = lemma(
    "curve-vanishes",
    "a bound with the constant 0 is its floor",
    given=one.constant == 0,
    claim=one.at() == one.floor,
    by=alike(nth(one.rate), one.constant, 0),
)


def vanishes(bound: Curve) -> Fact:
    return _vanishes(**one.given(bound))


def at_start(bound: Curve) -> Fact:
    return _at_start(**one.given(bound))


_sum = run_formula(error_bounds.with_term, one.for_code(), Number(factor), other.for_code()).curve
_total, _size = unknowns("total size")
_new = Curve.unknown("new")
_adds = lemma(
    "with-term",
    "`with_term` bounds total + weight·term",
    given=(one.sound & other.sound & (factor >= 0) & (k >= 0))
    & ((_total <= one.at() + factor * _size) & (_size <= other.at()) & _new.equals(_sum)),
    claim=(_new.sound & (_total <= _new.at()))
    & implies((one.floor == 0) & (other.floor == 0), _new.floor == 0),
    by=[
        ascends(_sum, _new),
        ascends(one, one._replace(rate=_sum.rate)),
        ascends(other, other._replace(rate=_sum.rate)),
        multiplied(factor, _size, other._replace(rate=_sum.rate).at()),
        multiplied(factor, 0, other.constant),
        alike(factor, 0, other.floor),
        [alike(value, factor, 0) for value in (_size, other._replace(rate=_sum.rate).at())],
    ],
)
_larger = run_formula(error_bounds.larger, one.for_code(), other.for_code()).curve
_rounded = run_formula(error_bounds.rounded, one.for_code(), Number(factor))
_scaled = Curve(factor * one.constant, one.rate, factor * one.floor)
_scales = lemma(
    "rounded-bound",
    "`rounded` bounds scale·bound, at the same rate",
    given=one.sound & (factor >= 0) & (k >= 0),
    claim=(_rounded.curve.sound & _scaled.under(_rounded.curve))
    & implies(_size <= one.at(), factor * _size <= _rounded.curve.at())
    & implies(one.floor == 0, _rounded.curve.floor == 0),
    by=[
        _rounded.roundings,
        multiplied(factor, 0, one.constant),
        alike(factor, 0, one.floor),
        multiplied(factor, _size, one.at()),
        ascends(_scaled, _rounded.curve),
    ],
)


def with_term(total: Curve, weight: Term, term: Curve) -> Curve:
    return _sum(factor=weight, **one.given(total), **other.given(term))


def adds(
    total: Curve, weight: Term, term: Curve, size: Term, size_of_sum: Term, new: Curve
) -> Fact:
    """`size` is that of the term, and `new` equals `with_term` of the three."""
    curves = one.given(total) | other.given(term) | _new.given(new)
    return _adds(factor=weight, size=size, total=size_of_sum, **curves)


def larger(first: Curve, second: Curve) -> Curve:
    return _larger(**one.given(first), **other.given(second))


def rounded(bound: Curve, scale: Term) -> Curve:
    return _rounded.curve(factor=scale, **one.given(bound))


def scales(bound: Curve, scale: Term, size: Term) -> Fact:
    return _scales(factor=scale, size=size, **one.given(bound))


def folded(
    name: str, parameters: Sequence[Term], first: Curve, following: Callable[[Curve], Curve]
) -> tuple[Curve, list[Fact]]:
    """A curve by recursion on the last parameter. Each part may depend on its own last value."""
    before = Curve.unknown("before")

    def define(at: int) -> tuple[Term, Fact]:
        step = following(before)[at]
        return recursion(
            f"{name}.{_PARTS[at]}",
            parameters,
            first[at],
            lambda last: step(**{before[at].value: last}),
        )

    parts = [define(at) for at in range(len(_PARTS))]
    return Curve(*(part for part, _ in parts)), [fact for _, fact in parts]


def powers_for_code(factor: Term, rate: Term) -> Any:
    numbers: Any = Number(factor), Number(rate)
    return error_bounds.Powers(*numbers)
