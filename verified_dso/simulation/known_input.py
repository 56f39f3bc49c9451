"""The input as a node knows or predicts it, and how that moves its estimates."""

from collections.abc import Mapping
from itertools import count

from verified_dso.designing.design import Design
from verified_dso.model.scenario import Scenario
from verified_dso.model.vectors import LinearMap
from verified_dso.observers.nodes import NodeState
from verified_dso.observers.resilient import Memory
from verified_dso.observers.transit import memory_with_input, with_input
from verified_dso.observers.values import Age, Belief, Linear
from verified_dso.simulation.arithmetic.exact import EXACT, Arithmetic, Column


class KnownInput:
    """The effect of one step's u. `push` is T⁻¹Bu, and `blocks` are its parts."""

    def __init__(
        self, push: Column, blocks: tuple[Column, ...], views: Mapping[int, Linear[Column]]
    ) -> None:
        self.push, self.blocks, self._views = push, blocks, views
        self._moved: dict[tuple[int, Age, int], tuple[Column, Belief[Column]]] = {}

    def added_to(self, node: int, state: NodeState) -> NodeState:
        """The next state of a node, given the one that its rule reached without the input."""
        beliefs = tuple(map(self._added_to_block, count(), state.beliefs))
        return NodeState(
            beliefs, None if state.local is None else state.local + self._views[node] @ self.push
        )

    def _added_to_block(self, j: int, held: Belief[Column]) -> Belief[Column]:
        if isinstance(held, Memory):
            return memory_with_input(held, self.blocks[j])
        # Nodes that shared an estimate go on sharing it, and so all its later products.
        if (key := (j, held.age, id(held.estimate))) not in self._moved:
            self._moved[key] = held.estimate, with_input(held, self.blocks[j])
        return self._moved[key][1]


class InputModel:
    """B and K as the nodes know them, in the coordinates z. The plant must have a B."""

    def __init__(self, scenario: Scenario, design: Design, arithmetic: Arithmetic = EXACT) -> None:
        assert scenario.B is not None
        self._coordinates = coordinates = design.coordinates
        self._arithmetic, control = arithmetic, scenario.control
        self._B = arithmetic.map(LinearMap(coordinates.T_inverse * scenario.B))
        self._gain = control and arithmetic.map(LinearMap(-control.K * coordinates.T))
        self._views = {i: arithmetic.map(LinearMap(view.rows)) for i, view in design.views.items()}

    def feedback(self, state: NodeState) -> Column:
        """-K x̂, with this node's estimate."""
        assert self._gain is not None
        return self._gain @ self._arithmetic.join([belief.estimate for belief in state.beliefs])

    def predicted(self, state: NodeState, known: Column | None) -> KnownInput:
        """What a node in that state takes u to be: the known input, and its own feedback."""
        u = known
        if self._gain is not None:
            u = self.feedback(state) if known is None else known + self.feedback(state)
        push = self._B @ u
        return KnownInput(push, self._coordinates.split(push), self._views)
