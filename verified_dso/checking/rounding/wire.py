"""The number format in which estimates travel from node to node."""

import math
from dataclasses import dataclass
from typing import Literal

from verified_dso.checking.rounding.formats import FLOAT16, FLOAT32, Precision, precision_named
from verified_dso.model.numbers import Rational, from_float, to_float

Direction = Literal["to nearest", "down", "toward zero"]

_HALF = Rational(1, 2)


@dataclass(frozen=True)
class Wire:
    format: Precision
    direction: Direction = "to nearest"

    def sent(self, value: float) -> float:
        """As `check` rounds it for a live implementation. What is too large saturates."""
        if not math.isfinite(value):
            return value
        most = self.format.largest
        return to_float(self._rounded(from_float(max(-most, min(value, most)))))

    def ends(self, low: Rational, high: Rational) -> tuple[Rational, Rational]:
        """What may arrive of a value between these two. Rounding is monotone.

        To nearest, a tie may go either way, and the value may pass through a float32 first.
        """
        if self.direction == "to nearest":
            share = Rational(1, 2**23 if self.format == FLOAT16 else 2**60)
            low, high = low - abs(low) * share, high + abs(high) * share
        return self._rounded(low), self._rounded(high)

    def _rounded(self, value: Rational) -> Rational:
        exponent = math.frexp(to_float(value))[1] - 1
        unit = self.format.quantum or Rational(2) ** (
            max(exponent, self.format.least_exponent) - self.format.bits + 1
        )
        steps = value / unit
        if self.direction == "to nearest":
            nearest = (steps + _HALF).floor()
            # A tie goes to the even neighbour.
            return unit * (nearest - (nearest % 2 if nearest - steps == _HALF else 0))
        return unit * (
            steps.ceil() if self.direction == "toward zero" and steps < 0 else steps.floor()
        )


def wire_named(name: str | None) -> Wire | None:
    if name is None:
        return None
    return Wire(precision_named(name, (FLOAT16, FLOAT32), key="message_precision"))
