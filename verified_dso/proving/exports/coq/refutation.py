"""A proof that some formulas cannot all hold, in steps small enough for Coq's own tactics."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from itertools import combinations, product
from typing import Any

from verified_dso.proving.exports.coq.conflicts import (
    Literal,
    LiteralReading,
    OpenProducts,
    Polynomials,
)
from verified_dso.proving.exports.coq.products import linearising
from verified_dso.proving.exports.coq.search import Nogood, Search
from verified_dso.proving.kernel.terms import (
    BOOL,
    INT,
    REAL,
    Symbol,
    Term,
    all_of,
    implies,
)


@dataclass(frozen=True, eq=False)
class Rule:
    """Why a nogood holds: by the tactic, once the `opened` terms are written out."""

    tactic: str
    opened: tuple[Term, ...] | None = None
    """None stands for the comparisons, with all their +, - and *."""
    products: tuple[Term, ...] = ()
    """Signs of products, to be shown first."""


Reason = Rule | int
"""A number says that the formula at that place is assumed."""

_MOST_ROUNDS = 20_000
_LINEAR, _NONLINEAR = {INT: "lia", REAL: "lra"}, {INT: "nia", REAL: "nra"}


def _equal(left: Term, right: Term) -> Term:
    return Term("=", (left, right), BOOL)


def _is_atom(formula: Term) -> bool:
    if formula.op in ("=", "<", "<="):
        return formula.args[0].sort != BOOL
    return formula.op == "variable" or isinstance(formula.op, Symbol)


def _cases(formula: Term) -> Iterator[tuple[bool, list[Literal]]]:
    """Values of its arguments that settle a connective, each with the value that they give it."""
    args = formula.args
    if formula.op == "constant":
        yield formula.value, []
    elif formula.op == "=":
        for one, other in product((True, False), repeat=2):
            yield one == other, [(args[0], one), (args[1], other)]
    elif formula.op == "ite":
        for taken, value in product((True, False), repeat=2):
            yield value, [(args[0], taken), (args[1 if taken else 2], value)]
    else:
        # An `or` of signed arguments, or for `and` the denial of one.
        sense = formula.op != "and"
        signs = [False, True] if formula.op == "=>" else [formula.op == "or"] * len(args)
        yield from ((sense, [literal]) for literal in zip(args, signs, strict=False))
        yield not sense, [(part, not sign) for part, sign in zip(args, signs, strict=False)]


def _within(terms: Iterable[Term]) -> list[Term]:
    """What the terms' arguments are made of, as far as conditionals and formulas."""
    found: dict[int, Term] = {}
    stack = [argument for term in terms for argument in term.args]
    while stack:
        term = stack.pop()
        if id(term) not in found:
            found[id(term)] = term
            if term.op != "ite" and term.sort != BOOL:
                stack += term.args
    return list(found.values())


