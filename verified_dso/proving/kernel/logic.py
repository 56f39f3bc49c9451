"""The few rules by which facts are made. Everything else is left to the solver.

A fact holds for all values of its variables. It is a premise, a part of the model, a conservative
definition, what some code does, or a lemma. A lemma cites instances of earlier facts, so the proofs
cannot be circular, and its query has no quantifier, so the solver has nothing to guess.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from verified_dso.proving.kernel import smtlib
from verified_dso.proving.kernel.terms import (
    BOOL,
    FALSE,
    INT,
    TRUE,
    Operand,
    Term,
    function,
    implies,
    ite,
    substitute,
    subterms,
    variable,
    variables_in,
)

Kind = Literal["premise", "model", "definition", "code", "contract", "lemma"]
SET, MAP = "Collection", "Mapping"
Values = Mapping[str, Operand]


@dataclass(frozen=True, eq=False)
class Statement:
    name: str
    kind: Kind
    says: str
    given: Term
    claim: Term
    cites: tuple[Fact, ...] = ()
    hypotheses: tuple[Term, ...] = ()
    """The induction hypotheses."""
    gaps: tuple[str, ...] = ()
    """For code: why some paths say nothing. That is harmless where they cannot be taken."""

    def proof_query(self) -> str:
        """Unsatisfiable if the lemma follows."""
        goal = ("the negated conclusion", ~self.claim)
        return smtlib.query(f"{self.name}: {self.says}", [*self._assumed(), goal], "unsat")

    def guard_query(self) -> str:
        """Satisfiable if the lemma's case can arise, so that it is no empty truth."""
        return smtlib.query(f"{self.name} is not empty", [*self._assumed()], "sat")

    def _assumed(self) -> Iterator[smtlib.Assertion]:
        unique = {id(fact.formula): fact for fact in self.cites if fact.formula is not TRUE}
        for fact in unique.values():
            yield f"{fact.origin.kind} {fact.origin.name}", fact.formula
        for hypothesis in self.hypotheses:
            yield "the induction hypothesis", hypothesis
        yield "what is given", self.given


@dataclass(frozen=True, eq=False)
class Fact:
    """`fact(k=k + 1)` is an instance of it."""

    origin: Statement
    formula: Term

    def __call__(self, **values: Operand) -> Fact:
        return replace(self, formula=self.formula(**values))


Cited = Fact | Iterable["Cited"]


def _flat(cited: Cited) -> Iterator[Fact]:
    if isinstance(cited, Fact):
        yield cited
    else:
        for part in cited:
            yield from _flat(part)


def stated(name: str, kind: Kind, says: str, formula: Term, gaps: tuple[str, ...] = ()) -> Fact:
    """A fact without a proof. Each claim lists those that it rests on."""
    assert kind not in ("contract", "lemma")
    return Fact(Statement(name, kind, says, TRUE, formula, gaps=gaps), formula)


def lemma(
    name: str,
    says: str,
    *,
    given: Term = TRUE,
    claim: Term,
    by: Cited = (),
    decreasing: Sequence[Term] = (),
    assuming: Sequence[Values] = (),
) -> Fact:
    """given → claim. The proof may assume it at values where `decreasing` is less, in order."""
    formula, cites = implies(given, claim), tuple(_flat(by))
    hypotheses = []
    for values in assuming:
        earlier, *measure = substitute([formula, *decreasing], values)
        hypotheses.append(implies(_precedes(measure, decreasing), earlier))
    kind: Kind = "contract" if any(fact.origin.kind == "code" for fact in cites) else "lemma"
    return Fact(Statement(name, kind, says, given, claim, cites, tuple(hypotheses)), formula)


def _precedes(smaller: Sequence[Term], larger: Sequence[Term]) -> Term:
    """Lexicographic order on natural numbers, which has no endless descent."""
    if not smaller:
        return FALSE
    assert smaller[0].sort == INT
    less = (smaller[0] >= 0) & (smaller[0] < larger[0])
    return less | ((smaller[0] == larger[0]) & _precedes(smaller[1:], larger[1:]))


def foundations(facts: Iterable[Fact]) -> list[Statement]:
    """All that the facts rest on, themselves included, each after what it cites."""
    found: dict[int, Statement] = {}

    def visit(statement: Statement) -> None:
        if id(statement) not in found:
            for fact in statement.cites:
                visit(fact.origin)
            found[id(statement)] = statement

    for fact in facts:
        visit(fact.origin)
    return list(found.values())


def _parameters(body: Term, bound: Sequence[Term]) -> list[Term]:
    return [v for v in variables_in(body) if not any(v is other for other in bound)]


def choose(name: str, body: Term, *bound: Term) -> tuple[Term, list[Term], Fact]:
    """∃ bound. body, by witnesses that are functions of the other variables.

    Gives that statement, the witnesses, and the fact that any example makes it true.
    """
    parameters = _parameters(body, bound)
    witnesses = [function(f"{name}.{v.value}", v.sort, *parameters) for v in bound]
    exists = body(**{v.value: witness for v, witness in zip(bound, witnesses, strict=True)})
    says = "a witness, if there is one"
    return exists, witnesses, stated(name, "definition", says, implies(body, exists))


_S, _g, _x = variable("S", SET), variable("g", MAP), variable("x")
_member, _image = function("member", BOOL, _S, _x), function("image", INT, _g, _x)


def member(collection: Term, element: Operand) -> Term:
    return _member(S=collection, x=element)


def image(mapping: Term, element: Operand) -> Term:
    return _image(g=mapping, x=element)


def set_of(name: str, body: Term) -> tuple[Term, Fact]:
    """{x : body}, and the fact that says so."""
    collection = function(name, SET, *_parameters(body, [_x]))
    return collection, stated(name, "definition", "a set", member(collection, _x) == body)


def map_of(name: str, body: Term) -> tuple[Term, Fact]:
    """x ↦ body, and the fact that says so."""
    mapping = function(name, MAP, *_parameters(body, [_x]))
    return mapping, stated(name, "definition", "a function", image(mapping, _x) == body)


def recursion(
    name: str,
    parameters: Sequence[Term],
    first: Term,
    following: Callable[[Term], Term],
    start: Operand = 0,
) -> tuple[Term, Fact]:
    """On the last parameter: `first` up to `start`, then `following` of the one before."""
    defined, n = function(name, first.sort, *parameters), parameters[-1]
    before = defined(**{n.value: n - 1})
    body = ite(n <= start, first, following(before))
    assert all(term is before for term in subterms([body]) if term.op is defined.op)
    assert not _parameters(body, parameters)
    return defined, stated(name, "definition", "by recursion", defined == body)
