"""Algorithm 2's errors stay under the envelope that `run` prints, whatever f liars say."""

from verified_dso.proving.kernel.logic import Fact, choose, stated
from verified_dso.proving.kernel.symbolic.vectors import dimension, times
from verified_dso.proving.kernel.terms import REAL, Term, function, implies, ite, variable
from verified_dso.proving.theory.ages import age_line
from verified_dso.proving.theory.ages.age_line import AgeLine, offset, slope
from verified_dso.proving.theory.bounds import formulas, recipe
from verified_dso.proving.theory.bounds.carried import Carried
from verified_dso.proving.theory.bounds.driven import Driven
from verified_dso.proving.theory.bounds.formulas import Curve, disturbed
from verified_dso.proving.theory.mathematics.algebra import gamma, linear
from verified_dso.proving.theory.mathematics.norms import PowersBounded, norm, triangle
from verified_dso.proving.theory.mathematics.reals import ONE, ZERO, linear_lemma, nth
from verified_dso.proving.theory.names import At, N, d, high, i, k, m, s, v
from verified_dso.proving.theory.resilient import code, hull, plant
from verified_dso.proving.theory.resilient import contracts as step
from verified_dso.proving.theory.resilient.ages import basics, growth, spreading
from verified_dso.proving.theory.resilient.code import estimate, omega, regular
from verified_dso.proving.theory.resilient.plant import (
    error,
    local_error,
    sensing,
    widens,
    within,
)

_dates = AgeLine(spreading)
_last_step = At(k=k - 1)
_in_run = (k >= 0) & regular
_sources, _w, _rate = Curve.unknown("source"), variable("w_bound", REAL), variable("rate", REAL)
_any = Carried((ONE, gamma), _sources, Curve(), _w, (slope, offset), _rate)
_calm = implies(code.is_source | (k == 0), within(error, _sources.at()))
_loud, _loud_at, _any_loud = choose(
    "resilient-loud", _in_run & ~(_calm & within(plant.disturbance, _w)), k, i
)
"""A source's error, an initial error or the disturbance is above its bound."""
_carries = ~_loud & _any.applies
_covered = linear_lemma(
    "source-within-carried",
    "a regular source's error, and any at the start, is within the sum behind `carried`",
    given=_carries & _in_run & (code.is_source | (k == 0)) & (d >= 0) & (d <= k),
    claim=within(error, _any.within),
    by=[_any_loud, _any.covers, widens(v=error, low=_sources.at(), high=_any.within)],
)
_someone = variable("x")
_triggered = plant.errors_within(
    "within-carried",
    "within the sum behind `carried`",
    _any.within,
    _carries & regular(i=_someone),
    _w,
    [_covered, _any_loud(i=_someone)],
    [_any.steps],
)
_first = _any.within(d=0)
_untriggered = linear_lemma(
    "untriggered-within-carried",
    "so is that of a node that still runs open loop, at the date 0",
    given=_carries & _in_run & omega,
    claim=within(error, _first),
    by=[
        [_covered(d=0), _any.steps(d=0), basics],
        [_last_step(fact) for fact in (_any_loud, step.carries, growth)],
        _last_step(
            plant.runs_open_loop,
            v=_last_step(estimate),
            low=_last_step(_first),
            added=_w,
            high=_first,
        ),
    ],
    decreasing=[k],
    assuming=[_last_step],
)
_at_date = _any.within(d=_dates.date)
_within_carried = linear_lemma(
    "regular-within-bound",
    "so at an age under the line, a regular error is within `carried`",
    given=(_carries & _in_run & _dates.young) & (_any.keeps_up & ((slope == 0) | _any.silent)),
    claim=within(error, _any.curve.at()),
    by=[
        [basics, _untriggered, _triggered(d=_dates.date, x=i), _any.ends(d=_dates.date)],
        widens(v=error, low=_at_date, high=_any.curve.at()),
    ],
)

