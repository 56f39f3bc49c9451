"""One whole case. Most meet the assumptions by construction, with little to spare."""

from dataclasses import dataclass, replace

from verified_dso.cases.drawing import large, loose, plants
from verified_dso.cases.drawing.choices import Chooser
from verified_dso.cases.drawing.dynamics import long_enough, with_dynamics
from verified_dso.cases.drawing.liars import draw_adversary
from verified_dso.cases.drawing.links import Wiring
from verified_dso.cases.drawing.networks import (
    Timing,
    draw_network,
    draw_timing,
    families,
)
from verified_dso.cases.edits import edited, with_lies_listed
from verified_dso.cases.sizes import sizes_of
from verified_dso.cases.space import Space
from verified_dso.claims.age_law import AgeLaw
from verified_dso.claims.connectivity import Coverage, Requirement
from verified_dso.claims.setting import Setting
from verified_dso.designing.design import Design, design_for, most_followers, with_gains_kept
from verified_dso.model.adversary import Adversary
from verified_dso.model.errors import InputError
from verified_dso.model.gains import Gains
from verified_dso.model.network import Cycle, Graph, Paced, senders_by_receiver
from verified_dso.model.numbers import Rational
from verified_dso.model.scenario import Scenario
from verified_dso.model.signals import CyclicSignal, RandomSignal, Signal
from verified_dso.simulation.adversaries import Strategy
from verified_dso.simulation.run import simulate

_POLES = plants.numbers("1/2 3/4 -1/2 1/10")
_USUAL_STEPS = 32
_STEPS_TO_SHOW_GROWTH = 48
_STEPS_FOR_FLOATS = 14
_LONGEST_WAIT = 10_000
_MOST_LOOSE_NODES = 12
_TRIES_TO_FIT = 2000
_LARGE_TRIES_TO_FIT = 3


@dataclass(frozen=True)
class Case:
    scenario: Scenario
    design: Design
    strategy: Strategy | None = None
    """Stands in for the scenario's own, until the lies are written down."""
    adversary: str = ""
    family: str = ""

    @staticmethod
    def of(scenario: Scenario) -> "Case":
        """A given scenario, with nothing taken on trust."""
        plain = replace(scenario, assume=frozenset())
        return Case(plain, design_for(plain), family="replay")

    def written(self) -> Scenario:
        """The scenario, with the lies written down where no name stands for them."""
        if self.strategy is None:
            return self.scenario
        return with_lies_listed(simulate(self.scenario, self.design, strategy=self.strategy))


def draw_case(choose: Chooser, space: Space, large_family: str | None = None) -> Case:
    """Where the space has no room for that family of large cases, it is a usual case."""
    if not space.limits:
        return _draw(choose, space, large_family)
    choose = choose.scattered()
    for attempt in range(_TRIES_TO_FIT):
        case = _draw(choose, space, large_family if attempt < _LARGE_TRIES_TO_FIT else None)
        scenario = _cut_down(choose, space, case)
        sizes = sizes_of(scenario, case.design, scenario.steps, None)
        if all(sizes[name] <= most for name, most in space.limits.items()):
            return replace(case, scenario=scenario)
    raise InputError("limits: no case fits them, with the other sizes that were asked for")


def _cut_down(choose: Chooser, space: Space, case: Case) -> Scenario:
    """No age is above the number of steps, and links can be left out."""
    scenario, most = case.scenario, space.reach("neighbours")

    def thinned(graph: Graph) -> Graph:
        inboxes = senders_by_receiver(graph).items()
        return frozenset((a, b) for b, senders in inboxes for a in choose.sample(senders, most))

    steps = scenario.steps
    if case.family != large.OLD_NEWS:
        steps = min(steps, space.reach("age"))
    return edited(scenario, {"steps": steps, "network": scenario.network.with_each_graph(thinned)})


