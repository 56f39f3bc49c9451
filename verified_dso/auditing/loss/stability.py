"""Whether the links keep the mean square error bounded, where no estimate is fed back.

They do exactly when, for each sub-state, ρ² times the loss of the worst cut is below 1, where ρ is
the spectral radius of its own block. Both are taken over one period of the schedule. The coupling
does not enter; docs/methods/loss.md says why.
"""

from dataclasses import dataclass
from functools import cached_property

from verified_dso.auditing.loss.ages import RandomAges
from verified_dso.auditing.loss.cuts import Cuts, find_cuts
from verified_dso.auditing.loss.links import Links
from verified_dso.designing.design import Design
from verified_dso.designing.spectrum import is_stable, radius_bounds
from verified_dso.model.matrices import Matrix
from verified_dso.model.network import Network
from verified_dso.model.numbers import ZERO, Rational
from verified_dso.model.scenario import Scenario


class WaitingBlock:
    """How fast a block's errors grow while a node waits."""

    def __init__(self, A: Matrix, period: int) -> None:
        self.A, self._period = A, period
        self.least_radius, self.radius = radius_bounds(A.charpoly())
        self.squares = self.least_radius ** (2 * period), self.radius ** (2 * period)
        """Bounds on ρ² over a period."""

    def is_outweighed(self, loss: Rational) -> bool:
        """Whether that times the loss is below 1, exactly."""
        least, most = self.squares
        if most * loss < 1 or least * loss >= 1:
            return most * loss < 1
        return is_stable((self.A ** (2 * self._period) * loss).charpoly())


@dataclass(frozen=True)
class LossySubstate:
    block: WaitingBlock
    steered: WaitingBlock
    """The most that liars can make of it."""
    cuts: Cuts
    ages: RandomAges

    @property
    def most_loss(self) -> Rational:
        return max(self.cuts.at_most.values(), default=ZERO)

    @property
    def is_stable(self) -> bool | None:
        """None: it lies between what a cut shows and what the bound on all cuts allows."""
        if not self.block.is_outweighed(self.cuts.worst.loss):
            return False
        return self.steered.is_outweighed(self.most_loss) or None

    @property
    def factor(self) -> Rational:
        return self.block.squares[1] * self.cuts.worst.loss

    @property
    def factors(self) -> tuple[Rational, Rational]:
        """Bounds on what a period of waiting does to the mean square."""
        least = self.block.squares[0] * self.cuts.worst.loss
        return least, max(self.factor, self.steered.squares[1] * self.most_loss)


class LossyDesign:
    """Algorithm 1 or 2 on links that are lost independently of each other, after any deaths."""

    def __init__(self, scenario: Scenario, design: Design, network: Network) -> None:
        self.scenario, self.design = scenario, design
        self.links = links = Links.of(scenario, network, without=scenario.deaths)
        faults, coordinates, lasting = scenario.faults, design.coordinates, links.per_period()
        spreads = {}
        for sources in {substate.sources for substate in coordinates.substates}:
            # The dead wait for nothing, and they have no links to pass anything on.
            informed = {*sources, *scenario.deaths}
            spreads[sources] = (
                find_cuts(lasting, informed, faults),
                RandomAges(links, informed, faults),
            )
        self.substates: list[LossySubstate] = []
        for j, substate in enumerate(coordinates.substates):
            A = coordinates.A_block(j, j)
            block = steered = WaitingBlock(A, links.period)
            if faults:
                sizes = Matrix(A.nrows(), A.ncols(), list(map(abs, A.entries())))
                steered = WaitingBlock(sizes, links.period)
            self.substates.append(LossySubstate(block, steered, *spreads[substate.sources]))

    @cached_property
    def worst(self) -> int | None:
        """The sub-state that is furthest from stable, or nearest to unstable."""
        order = {True: 0, None: 1, False: 2}
        keys = [
            (order[each.is_stable], each.factor, each.cuts.worst.loss) for each in self.substates
        ]
        return keys.index(max(keys)) if keys else None
