"""Real numbers: whole numbers among them, powers, logarithms, and code that computes with them.

All that is not linear comes from `scaled`, and real powers are compared by their logarithms.
"""

from __future__ import annotations

import builtins
from collections.abc import Callable, Mapping
from dataclasses import is_dataclass
from fractions import Fraction
from functools import partial
from typing import Any, cast

from verified_dso.model.numbers import Rational
from verified_dso.proving.kernel.logic import Fact, lemma, recursion, stated
from verified_dso.proving.kernel.symbolic.execution import left_open, run
from verified_dso.proving.kernel.symbolic.frames import UNSET, Book, branches
from verified_dso.proving.kernel.symbolic.lists import unpacked
from verified_dso.proving.kernel.symbolic.values import (
    DataclassValue,
    Function,
    Items,
    Model,
    Namespace,
    Refused,
)
from verified_dso.proving.kernel.terms import (
    BOOL,
    INT,
    REAL,
    Operand,
    Term,
    all_of,
    any_of,
    function,
    implies,
    ite,
    lift,
    variable,
)
from verified_dso.proving.theory.mathematics.algebra import scaled
from verified_dso.proving.theory.names import high, k, low, m

a, b = variable("a_", REAL), variable("b_", REAL)
ZERO, ONE = lift(0, REAL), lift(1, REAL)
linear_lemma = partial(lemma, linear=True)
"""For a lemma that takes all that it needs about products from the facts that it cites."""


def multiplied(factor: Operand, smaller: Operand, greater: Operand) -> Fact:
    """factor·smaller ≤ factor·greater, where the factor is not negative."""
    return scaled(factor=factor, low=smaller, high=greater)


def alike(factor: Operand, one: Operand, other: Operand) -> list[Fact]:
    """factor·one = factor·other, where one = other."""
    return [multiplied(factor, one, other), multiplied(factor, other, one)]


_cancels = lemma(
    "cancelling",
    "a positive factor cancels",
    given=(a > 0) & (a * low <= a * high),
    claim=low <= high,
)


def cancels(factor: Operand, smaller: Operand, greater: Operand) -> Fact:
    return _cancels(a_=factor, low=smaller, high=greater)


_real, _counts = recursion("real", [k], ZERO, lambda before: before + 1)


def real(count: Operand) -> Term:
    """A natural number as a real one."""
    return _real(k=count)


def counts(count: Operand) -> Fact:
    return _counts(k=count)


real_order = lemma(
    "real-order",
    "natural numbers keep their order and their differences as real ones",
    given=(m >= 0) & (m <= k),
    claim=(real(m) >= 0) & (real(k - m) >= 0) & (real(k) == real(m) + real(k - m)),
    by=[counts(k), counts(m), counts(k - m)],
    decreasing=[k],
    assuming=[{"k": k - 1}, {"k": k - 1, "m": m - 1}],
)

_nth, _nths = recursion("nth-power", [a, k], ONE, lambda before: a * before)


def nth(base: Operand, exponent: Operand = k) -> Term:
    """A power with a natural exponent, where 0^0 = 1."""
    return _nth(a_=base, k=exponent)


def unfolds(base: Operand, exponent: Operand = k) -> Fact:
    return _nths(a_=base, k=exponent)


nth_order = lemma(
    "powers-ascend",
    "0 ≤ a^k ≤ b^k where 0 ≤ a ≤ b",
    given=(low >= 0) & (low <= high) & (k >= 0),
    claim=(nth(low) >= 0) & (nth(low) <= nth(high)),
    by=[
        unfolds(low),
        unfolds(high),
        multiplied(low, 0, nth(low, k - 1)),
        multiplied(low, nth(low, k - 1), nth(high, k - 1)),
        multiplied(nth(high, k - 1), low, high),
    ],
    decreasing=[k],
    assuming=[{"k": k - 1}],
)

_log = function("logarithm", REAL, a, says="the natural logarithm")
_raised = function("raised", REAL, a, b, says="a to the power b")
_quotient = function("quotient", REAL, a, b, says="a / b")


def log(value: Operand) -> Term:
    return _log(a_=value)


def raised(base: Operand, exponent: Operand) -> Term:
    return _raised(a_=base, b_=exponent)


def quotient(top: Operand, bottom: Operand) -> Term:
    return _quotient(a_=top, b_=bottom)


_quotients = stated("quotients", "model", "b·(a/b) = a for b ≠ 0", (b == 0) | (b * _quotient == a))
_logs = stated(
    "logarithms",
    "model",
    "on positive numbers the logarithm keeps their order, and turns products into sums",
    (log(1) == 0)
    & implies(
        (a > 0) & (b > 0),
        (a * b > 0) & (log(a * b) == log(a) + log(b)) & ((a <= b) == (log(a) <= log(b))),
    ),
)
_real_powers = stated(
    "real-powers",
    "model",
    "a^b is exp(b·log a) for a > 0",
    implies(a > 0, (_raised > 0) & (log(_raised) == b * log(a))),
)


def logs(one: Operand, other: Operand) -> Fact:
    """The logarithm of their product, and whether one ≤ other."""
    return _logs(a_=one, b_=other)


def raises(base: Operand, exponent: Operand) -> Fact:
    return _real_powers(a_=base, b_=exponent)


_divides = lemma(
    "quotient-sign",
    "a quotient by a positive number has the sign of its numerator",
    given=b > 0,
    claim=(b * _quotient == a) & ((a >= 0) == (_quotient >= 0)) & ((a <= 0) == (_quotient <= 0)),
    by=_quotients,
)


