"""The numbers behind the charts. Logarithms come from the exact integers, at any magnitude."""

import math
from collections.abc import Sequence

from verified_dso.claims.shown_run import ShownRun
from verified_dso.model.matrices import take_columns
from verified_dso.model.numbers import log10_of_ratio
from verified_dso.model.vectors import LinearMap, Vector
from verified_dso.simulation.trace import Trace

Row = dict[int, float]
"""A value for each node, at one step."""


def log_norm(vector: Vector) -> float:
    return log10_of_ratio(*vector.norm_ratio())


class Errors:
    """x̂ - x at every living regular node. Nodes share most estimates, so each is worked on once."""

    def __init__(self, trace: Trace) -> None:
        self._trace = trace
        coordinates = trace.design.coordinates
        self._to_plant = [
            LinearMap(take_columns(coordinates.T, span)) for span in coordinates.spans
        ]

    def logs(self, k: int) -> Row:
        trace = self._trace
        if trace.converged_at is not None and k >= trace.converged_at:
            return dict.fromkeys(trace.living(k), -math.inf)
        shares = [
            {
                id(estimate): to_plant @ (estimate - z)
                for _, estimate in trace.distinct_estimates(k, j)
            }
            for j, (to_plant, z) in enumerate(zip(self._to_plant, trace.plant[k], strict=True))
        ]
        known: dict[tuple[int, ...], float] = {}
        row = {}
        for node in trace.living(k):
            held = tuple(id(belief.estimate) for belief in trace.states[k][node].beliefs)
            if held not in known:
                first, *others = (share[key] for share, key in zip(shares, held, strict=True))
                known[held] = log_norm(sum(others, first))
            row[node] = known[held]
        return row


def oldest_ages(trace: Trace, k: int, substates: Sequence[int]) -> Row:
    """ω is +inf."""
    row = {}
    for node in trace.living(k):
        beliefs = trace.states[k][node].beliefs
        row[node] = max(math.inf if (age := beliefs[j].age) is None else age for j in substates)
    return row


def replying(run: ShownRun, k: int) -> list[int]:
    return [node for node in run.trace.living(k) if (k, node) in run.replies]


def replied_errors(run: ShownRun, k: int) -> Row:
    truth = run.trace.state(k)
    return {node: _distance(run, k, node, truth) for node in replying(run, k)}


def replied_gaps(run: ShownRun, k: int) -> Row:
    """How far the implementation's estimates are from the exact ones."""
    return {node: _distance(run, k, node, run.trace.estimate(k, node)) for node in replying(run, k)}


def _distance(run: ShownRun, k: int, node: int, x: Vector) -> float:
    z = run.replied_estimate(k, node)
    return math.inf if z is None else log_norm(run.trace.design.coordinates.to_plant @ z - x)


def replied_ages(run: ShownRun, k: int, substates: Sequence[int]) -> Row:
    """An age that no axis could hold counts as ω here; the step-by-step view has it as sent."""

    def placed(ages: Sequence[object], j: int) -> float:
        age = ages[j] if j < len(ages) else None
        return age if isinstance(age, int | float) and abs(age) < 2**53 else math.inf

    return {
        node: max(placed(run.replies[k, node][0], j) for j in substates)
        for node in replying(run, k)
    }
