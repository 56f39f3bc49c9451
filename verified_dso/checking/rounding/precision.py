"""All that may move a correct implementation's numbers."""

import math
from dataclasses import dataclass

from verified_dso.checking.rounding.formats import FLOAT64, Precision
from verified_dso.checking.rounding.wire import Wire
from verified_dso.files.logs.digits import NO_LOSS, Loss

Bounds = tuple[tuple[float, ...], ...]
"""A bound for each entry of a matrix."""


@dataclass(frozen=True)
class Slack:
    """How far the entries of T⁻¹AT, CT and T⁻¹B may lie from ours, where it formed them itself."""

    A: Bounds
    C: tuple[Bounds, ...]
    """By node."""
    B: Bounds


@dataclass(frozen=True)
class Allowance:
    """Everything besides the rule that may move a correct implementation's numbers."""

    precision: Precision = FLOAT64
    estimates: Loss = NO_LOSS
    measurements: Loss = NO_LOSS
    """Of the known input too."""
    gains: Loss = NO_LOSS
    T: Loss = NO_LOSS
    """`slack` covers it."""
    slack: Slack | None = None
    age_cap: int | None = None
    wire: Wire | None = None
    """None where messages are as precise as the estimates."""

    def cut(self) -> dict[str, list[str]]:
        """The kinds of number that lost digits, by how they were written."""
        losses = {
            "estimates": self.estimates,
            "measurements": self.measurements,
            "gains": self.gains,
            "entries of T": self.T,
        }
        names: dict[str, list[str]] = {}
        for name, loss in losses.items():
            if how := loss.describe():
                names.setdefault(how, []).append(name)
        return names

    @property
    def largest_sent(self) -> float:
        return min(self.precision.largest, self.wire.format.largest if self.wire else math.inf)

    def capped(self, age: int | None) -> int | None:
        return age if age is None or self.age_cap is None else min(age, self.age_cap)
