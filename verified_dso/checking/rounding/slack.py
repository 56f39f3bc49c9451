"""How far an implementation's own T⁻¹AT, CT and T⁻¹B may lie from ours, entry by entry.

docs/methods/checking.md derives the bounds. They are sums of products of non-negative doubles,
so a margin of 1% covers their own rounding.
"""

from typing import Any

import numpy as np

from verified_dso.checking.rounding.formats import FLOAT64, Precision
from verified_dso.checking.rounding.precision import Bounds, Slack
from verified_dso.designing.coordinates import Coordinates
from verified_dso.files.logs.digits import Loss
from verified_dso.model.floats import as_floats
from verified_dso.model.matrices import Matrix, identity
from verified_dso.model.numbers import to_float
from verified_dso.model.scenario import Scenario

_MARGIN = 1.01
_ORTHOGONAL = 1e-8
"""So close to orthogonal, T's transpose may stand for its inverse."""


def _sizes(M: Matrix) -> Any:
    return abs(as_floats(M))


def _bounds(array: Any) -> Bounds:
    return tuple(map(tuple, (_MARGIN * array).tolist()))


class Forming:
    """The scenario's own plant, brought into these coordinates by an implementation.

    `given` is its T as we were told it. Ours may differ, and our blocks may be those of a nearby
    plant.
    """

    def __init__(self, scenario: Scenario, ours: Coordinates, given: Matrix) -> None:
        n, T, inverse = scenario.n, ours.T, ours.T_inverse
        B = Matrix(n, 0) if scenario.input is None or scenario.B is None else scenario.B
        self._given, self._moved = as_floats(given), _sizes(given - T)
        self._T, self._W = _sizes(T), _sizes(inverse)
        self._A, self._new_A = _sizes(scenario.A), _sizes(ours.A)
        self._B, self._new_B = _sizes(B), _sizes(inverse * B)
        self._A_residue = _sizes(inverse * (scenario.A * T) - ours.A)
        pairs = zip(scenario.sensors, ours.C, strict=True)
        self._C = [(_sizes(C), _sizes(C * T - new)) for C, new in pairs]
        skew = _sizes(T.transpose() * T - identity(n))
        self._skew = skew if skew.max() <= _ORTHOGONAL else 0 * skew

    @np.errstate(all="ignore")
    def slack(
        self, formed: Precision, held: Precision, printed: Loss, share: float
    ) -> tuple[Slack, Any] | None:
        """For matrices that it `formed` in one precision and `held` in another, from a T whose
        printing lost something. None if T is too uncertain for any bound.

        Second comes K, such that T⁻¹x̂ is within K|z| of the z that it turned into x̂. The whole
        bound has `share` 1; less asks whether the implementation was in fact closer.
        """
        n, T, W = len(self._T), self._T, self._W

        def gamma(precision: Precision, roundings: int) -> float:
            return to_float(precision.gamma(roundings))

        lost = np.vectorize(lambda entry: to_float(printed.of(float(entry))))(self._given)
        E = self._moved + lost + gamma(formed, 1) * T
        G = W @ E
        solver = gamma(formed, 4 * n) * np.outer(W.sum(axis=1), T.max(axis=0)) + self._skew
        delta = (G + solver).sum(axis=1).max()
        if not delta < 0.5:
            return None

        def beyond_first_order(X: Any) -> Any:
            return share * (X + delta / (1 - delta) * X.max(axis=0, initial=0))

        inverting = gamma(formed, 2 * n + 2) * W + solver @ W
        new_A = self._new_A + self._A_residue
        # Its own A may come from another program's matrix exponential.
        sampling = gamma(FLOAT64, 4 * n) * self._A.sum(axis=1).max() * np.ones((n, n))
        A = new_A @ G + G @ new_A + (inverting @ self._A + W @ sampling) @ T
        B = G @ self._new_B + inverting @ self._B
        cast, quantum = gamma(held, 1), to_float(held.quantum)
        A = beyond_first_order(A + self._A_residue) + cast * new_A + quantum
        B = beyond_first_order(B) + cast * self._new_B + quantum
        C = [
            share * (residue + size @ (E + gamma(formed, n + 1) * T)) + cast * size @ T + quantum
            for size, residue in self._C
        ]
        blur = beyond_first_order(G + solver @ W @ T) + gamma(held, n + 2) * W @ T
        if not all(np.isfinite(_MARGIN * M).all() for M in (A, B, blur, *C)):
            return None
        return Slack(_bounds(A), tuple(map(_bounds, C)), _bounds(B)), 2 * blur
