"""A lemma's proof as a Coq term. Its small steps are lemmas too, which all proofs share."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

import z3

from verified_dso.proving.exports.coq.printing import TYPES, Printer, binders
from verified_dso.proving.exports.coq.refutation import Reason, Refuter, Rule
from verified_dso.proving.exports.coq.search import Nogood, ProofStep
from verified_dso.proving.exports.coq.vocabulary import (
    BUILT_IN_SORTS,
    Vocabulary,
    by_name,
    placed,
    rewritten,
    with_arguments,
)
from verified_dso.proving.kernel.logic import Statement
from verified_dso.proving.kernel.terms import (
    BOOL,
    FALSE,
    INT,
    Symbol,
    Term,
    lift,
    subterms,
    variables_in,
)

_ARITHMETIC = ("+", "-", "*", "<", "<=", "=", "constant")
_ZERO = lift(0, INT)
_WIDEST = 8


class Steps:
    """The file of small lemmas."""

    def __init__(self) -> None:
        self._names: dict[str, str] = {}
        self.context = z3.Context()

    def lemma(self, statement: str, proof: str) -> str:
        text = f"{statement}.\nProof. {proof}. Qed."
        return self._names.setdefault(text, f"step'{len(self._names) + 1}")

    def lines(self) -> Iterator[str]:
        return (f"Lemma {name}{text}" for text, name in self._names.items())

    def induction(self, variables: int, measures: int) -> str:
        types, old, new, sizes = (
            [f"{letter}{n}" for n in range(count)]
            for letter, count in (
                ("A", variables),
                ("a", variables),
                ("b", variables),
                ("m", measures),
            )
        )
        a, b, domain = " ".join(old), " ".join(new), " -> ".join(types)
        earlier, later = (
            "".join(f"(cons ({size} {at}) " for size in sizes) + "nil" + ")" * measures
            for at in (b, a)
        )
        return self.lemma(
            f" {{{' '.join(types)} : Type}} ({' '.join(sizes)} : {domain} -> Z)"
            f" (P : {domain} -> Prop) :\n"
            f"  (forall {a}, (forall {b}, precedes {earlier} {later} -> P {b}) -> P {a}) ->\n"
            f"  forall {a}, P {a}",
            f"intros step {a}.\n"
            f"  refine (descend {measures} (fun l => forall {b}, {earlier} = l -> P {b}) _"
            f" {later} eq_refl {a} eq_refl).\n"
            f"  clear {a}. intros l _ IH {a} <-. apply step. intros {b} H.\n"
            f"  exact (IH {earlier} eq_refl H {b} eq_refl)",
        )


@dataclass(frozen=True)
class ScriptContext:
    """The run that a proof is about."""

    run: str
    head: Callable[[Term], str]
    cite: Callable[[Statement], str]
    """The Coq term that proves a statement of it."""
    unfold: Callable[[Term], Term] = lambda term: term
    """Writes out what is known of it."""
    instances: Callable[[Term], Iterable[tuple[Statement, Sequence[Term]]]] = lambda _: ()
    """What is cited unasked where a term occurs: statements, with values for their variables."""


@dataclass(frozen=True)
class _Premise:
    formula: Term
    proof: str
    arguments: Sequence[Term] = ()


def script(
    statement: Statement, setting: ScriptContext, vocabulary: Vocabulary, steps: Steps
) -> str | None:
    """Tactics that prove the statement as the vocabulary states it. None if none were found."""
    stated = vocabulary.stated(statement)
    used = [
        *statement.decreasing,
        *(value for fact in statement.cites for value in fact.values.values()),
        *(x for values in statement.assuming for x in values.values() if isinstance(x, Term)),
    ]
    variables = by_name(statement.variables, statement.variables)
    spare = {v.value: v for term in used for v in variables_in(term) if v.value not in variables}
    everything = [*variables.values(), *spare.values()]
    goal = setting.unfold(stated)
    premises = _premises(statement, goal, everything, setting, vocabulary)
    goal = _narrow(goal)
    literals = [(goal, False), *((_narrow(premise.formula), True) for premise in premises)]
    refuter = Refuter(literals, steps.context, linear=statement.linear)
    if (refutation := refuter.refute()) is None:
        return None
    writer = _Writer(refuter, premises, setting, vocabulary, steps)
    body = writer.proof(goal, refutation)
    names = " ".join(vocabulary.head(v) for v in everything)
    lines = [f"intros {' '.join(map(vocabulary.head, variables.values()))}."] if variables else []
    for v in spare.values():
        lines += [f"pose proof (anything : {vocabulary.type(v.sort)}) as {vocabulary.head(v)}."]
    if statement.assuming and statement.decreasing:
        printer = Printer(setting.head)
        bound = vocabulary.binders(everything)
        measures = (
            f"(fun{bound} => {printer.text(setting.unfold(size))})" for size in statement.decreasing
        )
        principle = steps.induction(len(everything), len(statement.decreasing))
        lines += [
            f"revert {names}. refine ({principle} {' '.join(measures)} _ _).",
            f"intros {names} induction'.",
        ]
    return "\n".join([*lines, f"exact ({body})."])


def _premises(
    statement: Statement,
    goal: Term,
    variables: Sequence[Term],
    setting: ScriptContext,
    vocabulary: Vocabulary,
) -> list[_Premise]:
    def instance(origin: Statement, arguments: Sequence[Term]) -> _Premise:
        formula = placed(vocabulary.stated(origin), by_name(origin.variables, arguments))
        return _Premise(setting.unfold(formula), setting.cite(origin), arguments)

    premises = [
        instance(origin, [setting.unfold(fact.values.get(v.value, v)) for v in origin.variables])
        for fact in statement.cites
        for origin in [fact.origin]
    ]
    for values in statement.assuming if statement.decreasing else ():
        arguments = [setting.unfold(v(**values)) for v in variables]
        there, precedes = by_name(variables, arguments), FALSE
        for size in map(setting.unfold, reversed(statement.decreasing)):
            less = placed(size, there)
            sides = Term("<=", (_ZERO, less), BOOL), Term("<", (less, size), BOOL)
            rest = Term("=", (less, size), BOOL), precedes
            precedes = Term("or", (Term("and", sides, BOOL), Term("and", rest, BOOL)), BOOL)
        earlier = setting.unfold(placed(goal, there))
        premises.append(_Premise(Term("=>", (precedes, earlier), BOOL), "induction'", arguments))
    unread, seen = [goal, *(premise.formula for premise in premises)], set[int]()
    while unread:
        found = [x for x in subterms(unread) if isinstance(x.op, Symbol) and id(x) not in seen]
        seen.update(map(id, found))
        more = [
            instance(vocabulary.meanings[x.op], x.args)
            for x in found
            if x.op in vocabulary.meanings
        ]
        more += [instance(*cited) for term in found for cited in setting.instances(term)]
        premises += more
        unread = [premise.formula for premise in more]
    return list({id(premise.formula): premise for premise in premises}.values())


def _narrow(formula: Term) -> Term:
    """To Coq the same term, with no connective so wide that its steps are slow to check."""

    def change(part: Term, arguments: tuple[Term, ...]) -> Term:
        while part.op in ("and", "or") and len(arguments) > _WIDEST:
            arguments = (*arguments[:-_WIDEST], with_arguments(part, arguments[-_WIDEST:]))
        return with_arguments(part, arguments)

    return rewritten(formula, change)


def _held(literal: int) -> str:
    return f"yes'{literal}" if literal > 0 else f"no'{-literal}"


class _Writer:
    """Turns a refutation into nested `let`s: first of terms, then of what is found to hold."""

    def __init__(
        self,
        refuter: Refuter,
        premises: Sequence[_Premise],
        setting: ScriptContext,
        vocabulary: Vocabulary,
        steps: Steps,
    ) -> None:
        self._refuter, self._premises, self._steps = refuter, premises, steps
        self._setting, self._vocabulary = setting, vocabulary
        self._terms: dict[int, tuple[Term, str]] = {}
        self._nogoods: dict[Nogood[Reason], str] = {}
        self._lets: list[str] = []

    def proof(self, goal: Term, refutation: Nogood[Reason]) -> str:
        for item in self._needed(refutation):
            if isinstance(item, ProofStep):
                self._lets.append(self._derive(item))
            elif item.conflict is not None:
                self._learn(item, item.conflict)
        last, goal_name = self._apply(refutation), self._term(goal)
        opening = f"NNPP {goal_name} (fun denied' : ~ {goal_name} =>"
        return "\n".join([*self._term_lets(), opening, *self._lets, f"{last})"])

    def _needed(self, refutation: Nogood[Reason]) -> Iterator[Nogood[Reason] | ProofStep[Reason]]:
        """The nogoods and the unconditional steps that it rests on, each after its own."""
        held, seen = self._refuter.search.held, set[object]()
        stack: list[tuple[Nogood[Reason] | ProofStep[Reason], bool]] = [(refutation, False)]
        stack += [(held[literal], False) for literal in refutation.literals]
        while stack:
            item, ready = stack.pop()
            if ready:
                yield item
            elif item not in seen:
                seen.add(item)
                if isinstance(item, ProofStep):
                    uses, local = [item.nogood], {-item.literal}
                else:
                    uses = [item.conflict, *(step.nogood for step in item.steps)]
                    local = {*item.literals, *(s * x.literal for x in item.steps for s in (1, -1))}
                stack.append((item, True))
                for nogood in filter(None, uses):
                    stack.append((nogood, False))
                    stack += [(held[x], False) for x in nogood.literals if x not in local]

    def _supposing(self, literal: int) -> str:
        name = self._term(self._refuter.propositions[abs(literal)])
        return f"({_held(literal)} : {'' if literal > 0 else '~ '}{name})"

    def _derive(self, step: ProofStep[Reason]) -> str:
        assert step.nogood is not None
        proof = f"fun {self._supposing(-step.literal)} => {self._apply(step.nogood)}"
        if step.literal > 0:
            proof = f"NNPP {self._term(self._refuter.propositions[step.literal])} ({proof})"
        return f"let {_held(step.literal)} := {proof} in"

    def _learn(self, nogood: Nogood[Reason], conflict: Nogood[Reason]) -> None:
        name = self._nogoods[nogood] = f"learnt'{len(self._nogoods)}"
        self._lets.append(f"let {name} := fun {' '.join(map(self._supposing, nogood.literals))} =>")
        self._lets += [f"  {self._derive(step)}" for step in nogood.steps]
        self._lets.append(f"  {self._apply(conflict)} in")

    def _apply(self, nogood: Nogood[Reason]) -> str:
        held = " ".join(map(_held, nogood.literals))
        if nogood.reason == 0:
            return f"denied' {held}"
        if isinstance(nogood.reason, int):
            premise = self._premises[nogood.reason - 1]
            return f"{held} ({' '.join([premise.proof, *map(self._term, premise.arguments)])})"
        if nogood not in self._nogoods:
            assert nogood.reason is not None
            self._nogoods[nogood] = self._instance(nogood.literals, nogood.reason)
        return f"{self._nogoods[nogood]} {held}"

    def _instance(self, literals: Sequence[int], rule: Rule) -> str:
        """Of a small lemma, which has a variable for all that the rule does not look into."""
        formulas = [self._refuter.propositions[abs(literal)] for literal in literals]
        leaves, applied = _closed_parts(formulas, rule)
        named = {key: f"x{place}" for place, key in enumerate(leaves)}
        sorts = [term.sort for term in (*leaves.values(), *([] if applied is None else [applied]))]
        types = {sort: TYPES.get(sort, sort) for sort in sorts}
        bound = [(sort, "Type") for sort in types if sort not in BUILT_IN_SORTS]
        arguments = [f"(@{sort} {self._setting.run})" for sort, _ in bound]
        if applied is not None:
            bound.append(("f", " -> ".join(types[term.sort] for term in (*applied.args, applied))))
            arguments.append(f"({self._setting.head(applied)})")
        bound += [(named[key], types[term.sort]) for key, term in leaves.items()]
        printer = Printer(lambda _: "f", named)
        hypotheses = [
            f"{'' if literal > 0 else '~ '}{printer.argument(formula)}"
            for literal, formula in zip(literals, formulas, strict=True)
        ]
        claim = f"{binders(bound)} :\n  {' -> '.join(hypotheses)} -> False"
        signs = "".join(f"assert ({printer.text(sign)}) by signs; " for sign in rule.products)
        tactic = rule.tactic if rule.tactic == "logic" else f"intros; {signs}{rule.tactic}"
        arguments += map(self._term, leaves.values())
        return " ".join([self._steps.lemma(claim, tactic), *arguments])

    def _term(self, term: Term) -> str:
        if term.op == "variable":
            return self._vocabulary.head(term)
        return self._terms.setdefault(id(term), (term, f"term'{len(self._terms)}"))[1]

    def _term_lets(self) -> Iterator[str]:
        terms = list(subterms(term for term, _ in self._terms.values()))
        uses = Counter(id(argument) for term in terms for argument in term.args)
        named: dict[int, str] = {}
        printer = Printer(self._setting.head, named)
        for term in terms:
            if id(term) in self._terms or (uses[id(term)] > 1 and term.args):
                text = printer.text(term)
                named[id(term)] = self._term(term)
                yield f"let {named[id(term)]} := {text} in"


def _closed_parts(formulas: Sequence[Term], rule: Rule) -> tuple[dict[int, Term], Term | None]:
    """The terms that the rule does not look into, by id, and a function's use that it does."""
    leaves: dict[int, Term] = {}
    applied: Term | None = None
    stack = list(formulas[::-1])
    while stack:
        term = stack.pop()
        if term.op in _ARITHMETIC if rule.opened is None else any(term is x for x in rule.opened):
            stack += term.args[::-1]
            applied = term if isinstance(term.op, Symbol) else applied
        else:
            leaves[id(term)] = term
    return leaves, applied
