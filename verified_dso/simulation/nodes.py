"""The nodes of `observers`, fitted with a design's matrices."""

from collections.abc import Callable
from typing import Any

from verified_dso.designing.coordinates import Coordinates, nonzero_maps
from verified_dso.designing.design import Design
from verified_dso.model.network import senders_by_receiver
from verified_dso.model.scenario import Scenario
from verified_dso.model.vectors import LinearMap, Vector
from verified_dso.observers import consensus, freshness, resilient
from verified_dso.observers.nodes import (
    FreshnessObserver,
    Inbox,
    NodeState,
    ResilientObserver,
    Source,
)
from verified_dso.observers.values import Belief
from verified_dso.simulation.arithmetic.exact import EXACT, Arithmetic


def _row(
    diagonal: LinearMap, coupling: list[tuple[int, LinearMap]], arithmetic: Arithmetic
) -> freshness.BlockRow[Vector]:
    terms = [(q, arithmetic.map(block)) for q, block in coupling]
    return freshness.BlockRow(arithmetic.map(diagonal), terms)


def block_rows(
    coordinates: Coordinates, arithmetic: Arithmetic
) -> list[freshness.BlockRow[Vector]]:
    """Those of T⁻¹AT."""
    diagonal = enumerate(coordinates.diagonal)
    return [_row(block, coordinates.coupling(j), arithmetic) for j, block in diagonal]


def freshness_observer(
    scenario: Scenario,
    design: Design,
    rule: Callable[..., Any] = freshness.follower_step,
    arithmetic: Arithmetic = EXACT,
) -> FreshnessObserver:
    coordinates, sensors = design.coordinates, {}
    for j, substate in enumerate(coordinates.substates):
        for source in substate.sources:
            earlier = nonzero_maps([coordinates.C_block(source, q) for q in range(j)])
            C = _row(LinearMap(coordinates.C_block(source, j)), earlier, arithmetic)
            L = arithmetic.map(LinearMap(design.gains[source].L))
            sensors[source] = freshness.Sensor(j, C, L)
    rows = block_rows(coordinates, arithmetic)
    return FreshnessObserver(scenario, coordinates.spans, rows, sensors, rule)


def resilient_observer(
    scenario: Scenario,
    design: Design,
    rule: Callable[..., Any] = resilient.follower_step,
    arithmetic: Arithmetic = EXACT,
) -> ResilientObserver:
    sources = {}
    for node, view in design.views.items():
        gain = design.gains[node]
        A, C, L, rows = (arithmetic.map(LinearMap(M)) for M in (gain.A, gain.C, gain.L, view.rows))
        sources[node] = Source(resilient.Sensor(A, C, L), rows, view.spans)
    blocks = list(map(arithmetic.map, design.coordinates.diagonal))
    return ResilientObserver(scenario, design.coordinates.spans, blocks, sources, rule)


class ConsensusObserver:
    """The baselines: Algorithm 1's sources, with a weighted mean in place of its followers."""

    def __init__(self, scenario: Scenario, design: Design) -> None:
        self.scenario, self.coordinates = scenario, design.coordinates
        self._base = freshness_observer(scenario, design)
        self._peers_at: tuple[int, list[dict[int, list[int]]]] = (-1, [])

    def peers(self, k: int) -> list[dict[int, list[int]]]:
        """For each block, whose estimates a node averages at step k. Absent nodes run open loop."""
        if self._peers_at[0] != k:
            senders = senders_by_receiver(self.scenario.heard(k))
            peers = [
                consensus.tree_peers(senders, substate.sources[0])
                if self.scenario.weights == "tree"
                else consensus.uniform_peers(senders)
                for substate in self.coordinates.substates
            ]
            self._peers_at = (k, [*peers, {}])
        return self._peers_at[1]

    def start(self, node: int, estimate: Vector) -> NodeState:
        return self._base.start(node, estimate)

    def step(self, k: int, node: int, state: NodeState, y: Vector, inbox: Inbox) -> NodeState:
        own, sensor = state.beliefs, self._base.sensors.get(node)
        heard = {node: own, **dict(inbox)}
        beliefs = []
        for j, row in enumerate(self._base.rows):
            if sensor is not None and sensor.substate == j:
                beliefs.append(freshness.source_step(row, sensor, own, y))
            else:
                peers = self.peers(k)[j].get(node, [node])
                mean = consensus.mean([heard[peer][j].estimate for peer in peers])
                beliefs.append(Belief(None, freshness.apply_row(row, mean, own)))
        return NodeState(tuple(beliefs))
