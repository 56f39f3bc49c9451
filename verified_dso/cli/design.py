"""`verified-dso design`."""

from pathlib import Path
from typing import Annotated

import typer

import verified_dso
from verified_dso.cli.options import Details, Json, ScenarioFile, Strict
from verified_dso.cli.output import finish, within_limits
from verified_dso.cli.saving import Outputs


def design(
    scenario: ScenarioFile,
    export: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="Also write the design: .npz, .mat, a C header .h, or a scenario .toml.",
        ),
    ] = None,
    firmware: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Also write a C library for one node, with this design."),
    ] = None,
    strict: Strict = False,
    as_json: Json = False,
    details: Details = False,
) -> None:
    """Show T, the transformed matrices and the gains."""
    from verified_dso.api.inputs import opened
    from verified_dso.report.design_text import summarise_design

    outputs = Outputs(export=export, firmware=firmware, inputs=[scenario])
    with within_limits(as_json), opened(scenario) as loaded:
        outputs.protect(loaded.files)
        result = verified_dso.design(loaded, strict=strict)
    data = result.to_json() if as_json else None
    finish(summarise_design(result), data, outputs, result, details=details)
