"""Networks in JSON: node-link graphs as networkx and d3 write them, records, and matrices."""

from dataclasses import replace

from verified_dso.files.arrays.values import flattened
from verified_dso.files.arrays.variables import Variables
from verified_dso.files.contacts.graphs.attributes import (
    GraphFile,
    Record,
    cell_text,
    joined,
    records_table,
)
from verified_dso.files.contacts.graphs.matrices import read_arrays
from verified_dso.files.contacts.reading import NetworkKeys
from verified_dso.files.contacts.tables.rows import read_contact_table
from verified_dso.files.contacts.trace import ContactTrace
from verified_dso.files.documents.entries import PlacedValue
from verified_dso.model.numbers import Rational
from verified_dso.model.wording import quoted


def read_graph_json(root: PlacedValue, reading: NetworkKeys) -> ContactTrace:
    name, value = root.document.name, root.value
    first = value[0] if isinstance(value, list) and value else value
    if isinstance(first, dict) and {"links", "edges"} & first.keys():
        return _NodeLink(name).trace(root, reading)
    if root.is_list and isinstance(first, dict):
        records: list[Record] = [
            (number, _texts(dict(item.pairs()))) for number, item in enumerate(root.items(), 1)
        ]
        table = records_table(name, records, "record")
        trace = read_contact_table(table, reading)
        trace.notes += table.notes()
        return trace
    values = flattened(value) if isinstance(value, dict) else {"": value}
    return read_arrays(Variables(name, values, root.document.text), reading)


class _NodeLink:
    def __init__(self, name: str) -> None:
        self._file = GraphFile(name, "a node-link graph", "link")
        self._kinds: dict[str, type] = {}

    def trace(self, root: PlacedValue, reading: NetworkKeys) -> ContactTrace:
        """A list of graphs has one for each step."""
        if not root.is_list:
            self._add_graph(root, {})
            return self._file.trace(reading)
        for k, graph in enumerate(root.items()):
            self._add_graph(graph, {"t": str(k)})
        trace = self._file.trace(replace(reading, times=("as written",)))
        trace.clock, trace.takes = "steps", set()
        trace.span(Rational(0), Rational(len(root.value)))
        return trace

    def _add_graph(self, graph: PlacedValue, step: dict[str, str]) -> None:
        parts = dict(graph.pairs())
        links = parts.pop("links", None) or parts.pop("edges", graph.child("links", None))
        is_directed = parts.pop("directed").flag() if "directed" in parts else None
        nodes, have_ids = self._nodes(parts.pop("nodes", graph.holding([])))
        parts.pop("multigraph", None)
        self._file.pass_over("key", (key for key, part in parts.items() if part.value))

        def end_of(entry: PlacedValue) -> str:
            """d3 refers to a node by its position, unless the nodes have numbers for ids."""
            is_id = have_ids and str(entry.value) in self._kinds
            if isinstance(entry.value, int) and nodes and not is_id:
                return nodes[entry.integer(0, len(nodes) - 1)]
            return self._name(entry)

        for link in links.items():
            if link.is_list and len(link.value) in (2, 3):
                fields = dict(zip(("source", "target", "weight"), link.items(), strict=False))
            else:
                fields = dict(link.pairs())
            sender, receiver = (
                end_of(fields.pop(key if key in fields else other, link.child(key, None)))
                for key, other in (("source", "from"), ("target", "to"))
            )
            number, more = len(self._file.edges) + 1, joined(step, _texts(fields))
            self._file.add_edge(number, (sender, receiver), is_directed, more)

    def _nodes(self, listed: PlacedValue) -> tuple[list[str], bool]:
        names: list[str] = []
        have_ids = True
        for node in listed.items():
            fields = dict(node.pairs()) if node.is_table else {"id": node}
            have_ids &= "id" in fields
            own = fields.pop("id" if "id" in fields else "name", node.holding(len(names)))
            names.append(self._name(own))
            self._file.pass_over("node attribute", fields)
        if len(set(names)) < len(names):
            raise listed.error("two nodes have one name", "given-twice")
        self._file.nodes.update(names)
        return names, have_ids

    def _name(self, entry: PlacedValue) -> str:
        name = entry.holding(_as_tuple(entry.value)).name()
        if self._kinds.setdefault(name, type(entry.value)) is not type(entry.value):
            raise entry.error(
                f"{quoted(name)} is both a number and text; rename one of the nodes", "given-twice"
            )
        return name


def _texts(fields: dict[str, PlacedValue]) -> dict[str, str]:
    return {key: cell_text(entry.value) for key, entry in fields.items()}


def _as_tuple(value: object) -> object:
    return tuple(map(_as_tuple, value)) if isinstance(value, list) else value
