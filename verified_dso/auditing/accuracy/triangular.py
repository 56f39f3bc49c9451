"""The errors where each block drives only later ones, as in the paper.

That structure needs a Lyapunov norm only for each block, so it scales to thousands of nodes, long
traces and gains of any size.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np
from flint import arb_mat, ctx

from verified_dso.auditing.accuracy.dynamics import Decay, Dynamics
from verified_dso.auditing.accuracy.lyapunov_norm import LyapunovNorm, lyapunov_norm
from verified_dso.designing.spectrum import radius_bounds
from verified_dso.model.adoptions import Adoptions
from verified_dso.model.balls import Ball
from verified_dso.model.error_system import ErrorModel
from verified_dso.model.errors import LimitError
from verified_dso.model.float_balls import MARGIN, Rounded
from verified_dso.model.floats import Floats
from verified_dso.model.matrices import Matrix, Polynomial, identity, side_by_side, submatrix
from verified_dso.model.numbers import ONE, Rational, decimal_exponent, round_up, to_float

_LEAST_DECAY = Rational(1, 10**7)


class Wait(Protocol):
    """How long an error can run open loop, and what that makes of it."""

    @property
    def steps(self) -> int | None:
        """None: there is no bound."""

    def rate(self, radius: Rational, size: int) -> Rational:
        """A little above a block's spectral radius: so little that it adds up to little."""

    def total(self, growth: Ball) -> float:
        """At least 1 + growth + growth² + ..., over the wait."""

    def peak(self, growth: Ball) -> float:
        """At least the largest of those terms."""

    def slowest(self, radius: Rational) -> Rational:
        """The rate at which a block's errors fade, if that wait alone holds them up."""


@dataclass(frozen=True)
class AtMost:
    steps: int | None

    def rate(self, radius: Rational, size: int) -> Rational:
        rate = 1 - (1 - radius) / (2 * size)
        if self.steps is not None and (1 - rate) * (self.steps + 1) < 1:
            return max(radius, ONE) * Rational(self.steps + 2, self.steps + 1)
        if 1 - rate < _LEAST_DECAY:
            raise LimitError("a part of the error that does not fade may go uncorrected for ever")
        return rate

    def total(self, growth: Ball) -> float:
        total = 1 / (1 - growth) if growth < 1 else Ball(math.inf)
        if self.steps is not None:
            flat = (self.steps + 1) * max(growth, Ball(1)) ** self.steps
            total = min(total.upper(), flat.upper())
        return MARGIN * float(total.upper())

    def peak(self, growth: Ball) -> float:
        return 1 if self.steps is None else max(1, float((growth**self.steps).upper()))

    def slowest(self, radius: Rational) -> Rational:
        # Any rate will do after a bounded wait, and this one keeps its constant small.
        return radius if self.steps is None else Rational(self.steps, self.steps + 8)


