"""Balls of doubles: a matrix of doubles, with a rigorous bound on all that rounding does to it.

The bounds trust IEEE arithmetic, with sums in any order.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from flint import arb_mat
from numpy.typing import NDArray

from verified_dso.model.floats import Floats

MARGIN = 1 + 2.0**-26
"""Covers the rounding of any sum or product of up to 10^8 doubles that are not negative."""
TINY = 1e-140
"""Covers underflow, also of a square."""


def roundoff(terms: int) -> float:
    """Of a sum of so many products, relative to the sum of their sizes."""
    return (terms + 8) * 2.0**-52


@dataclass(frozen=True)
class Rounded:
    """|fl(values·x) - M x| ≤ errors·|x| for the true matrix M, in any order of summation."""

    values: Floats
    errors: Floats

    @staticmethod
    def of(M: arb_mat, terms: int, kept: NDArray[np.bool_] | bool = True) -> "Rounded":
        """What is not `kept` is known to be zero."""
        shape, entries = (M.nrows(), M.ncols()), M.entries()
        values = np.array([float(ball.mid()) for ball in entries]).reshape(shape)
        radii = np.array([float(ball.rad()) for ball in entries]).reshape(shape)
        errors = roundoff(terms) * np.abs(values) + 2 * radii + TINY
        return Rounded(np.where(kept, values, 0), np.where(kept, errors, 0))

    @cached_property
    def above(self) -> Floats:
        return np.abs(self.values) + self.errors

    def size(self, rows: range, columns: range) -> float:
        """At least the 2-norm of that block of the true matrix."""
        block = self.above[rows.start : rows.stop, columns.start : columns.stop]
        return MARGIN * float(np.linalg.norm(block))

    def moved(self, Z: Floats) -> Floats:
        """A matrix above M Z Mᵀ in the order of quadratic forms, for a symmetric Z."""
        product = self.values @ Z @ self.values.T
        product = (product + product.T) / 2
        # A symmetric error E lies below diag(|E| s / s) for any positive s.
        scale = 1 / np.sqrt(np.abs(np.diag(product)) + 1)
        sizes = np.abs(Z)
        error = self.errors @ (sizes @ (self.above.T @ scale))
        error += self.above @ (sizes @ (self.errors.T @ scale))
        product[np.diag_indices_from(product)] += 4 * error / scale
        return product

    def variances(self, Z: Floats) -> Floats:
        """At least the diagonal of M Z Mᵀ."""
        error = np.einsum("ij,ij->i", self.errors @ np.abs(Z), self.above)
        found: Floats = np.einsum("ij,ij->i", self.values @ Z, self.values) + 4 * error
        return found


def is_positive_definite(M: Floats) -> bool:
    """True only if that is certain, also once each entry has moved by a few roundings."""
    diagonal = np.diag(M)
    if not np.isfinite(M).all() or not (diagonal > 0).all():
        return False
    scale = 2.0 ** -np.round(np.log2(diagonal) / 2)
    scaled, n = M * scale * scale[:, None], len(M)
    shift = 8 * n * roundoff(n)
    shifted = scaled - shift * np.eye(n)
    try:
        factor = np.linalg.cholesky(shifted)
    except np.linalg.LinAlgError:
        return False
    rest = np.abs(shifted - factor @ factor.T) + roundoff(n) * (np.abs(factor) @ np.abs(factor).T)
    return MARGIN * math.sqrt(rest.sum(axis=0).max() * rest.sum(axis=1).max()) < shift
