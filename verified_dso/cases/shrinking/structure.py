"""Edits that leave fewer nodes, steps, links and messages."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain, combinations, islice, permutations
from typing import TypeVar

from verified_dso.cases.edits import Edit, renumbered
from verified_dso.model.adversary import Adversary, Claimed, Message
from verified_dso.model.intervals import ConstantIntervals, GeometricIntervals, SqrtIntervals
from verified_dso.model.matrices import stack
from verified_dso.model.network import Cycle, Paced, union
from verified_dso.model.numbers import ZERO, Rational
from verified_dso.model.scenario import Scenario

K = TypeVar("K")
V = TypeVar("V")

_PLAIN_INTERVALS = (ConstantIntervals(1), SqrtIntervals(), GeometricIntervals(Rational(2)))
_MOST_TO_MERGE = 16
_MOST_STEPS_LISTED = 5000


def remainders(items: Sequence[V]) -> Iterator[list[V]]:
    """The items without a run of them: all, then halves, down to single ones. The last go first."""
    size = len(items)
    while size:
        for start in reversed(range(0, len(items), size)):
            yield [*items[:start], *items[start + size :]]
        size //= 2


def _thinned(table: Mapping[K, V]) -> Iterator[dict[K, V]]:
    return map(dict, remainders(list(table.items())))


def fewer_steps(scenario: Scenario) -> Iterator[Edit]:
    cut = scenario.steps
    while cut:
        yield {"steps": scenario.steps - cut}
        cut //= 2


def shorter_wait(scenario: Scenario) -> Iterator[Edit]:
    """What is told after a wait at the start is told sooner, and is that much less old."""
    network = scenario.network
    if not isinstance(network, Paced) or scenario.steps > network.intervals.length_at(0):
        return
    cut = network.first_wait
    while (cut := cut // 2) > 0:
        messages = {
            (k - cut, sender, receiver): message and replace(message, ages=_younger(message, cut))
            for (k, sender, receiver), message in scenario.adversary.messages.items()
            if k >= cut
        }
        shorter = ConstantIntervals(network.intervals.length_at(0) - cut)
        yield {
            "steps": scenario.steps - cut,
            "network": replace(network, intervals=shorter),
            "adversary": replace(scenario.adversary, messages=messages),
        }


def _younger(message: Message, by: int) -> tuple[Claimed | None, ...]:
    return tuple(max(age - by, ZERO) if isinstance(age, Rational) else age for age in message.ages)


def fewer_extras(scenario: Scenario) -> Iterator[Edit]:
    """Tie-breaks, initial estimates, messages and liars."""
    adversary = scenario.adversary
    yield from ({"ties": ties} for ties in _thinned(scenario.ties))
    yield from ({"initial": initial} for initial in _thinned(scenario.initial))
    for liar in sorted(adversary.nodes):
        yield {"adversary": replace(adversary, nodes=adversary.nodes - {liar})}
    for messages in _thinned(adversary.messages):
        yield {"adversary": replace(adversary, messages=messages)}


def fewer_nodes(scenario: Scenario) -> Iterator[Edit]:
    return (renumbered(scenario, kept) for kept in remainders(range(len(scenario.nodes))) if kept)


def merged_nodes(scenario: Scenario) -> Iterator[Edit]:
    """The heir takes over the links of the node that goes, and perhaps its sensors."""
    nodes = range(len(scenario.nodes))
    for gone, heir in permutations(nodes[::-1], 2) if len(nodes) <= _MOST_TO_MERGE else ():
        kept = [node for node in nodes if node != gone]
        edit, sensors = renumbered(scenario, kept, {gone: heir}), list(scenario.sensors)
        if scenario.scheme.is_cascade or not sensors[heir].nrows():
            sensors[heir] = stack([sensors[heir], sensors[gone]], scenario.n)
            yield edit | {"sensors": tuple(sensors[node] for node in kept)}
        yield edit


def plainer_names(scenario: Scenario) -> Iterator[Edit]:
    yield {"nodes": tuple(str(node + 1) for node in range(len(scenario.nodes)))}


def fewer_faults(scenario: Scenario) -> Iterator[Edit]:
    """A list is two entries shorter then, so two nodes may have to go with it."""
    nodes, f = range(len(scenario.nodes)), scenario.faults - 1
    pairs = combinations(nodes, 2) if 2 < len(nodes) <= _MOST_TO_MERGE // 2 else ()
    for gone in ((), *pairs) if f >= 0 else ():
        edit = renumbered(scenario, [node for node in nodes if node not in gone])
        edit["faults"] = f
        liars = edit["adversary"].nodes
        for left in islice(combinations(sorted(liars), min(f, len(liars))), f + 1):
            yield edit | {"adversary": replace(edit["adversary"], nodes=frozenset(left))}


def fewer_mishaps(scenario: Scenario) -> Iterator[Edit]:
    """Reboots, deaths, missed measurements and delays."""
    yield from ({"deaths": deaths} for deaths in _thinned(scenario.deaths))
    yield from ({"measures": measures} for measures in _thinned(scenario.measures))
    yield {"drawn_delay": None}
    yield from ({"reboots": frozenset(kept)} for kept in remainders(sorted(scenario.reboots)))
    yield from ({"delays": delays} for delays in _thinned(scenario.delays))
    yield from ({"delay": delay} for delay in (0, scenario.delay - 1) if delay >= 0)
    for link, delay in scenario.delays.items():
        yield {"delays": {**scenario.delays, link: max(delay - 1, 0)}}


def plainer_network(scenario: Scenario) -> Iterator[Edit]:
    network = scenario.network
    yield {"window": None}
    everything = union(network.listed)
    if scenario.steps > _MOST_STEPS_LISTED:
        return
    played = tuple(network.links(k) for k in range(max(scenario.steps, 1)))
    yield {"network": Cycle((everything,))}
    if network.repeating is None or len(played) + 1 < len(network.listed):
        yield {"network": Cycle(played)}
        yield {"network": Cycle((everything,), played)}
    if network.repeating and network.repeating.prefix:
        yield {"network": Cycle(network.listed)}
    if isinstance(network, Paced):
        yield {"network": replace(network, placement="start", seed=0)}
        yield {"network": replace(network, graphs=(everything,))}
        if network.intervals not in _PLAIN_INTERVALS:
            yield from ({"network": replace(network, intervals=i)} for i in _PLAIN_INTERVALS)


def _moved(adversary: Adversary, new_steps: Mapping[int, int], listed: int) -> Adversary:
    """Messages move with their steps. Those after the `listed` ones move up as far as the last."""
    lost = listed - len(set(new_steps.values()))
    messages = {
        (new_steps.get(k, k - lost), sender, receiver): message
        for (k, sender, receiver), message in adversary.messages.items()
        if k in new_steps or k >= listed
    }
    return replace(adversary, messages=messages)


def shorter_cycle(scenario: Scenario) -> Iterator[Edit]:
    """Later messages move up with their links, or else stay where they are."""
    if (network := scenario.network.repeating) is None:
        return
    graphs, once = network.listed, len(network.prefix)
    for left in remainders(range(len(graphs))):
        if cycle := tuple(graphs[place] for place in left if place >= once):
            shorter = Cycle(cycle, tuple(graphs[place] for place in left if place < once))
            moved = _moved(scenario.adversary, {k: new for new, k in enumerate(left)}, len(graphs))
            edit = {"network": shorter, "adversary": moved}
            if scenario.steps <= len(graphs):
                yield edit | {"steps": sum(place < scenario.steps for place in left)}
            else:
                yield from (edit, {"network": shorter})


def merged_steps(scenario: Scenario) -> Iterator[Edit]:
    """The links of one step come a step earlier."""
    network, steps = scenario.network, scenario.steps
    for k in range(1, steps) if network.repeating and steps <= _MOST_TO_MERGE else ():
        graphs = [network.links(t) for t in range(steps)]
        graphs[k - 1 : k + 1] = [graphs[k - 1] | graphs[k]]
        moved = _moved(scenario.adversary, {t: t - (t >= k) for t in range(steps)}, steps)
        yield {"network": Cycle(tuple(graphs)), "adversary": moved, "steps": steps - 1}


def fewer_links(scenario: Scenario) -> Iterator[Edit]:
    """Sorted by receiver, since most receivers have no part in a failure.

    An inbox may have to go whole: under Algorithm 2, a part of one leaves a list half filled.
    """
    network, graphs = scenario.network, scenario.network.listed
    for kept in remainders(sorted(union(graphs), key=lambda link: link[::-1])):
        yield {"network": network.with_each_graph(frozenset(kept).intersection)}
    timed = sorted((b, k, a) for k, graph in enumerate(graphs) for a, b in graph)
    inboxes = dict.fromkeys(link[:2] for link in timed)
    emptied = ([link for link in timed if link[:2] != inbox] for inbox in inboxes)
    for left in chain(remainders(timed), emptied):
        thinner: list[set[tuple[int, int]]] = [set() for _ in graphs]
        for receiver, k, sender in left:
            thinner[k].add((sender, receiver))
        yield {"network": network.with_listed(list(map(frozenset, thinner)))}
