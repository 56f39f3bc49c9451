"""Cases past the limits that embedded code has. Each is large in one way only, to stay cheap.

A family gives None where the space has no room for it.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import product

from verified_dso.cases.drawing.choices import Chooser
from verified_dso.cases.drawing.loose import (
    around,
    dense,
    draw_graph,
    scalar_plant,
)
from verified_dso.cases.space import Space
from verified_dso.model.adversary import Adversary, Message
from verified_dso.model.gains import Gains
from verified_dso.model.intervals import ConstantIntervals
from verified_dso.model.matrices import Matrix, identity
from verified_dso.model.network import NO_LINKS, Cycle, Graph, Link, Paced
from verified_dso.model.numbers import ZERO, Rational
from verified_dso.model.scenario import Scenario
from verified_dso.model.vectors import Vector

# Named "1", "2", ..., these agree in a prefix, or modulo 16, 32 or 64.
_ALIKE = (0, 1, 9, 10, 16, 32, 33, 64, 65)
# What 16 and 8 bits hold, with and without a sign, and a round number that stands in for ω.
_AGE_LIMITS = (2**16, 2**15, 10_000, 2**8, 2**7)
_STEPS_HELD = 5


def _links(senders: Sequence[int], *receivers: int) -> Graph:
    return frozenset(link for link in product(senders, receivers) if link[0] != link[1])


def _played_once(scenario: Scenario, graphs: Sequence[Graph]) -> Scenario:
    return replace(scenario, steps=len(graphs), network=Cycle(tuple(graphs)))


def _sources(scenario: Scenario) -> tuple[list[int], list[int]]:
    """And the other nodes."""
    nodes = range(len(scenario.nodes))
    sources = [node for node in nodes if scenario.sensors[node].nrows()]
    return sources, [node for node in nodes if node not in sources]


def _silence(length: int, a: Rational, choose: Chooser, space: Space) -> Scenario:
    """Everyone hears everyone, then no one for long, then some."""
    faults = space.draw_faults(int(length < 1000))
    scenario = around(choose, space, scalar_plant(choose, 2 * faults + 1, a), 1 + faults, faults)
    nodes = len(scenario.nodes)
    before = [draw_graph(choose, nodes, 100)] * 2
    after = [draw_graph(choose, nodes, 40) for _ in range(6)]
    scenario = _played_once(scenario, [*before, *[NO_LINKS] * length, *after])
    if not faults or "free" not in space.adversaries:
        return scenario
    # A huge lie that waits in the list overflows there, or comes down to size.
    liar, lie = _sources(scenario)[0][0], Message((ZERO,), (space.huge,))
    messages = {(k, liar, to): lie for k in (0, 1) for to in range(nodes) if to != liar}
    return replace(scenario, adversary=Adversary(frozenset([liar]), "script", {}, messages))


def _crowd(choose: Chooser, space: Space) -> Scenario | None:
    """At the last step a few nodes hear nearly all, and only some senders are worth hearing."""
    nodes, faults = space.reach("nodes"), space.draw_faults(1)
    if space.nodes is not None or nodes < 4 * faults + 6:
        return None
    room, last = 2 * faults + 1, nodes - 1
    alike = sorted({*(node for node in _ALIKE if 2 * node < 2 * last - 4 * room), last})
    sources = alike if faults and len(alike) > room else choose.sample(range(1, last), room)
    A, sensors = scalar_plant(choose, len(sources))
    placed = dict(zip(sources, sensors, strict=True))
    plant = A, [placed.get(node, Matrix(0, 1)) for node in range(nodes)]
    scenario = around(choose, space, plant, 0, faults)
    scenario = replace(scenario, nodes=tuple(str(node + 1) for node in range(nodes)))
    liars = Adversary(frozenset(sources[len(sources) // 2 :][:faults]))
    scenario, others = replace(scenario, adversary=liars), _sources(scenario)[1]

    def from_sources(counts: Sequence[int]) -> Graph:
        heard = ((choose.sample(sources, choose.among(counts)), node) for node in others)
        return NO_LINKS.union(*(_links(senders, node) for senders, node in heard))

    if len(sources) > room:
        graphs = [*(from_sources((1, 1, 2)) for _ in range(3)), from_sources((room,))]
        fresh, stale = [sources[:room], sources[-room:]], others
    else:
        relays = [others[0], others[-1], *choose.sample(others[1:-1], nodes // 16)]
        graphs = [NO_LINKS, from_sources((room,)), _links(sources, *relays)]
        fresh, stale = [[relay] for relay in relays], [n for n in others if n not in relays]
    most, crowded = space.reach("neighbours"), NO_LINKS
    for hub, senders in zip(choose.sample(stale), [sources, *fresh], strict=False):
        rest = [n for n in (range(nodes) if senders is sources else stale) if n not in senders]
        rest.remove(hub)
        crowded |= _links([*senders, *choose.sample(rest)][:most], hub)
    return _played_once(scenario, [*graphs, crowded])


def _wide(choose: Chooser, space: Space, *, one_block: bool) -> Scenario | None:
    """Many sub-states, or one large one with many outputs. The run is too short to need stability,
    so the gains are as arbitrary as the plant."""
    faults = space.draw_faults(1)
    n = min(space.reach("block" if one_block else "substates"), space.reach("states"))
    outputs = space.reach("outputs") if one_block else 1
    if space.nodes is not None or not space.takes_vectors:
        return None
    style = space.scheme.plant_style()
    plant, size = style.wide_plant(choose, space, faults, n, outputs, one_block=one_block)
    scenario = around(choose, space, plant, min(2, space.reach("nodes") - len(plant[1])), faults)
    nodes = len(scenario.nodes)
    L = {node: dense(choose, size, outputs, range(outputs)) for node in _sources(scenario)[0]}
    graphs = [draw_graph(choose, nodes, percent) for percent in (40, 100, 20, 50)]
    return _played_once(replace(scenario, gains=Gains(L=L)), graphs)


def _many_liars(faults: int | None, choose: Chooser, space: Space) -> Scenario | None:
    """Reports come three at a time, since a long list of equal ages has too many tie-breaks."""
    faults = faults or space.reach("faults")
    if not space.scheme.tolerates_liars or space.draw_faults(faults) != faults or space.nodes:
        return None
    count = min(3 * faults + 2, space.reach("nodes") - 1)
    room = min(2, space.reach("nodes") - count)
    scenario = around(choose, space, scalar_plant(choose, count), room, faults)
    sources, followers = _sources(scenario)
    turns = {node: choose.sample(sources) * 3 for node in followers}
    graphs = [
        NO_LINKS.union(*(_links(turn[3 * k : 3 * k + 3], node) for node, turn in turns.items()))
        for k in range(faults + 5)
    ]
    liars = Adversary(frozenset(choose.sample(sources, faults)))
    return _played_once(replace(scenario, gains=Gains(Rational(7, 10)), adversary=liars), graphs)


def _old_news(choose: Chooser, space: Space) -> Scenario | None:
    """After a wait in which nothing changes, a node is told an age just short of each limit.

    It holds that age until it is past the limit, and passes it on. At the end it is told the old
    ages again, which it must not take for fresh ones. A liar tells them, to save the wait.
    """
    faults, oldest = space.draw_faults(1), space.reach("age")
    if "free" not in space.adversaries or (space.nodes or space.reach("nodes")) < 2 * faults + 3:
        return None
    count = max(2 * faults, 1)
    followers = min(3, space.reach("nodes") - count)
    scenario = around(choose, space, (identity(1), [identity(1)] * count), followers, faults)
    sources, (liar, holder, *listeners) = _sources(scenario)
    # The listener's age is the last to be replaced.
    ends = [oldest - _STEPS_HELD + 1, *(limit + 1 for limit in _AGE_LIMITS if limit + 20 < oldest)]
    honest, graphs, told = sources[: 2 * faults], list[Graph](), dict[int, int]()
    for end in ends:
        told[len(graphs)] = end - _STEPS_HELD
        graphs += [_links([liar, *honest], holder), *[NO_LINKS] * (_STEPS_HELD - 2)]
        graphs.append(_links([holder, *honest], *listeners[:1]))
    graphs += [NO_LINKS] * (_STEPS_HELD - 1) * (len(ends) == 1)
    for end in ends[1:]:
        told[len(graphs)] = end
        graphs.append(_links([liar], holder))
    # Whole numbers keep the wait exact in every format.
    x, *values = (Vector.of([value]) for value in choose.sample(range(1, 10)))
    link: Link = liar, holder
    messages = {
        (oldest + k, *link): Message((Rational(age),), tuple(choose.among(values).entries()))
        for k, age in told.items()
    }
    return replace(
        scenario,
        steps=oldest + len(graphs),
        network=Paced(tuple(graphs), ConstantIntervals(oldest + len(graphs)), "end"),
        x0=x,
        initial=dict.fromkeys(sources, x) | {holder: values[0]},
        gains=Gains(),
        adversary=Adversary(frozenset([liar]), "script", {}, messages),
    )


OLD_NEWS = "old news"
FAMILIES: dict[str, Callable[[Chooser, Space], Scenario | None]] = {
    "growing silence": partial(_silence, 300, Rational(11, 10)),
    "fading silence": partial(_silence, 400, Rational(-9, 10)),
    "longest silence": partial(_silence, 1030, Rational(101, 100)),
    "crowd": _crowd,
    "many sub-states": partial(_wide, one_block=False),
    "large block": partial(_wide, one_block=True),
    "three liars": partial(_many_liars, 3),
    "four liars": partial(_many_liars, 4),
    "most liars": partial(_many_liars, None),
    OLD_NEWS: _old_news,
}
