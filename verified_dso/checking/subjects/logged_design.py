"""A design that a log brings: a T that is rounded, and gains that are nearly what was meant."""

import math
from dataclasses import dataclass, replace

from verified_dso.checking.judging.failure import Failure
from verified_dso.checking.rounding.precision import Precision
from verified_dso.designing.coordinates import Coordinates
from verified_dso.designing.design import Design, find_coordinates
from verified_dso.designing.spectrum import is_stable, radius_bounds
from verified_dso.files.logs.digits import Loss
from verified_dso.files.logs.records import Log, Rows
from verified_dso.model.errors import InputError
from verified_dso.model.matrices import Matrix, norm
from verified_dso.model.numbers import ZERO, Rational, from_float, round_up, scientific, to_float
from verified_dso.model.scenario import Scenario

_ROUNDING_AT_MOST = Rational(1, 100)
"""A T whose relative distance from a valid one is above this is wrong, not rounded."""


@dataclass(frozen=True)
class Snapped:
    """An exactly valid T, near the log's."""

    T: Matrix
    given: Matrix

    @property
    def distance(self) -> Rational:
        return norm(self.T.solve(self.given - self.T))


class WrongDesignError(Exception):
    def __init__(self, message: str) -> None:
        self.failure = Failure("design", message)


def exact_matrix(rows: Rows, shape: tuple[int, int], name: str, log: Log) -> Matrix:
    """A row or a column may be given either way round."""
    entries = [entry for row in rows for entry in row]
    is_line = 1 in shape and len(entries) == max(shape) and len(rows) in shape
    if not is_line and list(map(len, rows)) != [shape[1]] * shape[0]:
        width = len(rows[0]) if rows else 0
        raise log.error(f"must be {shape[0]} by {shape[1]}, but is {len(rows)} by {width}", name)
    if not all(map(math.isfinite, entries)):
        raise log.error("an entry is not finite", name)
    return Matrix(*shape, list(map(from_float, entries)))


def snapped(scenario: Scenario, given: Matrix) -> Snapped:
    """Every valid T is ours times a block lower triangular matrix, or block diagonal for
    Algorithm 2. So we write the given T in that way, and clear the blocks that must be zero.
    """
    ours = find_coordinates(replace(scenario, T=None))
    factor = ours.T_inverse * given
    for j, rows in enumerate(ours.spans):
        for q, columns in enumerate(ours.spans):
            if q > j or (q < j and scenario.algorithm == "resilient"):
                for row in rows:
                    for column in columns:
                        factor[row, column] = ZERO
    if given.det() == 0:
        raise WrongDesignError("decomposition: the log's T is singular")
    near = Snapped(ours.T * factor, given)
    if factor.det() == 0 or near.distance > _ROUNDING_AT_MOST:
        sizes = ", ".join(str(len(span)) for span in ours.spans)
        form = "diagonal" if scenario.algorithm == "resilient" else "lower triangular"
        raise WrongDesignError(
            f"decomposition: with the log's T, (T⁻¹AT, CT) is far from block {form} with blocks "
            f"of sizes {sizes} in the order that `design` shows; T is read as x = T z"
        )
    return near


def slacks(
    scenario: Scenario, near: Snapped, ours: Coordinates, precision: Precision, printed: Loss
) -> tuple[Rational, Rational] | None:
    """How far the entries of its own T⁻¹AT and CT may lie from ours. None: arbitrarily far.

    Its T is ours plus E, which covers the snap, the printing and a solve in floats. Then its T⁻¹AT
    differs from ours, Ā, by (T + E)⁻¹(AE - EĀ).
    """
    n, inverse = scenario.n, norm(ours.T_inverse)
    lost = max(printed.of(to_float(entry)) for entry in near.given.entries())
    solve = precision.gamma(4 * n) * ours.condition * norm(near.T)
    E = norm(near.given - near.T) + n * lost + solve
    if 2 * inverse * E > 1:
        return None
    A_slack = 2 * inverse * E * (norm(scenario.A) + norm(ours.A))
    return round_up(A_slack, 2), round_up(E * max(map(norm, scenario.sensors)), 2)


def with_gains(scenario: Scenario, design: Design, log: Log) -> Scenario:
    gains = dict(scenario.gains.L)
    for node, rows in log.L.items():
        name = f"the gain of {scenario.nodes[node]}"
        if node in design.gains:
            shape = design.gains[node].L.nrows(), design.gains[node].L.ncols()
            gains[node] = exact_matrix(rows, shape, name, log)
        elif any(rows):
            sources = scenario.names(design.gains) or "none"
            raise InputError(f"{log.name}: {name}: that node is no source; the sources: {sources}")
    return replace(scenario, gains=replace(scenario.gains, L=gains))


def judge_gains(scenario: Scenario, design: Design, log: Log) -> tuple[list[str], Failure | None]:
    """What the log's gains are, decided exactly. An unstable one is a failure of the design."""
    notes, failure = [], None
    for node in sorted(log.L.keys() & design.gains.keys() - scenario.adversary.nodes):
        gain, name = design.gains[node], scenario.nodes[node]
        radius = scientific(radius_bounds(gain.polynomial)[1], 3)
        if gain.settles_in is not None:
            notes.append(f"The log's gain for node {name} is exactly deadbeat.")
        elif is_stable(gain.polynomial):
            size = gain.F.nrows()
            notes.append(
                f"The log's gain for node {name} is stable but not exactly deadbeat: F = A - LC "
                f"has spectral radius {radius} and ‖F^{size}‖ = "
                f"{scientific(norm(gain.F**size), 2)}, so errors shrink but need not reach zero."
            )
        else:
            message = f"the log's gain is not stable: A - LC has spectral radius {radius}"
            notes.append(f"For node {name}, {message}.")
            failure = failure or Failure("design", message, node=node)
    return notes, failure
