"""From the names that users write to positions in the list of nodes."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Final
from unicodedata import normalize

from verified_dso.files.documents.entries import PlacedValue
from verified_dso.model.errors import suggestion
from verified_dso.model.limits import MAX_NODES
from verified_dso.model.wording import quoted

# An accent is part of its letter or follows it, by the system that saved the file.
_ACCENT_FORMS: Final = ("NFC", "NFD")


class NodeNames:
    def __init__(self, names: Sequence[str]) -> None:
        self.names = tuple(names)
        self.positions = {name: position for position, name in enumerate(names)}

    def find(self, entry: PlacedValue) -> int:
        name = entry.name()
        return self.positions[name] if name in self.positions else self._position(name, entry)

    def find_all(self, entries: Iterable[PlacedValue]) -> list[int]:
        return [self._position(name, entry) for name, entry in _distinct_names(entries).items()]

    def table(self, entry: PlacedValue) -> Iterator[tuple[int, PlacedValue]]:
        """The values of a table whose keys are nodes."""
        seen = set()
        for name, value in entry.pairs():
            node = self._position(name, value)
            if node in seen:
                raise value.error("this node is given twice")
            seen.add(node)
            yield node, value

    def _position(self, name: str, entry: PlacedValue) -> int:
        for spelling in (name, *(normalize(form, name) for form in _ACCENT_FORMS)):
            if spelling in self.positions:
                return self.positions[spelling]
        raise entry.error(f"unknown node {quoted(name)}; {nearest_name(name, self.names)}")


def nearest_name(name: str, known: Sequence[str]) -> str:
    return suggestion(name[:100], [other[:100] for other in known[:2000]])


def listed_nodes(entry: PlacedValue) -> dict[str, PlacedValue]:
    if hasattr(entry.value, "data") and entry.is_table:  # a networkx graph's `nodes`
        entry = entry.holding(list(entry.value))
    nodes = _distinct_names(entry.items())
    if not nodes:
        raise entry.error("lists no node")
    return nodes


def require_distinct(graph: PlacedValue) -> None:
    """A networkx graph can hold both `1` and `"1"`, which would be one name here."""
    seen: dict[str, object] = {}
    for node in graph.value.nodes:
        name = graph.child("nodes", node).name()
        if seen.setdefault(name, node) is not node:
            raise graph.error(
                f"two nodes would both be named {quoted(name)}, such as a number and its text; "
                "rename one with networkx.relabel_nodes"
            )


def _distinct_names(entries: Iterable[PlacedValue]) -> dict[str, PlacedValue]:
    names: dict[str, PlacedValue] = {}
    for entry in entries:
        name = entry.name()
        if name in names:
            raise entry.error(f"{quoted(name)} is listed twice")
        if len(names) == MAX_NODES:
            raise entry.error(f"more nodes than the limit of {MAX_NODES:,}")
        names[name] = entry
    return names


def natural_order(names: Iterable[str]) -> list[str]:
    """Sorted with runs of digits taken as numbers, so that n2 comes before n10."""

    def key(name: str) -> tuple[list[tuple[int, str]], str]:
        parts = enumerate(re.split("([0-9]+)", name))
        plain = [(index % 2, part.lstrip("0") if index % 2 else part) for index, part in parts]
        return [(len(part) * is_number, part) for is_number, part in plain], name

    return sorted(names, key=key)
