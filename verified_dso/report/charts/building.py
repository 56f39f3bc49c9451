"""The charts of a run."""

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from verified_dso.report.charts.chart import Chart, Rule, Series, shortened
from verified_dso.report.charts.measures import (
    Errors,
    Row,
    oldest_ages,
    replied_ages,
    replied_errors,
    replied_gaps,
)
from verified_dso.report.charts.promises import age_bound, age_promises, error_promises
from verified_dso.report.charts.thinning import node_series, step_notes, thinned, thinning_notes
from verified_dso.report.plain import printable
from verified_dso.report.shown_run import Exhibit

if TYPE_CHECKING:
    from verified_dso.auditing.ages.guarantees import AgesAt

_MOST_AGE_CHARTS = 3
_NOT_FINITE = "not finite"


def charts_of(result: object, exhibit: Exhibit | None) -> list[Chart]:
    """Those of the result's run, and for an audit its bounds on errors and on ages."""
    charts = [] if exhibit is None else _run_charts(exhibit)
    ages: Sequence[AgesAt] = getattr(result, "_ages", list)()
    if (accuracy := getattr(result, "_accuracy", None)) is not None:
        # Only now, so that the report of a run loads no audit.
        from verified_dso.report.charts.accuracy import charts_by_node, loss_chart

        charts = [*charts_by_node(accuracy), *loss_chart(accuracy), *charts]
    return [*charts, _schedule_chart(ages)] if ages else charts


def _schedule_chart(ages: Sequence["AgesAt"]) -> Chart:
    worst = [(at.k, math.inf if at.schedule is None else at.schedule) for at in ages]
    bounds = [
        age_bound("paper's bound", "bound", [(at.k, at.paper) for at in ages]),
        age_bound("our bound", "tight", [(at.k, at.ours) for at in ages]),
    ]
    return Chart(
        title="The worst age on this schedule",
        quantity="age τ in steps",
        steps=ages[-1].k,
        logarithmic=False,
        series=[Series("over all nodes and liars", "0", thinned(worst))],
        bounds=[bound for bound in bounds if bound.points],
        ceiling_label="ω",
        notes=step_notes(len(ages)),
    )


def _run_charts(exhibit: Exhibit) -> list[Chart]:
    charts = [_gap_chart(exhibit)] if exhibit.replies else []
    charts.append(_error_chart(exhibit))
    if exhibit.trace.scenario.algorithm != "consensus":
        charts += [_age_chart(exhibit, group) for group in _age_groups(exhibit)]
    return charts


def _age_groups(exhibit: Exhibit) -> list[Sequence[int]]:
    substates = range(len(exhibit.trace.design.coordinates.substates))
    if len(substates) <= _MOST_AGE_CHARTS:
        return [[j] for j in substates]
    return [substates, *([j] for j in substates if j == exhibit.marked_substate)]


def _witness(exhibit: Exhibit) -> list[Rule]:
    k = exhibit.marked_step
    return [] if k is None else [Rule(f"witness k = {k:,}", "witness", k)]


def _implementation(exhibit: Exhibit, row_at: Callable[[int], Row]) -> list[Series]:
    """At the witness's node if there is one, since the largest value could hide its fault."""
    node = exhibit.marked_node
    steps = sorted(
        {k for k, at in exhibit.replies if k <= exhibit.trace.steps and node in (None, at)}
    )
    rows = ((k, row_at(k)) for k in steps)
    points = [(k, max(row.values()) if node is None else row[node]) for k, row in rows]
    which = "largest" if node is None else f"node {shortened(exhibit.name(node))}"
    return [Series(f"implementation, {which}", "float", thinned(points))] if points else []


def _gap_chart(exhibit: Exhibit) -> Chart:
    return Chart(
        title="Distance of the implementation from the exact run",
        quantity="largest difference in x̂",
        steps=exhibit.trace.steps,
        logarithmic=True,
        series=node_series(exhibit, lambda k: replied_gaps(exhibit, k)),
        rules=_witness(exhibit),
        ceiling_label=_NOT_FINITE,
        notes=[
            "Rounding, and ties broken another way, also part the two. "
            "The verdict does not rest on this distance.",
            *thinning_notes(exhibit),
        ],
    )


def _error_chart(exhibit: Exhibit) -> Chart:
    promises = error_promises(exhibit)
    return Chart(
        title="Estimation error",
        quantity="largest entry of |x̂ − x|",
        steps=exhibit.trace.steps,
        logarithmic=True,
        series=[
            *node_series(exhibit, Errors(exhibit.trace).logs),
            *_implementation(exhibit, lambda k: replied_errors(exhibit, k)),
        ],
        bounds=promises.bounds,
        rules=[*promises.rules, *_witness(exhibit)],
        ceiling_label=_NOT_FINITE,
        notes=[*promises.notes, *thinning_notes(exhibit)],
    )


def _age_chart(exhibit: Exhibit, substates: Sequence[int]) -> Chart:
    trace, promises = exhibit.trace, age_promises(exhibit, substates)
    concerned = exhibit.marked_substate is None or exhibit.marked_substate in substates
    return Chart(
        title=_age_title(exhibit, substates),
        quantity="age τ in steps",
        steps=trace.steps,
        logarithmic=False,
        series=[
            *node_series(exhibit, lambda k: oldest_ages(trace, k, substates)),
            *_implementation(exhibit, lambda k: replied_ages(exhibit, k, substates)),
        ],
        bounds=promises.bounds,
        rules=_witness(exhibit) if concerned else [],
        ceiling_label="ω",
        notes=[*promises.notes, *thinning_notes(exhibit)],
    )


def _age_title(exhibit: Exhibit, chosen: Sequence[int]) -> str:
    substates = exhibit.trace.design.coordinates.substates
    if len(chosen) > 1:
        return f"Age of information, the oldest of {len(chosen)} sub-states"
    if len(substates) == 1:
        return "Age of information"
    sources = substates[chosen[0]].sources
    named = shortened(printable(exhibit.trace.scenario.names(sources)))
    return f"Age of sub-state {chosen[0] + 1} (source{'s' * (len(sources) != 1)} {named})"
