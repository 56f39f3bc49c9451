"""The files of the Coq development."""

import re
import textwrap
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from importlib.resources import files

from verified_dso.proving.exports.coq.printing import WIDTH, Printer, binders, comment
from verified_dso.proving.exports.coq.scripts import Setting, Steps, script
from verified_dso.proving.exports.coq.vocabulary import Vocabulary, by_name, parts_of, placed
from verified_dso.proving.kernel.logic import (
    ASSUMED,
    Abstraction,
    Choice,
    Fact,
    Recursion,
    Statement,
    foundations,
)
from verified_dso.proving.kernel.terms import BOOL, Term, subterms

_TITLES = {
    "Run": "What a run consists of. Nothing is assumed of it here. A vector is one real number, of "
    "which only sums and differences are taken: the vectors of any one size and the reals are "
    "the same group. A name that ends in _2 is Algorithm 2's, where Algorithm 1 has it too.",
    "Definitions": "Notions defined by recursion, by choice and as sets.",
    "Assumptions": "The hypotheses of the theorems: the model of the network, and the premises.",
    "Code": "What the Python code does, as the symbolic executor found it. These are hypotheses "
    "too, and Coq cannot check that they are true of the code.",
    "Steps": "The small steps of the proofs.",
    "Lemmas": "The proofs. No one needs to read them.",
    "Theorems": "The theorems. Each lists the model and the code that it is about, then its "
    "premises, all from Assumptions.v and Code.v. To check them: "
    "coq_makefile -f _CoqProject -o Makefile && make",
    "Axioms": "Prints every axiom that the theorems rest on.",
}
_ORDER = ("model", "code", "premise")


def prelude() -> str:
    return files(__package__).joinpath("Prelude.v").read_text("utf-8")


