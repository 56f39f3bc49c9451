"""Modes that are not stable and not observed, give or take the rounding of a plant's numbers.

By the Hautus test a mode λ is hidden when [A - λI; C] sends some v to zero. It is hidden within
rounding when it sends v to no more than the entries' slack could cancel. This is a search in
floats from each eigenvalue. It can only take a verdict away, and never gives one.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from verified_dso.model.errors import LimitError
from verified_dso.model.floats import Floats, as_floats
from verified_dso.model.matrices import Matrix

Complexes = NDArray[np.complex128]

_NOISE = 8 * float(np.finfo(np.float64).eps)
_MOST_NEWTON_STEPS = 80
_LARGEST_ENTRY = 1e100
_GENEROUS = 100
_SHARES_OF_THE_WAY = (0.382, 0.707)
"""No simple fractions, which would land on other modes where those are evenly spaced."""


@dataclass(frozen=True)
class Loose:
    """A matrix, and how far each entry may be off."""

    value: Floats
    slack: Floats

    @staticmethod
    def of(M: Matrix, slack: Matrix) -> "Loose":
        return Loose(bounded_floats(M), bounded_floats(slack))


@dataclass(frozen=True)
class BlindSpot:
    mode: complex
    directions: Complexes
    """Orthonormal columns."""


def bounded_floats(M: Matrix) -> Floats:
    values = as_floats(M)
    if not np.all(np.abs(values) < _LARGEST_ENTRY):
        raise LimitError(
            "the plant's rounded numbers are too large to tell whether their last digits matter; "
            "if they are meant exactly, set plant.rounded = false"
        )
    return values


class Hautus:
    """The test for one A. `modes` are where to look; by default at each eigenvalue."""

    def __init__(self, A: Loose, *, continuous: bool, modes: Iterable[complex] = ()) -> None:
        from scipy.linalg import matrix_balance

        self.A, self.continuous = A, continuous
        # Poor units can make any mode look hidden, so it must be so in balanced units too.
        with np.errstate(invalid="ignore"):
            balanced = matrix_balance(A.value, permute=False, separate=True)[1][0].astype(float)
        self._units: list[Floats] = [
            np.ones(len(balanced)),
            *([balanced] if np.ptp(balanced) else []),
        ]
        starts = {mode for mode in list(modes) or self._may_last() if mode.imag >= 0}
        found = (self._spot_from([], start) for start in sorted(starts, key=self._stability))
        self.lasting = [spot for spot in found if spot is not None]
        """The modes that are not stable, or might not be."""

    def _reach(self, units: Floats) -> float:
        """A generous bound on the 2-norm of any change to A that counts as rounding."""
        A, slack = (M * units / units[:, None] for M in (self.A.value, self.A.slack))
        return _GENEROUS * float(np.linalg.norm(slack) + _NOISE * np.linalg.norm(A, np.inf))

    def _may_last(self) -> list[complex]:
        """The eigenvalues, less those that are stable by more than rounding can move them.

        By Bauer and Fike, each stays within n times its condition number times the change.
        """
        from scipy.linalg import eig

        units = self._units[-1]
        balanced = self.A.value * units / units[:, None]
        found: tuple[Any, ...] = eig(balanced, left=True)
        modes, left, right = found
        inverse_conditions = np.abs(np.sum(left.conj() * right, axis=0))
        margins = -modes.real if self.continuous else 1 - np.abs(modes)
        return list(modes[~(margins * inverse_conditions > len(modes) * self._reach(units))])

    def _is_one_mode(self, one: complex, other: complex) -> bool:
        """Whether the points between them are eigenvalues too, within rounding."""
        for units in self._units:
            A, reach = self.A.value * units / units[:, None], self._reach(units)
            for share in _SHARES_OF_THE_WAY if abs(other - one) > reach else ():
                between = A - (one + share * (other - one)) * np.eye(len(A))
                if np.linalg.svd(between, compute_uv=False)[-1] > reach:
                    return False
        return True

    def _stability(self, mode: complex) -> tuple[float, float]:
        return -(mode.real if self.continuous else abs(mode)), mode.imag

    def _unstable(self, mode: complex) -> complex:
        """The nearest one that is not stable."""
        if self.continuous:
            return complex(max(mode.real, 0), mode.imag)
        return complex(mode / min(abs(mode), 1)) if mode else 1

    def blind_spot(self, sensors: Sequence[Loose], near: complex) -> BlindSpot | None:
        """What these sensors together may miss of that mode, which is one of `lasting`."""
        return self._spot_from(sensors, near, may_leave=False)

    def _spot_from(
        self, sensors: Sequence[Loose], near: complex, *, may_leave: bool = True
    ) -> BlindSpot | None:
        spots = []
        for units in self._units:
            spot = self._search(sensors, self._unstable(near), units, may_leave)
            if not spot.directions.size:
                return None
            spots.append(spot)
        return min(spots, key=lambda spot: spot.directions.size)

    def _search(
        self, sensors: Sequence[Loose], start: complex, units: Floats, may_leave: bool
    ) -> BlindSpot:
        n, mode = len(units), start
        rows, slacks = ([M * units / units[:, None]] for M in (self.A.value, self.A.slack))
        size = float(np.linalg.norm(rows[0], np.inf)) or 1.0
        for C in sensors:
            lengths = np.abs(C.value * units).max(axis=1, keepdims=True)
            scale = units * size / np.where(lengths > 0, lengths, 1)
            rows.append(C.value * scale)
            slacks.append(C.slack * scale)
        pencil, shift = np.vstack(rows), np.eye(sum(map(len, rows)), n)
        U, sigma, V = np.linalg.svd(pencil - mode * shift, full_matrices=False)
        for _ in range(_MOST_NEWTON_STEPS):
            # A repeated eigenvalue is found only roughly, so follow the least singular value down.
            slope = np.vdot(U[:n, -1], V[-1].conj())
            if abs(slope) * size <= sigma[-1] or sigma[-1] <= _NOISE * size / 8:
                break
            better = self._unstable(mode + sigma[-1] / slope)
            tried = np.linalg.svd(pencil - better * shift, full_matrices=False)
            if tried.S[-1] > 0.9 * sigma[-1]:
                break
            # From a mode that is observed, the search may slide down to another that is not.
            if not (may_leave or self._is_one_mode(start, better)):
                break
            mode, (U, sigma, V) = better, tried
        allowed = np.linalg.norm(np.vstack(slacks) @ np.abs(V.T), axis=0) + _NOISE * size
        hidden = V[sigma <= allowed].conj().T * units[:, None]
        return BlindSpot(mode, np.linalg.qr(hidden).Q if hidden.size else hidden)
