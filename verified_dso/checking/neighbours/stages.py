"""The designs on which a node is attacked, and which of their nodes may speak to it."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import permutations

from verified_dso.cases.drawing.choices import Chooser
from verified_dso.cases.drawing.loose import draw_loose
from verified_dso.cases.space import Space
from verified_dso.checking.rounding.precision import Allowance
from verified_dso.checking.subjects.rounded_design import (
    DELAYS,
    PLANT,
    RoundedDesign,
    TooLargeError,
)
from verified_dso.designing.design import design_for
from verified_dso.model.adversary import Adversary
from verified_dso.model.errors import InputError
from verified_dso.model.field import DrawnDelay
from verified_dso.model.matrices import Matrix
from verified_dso.model.network import Cycle
from verified_dso.model.scenario import Scenario
from verified_dso.model.vectors import Vector

_DESIGNS = 12
_TRIES = 400
_RELAYS = 4
"""Nodes without a sensor are added, since only they can have any age."""
_LONGEST_DELAY = 4


@dataclass(frozen=True)
class Stage:
    """One node of one design."""

    rounded: RoundedDesign
    node: int

    @cached_property
    def senders(self) -> list[int]:
        """Those without a sensor come first."""
        links, sources = self.rounded.scenario.network.possible_links(), self.rounded.L
        senders = (sender for sender, receiver in links if receiver == self.node != sender)
        return sorted(senders, key=lambda sender: (sender in sources, sender))

    @cached_property
    def liars(self) -> frozenset[int]:
        """At most f of them. Every other sender gives ages and numbers that it could hold."""
        named, faults = self.rounded.scenario.adversary.nodes, self.rounded.scenario.faults
        return frozenset(sorted(self.senders, key=lambda sender: sender not in named)[:faults])


def stages_in(rounded: RoundedDesign) -> list[Stage]:
    """Those without a sensor come first and twice, since a source may ignore its neighbours."""
    stages = [Stage(rounded, node) for node in rounded.scenario.regular]
    followers = [stage for stage in stages if stage.node not in rounded.L]
    return followers + stages


def drawn_designs(space: Space, allowance: Allowance, seed: int) -> list[RoundedDesign]:
    """Within the space's limits, the smallest first."""
    designs: list[RoundedDesign] = []
    for number in range(_TRIES):
        if len(designs) == _DESIGNS:
            break
        choose = Chooser.seeded(f"node machine {space.algorithm} {seed} {number}")
        scenario = _opened_up(choose, space, draw_loose(choose, space))
        try:
            rounded = RoundedDesign(scenario, design_for(scenario), allowance)
            if PLANT in space.extensions:
                rounded.T_map()
        except TooLargeError:
            continue
        if _fits(rounded, space):
            designs.append(rounded)
    if not designs:
        raise InputError("limits: no design fits them", key="limits")
    return sorted(designs, key=lambda it: (len(it.extensions), it.scenario.faults, it.scenario.n))


def _opened_up(choose: Chooser, space: Space, drawn: Scenario) -> Scenario:
    """Everyone may hear everyone, and all start from zero, so that a first wait changes nothing."""
    count = space.nodes or min(len(drawn.nodes) + _RELAYS, space.reach("nodes"))
    added = range(len(drawn.nodes), count)
    nodes = (*drawn.nodes, *(str(node + 1) for node in added))
    has_delays = DELAYS in space.extensions and choose.one_in(2)
    return replace(
        drawn,
        nodes=nodes,
        sensors=(*drawn.sensors, *(Matrix(0, drawn.n) for _ in added)),
        network=Cycle((frozenset(permutations(range(len(nodes)), 2)),)),
        x0=Vector.zeros(drawn.n),
        initial={},
        adversary=Adversary(frozenset(choose.sample(range(len(nodes)), drawn.faults))),
        measures={},
        reboots=frozenset(),
        delay=_LONGEST_DELAY * has_delays,
        drawn_delay=DrawnDelay(0) if has_delays else None,
    )


def _fits(rounded: RoundedDesign, space: Space) -> bool:
    scenario, substates = rounded.scenario, rounded.coordinates.substates
    sizes = {
        "nodes": len(scenario.nodes),
        "states": scenario.n,
        "substates": len(substates),
        "block": max((len(substate.span) for substate in substates), default=0),
        "outputs": max(map(len, rounded.C)),
    }
    is_supported = space.extensions.issuperset(rounded.extensions)
    return is_supported and all(
        size <= space.limits.get(name, size) for name, size in sizes.items()
    )
