"""Number formats: floating and fixed point."""

import math
import re
import struct
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from verified_dso.model.errors import InputError, suggestion
from verified_dso.model.numbers import ZERO, Rational, from_float, to_float

_FIXED_POINT = re.compile(r"[qQ]([0-9]{1,3})\.([0-9]{1,3})")
_LONGEST_WORD = 128


@dataclass(frozen=True)
class Precision:
    """Fixed-point numbers reach us as doubles, so they have a double's rounding as well."""

    name: str
    bits: int
    least_exponent: int
    """The smallest normal number is 2 to this power."""
    largest: float
    fraction_bits: int | None = None
    """None for floating point."""

    @cached_property
    def quantum(self) -> Rational:
        """The distance between fixed-point numbers. Zero for floating point."""
        return ZERO if self.fraction_bits is None else Rational(1, 2**self.fraction_bits)

    @cached_property
    def negligible(self) -> Rational:
        """A value up to this has too few digits left to test anything."""
        return 512 * self.quantum or Rational(2) ** (self.least_exponent + self.bits)

    def nearest(self, value: Rational) -> float:
        """`value` in this format; infinite past its largest number."""
        if self.quantum:
            value = (value / self.quantum + Rational(1, 2)).floor() * self.quantum
        double = to_float(value)
        if abs(double) > self.largest:
            return math.copysign(math.inf, double)
        if self.name == "float32":
            return float(struct.unpack("f", struct.pack("f", double))[0])
        return double

    def is_nearly_outgrown_by(self, size: Rational) -> bool:
        """Gains and powers of A overflow a little before the plant's state does."""
        return bool(size * (16 if self.quantum else 2**32) > from_float(self.largest))

    def gamma(self, roundings: int) -> Rational:
        """At least d·u/(1 - d·u), which bounds the relative error after d roundings."""
        unit = Rational(1, 2**self.bits)
        return (roundings / (1 - roundings * unit)).ceil() * unit


FLOAT64 = Precision("float64", 53, -1022, 1.7976931348623157e308)
FLOAT32 = Precision("float32", 24, -126, 3.4028234663852886e38)
FLOAT16 = Precision("float16", 11, -14, 65504.0)
"""For messages only."""


def precision_named(
    name: str, floats: Sequence[Precision] = (FLOAT64, FLOAT32), key: str = "precision"
) -> Precision:
    if isinstance(name, str) and (fixed := _FIXED_POINT.fullmatch(name)):
        return _fixed_point(int(fixed[1]), int(fixed[2]), key)
    known = {precision.name: precision for precision in floats}
    if not isinstance(name, str) or name not in known:
        hint = suggestion(str(name), [*known, "q15.16"])
        raise InputError(f"{key}: unknown precision {name!r}; {hint}", key=key)
    return known[name]


def _fixed_point(whole: int, fraction: int, key: str) -> Precision:
    """Both q16.16 and q15.16 are in use for one 32-bit format, so whole bytes include the sign."""
    name = f"q{whole}.{fraction}"
    if not 1 <= whole + fraction <= _LONGEST_WORD:
        raise InputError(f"{key}: {name} must have from 1 to {_LONGEST_WORD} bits in all", key=key)
    if whole and (whole + fraction) % 8 == 0:
        whole -= 1
    largest = 2.0**whole - 2.0 ** max(-fraction, whole - FLOAT64.bits)
    return replace(FLOAT64, name=name, largest=largest, fraction_bits=fraction)
