"""The plant that Algorithm 1 tracks, and how each error moves from one step to the next."""

from verified_dso.proving.kernel.logic import Fact, lemma, recursion, stated
from verified_dso.proving.kernel.symbolic.vectors import MATRIX, VECTOR, times
from verified_dso.proving.kernel.terms import REAL, Term, below, function, implies, ite, lift
from verified_dso.proving.theory.freshness import code
from verified_dso.proving.theory.freshness.ages import adopted, adopts, basics
from verified_dso.proving.theory.freshness.code import (
    A,
    C,
    RowTerms,
    blocks,
    estimate,
    gain,
    has_source,
    in_run,
    is_source,
)
from verified_dso.proving.theory.mathematics.algebra import linear
from verified_dso.proving.theory.mathematics.norms import norm, triangle
from verified_dso.proving.theory.names import i, j, k, m, n, q, v

_NOTHING = lift(0, VECTOR)
state = function("z", VECTOR, k, j, says="block j of the state at step k")
disturbance = function("w", VECTOR, k, j, says="block j of the disturbance at step k")
noise = function("noise", VECTOR, k, i, says="the noise in what node i measures at step k")
error = estimate - state
true_sums = {row.name: row.summed("true-coupling", state, k) for row in (A, C)}
_true = {row.name: true_sums[row.name][0](n=row.terms) for row in (A, C)}
_plant = stated(
    "plant",
    "model",
    "the plant follows z[k+1] = Az[k] + w[k], and each source measures Cz[k] plus noise",
    implies(
        (k >= 0) & below(j, blocks),
        (state(k=k + 1) == times(A.diagonal, state) + _true["A"] + disturbance)
        & implies(is_source, code.measurement == times(C.diagonal, state) + _true["C"] + noise),
    ),
)
undisturbed = stated(
    "no-disturbance",
    "premise",
    "there is no disturbance and no noise",
    implies(in_run, (disturbance == 0) & (noise == 0)),
)


def _corrected(vector: Term) -> Term:
    return ite(has_source, times(gain, vector), _NOTHING)


F = function("F", MATRIX, j, says="the error matrix of block j")
_closed_loop = stated(
    "closed-loop",
    "model",
    "F is A - LC, or A where there is no source",
    times(F, v) == times(A.diagonal, v) - _corrected(times(C.diagonal, v)),
)
_missed = {row.name: row.coupling - _true[row.name] for row in (A, C)}
through_A, through_G = _missed["A"], _missed["A"] - _corrected(_missed["C"])
"""What the errors in the earlier blocks add, at a follower and at a source."""
let_in = _corrected(noise)
follower_input, source_input = through_A - disturbance, through_G - disturbance + let_in
leads = is_source | ~has_source
"""The node takes this block from nobody."""

follower_error = lemma(
    "follower-error",
    "at a follower, e[k+1] is A times the adopted error, plus what the earlier blocks add, less w",
    given=code.follows,
    claim=error(k=k + 1) == times(A.diagonal, error(i=adopted)) + follower_input,
    by=[_plant, adopts, linear(A.diagonal, estimate(i=adopted), state)],
)
_open_loop = lemma(
    "open-loop",
    "in a block without a source, a node adopts only itself",
    given=in_run & ~has_source,
    claim=~is_source & (adopted == i),
    by=[code.sources, adopts, basics(i=adopted)],
)
source_error = lemma(
    "source-error",
    "at the source, and where there is none, e[k+1] is F e[k], plus what the earlier blocks and "
    "the noise add, less w",
    given=in_run & leads,
    claim=error(k=k + 1) == times(F, error) + source_input,
    by=[
        _plant,
        code.sources,
        code.source_steps,
        _open_loop,
        follower_error,
        _closed_loop(v=error),
        [linear(row.diagonal, estimate, state) for row in (A, C)],
        linear(gain, noise - _missed["C"], times(C.diagonal, error)),
        linear(gain, noise, _missed["C"]),
    ],
)


class _ByColumns:
    """A row lists its terms in any order. A and C can be compared only column by column."""

    def __init__(self, row: RowTerms) -> None:
        column, listed = row.column(n=n - 1), row.block(n=n - 1)
        entry, picks = recursion(
            f"{row.name}.entry",
            [j, q, v, n],
            _NOTHING,
            lambda total: total + ite(column == q, times(listed, v), _NOTHING),
        )
        last = {"q": m - 1, "v": error(j=m - 1)}
        total, adds = recursion(
            f"{row.name}.columns", [k, i, j, n, m], _NOTHING, lambda total: total + entry(**last)
        )
        more = ite(below(column, m), times(listed, error(j=column)), _NOTHING)
        one_more = lemma(
            f"one-term-of-{row.name}",
            f"each term of {row.name} counts in its own column",
            claim=total == ite(n <= 0, _NOTHING, total(n=n - 1) + more),
            by=[adds, adds(n=n - 1), picks(**last)],
            decreasing=[m],
            assuming=[{"m": m - 1}],
        )
        true, unfold = true_sums[row.name]
        regrouped = lemma(
            f"columns-of-{row.name}",
            f"what the earlier blocks add through {row.name} is Σ_q {row.name}_jq·e^(q)",
            given=below(j, blocks) & (n <= row.terms),
            claim=total(m=j) == row.partial - true,
            by=[
                one_more(m=j),
                row.unfold,
                unfold,
                row.triangular(n=n - 1),
                linear(listed, estimate(j=column), state(j=column)),
            ],
            decreasing=[n],
            assuming=[{"n": n - 1}],
        )
        self.entry, self.total, self.adds, self.regrouped = (
            entry(n=row.terms),
            total(n=row.terms),
            adds(n=row.terms),
            regrouped(n=row.terms),
        )


_A, _C = _ByColumns(A), _ByColumns(C)


class Passage:
    """One way by which the errors of the first m blocks enter block j. `size` is what they add."""

    def __init__(self, name: str, whole: Term, entry: Term, total: Term, by: list[Fact]) -> None:
        self.name, self.size = name, norm(total)
        weight = function(f"norm-of-{name}", REAL, j, q, says=f"the norm of {name}_jq")
        self.weight, earlier = weight(q=m - 1), error(j=m - 1)
        norms = stated(
            f"norms-of-{name}",
            "model",
            f"`norm` gives the norm of each block {name}_jq left of the diagonal"
            + (", where G = A - LC" if name == "G" else ""),
            implies(below(q, j) & (j < blocks), (weight >= 0) & (norm(entry) <= weight * norm(v))),
        )
        self.grows = lemma(
            f"passage-through-{name}",
            f"the error e of each earlier block adds at most ‖{name}_jq‖·‖e‖",
            given=below(j, blocks) & (m <= j),
            claim=ite(
                m <= 0,
                self.size == 0,
                (self.weight >= 0)
                & (self.size <= self.size(m=m - 1) + self.weight * norm(earlier)),
            )
            & implies(m == j, total == whole),
            by=[
                by,
                norms(q=m - 1, v=earlier),
                triangle(total(m=m - 1), entry(q=m - 1, v=earlier)),
            ],
        )


via_A = Passage("A", through_A, _A.entry, _A.total, [_A.adds, _A.regrouped])
via_G = Passage(
    "G",
    through_G,
    _A.entry - _corrected(_C.entry),
    _A.total - _corrected(_C.total),
    [_A.adds, _A.regrouped, _C.adds, _C.regrouped, *linear(gain, _C.total, _C.total(m=m - 1))],
)
