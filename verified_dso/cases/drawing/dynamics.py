"""A known input, delays, reboots and local liars for a drawn case."""

from dataclasses import replace

from verified_dso.cases.drawing import plants
from verified_dso.cases.drawing.choices import Chooser
from verified_dso.claims.setting import Setting
from verified_dso.designing.design import Design
from verified_dso.model.field import DrawnDelay
from verified_dso.model.matrices import Matrix
from verified_dso.model.scenario import Scenario
from verified_dso.model.signals import CyclicSignal

_MOST_STEPS = 80


def with_dynamics(choose: Chooser, scenario: Scenario) -> Scenario:
    """Now and then some of them. Links that repeat in bounded time can take any delay."""
    network = scenario.network
    if scenario.faults and choose.one_in(4):
        scenario = replace(scenario, local_liars=True)
    intervals = network.own_intervals
    repeats = network.repeating or (intervals is not None and intervals.longest is not None)
    if not repeats or not choose.one_in(5):
        return scenario
    kinds, n = 1 + choose.below(7), scenario.n
    if kinds & 1:
        B = Matrix(n, 1, plants.draw_vector(choose, n).entries())
        signal = CyclicSignal(tuple(plants.draw_vector(choose, 1) for _ in range(2)))
        scenario = replace(scenario, B=B, input=signal)
    if kinds & 2:
        links = sorted(link for link in network.possible_links() if link[0] != link[1])
        delays = {link: choose.below(4) for link in choose.sample(links, min(len(links), 3))}
        scenario = replace(scenario, delay=choose.below(3), delays=delays)
        if choose.one_in(2):
            scenario = replace(scenario, drawn_delay=DrawnDelay(0, choose.below(1000)))
    if kinds & 4:
        nodes, times = len(scenario.nodes), range(1 + choose.below(2))
        reboots = frozenset((choose.between(1, 12), choose.below(nodes)) for _ in times)
        scenario = replace(scenario, reboots=reboots)
    return scenario


def long_enough(scenario: Scenario, design: Design) -> Scenario:
    """With the steps that its delays and reboots add to the bounds, within reason."""
    setting = Setting(scenario, design, scenario.steps)
    if setting.as_in_paper or setting.connectivity.gap is not None:
        return scenario
    wanted = setting.age_law().tight_deadline([scenario.n]) + 2
    return replace(scenario, steps=max(scenario.steps, min(wanted, _MOST_STEPS)))