class Cascade:
    """Each holder's error is x, and the sources' own errors are y, each in its Lyapunov norm.

    x⁺ = A x + into_x·u and y⁺ = F y + G x + into_y·u, where G takes the source's own x. At a
    source x is S y. `waits` are by sub-state, and `horizon` bounds all steps; None is for ever.
    """

    def __init__(self, model: ErrorModel, waits: Sequence[Wait], horizon: int | None) -> None:
        self.model = model
        spans, n, sourced = model.spans, model.A.nrows(), len(model.sources)
        self._whole = AtMost(horizon)
        self._waits = [*waits[:sourced], self._whole][: len(spans)]
        block = np.repeat(np.arange(len(spans)), [len(span) for span in spans])
        diagonal, below = block[:, None] == block, block[:, None] > block
        has_source, at_sources = (block < sourced)[:, None], model.at_sources()
        blocks = [submatrix(model.A, span, span) for span in spans]
        self._radii = [radius_bounds(A.charpoly())[1] for A in blocks]
        self._own_radii = [radius_bounds(source.polynomial)[1] for source in model.sources]
        self._held = [
            lyapunov_norm(A, wait.rate(radius, A.nrows()))
            for A, radius, wait in zip(blocks, self._radii, self._waits, strict=True)
        ]
        self._own = [
            lyapunov_norm(submatrix(at_sources, span, span), self._whole.rate(radius, len(span)))
            for span, radius in zip(spans, self._own_radii, strict=False)
        ]
        self._bits, terms = max(it.bits for it in (*self._held, *self._own)), n + len(model.causes)
        with ctx.workprec(self._bits):
            P, self._to_x = _joined(self._held, spans, n)
            S, self._to_y = _joined(self._own, spans, n)
            corrected = self._to_y * arb_mat(at_sources)
            self.A = Rounded.of(self._to_x * arb_mat(model.A) * P, n, diagonal | below)
            self.F = Rounded.of(corrected * S, n, diagonal & has_source)
            self.G = Rounded.of(corrected * P, n, below & has_source)
            self.S = Rounded.of(self._to_x * S, n, diagonal & has_source)
            self.into_x = Rounded.of(self._to_x * arb_mat(model.inputs(at_sources=False)), n)
            into_y = self._to_y * arb_mat(model.inputs(at_sources=True))
            self.into_y = Rounded.of(into_y, n, has_source)
            self.outputs = Rounded.of(arb_mat(model.to_outputs) * P, terms)
        self.block_of, self.below = block, below
        self.weights = self._weights()[:, np.concatenate([block, block + len(spans)])]
        """By output: errors of these sizes, added to x and y at every step, move it by no more."""

    def _weights(self) -> Floats:
        """Block by block, as in Theorem 1's proof: the source, then those that wait for it."""
        spans, blocks = self.model.spans, len(self.model.spans)
        added, reach = np.eye(2 * blocks), np.zeros((blocks, 2 * blocks))
        for j, span in enumerate(spans):
            entering, at_own = (
                np.array([M.size(span, earlier) for earlier in spans[:j]]) @ reach[:j]
                for M in (self.A, self.G)
            )
            growth, wait = self._held[j].growth, self._waits[j]
            reach[j] = wait.total(growth) * (entering + added[j])
            if j < len(self._own):
                own = self._whole.total(self._own[j].growth)
                at_source = self.S.size(span, span) * own * (at_own + added[blocks + j])
                reach[j] += wait.peak(growth) * (at_source + added[j])
        shown = [np.linalg.norm(self.outputs.above[:, span], axis=1) for span in spans]
        weights: Floats = MARGIN**2 * (np.array(shown).T @ reach)
        if not np.isfinite(weights).all():
            raise LimitError("the errors pass the range of doubles")
        return weights

    def rounding(self, sizes: Floats, start: Floats | float) -> Floats:
        x, y = np.split(sizes, 2)
        from_x, from_y = (M.errors.sum(axis=1) for M in (self.into_x, self.into_y))
        from_x += np.where(self.below, self.A.errors, 0) @ x + self.S.errors @ y
        from_y += self.F.errors @ y + self.G.errors @ x
        moved = self.weights @ np.concatenate([from_x, from_y]) + self.outputs.errors @ x
        coupling = np.where(self.below, self.A.above, 0)
        feeding = coupling @ x + self.into_x.above.sum(axis=1) + self.S.above @ y
        feeding += np.broadcast_to(start, sizes.shape)[: len(x)]
        for span, wait in zip(self.model.spans, self._waits, strict=True):
            errors = self.A.errors[np.ix_(span, span)]
            added = (errors @ x[span]).sum()
            if wait.steps is not None and (wait.steps + 1) * errors.sum() < 0.5:
                # An estimate that grows for long is large only late, when little growth is left.
                added = min(added, 2 * errors.sum() * (wait.steps + 1) ** 2 * feeding[span].sum())
            moved += self.weights[:, span.start] * added
        found: Floats = MARGIN * moved
        return found

    def bound_from_norms(self) -> Floats:
        """By output, on its size under all the causes, or its RMS if some of them are white."""
        inputs = np.concatenate([self.into_x.above, self.into_y.above])
        white = self.model.columns("white")
        sizes = np.linalg.norm(inputs[:, white], axis=1) + np.delete(inputs, white, 1).sum(axis=1)
        found: Floats = MARGIN * (self.weights @ sizes)
        return found

    def start(self, errors: Sequence[Matrix]) -> Rounded:
        """A row of x for each node, and a last one for y."""
        model, n = self.model, self.model.A.nrows()
        distinct = {id(error): error for error in errors}
        place = {key: column for column, key in enumerate(distinct)}
        with ctx.workprec(self._bits):
            given = arb_mat(side_by_side(distinct.values(), n) / model.unit)
            x, y = (Rounded.of(to * given, n) for to in (self._to_x, self._to_y))
        columns = [place[id(error)] for error in errors]
        rows = np.zeros((2, len(errors) + 1, n))
        rows[:, :-1] = x.values.T[columns], x.errors.T[columns]
        for span, source in zip(model.spans, model.sources, strict=False):
            column = columns[source.node]
            rows[:, -1, span] = y.values[span, column], y.errors[span, column]
        return Rounded(rows[0], rows[1])

    def decay(self, errors: Sequence[Matrix]) -> Decay:
        """The errors over rate^k obey the recursion with A/rate, whose `weights` bound them."""
        waiting = (wait.slowest(it) for wait, it in zip(self._waits, self._radii, strict=True))
        slowest = max([*self._own_radii, *waiting])
        if slowest >= 1:
            raise LimitError("a wrong start need not fade")
        rate = round_up((1 + slowest) / 2, 3 - decimal_exponent(1 - slowest))
        slower = Polynomial([0, rate])
        sources = [
            replace(it, L=it.L / rate, polynomial=it.polynomial(slower))
            for it in self.model.sources
        ]
        model = replace(self.model, A=self.model.A / rate, sources=sources)
        discounted = Cascade(model, self._waits, None)
        sizes = discounted.start(errors).above
        weighed = discounted.weights @ np.concatenate([sizes[:-1].max(axis=0), sizes[-1]])
        return Decay(MARGIN * weighed, to_float(rate) * (1 + 2.0**-50))


