"""The step from which the scenario's own start keeps within the room that the signals leave.

The errors are linear, so the start's part is one trajectory without signals.
"""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from verified_dso.auditing.accuracy.dynamics import Decay, Dynamics
from verified_dso.model.errors import LimitError
from verified_dso.model.float_balls import MARGIN, TINY
from verified_dso.model.floats import Floats
from verified_dso.model.matrices import Matrix
from verified_dso.model.numbers import ZERO
from verified_dso.model.scenario import Scenario

_MOST_STEPS_FOLLOWED = 4000


@dataclass(frozen=True)
class Settling:
    step: int | None = None
    """None: none is shown."""
    left_at_end: Floats | None = None
    """By node and output: on a finite trace that ends too soon, the least that is left then."""


def start_errors(scenario: Scenario, to_z: Matrix) -> list[Matrix]:
    """By node, as columns. Nodes with the same start share one."""
    state = Matrix(scenario.n, 1, scenario.x0.entries())
    distinct: dict[tuple[object, ...], Matrix] = {}

    def error(node: int) -> Matrix:
        given = scenario.initial.get(node)
        entries = [ZERO] * scenario.n if given is None else given.entries()
        if (key := tuple(entries)) not in distinct:
            distinct[key] = to_z * (state - Matrix(scenario.n, 1, entries))
        return distinct[key]

    return list(map(error, range(len(scenario.nodes))))


def settling_along(dynamics: Dynamics, errors: Sequence[Matrix], room: Floats) -> Settling:
    """`room` is by node and output, and infinite where there is no limit."""
    adoptions, least_room = dynamics.adoptions, room.min(axis=0)
    start, horizon = dynamics.start(errors), adoptions.horizon
    x = start.values[None]
    first = sizes = dynamics.largest(start.above)
    spare, has_faded = [], False
    for k in range(len(adoptions.steps) + 1 + (0 if horizon else _MOST_STEPS_FOLLOWED)):
        if k:
            x, before = np.empty_like(x), x
            dynamics.advance(k - 1, before, x)
        size, shown = dynamics.largest(np.abs(x[0])), np.abs(dynamics.outputs(x)[0])
        sizes = np.maximum(sizes, size)
        if has_faded := bool((MARGIN * (dynamics.weights @ size) <= least_room / 2).all()):
            spare.append(least_room / 2)
            break
        spare.append((room - shown).min(axis=0))
    rounding = dynamics.rounding(MARGIN * sizes + TINY, first)
    rounding = MARGIN * (rounding + dynamics.weights @ dynamics.largest(start.errors))
    misses = np.flatnonzero(~(np.array(spare) / MARGIN >= rounding).all(axis=1))
    step = int(misses[-1]) + 1 if len(misses) else 0
    if step < len(spare) and (has_faded or horizon):
        return Settling(step)
    if horizon:
        return Settling(None, None if has_faded else shown / MARGIN - rounding)
    with suppress(LimitError):
        return Settling(settling_under(dynamics.decay(errors), least_room))
    return Settling()


def settling_under(decay: Decay, room: Floats) -> int | None:
    """`room` is by output."""
    ratio = float((decay.sizes / room).max())
    if not ratio < math.inf or not decay.rate < 1:
        return None
    return decay.since + math.ceil(MARGIN * math.log(max(ratio, 1)) / -math.log(decay.rate))
