"""The formulas of `claims/error_bounds.py`, run as they stand, and the arithmetic behind them.

Nothing here speaks of a network: each lemma is about numbers that grow or shrink step by step.
"""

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
from verified_dso.proving.theory.names import d, factor, k, m
from verified_dso.proving.theory.reals import (
    ONE,
    ZERO,
    Number,
    a,
    alike,
    b,
    counts,
    divides,
    evaluate,
    linear_lemma,
    log,
    log_of_nth,
    logs,
    multiplied,
    nth,
    nth_order,
    quotient,
    raised,
    raises,
    real,
    real_order,
    term_of,
    unfolds,
)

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


def _run(formula: Callable[..., error_bounds.Bound], *arguments: Any) -> _Run:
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


def _reals(names: str) -> list[Term]:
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


_sum = _run(error_bounds.with_term, one.for_code(), Number(factor), other.for_code()).curve
_total, _size = _reals("total size")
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
_larger = _run(error_bounds.larger, one.for_code(), other.for_code()).curve
_rounded = _run(error_bounds.rounded, one.for_code(), Number(factor))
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


def _powers(factor: Term, rate: Term) -> Any:
    numbers: Any = Number(factor), Number(rate)
    return error_bounds.Powers(*numbers)


_alpha, _rho, _initial, _steady = _reals("F_factor F_rate start steady")
_drive = Curve.unknown("drive")
_driven = _run(
    error_bounds.driven, _powers(_alpha, _rho), Number(_initial), _drive.for_code(), Number(_steady)
)
_caught = quotient(_drive.constant, _rho - _drive.rate)
_settled = quotient(_drive.floor + _steady, 1 - _rho)
_driven_by = (_initial + _caught) * nth(_rho) - _caught * nth(_drive.rate) + _settled
"""It solves x[k+1] = ρ·x[k] + drive[k] + steady."""
_drivable = (_alpha >= 1) & (_initial >= 0) & _drive.sound & (_steady >= 0)
_drivable &= (_drive.rate < _rho) & (_rho < 1)
_driven_quotients = [
    divides(_drive.constant, _rho - _drive.rate),
    divides(_drive.floor + _steady, 1 - _rho),
]
_driven_starts = lemma(
    "driven-starts",
    "the sum behind `driven` starts at the initial error or above",
    given=_drivable & (k == 0),
    claim=_driven_by >= _initial,
    by=[
        _driven_quotients,
        [unfolds(rate) for rate in (_rho, _drive.rate)],
        alike(_initial + _caught, nth(_rho), 1),
        alike(_caught, nth(_drive.rate), 1),
    ],
)
_driven_steps = lemma(
    "driven-steps",
    "it shrinks by F's rate at each step, and takes in what drives it",
    given=_drivable & (k >= 1),
    claim=_rho * _driven_by(k=k - 1) + (_drive.at(k - 1) + _steady) <= _driven_by,
    by=[
        _driven_quotients,
        [unfolds(rate) for rate in (_rho, _drive.rate)],
        alike(_initial + _caught, nth(_rho), _rho * nth(_rho, k - 1)),
        alike(_caught, nth(_drive.rate), _drive.rate * nth(_drive.rate, k - 1)),
        alike(nth(_drive.rate, k - 1), (_rho - _drive.rate) * _caught, _drive.constant),
    ],
)
_exact = Curve(_alpha * (_initial + _caught), _rho, _alpha * _settled)
_driven_shape = lemma(
    "driven-shape",
    "`driven` starts at the initial error or above, and has no floor without a steady input",
    given=_drivable,
    claim=(_exact.sound & _exact.under(_driven.curve) & (_driven.curve.constant >= _initial))
    & implies(_drive.floor + _steady == 0, _driven.curve.floor == 0),
    by=[
        _driven_quotients,
        _driven.roundings,
        multiplied(_initial + _caught, 1, _alpha),
        alike(_alpha, 0, _settled),
    ],
)
_driven_ends = lemma(
    "driven-ends",
    "`driven` is at least α times that sum",
    given=_drivable & (k >= 0),
    claim=_alpha * _driven_by <= _driven.curve.at(),
    by=[
        _driven_quotients,
        _driven_shape,
        ascends(_exact, _driven.curve),
        nth_order(low=_drive.rate, high=_drive.rate),
        multiplied(_caught, 0, nth(_drive.rate)),
        multiplied(_alpha, 0, _caught * nth(_drive.rate)),
    ],
)


