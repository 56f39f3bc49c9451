"""What an audit reports about random links."""

from dataclasses import dataclass
from typing import Any

from verified_dso.auditing.accuracy.error_bounds import ErrorBounds
from verified_dso.auditing.assumptions.assessment import Assessment
from verified_dso.auditing.loss.ages import Estimate
from verified_dso.auditing.loss.rms import is_tight, noise_model
from verified_dso.auditing.loss.sampled import SampledRms, sample_rms
from verified_dso.auditing.loss.stability import LossyDesign
from verified_dso.model.errors import LimitError
from verified_dso.model.exchange import json_float
from verified_dso.model.numbers import readable, round_up, scientific


@dataclass(frozen=True)
class LossResult:
    """For the worst sub-state."""

    lossy: LossyDesign
    index: int
    is_stable: bool | None
    """Of the whole design, in mean square. None: undecided."""
    mean_ages: list[Estimate] | None
    sampled: SampledRms | None
    """Only where the certified bounds are far apart."""

    def to_json(self) -> dict[str, Any]:
        names, substate = self.lossy.scenario.nodes, self.lossy.substates[self.index]
        cut = substate.cuts.worst
        ages = dict(zip(names, self.mean_ages, strict=True)) if self.mean_ages else None
        margins = {name: age.margin for name, age in (ages or {}).items() if age.margin}
        return {
            "substate": self.index,
            "cut": [names[node] for node in sorted(cut.nodes)],
            "cut_loss": str(cut.loss),
            "radius": str(round_up(substate.growth.radius, 12)),
            "mean_square_stable": self.is_stable,
            "mean_age": ages and {name: json_float(age.value) for name, age in ages.items()},
            "mean_age_kind": ages and ("sampled" if margins else "exact"),
            "mean_age_margin": margins or None,
            "sampled_rms": self.sampled and vars(self.sampled) | {"node": names[self.sampled.node]},
        }


def describe_cut(lossy: LossyDesign, j: int) -> str:
    scenario, substate = lossy.scenario, lossy.substates[j]
    cut = substate.cuts.worst
    if not cut.nodes:
        return "every node hears from the sources over links that never fail"
    who = "node {} hears" if len(cut.nodes) == 1 else "the nodes {} hear"
    what = "too few others" if scenario.faults else "nothing from outside"
    return (
        f"at worst {who.format(scenario.names(cut.nodes))} {what} in a step with chance "
        f"{readable(cut.loss)}, and that times the square of the plant's growth is "
        f"{scientific(substate.factor, 3)}"
    )


def divergence(assessment: Assessment) -> str | None:
    """Where the links are too lossy, which one seed does not show."""
    lossy = assessment.lossy
    if lossy is None or lossy.worst is None:
        return None
    substate = lossy.substates[lossy.worst]
    if substate.is_stable is not False or substate.cuts.worst.loss == 1:
        return None
    cut = describe_cut(lossy, lossy.worst)
    return f"the mean square error diverges on these links: {cut}, which is not below 1"


def find_loss(assessment: Assessment, rms: ErrorBounds | None) -> LossResult | None:
    """`rms` is what is certified. Work that is cut short is noted in the assessment's limits."""
    lossy = assessment.lossy
    if lossy is None or lossy.worst is None:
        return None
    is_stable, ages, sampled = lossy.is_stable, None, None
    if is_stable and (assessment.doubt or not assessment.premises["total-faults"].holds):
        is_stable = None
    try:
        ages = lossy.substates[lossy.worst].ages.means()
    except LimitError as limit:
        assessment.limits["mean ages"] = str(limit)
    model = noise_model(lossy)
    if is_stable and model is not None and rms is not None and not is_tight(rms.overall):
        try:
            sampled = sample_rms(lossy, model)
        except LimitError as limit:
            assessment.limits["sampled RMS"] = str(limit)
    return LossResult(lossy, lossy.worst, is_stable, ages, sampled)
