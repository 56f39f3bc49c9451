"""The charts that an audit adds to those of a run."""

import math
from collections.abc import Sequence
from dataclasses import replace

from verified_dso.auditing.ages.guarantees import AgesAt, ages_against_bounds
from verified_dso.auditing.result import AuditResult, audit_of
from verified_dso.auditing.worst_node import worst_node
from verified_dso.claims.shown_run import ShownRun
from verified_dso.report.charts.accuracy import charts_by_node, loss_chart
from verified_dso.report.charts.chart import Chart, Series
from verified_dso.report.charts.promises import age_bound
from verified_dso.report.charts.targets import opened_at_its_worst
from verified_dso.report.charts.thinning import step_notes, thinned


def as_audited(result: object, run: ShownRun) -> ShownRun:
    """With the user's target, and opened at the worst node and step unless it shows a harm."""
    assert isinstance(result, AuditResult)
    audit = audit_of(result)
    run = replace(run, target=audit.scenario.target)
    if run.witness is not None:
        return run
    bounds = audit.errors.bounds
    found = bounds.get("worst") or bounds.get("rms")
    return opened_at_its_worst(run, None if found is None else worst_node(found))


def with_audit_charts(result: object, of_the_run: Sequence[Chart]) -> list[Chart]:
    assert isinstance(result, AuditResult)
    audit = audit_of(result)
    charts = [*charts_by_node(audit.errors), *loss_chart(audit.errors), *of_the_run]
    ages = ages_against_bounds(audit.assessment) if result.guarantees else []
    return [*charts, _schedule_chart(ages)] if ages else charts


def _schedule_chart(ages: Sequence[AgesAt]) -> Chart:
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
