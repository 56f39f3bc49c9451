"""An error model in doubles, with certified bounds on all that rounding can do to it.

The powers of A - LC can rise by a hundred orders of magnitude before they cancel. So each block
gets coordinates, found in long balls, in which one step barely lengthens any vector.
"""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from flint import arb_mat, ctx
from numpy.typing import NDArray

from verified_dso.auditing.accuracy.error_model import ErrorModel
from verified_dso.designing.spectrum import radius_bounds
from verified_dso.model.balls import Ball
from verified_dso.model.errors import LimitError
from verified_dso.model.floats import Floats
from verified_dso.model.matrices import Matrix, Polynomial, identity, norm, submatrix
from verified_dso.model.numbers import ONE, Rational

MARGIN = 1 + 2.0**-26
"""Covers the rounding of any sum or product of up to 10^8 doubles that are not negative."""
TINY = 1e-140
"""Covers underflow, also of a square."""

_MOST_WORK = 2**30
_MOST_DOUBLINGS = 48
_LEAST_DECAY = Rational(1, 10**7)


@dataclass(frozen=True)
class Rounded:
    """|fl(values·x) - M x| ≤ errors·|x| for the true matrix M, in any order of summation."""

    values: Floats
    errors: Floats

    @staticmethod
    def of(M: arb_mat, terms: int, kept: NDArray[np.bool_] | bool = True) -> "Rounded":
        """What is not `kept` is known to be zero."""
        shape = M.nrows(), M.ncols()
        values = np.array([float(ball.mid()) for ball in M.entries()]).reshape(shape)
        radii = np.array([float(ball.rad()) for ball in M.entries()]).reshape(shape)
        errors = (terms + 8) * 2.0**-52 * np.abs(values) + 2 * radii + TINY
        return Rounded(np.where(kept, values, 0), np.where(kept, errors, 0))

    @cached_property
    def above(self) -> Floats:
        return np.abs(self.values) + self.errors

    def size(self, rows: range, columns: range) -> float:
        """At least the 2-norm of that block of the true matrix."""
        block = self.above[rows.start : rows.stop, columns.start : columns.stop]
        return MARGIN * float(np.linalg.norm(block))


@dataclass(frozen=True)
class _Frame:
    """The basis of one block, and a bound on the 2-norm of one step in it."""

    basis: arb_mat
    inverse: arb_mat
    growth: Ball
    precision: int


class Scaled:
    """Each holder's error is x, and the sources' own errors are y.

    x⁺ = A x + into_x·u and y⁺ = F y + G x + into_y·u, where G takes the source's own x. At a
    source x is S y. `wait` bounds the steps that an estimate runs open loop, and `horizon` all
    steps; None is for ever.
    """

    def __init__(self, model: ErrorModel, wait: int | None, horizon: int | None) -> None:
        self.model = model
        spans, n, sourced = model.spans, model.A.nrows(), len(model.sources)
        self._waits = [wait if j < sourced else horizon for j in range(len(spans))]
        self._horizon = horizon
        at_sources = model.at_sources()
        block = np.repeat(np.arange(len(spans)), [len(span) for span in spans])
        diagonal, below = block[:, None] == block, block[:, None] > block
        has_source = (block < sourced)[:, None]
        blocks = [submatrix(model.A, span, span) for span in spans]
        self._held = [
            _frame(A, _rate(A.charpoly(), wait))
            for A, wait in zip(blocks, self._waits, strict=True)
        ]
        gains = [source.gain for source in model.sources]
        self._own = [_frame(gain.F, _rate(gain.polynomial, horizon)) for gain in gains]
        precision = max(frame.precision for frame in (*self._held, *self._own))
        with ctx.workprec(precision):
            P, P_inverse = _joined(self._held, spans, n)
            S, S_inverse = _joined(self._own, spans, n)
            corrected = S_inverse * arb_mat(at_sources)
            self.A = Rounded.of(P_inverse * arb_mat(model.A) * P, n, diagonal | below)
            self.F = Rounded.of(corrected * S, n, diagonal & has_source)
            self.G = Rounded.of(corrected * P, n, below & has_source)
            self.S = Rounded.of(P_inverse * S, n, diagonal & has_source)
            self.into_x = Rounded.of(P_inverse * arb_mat(model.inputs(at_sources=False)), n)
            into_y = S_inverse * arb_mat(model.inputs(at_sources=True))
            self.into_y = Rounded.of(into_y, n, has_source)
            self.outputs = Rounded.of(arb_mat(model.to_outputs) * P, n)
        self.diagonal = np.where(diagonal, self.A.values, 0)
        self.coupling = np.where(below, self.A.values, 0)
        self.block_of, self._below = block, below
        self.weights = self._weights()[np.concatenate([block, block + len(spans)])]
        """Errors of these sizes, added to x and y at every step, move no output by more."""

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
            reach[j] = _series(growth, wait) * (entering + added[j])
            if j < len(self._own):
                own = _series(self._own[j].growth, self._horizon)
                at_source = self.S.size(span, span) * own * (at_own + added[blocks + j])
                carried = 1 if wait is None else max(1, float((growth**wait).upper()))
                reach[j] += carried * (at_source + added[j])
        rows = range(self.outputs.values.shape[0])
        shown = [max(self.outputs.size(rows[s : s + 1], span) for s in rows) for span in spans]
        weights: Floats = MARGIN * (np.array(shown) @ reach)
        if not np.isfinite(weights).all():
            raise LimitError("the errors pass the range of doubles")
        return weights

    def rounding(self, sizes: Floats) -> float:
        """What rounding can do to an output, if each computed entry of x and y has that size."""
        x, y = np.split(sizes, 2)
        from_x, from_y = (M.errors.sum(axis=1) for M in (self.into_x, self.into_y))
        from_x += np.where(self._below, self.A.errors, 0) @ x + self.S.errors @ y
        from_y += self.F.errors @ y + self.G.errors @ x
        moved = self.weights @ np.concatenate([from_x, from_y]) + (self.outputs.errors @ x).max()
        coupling = np.where(self._below, self.A.above, 0)
        feeding = coupling @ x + self.into_x.above.sum(axis=1) + self.S.above @ y
        for span, wait in zip(self.model.spans, self._waits, strict=True):
            errors = self.A.errors[np.ix_(span, span)]
            added = (errors @ x[span]).sum()
            if wait is not None and (wait + 1) * errors.sum() < 0.5:
                # An estimate that grows for long is large only late, when little growth is left.
                added = min(added, 2 * errors.sum() * (wait + 1) ** 2 * feeding[span].sum())
            moved += self.weights[span.start] * added
        return MARGIN * float(moved)

    def coarse_bound(self, power: int) -> float:
        """On every output, from norms alone. `power` is 1 for the worst error and 2 for the RMS."""
        inputs = np.concatenate([self.into_x.above, self.into_y.above])
        return MARGIN * float(self.weights @ np.linalg.norm(inputs, power, axis=1))


