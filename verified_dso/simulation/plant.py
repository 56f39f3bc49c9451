"""The plant that really runs, in the coordinates z of the design."""

from collections.abc import Sequence

from verified_dso.designing.design import Design
from verified_dso.model.scenario import Scenario
from verified_dso.model.vectors import LinearMap, Vector
from verified_dso.observers.nodes import NodeState
from verified_dso.simulation.known_input import InputModel


class RunningPlant:
    def __init__(self, scenario: Scenario, design: Design) -> None:
        self._scenario, self._design = scenario, design
        coordinates, A, B = design.coordinates, design.coordinates.A, scenario.B
        if (actual := scenario.actual) is not None:
            A, B = coordinates.T_inverse * actual.A * coordinates.T, actual.B
        self._A, self._B = LinearMap(A), None if B is None else LinearMap(B)
        self._C = {node: LinearMap(coordinates.C[node]) for node in design.gains}
        self._controller = None if scenario.control is None else InputModel(scenario, design)
        self.z = coordinates.from_plant @ scenario.x0

    def measurements(self, k: int) -> dict[int, Vector | None]:
        """By source. None where it misses this one."""
        return {
            node: self._measure(k, node) if self._scenario.measures_at(k, node) else None
            for node in self._C
        }

    def advance(self, k: int, states: Sequence[NodeState]) -> None:
        """`states` are the nodes' at k."""
        scenario, from_plant = self._scenario, self._design.coordinates.from_plant
        self.z = self._A @ self.z
        if (u := self.input(k, states)) is not None and self._B is not None:
            self.z += from_plant @ (self._B @ u)
        if scenario.disturbance is not None:
            self.z += from_plant @ scenario.disturbance.at(k)

    def input(self, k: int, states: Sequence[NodeState]) -> Vector | None:
        """The u that really acts: the known input, and the feedback of the nodes that set it."""
        known, feedback = self._scenario.input_at(k), self._feedback(k, states)
        if known is None or feedback is None:
            return feedback if known is None else known
        return known + feedback

    def _measure(self, k: int, node: int) -> Vector:
        y, noise = self._C[node] @ self.z, self._scenario.noise.get(node)
        return y if noise is None else y + noise.at(k)

    def _feedback(self, k: int, states: Sequence[NodeState]) -> Vector | None:
        if (control := self._scenario.control) is None or self._controller is None:
            return None
        wanted = {
            node: self._controller.feedback(states[node]).entries()
            for node in set(control.setters)
            if self._scenario.is_alive(k, node)
        }
        setters = enumerate(control.setters)
        return Vector.of(wanted[node][entry] if node in wanted else 0 for entry, node in setters)
