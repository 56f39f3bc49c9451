"""What the printing of a log's numbers may have lost."""

import math
import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from typing import Literal, NamedTuple, get_args

from verified_dso.model.numbers import ZERO, Rational, from_float

Group = Literal["estimates", "measurements", "design"]

_PARTS = re.compile(r"[+\-−]?([0-9]*)(?:\.([0-9]*))?(?:[eEdD]([+-]?[0-9]{1,4}))?")
_FULL_DIGITS = 16
_MOST_DECIMALS = 400
_FEWEST_WITNESSES = 3
_FEWEST_DIGITS = 3


@dataclass(frozen=True)
class Loss:
    """How far a number that we read may lie from the one that the implementation held."""

    digits: int | None = None
    """Significant digits, as from `%g`."""
    decimals: int | None = None
    """Digits after the point, as from `%f`."""
    single: bool = False
    """It was stored as a float32."""
    quantum: Rational = ZERO
    """The implementation rounded it to fixed point itself, in a way that we do not know."""

    def of(self, value: float) -> Rational:
        lost = ZERO
        if self.single:
            lost = abs(from_float(value)) / 2**24 + Rational(1, 2**150)
        if self.decimals is not None:
            lost = max(lost, Rational(10) ** -self.decimals / 2)
        if self.digits is not None and value:
            exponent = Decimal(repr(value)).adjusted()
            lost = max(lost, Rational(10) ** (exponent - self.digits + 1) / 2)
        return lost + self.quantum

    def describe(self) -> str | None:
        """None where next to nothing was lost."""
        limits = [f"{self.digits} significant digits"] if self.digits else []
        if self.decimals is not None and self.decimals < (self.digits or _FULL_DIGITS):
            limits = [f"{self.decimals} decimals"]
        if self.single:
            return "stored as float32"
        return f"printed with {limits[0]}" if limits else None


NO_LOSS = Loss()


class _Shape(NamedTuple):
    digits: int
    decimals: int
    is_plain_integer: bool


@dataclass
class Printing:
    """How the numbers of one file were written."""

    texts: dict[Group, set[str]] = field(
        default_factory=lambda: {g: set() for g in get_args(Group)}
    )
    singles: set[Group] = field(default_factory=set)
    """The groups that were stored as float32."""
    xhat: set[str] = field(default_factory=set)
    """The texts of an x̂ that stands beside z. They say nothing of the other numbers' format."""
    is_xhat_single: bool = False

    @cached_property
    def shapes(self) -> dict[Group, Counter[_Shape]]:
        """Ask only once the file is read."""
        return {group: _shapes(texts) for group, texts in self.texts.items()}


def shared_loss(files: Collection[Printing]) -> Loss:
    """As if all numbers were printed in one format."""
    return _loss({shape for file in files for shapes in file.shapes.values() for shape in shapes})


def own_loss(files: Collection[Printing], group: Group) -> Loss | None:
    """The coarsest format that one of the files shows for this group alone, if any does."""
    shapes = [file.shapes[group] for file in files]
    shown = [_loss(some) for some in shapes if group == "design" or _shows_a_format(some)]
    shown = [loss for loss in shown if (loss.digits or _FEWEST_DIGITS) >= _FEWEST_DIGITS]
    single = any(group in file.singles for file in files)
    digits, decimals = _least([x.digits for x in shown]), _least([x.decimals for x in shown])
    return None if (loss := Loss(digits, decimals, single)) == NO_LOSS else loss


def _least(limits: Sequence[int | None]) -> int | None:
    return min((limit for limit in limits if limit is not None), default=None)


def loss_in(texts: Iterable[str]) -> Loss:
    return _loss(_shapes(texts))


def _loss(shapes: Collection[_Shape]) -> Loss:
    """The loss if all were printed in one format, be it `%g`, `%e` or `%f`.

    The longest number shows the format. The limit on digits binds under `%g`, that on decimals
    under `%f`, and in each case the other limit asks for less. Plain integers have lost nothing.
    """
    digits = max((shape.digits for shape in shapes), default=0)
    if not digits or all(shape.is_plain_integer for shape in shapes):
        return NO_LOSS
    decimals = max(shape.decimals for shape in shapes)
    decimals = max(-_MOST_DECIMALS, min(decimals, _MOST_DECIMALS))
    return Loss(digits if digits < _FULL_DIGITS else None, decimals)


def _shows_a_format(counts: Counter[_Shape]) -> bool:
    """Whether most numbers have the full length, as cut ones do and 1, 1.5, 2.25, ... do not."""
    shapes = [shape for shape in counts.elements() if shape.digits]
    lengths = [shape.digits for shape in shapes], [shape.decimals for shape in shapes]
    full = max(kind.count(max(kind, default=0)) for kind in lengths)
    return full >= _FEWEST_WITNESSES and 2 * full >= len(shapes)


def _shapes(texts: Iterable[str]) -> Counter[_Shape]:
    shapes = []
    for parts in filter(None, map(_PARTS.fullmatch, set(texts))):
        whole, fraction, exponent = parts.groups("")
        shown = (whole + fraction).lstrip("0")
        digits = len(shown.rstrip("0") if fraction in ("", "0") else shown)
        is_plain_integer = not exponent and not fraction.strip("0")
        shapes.append(_Shape(digits, len(fraction) - int(exponent or 0), is_plain_integer))
    return Counter(shapes)


def cut_digits(values: Iterable[float]) -> int | None:
    """The significant digits that these were cut to, if several have just that many."""
    shapes = _shapes(repr(value) for value in values if math.isfinite(value))
    digits = _loss(shapes).digits
    is_format = digits is not None and digits > _FEWEST_DIGITS
    full = sum(count for shape, count in shapes.items() if shape.digits == digits)
    return digits if is_format and full >= _FEWEST_WITNESSES else None
