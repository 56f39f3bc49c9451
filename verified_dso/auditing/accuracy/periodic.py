"""The plant and all the errors as one periodic linear system, with a Lyapunov certificate.

The certificate is a matrix Z_k for each step, with Z_(k+1) ⪰ M_k Z_k M_kᵀ / r² + I. It is found
in floats, and verified in balls of doubles. Then Σ_t |h Φ(k, t) d_t| ≤ √(h Z_k hᵀ / (1 - r²)) for
any disturbances with ‖d_t‖ ≤ 1. A prefix or a finite trace takes r = 1, and its count of steps.
"""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from verified_dso.auditing.accuracy.dynamics import Decay, Dynamics
from verified_dso.model.adoptions import Adoptions, Step
from verified_dso.model.error_system import ErrorModel, ErrorSystem
from verified_dso.model.errors import LimitError
from verified_dso.model.float_balls import MARGIN, TINY, Rounded, is_positive_definite, roundoff
from verified_dso.model.floats import Floats, as_floats
from verified_dso.model.matrices import Matrix
from verified_dso.model.work import FOR_A_VERDICT, Meter, float_product, in_arrays

_MOST_ENTRIES_KEPT = 20_000_000
_DOUBLINGS = 40
_ATTEMPTS = 6


class PeriodicErrors(Dynamics):
    def __init__(self, model: ErrorModel, adoptions: Adoptions) -> None:
        self.model, self.adoptions = model, adoptions
        self._system = system = ErrorSystem(model, adoptions.holders)
        self.size = size = system.size
        self._meter = Meter(f"certifying a system of {size:,} errors and states", FOR_A_VERDICT)
        self._step_work = 100 + 2 * float_product(size, size, size) + in_arrays(10 * size**2)
        passes = len(adoptions.steps) + (
            3 * adoptions.period + _DOUBLINGS if adoptions.period else 0
        )
        self._meter.spend(passes * self._step_work)
        rows = model.to_outputs.nrows()
        self.cost = max(size, adoptions.nodes * rows) * (1 + size / 100)
        self._outputs = system.rounded(system.outputs(), rows=adoptions.nodes * rows)
        self._at = lru_cache(_MOST_ENTRIES_KEPT // (3 * size**2) + 1)(self._matrices)
        self._errors, self._input_errors = np.zeros((size, size)), np.zeros(size)
        self._variances = np.zeros(adoptions.nodes * rows)
        self.rate = 1.0
        """r. Below 1 it proves that the period map is stable."""
        self._certify()
        terms = adoptions.repeat_from + 2 + (1 / (1 - self.rate**2) if adoptions.period else 0)
        self._reach = MARGIN * np.sqrt(self._variances.reshape(-1, rows).max(axis=0))
        self.weights = np.outer(MARGIN**2 * math.sqrt(terms) * self._reach, np.ones(size))
        if not np.isfinite(self.weights).all():
            raise LimitError("the errors pass the range of doubles")

    def _matrices(self, step: Step) -> tuple[Rounded, Floats]:
        system = self._system
        M = system.rounded(system.step(step))
        inputs = system.rounded(system.inputs(step), len(self.model.causes))
        np.maximum(self._errors, M.errors, out=self._errors)
        np.maximum(self._input_errors, inputs.errors.sum(axis=1), out=self._input_errors)
        return M, inputs.values.T.copy()

    def _through(self, steps: Sequence[Step], Z: Floats, *, noted: bool = False) -> Floats:
        unit = np.eye(self.size)
        for step in steps:
            Z = self._at(step)[0].moved(Z) / self.rate**2 + unit
            if noted:
                self._variances = np.maximum(self._variances, self._outputs.variances(Z))
        return Z

    def _certify(self) -> None:
        steps, once = self.adoptions.steps, self.adoptions.repeat_from
        entering = np.eye(self.size)
        self._variances = self._outputs.variances(entering)
        entering = self._through(steps[:once], entering, noted=True)
        if not (period := steps[once:]):
            return
        period_map = np.eye(self.size)
        for step in period:
            period_map = self._at(step)[0].values @ period_map
        radius = max(abs(np.linalg.eigvals(period_map))) if np.isfinite(period_map).all() else 1
        if not radius < 1 - 1e-9 * len(period):
            raise LimitError("the errors are not shown to fade")
        self.rate = float((1 + radius) / 2) ** (1 / len(period))
        period_map /= self.rate ** len(period)
        forcing = self._through(period, np.zeros_like(entering)) + 2 * entering
        room = 1e-13 * self.size**2
        for _ in range(_ATTEMPTS):
            Z = _solve_lyapunov(period_map, forcing)
            Z = _solve_lyapunov(period_map, forcing + room * np.diag(np.diag(Z)))
            before, self._variances = self._variances, self._outputs.variances(Z)
            after = self._through(period, Z, noted=True) + entering
            after[np.diag_indices_from(after)] += roundoff(self.size) * np.diag(Z + after)
            if is_positive_definite(Z) and is_positive_definite(Z - after):
                self._variances = np.maximum(before, self._variances)
                return
            self._variances, room = before, 100 * room
            self._meter.spend((len(period) + _DOUBLINGS) * self._step_work)
        raise LimitError("the transients are too large for a certificate in doubles")

    def contracts(self) -> bool:
        """Whether every start has shrunk by the last of the steps, in the 2-norm of the plant's x.

        In z that would say nothing to the user, since T may stretch some errors a lot.
        """
        from scipy.linalg import block_diag

        model = self.model
        to_z = [model.from_plant] * len(self.adoptions.holders)
        to_z += [model.loop.felt.rows * model.from_plant] if model.loop else []
        unit = block_diag(*(M @ M.T for M in map(as_floats, to_z) if M.size))
        Z = unit = (unit + unit.T) / 2
        for step in self.adoptions.steps:
            Z = self._at(step)[0].moved(Z)
        return is_positive_definite(unit) and is_positive_definite(unit / MARGIN - Z)

    def advance(self, k: int, vectors: Floats, out: Floats) -> None:
        np.matmul(vectors, self._at(self.adoptions.at(k))[0].values.T, out=out)

    def inputs(self, k: int) -> Floats:
        return self._at(self.adoptions.at(k))[1]

    def outputs(self, vectors: Floats, room: Floats | None = None) -> Floats:
        shape = len(vectors), self.adoptions.nodes, self.model.to_outputs.nrows()
        return np.reshape(vectors @ self._outputs.values.T, shape)

    def largest(self, sizes: Floats) -> Floats:
        return sizes

    def rounding(self, sizes: Floats, start: Floats | float = 0) -> Floats:
        added = self._errors @ sizes + self._input_errors + roundoff(0) * sizes
        read_off = (self._outputs.errors @ sizes).reshape(self.adoptions.nodes, -1).max(axis=0)
        found: Floats = MARGIN * (self.weights @ added + read_off)
        return found

    def plant_start(self) -> Floats:
        return self._system.plant_start().T

    def start(self, errors: Sequence[Matrix]) -> Rounded:
        values, given = np.zeros(self.size), [as_floats(it / self.model.unit) for it in errors]
        values[: len(errors) * self._system.n] = np.ravel(given)
        return Rounded(values, roundoff(0) * np.abs(values) + TINY)

    def decay(self, errors: Sequence[Matrix]) -> Decay:
        size = MARGIN * np.linalg.norm(self.start(errors).above)
        return Decay(size * self._reach, self.rate, self.adoptions.repeat_from)


def _solve_lyapunov(M: Floats, forcing: Floats) -> Floats:
    """About Σ M^k·forcing·M^kᵀ. Doubling adds only positive terms, whatever M's eigenvectors."""
    Z = forcing
    for _ in range(_DOUBLINGS):
        Z, M = Z + M @ Z @ M.T, M @ M
        if not np.abs(M).max() > 1e-12:
            break
    return (Z + Z.T) / 2
