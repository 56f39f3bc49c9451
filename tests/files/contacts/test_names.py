"""Cells that are no nodes, and nodes that look like something else."""

import pytest

from tests.files.contacts.samples import links, reader
from tests.files.samples import fault, refused, remarks


@pytest.fixture
def read(tmp_path):
    return reader(tmp_path, directed=True)


@pytest.mark.parametrize(
    "receiver",
    ["Broadcast", "*", "ff:ff:ff:ff:ff:ff", "0xFFFF", "10.0.0.255", "-", "#N/A", '"2,3"', "2 3"],
)
def test_a_receiver_that_may_be_no_node_is_a_question(read, receiver):
    text = f"from,to\n1,{receiver}\n2,{receiver}\n2,1\n"
    key, *choices = fault(read, text)
    assert (key, set(choices[-1])) == ("nodes", {"1", "2", receiver.strip('"')})
    assert links(read(text, nodes=[1, 2])) == ["21"]
    assert len(read(text, nodes=choices[-1]).nodes) == 3


@pytest.mark.parametrize(
    "text", ["i,j\nall,b\nb,all\n", "i,j\n3,Camp 3\n", 'i,j\n"(0, 1)","(1, 1)"\n', "i,j\na,255\n"]
)
def test_other_odd_names_are_nodes(read, text):
    assert len(read(text).nodes) == 2


@pytest.mark.parametrize("gap", [",", " ", "\t"])
def test_names_that_begin_with_a_hash(read, gap):
    text = "# the yard\ni,j\nhub,#1\n#1,far\n#2,hub\n".replace(",", gap)
    assert links(read(text)) == ["#1far #2hub hub#1"]


def test_a_row_that_is_commented_out_is_named(read):
    trace = read("i,j\n1,2\n#2,3\n# a remark, no row\n")
    assert (links(trace), remarks(trace)) == (["12"], {"unused-line": [3]})


def test_two_links_between_words_are_no_matrix(read):
    assert links(read("a b\nb c\n")) == ["ab bc"]


def test_attributes_that_are_numpy_scalars(read):
    text = "a b {'weight': np.float64(0.5)}\nb c {'weight': np.int64(0), 'new': np.True_}\n"
    assert links(read(text)) == ["ab"]


@pytest.mark.parametrize("text", ["1 2 3 4\n2 5\n3 5\n5 1\n", "a b\nb c d\nc d\nd a\n"])
def test_an_adjacency_list_is_not_cut_to_two_columns(read, text):
    assert refused(read, text, "out.adjlist").kind == "other-format"
    assert fault(read, text) == ("question", "columns")
