"""Which few of many comparisons cannot hold together. z3 finds them, and Coq checks them again."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import product
from typing import Any

import z3

from verified_dso.proving.kernel.terms import BOOL, INT, Symbol, Term

Literal = tuple[Term, bool]
Polynomial = dict[tuple[int, ...], Fraction | int]
"""The coefficient of each product of opaque terms, which go by their places in a list."""

# A count of z3's steps, not of seconds, so that the export is the same on every machine.
_EFFORT = 5_000_000


class Polynomials:
    """Normal forms under +, - and *."""

    def __init__(self) -> None:
        self._known: dict[int, tuple[Term, Polynomial]] = {}
        self.opaque: list[Term] = []

    def of(self, term: Term) -> Polynomial:
        if id(term) not in self._known:
            self._known[id(term)] = term, self._expand(term)
        return self._known[id(term)][1]

    def difference(self, left: Term, right: Term) -> Polynomial:
        return self.of(Term("-", (left, right), left.sort))

    def _expand(self, term: Term) -> Polynomial:
        if term.op == "constant":
            return {(): term.value} if term.value else {}
        if term.op not in ("+", "-", "*"):
            self.opaque.append(term)
            return {(len(self.opaque) - 1,): 1}
        left, right = map(self.of, term.args)
        total: Polynomial = defaultdict(int, {} if term.op == "*" else left)
        if term.op == "*":
            for (one, a), (other, b) in product(left.items(), right.items()):
                total[tuple(sorted(one + other))] += a * b
        else:
            for monomial, coefficient in right.items():
                total[monomial] += coefficient if term.op == "+" else -coefficient
        return {monomial: value for monomial, value in total.items() if value}


class LiteralReading:
    """One way to read literals.

    Unless it is `congruent`, equal arguments need not give equal values. Unless it is `nonlinear`,
    a product is an unknown of its own. A conditional and a quotient always are.
    """

    def __init__(
        self, polynomials: Polynomials, context: Any, *, congruent: bool, nonlinear: bool
    ) -> None:
        self._polynomials, self._context = polynomials, context
        self._congruent, self.nonlinear = congruent, nonlinear
        self._solver = z3.SimpleSolver(ctx=context)
        self._solver.set("rlimit", _EFFORT)
        self._read: dict[int, tuple[Term, Any]] = {}
        self._unknowns: dict[object, Any] = {}
        self._switches: dict[tuple[int, bool], Any] = {}

    def conflict(self, literals: Sequence[Literal], kept: Sequence[Literal] = ()) -> list[Literal]:
        """Some of `literals` that contradict each other and `kept`, or none."""
        core = self._core(literals, kept)
        splits = sum(atom.op == "=" and not holds for atom, holds in core)
        # Spare literals are worth the time to drop only where they would slow Coq down.
        if not kept and not self.nonlinear and (self._congruent or splits <= 1):
            return core
        for literal in reversed(core):
            rest = [other for other in core if other is not literal]
            if rest and len(rest) < len(core):
                core = self._core(rest, kept) or core
        return core

    def _core(self, literals: Sequence[Literal], kept: Sequence[Literal]) -> list[Literal]:
        switches = [self._switch(literal) for literal in (*literals, *kept)]
        # `Solver.check` would take longer to cast its arguments than to decide.
        array = (z3.Ast * len(switches))(*(switch[0].ast for switch in switches))
        arguments = self._context.ref(), self._solver.solver, len(switches), array
        if z3.Z3_solver_check_assumptions(*arguments) != z3.Z3_L_FALSE:
            return []
        used = {switch.get_id() for switch in self._solver.unsat_core()}
        return [each for each, (_, key) in zip(literals, switches, strict=False) if key in used]

    def _switch(self, literal: Literal) -> Any:
        term, holds = literal
        if (id(term), holds) not in self._switches:
            switch, formula = z3.FreshBool(ctx=self._context), self._of(term)
            self._solver.add(z3.Implies(switch, formula if holds else z3.Not(formula)))
            self._switches[id(term), holds] = switch, switch.get_id()
        return self._switches[id(term), holds]

    def _of(self, term: Term) -> Any:
        if id(term) not in self._read:
            self._read[id(term)] = term, self._translate(term)
        return self._read[id(term)][1]

    def _translate(self, term: Term) -> Any:
        if term.sort != BOOL and term.op in ("+", "-", "*", "constant"):
            return z3.Sum([self._sort(term).cast(0), *self._summands(term)])
        if isinstance(term.op, Symbol) and term.args and self._congruent:
            return self._unknown(term.op, term, term.args)(*map(self._of, term.args))
        if term.op == "constant":
            return z3.BoolVal(term.value, self._context)
        if term.sort == BOOL and term.op in _CONNECTIVES:
            return _CONNECTIVES[term.op](*map(self._of, term.args))
        return self._unknown(id(term), term)()

    def _summands(self, term: Term) -> Iterator[Any]:
        for monomial, coefficient in self._polynomials.of(term).items():
            if len(monomial) > 1 and not self.nonlinear:
                factors = [self._unknown(monomial, term)()]
            else:
                factors = [self._of(self._polynomials.opaque[key]) for key in monomial]
            if coefficient != 1 or not factors:
                factors.insert(0, self._sort(term).cast(str(coefficient)))
            yield factors[0] if len(factors) == 1 else z3.Product(factors)

    def _unknown(self, key: object, like: Term, arguments: Sequence[Term] = ()) -> Any:
        if key not in self._unknowns:
            sorts = map(self._sort, (*arguments, like))
            self._unknowns[key] = z3.Function(f"u{len(self._unknowns)}", *sorts)
        return self._unknowns[key]

    def _sort(self, term: Term) -> Any:
        """Sets and matrices are only ever equal or not, which reals can stand for."""
        return {INT: z3.IntSort, BOOL: z3.BoolSort}.get(term.sort, z3.RealSort)(self._context)


class OpenProducts(LiteralReading):
    """Reads a product as any function of its two factors, and so is quick to find a conflict."""

    def __init__(self, polynomials: Polynomials, context: Any) -> None:
        super().__init__(polynomials, context, congruent=True, nonlinear=True)

    def _translate(self, term: Term) -> Any:
        if term.op not in ("+", "-", "*"):
            return super()._translate(term)
        left, right = map(self._of, term.args)
        if term.op != "*":
            return left + right if term.op == "+" else left - right
        if any(self._polynomials.of(factor).keys() <= {()} for factor in term.args):
            return left * right
        return self._unknown(("*", term.sort), term, term.args)(left, right)


_CONNECTIVES: dict[object, Any] = {
    "and": z3.And,
    "or": z3.Or,
    "not": z3.Not,
    "=>": z3.Implies,
    "ite": z3.If,
    "=": lambda left, right: left == right,
    "<": lambda left, right: left < right,
    "<=": lambda left, right: left <= right,
}
