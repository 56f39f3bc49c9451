"""A growth so close to 1 that the last digits of rounded numbers decide on which side it lies."""

from dataclasses import replace

from verified_dso.auditing.accuracy.growth import Growth
from verified_dso.designing.last_digits.rounded import relative_slack, slack
from verified_dso.model.matrices import norm
from verified_dso.model.numbers import ZERO, Rational
from verified_dso.model.scenario import Scenario

_FAR_FROM_ONE = Rational(1, 1000)
# The assumptions have doubts of their own about the other drivers.
_BEYOND_THE_ASSUMPTIONS = ("measures", "plant", "loop", "state")


def with_doubt(growth: Growth, scenario: Scenario) -> Growth:
    """An undamped mode that was typed in floats is 1 ± 1e-16, and neither sign means anything."""
    if growth.upper is None or growth.fades is None or not scenario.rounded:
        return growth
    # Sampling keeps an undamped mode from fading, and a growth of exactly 1 is no rounding's doing.
    is_meant = scenario.continuous is not None or growth.upper == 1
    if not growth.fades and (is_meant or growth.driver not in _BEYOND_THE_ASSUMPTIONS):
        return growth
    distance = abs(growth.upper - 1)
    if distance < _FAR_FROM_ONE and distance < _room(scenario):
        return replace(growth, fades=None, hangs_on_last_digits=True)
    return growth


def _room(scenario: Scenario) -> Rational:
    """About how far rounding can move a mode of size 1."""
    actual, control = scenario.actual, scenario.control
    plants = [scenario.A, *([actual.A] if actual else [])]
    steering = [control.K, scenario.B, actual.B if actual else None] if control else []
    others = [*scenario.sensors, *steering]
    moved = [norm(slack(A, square=True)) for A in plants]
    return max([ZERO, *moved, *(relative_slack(M) for M in others if M is not None)])
