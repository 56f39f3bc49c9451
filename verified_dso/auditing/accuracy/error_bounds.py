"""What is known of the error that signals can cause."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from verified_dso.auditing.accuracy.goal import Goal
from verified_dso.model.error_system import Cause
from verified_dso.model.floats import Floats
from verified_dso.model.numbers import ONE, ZERO, Rational, from_float, round_down, round_up
from verified_dso.model.scenario import Scenario


@dataclass(frozen=True)
class Between:
    lower: Rational = ZERO
    upper: Rational | None = None
    """None: no finite bound is known."""
    diverges: bool = False
    """Whether the true value is known to be infinite."""

    @property
    def is_tight(self) -> bool:
        return self.upper is not None and 100 * self.upper <= 101 * self.lower


@dataclass(frozen=True)
class Peak:
    """Where the lower bound is reached."""

    k: int
    node: int
    state: int
    """The output, where the target names its own."""
    shares: Mapping[Cause, float] = field(default_factory=dict)
    """Each cause's part of the error, or of the mean square."""


@dataclass(frozen=True, eq=False)
class ErrorBounds:
    """On each output at each node, from an exact start. Both ends are certified."""

    goal: Goal
    lower: Floats
    upper: Floats
    """By node and output, in `unit`. Only the goal's nodes count."""
    unit: Rational = ONE
    diverging: frozenset[int] = frozenset()
    """The nodes at which some output's figure is infinite."""
    peak: Peak | None = None
    why_apart: str | None = None
    """Why the bounds may be more than 1% apart."""
    replay: Callable[[], Scenario] | None = None
    """Makes a scenario whose exact run reaches the lower bound."""
    can_narrow: bool = False
    """Whether more effort would bring the bounds closer."""
    digits: int = 15
    """The summaries below are rounded outwards to so many."""

    @staticmethod
    def unknown(goal: Goal, why: str | None, unit: Rational = ONE) -> "ErrorBounds":
        ends = np.zeros(goal.shape), np.full(goal.shape, math.inf)
        return ErrorBounds(goal, *ends, unit, why_apart=why)

    @staticmethod
    def zero(goal: Goal) -> "ErrorBounds":
        return ErrorBounds(goal, np.zeros(goal.shape), np.zeros(goal.shape))

    def narrowed(
        self, lower: Floats | float = 0, upper: Floats | float = math.inf
    ) -> "ErrorBounds":
        """With these bounds too. One that overflowed to no number says nothing."""
        return replace(self, lower=np.fmax(self.lower, lower), upper=np.fmin(self.upper, upper))

    def _between(self, lower: Floats, upper: Floats, *, diverges: bool = False) -> Between:
        least, most = round_down(from_float(lower.max()) * self.unit, self.digits), upper.max()
        if diverges or not math.isfinite(most):
            return Between(least, None, diverges)
        return Between(least, round_up(from_float(most) * self.unit, self.digits))

    @cached_property
    def overall(self) -> Between:
        nodes = list(self.goal.nodes)
        diverges = not self.diverging.isdisjoint(nodes)
        return self._between(self.lower[nodes], self.upper[nodes], diverges=diverges)

    @cached_property
    def by_node(self) -> dict[int, Between]:
        if not self.diverging and not self.lower.any() and np.isinf(self.upper).all():
            return {}
        return {
            node: self._between(self.lower[node], self.upper[node], diverges=node in self.diverging)
            for node in self.goal.nodes
        }

    @cached_property
    def by_output(self) -> list[Between]:
        lower, upper = (end[list(self.goal.nodes)].T for end in (self.lower, self.upper))
        return list(map(self._between, lower, upper))
