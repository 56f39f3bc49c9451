"""GraphML and GEXF.

networkx's readers turn times into floats, drop nested graphs and all graphs but the first, and
refuse a graph with edges of both kinds, so the elements are walked here.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from xml.parsers import expat

from verified_dso.files.contacts.dates import NUMBER, Times
from verified_dso.files.contacts.graph_files import GraphFile, joined
from verified_dso.files.contacts.reading import Reading
from verified_dso.files.contacts.trace import ContactTrace
from verified_dso.files.text.decoding import quoted
from verified_dso.files.text.inventory import Doubt
from verified_dso.files.text.limits import MAX_ELEMENTS, MAX_LINKS, MAX_NESTING
from verified_dso.files.text.tables import Row, table_of
from verified_dso.model.errors import InputError
from verified_dso.model.numbers import Rational

_TIME_KEYS = ("start", "startopen", "end", "endopen", "timestamp", "timestamps", "intervals")


@dataclass(slots=True)
class _Element:
    tag: str
    line: int
    attributes: dict[str, str]
    children: list["_Element"] = field(default_factory=list)
    text: list[str] = field(default_factory=list)

    def below(self, tag: str) -> Iterator["_Element"]:
        for child in self.children:
            yield from [child] * (child.tag == tag)
            yield from child.below(tag)

    def own(self, *path: str) -> Iterator["_Element"]:
        for child in self.children:
            if child.tag == path[0]:
                yield from child.own(*path[1:]) if path[1:] else [child]

    def required(self, key: str, name: str) -> str:
        if not self.attributes.get(key):
            raise InputError(f"{name}: line {self.line}: this {self.tag} has no {key}")
        return self.attributes[key]

    def ends(self, name: str) -> tuple[str, str]:
        return self.required("source", name), self.required("target", name)


def read_graph_xml(text: str, name: str, reading: Reading) -> ContactTrace:
    root = _parsed(text, name)
    if root.tag not in ("graphml", "gexf"):
        raise InputError(f"{name}: the file is XML, but {quoted(root.tag)} is not GraphML or GEXF")
    graphs = {it.attributes.get("id", str(n)): it for n, it in enumerate(root.own("graph"), 1)}
    if not graphs or len(graphs) < len(list(root.own("graph"))):
        raise InputError(f"{name}: the file holds no graph, or two with one id")
    chosen = reading.variable or (next(iter(graphs)) if len(graphs) == 1 else "")
    if chosen not in graphs:
        raise Doubt(f"{name}: the graph to read is not named", "variable", list(graphs)[:4])
    file = GraphFile(name, f"a {'GEXF' if root.tag == 'gexf' else 'GraphML'} graph")
    file.pass_over("graph", (key for key in graphs if key != chosen))
    file.nodes.update(node.required("id", name) for node in graphs[chosen].below("node"))
    if root.tag == "gexf":
        trace = _Gexf(file, graphs[chosen], reading).trace()
    else:
        _read_graphml(file, graphs[chosen], list(root.own("key")))
        trace = file.trace(reading)
    trace.takes.add("variable")
    return trace


def _parsed(text: str, name: str) -> _Element:
    if text.count("<") - text.count("</") > MAX_ELEMENTS:
        raise InputError(f"{name}: the file has more elements than the limit of {MAX_ELEMENTS:,}")
    parser, path = expat.ParserCreate(), [_Element("", 0, {})]

    def refuse(cause: str) -> None:
        raise InputError(f"{name}: line {parser.CurrentLineNumber}: {cause}")

    def start(tag: str, attributes: dict[str, str]) -> None:
        if len(path) > MAX_NESTING:
            refuse(f"nested deeper than the limit of {MAX_NESTING} levels")
        path.append(_Element(tag.rpartition(":")[2], parser.CurrentLineNumber, attributes))
        path[-2].children.append(path[-1])

    def characters(data: str) -> None:
        if not data.isspace():
            path[-1].text.append(data)

    parser.buffer_text = True
    parser.StartElementHandler, parser.CharacterDataHandler = start, characters
    parser.EndElementHandler = lambda tag: path.pop()
    # An entity can expand without bound, or stand for another file. A default can be as costly.
    parser.EntityDeclHandler = lambda *_: refuse("XML entities are not read; write their text")
    parser.AttlistDeclHandler = lambda *_: refuse("XML defaults are not read; write their text")
    try:
        parser.Parse(text.lstrip(), True)
    except expat.ExpatError as error:
        cut = "; the file may be cut short" if error.lineno >= text.strip().count("\n") else ""
        cause = f"not valid XML: {expat.ErrorString(error.code)}{cut}"
        raise InputError(f"{name}: line {error.lineno}: {cause}") from None
    return path[0].children[0]


def _read_graphml(file: GraphFile, graph: _Element, keys: list[_Element]) -> None:
    titles, defaults = {}, {}
    for key in keys:
        identifier = key.required("id", file.name)
        titles[identifier] = key.attributes.get("attr.name", identifier)
        for default in (
            key.own("default") if key.attributes.get("for", "all") in ("edge", "all") else ()
        ):
            defaults[titles[identifier]] = "".join(default.text).strip()

    def data_of(element: _Element) -> dict[str, str]:
        found = ((it.required("key", file.name), "".join(it.text)) for it in element.own("data"))
        return {titles.get(key, key): value.strip() for key, value in found}

    for hyperedge in graph.below("hyperedge"):
        raise InputError(f"{file.name}: line {hyperedge.line}: hyperedges are not read; list links")
    for part in (graph, *graph.below("graph")):
        file.pass_over("graph attribute", data_of(part))
        default_kind = {"directed": True, "undirected": False}.get(
            part.attributes.get("edgedefault", "")
        )
        for node in part.own("node"):
            file.pass_over("node attribute", data_of(node))
        for edge in part.own("edge"):
            kind = edge.attributes.get("directed")
            is_directed = default_kind if kind is None else kind in ("true", "1")
            file.add_edge(edge.line, edge.ends(file.name), is_directed, defaults | data_of(edge))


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


class _Gexf:
    def __init__(self, file: GraphFile, graph: _Element, reading: Reading) -> None:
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

    def trace(self) -> ContactTrace:
        """An edge is there while it and both its nodes are, and each of its values has its time."""
        file, lives = self._file, {}
        for node in self._graph.below("node"):
            lives[node.attributes["id"]] = self._spells(node)
            titles = (self._title("node", it) for it in node.own("attvalues", "attvalue"))
            is_labelled = (
                node.attributes.get("label", node.attributes["id"]) != node.attributes["id"]
            )
            file.pass_over("node attribute", (*["label"] * is_labelled, *titles))
        pieces: list[tuple[_Element, _Spell, dict[str, str]]] = []
        for edge in self._graph.below("edge"):
            found = self._values(edge)
            for spells in (
                self._spells(edge),
                *(lives.get(it, [_Spell()]) for it in edge.ends(file.name)),
            ):
                if len(pieces) + len(found) * len(spells) > MAX_LINKS:
                    raise InputError(f"{file.name}: more spells than the limit of {MAX_LINKS:,}")
                found = [(both, it) for a, it in found for b in spells if (both := a.within(b))]
            if not found:
                self._table.skip(
                    Row(edge.line, []), "the edge and its nodes are never there together"
                )
            pieces += [(edge, spell, values) for spell, values in found]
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
            trace.note("in GEXF an edge is still there at the moment of its `end`.")
        return trace

    def _columns(self, spell: _Spell, whole: _Spell | None) -> list[dict[str, str]]:
        inside = spell.within(whole) if whole else None
        if inside is None:
            return []
        starts = [inside.start] + [inside.end] * (not inside.is_open and inside.start != inside.end)
        return [{"start": str(start), "end": str(inside.end)} for start in starts]

    def _title(self, kind: str, value: _Element) -> str:
        key = value.attributes.get("for") or value.required("id", self._file.name)
        return self._titles.get((kind, key), key)

    def _values(self, edge: _Element) -> list[tuple[_Spell, dict[str, str]]]:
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
                raise InputError(f"{self._file.name}: line {value.line}: {cause}")
            else:
                self._file.pass_over("changing attribute", [title])
        fixed.pop("networkx_key", None)
        return [(spell, fixed | {"weight": it}) for spell, it in weights] or [(_Spell(), fixed)]

    def _spells(self, element: _Element) -> list[_Spell]:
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
            raise InputError(f"{self._file.name}: line {line}: it ends before it starts")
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
        self._seen.append(self._times.read(Row(line, [text.strip()]), 0))
        return self._seen[-1]
