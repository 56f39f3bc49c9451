"""The charts of an audit's error bounds."""

import math
from collections.abc import Iterator

from verified_dso.auditing.accuracy.targets import Accuracy, as_decimal
from verified_dso.report.charts.chart import Chart, Series, shortened
from verified_dso.report.charts.measures import log10
from verified_dso.report.charts.thinning import thinned
from verified_dso.report.plain import printable

_TITLES = {"worst": "Worst error by node", "rms": "RMS error by node"}
_LONGEST_TICK = 9


def charts_by_node(accuracy: Accuracy) -> Iterator[Chart]:
    names = accuracy.assessment.scenario.nodes
    last = len(names) - 1
    for measure, found in accuracy.bounds.items():
        ends = sorted(found.by_node.items())
        upper = [(node, math.inf if e.upper is None else log10(e.upper)) for node, e in ends]
        lower = [(node, log10(e.lower)) for node, e in ends if e.lower]
        series = [Series("at most", "4", thinned(upper)), Series("at least", "2", thinned(lower))]
        target = []
        if (limit := accuracy.limits.get(measure)) is not None:
            level = [(0, log10(limit)), (last, log10(limit))]
            target = [Series(f"target {as_decimal(limit)}", "bound", level)]
        if ends:
            yield Chart(
                title=_TITLES[measure],
                quantity="largest entry of |x̂ − x|",
                steps=last,
                logarithmic=True,
                series=[each for each in series if each.points],
                bounds=target,
                ceiling_label="no bound",
                across="node",
                categories=[shortened(printable(name), _LONGEST_TICK) for name in names],
                notes=["From an exact start. Both ends are certified."],
            )
