"""The gain recipe of `designing/rates.py`, run as it stands: its radii are the paper's."""

from verified_dso.designing import rates
from verified_dso.proving.kernel.logic import Fact, lemma, recursion, stated
from verified_dso.proving.kernel.symbolic.execution import Execution, run
from verified_dso.proving.kernel.symbolic.interpreter import RAISE_STATEMENT
from verified_dso.proving.kernel.symbolic.values import Input, Items, Refused
from verified_dso.proving.kernel.terms import (
    INT,
    REAL,
    TRUE,
    Operand,
    Term,
    all_of,
    below,
    function,
    implies,
    variable,
)
from verified_dso.proving.theory.ages.age_line import delta, slow_growth
from verified_dso.proving.theory.bounds.formulas import greater
from verified_dso.proving.theory.code.contracts import Code, natural
from verified_dso.proving.theory.mathematics.reals import (
    ONE,
    RATIONALS,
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
from verified_dso.proving.theory.names import m, n, p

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


def _larger(one: Number, other: Number, /) -> Number:
    return Number(greater(term_of(one), term_of(other)))


_, _radius, _next_target = evaluate(
    rates.recipe_round,
    2,
    *map(Number, (_target, _growth, _bar)),
    int=lambda whole: whole,
    max=_larger,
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

_rate, _count = variable("rate", REAL), natural(m)
_targets, _descends = recursion(
    "target", [_rate, _growth, n], _rate, lambda last: _next_target(target=last, bar=bar)
)


def target(rate: Term, growth: Term, from_end: Operand) -> tuple[Term, Fact]:
    """λ of the block that is so far from the last one, which has `rate`; and its definition."""
    values = {"rate": rate, "growth": growth, "n": from_end}
    return _targets(**values), _descends(**values)


_held = function("source_radii.target", REAL, _rate, _growth, m, n)
_length = function("source_radii.length", INT, _rate, _growth, m)
_radii = function("source_radii", REAL, _rate, _growth, m, p, says="what `source_radii` gives")


def _run_source_radii(_: object) -> Execution:
    def rounds(count: Term, /) -> Items:
        names = Input(names=lambda at: {"Real": _held(n=at)})
        return Items(natural(count), lambda at: at, "range", input=names)

    def one_round(*given: Number) -> Items:
        values = dict(zip(("target", "growth", "bar"), map(term_of, given), strict=True))
        return Items.of([Number(term(**values)) for term in (_radius, _next_target)])

    def bar_of(given: Number, /) -> Number:
        if given.term is not delta:
            raise Refused("`delta_bar` of another number than δ")
        return Number(bar)

    return Execution(
        "source_radii",
        "`source_radii`",
        [_rate, _growth, m],
        TRUE,
        lambda: run(rates.source_radii, *map(Number, (_rate, _growth, delta)), m),
        Items(_length, lambda at: Number(_radii(p=at)), "list"),
        stand_ins={
            range: rounds,
            max: _larger,
            rates.recipe_round: one_round,
            rates.delta_bar: bar_of,
        },
        constants=RATIONALS,
    )


_whole = Code(_run_source_radii)
_only_refuses = all_of(
    ~hazard.condition for hazard in _whole.execution.hazards if hazard.reason != RAISE_STATEMENT
)
_hands_on = _whole.meets(
    "recipe-loop",
    "each round of `source_radii` starts from the λ that the round before left",
    given=(delta < 1) & (n >= 0) & (n <= _count),
    claim=_held == _targets,
    by=_descends,
    about=[_held(n=0), _held(n=n - 1 + 1)],
    decreasing=[n],
    assuming=[{"n": n - 1}],
)
whole_recipe = _whole.meets(
    "recipe-radii",
    "unless it refuses them as too long, `source_radii` gives the ρ_j of m blocks in their order: "
    "the last is that of the rate asked for, and each earlier one that of the λ before",
    given=delta < 1,
    claim=(_only_refuses & (_length == _count))
    & implies(below(p, m), _radii == _radius(target=_targets(n=m - 1 - p), bar=bar)),
    by=_hands_on(n=m - 1 - p),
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
