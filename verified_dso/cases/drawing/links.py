"""Links that spread information with none to spare, at the worst times."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import permutations

from verified_dso.cases.drawing.choices import Chooser
from verified_dso.model.network import Graph, Link


@dataclass(frozen=True)
class Wiring:
    """Every node is to hear `r` neighbours that come before it, from each group of sources on."""

    nodes: int
    groups: Sequence[Sequence[int]]
    r: int
    both_ways: bool = False
    """Strongly connected, too."""
    bare: bool = False
    """One set of links for all time, and nothing on top."""
    sink: int | None = None
    """A node that nobody hears."""
    cut_off: frozenset[int] = frozenset()
    """Nodes that hear nobody outside their own set."""


def _spreading(choose: Chooser, wiring: Wiring, sources: Sequence[int], r: int) -> list[Link]:
    """In the order of the flow. A chain, in which each hears the latest, is the slowest."""
    others = [node for node in range(wiring.nodes) if node not in sources]
    order = sorted(choose.sample(others), key=lambda node: node == wiring.sink)
    reached = choose.sample(sources) if r > 1 else list(sources)
    is_chain, links = not choose.one_in(3), []
    for node in order:
        senders = reached[-r:] if is_chain else choose.sample(reached, r)
        links += [(sender, node) for sender in senders]
        reached.append(node)
    return links


def draw_skeleton(choose: Chooser, wiring: Wiring) -> list[Link]:
    groups = dict.fromkeys(tuple(group) for group in wiring.groups)
    links = [link for group in groups for link in _spreading(choose, wiring, group, wiring.r)]
    if wiring.both_ways:
        towards = _spreading(choose, wiring, wiring.groups[0][:1], 1)
        links += [(receiver, sender) for sender, receiver in towards]
    return links


def _steps_of(choose: Chooser, count: int, length: int) -> Sequence[int]:
    """When each link comes: all last, all first, against the flow, or anywhere."""
    timing = choose.below(5) if length > 1 else 0
    if timing < 2:
        return [0 if timing else length - 1] * count
    if timing == 2:
        return [(count - 1 - place) * length // count for place in range(count)]
    return choose.several(range(length), count)


def draw_window(choose: Chooser, wiring: Wiring, skeleton: list[Link], length: int) -> list[Graph]:
    """The graphs of one interval. Extra links, where there are any, bring ties and evictions."""
    timed = list(zip(skeleton, _steps_of(choose, len(skeleton), length), strict=True))
    if not wiring.bare and wiring.nodes > 1 and choose.one_in(3):
        pairs = list(permutations(range(wiring.nodes), 2))
        count = wiring.nodes * choose.among((1, 2, 4))
        timed += zip(
            choose.several(pairs, count), choose.several(range(length), count), strict=True
        )
    graphs: list[set[Link]] = [set() for _ in range(length)]
    for (sender, receiver), step in timed:
        enters = receiver in wiring.cut_off and sender not in wiring.cut_off
        if sender != wiring.sink and not enters:
            graphs[step].add((sender, receiver))
    return [frozenset(graph) for graph in graphs]


def draw_windows(choose: Chooser, wiring: Wiring, length: int, count: int) -> tuple[Graph, ...]:
    """Several intervals, each of which is enough by itself."""
    skeleton, graphs = draw_skeleton(choose, wiring), []
    for window in range(count):
        if window and not wiring.bare and choose.one_in(2):
            skeleton = draw_skeleton(choose, wiring)
        graphs += draw_window(choose, wiring, skeleton, length)
    return tuple(graphs)
