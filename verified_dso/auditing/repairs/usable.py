"""Whether an engineer could use a repaired design, and how long it takes to settle."""

import math
from dataclasses import replace

import numpy as np

from verified_dso.auditing.accuracy.goal import Measure
from verified_dso.auditing.accuracy.targets import Accuracy
from verified_dso.auditing.ages import guarantees
from verified_dso.auditing.assumptions.assessment import Assessment
from verified_dso.auditing.caveats import in_doubles, used_sensors
from verified_dso.designing.float_formats import distinct_gains
from verified_dso.designing.spectrum import radius_bounds
from verified_dso.model.numbers import ZERO, Rational, log10

SLOWEST_TIME_CONSTANT = 10_000
"""In steps. A gain near zero keeps out any noise, and so meets targets that it does not serve."""


def is_usable(after: Assessment, before: Assessment) -> bool:
    """It is brisk or no slower than before, and it still uses a sensor and works in doubles."""
    allowed = _time_constant(before)
    allowed = max(SLOWEST_TIME_CONSTANT, allowed if allowed < math.inf else 0)
    if _time_constant(after) > allowed or (used_sensors(before) and not used_sensors(after)):
        return False
    return after.design is before.design or in_doubles(after).stable


def _time_constant(assessment: Assessment) -> float:
    """The steps in which the slowest source's own error shrinks by a factor of e, roughly."""
    radii = (radius_bounds(gain.polynomial)[1] for gain in distinct_gains(assessment.design))
    radius = max(radii, default=ZERO)
    return math.inf if radius >= 1 else 10 ** min(-log10(1 - radius), 300)


def settling_time(after: Accuracy, tolerance: Rational) -> int | None:
    """For a target, see `Accuracy.settling`. Otherwise when the start has faded to `tolerance`."""
    if after.limits:
        return after.settling
    quiet = replace(after.assessment.scenario, disturbance=None, noise={})
    assessment = Assessment(quiet, like=after.assessment)
    is_sure = assessment.verdict == "holds" and not assessment.links.is_random
    if is_sure and assessment.has_age_bounds and (deadline := guarantees.deadline(assessment)):
        return deadline.ours if deadline.schedule is None else deadline.schedule
    if quiet.actual is not None:
        # The plant's own start then drives the errors too.
        return None
    analysis = Accuracy(assessment).analysis
    measure: Measure = "rms" if assessment.links.is_random or quiet.drawn_delay else "worst"
    return analysis.settling(measure, np.ones(analysis.goal.shape), tolerance).step
