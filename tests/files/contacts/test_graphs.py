"""Fixed graphs, matrices, graph files and positions."""

import io
import json
import zipfile
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import verified_dso
from tests.files.contacts.samples import links, reader
from tests.files.samples import fault, remarks, scenario
from verified_dso.model.network import Cycle
from verified_dso.model.numbers import Rational

PATH = ["12 21 23 32"]


@pytest.fixture
def read(tmp_path):
    return reader(tmp_path)


def npz(**arrays):
    np.savez(stream := io.BytesIO(), **arrays)
    return stream.getvalue()


def gexf(nodes, edges, graph=""):
    body = f"<nodes>{nodes}</nodes>\n<edges>{edges}</edges>"
    return f'<gexf version="1.3"><graph defaultedgetype="directed" {graph}>{body}</graph></gexf>'


def graphml(body, keys=""):
    return f'<graphml>{keys}<graph id="G" edgedefault="directed">{body}</graph></graphml>'


@pytest.mark.parametrize(
    "text",
    [
        "source,target\n1,2\n2,3\n",
        "1 2\n2 3\n",
        "Links of the yard\n1;2\n2;3\n3;2\n",
        "Source,Target,Type,Id,Weight\n1,2,Undirected,0,1\n2,3,Undirected,1,2\n1,3,Undirected,2,0\n",
        "1 2 {}\n2 3 {'weight': 2}\n1 3 {'weight': 0}\n",
        "0 1 0\n1 0 1\n0 1 0\n",
        "0;1;0;\n1;0;1;\n0;1;0;\n",
        "i,j\n1.0,2\n2E+00,3\n",
        "Laplacian\n1,-1,0\n-1,2,-1\n0,-1,1\n",
        ",1,2,3\n3,,1,\n2,1,,1\n1,,1,\n",
        '"1" "2" "3"\n"1" 0 1 0\n"2" 1 0 1\n"3" 0 1 0\n',
        "[[0, 1, 0], [1, 0, 1], [0, 1, 0]]",
        '[{"from": 1, "to": 2}, {"from": 2, "to": 3}]',
        '{"nodes": [{"name": "1"}, {"name": "2"}, {"name": "3"}], "links": '
        '[{"source": 0, "target": 1}, {"source": 1, "target": 2}]}',
        '{"u": 1, "v": 2}\n{"u": 2, "v": 3}\n',
        '{"edges": [[1, 2], [2, 3], [1, 3, 0]]}',
        npz(edges=[[1, 2], [2, 3], [2, 1]], count=3),
    ],
    ids=range(17),
)
def test_a_fixed_graph_holds_for_all_time(read, text):
    fixed = read(text, sensors=[1])
    assert (links(fixed), type(fixed.network)) == (PATH, Cycle)
    assert verified_dso.audit(fixed).verdict == "holds"


def test_a_fixed_graph_can_be_random_or_paced(read):
    text = "i,j,probability\n1,2,0.5\n2,3,1\n"
    random = read(text).network
    assert [random.chance(link) for link in ((1, 0), (1, 2))] == [Rational(1, 2), 1]
    assert read("1 2\n2 3\n", probability="1/3").network.chance((0, 1)) == Rational(1, 3)
    paced = read(text, least_chance=1, intervals={"growth": "constant", "length": 2}).network
    assert [paced.links(k) for k in (1, 2)] == [set(), {(1, 2), (2, 1)}]


def test_a_matrix_that_is_not_symmetric_needs_its_axes(read):
    text = "0 1 0\n0 0 1\n0 0 0\n"
    assert fault(read, text) == ("axes", "from to", "to from")
    assert links(read(text, axes="from to")) == ["12 23"]
    assert links(read(text, axes="to from", nodes=["a", "b", "c"])) == ["ba cb"]
    assert links(read(text, directed=False)) == PATH


def test_a_cube_shows_its_steps_by_its_empty_diagonal(read):
    cube = np.zeros((3, 3, 3))
    cube[0, 1, 0] = cube[1, 0, 0] = cube[1, 2, 1] = cube[2, 1, 1] = 1
    assert links(read(npz(G=cube))) == ["12 21", "23 32", ""]


