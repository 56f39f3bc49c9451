"""Floating-point formats, and what else may move a correct implementation's numbers."""

import math
import struct
from dataclasses import dataclass
from typing import Literal

from verified_dso.files.logs.digits import NO_LOSS, Loss
from verified_dso.model.errors import InputError, suggestion
from verified_dso.model.numbers import ZERO, Rational, to_float

PrecisionName = Literal["float64", "float32"]


@dataclass(frozen=True)
class Precision:
    name: PrecisionName
    bits: int
    least_exponent: int
    """The smallest normal number is 2 to this power."""
    largest: float

    def nearest(self, value: Rational) -> float:
        """`value` in this format; infinite past its largest number."""
        double = to_float(value)
        if self.name == "float64":
            return double
        if abs(double) > self.largest:
            return math.copysign(math.inf, double)
        return float(struct.unpack("f", struct.pack("f", double))[0])

    def gamma(self, roundings: int) -> Rational:
        """At least d·u/(1 - d·u), which bounds the relative error after d roundings."""
        unit = Rational(1, 2**self.bits)
        return (roundings / (1 - roundings * unit)).ceil() * unit


FLOAT64 = Precision("float64", 53, -1022, 1.7976931348623157e308)
FLOAT32 = Precision("float32", 24, -126, 3.4028234663852886e38)


def precision_named(name: str) -> Precision:
    known = {str(precision.name): precision for precision in (FLOAT64, FLOAT32)}
    if name not in known:
        raise InputError(f"precision: unknown precision {name!r}; {suggestion(str(name), known)}")
    return known[name]


@dataclass(frozen=True)
class Allowance:
    """Everything besides the rule that may move a correct implementation's numbers."""

    precision: Precision = FLOAT64
    estimates: Loss = NO_LOSS
    measurements: Loss = NO_LOSS
    gains: Loss = NO_LOSS
    A_slack: Rational = ZERO
    """How far an entry of its own T⁻¹AT may lie from ours, when it formed that itself."""
    C_slack: Rational = ZERO
