"""What each symbol and fact is called in Coq, and the form in which each fact is stated there.

The kernel folds constants as it substitutes and Coq does not, so nothing here folds.
"""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence

from verified_dso.proving.exports.coq.printing import TYPES, Printer, binders, is_range
from verified_dso.proving.kernel.logic import (
    APPLICATIONS,
    MAP,
    REGION,
    SET,
    Choice,
    Definition,
    Recursion,
    Statement,
    definition_of,
)
from verified_dso.proving.kernel.terms import BOOL, TRUE, Symbol, Term, subterms

BUILT_IN_SORTS = {*TYPES, SET, REGION, MAP}
_RESERVED = """
    as at by cofix else end exists exists2 fix for forall fun if in let match mod return then using
    where with Axiom CoFixpoint Definition Fixpoint Hypothesis Parameter Prop SProp Set Theorem Type
    Variable If IF Z R True False NNPP conj cons nil list eq_refl w Run Inhabited anything ite some
    witness witnessed for_example recur recur_unfolds equal_iff precedes descend member inside image
    Collection Region Mapping proj1 proj2 run table term form value relation Value Split look clamp
    Check Var Number Add Sub Mul Div Clamp Look Choose Truth Compare Not And Or Implies Iff Either
    Less AtMost Equal true false I IZR ln exp Rpower Rdiv by_computation
"""


def rewritten(term: Term, change: Callable[[Term, tuple[Term, ...]], Term]) -> Term:
    """From the leaves up. `change` gets each term, and its arguments as already changed."""
    done: dict[int, Term] = {}
    for part in subterms([term]):
        done[id(part)] = change(part, tuple(done[id(argument)] for argument in part.args))
    return done[id(term)]


def with_arguments(term: Term, arguments: tuple[Term, ...]) -> Term:
    return Term(term.op, arguments, term.sort, term.value)


def placed(term: Term, values: Mapping[str, Term]) -> Term:
    """With these values in place of the variables."""

    def change(part: Term, arguments: tuple[Term, ...]) -> Term:
        return (
            values.get(part.value, part)
            if part.op == "variable"
            else with_arguments(part, arguments)
        )

    return rewritten(term, change)


def by_name(variables: Iterable[Term], values: Iterable[Term]) -> dict[str, Term]:
    return {variable.value: value for variable, value in zip(variables, values, strict=True)}


def parts_of(definition: Definition) -> list[Term]:
    if isinstance(definition, Recursion):
        return [definition.start, definition.first, definition.step]
    return [definition.body]


