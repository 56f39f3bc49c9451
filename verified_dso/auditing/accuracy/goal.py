"""Which errors the figures are about, and the limits that a `[target]` puts on them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from verified_dso.model.floats import Floats
from verified_dso.model.matrices import Matrix, identity
from verified_dso.model.numbers import Rational, to_float
from verified_dso.model.scenario import Scenario
from verified_dso.model.target import Target

Measure = Literal["worst", "rms"]
"""The largest error under the signals that have a bound, or its root mean square under all."""
MEASURES: tuple[Measure, ...] = get_args(Measure)


@dataclass(frozen=True)
class Goal:
    outputs: Matrix
    """The rows H of the outputs H(x̂ - x)."""
    nodes: tuple[int, ...]
    """Any f nodes may lie, so by default these are all that do not die."""
    limits: Mapping[Measure, tuple[Rational, ...]]
    """By output."""
    shape: tuple[int, int]
    """Of an array by node and output."""

    @staticmethod
    def of(scenario: Scenario) -> "Goal":
        target, count = scenario.target or Target(), len(scenario.nodes)
        outputs = identity(scenario.n) if target.of is None else target.of
        nodes = target.nodes or set(range(count)).difference(scenario.deaths)
        limits = {
            measure: limit if isinstance(limit, tuple) else (limit,) * outputs.nrows()
            for measure, limit in zip(MEASURES, (target.error, target.rms), strict=True)
            if limit is not None
        }
        return Goal(outputs, tuple(sorted(nodes)), limits, (count, outputs.nrows()))

    def limits_in(self, measure: Measure, unit: Rational) -> Floats | None:
        """To within a rounding."""
        limits = self.limits.get(measure)
        return None if limits is None else np.array([to_float(limit / unit) for limit in limits])
