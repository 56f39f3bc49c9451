"""Plants and sensors as each algorithm needs them."""

from abc import ABC, abstractmethod

from verified_dso.cases.drawing import plants
from verified_dso.cases.drawing.choices import Chooser
from verified_dso.cases.drawing.loose import (
    Plant,
    coupled_plant,
    dense,
    modal_plant,
    scalar_plant,
    tenths,
)
from verified_dso.cases.space import Space
from verified_dso.model.matrices import Matrix
from verified_dso.model.numbers import Rational


class PlantStyle(ABC):
    @abstractmethod
    def sizes(self, choose: Chooser, space: Space) -> tuple[int, int, int]:
        """f, the followers and the states of a usual case."""

    @abstractmethod
    def sensors(self, choose: Chooser, A: Matrix, nodes: int, f: int) -> list[Matrix]:
        """Just enough of them to meet the assumptions."""

    @abstractmethod
    def sensors_in(
        self, choose: Chooser, space: Space, A: Matrix, nodes: int, f: int
    ) -> list[Matrix]:
        """The same for a search, which may drop an assumption."""

    @abstractmethod
    def loose_plant(self, choose: Chooser, space: Space, f: int, hidden: bool) -> Plant:
        """For a float implementation. `hidden` allows a stable state that no sensor sees."""

    @abstractmethod
    def wide_plant(
        self, choose: Chooser, space: Space, f: int, n: int, outputs: int, *, one_block: bool
    ) -> tuple[Plant, int]:
        """n scalar sub-states or one of size n, and the rows of a source's gain."""


def _candidates(space: Space, nodes: int) -> range:
    """An assumption can be missed only by a node that has to rely on the others."""
    return range(nodes - (space.dropped is not None))


class JointSensors(PlantStyle):
    """The sensors observe the plant only together."""

    def sizes(self, choose: Chooser, space: Space) -> tuple[int, int, int]:
        return 0, choose.among((1, 2, 3, 4)), choose.among((1, 1, 1, 2, 2, 3))

    def sensors(self, choose: Chooser, A: Matrix, nodes: int, f: int) -> list[Matrix]:
        return plants.draw_joint_sensors(choose, A, nodes, range(nodes))

    def sensors_in(
        self, choose: Chooser, space: Space, A: Matrix, nodes: int, f: int
    ) -> list[Matrix]:
        return plants.draw_joint_sensors(choose, A, nodes, _candidates(space, nodes))

    def loose_plant(self, choose: Chooser, space: Space, f: int, hidden: bool) -> Plant:
        room = space.nodes or space.reach("nodes")
        sizes = choose.several((1, 1, 1, 2, 2, 3), min(choose.among((1, 2, 2, 2, 3)), room))
        A, sensors = coupled_plant(choose, sizes, choose.several((1, 1, 2), len(sizes)), hidden)
        if len(sensors) < room and choose.one_in(5):
            sensors.insert(1, sensors[0] * tenths(choose, 20))
        return A, sensors

    def wide_plant(
        self, choose: Chooser, space: Space, f: int, n: int, outputs: int, *, one_block: bool
    ) -> tuple[Plant, int]:
        sizes = [n] if one_block else [1] * min(n, space.reach("nodes") - 1)
        return coupled_plant(choose, sizes, [outputs] * len(sizes)), sizes[0] if sizes else 1


class RedundantSensors(PlantStyle):
    """3f+1 sensors observe each mode."""

    def sizes(self, choose: Chooser, space: Space) -> tuple[int, int, int]:
        faults = space.draw_faults(choose.among((1, 1, 1, 1, 1, 1, 0, 2)))
        followers = choose.among((1, 2, 2, 3))
        n = choose.among((1, 1, 1, 2, 2, 3)) if "vector" in space.extensions else 1
        return faults, followers, n

    def sensors(self, choose: Chooser, A: Matrix, nodes: int, f: int) -> list[Matrix]:
        return plants.draw_redundant_sensors(choose, A, nodes, range(nodes), 3 * f + 1)

    def sensors_in(
        self, choose: Chooser, space: Space, A: Matrix, nodes: int, f: int
    ) -> list[Matrix]:
        candidates = _candidates(space, nodes)
        if space.breaks("robust"):
            sources = min(3 * f + choose.below(2), len(candidates))
            return plants.draw_redundant_sensors(
                choose, A, nodes, candidates, sources, same_sources=True
            )
        sources = 3 * f + 1 + (nodes > 3 * f + 2 and choose.one_in(5))
        return plants.draw_redundant_sensors(
            choose, A, nodes, candidates, sources, spare_stable=space.may_hide
        )

    def loose_plant(self, choose: Chooser, space: Space, f: int, hidden: bool) -> Plant:
        room = space.nodes or space.reach("nodes")
        if "vector" in space.extensions and f == 1 and room > 8 and choose.one_in(4):
            return modal_plant(choose, 4, hidden)
        A, sensors = scalar_plant(choose, min(3 * f + choose.among((1, 1, 2)), room - 1) or 1)
        if len(sensors) < room and choose.one_in(10):
            sensors.append(Matrix(1, 1))
        return A, sensors

    def wide_plant(
        self, choose: Chooser, space: Space, f: int, n: int, outputs: int, *, one_block: bool
    ) -> tuple[Plant, int]:
        A = dense(choose, n, n, range(n)) if one_block else Matrix(n, n)
        for state in () if one_block else range(n):
            A[state, state] = Rational((-1) ** state * (state + 3), 10)
        return (A, [dense(choose, outputs, n, range(n)) for _ in range(3 * f + 1)]), n
