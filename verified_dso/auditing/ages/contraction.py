"""Rigorous bounds on how far errors grow and shrink over a finite run, for any start and liars.

A source's error obeys e⁺ = Fe + (errors in earlier blocks). Another node's error is a source's of
some earlier date, carried forward by A. Both are bounded by the norms of the actual powers of F and
A, so transients count. A long run is cut into cells of equal length, with one bound for each.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from flint import arb_mat

from verified_dso.auditing.ages.schedule import Schedule
from verified_dso.claims.setting import Setting
from verified_dso.designing.placement import Gain
from verified_dso.model.balls import Ball, largest, upper_end
from verified_dso.model.errors import LimitError
from verified_dso.model.matrices import Matrix, norm, submatrix, take_rows
from verified_dso.model.numbers import Rational, round_up
from verified_dso.model.powers import largest_power, power_norms, with_enough_bits

_STEP_BY_STEP = 128
_CELLS = 64

Series = list[Ball]
"""An upper bound for each cell."""


@dataclass(frozen=True)
class TransientBound:
    """Bounds on any regular node's error, as multiples of the largest error at the start."""

    peak: Rational
    final: Rational


def bound_transient(setting: Setting, schedule: Schedule, steps: int) -> TransientBound:
    if schedule.last_reboot(range(len(setting.scenario.nodes))):
        raise LimitError(
            "after a reboot the error is as large as the state, whatever it was before"
        )
    return _Bounder(setting, schedule, steps).transient_bound()


class _Bounder:
    def __init__(self, setting: Setting, schedule: Schedule, steps: int) -> None:
        self.setting, self.schedule, self.steps = setting, schedule, steps
        self.coordinates = setting.design.coordinates
        self.width = 1 if steps <= _STEP_BY_STEP else -(-steps // _CELLS)
        self.cells = range(steps // self.width + 1)
        self.blocks: list[Series] = []

    def transient_bound(self) -> TransientBound:
        coordinates, finals = self.coordinates, []
        for j in range(len(coordinates.spans)):
            error = self._error(j)
            # A message on its way couples its own, older, estimate of this block into later ones.
            is_coupled = self.setting.scenario.scheme.is_cascade and j + 1 < len(
                coordinates.substates
            )
            lag = self.setting.scenario.longest_delay * is_coupled
            starts = (max(cell * self.width - lag, 0) for cell in self.cells)
            self.blocks.append([error(c, self._oldest(j, k)) for c, k in enumerate(starts)])
            finals.append(error(self.cells[-1], self._oldest(j, self.steps)))
        weights = [
            [Ball(norm(submatrix(coordinates.T, [row], span))) for span in coordinates.spans]
            for row in range(coordinates.T.nrows())
        ]

        def in_plant(errors: Sequence[Ball]) -> Ball:
            return largest([_dot(row, errors) for row in weights])

        peak = largest([in_plant(errors) for errors in zip(*self.blocks, strict=True)])
        return TransientBound(_short(peak), _short(in_plant(finals)))

    def _oldest(self, j: int, k: int) -> int:
        """The cell of the oldest information at k. A node without any has its start, of date 0."""
        indexed = j < len(self.coordinates.substates)
        return max(self.schedule.oldest(j, k), 0) // self.width if indexed else 0

    def _error(self, j: int) -> Callable[[int, int], Ball]:
        """The bound on block j in a cell, given the cell of its oldest information."""
        coordinates = self.coordinates
        A, indexed = coordinates.A_block(j, j), j < len(coordinates.substates)
        # Liars can steer each entry to either end of its range, so the signs in A do not help.
        boxed = indexed and self.setting.scenario.faults > 0 and A.nrows() > 1
        if boxed:
            A = Matrix(A.nrows(), A.ncols(), [abs(entry) for entry in A.entries()])
        powers = self._powers(A)
        carry, feed = self._lags(powers, 0), self._lags(powers, 1)
        coupling = self._drive([coordinates.A_block(j, q) for q in range(j)])
        start = Ball(norm(take_rows(coordinates.T_inverse, coordinates.spans[j])))
        sources = self._sources(j) if indexed else []

        def error(cell: int, oldest: int) -> Ball:
            dates = range(oldest, cell + 1)
            carried = [carry[cell - date] * sources[date] for date in dates if sources]
            own = powers[cell] * start if oldest == 0 else Ball(0)
            held = own + self.width * sum(carried, Ball(0)) if boxed else largest([own, *carried])
            return held + self._fed(feed, coupling, dates)

        return error

    def _sources(self, j: int) -> Series:
        design, coordinates = self.setting.design, self.coordinates
        found: list[Series] = []
        done: list[tuple[Gain, Matrix]] = []
        for node in coordinates.substates[j].sources:
            gain, blocks = design.gains[node], []
            if node in design.views:
                tracked = design.views[node].rows * coordinates.T_inverse
            else:
                tracked = take_rows(coordinates.T_inverse, coordinates.spans[j])
                blocks = [
                    coordinates.A_block(j, q) - gain.L * coordinates.C_block(node, q)
                    for q in range(j)
                ]
            if (gain, tracked) not in done:
                done.append((gain, tracked))
                powers, start = self._powers(gain.F, gain.settles_in), Ball(norm(tracked))
                feed, drive = self._lags(powers, 1), self._drive(blocks)
                found.append(
                    [powers[c] * start + self._fed(feed, drive, range(c + 1)) for c in self.cells]
                )
        return [largest(errors) for errors in zip(*found, strict=True)]

    def _drive(self, row: Sequence[Matrix]) -> Series:
        """What the errors in the earlier blocks add in one step. Empty if nothing."""
        weights = [Ball(norm(block)) for block in row]
        if all(weight == 0 for weight in weights):
            return []
        return [_dot(weights, errors) for errors in zip(*self.blocks, strict=True)]

    def _fed(self, feed: Series, drive: Series, cells: range) -> Ball:
        """What is left, in the last of these cells, of all that was added during them."""
        terms = (feed[cells[-1] - cell] * drive[cell] for cell in cells if drive)
        return self.width * sum(terms, Ball(0))

    def _lags(self, powers: Series, less: int) -> Series:
        """For steps k ≥ t that are so many cells apart, a bound on ‖M^(k - t - less)‖."""
        width, lags = self.width, []
        for apart in self.cells:
            least, most = (apart - 1) * width + 1 - less, (apart + 1) * width - 1 - less
            lags.append(largest(powers[max(least, 0) // width : most // width + 1]))
        return lags

    def _powers(self, M: Matrix, zero_from: int | None = None) -> Series:
        """For each cell, a bound on ‖M^m‖ for every m in it."""

        def attempt() -> Series | None:
            base = arb_mat(M)
            within = largest_power(base, self.width)
            strides = power_norms(base**self.width, len(self.cells))
            if within is None or strides is None:
                return None
            settled = len(strides) if zero_from is None else -(-zero_from // self.width)
            return [within * size * int(cell < settled) for cell, size in enumerate(strides)]

        return with_enough_bits(M.nrows(), _CELLS, attempt)


def _dot(left: Sequence[Ball], right: Sequence[Ball]) -> Ball:
    return sum((a * b for a, b in zip(left, right, strict=True)), Ball(0))


def _short(bound: Ball) -> Rational:
    """Rounded up. What is far below any tolerance needs no more digits."""
    return round_up(upper_end(largest([bound, Ball(10) ** -300 * int(bound != 0)])), 4)
