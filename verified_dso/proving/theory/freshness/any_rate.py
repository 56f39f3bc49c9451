"""Theorem 1 as the paper states it: under (C1) and (C2), the recipe's gains give any rate."""

from verified_dso.proving.kernel.logic import Fact, choose, lemma, recursion, stated
from verified_dso.proving.kernel.terms import REAL, below, function, implies, variable
from verified_dso.proving.theory.ages import age_line
from verified_dso.proving.theory.bounds import formulas, recipe
from verified_dso.proving.theory.bounds.formulas import Curve, greater, vanishes
from verified_dso.proving.theory.bounds.recipe import Round, asked, bar
from verified_dso.proving.theory.freshness import code, envelope
from verified_dso.proving.theory.freshness.code import has_source, substates
from verified_dso.proving.theory.freshness.plant import Passage, error, via_A, via_G
from verified_dso.proving.theory.mathematics.norms import norm
from verified_dso.proving.theory.mathematics.reals import ZERO, alike, linear_lemma, multiplied, nth
from verified_dso.proving.theory.names import At, i, j, k, m, node

_growth = function("growth", REAL, says="the recipe's γ: above the spectral radius of each block")
_targets, _descends = recipe.target(asked, _growth, m)
"""The rate of the m-th block from the end."""
_in_range = linear_lemma(
    "targets-in-range",
    "the recipe's rates lie between 0 and 1",
    claim=(_targets > 0) & (_targets < 1),
    by=[recipe.any_rate, _descends, Round(_targets(m=m - 1), _growth).facts[:2]],
    decreasing=[m],
    assuming=[{"m": m - 1}],
)
_earlier, _own = _targets(m=substates - j), _targets(m=substates - j - 1)
"""λ_(j-1) and λ_j."""
_round = Round(_own, _growth)
_K = variable("K", REAL)
_sizes = Curve(_K, _earlier)
_strays, _stray, _any_stray = choose(
    "slow-error", (k >= 0) & node(i) & below(m, j) & (norm(error(j=m)) > _sizes.at()), k, i, m
)
_bounded = (_K >= 0) & ~_strays
"""The errors in the blocks before j are within K·λ_(j-1)^k."""
_in_block = (k >= 0) & node(i) & has_source


_weight, _sum, _total, _rate = (
    variable(name, REAL) for name in ("weight", "before", "total", "rate")
)
_adds = lemma(
    "multiples-add",
    "multiples of λ^k add up",
    given=_total == _sum + _weight * _K,
    claim=_sum * nth(_rate) + _weight * (_K * nth(_rate)) <= _total * nth(_rate),
    by=alike(nth(_rate), _sum + _weight * _K, _total),
)


def _entering(passage: Passage) -> tuple[Curve, list[Fact]]:
    total, adds = recursion(
        f"weight-of-{passage.name}", [_K, j, m], ZERO, lambda before: before + passage.weight * _K
    )
    within = linear_lemma(
        f"rate-through-{passage.name}",
        f"errors within K·λ^k in the earlier blocks add a multiple of λ^k through {passage.name}",
        given=_in_block & _bounded & (m <= j),
        claim=(total >= 0) & (passage.size <= Curve(total, _earlier).at()),
        by=[
            adds,
            code.sources,
            passage.grows,
            _any_stray(m=m - 1),
            multiplied(passage.weight, 0, _K),
            multiplied(passage.weight, norm(error(j=m - 1)), _sizes.at()),
            vanishes(Curve(total, _earlier)),
            _adds(weight=passage.weight, before=total(m=m - 1), total=total, rate=_earlier),
        ],
        decreasing=[m],
        assuming=[{"m": m - 1}],
    )
    return Curve(total(m=j), _earlier), [within(m=j), passage.grows(m=j)]


