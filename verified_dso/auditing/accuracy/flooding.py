"""A Kalman filter at each node, on every measurement that could have reached it over the links.

No observer has a smaller RMS error. It is estimated in floats, for the white signals alone.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from verified_dso.designing.kalman import white_sizes
from verified_dso.designing.tuning.timeline import timeline_of
from verified_dso.model.floats import Floats, as_floats, scaled_float, within_floats
from verified_dso.model.numbers import Rational, to_float
from verified_dso.model.scenario import Scenario, measuring_nodes
from verified_dso.model.work import FOR_AN_EXTRA, Meter, float_product, in_arrays

_DRAWN_STEPS = 200, 4000
_MOST_DOUBLINGS = 60

Counts = NDArray[np.int64]
"""By holder and sensor: the number of steps whose measurements it knows."""
Known = tuple[int, ...]
"""The same for one holder. A sensor that it hears no more of has -1."""


@dataclass(frozen=True)
class _Riccati:
    """The map P ↦ Q + A P (I + G P)⁻¹ Aᵀ. Two of them in a row are one again."""

    A: Floats
    G: Floats
    Q: Floats

    def of(self, P: Floats) -> Floats:
        return self.Q + self.A @ np.linalg.solve(np.eye(len(P)) + P @ self.G, P) @ self.A.T

    def then(self, other: "_Riccati") -> "_Riccati":
        carried = np.linalg.solve(np.eye(len(self.A)) + self.Q @ other.G, self.A)
        return _Riccati(other.A @ carried, self.G + self.A.T @ other.G @ carried, other.of(self.Q))

    def fixed_point(self) -> Floats:
        """Infinite where the sensors miss a mode that is not stable."""
        doubled = self
        for _ in range(_MOST_DOUBLINGS):
            size = np.abs(doubled.A).max()
            if size < 1e-12:
                return doubled.Q
            if not size < 1e100:
                break
            doubled = doubled.then(doubled)
        return np.full_like(self.Q, math.inf)


class Flooding:
    """A message holds what its sender knew as the step began, as ours do."""

    def __init__(self, scenario: Scenario) -> None:
        self._meter = Meter("following a flooded filter", 2 * FOR_AN_EXTRA)
        self._sensors, n = measuring_nodes(scenario), scenario.n
        self._a_step = 30 + 8 * float_product(n, n, n)
        draws = FOR_AN_EXTRA / (4 * len(scenario.nodes) * self._a_step)
        self._scenario = replace(scenario, control=None)
        self._timeline = timeline_of(
            self._scenario, self._sensors, int(np.clip(draws, *_DRAWN_STEPS))
        )
        self._disturbance, self._noises = white_sizes(scenario)
        self._unit = max(chain(self._disturbance, *self._noises.values()))
        self._maps: dict[tuple[bool, ...], _Riccati] = {}
        self._covariances: dict[tuple[int, Known], Floats] = {}

    @cached_property
    def _first(self) -> int:
        """The first step that counts. A cycle's is late enough for news to have spread."""
        timeline = self._timeline
        wait = max(filter(None, timeline.adoptions.waits), default=0)
        period = timeline.adoptions.period
        return timeline.first + (period * (wait // period + 1) if period else 0)

    @cached_property
    def _counts(self) -> list[Counts]:
        """What is known as each step from `_first` on begins, and after the last."""
        scenario, holders = self._scenario, self._timeline.adoptions.holders
        columns = np.arange(len(self._sensors))
        counts, found = np.zeros((len(holders), len(columns)), dtype=np.int64), []
        for k in range(self._first + len(self._timeline.steps)):
            step = self._timeline.at(k)
            self._meter.spend(5 + in_arrays(counts.size) + len(columns) + 3 * len(step.taken))
            found += [counts] * (k >= self._first)
            told, counts = counts, counts[[*range(len(scenario.nodes)), *holders.under_way]]
            for node, taken in step.taken.items():
                counts[node] = np.maximum(counts[node], told[taken, columns])
            alive = np.array([scenario.is_alive(k, it) for it in self._sensors], dtype=bool)
            counts[self._sensors, columns] += alive
        return [*found, counts]

    def rms(self, nodes: Sequence[int], outputs: Floats) -> float:
        """The largest over those nodes, the outputs and the steps."""
        timeline, counts = self._timeline, self._counts
        is_heard = counts[-1] > counts[0] if timeline.repeats else np.ones_like(counts[0], bool)
        squares = []
        with within_floats():
            for k, known in enumerate(counts[1:], self._first + 1):
                rows = np.where(is_heard, known, -1)[list(nodes)].tolist()
                covariances = np.array([self._covariance(k, tuple(row)) for row in rows])
                self._meter.spend(3 * len(rows) + in_arrays(2 * covariances.size))
                squares.append(((outputs @ covariances) * outputs).sum(axis=-1))
            draws = np.reshape(squares, (-1, timeline.phases, len(nodes), len(outputs)))
            largest = draws.mean(axis=0).max()
        if timeline.repeats and not np.isfinite(largest):
            return math.inf
        return scaled_float(float(np.sqrt(np.abs(largest))), self._unit)

    def _covariance(self, k: int, known: Known) -> Floats:
        """Of the error at step k. Nodes and steps share all but the end of their history."""
        missing = []
        while (k, known) not in self._covariances and k > 0:
            self._meter.spend(self._a_step + len(known))
            missing.append((k, known))
            k, known = k - 1, tuple(min(count, k - 1) for count in known)
        if (k, known) not in self._covariances:
            self._covariances[k, known] = self._start(known)
        P = self._covariances[k, known]
        for k, known in reversed(missing):
            if np.isfinite(P).all():
                P = self._map(k - 1, [count == k for count in known]).of(P)
            self._covariances[k, known] = P
        return P

    def _start(self, known: Known) -> Floats:
        if not self._timeline.repeats:
            return np.zeros((self._scenario.n,) * 2)
        period = math.lcm(*map(len, self._scenario.measures.values()))
        self._meter.spend(3 * (period + _MOST_DOUBLINGS) * self._a_step)
        maps = (self._map(k, [count >= 0 for count in known]) for k in range(period))
        try:
            return reduce(_Riccati.then, maps).fixed_point()
        except np.linalg.LinAlgError:
            return np.full((self._scenario.n,) * 2, math.inf)

    def _map(self, k: int, is_known: Sequence[bool]) -> _Riccati:
        pairs = zip(self._sensors, is_known, strict=True)
        used = tuple(known and self._scenario.measures_at(k, node) for node, known in pairs)
        if used not in self._maps:
            A, Q, whitened = self._plant
            self._meter.spend(len(used) * float_product(len(A), 1, len(A)) * 5)
            seen = (C.T @ C for C, is_used in zip(whitened, used, strict=True) if is_used)
            self._maps[used] = _Riccati(A, sum(seen, np.zeros_like(A)), Q)
        return self._maps[used]

    @cached_property
    def _plant(self) -> tuple[Floats, Floats, list[Floats]]:
        """A, the disturbance's covariance, and each C over its noise."""

        def scaled(sizes: list[Rational]) -> Floats:
            return np.array([to_float(size / self._unit) for size in sizes])

        A, sensors = as_floats(self._scenario.A), self._scenario.sensors
        if not np.isfinite(A).all():
            raise OverflowError
        noises = self._noises.items()
        whitened = [as_floats(sensors[node]) / scaled(sizes)[:, None] for node, sizes in noises]
        return A, np.diag(scaled(self._disturbance) ** 2), whitened

    def message_size(self) -> int:
        """The most numbers in a message that holds only what is news to its receiver.

        Those are the measurements, and one date for each sensor.
        """
        return max(self._news(), default=0)

    def _news(self) -> Iterator[int]:
        scenario, counts = self._scenario, self._counts
        outputs = np.array([scenario.sensors[node].nrows() for node in self._sensors])
        for k, told in enumerate(counts[:-1], self._first):
            for node, taken in self._timeline.at(k).taken.items():
                self._meter.spend(10 * len(set(taken)))
                for holder in set(taken) - {node}:
                    steps = np.maximum(told[holder] - told[node], 0)
                    yield int(self._measured(told[holder], steps) @ outputs + np.sum(steps > 0))

    def _measured(self, ends: Counts, steps: Counts) -> Counts:
        """At how many of those last steps each sensor measured."""
        found = steps.copy()
        for column, sensor in enumerate(self._sensors):
            if sensor in self._scenario.measures:
                span = range(ends[column] - steps[column], ends[column])
                found[column] = sum(self._scenario.measures_at(k, sensor) for k in span)
        return found
