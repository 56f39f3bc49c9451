"""Ages under a straight line in k: the one of `AgeLaw.linear_bound`, and the one of (C2)."""

from verified_dso.claims.age_law import AgeLaw
from verified_dso.proving.kernel.logic import Fact, lemma, stated
from verified_dso.proving.kernel.symbolic.values import (
    DataclassValue,
    Function,
    Maybe,
    Namespace,
    Refused,
)
from verified_dso.proving.kernel.terms import (
    BOOL,
    INT,
    REAL,
    Term,
    function,
    implies,
    ite,
    variable,
)
from verified_dso.proving.theory.ages import timing
from verified_dso.proving.theory.ages.spreading import AgeBounds
from verified_dso.proving.theory.ages.timing import hops, interval, length, oldest_date, reached, t
from verified_dso.proving.theory.bounds.formulas import greater
from verified_dso.proving.theory.mathematics.reals import (
    ZERO,
    Number,
    a,
    alike,
    cancels,
    counts,
    divides,
    evaluate,
    log,
    log_of_nth,
    logs,
    multiplied,
    nth,
    nth_order,
    raised,
    raises,
    real,
    real_order,
    term_of,
    unfolds,
)
from verified_dso.proving.theory.names import h, k, m, q

slope, offset = variable("slope", REAL), variable("offset", REAL)
_oldest = ite(reached, oldest_date, 0)
_sized = (hops >= 0) & (k >= 0)


def _under_line(age: Term) -> Term:
    return real(age) <= slope * real(k) + offset


_spans_under = (slope >= 0) & (offset >= 0) & _under_line(k - _oldest)
"""The line is above the time since the oldest date."""

_bounded = function("bounded-intervals", BOOL, says="the intervals have a greatest length")
_longest = function("longest", INT, says="`Intervals.longest`")
_s = function("spare-growth", REAL, says="the slope of a line above the intervals' lengths")
_b = function("intercept", REAL, says="`Intervals.intercept` of that slope")
_lengths = stated(
    "interval-lengths",
    "model",
    "no interval is longer than `Intervals.longest`, or else than s·t_q + `Intervals.intercept`(s)",
    implies(
        q >= 0,
        ite(
            _bounded,
            length(q) <= _longest,
            (_s > 0) & (_b >= 0) & (real(length(q)) <= _s * real(t(q)) + _b),
        ),
    ),
)


def _intercept(slope: Number, /) -> Number:
    if slope.term is not _s:
        raise Refused("the intercept at another slope")
    return Number(_b)


_any_intervals = Namespace.of(
    "the intervals", longest=Maybe(~_bounded, _longest), intercept=Function(_intercept)
)
_, law_slope, law_offset = evaluate(
    AgeLaw.linear_bound,
    2,
    DataclassValue.of(AgeLaw, intervals=_any_intervals, hops=hops, stale_start=timing.stale_start),
    stand_ins={AgeLaw._spare_growth: lambda law: Number(_s)},
    Rational=lambda whole: Number(term_of(whole)),
    max=greater,
)
_law = {"slope": law_slope, "offset": law_offset}
_most = greater(hops + 1, timing.warm_up)
_spanned = ite(interval < timing.warm_up, interval + 1, hops + 1)
_span = lemma(
    "span-of-intervals",
    "the oldest date is the start of one of the last max(hops + 1, warm-up) intervals",
    given=_sized,
    claim=((_oldest >= 0) & (_oldest <= k) & (k < t(interval + 1)) & (interval >= 0))
    & ite(hops == 0, _oldest == k, _oldest == t(interval + 1 - _spanned)),
    by=[timing.in_interval, timing.intervals(q=0), timing.in_order(m=interval - hops, q=interval)],
)

