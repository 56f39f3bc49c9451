"""`run`."""

from collections.abc import Callable

from verified_dso.api.inputs import ScenarioSource, opened
from verified_dso.claims.checked_run import CheckedRun
from verified_dso.claims.run_result import RunResult
from verified_dso.model.arguments import checks_arguments
from verified_dso.simulation.run import simulate


@checks_arguments
def run(
    scenario: ScenarioSource,
    *,
    progress: Callable[[int, int], None] | None = None,
    strict: bool = False,
) -> RunResult:
    """Run a scenario in exact rationals, and check on every step each claim that applies.

    `progress` is called with the steps done and their total. With `strict`, a pass that has a
    caveat is `unknown`. Raises `InputError` for bad input, and `LimitError` if the exact numbers
    outgrow their limit.

    >>> import verified_dso
    >>> result = verified_dso.run(verified_dso.example("paper"))
    >>> result.verdict, result.converged_at, result.max_age
    ('holds', 3, 2)
    """
    with opened(scenario) as loaded:
        return RunResult(CheckedRun(simulate(loaded, progress=progress)), strict=strict)
