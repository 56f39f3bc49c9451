"""A worst case as a scenario again, so that an exact run can confirm it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from verified_dso.designing.design import Design, with_gains_kept
from verified_dso.model.error_system import Cause, Origin
from verified_dso.model.numbers import ZERO
from verified_dso.model.scenario import Scenario
from verified_dso.model.signals import CyclicSignal, Signal
from verified_dso.model.vectors import Vector


def driven_by(
    scenario: Scenario, design: Design, signs: Mapping[Cause, Sequence[int]], steps: int
) -> Scenario:
    """The same design from an exact start, with each bounded cause up or down by `signs`.

    Known signals stay as they are, and white ones are left out.
    """

    def chosen(origin: Origin, node: int | None, signal: Signal | None) -> Signal | None:
        causes = [cause for cause in signs if (cause.origin, cause.node) == (origin, node)]
        if signal is None or not causes:
            return signal if isinstance(signal, CyclicSignal) else None
        values = [[ZERO] * signal.size for _ in range(max(steps, 1))]
        for cause in causes:
            for value, sign in zip(values, signs[cause], strict=False):
                value[cause.entry] = sign * cause.size
        return CyclicSignal(tuple(map(Vector.of, values)))

    noise = {node: chosen("noise", node, signal) for node, signal in scenario.noise.items()}
    return replace(
        with_gains_kept(scenario, design),
        title="signals that cause a large error, from an exact start",
        steps=steps,
        target=None,
        initial=dict.fromkeys(range(len(scenario.nodes)), scenario.x0),
        disturbance=chosen("disturbance", None, scenario.disturbance),
        input=chosen("input", None, scenario.input),
        noise={node: signal for node, signal in noise.items() if signal is not None},
    )
