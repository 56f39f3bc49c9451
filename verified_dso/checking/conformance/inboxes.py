"""What each node of a float run hears: its neighbours' own replies, and the liars' lies."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from verified_dso.checking.conformance.comparison import (
    BoxedState,
    DepartureError,
    RangeError,
    held,
)
from verified_dso.checking.conformance.failure import CheckFailure
from verified_dso.checking.subjects.messages import FloatState, Heard, Request, lie_as_sent
from verified_dso.checking.subjects.rounded_design import RoundedDesign
from verified_dso.simulation.messages import decode

if TYPE_CHECKING:
    from verified_dso.checking.conformance.float_run import Player

Arrivals = Mapping[int, Sequence[tuple[int, int]]]
"""By receiver: the sender of each message, and the step at which it was sent."""
History = Sequence[Mapping[int, BoxedState]]
"""The regular nodes at k = 0, 1, ..."""


class Inboxes:
    def __init__(self, rounded: RoundedDesign, player: Player, history: History) -> None:
        self._rounded, self._player, self._history = rounded, player, history
        self._liars = rounded.scenario.adversary.nodes

    def heard(
        self, k: int, node: int, sendings: Sequence[tuple[int, int]]
    ) -> list[tuple[Heard, BoxedState]] | None:
        """None if something that it heard is not on record."""
        inbox, boxes = [], dict[tuple[int, int], BoxedState | None]()
        for sender, sent in sendings:
            if (sender, sent) not in boxes:
                said = self._sent(sent, sender, node)
                if said is None and sender not in self._liars:
                    return None
                boxes[sender, sent] = said and self._arrived(sender, said)
            if (box := boxes[sender, sent]) is not None:
                inbox.append((Heard(sender, box.state, k - sent), box))
        return inbox

    def _sent(self, k: int, sender: int, node: int) -> BoxedState | None:
        state = self._player.received(k, sender, node)
        if sender in self._liars:
            state = self._lie(k, sender, node, state)
        elif state is None:
            return self._history[k].get(sender)
        return None if state is None else held(self._rounded, state)

    def _arrived(self, sender: int, said: BoxedState) -> BoxedState | None:
        if self._rounded.allowance.wire is None:
            return said
        state = self._player.carried(said, is_lie=sender in self._liars)
        return None if state is None else held(self._rounded, state)

    def _lie(self, k: int, sender: int, node: int, lie: FloatState | None) -> FloatState | None:
        rounded, takes_any = self._rounded, self._rounded.rulebook.keeps_reports
        if lie is None:
            adversary, simulation = rounded.scenario.adversary, self._player.simulation
            if adversary.strategy != "script" or (k, sender, node) in adversary.messages:
                while simulation.trace.steps <= k:
                    simulation.advance()
            message = simulation.trace.lies.get((k, sender, node))
            if message is None or not (takes_any or decode(message, rounded.coordinates, k)):
                return None
            lie = lie_as_sent(message, rounded.coordinates, rounded.allowance)
        if lie is None or takes_any:
            return lie
        # Algorithm 1 checks no report, so it gets only the ages that the exact run lets through.
        if not lie.is_finite:
            raise RangeError
        ages = (age if isinstance(age, int) and 0 <= age <= k else None for age in lie.ages)
        return replace(lie, ages=tuple(ages))

    def require_as_held(self, request: Request, boxes: Sequence[BoxedState]) -> None:
        """Where a log has both what a node held and what another heard from it, they agree."""
        for (sender, _, delay), said in zip(request.inbox, boxes, strict=True):
            k = request.k - delay
            own = self._history[k].get(sender)
            if own is None or self._player.received(k, sender, request.node) is None:
                continue
            sent = self._arrived(sender, own) or own
            for j, (heard, had) in enumerate(zip(said.beliefs, sent.beliefs, strict=True)):
                if heard.age != had.age or not had.estimate.meets(heard.estimate):
                    name = self._rounded.scenario.nodes[sender]
                    message = (
                        f"what it heard from node {name} is not what that node held at k = {k}"
                    )
                    raise DepartureError(
                        CheckFailure("protocol", message, request.k + 1, request.node, j)
                    )