class Driven:
    """`driven` on these terms. `within` is what the error is tame within at step k."""

    def __init__(self, factor: Term, rate: Term, initial: Term, drive: Curve, steady: Term) -> None:
        of = {"F_factor": factor, "F_rate": rate, "start": initial, "steady": steady}
        of |= _drive.given(drive)
        self.returns, self.applies = _driven.returns(**of), _drivable(**of)
        self.curve, self.within = _driven.curve(**of), _driven_by(**of)
        self.starts, self.steps = _driven_starts(**of), _driven_steps(**of)
        self.shape, self.ends = _driven_shape(**of), _driven_ends(**of)
        self.covers = [self.shape, at_start(self.curve)]


_beta, _gamma, _slope, _offset, _rate = _reals("A_factor A_rate slope offset rate")
_source, _coupling = Curve.unknown("source"), Curve.unknown("coupling")
_carried = _run(
    error_bounds.carried,
    _powers(_beta, _gamma),
    _source.for_code(),
    _coupling.for_code(),
    *map(Number, (_steady, _slope, _offset)),
)
_r, _ratio, _most = _source.rate, quotient(_gamma, _source.rate), greater(_gamma, ONE)
_aged, _ages = recursion("aged", [_r, _gamma, d, k], nth(_r), lambda last: _gamma * last, start=d)
"""r^d·γ^(k-d)."""
_piled, _piles = recursion("piled", [_gamma, a, b, m], a, lambda last: _most * last + b)
"""A floor a after m steps of open loop, each of which adds b."""
_added = _coupling.floor + _steady
_floor = _piled(a_=_source.floor, b_=_added, m=k - d)
_coupled = quotient(_coupling.constant, _gamma - _coupling.rate)
_start = _source.constant + _coupled
_carried_by = _start * _aged - _coupled * nth(_coupling.rate) + _floor
"""At least the solution of x[k+1] = γ·x[k] + coupling[k] + steady from x[d] = source[d]."""

_rates = (_r > 0) & (_r <= _gamma)
_dated = (d >= 0) & (k >= d)
_aged_above = lemma(
    "aged-above",
    "r^k ≤ r^d·γ^(k-d) where r ≤ γ",
    given=_rates & _dated,
    claim=nth(_r) <= _aged,
    by=[
        _ages,
        unfolds(_r),
        nth_order(low=_r, high=_r, k=k - 1),
        multiplied(nth(_r, k - 1), _r, _gamma),
        multiplied(_gamma, nth(_r, k - 1), _aged(k=k - 1)),
    ],
    decreasing=[k],
    assuming=[{"k": k - 1}],
)
_log_of_ratio = lemma(
    "log-of-ratio",
    "log(γ/r) = log γ - log r ≥ 0 where r ≤ γ",
    given=_rates,
    claim=(_ratio > 0) & (log(_ratio) == log(_gamma) - log(_r)) & (log(_ratio) >= 0),
    by=[divides(_gamma, _r), logs(_r, _ratio), logs(_r, _gamma)],
)
_log_of_aged = lemma(
    "log-of-aged",
    "r^d·γ^(k-d) = r^k·(γ/r)^(k-d)",
    given=_rates & _dated,
    claim=(_aged > 0) & (log(_aged) == log(nth(_r)) + log(nth(_ratio, k - d))),
    by=[
        _ages,
        _log_of_ratio,
        [unfolds(_r), log_of_nth(_r, k - 1), log_of_nth(_r), logs(_r, nth(_r, k - 1))],
        [
            unfolds(_ratio, k - d),
            log_of_nth(_ratio, k - 1 - d),
            logs(_ratio, nth(_ratio, k - 1 - d)),
        ],
        logs(_gamma, _aged(k=k - 1)),
    ],
    decreasing=[k],
    assuming=[{"k": k - 1}],
)
_young = real(k - d) <= _slope * real(k) + _offset
_keeps_up = (_rate > 0) & (log(_r) + _slope * log(_ratio) <= log(_rate))
"""rate ≥ γ^slope·r^(1-slope)."""
_log_r, _log_ratio, _log_rate, _now, _age = _reals("log_r log_ratio log_rate now age")
_exponents = lemma(
    "exponents",
    "m ≤ s·k + b and x + s·y ≤ z give k·x + m·y ≤ b·y + k·z, where k and y are not negative",
    given=((_now >= 0) & (_log_ratio >= 0) & (_age <= _slope * _now + _offset))
    & (_log_r + _slope * _log_ratio <= _log_rate),
    claim=_now * _log_r + _age * _log_ratio <= _offset * _log_ratio + _now * _log_rate,
    by=[
        multiplied(_log_ratio, _age, _slope * _now + _offset),
        multiplied(_now, _log_r + _slope * _log_ratio, _log_rate),
    ],
)
_aged_below = linear_lemma(
    "aged-below",
    "at an age of at most s·k + b, r^d·γ^(k-d) ≤ (γ/r)^b·(γ^s·r^(1-s))^k",
    given=_rates & _dated & _young & _keeps_up,
    claim=_aged <= raised(_ratio, _offset) * nth(_rate),
    by=[
        _log_of_aged,
        _log_of_ratio,
        [log_of_nth(_r), log_of_nth(_rate), log_of_nth(_ratio, k - d)],
        raises(_ratio, _offset),
        real_order(m=k),
        _exponents(
            log_r=log(_r), log_ratio=log(_ratio), log_rate=log(_rate), now=real(k), age=real(k - d)
        ),
        logs(raised(_ratio, _offset), nth(_rate)),
        logs(_aged, raised(_ratio, _offset) * nth(_rate)),
    ],
)

