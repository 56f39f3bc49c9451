"""The charts of a run."""

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from verified_dso.claims.shown_run import ShownRun
from verified_dso.model.wording import printable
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

if TYPE_CHECKING:
    from verified_dso.auditing.ages.guarantees import AgesAt

_MOST_AGE_CHARTS = 3
_NOT_FINITE = "not finite"


def charts_of(result: object, run: ShownRun | None) -> list[Chart]:
    """Those of the result's run, and for an audit its bounds on errors and on ages."""
    charts = [] if run is None else _run_charts(run)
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


def _run_charts(run: ShownRun) -> list[Chart]:
    charts = [_gap_chart(run)] if run.replies else []
    charts.append(_error_chart(run))
    if run.trace.scenario.algorithm != "consensus":
        charts += [_age_chart(run, group) for group in _age_groups(run)]
    return charts


def _age_groups(run: ShownRun) -> list[Sequence[int]]:
    substates = range(len(run.trace.design.coordinates.substates))
    if len(substates) <= _MOST_AGE_CHARTS:
        return [[j] for j in substates]
    return [substates, *([j] for j in substates if j == run.marked_substate)]


def _witness(run: ShownRun) -> list[Rule]:
    k = run.marked_step
    return [] if k is None else [Rule(f"witness k = {k:,}", "witness", k)]


def _implementation(run: ShownRun, row_at: Callable[[int], Row]) -> list[Series]:
    """At the witness's node if there is one, since the largest value could hide its fault."""
    node = run.marked_node
    steps = sorted({k for k, at in run.replies if k <= run.trace.steps and node in (None, at)})
    rows = ((k, row_at(k)) for k in steps)
    points = [(k, max(row.values()) if node is None else row[node]) for k, row in rows]
    which = "largest" if node is None else f"node {shortened(run.name(node))}"
    return [Series(f"implementation, {which}", "float", thinned(points))] if points else []


def _gap_chart(run: ShownRun) -> Chart:
    return Chart(
        title="Distance of the implementation from the exact run",
        quantity="largest difference in x̂",
        steps=run.trace.steps,
        logarithmic=True,
        series=node_series(run, lambda k: replied_gaps(run, k)),
        rules=_witness(run),
        ceiling_label=_NOT_FINITE,
        notes=[
            "Rounding, and ties broken another way, also part the two. "
            "The verdict does not rest on this distance.",
            *thinning_notes(run),
        ],
    )


def _error_chart(run: ShownRun) -> Chart:
    promises = error_promises(run)
    return Chart(
        title="Estimation error",
        quantity="largest entry of |x̂ − x|",
        steps=run.trace.steps,
        logarithmic=True,
        series=[
            *node_series(run, Errors(run.trace).logs),
            *_implementation(run, lambda k: replied_errors(run, k)),
        ],
        bounds=promises.bounds,
        rules=[*promises.rules, *_witness(run)],
        ceiling_label=_NOT_FINITE,
        notes=[*promises.notes, *thinning_notes(run)],
    )


def _age_chart(run: ShownRun, substates: Sequence[int]) -> Chart:
    trace, promises = run.trace, age_promises(run, substates)
    concerned = run.marked_substate is None or run.marked_substate in substates
    return Chart(
        title=_age_title(run, substates),
        quantity="age τ in steps",
        steps=trace.steps,
        logarithmic=False,
        series=[
            *node_series(run, lambda k: oldest_ages(trace, k, substates)),
            *_implementation(run, lambda k: replied_ages(run, k, substates)),
        ],
        bounds=promises.bounds,
        rules=_witness(run) if concerned else [],
        ceiling_label="ω",
        notes=[*promises.notes, *thinning_notes(run)],
    )


def _age_title(run: ShownRun, chosen: Sequence[int]) -> str:
    substates = run.trace.design.coordinates.substates
    if len(chosen) > 1:
        return f"Age of information, the oldest of {len(chosen)} sub-states"
    if len(substates) == 1:
        return "Age of information"
    sources = substates[chosen[0]].sources
    named = shortened(printable(run.trace.scenario.names(sources)))
    return f"Age of sub-state {chosen[0] + 1} (source{'s' * (len(sources) != 1)} {named})"
