"""Algorithm 2's steps, as they are drawn and as the real node is run on them."""

from dataclasses import replace
from random import Random

from verified_dso.designing.design import Design
from verified_dso.model.matrices import Matrix, from_rows, submatrix
from verified_dso.model.scenario import Scenario
from verified_dso.model.vectors import LinearMap, Vector
from verified_dso.observers.nodes import Observer, ResilientObserver, Source
from verified_dso.observers.resilient import Entry, Memory, Sensor
from verified_dso.observers.values import Belief
from verified_dso.proving.witnesses.drawing import Drawing
from verified_dso.proving.witnesses.large_sizes import large_scenario
from verified_dso.proving.witnesses.listing import TRIMMED, Held, Listed, NodeStep, Sensing
from verified_dso.proving.witnesses.subject import RealNode


class ResilientDrawing(Drawing):
    listing = TRIMMED

    @property
    def room(self) -> int:
        return 2 * self.sizes.faults + 1

    def columns(self, block: range) -> range:
        return block

    def own(self) -> Held:
        estimate, draw = self.numbers(self.sizes.dimension), self.draw
        listed = draw.sample(self.senders, draw.choice([self.room, draw.randint(0, self.room)]))
        entries = tuple(Listed(s, self.age(1), self.numbers(len(estimate))) for s in listed)
        full = len(entries) == self.room
        return Held(max(entry.age for entry in entries) if full else None, estimate, entries)

    def odd_ages(self) -> list[int | None]:
        return [None, -1, self.sizes.k, self.sizes.k + 1]

    def sensing(self, A: Matrix, j: int) -> Sensing:
        size = len(self.spans[j]) + 1
        parts = (size, self.n), (size, size), (1, size), (size, 1)
        return Sensing({j: range(1, size)}, *(self.matrix(*shape) for shape in parts))

    def with_options(self, step: NodeStep) -> NodeStep:
        return replace(step, faults=self.sizes.faults, refresh=self.draw.random() < 0.3)


class RealResilientNode(RealNode):
    drawing = ResilientDrawing

    def observer(self, step: NodeStep, scenario: Scenario) -> Observer:
        blocks = [LinearMap(submatrix(step.A, span, span)) for span in step.spans]
        sensing, sources = step.sensing, {}
        if sensing is not None and sensing.view is not None:
            A, C, L, view = map(LinearMap, (sensing.A, sensing.C, sensing.L, sensing.view))
            sources[step.node] = Source(Sensor(A, C, L), view, sensing.blocks)
        return ResilientObserver(scenario, step.spans, blocks, sources, self.rule)

    def own_belief(self, held: Held) -> Belief[Vector]:
        entries = tuple(Entry(s, age, Vector.of(value)) for s, age, value in held.entries)
        return Memory(held.age, Vector.of(held.estimate), entries)

    def large_scenarios(self, scale: int, draw: Random) -> list[Scenario]:
        """Two blocks with many sources, without and with `refresh`."""
        faults, A = scale // 2, from_rows([[2, 1, 0], [0, 2, 0], [0, 0, 3]], 3)
        sensors = [from_rows([[1, source, 1]], 3) for source in range(3 * faults + 1)]
        scenario = large_scenario(TRIMMED.algorithm, A, sensors, draw)
        return [replace(scenario, faults=faults, refresh=refresh) for refresh in (False, True)]

    def sensing(self, design: Design, node: int) -> Sensing:
        view, gain = design.views[node], design.gains[node]
        return Sensing(view.spans, view.rows, gain.A, gain.C, gain.L)
