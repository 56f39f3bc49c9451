"""A rigorous bound on every regular node's error, for Theorems 1 and 2 and Remark 4.

It holds from k = 0, and uses nothing of the run but its initial errors. This module picks the rates
and certifies a design's norms and powers. The formulas, which are proved, are in `error_bounds.py`.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

from verified_dso.claims.error_bounds import Bound as Bound
from verified_dso.claims.error_bounds import NoEnvelopeError as NoEnvelopeError
from verified_dso.claims.error_bounds import (
    Powers,
    carried,
    driven,
    larger,
    round_rate_up,
    rounded,
    with_term,
)
from verified_dso.designing.design import Design
from verified_dso.designing.placement import Gain
from verified_dso.designing.spectrum import growth_rate, radius_bounds
from verified_dso.model.balls import Ball, lower_end
from verified_dso.model.matrices import Matrix, Polynomial, norm
from verified_dso.model.numbers import ONE, ZERO, Rational, round_up
from verified_dso.model.powers import power_bound
from verified_dso.model.scenario import Scenario
from verified_dso.model.vectors import LinearMap, Vector

_MARGIN = Rational(1, 32)


@dataclass(frozen=True)
class Envelope:
    blocks: tuple[Bound, ...]
    """On the ∞-norm of the error in each block of z."""
    overall: Bound
    """On the ∞-norm of x̂ - x."""


def _through(row: Sequence[Matrix], earlier: Sequence[Bound]) -> Bound:
    """What the errors in the earlier blocks add through a block row."""
    total = Bound()
    for block, bound in zip(row, earlier, strict=True):
        total = with_term(total, norm(block), bound)
    return total


class EnvelopeBuilder(ABC):
    """Bounds the blocks in order: first at the sources, then as carried to the other nodes."""

    def __init__(
        self, scenario: Scenario, design: Design, ages: tuple[Rational, Rational], disturbed: bool
    ) -> None:
        self.scenario, self.design, self.coordinates = scenario, design, design.coordinates
        self.slope, self.offset = ages
        self.disturbed = disturbed
        starts = {scenario.initial.get(node, Vector.zeros(scenario.n)) for node in scenario.regular}
        self.initial_errors = [self.coordinates.from_plant @ (x - scenario.x0) for x in starts]
        self.disturbance = ZERO
        if disturbed and scenario.disturbance is not None:
            self.disturbance = scenario.disturbance.bound * norm(self.coordinates.T_inverse)
        blocks = [self.coordinates.A_block(j, j) for j in range(len(self.coordinates.substates))]
        steps = max(100, int(self.offset.ceil()))
        self.gammas = [self._growth(A, steps) for A in blocks]

    @abstractmethod
    def _growth(self, A: Matrix, steps: int) -> Rational:
        """γ: the factor by which an error that is carried open loop grows in a step."""

    @abstractmethod
    def _overshoot(self, A: Matrix, gamma: Rational) -> Rational:
        """β: after m steps it has grown by at most β·γᵐ."""

    @abstractmethod
    def _chain_length(self) -> int:
        """The most sub-states that drive one another in turn."""

    @abstractmethod
    def _at_sources(
        self, j: int, initial: Rational, row: list[Matrix], blocks: list[Bound], above: Rational
    ) -> Bound:
        """`row` couples block j to the earlier `blocks`, whose errors shrink at rate `above`."""

    def build(self) -> Envelope:
        coordinates = self.coordinates
        blocks: list[Bound] = []
        for j, span in enumerate(coordinates.spans):
            A = coordinates.A_block(j, j)
            initial = max(error.part(span).norm() for error in self.initial_errors)
            row = [coordinates.A_block(j, q) for q in range(j)]
            coupling = _through(row, blocks)
            if j == len(coordinates.substates):
                powers = self._powers(A, A.charpoly(), coupling.rate)
                blocks.append(driven(powers, initial, coupling, self.disturbance))
            else:
                source = self._at_sources(j, initial, row, blocks, coupling.rate)
                blocks.append(self._carried(j, source, coupling))
        largest = reduce(larger, blocks, Bound())
        return Envelope(tuple(blocks), rounded(largest, norm(coordinates.T)))

    def _noise(self, node: int, gain: Gain) -> Rational:
        noise = self.scenario.noise.get(node)
        return noise.bound * norm(gain.L) if self.disturbed and noise is not None else ZERO

    def _powers(self, F: Matrix, polynomial: Polynomial, above: Rational = ZERO) -> Powers:
        """At a rate a little past F's spectral radius, and past `above`."""
        least = max(radius_bounds(polynomial)[1], above)
        if least == 0:
            rate = self._deadbeat_rate()
        elif F.nrows() == 1 and above == 0 and least < 1:
            rate = least
        else:
            spare = min(least * _MARGIN, max(1 - least, ZERO) / (4 * len(self.coordinates.spans)))
            rate = round_rate_up(least + spare)
        return Powers(power_bound(F, rate), rate)

    def _deadbeat_rate(self) -> Rational:
        """Any rate bounds a nilpotent F.

        Under bounded ages a slow one keeps the constant small. Under growing ages it must be fast
        enough to leave room for the blocks that it drives.
        """
        if not self.slope:
            return round_rate_up(1 - 1 / (self.offset + 2))
        rate, slope = Ball(1) / 2, Ball(self.slope)
        gamma = Ball(max([ONE, *self.gammas]))
        for _ in range(self._chain_length()):
            rate = (rate / gamma**slope) ** (1 / (1 - slope)) / 2
        return round_up(lower_end(rate), 1)

    def _carried(self, j: int, source: Bound, coupling: Bound) -> Bound:
        """A bound on the sources' error carried forward open loop for as long as an age can be."""
        gamma = max(self.gammas[j], source.rate)
        A = Powers(self._overshoot(self.coordinates.A_block(j, j), gamma), gamma)
        return carried(A, source, coupling, self.disturbance, self.slope, self.offset)


