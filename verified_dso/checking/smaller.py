"""A run as a scenario."""

from verified_dso.cases import edits
from verified_dso.model.scenario import Scenario
from verified_dso.simulation.trace import Trace


def written_out(exact: Trace) -> Scenario:
    return edits.written_out(exact, exact.steps)
