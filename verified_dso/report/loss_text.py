"""What `audit` says of random links, over all their draws."""

import math
from collections.abc import Iterator

from verified_dso.auditing.loss.result import LossResult, describe_cut
from verified_dso.model.numbers import round_down, scientific
from verified_dso.report.summary import Paragraph


def loss_parts(loss: LossResult) -> Iterator[Paragraph]:
    substate, names = loss.lossy.substates[loss.index], loss.lossy.scenario.nodes
    if substate.cuts.worst.loss == 1:
        return
    cut = describe_cut(loss.lossy, loss.index)
    if substate.is_stable is False:
        limit = scientific(round_down(1 / substate.growth.radius**2, 3))
        yield Paragraph(f"Better or more links must bring that chance below {limit}.", "warning")
    elif loss.is_stable:
        yield Paragraph(f"Over all draws of the links, the mean square error stays bounded: {cut}.")
    elif substate.is_stable is None:
        text = (
            f"Whether the mean square error stays bounded is undecided. As far as is known, {cut}."
        )
        yield Paragraph(text, "warning")
    if loss.mean_ages is not None:
        age, name = max(zip(loss.mean_ages, names, strict=True), key=lambda pair: pair[0].value)
        if math.isfinite(age.value):
            margin = "" if age.margin is None else f" ± {age.margin:.2g} (sampled, 95%)"
            liars = " with any liars" if loss.lossy.scenario.faults else ""
            yield Paragraph(
                f"The largest mean age{liars} is {age.value:.3g} steps{margin}, at node {name}."
            )
    if (rms := loss.sampled) is not None:
        doubt = " Rare long waits matter here, so that is likely too low." * rms.heavy_tailed
        yield Paragraph(
            f"In {rms.runs} sampled runs the RMS error is {rms.value:.3g}, at node "
            f"{names[rms.node]} (95%: {rms.low:.3g} to {rms.high:.3g}). It is no bound.{doubt}"
        )