(_drive, _drives), (_coupling, _couples) = _entering(via_G), _entering(via_A)
_line = {"slope": bar, "offset": age_line.paper_offset(slope=bar)}
_block = envelope.BlockEnvelope(
    _drive,
    _coupling,
    _own,
    F_factor=function("recipe-alpha", REAL, j, says="the α of block j, under the recipe's gains"),
    F_rate=_round.rate,
    A_factor=function("recipe-beta", REAL, j, says="the β of block j"),
    A_rate=_round.gamma,
    w_bound=ZERO,
    noise_bound=ZERO,
    **_line,
)
_placed = stated(
    "recipe-gains",
    "premise",
    "for any rate only: ‖F^k‖ ≤ α·(ρ_j/0.9)^k and ‖A_jj^k‖ ≤ β·max(γ, 1)^k, for some α and β. "
    "That is so once the poles lie within the recipe's ρ_j, which each design checks exactly",
    implies(has_source, _block.F.holds & _block.A.holds),
)
_, _at_others, _where = envelope.bounded_by(_block)
_calm = linear_lemma(
    "recipe-calm",
    "then no more enters block j than those two multiples",
    given=has_source & _bounded,
    claim=~envelope.loud(**_block.values),
    by=[code.sources, [fact(**_where) for fact in (*_drives, *_couples, *envelope.no_signals)]],
)
_rates = linear_lemma(
    "recipe-rates",
    "the recipe's rates of block j pass the checks of `driven` and `carried`",
    given=has_source,
    claim=((_earlier > 0) & (_earlier < _round.rate) & (_round.rate <= _own) & (_own < 1))
    & _block.others.keeps_up,
    by=[
        _in_range(m=substates - j - 1),
        _descends(m=substates - j),
        _round.facts,
        _block.others.log_of_ratio,
    ],
)
_next = Curve(greater(_K, _block.others.curve.constant), _own)
_block_within = linear_lemma(
    "recipe-block",
    "so block j is within a multiple of λ_j^k",
    given=_in_block & _bounded,
    claim=norm(error) <= _next.at(),
    by=[
        [code.sources, envelope.starts, _placed, _calm, _rates, _drives[0], _couples[0]],
        [recipe.bar_between, *envelope.dates.under(age_line.paper_line, **_line)],
        [_block.source.shape, _block.others.shape, _at_others],
        formulas.ascends(_block.others.curve, _next),
    ],
)
_with_one_more_block = At(j=j + 1, K=_next.constant)
_at_the_slow_error = At(
    {name: _with_one_more_block(witness) for name, witness in zip("kim", _stray, strict=True)}
)
_one_more = linear_lemma(
    "recipe-one-more",
    "and so are all blocks up to j",
    given=has_source & _bounded,
    claim=_with_one_more_block(_bounded),
    by=[
        _rates,
        _at_the_slow_error(_any_stray),
        _block_within(k=_at_the_slow_error["k"], i=_at_the_slow_error["i"]),
        formulas.ascends(_sizes, _next)(k=_at_the_slow_error["k"]),
        formulas.ascends(_next, _sizes(j=j + 1, K=_next.constant))(k=_at_the_slow_error["k"]),
    ],
)
_has_constant, (_constant,), _any_constant = choose("constant", _bounded, _K)
_with_one_block_less = At(j=j - 1, K=_constant(j=j - 1))
_all_within = linear_lemma(
    "recipe-blocks",
    "by induction over the blocks, some K bounds the errors of the first j by K·λ_j^k",
    given=j <= substates,
    claim=_has_constant,
    by=[
        _any_constant(K=0),
        _with_one_block_less(_one_more),
        _any_constant(K=_with_one_block_less(_next.constant)),
    ],
    decreasing=[j],
    assuming=[{"j": j - 1}],
)
_overall = _constant(j=substates)
_with_all_blocks = At(j=substates, K=_overall)
theorem = linear_lemma(
    "theorem-1",
    "Theorem 1: under (C1) and (C2), for any rate ρ in (0, 1), the recipe's gains keep every "
    "node's error in every sub-state within K·ρ^k, for one constant K",
    given=_in_block,
    claim=norm(error) <= _overall * nth(asked),
    by=[
        _all_within(j=substates),
        _with_all_blocks(_any_stray, m=j),
        _descends(m=0),
        recipe.any_rate,
        formulas.ascends(_sizes(j=substates, K=_overall), Curve(_overall, asked)),
    ],
)