class Refuter:
    """Looks for truth values that make the formulas true, and learns why each attempt fails."""

    def __init__(self, formulas: Sequence[Literal], context: Any, *, linear: bool) -> None:
        """`linear` says that the proof needs nothing of products, but that they are functions."""
        self.search: Search[Reason] = Search()
        self.propositions: dict[int, Term] = {}
        self._numbers: dict[int, int] = {}
        self._pending: list[Nogood[Reason]] = []
        self._ways: dict[int, list[list[int]]] = defaultdict(list)
        """For a literal of a connective: each set of literals that makes it hold."""
        self._needs: dict[int, list[list[list[int]]]] = {}
        """For an atom: the ways to settle each conditional, quotient and formula within it."""
        self._settled: dict[int, list[list[int]]] = {}
        self._applied: dict[int, set[int]] = {}
        self._congruences: dict[tuple[int, int], list[list[int]]] = {}
        self._bounds: dict[object, list[tuple[int, Fraction, Fraction]]] = defaultdict(list)
        self._polynomials = Polynomials()
        self._reading = partial(LiteralReading, self._polynomials, context)
        self._readings = [
            [self._reading(congruent=congruent, nonlinear=nonlinear) for congruent in (False, True)]
            for nonlinear in (False, True)
        ]
        self._open_products = OpenProducts(self._polynomials, context) if linear else None
        self._roots = [self._literal(literal) for literal in formulas]
        self._pending += [Nogood((-root,), place) for place, root in enumerate(self._roots)]

    def refute(self) -> Nogood[Reason] | None:
        """None if the formulas can hold, or if that is not decided."""
        for _ in range(_MOST_ROUNDS):
            if self._pending:
                self.search.add(self._pending)
                self._pending = []
            if self.search.refutation is not None:
                return self.search.refutation
            atoms = self._attempt()
            if atoms is not None and not self._object(atoms):
                break
        return None

    def _literal(self, literal: Literal) -> int:
        term, holds = literal
        if id(term) not in self._numbers:
            number = self._numbers[id(term)] = len(self._numbers) + 1
            self.propositions[number] = term
            if _is_atom(term):
                self._enter_atom(term, number)
            else:
                for value, arguments in _cases(term):
                    self._ways[number if value else -number].append(
                        [self._literal(argument) for argument in arguments]
                    )
                    self._forbid([*arguments, (term, not value)], Rule("logic", (term,)))
        return self._numbers[id(term)] if holds else -self._numbers[id(term)]

    def _forbid(self, literals: Iterable[Literal], rule: Rule) -> None:
        numbers = tuple(dict.fromkeys(self._literal(literal) for literal in literals))
        if not any(-number in numbers for number in numbers):
            self._pending.append(Nogood(numbers, rule))

    def _enter_atom(self, atom: Term, number: int) -> None:
        parts = _within([atom])
        self._applied[number] = {id(t) for t in (atom, *parts) if isinstance(t.op, Symbol)}
        unsettled = [part for part in parts if part.op in ("ite", "div") or part.sort == BOOL]
        self._needs[number] = [self._settle(part) for part in unsettled]
        if atom.op in ("=", "<", "<=") and atom.args[0].sort in (INT, REAL):
            self._relate(atom, number)

    def _settle(self, part: Term) -> list[list[int]]:
        if id(part) in self._settled:
            return self._settled[id(part)]
        ways = self._settled[id(part)] = []
        if part.sort == BOOL:
            ways += [[self._literal((part, holds))] for holds in (True, False)]
        elif part.op == "ite":
            for taken, branch in ((True, part.args[1]), (False, part.args[2])):
                same = _equal(part, branch)
                ways.append([self._literal((part.args[0], taken)), self._literal((same, True))])
                self._forbid([(part.args[0], taken), (same, False)], Rule("logic", (same, part)))
        else:
            dividend, divisor = part.args
            floor = Term("*", (divisor, part), INT)
            ceiling = Term("+", (floor, divisor), INT)
            sides = Term("<=", (floor, dividend), BOOL), Term("<", (dividend, ceiling), BOOL)
            ways.append([self._literal((side, True)) for side in sides])
            for side in sides:
                self._forbid(
                    [(side, False)], Rule("division", (side, floor, ceiling, part, divisor))
                )
        return ways

    def _relate(self, atom: Term, number: int) -> None:
        """To the other bounds on the same sum, which spares most of the questions to z3."""
        form = dict(self._polynomials.difference(*atom.args))
        offset, sort = Fraction(form.pop((), 0)), atom.args[0].sort
        rule = Rule(_LINEAR[sort])
        if not form:
            self._pending.append(Nogood((-number if _compare(atom, offset) else number,), rule))
            return
        scale = Fraction(form[min(form)])
        # An integer sum that is only negated is an integer still.
        whole = sort == INT and abs(scale) == 1
        others = self._bounds[whole, frozenset((key, form[key] / scale) for key in form)]
        for other, other_scale, other_offset in others:
            one, two = -offset / scale, -other_offset / other_scale
            points = (
                one - 1,
                one,
                one + 1,
                two - 1,
                two,
                two + 1,
                one if whole else (one + two) / 2,
            )
            possible = {
                (
                    number if _compare(atom, scale * x + offset) else -number,
                    other
                    if _compare(self.propositions[other], other_scale * x + other_offset)
                    else -other,
                )
                for x in points
            }
            pairs = product((number, -number), (other, -other))
            self._pending += [Nogood(pair, rule) for pair in pairs if pair not in possible]
        others.append((number, scale, offset))

    def _attempt(self) -> list[int] | None:
        """Atoms that make the formulas true. None if a supposition on the way was taken back."""
        seen, atoms = set[int](), list[int]()
        applied, congruences = set[int](), dict(self._congruences)
        choices = [[[root]] for root in self._roots]
        while choices:
            way = self._choose(choices.pop())
            if way is None:
                return None
            for literal in way:
                if literal in seen:
                    continue
                seen.add(literal)
                if abs(literal) in self._needs:
                    atoms.append(literal)
                    applied |= self._applied[abs(literal)]
                    choices += self._needs[abs(literal)]
                else:
                    choices.append(self._ways[literal])
            if not choices:
                due = [pair for pair in congruences if applied.issuperset(pair)]
                choices = [congruences.pop(pair) for pair in due]
        return atoms

    def _choose(self, ways: list[list[int]]) -> list[int] | None:
        held, activity = self.search.held, self.search.activity
        while True:
            for way in ways:
                if all(literal in held for literal in way):
                    return way
            possible = [way for way in ways if not any(-literal in held for literal in way)]
            open_literals = (next(x for x in way if x not in held) for way in possible)
            if not self.search.suppose(max(open_literals, key=lambda x: activity[abs(x)])):
                return None

    def _object(self, atoms: list[int]) -> bool:
        """Add a reason why the atoms cannot all hold, if there is one."""
        atoms = sorted(atoms, key=lambda literal: self.search.held[literal].time)
        literals = [(self.propositions[abs(number)], number > 0) for number in atoms]
        if self._object_by(literals, *self._readings[0]):
            return True
        # Nonlinear reasoning is slow and erratic on many literals, so it first gets a few.
        few = self._open_products.conflict(literals) if self._open_products else []
        return any(self._object_by(some, *self._readings[1]) for some in (few, literals) if some)

    def _object_by(
        self, literals: list[Literal], plain: LiteralReading, congruent: LiteralReading
    ) -> bool:
        by_sort = defaultdict(list)
        for literal in literals:
            if literal[0].op in ("=", "<", "<="):
                by_sort[literal[0].args[0].sort].append(literal)
        for sort, comparisons in by_sort.items():
            if core := plain.conflict(comparisons):
                self._forbid(core, self._arithmetic(core, sort, plain))
        if not self._pending and (core := congruent.conflict(literals)):
            self._add_congruences(core, plain)
        return bool(self._pending)

    def _arithmetic(self, core: list[Literal], sort: str, reading: LiteralReading) -> Rule:
        if not reading.nonlinear:
            return Rule(_LINEAR.get(sort, "congruence"))
        linear = self._reading(congruent=False, nonlinear=False)
        products = linearising(core, self._polynomials, linear)
        return Rule((_LINEAR if products else _NONLINEAR)[sort], products=tuple(products))

    def _add_congruences(self, core: list[Literal], plain: LiteralReading) -> None:
        """Those instances of "equal arguments give equal values" that the conflict needs."""
        atoms = [atom for atom, _ in core]
        by_symbol = defaultdict(list)
        for term in (*atoms, *_within(atoms)):
            if isinstance(term.op, Symbol):
                by_symbol[term.op].append(term)
        instances = {}
        for terms in by_symbol.values():
            for one, other in combinations(terms, 2):
                pairs = [(a, b) for a, b in zip(one.args, other.args, strict=True) if a is not b]
                if not any(self._polynomials.difference(*pair).keys() == {()} for pair in pairs):
                    premises = [_equal(*pair) for pair in pairs]
                    formula = implies(all_of(premises), _equal(one, other))
                    instances[id(formula)] = formula, premises, one, other
        for formula, _ in plain.conflict([(each[0], True) for each in instances.values()], core):
            _, premises, one, other = instances[id(formula)]
            if (id(one), id(other)) not in self._congruences:
                same = _equal(one, other)
                literals = [*((premise, True) for premise in premises), (same, False)]
                self._forbid(literals, Rule("substitution", (*premises, same, one, other)))
                self._congruences[id(one), id(other)] = [[-self._literal(x)] for x in literals]


def _compare(atom: Term, difference: Fraction) -> bool:
    """Whether it holds if its left side is that much above its right."""
    return {"=": difference == 0, "<": difference < 0, "<=": difference <= 0}[str(atom.op)]
