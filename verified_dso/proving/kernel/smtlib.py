"""Queries as standard SMT-LIB text. The solvers read this very text, and `proofs/` stores it."""

import re
import textwrap
from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Literal

from verified_dso.proving.kernel.terms import BOOL, INT, REAL, Symbol, Term, subterms

Status = Literal["sat", "unsat", "unknown"]
Assertion = tuple[str, Term]
"""A comment, and a formula."""

_LONGEST_REPEATED = 48
_LONGEST_NESTED = 160
# A solver could read any other name as a number, an operator or more than one word.
_NAME = re.compile(r"(?!(true|false|not|and|or|xor|ite|distinct|div|mod|abs|let)$)[A-Za-z][\w.@-]*")


def query(title: str, assertions: Sequence[Assertion], status: Status) -> str:
    """One `check-sat`, marked with the answer that is expected."""
    terms = list(subterms(formula for _, formula in assertions))
    lines = [f"; {line}" for line in textwrap.wrap(title, 98)]
    lines += ["(set-info :smt-lib-version 2.6)", "(set-logic ALL)", f"(set-info :status {status})"]
    lines += _declarations(terms)
    printer, last = _Printer(terms), ""
    for comment, formula in assertions:
        if comment != last:
            lines.append(f"; {' '.join(comment.split())}")
        last = comment
        lines += printer.assertion(formula)
    return "\n".join([*lines, "(check-sat)", ""])


def _declarations(terms: Sequence[Term]) -> Iterator[str]:
    for sort in sorted({term.sort for term in terms} - {INT, REAL, BOOL}):
        yield f"(declare-sort {sort} 0)"
    declared: dict[str, Term] = {}
    for term in terms:
        if isinstance(term.op, Symbol) or term.op == "variable":
            name = term.op.name if isinstance(term.op, Symbol) else term.value
            if not _NAME.fullmatch(name):
                raise ValueError(f"a symbol cannot be called {name!r}")
            first = declared.setdefault(name, term)
            if (first.op, first.sort) != (term.op, term.sort):
                raise ValueError(f"two different symbols are called {name}")
    for name, term in sorted(declared.items()):
        yield f"(declare-fun {name} ({' '.join(part.sort for part in term.args)}) {term.sort})"


def _constant(value: int | Fraction, sort: str) -> str:
    if sort == BOOL:
        return "true" if value else "false"
    if value < 0:
        return f"(- {_constant(-value, sort)})"
    if sort == INT:
        return str(value)
    top = f"{value.numerator}.0"
    return top if value.denominator == 1 else f"(/ {top} {value.denominator}.0)"


class _Printer:
    """Names the terms that are long or repeated, in the order in which they first occur."""

    def __init__(self, terms: Sequence[Term]) -> None:
        self._uses = Counter(id(argument) for term in terms for argument in term.args)
        self._texts: dict[int, str] = {}
        self._remaining = iter(terms)
        self._named = 0

    def assertion(self, formula: Term) -> Iterator[str]:
        while id(formula) not in self._texts:
            term = next(self._remaining)
            text, uses = self._text(term), self._uses[id(term)]
            if uses and len(text) > (_LONGEST_REPEATED if uses > 1 else _LONGEST_NESTED):
                self._named += 1
                yield f"(define-fun ${self._named} () {term.sort} {text})"
                text = f"${self._named}"
            self._texts[id(term)] = text
        yield f"(assert {self._texts[id(formula)]})"

    def _text(self, term: Term) -> str:
        if term.op == "constant":
            return _constant(term.value, term.sort)
        if term.op == "variable":
            return str(term.value)
        head = term.op.name if isinstance(term.op, Symbol) else term.op
        arguments = " ".join(self._texts[id(argument)] for argument in term.args)
        return f"({head} {arguments})" if arguments else head
