"""Intervals of any lengths, and the bounds of `AgeLaw`, run on them as it stands."""

from collections.abc import Callable
from typing import Any

from verified_dso.claims.age_law import AgeLaw
from verified_dso.proving.kernel.logic import Fact, lemma, stated
from verified_dso.proving.kernel.symbolic.execution import Execution, run, run_method
from verified_dso.proving.kernel.symbolic.values import (
    DataclassValue,
    Function,
    Items,
    Maybe,
    Namespace,
    number,
)
from verified_dso.proving.kernel.terms import BOOL, INT, TRUE, Operand, Term, function, implies, ite
from verified_dso.proving.theory.names import d, h, k, m, q
from verified_dso.proving.worst import oldest_age

_t = function("t", INT, q, says="the first step of interval q")
interval = function("interval", INT, k, says="the q with t_q ≤ k < t_{q+1}")
T = function("T", INT, says="the length of a window")
hops = function("hops", INT, says="N - 1, or M under Algorithm 2")
stale_start = function("stale-start", BOOL, says="Case 1 may freeze an entry")
warm_up = ite(stale_start, 2 * hops, hops)


def t(index: Operand) -> Term:
    return _t(q=index)


def length(index: Term) -> Term:
    return t(index + 1) - t(index)


intervals = stated(
    "intervals",
    "model",
    "the intervals start at t_0 = 0, and none is empty",
    (t(0) == 0) & implies(q >= 0, t(q) < t(q + 1)),
)
in_interval = stated(
    "interval-of",
    "model",
    "each step lies in an interval",
    implies(k >= 0, (interval >= 0) & (t(interval) <= k) & (k < t(interval + 1))),
)
monotone_intervals = stated(
    "monotone-intervals",
    "premise",
    "(C1): no interval is shorter than the one before",
    implies(q >= 0, length(q) <= length(q + 1)),
)
windows = stated(
    "windows",
    "premise",
    "for the statements with T only: no interval is longer than T",
    implies(q >= 0, length(q) <= T),
)

in_order = lemma(
    "boundaries-ascend",
    "t_m ≤ t_q where m ≤ q",
    given=(m >= 0) & (m <= q),
    claim=(t(m) >= 0) & (t(m) <= t(q)),
    by=[intervals(q=q - 1)],
    decreasing=[q],
    assuming=[{"q": q - 1}, {"q": q - 1, "m": m - 1}],
)
_longest_last = lemma(
    "last-is-longest",
    "under (C1), an interval is as long as any before it",
    given=(m >= 0) & (m <= q),
    claim=length(m) <= length(q),
    by=monotone_intervals(q=q - 1),
    decreasing=[q],
    assuming=[{"q": q - 1}],
)
monotone_span = lemma(
    "span-under-c1",
    "under (C1), the last m intervals take at most m times as long as the last one",
    given=(m >= 0) & (m <= q + 1),
    claim=t(q + 1) - t(q + 1 - m) <= m * length(q),
    by=_longest_last(m=q + 1 - m),
    decreasing=[m],
    assuming=[{"m": m - 1}],
)
window_span = lemma(
    "span-of-windows",
    "m windows take at most mT steps",
    given=(m >= 0) & (m <= q),
    claim=t(q) - t(q - m) <= m * T,
    by=windows(q=q - m),
    decreasing=[m],
    assuming=[{"m": m - 1}],
)


_any_intervals = Namespace.of(
    "the intervals",
    boundary=Function(lambda index, /: t(number(index))),
    index=Function(lambda step, /: interval(k=number(step))),
    length_at=Function(lambda step, /: length(interval(k=number(step)))),
)
law = DataclassValue.of(AgeLaw, intervals=_any_intervals, hops=hops, stale_start=stale_start)


_FORMULAS = AgeLaw.paper_bound, AgeLaw.tight_bound, AgeLaw.tight_deadline, oldest_age


def of_law(name: str, parameters: list[Term], compute: Callable[[], Any], result: Any) -> Execution:
    says = f"`{name}`, as `run` and `audit` compute it"
    return Execution(name, says, parameters, TRUE, compute, result, recorded=_FORMULAS)


def _formula(name: str, parameter: Term, compute: Callable[[], Any]) -> tuple[Term, Term, Fact]:
    """Whether the function gives a number, that number, and the code's word for both."""
    says = f"`{name}`, as `run` and `audit` compute it"
    none = function(f"{name}.none", BOOL, parameter, says=f"`{name}` gives no number")
    value = function(name, INT, parameter, says=says)
    execution = of_law(name, [parameter], compute, Maybe(none, value))
    return ~none, value, execution.if_it_returns()


