"""The charts of a run."""

from collections.abc import Callable, Sequence

from verified_dso.claims.shown_run import ShownRun, run_to_show
from verified_dso.model.wording import listed
from verified_dso.report.charts.chart import Chart, Landmark, Series
from verified_dso.report.charts.measures import (
    Errors,
    Row,
    log_norm,
    oldest_ages,
    replied_ages,
    replied_errors,
    replied_gaps,
)
from verified_dso.report.charts.names import short_names
from verified_dso.report.charts.promises import age_promises, error_promises
from verified_dso.report.charts.targets import TargetErrors, target_errors
from verified_dso.report.charts.thinning import node_series, step_notes, thinned, thinning_notes

_MOST_AGE_CHARTS = 3
_MOST_DEATHS_MARKED = 4
_NOT_FINITE = "not finite"


def charts_of(result: object, run: ShownRun | None) -> list[Chart]:
    """Those of the result's run, and for an audit its bounds on errors and on ages."""
    charts = [] if run is None else _run_charts(run)
    if _is_audit(result):
        from verified_dso.report.charts.audit import with_audit_charts

        return with_audit_charts(result, charts)
    return charts


def shown_run(result: object) -> ShownRun | None:
    run = run_to_show(result)
    if run is not None and _is_audit(result):
        from verified_dso.report.charts.audit import as_audited

        return as_audited(result, run)
    return run


def _is_audit(result: object) -> bool:
    """By name, so that the report of a run loads no audit."""
    return type(result).__name__ == "AuditResult"


def _run_charts(run: ShownRun) -> list[Chart]:
    charts = [_gap_chart(run)] if run.replies else []
    scenario, target = run.trace.scenario, target_errors(run)
    if target is not None and not target.is_plain:
        charts.append(_target_chart(run, target))
    charts.append(_error_chart(run, target if target and target.is_plain else None))
    if scenario.control is not None:
        charts.append(_state_chart(run))
    if scenario.scheme.keeps_ages:
        charts += [_age_chart(run, group) for group in _age_groups(run)]
    return charts


def _age_groups(run: ShownRun) -> list[Sequence[int]]:
    substates = range(len(run.trace.design.coordinates.substates))
    if len(substates) <= _MOST_AGE_CHARTS:
        return [[j] for j in substates]
    return [substates, *([j] for j in substates if j == run.marked_substate)]


def _witness(run: ShownRun) -> list[Landmark]:
    k = run.marked_step
    return [] if k is None else [Landmark(f"{run.mark} k = {k:,}", run.mark, k)]


def _deaths(run: ShownRun) -> list[Landmark]:
    """The first few. A node's line ends at its death in any case."""
    scenario = run.trace.scenario
    deaths = sorted((k, node) for node, k in scenario.deaths.items() if k <= run.trace.steps)
    names = short_names(scenario.nodes)
    return [
        Landmark(f"node {names[node]} dies at k = {k:,}", "death", k)
        for k, node in deaths[:_MOST_DEATHS_MARKED]
    ]


def _implementation(run: ShownRun, row_at: Callable[[int], Row]) -> list[Series]:
    """At the witness's node if there is one, since the largest value could hide its fault."""
    node = run.marked_node
    steps = sorted({k for k, at in run.replies if k <= run.trace.steps and node in (None, at)})
    rows = ((k, row) for k in steps if (row := row_at(k)) and node in (None, *row))
    points = [(k, max(row.values()) if node is None else row[node]) for k, row in rows]
    which = "largest" if node is None else f"node {short_names(run.trace.scenario.nodes)[node]}"
    return [Series(f"implementation, {which}", "float", thinned(points))] if points else []


def _gap_chart(run: ShownRun) -> Chart:
    return Chart(
        title="Distance of the implementation from the exact run",
        quantity="largest difference in x̂",
        steps=run.trace.steps,
        logarithmic=True,
        series=node_series(run, lambda k: replied_gaps(run, k)),
        landmarks=_witness(run),
        ceiling_label=_NOT_FINITE,
        notes=[
            "Rounding, and ties broken another way, also part the two. "
            "The verdict does not rest on this distance.",
            *thinning_notes(run),
        ],
    )


def _target_chart(run: ShownRun, target: TargetErrors) -> Chart:
    nodes = target.nodes(0)
    return Chart(
        title="Error on the target's outputs and nodes",
        quantity=target.quantity,
        steps=run.trace.steps,
        logarithmic=True,
        series=node_series(run, target.logs, nodes),
        bounds=[target.line()],
        landmarks=[*_deaths(run), *_witness(run)],
        notes=[*target.notes(), *thinning_notes(run, nodes)],
    )


def _state_chart(run: ShownRun) -> Chart:
    """Under feedback, the plant may diverge while every estimate follows it."""
    trace = run.trace
    sizes = [(k, log_norm(trace.state(k))) for k in range(trace.steps + 1)]
    return Chart(
        title="State of the plant under feedback",
        quantity="largest entry of |x|",
        steps=trace.steps,
        logarithmic=True,
        series=[Series("plant", "0", thinned(sizes))],
        landmarks=_deaths(run),
        notes=step_notes(len(sizes)),
    )


def _error_chart(run: ShownRun, target: TargetErrors | None) -> Chart:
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
        bounds=[*promises.bounds, *([target.line()] if target else [])],
        landmarks=[*promises.landmarks, *_deaths(run), *_witness(run)],
        ceiling_label=_NOT_FINITE,
        notes=[*promises.notes, *(target.notes() if target else []), *thinning_notes(run)],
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
        landmarks=[*_deaths(run), *(_witness(run) if concerned else [])],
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
    names = short_names(run.trace.scenario.nodes)
    named = listed([names[node] for node in sources], most=2)
    return f"Age of sub-state {chosen[0] + 1} (source{'s' * (len(sources) != 1)} {named})"
