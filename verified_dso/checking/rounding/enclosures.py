"""A value for the rules to run on: all that a correct float computation could have produced.

Centres and radii are exact rationals. docs/methods/checking.md derives the bound.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cache
from itertools import product
from operator import add, sub

from verified_dso.checking.rounding.formats import Precision
from verified_dso.checking.rounding.precision import Bounds
from verified_dso.files.logs.digits import NO_LOSS, Loss
from verified_dso.model.matrices import Matrix
from verified_dso.model.numbers import ZERO, Rational, from_float, to_float

Pick = Callable[[Sequence[Rational]], Rational]
Numbers = list[Rational]
Ends = tuple[Rational, Rational]

_LONGEST_BITS = 4000
_KEPT_BITS = 128
_MOST_OPTIONS = 256
_NOWHERE: frozenset[int] = frozenset()


class Enclosure:
    """A box, centre ± radius in each coordinate.

    `masses` are the sums of the absolute terms behind the centres. Rounding errors scale with
    those, since another order of evaluation need not enjoy the same cancellations.

    `reach` is at least 1 and at least every intermediate number behind the value, in any order of
    evaluation. It is infinite if one may have overflowed; any coordinate may then be non-finite,
    and those in `void` must be. If it `wraps`, as fixed point does, an overflow may give anything.
    With `options`, the value lies in one of those smaller boxes.
    """

    __slots__ = ("centres", "image", "masses", "options", "radii", "reach", "void", "wraps")

    def __init__(
        self, centres: Numbers, radii: Numbers, reach: float, masses: Numbers | None = None
    ) -> None:
        self.centres, self.radii, self.reach = centres, radii, reach
        self.masses = list(map(abs, centres)) if masses is None else masses
        self.void, self.wraps = _NOWHERE, False
        self.options: Sequence[Enclosure] = ()
        self.image: tuple[object, Enclosure] | None = None

    @staticmethod
    def of(values: Sequence[float], loss: Loss = NO_LOSS) -> Enclosure:
        if not all(map(math.isfinite, values)):
            box = Enclosure.of([value if math.isfinite(value) else 0.0 for value in values], loss)
            box.void = frozenset(i for i, value in enumerate(values) if not math.isfinite(value))
            box.reach = math.inf
            return box
        centres = list(map(from_float, values))
        if loss is NO_LOSS:
            return Enclosure(centres, [ZERO] * len(values), max([1.0, *map(abs, values)]))
        radii = list(map(loss.of, values))
        return Enclosure.between([(c - r, c + r) for c, r in zip(centres, radii, strict=True)])

    @staticmethod
    def between(ends: Sequence[Ends]) -> Enclosure:
        centres = [(low + high) / 2 for low, high in ends]
        radii = [(high - low) / 2 for low, high in ends]
        return Enclosure(centres, radii, max([1.0, *(to_float(max(-a, b)) for a, b in ends)]))

    @staticmethod
    def around(boxes: Sequence[Enclosure]) -> Enclosure:
        """The least box that holds them all."""
        if len(boxes) == 1:
            return boxes[0]
        columns = zip(*(box.ends() for box in boxes), strict=True)
        hull = Enclosure.between([(min(ends)[0], max(b for _, b in ends)) for ends in columns])
        hull.reach = max(box.reach for box in boxes)
        hull.masses = list(map(max, hull.masses, *(box.masses for box in boxes)))
        return hull

    @classmethod
    def coordinatewise(cls, pick: Pick, boxes: Sequence[Enclosure]) -> Enclosure:
        """`pick` is monotone, so the picks among low ends and among high ends enclose its result.

        A value that may be non-finite may be ranked at either extreme.
        """
        columns = list(zip(*(box.ends() for box in boxes), strict=True))
        if not any(box.may_overflow for box in boxes):
            return Enclosure.between([_picked(pick, column) for column in columns])
        choices = [_ranked(pick, boxes, column, i) for i, column in enumerate(columns)]
        if not all(choices):
            hull = Enclosure.between([_picked(pick, column) for column in columns])
            hull.reach = math.inf
            return hull
        hull = Enclosure.between([(min(ends)[0], max(b for _, b in ends)) for ends in choices])
        if 1 < math.prod(map(len, choices)) <= _MOST_OPTIONS:
            hull.options = [Enclosure.between(ends) for ends in product(*choices)]
        return hull

    @property
    def may_overflow(self) -> bool:
        return self.reach == math.inf

    def ends(self) -> list[Ends]:
        return [(c - r, c + r) for c, r in zip(self.centres, self.radii, strict=True)]

    def part(self, span: range) -> Enclosure:
        cut = slice(span.start, span.stop)
        box = Enclosure(self.centres[cut], self.radii[cut], self.reach, self.masses[cut])
        if self.void:
            box.void = frozenset(i - span.start for i in self.void if i in span)
        box.wraps = self.wraps
        return box

    @staticmethod
    def joined(parts: Sequence[Enclosure]) -> Enclosure:
        """The reverse of `part`, for boxes that no arithmetic has touched yet."""
        if len(parts) == 1:
            return parts[0]
        box = Enclosure([], [], max(part.reach for part in parts), [])
        for part in parts:
            box.void |= {len(box.centres) + i for i in part.void}
            box.centres += part.centres
            box.radii += part.radii
            box.masses += part.masses
        return box

    def widened(self, by: Sequence[Rational]) -> Enclosure:
        if not any(by) or self.may_overflow:
            return self
        reach = self.reach + to_float(max(by))
        return Enclosure(self.centres, list(map(add, self.radii, by)), reach, self.masses)

    def meets(self, seen: Enclosure) -> bool:
        if self.options:
            return any(option.meets(seen) for option in self.options)
        return self.misses(seen) is None

    def misses(self, seen: Enclosure) -> int | None:
        """The first coordinate in which `seen` is not finite or lies outside the box."""
        for i, centre in enumerate(self.centres):
            if i in seen.void or abs(seen.centres[i] - centre) > self.radii[i] + seen.radii[i]:
                return i
        return None

    def __add__(self, other: Enclosure) -> Enclosure:
        return self._joined(other, list(map(add, self.centres, other.centres)))

    def __sub__(self, other: Enclosure) -> Enclosure:
        return self._joined(other, list(map(sub, self.centres, other.centres)))

    def _joined(self, other: Enclosure, centres: Numbers) -> Enclosure:
        # The rounding of a sum is charged to the products that it adds up.
        radii = list(map(add, self.radii, other.radii))
        masses = list(map(add, self.masses, other.masses))
        return Enclosure(centres, radii, self.reach + other.reach, masses)


def _picked(pick: Pick, column: Sequence[Ends]) -> Ends:
    return pick([low for low, _ in column]), pick([high for _, high in column])


def _ranked(pick: Pick, boxes: Sequence[Enclosure], column: Sequence[Ends], i: int) -> list[Ends]:
    """The pick for each ranking of the doubtful values. Empty if it may be one of them."""
    beyond = max(max(-low, high) for low, high in column) + 1
    extremes = [(-beyond, -beyond), (beyond, beyond)]
    ways = [
        [ends] if not box.may_overflow else extremes if i in box.void else [*extremes, ends]
        for box, ends in zip(boxes, column, strict=True)
    ]
    low = pick([way[0][0] for way in ways])
    high = pick([way[:2][-1][1] for way in ways])
    if beyond in (-low, high):
        return []
    if math.prod(map(len, ways)) > _MOST_OPTIONS or any(box.wraps for box in boxes):
        return [(low, high)]
    return sorted({_picked(pick, ranking) for ranking in product(*ways)})


class RoundedMap:
    """A matrix applied in floats, where each term of the result meets up to `roundings` roundings.

    `slack` is how far each of the implementation's own entries may lie from these. With `powers`,
    it may form a power of the matrix first, and then multiply a value that it has stored.
    """

    def __init__(
        self,
        rows: Sequence[Sequence[float]],
        precision: Precision,
        roundings: int,
        slack: Bounds | None = None,
        powers: bool = False,
    ) -> None:
        slack = slack or tuple((0.0,) * len(row) for row in rows)
        self._used = [
            {i for i, (entry, by) in enumerate(zip(row, bounds, strict=True)) if entry or by}
            for row, bounds in zip(rows, slack, strict=True)
        ]
        self._entries, self._slack = (
            _exactly(rows),
            _exactly(slack) if any(map(any, slack)) else None,
        )
        self._sizes = _exactly([list(map(abs, row)) for row in rows])
        if self._slack is not None:
            self._sizes += self._slack
        # Most maps are of one number, where building matrices would take most of the time.
        is_scalar = len(rows) == 1 == len(rows[0]) and self._slack is None
        self._scalar = (self._entries[0, 0], self._sizes[0, 0]) if is_scalar else None
        self._precision, self._powers = precision, powers
        self._gamma = precision.gamma(roundings)
        self._underflows = roundings * roundings
        # In fixed point a product loses up to a quantum, and no form of a step has more than two
        # products for an entry. A power's entry loses as much, and a whole row of them is used.
        counts = (len(rows) ** 2 if powers else len(used) for used in self._used)
        self._quanta = [2 * precision.quantum * count for count in counts]
        sums = (sum(map(abs, row)) + sum(by) for row, by in zip(rows, slack, strict=True))
        self._growth = max(1.0, max(sums, default=0.0) * (1 + 4 * to_float(self._gamma)))

    def __matmul__(self, box: Enclosure) -> Enclosure:
        if box.image is not None and box.image[0] is self:
            return box.image[1]
        image = self._applied(box)
        if box.void:
            image.void = frozenset(row for row, used in enumerate(self._used) if used & box.void)
        if box.options:
            image.options = [self @ option for option in box.options]
        # One image for all who ask, so that hidden lists can be compared by identity.
        box.image = (self, image)
        return image

    def _products(self, box: Enclosure) -> tuple[Numbers, Numbers, Numbers]:
        """The centres, the masses, and the radii without underflow."""
        if self._scalar is not None:
            (entry, size), mass, radius = self._scalar, box.masses[0], box.radii[0]
            spread = size * (radius + (mass + radius) * self._gamma)
            return [entry * box.centres[0]], [size * mass], [spread]
        n = len(box.centres)
        centres, masses = Matrix(n, 1, box.centres), self._sizes * Matrix(n, 1, box.masses)
        spreads = masses * self._gamma
        # Most boxes are points, such as a node's own reply.
        if any(box.radii):
            spreads += self._sizes * Matrix(n, 1, box.radii) * (1 + self._gamma)
        if self._slack is not None:
            spreads += self._slack * Matrix(n, 1, list(map(abs, box.centres)))
        return (
            (self._entries * centres).entries(),
            masses.entries(),
            spreads.entries(),
        )

    def _applied(self, box: Enclosure) -> Enclosure:
        largest = self._precision.largest
        centres, masses, spread = self._products(box)
        reach = box.reach * self._growth
        scale = math.frexp(min(reach, largest))[1]
        floor = _scaled(self._underflows, scale + self._precision.least_exponent)
        radii = [radius + floor for radius in spread]
        if self._precision.quantum:
            stored = _scaled(1, scale) if self._powers else 1
            radii = [r + quanta * stored for r, quanta in zip(radii, self._quanta, strict=True)]
        for i, radius in enumerate(radii):
            if radius.height_bits() > _LONGEST_BITS:
                centres[i], radii[i], masses[i] = _shortened(centres[i], radius, masses[i])
        image = Enclosure(centres, radii, reach if reach <= largest else math.inf, masses)
        image.wraps = image.may_overflow and self._precision.fraction_bits is not None
        return image


class DrivenMap:
    """A map, and then the known input's share `push` is added."""

    def __init__(self, A: RoundedMap, push: Enclosure) -> None:
        self._A, self._push = A, push

    def __matmul__(self, box: Enclosure) -> Enclosure:
        if box.image is None or box.image[0] is not self:
            image = self._pushed(self._A @ box)
            box.image = (self, image)
        return box.image[1]

    def _pushed(self, box: Enclosure) -> Enclosure:
        pushed = box + self._push
        pushed.void, pushed.wraps = box.void, box.wraps
        pushed.options = list(map(self._pushed, box.options))
        return pushed


def _exactly(rows: Sequence[Sequence[float]]) -> Matrix:
    return Matrix([list(map(from_float, row)) for row in rows])


@cache
def _scaled(count: int, exponent: int) -> Rational:
    return count * Rational(2) ** exponent


def _shortened(centre: Rational, radius: Rational, mass: Rational) -> tuple[Rational, ...]:
    """A slightly larger interval with shorter numbers, so that long silences stay cheap."""
    grid = Rational(2) ** (radius.p.bit_length() - radius.q.bit_length() - _KEPT_BITS)
    steps = (centre / grid).floor(), (radius / grid).ceil() + 1, (mass / grid).ceil()
    return tuple(count * grid for count in steps)
