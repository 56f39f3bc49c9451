"""What an audit reports about random links."""

from fractions import Fraction
from typing import Literal

from verified_dso.auditing.accuracy.targets import Accuracy
from verified_dso.auditing.loss.sampled import SampledRms
from verified_dso.model.errors import LimitError
from verified_dso.model.numbers import round_up
from verified_dso.model.records import Record, fraction


class LossResult(Record):
    """For the worst sub-state."""

    substate: int
    cut: list[str]
    cut_loss: Fraction
    """The chance that the cut, once silent, stays so for one more period of the schedule."""
    period: int
    radius: Fraction
    mean_square_stable: bool | None
    """Of the whole design. None: undecided."""
    mean_age: dict[str, float] | None
    mean_age_kind: Literal["exact", "sampled"] | None
    mean_age_margin: dict[str, float] | None
    sampled_rms: SampledRms | None
    """Only where the certified bounds are far apart."""


def find_loss(accuracy: Accuracy) -> LossResult | None:
    """Work that is cut short is noted in the assessment's limits."""
    assessment, scenario = accuracy.assessment, accuracy.assessment.scenario
    if (lossy := assessment.lossy) is None or lossy.worst is None:
        return None
    substate, names, growth = lossy.substates[lossy.worst], scenario.nodes, accuracy.analysis.growth
    is_stable = None if growth is None or (growth.fades and assessment.doubt) else growth.fades
    try:
        means = enumerate(substate.ages.means())
        ages = {names[node]: age for node, age in means if node not in scenario.deaths}
    except LimitError as limit:
        assessment.limits["mean ages"], ages = str(limit), {}
    margins = {name: age.margin for name, age in ages.items() if age.margin}
    return LossResult(
        substate=lossy.worst,
        cut=[names[node] for node in sorted(substate.cuts.worst.nodes)],
        cut_loss=fraction(substate.cuts.worst.loss),
        period=lossy.links.period,
        radius=fraction(round_up(substate.block.radius, 12)),
        mean_square_stable=is_stable,
        mean_age={name: age.value for name, age in ages.items()} or None,
        mean_age_kind=("sampled" if margins else "exact") if ages else None,
        mean_age_margin=margins or None,
        sampled_rms=accuracy.sampled_rms,
    )
