"""Exact rationals: reading, rounding outward and printing."""

import math
import re

from flint import fmpq, fmpz

from verified_dso.model.errors import InputError
from verified_dso.model.limits import MAX_DIGITS, MAX_EXPONENT
from verified_dso.model.wording import quoted

Rational = fmpq

ZERO = Rational(0)
ONE = Rational(1)

_LEADING_BITS = 64
_DECIMAL = re.compile(r"([+-]?)([0-9]*)(?:\.([0-9]*))?(?:[eEdD]([+-]?)([0-9]+))?")


def parse_rational(text: str) -> Rational:
    """Read an integer, a decimal or a quotient of them as exactly what is written."""
    shown = quoted(text)
    if len(text) > 2 * MAX_DIGITS:
        raise InputError(f"{shown} is longer than the limit of {MAX_DIGITS:,} digits", kind="limit")
    top, slash, bottom = text.replace("\N{MINUS SIGN}", "-").partition("/")
    value = _parse_decimal(top, shown)
    if not slash:
        return value
    divisor = _parse_decimal(bottom, shown)
    if divisor == 0:
        raise InputError(f"{shown} divides by zero", kind="not-a-number")
    return value / divisor


def _parse_decimal(text: str, shown: str) -> Rational:
    match = _DECIMAL.fullmatch(text.strip())
    if not match or not (match[2] or match[3]):
        raise InputError(
            f"{shown} is not a number; write an integer, a decimal or '1/3'", kind="not-a-number"
        )
    sign, whole, fraction, exponent_sign, exponent = match.groups("")
    exponent = exponent.lstrip("0") or "0"
    if len(exponent) > 9 or int(exponent) > MAX_EXPONENT:
        raise InputError(
            f"{shown} has an exponent past the limit of ±{MAX_EXPONENT:,}", kind="limit"
        )
    # fmpz reads digits past the length at which int() refuses them.
    value = fmpz(whole + fraction) * Rational(10) ** (int(exponent_sign + exponent) - len(fraction))
    return -value if sign == "-" else value


def from_float(value: float) -> Rational:
    """The exact value of a finite double."""
    return Rational(*value.as_integer_ratio())


def to_float(value: Rational) -> float:
    """The nearest double; infinite past the largest one."""
    try:
        return int(value.p) / int(value.q)
    except OverflowError:
        return math.inf if value > 0 else -math.inf


def log10_of_ratio(top: fmpz, bottom: fmpz) -> float:
    """From the leading bits of the integers, so at any magnitude."""
    if top == 0:
        return -math.inf
    up, down = (max(part.bit_length() - _LEADING_BITS, 0) for part in (top, bottom))
    return math.log10(int(top >> up) / int(bottom >> down)) + (up - down) * math.log10(2)


def log10(value: Rational) -> float:
    """Of |value|. It is -inf for zero, and for nothing else."""
    return log10_of_ratio(abs(value.p), value.q)


def decimal_exponent(value: Rational) -> int:
    """The e with 10^e ≤ |value| < 10^(e+1), for a value other than zero."""
    size = abs(value)
    exponent = (size.p.bit_length() - size.q.bit_length()) * 30_103 // 100_000
    while Rational(10) ** exponent > size:
        exponent -= 1
    while Rational(10) ** (exponent + 1) <= size:
        exponent += 1
    return exponent


def _last_place(value: Rational, digits: int) -> Rational:
    return Rational(10) ** (decimal_exponent(value) - digits + 1)


def round_nearest(value: Rational, digits: int) -> Rational:
    """To that many significant digits, for a value other than zero. A tie goes up."""
    unit = _last_place(value, digits)
    return (value / unit + Rational(1, 2)).floor() * unit


def round_down(value: Rational, digits: int) -> Rational:
    """The largest decimal of that many significant digits that is at most `value`."""
    if value == 0:
        return value
    unit = _last_place(value, digits)
    return (value / unit).floor() * unit


def round_up(value: Rational, digits: int) -> Rational:
    """The least decimal of that many significant digits that is at least `value`."""
    return -round_down(-value, digits)


def scientific(value: Rational, digits: int = 4) -> str:
    """`value` rounded to some digits, at any magnitude."""
    if value == 0:
        return "0"
    exponent = decimal_exponent(value)
    if abs(exponent) < 300:
        return f"{to_float(value):.{digits}g}"
    mantissa, _, carry = f"{to_float(value / Rational(10) ** exponent):.{digits - 1}e}".partition(
        "e"
    )
    return f"{float(mantissa):.{digits}g}e{exponent + int(carry):+d}"


def readable(value: Rational) -> str:
    """`value` for a person: exact while it is short, and marked as rounded otherwise."""
    rounded = scientific(value, 6)
    is_short_decimal = round_down(value, 6) == value
    reads_better_as_decimal = is_short_decimal and value.q > 1 and max(abs(value.p), value.q) >= 100
    if value.height_bits() <= 16 and not reads_better_as_decimal:
        return str(value)
    return rounded if is_short_decimal else f"≈{rounded}"
