"""What an engineer could do in place of this design: use no sensors, or flood the measurements.

The figures are estimates in floats, of the same RMS error that the audit bounds.
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np

from verified_dso.auditing.accuracy.error_bounds import ErrorBounds
from verified_dso.auditing.accuracy.flooding import Flooding
from verified_dso.auditing.accuracy.goal import Goal, Measure
from verified_dso.auditing.accuracy.reasons import NAMES
from verified_dso.designing.coordinates import Coordinates
from verified_dso.designing.design import Design
from verified_dso.designing.error_model import causes_of, causes_through, error_model, loop_of
from verified_dso.designing.tuning.objective import Objective
from verified_dso.designing.tuning.system import TunableSystem, TunedSystem, Tuning
from verified_dso.designing.tuning.timeline import Timeline
from verified_dso.model.adoptions import Adoptions, Holders, Step
from verified_dso.model.error_system import ErrorModel
from verified_dso.model.errors import LimitError
from verified_dso.model.floats import as_floats, scaled_float, within_floats
from verified_dso.model.matrices import Matrix, identity, take_columns
from verified_dso.model.numbers import to_float
from verified_dso.model.records import Figure, Record
from verified_dso.model.scenario import Scenario
from verified_dso.model.subspaces import observable_space
from verified_dso.model.verdict import Caveat
from verified_dso.model.work import FOR_AN_EXTRA, Meter

_LONGEST_TRACE = 10_000
"""A longer one is taken to last for ever, if the plant is stable."""
_CLEARLY_MORE = 1.002


class Alternatives(Record):
    """Each is null where it is not worked out, and infinite where the error has no bound."""

    no_sensors: Figure | None
    """Every node only runs the model."""
    flooding: Figure | None
    """A Kalman filter at each node, on all measurements that could have reached it."""


class MessageSizes(Record):
    """The most numbers in one message."""

    ours: int
    flooding: int | None


def as_figure(value: float | None) -> Figure | None:
    if value is None:
        return None
    return Figure(f"{value:.5g}" if math.isfinite(value) else "Infinity")


class Comparison:
    """Each figure raises `LimitError` where it would take too long."""

    def __init__(self, scenario: Scenario, design: Design) -> None:
        self._scenario, self._design, self._goal = scenario, design, Goal.of(scenario)

    @cached_property
    def no_sensors(self) -> float:
        scenario = self._scenario
        model = _without_sensors(scenario, self._goal.outputs)
        if not model.A.nrows():
            return 0
        horizon = scenario.network.recorded_steps
        is_finite = horizon is not None and horizon <= _LONGEST_TRACE
        count = max(horizon or 0, 1) if is_finite else 1 + max(scenario.deaths.values(), default=0)
        # Without sensors all nodes agree, so only feedback tells them apart.
        holders = Holders(len(scenario.nodes) if model.loop else 1)
        steps = [
            Step.without_links(scenario, (), k) if model.loop else Step() for k in range(count)
        ]
        timeline = Timeline.of(Adoptions(holders, steps, None if is_finite else 1, []))
        system = TunableSystem(model, timeline, self._goal.nodes[:1] if model.loop else [0])
        none = Tuning([], np.eye(system.n))
        meter = Meter("following the errors without sensors", FOR_AN_EXTRA)
        with within_floats():
            if timeline.repeats and TunedSystem(system, none).growth() > 1 - 1e-12:
                if horizon is not None:
                    raise LimitError(f"{meter.task} would take too long")
                return math.inf
            if not model.causes:
                return 0
            size = Objective(system, np.ones(len(system.H))).value(none, meter)
            return scaled_float(size, model.unit)

    @cached_property
    def _flooded(self) -> Flooding:
        return Flooding(self._scenario)

    def flooding(self) -> float | None:
        """None where the nodes' model is off, since a Kalman filter is then not the best."""
        scenario = self._scenario
        if scenario.actual is not None or not self._goal.nodes:
            return None
        H = self._goal.outputs
        found = self._flooded.rms(self._goal.nodes, as_floats(H))
        # A mode that diverges may be one that the outputs do not show.
        return None if math.isinf(found) and H.rank() < scenario.n else found

    def flooding_message(self) -> int:
        return self._flooded.message_size()

    @property
    def our_message(self) -> int:
        """Each sub-state's estimate and age. The part that runs open loop need not be sent."""
        substates = self._design.coordinates.substates
        return sum(len(each.span) + self._scenario.scheme.keeps_ages for each in substates)

    def caveat(self, bounds: Mapping[Measure, ErrorBounds]) -> Caveat | None:
        """If the design certainly has a larger error than no sensors would."""
        measure: Measure = "rms" if "rms" in bounds else "worst"
        if measure not in bounds:
            return None
        if to_float(bounds[measure].overall.lower) <= _CLEARLY_MORE * self.no_sensors:
            return None
        less = f"with no sensors at all the {NAMES[measure]} would be less, {self.no_sensors:.3g}"
        return Caveat("worse-than-no-sensors", less)


def _without_sensors(scenario: Scenario, H: Matrix) -> ErrorModel:
    """On the part of the state that the outputs show, unless a loop ties the rest to it."""
    plain = Design(Coordinates.of(identity(scenario.n), scenario.A, scenario.sensors, []), {}, {})
    loop = loop_of(scenario, plain)
    model = error_model(plain, H, [*causes_of(scenario), *causes_through(loop, scenario)], loop)
    if model.loop is not None:
        return model
    shown = observable_space(model.A, model.to_outputs)
    A, outputs = (take_columns(M, shown.pivots) for M in (shown.rows * model.A, model.to_outputs))
    return replace(model, A=A, spans=[range(A.nrows())], from_plant=shown.rows, to_outputs=outputs)
