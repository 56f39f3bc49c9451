"""One example run as a Coq module, with the proofs that it meets the theorems' hypotheses."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from verified_dso.proving.exports.coq.development import Development, group_of, halved, joined
from verified_dso.proving.exports.coq.examples import evaluation
from verified_dso.proving.exports.coq.examples.example import Example, Names
from verified_dso.proving.exports.coq.examples.meaning import (
    LAWS,
    STANDARD,
    Meaning,
    parameters_of,
)
from verified_dso.proving.exports.coq.examples.tables import PERIOD, Tables
from verified_dso.proving.exports.coq.printing import Printer, comment
from verified_dso.proving.exports.coq.scripts import ScriptContext, script
from verified_dso.proving.kernel.logic import ASSUMED, Fact, Statement, lemma
from verified_dso.proving.kernel.terms import BOOL, REAL, TRUE, Symbol, Term, all_of, subterms

_IMPORTS = "Import Check(term(..), form(..), relation(..), by_computation)."
_NEAR = 6
"""How many values Evaluation.v tries one by one, beyond the tables' own range."""


class ExampleModule:
    """`proofs` is the module, and `summary` says what it shows. Both need it to be `complete`."""

    def __init__(
        self,
        name: str,
        example: Example,
        names: Names,
        results: Sequence[Statement],
        development: Development,
    ) -> None:
        self._name, self._example, self._names = name, example, names
        self.results, self.complete = results, True
        self._development, self._words = development, development.words
        self._meaning, self._tables = Meaning(example, names, self._words), Tables(example.ranges)
        self._setting = ScriptContext(
            "run", self._head, self._cite, self._meaning.of, self._meaning.instances
        )
        self._proved: dict[object, str] = {}
        self._lemmas: list[str] = []
        self._computed: list[Term] = []
        self._shown = [
            lemma(f"shown-{at}", says, claim=claim)
            for at, (says, claim) in enumerate(example.shows)
        ]
        self.theorems: list[str] = []
        self.summary = [
            f"{comment(example.says)}\nSection {name}.\n#[local] Existing Instance {name}.run."
        ]
        for fact in self._shown:
            self._summarise(
                fact.origin.says, f"{name.lower()}_{len(self.summary)}", fact.origin, []
            )
        for result in results:
            self._meets(result)
        self.summary.append(f"End {name}.")
        self.complete &= self._tables.solve(self._computed, development.steps.context)
        self.proofs = [
            f"Module {name}.\n{_IMPORTS}",
            *self._definitions(),
            *self._lemmas,
            f"End {name}.",
        ]

    def _meets(self, result: Statement) -> None:
        given = result.given(**self._example.at)
        tabled = [part for part in _conjuncts(given) if self._is_computed(part)]
        by = [lemma("computed", "", claim=all_of(tabled))] if tabled else []
        hints = self._example.hints.get(result.name, list)()
        applies = lemma(f"{result.name}-applies", "", claim=given, by=[by, hints]).origin
        theorem = self._development.theorem(result)
        says = f"The hypotheses of {theorem} hold, and so do its conditions at some values."
        self._summarise(says, f"{theorem}_applies", applies, self._development.hypotheses(result))

    def _summarise(
        self,
        says: str,
        name: str,
        statement: Statement,
        hypotheses: Sequence[object],
    ) -> None:
        development = self._development
        proofs = [*map(self._hypothesis, hypotheses), self._cite(statement)]
        lines = joined(map(development.hypothesis, hypotheses), "/\\")
        claim = development.proposition(statement, 3)
        lines.append(f"({claim})" if lines else claim)
        self.theorems.append(name)
        tactic = "".join(f"split; [exact {self._name}.{proof}|]. " for proof in proofs[:-1])
        self.summary.append(
            f"{comment(says)}\nTheorem {name} :\n  "
            + "\n  ".join(lines)
            + f".\nProof. {tactic}exact {self._name}.{proofs[-1]}. Qed."
        )

    def _hypothesis(self, group: object) -> str:
        members = self._development.groups[group]
        if members[0].kind == "code" and group not in self._proved:
            parts = halved([self._cite(statement) for statement in members], "(conj {} {})")
            self._add(group, self._development.hypothesis(group), f"exact {parts}.")
        return self._proved[group] if members[0].kind == "code" else self._cite(members[0])

    def _add(self, key: object, proposition: str, proof: str) -> None:
        self._proved[key] = f"fact'{len(self._proved)}"
        self._lemmas.append(f"Lemma {self._proved[key]} : {proposition}.\nProof.\n{proof}\nQed.")

    def _cite(self, statement: Statement) -> str:
        development = self._development
        if statement.kind not in ASSUMED and development.has(statement):
            given = map(self._hypothesis, development.hypotheses(statement))
            return " ".join([f"@{development.name(statement)} run", *given])
        if statement not in self._proved:
            self._words.study(statement)
            if statement.kind == "code":
                proposition = development.name(statement)
            elif statement.kind in ASSUMED:
                proposition = development.hypothesis(group_of(statement))
            else:
                proposition = development.proposition(statement)
            self._add(statement, proposition, self._proof(statement))
        return self._proved[statement]

    def _proof(self, statement: Statement) -> str:
        if statement.name in LAWS:
            return f"exact {LAWS[statement.name]}."
        if statement.claim is TRUE:
            return "exact I."
        if self._is_computed(stated := self._words.stated(statement)):
            return self._by_computation(self._meaning.of(stated), statement.variables)
        if statement.kind in ASSUMED:
            hints = [self._example.hints.get(statement.name, list)(), self._shown_about(statement)]
            cites = lemma("hints", "", claim=TRUE, by=hints).origin.cites
            statement = replace(statement, kind="lemma", cites=cites)
            self._words.study(statement)
        proof = script(statement, self._setting, self._words, self._development.steps)
        self.complete &= proof is not None
        return proof or ""

    def _shown_about(self, statement: Statement) -> list[Fact]:
        """Those of the shown facts that speak of one of its tables."""

        def tables(formula: Term) -> set[object]:
            return {
                x.op for x in subterms([self._meaning.of(formula)]) if self._meaning.is_table(x)
            }

        return [fact for fact in self._shown if tables(fact.formula) & tables(statement.formula)]

    def _is_computed(self, formula: Term) -> bool:
        """Whether it is about tables, and about nothing that cannot be computed."""
        terms = list(subterms([self._meaning.of(self._words.readable(formula))]))
        symbols = [term for term in terms if isinstance(term.op, Symbol)]
        leaves = (term for term in terms if term.sort == REAL and not term.args)
        whole = all(term.op == "constant" and term.value.denominator == 1 for term in leaves)
        return whole and bool(symbols) and all(map(self._meaning.is_table, symbols))

    def _by_computation(self, formula: Term, variables: Sequence[Term]) -> str:
        self._computed.append(formula)
        # The last one is tried first.
        ordered = sorted(variables, key=lambda v: {"j": 1, "k": 2, "i": 3}.get(v.value, 0))
        names = [self._words.head(v) for v in ordered]
        values = "".join(f"(cons {name} " for name in names) + "nil" + ")" * len(names)
        data = evaluation.as_data(formula, ordered, lambda term: f"read'{self._table(term)}")
        far = max(high for _, high in self._example.ranges.values()) + PERIOD + _NEAR
        intros = f"intros {' '.join(map(self._words.head, variables))}.\n" * bool(variables)
        return (
            f"{intros}refine (by_computation {values} {far} {len(names)}\n{data} _).\n"
            "vm_cast_no_check (eq_refl true)."
        )

    def _table(self, term: Term) -> str:
        assert isinstance(term.op, Symbol)
        self._tables.symbols.setdefault(term.op, term)
        return self._words.name(term.op, term.op.name)

    def _head(self, term: Term, run: str = "run") -> str:
        if self._meaning.is_table(term):
            return f"table'{self._table(term)}"
        if isinstance(term.op, Symbol) and term.op.name in STANDARD:
            return STANDARD[term.op.name]
        return self._words.head(term, run)

    def _record(self, name: str, earlier: str | None) -> str:
        """A value that is defined in terms of the run itself takes them from an `earlier` one."""
        words, used = self._words, {term.op for term in self._names.free}
        fields = [f"{sort} := R; any_{sort} := any_R" for sort in words.sorts]
        printer = Printer(lambda term: self._head(term, earlier or "?"))
        for symbol, term in words.free.items():
            parameters, value = parameters_of(symbol), "?"
            if symbol in used:
                value = printer.text(self._meaning.of(Term(symbol, tuple(parameters), term.sort)))
            value = "anything" if "?" in value else value
            fields.append(f"{words.head(term)}{words.binders(parameters)} := {value}")
        return f"{name} : Run := {{|\n  " + ";\n  ".join(fields) + "\n|}."

    def _definitions(self) -> Iterator[str]:
        words, records = self._words, [self._record("#[local] Instance run", "first'run")]
        if "first'run" in records[0]:
            records.insert(0, self._record("Definition first'run", None))
        for symbol, term in self._tables.symbols.items():
            name, parameters = words.name(symbol), parameters_of(symbol)
            arguments = [words.head(parameter) for parameter in parameters]
            place = partial(evaluation.place, self._tables, symbol, arguments)
            entry = f"look entries'{name} {place(as_data=False)}"
            read = f"Look entries'{name} {place(as_data=True)}"
            if term.sort == BOOL:
                entry, read = f"{entry} = 1", f"Compare false Equal ({read}) (Number 1)"
            entry = f"IZR ({entry})" if term.sort == REAL else entry
            yield (
                f"Definition entries'{name} := {self._tables.tree(symbol)}.\n"
                f"Definition table'{name}{words.binders(parameters)} := {entry}.\n"
                f"Definition read'{name} {' '.join(arguments)} := {read}.\n"
                f"Strategy 5 [table'{name}] 20 [entries'{name}] expand [read'{name}]."
            )
        yield from records


def _conjuncts(formula: Term) -> list[Term]:
    if formula.op != "and":
        return [formula]
    return [part for argument in formula.args for part in _conjuncts(argument)]
