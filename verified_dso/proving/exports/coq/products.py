"""The signs of products that turn a nonlinear conflict into a linear one."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import combinations, combinations_with_replacement, product

from verified_dso.proving.exports.coq.conflicts import Literal, LiteralReading, Polynomials
from verified_dso.proving.kernel.terms import BOOL, INT, Term, lift


@dataclass(frozen=True, eq=False)
class _Signed:
    """0 `relation` value, if the `conditions` hold."""

    value: Term
    relation: str
    degree: int
    conditions: tuple[Term, ...] = ()

    def __mul__(self, other: "_Signed") -> "_Signed":
        relations = {self.relation, other.relation}
        relation = "=" if "=" in relations else "<" if relations == {"<"} else "<="
        conditions = self.conditions + other.conditions
        return _Signed(
            _times(self.value, other.value), relation, self.degree + other.degree, conditions
        )

    def formula(self) -> Term:
        formula = Term(self.relation, (lift(0, self.value.sort), self.value), BOOL)
        for condition in self.conditions:
            formula = Term("=>", (condition, formula), BOOL)
        return formula


def _times(left: Term, right: Term) -> Term:
    return Term("*", (left, right), left.sort)


def linearising(
    core: Sequence[Literal], polynomials: Polynomials, linear: LiteralReading
) -> list[Term]:
    """Formulas that follow from the core by the rule of signs, and refute it linearly. Or none."""
    candidates: list[Literal] = []
    for more in _products(core, polynomials):
        candidates += [(signed.formula(), True) for signed in more]
        if needed := linear.conflict(candidates, core):
            return [formula for formula, _ in needed]
    return []


def _products(core: Sequence[Literal], polynomials: Polynomials) -> Iterator[list[_Signed]]:
    """In batches, the likeliest first."""

    def degree(term: Term) -> int:
        return max(map(len, polynomials.of(term)), default=0)

    known, unsigned, divisors = list[_Signed](), list[Term](), dict[tuple[int, ...], None]()
    for atom, holds in core:
        low, high = atom.args if holds else atom.args[::-1]
        gap = Term("-", (high, low), low.sort)
        for monomial in polynomials.of(gap):
            for size in range(1, len(monomial)):
                divisors |= dict.fromkeys(combinations(monomial, size))
        relation = atom.op if holds else {"<": "<=", "<=": "<"}.get(str(atom.op))
        if relation is None:
            unsigned.append(gap)
        elif relation == "<" and gap.sort == INT:
            known.append(_Signed(Term("-", (gap, lift(1, INT)), INT), "<=", degree(gap)))
        else:
            known.append(_Signed(gap, str(relation), degree(gap)))
    factors = [reduce(_times, (polynomials.opaque[key] for key in keys)) for keys in divisors]
    top = max(map(len, divisors), default=0) + 1
    zeros = [signed for signed in known if signed.relation == "="]
    bounds = [signed for signed in known if signed.relation != "="]

    def cases(terms: Sequence[Term], relation: str) -> list[_Signed]:
        sides = (
            x for term in terms for x in (term, Term("-", (lift(0, term.sort), term), term.sort))
        )
        return [
            _Signed(x, relation, degree(x), (_Signed(x, relation, 0).formula(),)) for x in sides
        ]

    def pairs(left: Sequence[_Signed], right: Sequence[_Signed], most: int) -> list[_Signed]:
        both = combinations_with_replacement(left, 2) if left is right else product(left, right)
        return [one * other for one, other in both if one.degree + other.degree <= most]

    anything = [_Signed(factor, "<=", degree(factor)) for factor in factors]
    signs = cases(factors, "<=")
    yield pairs(zeros, anything, top) + pairs(bounds, bounds, top)
    yield pairs(bounds, signs, top) + pairs(signs, signs, top)
    yield pairs(pairs(bounds, bounds, top - 1), bounds, top)
    strict = cases([*factors, *unsigned], "<")
    yield pairs(zeros, anything, top + 1) + pairs(bounds, [*bounds, *strict], top + 1)
    yield pairs(strict, strict, top + 1)