def divides(top: Operand, bottom: Operand) -> Fact:
    return _divides(a_=top, b_=bottom)


_log_of_nth = lemma(
    "log-of-power",
    "log a^k = k·log a",
    given=(a > 0) & (k >= 0),
    claim=(nth(a) > 0) & (log(nth(a)) == real(k) * log(a)),
    by=[
        unfolds(a),
        counts(k),
        logs(a, nth(a, k - 1)),
        alike(log(a), real(k), real(k - 1) + 1),
        alike(log(a), real(k), 0),
    ],
    decreasing=[k],
    assuming=[{"k": k - 1}],
)


def log_of_nth(base: Operand, exponent: Operand = k) -> Fact:
    return _log_of_nth(a_=base, k=exponent)


ceiling = function("ceiling", REAL, a, says="a rounded up to a whole number")
denominator = function("denominator", REAL, a, says="the denominator of the fraction a")
_bits = function("bits", REAL, a, says="how many bits the fraction a takes")
fractions = stated(
    "fractions",
    "model",
    "a ≤ ⌈a⌉ < a + 1, and a fraction has a positive denominator",
    (ceiling >= a) & (ceiling < a + 1) & (denominator > 0),
)


class Number(Model):
    """What stands in for a `Rational` in running code. A comparison forks the run."""

    def __add__(self, other: object) -> Number:
        return Number(self.term + term_of(other))

    def __sub__(self, other: object) -> Number:
        return Number(self.term - term_of(other))

    def __rsub__(self, other: object) -> Number:
        return Number(term_of(other) - self.term)

    def __mul__(self, other: object) -> Number:
        return Number(self.term * term_of(other))

    __radd__, __rmul__ = __add__, __mul__

    def __truediv__(self, other: object) -> Number:
        return Number(quotient(self.term, term_of(other)))

    def __rtruediv__(self, other: object) -> Number:
        return Number(quotient(term_of(other), self.term))

    def __pow__(self, other: object) -> Number:
        return Number(raised(self.term, term_of(other)))

    def __lt__(self, other: object) -> Term:
        return self.term < term_of(other)

    def __le__(self, other: object) -> Term:
        return self.term <= term_of(other)

    def __gt__(self, other: object) -> Term:
        return self.term > term_of(other)

    def __ge__(self, other: object) -> Term:
        return self.term >= term_of(other)

    def __eq__(self, other: object) -> Term:  # type: ignore[override]
        return self.term == term_of(other)

    def ceil(self) -> Number:
        return Number(ceiling(a_=self.term))

    def height_bits(self) -> Number:
        return Number(_bits(a_=self.term))

    @property
    def q(self) -> Number:
        return Number(denominator(a_=self.term))

    @property
    def p(self) -> Number:
        return self * self.q

    def operate(self, name: str, *operands: Any) -> Any:
        return self.term != 0 if name == "bool" else vars(Number)[f"__{name}__"](self, *operands)

    def attribute(self, name: str) -> Any:
        if name in ("ceil", "height_bits"):
            return Function(getattr(self, name))
        if name not in ("p", "q"):
            raise Refused(f"the attribute {name} of a rational")
        return getattr(self, name)


def term_of(value: Any) -> Term:
    """A whole number may be negative, though `real` is for natural ones."""
    if isinstance(value, Number):
        return value.term
    if isinstance(value, Rational):
        return lift(Fraction(int(value.p), int(value.q)), REAL)
    if isinstance(value, Term) and value.sort == INT:
        return lift(value.value, REAL) if value.op == "constant" else real(value) - real(-value)
    return lift(value, REAL)


RATIONALS: dict[type, Callable[[Any], Any]] = {Rational: lambda value: Number(term_of(value))}
"""How the executor reads a rational constant."""


def _given(value: Any) -> Any:
    """An argument as the interpreter takes it."""
    if isinstance(value, DataclassValue | Model) or not (
        is_dataclass(value) or isinstance(value, tuple)
    ):
        return value
    if isinstance(value, tuple):
        return Namespace.of(type(value).__name__, **cast("Any", value)._asdict())
    return DataclassValue.of(type(value), **vars(value))


def evaluate(
    code: Callable[..., Any],
    count: int,
    *arguments: Any,
    stand_ins: Mapping[object, Callable[..., Any]] | None = None,
    **names: Any,
) -> list[Term]:
    """Whether each `require` in the code is met, and then its `count` results, over all its paths.

    `names` stand in for the built-in or global functions of those names.
    """
    required: list[Term] = []
    names["require"] = lambda holds, _: required.append(holds)
    known = code.__globals__ | vars(builtins)
    models = {known[name]: model for name, model in names.items() if name in known}
    models = {key: Function(model) for key, model in {**models, **(stand_ins or {})}.items()}
    book = Book(code.__name__, stand_ins=models, constants=RATIONALS)

    def one_path() -> Items:
        required.clear()
        result = run(code, *map(_given, arguments))
        parts = result.fields.values() if isinstance(result, DataclassValue) else [result]
        numbers = unpacked(result if isinstance(result, Items) else Items.of([*parts]), count)
        return Items.of([all_of(required), *map(term_of, numbers)])

    paths = branches(one_path, book=book)
    unknown = [
        left_open(f"{code.__name__}.open{at}", REAL if at else BOOL, paths.hazards)
        for at in range(count + 1)
    ]
    merged, stops = paths.merged(), any_of(hazard.condition for hazard in paths.hazards)
    found = unknown if merged is UNSET else merged.known
    return [ite(stops, anything, term) for anything, term in zip(unknown, found, strict=True)]
