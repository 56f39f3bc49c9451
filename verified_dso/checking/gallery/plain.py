"""Correct implementations in plain floats, cut into small methods for the mistakes to replace."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import Any, ClassVar

from verified_dso.checking.subjects.messages import Json

Floats = list[float]
Rows = Sequence[Sequence[float]]


def times(M: Rows, x: Sequence[float]) -> Floats:
    return [sum(a * b for a, b in zip(row, x, strict=True)) for row in M]


def plus(x: Sequence[float], y: Sequence[float], sign: float = 1.0) -> Floats:
    return [a + sign * b for a, b in zip(x, y, strict=True)]


class Plain:
    """All nodes of one run. `step` takes the protocol's message and returns its reply."""

    algorithm: ClassVar[str]
    supports: ClassVar[Sequence[str]] = ()
    limit: ClassVar[int] = 0
    """The size past which a mistake shows, where its description names one."""
    is_told_by_size: ClassVar[bool] = False
    """Whether a run shows only how large this mistake is, and not where it is made."""

    def __init__(self, init: Json) -> None:
        self.A, self.C, self.L = init["A"], init["C"], init["L"]
        self.first: dict[str, Floats] = init["estimates"]
        self.estimates: dict[str, Floats] = dict(self.first)
        self.ages: dict[str, list[Any]] = {}

    def step(self, message: Json) -> Json:
        node = message["node"]
        if message.get("type") == "reboot":
            self.reboot(node)
            return {"ready": True}
        inbox = [
            self.late(said, message["k"]) if "delay" in said else said for said in message["inbox"]
        ]
        self.ages[node], self.estimates[node] = self.next_state(node, message | {"inbox": inbox})
        return {"ages": self.ages[node], "estimate": self.estimates[node]}

    def reboot(self, node: str) -> None:
        self.ages[node], self.estimates[node] = self.first_ages(node), self.first[node]

    def late(self, said: Json, k: int) -> Json:
        delay = said["delay"]
        ages = [None if age is None else self.late_age(age, delay, k) for age in said["ages"]]
        return said | {"ages": ages, "estimate": self.late_estimate(said["estimate"], delay)}

    def late_age(self, age: float, delay: int, k: int) -> float | None:
        return age + delay if age >= 0 else None

    def late_estimate(self, z: Floats, delay: int) -> Floats:
        for _ in range(delay):
            z = times(self.A, z)
        return z

    def first_ages(self, node: str) -> list[Any]:
        raise NotImplementedError

    def next_state(self, node: str, message: Json) -> tuple[list[Any], Floats]:
        raise NotImplementedError


class Freshness(Plain):
    """Algorithm 1."""

    algorithm = "freshness"

    def __init__(self, init: Json) -> None:
        super().__init__(init)
        self.sources = [substate["source"] for substate in init["substates"]]
        ends = [0, *accumulate(substate["size"] for substate in init["substates"])]
        self.spans = [slice(*pair) for pair in pairwise(ends)]
        self.ages = {node: self.first_ages(node) for node in init["nodes"]}

    def first_ages(self, node: str) -> list[Any]:
        return [self.first_age(node == source) for source in self.sources]

    def first_age(self, is_source: bool) -> int | None:
        return 0 if is_source else None

    def next_state(self, node: str, message: Json) -> tuple[list[Any], Floats]:
        ages: list[Any] = []
        z = times(self.A, self.estimates[node])
        for j, span in enumerate(self.spans):
            own: Json = {"ages": self.ages[node], "estimate": self.basis(node, j, z)}
            if node == self.sources[j]:
                age, z[span] = 0, self.source(node, j, own["estimate"], message["y"])
            else:
                age, z[span] = self.follow(j, own, message["inbox"])
            ages.append(age)
        return ages, z

    def basis(self, node: str, j: int, updated: Floats) -> Floats:
        return self.estimates[node]

    def source(self, node: str, j: int, z: Floats, y: Floats | None) -> Floats:
        if y is None:
            return times(self.A[self.spans[j]], z)
        correction = times(self.L[node], self.innovation(node, j, z, y))
        return plus(times(self.A[self.spans[j]], z), correction)

    def innovation(self, node: str, j: int, z: Floats, y: Floats) -> Floats:
        return plus(y, times(self.C[node], z), -1.0)

    def follow(self, j: int, own: Json, inbox: list[Json]) -> tuple[Any, Floats]:
        chosen = self.choose(j, own, [said for said in inbox if said["ages"][j] is not None])
        age = chosen["ages"][j]
        next_age = None if age is None else self.older(age, chosen is not own)
        return next_age, self.predict(j, own, chosen)

    def choose(self, j: int, own: Json, offers: list[Json]) -> Json:
        known = offers if own["ages"][j] is None else [own, *offers]
        return min(known, key=lambda said: said["ages"][j], default=own)

    def older(self, age: int, adopted: bool) -> int | None:
        return age + 1

    def predict(self, j: int, own: Json, chosen: Json) -> Floats:
        z, span = list(own["estimate"]), self.spans[j]
        z[span] = chosen["estimate"][span]
        return times(self.A[span], z)