def _draw(choose: Chooser, space: Space, family: str | None) -> Case:
    if not _is_small_and_loose(space):
        family = None
    if family is not None and (scenario := large.FAMILIES[family](choose, space)) is not None:
        design = design_for(scenario)
        if scenario.adversary.messages:
            return Case(scenario, design, adversary="free" * bool(scenario.faults), family=family)
    elif _is_small_and_loose(space) and not choose.one_in(5):
        choose = choose.scattered()
        scenario = _with_inputs(choose, loose.draw_loose(choose, space), one_in=3)
        design, family = design_for(scenario), "loose"
    else:
        scenario, design, family = _draw_design(choose, space)
        if space.breaks("no-disturbance"):
            scenario = with_gains_kept(scenario, design)
        elif (scenario.actual or scenario.control or scenario.measures) and not choose.one_in(3):
            # No claim bounds these errors, and their growth is certified only without signals.
            kept = with_gains_kept(scenario, design)
            scenario = replace(kept, input=None, disturbance=None, noise={}, target=None)
        scenario = _with_start_and_ties(choose, space, scenario)
    name, adversary, strategy = draw_adversary(choose, space, scenario)
    scenario = replace(scenario, adversary=adversary, assume=frozenset(), title="", notes=())
    return Case(scenario, design, strategy, name, family)


def _is_small_and_loose(space: Space) -> bool:
    """Dense links among many nodes tie too many reports for every hidden list to be followed."""
    return space.is_loose and (space.nodes or 0) <= _MOST_LOOSE_NODES and (space.faults or 0) <= 2


def _draw_design(choose: Chooser, space: Space) -> tuple[Scenario, Design, str]:
    if space.held is not None and space.holds_network:
        return space.held, space.held_design, "held"
    family = choose.among(families(space))
    scenario = space.held or _draw_plant(choose, space)
    timing = draw_timing(choose, space, family, len(scenario.nodes))
    # The gains may depend on the intervals, and the links on who turns out to be a source.
    scenario = replace(
        scenario,
        network=Paced((), timing.intervals),
        window=None,
        ties={},
        adversary=Adversary(),
        gains=scenario.gains if space.held else _draw_gains(choose, space, timing),
    )
    design = design_for(scenario)
    wiring = _draw_wiring(choose, space, scenario, design)
    steps = _draw_steps(choose, space, scenario, design, timing)
    network = draw_network(choose, timing, wiring, steps)
    if network.is_random:
        needs = [Requirement(frozenset(group), wiring.r) for group in wiring.groups]
        enough = Coverage(network, wiring.nodes, needs).earliest_end(0, _LONGEST_WAIT)
        steps = steps if enough > _LONGEST_WAIT else max(steps, enough)
    scenario = replace(scenario, network=network, steps=steps, window=space.window)
    if space.held is None and timing.intervals.longest is not None and space.goes_beyond_paper:
        scenario = _with_inputs(choose, scenario, one_in=6)
        if space.dynamics and space.window is None:
            scenario = with_dynamics(choose, scenario)
    return long_enough(scenario, design), design, timing.family


def _draw_plant(choose: Chooser, space: Space) -> Scenario:
    style, options = space.scheme.plant_style(), space.scheme.options
    faults, followers, n = style.sizes(choose, space)
    nodes = space.nodes or 3 * faults + 1 + followers
    harmful = space.dropped is not None and not space.dropped.not_needed
    A = plants.draw_dynamics(choose, n, unstable=harmful)
    sensors = style.sensors_in(choose, space, A, nodes, faults)
    if space.breaks("detectable"):
        A, sensors = plants.with_hidden_state(choose, A, sensors, plants.UNSTABLE)
    elif space.breaks("observable") or (space.may_hide and choose.one_in(8)):
        A, sensors = plants.with_hidden_state(choose, A, sensors, plants.STABLE)
    mixing = plants.draw_mixing(choose, A.nrows())
    unmixing = mixing.inv()
    return Scenario(
        algorithm=space.algorithm,
        steps=0,
        nodes=tuple(str(node + 1) for node in range(nodes)),
        A=mixing * A * unmixing,
        x0=plants.draw_vector(choose, A.nrows()),
        sensors=tuple(C * unmixing for C in sensors),
        network=Cycle((frozenset(),)),
        faults=faults,
        refresh="refresh" in options
        and (choose.one_in(4) if space.refresh is None else space.refresh),
        weights="tree" if "weights" in options and choose.one_in(2) else "uniform",
    )


