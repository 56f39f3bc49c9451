"""Which claims apply to a run, and how each fares on it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

from verified_dso.claims.catalogue import Claim
from verified_dso.claims.finding import Witness
from verified_dso.claims.premises import Premise, Premises
from verified_dso.claims.setting import Setting
from verified_dso.model.errors import LimitError
from verified_dso.model.progress import stage
from verified_dso.model.verdict import Verdict
from verified_dso.simulation.trace import Trace

Status = Literal["holds", "violated", "unknown", "untested", "not-applicable"]
"""`untested`: the premises hold, but the run gave the claim nothing to say. `unknown`: a limit."""


@dataclass(frozen=True)
class Outcome:
    claim: Claim
    status: Status
    detail: str
    cases: int = 0
    witness: Witness | None = None
    assumed: tuple[Premise, ...] = ()
    """The premises that fail, but that the scenario takes on trust."""


def claims_for(setting: Setting) -> list[Claim]:
    return [claim for claim in setting.scheme.claims() if claim.concerns(setting)]


def unmet_premise(claim: Claim, premises: Premises, *, trusting: bool = True) -> Premise | None:
    """The first premise that fails. `trusting` passes over those that the scenario assumes."""
    scenario = premises.setting.scenario
    needed = claim.premises_for(scenario.algorithm)
    assumed = scenario.assume if trusting else frozenset()
    return next((p for p in needed if p not in assumed and not premises[p].holds), None)


def judge_claim(claim: Claim, premises: Premises, trace: Trace) -> Outcome:
    scenario = premises.setting.scenario
    try:
        if (unmet := unmet_premise(claim, premises)) is not None:
            return Outcome(claim, "not-applicable", f"needs {unmet}: {premises[unmet].reason}")
        finding = claim.test(premises.setting, trace)
        assumed = tuple(p for p in claim.premises_for(scenario.algorithm) if not premises[p].holds)
    except LimitError as limit:
        return Outcome(claim, "unknown", str(limit))
    if finding.witness is not None:
        message = finding.witness.message
        return Outcome(claim, "violated", message, finding.cases, finding.witness, assumed)
    status: Status = "holds" if finding.cases else "untested"
    return Outcome(claim, status, finding.detail, finding.cases, None, assumed)


@stage("checking the claims")
def judge(
    trace: Trace, premises: Premises | None = None, names: Iterable[str] | None = None
) -> list[Outcome]:
    """The outcome of each claim about the run's algorithm, or of the named ones among them."""
    premises = premises or Premises(Setting(trace.scenario, trace.design, trace.steps))
    claims = claims_for(premises.setting)
    if names is not None:
        wanted = set(names)
        claims = [claim for claim in claims if claim.name in wanted]
    return [judge_claim(claim, premises, trace) for claim in claims]


def verdict_of(outcomes: Sequence[Outcome]) -> Verdict:
    """A run holds when no claim fails or is left undecided, and a headline claim was tested."""
    statuses = {outcome.status for outcome in outcomes}
    if "violated" in statuses:
        return "violated"
    tested = any(outcome.status == "holds" and outcome.claim.headline for outcome in outcomes)
    return "holds" if tested and "unknown" not in statuses else "unknown"
