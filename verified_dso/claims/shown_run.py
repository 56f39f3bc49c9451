"""The run that a result has to show."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import singledispatch
from typing import Literal

from verified_dso.claims.finding import Witness
from verified_dso.claims.premises import Premises
from verified_dso.claims.setting import Setting
from verified_dso.model.numbers import from_float
from verified_dso.model.target import Target
from verified_dso.model.vectors import Vector
from verified_dso.model.wording import printable
from verified_dso.simulation.trace import Trace

Replies = Mapping[tuple[int, int], tuple[Sequence[object], Sequence[float]]]
"""What a float implementation held, by (k, node): its ages, and its estimate of z."""


@dataclass(frozen=True)
class Departure:
    """What the rule allowed an implementation at the witness, from its own state and inbox."""

    ages: Sequence[object]
    """Where its age is wrong."""
    coordinate: int | None
    seen: float | None
    values: Sequence[tuple[float, float]]
    """Where an entry is wrong: each allowed value, with its rounding bound."""
    parted_at: int | None
    """The first k at which it made an allowed choice other than the exact run's."""


@dataclass(frozen=True)
class ShownRun:
    trace: Trace
    premises: Premises
    witness: Witness | None = None
    replies: Replies = field(default_factory=dict)
    deadlines: Mapping[str, int | None] | None = None
    """Where a table gives the bounds for the whole design, only its deadlines are drawn."""
    departure: Departure | None = None
    target: Target | None = None
    """That of the user's scenario, where the run is of one that the command made."""
    mark: Literal["witness", "worst"] = "witness"
    """What `witness` stands for: a failure, or only the largest error."""

    def name(self, node: int) -> str:
        return printable(self.trace.scenario.nodes[node])

    @property
    def marked_step(self) -> int | None:
        """The witness's step, if it has one inside the run."""
        k = self.witness.k if self.witness else None
        return k if k is not None and 0 <= k <= self.trace.steps else None

    @property
    def marked_node(self) -> int | None:
        return self.witness.node if self.witness else None

    @property
    def marked_substate(self) -> int | None:
        return self.witness.substate if self.witness else None

    def replied_estimate(self, k: int, node: int) -> Vector | None:
        """The implementation's estimate of z, exactly. None unless it is n finite numbers."""
        estimate = self.replies[k, node][1]
        if len(estimate) != self.trace.scenario.n or not all(map(math.isfinite, estimate)):
            return None
        return Vector.of(map(from_float, estimate))


@singledispatch
def run_to_show(result: object) -> ShownRun | None:
    """What pages, plots and exports draw. Each kind of result registers its own."""
    return None


def premises_of(trace: Trace) -> Premises:
    return Premises(Setting(trace.scenario, trace.design, trace.steps))
