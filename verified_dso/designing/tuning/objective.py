"""The figure that tuning lowers: the largest error, as a share of its limit."""

import math
from dataclasses import dataclass, replace

import numpy as np

from verified_dso.designing.tuning.responses import (
    DivergesError,
    KnownResponse,
    Pulses,
    Variances,
)
from verified_dso.designing.tuning.system import TunableSystem, TunedSystem, Tuning
from verified_dso.model.floats import Floats
from verified_dso.model.work import Meter, Work

_TIME_CONSTANTS_TO_FADE = 9
_MOST_STEPS_OF_A_RUN = 5000


@dataclass(frozen=True)
class Objective:
    """`weights` has one entry for each output. `as_white` takes every signal for a white one.

    That is only a stand-in for the true figure, but it can be far cheaper.
    """

    system: TunableSystem
    weights: Floats
    as_white: bool = False
    discount: float = 1

    def _causes(self) -> tuple[list[int], list[int], list[int]]:
        """The white, the bounded and the known."""
        model = self.system.model
        if self.as_white:
            return list(range(len(model.causes))), [], []
        return model.columns("white"), model.columns("bounded"), model.columns("known")

    def lasting(self, tuning: Tuning) -> int:
        """About the steps that an error takes to fade."""
        system = self.system
        unfed = system.spans[len(tuning.L) :]
        if None in system.timeline.adoptions.waits:
            unfed = system.spans
        radii = [np.abs(np.linalg.eigvals(system.A[span, span])).max() for span in unfed]
        radius = max([system.source_radius(tuning), *radii])
        waits = sum(filter(None, system.timeline.adoptions.waits))
        return int(_TIME_CONSTANTS_TO_FADE / max(1 - radius, 1e-9)) + waits + system.n

    def _pulse_work(self, tuning: Tuning, causes: list[int]) -> Work:
        return Pulses.work(self.system, len(causes), self.lasting(tuning)) if causes else 0

    def _by_covariance(self, tuning: Tuning) -> bool:
        """Whether that is the cheaper way for the white signals."""
        if self.system.has_hidden_loops and math.isfinite(Variances.work(self.system)):
            return True
        return Variances.work(self.system) < 2 * self._pulse_work(tuning, self._causes()[0])

    def run_steps(self, tuning: Tuning) -> int:
        timeline = self.system.timeline
        longest = max(len(cause.values) for cause in self.system.model.causes)
        more = min(self.lasting(tuning) + longest, _MOST_STEPS_OF_A_RUN) if timeline.repeats else 0
        return len(timeline.adoptions.steps) + more

    def work(self, tuning: Tuning) -> Work:
        """Of the figure and its gradient."""
        white, bounded, known = self._causes()
        run = 100 * self.run_steps(tuning) if known else 0
        if white and self._by_covariance(tuning):
            return 2 * Variances.work(self.system) + 4 * self._pulse_work(tuning, bounded) + run
        return 4 * self._pulse_work(tuning, white + bounded) + run

    def at(self, tuning: Tuning, meter: Meter, *, value_only: bool = False) -> "Appraisal":
        """Raises `DivergesError` where the errors do not fade."""
        white, bounded, known = self._causes()
        tuned = TunedSystem(self.system, tuning, self.discount)
        variances = None
        if white and self._by_covariance(tuning):
            variances, white = Variances(tuned, white, meter), []
        elif self.system.has_hidden_loops:
            meter.spend(Variances.work(self.system))
            if tuned.growth() >= 1:
                raise DivergesError
        pulses = None
        if bounded or white:
            pulses = Pulses(tuned, bounded, white, meter, value_only=value_only)
        run = KnownResponse(tuned, self.run_steps(tuning), meter) if known else None
        return Appraisal(tuned, self.weights, variances, pulses, run)

    def value(self, tuning: Tuning, meter: Meter) -> float:
        """The largest figure at any step. `at` leaves out those before a cycle has settled."""
        try:
            late = self.at(tuning, meter, value_only=True).largest
            adoptions = self.system.timeline.adoptions
            if adoptions.period is None:
                return late
            lead_in = len(adoptions.steps) + sum(filter(None, adoptions.waits)) + adoptions.period
            # A known signal may peak before the others have built up, so `late` can be too much.
            whole = lead_in + self.run_steps(tuning) if self._causes()[2] else 0
            for steps, floor in ((whole, 0), (lead_in, late)):
                if 0 < steps <= _MOST_STEPS_OF_A_RUN:
                    opening = replace(self, system=self.system.opening(steps))
                    if meter.affords(opening.work(tuning)):
                        return max(opening.at(tuning, meter, value_only=True).largest, floor)
        except DivergesError:
            return math.inf
        return late


class Appraisal:
    """An output's mean square is its variance, plus the square of what the other signals add."""

    def __init__(
        self,
        tuned: TunedSystem,
        weights: Floats,
        variances: Variances | None,
        pulses: Pulses | None,
        run: KnownResponse | None,
    ) -> None:
        self._tuned, self._weights = tuned, weights**2
        self._variances, self._pulses, self._run = variances, pulses, run
        system = tuned.system
        self._shape = len(system.timeline.steps), system.judged, len(weights)
        self._offsets = np.zeros(self._shape) + (pulses.sums if pulses else 0)
        self._offsets += run.sizes if run else 0
        squares = self._offsets**2 + sum(part.squares for part in (variances, pulses) if part)
        draws = squares.reshape(-1, system.timeline.phases, *self._shape[1:])
        self._squares = draws.mean(axis=0) * self._weights
        self.largest = math.sqrt(self._squares.max())
        if not math.isfinite(self.largest):
            raise DivergesError

    def smoothed(self, power: float) -> tuple[float, Tuning]:
        """The logarithm of that norm of all the figures, which tends to that of the largest."""
        shares = self._squares / self._squares.max()
        total = (shares ** (power / 2)).sum()
        slopes = shares ** (power / 2 - 1) * self._weights / (2 * total * self._squares.max())
        draws = self._shape[0] // len(slopes)
        by_squares = np.tile(slopes / draws, (draws, 1, 1))
        by_offsets = 2 * self._offsets * by_squares
        if self._variances:
            self._variances.differentiate(by_squares)
        if self._pulses:
            self._pulses.differentiate(by_offsets, by_squares)
        if self._run:
            self._run.differentiate(by_offsets)
        return math.log(self.largest) + math.log(total) / power, self._tuned.gradient()
