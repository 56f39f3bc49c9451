"""What `audit` says of random links, over all their draws."""

import math
from collections.abc import Iterator

from verified_dso.auditing.accuracy.reasons import describe_cut
from verified_dso.auditing.loss.result import LossResult
from verified_dso.auditing.loss.stability import LossyDesign
from verified_dso.model.numbers import round_down, scientific
from verified_dso.report.summary import Paragraph


def loss_parts(loss: LossResult, lossy: LossyDesign) -> Iterator[Paragraph]:
    if loss.cut_loss == 1:
        return
    # Under feedback the cuts do not decide.
    if lossy.scenario.control is None:
        yield from _criterion(loss, lossy)
    if loss.mean_age is not None:
        name, age = max(loss.mean_age.items(), key=lambda pair: pair[1])
        if math.isfinite(age):
            margin = (loss.mean_age_margin or {}).get(name)
            doubt = "" if margin is None else f" ± {margin:.2g} (sampled, 95%)"
            liars = " with any liars" if lossy.scenario.faults else ""
            yield Paragraph(
                f"The largest mean age{liars} is {age:.3g} steps{doubt}, at node {name}."
            )


def _criterion(loss: LossResult, lossy: LossyDesign) -> Iterator[Paragraph]:
    substate, cut = lossy.substates[loss.substate], describe_cut(lossy, loss.substate)
    if substate.is_stable is False:
        limit = scientific(round_down(1 / substate.block.squares[1], 3))
        yield Paragraph(f"Better or more links must bring that chance below {limit}.", "warning")
    elif loss.mean_square_stable:
        bounded = "Over all draws of the links, the mean square error stays bounded"
        yield Paragraph(f"{bounded}: {cut}. That is below 1.")
    elif substate.is_stable is None:
        text = (
            f"Whether the mean square error stays bounded is undecided. As far as is known, {cut}."
        )
        yield Paragraph(text, "warning")
