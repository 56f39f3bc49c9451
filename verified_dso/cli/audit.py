"""`verified-dso audit`."""

from pathlib import Path
from typing import Annotated

import typer

from verified_dso.cli.options import Details, Json, Plot, Report, ScenarioFile, Strict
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
    quick: Annotated[
        bool,
        typer.Option("--quick", help="Leave out harm, repairs, other orders and comparisons."),
    ] = False,
    strict: Strict = False,
    report: Report = None,
    plot: Plot = None,
    as_json: Json = False,
    details: Details = False,
) -> None:
    """Say which assumptions a design meets, and what follows."""
    from verified_dso.api.audit import checked_options, finish_audit
    from verified_dso.api.inputs import opened
    from verified_dso.auditing.audit import Audit
    from verified_dso.report.audit_text import first_line, summarise_audit
    from verified_dso.report.terminal import show_verdict

    outputs = Outputs(report=report, plot=plot, inputs=[scenario])
    tolerance = checked_options(accuracy, out)
    with within_limits(as_json, outputs), opened(scenario) as loaded:
        outputs.protect(loaded.files)
        begun = Audit(loaded, tolerance, quick=quick, strict=strict)
        if not as_json:
            show_verdict(first_line(begun))
        result = finish_audit(begun, out)
    data = result.to_json() if as_json else None
    finish(summarise_audit(result), data, outputs, result, details=details, verdict_shown=True)
