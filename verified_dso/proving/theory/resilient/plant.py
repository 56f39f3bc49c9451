"""The plant that Algorithm 2 tracks, and why a bound on its sources' errors holds for all nodes."""

from collections.abc import Sequence

from verified_dso.proving.kernel.logic import Fact, choose, lemma, stated
from verified_dso.proving.kernel.symbolic.vectors import (
    MATRIX,
    VECTOR,
    coordinate,
    dimension,
    times,
)
from verified_dso.proving.kernel.terms import (
    REAL,
    Operand,
    Term,
    below,
    function,
    implies,
    variable,
)
from verified_dso.proving.theory.mathematics.algebra import gamma, linear, power, powers
from verified_dso.proving.theory.names import c, d, high, i, k, low, u, v
from verified_dso.proving.theory.resilient import code, hull
from verified_dso.proving.theory.resilient import contracts as step
from verified_dso.proving.theory.resilient.ages import ages, basics
from verified_dso.proving.theory.resilient.code import (
    A,
    estimate,
    local,
    own_A,
    own_C,
    part,
    regular,
)

state = function("z", VECTOR, k, says="the block of the state at step k")
_seen = function("seen", VECTOR, k, i, says="all that source i observes alone, at step k")
disturbance = function("w", VECTOR, k, says="the block of the disturbance at step k")
felt = function("seen-w", VECTOR, k, i, says="the disturbance of what source i observes")
noise = function("noise", VECTOR, k, i, says="the noise in what node i measures at step k")
F = function("F", MATRIX, i, says="the error matrix of source i")
sensing = (k >= 0) & regular & code.is_source
_plant = stated(
    "plant",
    "model",
    "the plant follows z[k+1] = Az[k] + w[k], and each source measures Cz[k] plus noise",
    implies(k >= 0, state(k=k + 1) == times(A, state) + disturbance)
    & implies(
        sensing,
        (_seen(k=k + 1) == times(own_A, _seen) + felt)
        & (code.measurement == times(own_C, _seen) + noise),
    ),
)
undisturbed = stated(
    "no-disturbance",
    "premise",
    "there is no disturbance and no noise",
    implies(k >= 0, disturbance == 0) & implies(sensing, (felt == 0) & (noise == 0)),
)
_views = stated(
    "views",
    "model",
    "a source reports the block as a part of all that it observes alone; for one state, the whole",
    implies(sensing, (estimate == times(part, local))(k=0) & (state == times(part, _seen))),
)
_closed_loop = stated(
    "closed-loop",
    "model",
    "F is A - LC",
    times(F, v) == times(own_A, v) - times(code.gain, times(own_C, v)),
)
error, local_error, let_in = estimate - state, local - _seen, times(code.gain, noise)
local_steps = lemma(
    "resilient-source-error",
    "at a regular source, e[k+1] is F e[k], plus what the noise adds, less w",
    given=sensing,
    claim=local_error(k=k + 1) == times(F, local_error) + (let_in - felt),
    by=[
        _plant,
        step.source_steps,
        _closed_loop(v=local_error),
        linear(own_A, local, _seen),
        linear(own_C, local, _seen),
        linear(code.gain, noise, times(own_C, local_error)),
    ],
)
reports_part = lemma(
    "reports-part",
    "a regular source's error in the block is a part of its own error",
    given=sensing,
    claim=(error == times(part, local_error)) & (times(part, 0) == 0),
    by=[_views, step.source_steps(k=k - 1), linear(part, local, _seen)],
)
_rolled = power(F, k, local_error(k=0))
_rolls = lemma(
    "resilient-source-rolls-out",
    "undisturbed, a regular source's own error is F^k e[0]",
    given=sensing,
    claim=local_error == _rolled,
    by=[
        powers(M=F, v=local_error(k=0), m=k),
        [fact(k=k - 1) for fact in (local_steps, undisturbed)],
        linear(code.gain, 0, 0),
    ],
    decreasing=[k],
    assuming=[{"k": k - 1}],
)
rolled_out = times(part, _rolled)
rolls_out = lemma(
    "reports-rolled-out",
    "so its error in the block is a part of F^k e[0]",
    given=sensing,
    claim=error == rolled_out,
    by=[_rolls, reports_part],
)

