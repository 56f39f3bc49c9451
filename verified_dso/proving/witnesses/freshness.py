"""Algorithm 1's steps, as they are drawn and as the real node is run on them."""

from collections.abc import Sequence
from dataclasses import replace
from random import Random

from verified_dso.designing.coordinates import nonzero_maps
from verified_dso.designing.design import Design
from verified_dso.model.matrices import Matrix, from_rows, identity, take_columns, take_rows
from verified_dso.model.scenario import Scenario
from verified_dso.model.vectors import LinearMap, Vector
from verified_dso.observers import freshness
from verified_dso.observers.nodes import FreshnessObserver, Observer
from verified_dso.observers.values import Belief
from verified_dso.proving.witnesses.drawing import Drawing
from verified_dso.proving.witnesses.large_sizes import large_scenario
from verified_dso.proving.witnesses.listing import FRESHEST, Held, NodeStep, Sensing
from verified_dso.proving.witnesses.subject import RealNode, belief_of


class FreshnessDrawing(Drawing):
    listing = FRESHEST

    @property
    def room(self) -> int:
        return 0

    def columns(self, block: range) -> range:
        return range(block.stop)

    def own(self) -> Held:
        estimate = self.numbers(self.sizes.dimension)
        return Held(self.draw.choice([None, self.age(1), self.age(1)]), estimate)

    def odd_ages(self) -> list[int | None]:
        return [None]

    def sensing(self, A: Matrix, j: int) -> Sensing:
        C = self.matrix(1, self.n, self.spans[j].stop)
        return Sensing({j: self.spans[j]}, None, A, C, self.matrix(self.n, 1))

    def with_options(self, step: NodeStep) -> NodeStep:
        return step


def _row(M: Matrix, spans: Sequence[range], j: int) -> freshness.BlockRow[Vector]:
    *left, diagonal = (take_columns(M, span) for span in spans[: j + 1])
    return freshness.BlockRow(LinearMap(diagonal), nonzero_maps(left))


class RealFreshnessNode(RealNode):
    drawing = FreshnessDrawing

    def observer(self, step: NodeStep, scenario: Scenario) -> Observer:
        spans, sensing, sensors = step.spans, step.sensing, {}
        rows = [_row(take_rows(step.A, span), spans, j) for j, span in enumerate(spans)]
        if sensing is not None:
            ((j, span),) = sensing.blocks.items()
            gain = LinearMap(take_rows(sensing.L, span))
            sensors[step.node] = freshness.Sensor(j, _row(sensing.C, spans, j), gain)
        return FreshnessObserver(scenario, spans, rows, sensors, self.rule)

    def own_belief(self, held: Held) -> Belief[Vector]:
        return belief_of(held)

    def large_scenarios(self, scale: int, draw: Random) -> list[Scenario]:
        """Many sub-states, each coupled to all before it."""
        n = scale + 1
        A = from_rows([[2 + j if q == j else int(q < j) for q in range(n)] for j in range(n)], n)
        sensors = [from_rows([[int(q <= j) for q in range(n)]], n) for j in range(n)]
        return [replace(large_scenario(FRESHEST.algorithm, A, sensors, draw), T=identity(n))]

    def sensing(self, design: Design, node: int) -> Sensing:
        coordinates = design.coordinates
        j = next(j for j, substate in enumerate(coordinates.substates) if node in substate.sources)
        span = coordinates.spans[j]
        L = take_rows(identity(coordinates.A.nrows()), span).transpose() * design.gains[node].L
        return Sensing({j: span}, None, coordinates.A, coordinates.C[node], L)
