"""The input that every node knows, as it moves the plant and every estimate."""

from functools import cached_property

from verified_dso.designing.design import Design
from verified_dso.model.matrices import Matrix
from verified_dso.model.vectors import LinearMap, Vector
from verified_dso.observers.nodes import NodeState
from verified_dso.observers.resilient import Memory
from verified_dso.observers.transit import memory_with_input, with_input


class KnownInput:
    """The effect of one step's u."""

    def __init__(self, design: Design, B: Matrix, u: Vector) -> None:
        self._design = design
        self.push = design.coordinates.from_plant @ (LinearMap(B) @ u)
        """T⁻¹Bu."""

    @cached_property
    def blocks(self) -> tuple[Vector, ...]:
        return self._design.coordinates.split(self.push)

    def added_to(self, node: int, state: NodeState) -> NodeState:
        """The node's next state, given the one that its rule reached without the input."""
        beliefs = tuple(
            memory_with_input(held, push) if isinstance(held, Memory) else with_input(held, push)
            for held, push in zip(state.beliefs, self.blocks, strict=True)
        )
        if state.local is None:
            return NodeState(beliefs)
        view = LinearMap(self._design.views[node].rows)
        return NodeState(beliefs, state.local + view @ self.push)
