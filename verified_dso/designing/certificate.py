"""Exact checks that a change of coordinates has the form that the algorithms rely on.

They look only at the result, not at how it was found.
"""

from collections.abc import Sequence

from verified_dso.designing.coordinates import Coordinates
from verified_dso.model.matrices import Matrix, identity, is_zero, take_columns, take_rows
from verified_dso.model.subspaces import is_observable

Certificate = dict[str, bool]
"""Each statement, and whether it is true."""


def certify(
    coordinates: Coordinates, A: Matrix, sensors: Sequence[Matrix], *, by_modes: bool
) -> Certificate:
    T, blocks = coordinates.T, range(len(coordinates.spans))
    above = [(j, q) for j in blocks for q in blocks if q > j]
    certificate = {
        "T⁻¹T = I": identity(A.nrows()) == coordinates.T_inverse * T,
        "AT = TĀ": A * T == T * coordinates.A,
        "CT = C̄": all(new == C * T for C, new in zip(sensors, coordinates.C, strict=True)),
        "Ā is zero above its diagonal blocks": all(
            is_zero(coordinates.A_block(j, q)) for j, q in above
        ),
        "each source observes its whole block": all(
            is_observable(coordinates.A_block(j, j), coordinates.C_block(source, j))
            for j, substate in enumerate(coordinates.substates)
            for source in substate.sources
        )
        and not (by_modes and _mixes_parts(coordinates)),
    }
    if not by_modes:
        return certificate | {"C̄ is block lower triangular": _sees_no_later_block(coordinates)}
    return certificate | {
        "Ā is zero below its diagonal blocks": all(
            is_zero(coordinates.A_block(q, j)) for j, q in above
        ),
        "each block has the eigenvalues of its mode": all(
            substate.mode is not None
            and coordinates.A_block(j, j).charpoly()
            == substate.mode ** (len(substate.span) // substate.mode.degree())
            for j, substate in enumerate(coordinates.substates)
        ),
    }


def _mixes_parts(coordinates: Coordinates) -> bool:
    """Whether a source cannot tell its part of a split mode from the other parts."""
    parts = [part for part in coordinates.substates if part.span not in coordinates.mode_spans]
    sources = {source for part in parts for source in part.sources}
    hidden = {source: coordinates.seen_alone(source).kernel() for source in sources}
    return not all(
        is_zero(take_rows(hidden[source], part.span)) for part in parts for source in part.sources
    )


def _sees_no_later_block(coordinates: Coordinates) -> bool:
    ends = {substate.sources[0]: substate.span.stop for substate in coordinates.substates}
    seen = 0
    for node, C in enumerate(coordinates.C):
        seen = ends.get(node, seen)
        if not is_zero(take_columns(C, range(seen, C.ncols()))):
            return False
    return True
