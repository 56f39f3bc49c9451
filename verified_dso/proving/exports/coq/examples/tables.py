"""What the code computes in an example run, as tables that the solver fills in."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import groupby, product
from typing import Any

import z3

from verified_dso.proving.exports.coq.vocabulary import rewritten, with_arguments
from verified_dso.proving.kernel import smtlib
from verified_dso.proving.kernel.terms import (
    BOOL,
    INT,
    REAL,
    Symbol,
    Term,
    ite,
    lift,
    rebuild,
    subterms,
    variables_in,
)

PERIOD = 2
_EFFORT = 500_000_000


class Tables:
    """Their entries are integers. A truth value is 1 or anything else."""

    def __init__(self, ranges: Mapping[str, tuple[int, int]]) -> None:
        self._ranges = ranges
        self.symbols: dict[Symbol, Term] = {}
        """Each with an application."""
        self._unknowns: dict[Symbol, Symbol] = {}
        self._entries: dict[Symbol, list[tuple[int, int]]] = {}

    def range_of(self, variable: Term) -> tuple[int, int, int]:
        """Its least value, the value from which on it repeats, and the period."""
        low, high = self._ranges.get(variable.value, self._ranges[""])
        return low, high, PERIOD if variable.value == "k" else 1

    def _points(self, variable: Term) -> range:
        low, high, period = self.range_of(variable)
        return range(low, high + period)

    def strides(self, symbol: Symbol) -> list[int]:
        """An entry's place is the sum of its arguments, each times its stride."""
        strides = [1]
        for parameter in reversed(symbol.parameters):
            strides.insert(0, strides[0] * len(self._points(parameter)))
        return strides[1:]

    def tree(self, symbol: Symbol) -> str:
        entries = self._entries.get(symbol, [(0, 0)])
        return _tree([next(run) for _, run in groupby(entries, key=lambda entry: entry[1])])

    def solve(self, formulas: Sequence[Term], context: Any) -> bool:
        """Whether there are entries that make the formulas true throughout the tables' ranges."""
        solver = z3.SimpleSolver(ctx=context)
        solver.set("rlimit", _EFFORT)
        self._unknowns |= {symbol: Symbol(f"table-{at}") for at, symbol in enumerate(self.symbols)}
        for formula in formulas:
            flat = rewritten(formula, self._in_integers)
            text = smtlib.query("", [("", flat)], "sat")
            variables = sorted(variables_in(flat), key=lambda v: v.value not in ("k", "i"))
            (parsed,) = z3.parse_smt2_string(text, ctx=context) or [z3.BoolVal(True, context)]
            solver.add(*self._instances(parsed, variables))
        if solver.check() != z3.sat:
            return False
        model = solver.model()
        found = {function.name(): model[function] for function in model.decls()}
        for symbol, unknown in self._unknowns.items():
            if unknown.name in found:
                self._entries[symbol] = list(self._read(symbol, model, found[unknown.name]))
        return True

    def _read(self, symbol: Symbol, model: Any, function: Any) -> Iterator[tuple[int, int]]:
        *listed, otherwise = function.as_list()
        known = {place.as_long(): value.as_long() for place, value in listed}
        strides = self.strides(symbol)
        for point in product(*map(self._points, symbol.parameters)):
            place = sum(x * stride for x, stride in zip(point, strides, strict=True))
            if place not in known and not z3.is_int_value(otherwise):
                at = z3.substitute_vars(otherwise, z3.IntVal(place, model.ctx))
                known[place] = model.eval(at, model_completion=True).as_long()
            yield place, known[place] if place in known else otherwise.as_long()

    def _instances(self, formula: Any, variables: Sequence[Term]) -> Iterator[Any]:
        formula = z3.simplify(formula)
        if not variables or z3.is_true(formula):
            yield formula
            return
        unknown = z3.Int(variables[0].value, formula.ctx)
        points = self._points(variables[0])
        # One index more, so that no list is longer than its table.
        for point in range(points.start, points.stop + (variables[0].value not in self._ranges)):
            at = z3.substitute(formula, (unknown, z3.IntVal(point, formula.ctx)))
            yield from self._instances(at, variables[1:])

    def _in_integers(self, term: Term, arguments: tuple[Term, ...]) -> Term:
        if term.op == "constant" and term.sort == REAL:
            assert Fraction(term.value).denominator == 1
            return lift(int(term.value), INT)
        if not isinstance(term.op, Symbol):
            return rebuild(term, list(arguments)) if arguments else with_arguments(term, ())
        entry = self._entry(term.op, arguments, lift(0, INT))
        return entry == 1 if term.sort == BOOL else entry

    def _entry(self, symbol: Symbol, arguments: tuple[Term, ...], place: Term) -> Term:
        """Where an argument is itself looked up, by cases: the solver is slow at unknown places."""
        if not arguments:
            return Term(self._unknowns[symbol], (place,), INT)
        x, rest, at = arguments[0], arguments[1:], -len(arguments)
        low, high, period = self.range_of(symbol.parameters[at])
        stride = self.strides(symbol)[at]
        if period > 1 or not any(isinstance(part.op, Symbol) for part in subterms([x])):
            beyond = x - (x - high) // period * period
            clamped = ite(x < low, low, ite(x < high, x, beyond))
            return self._entry(symbol, rest, place + clamped * stride)
        entry = self._entry(symbol, rest, place + high * stride)
        for point in reversed(range(low, high)):
            entry = ite(x <= point, self._entry(symbol, rest, place + point * stride), entry)
        return entry


def _tree(entries: Sequence[tuple[int, int]]) -> str:
    half = len(entries) // 2
    if not half:
        return f"(Value ({entries[0][1]}))"
    return f"(Split ({entries[half][0]}) {_tree(entries[:half])} {_tree(entries[half:])})"