class TriangularErrors(Dynamics):
    """A vector has x for each holder in turn, and then y."""

    def __init__(self, model: ErrorModel, adoptions: Adoptions) -> None:
        self.model, self.adoptions, self._n = model, adoptions, model.A.nrows()
        waits = [AtMost(wait) for wait in adoptions.waits]
        self._cascade = cascade = Cascade(model, waits, adoptions.horizon)
        self._rows = len(adoptions.holders) + 1
        self.size, self.weights = self._rows * self._n, cascade.weights
        self.cost = self._rows * max(self._n, model.to_outputs.nrows())
        self._diagonal = np.where(cascade.below, 0, cascade.A.values)
        self._coupling = np.where(cascade.below, cascade.A.values, 0)
        self._carried = [*range(adoptions.nodes), *adoptions.under_way, self._rows - 1]
        self._sources = [
            (source.node, slice(span.start, span.stop))
            for span, source in zip(model.spans, model.sources, strict=False)
        ]
        pulses = np.empty((len(model.causes), self._rows, self._n))
        pulses[:], pulses[:, -1] = cascade.into_x.values.T[:, None], cascade.into_y.values.T
        self._show_sources(pulses)
        self._inputs = pulses.reshape(len(pulses), self.size)

    def advance(self, k: int, vectors: Floats, out: Floats) -> None:
        cascade, step, n = self._cascade, self.adoptions.at(k), self._n
        x, new = vectors.reshape(-1, self._rows, n), out.reshape(-1, self._rows, n)
        carried = x[:, self._carried] if self.adoptions.under_way else x
        np.matmul(carried.reshape(-1, n), cascade.A.values.T, out=out.reshape(-1, n))
        if step.taken:
            nodes = list(step.taken)
            holders = np.array([(*step.taken[node], node) for node in nodes])[:, cascade.block_of]
            adopted = _times(self._diagonal, x[:, holders, np.arange(n)])
            new[:, nodes] = adopted + _times(self._coupling, x[:, nodes])
        new[:, -1] = x[:, -1] @ cascade.F.values.T
        for node, span in self._sources[1:]:
            new[:, -1, span] += x[:, node] @ cascade.G.values[span].T
        self._show_sources(new)
        if step.dead:
            new[:, list(step.dead)] = 0

    def _show_sources(self, x: Floats) -> None:
        at_sources = x[:, -1] @ self._cascade.S.values.T
        for node, span in self._sources:
            x[:, node, span] = at_sources[:, span]

    def inputs(self, k: int) -> Floats:
        return self._inputs

    def outputs(self, vectors: Floats, room: Floats | None = None) -> Floats:
        x, nodes = vectors.reshape(-1, self._rows, self._n), self.adoptions.nodes
        shown = x[:, :nodes] if self.adoptions.under_way else x
        return _times(self._cascade.outputs.values, shown, room)[:, :nodes]

    def largest(self, sizes: Floats) -> Floats:
        """Each entry of x at its worst holder, and then each of y."""
        rows = sizes.reshape(self._rows, self._n)
        return np.concatenate([rows[:-1].max(axis=0), rows[-1]])

    def rounding(self, sizes: Floats, start: Floats | float = 0) -> Floats:
        return self._cascade.rounding(sizes, start)

    def plant_start(self) -> Floats:
        return np.zeros_like(self._inputs)

    def start(self, errors: Sequence[Matrix]) -> Rounded:
        start, rows = self._cascade.start(errors), np.zeros((2, self._rows, self._n))
        rows[:, [*range(len(errors)), -1]] = start.values, start.errors
        return Rounded(rows[0].ravel(), rows[1].ravel())

    def decay(self, errors: Sequence[Matrix]) -> Decay:
        return self._cascade.decay(errors)


def _times(M: Floats, vectors: Floats, room: Floats | None = None) -> Floats:
    flat = vectors.reshape(-1, M.shape[1])
    out = None if room is None else room[: len(flat) * len(M)].reshape(len(flat), len(M))
    return np.matmul(flat, M.T, out=out).reshape(*vectors.shape[:-1], len(M))


def _joined(
    norms: Sequence[LyapunovNorm], spans: Sequence[range], n: int
) -> tuple[arb_mat, arb_mat]:
    """Block diagonal, with the identity where there is no norm."""
    basis, inverse = arb_mat(identity(n)), arb_mat(identity(n))
    for norm, span in zip(norms, spans, strict=False):
        for a, i in enumerate(span):
            for b, j in enumerate(span):
                basis[i, j], inverse[i, j] = norm.basis[a, b], norm.inverse[a, b]
    return basis, inverse
