"""Whether a wrong start fades: by a claim of the catalogue, or else by the errors' growth."""

from dataclasses import dataclass
from typing import Literal

from verified_dso.auditing.accuracy.analysis import ErrorAnalysis
from verified_dso.auditing.assumptions.assessment import Assessment
from verified_dso.model.verdict import Verdict

Basis = Literal["assumptions", "growth", "trace"]
"""The claims and their premises; the growth in the long run; or the product of a trace's steps."""

# A broken assumption already names these causes of growth, and the audit repairs it.
_NAMED_BY_AN_ASSUMPTION = ("gain", "unobserved", "cut")


@dataclass(frozen=True)
class Convergence:
    verdict: Verdict
    basis: Basis = "assumptions"


def decide_convergence(judged: Assessment, analysis: ErrorAnalysis) -> Convergence:
    """`judged` has no signals if there is a target, since they are judged against that."""
    verdict, has_target = judged.verdict, bool(analysis.goal.limits)
    by_assumptions, is_random = Convergence(verdict), judged.links.is_random
    # With a target, a node may do without news if the plant forgets its start by itself.
    dispensable = {judged.spreading} if judged.scenario.window is None else set()
    is_excused = verdict == "violated" and set(judged.failures) <= dispensable
    if judged.doubt is not None or not (judged.tacit or is_random or (has_target and is_excused)):
        return by_assumptions
    growth = analysis.growth
    if growth is not None and growth.fades is False:
        is_named = verdict == "violated" and growth.driver in _NAMED_BY_AN_ASSUMPTION
        return by_assumptions if is_named else Convergence("violated", "growth")
    if verdict == "violated" and not (is_excused and (has_target or judged.tacit)):
        return by_assumptions
    if growth is not None and growth.fades:
        return Convergence("holds", "growth")
    if judged.links.recorded_steps is not None and analysis.shrinks_on_the_trace():
        return Convergence("holds", "trace")
    # Without a target, one seed of random links still gets a verdict of its own, with a caveat.
    is_open = verdict != "violated" and (judged.tacit or has_target)
    return Convergence("unknown", "growth") if is_open else by_assumptions