class Development:
    """`claims` has the results that state each claim, under a heading."""

    def __init__(self, claims: Mapping[str, Sequence[Fact]]) -> None:
        self._claims = claims
        results = (fact for results in claims.values() for fact in results)
        self._statements = foundations(sorted(results, key=_is_resilient))
        self.words, self.steps = Vocabulary(), Steps()
        self.unproved: list[str] = []
        """The lemmas for which no proof was found. Coq stops at the first."""
        self._groups: dict[object, list[Statement]] = defaultdict(list)
        for statement in self._statements:
            self._learn(statement)
            if statement.kind in ASSUMED:
                self._groups[_group(statement)].append(statement)

    def _learn(self, statement: Statement) -> None:
        self.words.define(statement)
        cited = (value for fact in statement.cites for value in fact.values.values())
        assumed = (x for at in statement.assuming for x in at.values() if isinstance(x, Term))
        self.words.learn([statement.formula, *statement.decreasing, *cited, *assumed])

    def files(self) -> dict[str, str]:
        lemmas = list(self._lemmas())
        bodies = {
            "Run": self._run(),
            "Definitions": self._definitions(),
            "Assumptions": self._assumptions(),
            "Code": self._code(),
            "Steps": self.steps.lines(),
            "Lemmas": lemmas,
            "Theorems": self._theorems(),
            "Axioms": self._axioms(),
        }
        written = {"Prelude.v": prelude()}
        for name, body in bodies.items():
            earlier = ["Prelude.v"] if name == "Steps" else written
            imports = " ".join(path.removesuffix(".v") for path in earlier)
            opening = f"{comment(_TITLES[name])}\nFrom DSO Require Import {imports}."
            written[f"{name}.v"] = "\n\n".join([opening, *body]) + "\n"
        return written | {"_CoqProject": "\n".join(["-Q . DSO", *written, ""])}

    def _run(self) -> Iterator[str]:
        words = self.words
        fields = [f"  {sort} : Type;\n  any_{sort} :> Inhabited {sort};" for sort in words.sorts]
        for symbol, term in words.free.items():
            written = symbol.parameters if len(symbol.parameters) == len(term.args) else term.args
            names = [words.head(x) if x.op == "variable" else "_" for x in written]
            bound = binders(zip(names, (words.type(x.sort) for x in term.args), strict=True))
            fields += [comment(symbol.says, "  ")] if symbol.says else []
            fields += [f"  {words.head(term)}{bound} : {words.type(term.sort)};"]
        yield "\n".join(["Class Run := {", *fields, "}."])

    def _definitions(self) -> Iterator[str]:
        words, show = self.words, self.words.printer

        def define(term: Term, value: str) -> str:
            bound = words.run_binder(term) + words.binders(term.args)
            return f"Definition {words.head(term)}{bound} : {words.type(term.sort)} :=\n  {value}."

        for definition in words.definitions.values():
            parts = [words.readable(part) for part in parts_of(definition)]
            if isinstance(definition, Recursion):
                n, before = definition.parameters[-1], definition.before
                yield define(
                    definition.defined,
                    f"recur {show.argument(parts[0])}"
                    f" (fun{words.binders([n])} => {show.block(parts[1], 4)})\n"
                    f"    (fun{words.binders([n, before])} =>\n      {show.block(parts[2], 6)})"
                    f" {words.head(n)}",
                )
            elif isinstance(definition, Abstraction):
                element = words.binders([definition.element])
                yield define(definition.defined, f"fun{element} => {show.block(parts[0], 4)}")
            else:
                bound, body = definition.bound, parts[0]
                exists = f"some{words.binders(bound)},\n  {show.block(body, 2)}"
                lines = [define(words.exists(definition), exists)]
                for place, witness in enumerate(definition.witnesses):
                    chosen = by_name(bound[:place], definition.witnesses[:place])
                    rest = f" some{words.binders(bound[place + 1 :])}," * (place + 1 < len(bound))
                    value = f"witness (fun{words.binders([bound[place]])} =>{rest}\n  "
                    lines.append(define(witness, f"{value}{show.block(placed(body, chosen), 2)})"))
                yield "\n".join(lines)

    def _proposition(self, statement: Statement, indent: int = 2) -> str:
        words, formula = self.words, self.words.stated(statement)
        lines = [words.for_all(statement.variables)] if statement.variables else []
        if statement.kind != "code":
            return f"\n{' ' * indent}".join([*lines, words.printer.block(formula, indent)])
        terms, named = list(subterms([formula])), dict[int, str]()
        uses, printer = (
            Counter(id(x) for term in terms for x in term.args),
            Printer(words.head, named),
        )
        for term in terms:
            if uses[id(term)] > 1 and len(text := printer.text(term)) > 40:
                named[id(term)] = f"part'{len(named)}"
                lines.append(f"let {named[id(term)]} := {text} in")
        return f"\n{' ' * indent}".join([*lines, printer.text(formula)])

    def _hypothesis(self, group: object) -> str:
        first = self._groups[group][0]
        if first.kind != "code":
            return self.words.name(group, first.name[0].upper() + first.name[1:])
        quoted = re.search("`(.*?)`", first.says)
        return self.words.name(group, f"Code_{quoted[1] if quoted else first.name}")

    def _hypotheses(self, statement: Statement) -> list[object]:
        found = {_group(s) for s in foundations([Fact(statement, {})]) if s.kind in ASSUMED}
        groups = (group for group in self._groups if group in found)
        return sorted(groups, key=lambda group: _ORDER.index(self._groups[group][0].kind))

    def _assumptions(self) -> Iterator[str]:
        for kind in ("model", "premise"):
            for group, (statement, *_) in self._groups.items():
                if statement.kind == kind:
                    yield (
                        f"{comment(f'{kind.capitalize()}: {statement.says}.')}\n"
                        f"Definition {self._hypothesis(group)} {{w : Run}} : Prop :=\n"
                        f"  {self._proposition(statement)}."
                    )

    def _code(self) -> Iterator[str]:
        for group, statements in self._groups.items():
            if statements[0].kind == "code":
                yield comment(f"---- {statements[0].says} ----")
                for statement in statements:
                    name, says = self._name(statement), self._proposition(statement)
                    yield f"Definition {name} {{w : Run}} : Prop :=\n  {says}."
                facts = _halved([self._name(statement) for statement in statements], "({} /\\ {})")
                lines = "\n  ".join(textwrap.wrap(facts, WIDTH - 3))
                yield f"Definition {self._hypothesis(group)} {{w : Run}} : Prop :=\n  {lines}."

    def _name(self, statement: Statement) -> str:
        return self.words.name(("fact", statement), f"{statement.kind}_{statement.name}")

    def _cite(self, statement: Statement) -> str:
        if statement.kind in ASSUMED:
            rest = self._groups[_group(statement)]
            proof = f"given'{self._hypothesis(_group(statement))}"
            while half := len(rest) // 2:
                side, rest = (1, rest[:half]) if statement in rest[:half] else (2, rest[half:])
                proof = f"proj{side} ({proof})"
            return proof
        given = (f"given'{self._hypothesis(group)}" for group in self._hypotheses(statement))
        return " ".join([f"@{self._name(statement)} w", *given])

    def _lemmas(self) -> Iterator[str]:
        words = self.words
        setting = Setting("w", self._cite, lambda term: term)
        yield self._strategy()
        meanings = list(words.meanings.values())
        for statement in [*meanings, *self._statements]:
            if statement.kind in ASSUMED:
                continue
            names = [self._hypothesis(group) for group in self._hypotheses(statement)]
            given = "".join(f"\n  (given'{name} : {name})" for name in names)
            if statement.defines is None and statement not in meanings:
                proof = script(statement, setting, words, self.steps)
            else:
                proof = self._by_definition(statement)
            if proof is None:
                self.unproved.append(statement.name)
                proof = f'fail "no proof of {self._name(statement)} was found".'
            yield (
                f"{comment(statement.says or statement.name)}\n"
                f"Lemma {self._name(statement)} {{w : Run}}{given} :\n"
                f"  {self._proposition(statement)}.\nProof.\n{proof}\nQed."
            )

    def _strategy(self) -> str:
        """Coq is to unfold a proof's own abbreviations first. Otherwise it can take for ever."""
        words, lines = self.words, []
        defined = (
            d.witnesses if isinstance(d, Choice) else [d.defined]
            for d in words.definitions.values()
        )
        exists = (words.name(symbol) for symbol in words.meanings)
        for level, names in enumerate(
            [map(words.name, words.free), exists, (words.head(x) for d in defined for x in d)], 1
        ):
            if listed := " ".join(names):
                lines += textwrap.wrap(f"Global Strategy {level} [{listed}].", WIDTH)
        return "\n".join(lines)

    def _by_definition(self, statement: Statement) -> str:
        words, definition = self.words, statement.defines
        opening = f"intros {' '.join(map(words.head, statement.variables))}."
        if isinstance(definition, Choice):
            examples = "".join(f" apply (for_example {words.head(v)})." for v in definition.bound)
            exists = words.head(words.exists(definition))
            return f"{opening} intro given'. unfold {exists}.{examples} exact given'."
        if isinstance(definition, Recursion):
            equal = "apply equal_iff. " * (definition.first.sort == BOOL)
            return f"{opening} {equal}exact (recur_unfolds _ _ _ _)."
        return f"{opening} reflexivity."

    def _results(self) -> Iterator[tuple[str, Statement, str]]:
        for heading, results in self._claims.items():
            for fact in results:
                name = self.words.name(("theorem", fact.origin), f"theorem_{fact.origin.name}")
                yield heading, fact.origin, name

    def _theorems(self) -> Iterator[str]:
        done, last = set[Statement](), None
        for heading, statement, name in self._results():
            if heading != last:
                yield comment(f"---- {heading} ----")
            last = heading
            if statement in done:
                yield comment(f"See {name}.")
                continue
            done.add(statement)
            groups = self._hypotheses(statement)
            premises = [group for group in groups if self._groups[group][0].kind == "premise"]
            lines = [
                line
                for part in (groups[: len(groups) - len(premises)], premises)
                for line in _arrows(map(self._hypothesis, part))
            ]
            yield "\n  ".join(
                [
                    f"{comment(statement.says)}\nTheorem {name} {{w : Run}} :",
                    *lines,
                    f"{self._proposition(statement)}.\n"
                    f"Proof. exact (@{self._name(statement)} w). Qed.",
                ]
            )

    def _axioms(self) -> Iterator[str]:
        names = dict.fromkeys(name for _, _, name in self._results())
        listed = "".join(f"  let _ := @{name} in\n" for name in names)
        yield f"Definition everything' :=\n{listed}  True.\nPrint Assumptions everything'."


def _is_resilient(result: Fact) -> bool:
    """Algorithm 1 has the first pick of the names."""
    return any(statement.name.startswith("resilient-") for statement in foundations([result]))


def _group(statement: Statement) -> object:
    """The facts about one piece of code make one hypothesis."""
    return ("code", statement.says) if statement.kind == "code" else statement


def _halved(parts: Sequence[str], pair: str) -> str:
    """A balanced tree, so that each part is few steps from the whole."""
    half = len(parts) // 2
    return (
        pair.format(_halved(parts[:half], pair), _halved(parts[half:], pair)) if half else parts[0]
    )


def _arrows(names: Iterable[str]) -> list[str]:
    lines = textwrap.wrap(" ".join(f"{name}\0->" for name in names), WIDTH - 2)
    return [line.replace("\0", " ") for line in lines]
