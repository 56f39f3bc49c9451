"""Algorithm 1's errors: zero by a deadline with deadbeat gains, and within an envelope."""

from verified_dso.proving.kernel.logic import Fact, choose, lemma, recursion, stated
from verified_dso.proving.kernel.symbolic.vectors import MATRIX, VECTOR, times
from verified_dso.proving.kernel.terms import INT, REAL, Term, below, function, implies, ite, lift
from verified_dso.proving.theory import algebra, timing
from verified_dso.proving.theory import freshness_code as code
from verified_dso.proving.theory.algebra import decay, envelope, gamma, linear, power, rho, scaled
from verified_dso.proving.theory.freshness_ages import (
    adopted,
    adopts,
    ages,
    basics,
    hops_are,
    spreading,
)
from verified_dso.proving.theory.freshness_code import (
    A,
    C,
    Row,
    blocks,
    estimate,
    gain,
    has_source,
    in_run,
    is_source,
    substates,
)
from verified_dso.proving.theory.names import N, d, i, j, k, m, n, node, u, v
from verified_dso.proving.theory.timing import T, hops, t

_state = function("z", VECTOR, k, j)
_error = estimate - _state
_sums = {row.name: row.summed("true-coupling", _state, k) for row in (A, C)}
_true = {row.name: _sums[row.name][0](n=row.terms) for row in (A, C)}
_plant = stated(
    "no-disturbance",
    "premise",
    "the plant follows z[k+1] = Az[k], and each source measures Cz[k]",
    implies(
        (k >= 0) & below(j, blocks),
        (_state(k=k + 1) == times(A.diagonal, _state) + _true["A"])
        & implies(is_source, code.measurement == times(C.diagonal, _state) + _true["C"]),
    ),
)
_F = function("F", MATRIX, j)
_closed_loop = stated(
    "F",
    "model",
    "F is A - LC, or A where there is no source",
    times(_F, v)
    == times(A.diagonal, v) - ite(has_source, times(gain, times(C.diagonal, v)), lift(0, VECTOR)),
)
_missed = {row.name: row.coupling - _true[row.name] for row in (A, C)}
"""What the errors in the earlier blocks add."""
_source_drive = _missed["A"] - times(gain, _missed["C"])

_source_error = lemma(
    "source-error",
    "at the source, e[k+1] = F e[k] plus what the errors in the earlier blocks add",
    given=in_run & is_source,
    claim=_error(k=k + 1) == times(_F, _error) + _source_drive,
    by=[
        _plant,
        code.sources,
        code.source_steps,
        _closed_loop(v=_error),
        [linear(row.diagonal, estimate, _state) for row in (A, C)],
        linear(gain, -_missed["C"], times(C.diagonal, _error)),
        linear(gain, 0, _missed["C"]),
    ],
)
_follower_error = lemma(
    "follower-error",
    "at a follower, e[k+1] is A times the adopted error, plus what the earlier blocks add",
    given=code.follows,
    claim=_error(k=k + 1) == times(A.diagonal, _error(i=adopted)) + _missed["A"],
    by=[_plant, adopts, linear(A.diagonal, estimate(i=adopted), _state)],
)
_open_loop = lemma(
    "open-loop",
    "in a block without a source, a node adopts only itself",
    given=in_run & ~has_source,
    claim=~is_source & (adopted == i),
    by=[code.sources, adopts, basics(i=adopted)],
)

_unsettled, _culprit, _any_culprit = choose(
    "unsettled", (k >= d) & node(i) & below(m, j) & (_error(j=m) != 0), k, i, m
)
"""From step d on, some node has an error in a block before j."""
_earlier_settled = in_run & (d >= 0) & ~_unsettled


def _coupling_is_exact(row: Row) -> list[Fact]:
    true, unfold = _sums[row.name]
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
_settling = function("settling", INT, j)
_deadbeat = stated(
    "deadbeat",
    "premise",
    "each block's F is nilpotent: its powers from n_j ≥ 1 on are zero",
    (_settling >= 1) & implies(below(j, blocks) & (m >= _settling), power(_F, m, v) == 0),
)
_driven_by_F = lemma(
    "source-rolls-out",
    "once the earlier blocks are exact at d, the source's error is F^(k-d) e[d]",
    given=_earlier_settled & (k >= d) & (is_source | ~has_source),
    claim=_error == power(_F, k - d, _error(k=d)),
    by=[
        _exact_coupling,
        [fact(k=k - 1) for fact in (_source_error, _follower_error, _open_loop)],
        _closed_loop(v=_error(k=k - 1)),
        algebra.powers(M=_F, v=_error(k=d), m=k - d),
        linear(gain, 0, 0),
    ],
    decreasing=[k],
    assuming=[{"k": k - 1}],
)
_source_settles = [_driven_by_F, _deadbeat(m=k - d, v=_error(k=d))]
_fresh_is_exact = lemma(
    "fresh-is-exact",
    "information that left the source after it settled is exact",
    given=_earlier_settled & ages.fresh(d=d + _settling),
    claim=_error == 0,
    by=[
        _source_settles,
        _exact_coupling,
        basics,
        basics(k=k - 1, i=adopted(k=k - 1)),
        adopts(k=k - 1),
        _follower_error(k=k - 1),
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
    claim=_error == 0,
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
_before = {"j": j - 1, "d": _due(j=j - 1)}
_date = (d + _settling)(**_before)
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
        _any_culprit(k=_at, i=_holder, m=_block, **_before),
        _block_settles(k=_at, i=_holder, **_before),
    ],
    decreasing=[j],
    assuming=[{"j": j - 1}],
)
_deadline = _due(j=blocks)
_anywhere = node(i) & below(j, blocks)
deadbeat_any_intervals = lemma(
    "exact-by-deadline",
    "with deadbeat gains and any intervals, every error is zero from `AgeLaw.tight_deadline` on",
    given=_anywhere & (k >= _deadline),
    claim=_error == 0,
    by=[_all_settle(j=blocks), _any_culprit(j=blocks, d=_deadline, m=j)],
)

