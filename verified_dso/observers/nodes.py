"""The whole node of each algorithm: what a run calls, and what the proofs execute."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from verified_dso.model.scenario import Scenario
from verified_dso.model.vectors import Vector
from verified_dso.observers import freshness, resilient
from verified_dso.observers.resilient import Memory
from verified_dso.observers.values import Belief, Linear

Beliefs = Sequence[Belief[Vector]]
"""One for each block of the coordinates."""
Inbox = Sequence[tuple[int, Beliefs]]
"""(sender, what it says), in node order."""


@dataclass(frozen=True, slots=True)
class NodeState:
    beliefs: Beliefs
    local: Vector | None = None
    """The state of its own observer, at a source of Algorithm 2."""


class Observer(Protocol):
    def start(self, node: int, estimate: Vector) -> NodeState:
        """The state at k = 0, given the initial estimate of z."""

    def step(self, k: int, node: int, state: NodeState, y: Vector, inbox: Inbox) -> NodeState:
        """The state at k + 1."""


def tie_rank(scenario: Scenario, k: int, node: int, listed: Sequence[int] = ()) -> resilient.Rank:
    """The scenario's choice first, then a node already listed, then the earlier node."""
    preferred = scenario.ties.get((k, node), ())

    def rank(sender: int) -> int:
        if sender in preferred:
            return preferred.index(sender) - len(preferred)
        return sender if sender in listed else sender + len(scenario.nodes)

    return rank


def in_tie_order(scenario: Scenario, k: int, node: int, inbox: Inbox) -> Inbox:
    """The same reports, with the one that wins a tie first."""
    if (k, node) not in scenario.ties:
        return inbox
    rank = tie_rank(scenario, k, node)
    return sorted(inbox, key=lambda report: rank(report[0]))


@dataclass(frozen=True)
class FreshnessObserver:
    """Algorithm 1. `spans` are the blocks' places in z, and `rows` their rows of A."""

    scenario: Scenario
    spans: Sequence[range]
    rows: Sequence[freshness.BlockRow[Vector]]
    sensors: Mapping[int, freshness.Sensor[Vector]]
    rule: Callable[..., Belief[Vector]]

    def start(self, node: int, estimate: Vector) -> NodeState:
        sensor = self.sensors.get(node)
        return NodeState(
            tuple(
                freshness.start(sensor is not None and j == sensor.substate, estimate.part(span))
                for j, span in enumerate(self.spans)
            )
        )

    def step(self, k: int, node: int, state: NodeState, y: Vector, inbox: Inbox) -> NodeState:
        reports = [said for _, said in in_tie_order(self.scenario, k, node, inbox)]
        sensor = self.sensors.get(node)
        return NodeState(freshness.step(self.rows, sensor, state.beliefs, y, reports, self.rule))


@dataclass(frozen=True)
class Source:
    """A source of Algorithm 2. Its own observer tracks `view`·z, all that it observes alone."""

    sensor: resilient.Sensor[Vector]
    view: Linear[Vector]
    spans: Mapping[int, range]
    """Where each block that it is a source of lies in that local state."""


@dataclass(frozen=True)
class ResilientObserver:
    """Algorithm 2, block by block. `spans` are the blocks' places in z."""

    scenario: Scenario
    spans: Sequence[range]
    blocks: Sequence[Linear[Vector]]
    sources: Mapping[int, Source]
    rule: Callable[..., Memory[Vector]]

    def start(self, node: int, estimate: Vector) -> NodeState:
        source = self.sources.get(node)
        beliefs = tuple(
            resilient.start(source is not None and j in source.spans, estimate.part(span))
            for j, span in enumerate(self.spans)
        )
        return NodeState(beliefs, None if source is None else source.view @ estimate)

    def step(self, k: int, node: int, state: NodeState, y: Vector, inbox: Inbox) -> NodeState:
        scenario, source = self.scenario, self.sources.get(node)
        local: Any = state.local
        if source is not None:
            local = resilient.source_step(source.sensor, local, y).estimate

        def block_step(j: int, A: Linear[Vector]) -> Memory[Vector]:
            if source is not None and j in source.spans:
                return Memory(0, local.part(source.spans[j]))
            own: Any = state.beliefs[j]
            rank = tie_rank(scenario, k, node, [entry.sender for entry in own.entries])
            reports = [(sender, said[j]) for sender, said in inbox]
            return self.rule(A, scenario.faults, k, own, reports, rank, scenario.refresh)

        return NodeState(tuple(block_step(j, A) for j, A in enumerate(self.blocks)), local)