_signs = (a >= 0) & (b >= 0) & (m >= 0)
_last, _power = _piled(m=m - 1), nth(_most, m - 1)
_piled_between = lemma(
    "piled-between",
    "after m steps a floor a has grown to at most max(γ, 1)^m·(a + m·b)",
    given=_signs,
    claim=(_piled >= a) & (nth(_most, m) >= 1) & (_piled <= nth(_most, m) * (a + real(m) * b)),
    by=[
        _piles,
        counts(m),
        unfolds(_most, m),
        real_order(k=m),
        [multiplied(value, 1, _most) for value in (_last, _power)],
        multiplied(_most, _last, _power * (a + real(m - 1) * b)),
        multiplied(b, 1, nth(_most, m)),
        multiplied(b, 0, real(m)),
        multiplied(a + real(m) * b, 1, nth(_most, m)),
        alike(a + real(m - 1) * b, _most * _power, nth(_most, m)),
        alike(nth(_most, m) * b, real(m - 1) + 1, real(m)),
    ],
    decreasing=[m],
    assuming=[{"m": m - 1}],
)
_lasting = a + _offset * b
_piled_below = lemma(
    "piled-below",
    "so within b steps it stays under the floor of `carried`; and nothing grows from nothing",
    given=_signs & (_offset >= 0) & ((real(m) <= _offset) | ((a == 0) & (b == 0))),
    claim=_piled <= raised(_most, _offset) * _lasting,
    by=[
        _piled_between,
        real_order(k=m),
        log_of_nth(_most, m),
        raises(_most, _offset),
        logs(1, _most),
        logs(nth(_most, m), raised(_most, _offset)),
        multiplied(log(_most), real(m), _offset),
        multiplied(b, real(m), _offset),
        [alike(count, 0, b) for count in (_offset, real(m))],
        multiplied(nth(_most, m), a + real(m) * b, _lasting),
        multiplied(_lasting, nth(_most, m), raised(_most, _offset)),
        [alike(power, _lasting, 0) for power in (nth(_most, m), raised(_most, _offset))],
    ],
)