_bounded_span = lemma(
    "span-of-bounded",
    "m intervals, or fewer, take at most m times the longest length",
    given=_bounded & (m >= 0) & (m <= q) & (m <= h),
    claim=t(q) - t(q - m) <= h * _longest,
    by=[_lengths(q=q - m), _lengths(q=0), timing.intervals(q=0)],
    decreasing=[h],
    assuming=[{"m": m - 1, "h": h - 1}, {"h": h - 1}],
)
_worst = _most * _longest - 1
_flat_line = lemma(
    "flat-line",
    "under bounded intervals `AgeLaw.linear_bound` is flat, and above every age",
    given=_sized & (_bounded | (hops == 0)),
    claim=_spans_under(slope=0, offset=law_offset) & (law_slope == 0),
    by=[
        _span,
        _bounded_span(q=interval + 1, m=_spanned, h=_most),
        real_order(m=k - _oldest, k=_worst),
        [counts(-_worst), counts(0)],
    ],
)

_height, _ratio = _s * real(t(q)) + _b, 1 + _s
_next_height = lemma(
    "next-height",
    "s·t_q + b grows by at most the factor 1 + s from one interval to the next",
    given=~_bounded & (q >= 0),
    claim=(_s > 0) & (_b >= 0) & (_height >= 0) & (_height(q=q + 1) <= _ratio * _height),
    by=[
        _lengths,
        timing.intervals,
        timing.in_order(m=q),
        real_order(m=t(q), k=t(q + 1)),
        multiplied(_s, 0, real(t(q))),
        multiplied(_s, real(t(q + 1)), real(t(q)) + _height),
    ],
)
_first = _height(q=q - m)
_growing_span = lemma(
    "span-of-growing",
    "so over m intervals, or fewer, it grows by at most (1 + s)^m",
    given=~_bounded & (m >= 0) & (m <= q) & (m <= h),
    claim=_height <= nth(_ratio, h) * _first,
    by=[
        _next_height(q=q - m),
        unfolds(_ratio, h),
        nth_order(low=_ratio, high=_ratio, k=h - 1),
        multiplied(nth(_ratio, h - 1), _first(m=m - 1), _ratio * _first),
        multiplied(nth(_ratio, h - 1), 1, _ratio),
        [multiplied(_first, less, nth(_ratio, h)) for less in (1, nth(_ratio, h - 1))],
        multiplied(_first, _ratio * nth(_ratio, h - 1), nth(_ratio, h)),
    ],
    decreasing=[h],
    assuming=[{"m": m - 1, "h": h - 1}, {"h": h - 1}],
)
_inverse = raised(a, term_of(-h))
_inverts = lemma(
    "negative-power",
    "0 < a^(-h) ≤ 1 and a^(-h)·a^h = 1, where a ≥ 1",
    given=(a >= 1) & (h >= 0),
    claim=(_inverse > 0) & (_inverse <= 1) & (_inverse * nth(a, h) == 1),
    by=[
        counts(-h),
        real_order(m=h, k=h),
        raises(a, term_of(-h)),
        log_of_nth(a, h),
        [logs(1, a), logs(_inverse, 1), logs(_inverse, nth(a, h))],
        [logs(_inverse * nth(a, h), 1), logs(1, _inverse * nth(a, h))],
        alike(log(a), term_of(-h), -real(h)),
        multiplied(log(a), 0, real(h)),
    ],
)
_theta, _now, _then = (variable(name, REAL) for name in ("theta", "now", "then"))
_sloped = lemma(
    "sloped-line",
    "if s·now + b is at most 1/θ times s·then + b, then now - then ≤ (1 - θ)·(now + b/s)",
    given=((_s > 0) & (_theta > 0) & (_theta * a == 1) & (_s * offset == (1 - _theta) * _b))
    & (_s * _now + _b <= a * (_s * _then + _b)),
    claim=_now - _then <= (1 - _theta) * _now + offset,
    by=[
        multiplied(_theta, _s * _now + _b, a * (_s * _then + _b)),
        alike(_s * _then + _b, _theta * a, 1),
        cancels(_s, _now - _then, (1 - _theta) * _now + offset),
    ],
)
_shrink, _end = _inverse(a_=_ratio, h=_most), t(interval + 1)
_start = t(interval + 1 - _spanned)
_rising = {"slope": 1 - _shrink, "offset": (Number(1 - _shrink) * Number(_b) / Number(_s)).term}
_rising_line = lemma(
    "rising-line",
    "under growing intervals the line with the slope 1 - (1 + s)^(-spanned) is above every age",
    given=_sized & ~_bounded & (hops > 0),
    claim=_spans_under(**_rising),
    by=[
        _span,
        _lengths(q=0),
        _growing_span(q=interval + 1, m=_spanned, h=_most),
        _inverts(a_=_ratio, h=_most),
        [real_order(m=k, k=_end), real_order(m=_start)],
        multiplied(_s, real(k), real(_end)),
        multiplied(1 - _shrink, 0, _b),
        divides((1 - _shrink) * _b, _s),
        _sloped(
            theta=_shrink,
            a_=nth(_ratio, _most),
            now=real(k),
            then=real(_start),
            offset=_rising["offset"],
        ),
    ],
)
by_law = (slope == law_slope) & (offset == law_offset)
law_line = lemma(
    "linear-bound",
    "`AgeLaw.linear_bound` is a line above the time since the oldest date",
    given=_sized & by_law,
    claim=_spans_under,
    by=[_flat_line, _rising_line, [alike(real(k), slope, to) for to in (0, 1 - _shrink)]],
)
bounded = stated("bounded-intervals", "premise", "the intervals have a greatest length", _bounded)
flat = lemma(
    "no-slope",
    "under bounded intervals `AgeLaw.linear_bound` has the slope 0",
    claim=law_slope == 0,
    by=bounded,
)

