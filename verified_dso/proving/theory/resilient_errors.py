"""Algorithm 2's errors under any f liars: within an envelope, or zero with deadbeat gains."""

from verified_dso.proving.kernel.logic import Fact, choose, lemma, stated
from verified_dso.proving.kernel.symbolic.vectors import (
    MATRIX,
    VECTOR,
    coordinate,
    dimension,
    times,
)
from verified_dso.proving.kernel.terms import (
    INT,
    REAL,
    Operand,
    Term,
    below,
    function,
    implies,
    lift,
)
from verified_dso.proving.theory import algebra, hull, timing
from verified_dso.proving.theory import resilient_code as code
from verified_dso.proving.theory import resilient_contracts as step
from verified_dso.proving.theory.algebra import decay, envelope, gamma, linear, power
from verified_dso.proving.theory.names import c, d, high, i, k, m, u, v
from verified_dso.proving.theory.resilient_ages import ages, basics, spreading
from verified_dso.proving.theory.resilient_code import A, estimate, local, own_A, own_C, regular
from verified_dso.proving.theory.timing import T, hops

_state, _seen = function("z", VECTOR, k), function("seen", VECTOR, k, i)
"""The block, and all that a source observes alone."""
_part, _F = function("part", MATRIX, i), function("F", MATRIX, i)
_sensing = (k >= 0) & regular & code.is_source
_plant = stated(
    "no-disturbance",
    "premise",
    "the plant follows z[k+1] = Az[k], and each source measures Cz[k]",
    implies(k >= 0, _state(k=k + 1) == times(A, _state))
    & implies(
        _sensing,
        (_seen(k=k + 1) == times(own_A, _seen)) & (code.measurement == times(own_C, _seen)),
    ),
)
_views = stated(
    "views",
    "model",
    "a source reports the block as a part of all that it observes alone; for one state, the whole",
    implies(_sensing, (estimate == times(_part, local)) & (_state == times(_part, _seen))),
)
_closed_loop = stated(
    "F",
    "model",
    "F is A - LC",
    times(_F, v) == times(own_A, v) - times(code.gain, times(own_C, v)),
)
_local_error = local - _seen
_rolls_out = lemma(
    "resilient-source-rolls-out",
    "a regular source's own error is F^k e[0]",
    given=_sensing,
    claim=_local_error == power(_F, k, _local_error(k=0)),
    by=[
        algebra.powers(M=_F, v=_local_error(k=0), m=k),
        [
            fact(k=k - 1)
            for fact in (
                _plant,
                step.source_steps,
                _closed_loop(v=_local_error),
                *linear(own_A, local, _seen),
                *linear(own_C, local, _seen),
                *linear(code.gain, 0, times(own_C, _local_error)),
            )
        ],
    ],
    decreasing=[k],
    assuming=[{"k": k - 1}],
)
_source_error = [_rolls_out, _views, *linear(_part, local, _seen)]

_exceeds, (_where,), _any_excess = choose(
    "exceeds", below(c, dimension) & ((coordinate(v) > high) | (coordinate(v) < -high)), c
)
_coordinates = stated(
    "coordinates",
    "model",
    "coordinates are linear, and a vector is zero if all its coordinates are",
    (coordinate(u - v) == coordinate(u) - coordinate(v)) & (_exceeds(high=0) | (v == 0)),
)


def _within(vector: Operand, bound: Operand) -> Term:
    """In the ∞-norm."""
    return ~_exceeds(v=vector, high=bound)


_stretch = stated(
    "gamma",
    "model",
    "γ is at least the ∞-norm of the block A; for one state, |a|",
    implies(_within(v, high), _within(times(A, v), gamma * high)),
)


