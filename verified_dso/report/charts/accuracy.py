"""The charts of an audit's error bounds."""

import math
from collections.abc import Iterable, Iterator

from verified_dso.auditing.accuracy.error_bounds import ErrorBounds
from verified_dso.auditing.accuracy.goal import Measure
from verified_dso.auditing.accuracy.targets import Accuracy
from verified_dso.auditing.loss.curve import error_against_loss
from verified_dso.auditing.worst_node import worst_node
from verified_dso.model.numbers import log10
from verified_dso.model.wording import printable
from verified_dso.report.charts.chart import Chart, Landmark, Point, Series
from verified_dso.report.charts.names import BRIEF, short_names
from verified_dso.report.charts.targets import target_line
from verified_dso.report.charts.thinning import thinned

_TITLES = {"worst": "Worst error by node", "rms": "RMS error by node"}


def charts_by_node(accuracy: Accuracy) -> Iterator[Chart]:
    names = accuracy.assessment.scenario.nodes
    last = len(names) - 1
    for measure, found in accuracy.bounds.items():
        ends = sorted(found.by_node.items())
        upper = [(node, math.inf if e.upper is None else log10(e.upper)) for node, e in ends]
        lower = [(node, log10(e.lower)) for node, e in ends if e.lower]
        series = [Series("at most", "4", thinned(upper)), Series("at least", "2", thinned(lower))]
        if ends:
            yield Chart(
                title=_TITLES[measure],
                quantity=f"largest entry of |{_errors(accuracy)}|",
                steps=last,
                logarithmic=True,
                series=[each for each in series if each.points],
                bounds=_target(accuracy, measure, last),
                landmarks=_worst(found, names),
                ceiling_label="no bound",
                across="node",
                categories=short_names(names, BRIEF),
                full_names=list(map(printable, names)),
                notes=[
                    "From an exact start. Both ends are certified.",
                    *_no_line(accuracy, measure),
                ],
            )


def _target(accuracy: Accuracy, measure: Measure, last: int) -> list[Series]:
    """The charts show the largest output, so limits that differ by output get no line."""
    limits = set(accuracy.limits.get(measure, ()))
    return [target_line("target", limits.pop(), last)] if len(limits) == 1 else []


def _no_line(accuracy: Accuracy, measure: Measure) -> list[str]:
    differ = len(set(accuracy.limits.get(measure, ()))) > 1
    return ["Each output has a limit of its own, so no one line is the target."] * differ


def _errors(accuracy: Accuracy) -> str:
    target = accuracy.assessment.scenario.target
    return "x̂ − x" if target is None or target.of is None else "H(x̂ − x)"


def _worst(found: ErrorBounds, names: tuple[str, ...]) -> list[Landmark]:
    node = worst_node(found)
    return (
        [] if node is None else [Landmark(f"worst: node {short_names(names)[node]}", "worst", node)]
    )


def loss_chart(accuracy: Accuracy) -> Iterator[Chart]:
    curve = error_against_loss(accuracy.assessment)
    if curve is None:
        return
    last = max(curve.own_loss, curve.diverges_at or 0, curve.points[-1].loss)
    per = 10 ** max(math.ceil(math.log10(50 / last)), 2)

    def line(points: Iterable[tuple[float, float]]) -> list[Point]:
        return [
            (round(loss * per), math.log10(size) if size else -math.inf) for loss, size in points
        ]

    sampled = [point for point in curve.points if point.sampled]
    series = [
        Series("certified", "0", line((p.loss, p.high) for p in curve.points if not p.sampled)),
        Series("sampled, upper end of 95%", "4", line((p.loss, p.high) for p in sampled)),
        Series("sampled, lower end of 95%", "2", line((p.loss, p.low) for p in sampled)),
    ]
    landmarks = [Landmark("these links", "own-deadline", round(curve.own_loss * per))]
    if curve.diverges_at is not None:
        landmarks.append(
            Landmark("the mean square diverges", "witness", round(curve.diverges_at * per))
        )
    notes = ["The other links' losses change in step, and the gains stay."]
    if curve.unit_disturbance:
        notes.append("The scenario has no std, so this is for a disturbance with a std of 1.")
    yield Chart(
        title="RMS error against loss",
        quantity=f"largest RMS of an entry of {_errors(accuracy)}",
        steps=math.ceil(last * per * 1.02),
        logarithmic=True,
        series=[each for each in series if each.points],
        bounds=_target(accuracy, "rms", round(last * per)),
        landmarks=landmarks,
        across=f"messages that the worst link loses, out of {per:,}",
        notes=notes,
    )
