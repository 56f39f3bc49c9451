"""What saturating ages do to the guarantees."""

from verified_dso.checking.conformance.judgement import Judgement
from verified_dso.claims.catalogue import CLAIMS
from verified_dso.claims.judging import unmet_premise
from verified_dso.claims.premises import Premises
from verified_dso.claims.setting import Setting
from verified_dso.model.errors import LimitError
from verified_dso.model.remarks import Remark

_AT_THE_CAP = (
    "A node at the cap cannot tell fresher news of that age from its own, so it may run open loop "
    "for ever, and then its error grows with an unstable plant."
)


def effect_of_cap(cap: int, run: Judgement | None) -> Remark:
    """Until an age would pass the cap, the capped run is the paper's. `run` gives the network."""
    if run is None:
        return Remark(
            f"With ages capped at {cap:,}, the guarantees stand on a network whose age bound, "
            f"which `audit` gives, is at most {cap:,}. Elsewhere they are lost. {_AT_THE_CAP}",
            "age-cap",
        )
    bound = _age_bound(run)
    if bound is not None and bound <= cap:
        return Remark(
            f"The cap of {cap:,} costs nothing on this network: no age passes {bound:,}, so the "
            "observer is the paper's and keeps its guarantees.",
            "age-cap-free",
            [bound],
        )
    why = "no bound on the ages is known" if bound is None else f"the age bound is {bound:,}"
    advice = "" if bound is None else f" A cap of {bound:,} or more keeps them."
    return Remark(
        f"With ages capped at {cap:,} the guarantees are lost on this network, where {why}. "
        f"{_AT_THE_CAP}{advice}",
        "age-cap-costs",
        [bound],
    )


def _age_bound(run: Judgement) -> int | None:
    setting = Setting(run.scenario, run.rounded.design, run.scenario.steps)
    claim = CLAIMS[setting.scheme.claim_name("tight-ages")]
    try:
        if unmet_premise(claim, Premises(setting), trusting=False) is not None:
            return None
        return setting.age_law().constant_bound()
    except LimitError:
        return None
