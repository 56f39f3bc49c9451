"""What a caller hands to a `Node` at a step, read into the node's own numbers."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from verified_dso.designing.design import Design
from verified_dso.files.documents.entries import Document, Fields, PlacedValue
from verified_dso.files.scenarios.adversary import read_ages, read_estimate
from verified_dso.files.scenarios.node_names import NodeNames
from verified_dso.model.errors import InputError
from verified_dso.model.scenario import Scenario
from verified_dso.model.vectors import Vector
from verified_dso.model.wording import counted
from verified_dso.observers.nodes import Beliefs
from verified_dso.observers.values import Age, Belief
from verified_dso.simulation.arithmetic.exact import Arithmetic, Column
from verified_dso.simulation.messages import valid_ages

_KEYS = ("from", "ages", "estimate", "delay")


class Arrival(NamedTuple):
    sender: int
    sent: int
    said: Beliefs | None
    """None where the message counts as silence."""


def argument(name: str, value: object) -> PlacedValue:
    return PlacedValue(value, Document(), (name,))


class StepArguments:
    """Each is first tried as it stands, which is quick. The readers of scenario files take any
    other form, and say what is wrong."""

    def __init__(
        self, scenario: Scenario, design: Design, node: int, arithmetic: Arithmetic
    ) -> None:
        self._scenario, self._node, self._arithmetic = scenario, node, arithmetic
        self._names, self._spans = NodeNames(scenario.nodes), design.coordinates.spans
        self._n, self._substates = scenario.n, len(design.coordinates.substates)
        self._is_source, self._nothing = node in design.gains, arithmetic.vector(Vector.zeros(0))
        self._title, self._outputs = (
            f"node {scenario.nodes[node]!r}",
            scenario.sensors[node].nrows(),
        )
        self._delays = [scenario.delay_range((i, node)) for i in range(len(scenario.nodes))]
        self._expects_lies = scenario.scheme.tolerates_liars or bool(scenario.adversary.nodes)

    def measurement(self, k: int, y: object) -> Column | None:
        """None where a source misses it."""
        if y is None or not self._scenario.measures_at(k, self._node):
            return None if self._is_source else self._nothing
        if not self._is_source and (
            (type(y) is list and not y) or not argument("y", y).flattened()
        ):
            return self._nothing
        return self._vector("y", y, self._outputs, self._title, "output")

    def known_input(self, k: int, u: object) -> Column | None:
        B = self._scenario.B
        if u is None:
            planned = self._scenario.input_at(k)
            return None if planned is None else self._arithmetic.vector(planned)
        if B is None:
            raise InputError("u: the scenario's plant has no `B` for an input to act through")
        return self._vector("u", u, B.ncols(), "B", "column")

    def _vector(self, name: str, value: object, size: int, owner: str, unit: str) -> Column:
        if (column := self._as_it_stands(value, size)) is not None:
            return column
        entry = argument(name, value)
        with entry.blamed():
            self._arithmetic.adopted(value, size)
        column = self._arithmetic.vector(entry.vector(size, f"{owner} has {counted(size, unit)}"))
        if not self._arithmetic.is_within_limit(column):
            raise entry.error(f"is beyond {self._arithmetic.limit}", "limit")
        return column

    def _as_it_stands(self, value: object, size: int) -> Column | None:
        try:
            return self._arithmetic.adopted(value, size)
        except InputError:
            return None

    def arrivals(self, k: int, inbox: object) -> list[Arrival]:
        """Those that the node hears, by sender and then by the step of their sending."""
        if type(inbox) is not list:
            is_lazy = isinstance(inbox, Iterable) and not isinstance(inbox, str | Mapping)
            listed = argument("inbox", list(inbox) if is_lazy else inbox)  # type: ignore[call-overload]
            inbox = [item.value for item in listed.items()]
        arrivals: dict[tuple[int, int], Arrival] = {}
        for index, message in enumerate(inbox):
            arrival = self._plain(k, message) or self._read(k, _item(index, message))
            if arrivals.setdefault(arrival[:2], arrival) is not arrival:
                cause = "a second message from this sender in one step"
                raise _item(index, message).error(cause, "given-twice")
        heard = [each for _, each in sorted(arrivals.items()) if each.said]
        if not self._scenario.deaths:
            return heard
        is_alive = self._scenario.is_alive
        return [it for it in heard if is_alive(k, self._node) and is_alive(it.sent, it.sender)]

    def _plain(self, k: int, message: Any) -> Arrival | None:
        """A message as another `Node` gives it, if nothing about it is in doubt."""
        if type(message) is not dict or len(message) != 3 + ("delay" in message):
            return None
        name, ages = message.get("from"), message.get("ages")
        sender = self._names.positions.get(name) if type(name) is str else None
        if sender is None or sender == self._node or type(ages) is not list:
            return None
        delays = self._delays[sender]
        delay = message.get("delay", delays[0] if len(delays) == 1 else None)
        if type(delay) is not int or delay not in delays or delay > k:
            return None
        if len(ages) != self._substates or not _are_valid(ages, k - delay):
            return None
        z = self._as_it_stands(message.get("estimate"), self._n)
        return None if z is None else Arrival(sender, k - delay, self._beliefs(ages, z))

    def _read(self, k: int, message: PlacedValue) -> Arrival:
        fields = message.fields(*_KEYS)
        sender = self._names.find(fields["from"])
        if sender == self._node:
            # No node is its own neighbour, so a broadcast may reach its sender too.
            return Arrival(sender, k, None)
        sent = k - self._delay(k, fields, self._delays[sender])
        z, claimed = self._estimate(fields["estimate"]), read_ages(fields["ages"])
        if len(claimed) != self._substates:
            cause = f"has length {len(claimed)}, but the design has "
            raise fields["ages"].error(cause + counted(self._substates, "sub-state"), "wrong-size")
        ages = valid_ages(claimed, sent)
        # Where nobody lies, a bad report is the caller's slip.
        if not self._expects_lies and (z is None or tuple(ages) != claimed):
            cause = f"ages are None or whole numbers up to {sent}, and estimates finite"
            raise message.error(cause, "out-of-range")
        return Arrival(sender, sent, None if z is None else self._beliefs(ages, z))

    def _delay(self, k: int, fields: Fields, possible: range) -> int:
        delay = possible[0]
        if "delay" in fields:
            delay = fields["delay"].integer(0, possible[-1])
        elif len(possible) > 1:
            cause = "this link's delay varies, so each message needs its `delay`"
            raise fields.table.error(cause, "missing-key")
        if delay > k:
            cause = f"this link has a delay of {delay}, so nothing arrives at k = {k}"
            raise fields.table.error(cause, "out-of-range")
        return delay

    def _estimate(self, entry: PlacedValue) -> Column | None:
        """None if it is not finite."""
        arithmetic = self._arithmetic
        with entry.blamed():
            if (z := arithmetic.adopted(entry.value, self._n)) is not None:
                return z
        finite = [number for number in read_estimate(entry, self._n) if not isinstance(number, str)]
        if len(finite) < self._n:
            return None
        z = arithmetic.vector(Vector.of(finite))
        return z if arithmetic.is_within_limit(z) else None

    def _beliefs(self, ages: list[Age], z: Column) -> Beliefs:
        """The open-loop part, if there is one, has no age."""
        return tuple(map(Belief, [*ages, None], map(z.part, self._spans)))


def _are_valid(ages: list[object], sent: int) -> bool:
    return all(age is None or (type(age) is int and 0 <= age <= sent) for age in ages)


def _item(index: int, message: object) -> PlacedValue:
    return argument("inbox", None).child(index, message)
