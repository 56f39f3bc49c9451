"""Whether a design is deadbeat, and in how many steps."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

from verified_dso.designing.design import Design
from verified_dso.designing.placement import nilpotency_index
from verified_dso.model.matrices import submatrix


@dataclass(frozen=True)
class DeadbeatSteps:
    """The steps that an error takes to reach zero by itself. None: some error never does."""

    sources: Mapping[int, int] | None
    """By regular source."""
    open_loop: int | None


def settling_of(design: Design, liars: Collection[int]) -> DeadbeatSteps:
    steps = {node: gain.settles_in for node, gain in design.gains.items() if node not in liars}
    known = {node: count for node, count in steps.items() if count is not None}
    A, part = design.coordinates.A, design.coordinates.open_loop
    open_loop = nilpotency_index(submatrix(A, part, part)) if part else 0
    return DeadbeatSteps(known if len(known) == len(steps) else None, open_loop)
