"""What is known of the error that signals can cause."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from verified_dso.auditing.accuracy.error_model import Cause
from verified_dso.model.numbers import ZERO, Rational
from verified_dso.model.scenario import Scenario


@dataclass(frozen=True)
class Between:
    lower: Rational = ZERO
    upper: Rational | None = None
    """None: no finite bound is known."""
    diverges: bool = False
    """Whether the true value is known to be infinite."""


@dataclass(frozen=True)
class Peak:
    """Where the lower bound is reached."""

    k: int
    node: int
    state: int
    shares: Mapping[Cause, float] = field(default_factory=dict)
    """Each cause's part of the error, or of the variance."""


@dataclass(frozen=True)
class ErrorBounds:
    """On the largest entry of a regular node's error, from an exact start. Both are certified."""

    overall: Between = Between()
    by_node: Mapping[int, Between] = field(default_factory=dict)
    peak: Peak | None = None
    why_apart: str | None = None
    """Why the bounds may be more than 1% apart."""
    replay: Callable[[], Scenario] | None = None
    """Makes a scenario whose exact run reaches the lower bound."""
    can_narrow: bool = False
    """Whether more effort would bring the bounds closer."""
    work: int = 0
    """What they cost, as `costs` counts it."""
