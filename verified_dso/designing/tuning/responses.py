"""What signals do to the outputs H(x̂ - x), in floats, and how that changes with the tuning.

Each class works its figures out by step, node and output. `differentiate` then takes the
derivative of some objective by those figures, and runs the same recursion backwards.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count, repeat

import numpy as np

from verified_dso.designing.tuning.system import TunableSystem, TunedSystem
from verified_dso.model.errors import LimitError
from verified_dso.model.floats import Floats
from verified_dso.model.work import Meter, Work, float_product, in_arrays

_MOST_DOUBLINGS = 40
_USUAL_DOUBLINGS = 12
_NEGLIGIBLE = 1e-9
_FADED = 1e-4
_STEPS_BETWEEN_LOOKS = 8
_STEPS_AN_OCTAVE = 96
_MOST_ROWS_TO_LEAP = 1000
_MOST_STORED = 100_000_000
_A_STEP_IN_PYTHON: Work = 40


class DivergesError(ArithmeticError):
    """The errors do not fade."""


def _outputs(system: TunableSystem, X: Floats) -> Floats:
    return system.H @ system.by_holder(X)[: system.judged]


def _add_output_slope(system: TunableSystem, adjoint: Floats, slope: Floats) -> None:
    system.by_holder(adjoint)[: system.judged] += system.H.T @ slope


def _lyapunov(M: Floats, Q: Floats) -> Floats:
    """The P with P = M P Mᵀ + Q, by squaring M."""
    for _ in range(_MOST_DOUBLINGS):
        if (size := np.abs(M).max()) < _NEGLIGIBLE:
            return Q
        if not np.isfinite(size):
            break
        Q, M = Q + M @ Q @ M.T, M @ M
    raise DivergesError


class Variances:
    """Of white signals, from the covariance of all errors. Slow poles cost nothing more."""

    @staticmethod
    def work(system: TunableSystem) -> Work:
        size, steps = system.size, len(system.timeline.steps)
        if steps * size**2 > _MOST_STORED:
            return np.inf
        step = 4 * system.product_work(size) + in_arrays(8 * size**2) + _A_STEP_IN_PYTHON
        return steps * step + 3 * _USUAL_DOUBLINGS * float_product(size, size, size) / 2

    def __init__(self, tuned: TunedSystem, causes: Sequence[int], meter: Meter) -> None:
        self._tuned, self._causes, system = tuned, causes, tuned.system
        self._meter = meter
        meter.spend(self.work(system))
        self._covariances = self._forwards(np.zeros((system.size, system.size)))
        if system.timeline.repeats:
            self._covariances = self._forwards(_lyapunov(tuned.period_map, self._covariances[-1]))
        n, nodes = system.n, np.arange(system.judged)
        own = (P[: len(nodes) * n, : len(nodes) * n] for P in self._covariances[1:])
        blocks = np.array([P.reshape(len(nodes), n, -1, n)[nodes, :, nodes] for P in own])
        self.squares: Floats = np.maximum(((system.H @ blocks) * system.H).sum(axis=-1), 0)

    def _forwards(self, P: Floats) -> list[Floats]:
        found = [P]
        for step in self._tuned.system.timeline.steps:
            M, B = self._tuned.maps(step)
            B = B[:, self._causes]
            found.append(M @ (M @ found[-1]).T + B @ B.T)
        return found

    def differentiate(self, slopes: Floats) -> None:
        system = self._tuned.system
        self._meter.record(self.work(system))
        weights = (system.H.T * slopes[..., None, :]) @ system.H
        last = np.zeros((system.size, system.size))
        if system.timeline.repeats:
            last = _lyapunov(self._tuned.period_map.T, self._backwards(last, weights, False))
        self._backwards(last, weights, True)

    def _backwards(self, adjoint: Floats, weights: Floats, gathers: bool) -> Floats:
        tuned, system = self._tuned, self._tuned.system
        rows = np.arange(system.judged * system.n).reshape(-1, system.n)
        for k, step in reversed(list(enumerate(system.timeline.steps))):
            M, B = tuned.maps(step)
            adjoint[rows[:, :, None], rows[:, None, :]] += weights[k]
            pulled = M.T @ adjoint
            if gathers:
                tuned.add_step_slope(step, 2 * pulled.T, self._covariances[k])
                tuned.add_input_slope(step, 2 * adjoint @ B[:, self._causes], self._causes)
            adjoint = M.T @ pulled.T
        return adjoint


@dataclass(frozen=True)
class _Moment:
    """The pulses after a step: those before it less the first `dropped`, and then any new."""

    errors: Floats
    dropped: int


def _leaps(tuned: TunedSystem, meter: Meter) -> Iterator[tuple[Floats | None, float]]:
    """For each period that is followed: the map over those left out before it, and its weight.

    A slow tail is sampled ever more thinly, and summed by the trapezoid rule.
    """
    system = tuned.system
    if system.size > _MOST_ROWS_TO_LEAP:
        yield from repeat((None, 1))
    periods = max(_STEPS_AN_OCTAVE // len(system.timeline.steps), 8)
    yield from repeat((None, 1), 2 * periods)
    yield None, 1.5
    meter.spend(len(system.timeline.steps) * system.product_work(system.size))
    leap = power = tuned.period_map
    for octave in count(1):
        yield from repeat((leap, 2**octave), periods - 1)
        yield leap, 1.5 * 2**octave
        meter.spend(2 * float_product(system.size, system.size, system.size))
        power = power @ power
        leap = leap @ power


class Pulses:
    """Of bounded and white signals, from the response to a pulse of each cause at each step.

    A bounded signal's worst effect is the sum of the responses' sizes, and a white one's variance
    the sum of their squares.
    """

    @staticmethod
    def work(system: TunableSystem, causes: int, lasting: float) -> Work:
        """Where a pulse takes `lasting` steps to fade."""
        steps = len(system.timeline.steps)
        return (steps + lasting) * Pulses._step_work(system, causes * min(steps, lasting))

    @staticmethod
    def _step_work(system: TunableSystem, columns: float) -> Work:
        outputs = system.judged * len(system.H) * columns * (4 + system.n / 50)
        return system.product_work(columns) + in_arrays(outputs) + _A_STEP_IN_PYTHON / 2

    def __init__(
        self,
        tuned: TunedSystem,
        bounded: Sequence[int],
        white: Sequence[int],
        meter: Meter,
        *,
        value_only: bool,
    ) -> None:
        system = tuned.system
        self._tuned, self._causes, self._meter = tuned, [*bounded, *white], meter
        self._is_white = np.arange(len(self._causes)) >= len(bounded)
        steps = system.timeline.steps
        self.sums, self.squares = np.zeros((2, len(steps), system.judged, len(system.H)))
        self._moments: list[_Moment] = []
        self._work: Work = 0
        leaps = _leaps(tuned, meter) if value_only else repeat((None, 1.0))
        errors, peaks, stored, k, weight = np.zeros((system.size, 0)), np.zeros(0), 0, 0, 1.0
        while k < len(steps) or (system.timeline.repeats and errors.size):
            dropped = 0
            if k % _STEPS_BETWEEN_LOOKS == 0:
                peaks, dropped = self._faded(errors, peaks)
            if k % len(steps) == 0:
                leap, weight = next(leaps)
                errors = errors if leap is None else leap @ errors
            M, B = tuned.maps(steps[k % len(steps)])
            errors = M @ errors[:, dropped:]
            if k < len(steps):
                errors = np.hstack([errors, new := B[:, self._causes]])
                peaks = np.append(peaks, np.abs(new).max(axis=0))
            meter.spend(cost := self._step_work(system, errors.shape[1]))
            self._work += cost
            self._count(k % len(steps), _outputs(system, errors), weight)
            if not value_only:
                if (stored := stored + errors.size) > _MOST_STORED:
                    raise LimitError("the responses are too many to keep")
                self._moments.append(_Moment(errors, dropped))
            k += 1

    def _faded(self, errors: Floats, peaks: Floats) -> tuple[Floats, int]:
        """The columns of the earliest steps whose pulses have all faded, and the others' peaks."""
        sizes = np.abs(errors).max(axis=0)
        if not np.isfinite(sizes).all():
            raise DivergesError
        peaks = np.maximum(peaks, sizes)
        alive = np.append(sizes > _FADED * peaks, True)
        dropped = int(np.argmax(alive)) // len(self._causes) * len(self._causes)
        return peaks[dropped:], dropped

    def _white(self, outputs: Floats) -> Floats:
        """For each column, 1 if it is a white signal's and else 0."""
        return np.resize(self._is_white.astype(float), outputs.shape[-1])

    def _count(self, phase: int, outputs: Floats, weight: float) -> None:
        white = self._white(outputs)
        self.sums[phase] += weight * (np.abs(outputs) @ (1 - white))
        self.squares[phase] += weight * (outputs**2 @ white) if white.any() else 0

    def differentiate(self, by_sums: Floats, by_squares: Floats) -> None:
        self._meter.record(3 * self._work)
        tuned, system, moments = self._tuned, self._tuned.system, self._moments
        steps, width = system.timeline.steps, len(self._causes)
        adjoint = np.zeros_like(moments[-1].errors)
        for k in reversed(range(len(moments))):
            phase, outputs = k % len(steps), _outputs(system, moments[k].errors)
            white = self._white(outputs)
            slope = by_sums[phase, ..., None] * (1 - white) * np.sign(outputs)
            slope += 2 * by_squares[phase, ..., None] * white * outputs
            if adjoint.size:
                _add_output_slope(system, adjoint, slope)
            if k < len(steps):
                tuned.add_input_slope(steps[k], adjoint[:, -width:], self._causes)
                adjoint = adjoint[:, :-width]
            if k:
                before, dropped = moments[k - 1].errors, moments[k].dropped
                tuned.add_step_slope(steps[phase], adjoint, before[:, dropped:])
                pulled, adjoint = tuned.maps(steps[phase])[0].T @ adjoint, np.zeros_like(before)
                adjoint[:, dropped:] = pulled