_carriable = _source.sound & _coupling.sound & (_steady >= 0) & (_beta >= 1)
_carriable &= (_coupling.rate < _r) & (_r <= _gamma) & (_slope >= 0) & (_offset >= 0)
_of_floor = {"a_": _source.floor, "b_": _added, "m": k - d}
_coupled_quotient = divides(_coupling.constant, _gamma - _coupling.rate)
_carried_covers = lemma(
    "carried-covers",
    "the sum behind `carried`, from any earlier date, is at least the source's bound",
    given=_carriable & _dated,
    claim=_source.at() <= _carried_by,
    by=[
        _coupled_quotient,
        _aged_above,
        _piled_between(**_of_floor),
        nth_order(low=_coupling.rate, high=_r),
        multiplied(_source.constant, nth(_r), _aged),
        multiplied(_coupled, nth(_coupling.rate), _aged),
    ],
)
_previous = nth(_coupling.rate, k - 1)
_carried_steps = lemma(
    "carried-steps",
    "it grows by γ at each step, and takes in the coupling and the disturbance",
    given=_carriable & _dated & (k > d),
    claim=_gamma * _carried_by(k=k - 1) + (_coupling.at(k - 1) + _steady) <= _carried_by,
    by=[
        _coupled_quotient,
        _ages,
        _piles(**_of_floor),
        _piled_between(**_of_floor)(k=k - 1),
        unfolds(_coupling.rate),
        alike(_start, _aged, _gamma * _aged(k=k - 1)),
        alike(_coupled, nth(_coupling.rate), _coupling.rate * _previous),
        alike(_previous, (_gamma - _coupling.rate) * _coupled, _coupling.constant),
        multiplied(_floor(k=k - 1), _gamma, _most),
        alike(_most, _floor(k=k - 1), _piled(a_=_source.floor, b_=_added, m=k - d - 1)),
    ],
)
_lasts = _lasting(**_of_floor)
_true = Curve(
    _beta * _start * raised(_ratio, _offset), _rate, _beta * _lasts * raised(_most, _offset)
)
_at_rate = _carried.curve._replace(rate=_rate)
_silent = (_source.floor == 0) & (_added == 0)
_carried_shape = lemma(
    "carried-shape",
    "`carried` rounds its constant and floor up, and has no floor without a steady input",
    given=_carriable & (_rate > 0),
    claim=_true.sound & _true.under(_at_rate) & implies(_silent, _at_rate.floor == 0),
    by=[
        _coupled_quotient,
        _log_of_ratio,
        _carried.roundings,
        [raises(base, _offset) for base in (_ratio, _most)],
        alike(_offset, 0, _added),
        multiplied(_beta, 0, _start),
        alike(_beta, 0, _lasts),
        multiplied(_beta * _start, 0, raised(_ratio, _offset)),
        multiplied(_beta * _lasts, 0, raised(_most, _offset)),
    ],
)
_own_rate = _carried.curve.rate
_least_rate = _r * raised(_ratio, _slope)
_carried_rate = lemma(
    "carried-rate",
    "the rate of `carried` is at least γ^s·r^(1-s)",
    given=_carriable,
    claim=_keeps_up(rate=_own_rate),
    by=[
        _log_of_ratio,
        _carried.roundings,
        raises(_ratio, _slope),
        logs(_r, raised(_ratio, _slope)),
        logs(_least_rate, _own_rate),
        alike(log(_ratio), _slope, 0),
    ],
)
_carried_ends = lemma(
    "carried-ends",
    "at an age of at most s·k + b, `carried` is at least β times that sum; "
    "a steady input needs s = 0",
    given=_carriable & _dated & _young & _keeps_up & ((_slope == 0) | _silent),
    claim=_beta * _carried_by <= _at_rate.at(),
    by=[
        _coupled_quotient,
        _carried_shape,
        _aged_below,
        _piled_below(**_of_floor),
        ascends(_true, _at_rate),
        alike(real(k), _slope, 0),
        nth_order(low=_coupling.rate, high=_r),
        multiplied(_coupled, 0, nth(_coupling.rate)),
        multiplied(_start, _aged, raised(_ratio, _offset) * nth(_rate)),
        multiplied(
            _beta,
            _carried_by,
            _start * (raised(_ratio, _offset) * nth(_rate)) + raised(_most, _offset) * _lasts,
        ),
    ],
)


class Carried:
    """`carried` on these terms. `within` is what an error of date d is tame within at step k.

    The facts hold at any `rate` that keeps up, and the code's own does.
    """

    def __init__(
        self,
        powers: tuple[Term, Term],
        source: Curve,
        coupling: Curve,
        steady: Term,
        ages: tuple[Term, Term],
        rate: Term | None = None,
    ) -> None:
        names = ("A_factor", "A_rate", "steady", "slope", "offset")
        of = dict(zip(names, (*powers, steady, *ages), strict=True))
        of |= _source.given(source) | _coupling.given(coupling)
        of["rate"] = _own_rate(**of) if rate is None else rate
        self.returns, self.applies = _carried.returns(**of), _carriable(**of)
        self.keeps_up, self.log_of_ratio = _keeps_up(**of), _log_of_ratio(**of)
        self.curve, self.within = _at_rate(**of), _carried_by(**of)
        self.covers, self.steps = _carried_covers(**of), _carried_steps(**of)
        self.shape, self.ends = _carried_shape(**of), _carried_ends(**of)
        self.own_rate, self.silent = _carried_rate(**of), _silent(**of)
