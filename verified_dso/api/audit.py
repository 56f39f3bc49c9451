"""`audit`."""

import os
from fractions import Fraction
from pathlib import Path

from verified_dso.api.inputs import ScenarioSource, opened
from verified_dso.auditing.full_audit import FullAudit
from verified_dso.auditing.result import AuditResult
from verified_dso.files.scenarios.writer import save_scenario
from verified_dso.model.arguments import checks_arguments
from verified_dso.model.errors import InputError
from verified_dso.model.numbers import Rational, parse_rational
from verified_dso.report.destinations import require_writable


@checks_arguments
def audit(
    scenario: ScenarioSource,
    *,
    accuracy: float | Fraction | str = "1e-6",
    out: str | os.PathLike[str] | None = None,
) -> AuditResult:
    """Decide which assumptions a design meets, what is guaranteed, and what would mend a failure.

    A cycle is decided for all time, and a finite trace for its length only. `scenario.assume` is
    not taken on trust. `accuracy` is the absolute error that floats are asked to meet. The folder
    `out` receives the scenarios that were found: harm.toml, worst.toml, repaired.toml and
    reordered.toml.

    >>> import verified_dso
    >>> result = verified_dso.audit(verified_dso.example("paper"))
    >>> result.verdict, result.claim, result.window
    ('holds', 'finite-time', 1)
    >>> result.assumptions["connected"]["verdict"]
    'violated'
    """
    wanted = _accuracy(accuracy)
    if out is not None:
        require_writable(Path(out) / "harm.toml")
    with opened(scenario) as loaded:
        result = AuditResult(FullAudit(loaded, wanted))
    if out is not None:
        _save(result, Path(out), loaded.files)
    return result


def _save(result: AuditResult, folder: Path, inputs: tuple[Path, ...]) -> None:
    paths = {name: folder / f"{name}.toml" for name in result._scenarios()}
    for path in paths.values():
        require_writable(path, inputs)
    for name, found in result._scenarios().items():
        save_scenario(found, paths[name])
        result._saved[name] = str(paths[name])


def _accuracy(given: object) -> Rational:
    try:
        accuracy = parse_rational(str(given))
    except InputError as error:
        raise InputError(f"accuracy: {error}") from None
    if accuracy <= 0:
        raise InputError(f"accuracy: must be above 0, not {given}")
    return accuracy
