"""`verified-dso design`."""

import verified_dso
from verified_dso.cli.options import Details, Json, ScenarioFile
from verified_dso.cli.output import finish, within_limits


def design(scenario: ScenarioFile, as_json: Json = False, details: Details = False) -> None:
    """Show T, the transformed matrices and the gains."""
    from verified_dso.report.design_text import summarise_design

    with within_limits(as_json):
        result = verified_dso.design(scenario)
    finish(summarise_design(result), result.to_json() if as_json else None, details=details)
