"""The files of the Coq development."""

import re
import textwrap
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial

from verified_dso.proving.exports.coq.printing import WIDTH, Printer, binders, comment
from verified_dso.proving.exports.coq.scripts import ScriptContext, Steps, script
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

_LONG = 150
_ORDER = ("model", "code", "premise")


class Development:
    """`claims` has the results that state each claim, under a heading.

    `supporting` are further lemmas to prove.
    """

    def __init__(self, claims: Mapping[str, Sequence[Fact]], supporting: Iterable[Fact]) -> None:
        self._claims = claims
        results = (fact for results in claims.values() for fact in results)
        self._statements = foundations([*sorted(results, key=_is_resilient), *supporting])
        self._rests_on: dict[Statement, set[object]] = defaultdict(set)
        self.words, self.steps = Vocabulary(), Steps()
        self.unproved: list[str] = []
        """The lemmas for which no proof was found. Coq stops at the first."""
        self.groups: dict[object, list[Statement]] = defaultdict(list)
        for statement in self._statements:
            self.words.study(statement)
            if statement.kind in ASSUMED:
                self.groups[group_of(statement)].append(statement)
                self._rests_on[statement].add(group_of(statement))
            for fact in statement.cites:
                self._rests_on[statement] |= self._rests_on[fact.origin]

    def has(self, statement: Statement) -> bool:
        """Whether `lemmas` proves it."""
        return statement in self._statements or self.words.is_definition(statement)

    def run(self) -> Iterator[str]:
        words = self.words
        fields = [f"  {sort} : Type;\n  any_{sort} :> Inhabited {sort};" for sort in words.sorts]
        for symbol, term in words.free.items():
            written = symbol.parameters if len(symbol.parameters) == len(term.args) else term.args
            names = [words.head(x) if x.op == "variable" else "_" for x in written]
            bound = binders(zip(names, (words.type(x.sort) for x in term.args), strict=True))
            fields += [comment(symbol.says, "  ")] if symbol.says else []
            fields += [f"  {words.head(term)}{bound} : {words.type(term.sort)};"]
        yield "\n".join(["Class Run := {", *fields, "}."])

    def definitions(self) -> Iterator[str]:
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

    def proposition(self, statement: Statement, indent: int = 2, *, short: bool = False) -> str:
        """If it is to be `short`, as a fact about code always is, repeated parts get names."""
        words, formula = self.words, self.words.stated(statement)
        lines = [words.for_all(statement.variables)] if statement.variables else []
        terms, named = list(subterms([formula])), dict[int, str]()
        uses = Counter(id(argument) for term in terms for argument in term.args)
        code = statement.kind == "code"
        # In a long formula, Coq is slow to find the run by itself.
        run = "w" if code and len(terms) > _LONG else None
        printer = Printer(partial(words.head, run=run), named)
        show = printer.text if code else partial(printer.block, indent=indent)
        for term in terms if code or short else ():
            if uses[id(term)] > 1 and len(printer.text(term)) > 40:
                lines.append(f"let part'{len(named)} := {show(term)} in")
                named[id(term)] = f"part'{len(named)}"
        return f"\n{' ' * indent}".join([*lines, show(formula)])

    def hypothesis(self, group: object) -> str:
        first = self.groups[group][0]
        if first.kind != "code":
            return self.words.name(group, first.name[0].upper() + first.name[1:])
        quoted = re.search("`(.*?)`", first.says)
        return self.words.name(group, f"Code_{quoted[1] if quoted else first.name}")

    def hypotheses(self, statement: Statement) -> list[object]:
        """The groups of assumptions that it rests on."""
        groups = (group for group in self.groups if group in self._rests_on[statement])
        return sorted(groups, key=lambda group: _ORDER.index(self.groups[group][0].kind))

    def assumptions(self) -> Iterator[str]:
        for kind in ("model", "premise"):
            for group, (statement, *_) in self.groups.items():
                if statement.kind == kind:
                    yield (
                        f"{comment(f'{kind.capitalize()}: {statement.says}.')}\n"
                        f"Definition {self.hypothesis(group)} {{w : Run}} : Prop :=\n"
                        f"  {self.proposition(statement)}."
                    )

    def code(self) -> Iterator[str]:
        for group, statements in self.groups.items():
            if statements[0].kind == "code":
                yield comment(f"---- {statements[0].says} ----")
                for statement in statements:
                    name, says = self.name(statement), self.proposition(statement)
                    yield f"Definition {name} {{w : Run}} : Prop :=\n  {says}."
                facts = halved([self.name(statement) for statement in statements], "({} /\\ {})")
                lines = "\n  ".join(textwrap.wrap(facts, WIDTH - 3))
                yield f"Definition {self.hypothesis(group)} {{w : Run}} : Prop :=\n  {lines}."

    def name(self, statement: Statement) -> str:
        return self.words.name(("fact", statement), f"{statement.kind}_{statement.name}")

    def _cite(self, statement: Statement) -> str:
        if statement.kind in ASSUMED:
            rest = self.groups[group_of(statement)]
            proof = f"given'{self.hypothesis(group_of(statement))}"
            while half := len(rest) // 2:
                side, rest = (1, rest[:half]) if statement in rest[:half] else (2, rest[half:])
                proof = f"proj{side} ({proof})"
            return proof
        given = (f"given'{self.hypothesis(group)}" for group in self.hypotheses(statement))
        return " ".join([f"@{self.name(statement)} w", *given])

    def lemmas(self) -> Iterator[str]:
        words = self.words
        setting = ScriptContext("w", partial(words.head, run="w"), self._cite)
        yield self._strategy()
        lemmas = [s for s in self._statements if s.kind in ("lemma", "contract")]
        for statement in [*words.meanings.values(), *words.definitions, *lemmas]:
            names = [self.hypothesis(group) for group in self.hypotheses(statement)]
            given = "".join(f"\n  (given'{name} : {name})" for name in names)
            if words.is_definition(statement):
                proof = self._by_definition(statement)
            elif (found := script(statement, setting, words, self.steps)) is not None:
                proof = found
            else:
                self.unproved.append(statement.name)
                proof = 'fail "no proof of this was found".'
            yield (
                f"{comment(statement.says or statement.name)}\n"
                f"Lemma {self.name(statement)} {{w : Run}}{given} :\n"
                f"  {self.proposition(statement)}.\nProof.\n{proof}\nQed."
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

    def theorem(self, result: Statement) -> str:
        return self.words.name(
            ("theorem", result), f"theorem_{result.name.removeprefix('theorem')}"
        )

    def theorems(self) -> Iterator[str]:
        done, last = set[Statement](), None
        results = ((head, fact.origin) for head, facts in self._claims.items() for fact in facts)
        for heading, statement in results:
            name = self.theorem(statement)
            if heading != last:
                yield comment(f"---- {heading} ----")
            last = heading
            if statement in done:
                yield comment(f"See {name}.")
                continue
            done.add(statement)
            groups = self.hypotheses(statement)
            premises = [group for group in groups if self.groups[group][0].kind == "premise"]
            lines = [
                line
                for part in (groups[: len(groups) - len(premises)], premises)
                for line in joined(map(self.hypothesis, part), "->")
            ]
            yield "\n  ".join(
                [
                    f"{comment(statement.says)}\nTheorem {name} {{w : Run}} :",
                    *lines,
                    f"{self.proposition(statement, short=True)}.\n"
                    f"Proof. exact (@{self.name(statement)} w). Qed.",
                ]
            )


def _is_resilient(result: Fact) -> bool:
    """Algorithm 1 has the first pick of the names."""
    return any(statement.name.startswith("resilient-") for statement in foundations([result]))


def group_of(statement: Statement) -> object:
    """The facts about one piece of code make one hypothesis."""
    return ("code", statement.says) if statement.kind == "code" else statement


def halved(parts: Sequence[str], pair: str) -> str:
    """A balanced tree, so that each part is few steps from the whole."""
    half = len(parts) // 2
    return pair.format(halved(parts[:half], pair), halved(parts[half:], pair)) if half else parts[0]


def joined(names: Iterable[str], sign: str) -> list[str]:
    lines = textwrap.wrap(" ".join(f"{name}\0{sign}" for name in names), WIDTH - 2)
    return [line.replace("\0", " ") for line in lines]
