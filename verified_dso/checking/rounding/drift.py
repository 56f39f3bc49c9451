"""How far a float run lies from the exact one. It is reported, and decides nothing."""

import math

from verified_dso.model.records import Record
from verified_dso.model.vectors import Vector
from verified_dso.simulation.trace import Trace


class Drift(Record):
    """Distances are the largest entry of the difference, in the decomposed coordinates."""

    largest: float = 0.0
    last: float = 0.0
    relative: float = 0.0
    """The largest as a share of the largest exact estimate so far, before `parted_at`."""
    parted_at: int | None = None
    """From this k on the runs also differ by another tie-break, or by a kept non-finite lie."""


def drift_between(floats: Trace, exact: Trace, parted_at: int | None) -> Drift:
    largest = last = relative = scale = 0.0
    for k, states in enumerate(floats.states):
        if k and states is floats.states[k - 1]:
            continue
        last = 0.0
        for node in floats.regular:
            for ours, theirs in zip(
                exact.states[k][node].beliefs, states[node].beliefs, strict=True
            ):
                last = max(last, _size(theirs.estimate - ours.estimate))
                scale = max(scale, _size(ours.estimate))
        largest = max(largest, last)
        if 0 < scale < math.inf and (parted_at is None or k < parted_at):
            relative = max(relative, last / scale)
    return Drift(largest, last, relative, parted_at)


def _size(vector: Vector) -> float:
    numerator, denominator = vector.norm_ratio()
    try:
        return int(numerator) / int(denominator)
    except OverflowError:
        return math.inf
