"""How large the disturbance and the noise can make the errors."""

from dataclasses import replace

import numpy as np

from verified_dso.auditing.accuracy.error_bounds import Between, ErrorBounds
from verified_dso.auditing.accuracy.error_model import Measure, causes_of
from verified_dso.auditing.accuracy.on_schedule import freshness_bounds
from verified_dso.auditing.accuracy.response import Effort
from verified_dso.auditing.accuracy.under_liars import resilient_bounds
from verified_dso.auditing.assumptions.assessment import Assessment
from verified_dso.auditing.loss.rms import lossy_rms
from verified_dso.model.network import RandomLinks
from verified_dso.model.numbers import round_down, round_up

USUAL = Effort(tolerance=0.002, work=1_500_000_000, digits=4)
QUICK = Effort(tolerance=0.002, work=300_000_000, digits=4)
"""For trying a repair."""
FINE = Effort(tolerance=1e-7, work=4_000_000_000, digits=8)
"""For a target that lies between the usual bounds."""


def bound_errors(
    assessment: Assessment, measure: Measure, effort: Effort = USUAL
) -> ErrorBounds | None:
    """None without signals of that kind."""
    scenario = assessment.scenario
    if not causes_of(scenario, measure):
        return None
    if (obstacle := _obstacle(assessment)) is not None:
        return ErrorBounds(why_apart=obstacle)
    find = resilient_bounds if scenario.algorithm == "resilient" else freshness_bounds
    # What overflows is found afterwards, and gives no bound.
    with np.errstate(over="ignore", invalid="ignore"):
        if measure == "rms" and isinstance(assessment.links, RandomLinks) and assessment.lossy:
            found = lossy_rms(assessment.lossy)
        else:
            found = find(assessment, measure, effort)

    def outward(ends: Between) -> Between:
        upper = None if ends.upper is None else round_up(ends.upper, effort.digits)
        return replace(ends, lower=round_down(ends.lower, effort.digits), upper=upper)

    by_node = {node: outward(ends) for node, ends in found.by_node.items()}
    return replace(found, overall=outward(found.overall), by_node=by_node)


def _obstacle(assessment: Assessment) -> str | None:
    scenario = assessment.scenario
    if scenario.algorithm == "consensus":
        return "they are not worked out for the consensus baselines"
    if assessment.no_gains is not None:
        return "there are no gains"
    if scenario.reboots:
        return "a node that reboots is as far off as the state is large, whatever the noise"
    if not assessment.premises["total-faults"].holds:
        return "more nodes lie than the algorithm tolerates"
    if not all(assessment.design.certificate.values()):
        return "the decomposition fails its certificate"
    return None
