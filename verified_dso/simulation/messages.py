"""What a regular node makes of a liar's message."""

from verified_dso.designing.coordinates import Coordinates
from verified_dso.model.adversary import Claimed, Message
from verified_dso.model.numbers import Rational
from verified_dso.model.vectors import Vector
from verified_dso.observers.nodes import Beliefs
from verified_dso.observers.values import Age, Belief
from verified_dso.simulation.trace import Trace


def honest_message(trace: Trace, k: int, node: int) -> Message:
    """What the node says at step k if it follows the rule."""
    ages = tuple(None if age is None else Rational(age) for age in trace.ages(k, node))
    return Message(ages, tuple(trace.estimate(k, node).entries()))


def decode(
    message: Message, coordinates: Coordinates, k: int, *, in_z: bool = False
) -> Beliefs | None:
    """The message in the rules' terms, or None where it counts as silence.

    An estimate that is not finite silences it all; an age that is no integer in 0..k silences its
    own sub-state. With `in_z` the estimate is not in the plant's coordinates.
    """
    finite = [entry for entry in message.estimate if not isinstance(entry, str)]
    if len(finite) < len(message.estimate):
        return None
    estimate = Vector.of(finite)
    blocks = coordinates.split(estimate if in_z else coordinates.from_plant @ estimate)
    ages = [*valid_ages(message.ages, k), None]
    return tuple(Belief(age, block) for age, block in zip(ages, blocks, strict=False))


def valid_ages(claimed: tuple[Claimed | None, ...], k: int) -> list[Age]:
    """Anything but an integer in 0..k counts as ω."""
    return [_valid_age(age, k) for age in claimed]


def _valid_age(claimed: Claimed | None, k: int) -> Age:
    if claimed is None or isinstance(claimed, str) or claimed.q != 1 or not 0 <= claimed <= k:
        return None
    return int(claimed.p)
