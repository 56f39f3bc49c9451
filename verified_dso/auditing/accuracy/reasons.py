"""The grounds of a verdict on the errors, and what a pass leaves out, as plain clauses."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Literal

from verified_dso.auditing.accuracy.analysis import FINE
from verified_dso.auditing.accuracy.error_bounds import Between
from verified_dso.auditing.accuracy.goal import Measure
from verified_dso.auditing.accuracy.growth import Driver
from verified_dso.auditing.accuracy.scope import Scope
from verified_dso.auditing.loss.stability import LossyDesign
from verified_dso.model.numbers import Rational, readable, round_down, scientific
from verified_dso.model.scenario import Scenario
from verified_dso.model.verdict import Caveat
from verified_dso.model.wording import counted, listed

if TYPE_CHECKING:
    from verified_dso.auditing.accuracy.targets import Accuracy

Grounds = Literal[
    "convergence", "target", "exact-start-only", "start-misses", "start-open", "reach-open"
]
"""What decides: whether a wrong start fades; the bounds against the target; a target that is met
while a wrong start may stay; a trace by whose end the scenario's own start is still outside
the target, or is not shown to be within it; and a failure that may or may not reach the target."""

NAMES: dict[Measure, str] = {"worst": "worst error", "rms": "RMS error"}
MOST_DIGITS = 12
"""No bound has more, so showing that many never moves one inwards."""
_SOON_ENOUGH = 1000
_DIVERGES: dict[Driver, str] = {
    "gain": "the gain of {nodes} is not stable",
    "measures": "{nodes} measures too seldom for its gain",
    "unobserved": "no sensor observes a mode that does not fade",
    "cut": "no news reaches {nodes} of a mode that does not fade",
    "plant": "the actual plant differs from the model in a mode that does not fade, so any "
    "mismatch at all, however small, keeps feeding the errors",
    "loop": "the loop is not stable once each node steers and predicts by its own estimate",
    "state": "the feedback leaves a mode of the plant that does not fade, however good x̂ is",
}


def as_decimal(limit: Rational) -> str:
    is_short = round_down(limit, FINE.digits) == limit
    return scientific(limit, FINE.digits) if is_short else readable(limit)


def describe(ends: Between) -> str:
    """The ends are short decimals, so they are shown as they are."""
    if ends.diverges:
        return "infinite"
    lower = scientific(ends.lower, MOST_DIGITS)
    if ends.upper is None:
        return f"at least {lower}, with no upper bound known" if ends.lower else "not known"
    upper = scientific(ends.upper, MOST_DIGITS)
    return lower if ends.lower == ends.upper else f"between {lower} and {upper}"


def output_name(scenario: Scenario, output: int) -> str:
    target = scenario.target
    return f"x{output + 1}" if target is None or target.of is None else f"output {output + 1}"


def describe_cut(lossy: LossyDesign, j: int) -> str:
    scenario, substate, period = lossy.scenario, lossy.substates[j], lossy.links.period
    cut = substate.cuts.worst
    if not cut.nodes:
        return "no node can go without news from the sources for long"
    who = "node {} hears" if len(cut.nodes) == 1 else "the nodes {} hear"
    what = "too few others" if scenario.faults else "nothing from outside"
    when = "a step" if period == 1 else f"a period of {period} steps"
    again = f"for {'one more' + when[1:]}" if lossy.links.has_bursts else f"in {when}"
    return (
        f"at worst {who.format(scenario.names(cut.nodes))} {what} {again} with chance "
        f"{readable(cut.loss)}, and that times the square of the plant's growth is "
        f"{scientific(substate.factor, 3)}"
    )


def reason_for(accuracy: Accuracy) -> str:
    grounds, steps = accuracy.grounds, accuracy.assessment.links.recorded_steps
    if grounds == "convergence":
        return _convergence(accuracy)
    if grounds == "target":
        return _target(accuracy)
    if grounds == "reach-open":
        return f"it is not shown whether this reaches the target: {_convergence(accuracy)}"
    if grounds == "exact-start-only":
        but = _convergence(accuracy)
    else:
        what = "is still outside it after" if grounds == "start-misses" else "may not meet it in"
        but = f"the scenario's own start {what} these {counted(steps or 0, 'step')}"
    return f"the target is met from an exact start, but {but}"


def _convergence(accuracy: Accuracy) -> str:
    assessment, decided, growth = accuracy.assessment, accuracy.convergence, accuracy.growth
    if decided.basis == "assumptions":
        return accuracy.judged.reason
    if decided.basis == "input":
        return (
            "the errors never vanish: the known input moves the plant otherwise than the nodes "
            "predict. A [target] can say how small they must stay"
        )
    if decided.basis == "trace":
        steps = counted(assessment.links.recorded_steps or 0, "step")
        return f"for these {steps} only, every wrong start is certified to shrink"
    if growth is None:
        why = assessment.limits.get("growth of the errors")
        return f"nothing shows whether a wrong start fades: {why or accuracy.judged.reason}"
    factor = f"their growth in a step is {describe(growth)}"
    if decided.verdict == "violated":
        return _divergence(accuracy, factor)
    if accuracy.hangs_on_last_digits:
        return f"the last digits of the plant decide whether the errors fade: {factor}"
    if decided.verdict == "unknown":
        return f"the errors may or may not fade: {factor}"
    what = "the errors and the state" if assessment.scenario.control else "the errors"
    how = " in mean square, over all draws" if accuracy.by == "mean-square-criterion" else ""
    return f"{what} are certified to converge{how}: {factor}"


def _divergence(accuracy: Accuracy, factor: str) -> str:
    assessment, found = accuracy.assessment, accuracy.analysis.growth
    assert found is not None
    if found.driver == "loss" and (lossy := assessment.lossy) and lossy.worst is not None:
        cut = describe_cut(lossy, lossy.worst)
        return f"the mean square error diverges on these links: {cut}, which is not below 1"
    names = assessment.scenario.names(found.nodes)
    nodes = f"node {names}" if len(found.nodes) == 1 else f"the nodes {names}"
    cause = _DIVERGES[found.driver].format(nodes=nodes)
    what = "the errors and the state" if assessment.scenario.control else "the errors"
    return f"{what} {'diverge' if found.lower > 1 else 'do not fade'}: {cause}; {factor}"


def _target(accuracy: Accuracy) -> str:
    verdict, steps = accuracy.target_verdict, accuracy.assessment.links.recorded_steps
    figures = " and ".join(
        _against_limit(accuracy, measure)
        for measure in accuracy.limits
        if accuracy.status(measure) == verdict
    )
    if verdict != "holds":
        outcome = "is missed" if verdict == "violated" else "may or may not be met"
        return f"the target {outcome}: {figures}"
    span = "for all time" if steps is None else f"for these {counted(steps, 'step')} only"
    if accuracy.settling:
        span = f"from k = {accuracy.settling:,} on, {span}"
    return f"the target is met {span}: {figures}"


def _against_limit(accuracy: Accuracy, measure: Measure) -> str:
    if measure == "worst" and accuracy.is_unbounded:
        return "`error` is a promise about every run, and a signal with a `std` has no bound"
    found, limits = accuracy.bounds[measure], accuracy.limits[measure]
    if len(set(limits)) == 1 or found.overall.diverges:
        return (
            f"the {NAMES[measure]} is {describe(found.overall)} (target {as_decimal(max(limits))})"
        )

    def nearness(output: int) -> tuple[bool, bool, Rational]:
        ends, limit = found.by_output[output], limits[output]
        size = ends.lower if ends.upper is None else ends.upper
        return ends.lower > limit, ends.upper is None, size / limit if limit else size

    output = max(range(len(limits)), key=nearness)
    name, ends = output_name(accuracy.assessment.scenario, output), found.by_output[output]
    return (
        f"the {NAMES[measure]} of {name} is {describe(ends)} (target {as_decimal(limits[output])})"
    )


def caveats_for(accuracy: Accuracy) -> Iterator[Caveat]:
    if accuracy.verdict != "holds":
        return
    if accuracy.limits:
        yield from _of_settling(accuracy.assessment.scenario, accuracy.settling)
    if not accuracy.scope.is_whole:
        yield _outside_target(accuracy.assessment.scenario, accuracy.scope)
    if accuracy.judged.spreading in accuracy.judged.failures:
        yield Caveat("cut-off", "some node goes without news of a sensor, and only runs the model")


def _outside_target(scenario: Scenario, scope: Scope) -> Caveat:
    parts = []
    if scope.nodes_left_out:
        parts.append(f"at {scenario.names(scope.nodes_left_out)}")
    if states := [f"x{state + 1}" for state in scope.hidden_states]:
        parts.append(f"in a hidden mode of {listed(states)}")
    where = " and ".join(parts)
    return Caveat("outside-target", f"errors {where}, which the target never sees, may last")


def _of_settling(scenario: Scenario, settling: int | None) -> Iterator[Caveat]:
    if settling is None:
        yield Caveat("settling-not-shown", "no step is shown from which its own start meets it")
    elif settling > max(scenario.steps, _SOON_ENOUGH):
        yield Caveat("late-settling", f"its own start may miss it for {counted(settling, 'step')}")
