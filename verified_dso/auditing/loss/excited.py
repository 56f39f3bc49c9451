"""Where random links make the RMS error infinite, with an exact model and no feedback."""

from collections.abc import Sequence

from verified_dso.auditing.accuracy.goal import Goal
from verified_dso.auditing.loss.stability import LossyDesign, WaitingBlock
from verified_dso.model.error_system import Cause
from verified_dso.model.matrices import (
    Matrix,
    identity,
    kernel,
    side_by_side,
    take_columns,
    take_rows,
)
from verified_dso.model.subspaces import observable_space


def diverging_nodes(lossy: LossyDesign, goal: Goal, causes: Sequence[Cause]) -> frozenset[int]:
    """Those behind a cut that is too lossy for a mode which white signals are sure to excite."""
    coordinates, diverging = lossy.design.coordinates, set()
    shown = goal.outputs * coordinates.T
    if shown.rank() < shown.ncols() and len(coordinates.spans) > 1:
        # Another block's error might cancel this one in every output.
        return frozenset()
    white = [cause for cause in causes if cause.kind == "white"]
    for j, substate in enumerate(lossy.substates):
        for hears in (True, False) if substate.is_stable is False else ():
            inputs = _own_inputs(lossy, j, white, hears=hears)
            A = _minimal(substate.block.A, inputs, take_columns(shown, coordinates.spans[j]))
            excited = WaitingBlock(A, lossy.links.period)
            diverging |= {
                node
                for node, cut in substate.cuts.found.items()
                if (cut.loss < 1) == hears and not excited.is_outweighed(cut.loss)
            }
    return frozenset(diverging)


def _minimal(A: Matrix, inputs: Matrix, outputs: Matrix) -> Matrix:
    """The part of A that the outputs show and the inputs reach, transposed."""
    seen = observable_space(A, outputs)
    A = take_columns(seen.rows * A, seen.pivots).transpose()
    reached = observable_space(A, (seen.rows * inputs).transpose())
    return take_columns(reached.rows * A, reached.pivots)


def _own_inputs(lossy: LossyDesign, j: int, causes: Sequence[Cause], *, hears: bool) -> Matrix:
    """The directions in which signals move block j's error, and no block that feeds it.

    The source's noise moves it only at a node that ever `hears` of the source.
    """
    scenario, coordinates = lossy.scenario, lossy.design.coordinates
    span, source = coordinates.spans[j], coordinates.substates[j].sources[0]
    pushes = take_columns(coordinates.T_inverse, [c.entry for c in causes if c.node is None])
    if not scenario.scheme.is_cascade:
        return take_rows(pushes, span)
    alone = kernel(take_rows(pushes, range(span.start))) if j else identity(pushes.ncols())
    is_heard = hears and source not in scenario.measures
    outputs = [cause.entry for cause in causes if is_heard and cause.node == source]
    noises = take_columns(lossy.design.gains[source].L, outputs)
    return side_by_side([take_rows(pushes, span) * alone, noises], len(span))