delta = function("delta", REAL, says="the δ of (C2)")
_excess = function("excess", REAL, slope, says="how far 2·hops·g(k) can lie above slope·k")
_twice = 2 * hops * length(interval)
slow_growth = stated(
    "slow-growth",
    "premise",
    "for any rate only, (C2): limsup 2·hops·g(k)/k ≤ δ < 1; "
    "that is, for each s > δ some b has 2·hops·g(k) ≤ s·k + b at every step",
    (delta >= 0)
    & (delta < 1)
    & implies((slope > delta) & (k >= 0), _under_line(_twice)(offset=_excess)),
)
paper_offset = greater(_excess, ZERO) + real(t(hops))
paper_line = lemma(
    "line-under-c2",
    "under (C1) and (C2), every slope above δ has a line above the time since the oldest date",
    given=_sized & (slope > delta),
    claim=_spans_under(offset=paper_offset),
    by=[
        slow_growth,
        _span,
        timing.triggered_by,
        timing.paper_formula,
        timing.in_order(m=hops, q=hops),
        [real_order(m=k - _oldest, k=most) for most in (_twice, t(hops))],
        [real_order(m=at, k=at) for at in (k, t(hops))],
        multiplied(slope, 0, real(k)),
    ],
)


class AgeLine:
    """When a regular node's information left a source, where ω counts as date 0."""

    def __init__(self, spreading: AgeBounds) -> None:
        ages = spreading.ages
        self.date = ite(ages.omega, 0, k - ages.age)
        self.young = (slope >= 0) & (offset >= 0) & _under_line(k - self.date)
        self._regular = ages.exists & ages.regular & (k >= 0)
        self._dated = spreading.dated
        self._below = lemma(
            f"{ages.prefix}under-line",
            "a line above the time since the oldest date is above every regular node's age",
            given=self._regular & _spans_under,
            claim=self.young,
            by=[spreading.dated, ages.basics, real_order(m=k - self.date, k=k - _oldest)],
        )

    def under(self, line: Fact, slope: Term, offset: Term) -> list[Fact]:
        """`young` at these values, where `line` is `law_line` or `paper_line`."""
        return [self._dated, *(fact(slope=slope, offset=offset) for fact in (line, self._below))]
