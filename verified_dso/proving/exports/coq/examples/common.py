"""What the example runs share: windows of two steps, blocks of one state, and exact arithmetic.

Each matrix is -1, 0 or 1, so that a run can repeat itself. No error dies out in open loop.
"""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

from verified_dso.proving.exports.coq.examples.example import Names
from verified_dso.proving.kernel.logic import Cited, Fact, lemma
from verified_dso.proving.kernel.symbolic.vectors import times
from verified_dso.proving.kernel.terms import (
    INT,
    REAL,
    Operand,
    Term,
    ite,
    lift,
    subterms,
    variable,
)
from verified_dso.proving.theory.bounds.formulas import greater
from verified_dso.proving.theory.mathematics.algebra import power
from verified_dso.proving.theory.mathematics.norms import norm
from verified_dso.proving.theory.mathematics.reals import (
    a,
    b,
    log,
    log_of_nth,
    logs,
    multiplied,
    nth,
    nth_order,
    quotient,
    raised,
    raises,
    real,
    real_order,
)
from verified_dso.proving.theory.names import M, k, m, v

HALF = Fraction(1, 2)
ZERO = lift(0, REAL)


def either(condition: Term, yes: Operand, no: Operand) -> Term:
    return ite(condition, lift(yes, REAL), lift(no, REAL))


def even(step: Term) -> Term:
    return step == 2 * (step // 2)


def oldest(hops: int, *, stale_start: bool) -> int:
    """The worst age in windows of two steps."""
    return 2 * (2 * hops if stale_start else hops + 1) - 1


def shared_values(hops: int, *, stale_start: bool) -> dict[str, Any]:
    warm_up, age = 2 * hops if stale_start else hops, oldest(hops, stale_start=stale_start)
    return {
        "times": lambda M, v: ite(M < 0, -v, ite(M > 0, v, ZERO)),
        "norm": lambda v: ite(v < 0, -v, v),
        "t": lambda q: 2 * q,
        "interval": lambda k: k // 2,
        "T": 2,
        "arrived.size": 2,
        "hops": hops,
        "stale-start": stale_start,
        "oldest_age": lambda h: (age + 1) // 2 * h - 1,
        "tight_deadline": lambda d: 2 * greater((d - 1) // 2 + 1 + hops, lift(warm_up, INT)),
        "bounded-intervals": True,
        "longest": 2,
        "spare-growth": 0,
        "intercept": 0,
        "age-slope": 0,
        "age-offset": age,
        "delta": 0,
        "excess": 4 * hops,
        "asked-rate": HALF,
        "ceiling": lambda a: a,
        "denominator": 1,
        "round-up": lambda a, _: a,
        "round-down": lambda a, _: a,
        "root-below": lambda a, b: raised(a, quotient(1, b)),
        # For the powers that the envelope takes, a plain number that is no less.
        "times-power": lambda factor, a, b: ite(
            (a <= 2) & (b == age), 2**age * factor, factor * raised(a, b)
        ),
    }


def shared_hints(hops: int, *, stale_start: bool) -> dict[str, Callable[[], Cited]]:
    age, factor = oldest(hops, stale_start=stale_start), variable("factor", REAL)
    root, slope = raised(a, quotient(1, b)), variable("slope", REAL)
    return {
        "balls": lambda: [
            [raises(a, b), log_of_nth(2, age), logs(a, 2), logs(raised(a, b), nth(2, age))],
            multiplied(factor, raised(a, b), 2**age),
        ],
        "roots": lambda: [
            [raises(a, quotient(1, b)), raises(root, b), logs(raised(root, b), a)],
            lemma(
                "root-cancels",
                "",
                given=(b > 0) & (log(root) == quotient(1, b) * log(a)),
                claim=b * log(root) == log(a),
            ),
        ],
        "slow-growth": lambda: [real_order(m=k), multiplied(slope, 0, real(k))],
    }


def certificates(names: Names) -> list[Fact]:
    """No matrix stretches beyond the rate 1, and the matrix 0 beyond any rate."""
    choice, rate = names.choice("stretched"), variable("M_rate", REAL)
    stretched = choice.exists(M_factor=1)
    exponent, vector = (witness(M_factor=1) for witness in choice.witnesses)
    stays = lemma(
        "stays-within",
        "",
        claim=(norm(power(M, m, v)) <= norm(v)) & ((rate != 1) | (nth(rate, m) == 1)),
        decreasing=[m],
        assuming=[{"m": m - 1}],
    )
    return [
        lemma("unstretched", "", given=rate == 1, claim=~stretched, by=stays(m=exponent, v=vector)),
        lemma(
            "dead",
            "",
            given=(rate > 0) & (times(M, 1) == 0),
            claim=~stretched,
            by=[
                nth_order(low=rate, high=rate, k=exponent),
                multiplied(nth(rate, exponent), 0, norm(vector)),
            ],
        ),
    ]


def certified(names: Names, assumption: str) -> list[Fact]:
    """Those facts for each matrix and rate that the assumption has a certificate for."""
    witness = names.choice("stretched").witnesses[0]
    found = (term for term in subterms([names.fact(assumption).formula]) if term.op is witness.op)
    facts = certificates(names)
    return [fact(M=term.args[0], M_rate=term.args[2]) for term in found for fact in facts]
