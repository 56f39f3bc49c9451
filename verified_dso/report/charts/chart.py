"""A chart, laid out once as ticks, lanes and strokes. A page or an image file only draws those.

A value is an age or the logarithm of an error. What no axis can hold gets a lane of its own: -inf
(an exact zero) below the axis, and +inf (ω, or a float that is not finite) above it.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count

from verified_dso.report.charts.inks import Ink

Point = tuple[int, float]
"""A step and a value."""

Spot = tuple[float, float]
"""Across and up, each from 0 to 1 within the frame."""

STEPS = "step k"

_MOST_CATEGORIES_NAMED = 13
_LONGEST_UPRIGHT_TICK = 2
_PLAIN_DECADES = 3
_MARKERS_AT_EVERY_STEP = 50
_SPARSE_MARKERS = 10
_LANE_MARGIN = 0.025
_LANE_ROW = 0.022
_AXIS_MARGIN = 0.08


@dataclass(frozen=True)
class Series:
    label: str
    ink: Ink
    points: Sequence[Point]
    is_target: bool = False
    """A bound that the axis always reaches, however far it is from the data."""


@dataclass(frozen=True)
class Landmark:
    """A vertical line at a step, with a marker on top."""

    label: str
    ink: Ink
    k: int


@dataclass(frozen=True)
class Lane:
    label: str
    bottom: float
    top: float


@dataclass(frozen=True)
class Tick:
    place: float
    text: str
    exponent: str = ""


@dataclass(frozen=True)
class Stroke:
    """A line with its markers, and its entry in the legend."""

    label: str
    ink: Ink
    line: Sequence[Spot]
    markers: Sequence[Spot]
    between: tuple[float, float] = (0, 1)
    """The line is cut off outside these heights."""
    points: Sequence[Point] = ()
    """The values behind it."""


@dataclass(frozen=True, kw_only=True)
class Chart:
    """Heights run from 0 at the bottom of the frame to 1 at its top."""

    title: str
    quantity: str
    steps: int
    logarithmic: bool
    series: Sequence[Series]
    bounds: Sequence[Series] = ()
    landmarks: Sequence[Landmark] = ()
    ceiling_label: str = ""
    notes: Sequence[str] = ()
    across: str = STEPS
    categories: Sequence[str] = ()
    """Names for 0, 1, ..., where the points are separate things that no line should join."""
    full_names: Sequence[str] = ()
    """The categories before they were cut short."""

    @cached_property
    def strokes(self) -> list[Stroke]:
        """Bounds come after the data, so that one which is met exactly still shows."""
        strokes = [self._data_stroke(series) for series in self.series]
        for bound in self.bounds:
            line = [(self._place(k), self.height(value)) for k, value in bound.points]
            alone = line if len(line) == 1 and line[0][1] <= self.axis[1] else []
            strokes.append(
                Stroke(self._bound_label(bound), bound.ink, line, alone, self.axis, bound.points)
            )
        for landmark in self.landmarks:
            top = self._place(landmark.k), 1
            strokes.append(Stroke(landmark.label, landmark.ink, [(top[0], 0), top], [top]))
        return strokes

    @property
    def lanes(self) -> list[Lane]:
        return [lane for lane in (self.floor, self.ceiling) if lane is not None]

    @cached_property
    def floor(self) -> Lane | None:
        """Always there on a log scale: an empty lane says that no error was zero."""
        return Lane("exactly 0", 0, self._lane_height(-math.inf)) if self.logarithmic else None

    @cached_property
    def ceiling(self) -> Lane | None:
        if not self._visitors[math.inf]:
            return None
        return Lane(self.ceiling_label, 1 - self._lane_height(math.inf), 1)

    @property
    def axis(self) -> tuple[float, float]:
        """The heights between the lanes."""
        return self.floor.top if self.floor else 0, self.ceiling.bottom if self.ceiling else 1

    @cached_property
    def limits(self) -> tuple[int, int]:
        """The values at the ends of the axis. A bound may stretch it, but not flatten the data."""
        values = _finite([*self.series, *(it for it in self.bounds if it.is_target)]) or [0]
        low = math.floor(min(values)) if self.logarithmic else min(0, math.floor(min(values)))
        high = math.ceil(max(values))
        ceiling = high + (max(high - low, 6) if self.logarithmic else 8 * max(high, 5))
        for bound in self.bounds:
            reach = _finite([bound])
            if reach and min(reach) <= ceiling:
                high = max(high, min(math.ceil(max(reach)), ceiling))
        return low, max(high, low + 1)

    def _bound_label(self, bound: Series) -> str:
        least = min(value for _, value in bound.points)
        if least <= self.limits[1]:
            return bound.label
        size = "" if self.logarithmic else f", at {least:,.0f} or more"
        return f"{bound.label} (above the chart{size})"

    def height(self, value: float) -> float:
        (low, high), (bottom, top) = self.limits, self.axis
        share = min(max((value - low) / (high - low), -100), 100)
        # More room beside a lane, so that a small error does not look like none.
        bottom += _AXIS_MARGIN if self.floor else _AXIS_MARGIN / 2
        top -= _AXIS_MARGIN if self.ceiling else _AXIS_MARGIN / 2
        return bottom + share * (top - bottom)

    def _place(self, k: int) -> float:
        return k / max(self.steps, 1)

    def _data_stroke(self, series: Series) -> Stroke:
        # In a lane each series has its own row, so that none is hidden.
        rows = {}
        for value, lane in ((-math.inf, self.floor), (math.inf, self.ceiling)):
            if lane is not None and series.ink in self._visitors[value]:
                row = self._visitors[value].index(series.ink)
                rows[value] = lane.top - _LANE_MARGIN - (row + 0.5) * _LANE_ROW
        spots = [
            (self._place(k), rows[value] if value in rows else self.height(value))
            for k, value in series.points
        ]
        markers = spots
        if not self.categories and len(spots) > _MARKERS_AT_EVERY_STEP + 1:
            # On a long run only a few markers, staggered from series to series.
            gap, inks = len(spots) // _SPARSE_MARKERS, [other.ink for other in self.series]
            markers = spots[gap * inks.index(series.ink) // len(inks) :: gap]
        line = [] if self.categories else spots
        return Stroke(series.label, series.ink, line, markers, points=series.points)

    def value_ticks(self) -> list[Tick]:
        if not _finite([*self.series, *self.bounds]):
            return []
        low, high = self.limits
        values = _ticks(low, high, most=7)
        if not self.logarithmic:
            return [Tick(self.height(age), _signed(age)) for age in values]
        marks = [(1, power) for power in values]
        if high - low <= 2:
            marks += [(digit, power) for power in values[:-1] for digit in (2, 5)]
        is_plain = max(-low, high) <= _PLAIN_DECADES
        ticks = []
        for digit, power in marks:
            text = ("10" if digit == 1 else f"{digit}·10", _signed(power))
            label = (f"{digit * 10.0**power:g}",) if is_plain else text
            ticks.append(Tick(self.height(power + math.log10(digit)), *label))
        return ticks

    def ticks_across(self) -> list[Tick]:
        if self.categories:
            named = _ticks(0, self.steps, most=_MOST_CATEGORIES_NAMED)
            for marked in self.landmarks:
                room = self.steps / _MOST_CATEGORIES_NAMED
                named = sorted({marked.k, *(k for k in named if abs(k - marked.k) >= room)})
            return [Tick(self._place(k), self.categories[k]) for k in named]
        steps = _ticks(0, self.steps, most=8 if self.steps < 10_000 else 5)
        return [Tick(self._place(k), f"{k:,}") for k in steps]

    @property
    def has_slanted_ticks(self) -> bool:
        return any(len(name) > _LONGEST_UPRIGHT_TICK for name in self.categories)

    def value_at(self, height: float) -> float:
        """The inverse of `height`."""
        low, high = self.limits
        return low + (high - low) * (height - self.height(low)) / (
            self.height(high) - self.height(low)
        )

    @cached_property
    def _visitors(self) -> dict[float, list[Ink]]:
        return {
            lane: [s.ink for s in self.series if any(value == lane for _, value in s.points)]
            for lane in (-math.inf, math.inf)
        }

    def _lane_height(self, lane: float) -> float:
        return 2 * _LANE_MARGIN + max(len(self._visitors[lane]), 1) * _LANE_ROW


def _finite(series: Sequence[Series]) -> list[float]:
    return [value for one in series for _, value in one.points if math.isfinite(value)]


def _signed(number: int) -> str:
    return str(number).replace("-", "−")


def _round_gaps() -> Iterator[int]:
    for power in count():
        yield from (digit * 10**power for digit in (1, 2, 5))


def _ticks(low: int, high: int, *, most: int) -> list[int]:
    gap = next(gap for gap in _round_gaps() if high - low < most * gap)
    return list(range(-(-low // gap) * gap, high + 1, gap))