class KnownResponse:
    """Of the signals whose values are known, in the run from k = 0.

    Where the steps repeat, each output's peak stands for its size at every step.
    """

    def __init__(self, tuned: TunedSystem, steps: int, meter: Meter) -> None:
        system = tuned.system
        meter.spend(steps * (system.product_work(1) + 2 * _A_STEP_IN_PYTHON))
        self._tuned, self._causes = tuned, system.model.columns("known")
        self._errors = [system.start]
        for k in range(steps):
            M, B = tuned.maps(system.timeline.at(k))
            self._errors.append(M @ self._errors[-1] + B[:, self._causes] @ self._values(k))
        self._outputs = np.moveaxis(_outputs(system, np.hstack(self._errors[1:])), -1, 0)
        sizes = np.abs(self._outputs)
        self.sizes: Floats = sizes.max(axis=0) if system.timeline.repeats else sizes

    def _values(self, k: int) -> Floats:
        return self._tuned.system.model.known_at(k)[:, None]

    def differentiate(self, slopes: Floats) -> None:
        tuned, system = self._tuned, self._tuned.system
        if system.timeline.repeats:
            when = np.abs(self._outputs).argmax(axis=0)
            slopes = slopes.sum(axis=0) * (np.arange(when.max() + 1)[:, None, None] == when)
        adjoint = np.zeros_like(system.start)
        for k in reversed(range(len(slopes))):
            step = system.timeline.at(k)
            _add_output_slope(system, adjoint, (slopes[k] * np.sign(self._outputs[k]))[..., None])
            tuned.add_step_slope(step, adjoint, self._errors[k])
            tuned.add_input_slope(step, adjoint @ self._values(k).T, self._causes)
            adjoint = tuned.maps(step)[0].T @ adjoint
