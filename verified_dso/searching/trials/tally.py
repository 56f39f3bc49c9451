"""What a search covered."""

from collections import Counter
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

from verified_dso.cases.sizes import Sizes, sizes_as_json
from verified_dso.model.vectors import Vector
from verified_dso.observers.nodes import Inbox, NodeState, Observer
from verified_dso.observers.resilient import Memory
from verified_dso.observers.values import Belief

_GROUPS = ("counts", "claims", "adversaries", "networks", "features", "branches")


class AgeAgainstBound(NamedTuple):
    """The largest age of one case, our bound for that case, and the paper's."""

    age: int
    bound: int
    paper_bound: int

    @property
    def closeness(self) -> tuple[Fraction, int, int]:
        return Fraction(self.age, self.bound), self.age, self.paper_bound


@dataclass
class Tally:
    counts: Counter[str] = field(default_factory=Counter)
    """Of cases: `cases`, `tested`, `attacked`, `unguaranteed`, `undecided` and `discarded`.
    Of events: `steps`, `lies`, `ties` and `evictions`."""
    claims: Counter[str] = field(default_factory=Counter)
    adversaries: Counter[str] = field(default_factory=Counter)
    networks: Counter[str] = field(default_factory=Counter)
    features: Counter[str] = field(default_factory=Counter)
    branches: Counter[str] = field(default_factory=Counter)
    """The coverage of a float implementation, as `check` counts it."""
    sizes: Sizes = field(default_factory=Counter)
    tightest: AgeAgainstBound | None = None
    doubts: dict[str, str] = field(default_factory=dict)
    """For `unguaranteed` and `undecided`, the reason in the first such case. Also `unfinished`."""

    def doubt(self, kind: str, reason: str) -> None:
        self.counts[kind] += 1
        self.doubts.setdefault(kind, reason)

    def note_age(self, seen: AgeAgainstBound | None) -> None:
        if seen is not None and (self.tightest is None or seen.closeness > self.tightest.closeness):
            self.tightest = seen

    def add(self, later: "Tally") -> None:
        for group in _GROUPS:
            getattr(self, group).update(getattr(later, group))
        self.sizes |= later.sizes
        self.note_age(later.tightest)
        self.doubts = later.doubts | self.doubts

    def to_json(self) -> dict[str, Any]:
        groups = {group: dict(sorted((+getattr(self, group)).items())) for group in _GROUPS}
        tightest = self.tightest and self.tightest._asdict()
        sizes = {"sizes": sizes_as_json(self.sizes), "worst_age": self.sizes["age"]}
        return groups | sizes | {"tightest": tightest, "doubts": self.doubts}

    @staticmethod
    def from_json(data: dict[str, Any]) -> "Tally":
        tally = Tally(doubts=dict(data["doubts"]))
        for group in (*_GROUPS, "sizes"):
            getattr(tally, group).update({key: int(n) for key, n in data[group].items()})
        if data["tightest"] is not None:
            tally.note_age(AgeAgainstBound(**data["tightest"]))
        return tally


class CountingObserver:
    """Another observer, with its regular nodes' ties and evictions counted."""

    def __init__(self, inner: Observer, liars: frozenset[int], counts: Counter[str]) -> None:
        self._inner, self._liars, self._counts = inner, liars, counts

    def start(self, node: int, estimate: Vector) -> NodeState:
        return self._inner.start(node, estimate)

    def step(self, k: int, node: int, state: NodeState, y: Vector, inbox: Inbox) -> NodeState:
        after = self._inner.step(k, node, state, y, inbox)
        if inbox and node not in self._liars:
            for j, belief in enumerate(after.beliefs):
                if belief.age:
                    self._count(j, state.beliefs[j], belief, inbox)
        return after

    def _count(self, j: int, before: Belief[Vector], after: Belief[Vector], inbox: Inbox) -> None:
        assert after.age is not None
        rivals = [sender for sender, said in inbox if said[j].age == after.age - 1]
        if not (isinstance(after, Memory) and after.entries):
            self._counts["ties"] += len(rivals) > 1 and before.age != after.age - 1
            return
        listed = {entry.sender for entry in after.entries}
        evicted = [old for old in getattr(before, "entries", ()) if old.sender not in listed]
        rivals += [old.sender for old in evicted if old.age == after.age - 1]
        self._counts["evictions"] += len(evicted)
        self._counts["ties"] += not listed.issuperset(rivals)
