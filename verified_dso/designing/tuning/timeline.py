"""The steps of a network over which a design's errors are estimated."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from verified_dso.model.adoptions import Adoptions, Step, adoptions_for_ever, adoptions_until
from verified_dso.model.errors import LimitError
from verified_dso.model.scenario import Scenario

_STEPS_TO_WARM_UP = 50


@dataclass(frozen=True)
class Timeline:
    """The errors count at each of `steps`, which are the last of `adoptions`.

    Steps that are `phases` apart are draws of the same thing, so their figures are averaged.
    """

    adoptions: Adoptions
    steps: Sequence[Step]
    repeats: bool
    """Whether the steps repeat for ever. Otherwise the errors are zero before the first."""
    phases: int

    @staticmethod
    def of(adoptions: Adoptions) -> "Timeline":
        steps = adoptions.steps[adoptions.repeat_from if adoptions.period else 0 :]
        return Timeline(adoptions, steps, bool(adoptions.period), len(steps))

    @property
    def first(self) -> int:
        """The k of the first of `steps`."""
        return len(self.adoptions.steps) - len(self.steps)

    def opening(self, steps: int) -> "Timeline":
        """So many steps from k = 0 on, and no more."""
        return Timeline.of(
            replace(self.adoptions, steps=[*map(self.at, range(steps))], period=None)
        )

    def at(self, k: int) -> Step:
        """From k = 0 on."""
        if k < self.first:
            return self.adoptions.steps[k]
        return self.steps[(k - self.first) % len(self.steps)]


def timeline_of(scenario: Scenario, sources: Sequence[int], draws: int) -> Timeline:
    """Random links and delays are drawn for about `draws` steps, which are taken to repeat.

    The seed is our own, so that the result does not depend on the scenario's.
    """
    network = scenario.network.unrolled()
    is_finite = not network.is_random and network.repeating is None
    if is_finite:
        steps = scenario.steps if network.recorded_steps is None else network.recorded_steps
        if not steps:
            raise LimitError("the network has no steps")
        return Timeline.of(adoptions_until(scenario, network, sources, steps))
    if network.repeating is not None and scenario.drawn_delay is None:
        return Timeline.of(adoptions_for_ever(scenario, network.repeating, sources))
    cycle = network.repeating
    graphs, prefix = (len(cycle.graphs), len(cycle.prefix)) if cycle else (len(network.listed), 0)
    phases = math.lcm(graphs, *map(len, scenario.measures.values()))
    warm_up = max([prefix, *scenario.deaths.values()]) + _STEPS_TO_WARM_UP
    count = phases * -(-draws // phases)
    delay = scenario.drawn_delay and replace(scenario.drawn_delay, seed=0)
    drawn = replace(scenario, drawn_delay=delay)
    adoptions = adoptions_until(drawn, network.reseeded(0), sources, warm_up + count)
    return Timeline(adoptions, adoptions.steps[warm_up:], True, phases)
