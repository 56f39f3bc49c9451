"""Small integers as rows of truth values, which solvers search far faster than arithmetic."""

from __future__ import annotations

import operator
from bisect import bisect_left
from collections.abc import Callable, Iterable, Sequence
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
    """One of `values`, which ascend. `steps[n]` says that it is more than `values[n]`."""

    values: Sequence[int]
    steps: Sequence[Term] = ()

    def at_least(self, value: int) -> Term:
        place = bisect_left(self.values, value)
        return TRUE if place == 0 else self.steps[place - 1] if place < len(self.values) else FALSE

    def at_most(self, other: _Unary, gap: int = 0) -> Term:
        """self + gap ≤ other."""
        return all_of(implies(self.at_least(v), other.at_least(v + gap)) for v in self.values)


def _among(values: Iterable[int], at_least: Callable[[int], Term]) -> _Unary:
    ascending = sorted(set(values))
    if len(ascending) > MAX_VALUES:
        raise LimitError(f"an integer can take more than {MAX_VALUES:,} values")
    return _Unary(ascending, [at_least(value) for value in ascending[1:]])


def _either(condition: Term, yes: _Unary, no: _Unary) -> _Unary:
    return _among(
        [*yes.values, *no.values], lambda v: ite(condition, yes.at_least(v), no.at_least(v))
    )


def _computed(op: str, left: _Unary, right: _Unary) -> _Unary:
    compute = _ARITHMETIC[op]
    if op != "*" and not right.steps:
        return _Unary([compute(value, right.values[0]) for value in left.values], left.steps)
    results = [compute(x, y) for x, y in product(left.values, right.values)]
    if op == "+":
        return _among(
            results, lambda v: any_of(left.at_least(x) & right.at_least(v - x) for x in left.values)
        )
    cases = [
        all_of(n.at_least(v) & ~n.at_least(v + 1) for n, v in ((left, x), (right, y)))
        for x, y in product(left.values, right.values)
    ]
    pairs = list(zip(results, cases, strict=True))
    return _among(results, lambda least: any_of(case for v, case in pairs if v >= least))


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
        return _Unary([term.value])
    if term.op == "ite":
        return _either(others[id(term.args[0])], *operands)
    if isinstance(term.op, str) and term.op in _ARITHMETIC:
        return _computed(term.op, *operands)
    raise LimitError("the rule computes an integer in a way that cannot be unrolled")
