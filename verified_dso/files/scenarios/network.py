"""The `[network]` table of a scenario."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import permutations
from numbers import Number
from pathlib import Path
from typing import get_args

from verified_dso.files.documents.entries import Fields, PlacedValue
from verified_dso.files.scenarios.contacts import FILE_KEYS, FileNetwork, file_network
from verified_dso.files.scenarios.node_names import (
    NodeNames,
    listed_nodes,
    natural_order,
    require_distinct,
)
from verified_dso.files.text.inventory import unused_notes
from verified_dso.files.text.limits import MAX_LINKS
from verified_dso.model.field import DrawnDelay
from verified_dso.model.intervals import (
    ConstantIntervals,
    GeometricIntervals,
    Intervals,
    LinearIntervals,
    ListedIntervals,
    SqrtIntervals,
)
from verified_dso.model.limits import MAX_DELAY, MAX_STEPS
from verified_dso.model.network import (
    NO_LINKS,
    Cycle,
    Graph,
    Link,
    Network,
    Paced,
    Placement,
    RandomLinks,
    Recorded,
    require_probability,
    union,
)
from verified_dso.model.numbers import Rational
from verified_dso.model.wording import counted, quoted

NETWORK_KEYS = (
    *("nodes", "graphs", "prefix", "repeat", "directed", "window"),
    *("contacts", *FILE_KEYS, "intervals", "placement", "probability", "seed"),
    *("chances", "delay", "delays", "reboots", "deaths", "burst"),
)
_GROWTH_KEYS = {
    "constant": ("length",),
    "sqrt": (),
    "linear": ("slope", "length"),
    "geometric": ("ratio", "length"),
}
_NOT_RANDOM = "nothing is random here without `probability` or `intervals`"
# Boundaries past the end of any run still describe a schedule.
_LATEST_BOUNDARY = 2**1024


def read_network(
    fields: Fields,
    folder: Path,
    steps: int | None,
    sources: Iterable[str],
    notes: list[str],
    links_in_log: bool = False,
) -> tuple[NodeNames, Network, dict[Link, int]]:
    """The nodes, the links, and the delays that a file gives. `sources` are the sensor nodes."""
    nodes, network, delays = _links(fields, folder, steps, sources, notes, links_in_log)
    if "burst" in fields:
        if not isinstance(network, RandomLinks):
            raise fields["burst"].error("no packet is lost here without `probability` or `chances`")
        with fields["burst"].blamed():
            network = replace(network, burst=fields["burst"].number())
    return nodes, network, delays


def _links(
    fields: Fields,
    folder: Path,
    steps: int | None,
    sources: Iterable[str],
    notes: list[str],
    links_in_log: bool,
) -> tuple[NodeNames, Network, dict[Link, int]]:
    random = "chances" if "chances" in fields else "probability"
    kind = fields.one_of("intervals", random)
    if kind:
        fields.refuse("repeat", "prefix", because=f"cannot be combined with {kind!r}")
    if kind != "intervals":
        fields.refuse("placement", because="only a network with `intervals` takes it")
    if "contacts" in fields:
        file = file_network(fields, folder, steps, sources, notes)
        return file.nodes, _from_file(fields, file, kind), file.delays
    fields.refuse(*FILE_KEYS, because="only a network with `contacts` takes it")
    if not kind:
        fields.refuse("seed", because=_NOT_RANDOM)
    nodes = _inline_nodes(fields)
    notes += _networkx_notes(fields)
    if kind == "intervals":
        return nodes, _paced(fields, _graphs(fields, "graphs", nodes)), {}
    if kind == random:
        return nodes, _random_links(fields, nodes, _candidates(fields, nodes, notes), {}), {}
    if links_in_log and "graphs" not in fields and "prefix" not in fields:
        return nodes, Recorded(()), {}
    graphs = _graphs(fields, "graphs", nodes)
    if not fields.optional("repeat", True).flag():
        fields.refuse("prefix", because="nothing repeats here, so list these steps in `graphs`")
        return nodes, Recorded(graphs), {}
    prefix = _graphs(fields, "prefix", nodes) if "prefix" in fields else ()
    with fields["graphs"].blamed():
        return nodes, Cycle(graphs, prefix), {}


def _from_file(fields: Fields, file: FileNetwork, kind: str | None) -> Network:
    """A fixed graph can be paced or made random, as `graphs` can."""
    if kind and not file.is_fixed:
        raise fields[kind].error("cannot be combined with 'contacts' that have times of their own")
    if kind == "intervals":
        if file.chances:
            raise fields[kind].error("the file's links have chances; settle them by `least_chance`")
        return _paced(fields, file.graphs)
    if kind or file.chances:
        return _random_links(fields, file.nodes, file.graphs[:1], file.chances)
    if not file.is_drawn:
        fields.refuse("seed", because=_NOT_RANDOM)
    repeats = fields.optional("repeat", file.is_fixed).flag()
    return Cycle(file.graphs) if repeats else Recorded(file.graphs)


def _is_networkx(entry: PlacedValue) -> bool:
    return hasattr(entry.value, "is_directed") and hasattr(entry.value, "edges")


def _steps_of(graphs: PlacedValue) -> list[PlacedValue]:
    return [graphs] if _is_networkx(graphs) else graphs.items()


def _is_zero(weight: object) -> bool:
    return isinstance(weight, Number) and not weight


def _networkx_notes(fields: Fields) -> list[str]:
    given = (fields[key] for key in ("prefix", "graphs") if key in fields)
    graphs = {id(it.value): it.value for key in given for it in _steps_of(key) if _is_networkx(it)}
    edges = [data for graph in graphs.values() for *_, data in graph.edges(data=True)]
    names = dict.fromkeys(quoted(str(key)) for data in edges for key in data if key != "weight")
    notes = unused_notes("The networkx graph", "edge attribute", list(names))
    if zeros := sum(_is_zero(data.get("weight")) for data in edges):
        notes.append(
            f"The networkx graph: weight 0 is no link, which drops {counted(zeros, 'edge')}."
        )
    return notes


def _links_of(graph: PlacedValue) -> list[list[PlacedValue]]:
    if _is_networkx(graph):
        require_distinct(graph)
        edges = graph.value.edges(data="weight")
        graph = graph.holding([(i, j) for i, j, weight in edges if not _is_zero(weight)])
    links = []
    for link in graph.members():
        if not link.is_list:
            raise link.expected("a link [sender, receiver], inside a list of one step's links")
        links.append(link.items())
        if len(links[-1]) != 2:
            raise link.error(f"a link is [sender, receiver], but this has length {len(links[-1])}")
    return links


def _inline_nodes(fields: Fields) -> NodeNames:
    if "nodes" in fields or "graphs" not in fields:
        return NodeNames(list(listed_nodes(fields["nodes"])))
    names: set[str] = set()
    for graph in _steps_of(fields["graphs"]) + _steps_of(fields.optional("prefix", [])):
        names.update(end.name() for link in _links_of(graph) for end in link)
        if _is_networkx(graph):
            names.update(graph.child("nodes", node).name() for node in graph.value.nodes)
    if not names:
        raise fields.table.child("nodes", None).error("is missing, and no link names a node")
    return NodeNames(natural_order(names))


def _graphs(fields: Fields, key: str, nodes: NodeNames) -> tuple[Graph, ...]:
    directed = fields.optional("directed", True).flag()
    graphs = []
    for graph in _steps_of(fields[key]):
        links = {(nodes.find(start), nodes.find(end)) for start, end in _links_of(graph)}
        if not directed or (_is_networkx(graph) and not graph.value.is_directed()):
            links |= {(receiver, sender) for sender, receiver in links}
        graphs.append(frozenset(links))
    return tuple(graphs)


def _paced(fields: Fields, graphs: tuple[Graph, ...]) -> Paced:
    placement = fields.optional("placement", "start").choice(get_args(Placement))
    if placement != "random":
        fields.refuse("seed", because='nothing is random here without placement = "random"')
    with fields["intervals"].blamed():
        intervals = _intervals(fields["intervals"])
    return Paced(graphs, intervals, placement, fields.seed())


def _intervals(entry: PlacedValue) -> Intervals:
    fields = entry.fields("growth", "length", "slope", "ratio", "boundaries")
    if fields.one_of("growth", "boundaries") == "boundaries":
        fields.refuse("length", "slope", "ratio", because="cannot be combined with 'boundaries'")
        listed = fields["boundaries"].items()
        return ListedIntervals(tuple(item.integer(0, _LATEST_BOUNDARY) for item in listed))
    growth = fields["growth"].choice(list(_GROWTH_KEYS))
    unused = (key for key in ("length", "slope", "ratio") if key not in _GROWTH_KEYS[growth])
    fields.refuse(*unused, because=f"{growth} intervals do not take it")
    if growth == "sqrt":
        return SqrtIntervals()
    if growth == "constant":
        return ConstantIntervals(fields["length"].integer(1, MAX_STEPS))
    length = fields.optional("length", 1).integer(1, MAX_STEPS)
    if growth == "linear":
        return LinearIntervals(fields["slope"].number(), length)
    return GeometricIntervals(fields["ratio"].number(), length)


def _candidates(fields: Fields, nodes: NodeNames, notes: list[str]) -> tuple[Graph, ...]:
    """The links that send at each step of the schedule."""
    if not fields.optional("directed", True).flag():
        raise fields["directed"].error("random links are drawn for each direction on its own")
    listed = len(fields.optional("chances", []).items())
    if "graphs" in fields:
        return _graphs(fields, "graphs", nodes)
    count = len(nodes.names)
    if count * (count - 1) > MAX_LINKS:
        raise (fields.get("probability") or fields["chances"]).error(
            f"all pairs of {count:,} nodes are more links than the limit of {MAX_LINKS:,}; "
            "list the possible links in `graphs`"
        )
    if "probability" not in fields and listed < count * (count - 1):
        notes.append(
            "Every pair of nodes that `chances` leaves out is linked at every step. "
            "If only the listed links exist, add probability = 0."
        )
    return (frozenset(permutations(range(count), 2)),)


def _random_links(
    fields: Fields, nodes: NodeNames, graphs: tuple[Graph, ...], known: dict[Link, Rational]
) -> RandomLinks:
    candidates = union(graphs)
    listed = _by_link(fields.optional("chances", []), "probability", nodes, lambda: candidates)
    chances = known | {link: _probability(entry) for link, entry in listed.items()}
    probability = _probability(fields.optional("probability", 1))
    return RandomLinks(candidates, probability, fields.seed(), chances, graphs)


def _probability(entry: PlacedValue) -> Rational:
    with entry.blamed():
        return require_probability(entry.number())


def _by_link(
    entry: PlacedValue, key: str, nodes: NodeNames, possible: Callable[[], Graph]
) -> dict[Link, PlacedValue]:
    """The `key` of each item in a list of `{from, to, key}`."""
    values: dict[Link, PlacedValue] = {}
    items = entry.items()
    links = possible() if items else NO_LINKS
    for item in items:
        fields = item.fields("from", "to", key)
        link = nodes.find(fields["from"]), nodes.find(fields["to"])
        shown = " → ".join(repr(nodes.names[end]) for end in link)
        if link[0] == link[1]:
            raise item.error(f"{shown} is no link: a node always has its own state")
        if link not in links:
            hint = "; it has only the reverse" if link[::-1] in links else ""
            raise item.error(f"the network has no link {shown}{hint}")
        if link in values:
            raise item.error(f"a second entry for the link {shown}")
        values[link] = fields[key]
    return values


def read_delay(entry: PlacedValue) -> tuple[int, DrawnDelay | None]:
    """The longest delay, and how shorter ones are drawn."""
    if not entry.is_table:
        return entry.integer(0, MAX_DELAY), None
    fields = entry.fields("least", "most", "seed")
    most = fields["most"].integer(0, MAX_DELAY)
    return most, DrawnDelay(fields.optional("least", 0).integer(0, most), fields.seed())


def read_delays(
    fields: Fields, nodes: NodeNames, network: Network, notes: list[str]
) -> dict[Link, int]:
    listed = _by_link(fields.optional("delays", []), "steps", nodes, network.possible_links)
    is_two_way = not fields.optional("directed", "contacts" not in fields).flag()
    if is_two_way and any(link[::-1] not in listed for link in listed):
        notes.append("An entry of `delays` is for one direction; the way back keeps `delay`.")
    return {link: entry.integer(0, MAX_DELAY) for link, entry in listed.items()}


def read_reboots(entry: PlacedValue, nodes: NodeNames) -> frozenset[tuple[int, int]]:
    reboots: set[tuple[int, int]] = set()
    for item in entry.items():
        fields = item.fields("k", "node")
        reboot = fields["k"].integer(1, MAX_STEPS), nodes.find(fields["node"])
        if reboot in reboots:
            raise item.error(f"a second entry for this node at k = {reboot[0]}")
        reboots.add(reboot)
    return frozenset(reboots)


def read_deaths(entry: PlacedValue, nodes: NodeNames) -> dict[int, int]:
    deaths: dict[int, int] = {}
    for item in entry.items():
        fields = item.fields("k", "node")
        if (node := nodes.find(fields["node"])) in deaths:
            raise item.error(f"this node has died already, at k = {deaths[node]}")
        deaths[node] = fields["k"].integer(0, MAX_STEPS)
    return deaths
