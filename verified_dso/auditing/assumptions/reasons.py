"""The grounds of an audit's verdict, in one plain sentence."""

from __future__ import annotations

from typing import TYPE_CHECKING

from verified_dso.claims.catalogue import Claim
from verified_dso.claims.premises import Premise
from verified_dso.designing.obstacles import describe_starved
from verified_dso.model.numbers import scientific
from verified_dso.model.wording import and_list, counted

if TYPE_CHECKING:
    from verified_dso.auditing.assumptions.assessment import Assessment

_NOT_PROVED = "this is derived and tested, not machine-checked"


def reason_for(assessment: Assessment) -> str:
    baseline = assessment.baseline
    if assessment.doubt is not None and assessment.verdict == "unknown":
        return assessment.doubt.reason
    if assessment.claim is not None:
        return _guaranteed(assessment, assessment.claim)
    for premise in assessment.failures:
        if premise not in assessment.doubted:
            return f"convergence is not guaranteed: {_broken(assessment, premise)}"
    if baseline is not None and baseline.witness is not None:
        return f"the consensus baseline fails: {baseline.witness.message}"
    if assessment.tacit:
        broken = and_list([assessment.premises[name].reason for name in assessment.tacit])
        return f"no theorem applies, since {broken}; `run` and `search` play such a scenario"
    return f"no assumption is known to fail, yet no proof applies: {_obstacle(assessment)}"


def _broken(assessment: Assessment, premise: Premise) -> str:
    scenario, reason = assessment.scenario, assessment.premises[premise].reason
    gap = assessment.setting.connectivity.gap
    if premise == "slow-growth":
        return f"for these gains {reason}"
    if premise != assessment.spreading or gap is None:
        return reason
    if assessment.starved is not None:
        return describe_starved(scenario, assessment.starved)
    blocked, sources = scenario.names(gap.blocked), scenario.names(gap.requirement.sources)
    who = f"node {blocked} does" if len(gap.blocked) == 1 else f"nodes {blocked} do"
    if not sources:
        return "no sensor observes the plant"
    whom = (
        f"the source {sources}" if len(gap.requirement.sources) == 1 else f"the sources {sources}"
    )
    how = f" through enough neighbours for f = {scenario.faults}" if scenario.faults else ""
    when = "" if gap.end is None or scenario.window is None else " in every window"
    if scenario.deaths:
        when += f" after the death of {scenario.names(scenario.deaths)}"
    return f"{who} not hear from {whom}{how}{when} ({reason})"


def _guaranteed(assessment: Assessment, claim: Claim) -> str:
    horizon = assessment.setting.connectivity.horizon
    name = f"{claim.name} ({claim.source_for(assessment.setting)})"
    if assessment.baseline is not None:
        return f"convergence is guaranteed by {name}: {assessment.baseline.detail}"
    if assessment.scenario.deaths:
        name = f"{claim.name}, at the nodes that live; with deaths {_NOT_PROVED}"
    elif not assessment.setting.as_in_paper:
        name += f"; with delays or reboots {_NOT_PROVED}"
    if horizon is None:
        return f"convergence is guaranteed for all time by {name}"
    steps = f"these {counted(horizon, 'step')}"
    if assessment.links.is_random:
        steps += " of this seed"
    if not assessment.too_short:
        return f"for {steps} only, convergence is guaranteed by {name}"
    swell = assessment.transient_bound
    why = "good enough estimates have not reached every node by the end"
    if swell is not None and swell.final >= 1:
        why = f"the best bound on the last error is {scientific(swell.final)} times the first"
    elif assessment.schedule and assessment.schedule.last_reboot(assessment.scenario.regular):
        why = "nothing bounds the errors that a reboot leaves at the end"
    return f"the assumptions hold for {steps}, but that is too short for a guarantee: {why}"


def _obstacle(assessment: Assessment) -> str:
    baseline, spreading = assessment.baseline, assessment.spreading
    if baseline is not None and not baseline.cases:
        return f"the consensus baseline is undecided, as {baseline.detail}"
    if assessment.blocks_only_the_dying:
        return "the proofs need news to reach every node, and it misses one that dies"
    if assessment.status(spreading) == "unknown":
        return f"{assessment.premises[spreading].reason}, so far; more `steps` look further"
    if assessment.limits:
        return next(iter(assessment.limits.values()))
    if not all(assessment.design.certificate.values()):
        return "the decomposition fails its certificate"
    return assessment.premises["fast-gains"].reason
