"""Reading floats and sampling both round a plant. Neither may change what is observable unsaid."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate

from verified_dso.files.plants.sampling import EXPONENT_RANGE, sample
from verified_dso.files.text.decoding import quoted
from verified_dso.files.text.scalars import Floats
from verified_dso.model.matrices import Matrix, side_by_side, stack, submatrix
from verified_dso.model.numbers import Rational, readable, to_float
from verified_dso.model.subspaces import observable_rows, peel

_READINGS = {"decimal": "shortest decimals", "exact": "exact binary values"}
# Modes within this many radians of whole turns apart are as good as aliased.
_NEARLY_ALIASED = 0.01
# Float eigenvalues of a repeated mode are only this good.
_NEARLY_MARGINAL = 1e-5
_SENSORS_SHOWN = 12


@dataclass(frozen=True)
class System:
    A: Matrix
    sensors: tuple[Matrix, ...]
    names: tuple[str, ...]

    @cached_property
    def columns(self) -> list[Matrix]:
        """Those of Lemma 1's T that each sensor adds, and last those that none observes."""
        added, hidden = peel(self.A, self.sensors)
        return [*added, hidden]

    @cached_property
    def sizes(self) -> list[int]:
        return [block.ncols() for block in self.columns[:-1]]

    @cached_property
    def sizes_alone(self) -> list[int]:
        """What each sensor would observe without the others."""
        if sum(C.nrows() > 0 for C in self.sensors) < 2:
            return self.sizes
        keys = [str(C.entries()) for C in self.sensors]
        distinct = dict(zip(keys, self.sensors, strict=True))
        sizes = {
            key: C.nrows() and observable_rows(self.A, C).nrows() for key, C in distinct.items()
        }
        return [sizes[key] for key in keys]

    @cached_property
    def T(self) -> Matrix:
        return side_by_side(self.columns, self.A.nrows())

    @cached_property
    def decomposed(self) -> Matrix:
        return self.T.solve(self.A * self.T)


def other_reading(floats: Floats) -> Floats:
    return "exact" if floats == "decimal" else "decimal"


def reading_notes(read: System, other: System, floats: Floats) -> list[str]:
    """`other` is the same plant with its binary floats read in the other way."""
    if read == other:
        return []
    n, unused = read.A.nrows(), other_reading(floats)
    ranks = [
        ("the rank of A is", read.A.rank(), other.A.rank()),
        ("the rank of C is", stack(read.sensors, n).rank(), stack(other.sensors, n).rank()),
    ]
    differences = [(what, str(mine), str(theirs)) for what, mine, theirs in ranks if mine != theirs]
    return [
        f"The reading of floats matters: {what} {mine} with {_READINGS[floats]}, as used here, "
        f'but {theirs} with {_READINGS[unused]} (plant.floats = "{unused}").'
        for what, mine, theirs in differences + _observed_differently(read, other)
    ]


def sampled_plant(plant: System, period: Rational, digits: int) -> tuple[Matrix, list[str]]:
    """The rounded e^{Ah}, and what there is to say about it.

    Eigenvalues of a rational Ah never differ by a multiple of 2πi, since π is transcendental.
    So e^{Ah} itself has the sub-states of A, and any difference is the rounding's doing.
    """
    notes = [
        f"The continuous plant is sampled at h = {readable(period)}: A is e^(Ah) with each entry "
        f"rounded to {digits} significant digits, or to 0 below 1e-{EXPONENT_RANGE}. "
        "Results are exact for that rounded A."
    ]
    sampled = replace(plant, A=sample(plant.A, period, digits))
    totals = zip(accumulate(plant.sizes), accumulate(sampled.sizes), strict=True)
    if any(after > before for before, after in totals):
        # There the zeros that keep a state from a sensor are structural, and survive.
        rounded = sample(plant.decomposed, period, digits)
        sampled = replace(plant, A=plant.T * rounded * plant.T.inv())
        notes.append(
            "Rounding in the plant's own coordinates would invent observability, so the entries "
            "are rounded in those of the decomposition, and mapped back exactly."
        )
    notes += [
        f"Rounding changes observability: {what} {before} for the continuous plant, but {after} "
        "for the sampled one."
        for what, before, after in _observed_differently(plant, sampled)
    ]
    return sampled.A, notes + _aliasing_notes(plant.A, period) + _margin_notes(
        plant, period, digits
    )


def _observed_differently(first: System, second: System) -> list[tuple[str, str, str]]:
    if first.sizes != second.sizes:
        what, mine, theirs = "the sub-state sizes are", first.sizes, second.sizes
    elif first.sizes_alone != second.sizes_alone:
        what, mine, theirs = "sensors on their own observe", first.sizes_alone, second.sizes_alone
    else:
        return []
    nodes = [node for node, size in enumerate(mine) if size != theirs[node]][:_SENSORS_SHOWN]

    def listed(sizes: Sequence[int]) -> str:
        return ", ".join(f"{sizes[node]} at {quoted(first.names[node])}" for node in nodes)

    return [(what, listed(mine), listed(theirs))]


def _modes(M: Matrix) -> list[complex]:
    """Floats will do here, as they decide no more than a warning."""
    import numpy as np

    entries = np.array([to_float(entry) for entry in M.entries()]).reshape(M.nrows(), M.ncols())
    return [complex(mode) for mode in np.linalg.eigvals(entries)]


def _aliasing_notes(A: Matrix, period: Rational) -> list[str]:
    modes = _modes(A * period)
    for first in modes:
        for second in modes:
            turns = round((first - second).imag / math.tau)
            if turns > 0 and abs(first - second - 1j * math.tau * turns) < _NEARLY_ALIASED:
                scale = to_float(1 / period)
                return [
                    f"Aliasing: at this sample time the modes {first * scale:.6g} and "
                    f"{second * scale:.6g} look alike, or nearly. A sensor that tells them apart "
                    "in exact numbers may not do so in practice; take another sample time."
                ]
    return []


def _margin_notes(plant: System, period: Rational, digits: int) -> list[str]:
    hidden = range(sum(plant.sizes), plant.A.nrows())
    if not hidden:
        return []
    modes = _modes(submatrix(plant.decomposed, hidden, hidden) * period)
    if all(abs(mode.real) > max(_NEARLY_MARGINAL, 10.0 ** (1 - digits)) for mode in modes):
        return []
    return [
        "A mode that no sensor observes is on or near the edge of stability, and rounding may put "
        "it on either side: the sampled plant may be detectable while the continuous one is not."
    ]
