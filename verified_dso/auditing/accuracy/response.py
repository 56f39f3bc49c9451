"""The largest error that signals can cause on a known schedule, enclosed.

Each error is a sum of past signal values times coefficients. Known signals give one trajectory.
The others are followed as one pulse for each step and cause: bounded ones add up the sizes of
their coefficients, and white ones the squares. At each step and output the figure is

    √((|known| + bounded)² + variance).

All this runs in doubles. Rounding, and the pulses that are dropped once they have faded, count as
further disturbances, whose effect `Dynamics.weights` bounds.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from verified_dso.auditing.accuracy.dynamics import Dynamics
from verified_dso.model.error_system import Kind
from verified_dso.model.errors import LimitError
from verified_dso.model.float_balls import MARGIN, TINY
from verified_dso.model.floats import Floats
from verified_dso.model.work import Meter, Work, in_arrays

_A_STEP: Work = 150
_MOST_HELD = 30_000_000
_STEPS_AFTER_A_MISS = 1500


@dataclass(frozen=True)
class Effort:
    tolerance: float
    """The bounds come about this close, relative to their size, unless the work runs out."""
    work: Work
    digits: int
    is_decided: bool = False
    """The verdict is known without this figure, so slow signals are soon given up."""


@dataclass(frozen=True)
class Highest:
    k: int
    node: int
    output: int
    shares: Floats
    """By cause: its part of the error there, or of the mean square."""
    sign: int = 1
    """That of the known part."""


class _Pulses:
    """The response to each live pulse of some causes, by step and cause."""

    def __init__(self, dynamics: Dynamics, columns: list[int]) -> None:
        self._dynamics, self._columns = dynamics, columns
        self.x: Floats = np.zeros((0, len(columns), dynamics.size))
        self._rooms: dict[object, Floats] = {}
        self.k = self.first = 0
        """The time, and the step of the oldest live pulse."""

    def advance(self) -> None:
        dynamics, live, size = self._dynamics, len(self.x), self._dynamics.size
        # After one period of the repeating part, a pulse only does what an earlier one did.
        count = live + (self.k < len(dynamics.adoptions.steps))
        entries = count * len(self._columns) * size
        new = self.room(self.k % 2, entries).reshape(count, len(self._columns), size)
        if live:
            dynamics.advance(self.k, self.x.reshape(-1, size), new[:live].reshape(-1, size))
        if count > live:
            new[live] = dynamics.inputs(self.k)[self._columns]
        self.x, self.k = new, self.k + 1

    def outputs(self) -> Floats:
        """By step, cause, node and output. They last until the room for scratch is used again."""
        vectors = self.x.reshape(-1, self._dynamics.size)
        room = self.room("scratch", math.ceil(len(vectors) * self._dynamics.cost))
        shown = self._dynamics.outputs(vectors, room)
        return shown.reshape(*self.x.shape[:2], *shown.shape[1:])

    def room(self, purpose: object, entries: int) -> Floats:
        """Fresh memory at every step would cost more than the arithmetic."""
        if len(self._rooms.get(purpose, ())) <= entries:
            self._rooms[purpose] = np.empty(entries + entries // 4 + 1)
        return self._rooms[purpose][:entries]

    def drop(self, count: int) -> None:
        self.x, self.first = self.x[count:], self.first + count


@dataclass
class _Totals:
    """Sums over all pulses so far. Each repeating pulse stands for one in every later period."""

    by_phase: dict[int, Floats] = field(default_factory=dict)

    def add(self, phase: int, once: Floats, repeating: Floats | None) -> Floats:
        if repeating is not None:
            self.by_phase[phase] = self.by_phase.get(phase, 0) + repeating
        return once + self.by_phase[phase] if phase in self.by_phase else once


class _PulseSum:
    """Adds up the coefficients: their sizes for bounded causes, and for white ones the squares."""

    def __init__(self, dynamics: Dynamics, kind: Kind) -> None:
        self._dynamics, self.columns = dynamics, dynamics.model.columns(kind)
        self.pulses, self._is_squared = _Pulses(dynamics, self.columns), kind == "white"
        self._raised = np.square if self._is_squared else np.abs
        self._errors, self._all_sizes, self._all_dropped = _Totals(), _Totals(), _Totals()
        self._sizes, self._dropped = np.zeros((2, dynamics.weights.shape[1]))
        self._once = self._phase = 0
        self.drops: list[int] = []
        self.cut_short = False

    def _root(self, sums: Floats) -> Floats:
        return np.sqrt(sums) if self._is_squared else sums

    def _size_of(self, which: slice) -> Floats:
        x = self.pulses.x[which]
        raised = self._raised(x, self.pulses.room("scratch", x.size).reshape(x.shape))
        return self._dynamics.largest(raised.sum(axis=(0, 1)))

    def advance(self) -> Floats:
        """The sums at the next step, by cause, node and output."""
        pulses, adoptions = self.pulses, self._dynamics.adoptions
        pulses.advance()
        self._phase = phase = pulses.k % (adoptions.period or 1)
        self._once = once = max(adoptions.repeat_from - pulses.first, 0)
        repeats, shown = once < len(pulses.x), pulses.outputs()
        self._raised(shown, out=shown)
        parts = shown[:once].sum(axis=0), shown[once:].sum(axis=0) if repeats else None
        later = self._size_of(slice(once, None)) if repeats else None
        size = self._all_sizes.add(phase, self._size_of(slice(once)), later)
        self._sizes = np.maximum(self._sizes, size)
        return self._errors.add(phase, *parts)

    def drop(self, best: Floats, tolerance: float, most_live: int) -> None:
        """The oldest pulses go once they have faded, or when no more can be afforded."""
        weights, dropped, live = self._dynamics.weights, self._all_dropped, len(self.pulses.x)
        allowed = best * (math.sqrt(tolerance / 2) if self._is_squared else tolerance / 2)
        count, now = 0, np.zeros(weights.shape[1])
        while count < live:
            size = self._size_of(slice(count, count + 1))
            # Half of the allowance at a time, so that some is always left for later pulses.
            faded = (weights @ self._root(size) <= allowed / 2).all()
            if not faded and live - count <= most_live:
                break
            total = np.maximum(self._dropped, dropped.add(self._phase, now + size, None))
            faded = faded and (weights @ self._root(total) <= allowed).all()
            if not faded and live - count <= most_live:
                break
            self.cut_short |= not faded
            self._dropped = total
            if count < self._once:
                now += size
            else:
                dropped.add(self._phase, now, size)
            count += 1
        self.pulses.drop(count)
        self.drops.append(count)

    def rounding(self) -> Floats:
        return self._dynamics.rounding(MARGIN * self._root(self._sizes) + TINY)

    def faded(self) -> Floats:
        """By output, what the dropped pulses could have added."""
        return MARGIN * (self._dynamics.weights @ self._root(self._dropped))


class _Trajectory:
    """The response to each known cause."""

    def __init__(self, dynamics: Dynamics) -> None:
        model = dynamics.model
        self._dynamics, self.columns = dynamics, model.columns("known")
        lengths = (len(model.causes[column].values) or 1 for column in self.columns)
        self.period = math.lcm(dynamics.adoptions.period or 1, *lengths)
        self._x, self._k = dynamics.plant_start()[self.columns], 0
        self._sizes = self._size_of(self._x)
        self._pushes = np.zeros_like(self._sizes)
        self._marked: Floats | None = None

    def _size_of(self, vectors: Floats) -> Floats:
        return self._dynamics.largest(np.abs(vectors).sum(axis=0))

    def advance(self) -> Floats:
        dynamics, k, new = self._dynamics, self._k, np.empty_like(self._x)
        dynamics.advance(k, self._x, new)
        inputs = dynamics.inputs(k)[self.columns]
        if k < len(dynamics.adoptions.steps):
            self._pushes = np.maximum(self._pushes, self._size_of(inputs))
        self._x, self._k = new + dynamics.model.known_at(k)[:, None] * inputs, k + 1
        self._sizes = np.maximum(self._sizes, self._size_of(self._x))
        return dynamics.outputs(self._x)

    def drift(self) -> Floats | None:
        """Called once a period: how far any later output can be from its value in the last one.

        That period, repeated for ever, obeys the recursion but for one jump back at each end.
        """
        before, self._marked = self._marked, self._x
        if before is None:
            return None
        return MARGIN * (self._dynamics.weights @ self._size_of(self._x - before))

    def anything(self) -> Floats:
        """A bound on all later outputs, from norms alone."""
        return MARGIN * (self._dynamics.weights @ (self._size_of(self._x) + 2 * self._pushes))

    def rounding(self) -> Floats:
        return self._dynamics.rounding(MARGIN * (self._sizes + 2 * self._pushes) + TINY)


class Response:
    """`lower` and `upper` are by node and output. `limits` say which outputs matter how much."""

    def __init__(
        self, dynamics: Dynamics, effort: Effort, nodes: Sequence[int], limits: Floats | None = None
    ) -> None:
        adoptions, rows = dynamics.adoptions, len(dynamics.weights)
        self._dynamics, self._tolerance = dynamics, effort.tolerance
        self._is_decided = effort.is_decided
        self._meter = Meter("following the signals", effort.work)
        self._bounded, self._white = _PulseSum(dynamics, "bounded"), _PulseSum(dynamics, "white")
        self._sums = [each for each in (self._bounded, self._white) if each.columns]
        self._known = _Trajectory(dynamics)
        self._pulse_size = max(sum(len(each.columns) for each in self._sums), 1) * dynamics.cost
        a_step = (effort.work / max(len(adoptions.steps), 1) - _A_STEP) / in_arrays(1)
        self._most_live = int(min(a_step, _MOST_HELD) // self._pulse_size)
        if self._most_live < 1 or (adoptions.period or 0) * self._pulse_size > _MOST_HELD:
            raise LimitError("the schedule is too long, for so many nodes and states, to follow")
        self._watched = np.isin(np.arange(adoptions.nodes), nodes)[:, None]
        self._limits, self._highest = limits, np.zeros((adoptions.nodes, rows))
        self._scales = np.ones(rows)
        if limits is not None and 0 < limits.min() <= limits.max() < math.inf:
            self._scales = limits / limits.max()
        self._best = 0.0
        """The figure at `peak`, over its output's scale."""
        self.peak = Highest(0, 0, 0, np.zeros(len(dynamics.model.causes)))
        self.cut_short = False
        self._enclose(self._follow())

    def _follow(self) -> Floats | float:
        """Gives what the known part can still add after the last step that was followed."""
        adoptions, known, k = self._dynamics.adoptions, self._known, 0
        while k < len(adoptions.steps) or (adoptions.period and self._live):
            k += 1
            self._step(k)
        if not adoptions.period or not known.columns:
            return 0
        # The sums now repeat, and the trajectory tends to a cycle of its own.
        while (drift := known.drift()) is None or not self._is_slight(drift):
            for _ in range(known.period):
                if self._is_spent(k):
                    self.cut_short = True
                    return known.anything() if drift is None else drift
                k += 1
                self._step(k)
        return drift

    def _is_slight(self, drift: Floats) -> bool:
        floor = self._known.rounding()
        return not (drift > self._reached() * self._tolerance / 4 + floor).any()

    @property
    def _live(self) -> int:
        return sum(len(each.pulses.x) for each in self._sums)

    def _reached(self) -> Floats:
        """By output, the size that the tolerance is relative to."""
        found: Floats = np.minimum(self._best * self._scales, self._highest.max())
        return found

    def _is_spent(self, k: int) -> bool:
        late, limits = k - len(self._dynamics.adoptions.steps), self._limits
        if late > _STEPS_AFTER_A_MISS and not self._is_decided and limits is not None:
            self._is_decided = bool((self._highest > 2 * limits).any())
        if late > _STEPS_AFTER_A_MISS and self._is_decided:
            return True
        return late >= 0 and not self._meter.left

    def _step(self, k: int) -> None:
        bounded, white, known = (
            each.advance() if each.columns else None
            for each in (self._bounded, self._white, self._known)
        )
        signed = 0 if known is None else known.sum(axis=0)
        sure = np.abs(signed) + (0 if bounded is None else bounded.sum(axis=0))
        figures = sure if white is None else np.hypot(sure, np.sqrt(white.sum(axis=0)))
        figures = np.where(self._watched, figures, 0)
        self._highest = np.maximum(self._highest, figures)
        scaled = figures / self._scales
        node, output = divmod(int(scaled.argmax()), scaled.shape[1])
        # An early peak that is nearly as high makes a shorter run to replay.
        if scaled[node, output] > self._best * (1 + self._tolerance / 4):
            self._best = float(scaled[node, output])
            parts = [None if it is None else it[:, node, output] for it in (bounded, white, known)]
            self.peak = Highest(k, node, output, *self._shares(figures[node, output], *parts))
        work = _A_STEP * (len(self._sums) + bool(self._known.columns) / 2)
        for each in self._sums:
            work += in_arrays(len(each.pulses.x) * len(each.columns) * self._dynamics.cost)
        self._meter.record(work)
        most_live, reached = 0 if self._is_spent(k) else self._most_live, self._reached()
        for each in self._sums:
            each.drop(reached, self._tolerance, most_live)

    def _shares(
        self, figure: float, bounded: Floats | None, white: Floats | None, known: Floats | None
    ) -> tuple[Floats, int]:
        shares = np.zeros(len(self.peak.shares))
        sign = -1 if known is not None and known.sum() < 0 else 1
        if bounded is not None:
            shares[self._bounded.columns] = bounded / figure
        if known is not None:
            shares[self._known.columns] = sign * known / figure
        shares *= shares.sum()
        if white is not None:
            shares[self._white.columns] = white / figure / figure
        return shares, sign

    def _enclose(self, drift: Floats | float) -> None:
        sure = sum(it.rounding() for it in (self._bounded, self._known) if it.columns)
        random = self._white.rounding() if self._white.columns else 0
        if not np.isfinite(self._highest + sure + random).all():
            raise LimitError("the errors pass the range of doubles")
        self.cut_short |= any(each.cut_short for each in self._sums)
        reached = np.minimum(self._highest, self._best * self._scales) / MARGIN
        self.lower: Floats = np.maximum((reached - np.hypot(sure, random)) / MARGIN, 0)
        """The one that is largest against its limit is reached at `peak`."""
        followed = self._highest * MARGIN + np.hypot(sure + self._bounded.faded() + drift, random)
        self.upper: Floats = MARGIN * np.hypot(followed, self._white.faded())

    def signs(self) -> Floats:
        """By step and bounded cause: the way to push, so that the error at `peak` is reached."""
        signs = np.ones((self.peak.k, len(self._bounded.columns)))
        for step, coefficients in self._coefficients():
            signs[step] = np.where(coefficients * self.peak.sign < 0, -1, 1)
        return signs

    def _coefficients(self) -> Iterator[tuple[int, Floats]]:
        peak, adoptions = self.peak, self._dynamics.adoptions
        pulses = _Pulses(self._dynamics, self._bounded.columns)
        for dropped in self._bounded.drops[: peak.k]:
            pulses.advance()
            shift = peak.k - pulses.k
            if shift == 0 or (adoptions.period and shift % adoptions.period == 0):
                at_peak = pulses.outputs()[:, :, peak.node, peak.output]
                for step, coefficients in enumerate(at_peak, pulses.first):
                    if shift == 0 or step >= adoptions.repeat_from:
                        yield step + shift, coefficients
            pulses.drop(dropped)