class Vocabulary:
    def __init__(self) -> None:
        self.free: dict[Symbol, Term] = {}
        """The symbols that nothing defines, each with an application. They make up a `Run`."""
        self.sorts: dict[str, None] = {}
        """Those that a `Run` must supply."""
        self.definitions: dict[Statement, Definition] = {}
        """Each after those that it mentions."""
        self._names: dict[object, str] = {
            op: op.name for op in APPLICATIONS if isinstance(op, Symbol)
        }
        self._taken = set(_RESERVED.split())
        self._worldly: set[object] = set()
        self._exists: dict[Choice, Term] = {}
        self.meanings: dict[object, Statement] = {}
        """For each symbol that says "there is a ...": that it holds if its witness will do."""
        self._choices: dict[object, Statement] = {}
        self._stated: dict[Statement, Term] = {}
        self.printer = Printer(self.head)

    def name(self, thing: object, wish: str = "") -> str:
        """A second thing that wishes for a name gets it with _2."""
        if thing not in self._names:
            plain = re.sub(r"[^A-Za-z0-9]+", "_", wish).strip("_")
            names = (f"{plain}_{n}" if n > 1 else plain for n in range(1, len(self._taken) + 2))
            self._names[thing] = next(name for name in names if name not in self._taken)
            self._taken.add(self._names[thing])
        return self._names[thing]

    def head(self, term: Term, run: str | None = None) -> str:
        """Without a `run`, Coq is left to find it."""
        if term.op == "variable":
            return self.name(("variable", term.value), term.value)
        name = self._names[term.op]
        return f"@{name} {run}" if run and term.op in self._worldly else name

    def type(self, sort: str) -> str:
        return TYPES.get(sort, sort)

    def binders(self, variables: Iterable[Term]) -> str:
        return binders((self.head(variable), self.type(variable.sort)) for variable in variables)

    def for_all(self, variables: Sequence[Term]) -> str:
        return f"forall{self.binders(variables)}," if variables else ""

    def run_binder(self, defined: Term) -> str:
        return " {w : Run}" if defined.op in self._worldly else ""

    def study(self, statement: Statement) -> None:
        """Name the symbols of the statement and of its proof."""
        self.define(statement)
        cited = (value for fact in statement.cites for value in fact.values.values())
        assumed = (x for at in statement.assuming for x in at.values() if isinstance(x, Term))
        self._learn([statement.formula, *statement.decreasing, *cited, *assumed])

    def is_definition(self, statement: Statement) -> bool:
        return statement in self.definitions or statement in self.meanings.values()

    def chosen_by(self, term: Term) -> Statement | None:
        """The definition by choice, if the term says that it has a witness."""
        return self._choices.get(term.op)

    def _learn(self, terms: Iterable[Term]) -> None:
        """Name the symbols in the terms, and those in their definitions."""
        for term in subterms(terms):
            if term.sort not in BUILT_IN_SORTS:
                self.sorts[term.sort] = None
            if not isinstance(term.op, Symbol) or term.op in self._names:
                continue
            if (fact := definition_of(term)) is not None:
                self.define(fact.origin)
            else:
                self.free[term.op] = term
                self._worldly.add(term.op)
                self.name(term.op, term.op.name)

    def define(self, statement: Statement) -> None:
        definition = statement.defines
        if definition is None or statement in self.definitions:
            return
        parts = [*definition.parameters, *parts_of(definition)]
        self._learn(parts)
        if isinstance(definition, Choice):
            exists = Term(Symbol(statement.name), tuple(definition.parameters), BOOL)
            defined, self._exists[definition] = [exists, *definition.witnesses], exists
            at_witnesses = by_name(definition.bound, definition.witnesses)
            meaning = placed(self.readable(definition.body), at_witnesses)
            same = Term("=", (exists, meaning), BOOL)
            means = Statement(f"{statement.name}-means", "lemma", "by its witness", TRUE, same)
            self.meanings[exists.op], self._stated[means] = means, same
            self._choices[exists.op] = statement
        else:
            defined = [definition.defined]
        mentioned = list(subterms(parts))
        if any(term.op in self._worldly or term.sort not in BUILT_IN_SORTS for term in mentioned):
            self._worldly.update(term.op for term in defined)
        for term in defined:
            assert isinstance(term.op, Symbol)
            self.name(term.op, term.op.name)
        self.definitions[statement] = definition

    def exists(self, choice: Choice) -> Term:
        """That there is a witness, as a symbol of its own."""
        return self._exists[choice]

    def stated(self, statement: Statement) -> Term:
        """Equivalent to its formula."""
        if statement not in self._stated:
            definition = statement.defines
            if isinstance(definition, Choice):
                formula = Term(
                    "=>", (self.readable(definition.body), self.exists(definition)), BOOL
                )
            elif isinstance(definition, Recursion):
                n, defined = definition.parameters[-1], definition.defined
                start, first, step = map(self.readable, parts_of(definition))
                step = placed(step, {definition.before.value: defined(**{n.value: n - 1})})
                value = Term("ite", (Term("<=", (n, start), BOOL), first, step), first.sort)
                formula = Term("=", (defined, value), BOOL)
            else:
                formula = self.readable(statement.formula)
            self._stated[statement] = formula
        return self._stated[statement]

    def readable(self, term: Term) -> Term:
        """With "there is a ..." in place of its witness, and no brackets among conjuncts."""
        folded: dict[int, tuple[Term, Term]] = {}
        for part in subterms([term]):
            fact = definition_of(part)
            if fact is not None and isinstance(choice := fact.origin.defines, Choice):
                values = by_name(choice.parameters, part.args)
                spelt = choice.exists(**values)
                folded[id(spelt)] = spelt, placed(self.exists(choice), values)

        def change(part: Term, arguments: tuple[Term, ...]) -> Term:
            if id(part) in folded and part.op != "constant":
                short = folded[id(part)][1]
                return with_arguments(short, tuple(map(self.readable, short.args)))
            if part.op in ("and", "or"):
                nested = (x.args if x.op == part.op and not is_range(x) else [x] for x in arguments)
                arguments = tuple({id(x): x for group in nested for x in group}.values())
                if len(arguments) == 1:
                    return arguments[0]
            return with_arguments(part, arguments)

        return rewritten(term, change)
