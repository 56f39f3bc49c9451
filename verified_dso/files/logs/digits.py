"""What the printing of a log's numbers may have lost."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from verified_dso.model.numbers import ZERO, Rational, from_float

_PARTS = re.compile(r"[+\-−]?([0-9]*)(?:\.([0-9]*))?(?:[eEdD]([+-]?[0-9]{1,4}))?")
_FULL_DIGITS = 16
_MOST_DECIMALS = 400
_FEWEST_WITNESSES = 3


@dataclass(frozen=True)
class Loss:
    """How far a number that we read may lie from the one that the implementation held."""

    digits: int | None = None
    """Significant digits, as from `%g`."""
    decimals: int | None = None
    """Digits after the point, as from `%f`."""
    single: bool = False
    """It was stored as a float32."""

    def of(self, value: float) -> Rational:
        lost = ZERO
        if self.single:
            lost = abs(from_float(value)) / 2**24 + Rational(1, 2**150)
        if self.decimals is not None:
            lost = max(lost, Rational(10) ** -self.decimals / 2)
        if self.digits is not None and value:
            exponent = Decimal(repr(value)).adjusted()
            lost = max(lost, Rational(10) ** (exponent - self.digits + 1) / 2)
        return lost

    def describe(self) -> str | None:
        """None where next to nothing was lost."""
        limits = [f"{self.digits} significant digits"] if self.digits else []
        if self.decimals is not None and self.decimals < _FULL_DIGITS:
            limits.append(f"{self.decimals} decimals")
        if self.single:
            return "stored as float32"
        return f"printed with at most {' and '.join(limits)}" if limits else None


NO_LOSS = Loss()


def loss_in(texts: Iterable[str]) -> Loss:
    """The loss if all were printed in one format, be it `%g`, `%e` or `%f`.

    The longest number shows the format. The limit on digits binds under `%g`, that on decimals
    under `%f`, and in each case the other limit asks for less. Plain integers have lost nothing.
    """
    shapes = _shapes(texts)
    digits = max((shape.digits for shape in shapes), default=0)
    if not digits or all(shape.is_plain_integer for shape in shapes):
        return NO_LOSS
    decimals = max(shape.decimals for shape in shapes)
    decimals = max(-_MOST_DECIMALS, min(decimals, _MOST_DECIMALS))
    return Loss(digits if digits < _FULL_DIGITS else None, decimals)


def shows_a_format(texts: Iterable[str]) -> bool:
    """Whether most numbers have the full length, as cut ones do and 1, 1.5, 2.25, ... do not."""
    shapes = [shape for shape in _shapes(texts) if shape.digits]
    lengths = [shape.digits for shape in shapes], [shape.decimals for shape in shapes]
    full = max(kind.count(max(kind, default=0)) for kind in lengths)
    return full >= _FEWEST_WITNESSES and 2 * full >= len(shapes)


class _Shape(NamedTuple):
    digits: int
    decimals: int
    is_plain_integer: bool


def _shapes(texts: Iterable[str]) -> list[_Shape]:
    shapes = []
    for parts in filter(None, map(_PARTS.fullmatch, set(texts))):
        whole, fraction, exponent = parts.groups("")
        shown = (whole + fraction).lstrip("0")
        digits = len(shown.rstrip("0") if fraction in ("", "0") else shown)
        is_plain_integer = not exponent and not fraction.strip("0")
        shapes.append(_Shape(digits, len(fraction) - int(exponent or 0), is_plain_integer))
    return shapes


def shortest_digits(values: Iterable[float]) -> int | None:
    """The most significant digits that any of these needs, if that is fewer than doubles have."""
    return loss_in(repr(value) for value in values if math.isfinite(value)).digits
