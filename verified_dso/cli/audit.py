"""`verified-dso audit`."""

from pathlib import Path
from typing import Annotated

import typer

import verified_dso
from verified_dso.cli.options import Details, Json, Plot, Report, ScenarioFile
from verified_dso.cli.output import finish, within_limits
from verified_dso.cli.saving import Outputs


def audit(
    scenario: ScenarioFile,
    accuracy: Annotated[
        str, typer.Option(metavar="ERROR", help="The absolute error that floats must meet.")
    ] = "1e-6",
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Save the harm scenario and the repaired design here."),
    ] = None,
    report: Report = None,
    plot: Plot = None,
    as_json: Json = False,
    details: Details = False,
) -> None:
    """Say which assumptions a design meets, and what follows."""
    from verified_dso.api.inputs import opened
    from verified_dso.report.audit_text import summarise_audit

    outputs = Outputs(report=report, plot=plot, inputs=[scenario])
    with within_limits(as_json, outputs), opened(scenario) as loaded:
        outputs.protect(loaded.files)
        result = verified_dso.audit(loaded, accuracy=accuracy, out=out)
    data = result.to_json() if as_json else None
    finish(summarise_audit(result), data, outputs, result, details=details)
