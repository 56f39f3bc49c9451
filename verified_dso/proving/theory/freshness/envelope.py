"""Algorithm 1's errors stay under the envelope that `run` prints, block after block."""

from verified_dso.proving.kernel.logic import Fact, choose, stated
from verified_dso.proving.kernel.terms import REAL, Term, below, function, implies, ite, variable
from verified_dso.proving.theory.ages import age_line
from verified_dso.proving.theory.ages.age_line import AgeLine, slope
from verified_dso.proving.theory.bounds import formulas
from verified_dso.proving.theory.bounds.carried import Carried
from verified_dso.proving.theory.bounds.driven import Driven
from verified_dso.proving.theory.bounds.formulas import Curve, disturbed
from verified_dso.proving.theory.freshness import code, plant
from verified_dso.proving.theory.freshness.ages import adopted, adopts, basics, spreading
from verified_dso.proving.theory.freshness.code import A, blocks, has_source, in_run
from verified_dso.proving.theory.freshness.plant import F, Passage, error, leads, via_A, via_G
from verified_dso.proving.theory.mathematics.algebra import linear
from verified_dso.proving.theory.mathematics.norms import PowersBounded, norm, triangle
from verified_dso.proving.theory.mathematics.reals import linear_lemma
from verified_dso.proving.theory.names import At, d, i, j, k, m, node

dates = AgeLine(spreading)
initial = function("initial-error", REAL, j, says="the largest initial error in block j")
starts = stated(
    "initial-errors",
    "model",
    "e_0 is the largest initial error in the block",
    implies(node(i) & below(j, blocks), (initial >= 0) & (norm(error(k=0)) <= initial)),
)


def signals_within(w: Term, noise: Term) -> Term:
    return (norm(plant.disturbance) <= w) & implies(leads, norm(plant.let_in) <= noise)


_drive, _coupling = Curve.unknown("drive"), Curve.unknown("coupling")


class BlockEnvelope:
    """The envelope of block j, from certificates for F and A and from what enters the block."""

    def __init__(self, drive: Curve, coupling: Curve, rate: Term | None, **numbers: Term) -> None:
        self.values = numbers | _drive.given(drive) | _coupling.given(coupling)
        of_F, of_A = ((numbers[f"{M}_factor"], numbers[f"{M}_rate"]) for M in "FA")
        w, noise = numbers["w_bound"], numbers["noise_bound"]
        self.F, self.A = PowersBounded(F, *of_F), PowersBounded(A.diagonal, *of_A)
        self.source = Driven(*of_F, initial, drive, w + noise)
        ages = numbers["slope"], numbers["offset"]
        self.others = Carried(of_A, self.source.curve, coupling, w, ages, rate)
        self.values["rate"] = self.others.curve.rate
        self.calm = (
            (norm(plant.through_G) <= drive.at()) & (norm(plant.through_A) <= coupling.at())
        ) & signals_within(w, noise)


_NUMBERS = "F_factor F_rate A_factor A_rate w_bound noise_bound slope offset"
_any = BlockEnvelope(
    _drive,
    _coupling,
    variable("rate", REAL),
    **{name: variable(name, REAL) for name in _NUMBERS.split()},
)
_source, _others = _any.source, _any.others
_w, _noise = _any.values["w_bound"], _any.values["noise_bound"]
loud, (_loud_at, _loud_node), _any_loud = choose("loud", (k >= 0) & node(i) & ~_any.calm, k, i)
"""More enters the block than its bounds allow."""
_last_step = At(k=k - 1)
_fed = in_run & ~loud & _any.F.holds & _source.applies
_source_tame = linear_lemma(
    "source-tame",
    "at the source, and where there is none, the error is tame within the sum behind `driven`",
    given=_fed & leads,
    claim=_any.F.tame(error, _source.within),
    by=[
        starts,
        _source.starts,
        _any.F.starts(error, _source.within),
        _source.steps,
        [_last_step(fact) for fact in (_any_loud, plant.source_error)],
        _last_step(triangle(plant.through_G, plant.disturbance)),
        _last_step(triangle(plant.through_G - plant.disturbance, plant.let_in)),
        _any.F.steps(
            _last_step(error),
            _last_step(_source.within),
            _last_step(plant.source_input),
            _drive.at(k - 1) + (_w + _noise),
            _source.within,
        ),
    ],
    decreasing=[k],
    assuming=[_last_step],
)
_source_within = linear_lemma(
    "source-within-driven",
    "so it is within `driven`",
    given=_fed & leads,
    claim=norm(error) <= _source.curve.at(),
    by=[_source_tame, _any.F.ends(error, _source.within), _source.ends],
)
_carries = _fed & has_source & _any.A.holds & _others.applies
_where_adopted = At(k=k - 1, i=adopted(k=k - 1))
_carried_tame = linear_lemma(
    "carried-tame",
    "along the adoption path, an error of date d is tame within the sum behind `carried`",
    given=_carries & (d == dates.date),
    claim=_any.A.tame(error, _others.within),
    by=[
        starts,
        _source.covers,
        _source_within,
        _others.covers,
        _any.A.starts(error, _others.within),
        [basics, _where_adopted(basics), _others.steps],
        [_last_step(fact) for fact in (_any_loud, adopts, plant.follower_error)],
        _last_step(triangle(plant.through_A, plant.disturbance)),
        _any.A.steps(
            _where_adopted(error),
            _last_step(_others.within),
            _last_step(plant.follower_input),
            _coupling.at(k - 1) + _w,
            _others.within,
        ),
    ],
    decreasing=[k],
    assuming=[_where_adopted],
)
_others_within = linear_lemma(
    "error-within-carried",
    "so at an age under the line it is within `carried`",
    given=_carries & dates.young & _others.keeps_up & ((slope == 0) | _others.silent),
    claim=norm(error) <= _others.curve.at(),
    by=[
        basics,
        [
            fact(d=dates.date)
            for fact in (_carried_tame, _any.A.ends(error, _others.within), _others.ends)
        ],
    ],
)


