"""`verified-dso run`."""

from pathlib import Path
from typing import Annotated

import typer

import verified_dso
from verified_dso.cli.options import Details, Json, Plot, Report, ScenarioFile, Strict
from verified_dso.cli.output import finish, within_limits
from verified_dso.cli.saving import Outputs
from verified_dso.model.errors import InputError
from verified_dso.model.progress import counting


def run(
    scenario: ScenarioFile,
    trace: Annotated[
        bool, typer.Option("--trace", help="Show every node's ages and estimate at every step.")
    ] = False,
    report: Report = None,
    plot: Plot = None,
    csv: Annotated[
        Path | None, typer.Option(metavar="FILE.csv", help="Also export the run as a table.")
    ] = None,
    rounded: Annotated[
        bool, typer.Option("--rounded", help="Leave the exact fractions out of the table.")
    ] = False,
    itf: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE.itf.json", help="Also export the run in the Informal Trace Format."
        ),
    ] = None,
    strict: Strict = False,
    details: Details = False,
    as_json: Json = False,
) -> None:
    """Run exactly, and check every claim that applies."""
    from verified_dso.api.inputs import opened
    from verified_dso.report.run_text import summarise_run

    if rounded and csv is None:
        raise InputError("--rounded applies only to --csv")
    outputs = Outputs(
        report=report, plot=plot, csv=csv, itf=itf, rounded=rounded, inputs=[scenario]
    )
    with within_limits(as_json, outputs), opened(scenario) as loaded:
        outputs.protect(loaded.files)
        result = verified_dso.run(loaded, progress=counting("steps"), strict=strict)
    summary = summarise_run(result, trace=trace and not as_json)
    finish(
        summary, result.to_json(trace=trace) if as_json else None, outputs, result, details=details
    )
