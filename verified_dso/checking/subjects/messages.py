"""What passes between us and an implementation, and its form in the node protocol."""

import math
import numbers
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from verified_dso.checking.rounding.precision import Allowance
from verified_dso.designing.coordinates import Coordinates
from verified_dso.model.adversary import Claimed, Message
from verified_dso.model.numbers import ZERO, Rational, from_float, to_float
from verified_dso.model.vectors import Vector

Json = dict[str, Any]
Floats = tuple[float, ...]
SaidAge = int | float | None
"""An age as a liar or a wrong implementation may give it."""

_NON_FINITE = ("NaN", "Infinity", "-Infinity")
_EXACT_INTEGERS = 2**53


@dataclass(frozen=True, slots=True)
class FloatState:
    """What a node holds or says, in the decomposed coordinates."""

    ages: tuple[SaidAge, ...]
    estimate: tuple[float, ...]
    local: tuple[float, ...] | None = None
    """The state of its own observer, at a source of vector Algorithm 2."""
    spread: tuple[Rational, ...] | None = None
    """How far each entry may be from the one held, where a change of coordinates blurred it."""
    xhat: tuple[float, ...] | None = field(default=None, compare=False)
    """The same estimate in the plant's coordinates, where the implementation gives it."""

    @property
    def is_finite(self) -> bool:
        return all(map(math.isfinite, self.estimate + (self.local or ())))


class Heard(NamedTuple):
    """A message as it was sent, `delay` steps ago."""

    sender: int
    said: FloatState
    delay: int = 0


@dataclass(frozen=True, slots=True)
class Request:
    k: int
    node: int
    y: Floats | None
    """None for a missed measurement."""
    inbox: Sequence[Heard]
    u: Floats = ()
    earlier: Sequence[Floats] = ()
    """The node's inputs during the longest delay, oldest first. It has to remember them."""

    def message(self, names: Sequence[str]) -> Json:
        inbox = [
            {"from": names[sender], "ages": list(said.ages), "estimate": list(said.estimate)}
            | ({"delay": delay} if delay else {})
            for sender, said, delay in self.inbox
        ]
        y = None if self.y is None else list(self.y)
        message = {"type": "step", "k": self.k, "node": names[self.node], "y": y, "inbox": inbox}
        return message | {"u": list(self.u)} if self.u else message


class ShapeError(Exception):
    """A reply is not what the protocol asks for."""


def read_reply(
    reply: object, ages: int, states: int, local: int | None, *, with_xhat: bool = False
) -> FloatState:
    """`local` is the length of the key of that name, where the node owes one."""
    if not isinstance(reply, Mapping):
        raise ShapeError('a reply is an object with the keys "ages" and "estimate"')
    return FloatState(
        tuple(map(_age, _listed(reply, "ages", ages))),
        tuple(map(_number, _listed(reply, "estimate", states))),
        None if local is None else tuple(map(_number, _listed(reply, "local", local))),
        xhat=tuple(map(_number, _listed(reply, "xhat", states))) if with_xhat else None,
    )


def _listed(reply: Mapping[str, Any], key: str, length: int) -> Sequence[object]:
    if key not in reply:
        raise ShapeError(f'the key "{key}" is missing')
    values = reply[key].tolist() if hasattr(reply[key], "tolist") else reply[key]
    if not isinstance(values, list | tuple):
        raise ShapeError(f'"{key}" must be a list, even when it has one entry')
    if len(values) != length:
        raise ShapeError(f'"{key}" has length {len(values)}, but must have length {length}')
    return values


def _number(value: object) -> float:
    if type(value) is float:
        return value
    if isinstance(value, str) and value in _NON_FINITE:
        return float(value)
    if not isinstance(value, numbers.Real) or isinstance(value, bool):
        raise ShapeError('an estimate is a flat list of numbers, "NaN", "Infinity" or "-Infinity"')
    try:
        return float(value)
    except OverflowError:
        return -math.inf if value < 0 else math.inf


def _age(value: object) -> SaidAge:
    if value is None:
        return None
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not is_number or not math.isfinite(number := _number(value)):
        raise ShapeError("an age is an integer, or null for ω")
    return plain_age(number)


def plain_age(number: float) -> SaidAge:
    """An integer where the number is one. The protocol has no non-finite ages, so those are ω."""
    if not math.isfinite(number):
        return None
    return int(number) if number.is_integer() and abs(number) <= _EXACT_INTEGERS else number


def lie_as_sent(
    message: Message, coordinates: Coordinates, allowance: Allowance
) -> FloatState | None:
    """A non-finite entry spreads to the coordinates of z that depend on it.

    Fixed point cannot carry such a lie, so it is silence. What is too large saturates.
    """
    precision, cap = allowance.precision, allowance.age_cap
    finite = Vector.of(ZERO if isinstance(entry, str) else entry for entry in message.estimate)
    z = [precision.nearest(entry) for entry in (coordinates.from_plant @ finite).entries()]
    if precision.quantum:
        z = [max(-precision.largest, min(entry, precision.largest)) for entry in z]
    for column, entry in enumerate(message.estimate):
        if isinstance(entry, str):
            if precision.quantum:
                return None
            for row in range(len(z)):
                if weight := coordinates.T_inverse[row, column]:
                    z[row] += float(entry) if weight > 0 else -float(entry)
    ages = map(_claimed_age, message.ages)
    return FloatState(
        tuple(age if age is None or cap is None else min(age, cap) for age in ages), tuple(z)
    )


def on_the_wire(state: FloatState, allowance: Allowance) -> FloatState | None:
    """What a live implementation is sent. Fixed point cannot carry a number that is not finite."""
    if (wire := allowance.wire) is None:
        return state
    if wire.format.quantum and not state.is_finite:
        return None
    sent = map(wire.sent, state.estimate)
    held = (allowance.precision.nearest(from_float(x)) if math.isfinite(x) else x for x in sent)
    return FloatState(state.ages, tuple(held))


def _claimed_age(age: Claimed | None) -> SaidAge:
    return None if age is None or isinstance(age, str) else plain_age(to_float(age))