def bounded_by(block: BlockEnvelope) -> tuple[Fact, Fact, dict[str, Term]]:
    """The bounds at the source and at all nodes, and the step and node where `calm` is needed."""
    values = block.values
    where = {"k": _loud_at(**values), "i": _loud_node(**values)}
    return _source_within(**values), _others_within(**values), where


_printed = Curve.named("envelope", j)
_w_bound = function("disturbance-bound", REAL, says="a bound on the disturbance")
_noise_bound = function("noise-bound", REAL, j, says="a bound on L times the noise of source j")
_line = {"slope": formulas.age_slope, "offset": formulas.age_offset}
_chosen = {
    f"{M}_{part}": function(f"{part}-of-{M}", REAL, j, says=f"the {part} that bounds {M}'s powers")
    for M in "FA"
    for part in ("factor", "rate")
}


def _summed(passage: Passage) -> tuple[Curve, list[Fact]]:
    return formulas.folded(
        f"through-{passage.name}",
        [j, m],
        Curve(),
        lambda total: formulas.with_term(total, passage.weight, _printed(j=m - 1)),
    )


_sums = {passage: _summed(passage) for passage in (via_G, via_A)}
_block = BlockEnvelope(
    _sums[via_G][0](m=j),
    _sums[via_A][0](m=j),
    None,
    w_bound=_w_bound,
    noise_bound=_noise_bound,
    **_chosen,
    **_line,
)
_builder = stated(
    "envelope",
    "model",
    "`build_envelope` gives each block the bound `carried` of `driven`, or `driven` where there is "
    "no source, with the earlier blocks summed by `with_term`; undisturbed, it takes no signals",
    (_w_bound >= 0)
    & implies(
        below(j, blocks),
        ite(has_source, _printed.equals(_block.others.curve), _printed.equals(_block.source.curve))
        & (_noise_bound >= 0)
        & (disturbed | ((_w_bound == 0) & (_noise_bound == 0))),
    ),
)
_certified = stated(
    "certified-gains",
    "premise",
    "for the printed envelope only: ‖F^k‖ ≤ α·r^k and ‖A_jj^k‖ ≤ β·γ^k in each block, at rates "
    "that pass the formulas' checks; `power_bound` certifies both for each design",
    implies(
        below(j, blocks),
        (_block.F.holds & _block.source.returns)
        & implies(has_source, _block.A.holds & _block.others.returns),
    ),
)
_within_signals = signals_within(_w_bound, _noise_bound)
_unruly, _unruly_at, _any_unruly = choose(
    "unruly", in_run & ~(_within_signals & implies(has_source, dates.young(**_line))), k, i, j
)
"""A signal is above its bound, or an age above the line."""
_ruly = ~_unruly & (~disturbed | (formulas.age_slope == 0))
_holds = _printed.decays & (norm(error) <= _printed.at())
_strays, _stray, _any_stray = choose(
    "stray-error", (k >= 0) & node(i) & below(m, j) & ~_holds(j=m), k, i, m
)
"""Some error in a block before j is above its envelope."""


