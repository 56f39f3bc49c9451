"""From contacts in continuous time to one graph a step."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence

from verified_dso.files.contacts.trace import ContactTrace
from verified_dso.files.text.limits import MAX_LINKS
from verified_dso.model.errors import InputError
from verified_dso.model.network import NO_LINKS, Graph, Link, union
from verified_dso.model.numbers import Rational


def count_steps(trace: ContactTrace, step: Rational) -> int:
    span = (trace.end - trace.start) / step
    return int(span.floor()) + 1 if trace.includes_end else int(span.ceil())


def contact_graphs(
    trace: ContactTrace, step: Rational, length: int, positions: Mapping[str, int]
) -> tuple[Graph, ...]:
    """The first `length` steps among the given nodes. A graph that stays is held only once."""
    opened, closed = _changes(trace, step, length, positions)
    graphs: list[Graph] = []
    graph, held = NO_LINKS, 0
    open_contacts: Counter[Link] = Counter()
    for k in sorted(k for k in opened.keys() | closed.keys() if k < length):
        graphs += [graph] * (k - len(graphs))
        open_contacts.update(opened[k])
        for link, count in Counter(closed[k]).items():
            open_contacts[link] -= count
            if not open_contacts[link]:
                del open_contacts[link]
        graph = frozenset(open_contacts)
        held += len(graph)
        if held > MAX_LINKS:
            raise InputError(
                f"the graphs hold more links than the limit of {MAX_LINKS:,}; "
                "take a longer step or fewer nodes",
                kind="limit",
            )
    return tuple(graphs + [graph] * (length - len(graphs)))


def _changes(
    trace: ContactTrace, step: Rational, length: int, positions: Mapping[str, int]
) -> tuple[defaultdict[int, list[Link]], defaultdict[int, list[Link]]]:
    """The links whose contacts begin at each step, and those whose contacts have just ended."""
    opened: defaultdict[int, list[Link]] = defaultdict(list)
    closed: defaultdict[int, list[Link]] = defaultdict(list)
    horizon = trace.start + length * step
    for start, end, sender, receiver in trace.contacts:
        if start < horizon and sender in positions and receiver in positions:
            first = int(((start - trace.start) / step).floor())
            stop = (
                first + 1
                if start == end
                else int(((min(end, horizon) - trace.start) / step).ceil())
            )
            link = positions[sender], positions[receiver]
            links = (link,) if trace.directed else (link, link[::-1])
            opened[first] += links
            closed[stop] += links
    return opened, closed


def reached(graphs: Sequence[Graph], sources: Iterable[int], *, repeats: bool) -> dict[int, int]:
    """For each node, the sources whose news gets to it, as a bit for each."""
    heard = {source: 1 << bit for bit, source in enumerate(sources)}
    if repeats:
        import networkx as nx

        links = nx.DiGraph(union(graphs))
        for source, bit in list(heard.items()):
            for node in nx.descendants(links, source) if source in links else ():
                heard[node] = heard.get(node, 0) | bit
        return heard
    settled = None
    for graph in graphs:
        if graph is not settled:
            news = [(j, heard[i]) for i, j in graph if heard.get(i, 0) & ~heard.get(j, 0)]
            for node, bits in news:
                heard[node] = heard.get(node, 0) | bits
            settled = None if news else graph
    return heard
