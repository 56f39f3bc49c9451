"""The input that every node knows, as it moves the plant and every estimate."""

from collections.abc import Mapping
from functools import cached_property
from itertools import count

from verified_dso.designing.design import Design
from verified_dso.model.matrices import Matrix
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

    @cached_property
    def blocks(self) -> tuple[Vector, ...]:
        return self._design.coordinates.split(self.push)

    def added_to(self, node: int, state: NodeState) -> NodeState:
        return self.added_to_all({node: state})[0]

    def added_to_all(self, states: Mapping[int, NodeState]) -> list[NodeState]:
        """The next states of some nodes, given those that their rule reached without the input."""
        # Nodes that shared an estimate go on sharing it, and so all its later products.
        shared: list[dict[tuple[Age, int], Belief[Vector]]] = [{} for _ in self.blocks]

        def moved(j: int, held: Belief[Vector]) -> Belief[Vector]:
            if isinstance(held, Memory):
                return memory_with_input(held, self.blocks[j])
            if (key := (held.age, id(held.estimate))) not in shared[j]:
                shared[j][key] = with_input(held, self.blocks[j])
            return shared[j][key]

        return [
            NodeState(
                tuple(map(moved, count(), state.beliefs)),
                None if state.local is None else state.local + self._seen_by(node),
            )
            for node, state in states.items()
        ]

    def _seen_by(self, node: int) -> Vector:
        return LinearMap(self._design.views[node].rows) @ self.push
