"""Quantifier-free SMT terms, which also stand in for Python's numbers and truth values.

Equal terms are one object, and constants fold. No solver is involved, so what is built here is the
same on every machine.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextvars import ContextVar
from dataclasses import dataclass
from fractions import Fraction
from typing import Any
from weakref import WeakValueDictionary

INT, REAL, BOOL = "Int", "Real", "Bool"
Constant = int | Fraction | bool


class Unmodelled(BaseException):
    """Code asked a symbolic value for what it cannot give. `except Exception` does not hide it."""


@dataclass(frozen=True, eq=False)
class Symbol:
    """An uninterpreted function. Two of one name are still two, and no query may hold both."""

    name: str
    parameters: tuple[Term, ...] = ()
    """As it was first written, which names them."""
    says: str = ""


decider: ContextVar[Callable[[Term], bool]] = ContextVar("decider")
"""Who answers when running code branches on a term."""

_built: WeakValueDictionary[tuple[object, ...], Term] = WeakValueDictionary()


class Term:
    """`term(k=k + 1)` substitutes for variables by name. `&`, `|`, `~` are and, or, not."""

    __slots__ = ("__weakref__", "args", "op", "sort", "value")
    op: str | Symbol
    args: tuple[Term, ...]
    sort: str
    value: Any
    """A constant's value or a variable's name."""

    def __new__(
        cls, op: str | Symbol, args: tuple[Term, ...], sort: str, value: object = None
    ) -> Term:
        key = (op, sort, value, *map(id, args))
        term = _built.get(key)
        if term is None:
            term = _built[key] = super().__new__(cls)
            term.op, term.args, term.sort, term.value = op, args, sort, value
        return term

    def __call__(self, **values: Operand) -> Term:
        return substitute([self], values)[0]

    def __bool__(self) -> bool:
        if self.op == "constant":
            return bool(self.value)
        decide = decider.get(None)
        if decide is None:
            raise Unmodelled("a symbolic value has no truth value here")
        return decide(self if self.sort == BOOL else self != 0)

    def __add__(self, other: Operand) -> Term:
        return build("+", self, other)

    def __radd__(self, other: Operand) -> Term:
        return build("+", other, self)

    def __sub__(self, other: Operand) -> Term:
        return build("-", self, other)

    def __rsub__(self, other: Operand) -> Term:
        return build("-", other, self)

    def __mul__(self, other: Operand) -> Term:
        return build("*", self, other)

    def __rmul__(self, other: Operand) -> Term:
        return build("*", other, self)

    def __neg__(self) -> Term:
        return build("-", 0, self)

    def __floordiv__(self, other: Operand) -> Term:
        return build("div", self, other)

    def __lt__(self, other: Operand) -> Term:
        return build("<", self, other)

    def __le__(self, other: Operand) -> Term:
        return build("<=", self, other)

    def __gt__(self, other: Operand) -> Term:
        return build("<", other, self)

    def __ge__(self, other: Operand) -> Term:
        return build("<=", other, self)

    def __eq__(self, other: Operand) -> Term:  # type: ignore[override]
        return build("=", self, other)

    def __ne__(self, other: Operand) -> Term:  # type: ignore[override]
        return ~build("=", self, other)

    def __and__(self, other: Operand) -> Term:
        return all_of([self, other])

    def __or__(self, other: Operand) -> Term:
        return any_of([self, other])

    def __invert__(self) -> Term:
        if lift(self, BOOL).op == "constant":
            return lift(not self.value, BOOL)
        return self.args[0] if self.op == "not" else Term("not", (self,), BOOL)


Operand = Term | Constant
_FOLDS: dict[str, Callable[[Any, Any], Constant]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "div": operator.floordiv,
    "<": operator.lt,
    "<=": operator.le,
    "=": operator.eq,
}
_PYTHON_TYPES = {INT: (int,), REAL: (int, Fraction), BOOL: (bool,)}


def lift(value: Operand, sort: str) -> Term:
    """The value as a term of that sort. Nothing is converted silently, least of all a float."""
    if isinstance(value, Term):
        if value.sort != sort:
            raise Unmodelled(f"a value of sort {value.sort} stands where {sort} is expected")
        return value
    if type(value) not in _PYTHON_TYPES.get(sort, ()):
        raise Unmodelled(f"a {type(value).__name__} stands where {sort} is expected")
    return Term("constant", (), sort, Fraction(value) if sort == REAL else value)


TRUE, FALSE = lift(True, BOOL), lift(False, BOOL)


def variable(name: str, sort: str = INT) -> Term:
    return Term("variable", (), sort, name)


def function(name: str, sort: str, *parameters: Term, says: str = "") -> Term:
    """A new uninterpreted function, applied to its parameters. With none it is a constant."""
    return Term(Symbol(name, parameters, says), parameters, sort)


def _alike(left: Operand, right: Operand) -> tuple[Term, Term]:
    plain = BOOL if isinstance(left, bool) else INT
    sort = next((side.sort for side in (left, right) if isinstance(side, Term)), plain)
    return lift(left, sort), lift(right, sort)


def build(op: str, first: Operand, second: Operand) -> Term:
    left, right = _alike(first, second)
    if op != "=" and left.sort not in (INT, REAL):
        raise Unmodelled(f"{op} is not defined on {left.sort}")
    if op == "div" and not (right.sort == INT and right.op == "constant" and right.value > 0):
        raise Unmodelled("// is defined on integers, for a positive constant divisor")
    sort = left.sort if op in ("+", "-", "*", "div") else BOOL
    if left.op == right.op == "constant":
        return lift(_FOLDS[op](left.value, right.value), sort)
    if sort == BOOL and left is right:
        return FALSE if op == "<" else TRUE
    if op in ("+", "-") and right.op == "constant" and right.value == 0:
        return left
    return Term(op, (left, right), sort)


def _connect(op: str, neutral: Term, parts: Iterable[Operand]) -> Term:
    kept = {id(term): term for part in parts if (term := lift(part, BOOL)) is not neutral}
    if id(~neutral) in kept:
        return ~neutral
    terms = tuple(kept.values())
    return Term(op, terms, BOOL) if len(terms) > 1 else (*terms, neutral)[0]


def all_of(parts: Iterable[Operand]) -> Term:
    return _connect("and", TRUE, parts)


def any_of(parts: Iterable[Operand]) -> Term:
    return _connect("or", FALSE, parts)


def implies(premise: Term, conclusion: Term) -> Term:
    if "constant" in (premise.op, conclusion.op):
        return ~premise | conclusion
    return Term("=>", (lift(premise, BOOL), lift(conclusion, BOOL)), BOOL)


def ite(condition: Term, then: Operand, otherwise: Operand) -> Term:
    yes, no = _alike(then, otherwise)
    if yes is no or condition is TRUE:
        return yes
    if condition is FALSE:
        return no
    if yes.sort == BOOL and "constant" in (yes.op, no.op):
        if yes.op == "constant":
            return condition | no if yes is TRUE else ~condition & no
        return implies(condition, yes) if no is TRUE else condition & yes
    return Term("ite", (lift(condition, BOOL), yes, no), yes.sort)


def below(index: Term, limit: Operand) -> Term:
    """0 ≤ index < limit."""
    return (index >= 0) & (index < limit)


def how_many(conditions: Iterable[Term]) -> Term:
    return sum((ite(condition, 1, 0) for condition in conditions), lift(0, INT))


def subterms(roots: Iterable[Term]) -> Iterator[Term]:
    """Each once, after its arguments."""
    seen: set[int] = set()
    stack = [(root, False) for root in reversed(list(roots))]
    while stack:
        term, ready = stack.pop()
        if ready:
            yield term
        elif id(term) not in seen:
            seen.add(id(term))
            stack.append((term, True))
            stack += [(argument, False) for argument in reversed(term.args)]


def variables_in(term: Term) -> list[Term]:
    """By name."""
    found = [part for part in subterms([term]) if part.op == "variable"]
    return sorted(found, key=lambda part: str(part.value))


def rebuild(term: Term, args: list[Term]) -> Term:
    if isinstance(term.op, Symbol):
        return Term(term.op, tuple(args), term.sort)
    if term.op in _FOLDS:
        return build(term.op, *args)
    if term.op in ("and", "or"):
        return all_of(args) if term.op == "and" else any_of(args)
    if term.op == "not":
        return ~args[0]
    return ite(*args) if term.op == "ite" else implies(*args)


def substitute(roots: Iterable[Term], values: Mapping[str, Operand]) -> list[Term]:
    """All the named variables at once."""
    terms = list(roots)
    done: dict[int, Term] = {}
    for term in subterms(terms):
        if term.op == "variable" and term.value in values:
            done[id(term)] = lift(values[term.value], term.sort)
        elif any(id(argument) in done for argument in term.args):
            done[id(term)] = rebuild(term, [done.get(id(part), part) for part in term.args])
    return [done.get(id(term), term) for term in terms]
