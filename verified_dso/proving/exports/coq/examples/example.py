"""How an example run is described."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from verified_dso.proving.exports.coq.vocabulary import Vocabulary, by_name
from verified_dso.proving.kernel.logic import Choice, Cited, Fact, foundations
from verified_dso.proving.kernel.terms import Operand, Symbol, Term, function, lift, subterms


class Names:
    """The symbols and the facts that some results rest on. `names("age", k, i, j)` is a term."""

    def __init__(self, results: Iterable[Fact]) -> None:
        self.statements = foundations(results)
        self._facts = {statement.name: statement for statement in self.statements}
        words = Vocabulary()
        for statement in self.statements:
            words.study(statement)
        self._facts |= {statement.name: statement for statement in words.definitions}
        self.free = list(words.free.values())
        defined = subterms(statement.formula for statement in words.definitions)
        self._symbols = {t.op.name: t for t in (*defined, *self.free) if isinstance(t.op, Symbol)}

    def __contains__(self, name: str) -> bool:
        return name in self._facts or name in self._symbols

    def __call__(self, name: str, *arguments: Operand) -> Term:
        like = self._symbols[name]
        pairs = zip(arguments, like.args, strict=True)
        return Term(like.op, tuple(lift(value, old.sort) for value, old in pairs), like.sort)

    def unknown(self, name: str, sort: str, *parameters: Term) -> None:
        """One more symbol, for the solver to find."""
        self._symbols[name] = function(name, sort, *parameters)

    def fact(self, name: str) -> Fact:
        statement = self._facts[name]
        return Fact(statement, by_name(statement.variables, statement.variables))

    def choice(self, name: str) -> Choice:
        choice = self._facts[name].defines
        assert isinstance(choice, Choice)
        return choice


@dataclass(kw_only=True)
class Example:
    """Whatever has no value here is a table that the solver fills in from the code's facts.

    All is keyed by the names of symbols and facts. A matrix is a real number.
    """

    says: str
    values: dict[str, Callable[..., Operand] | Operand]
    ranges: Mapping[str, tuple[int, int]]
    """By a parameter's name: beyond these a table stays as it is, or in k repeats every two steps.
    The empty name is for all other parameters."""
    shows: Sequence[tuple[str, Term]]
    """What makes the run worth showing. Any proof about the run may use it."""
    at: dict[str, Operand]
    """Values of the theorems' variables at which their conditions are met."""
    hints: dict[str, Callable[[], Cited]] = field(default_factory=dict)
    """For an assumption or a theorem's conditions: what its proof needs beyond definitions."""
    tries: dict[str, Callable[..., Iterable[Operand]]] = field(default_factory=dict)
    """For a choice: from its parameters, the examples to try."""
