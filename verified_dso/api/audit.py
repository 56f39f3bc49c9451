"""`audit`."""

import os
from fractions import Fraction
from pathlib import Path

from verified_dso.api.inputs import ScenarioSource, opened
from verified_dso.auditing.audit import Audit
from verified_dso.auditing.result import AuditResult, result_of
from verified_dso.files.scenarios.writer import save_scenario
from verified_dso.model.arguments import checks_arguments
from verified_dso.model.errors import InputError
from verified_dso.model.numbers import Rational, parse_rational
from verified_dso.report.destinations import require_writable, same_file


@checks_arguments
def audit(
    scenario: ScenarioSource,
    *,
    accuracy: float | Fraction | str = "1e-6",
    out: str | os.PathLike[str] | None = None,
    quick: bool = False,
    strict: bool = False,
) -> AuditResult:
    """Decide which assumptions a design meets, what is guaranteed, and what would mend a failure.

    A cycle is decided for all time, and a finite trace for its length only. `scenario.assume` is
    not taken on trust. `accuracy` is the absolute error that floats are asked to meet. The folder
    `out` receives the scenarios that were found: harm.toml, worst.toml, repaired.toml and
    reordered.toml. `quick` leaves out harm, repairs, other orders and comparisons. With `strict`,
    a pass that has a caveat is `unknown`.

    >>> import verified_dso
    >>> result = verified_dso.audit(verified_dso.example("paper"))
    >>> result.verdict, result.claim, result.window
    ('holds', 'finite-time', 1)
    >>> result.assumptions.connected.verdict
    'violated'
    """
    tolerance = checked_options(accuracy, out)
    with opened(scenario) as loaded:
        return finish_audit(Audit(loaded, tolerance, quick=quick, strict=strict), out)


def checked_options(accuracy: object, out: str | os.PathLike[str] | None) -> Rational:
    """Refuses bad ones before any work, and gives the accuracy."""
    if out is not None:
        require_writable(Path(out) / "harm.toml")
    return _accuracy(accuracy)


def finish_audit(begun: Audit, out: str | os.PathLike[str] | None) -> AuditResult:
    if out is None:
        return result_of(begun, {}, [])
    inputs, scenarios = begun.scenario.files, begun.found_scenarios()
    paths = {name: Path(out) / f"{name}.toml" for name in scenarios}
    found = {name: scenario for name, scenario in scenarios.items() if scenario is not None}
    for name in found:
        require_writable(paths[name], inputs)
    for name, scenario in found.items():
        save_scenario(scenario, paths[name])
    # Such a file may be the user's only copy, so it is named and not removed.
    leftovers = [
        str(path)
        for name, path in paths.items()
        if name not in found and os.path.lexists(path)
        if not any(same_file(path, source) for source in inputs)
    ]
    return result_of(begun, {name: str(paths[name]) for name in found}, leftovers)


def _accuracy(given: object) -> Rational:
    try:
        accuracy = parse_rational(str(given))
    except InputError as error:
        raise InputError(f"accuracy: {error}") from None
    if accuracy <= 0:
        raise InputError(f"accuracy: must be above 0, not {given}")
    return accuracy
