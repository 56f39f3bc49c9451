"""What an audit asks of a network beyond its assumptions: how far to look, and the largest f."""

from bisect import bisect_left
from collections.abc import Sequence
from functools import cache
from itertools import takewhile

from verified_dso.claims.connectivity import Coverage, Requirement
from verified_dso.claims.setting import Setting
from verified_dso.designing.design import split_rule
from verified_dso.designing.last_digits.doubts import Rounding
from verified_dso.designing.modes import Mode, indexed_blocks
from verified_dso.model.scenario import Scenario

_USUAL_HORIZON = 1000
_LONGEST_HORIZON = 100_000
_USUAL_DRAWS = 500_000
_MOST_DRAWS = 10_000_000


def horizon_of(scenario: Scenario) -> int:
    """The steps that are looked at where the network is no cycle. A trace is taken whole."""
    network = scenario.network
    if network.recorded_steps is not None:
        return max(network.recorded_steps, 1)
    links = max(len(network.possible_links()), 1)
    asked = min(scenario.steps, _LONGEST_HORIZON, _MOST_DRAWS // links)
    return max(asked, min(_USUAL_HORIZON, _USUAL_DRAWS // links), 1)


def max_faults(setting: Setting, modes: Sequence[Mode]) -> int | None:
    """The largest f that the sensors and the network allow. None: not even f = 0.

    A larger f can work where a smaller one fails, as a stable mode then runs open loop. So the
    count starts at the scenario's own f: up while it works, or down until it does. An f under
    which every mode runs open loop does not count, since that design listens to nobody.
    """
    scenario = setting.scenario
    nodes, own = len(scenario.nodes), scenario.faults
    split, rounding = split_rule(scenario, modes), Rounding(scenario)

    @cache
    def first_too_many(sources: frozenset[int]) -> int:
        def fails(f: int) -> bool:
            needed = [Requirement(sources, 3 * f + 1)]
            coverage = Coverage(scenario.network, nodes, needed, scenario)
            return coverage.find_gap(setting.horizon, scenario.window) is not None

        if len(sources) == nodes:
            return max(nodes, own + 1)
        return bisect_left(range((len(sources) + 2) // 3), True, key=fails)

    def works(f: int) -> bool:
        blocks = indexed_blocks(modes, nodes, f, split)
        needed = [frozenset(block.sources) for block in blocks]
        needed += [need.sources for need in rounding.needs(f)]
        return bool(blocks) and all(f < first_too_many(sources) for sources in needed)

    if works(own):
        return max([own, *takewhile(works, range(own + 1, nodes))])
    return next(filter(works, reversed(range(min(own, nodes)))), None)
