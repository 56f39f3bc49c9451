"""`Node`."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from verified_dso.api.inputs import ScenarioSource, opened
from verified_dso.designing.design import Design, design_for
from verified_dso.files.documents.entries import Document, Entry, Fields
from verified_dso.files.scenarios.adversary import read_message
from verified_dso.files.scenarios.node_names import NodeNames
from verified_dso.model.arguments import checks_arguments
from verified_dso.model.errors import InputError, LimitError
from verified_dso.model.exchange import sympy_matrix, sympy_number
from verified_dso.model.limits import MAX_BITS, MAX_DIGITS
from verified_dso.model.scenario import Scenario
from verified_dso.model.vectors import Vector
from verified_dso.model.wording import counted
from verified_dso.observers.nodes import Beliefs
from verified_dso.simulation.field import FieldNodes
from verified_dso.simulation.messages import decode

if TYPE_CHECKING:
    import sympy

_last_designed: list[tuple[Scenario, Design]] = []


def _design(scenario: Scenario) -> Design:
    """A network's nodes are made one after the other, and share their design."""
    design = next((design for known, design in _last_designed if known == scenario), None)
    design = design or design_for(scenario)
    _last_designed[:] = [(scenario, design)]
    return design


class Node:
    """One regular node of a scenario, to drive from your own simulator. It computes exactly.

    You play the plant and the links. The scenario gives the design, the initial estimate, the
    ties, the delays, the feedback, and when the node measures, reboots or dies.
    `name` and `k` are its name and its step.

    >>> import verified_dso
    >>> source, follower = (verified_dso.Node(verified_dso.example("paper"), i) for i in "12")
    >>> for x in (1, 2, 4):  # x⁺ = 2x, and node 1 measures it
    ...     said = source.message()
    ...     source.step([x], [])
    ...     follower.step([], [said])
    >>> follower.ages, follower.estimate
    ([1], Matrix([[8]]))
    """

    @checks_arguments
    def __init__(self, scenario: ScenarioSource, name: str | int) -> None:
        with opened(scenario) as loaded:
            if not loaded.scheme.keeps_ages:
                raise InputError("algorithm: a Node follows Algorithm 1 or 2, not a baseline")
            self._scenario, self._design = loaded, _design(loaded)
        self._names = NodeNames(loaded.nodes)
        self._node = self._names.find(_argument("name", name))
        self.name: str = loaded.nodes[self._node]
        if self._node in loaded.adversary.nodes:
            raise InputError(f"name: node {self.name!r} is a liar, and follows no rule")
        self.k: int = 0
        self._coordinates = self._design.coordinates
        self._field = FieldNodes(loaded, self._design)
        self._state = self._field.start(self._node)

    @property
    def ages(self) -> list[int | None]:
        """One for each sub-state; None is ω."""
        return [belief.age for belief in self._state.beliefs[: len(self._coordinates.substates)]]

    @property
    def estimate(self) -> "sympy.ImmutableMatrix":
        """x̂[k], in the plant's coordinates."""
        return sympy_matrix(self._coordinates.to_plant @ self._z)

    @property
    def _z(self) -> Vector:
        return Vector.join([belief.estimate for belief in self._state.beliefs])

    def message(self) -> dict[str, Any]:
        """What it sends at step k: `from`, `ages`, and `estimate` in the coordinates z."""
        estimate = list(map(sympy_number, self._z.entries()))
        return {"from": self.name, "ages": self.ages, "estimate": estimate}

    def step(self, y: object, inbox: Iterable[Mapping[str, object]], *, u: object = None) -> None:
        """Go from k to k + 1, given the measurement at k and the messages heard at k.

        Pass each message as it was sent: the node allows for its link's delay, or for a `delay`
        that you add to the message. A `y` of None is a missed measurement. `u` is the known input
        at k, by default the scenario's; under `[control]` the node adds -K x̂ to it. After an
        `InputError` the node is as it was.
        """
        k, node = self.k, self._node
        measured, heard, known = self._measurement(y), self._inbox(inbox), self._input(u)
        if not self._scenario.is_alive(k, node):
            heard = []
        reports, sent = [(i, said) for i, _, said in heard], [then for _, then, _ in heard]
        state = self._field.step(k, node, self._state, measured, reports, sent, known)
        if any(belief.estimate.bits() > MAX_BITS for belief in state.beliefs):
            raise LimitError(f"at k = {k} a number passed the limit of {MAX_DIGITS:,} digits")
        self._state = state
        self.k += 1

    def __repr__(self) -> str:
        return f"<Node {self.name!r} at k = {self.k}, ages {self.ages}>"

    def _measurement(self, y: object) -> Vector | None:
        if y is None or not self._scenario.measures_at(self.k, self._node):
            return None
        outputs, given = self._scenario.sensors[self._node].nrows(), _argument("y", y)
        if self._node not in self._design.gains and not given.flattened():
            return Vector.zeros(0)
        return given.vector(outputs, f"node {self.name!r} has {counted(outputs, 'output')}")

    def _input(self, u: object) -> Vector | None:
        B, signal = self._scenario.B, self._scenario.input
        if u is None and signal is not None:
            u = signal.at(self.k)
        if u is None:
            return None
        if B is None:
            raise InputError("u: the scenario's plant has no `B` for an input to act through")
        return _argument("u", u).vector(B.ncols(), f"B has {counted(B.ncols(), 'column')}")

    def _inbox(self, inbox: object) -> list[tuple[int, int, Beliefs]]:
        """Each message's sender, the step of its sending, and what it says."""
        if isinstance(inbox, Iterable) and not isinstance(inbox, str | Mapping):
            inbox = list(inbox)
        heard: dict[tuple[int, int], Beliefs | None] = {}
        for item in _argument("inbox", inbox).items():
            fields = item.fields("from", "ages", "estimate", "delay")
            sender = self._names.find(fields["from"])
            # No node is its own neighbour, so a broadcast may reach its sender too.
            sent = self.k if sender == self._node else self._sent(fields, sender)
            if (sender, sent) in heard:
                raise item.error("a second message from this sender in one step")
            heard[sender, sent] = None if sender == self._node else self._received(fields, sent)
        return [(*key, said) for key in sorted(heard) if (said := heard[key])]

    def _sent(self, fields: Fields, sender: int) -> int:
        possible = self._scenario.delay_range((sender, self._node))
        delay = possible[0]
        if "delay" in fields:
            delay = fields["delay"].integer(0, possible[-1])
        elif len(possible) > 1:
            raise fields.table.error("this link's delay varies, so each message needs its `delay`")
        if delay > self.k:
            raise fields.table.error(
                f"this link has a delay of {delay}, so nothing arrives at k = {self.k}"
            )
        return self.k - delay

    def _received(self, fields: Fields, sent: int) -> Beliefs | None:
        scenario, substates = self._scenario, len(self.ages)
        message = read_message(fields, scenario.n)
        if len(message.ages) != substates:
            raise fields["ages"].error(
                f"has length {len(message.ages)}, but the design has "
                f"{counted(substates, 'sub-state')}"
            )
        said = decode(message, self._coordinates, sent, in_z=True)
        is_whole = said is not None and message.ages == tuple(b.age for b in said[:substates])
        # Only Algorithm 2 expects bad reports. Elsewhere they are the caller's slip.
        if not (is_whole or scenario.scheme.tolerates_liars or scenario.adversary.nodes):
            raise fields.table.error(
                f"ages are None or whole numbers up to {sent}, and estimates finite"
            )
        return said


def _argument(name: str, value: object) -> Entry:
    return Entry(value, Document(), (name,))
