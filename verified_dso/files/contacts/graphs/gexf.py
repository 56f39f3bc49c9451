"""A GEXF graph, whose nodes, edges and weights each have their times."""

from dataclasses import dataclass, replace

from verified_dso.files.contacts.graphs.attributes import GraphFile, joined
from verified_dso.files.contacts.graphs.xml_tree import Element
from verified_dso.files.contacts.reading import NetworkKeys
from verified_dso.files.contacts.tables.dates import NUMBER, Times
from verified_dso.files.contacts.trace import ContactTrace
from verified_dso.files.text.limits import MAX_LINKS
from verified_dso.files.text.tables import TableRow, table_of
from verified_dso.model.errors import file_error
from verified_dso.model.numbers import Rational
from verified_dso.model.wording import quoted

_TIME_KEYS = ("start", "startopen", "end", "endopen", "timestamp", "timestamps", "intervals")


@dataclass(frozen=True)
class _Spell:
    """From `start` through `end`. None is as long as the graph lasts."""

    start: Rational | None = None
    end: Rational | None = None
    is_open: bool = False

    def within(self, other: "_Spell") -> "_Spell | None":
        start = max((it.start for it in (self, other) if it.start is not None), default=None)
        ends = [(it.end, not it.is_open) for it in (self, other) if it.end is not None]
        end, is_closed = min(ends, default=(None, True))
        if (
            start is not None
            and end is not None
            and (start > end or (start == end and not is_closed))
        ):
            return None
        return _Spell(start, end, not is_closed)