_initial = function("initial-error", REAL, says="the largest initial error in the block")
_own_initial = function("own-initial-error", REAL, i, says="the initial error of source i")
_starts = stated(
    "resilient-initial-errors",
    "model",
    "e_0 is the largest initial error, in the block and in what each source observes",
    (_initial >= 0)
    & implies(regular, within(error(k=0), _initial))
    & implies(sensing(k=0), norm(local_error(k=0)) <= _own_initial),
)
_picks = stated(
    "parts",
    "model",
    "the ∞-norm of a part of a vector is at most that of the whole",
    implies(sensing(k=0) & (norm(v) <= high), within(times(code.part, v), high)),
)
_factor, _own_rate, _steady = (variable(name, REAL) for name in ("F_factor", "F_rate", "steady"))


class _Alone:
    """An error that follows e[k+1] = M e[k] + input[k] for as long as `when` holds, by `steps`."""

    def __init__(
        self,
        name: str,
        who: str,
        when: Term,
        M: Term,
        e: Term,
        first: Term,
        input: Term,
        steps: list[Fact],
    ) -> None:
        self.powers = powers = PowersBounded(M, _factor, _own_rate)
        self.driven = driven = Driven(_factor, _own_rate, first, Curve(), _steady)
        noisy, (self.noisy_at,), any_noisy = choose(
            f"{name}-noisy", (k >= 0) & (norm(input) > _steady), k
        )
        self.given = when & ~noisy & powers.holds & (norm(e(k=0)) <= first)
        self.given &= (_own_rate < 1) & (_steady >= 0)
        tame = linear_lemma(
            f"{name}-tame",
            f"the error of {who} is tame within the sum behind `driven`",
            given=self.given,
            claim=powers.tame(e, driven.within),
            by=[
                [triangle(e(k=0)), driven.starts, powers.starts(e, driven.within)],
                [driven.steps, [_last_step(fact) for fact in (any_noisy, *steps)]],
                powers.steps(
                    _last_step(e),
                    _last_step(driven.within),
                    _last_step(input),
                    _steady,
                    driven.within,
                ),
            ],
            decreasing=[k],
            assuming=[_last_step],
        )
        self.within = linear_lemma(
            f"{name}-within-driven",
            f"the error of {who} is within `driven`",
            given=self.given,
            claim=driven.curve.sound & (norm(e) <= driven.curve.at()),
            by=[triangle(e(k=0)), tame, powers.ends(e, driven.within), driven.shape, driven.ends],
        )


_input = plant.let_in - plant.felt
_source = _Alone(
    "observer",
    "a regular source",
    sensing,
    plant.F,
    local_error,
    _own_initial,
    _input,
    [plant.local_steps],
)
_F, _observer = _source.powers, _source.driven
_signs = [_starts, triangle(local_error(k=0))]
_above = Curve.unknown("above")
_observer_within = linear_lemma(
    "source-within-bound",
    "so its error in the block is within any bound above that",
    given=_source.given & _observer.curve.under(_above),
    claim=within(error, _above.at()),
    by=[
        [_source.within, formulas.ascends(_observer.curve, _above)],
        [plant.reports_part, _picks(v=local_error, high=_above.at())],
    ],
)
_starts_within = linear_lemma(
    "start-within-bound",
    "an initial error is within any bound whose constant is at least e_0",
    given=_in_run & (k == 0) & _above.sound & (_above.constant >= _initial),
    claim=within(error, _above.at()),
    by=[_starts, formulas.at_start(_above), widens(v=error, low=_initial, high=_above.at())],
)


def _where(values: At) -> dict[str, Term]:
    return {name: witness(**values) for name, witness in zip("ki", _loud_at, strict=True)}


_w_bound = function("disturbance-bound", REAL, says="a bound on the disturbance")
_chosen = {
    "F_factor": function("factor-of-F", REAL, i, says="the factor that bounds F's powers"),
    "F_rate": function("rate-of-F", REAL, i, says="the rate that bounds F's powers"),
    "steady": function("steady-bound", REAL, i, says="a bound on what drives source i's error"),
}
_own, _is_source = _observer.curve(**_chosen), sensing(k=0)


