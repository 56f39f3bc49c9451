"""The errors of Algorithm 1 as one linear system. Every analysis of them starts from here.

A holder's error is e = z - ẑ. In a step, with u₀ the known input and Δ the actual plant's excess,

    e⁺ = A e - BK e_guess + common - L (C e + v)
    common = w + ΔA z + ΔB u₀ + BK z - Σ (B + ΔB) K_c (z - e_c)
    z⁺ = (A - BK) z + B u₀ + common

The term with L is at a source that measures, in its own block. A node that adopts a block applies
A_jj to the sender's error in place of its own. K_c is the rows of K that the living node c sets.
`e_guess` is the holder's own error, or for a message in transit its receiver's.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain
from typing import TYPE_CHECKING, Literal

import numpy as np

from verified_dso.model.adoptions import Holders, Step
from verified_dso.model.float_balls import TINY, Rounded, roundoff
from verified_dso.model.floats import Floats, as_floats
from verified_dso.model.matrices import (
    Matrix,
    Polynomial,
    is_zero,
    stack,
    submatrix,
    take_columns,
    take_rows,
)
from verified_dso.model.numbers import ONE, Rational, to_float
from verified_dso.model.subspaces import RowSpace, observable_space

if TYPE_CHECKING:
    from scipy.sparse import csr_array

Origin = Literal["disturbance", "noise", "input", "start"]
Kind = Literal["bounded", "white", "known"]
"""Any values up to a size; independent ones with that standard deviation; or those given."""


@dataclass(frozen=True)
class Cause:
    """One entry of a signal, or the plant's start."""

    origin: Origin
    node: int | None
    """Whose noise."""
    entry: int
    size: Rational
    kind: Kind
    values: tuple[Rational, ...] = field(default=(), compare=False)
    """Those of a known signal, repeated."""


@dataclass(frozen=True)
class SourceGain:
    node: int
    L: Matrix
    C: Matrix
    """On the whole state, so with its coupling to earlier blocks."""
    polynomial: Polynomial
    """The characteristic polynomial of A - LC in its own block."""


@dataclass(frozen=True)
class Loop:
    """What ties the errors to the plant and to each other: feedback, and a model that is off."""

    A: Matrix
    B: Matrix
    K: Matrix
    setters: Sequence[int]
    """By entry of u. It is empty, and K is zero, without feedback."""
    actual_A: Matrix
    actual_B: Matrix
    start: Matrix
    """The plant's z at k = 0, as a column."""
    mortal: frozenset[int]
    """The nodes that die at some time."""

    @cached_property
    def predicted(self) -> Matrix:
        """What the nodes take the plant's step to be."""
        return self.A - self.B * self.K

    @cached_property
    def set_by(self) -> dict[int, Matrix]:
        """(B + ΔB) K_c for each node c that sets an input."""
        entries = {c: [i for i, it in enumerate(self.setters) if it == c] for c in self.setters}
        return {
            c: take_columns(self.actual_B, i) * take_rows(self.K, i) for c, i in entries.items()
        }

    def surprise(self, dead: Iterable[int]) -> Matrix:
        """The plant's true step less the predicted one, were every estimate exact."""
        total = self.actual_A - self.predicted
        for setter in self.set_by.keys() - set(dead):
            total -= self.set_by[setter]
        return total

    @cached_property
    def felt(self) -> RowSpace:
        """The part of the plant's state that ever moves an error. The rest may grow unnoticed."""
        lost = [self.set_by[node] for node in sorted(self.mortal & self.set_by.keys())]
        return observable_space(self.predicted, stack([self.surprise(()), *lost], self.A.nrows()))

    @property
    def unfelt_polynomial(self) -> Polynomial:
        """The characteristic polynomial of that rest."""
        return (take_rows(self.predicted, self.felt.free) * self.felt.kernel()).charpoly()

    def on_felt(self, M: Matrix) -> Matrix:
        """The same map from `felt`·z, if it depends on nothing else."""
        return take_columns(M, self.felt.pivots)


