"""Terms in Coq's notation. The text has the term's very structure, so Coq can compare two."""

import re
import textwrap
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from itertools import accumulate, groupby, pairwise

from verified_dso.proving.kernel.terms import BOOL, INT, REAL, Term

TYPES = {INT: "Z", REAL: "R", BOOL: "Prop"}
WIDTH = 100
_APPLIED, _ARGUMENT, _LOOSEST = 10, 9, 200
_OPERATORS = {
    # Its sign, its level, and the levels allowed on its left and on its right.
    "*": ("*", 40, 40, 39),
    "div": ("/", 40, 40, 39),
    "+": ("+", 50, 50, 49),
    "-": ("-", 50, 50, 49),
    "<": ("<", 70, 69, 69),
    "<=": ("<=", 70, 69, 69),
    "=": ("=", 70, 69, 69),
    "and": ("/\\", 80, 79, 79),
    "or": ("\\/", 85, 84, 84),
    "iff": ("<->", 95, 94, 94),
    "=>": ("->", 99, 98, 99),
}
_BREAKS = (
    " (?=then |else )",
    "(?<= ->) ",
    "(?<=<->) ",
    r"(?<=\\/) ",
    r"(?<=/\\) ",
    " (?=[<=])",
    " (?=[-+] )",
    " ",
)
"""Where to break a line, from the loosest sign to the tightest."""


def comment(text: str, indent: str = "") -> str:
    """Nothing in the text can end the comment, or open a string or another comment."""
    safe = text.replace('"', "'").replace("(*", "( *").replace("*)", "* )")
    lines = textwrap.wrap(safe, WIDTH - len(indent) - 6, break_on_hyphens=False)
    return f"{indent}(* " + f"\n{indent}   ".join(lines) + " *)"


def binders(variables: Iterable[tuple[str, str]]) -> str:
    """From names and their types. Each group begins with a space."""
    groups = groupby(variables, key=lambda pair: pair[1])
    return "".join(f" ({' '.join(name for name, _ in group)} : {kind})" for kind, group in groups)


def _broken(text: str, indent: int) -> str:
    room = WIDTH - indent - 4
    if len(text) <= room:
        return text
    depths = list(accumulate({"(": 1, ")": -1}.get(character, 0) for character in text))
    for pattern in _BREAKS:
        if cuts := [at.start() for at in re.finditer(pattern, text) if not depths[at.start()]]:
            lines: list[str] = []
            for start, stop in pairwise([-1, *cuts, len(text)]):
                piece = text[start + 1 : stop]
                if lines and len(lines[-1]) + len(piece) < room:
                    lines[-1] += f" {piece}"
                else:
                    lines.append(piece)
            return f"\n{' ' * indent}".join(_broken(line, indent) for line in lines)
    if not text.startswith("("):
        return text
    end = depths.index(0)
    return f"({_broken(text[1:end], indent + 1)}{text[end:]}"


def is_range(term: Term) -> bool:
    """a ≤ b < c."""
    if term.op != "and" or [part.op for part in term.args] != ["<=", "<"]:
        return False
    return term.args[0].args[1] is term.args[1].args[0]


class Printer:
    """`head` names a variable or a function. `named` has names for some terms, by their `id`."""

    def __init__(self, head: Callable[[Term], str], named: Mapping[int, str] | None = None) -> None:
        self._head, self._named = head, {} if named is None else named

    def text(self, term: Term, level: int = _LOOSEST, scope: str = INT, known: bool = False) -> str:
        """`known` says that Coq expects this sort here, and so reads the signs rightly."""
        if id(term) in self._named:
            return self._named[id(term)]
        numeric = self._numeric(term)
        if numeric not in (None, scope) and not known:
            text, own_level = self._bare(term, numeric)
            return f"{f'({text})' if own_level else text}%{TYPES[numeric]}"
        text, own_level = self._bare(term, scope)
        return text if own_level <= level else f"({text})"

    def argument(self, term: Term, scope: str = INT) -> str:
        return self.text(term, _ARGUMENT, scope)

    def block(self, term: Term, indent: int) -> str:
        """Broken into lines, of which the caller indents the first."""
        return _broken(self.text(term), indent)

    def _operator(self, term: Term) -> str:
        return "iff" if term.op == "=" and term.args[0].sort == BOOL else str(term.op)

    def _open(self, term: Term) -> bool:
        return not any(id(part) in self._named for part in term.args)

    def _numeric(self, term: Term) -> str | None:
        """The sort in whose scope its outermost sign is to be read."""
        if self._open(term) and (is_range(term) or (term.op == "not" and term.args[0].op == "=")):
            term = term.args[0]
        if term.op in ("and", "or", "=>") or term.op not in (*_OPERATORS, "constant"):
            return None
        sort = (*term.args, term)[0].sort
        return sort if sort in (INT, REAL) else None

    def _bare(self, term: Term, scope: str) -> tuple[str, int]:
        args, operator = term.args, self._operator(term)
        if term.op == "constant":
            return _constant(term.value)
        if is_range(term) and self._open(term):
            low, middle, high = (self.text(x, 69, scope) for x in (*args[0].args, args[1].args[1]))
            return f"{low} <= {middle} < {high}", 70
        if term.op == "not":
            if self._operator(args[0]) == "=" and self._open(term):
                return " <> ".join(self.text(side, 69, scope) for side in args[0].args), 70
            return f"~ {self.text(args[0], _APPLIED, scope)}", 75
        if term.op == "ite":
            # A branch is read in the scope around it, whatever sort is expected.
            condition, yes, no = (self.text(part, 99, scope) for part in args)
            return f"If {condition} then {yes} else {no}", _LOOSEST
        if operator in _OPERATORS:
            sign, level, left, right = _OPERATORS[operator]
            known = term.sort != BOOL
            sides = [self.text(x, right if at else left, scope, known) for at, x in enumerate(args)]
            return f" {sign} ".join(sides), level
        head = self._head(term)
        parts = [head, *(self.text(part, _ARGUMENT, scope, part.sort != BOOL) for part in args)]
        return " ".join(parts), _APPLIED if args or " " in head else 0


def _constant(value: bool | int | Fraction) -> tuple[str, int]:
    if isinstance(value, bool):
        return str(value), 0
    if value.denominator != 1:
        return f"{value.numerator} / {value.denominator}", 40
    return str(value), 35 if value < 0 else 0
