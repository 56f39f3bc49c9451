"""Lemma 3, for blocks of any size: the adoption path, and the closed form along it."""

from verified_dso.proving.kernel.logic import Fact, lemma, recursion
from verified_dso.proving.kernel.symbolic.vectors import VECTOR
from verified_dso.proving.kernel.terms import Term, below, implies, lift
from verified_dso.proving.theory.freshness import ages as freshness_ages
from verified_dso.proving.theory.freshness import transit
from verified_dso.proving.theory.freshness.code import (
    A,
    age,
    estimate,
    in_run,
    omega,
    source,
    sources,
)
from verified_dso.proving.theory.mathematics.algebra import power, power_of_step, powers
from verified_dso.proving.theory.names import i, j, k, link, m, node, s


def _along_path(
    prefix: str,
    says: str,
    *,
    holds: Term,
    adopted: Term,
    may_adopt: Term,
    added: Term,
    adopts: Fact,
    basics: Fact,
) -> Fact:
    """At step k the holder i carries the estimate of `adopted` forward, and adds `added`."""
    back, goes_back = recursion(
        f"{prefix}back", [k, i, j, m], i, lambda later: adopted(k=k - m, i=later)
    )
    step, then = {"k": k - m, "i": back(m=m - 1)}, {"k": k - m, "i": back}
    terms, adds_term = recursion(
        f"{prefix}along-path",
        [k, i, j, m],
        lift(0, VECTOR),
        lambda before: before + power(A.diagonal, m - 1, added(**step)),
    )
    unrolls = lemma(
        f"{prefix}unrolls",
        "an estimate is that of its holder m steps ago, carried forward along the adoption path",
        given=in_run & ~omega & (m >= 0) & (m <= age),
        claim=(holds & ~omega)(**then)
        & (age(**then) == age - m)
        & implies(m > 0, may_adopt(s=back, **step))
        & (estimate == power(A.diagonal, m, estimate(**then)) + terms),
        by=[
            goes_back,
            adds_term,
            basics,
            basics(k=k - m + 1, i=step["i"]),
            adopts(**step),
            powers(M=A.diagonal, v=estimate, m=0),
            power_of_step(M=A.diagonal, m=m - 1, u=estimate(**then), v=added(**step)),
        ],
        decreasing=[m],
        assuming=[{"m": m - 1}],
    )
    return lemma(
        f"{prefix}delayed-form",
        says,
        given=in_run & ~omega,
        claim=(back(m=age) == source)
        & implies(below(m, age), back != source)
        & (estimate == power(A.diagonal, age, estimate(k=k - age, i=source)) + terms(m=age)),
        by=[
            basics,
            [fact(m=at) for fact in (unrolls, basics(**then), sources(i=back)) for at in (m, age)],
        ],
    )


delayed_form = _along_path(
    "",
    "Lemma 3: at age m the path leads back through followers to the source at k - m, and the "
    "estimate is A^m times the source's then, plus the coupling terms along the path",
    holds=node(i),
    adopted=freshness_ages.adopted,
    may_adopt=(s == i) | link,
    added=A.coupling,
    adopts=freshness_ages.adopts,
    basics=freshness_ages.basics,
)
under_delay = _along_path(
    "transit-",
    "at age m a path leads back through followers and messages to the source at k - m, and the "
    "estimate is A^m times the source's then, plus the coupling terms and inputs along the path",
    holds=transit.holds,
    adopted=transit.adopted,
    may_adopt=(s == transit.carrier) | transit.reaches,
    added=A.coupling(i=transit.carrier) + transit.push,
    adopts=transit.adopts,
    basics=transit.basics,
)
