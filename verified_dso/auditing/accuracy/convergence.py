"""Whether a wrong start fades: by a claim of the catalogue, or else by the errors' growth."""

from dataclasses import dataclass
from typing import Literal

from verified_dso.auditing.accuracy.analysis import ErrorAnalysis
from verified_dso.auditing.accuracy.known_input import input_feeds_errors
from verified_dso.auditing.assumptions.assessment import Assessment
from verified_dso.model.verdict import Verdict

Basis = Literal["assumptions", "growth", "trace", "input"]
"""The claims and their premises; the growth in the long run; the product of a trace's steps; or a
known input that the nodes mispredict for ever."""

# A broken assumption already names these causes of growth, and the audit repairs it.
_NAMED_BY_AN_ASSUMPTION = ("gain", "unobserved", "cut")


@dataclass(frozen=True)
class Convergence:
    verdict: Verdict
    basis: Basis = "assumptions"


def decide_convergence(judged: Assessment, analysis: ErrorAnalysis) -> Convergence:
    """`judged` has no signals if there is a target, since they are judged against that."""
    start = _of_a_wrong_start(judged, analysis)
    if start.verdict == "violated" or analysis.goal.limits:
        return start
    is_fed = input_feeds_errors(judged.scenario, judged.design)
    return Convergence("violated", "input") if is_fed else start


def _of_a_wrong_start(judged: Assessment, analysis: ErrorAnalysis) -> Convergence:
    by_assumptions = Convergence(judged.verdict)
    # There the question is about the errors themselves, rather than about the paper's premises.
    asks_for_errors = bool(analysis.goal.limits or judged.tacit)
    is_excused = asks_for_errors and _lacks_only_news(judged)
    if judged.doubt is not None or not (judged.tacit or judged.links.is_random or is_excused):
        return by_assumptions
    growth, is_broken = analysis.growth, judged.verdict == "violated"
    if growth is not None and growth.fades is False:
        is_named = is_broken and growth.driver in _NAMED_BY_AN_ASSUMPTION
        return by_assumptions if is_named else Convergence("violated", "growth")
    if (is_excused or not is_broken) and (shown := _certified(analysis)) is not None:
        return Convergence("holds", shown)
    # Without a target, one seed of random links still gets a verdict of its own, with a caveat.
    return Convergence("unknown", "growth") if asks_for_errors and not is_broken else by_assumptions


def _lacks_only_news(judged: Assessment) -> bool:
    """A node can do without news if the plant forgets its start by itself."""
    is_cut = judged.verdict == "violated" and judged.failures == [judged.spreading]
    return is_cut and judged.scenario.window is None


def _certified(analysis: ErrorAnalysis) -> Basis | None:
    if analysis.growth is not None and analysis.growth.fades:
        return "growth"
    return "trace" if analysis.shrinks_on_the_trace() else None
