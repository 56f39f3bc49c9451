"""What hypothesis draws for a neighbour, and the message that this becomes.

An offer fits every design and every step, so hypothesis can shrink one without spoiling the rest.
"""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple, get_args

from hypothesis import strategies as st

from verified_dso.cases.drawing.by_hypothesis import numbers_below
from verified_dso.checking.neighbours.stages import Stage
from verified_dso.checking.rounding.precision import Allowance
from verified_dso.checking.subjects.messages import (
    Floats,
    FloatState,
    Heard,
    SaidAge,
    on_the_wire,
)
from verified_dso.model.numbers import Rational, from_float

Lie = Literal[
    "fresh", "negative-age", "future-age", "half-age", "huge", "-huge", "nan", "inf", "-inf"
]
OwnAge = Literal["own", "own - 1", "own + 1"]
"""Of the attacked node, where its choice is closest."""

VALUES = 90
_MOST_SENDERS = 16
_MOST_AGES = 3
# What 8 and 16 bits hold, with and without a sign, and a round number that stands in for ω.
_EDGES = (2**7, 2**8, 10_000, 2**15, 2**16)
_BESIDE_OWN = {"own": 0, "own - 1": -1, "own + 1": 1}


class DrawnReport(NamedTuple):
    sender: int
    ages: Sequence[int | OwnAge | None]
    """They repeat over the sub-states."""
    value: int
    delay: int = 0
    lie: Lie | None = None
    """With one, the sender is among the liars."""


def offers(oldest: int, *, lies: bool, delays: bool) -> st.SearchStrategy[DrawnReport]:
    edges = [edge + by for edge in _EDGES for by in (-2, -1, 0, 1) if edge + by <= oldest]
    ages = st.one_of(
        numbers_below(oldest + 1),
        numbers_below(6),
        st.sampled_from(edges or [oldest]),
        st.sampled_from([None, *get_args(OwnAge)]),
    )
    return st.builds(
        DrawnReport,
        sender=numbers_below(_MOST_SENDERS),
        ages=st.lists(ages, min_size=1, max_size=1 if lies else _MOST_AGES),
        value=numbers_below(VALUES),
        delay=numbers_below(9) if delays else st.just(0),
        lie=st.sampled_from([*[None] * 2 * len(get_args(Lie)), *get_args(Lie)])
        if lies
        else st.none(),
    )


def numbers(code: int, count: int, allowance: Allowance) -> Floats:
    """Tenths from -9 to 9. None is zero, and neighbouring entries differ."""
    codes = ((code + 37 * i) % VALUES for i in range(count))
    tenths = (Rational((-1) ** each * (1 + (each + 9) % VALUES), 10) for each in codes)
    precision = allowance.precision
    return tuple(
        max(-precision.largest, min(precision.nearest(x), precision.largest)) for x in tenths
    )


def as_heard(offer: DrawnReport, stage: Stage, k: int, own: FloatState) -> Heard | None:
    """None where no such message can arrive at step k."""
    senders = sorted(stage.liars) if offer.lie and stage.liars else stage.senders
    rounded, sender = stage.rounded, senders[offer.sender % len(senders)]
    scenario, allowance = rounded.scenario, rounded.allowance
    possible = scenario.delay_range((sender, stage.node))
    if (sent := k - (delay := possible[offer.delay % len(possible)])) < 0:
        return None
    ages: list[SaidAge] = []
    for j, substate in enumerate(rounded.coordinates.substates):
        age, mine = offer.ages[j % len(offer.ages)], own.ages[j]
        if isinstance(age, str):
            age = None if mine is None else int(mine) + _BESIDE_OWN[age] - delay
        # Only a source has age 0, and no information is older than the run.
        held = None if age is None or not sent else min(max(age, 1), sent)
        ages.append(0 if sender in substate.sources else allowance.capped(held))
    said = FloatState(tuple(ages), numbers(offer.value + 14 * sender, scenario.n, allowance))
    if offer.lie is not None and sender in stage.liars:
        said = _falsified(said, offer.lie, sent, allowance)
    arrived = on_the_wire(said, allowance)
    return None if arrived is None else Heard(sender, arrived, delay)


def _falsified(said: FloatState, lie: Lie, sent: int, allowance: Allowance) -> FloatState:
    ages = {"fresh": 0, "negative-age": -1, "future-age": sent + 1, "half-age": 0.5}
    if lie in ages:
        age = min(ages[lie], allowance.age_cap or math.inf)
        return FloatState((age,) * len(said.ages), said.estimate)
    precision = allowance.precision
    value = precision.nearest(from_float(precision.largest / 2)) * (-1 if lie == "-huge" else 1)
    if lie in ("nan", "inf", "-inf") and not precision.quantum:
        value = float(lie)
    return FloatState(said.ages, (value, *said.estimate[1:]))
