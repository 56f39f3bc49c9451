"""The few rules by which facts are made. Everything else is left to the solver.

A fact holds for all values of its variables. It is an assumption (a premise, a part of the model or
what some code does), a definition or a lemma. A lemma cites instances of earlier facts, so the
proofs cannot be circular, and its query has no quantifier, so the solver has nothing to guess.
A definition makes its symbols only once its body is complete, so no body can mention them.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple, get_args

from verified_dso.proving.kernel import smtlib
from verified_dso.proving.kernel.terms import (
    BOOL,
    FALSE,
    INT,
    REAL,
    TRUE,
    Operand,
    Term,
    function,
    implies,
    ite,
    lift,
    rebuild,
    substitute,
    subterms,
    variable,
    variables_in,
)

Assumed = Literal["premise", "model", "code"]
Kind = Literal[Assumed, "definition", "contract", "lemma"]
ASSUMED: tuple[str, ...] = get_args(Assumed)
SET, REGION, MAP = "Collection", "Region", "Mapping"
"""A set of integers, a set of reals or vectors, and a function from integers to integers."""
Values = Mapping[str, Operand]


class UnsoundStep(Exception):
    """A proof asks for a step that the rules do not have."""


def _require(condition: bool, complaint: str) -> None:
    if not condition:
        raise UnsoundStep(complaint)


@dataclass(frozen=True, eq=False)
class Statement:
    name: str
    kind: Kind
    says: str
    given: Term
    claim: Term
    cites: tuple[Fact, ...] = ()
    decreasing: tuple[Term, ...] = ()
    assuming: tuple[Values, ...] = ()
    """The values at which the proof assumes the statement, where `decreasing` is less."""
    defines: Definition | None = None
    linear: bool = False
    """The proof needs to know nothing about products of reals, so its query leaves them open."""

    def __post_init__(self) -> None:
        _require(self.kind in get_args(Kind), f"{self.name}: there is no kind {self.kind!r}")
        _require(
            self.kind != "definition" or (self.defines and self.defines.formula) is self.formula,
            f"{self.name}: a definition is made by choose, set_of, map_of or recursion",
        )
        _require(
            all(term.sort == INT for term in self.decreasing),
            f"{self.name}: only integers can be `decreasing`",
        )
        _require(_distinct(self.variables), f"{self.name}: two variables have one name")

    @cached_property
    def formula(self) -> Term:
        return implies(self.given, self.claim)

    @cached_property
    def variables(self) -> list[Term]:
        return variables_in(self.formula)

    def proof_query(self) -> str:
        """Unsatisfiable if the lemma follows."""
        goal = ("the negated conclusion", ~self.claim)
        asserted = [*self._assumed(), goal]
        title = f"{self.name}: {self.says}"
        return smtlib.query(title, _open_products(asserted) if self.linear else asserted, "unsat")

    def guard_query(self) -> str:
        """Satisfiable if the lemma's case can arise, so that it is no empty truth.

        Products of reals are left open, since solvers do not reliably find models with them.
        """
        return smtlib.query(f"{self.name} is not empty", _open_products([*self._assumed()]), "sat")

    def _assumed(self) -> Iterator[smtlib.Assertion]:
        unique = {id(fact.formula): fact for fact in self.cites if fact.formula is not TRUE}
        for fact in unique.values():
            yield f"{fact.origin.kind} {fact.origin.name}", fact.formula
        for values in self.assuming:
            earlier, *measure = substitute([self.formula, *self.decreasing], values)
            yield "the induction hypothesis", implies(_precedes(measure, self.decreasing), earlier)
        yield "what is given", self.given


_product = function("product", REAL, variable("a", REAL), variable("b", REAL))


def _open_products(asserted: Sequence[smtlib.Assertion]) -> list[smtlib.Assertion]:
    """With any function in place of multiplying unknown reals. What follows then, follows."""
    done: dict[int, Term] = {}
    for term in subterms(formula for _, formula in asserted):
        args = [done.get(id(part), part) for part in term.args]
        if term.op == "*" and term.sort == REAL and all(part.op != "constant" for part in args):
            done[id(term)] = rebuild(_product, args)
        elif any(id(part) in done for part in term.args):
            done[id(term)] = rebuild(term, args)
    return [(comment, done.get(id(formula), formula)) for comment, formula in asserted]


def _precedes(smaller: Sequence[Term], larger: Sequence[Term]) -> Term:
    """Lexicographic order on natural numbers, which has no endless descent."""
    if not smaller:
        return FALSE
    less = (smaller[0] >= 0) & (smaller[0] < larger[0])
    return less | ((smaller[0] == larger[0]) & _precedes(smaller[1:], larger[1:]))


@dataclass(frozen=True, eq=False)
class Fact:
    """A statement at these values of its variables. `fact(k=k + 1)` is an instance of it."""

    origin: Statement
    values: Mapping[str, Term]

    def __call__(self, **values: Operand) -> Fact:
        changed = substitute(self.values.values(), values)
        return Fact(self.origin, dict(zip(self.values, changed, strict=True)))

    @cached_property
    def formula(self) -> Term:
        return self.origin.formula(**self.values)


Cited = Fact | Iterable["Cited"]


def _fact(statement: Statement) -> Fact:
    return Fact(statement, {v.value: v for v in statement.variables})


def _flat(cited: Cited) -> Iterator[Fact]:
    if isinstance(cited, Fact):
        yield cited
    else:
        for part in cited:
            yield from _flat(part)


def stated(name: str, kind: Assumed, says: str, formula: Term) -> Fact:
    """A fact without a proof. Each claim lists those that it rests on."""
    _require(kind in ASSUMED, f"{name}: a {kind} cannot be stated without a proof")
    return _fact(Statement(name, kind, says, TRUE, formula))


def lemma(
    name: str,
    says: str,
    *,
    given: Term = TRUE,
    claim: Term,
    by: Cited = (),
    decreasing: Sequence[Term] = (),
    assuming: Sequence[Values] = (),
    linear: bool = False,
) -> Fact:
    """given → claim. The proof may assume it at values where `decreasing` is less, in order."""
    cites = tuple(_flat(by))
    kind: Kind = "contract" if any(fact.origin.kind == "code" for fact in cites) else "lemma"
    induction = tuple(decreasing), tuple(dict(values) for values in assuming)
    return _fact(Statement(name, kind, says, given, claim, cites, *induction, linear=linear))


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


_x, _v = variable("x"), variable("v", REAL)
_member = function("member", BOOL, variable("S", SET), _x)
_inside = function("inside", BOOL, variable("S", REGION), _v)
_image = function("image", INT, variable("g", MAP), _x)
APPLICATIONS = {term.op for term in (_member, _inside, _image)}
"""The symbols that apply a set or a mapping to an element."""


def member(collection: Term, element: Operand) -> Term:
    if collection.sort == REGION:
        return _inside(S=collection, v=element)
    return _member(S=collection, x=element)


def image(mapping: Term, element: Operand) -> Term:
    return _image(g=mapping, x=element)


def _distinct(variables: Sequence[Term]) -> bool:
    return len({v.value for v in variables if v.op == "variable"}) == len(variables)


def _parameters(name: str, body: Term, bound: Sequence[Term]) -> list[Term]:
    free = [v for v in variables_in(body) if not any(v is other for other in bound)]
    _require(_distinct([*free, *bound]), f"{name}: it needs variables with distinct names")
    return free


class Choice:
    """Witnesses that make `body` true if any do, as functions of its other variables."""

    def __init__(self, name: str, body: Term, bound: Sequence[Term]) -> None:
        self.body, self.bound = body, tuple(bound)
        self.parameters = _parameters(name, body, bound)
        self.witnesses = [function(f"{name}.{v.value}", v.sort, *self.parameters) for v in bound]
        self.exists = body(**{v.value: w for v, w in zip(bound, self.witnesses, strict=True)})
        self.formula = implies(body, self.exists)


class Abstraction:
    """The set or mapping whose value at `element` is `body`."""

    def __init__(self, name: str, sort: str, element: Term, body: Term) -> None:
        self.element, self.body = element, body
        self.parameters = _parameters(name, body, [element])
        self.defined = function(name, sort, *self.parameters)
        self.formula = (image if sort == MAP else member)(self.defined, element) == body


class Recursion:
    """`first` while the last parameter is at most `start`, and then `step` of the value before.

    In `step`, the variable `before` stands for that value.
    """

    def __init__(
        self,
        name: str,
        parameters: Sequence[Term],
        first: Term,
        following: Callable[[Term], Term],
        start: Operand,
    ) -> None:
        self.parameters, self.first, self.start = list(parameters), first, lift(start, INT)
        self.before = variable(f"{name}.before", first.sort)
        self.step = lift(following(self.before), first.sort)
        *others, n = self.parameters
        _require(n.sort == INT, f"{name}: the last parameter must be an integer")
        for part, term, allowed in (
            ("start", self.start, others),
            ("first value", first, [*others, n]),
            ("step", self.step, [*others, n, self.before]),
        ):
            stray = ", ".join(v.value for v in _parameters(name, term, allowed))
            _require(not stray, f"{name}: its {part} may not depend on {stray}")
        self.defined = function(name, first.sort, *self.parameters)
        step = self.step(**{self.before.value: self.defined(**{n.value: n - 1})})
        self.formula = self.defined == ite(n <= self.start, first, step)


Definition = Choice | Abstraction | Recursion
_definitions: dict[object, Statement] = {}


def definition_of(term: Term) -> Fact | None:
    """The fact that defines the term's outermost symbol. None if that is not a defined one."""
    return _fact(_definitions[term.op]) if term.op in _definitions else None


