"""A bound on the chance of a long wait for news, whatever has happened before.

Until every node is informed, news crosses some cut within a fixed lag and a geometric wait.
Chernoff's bound on the sum of one such stage for each node gives P(age > m) ≤ c·d^m.
"""

import math
from dataclasses import dataclass

import numpy as np

from verified_dso.auditing.loss.links import Links
from verified_dso.model.balls import Ball
from verified_dso.model.errors import LimitError
from verified_dso.model.numbers import Rational, from_float, log10, round_up, to_float

# Far more than rounding does to the few operations here.
_ROOM = 1e-6


@dataclass(frozen=True)
class RandomWait:
    """A `Wait` in the mean square, by Minkowski's inequality."""

    loss: float
    """No cut stays down for one more step with a larger chance."""
    stages: int
    lag: int
    holders: int
    steps: None = None

    @staticmethod
    def on(links: Links, loss: Rational, radius: float) -> "RandomWait":
        """`loss` is over a period. Where it is slight against that radius, a larger one serves."""
        a_step = 10 ** (log10(loss) / links.period) * (1 + 1e-12) if loss else 0
        longest = int(links.delays.max(initial=0))
        lag = 1 + longest + 3 * links.period * (links.has_bursts or links.period > 1)
        least = min(0.5, 0.01 / max(radius, 1e-3) ** 2)
        return RandomWait(max(a_step, least), links.nodes - 1, lag, links.nodes * (1 + longest))

    def tail(self, growth: float) -> tuple[float, float]:
        """d and log c, with growth²·d < 1 if that can be."""
        decay = self.loss / (growth**2 * self.loss) ** (1 / 7)
        if not self.loss < decay < 1:
            return 1, 0
        stage = math.log((1 - self.loss) / (1 - self.loss / decay)) - self.lag * math.log(decay)
        return decay, self.stages * stage + _ROOM

    def rate(self, radius: Rational, size: int) -> Rational:
        edge = from_float(self.loss**-0.5)
        if radius >= edge:
            raise LimitError("the mean square is not known to be stable")
        rate = round_up(radius + (min(edge, radius + 1) - radius) / (4 * size + 1), 12)
        return rate + Rational(rate == 1, 10**12)

    def total(self, growth: Ball) -> float:
        """Of growth^m·√P(age ≥ m). Any holder may be the one whose error enters."""
        most = float(growth.upper()) * (1 + 1e-12)
        decay, log_constant = self.tail(max(most, 1e-3))
        if not (shrink := most * math.sqrt(decay)) < 1 - 1e-9:
            return math.inf
        sure = 2 + (math.ceil(log_constant / -math.log(decay)) if decay < 1 else 0)
        total = np.float64(max(most, 1)) ** sure * (sure + 1 / (1 - shrink))
        return (1 + _ROOM) * math.sqrt(self.holders) * float(total)

    def peak(self, growth: Ball) -> float:
        return self.total(growth)

    def slowest(self, radius: Rational) -> Rational:
        return from_float(to_float(radius) * math.sqrt(self.loss))