class Gexf:
    def __init__(self, file: GraphFile, graph: Element, reading: NetworkKeys) -> None:
        self._file, self._graph, self._reading = file, graph, reading
        self._table = table_of(file.name, [])
        self._times = Times(self._table, reading)
        self._seen: list[Rational] = []
        self._titles: dict[tuple[str, str], str] = {}
        self._defaults: dict[str, str] = {}
        for group in graph.own("attributes"):
            kind = group.attributes.get("class", "node")
            for it in group.own("attribute"):
                title = it.attributes.get("title", it.required("id", file.name))
                self._titles[kind, it.attributes["id"]] = title
                for default in it.own("default") if kind == "edge" else ():
                    self._defaults[title] = "".join(default.text).strip()

    def _node_spells(self) -> dict[str, list[_Spell]]:
        file, lives = self._file, {}
        for node in self._graph.below("node"):
            lives[node.attributes["id"]] = self._spells(node)
            titles = (self._title("node", it) for it in node.own("attvalues", "attvalue"))
            is_labelled = (
                node.attributes.get("label", node.attributes["id"]) != node.attributes["id"]
            )
            file.pass_over("node attribute", (*["label"] * is_labelled, *titles))
        return lives

    def _pieces(self) -> list[tuple[Element, _Spell, dict[str, str]]]:
        """An edge is there while it and both its nodes are, and each of its values has its time."""
        file, lives = self._file, self._node_spells()
        pieces: list[tuple[Element, _Spell, dict[str, str]]] = []
        for edge in self._graph.below("edge"):
            found = self._values(edge)
            for spells in (
                self._spells(edge),
                *(lives.get(it, [_Spell()]) for it in edge.ends(file.name)),
            ):
                if len(pieces) + len(found) * len(spells) > MAX_LINKS:
                    raise file_error(
                        file.name, f"more spells than the limit of {MAX_LINKS:,}", "limit"
                    )
                found = [(both, it) for a, it in found for b in spells if (both := a.within(b))]
            if not found:
                self._table.skip(
                    TableRow(edge.line, []), "the edge and its nodes are never there together"
                )
            pieces += [(edge, spell, values) for spell, values in found]
        return pieces

    def trace(self) -> ContactTrace:
        file, pieces = self._file, self._pieces()
        is_dynamic = bool(self._seen)
        declared = self._spells(self._graph)[0]
        whole = _Spell(min(self._seen), max(self._seen)).within(declared) if is_dynamic else None
        for edge, spell, values in pieces:
            kind = edge.attributes.get("type", self._graph.attributes.get("defaultedgetype"))
            for times in self._columns(spell, whole) if is_dynamic else [{}]:
                more = joined(times, values)
                file.add_edge(edge.line, edge.ends(file.name), kind == "directed", more)
        trace = file.trace(
            replace(self._reading, times=("as written",)) if is_dynamic else self._reading
        )
        trace.notes += self._table.notes()
        if whole and whole.start is not None and whole.end is not None and file.edges:
            trace.span(whole.start, whole.end)
            trace.unit = "" if self._times.kind == NUMBER else "s"
            trace.note(
                "in GEXF an edge is still there at the moment of its `end`.", "inclusive-end"
            )
        return trace

    def _columns(self, spell: _Spell, whole: _Spell | None) -> list[dict[str, str]]:
        inside = spell.within(whole) if whole else None
        if inside is None:
            return []
        starts = [inside.start] + [inside.end] * (not inside.is_open and inside.start != inside.end)
        return [{"start": str(start), "end": str(inside.end)} for start in starts]

    def _title(self, kind: str, value: Element) -> str:
        key = value.attributes.get("for") or value.required("id", self._file.name)
        return self._titles.get((kind, key), key)

    def _values(self, edge: Element) -> list[tuple[_Spell, dict[str, str]]]:
        own = ("source", "target", "id", "type", *_TIME_KEYS)
        fixed = self._defaults | {key: it for key, it in edge.attributes.items() if key not in own}
        weights = []
        for value in edge.own("attvalues", "attvalue"):
            title, text = self._title("edge", value), value.attributes.get("value", "")
            if not any(key in value.attributes for key in _TIME_KEYS):
                fixed[title] = text
            elif title.lower() == "weight":
                weights += [(spell, text) for spell in self._spells(value)]
            elif text.lower() in ("0", "0.0", "false", "down"):
                cause = f"{quoted(title)} changes over time and may mean down; use spells instead"
                raise file_error(self._file.name, cause, "syntax", value.line)
            else:
                self._file.pass_over("changing attribute", [title])
        fixed.pop("networkx_key", None)
        return [(spell, fixed | {"weight": it}) for spell, it in weights] or [(_Spell(), fixed)]

    def _spells(self, element: Element) -> list[_Spell]:
        given, line = element.attributes, element.line
        spells = [
            it
            for parts in (("spells", "spell"), ("slices", "slice"))
            for part in element.own(*parts)
            for it in self._spells(part)
        ]
        for text in given.get("timestamps", given.get("timestamp", "")).strip("<>[] ").split(","):
            if text.strip():
                spells.append(_Spell(self._time(line, text), self._time(line, text)))
        for text in filter(None, given.get("intervals", "").strip("<> ").split(";")):
            start, _, end = text.strip("[]() ").partition(",")
            spells.append(
                _Spell(self._time(line, start), self._time(line, end), text.strip()[-1:] == ")")
            )
        bounds = (given.get(key, given.get(f"{key}open", "")) for key in ("start", "end"))
        first, last = (self._time(line, text) for text in bounds)
        if first is not None and last is not None and last < first:
            raise file_error(self._file.name, "it ends before it starts", "ends-before-start", line)
        if (
            first is not None
            and "start" not in given
            and self._graph.attributes.get("timeformat") in ("integer", "long")
        ):
            first += 1
        own = _Spell(first, last, "endopen" in given)
        return spells + [own] * (not spells or own != _Spell())

    def _time(self, line: int, text: str) -> Rational | None:
        if text.strip().lstrip("+-").lower() in ("", "inf", "infinity"):
            return None
        self._seen.append(self._times.read(TableRow(line, [text.strip()]), 0))
        return self._seen[-1]
