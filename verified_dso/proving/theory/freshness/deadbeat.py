"""Algorithm 1's errors: zero by a deadline, with deadbeat gains."""

from verified_dso.proving.kernel.logic import Fact, choose, lemma, recursion, stated
from verified_dso.proving.kernel.symbolic.execution import Execution, run_method
from verified_dso.proving.kernel.symbolic.values import Input, Items
from verified_dso.proving.kernel.terms import INT, below, function, implies, ite, lift
from verified_dso.proving.theory.ages import timing
from verified_dso.proving.theory.ages.timing import T, hops, t
from verified_dso.proving.theory.code.contracts import Code, natural
from verified_dso.proving.theory.freshness import code
from verified_dso.proving.theory.freshness.ages import (
    adopted,
    adopts,
    ages,
    basics,
    hops_are,
    spreading,
)
from verified_dso.proving.theory.freshness.code import (
    A,
    C,
    RowTerms,
    blocks,
    gain,
    has_source,
    in_run,
    is_source,
    substates,
)
from verified_dso.proving.theory.freshness.plant import (
    F,
    error,
    follower_error,
    source_error,
    true_sums,
    undisturbed,
)
from verified_dso.proving.theory.mathematics import algebra
from verified_dso.proving.theory.mathematics.algebra import linear, power
from verified_dso.proving.theory.names import At, N, d, i, j, k, m, n, node, v

_unsettled, _culprit, _any_culprit = choose(
    "unsettled", (k >= d) & node(i) & below(m, j) & (error(j=m) != 0), k, i, m
)
"""From step d on, some node has an error in a block before j."""
_earlier_settled = in_run & (d >= 0) & ~_unsettled


def _coupling_is_exact(row: RowTerms) -> list[Fact]:
    true, unfold = true_sums[row.name]
    exact = lemma(
        f"coupling-of-{row.name}-exact",
        f"once the earlier blocks are exact, so are the coupling terms of {row.name}",
        given=_earlier_settled & (k >= d) & (n <= row.terms),
        claim=row.partial == true,
        by=[row.unfold, unfold, row.triangular(n=n - 1), _any_culprit(m=row.column(n=n - 1))],
        decreasing=[n],
        assuming=[{"n": n - 1}],
    )
    return [exact(n=row.terms, k=k - 1)]


_exact_coupling = [_coupling_is_exact(row) for row in (A, C)]
_settling = function("settling", INT, j, says="n_j: the steps that block j's source needs")
_deadbeat = stated(
    "deadbeat",
    "premise",
    "each block's F is nilpotent: its powers from n_j ≥ 1 on are zero",
    (_settling >= 1) & implies(below(j, blocks) & (m >= _settling), power(F, m, v) == 0),
)
_driven_by_F = lemma(
    "source-rolls-out",
    "once the earlier blocks are exact at d, the source's error is F^(k-d) e[d]",
    given=_earlier_settled & (k >= d) & (is_source | ~has_source),
    claim=error == power(F, k - d, error(k=d)),
    by=[
        _exact_coupling,
        [fact(k=k - 1) for fact in (source_error, undisturbed)],
        algebra.powers(M=F, v=error(k=d), m=k - d),
        linear(gain, 0, 0),
    ],
    decreasing=[k],
    assuming=[{"k": k - 1}],
)
_source_settles = [_driven_by_F, _deadbeat(m=k - d, v=error(k=d))]
_fresh_is_exact = lemma(
    "fresh-is-exact",
    "information that left the source after it settled is exact",
    given=_earlier_settled & ages.fresh(d=d + _settling),
    claim=error == 0,
    by=[
        _source_settles,
        _exact_coupling,
        basics,
        basics(k=k - 1, i=adopted(k=k - 1)),
        adopts(k=k - 1),
        [fact(k=k - 1) for fact in (follower_error, undisturbed)],
        linear(A.diagonal, 0, 0),
    ],
    decreasing=[k],
    assuming=[{"k": k - 1, "i": adopted(k=k - 1)}],
)
_next_due = ite(has_source, timing.deadline(d=d + _settling), d + _settling)
_block_settles = lemma(
    "block-settles",
    "if the earlier blocks are exact from d, block j is exact from the deadline of d + n_j",
    given=node(i) & below(j, blocks) & (d >= 0) & ~_unsettled & (k >= _next_due),
    claim=error == 0,
    by=[
        _source_settles,
        _fresh_is_exact,
        spreading.dated,
        hops_are,
        timing.past_deadline(d=d + _settling),
    ],
)