_tau = function("tau", INT, j)
_late_enough = (k >= t(hops)) & (k - 2 * hops * timing.length(timing.interval) >= _tau + _settling)
_paper_deadlines = stated(
    "paper-deadlines",
    "premise",
    "for Proposition 1 only: the τ̄_j of `eqn:taubar_j` exist, as they do under (C2)",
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
    claim=_error == 0,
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
    claim=_error == 0,
    by=[
        deadbeat_any_intervals,
        _by_windows(j=blocks),
        hops_are,
        code.sources,
        timing.intervals(q=0),
        timing.windows(q=0),
    ],
)

_norm = function("norm", REAL, j, v)
_source_rate, _plant_rate = function("norm-of-F", REAL, j), function("norm-of-A", REAL, j)


def _size(vector: Term) -> Term:
    return _norm(v=vector)


def _stretches(matrix: Term, rate: Term) -> Term:
    return (rate >= 0) & (_size(times(matrix, u) + v) <= rate * _size(u) + _size(v))


_norms = stated(
    "norms",
    "premise",
    "in some norm, ‖F‖ ≤ ρ and ‖A_jj‖ ≤ γ",
    _stretches(_F, _source_rate)
    & _stretches(A.diagonal, _plant_rate)
    & (_source_rate <= rho)
    & (_plant_rate <= gamma),
)
_small_drive = (_size(_source_drive) <= (rho - _source_rate) * decay) & (
    _size(_missed["A"]) <= (gamma - _plant_rate) * decay
)
_loud, _, _any_loud = choose(
    "loud", (k >= 0) & node(i) & ~(_small_drive & (_size(_error(k=0)) <= algebra.alpha)), k, i
)
"""An initial error is above α, or the earlier blocks add more than the slack in the rates."""
_quiet = in_run & has_source & ~_loud
_previous = _error(k=k - 1)
_source_decays = lemma(
    "source-decays",
    "if what the earlier blocks add shrinks at the rate ρ, the source's error is within α·ρ^k",
    given=_quiet & is_source,
    claim=_size(_error) <= decay,
    by=[
        _any_loud,
        _any_loud(k=k - 1),
        _source_error(k=k - 1),
        _norms(u=_previous, v=_source_drive(k=k - 1)),
        algebra.decays,
        scaled(factor=_source_rate, low=_size(_previous), high=decay(k=k - 1)),
    ],
    decreasing=[k],
    assuming=[{"k": k - 1}],
)
_taken = _error(i=adopted)(k=k - 1)
_carried = lemma(
    "error-within-envelope",
    "then an error of date d or later is within α·ρ^d·γ^(k-d), where ω counts as date 0",
    given=_quiet & (d >= 0) & ((d == 0) | ages.fresh),
    claim=_size(_error) <= envelope,
    by=[
        _any_loud,
        _any_loud(k=k - 1),
        _source_decays,
        basics,
        adopts(k=k - 1),
        _follower_error(k=k - 1),
        _norms(u=_taken, v=_missed["A"](k=k - 1)),
        algebra.decays(k=0),
        algebra.grows,
        algebra.decay_within,
        algebra.decay_within(k=k - 1),
        scaled(factor=_plant_rate, low=_size(_taken), high=envelope(k=k - 1)),
        scaled(factor=gamma - _plant_rate, low=decay(k=k - 1), high=envelope(k=k - 1)),
    ],
    decreasing=[k],
    assuming=[{"k": k - 1, "i": adopted(k=k - 1)}],
)
exponential = lemma(
    "block-envelope",
    "then from t_{N-1} on, every error in the block is within the envelope of the oldest date",
    given=_quiet & timing.reached,
    claim=_size(_error) <= envelope(d=timing.oldest_date),
    by=[
        _carried(d=timing.oldest_date),
        spreading.dated,
        timing.in_order(m=timing.interval - hops, q=timing.interval),
    ],
)
