"""Terms as they read in an example run."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from verified_dso.proving.exports.coq.conflicts import Polynomials
from verified_dso.proving.exports.coq.examples.example import Example, Names
from verified_dso.proving.exports.coq.vocabulary import (
    BUILT_IN_SORTS,
    Vocabulary,
    by_name,
    placed,
    rewritten,
)
from verified_dso.proving.kernel.logic import (
    APPLICATIONS,
    Abstraction,
    Choice,
    Definition,
    Recursion,
    Statement,
    definition_of,
)
from verified_dso.proving.kernel.terms import REAL, Symbol, Term, lift, rebuild, variable

STANDARD = {"quotient": "Rdiv", "logarithm": "ln", "raised": "Rpower"}
"""The symbols that stand for functions of Coq's library."""
LAWS = {"quotients": "quotient_law", "logarithms": "logarithm_law", "real-powers": "power_law"}
"""What is assumed of those, and its proof in Evaluation.v."""
_DEEPEST = 2


def concrete(sort: str) -> str:
    return sort if sort in BUILT_IN_SORTS else REAL


def parameters_of(symbol: Symbol) -> list[Term]:
    return [variable(parameter.value, concrete(parameter.sort)) for parameter in symbol.parameters]


def folded(term: Term) -> Term:
    return rewritten(term, lambda part, args: rebuild(part, list(args)) if args else part)


class Meaning:
    def __init__(self, example: Example, names: Names, words: Vocabulary) -> None:
        self._example, self._names, self._words = example, names, words
        self._bodies: dict[Symbol, Term] = {}
        self._read: dict[int, tuple[Term, Term]] = {}

    def body(self, term: Term) -> Term | None:
        """Of the term's outermost symbol, if the example gives one."""
        symbol = term.op
        if not isinstance(symbol, Symbol) or symbol.name not in self._example.values:
            return None
        if symbol not in self._bodies and symbol in self._words.free:
            given = self._example.values[symbol.name]
            if not isinstance(given, Term | int | Fraction):
                given = given(*parameters_of(symbol))
            body = given if isinstance(given, Term) else lift(given, concrete(term.sort))
            if fact := definition_of(body):
                self._words.define(fact.origin)
            self._bodies[symbol] = self.of(body)
        return self._bodies.get(symbol)

    def is_table(self, term: Term) -> bool:
        """For a term that is already read."""
        return isinstance(term.op, Symbol) and not (
            term.op in APPLICATIONS
            or term.op in self._words.meanings
            or term.op.name in STANDARD
            or definition_of(term)
        )

    def of(self, term: Term) -> Term:
        """With the example's values written out. To Coq it is the same term."""
        if id(term) not in self._read:
            self._read[id(term)] = term, rewritten(term, self._change)
        return self._read[id(term)][1]

    def _change(self, term: Term, arguments: tuple[Term, ...]) -> Term:
        if (body := self.body(term)) is not None:
            assert isinstance(term.op, Symbol)
            return placed(body, by_name(term.op.parameters, arguments))
        if term.op in APPLICATIONS and isinstance(made := _definition(arguments[0]), Abstraction):
            values = by_name([*made.parameters, made.element], [*arguments[0].args, arguments[1]])
            return self.of(placed(self._words.readable(made.body), values))
        return Term(term.op, arguments, concrete(term.sort), term.value)

    def instances(self, term: Term) -> Iterator[tuple[Statement, Sequence[Term]]]:
        """What a proof may need about the term: statements, with values for their variables."""
        if isinstance(term.op, Symbol) and term.op.name == "quotient":
            yield self._names.fact("quotients").origin, term.args
        elif (statement := self._words.chosen_by(term)) is not None:
            choice = statement.defines
            assert isinstance(choice, Choice)
            values = by_name(choice.parameters, term.args)
            tries = self._example.tries.get(statement.name)
            for tried in tries(**values) if tries else ():
                (bound,) = choice.bound
                there = values | {bound.value: lift(tried, bound.sort)}
                yield statement, [there[v.value] for v in statement.variables]
        elif isinstance(made := _definition(term), Recursion) and _is_shallow(term.args[-1]):
            fact, values = definition_of(term), by_name(made.parameters, term.args)
            assert fact is not None
            yield fact.origin, [values[v.value] for v in fact.origin.variables]


def _definition(term: Term) -> Definition | None:
    fact = definition_of(term)
    return None if fact is None else fact.origin.defines


def _is_shallow(index: Term) -> bool:
    """A recursion is unfolded from a known index down to 0, and otherwise by a few steps."""
    value, depth = Polynomials().of(folded(index)), 0
    while index.op == "-" and index.args[1].value == 1:
        index, depth = index.args[0], depth + 1
    if value.keys() <= {()}:
        return depth == 0 or value.get((), 0) >= 0
    return depth < _DEEPEST
