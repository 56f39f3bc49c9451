"""The search: L-BFGS on a smoothed largest error, from a given design."""

import math
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import solve_discrete_lyapunov
from scipy.optimize import minimize

from verified_dso.designing.tuning.objective import Objective
from verified_dso.designing.tuning.responses import DivergesError
from verified_dso.designing.tuning.system import TunableSystem, TunedSystem, Tuning
from verified_dso.model.errors import LimitError
from verified_dso.model.floats import Floats, as_floats
from verified_dso.model.progress import tell
from verified_dso.model.work import Meter

_POWERS = (16, 64, 256)
"""The norms that stand in for the largest error, one after the other."""
_MOST_EVALUATIONS = 150
_FIRST_STEP = 0.1
_PULL_TO_THE_START = 1e-6
"""It keeps what the errors barely depend on from drifting, and so T from growing ill."""
_MOST_SLOWING = 10
"""No source may come to settle more than so many times as slowly as the slowest did."""
_MOST_DISCOUNTS = 12


@dataclass(frozen=True)
class Freedom:
    """What may change: the gains of these sub-states, and perhaps T."""

    gains: Collection[int]
    T: bool


def _root(covariance: Floats) -> Floats:
    """An R with R Rᵀ near the covariance, and with a fair condition once its rows are scaled."""
    variances = np.abs(np.diag(covariance))
    sizes = np.sqrt(np.maximum(variances, 1e-12 * variances.max() or 1))
    values, vectors = np.linalg.eigh(covariance / np.outer(sizes, sizes))
    return np.asarray(sizes[:, None] * (vectors * np.sqrt(np.maximum(values, 1e-4))) @ vectors.T)


class _Chart:
    """Tunings as vectors, in units of the start's own errors. So the plant's units drop out."""

    def __init__(self, system: TunableSystem, start: Tuning, freedom: Freedom) -> None:
        self._start, spans = start, system.spans
        F, B = system.A.copy(), as_floats(system.model.inputs(at_sources=False))
        for span, L, C, noise in zip(spans, start.L, system.C, system.noises, strict=False):
            F[span] -= L @ C
            B[span] -= L @ noise
        radius = np.abs(np.linalg.eigvals(F)).max()
        F /= max(radius / (1 - 1e-6), 1)
        P = solve_discrete_lyapunov(F, B @ B.T, method="bilinear").astype(np.float64)
        roots = [_root(P[span, span]) for span in spans]
        innovations = [C @ P @ C.T + V @ V.T for C, V in zip(system.C, system.noises, strict=True)]
        self._gains = sorted(freedom.gains)
        self._blocks = [(j, q) for j in range(len(spans)) for q in range(j) if freedom.T]
        self._spans = spans
        self._scales = [
            *((roots[j], np.linalg.inv(_root(innovations[j]))) for j in self._gains),
            *((roots[j], np.linalg.inv(roots[q])) for j, q in self._blocks),
        ]
        self._ends = np.cumsum([0, *(len(left) * len(right) for left, right in self._scales)])
        self.size = int(self._ends[-1])

    def _parts(self, tuning: Tuning) -> list[Floats]:
        """Views of what is free."""
        blocks = (tuning.S[self._spans[j], self._spans[q]] for j, q in self._blocks)
        return [*(tuning.L[j] for j in self._gains), *blocks]

    def tuning(self, vector: Floats) -> Tuning:
        moved = Tuning([L.copy() for L in self._start.L], self._start.S.copy())
        moves = np.split(_FIRST_STEP * vector, self._ends[1:-1])
        for part, move, (left, right) in zip(self._parts(moved), moves, self._scales, strict=True):
            part += left @ move.reshape(part.shape) @ right
        return moved

    def slope(self, gradient: Tuning) -> Floats:
        pairs = zip(self._parts(gradient), self._scales, strict=True)
        slopes = [(left.T @ part @ right.T).ravel() for part, (left, right) in pairs]
        return np.asarray(_FIRST_STEP * np.concatenate(slopes))


class _Descent:
    """`best` is the best tuning so far, so running out of work loses nothing."""

    def __init__(self, objective: Objective, start: Tuning, freedom: Freedom) -> None:
        self._objective, self._chart = objective, _Chart(objective.system, start, freedom)
        self._slowest = 1 - (1 - objective.system.source_radius(start)) / _MOST_SLOWING
        self.best, self._least, self._vector = start, math.inf, np.zeros(self._chart.size)
        self._tried = 0

    def run(self, power: float, meter: Meter) -> None:
        highest = -math.inf

        def value_and_slope(vector: Floats) -> tuple[float, Floats]:
            nonlocal highest
            try:
                value, slope = self._evaluate(vector, power, meter)
            except (DivergesError, np.linalg.LinAlgError):
                # A finite value makes the line search step back, where an infinite one ends it.
                return max(highest, -1e3) + 1, np.zeros_like(vector)
            highest = max(highest, value)
            return value, slope

        with suppress(LimitError):
            if self._chart.size:
                options = {"maxfun": _MOST_EVALUATIONS, "maxcor": 40, "ftol": 1e-7, "gtol": 1e-7}
                minimize(
                    value_and_slope, self._vector, jac=True, method="L-BFGS-B", options=options
                )  # type: ignore[call-overload]

    def _evaluate(self, vector: Floats, power: float, meter: Meter) -> tuple[float, Floats]:
        tuning = self._chart.tuning(vector)
        if self._objective.system.source_radius(tuning) > self._slowest:
            raise DivergesError
        found = self._objective.at(tuning, meter)
        self._tried += 1
        tell(f"{self._tried} designs tried")
        if found.largest < self._least:
            self.best, self._least, self._vector = tuning, found.largest, vector.copy()
        if not found.largest:
            raise LimitError("no error is left to lower")
        value, gradient = found.smoothed(power)
        pull = _PULL_TO_THE_START * vector
        return value + float(pull @ vector) / 2, self._chart.slope(gradient) + pull


def descend(objective: Objective, start: Tuning, freedom: Freedom, meter: Meter) -> Tuning:
    descent = _Descent(objective, start, freedom)
    is_short = meter.rounds(objective.work(start)) < _MOST_EVALUATIONS / 2
    powers = _POWERS[1:2] if is_short else _POWERS
    for done, power in enumerate(powers):
        with meter.covering():
            descent.run(power, Meter(meter.task, meter.left / (len(powers) - done)))
    return descent.best


def stabilised(objective: Objective, start: Tuning, freedom: Freedom, meter: Meter) -> Tuning:
    """A tuning whose errors fade, if one is found. Kalman gains may not, where steps are missed.

    Each round discounts the steps until the figure is just finite, and lowers it, which pushes the
    growth down.
    """
    before = math.inf
    for _ in range(_MOST_DISCOUNTS):
        growth = TunedSystem(objective.system, start).growth()
        if growth < 1 or growth > before * (1 - 1e-4):
            break
        discounted = replace(objective, as_white=True, discount=0.99 / growth)
        descent = _Descent(discounted, start, freedom)
        with meter.covering():
            descent.run(2, Meter(meter.task, meter.left / 4))
        start, before = descent.best, growth
    return start