def _with_source(before: Curve) -> Curve:
    pairs = zip(formulas.larger(before, _own), before, strict=True)
    return Curve(*(ite(_is_source, *pair) for pair in pairs))(i=m - 1)


_largest, _takes_larger = formulas.folded("largest", [m], Curve(_initial), _with_source)
_all = formulas.rounded(_largest(m=N), ONE)
_line = {"slope": formulas.age_slope, "offset": formulas.age_offset}
_block = Carried((ONE, gamma), _all, Curve(), _w_bound, (formulas.age_slope, formulas.age_offset))
_printed = _block.curve
_as_built = At({"w_bound": _w_bound, "rate": _printed.rate} | _line | _sources.given(_all))
_builder = stated(
    "resilient-envelope-signals",
    "model",
    "`build_envelope` gives the block the bound `carried` of the `larger` of its regular sources' "
    "`driven`; undisturbed, it takes no signals",
    ((_w_bound >= 0) & (disturbed | (_w_bound == 0)))
    & implies(_is_source, ((_steady >= 0) & (disturbed | (_steady == 0)))(**_chosen)),
)
_certified = stated(
    "resilient-certified-gains",
    "premise",
    "for the printed envelope only: ‖F^k‖ ≤ α·r^k at each regular source, at rates that pass the "
    "formulas' checks; `power_bound` certifies it for each design",
    _block.returns & implies(_is_source, (_F.holds & _observer.returns)(**_chosen)),
)
_covers = linear_lemma(
    "largest-covers-sources",
    "`larger` of the regular sources' bounds is above each of them",
    claim=(_largest.decays & (_largest.constant >= _initial))
    & implies(_is_source & (i < m), _own.under(_largest)),
    by=[
        _takes_larger,
        [fact(i=m - 1) for fact in (*_signs, _builder, _certified, _observer.shape(**_chosen))],
    ],
    decreasing=[m],
    assuming=[{"m": m - 1}],
)
_all_covers = [_covers(m=N), formulas.scales(_largest(m=N), ONE, ZERO)(k=0)]
_within_signals = within(plant.disturbance, _w_bound) & implies(
    code.is_source, norm(_input) <= _chosen["steady"]
)
_unruly, _unruly_at, _any_unruly = choose(
    "resilient-unruly", _in_run & ~(_within_signals & _dates.young(**_line)), k, i
)
"""A signal is above its bound, or an age above the line."""
_block_calm = linear_lemma(
    "resilient-calm",
    "with signals within their bounds, all regular sources are within that bound",
    given=~_unruly,
    claim=~_as_built(_loud),
    by=[
        fact(**_where(_as_built))
        for fact in (
            *_all_covers,
            _starts,
            _builder,
            _certified,
            _any_unruly,
            _any_unruly(k=_source.noisy_at(**_chosen)),
            _observer_within(**_chosen, **_above.given(_all)),
            _starts_within(**_above.given(_all)),
        )
    ],
)
_enveloped = _printed.decays & within(error, _printed.at())
_each_within = linear_lemma(
    "resilient-within-envelope",
    "with signals within their bounds and ages under any line, flat if there are signals, "
    "each regular error is within the envelope of the block",
    given=_in_run & ~_unruly & (~disturbed | (formulas.age_slope == 0)),
    claim=_enveloped,
    by=[
        [_all_covers, _builder, _certified, _any_unruly, _block_calm],
        [_block.shape, _block.own_rate, _as_built(_within_carried)],
    ],
)