@dataclass(frozen=True)
class ErrorModel:
    """All in z, and exact. A is block lower triangular, and block j has `sources[j]`.

    A last block may have no source.
    """

    A: Matrix
    spans: Sequence[range]
    sources: Sequence[SourceGain]
    from_plant: Matrix
    to_outputs: Matrix
    causes: Sequence[Cause]
    loop: Loop | None = None

    @cached_property
    def unit(self) -> Rational:
        """Signals are divided by this, so that any size fits a double."""
        return max((cause.size for cause in self.causes), default=ONE)

    def columns(self, kind: Kind) -> list[int]:
        return [column for column, cause in enumerate(self.causes) if cause.kind == kind]

    def known_at(self, k: int) -> Floats:
        """For each known cause, its value as a multiple of its size."""
        return np.array([values[k % len(values)] for values in self._known])

    @cached_property
    def _known(self) -> list[list[float]]:
        known = (self.causes[column] for column in self.columns("known"))
        return [[to_float(value / each.size) for value in each.values] or [0] for each in known]

    def at_sources(self) -> Matrix:
        """A, with A - LC in the rows of each block that has a source."""
        rows = self.A.tolist()
        for span, source in zip(self.spans, self.sources, strict=False):
            rows[span.start : span.stop] = (take_rows(self.A, span) - source.L * source.C).tolist()
        return Matrix(rows)

    def entering(self, origin: Origin, through: Matrix, node: int | None = None) -> Matrix:
        """A column for each cause: `through` times that entry of this signal, and else zero."""
        columns = Matrix(through.nrows(), len(self.causes))
        for column, cause in enumerate(self.causes):
            if (cause.origin, cause.node) == (origin, node):
                scale = cause.size / self.unit
                for row in range(through.nrows()):
                    columns[row, column] = through[row, cause.entry] * scale
        return columns

    def inputs(self, *, at_sources: bool) -> Matrix:
        """A column for each cause: what it adds to an error in one step."""
        columns = self.entering("disturbance", self.from_plant)
        if self.loop is not None:
            columns += self.entering("input", self.loop.actual_B - self.loop.B)
        if not at_sources:
            return columns
        rows = columns.tolist()
        for span, source in zip(self.spans, self.sources, strict=False):
            noisy = take_rows(columns, span) - self.entering("noise", source.L, source.node)
            rows[span.start : span.stop] = noisy.tolist()
        return Matrix(len(rows), len(self.causes), list(chain(*rows)))


@dataclass(frozen=True)
class _Block:
    exact: Matrix

    @cached_property
    def floats(self) -> Floats:
        return as_floats(self.exact)


Terms = list[tuple[int, int, _Block]]
"""A matrix as a sum of blocks, each with its first row and column."""


