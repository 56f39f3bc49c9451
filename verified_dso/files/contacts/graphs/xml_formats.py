"""A graph in XML: GraphML, or else GEXF.

networkx's readers turn times into floats, drop nested graphs and all graphs but the first, and
refuse a graph with edges of both kinds, so the elements are walked here.
"""

from verified_dso.files.contacts.graphs.attributes import GraphFile
from verified_dso.files.contacts.graphs.gexf import Gexf
from verified_dso.files.contacts.graphs.xml_tree import Element, parse_xml
from verified_dso.files.contacts.reading import NetworkKeys
from verified_dso.files.contacts.trace import ContactTrace
from verified_dso.files.text.inventory import Question
from verified_dso.model.errors import file_error
from verified_dso.model.wording import quoted


def read_graph_xml(text: str, name: str, reading: NetworkKeys) -> ContactTrace:
    root = parse_xml(text, name)
    if root.tag not in ("graphml", "gexf"):
        raise file_error(
            name, f"the file is XML, but {quoted(root.tag)} is not GraphML or GEXF", "other-format"
        )
    graphs = {it.attributes.get("id", str(n)): it for n, it in enumerate(root.own("graph"), 1)}
    if not graphs or len(graphs) < len(list(root.own("graph"))):
        raise file_error(name, "the file holds no graph, or two with one id", "empty")
    chosen = reading.variable or (next(iter(graphs)) if len(graphs) == 1 else "")
    if chosen not in graphs:
        raise Question(f"{name}: the graph to read is not named", "variable", list(graphs)[:4])
    file = GraphFile(name, f"a {'GEXF' if root.tag == 'gexf' else 'GraphML'} graph")
    file.pass_over("graph", (key for key in graphs if key != chosen))
    file.nodes.update(node.required("id", name) for node in graphs[chosen].below("node"))
    if root.tag == "gexf":
        trace = Gexf(file, graphs[chosen], reading).trace()
    else:
        _read_graphml(file, graphs[chosen], list(root.own("key")))
        trace = file.trace(reading)
    trace.takes.add("variable")
    return trace


def _read_graphml(file: GraphFile, graph: Element, keys: list[Element]) -> None:
    titles, defaults = {}, {}
    for key in keys:
        identifier = key.required("id", file.name)
        titles[identifier] = key.attributes.get("attr.name", identifier)
        for default in (
            key.own("default") if key.attributes.get("for", "all") in ("edge", "all") else ()
        ):
            defaults[titles[identifier]] = "".join(default.text).strip()

    def data_of(element: Element) -> dict[str, str]:
        found = ((it.required("key", file.name), "".join(it.text)) for it in element.own("data"))
        return {titles.get(key, key): value.strip() for key, value in found}

    for hyperedge in graph.below("hyperedge"):
        raise file_error(
            file.name, "hyperedges are not read; list links", "other-format", hyperedge.line
        )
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
