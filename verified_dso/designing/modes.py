"""Remark 5 in rationals: the modes of a plant, who observes them, and their blocks in Algorithm 2.

A mode is all that belongs to one irreducible factor of A's characteristic polynomial.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from verified_dso.designing.coordinates import Coordinates, Substate, consecutive_spans
from verified_dso.designing.spectrum import irreducible_factors, is_hurwitz, is_stable
from verified_dso.designing.subsystems import Subsystems, find_subsystems
from verified_dso.model.matrices import (
    Matrix,
    Polynomial,
    apply_polynomial,
    identity,
    is_zero,
    kernel,
    side_by_side,
    stack,
    submatrix,
    take_columns,
    take_rows,
)
from verified_dso.model.scenario import Scenario
from verified_dso.model.subspaces import RowSpace, observable_rows, uncoupled_groups


@dataclass(frozen=True)
class ModalBlock:
    """An invariant subspace, and the nodes that can each work out the state's part in it."""

    factor: Polynomial
    basis: Matrix
    sources: tuple[int, ...]
    stable: bool


@dataclass(frozen=True)
class Mode(ModalBlock):
    A: Matrix
    """The plant on this subspace, in its basis."""
    seen: Mapping[int, Matrix]
    """By node, the rows of it that the node observes. Those that observe none are left out."""

    @cached_property
    def subsystems(self) -> Subsystems:
        return find_subsystems(self.A, self.factor, self.seen)

    @cached_property
    def parts(self) -> list[ModalBlock]:
        """The split that gives its parts the most sources. It may be into one part."""
        found = self.subsystems.parts
        size = self.A.nrows()
        columns = self.basis * stack((part.rows for part in found), size).inv()
        spans = consecutive_spans([part.rows.nrows() for part in found])
        return [
            ModalBlock(self.factor, take_columns(columns, span), part.sources, self.stable)
            for part, span in zip(found, spans, strict=True)
        ]


def find_modes(A: Matrix, sensors: Sequence[Matrix], *, continuous: bool = False) -> list[Mode]:
    """The modes, in the order of the first plant state that stands for each."""
    keys = {node: tuple(C.entries()) for node, C in enumerate(sensors) if C.nrows()}
    distinct = {key: sensors[node] for node, key in keys.items()}
    found = []
    for factor, vectors in _primary_spaces(A):
        space = RowSpace.spanned_by(vectors)
        basis = space.rows.transpose()
        block = take_rows(A, space.pivots) * basis
        by_sensor = {
            key: identity(block.nrows())
            if block.nrows() == factor.degree()
            else observable_rows(block, measured)
            for key, C in distinct.items()
            if not is_zero(measured := C * basis)
        }
        seen = {node: by_sensor[key] for node, key in keys.items() if key in by_sensor}
        sources = tuple(node for node, rows in seen.items() if rows.nrows() == block.nrows())
        stable = is_hurwitz(factor) if continuous else is_stable(factor)
        mode = Mode(factor, basis, sources, stable, block, seen)
        found.append(((space.pivots, factor.coeffs()), mode))
    return [mode for _, mode in sorted(found, key=lambda keyed: keyed[0])]


def _primary_spaces(A: Matrix) -> list[tuple[Polynomial, Matrix]]:
    """Each factor, with the vectors that a power of it annihilates, as rows."""
    n = A.nrows()
    unit = identity(n)
    found: dict[tuple[object, ...], tuple[Polynomial, list[Matrix]]] = {}
    for states in uncoupled_groups(A):
        part, embedding = submatrix(A, states, states), take_rows(unit, states)
        factors = irreducible_factors(part.charpoly())
        for factor, times in factors:
            vectors = identity(len(states))
            if len(factors) > 1:
                vectors = kernel(apply_polynomial(factor**times, part, vectors))
            rows = found.setdefault(tuple(factor.coeffs()), (factor, []))[1]
            rows.append(vectors.transpose() * embedding)
    return [(factor, stack(rows, n)) for factor, rows in found.values()]


def sources_needed(nodes: int, faults: int) -> int:
    return min(3 * faults + 1, nodes)


def indexed_blocks(
    modes: Sequence[Mode], nodes: int, faults: int, split: bool | None = None
) -> list[ModalBlock]:
    """Algorithm 2's sub-states. A stable mode with too few sources is none: it runs open loop.

    A mode that is not stable and has too few is split, if each part then has enough. With `split`
    true it is split even if it has enough, and with `split` false never. A scalar plant is the
    paper's own case, and keeps its index whatever its sources.
    """
    needed = sources_needed(nodes, faults)
    scalar = sum(mode.A.nrows() for mode in modes) == 1
    blocks: list[ModalBlock] = []
    for mode in modes:
        enough = len(mode.sources) >= needed
        wanted = not mode.stable and (not enough if split is None else split)
        if wanted and all(len(part.sources) >= needed for part in mode.parts):
            blocks += mode.parts
        elif enough or scalar or not mode.stable:
            blocks.append(mode)
    return blocks


def mode_coordinates(scenario: Scenario, modes: Sequence[Mode], split: bool | None) -> Coordinates:
    """Block diagonal coordinates: the sub-states, and last the modes that run open loop."""
    indexed = indexed_blocks(modes, len(scenario.nodes), scenario.faults, split)
    factors = [block.factor for block in indexed]
    open_loop = [mode for mode in modes if mode.factor not in factors]
    spans = consecutive_spans([block.basis.ncols() for block in indexed])
    substates = [
        Substate(span, block.sources, block.factor)
        for span, block in zip(spans, indexed, strict=True)
    ]
    T = scenario.T
    if T is None:
        T = side_by_side([block.basis for block in [*indexed, *open_loop]], scenario.n)
    return Coordinates.of(T, scenario.A, scenario.sensors, substates)