_exceeds, (excess_at,), _any_excess = choose(
    "exceeds", below(c, dimension) & ((coordinate(v) > high) | (coordinate(v) < -high)), c
)
coordinates = stated(
    "coordinates",
    "model",
    "coordinates are linear, and a vector is zero if all its coordinates are",
    (coordinate(u - v) == coordinate(u) - coordinate(v)) & (_exceeds(high=0) | (v == 0)),
)


def within(vector: Operand, bound: Operand) -> Term:
    """In the ∞-norm."""
    return ~_exceeds(v=vector, high=bound)


nothing = lemma(
    "zero-within",
    "the zero vector is within 0",
    claim=within(0, 0),
    by=coordinates(u=0, v=0, c=excess_at(v=0, high=0)),
)
widens = lemma(
    "within-more",
    "what is within a bound is within a greater one",
    given=within(v, low) & (low <= high),
    claim=within(v, high),
    by=_any_excess(high=low, c=excess_at),
)
_stretch = stated(
    "gamma",
    "model",
    "γ is at least the ∞-norm of the block A; for one state, |a|",
    implies(within(v, high), within(times(A, v), gamma * high)),
)
_added, _stretched = variable("added", REAL), times(A, v - state)
_next = times(A, v) - state(k=k + 1)
_side = excess_at(v=_next)
moves = lemma(
    "open-loop-error",
    "one step of open loop takes an error e to Ae - w",
    given=k >= 0,
    claim=_next == _stretched - disturbance,
    by=[_plant, linear(A, v, state)],
)
runs_open_loop = lemma(
    "open-loop-within",
    "so it stretches an error by at most γ, and adds the disturbance",
    given=((k >= 0) & within(v - state, low) & within(disturbance, _added))
    & (gamma * low + _added <= high),
    claim=within(_next, high),
    by=[
        moves,
        _stretch(v=v - state, high=low),
        coordinates(u=_stretched, v=disturbance, c=_side),
        _any_excess(v=_stretched, high=gamma * low, c=_side),
        _any_excess(v=disturbance, high=_added, c=_side),
    ],
)


def errors_within(
    name: str,
    says: str,
    bound: Term,
    given: Term,
    added: Term,
    by: list[Fact],
    grows: Sequence[Fact] = (),
) -> Fact:
    """`by` shows that from d on the sources are within `bound` and the disturbance within `added`,
    and `grows` that from k - 1 to k the bound grows by the factor γ and by `added`."""
    before, point = {"k": k - 1}, hull.origin
    last_bound = bound(**before)
    side = excess_at(v=point - state(**before), high=last_bound)
    corners = [corner(v=point, c=side, **before) for corner in (hull.low_corner, hull.high_corner)]
    carried = lemma(
        f"carried-{name}",
        f"all that is carried over is {says}",
        given=given & (d >= 0) & hull.carried,
        claim=within(v - state, bound),
        by=[
            [hull.carries, *grows],
            hull.any_side(v=point, c=side, **before),
            [coordinates(u=at, v=state(**before), c=side) for at in (point, *corners)],
            [_any_excess(v=at - state(**before), high=last_bound, c=side) for at in corners],
            [fact(i=hull.pool_source(v=at, **before), **before) for fact in by for at in corners],
            runs_open_loop(v=point, low=last_bound, added=added, high=bound, **before),
        ],
        decreasing=[k - d],
        assuming=[{"v": corner, **before} for corner in corners],
        linear=True,
    )
    return lemma(
        f"regular-{name}",
        f"a regular estimate of date d or later is {says}",
        given=given & (k >= 0) & (d >= 0) & regular & ages.fresh,
        claim=within(error, bound),
        by=[carried(v=estimate), hull.box, basics, by],
        linear=True,
    )
