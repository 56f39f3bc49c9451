"""The charts of a run."""

from collections.abc import Callable, Sequence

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
from verified_dso.report.charts.promises import age_promises, error_promises
from verified_dso.report.charts.thinning import node_series, thinned, thinning_notes

_MOST_AGE_CHARTS = 3
_NOT_FINITE = "not finite"


def charts_of(result: object, run: ShownRun | None) -> list[Chart]:
    """Those of the result's run, and for an audit its bounds on errors and on ages."""
    charts = [] if run is None else _run_charts(run)
    # By name, so that the report of a run loads no audit.
    if type(result).__name__ == "AuditResult":
        from verified_dso.report.charts.audit import with_audit_charts

        return with_audit_charts(result, charts)
    return charts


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
