"""Whether the known input keeps the errors from vanishing, through a wrong model or a dead setter.

Where every estimate is exact, the plant steps as predicted, plus a surprise S z + ΔB u. The errors
can vanish only if that surprise does.
"""

from collections.abc import Sequence

from verified_dso.designing.design import Design
from verified_dso.designing.error_model import loop_of
from verified_dso.model.matrices import (
    Matrix,
    identity,
    is_zero,
    pivot_columns,
    side_by_side,
    stack,
    take_columns,
    take_rows,
)
from verified_dso.model.scenario import Scenario
from verified_dso.model.signals import CyclicSignal, entry_sizes
from verified_dso.model.subspaces import observable_space


def input_feeds_errors(scenario: Scenario, design: Design) -> bool:
    if scenario.input is None or (loop := loop_of(scenario, design)) is None:
        return False
    surprise, excess = loop.surprise(loop.mortal), loop.actual_B - loop.B
    seen = observable_space(loop.predicted, surprise)
    B = seen.rows * loop.B
    if not isinstance(scenario.input, CyclicSignal):
        acting = [entry for entry, size in enumerate(entry_sizes(scenario.input)) if size]
        return not all(is_zero(take_columns(M, acting)) for M in (B, excess))
    A, S = (take_columns(M, seen.pivots) for M in (seen.rows * loop.predicted, surprise))
    inputs = [Matrix(len(u), 1, u.entries()) for u in scenario.input.values]
    return not _has_silent_cycle(A, B, S, excess, inputs)


def _has_silent_cycle(A: Matrix, B: Matrix, C: Matrix, D: Matrix, inputs: Sequence[Matrix]) -> bool:
    """Whether z⁺ = A z + B u has a periodic solution on which C z + D u is always zero."""
    n = A.nrows()

    def constant(column: Matrix) -> Matrix:
        return side_by_side([Matrix(column.nrows(), n), column], column.nrows())

    # Both are affine in the unknown z at the start, with the constant in the last column.
    start = z = side_by_side([identity(n), Matrix(n, 1)], n)
    equations = Matrix(0, n + 1)
    for u in inputs:
        echelon, rank = stack([equations, C * z + constant(D * u)], n + 1).rref()
        equations, z = take_rows(echelon, range(rank)), A * z + constant(B * u)
        if n in pivot_columns(equations):
            return False
    return n not in pivot_columns(stack([equations, z - start], n + 1))
