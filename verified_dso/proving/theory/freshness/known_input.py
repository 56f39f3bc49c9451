"""An input that every node knows changes no age and no error of Algorithm 1, with any delays."""

from verified_dso.proving.kernel.logic import Fact, choose, lemma, recursion, stated
from verified_dso.proving.kernel.symbolic.vectors import VECTOR, times
from verified_dso.proving.kernel.terms import BOOL, INT, Term, below, function, implies, ite, lift
from verified_dso.proving.theory.freshness import code, transit
from verified_dso.proving.theory.freshness.code import A, C, RowTerms, blocks, is_source
from verified_dso.proving.theory.freshness.plant import disturbance, noise, state, true_sums
from verified_dso.proving.theory.freshness.transit import Run, carrier, holds, moves, ours
from verified_dso.proving.theory.mathematics.algebra import linear
from verified_dso.proving.theory.names import At, degree, i, j, k, n, node, sender

_omega = function("plain-omega", BOOL, k, i, j, says="whether an age is ω, without the input")
_age = function("plain-age", INT, k, i, j, says="that age, if it is not ω")
_estimate = function("plain-estimate", VECTOR, k, i, j, says="an estimate, without the input")
_state = function("plain-z", VECTOR, k, j, says="the state, without the input")
_measurement = function("plain-measurement", VECTOR, k, i, says="y, without the input")
_last = sender(n=n - 1)
_freshest, _takes_fresher = recursion(
    "plain-freshest",
    [k, i, j, n],
    i,
    lambda held: ite(
        ~_omega(i=_last) & (_omega(i=held) | (_age(i=_last) < _age(i=held))), _last, held
    ),
)
_sums = {row.name: row.summed("plain-coupling", _estimate, k, i) for row in (A, C)}
_true_sums = {row.name: row.summed("plain-true-coupling", _state, k) for row in (A, C)}
_plain = Run(
    _omega,
    _age,
    _estimate,
    _measurement,
    lift(0, VECTOR),
    _freshest(n=degree),
    *(_sums[row.name][0](n=row.terms) for row in (A, C)),
)


def _follows(run: Run, z: Term, sums: dict[str, tuple[Term, Fact]]) -> Term:
    Az, Cz = (times(row.diagonal, z) + sums[row.name][0](n=row.terms) for row in (A, C))
    measured = implies(is_source, run.measurement == Cz + noise)
    return (z(k=k + 1) == Az + run.push + disturbance) & measured


_plants = stated(
    "driven-plant",
    "model",
    "the plant follows z[k+1] = Az[k] + T⁻¹Bu[k] + w[k], and each source measures Cz[k] plus "
    "noise; a second plant has no input, and the same start, disturbance and noise",
    implies(
        (k >= 0) & below(j, blocks),
        _follows(ours, state, true_sums)
        & _follows(_plain, _state, _true_sums)
        & (state == _state)(k=0),
    ),
)
_same_age = (ours.omega == _omega) & (_omega | (ours.age == _age))
_second_run = stated(
    "plain-run",
    "model",
    "a second run tracks it from the same start, over the same links; "
    "it obeys `holder-step`, which is proved of every run",
    implies(moves, _plain.obeys)
    & implies(node(i) & below(j, blocks), (_same_age & (ours.estimate == _estimate))(k=0)),
)
_alike = _same_age & (ours.estimate - state == _estimate - _state)
_differs, _where, _any_difference = choose("differs", holds & below(j, blocks) & ~_alike, i, j)
"""At step k some age or error is not the same in both runs."""
_so_far = (k >= 0) & below(j, blocks) & ~_differs


def _through(matrix: Term, holder: Term, block: Term = j) -> list[Fact]:
    """Equal errors have equal images."""
    pairs = (ours.estimate, state), (_estimate, _state)
    return [
        _any_difference(i=holder, j=block),
        *(linear(matrix, x(i=holder, j=block), z(j=block))[0] for x, z in pairs),
    ]


def _couples_alike(row: RowTerms) -> Fact:
    (plain, adds), (true, adds_true) = _sums[row.name], true_sums[row.name]
    plain_true, adds_plain_true = _true_sums[row.name]
    return lemma(
        f"same-coupling-of-{row.name}",
        f"the same errors add the same through {row.name}",
        given=_so_far & holds & (n <= row.terms),
        claim=row.partial - true == plain - plain_true,
        by=[
            [row.unfold, adds, adds_true, adds_plain_true, row.triangular(n=n - 1)],
            _through(row.block(n=n - 1), i, row.column(n=n - 1)),
        ],
        decreasing=[n],
        assuming=[{"n": n - 1}],
    )(n=row.terms)


_adopts_alike = lemma(
    "same-adoption",
    "the same ages make a node adopt the same belief",
    given=_so_far & node(i) & (n <= degree),
    claim=(code.freshest == _freshest) & holds(i=_freshest),
    by=[
        [code.takes_fresher, _takes_fresher, transit.inbox(n=n - 1)],
        [_any_difference(i=holder) for holder in (_last, _freshest(n=n - 1))],
    ],
    decreasing=[n],
    assuming=[{"n": n - 1}],
)
_stays_alike = lemma(
    "same-step",
    "so the ages and errors are the same one step later",
    given=_so_far & moves,
    claim=_alike(k=k + 1),
    by=[
        [_plants, _second_run, transit.steps, transit.messages, code.sources],
        [_adopts_alike(n=degree), _couples_alike(A)(i=carrier), _couples_alike(C)],
        [_through(A.diagonal, ours.adopted), _through(A.diagonal, i), _through(C.diagonal, i)],
    ],
)
_where_they_differ = At(zip("ij", _where, strict=True))
_never_differs = lemma(
    "never-differs",
    "by induction, they are the same at every step",
    claim=~_differs,
    by=[
        _where_they_differ(fact)
        for fact in (_plants, _second_run, transit.messages, _stays_alike(k=k - 1))
    ],
    decreasing=[k],
    assuming=[{"k": k - 1}],
)
unchanged = lemma(
    "known-input",
    "with any known input, each node has the ages and the errors of the run without it",
    given=code.in_run,
    claim=_alike,
    by=[_never_differs, _any_difference],
)