def _errors_within(name: str, says: str, bound: Term, given: Term, by: list[Fact]) -> Fact:
    """`by` shows that from d on the sources are within `bound`, and that it grows by γ."""
    before, point = {"k": k - 1}, hull.origin
    error, last_bound = point - _state(**before), bound(**before)
    side = _where(v=error, high=last_bound)
    corners = [corner(v=point, c=side, **before) for corner in (hull.low_corner, hull.high_corner)]
    carried = lemma(
        f"carried-{name}",
        f"all that is carried over is {says}",
        given=given & hull.carried,
        claim=_within(v - _state, bound),
        by=[
            hull.carries,
            hull.any_side(v=point, c=side, **before),
            [_coordinates(u=at, v=_state(**before), c=side) for at in (point, *corners)],
            [_any_excess(v=at - _state(**before), high=last_bound, c=side) for at in corners],
            [fact(i=hull.pool_source(v=at, **before), **before) for fact in by for at in corners],
            _stretch(v=error, high=last_bound),
            _plant(**before),
            linear(A, point, _state(**before)),
        ],
        decreasing=[k - d],
        assuming=[{"v": corner, **before} for corner in corners],
    )
    return lemma(
        f"regular-{name}",
        f"a regular estimate of date d or later is {says}",
        given=given & (k >= 0) & regular & ages.fresh,
        claim=_within(estimate - _state, bound),
        by=[carried(v=estimate), hull.box, basics, by],
    )


_first_error = _local_error(k=0)
_fast = stated(
    "fast-gains",
    "premise",
    "for the envelope only: at each regular source, F^k e[0] is within α·ρ^k",
    implies(_sensing, _within(times(_part, power(_F, k, _first_error)), decay)),
)
_source_within = lemma(
    "source-within-envelope",
    "a regular source's error is within the envelope of any earlier date",
    given=_sensing & (d >= 0),
    claim=_within(estimate - _state, envelope),
    by=[
        _source_error,
        _fast,
        algebra.decay_within,
        _any_excess(v=estimate - _state, high=decay, c=_where(v=estimate - _state, high=envelope)),
    ],
)
_enveloped = _errors_within(
    "within-envelope",
    "within α·ρ^d·γ^(k-d) of the state",
    envelope,
    d >= 0,
    [_source_within, algebra.grows(k=k + 1)],
)
_oldest = 2 * hops * T
exponential = lemma(
    "resilient-envelope",
    "Theorem 2: in windows of T, from k = 2MT on every regular error is within "
    "α·γ^(2MT)·ρ^(k-2MT), which shrinks by the factor ρ at each step",
    given=regular & (k >= _oldest),
    claim=_within(estimate - _state, envelope(d=k - _oldest))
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

_settling = function("settling", INT)
_deadbeat = stated(
    "deadbeat",
    "premise",
    "for zero error only: at each regular source, the powers of F from n ≥ 1 on are zero",
    (_settling >= 1) & implies(regular & code.is_source & (m >= _settling), power(_F, m, v) == 0),
)
_zero = lift(0, REAL)
_source_exact = lemma(
    "source-exact",
    "with deadbeat gains a regular source is exact from step n on",
    given=_sensing & (k >= _settling),
    claim=_within(estimate - _state, _zero),
    by=[
        _source_error,
        _deadbeat(m=k, v=_first_error),
        _coordinates(u=0, v=0, c=_where(v=0, high=0)),
    ],
)
_exact = _errors_within(
    "exact", "exact, if d ≥ n", _zero, d >= _settling, [_source_exact, _deadbeat]
)
deadbeat_any_intervals = lemma(
    "resilient-exact-by-deadline",
    "with deadbeat gains and any intervals, every regular error is zero "
    "from `AgeLaw.tight_deadline` on",
    given=regular & (k >= timing.deadline(d=_settling)),
    claim=estimate == _state,
    by=[
        _exact(d=_settling),
        _deadbeat,
        _coordinates(v=estimate - _state),
        spreading.dated,
        spreading.dated(k=0),
        timing.past_deadline(d=_settling),
    ],
)
remark = lemma(
    "resilient-exact-in-windows",
    "Remark 7: in windows of T, that is from 2MT + n on, where n = 1 for one state",
    given=regular & (k >= _oldest + _settling),
    claim=estimate == _state,
    by=[
        deadbeat_any_intervals,
        _deadbeat,
        spreading.dated(k=0),
        timing.window_deadline(d=_settling),
    ],
)
