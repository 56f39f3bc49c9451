"""Lemma 3, for blocks of any size: the adoption path, and the closed form along it."""

from verified_dso.proving.kernel.logic import lemma, recursion
from verified_dso.proving.kernel.symbolic.vectors import VECTOR
from verified_dso.proving.kernel.terms import below, implies, lift
from verified_dso.proving.theory.algebra import power, power_of_step, powers
from verified_dso.proving.theory.freshness_ages import adopted, adopts, basics
from verified_dso.proving.theory.freshness_code import (
    A,
    age,
    estimate,
    in_run,
    omega,
    source,
    sources,
)
from verified_dso.proving.theory.names import i, j, k, link, m, node

_back, _goes_back = recursion("back", [k, i, j, m], i, lambda later: adopted(k=k - m, i=later))
"""v(k - m): who held the information m steps ago."""
_later = _back(m=m - 1)
_coupling = A.coupling(k=k - m, i=_later)
_terms, _adds_term = recursion(
    "along-path",
    [k, i, j, m],
    lift(0, VECTOR),
    lambda before: before + power(A.diagonal, m - 1, _coupling),
)
"""Σ over τ = k-m, ..., k-1 of A_jj^(k-τ-1)·Σ_q A_jq·ẑ_v(τ+1)^(q)[τ]."""

_then = {"k": k - m, "i": _back}
_unrolls = lemma(
    "unrolls",
    "an estimate is that of its holder m steps ago, carried forward along the adoption path",
    given=in_run & ~omega & (m >= 0) & (m <= age),
    claim=node(_back)
    & ~omega(**_then)
    & (age(**_then) == age - m)
    & implies(m > 0, (_back == _later) | link(k=k - m, s=_back, i=_later))
    & (estimate == power(A.diagonal, m, estimate(**_then)) + _terms),
    by=[
        _goes_back,
        _adds_term,
        basics,
        basics(k=k - m + 1, i=_later),
        adopts(k=k - m, i=_later),
        powers(M=A.diagonal, v=estimate, m=0),
        power_of_step(M=A.diagonal, m=m - 1, u=estimate(**_then), v=_coupling),
    ],
    decreasing=[m],
    assuming=[{"m": m - 1}],
)
delayed_form = lemma(
    "delayed-form",
    "`eqn:delayedform`: at age m the path leads back through followers to the source at k - m",
    given=in_run & ~omega,
    claim=(_back(m=age) == source)
    & implies(below(m, age), _back != source)
    & (estimate == power(A.diagonal, age, estimate(k=k - age, i=source)) + _terms(m=age)),
    by=[
        basics,
        [
            fact(m=back)
            for fact in (_unrolls, basics(**_then), sources(i=_back))
            for back in (m, age)
        ],
    ],
)
