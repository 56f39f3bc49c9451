"""The size of a vector, and what a certificate ‖M^m‖ ≤ α·ρ^m says about e[k+1] = M e[k] + u[k].

‖M‖ may be far above ρ, so no bound on ‖e‖ alone carries from step to step. One on all ‖M^m e‖ does.
"""

from verified_dso.proving.kernel.logic import Fact, choose, lemma, stated
from verified_dso.proving.kernel.symbolic.vectors import times
from verified_dso.proving.kernel.terms import REAL, Operand, Term, function, variable
from verified_dso.proving.theory.mathematics.algebra import power, power_of_step, powers
from verified_dso.proving.theory.mathematics.reals import alike, multiplied, nth, nth_order, unfolds
from verified_dso.proving.theory.names import M, high, low, m, u, v

_norm = function("norm", REAL, v, says="the size of a vector")


def norm(vector: Operand) -> Term:
    return _norm(v=vector)


_norms = stated(
    "norm",
    "model",
    "‖·‖ is a norm, such as the ∞-norm, of a vector of any size",
    (norm(0) == 0)
    & (norm(u) >= 0)
    & (norm(u + v) <= norm(u) + norm(v))
    & (norm(u - v) <= norm(u) + norm(v)),
)


def triangle(one: Operand, other: Operand = 0) -> Fact:
    return _norms(u=one, v=other)


_factor, _rate = variable("M_factor", REAL), variable("M_rate", REAL)
_added, _next = variable("added", REAL), variable("next", REAL)
_growth = _factor * nth(_rate, m)
_stretched, _, _any_stretch = choose(
    "stretched", (m >= 0) & (norm(power(M, m, v)) > _growth * norm(v)), m, v
)
_certified = (_factor >= 1) & (_rate > 0) & ~_stretched
_wild, (_exponent,), _any_wild = choose(
    "wild", (m >= 0) & (norm(power(M, m, v)) > _growth * high), m
)
_growth_is_positive = [nth_order(low=_rate, high=_rate, k=m), multiplied(_factor, 0, nth(_rate, m))]

_starts = lemma(
    "tame-starts",
    "if ‖M^m‖ ≤ α·ρ^m and ‖v‖ ≤ x, then v is tame within x: ‖M^m v‖ ≤ α·ρ^m·x for every m",
    given=_certified & (norm(v) <= high),
    claim=~_wild,
    by=[
        fact(m=_exponent)
        for fact in (_any_stretch, *_growth_is_positive, multiplied(_growth, norm(v), high))
    ],
)
_step = {"v": times(M, u) + v, "high": _next}
_steps = lemma(
    "tame-steps",
    "if u is tame within x and ‖v‖ ≤ y, then Mu + v is tame within ρx + y",
    given=_certified
    & ~_wild(v=u, high=low)
    & (norm(v) <= _added)
    & (_rate * low + _added <= _next),
    claim=~_wild(**_step),
    by=[
        fact(m=_exponent(**_step))
        for fact in (
            power_of_step,
            triangle(power(M, m + 1, u), power(M, m, v)),
            _any_wild(v=u, high=low, m=m + 1),
            _any_stretch,
            unfolds(_rate, m + 1),
            *alike(_factor * low, nth(_rate, m + 1), _rate * nth(_rate, m)),
            *_growth_is_positive,
            multiplied(_growth, norm(v), _added),
            multiplied(_growth, _rate * low + _added, _next),
        )
    ],
)
_ends = lemma(
    "tame-size",
    "a vector that is tame within x has ‖v‖ ≤ α·x",
    given=~_wild,
    claim=norm(v) <= _factor * high,
    by=[_any_wild(m=0), powers(m=0), unfolds(_rate, 0), alike(_factor * high, nth(_rate, 0), 1)],
)


class PowersBounded:
    """‖M^m‖ ≤ factor·rate^m for every m, where factor ≥ 1 and rate > 0."""

    def __init__(self, matrix: Term, factor: Term, rate: Term) -> None:
        self._of = {"M": matrix, "M_factor": factor, "M_rate": rate}
        self.holds = _certified(**self._of)

    def tame(self, vector: Term, within: Term) -> Term:
        return ~_wild(v=vector, high=within, **self._of)

    def starts(self, vector: Term, within: Term) -> Fact:
        return _starts(v=vector, high=within, **self._of)

    def steps(self, vector: Term, within: Term, more: Term, added: Term, then: Term) -> Fact:
        """M·vector + more is tame within `then`, where ‖more‖ ≤ added."""
        return _steps(u=vector, low=within, v=more, added=added, next=then, **self._of)

    def ends(self, vector: Term, within: Term) -> Fact:
        return _ends(v=vector, high=within, **self._of)
