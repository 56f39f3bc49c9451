"""Exact numbers from whatever a file or a Python caller hands over."""

import math
import numbers
import re
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Literal

from flint import fmpz

from verified_dso.files.text.limits import MAX_TOTAL_DIGITS
from verified_dso.model.adversary import NonFinite
from verified_dso.model.errors import InputError
from verified_dso.model.gains import Pole
from verified_dso.model.limits import MAX_BITS, MAX_DIGITS
from verified_dso.model.numbers import ONE, ZERO, Rational, parse_rational
from verified_dso.model.wording import quoted

Floats = Literal["decimal", "exact"]
"""How a binary float is read: as the shortest decimal that gives it back, or as its exact value."""

_NON_FINITE: dict[str, NonFinite] = {
    "nan": "NaN",
    "-nan": "NaN",
    "inf": "Infinity",
    "infinity": "Infinity",
    "-inf": "-Infinity",
    "-infinity": "-Infinity",
}
_IMAGINARY = re.compile(
    r"(?<=[0-9.])(?:[+-]| [+-] )(?P<size>(?:[0-9]++\.?+[0-9]*+|\.[0-9]++)(?:[eEdD][+-]?[0-9]++)?)"
    r"\*?(?:im|[ij])\b"
)
_SIGN_BETWEEN_PARTS = re.compile(r"(?<=[0-9.])[+-]")


@dataclass(frozen=True, slots=True)
class Numeral:
    """A number as a file spells it, kept as text until its place is known."""

    text: str


@dataclass
class DigitCount:
    """The length of all numbers read from one file."""

    bits: int = 0

    def add(self, number: Rational) -> Rational:
        self.bits += number.height_bits()
        if self.bits > MAX_TOTAL_DIGITS * 10 // 3:
            raise InputError(
                f"the numbers so far pass the limit of {MAX_TOTAL_DIGITS:,} digits", kind="limit"
            )
        return number


def describe(value: object) -> str:
    """A value for a message about a wrong type."""
    if isinstance(value, str):
        return f"the text {quoted(value)}"
    if isinstance(value, Numeral):
        return f"the number {quoted(value.text)[1:-1]}"
    if value is None or isinstance(value, bool):
        return {None: "null", True: "true", False: "false"}[value]
    if isinstance(value, numbers.Number | Rational):
        return "a number"
    if isinstance(value, Mapping):
        return "a table"
    return "a list" if isinstance(value, list | tuple) else f"a {type(value).__name__}"


def non_finite(value: object) -> NonFinite | None:
    """The name of a NaN or an infinity, however it is spelled."""
    if isinstance(value, numbers.Rational):
        return None
    if isinstance(value, Numeral):
        value = value.text
    elif isinstance(value, Decimal | numbers.Real):
        value = str(value)
    if not isinstance(value, str):
        return None
    return _NON_FINITE.get(value.strip().lower().removeprefix("+"))


def to_rational(value: Any, floats: Floats = "decimal") -> Rational:
    if special := non_finite(value):
        raise InputError(f"expected a finite number, not {special}", kind="not-finite")
    if isinstance(value, Numeral):
        return parse_rational(value.text)
    if isinstance(value, str | Decimal):
        return _from_text(str(value))
    if isinstance(value, Rational | fmpz):
        return _within_limit(Rational(value))
    if isinstance(value, numbers.Rational) and not isinstance(value, bool):
        return _within_limit(Rational(int(value.numerator), int(value.denominator)))
    if getattr(value, "is_Float", False) is True:
        return _from_sympy_float(value, floats)
    if isinstance(value, numbers.Real) and hasattr(value, "as_integer_ratio"):
        if not isinstance(value, bool):
            is_exact = floats == "exact"
            return Rational(*value.as_integer_ratio()) if is_exact else parse_rational(str(value))
    elif isinstance(value, numbers.Complex):
        if value.imag != 0:
            raise InputError(f"expected a real number, not {value}", kind="not-real")
        return to_rational(value.real, floats)
    elif hasattr(value, "is_Rational"):
        raise InputError(
            f"{quoted(str(value))} is not rational; round it with .evalf()", kind="not-a-number"
        )
    raise InputError(f"expected a number, not {describe(value)}", kind="not-a-number")


def without_zero_imaginary_parts(text: str) -> str:
    """A real matrix of a complex type is written with entries such as `0.5 + 0.0im`."""

    def dropped(part: re.Match[str]) -> str:
        if parse_rational(part["size"]):
            cause = f"expected real numbers, but one has the part {quoted(part[0].strip())}"
            raise InputError(cause, kind="not-real")
        return ""

    return _IMAGINARY.sub(dropped, text)


def to_pole(value: Any, floats: Floats) -> Pole:
    """A real number, a complex one, or text such as `"0.1-0.2j"` and `"1/2+1/3i"`."""
    if isinstance(value, str) and value.strip().lower().endswith(("i", "j")):
        return _complex_from_text(value)
    if hasattr(value, "as_real_imag"):
        return Pole(*(to_rational(part, floats) for part in value.as_real_imag()))
    if isinstance(value, numbers.Complex) and not isinstance(value, numbers.Real):
        return Pole(to_rational(value.real, floats), to_rational(value.imag, floats))
    return Pole(to_rational(value, floats))


def _complex_from_text(text: str) -> Pole:
    body = "".join(text.replace("\N{MINUS SIGN}", "-").split())[:-1].removesuffix("*")
    sign = _SIGN_BETWEEN_PARTS.search(body)
    real, imaginary = (body[: sign.start()], body[sign.start() :]) if sign else ("", body)
    unit = {"": ONE, "+": ONE, "-": -ONE}.get(imaginary)
    try:
        return Pole(parse_rational(real) if real else ZERO, unit or parse_rational(imaginary))
    except InputError as error:
        raise InputError(
            f"{quoted(text)} is not a pole such as '0.1+0.2j': {error}", kind="not-a-number"
        ) from None


def _from_text(text: str) -> Rational:
    if re.fullmatch(r"[+-]?[0-9]+,[0-9]+", text.strip()):
        raise InputError(
            f"the comma in {quoted(text)} may mark decimals or thousands; write a decimal point",
            kind="decimal-mark",
        )
    return parse_rational(text)


def _from_sympy_float(value: Any, floats: Floats) -> Rational:
    import sympy

    double = float(value)
    # A product has the higher precision of the two, and Floats of unlike precision are unequal.
    if math.isfinite(double) and value * sympy.Float(1.0) == sympy.Float(double):
        return to_rational(double, floats)
    written = parse_rational(str(value))
    if floats == "decimal":
        return written
    exact = sympy.Rational(value)
    return Rational(int(exact.p), int(exact.q))


def _within_limit(value: Rational) -> Rational:
    if value.height_bits() > MAX_BITS:
        raise InputError(
            f"the number is longer than the limit of {MAX_DIGITS:,} digits", kind="limit"
        )
    return value