@pytest.mark.parametrize(
    ("text", "keys", "expected"),
    [
        ("when,i,j\n0,1,2\n10,2,3\n", {}, ("columns", "t i j", "_ i j")),
        ("i,j,sent\n1,2,0\n1,2,10\n", {}, ("columns", "i j t", "i j _")),
        ("i,j\n1,2\n", {"step": 10}, ("misplaced-key", "network.step")),
        ("i,j\n1,2\n", {"repeat": False}, ("contradiction", "network.repeat")),
        ("t,i,j\n0,1,2\n", {}, ("missing-key", "network.step")),
        ("t,i,j\n0,1,2\n", {"step": 1, "probability": 1}, ("invalid", "network.probability")),
        ("0,1,0\n1,0,n/a\n0,1,0\n", {}, ("not-a-number", 2)),
        (",a,b,c\na,0,1,0\nb,1,0,1\nd,0,1,0\n", {}, ("labels-differ", 1)),
        ("0 1\n1 0\n", {}, ("axes", "from to", "to from")),
        ("1 2 1\n2 3 1\n3 4 1\n", {"directed": False}, ("axes", "from to", "to from")),
        (npz(G=np.eye(2), H=np.eye(3)), {}, ("variable", "G", "H")),
        (npz(G=[[0, np.inf], [1, 0]]), {}, ("not-a-number", "G")),
        ("node,x,y\n1,0,0\n", {}, ("range", 100)),
        ("node,x,y\n1,0,0\n1,0,1\n", {"range": 1}, ("given-twice", 3)),
        ("node,x (m),y\n1,0,0\n", {"range": 1}, ("units", "network.contacts")),
        ('{"nodes": [{"id": 1}, {"id": "1"}], "links": []}', {}, ("given-twice", 1)),
        ("graph [\n node [ id 1 ]\n]\n", {}, ("other-format", "network.contacts")),
        ("digraph G {\n 1 -> 2\n}\n", {}, ("other-format", "network.contacts")),
        ("<svg></svg>", {}, ("other-format", "network.contacts")),
        (graphml('<node id="1"/>')[:-9], {}, ("damaged", 1)),
        (graphml("<hyperedge/>"), {}, ("other-format", 1)),
        (
            graphml('<edge source="1" target="2"/>'),
            {"directed": False},
            ("contradiction", "network.directed"),
        ),
        ('<!DOCTYPE g [<!ENTITY a "aa">]>' + graphml("&a;"), {}, ("other-format", 1)),
    ],
    ids=range(23),
)
def test_what_is_refused(read, text, keys, expected):
    assert fault(read, text, **keys) == expected


def test_graphml_defaults_mixed_edges_and_nested_graphs(read):
    keys = '<key id="w" for="edge" attr.name="weight"><default>0</default></key>'
    on = '><data key="w">1</data></edge>'
    inner = f'<graph edgedefault="undirected"><node id="4"/><edge source="2" target="3"{on}</graph>'
    body = f'<node id="5"><data key="d">x</data>{inner}</node><edge source="1" target="2"{on}'
    graph = read(graphml(body + '<edge source="3" target="1"/>', keys))
    assert (graph.nodes, links(graph)) == (tuple("12345"), ["12 23 32"])
    assert remarks(graph)["unused-node-attribute"] == ["d"]


@pytest.mark.parametrize(
    ("edge", "node", "expected"),
    [
        ('start="10" end="20">', "", ".xx."),
        ('start="10" endopen="20">', "", ".x.."),
        ('start="25">', "", "..xx"),
        ('end="5">', "", "x..."),
        (">", "", "xxxx"),
        (">", 'start="10" end="15"', ".x.."),
        ('end="5">', 'start="10"', "...."),
        ('><spells><spell end="5"/><spell start="20" end="21"/></spells>', "", "x.x."),
        ('timestamps="&lt;[0, 30]&gt;">', "", "x..x"),
        ('intervals="&lt;[0, 1]; [20, 21]&gt;">', "", "x.x."),
        ('><attvalues><attvalue for="weight" value="0" end="9"/>'
         '<attvalue for="weight" value="2" start="10"/></attvalues>', "", ".xxx"),
    ],
)  # fmt: skip
def test_gexf_times(read, edge, node, expected):
    edges = f'<edge source="1" target="2" {edge}</edge><edge source="3" target="1"/>'
    text = gexf(f'<node id="2" {node}/>', edges, 'mode="dynamic" start="0" end="30"')
    text = text.replace('target="1"/>', 'target="1" start="0" end="30"/>')
    assert "".join(".x"["12" in step] for step in links(read(text, step=10))) == expected


