"""Messages between their sending and their hearing."""

from collections.abc import Callable, Mapping
from operator import itemgetter

from verified_dso.designing.coordinates import Coordinates
from verified_dso.model.network import Link
from verified_dso.model.vectors import Vector
from verified_dso.observers.freshness import BlockRow
from verified_dso.observers.nodes import Beliefs, Inbox
from verified_dso.observers.transit import in_transit, with_input

Inboxes = Mapping[int, Inbox]
"""By receiver."""
Pushes = Callable[[int], tuple[Vector, ...] | None]
"""For a step, each block's part of T⁻¹Bu. None without an input."""


class Carrier:
    """Brings a late message up to date, as its receiver does."""

    def __init__(self, coordinates: Coordinates, pushes: Pushes) -> None:
        diagonal = enumerate(coordinates.diagonal)
        self._rows = [BlockRow(block, coordinates.coupling(j)) for j, block in diagonal]
        self._pushes = pushes

    def carried(self, message: Beliefs, sent: int, heard: int) -> Beliefs:
        for k in range(sent, heard):
            message = in_transit(self._rows, message)
            if (push := self._pushes(k)) is not None:
                message = tuple(map(with_input, message, push))
        return message


class Wire:
    """Holds each message for its link's delay."""

    def __init__(self, delay_of: Callable[[Link], int], carrier: Carrier) -> None:
        self._delay_of, self._carrier = delay_of, carrier
        self._due: dict[int, list[tuple[Link, Beliefs]]] = {}

    def exchange(self, k: int, sent: Inboxes) -> Inboxes:
        """Take what is sent at step k, and give what is heard then."""
        for receiver, inbox in sent.items():
            for sender, message in inbox:
                link = sender, receiver
                self._due.setdefault(k + self._delay_of(link), []).append((link, message))
        due = sorted(self._due.pop(k, []), key=itemgetter(0))
        heard: dict[int, list[tuple[int, Beliefs]]] = {}
        # A message that goes to many receivers is carried once.
        carried: dict[tuple[int, int], Beliefs] = {}
        for link, message in due:
            delay = self._delay_of(link)
            if (key := (id(message), delay)) not in carried:
                carried[key] = self._carrier.carried(message, k - delay, k)
            heard.setdefault(link[1], []).append((link[0], carried[key]))
        return heard