@dataclass
class Stored:
    age: Any
    value: float
    stamp: int


Listed = dict[str, Stored]


class Resilient(Plain):
    """Scalar Algorithm 2, with the paper's stored values and stamps."""

    algorithm = "resilient"

    def __init__(self, init: Json) -> None:
        super().__init__(init)
        self.a: float = self.A[0][0]
        self.f: int = init["faults"]
        self.room: int = 2 * self.f + 1
        self.refresh = init.get("refresh", False)
        self.lists: dict[str, Listed] = {node: {} for node in init["nodes"]}
        self.ages = {node: self.first_ages(node) for node in init["nodes"]}

    def first_ages(self, node: str) -> list[Any]:
        return [0 if node in self.L else None]

    def reboot(self, node: str) -> None:
        super().reboot(node)
        self.lists[node] = {}

    def next_state(self, node: str, message: Json) -> tuple[list[Any], Floats]:
        x, k = self.estimates[node][0], message["k"]
        if node in self.L:
            y = message["y"]
            return [0], [self.a * x if y is None else self.source(node, x, y)]
        heard = {
            sender: Stored(said["ages"][0], said["estimate"][0], k)
            for sender, said in self.by_sender(message["inbox"]).items()
            if said["ages"][0] is not None
        }
        heard = {sender: entry for sender, entry in heard.items() if self.usable(entry, k)}
        waiting = self.ages[node][0] is None and not self.refresh
        listed = (self.fill if waiting else self.renew)(self.lists[node], heard)
        self.lists[node] = listed
        age = self.index([e.age for e in listed.values()]) if self.is_full(listed) else None
        self.grow_older(listed)
        if age is None:
            return [None], [self.open_loop(x)]
        return [age], [self.filtered([self.carried(entry, k) for entry in listed.values()])]

    def by_sender(self, inbox: list[Json]) -> dict[str, Json]:
        return {said["from"]: said for said in inbox}

    def source(self, node: str, x: float, y: Floats) -> float:
        return self.a * x + times(self.L[node], plus(y, times(self.C[node], [x]), -1.0))[0]

    def usable(self, entry: Stored, k: int) -> bool:
        return self.valid_age(entry.age, k) and math.isfinite(entry.value)

    def valid_age(self, age: float, k: int) -> bool:
        return age % 1 == 0 and 0 <= age <= k

    def fill(self, listed: Listed, heard: Listed) -> Listed:
        new = {sender: entry for sender, entry in heard.items() if sender not in listed}
        return listed | self.freshest(new, self.room - len(listed))

    def renew(self, listed: Listed, heard: Listed) -> Listed:
        merged = dict(listed)
        for sender, entry in heard.items():
            merged[sender] = self.kept(listed[sender], entry) if sender in listed else entry
        return self.freshest(merged, self.room)

    def kept(self, old: Stored, new: Stored) -> Stored:
        return new if new.age < old.age else old

    def freshest(self, entries: Listed, count: int) -> Listed:
        return dict(sorted(entries.items(), key=lambda item: item[1].age)[:count])

    def is_full(self, listed: Listed) -> bool:
        return len(listed) >= self.room

    def index(self, ages: list[Any]) -> Any:
        return max(ages) + 1

    def grow_older(self, listed: Listed) -> None:
        for entry in listed.values():
            entry.age += 1

    def open_loop(self, x: float) -> float:
        return self.a * x

    def carried(self, entry: Stored, k: int) -> float:
        return self.a ** (k - entry.stamp) * entry.value

    def filtered(self, values: Floats) -> float:
        return self.a * self.trim(values)

    def trim(self, values: Floats) -> float:
        return sorted(values)[len(values) // 2]
