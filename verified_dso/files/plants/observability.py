"""A binary float has two readings. Neither may change what is observable without a note."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from verified_dso.files.text.scalars import Floats
from verified_dso.model.matrices import Matrix, stack
from verified_dso.model.remarks import Remark
from verified_dso.model.subspaces import observable_rows, substate_sizes
from verified_dso.model.wording import quoted

_READINGS = {"decimal": "shortest decimals", "exact": "exact binary values"}
_SENSORS_SHOWN = 12


@dataclass(frozen=True)
class System:
    A: Matrix
    sensors: tuple[Matrix, ...]
    names: tuple[str, ...]

    @cached_property
    def sizes(self) -> list[int]:
        return substate_sizes(self.A, self.sensors)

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
        Remark(
            f"The reading of floats matters: {what} {mine} with {_READINGS[floats]}, as used "
            f'here, but {theirs} with {_READINGS[unused]} (plant.floats = "{unused}").',
            "float-reading",
            [mine, theirs],
        )
        for what, mine, theirs in differences + _observed_differently(read, other)
    ]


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