def _sum_within(passage: Passage) -> list[Fact]:
    total, unfold = _sums[passage]
    earlier = norm(error(j=m - 1))
    within = linear_lemma(
        f"sum-through-{passage.name}",
        f"if the earlier blocks are within their envelopes, what they add through {passage.name} "
        "is within the sum of `with_term`",
        given=in_run & ~_strays & (m <= j),
        claim=total.sound & (disturbed | (total.floor == 0)) & (passage.size <= total.at()),
        by=[
            unfold,
            passage.grows,
            _any_stray(m=m - 1),
            formulas.vanishes(total),
            formulas.adds(
                total(m=m - 1), passage.weight, _printed(j=m - 1), earlier, passage.size, total
            ),
        ],
        decreasing=[m],
        assuming=[{"m": m - 1}],
    )
    return [within(m=j), passage.grows(m=j)]


_entering = [_sum_within(passage) for passage in _sums]
_at_source, _at_others, _where = bounded_by(_block)
_calm = linear_lemma(
    "block-calm",
    "then no more enters block j than its formulas allow for",
    given=below(j, blocks) & ~_strays & ~_unruly,
    claim=~loud(**_block.values),
    by=[[[fact(**_where) for fact in facts] for facts in _entering], _any_unruly(**_where)],
)
_block_within = linear_lemma(
    "block-within",
    "so block j is within its envelope too",
    given=in_run & ~_strays & _ruly,
    claim=_holds,
    by=[
        [starts, _builder, _certified, _any_unruly, _calm],
        [facts[0] for facts in _entering],
        [_block.source.shape, _block.others.shape, _block.others.own_rate],
        [_at_source, _at_others],
        [formulas.ascends(part.curve, _printed) for part in (_block.source, _block.others)],
    ],
)
_at, _holder, _which = _stray
_all_within = linear_lemma(
    "blocks-within",
    "by induction over the blocks, all are",
    given=_ruly & (j <= blocks),
    claim=~_strays,
    by=[_any_stray(k=_at, i=_holder, m=_which, j=j - 1), _block_within(k=_at, i=_holder, j=j - 1)],
    decreasing=[j],
    assuming=[{"j": j - 1}],
)
_each_within = linear_lemma(
    "within-block-envelope",
    "with signals within their bounds and ages under any line, flat if there are signals, "
    "each error is within the envelope of its block",
    given=in_run & _ruly,
    claim=_holds,
    by=[_all_within(j=blocks), _any_stray(j=blocks, m=j)],
)

_largest, _takes_larger = formulas.folded(
    "largest", [m], Curve(), lambda before: formulas.larger(before, _printed(j=m - 1))
)
_covers = linear_lemma(
    "largest-covers",
    "`larger` of the first m envelopes is above each of them",
    given=node(i) & _ruly & (m <= blocks),
    claim=_largest.decays & implies(below(j, m), _printed.under(_largest)),
    by=[_takes_larger, _each_within(k=0, j=m - 1)],
    decreasing=[m],
    assuming=[{"m": m - 1}],
)
_scale = variable("scale", REAL)
_overall = formulas.rounded(_largest(m=blocks), _scale)
_enveloped = _holds & _overall.decays & (_scale * norm(error) <= _overall.at())
_overall_within = linear_lemma(
    "within-envelope",
    "and ‖T‖ times the error is within the overall envelope",
    given=in_run & _ruly & (_scale >= 0),
    claim=_enveloped,
    by=[
        _each_within,
        _covers(m=blocks),
        formulas.ascends(_printed, _largest(m=blocks)),
        formulas.scales(_largest(m=blocks), _scale, norm(error)),
    ],
)

_where_unruly = At(zip("kij", _unruly_at, strict=True))
_young = [_where_unruly(fact) for fact in dates.under(age_line.law_line, **_line)]
_as_printed = in_run & (_scale >= 0) & age_line.by_law(**_line)
no_signals = [plant.undisturbed, triangle(0), *linear(code.gain, 0, 0)]
exponential = linear_lemma(
    "printed-envelope",
    "the envelope that `run` prints, for any intervals: every error is within c·ρ^k, with ρ < 1",
    given=_as_printed & ~disturbed,
    claim=_enveloped & (_printed.floor == 0) & (_overall.floor == 0),
    by=[_overall_within, _young, [_where_unruly(fact) for fact in (*no_signals, _builder)]],
)
_bounded_signals = stated(
    "bounded-signals",
    "premise",
    "the disturbance and the noise stay within their bounds",
    implies(in_run, _within_signals),
)
bounded_error = linear_lemma(
    "bounded-error",
    "Remark 4 for Algorithm 1: every error is within the printed c·ρ^k + floor, with ρ < 1",
    given=_as_printed,
    claim=_enveloped,
    by=[_overall_within, _young, _where_unruly(_bounded_signals), age_line.flat],
)
