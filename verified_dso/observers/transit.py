"""What a known input does to a node's state, and a delay to a message. Both algorithms use it."""

from __future__ import annotations

from collections.abc import Sequence

from verified_dso.observers.freshness import BlockRow, apply_row
from verified_dso.observers.resilient import Entry, Memory
from verified_dso.observers.values import Belief, V


def with_input(belief: Belief[V], push: V) -> Belief[V]:
    """After the rule's step. `push` is this block's part of T⁻¹Bu."""
    return Belief(belief.age, belief.estimate + push)


def memory_with_input(memory: Memory[V], push: V) -> Memory[V]:
    """The listed values are estimates of the same state, so they move too."""
    moved = tuple(Entry(entry.sender, entry.age, entry.estimate + push) for entry in memory.entries)
    return Memory(memory.age, memory.estimate + push, moved)


def in_transit(A: Sequence[BlockRow[V]], message: Sequence[Belief[V]]) -> tuple[Belief[V], ...]:
    """A message one step later. It runs open loop, coupled to its own estimates."""

    def carried(row: BlockRow[V], belief: Belief[V]) -> Belief[V]:
        age = None if belief.age is None else belief.age + 1
        return Belief(age, apply_row(row, belief.estimate, message))

    return tuple(carried(row, message[j]) for j, row in enumerate(A))