_where_unruly = At(zip("ki", _unruly_at, strict=True))
_young = [_where_unruly(fact) for fact in _dates.under(age_line.law_line, **_line)]
_as_printed = _in_run & age_line.by_law(**_line)
_no_signals = [plant.undisturbed, plant.nothing, triangle(0), *linear(code.gain, 0, 0)]
exponential = linear_lemma(
    "resilient-printed-envelope",
    "the envelope that `run` prints, for any intervals: every regular error is within c·ρ^k, "
    "with ρ < 1",
    given=_as_printed & ~disturbed,
    claim=_enveloped & (_printed.floor == 0),
    by=[_each_within, _young, [_where_unruly(fact) for fact in (*_no_signals, _builder)]],
)
_bounded_signals = stated(
    "resilient-bounded-signals",
    "premise",
    "the disturbance and the noise stay within their bounds",
    implies(_in_run, _within_signals),
)
bounded_error = linear_lemma(
    "resilient-bounded-error",
    "Remark 4 for Algorithm 2: every regular error is within the printed c·ρ^k + floor, with ρ < 1",
    given=_as_printed,
    claim=_enveloped,
    by=[_each_within, _young, _where_unruly(_bounded_signals), age_line.flat],
)

_round = recipe.Round(recipe.asked, gamma)
_alpha = function("recipe-alpha", REAL, says="the α of every source, under the recipe's gains")
_placed = stated(
    "resilient-recipe-gains",
    "premise",
    "for any rate only: γ ≥ 1, and at each regular source F^k e[0] is within α·(ρ_1/0.9)^k. "
    "That is so once the poles lie within the recipe's ρ_1, which each design checks exactly",
    (gamma >= 1)
    & (_alpha >= _initial)
    & implies(sensing, within(plant.rolled_out, _alpha * nth(_round.rate))),
)
_fast = Curve(_alpha, _round.rate)
_paper_line = {"slope": recipe.bar, "offset": age_line.paper_offset(slope=recipe.bar)}
_recipe = Carried(
    (ONE, gamma), _fast, Curve(), ZERO, (recipe.bar, _paper_line["offset"]), recipe.asked
)
_under_the_recipe = At(
    {"w_bound": ZERO, "rate": recipe.asked} | _paper_line | _sources.given(_fast)
)
_recipe_calm = linear_lemma(
    "resilient-recipe-calm",
    "under the recipe's gains, all regular sources are within α·(ρ_1/0.9)^k",
    claim=~_under_the_recipe(_loud),
    by=[
        fact(**_where(_under_the_recipe))
        for fact in (
            *_round.facts[:2],
            *_no_signals[:2],
            recipe.any_rate,
            _starts,
            _placed,
            plant.rolls_out,
            _starts_within(**_above.given(_fast)),
        )
    ],
)
any_rate = linear_lemma(
    "theorem-2-growing",
    "Theorem 2 with Remark 6: under (C1) and (C2), for any rate ρ in (0, 1), the recipe's gains "
    "keep every regular error within K·ρ^k, for one constant K",
    given=_in_run,
    claim=within(error, _recipe.curve.constant * nth(recipe.asked)),
    by=[
        [recipe.any_rate, _round.facts, _starts, _placed, _recipe_calm],
        _dates.under(age_line.paper_line, **_paper_line),
        [_recipe.log_of_ratio, _recipe.shape, _under_the_recipe(_within_carried)],
    ],
)

open_loop = _Alone(
    "open-loop",
    "a regular node that still runs open loop, in any norm,",
    _in_run & omega,
    code.A,
    error,
    variable("start", REAL),
    -plant.disturbance,
    [growth, basics, step.carries, plant.moves(v=estimate)],
).within
_has_source, _, _any_source = choose("some-source", hull.regular_source, s)
_corner = hull.low_corner(k=k - 1, v=hull.origin, c=0)
_nothing_carried = linear_lemma(
    "nothing-carried",
    "in a block without a regular source, nothing is carried over",
    given=~_has_source & (dimension >= 1),
    claim=~hull.carried,
    by=[
        hull.carries,
        hull.any_side(k=k - 1, v=hull.origin, c=0),
        _any_source(s=hull.pool_source(k=k - 1, v=_corner)),
    ],
    decreasing=[k - d],
    assuming=[{"k": k - 1, "v": _corner}],
)
stays_open = linear_lemma(
    "stays-open-loop",
    "in a block without a regular source, every regular node runs open loop for ever",
    given=_in_run & (dimension >= 1) & ~omega,
    claim=_has_source,
    by=[basics, _any_source(s=i), hull.box(d=0), _nothing_carried(d=0, v=estimate)],
)
