"""Where an implementation first goes wrong."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from verified_dso.checking.rounding.enclosures import Enclosure
from verified_dso.checking.subjects.messages import SaidAge
from verified_dso.claims.finding import Witness
from verified_dso.model.numbers import to_float
from verified_dso.model.records import Record

Kind = Literal["age", "estimate", "xhat", "invariant", "protocol", "design"]

START_LINE = "line 1, the initialisation"
REBOOT_LINE = "line 1, the initialisation, to which a reboot returns"
MISSED_LINE = "line 2 without a measurement, where the source runs open loop at age 0"
SOURCE_LINE = "line 2, the source's update"


class Allowed(Record):
    """One value that the rule allows: the exact step, and the rounding bound around it."""

    value: float
    bound: float


@dataclass(frozen=True)
class CheckFailure:
    """Nodes, sub-states and coordinates are positions, from 0."""

    kind: Kind
    message: str
    k: int | None = None
    """The time of the wrong state, which is the reply to step k - 1."""
    node: int | None = None
    substate: int | None = None
    """A block of the coordinates. The one after the last sub-state is the open-loop part."""
    coordinate: int | None = None
    """Within the block."""
    seen: float | None = None
    ages: tuple[SaidAge, ...] = ()
    """The ages allowed, when the age is wrong."""
    values: tuple[Allowed, ...] = ()
    """The values allowed, when the estimate is wrong."""
    line: str = ""
    """Of the paper's listing."""
    is_at_a_source: bool = False
    """Whether it is in a source's update of its own sub-state."""

    @property
    def witness(self) -> Witness:
        return Witness(self.message, self.k, self.node, self.substate)


def wrong_xhat(
    k: int, node: int, allowed: Enclosure, seen: Enclosure, xhat: Sequence[float]
) -> CheckFailure | None:
    """`allowed` is T times the node's own estimate."""
    if allowed.may_overflow or (i := allowed.misses(seen)) is None:
        return None
    value = Allowed(to_float(allowed.centres[i]), to_float(allowed.radii[i] + seen.radii[i]))
    message = (
        f"entry {i + 1} of its x̂ is {xhat[i]!r}, but T times its own estimate is "
        f"{value.value!r} ± {value.bound:.2g}"
    )
    return CheckFailure("xhat", message, k, node, None, i, xhat[i], values=(value,))