class CascadeEnvelope(EnvelopeBuilder):
    """Theorem 1."""

    def _growth(self, A: Matrix, steps: int) -> Rational:
        return growth_rate(A, steps)

    def _overshoot(self, A: Matrix, gamma: Rational) -> Rational:
        return power_bound(A, gamma)

    def _chain_length(self) -> int:
        return len(self.gammas)

    def _at_sources(
        self, j: int, initial: Rational, row: list[Matrix], blocks: list[Bound], above: Rational
    ) -> Bound:
        (node,) = self.coordinates.substates[j].sources
        gain = self.design.gains[node]
        G = [A - gain.L * self.coordinates.C_block(node, q) for q, A in enumerate(row)]
        drive = _through(G, blocks)
        powers = self._powers(gain.F, gain.polynomial, max(drive.rate, above))
        return driven(powers, initial, drive, self.disturbance + self._noise(node, gain))


class TrimmedEnvelope(EnvelopeBuilder):
    """Theorem 2. Trimming can reshape an error at any step, so γ is a norm and needs no β."""

    def _growth(self, A: Matrix, steps: int) -> Rational:
        return norm(A)

    def _overshoot(self, A: Matrix, gamma: Rational) -> Rational:
        return ONE

    def _chain_length(self) -> int:
        return 1

    def _at_sources(
        self, j: int, initial: Rational, row: list[Matrix], blocks: list[Bound], above: Rational
    ) -> Bound:
        bounds = [Bound(initial)]
        for node in set(self.coordinates.substates[j].sources) - self.scenario.adversary.nodes:
            gain, rows = self.design.gains[node], self.design.views[node].rows
            local = max((LinearMap(rows) @ error).norm() for error in self.initial_errors)
            steady = self.disturbance * norm(rows) + self._noise(node, gain)
            bounds.append(driven(self._powers(gain.F, gain.polynomial), local, Bound(), steady))
        if len(bounds) == 1:
            raise NoEnvelopeError(f"sub-state {j + 1} has no regular source")
        return rounded(reduce(larger, bounds), ONE)


def build_envelope(
    scenario: Scenario, design: Design, ages: tuple[Rational, Rational], *, disturbed: bool
) -> Envelope:
    """`ages` is `AgeLaw.linear_bound`. Disturbances count only if asked, and need its slope 0."""
    if disturbed and ages[0]:
        raise NoEnvelopeError("the intervals grow without bound")
    return scenario.scheme.envelope_builder()(scenario, design, ages, disturbed).build()
