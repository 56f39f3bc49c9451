"""Messages between their sending and their hearing."""

from collections.abc import Iterable

from verified_dso.designing.coordinates import Coordinates
from verified_dso.model.vectors import Vector
from verified_dso.observers.nodes import Beliefs
from verified_dso.observers.transit import in_transit, with_input
from verified_dso.simulation.arithmetic.exact import EXACT, Arithmetic
from verified_dso.simulation.nodes import block_rows

Push = tuple[Vector, ...] | None
"""Each block's part of T⁻¹Bu at one step. None without an input."""


class Carrier:
    """Brings a late message up to date, as its receiver does."""

    def __init__(self, coordinates: Coordinates, arithmetic: Arithmetic = EXACT) -> None:
        self._rows = block_rows(coordinates, arithmetic)

    def carried(self, message: Beliefs, pushes: Iterable[Push]) -> Beliefs:
        """`pushes` has an entry for each step of the delay, as the receiver predicted it then."""
        for push in pushes:
            message = in_transit(self._rows, message)
            if push is not None:
                message = tuple(map(with_input, message, push))
        return message