has_paper_bound, paper_bound, of_paper_bound = _formula(
    "paper_bound", k, lambda: run_method(law, "paper_bound", k)
)
has_tight_bound, tight_bound, of_tight_bound = _formula(
    "tight_bound", k, lambda: run_method(law, "tight_bound", k)
)
_, deadline, of_deadline = _formula(
    "tight_deadline", d, lambda: run_method(law, "tight_deadline", Items.of([d], "list"))
)
"""From when all information dates from d or later."""
_, worst_age, of_worst_age = _formula(
    "oldest_age", h, lambda: run(oldest_age, hops, h, stale_start)
)

oldest_date = ite(hops == 0, k, ite(interval < warm_up, 0, t(interval - hops)))
"""At step k no information is older than this, once it has reached all nodes."""
reached = (k >= 0) & (interval >= hops)
_sized = (hops >= 0) & (k >= 0)

triggered_by = lemma(
    "reached-by",
    "the bounds begin at t_hops",
    given=_sized,
    claim=(interval >= hops) == (k >= t(hops)),
    by=[in_interval, in_order(m=hops, q=interval), in_order(m=interval + 1, q=hops)],
)
tight_formula = lemma(
    "tight-formula",
    "`AgeLaw.tight_bound` is the time since the oldest date",
    given=_sized,
    claim=(has_tight_bound == reached) & implies(reached, tight_bound == k - oldest_date),
    by=of_tight_bound,
)
_multiples = lemma(
    "multiples",
    "more of a length is no less",
    given=(m <= h) & (d >= 0),
    claim=m * d <= h * d,
)
_spans = [
    [monotone_span(q=interval, m=spanned), _multiples(m=spanned, h=2 * hops, d=length(interval))]
    for spanned in (hops + 1, interval + 1)
]
_within_paper = lemma(
    "oldest-within-paper",
    "under (C1), the time since the oldest date is at most 2·hops·g(k)",
    given=_sized & reached,
    claim=k - oldest_date <= 2 * hops * length(interval),
    by=[in_interval, intervals(q=interval), _spans],
)
paper_formula = lemma(
    "paper-formula",
    "`AgeLaw.paper_bound` lies between the time since the oldest date and 2·hops·g(k)",
    given=_sized,
    claim=(has_paper_bound == reached)
    & implies(
        reached, (k - oldest_date <= paper_bound) & (paper_bound <= 2 * hops * length(interval))
    ),
    by=[of_paper_bound, triggered_by, _within_paper],
)
window_formula = lemma(
    "window-formula",
    "in windows of T, the oldest date is at most (hops + 1)T - 1 steps ago, "
    "or 2·hops·T - 1 after a stale start",
    given=_sized & (hops > 0),
    claim=(k - ite(reached, oldest_date, 0) <= worst_age(h=T)) & (worst_age(h=T) < 2 * hops * T),
    by=[
        of_worst_age(h=T),
        in_interval,
        intervals(q=interval),
        windows(q=interval),
        [window_span(q=interval + 1, m=spanned) for spanned in (hops + 1, interval + 1)],
    ],
)

_first_after = interval(k=d - 1) + 1
_around_date = [in_interval(k=d - 1), of_deadline]
_last_needed = ite(_first_after + hops < warm_up, warm_up, _first_after + hops)
past_deadline = lemma(
    "past-deadline",
    "from `AgeLaw.tight_deadline` of d on, the oldest date is d or later",
    given=(hops >= 0) & (d >= 1) & (k >= deadline),
    claim=reached & (oldest_date >= d) & (deadline >= d),
    by=[
        _around_date,
        in_interval,
        in_order(m=_first_after, q=_last_needed),
        in_order(m=interval + 1, q=_last_needed),
        in_order(m=_first_after, q=interval - hops),
    ],
)
before_any_later = lemma(
    "deadline-is-least",
    "the deadline of d has come by any step whose oldest date is d or later",
    given=(hops >= 0) & (d >= 1) & reached & (oldest_date >= d),
    claim=deadline <= k,
    by=[
        _around_date,
        in_interval,
        in_order(m=_last_needed, q=interval),
        in_order(m=interval - hops, q=_first_after - 1),
    ],
)
paper_deadline = lemma(
    "paper-deadline",
    "under (C1), the deadline of d has come by any k ≥ t_hops with k - 2·hops·g(k) ≥ d",
    given=_sized & (d >= 1) & (k >= t(hops)) & (k - 2 * hops * length(interval) >= d),
    claim=deadline <= k,
    by=[triggered_by, _within_paper, before_any_later],
)
_late = d + 2 * hops * T
window_deadline = lemma(
    "window-deadline",
    "in windows of T, the deadline of d is at most d + 2·hops·T",
    given=(hops >= 0) & (d >= 1),
    claim=deadline <= _late,
    by=[
        before_any_later(k=_late),
        window_formula(k=_late),
        in_interval(k=_late),
        intervals(q=0),
        windows(q=0),
    ],
)