class ErrorSystem:
    """One vector for all: each holder's error in turn, and then the part of z that they feel."""

    def __init__(self, model: ErrorModel, holders: Holders) -> None:
        self.model, self.holders, self.n = model, holders, model.A.nrows()
        self.plant = len(holders) * self.n
        """Where the plant's part begins."""
        self.size = self.plant + (model.loop.felt.rows.nrows() if model.loop else 0)
        self._A = _Block(model.A)
        own = [submatrix(model.A, span, span) for span in model.spans]
        self._own = [(_Block(A), _Block(-A)) for A in own]
        self._corrections = [_Block(-source.L * source.C) for source in model.sources]
        self._noises = [_Block(model.entering("noise", -s.L, s.node)) for s in model.sources]
        self._feedback: dict[frozenset[int], Terms] = {}

    def step(self, step: Step) -> Terms:
        return self.without_adoptions(step) + self.adopting(step.taken)

    def without_adoptions(self, step: Step) -> Terms:
        """The dead have no error, as nothing is promised of them."""
        n, carried = self.n, [*range(self.holders.nodes), *self.holders.under_way]
        terms = [(h * n, carried[h] * n, self._A) for h in self._living(step.dead)]
        for row, j in self._measuring(step):
            terms.append((row, self.model.sources[j].node * n, self._corrections[j]))
        if self.model.loop is not None and step.dead not in self._feedback:
            self._feedback[step.dead] = self._through_the_plant(self.model.loop, step.dead)
        return terms + self._feedback.get(step.dead, [])

    def adopting(self, taken: Mapping[int, Sequence[int]]) -> Terms:
        terms: Terms = []
        for node, holders in taken.items():
            for span, holder, (gained, lost) in zip(
                self.model.spans, holders, self._own, strict=False
            ):
                if holder != node:
                    row = node * self.n + span.start
                    terms += [(row, holder * self.n + span.start, gained), (row, row, lost)]
        return terms

    def _living(self, dead: frozenset[int]) -> list[int]:
        return [holder for holder in range(len(self.holders)) if holder not in dead]

    def _measuring(self, step: Step) -> Iterator[tuple[int, int]]:
        for j, source in enumerate(self.model.sources):
            if source.node not in step.unmeasured and source.node not in step.dead:
                yield source.node * self.n + self.model.spans[j].start, j

    def _through_the_plant(self, loop: Loop, dead: frozenset[int]) -> Terms:
        n, felt, living = self.n, loop.felt.rows, self._living(dead)
        guessers, guess = (
            [*range(self.holders.nodes), *self.holders.receivers],
            _Block(-loop.B * loop.K),
        )
        terms = [(holder * n, guessers[holder] * n, guess) for holder in living]
        common = {setter * n: M for setter, M in loop.set_by.items() if setter not in dead}
        common[self.plant] = loop.on_felt(loop.surprise(dead))
        for column, M in common.items():
            block = _Block(M)
            terms += [(holder * n, column, block) for holder in living if not is_zero(M)]
            terms.append((self.plant, column, _Block(felt * M)))
        return [*terms, (self.plant, self.plant, _Block(loop.on_felt(felt * loop.predicted)))]

    def inputs(self, step: Step) -> Terms:
        """A column for each cause."""
        common, to_plant = self._common_inputs
        terms = [(holder * self.n, 0, common) for holder in self._living(step.dead)]
        noises = [(row, 0, self._noises[j]) for row, j in self._measuring(step)]
        return [*terms, *noises, (self.plant, 0, to_plant)]

    @cached_property
    def _common_inputs(self) -> tuple[_Block, _Block]:
        model, loop, common = self.model, self.model.loop, self.model.inputs(at_sources=False)
        if loop is None:
            return _Block(common), _Block(Matrix(0, common.ncols()))
        return _Block(common), _Block(loop.felt.rows * (common + model.entering("input", loop.B)))

    def outputs(self) -> Terms:
        """The rows of each node in turn."""
        block, rows = _Block(self.model.to_outputs), self.model.to_outputs.nrows()
        return [(node * rows, node * self.n, block) for node in range(self.holders.nodes)]

    def plant_start(self) -> Floats:
        """A column for each cause: what it puts there at k = 0."""
        model, start = self.model, np.zeros((self.size, len(self.model.causes)))
        for column, cause in enumerate(model.causes):
            if cause.origin == "start" and model.loop is not None:
                felt = model.loop.felt.rows * model.loop.start
                start[self.plant :, column] = as_floats(felt / model.unit)[:, 0]
        return start

    def rounded(self, terms: Terms, columns: int | None = None, rows: int | None = None) -> Rounded:
        shape = self.size if rows is None else rows, self.size if columns is None else columns
        values, sizes = np.zeros((2, *shape))
        for row, column, block in terms:
            M = block.floats
            place = slice(row, row + M.shape[0]), slice(column, column + M.shape[1])
            values[place] += M
            sizes[place] += np.abs(M)
        return Rounded(values, roundoff(self.size + len(self.model.causes) + 8) * sizes + TINY)

    def exact(self, terms: Terms, columns: int | None = None, rows: int | None = None) -> Matrix:
        M = Matrix(self.size if rows is None else rows, self.size if columns is None else columns)
        for row, column, block in terms:
            for i, entries in enumerate(block.exact.tolist(), row):
                for j, entry in enumerate(entries, column):
                    if entry:
                        M[i, j] += entry
        return M

    def sparse(self, terms: Terms, columns: int | None = None) -> "csr_array":
        from scipy.sparse import csr_array

        parts = []
        for row, column, block in terms:
            i, j = np.nonzero(block.floats)
            parts.append((block.floats[i, j], i + row, j + column))
        values, i, j = map(np.concatenate, zip(*parts, strict=True))
        shape = self.size, self.size if columns is None else columns
        return csr_array((values, (i, j)), shape=shape)
