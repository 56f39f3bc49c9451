"""Graphs with attributes, whatever their format, and networkx's own lists of edges."""

import ast
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from verified_dso.files.contacts.reading import NetworkKeys
from verified_dso.files.contacts.tables.rows import read_contact_table
from verified_dso.files.contacts.trace import ContactTrace
from verified_dso.files.text.inventory import Inventory
from verified_dso.files.text.limits import MAX_ENTRIES
from verified_dso.files.text.scalars import Numeral
from verified_dso.files.text.tables import CellTable, TableRow, table_of
from verified_dso.model.errors import file_error
from verified_dso.model.numbers import Rational
from verified_dso.model.wording import quoted

Record = tuple[int, Mapping[str, str]]
"""The line of an edge, and its attributes."""
WAYS = "direction of the edge"
_NUMPY_SCALAR = re.compile(r"\bnp\.(?:(True|False)_|(?:float|u?int|str_)[0-9]*+(\([^()]*+\)))")


@dataclass
class GraphFile:
    """Edges become the rows of a table, so that an attribute means what such a column does."""

    name: str
    format: str
    noun: str = "line"
    nodes: set[str] = field(default_factory=set)
    edges: list[Record] = field(default_factory=list)
    unused: dict[str, Inventory] = field(default_factory=dict)

    def add_edge(
        self, line: int, ends: tuple[str, str], is_directed: bool | None, more: Mapping[str, str]
    ) -> None:
        own = {"i": ends[0], "j": ends[1]}
        if is_directed is not None:
            own[WAYS] = "directed" if is_directed else "undirected"
        self.edges.append((line, joined(own, more)))

    def pass_over(self, noun: str, names: Iterable[str]) -> None:
        self.unused.setdefault(noun, Inventory(self.name, noun)).offer(names)

    def trace(self, reading: NetworkKeys) -> ContactTrace:
        if self.edges:
            table = records_table(self.name, self.edges, self.noun)
            table.is_graph = True
            trace = read_contact_table(table, reading)
            trace.notes += table.notes()
        else:
            trace = ContactTrace(self.name, "", bool(reading.directed), set(), "none")
            trace.span(Rational(0), Rational(0))
        trace.format = self.format
        trace.names |= self.nodes
        trace.notes += [note for inventory in self.unused.values() for note in inventory.notes()]
        return trace


def joined(own: Mapping[str, str], more: Mapping[str, str]) -> dict[str, str]:
    """An attribute that is called as one of the reader's own columns gets a mark."""
    return {**own, **{f"own {key}" if key in own else key: it for key, it in more.items()}}


def records_table(name: str, records: list[Record], noun: str) -> CellTable:
    titles = list(dict.fromkeys(key for _, record in records for key in record))
    if len(titles) * len(records) > 2 * MAX_ENTRIES:
        raise file_error(name, f"more attributes than the limit of {2 * MAX_ENTRIES:,}", "limit")
    table = table_of(name, [])
    table.rows += [
        TableRow(0, titles),
        *(TableRow(n, [it.get(key, "") for key in titles]) for n, it in records),
    ]
    table.noun = noun
    return table


def dict_edge_list(text: str, name: str) -> GraphFile:
    """What networkx's `write_edgelist` writes by default: `1 2 {'weight': 3}`."""
    graph = GraphFile(name, "an edge list")
    for line, written in enumerate(text.split("\n"), start=1):
        ends, brace, rest = written.partition("{")
        if not written.strip() or written.lstrip().startswith("#"):
            continue
        try:
            sender, receiver = ends.replace(",", " ").split()
            plain = _NUMPY_SCALAR.sub(lambda it: it[1] or it[2], rest[:10_000])
            data = ast.literal_eval(brace + plain) if brace and rest.strip() != "}" else {}
            more = {str(key): cell_text(value) for key, value in data.items()}
        except (ValueError, TypeError, AttributeError, SyntaxError, RecursionError, MemoryError):
            cause = f"expected two nodes and their attributes, not {quoted(written)}"
            raise file_error(name, cause, "syntax", line) from None
        graph.add_edge(line, (sender, receiver), None, more)
    return graph


def cell_text(value: Any) -> str:
    if isinstance(value, Numeral):
        return value.text
    return "" if value is None else "..." if isinstance(value, dict | list) else str(value).strip()
