"""Algorithm 2 for one node and one block of the state: trim the 2f+1 freshest reports.

Line numbers are those of the paper's listing. For a scalar plant the one block is the state.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Generic

from verified_dso.observers.values import Age, Belief, Linear, V

Rank = Callable[[int], int]
"""Breaks ties between senders of equal age: the lower rank wins."""


@dataclass(frozen=True, slots=True)
class Entry(Generic[V]):
    """One place in the list M: the age d and the value x̄ of line 11.

    The paper keeps a value v with its stamp φ and forms a^(k-φ)·v. Multiplying by a at every step
    gives the same number.
    """

    sender: int
    age: int
    estimate: V


Entries = tuple[Entry[V], ...]
Report = tuple[int, Belief[V]]
"""A sender and what it says."""


@dataclass(frozen=True, slots=True)
class Memory(Belief[V]):
    """A belief together with the list behind it, which is never sent."""

    entries: Entries[V] = ()


@dataclass(frozen=True)
class Sensor(Generic[V]):
    """A source's Luenberger observer, on all that it can observe alone."""

    A: Linear[V]
    C: Linear[V]
    L: Linear[V]


def start(is_source: bool, estimate: V) -> Memory[V]:
    """Line 1."""
    return Memory(0 if is_source else None, estimate)


def source_step(sensor: Sensor[V], estimate: V, y: V) -> Memory[V]:
    """Line 2."""
    return Memory(0, sensor.A @ estimate + sensor.L @ (y - sensor.C @ estimate))


def usable(k: int, report: Report[V]) -> Entry[V] | None:
    """Line 4: the report as an entry, if its sender belongs to J."""
    sender, belief = report
    if belief.age is not None and 0 <= belief.age <= k:
        return Entry(sender, belief.age, belief.estimate)
    return None


def admit(f: int, frozen: int, rank: Rank, entries: Entries[V], new: Entry[V]) -> Entries[V]:
    """Lines 15 and 16 for one report. The first `frozen` entries stay as they are."""

    def staleness(entry: Entry[V]) -> tuple[int, int]:
        return entry.age, rank(entry.sender)

    senders = [entry.sender for entry in entries]
    if new.sender in senders:
        place = senders.index(new.sender)
        wins = place >= frozen and new.age < entries[place].age
    elif len(entries) < 2 * f + 1:
        place, wins = len(entries), True
    else:
        place = max(range(frozen, len(entries)), key=lambda place: staleness(entries[place]))
        wins = staleness(new) < staleness(entries[place])
    return (*entries[:place], new, *entries[place + 1 :]) if wins else entries


def next_list(
    f: int, k: int, own: Memory[V], inbox: Iterable[Report[V]], rank: Rank, refresh: bool
) -> Entries[V]:
    """The list at the end of step k: lines 5, 6 and 9 in Case 1, lines 15 and 16 in Case 2.

    Case 1 freezes what is listed and fills only the free places. With `refresh`, our variant,
    it treats the list as Case 2 does.
    """
    frozen = len(own.entries) if own.age is None and not refresh else 0
    entries = own.entries
    for report in inbox:
        if (new := usable(k, report)) is not None:
            entries = admit(f, frozen, rank, entries, new)
    return entries


def trim(f: int, values: Sequence[Any]) -> Any:
    """Line 12: what is left of 2f+1 numbers without the f highest and the f lowest."""
    return sorted(values)[f]


def advance(A: Linear[V], f: int, estimate: V, entries: Entries[V]) -> Memory[V]:
    """Line 7 while the list is short, lines 10 to 12 and 17 once it is full."""
    age: Age = None
    if len(entries) == 2 * f + 1:
        age = max(entry.age for entry in entries) + 1
        # Coordinate by coordinate: trimming by norm can keep the liar's vector.
        estimate = estimate.coordinatewise(partial(trim, f), [entry.estimate for entry in entries])
    carried = tuple(Entry(entry.sender, entry.age + 1, A @ entry.estimate) for entry in entries)
    return Memory(age, A @ estimate, carried)


def follower_step(
    A: Linear[V],
    f: int,
    k: int,
    own: Memory[V],
    inbox: Iterable[Report[V]],
    rank: Rank,
    refresh: bool,
) -> Memory[V]:
    """Lines 3 to 18: the state at k + 1 of a node that is no source."""
    return advance(A, f, own.estimate, next_list(f, k, own, inbox, rank, refresh))
