"""The gain recipe of `designing/rates.py`, run as it stands: its radii are the paper's."""

from verified_dso.designing import rates
from verified_dso.proving.kernel.logic import Fact, lemma, stated
from verified_dso.proving.kernel.terms import REAL, Term, function, implies, variable
from verified_dso.proving.theory.age_line import delta, slow_growth
from verified_dso.proving.theory.formulas import greater
from verified_dso.proving.theory.names import m
from verified_dso.proving.theory.reals import (
    ONE,
    Number,
    a,
    alike,
    b,
    cancels,
    ceiling,
    denominator,
    divides,
    evaluate,
    fractions,
    log,
    logs,
    multiplied,
    quotient,
    raised,
    raises,
    term_of,
)

_, bar = evaluate(rates.delta_bar, 1, Number(delta), Rational=lambda top, bottom: top / bottom)
"""δ̄."""
_gap = quotient(1, 1 - delta)
_bottom = ceiling(a_=_gap) * 10
_top = ceiling(a_=delta * _bottom) + 1
bar_between = lemma(
    "delta-bar",
    "`delta_bar` lies between δ and 1",
    claim=(delta >= 0) & (delta < bar) & (bar < 1),
    by=[
        slow_growth(k=0, slope=1),
        [fractions(a_=value) for value in (_gap, delta * _bottom)],
        [divides(1, 1 - delta), divides(_top, _bottom)],
        multiplied(1 - delta, _gap, ceiling(a_=_gap)),
        [multiplied(_bottom, bar, delta), multiplied(_bottom, 1, bar)],
    ],
)

_down = function("round-down", REAL, a, m, says="a rounded down to m digits")
_root = function("root-below", REAL, a, b, says="a rounded-down root of a, of degree b")
_rounds_down = stated(
    "rounding-down",
    "model",
    "`round_down` of a positive number is positive and no greater",
    implies(a > 0, (_down > 0) & (_down <= a)),
)
_roots = stated(
    "roots",
    "model",
    "`root_below` is positive, and its power is at most the value",
    implies((a > 0) & (b > 0), (_root > 0) & (raised(_root, b) <= a)),
)
_target, _growth, _bar = (variable(name, REAL) for name in ("target", "growth", "bar"))
_, _radius, _next_target = evaluate(
    rates.recipe_round,
    2,
    *map(Number, (_target, _growth, _bar)),
    int=lambda whole: whole,
    max=lambda one, other: Number(greater(term_of(one), term_of(other))),
    round_down=lambda value, digits: Number(_down(a_=value.term, m=digits)),
    root_below=lambda value, degree: Number(_root(a_=value.term, b_=degree.term)),
)
_certified_at = _radius * term_of(1 / rates.SLACK)
_gamma, _q = greater(_growth, ONE), denominator(a_=_bar)
_p, _r = _bar * _q, variable("r_", REAL)
_value = quotient(raised(_target, _q), raised(_gamma, _p))
_found = _root(a_=_value, b_=_q - _p)
_asked = (_target > 0) & (_target < 1) & (_bar >= 0) & (_bar < 1)
_fast = (_r > 0) & (_bar * log(_gamma) + (1 - _bar) * log(_r) <= log(_target))
"""γ^δ̄·r^(1-δ̄) ≤ λ."""

_log_of_value = lemma(
    "recipe-quotient",
    "the recipe takes a root of λ^q/γ^p, of the degree q - p, where δ̄ = p/q",
    given=_asked,
    claim=((_value > 0) & (_q > 0) & (_q - _p > 0))
    & (log(_value) == _q * log(_target) - _p * log(_gamma)),
    by=[
        fractions(a_=_bar),
        [raises(_target, _q), raises(_gamma, _p)],
        divides(raised(_target, _q), raised(_gamma, _p)),
        logs(raised(_gamma, _p), _value),
        cancels(_q, 1, _bar),
    ],
)
_root_is_fast = lemma(
    "recipe-root",
    "so any rate r up to that root has γ^δ̄·r^(1-δ̄) ≤ λ",
    given=_asked & (_r > 0) & (_r <= _found),
    claim=_fast,
    by=[
        _log_of_value,
        _roots(a_=_value, b_=_q - _p),
        raises(_found, _q - _p),
        [logs(raised(_found, _q - _p), _value), logs(_r, _found)],
        multiplied(_q - _p, log(_r), log(_found)),
        cancels(_q, _bar * log(_gamma) + (1 - _bar) * log(_r), log(_target)),
    ],
)
_fast_is_less = lemma(
    "recipe-descends",
    "and such a rate is at most λ",
    given=_asked & _fast,
    claim=_r <= _target,
    by=[
        [logs(1, _gamma), logs(_target, 1), logs(_r, _target)],
        multiplied(_bar, log(_target), log(_gamma)),
        cancels(1 - _bar, log(_r), log(_target)),
    ],
)
_round = lemma(
    "recipe-round",
    "`recipe_round` gives λ_(j-1) < ρ_j < r_j ≤ λ_j with γ^δ̄·r_j^(1-δ̄) ≤ λ_j, where r_j = ρ_j/0.9",
    given=_asked,
    claim=((_next_target > 0) & (_next_target < _radius) & (_certified_at <= _target))
    & _fast(r_=_certified_at),
    by=[
        _log_of_value,
        _roots(a_=_value, b_=_q - _p),
        _rounds_down(a_=_found * term_of(rates.SLACK), m=2),
        [fact(r_=_certified_at) for fact in (_root_is_fast, _fast_is_less)],
    ],
)
_ratio = quotient(_gamma, _r)
_keeps_up = lemma(
    "recipe-keeps-up",
    "so λ is a rate that `carried` may take, at the slope δ̄",
    given=_fast & (log(_ratio) == log(_gamma) - log(_r)),
    claim=log(_r) + _bar * log(_ratio) <= log(_target),
    by=alike(_bar, log(_ratio), log(_gamma) - log(_r)),
)

asked = function("asked-rate", REAL, says="the rate ρ that the design asks for")
any_rate = stated("any-rate", "premise", "for any rate only: 0 < ρ < 1", (asked > 0) & (asked < 1))


class Round:
    """One round of the recipe, for the rate `target` and the plant's `growth`."""

    def __init__(self, target: Term, growth: Term) -> None:
        of = {"target": target, "growth": growth, "bar": bar}
        self.gamma, self.next_target = _gamma(**of), _next_target(**of)
        self.rate = _certified_at(**of)
        """The poles lie within 0.9 of it, so the powers of F can be bounded at this rate."""
        self.facts: list[Fact] = [bar_between, _round(**of), _keeps_up(r_=self.rate, **of)]
