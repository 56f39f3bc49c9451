"""Algorithm 2's errors under any f liars: within an envelope, or zero with deadbeat gains."""

from verified_dso.proving.kernel.logic import lemma, stated
from verified_dso.proving.kernel.terms import (
    INT,
    REAL,
    function,
    implies,
    lift,
)
from verified_dso.proving.theory.ages import timing
from verified_dso.proving.theory.ages.timing import T, hops
from verified_dso.proving.theory.mathematics import algebra
from verified_dso.proving.theory.mathematics.algebra import decay, envelope, power
from verified_dso.proving.theory.names import d, k, m, v
from verified_dso.proving.theory.resilient import code
from verified_dso.proving.theory.resilient.ages import spreading
from verified_dso.proving.theory.resilient.code import estimate, regular
from verified_dso.proving.theory.resilient.plant import (
    F,
    coordinates,
    errors_within,
    local_error,
    nothing,
    reports_part,
    rolled_out,
    rolls_out,
    sensing,
    state,
    undisturbed,
    widens,
    within,
)

_zero = lift(0, REAL)

_fast = stated(
    "fast-gains",
    "premise",
    "for the envelope only: at each regular source, F^k e[0] is within α·ρ^k",
    implies(sensing, within(rolled_out, decay)),
)
_source_within = lemma(
    "source-within-envelope",
    "a regular source's error is within the envelope of any earlier date",
    given=sensing & (d >= 0),
    claim=within(estimate - state, envelope),
    by=[
        rolls_out,
        _fast,
        algebra.decay_within,
        widens(v=estimate - state, low=decay, high=envelope),
    ],
)
_enveloped = errors_within(
    "within-envelope",
    "within α·ρ^d·γ^(k-d) of the state",
    envelope,
    d >= 0,
    _zero,
    [_source_within, undisturbed, nothing],
    [algebra.grows],
)
_oldest = 2 * hops * T
exponential = lemma(
    "resilient-envelope",
    "Theorem 2: in windows of T, from k = 2MT on every regular error is within "
    "α·γ^(2MT)·ρ^(k-2MT), which shrinks by the factor ρ at each step",
    given=regular & (k >= _oldest),
    claim=within(estimate - state, envelope(d=k - _oldest))
    & (envelope(d=k + 1 - _oldest, k=k + 1) == algebra.rho * envelope(d=k - _oldest)),
    by=[
        _enveloped(d=k - _oldest),
        algebra.envelope_shrinks(d=k - _oldest),
        spreading.dated,
        spreading.dated(k=0),
        timing.window_formula,
        timing.in_interval,
        timing.intervals(q=0),
        timing.windows(q=0),
    ],
)

_settling = function("settling", INT, says="n: the steps that a source needs")
_deadbeat = stated(
    "deadbeat",
    "premise",
    "for zero error only: at each regular source, the powers of F from n ≥ 1 on are zero",
    (_settling >= 1) & implies(regular & code.is_source & (m >= _settling), power(F, m, v) == 0),
)
_source_exact = lemma(
    "source-exact",
    "with deadbeat gains a regular source is exact from step n on",
    given=sensing & (k >= _settling),
    claim=within(estimate - state, _zero),
    by=[
        rolls_out,
        _deadbeat(m=k, v=local_error(k=0)),
        nothing,
        reports_part,
    ],
)
_exact = errors_within(
    "exact",
    "exact, if d ≥ n",
    _zero,
    d >= _settling,
    _zero,
    [_source_exact, _deadbeat, undisturbed, nothing],
)
deadbeat_any_intervals = lemma(
    "resilient-exact-by-deadline",
    "with deadbeat gains and any intervals, every regular error is zero "
    "from `AgeLaw.tight_deadline` on",
    given=regular & (k >= timing.deadline(d=_settling)),
    claim=estimate == state,
    by=[
        _exact(d=_settling),
        _deadbeat,
        coordinates(v=estimate - state),
        spreading.dated,
        spreading.dated(k=0),
        timing.past_deadline(d=_settling),
    ],
)
remark = lemma(
    "resilient-exact-in-windows",
    "Remark 7: in windows of T, that is from 2MT + n on, where n = 1 for one state",
    given=regular & (k >= _oldest + _settling),
    claim=estimate == state,
    by=[
        deadbeat_any_intervals,
        _deadbeat,
        spreading.dated(k=0),
        timing.window_deadline(d=_settling),
    ],
)
