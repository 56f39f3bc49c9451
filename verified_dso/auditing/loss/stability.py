"""Whether the mean square error stays bounded over random links.

It does exactly when, for each sub-state, ρ² times the loss of the worst cut is below 1, where ρ is
the spectral radius of its own block. The coupling does not enter; docs/loss.md says why.
"""

from dataclasses import dataclass
from functools import cached_property

from verified_dso.auditing.loss.ages import Ages
from verified_dso.auditing.loss.cuts import Cuts, find_cuts
from verified_dso.auditing.loss.links import Links
from verified_dso.designing.design import Design
from verified_dso.designing.spectrum import is_stable, radius_bounds
from verified_dso.model.matrices import Matrix
from verified_dso.model.network import RandomLinks
from verified_dso.model.numbers import ZERO, Rational
from verified_dso.model.scenario import Scenario


class Growth:
    """How fast a block's errors grow while a node waits."""

    def __init__(self, A: Matrix) -> None:
        self.A = A
        self._least, self.radius = radius_bounds(A.charpoly())

    def is_outweighed(self, loss: Rational) -> bool:
        """Whether ρ²·loss < 1, exactly."""
        if self.radius**2 * loss < 1 or self._least**2 * loss >= 1:
            return self.radius**2 * loss < 1
        return is_stable((self.A * self.A * loss).charpoly())


@dataclass(frozen=True)
class LossySubstate:
    growth: Growth
    steered: Growth
    """The most that liars can make of it."""
    cuts: Cuts
    ages: Ages

    @property
    def is_stable(self) -> bool | None:
        """None: it lies between what a cut shows and what the bound on all cuts allows."""
        if not self.growth.is_outweighed(self.cuts.worst.loss):
            return False
        return self.steered.is_outweighed(max(self.cuts.at_most.values(), default=ZERO)) or None

    @property
    def factor(self) -> Rational:
        return self.growth.radius**2 * self.cuts.worst.loss


class LossyDesign:
    """Algorithm 1 or 2 on links that are up independently at each step."""

    def __init__(self, scenario: Scenario, design: Design, network: RandomLinks) -> None:
        self.scenario, self.design = scenario, design
        self.links = Links.of(scenario, network)
        faults, coordinates = scenario.faults, design.coordinates
        spreads = {
            sources: (find_cuts(self.links, sources, faults), Ages(self.links, sources, faults))
            for sources in {substate.sources for substate in coordinates.substates}
        }
        self.substates: list[LossySubstate] = []
        for j, substate in enumerate(coordinates.substates):
            A = coordinates.A_block(j, j)
            growth = steered = Growth(A)
            if faults:
                steered = Growth(Matrix(A.nrows(), A.ncols(), list(map(abs, A.entries()))))
            self.substates.append(LossySubstate(growth, steered, *spreads[substate.sources]))

    @cached_property
    def worst(self) -> int | None:
        """The sub-state that is furthest from stable, or nearest to unstable."""
        order = {True: 0, None: 1, False: 2}
        keys = [
            (order[each.is_stable], each.factor, each.cuts.worst.loss) for each in self.substates
        ]
        return keys.index(max(keys)) if keys else None

    @cached_property
    def sources_are_stable(self) -> bool:
        """Whether the errors would converge if no link ever failed to deliver."""
        gains = [gain.polynomial for gain in self.design.gains.values()]
        return all(map(is_stable, [self.design.coordinates.open_loop_polynomial, *gains]))

    @property
    def is_stable(self) -> bool | None:
        if not self.sources_are_stable:
            return False
        return self.worst is None or self.substates[self.worst].is_stable