def _series(growth: Ball, steps: int | None) -> float:
    """At least 1 + growth + ... + growth^steps."""
    total = 1 / (1 - growth) if growth < 1 else Ball(math.inf)
    if steps is not None:
        total = min(total.upper(), ((steps + 1) * max(growth, Ball(1)) ** steps).upper())
    return MARGIN * float(total.upper())


def _rate(polynomial: Polynomial, steps: int | None) -> Rational:
    """A little above the spectral radius: so little that it adds up to little over `steps`."""
    radius = radius_bounds(polynomial)[1]
    rate = 1 - (1 - radius) / (2 * polynomial.degree())
    if steps is not None and (1 - rate) * (steps + 1) < 1:
        return max(radius, ONE) * Rational(steps + 2, steps + 1)
    if 1 - rate < _LEAST_DECAY:
        raise LimitError("a part of the error that does not fade may go uncorrected for ever")
    return rate


def _frame(M: Matrix, rate: Rational) -> _Frame:
    slack = min(abs(1 - rate), ONE) * rate / 2
    precision = 192 + 2 * int(norm(M).ceil().bit_length())
    while precision * M.nrows() ** 3 <= _MOST_WORK and precision <= 2**16:
        with ctx.workprec(precision), suppress(ZeroDivisionError):
            basis = _cholesky(_gramian(M / rate))
            inverse = basis.inv()
            scaled = inverse * arb_mat(M) * basis
            if all(entry.rad() < 2.0**-150 for entry in scaled.entries()):
                growth = _two_norm(scaled, slack)
                if growth < Ball(rate + slack):
                    return _Frame(basis, inverse, growth, precision)
        precision *= 2
    raise LimitError("the plant and its gains are too large to bound the error tightly")


def _gramian(M: Matrix) -> arb_mat:
    """About Σ M^k M^kᵀ. In the basis of its Cholesky factor, ‖M‖ ≤ 1."""
    total, power = arb_mat(identity(M.nrows())), arb_mat(M).mid()
    for _ in range(_MOST_DOUBLINGS):
        if _squares(power) < 1:
            break
        total, power = (total + power * total * power.transpose()).mid(), (power**2).mid()
    return total


def _squares(M: arb_mat) -> Ball:
    return sum((entry * entry for entry in M.entries()), Ball(0))


def _two_norm(M: arb_mat, slack: Rational) -> Ball:
    """An upper bound within about `slack`, from the trace of a high power of MᵀM."""
    if M.nrows() == 1:
        return abs(M[0, 0]).upper()
    with ctx.workprec(256):
        squarings = int((4 * M.nrows().bit_length() / slack).ceil().bit_length())
        trace = _squares((M.transpose() * M) ** 2**squarings).upper()
        return (trace ** Rational(1, 2 ** (squarings + 2))).upper() if trace > 0 else Ball(0)


def _cholesky(M: arb_mat) -> arb_mat:
    """Approximate. Any invertible result will do, since what it achieves is then certified."""
    rows: list[list[Ball]] = []
    for i, given in enumerate(M.tolist()):
        row: list[Ball] = []
        for j in range(i + 1):
            other = row if j == i else rows[j]
            rest = given[j] - sum((a * b for a, b in zip(row, other, strict=False)), Ball(0))
            if j == i and not rest > 0:
                raise ZeroDivisionError
            row.append((rest.sqrt() if j == i else rest / other[j]).mid())
        rows.append(row)
    return arb_mat([row + [Ball(0)] * (M.nrows() - len(row)) for row in rows])


def _joined(frames: Sequence[_Frame], spans: Sequence[range], n: int) -> tuple[arb_mat, arb_mat]:
    """Block diagonal, with the identity where there is no frame."""
    basis, inverse = arb_mat(identity(n)), arb_mat(identity(n))
    for frame, span in zip(frames, spans, strict=False):
        for a, i in enumerate(span):
            for b, j in enumerate(span):
                basis[i, j], inverse[i, j] = frame.basis[a, b], frame.inverse[a, b]
    return basis, inverse
