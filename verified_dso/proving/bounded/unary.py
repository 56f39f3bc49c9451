"""Small integers as rows of truth values, which solvers search far faster than arithmetic."""

from __future__ import annotations

import operator
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

from verified_dso.model.errors import LimitError
from verified_dso.proving.kernel.terms import (
    BOOL,
    FALSE,
    INT,
    TRUE,
    Term,
    all_of,
    any_of,
    implies,
    ite,
    lift,
    rebuild,
    subterms,
    variable,
)

MAX_VALUES = 1_000
_ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul}


def small_integer(name: str, values: range) -> Term:
    """An unknown within the range: it stops at the first value whose flag is set."""
    number = lift(values[-1], INT)
    for value in reversed(values[:-1]):
        number = ite(variable(f"{name}.{value}", BOOL), value, number)
    return number


@dataclass(frozen=True)
class _Unary:
    """`steps[n]` says that the number is more than `least` + n."""

    least: int
    steps: Sequence[Term] = ()

    @property
    def values(self) -> range:
        return range(self.least, self.least + len(self.steps) + 1)

    def at_least(self, value: int) -> Term:
        if value <= self.least:
            return TRUE
        return self.steps[value - self.least - 1] if value in self.values else FALSE

    def at_most(self, other: _Unary, gap: int = 0) -> Term:
        """self + gap ≤ other."""
        return all_of(implies(self.at_least(v), other.at_least(v + gap)) for v in self.values)


def _either(condition: Term, yes: _Unary, no: _Unary) -> _Unary:
    least, stop = min(yes.least, no.least), max(yes.values.stop, no.values.stop)
    above = range(least + 1, stop)
    return _Unary(least, [ite(condition, yes.at_least(v), no.at_least(v)) for v in above])


def _computed(op: str, left: _Unary, right: _Unary) -> _Unary:
    if op != "*" and not right.steps:
        return _Unary(_ARITHMETIC[op](left.least, right.least), left.steps)
    if op == "+":
        pairs = list(product(left.values, right.values))
        least = left.least + right.least
        return _Unary(
            least,
            [
                any_of(left.at_least(x) & right.at_least(y) for x, y in pairs if x + y == total)
                for total in range(least + 1, least + len(left.steps) + len(right.steps) + 1)
            ],
        )
    cases = [
        (
            _ARITHMETIC[op](x, y),
            all_of(n.at_least(v) & ~n.at_least(v + 1) for n, v in ((left, x), (right, y))),
        )
        for x, y in product(left.values, right.values)
    ]
    least, most = min(v for v, _ in cases), max(v for v, _ in cases)
    above = range(least + 1, most + 1)
    return _Unary(least, [any_of(case for v, case in cases if v >= bound) for bound in above])


def without_integers(formula: Term) -> Term:
    """The same formula, if its only integers are constants and `small_integer`s."""
    numbers: dict[int, _Unary] = {}
    others: dict[int, Term] = {}
    for term in subterms([formula]):
        operands = [numbers[id(part)] for part in term.args if part.sort == INT]
        if term.sort == INT:
            numbers[id(term)] = _number(term, operands, others)
        elif operands:
            left, right = operands
            ordered = left.at_most(right, gap=term.op == "<")
            others[id(term)] = ordered & right.at_most(left) if term.op == "=" else ordered
        else:
            arguments = [others[id(part)] for part in term.args]
            others[id(term)] = rebuild(term, arguments) if arguments else term
    return others[id(formula)]


def _number(term: Term, operands: list[_Unary], others: dict[int, Term]) -> _Unary:
    if term.op == "constant":
        return _Unary(term.value)
    if term.op == "ite":
        number = _either(others[id(term.args[0])], *operands)
    elif isinstance(term.op, str) and term.op in _ARITHMETIC:
        number = _computed(term.op, *operands)
    else:
        raise LimitError("the rule computes an integer in a way that cannot be unrolled")
    if len(number.steps) > MAX_VALUES:
        raise LimitError(f"an integer can take more than {MAX_VALUES:,} values")
    return number
