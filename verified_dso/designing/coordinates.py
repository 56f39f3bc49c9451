"""A change of coordinates x = T z that splits the state into blocks."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from verified_dso.model.errors import InputError
from verified_dso.model.matrices import (
    Matrix,
    Polynomial,
    identity,
    is_zero,
    norm,
    stack,
    submatrix,
    take_columns,
    take_rows,
)
from verified_dso.model.numbers import Rational
from verified_dso.model.subspaces import RowSpace, observable_space
from verified_dso.model.vectors import LinearMap, Vector


@dataclass(frozen=True)
class Substate:
    """A block of z that has a freshness index."""

    span: range
    sources: tuple[int, ...]
    """One node for Algorithm 1. For Algorithm 2, all that observe the whole block."""
    mode: Polynomial | None = None
    """For Algorithm 2, the irreducible factor that the block belongs to."""


@dataclass(frozen=True)
class Coordinates:
    """T, the plant in z, and its blocks: the sub-states, then the open-loop part."""

    T: Matrix
    T_inverse: Matrix
    A: Matrix
    C: tuple[Matrix, ...]
    substates: tuple[Substate, ...]

    @staticmethod
    def of(
        T: Matrix, A: Matrix, sensors: Sequence[Matrix], substates: Sequence[Substate]
    ) -> "Coordinates":
        try:
            inverse = T.inv()
        except ZeroDivisionError:
            raise InputError("observer.T: the matrix is singular") from None
        C = tuple(sensor * T for sensor in sensors)
        return Coordinates(T, inverse, inverse * (A * T), C, tuple(substates))

    @cached_property
    def open_loop(self) -> range:
        """The part that no index is kept for. Every node only predicts it."""
        return range(self.substates[-1].span.stop if self.substates else 0, self.A.nrows())

    @cached_property
    def spans(self) -> tuple[range, ...]:
        """The blocks that a node holds a belief about."""
        indexed = tuple(substate.span for substate in self.substates)
        return (*indexed, self.open_loop) if self.open_loop else indexed

    @cached_property
    def condition(self) -> Rational:
        """‖T‖·‖T⁻¹‖ in the ∞-norm."""
        return norm(self.T) * norm(self.T_inverse)

    @cached_property
    def open_loop_polynomial(self) -> Polynomial:
        return submatrix(self.A, self.open_loop, self.open_loop).charpoly()

    @cached_property
    def mode_spans(self) -> list[range]:
        """For Algorithm 2, runs of z that share no eigenvalue. A split mode is one run."""
        modes = [substate.mode for substate in self.substates]
        ends = [
            span.stop
            for j, span in enumerate(self.spans)
            if j + 1 >= len(modes) or modes[j] != modes[j + 1]
        ]
        return [range(start, end) for start, end in pairwise([0, *ends])]

    def seen_alone(self, node: int) -> RowSpace:
        """For Algorithm 2, the rows of z that the node observes by itself."""
        n, C = self.A.nrows(), self.C[node]
        unit, rows, pivots = identity(n), [], []
        for span in self.mode_spans:
            space = observable_space(submatrix(self.A, span, span), take_columns(C, span))
            rows.append(space.rows * take_rows(unit, span))
            pivots += [span[pivot] for pivot in space.pivots]
        return RowSpace(stack(rows, n), pivots)

    def A_block(self, j: int, q: int) -> Matrix:
        return submatrix(self.A, self.spans[j], self.spans[q])

    def C_block(self, node: int, q: int) -> Matrix:
        return take_columns(self.C[node], self.spans[q])

    def split(self, z: Vector) -> tuple[Vector, ...]:
        return tuple(z.part(span) for span in self.spans)

    @cached_property
    def diagonal(self) -> list[LinearMap]:
        """Each A_jj. A run and its checks share these maps, and so the products."""
        return [LinearMap(self.A_block(j, j), remember=True) for j in range(len(self.spans))]

    def coupling(self, j: int) -> list[tuple[int, LinearMap]]:
        """The blocks A_jq left of the diagonal that are not zero, each with its q."""
        return nonzero_maps([self.A_block(j, q) for q in range(j)])

    @cached_property
    def from_plant(self) -> LinearMap:
        return LinearMap(self.T_inverse)

    @cached_property
    def to_plant(self) -> LinearMap:
        return LinearMap(self.T)


def nonzero_maps(blocks: Sequence[Matrix]) -> list[tuple[int, LinearMap]]:
    return [(q, LinearMap(block)) for q, block in enumerate(blocks) if not is_zero(block)]


def consecutive_spans(sizes: Sequence[int]) -> list[range]:
    spans, start = [], 0
    for size in sizes:
        spans.append(range(start, start + size))
        start += size
    return spans
