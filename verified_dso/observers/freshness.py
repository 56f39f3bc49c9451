"""Algorithm 1 for one node: adopt the freshest information on offer.

Line numbers are those of the paper's listing.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Generic

from verified_dso.observers.values import Belief, Linear, V

Terms = Iterable[tuple[int, Linear[V]]]
"""The non-zero blocks M_q of a block row left of its diagonal, as pairs (q, M_q)."""


@dataclass(frozen=True)
class BlockRow(Generic[V]):
    """Row j of a block lower triangular matrix."""

    diagonal: Linear[V]
    coupling: Terms[V]


@dataclass(frozen=True)
class Sensor(Generic[V]):
    """What the source of sub-state j has: its row of C, and its gain."""

    substate: int
    C: BlockRow[V]
    L: Linear[V]


def start(is_source: bool, estimate: V) -> Belief[V]:
    """Line 1."""
    return Belief(0 if is_source else None, estimate)


def apply_row(row: BlockRow[V], estimate: V, own: Sequence[Belief[V]]) -> V:
    """M_jj·estimate + Σ_q M_jq·ẑ^(q), where the coupling terms take the node's own estimates."""
    total = row.diagonal @ estimate
    for q, block in row.coupling:
        total += block @ own[q].estimate
    return total


def source_step(A: BlockRow[V], sensor: Sensor[V], own: Sequence[Belief[V]], y: V) -> Belief[V]:
    """Line 2, with F = A - LC and G multiplied out: Aẑ + L(y - Cẑ)."""
    estimate = own[sensor.substate].estimate
    innovation = y - apply_row(sensor.C, estimate, own)
    return Belief(0, apply_row(A, estimate, own) + sensor.L @ innovation)


def fresher(best: Belief[V], offer: Belief[V]) -> Belief[V]:
    """The offer if it is strictly fresher. So the inbox's order breaks ties."""
    if offer.age is not None and (best.age is None or offer.age < best.age):
        return offer
    return best


def follower_step(
    A: BlockRow[V], j: int, own: Sequence[Belief[V]], inbox: Iterable[Sequence[Belief[V]]]
) -> Belief[V]:
    """Lines 4 and 5. Running open loop is adopting one's own information."""
    adopted = own[j]
    for report in inbox:
        adopted = fresher(adopted, report[j])
    age = None if adopted.age is None else adopted.age + 1
    return Belief(age, apply_row(A, adopted.estimate, own))


def step(
    A: Sequence[BlockRow[V]],
    sensor: Sensor[V] | None,
    own: Sequence[Belief[V]],
    y: V,
    inbox: Sequence[Sequence[Belief[V]]],
    rule: Callable[..., Belief[V]] = follower_step,
) -> tuple[Belief[V], ...]:
    """A node's beliefs at k + 1, from its own and its neighbours' at k."""
    return tuple(
        source_step(row, sensor, own, y)
        if sensor is not None and j == sensor.substate
        else rule(row, j, own, inbox)
        for j, row in enumerate(A)
    )
