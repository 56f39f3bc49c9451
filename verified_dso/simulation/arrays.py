"""An exact run as NumPy arrays."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from verified_dso.model.numbers import to_float
from verified_dso.model.vectors import Vector
from verified_dso.simulation.trace import Trace


@dataclass(frozen=True, eq=False)
class RunArrays:
    """Each entry is the double nearest to the exact value, in the plant's coordinates.

    Liars are left out. A node's entries are NaN from its death on.
    """

    nodes: tuple[str, ...]
    """The names along the axis of nodes."""
    k: NDArray[np.int64]
    """0, 1, ..., steps: the first axis of every array."""
    states: NDArray[np.float64]
    """x, by step and state."""
    estimates: NDArray[np.float64]
    """x̂, by step, node and state."""
    errors: NDArray[np.float64]
    """x̂ - x, likewise. It is subtracted before it is rounded, so a large x does not swamp it."""
    ages: NDArray[np.float64]
    """By step, node and sub-state. ω is infinity, and an observer without ages has NaN."""


def run_arrays(trace: Trace) -> RunArrays:
    scenario, count = trace.scenario, trace.steps + 1
    place = {node: place for place, node in enumerate(trace.regular)}
    states = np.empty((count, scenario.n))
    estimates, errors = np.full((2, count, len(place), scenario.n), math.nan)
    ages = np.full((count, len(place), len(trace.design.coordinates.substates)), math.nan)
    for k in range(count):
        x = trace.state(k)
        states[k] = _doubles(x)
        for node in trace.living(k):
            estimate, at = trace.estimate(k, node), (k, place[node])
            estimates[at], errors[at] = _doubles(estimate), _doubles(estimate - x)
            if scenario.scheme.keeps_ages:
                ages[at] = [math.inf if age is None else age for age in trace.ages(k, node)]
    names = tuple(scenario.nodes[node] for node in trace.regular)
    return RunArrays(names, np.arange(count), states, estimates, errors, ages)


def _doubles(vector: Vector) -> list[float]:
    return list(map(to_float, vector.entries()))
