"""The largest error that signals can cause on a known schedule, enclosed.

Each error is a sum of past signal values times coefficients. The worst error adds up the
coefficients' sizes, and the variance their squares. They are followed in doubles, one pulse for
each step and cause. Rounding, and the pulses that are dropped once they have faded, count as
further disturbances, whose effect `Scaled.weights` bounds.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from verified_dso.auditing.accuracy.adoptions import Adoptions
from verified_dso.auditing.accuracy.scaling import MARGIN, TINY, Scaled
from verified_dso.model.errors import LimitError
from verified_dso.model.floats import Floats

_STEP_OVERHEAD = 15_000
_MOST_HELD = 30_000_000


class _Pulses:
    """The response to each live pulse: x by (step, cause, holder, entry), y without the holder."""

    def __init__(self, scaled: Scaled, adoptions: Adoptions) -> None:
        self._scaled, self._adoptions = scaled, adoptions
        n, causes = scaled.into_x.values.shape
        self.x: Floats = np.zeros((0, causes, adoptions.nodes + len(adoptions.under_way), n))
        self.y: Floats = np.zeros((0, causes, n))
        self._rooms: dict[object, Floats] = {}
        self.k = self.first = 0
        """The time, and the step of the oldest live pulse."""
        model = scaled.model
        self._sources = [
            (source.node, slice(span.start, span.stop))
            for span, source in zip(model.spans, model.sources, strict=False)
        ]

    def advance(self) -> None:
        scaled, adoptions, x, live = self._scaled, self._adoptions, self.x, len(self.x)
        # After one period of the repeating part, a pulse only does what an earlier one did.
        count = live + (self.k < len(adoptions.steps))
        new_x = self.room(self.k % 2, (count, *x.shape[1:]))
        new_y = np.empty((count, *self.y.shape[1:]))
        new_x[live:], new_y[live:] = scaled.into_x.values.T[:, None], scaled.into_y.values.T
        carried = (
            x[:, :, [*range(adoptions.nodes), *adoptions.under_way]] if adoptions.under_way else x
        )
        n = x.shape[-1]
        np.matmul(carried.reshape(-1, n), scaled.A.values.T, out=new_x[:live].reshape(-1, n))
        if step := adoptions.at(self.k):
            nodes = list(step)
            holders = np.array([(*step[node], node) for node in nodes])[:, scaled.block_of]
            adopted = _times(scaled.diagonal, x[:, :, holders, np.arange(n)])
            new_x[:live, :, nodes] = adopted + _times(scaled.coupling, x[:, :, nodes])
        new_y[:live] = _times(scaled.F.values, self.y)
        for node, span in self._sources[1:]:
            new_y[:live, :, span] += _times(scaled.G.values[span], x[:, :, node])
        at_sources = _times(scaled.S.values, new_y)
        for node, span in self._sources:
            new_x[:, :, node, span] = at_sources[:, :, span]
        self.x, self.y, self.k = new_x, new_y, self.k + 1

    def outputs(self) -> Floats:
        """They last until the room for scratch is used again."""
        M, x = self._scaled.outputs.values, self.x[:, :, : self._adoptions.nodes]
        return _times(M, x, self.room("scratch", (*x.shape[:-1], len(M))))

    def room(self, purpose: object, shape: tuple[int, ...]) -> Floats:
        """Fresh memory at every step would cost more than the arithmetic."""
        if len(self._rooms.get(purpose, ())) <= (size := math.prod(shape)):
            self._rooms[purpose] = np.empty(size + size // 4 + 1)
        return self._rooms[purpose][:size].reshape(shape)

    def drop(self, count: int) -> None:
        self.x, self.y, self.first = self.x[count:], self.y[count:], self.first + count


def _times(M: Floats, vectors: Floats, room: Floats | None = None) -> Floats:
    out = None if room is None else room.reshape(-1, M.shape[0])
    product = np.matmul(vectors.reshape(-1, M.shape[1]), M.T, out=out)
    return product.reshape(*vectors.shape[:-1], M.shape[0])


@dataclass
class _Totals:
    """Sums over all pulses so far. Each repeating pulse stands for one in every later period."""

    by_phase: dict[int, Floats] = field(default_factory=dict)

    def add(self, phase: int, once: Floats, repeating: Floats | None) -> Floats:
        if repeating is not None:
            self.by_phase[phase] = self.by_phase.get(phase, 0) + repeating
        return once + self.by_phase[phase] if phase in self.by_phase else once


@dataclass(frozen=True)
class Effort:
    tolerance: float
    """The bounds come about this close, relative to their size, unless the work runs out."""
    work: int
    """In numbers followed for one step."""
    digits: int


@dataclass(frozen=True)
class Highest:
    k: int
    node: int
    output: int
    shares: Floats
    """By cause: its part of the error there, or of the variance."""


class Response:
    """`power` is 1 for the worst error and 2 for the RMS. Sizes are in the model's `unit`."""

    def __init__(self, scaled: Scaled, adoptions: Adoptions, power: int, effort: Effort) -> None:
        self._scaled, self._adoptions, self._power = scaled, adoptions, power
        self._raised = np.abs if power == 1 else np.square
        self._tolerance, self._work = effort.tolerance, effort.work
        (n, causes), outputs = scaled.into_x.values.shape, scaled.outputs.values.shape[0]
        self._pulse_size = causes * (adoptions.nodes + len(adoptions.under_way)) * max(n, outputs)
        a_step = effort.work // max(len(adoptions.steps), 1) - _STEP_OVERHEAD
        self._most_live = min(a_step, _MOST_HELD) // self._pulse_size
        if self._most_live < 1 or (adoptions.period or 0) * self._pulse_size > _MOST_HELD:
            raise LimitError("the schedule is too long, for so many nodes and states, to follow")
        self._highest, self._best = np.zeros((adoptions.nodes, outputs)), 0.0
        self._sizes, self._dropped = np.zeros(2 * n), np.zeros(2 * n)
        self._drops: list[int] = []
        self.peak = Highest(0, 0, 0, np.zeros(causes))
        self.cut_short = False
        self._follow()
        self.spent = effort.work - self._work
        rounding = scaled.rounding(MARGIN * self._root(self._sizes) + TINY)
        if not np.isfinite([rounding, *self._highest.flat]).all():
            raise LimitError("the errors pass the range of doubles")
        faded = float(scaled.weights @ self._root(self._dropped))
        reached = self._root(np.minimum(self._highest, self._best)) / MARGIN - rounding
        self.lower: Floats = np.maximum(reached / MARGIN, 0)
        """By node and output. The largest is reached at `peak`."""
        followed = self._root(self._highest) * MARGIN + rounding
        self.upper: Floats = MARGIN * self._root(followed**power + (MARGIN * faded) ** power)

    def _root(self, sums: Floats) -> Floats:
        return sums if self._power == 1 else np.sqrt(sums)

    def _size_of(self, pulses: _Pulses, which: slice) -> Floats:
        """Of some pulses together: each entry of x at its worst holder, then each of y."""
        x, y = pulses.x[which], pulses.y[which]
        in_x = self._raised(x, pulses.room("scratch", x.shape)).sum(axis=(0, 1)).max(axis=0)
        return np.concatenate([in_x, self._raised(y).sum(axis=(0, 1))])

    def _follow(self) -> None:
        adoptions, pulses = self._adoptions, _Pulses(self._scaled, self._adoptions)
        errors, sizes, dropped = _Totals(), _Totals(), _Totals()
        while pulses.k < len(adoptions.steps) or (adoptions.period and len(pulses.x)):
            pulses.advance()
            x, phase = pulses.x, pulses.k % (adoptions.period or 1)
            self._work -= _STEP_OVERHEAD + len(x) * self._pulse_size
            once = max(adoptions.repeat_from - pulses.first, 0)
            repeats, shown = once < len(x), pulses.outputs()
            self._raised(shown, out=shown)
            parts = shown[:once].sum(axis=0), shown[once:].sum(axis=0) if repeats else None
            self._record(pulses.k, errors.add(phase, *parts))
            later = self._size_of(pulses, slice(once, None)) if repeats else None
            size = sizes.add(phase, self._size_of(pulses, slice(once)), later)
            self._sizes = np.maximum(self._sizes, size)
            self._drops.append(self._drop(pulses, once, phase, dropped))

    def _record(self, k: int, by_cause: Floats) -> None:
        totals = by_cause.sum(axis=0)
        self._highest = np.maximum(self._highest, totals)
        node, output = map(int, np.unravel_index(totals.argmax(), totals.shape))
        # An early peak that is nearly as high makes a shorter run to replay.
        if totals[node, output] > self._best * (1 + self._tolerance / 4):
            self._best = float(totals[node, output])
            self.peak = Highest(k, node, output, by_cause[:, node, output] / self._best)

    def _drop(self, pulses: _Pulses, once: int, phase: int, dropped: _Totals) -> int:
        """The oldest pulses go once they have faded, or when no more can be afforded."""
        weights = self._scaled.weights
        allowed = (self._best * self._tolerance / 2) ** (1 / self._power)
        is_spent = self._work < 0 and pulses.k >= len(self._adoptions.steps)
        forced = len(pulses.x) - (0 if is_spent else self._most_live)
        count, now = 0, np.zeros(len(weights))
        while count < len(pulses.x):
            size = self._size_of(pulses, slice(count, count + 1))
            total = dropped.add(phase, now + size, None)
            # Half of the allowance at a time, so that some is always left for later pulses.
            faded = weights @ self._root(np.maximum(self._dropped, total)) <= allowed
            faded = faded and weights @ self._root(size) <= allowed / 2
            if not faded and count >= forced:
                break
            self.cut_short |= not faded
            self._dropped = np.maximum(self._dropped, total)
            if count < once:
                now += size
            else:
                dropped.add(phase, now, size)
            count += 1
        pulses.drop(count)
        return count

    def signs(self) -> Floats:
        """By step and cause: the way to push, so that the error at `peak` is the lower bound."""
        signs = np.ones((self.peak.k, len(self.peak.shares)))
        for step, coefficients in self._coefficients():
            signs[step] = np.where(coefficients < 0, -1, 1)
        return signs

    def _coefficients(self) -> Iterator[tuple[int, Floats]]:
        peak, adoptions = self.peak, self._adoptions
        pulses = _Pulses(self._scaled, adoptions)
        for dropped in self._drops[: peak.k]:
            pulses.advance()
            shift = peak.k - pulses.k
            if shift == 0 or (adoptions.period and shift % adoptions.period == 0):
                at_peak = pulses.outputs()[:, :, peak.node, peak.output]
                for step, coefficients in enumerate(at_peak, pulses.first):
                    if shift == 0 or step >= adoptions.repeat_from:
                        yield step + shift, coefficients
            pulses.drop(dropped)
