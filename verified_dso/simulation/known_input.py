"""The input as a node knows or predicts it, and how that moves its estimates."""

from functools import cached_property
from itertools import count

from verified_dso.designing.design import Design
from verified_dso.model.field import Control
from verified_dso.model.matrices import Matrix
from verified_dso.model.scenario import Scenario
from verified_dso.model.vectors import LinearMap, Vector
from verified_dso.observers.nodes import NodeState
from verified_dso.observers.resilient import Memory
from verified_dso.observers.transit import memory_with_input, with_input
from verified_dso.observers.values import Age, Belief


class KnownInput:
    """The effect of one step's u."""

    def __init__(self, design: Design, B: Matrix, u: Vector) -> None:
        self._design = design
        self.push = design.coordinates.from_plant @ (LinearMap(B) @ u)
        """T⁻¹Bu."""
        self._moved: dict[tuple[int, Age, int], tuple[Vector, Belief[Vector]]] = {}

    @cached_property
    def blocks(self) -> tuple[Vector, ...]:
        return self._design.coordinates.split(self.push)

    def added_to(self, node: int, state: NodeState) -> NodeState:
        """The next state of a node, given the one that its rule reached without the input."""
        beliefs = tuple(map(self._added_to_block, count(), state.beliefs))
        return NodeState(
            beliefs, None if state.local is None else state.local + self._seen_by(node)
        )

    def _added_to_block(self, j: int, held: Belief[Vector]) -> Belief[Vector]:
        if isinstance(held, Memory):
            return memory_with_input(held, self.blocks[j])
        # Nodes that shared an estimate go on sharing it, and so all its later products.
        if (key := (j, held.age, id(held.estimate))) not in self._moved:
            self._moved[key] = held.estimate, with_input(held, self.blocks[j])
        return self._moved[key][1]

    def _seen_by(self, node: int) -> Vector:
        return LinearMap(self._design.views[node].rows) @ self.push


def feedback(control: Control, design: Design, state: NodeState) -> Vector:
    """-K x̂, with this node's estimate."""
    estimate = Vector.join([belief.estimate for belief in state.beliefs])
    return LinearMap(-control.K) @ (design.coordinates.to_plant @ estimate)


def predicted_input(
    scenario: Scenario, design: Design, state: NodeState, known: Vector | None
) -> KnownInput:
    """What a node in that state takes u to be: the known input, and its own feedback."""
    assert scenario.B is not None
    u = Vector.zeros(scenario.B.ncols()) if known is None else known
    if scenario.control is not None:
        u += feedback(scenario.control, design, state)
    return KnownInput(design, scenario.B, u)
