"""A few links or sensors that mend a failure. The choice is greedy, so not always the fewest."""

from collections import defaultdict
from collections.abc import Sequence

import networkx as nx

from verified_dso.auditing.assumptions.plant import hidden_modes
from verified_dso.cases.edits import state_rows, with_sensors
from verified_dso.claims.connectivity import Requirement, Spread
from verified_dso.designing.modes import Mode
from verified_dso.designing.subsystems import Part
from verified_dso.model.errors import LimitError
from verified_dso.model.matrices import Matrix, identity, stack, take_rows
from verified_dso.model.network import Graph, Link
from verified_dso.model.scenario import Scenario
from verified_dso.model.subspaces import observable_rows

_MOST_LINKS = 200


def missing_links(present: Graph, nodes: int, requirements: Sequence[Requirement]) -> Graph:
    """Links from the sources that make the graph meet each requirement. There are r or more."""
    added: set[Link] = set()
    for requirement in requirements:
        added |= _links_for(present | added, nodes, requirement)
        if len(added) > _MOST_LINKS:
            raise LimitError(f"it would take more than {_MOST_LINKS} new links")
    return frozenset(added)


def _links_for(present: Graph, nodes: int, requirement: Requirement) -> set[Link]:
    spread = Spread(nodes, requirement)
    spread.add(present)
    senders: dict[int, set[int]] = defaultdict(set)
    for sender, receiver in present:
        senders[receiver].add(sender)
    upstream = _upstream_first(present, spread.unreached)
    added: set[Link] = set()
    while spread.unreached and len(added) <= _MOST_LINKS:
        heard = {n: len(senders[n] - spread.unreached) for n in upstream if n in spread.unreached}
        node = max(heard, key=heard.__getitem__)
        unheard = sorted(requirement.sources - senders[node])
        links = {(source, node) for source in unheard[: requirement.r - heard[node]]}
        spread.add(links)
        added |= links
    return added


def _upstream_first(present: Graph, blocked: set[int]) -> list[int]:
    graph: nx.DiGraph[int] = nx.DiGraph()
    graph.add_nodes_from(sorted(blocked))
    graph.add_edges_from(sorted(link for link in present if blocked.issuperset(link)))
    parts = nx.condensation(graph)
    return [n for part in nx.topological_sort(parts) for n in sorted(parts.nodes[part]["members"])]


def states_to_detect(scenario: Scenario, node: int) -> list[int]:
    """Plant states which, measured at that node, leave no unstable mode hidden."""
    states: list[int] = []
    while True:
        modes = hidden_modes(with_sensors(scenario, {node: states}))
        unstable = [mode for mode in modes if not mode.stable]
        if not unstable:
            return states
        moved = [state for mode in unstable for state in mode.states]
        C = stack([*scenario.sensors, state_rows(states, scenario.n)], scenario.n)
        unit = identity(scenario.n)
        states.append(_most_telling(scenario.A, C, unit, unit, moved))


def states_for_sources(
    mode: Mode, part: Part, nodes: Sequence[int], wanted: int
) -> dict[int, list[int]]:
    """By node, the states to measure so that a part of a mode has that many sources in `nodes`."""
    A, size = mode.A, mode.A.nrows()
    moved = [state for state, row in enumerate(mode.basis.tolist()) if any(row)]
    seen = {
        node: mode.seen.get(node, Matrix(0, size)) for node in nodes if node not in part.sources
    }
    nearest = sorted(seen, key=lambda node: _shortfall(A, seen[node], part.rows))
    added: dict[int, list[int]] = {}
    for node in nearest[: wanted - (len(nodes) - len(seen))]:
        C, added[node] = seen[node], []
        while _shortfall(A, C, part.rows)[0]:
            added[node].append(_most_telling(A, C, part.rows, mode.basis, moved))
            C = stack([C, take_rows(mode.basis, added[node][-1:])], size)
    return added


def _shortfall(A: Matrix, C: Matrix, wanted: Matrix) -> tuple[int, int]:
    """How many dimensions C does not observe: of the wanted rows, and in all."""
    seen = observable_rows(A, C)
    return stack([seen, wanted], A.nrows()).rank() - seen.nrows(), A.nrows() - seen.nrows()


def _most_telling(
    A: Matrix, C: Matrix, wanted: Matrix, rows: Matrix, candidates: Sequence[int]
) -> int:
    """Among these rows, the one that takes C furthest towards observing the wanted ones."""
    left: dict[int, tuple[int, int]] = {}
    for row in sorted(set(candidates)):
        left[row] = _shortfall(A, stack([C, take_rows(rows, [row])], A.nrows()), wanted)
        if not left[row][0]:
            break
    return min(left, key=left.__getitem__)
