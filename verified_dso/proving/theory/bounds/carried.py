"""`carried` bounds a number that grows by γ at each step, for as long as an age can be."""

from verified_dso.claims import error_bounds
from verified_dso.proving.kernel.logic import lemma, recursion
from verified_dso.proving.kernel.terms import (
    Term,
    implies,
)
from verified_dso.proving.theory.bounds.formulas import (
    Curve,
    ascends,
    greater,
    powers_for_code,
    run_formula,
    unknowns,
)
from verified_dso.proving.theory.mathematics.reals import (
    ONE,
    Number,
    a,
    alike,
    b,
    counts,
    divides,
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
    unfolds,
)
from verified_dso.proving.theory.names import d, k, m

_beta, _gamma, _slope, _offset = unknowns("A_factor A_rate slope offset")
_rate, _steady = unknowns("rate steady")
_source, _coupling = Curve.unknown("source"), Curve.unknown("coupling")
_carried = run_formula(
    error_bounds.carried,
    powers_for_code(_beta, _gamma),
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
_log_r, _log_ratio, _log_rate, _now, _age = unknowns("log_r log_ratio log_rate now age")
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