_due, _next = recursion("due", [j], lift(0, INT), lambda before: _next_due(j=j - 1, d=before))
"""`AgeLaw.tight_deadline` of the first j blocks."""
_for_the_block_before = At(j=j - 1, d=_due(j=j - 1))
_date = _for_the_block_before(d + _settling)
_due_ascends = lemma(
    "deadlines-ascend",
    "the deadlines of the blocks never decrease",
    given=(j >= 0) & (N >= 1),
    claim=(_due >= 0) & implies(j > 0, (_due >= _due(j=j - 1)) & (_date >= 1)),
    by=[_next, hops_are, _deadbeat(j=j - 1), timing.past_deadline(d=_date, k=_due)],
    decreasing=[j],
    assuming=[{"j": j - 1}],
)
_at, _holder, _block = (witness(d=_due) for witness in _culprit)
_all_settle = lemma(
    "blocks-settle",
    "from the deadline of the first j blocks on, every node is exact in them",
    given=(j >= 0) & (j <= blocks),
    claim=~_unsettled(d=_due),
    by=[
        _next,
        _due_ascends,
        _due_ascends(j=j - 1),
        _for_the_block_before(_any_culprit, k=_at, i=_holder, m=_block),
        _for_the_block_before(_block_settles, k=_at, i=_holder),
    ],
    decreasing=[j],
    assuming=[{"j": j - 1}],
)
_so_far = function("deadline-so-far", INT, n)
_whole = function("deadline-of-substates", INT, says="`tight_deadline` of all the sub-states")


def _run_whole_deadline(_: object) -> Execution:
    names = Input(names=lambda at: {"Int": _so_far(n=at)})
    each = Items(natural(substates), lambda at: _settling(j=at), "list", input=names)
    return timing.of_law(
        "whole_deadline", [], lambda: run_method(timing.law, "tight_deadline", each), _whole
    )


_loop = Code(_run_whole_deadline)
_rounds_add_up = _loop.meets(
    "deadline-loop",
    "each round of `AgeLaw.tight_deadline` starts from the deadline that the round before left",
    given=(n >= 0) & (n <= substates),
    claim=_so_far == _due(j=n),
    by=[_next(j=n), timing.of_deadline(d=_date(j=n))],
    about=[_so_far(n=0), _so_far(n=n - 1 + 1)],
    decreasing=[n],
    assuming=[{"n": n - 1}],
)
whole_deadline = _loop.meets(
    "whole-deadline",
    "on all the sub-states, `AgeLaw.tight_deadline` gives the deadline that is proved",
    given=substates >= 0,
    claim=_loop.execution.returns & (_whole == _due(j=substates)),
    by=_rounds_add_up(n=substates),
)
_deadline = _due(j=blocks)
_anywhere = node(i) & below(j, blocks)
deadbeat_any_intervals = lemma(
    "exact-by-deadline",
    "with deadbeat gains and any intervals, every error is zero from `AgeLaw.tight_deadline` on",
    given=_anywhere & (k >= _deadline),
    claim=error == 0,
    by=[_all_settle(j=blocks), _any_culprit(j=blocks, d=_deadline, m=j)],
)

_tau = function("tau", INT, j, says="the paper's τ̄_j")
_late_enough = (k >= t(hops)) & (k - 2 * hops * timing.length(timing.interval) >= _tau + _settling)
_paper_deadlines = stated(
    "paper-deadlines",
    "premise",
    "for Proposition 1 only: the τ̄_j of its proof exist, as they do under (C2)",
    (_tau(j=0) == 0)
    & (_tau >= 0)
    & implies(has_source, _late_enough(k=_tau(j=j + 1)))
    & implies(j == substates, _tau(j=j + 1) == _tau + _settling),
)
_by_paper = lemma(
    "within-paper-deadline",
    "under (C1), our deadline is no later than the paper's τ̄_j",
    given=(j >= 0) & (j <= blocks) & (N >= 1),
    claim=_due <= _tau,
    by=[
        _next,
        _due_ascends,
        hops_are,
        code.sources,
        _paper_deadlines,
        _paper_deadlines(j=j - 1),
        timing.paper_deadline(d=_date, k=_tau),
    ],
    decreasing=[j],
    assuming=[{"j": j - 1}],
)
proposition = lemma(
    "proposition",
    "Proposition 1: every error is zero from the paper's last τ̄ on",
    given=_anywhere & (k >= _tau(j=blocks)),
    claim=error == 0,
    by=[deadbeat_any_intervals, _by_paper(j=blocks)],
)

_order, _orders = recursion("order", [j], lift(0, INT), lambda before: before + _settling(j=j - 1))
"""n_1 + ... + n_j."""
_delay = 2 * hops * T
_by_windows = lemma(
    "within-corollary",
    "in windows of T, each sub-state adds at most n_j + 2(N-1)T to the deadline",
    given=(j >= 0) & (j <= blocks) & (N >= 1),
    claim=_due <= _order + ite(j <= substates, j * _delay, substates * _delay),
    by=[_next, _orders, _due_ascends, hops_are, code.sources, timing.window_deadline(d=_date)],
    decreasing=[j],
    assuming=[{"j": j - 1}],
)
corollary = lemma(
    "corollary",
    "Corollary 1: in windows of T, every error is zero from n + 2N(N-1)T on, with n = Σ n_j",
    given=_anywhere & (substates <= N) & (k >= _order(j=blocks) + 2 * N * (N - 1) * T),
    claim=error == 0,
    by=[
        deadbeat_any_intervals,
        _by_windows(j=blocks),
        hops_are,
        code.sources,
        timing.intervals(q=0),
        timing.windows(q=0),
    ],
)