def _draw_gains(choose: Chooser, space: Space, timing: Timing) -> Gains:
    grows = timing.intervals.longest is None
    if space.breaks("slow-growth"):
        return Gains(pole=choose.among(_POLES))
    if timing.family == "geometric" or not choose.one_in(3 if space.dropped else 2):
        return Gains()
    if grows or choose.one_in(4):
        return Gains(rate=Rational(1, 2))
    return Gains(pole=choose.among(_POLES))


def _draw_wiring(choose: Chooser, space: Space, scenario: Scenario, design: Design) -> Wiring:
    nodes = len(scenario.nodes)
    groups = [substate.sources for substate in design.coordinates.substates if substate.sources]
    groups = groups or [tuple(range(nodes))]
    wiring = Wiring(nodes, groups, 3 * scenario.faults + 1)
    if space.breaks("robust"):
        return replace(wiring, r=wiring.r - 1, bare=True)
    if space.breaks("connected"):
        listeners = set(range(nodes)).difference(*groups)
        return replace(wiring, sink=max(listeners, default=None))
    if space.breaks("rooted"):
        followers = [node for node in range(nodes) if node not in groups[0]]
        return replace(wiring, cut_off=frozenset(choose.sample(followers, 1 + choose.below(2))))
    both_ways = not space.goes_beyond_paper and space.scheme.paper_spreading == "connected"
    return replace(wiring, both_ways=both_ways)


def _draw_steps(
    choose: Chooser, space: Space, scenario: Scenario, design: Design, timing: Timing
) -> int:
    """Enough for the age bounds to apply and, where that is not too long, the deadlines."""
    intervals, count = timing.intervals, most_followers(scenario, design.coordinates)
    if space.is_loose:
        return choose.between(6, _STEPS_FOR_FLOATS)
    if space.breaks("slow-growth", "no-disturbance"):
        return _STEPS_TO_SHOW_GROWTH
    keeps_lists = scenario.scheme.tolerates_liars
    law = AgeLaw(intervals, count, keeps_lists)
    settling = [gain.A.nrows() for gain in design.gains.values()]
    deadline = law.tight_deadline(Setting(scenario, design, 0).in_turn(settling))
    warm_up = count * (1 + keeps_lists)
    ages_apply = 0 if intervals.longest is None else intervals.boundary(warm_up + 1)
    wanted = deadline + choose.among((2, 4, 4, deadline))
    return max(min(wanted, _USUAL_STEPS), ages_apply + 1)


def _draw_signal(choose: Chooser, size: int) -> Signal:
    if choose.one_in(3):
        return RandomSignal(size, Rational(1, 10), choose.below(1000))
    return CyclicSignal(tuple(plants.draw_vector(choose, size) for _ in range(1 + choose.below(2))))


def _with_inputs(choose: Chooser, scenario: Scenario, *, one_in: int) -> Scenario:
    """Now and then a disturbance, noise, or both."""
    if not choose.one_in(one_in):
        return scenario
    which = choose.below(3)
    noisy = [node for node, C in enumerate(scenario.sensors) if C.nrows() and which]
    return replace(
        scenario,
        disturbance=None if which == 1 else _draw_signal(choose, scenario.n),
        noise={node: _draw_signal(choose, scenario.sensors[node].nrows()) for node in noisy[:2]},
    )


def _with_start_and_ties(choose: Chooser, space: Space, scenario: Scenario) -> Scenario:
    nodes, n = range(len(scenario.nodes)), scenario.n
    x0, initial, disturbance = scenario.x0, scenario.initial, scenario.disturbance
    if space.held is not None and choose.one_in(2):
        x0 = plants.draw_vector(choose, n)
    if choose.below(4):
        initial = {node: plants.draw_vector(choose, n) for node in nodes}
    if space.breaks("no-disturbance"):
        disturbance = CyclicSignal((plants.draw_vector(choose, n),))
    ties: dict[tuple[int, int], tuple[int, ...]] = {}
    if space.dropped is None and "ties" in scenario.scheme.options and choose.one_in(4):
        order = tuple(choose.sample(nodes[::-1]))
        for k in range(scenario.steps):
            heard = senders_by_receiver(scenario.network.links(k))
            ties |= {(k, node): order for node in heard}
    return replace(scenario, x0=x0, initial=initial, ties=ties, disturbance=disturbance)