def test_gexf_dates(read):
    edges = '<edge source="1" target="2" type="mutual" start="2025-02-27" end="2025-03-01"/>'
    assert links(read(gexf("", edges, 'timeformat="date"'), step=86_400)) == ["12 21"] * 3


def test_a_grid_graph_has_the_same_nodes_in_python_and_in_files(read):
    grid = nx.grid_2d_graph(2, 2)
    direct = scenario(network={"graphs": grid}, sensors={(0, 1): 1})
    assert direct.nodes == ("(0, 0)", "(0, 1)", "(1, 0)", "(1, 1)")
    for text in ("\n".join(nx.generate_graphml(grid)), json.dumps(nx.node_link_data(grid))):
        assert read(text, steps=5, sensors=["(0, 1)"]) == direct


def test_networkx_nodes_and_weights():
    assert fault(scenario, network={"graphs": nx.Graph([(1, "1")])}) == (
        "invalid",
        "network.graphs",
    )
    graph = nx.DiGraph([(1, 2, {"weight": 0.0}), (2, 3, {"weight": 2, "colour": "red"})])
    read = scenario(network={"graphs": graph})
    assert links(read) == ["23"]
    assert len(read.notes) == 2 and "unused-edge-attribute" in remarks(read)


def test_positions_hold_until_the_next_and_end_with_the_last(read):
    text = "t,id,x (m),y (km)\n0,1,0,0\n0,2,30,0.04\n0,3,0,1\n20,3,0,0.05\n10,2,30,0.04\n30,1,0,0\n"
    assert links(read(text, step=10, range=50)) == ["12 21", "12 21", "13 31", ""]
    assert links(read(text, step=10, range=50, covers="until next"))[3] == "12 13 21 23 31 32"


points = st.lists(st.tuples(*[st.integers(-6, 6)] * 3), min_size=4, max_size=4)


@given(frames=st.lists(points, min_size=1, max_size=4), reach=st.integers(1, 9))
def test_links_are_the_pairs_within_range(tmp_path_factory, frames, reach):
    read = reader(tmp_path_factory.getbasetemp(), range=reach)
    array = np.array(frames)
    expected = [
        " ".join(
            sorted(
                f"{a + 1}{b + 1}"
                for pair in combinations(range(4), 2)
                if ((frame[pair[0]] - frame[pair[1]]) ** 2).sum() <= reach**2
                for a, b in (pair, pair[::-1])
            )
        )
        for frame in array
    ]
    rows = (
        f"{k} {n + 1} {x} {y} {z}\n"
        for k, it in enumerate(frames)
        for n, (x, y, z) in enumerate(it)
    )
    assert links(read("".join(rows), step=1, columns="t node x y z")) == expected
    assert links(read(npz(p=array.T), axes="xy node step")) == expected


def test_one_file_of_a_zip_archive(tmp_path):
    with zipfile.ZipFile(tmp_path / "nets.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("day/links.csv", "1,2\n2,3\n")
        archive.writestr("__MACOSX/day/._links.csv", "")
    assert links(scenario(network={"contacts": tmp_path / "nets.zip"})) == PATH
    with zipfile.ZipFile(tmp_path / "nets.zip", "a") as archive:
        archive.writestr("README", "Measured in May")
    assert fault(scenario, network={"contacts": tmp_path / "nets.zip"}) == (
        "several-files",
        "network.contacts",
    )
    assert links(scenario(network={"contacts": tmp_path / "nets.zip/day/links.csv"})) == PATH
