"""One node's step as the paper's listings give it. This shares no code with `observers`."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from verified_dso.model.matrices import Matrix
from verified_dso.model.numbers import Rational

Numbers = tuple[Rational, ...]


class Listed(NamedTuple):
    sender: int
    age: int
    estimate: Numbers


class Held(NamedTuple):
    """What a node holds about one block. Under Algorithm 2 that includes its list."""

    age: int | None
    estimate: Numbers
    entries: tuple[Listed, ...] = ()


class State(NamedTuple):
    blocks: tuple[Held, ...]
    local: Numbers | None = None


@dataclass(frozen=True)
class Sensing:
    """A source. `blocks` has the place in its observer's state of each block that it measures.

    That state is `view`·z, which the node keeps apart. Without a `view` it is the node's own z.
    """

    blocks: Mapping[int, range]
    view: Matrix | None
    A: Matrix
    C: Matrix
    L: Matrix


class Listing(NamedTuple):
    """`follow` gives what a follower holds about block j after the step, from its estimate z."""

    algorithm: str
    follow: Callable[[NodeStep, int, Sequence[Rational]], Held]


@dataclass(frozen=True, kw_only=True)
class NodeStep:
    """All that one step of one node depends on. With k = None it is the start, from `own`."""

    listing: Listing
    k: int | None
    node: int
    nodes: int
    A: Matrix
    spans: Sequence[range]
    own: State
    inbox: Sequence[tuple[int, Sequence[Held]]] = ()
    sensing: Sensing | None = None
    y: Numbers = ()
    faults: int = 0
    refresh: bool = False
    preferred: tuple[int, ...] = ()
    """The senders that win ties, best first."""


def column(numbers: Sequence[Rational]) -> Matrix:
    return Matrix(len(numbers), 1, numbers)


def allowed(step: NodeStep) -> State:
    """The node's next state, with ties broken as the scenario says."""
    sensing, z = step.sensing, [x for held in step.own.blocks for x in held.estimate]
    measured = sensing.blocks if sensing else {}
    view = sensing.view if sensing else None
    if step.k is None:
        ages = [0 if j in measured else None for j in range(len(step.spans))]
        blocks = [Held(age, old.estimate) for age, old in zip(ages, step.own.blocks, strict=True)]
        return State(tuple(blocks), None if view is None else tuple((view * column(z)).entries()))
    local = [] if sensing is None else _corrected(sensing, step.own.local or z, step.y)
    blocks = [
        Held(0, tuple(local[at] for at in measured[j]))
        if j in measured
        else step.listing.follow(step, j, z)
        for j in range(len(step.spans))
    ]
    return State(tuple(blocks), None if view is None else tuple(local))


def _corrected(sensing: Sensing, state: Sequence[Rational], y: Numbers) -> list[Rational]:
    """Line 2 of both listings."""
    innovation = column(y) - sensing.C * column(state)
    return list((sensing.A * column(state) + sensing.L * innovation).entries())


def _forward(step: NodeStep, j: int, z: Sequence[Rational], estimate: Numbers) -> Numbers:
    """Block j of A·z, with `estimate` in place of block j of z."""
    span = step.spans[j]
    product = step.A * column([*z[: span.start], *estimate, *z[span.stop :]])
    return tuple(product[row, 0] for row in span)


def _standing(step: NodeStep, sender: int, listed: Sequence[int] = ()) -> tuple[int, int]:
    if sender in step.preferred:
        return 0, step.preferred.index(sender)
    return 1 if sender in listed else 2, sender


def _freshest(step: NodeStep, j: int, z: Sequence[Rational]) -> Held:
    """Algorithm 1, lines 4 and 5."""
    age, estimate, _ = step.own.blocks[j]
    offers = [
        (said[j].age, _standing(step, sender), said[j].estimate)
        for sender, said in step.inbox
        if (theirs := said[j].age) is not None and (age is None or theirs < age)
    ]
    if offers:
        age, _, estimate = min(offers)
    return Held(None if age is None else age + 1, _forward(step, j, z, estimate))


def _trimmed(step: NodeStep, j: int, z: Sequence[Rational]) -> Held:
    """Algorithm 2, lines 4 to 18. A list is given in the order of its senders."""
    own, f, k = step.own.blocks[j], step.faults, step.k or 0
    listed = {entry.sender: entry for entry in own.entries}
    reports = [
        Listed(sender, age, said[j].estimate)
        for sender, said in step.inbox
        if (age := said[j].age) is not None and 0 <= age <= k
    ]
    kept, candidates = [], [new for new in reports if new.sender not in listed]
    if own.age is None and not step.refresh:
        kept = list(own.entries)
    else:
        fresher = [new for new in reports if new.age < listed.get(new.sender, new).age]
        candidates += (listed | {new.sender: new for new in fresher}).values()
    candidates.sort(key=lambda entry: (entry.age, _standing(step, entry.sender, list(listed))))
    entries = sorted(kept + candidates[: 2 * f + 1 - len(kept)])
    carried = tuple(Listed(s, age + 1, _forward(step, j, z, value)) for s, age, value in entries)
    if len(entries) < 2 * f + 1:
        return Held(None, _forward(step, j, z, own.estimate), carried)
    columns = zip(*(entry.estimate for entry in entries), strict=True)
    middle = tuple(sorted(values)[f] for values in columns)
    return Held(max(entry.age for entry in carried), _forward(step, j, z, middle), carried)


FRESHEST, TRIMMED = Listing("freshness", _freshest), Listing("resilient", _trimmed)