def _define(name: str, says: str, definition: Definition, *symbols: Term) -> Fact:
    statement = Statement(name, "definition", says, TRUE, definition.formula, defines=definition)
    _definitions.update((symbol.op, statement) for symbol in symbols)
    return _fact(statement)


class Exists(NamedTuple):
    """The statement `holds`, its `witnesses`, and the fact that any `example` makes it true."""

    holds: Term
    witnesses: list[Term]
    example: Fact

    @property
    def witness(self) -> Term:
        (only,) = self.witnesses
        return only


def choose(name: str, body: Term, *bound: Term) -> Exists:
    """∃ bound. body, by witnesses that are functions of the other variables."""
    choice = Choice(name, body, bound)
    fact = _define(name, "a witness, if there is one", choice, *choice.witnesses)
    return Exists(choice.exists, list(choice.witnesses), fact)


def set_of(name: str, body: Term, element: Term = _x) -> tuple[Term, Fact]:
    """{element : body}, and the fact that says so."""
    made = Abstraction(name, REGION if element.sort == REAL else SET, element, body)
    return made.defined, _define(name, "a set", made, made.defined)


def map_of(name: str, body: Term) -> tuple[Term, Fact]:
    """x ↦ body, and the fact that says so."""
    made = Abstraction(name, MAP, _x, body)
    return made.defined, _define(name, "a function", made, made.defined)


def recursion(
    name: str,
    parameters: Sequence[Term],
    first: Term,
    following: Callable[[Term], Term],
    start: Operand = 0,
) -> tuple[Term, Fact]:
    """On the last parameter: `first` up to `start`, then `following` of the one before."""
    made = Recursion(name, parameters, first, following, start)
    return made.defined, _define(name, "by recursion", made, made.defined)
