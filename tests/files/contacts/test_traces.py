import gzip
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.files.contacts.samples import links, reader
from tests.files.samples import fault, remarks, saved, scenario
from verified_dso.files.contacts import steps

K7 = """\
{"node_count": 3, "channels": [11, 12], "start_date": "2018-01-11T16:00:00.0"}
datetime,src,dst,channel,mean_rssi,pdr,tx_count
2018-01-11T23:59:45.0,3,1,11,-99.0,0.0,100
2018-01-11T23:59:55.0,1,2,11,-69.9,1.0,100
2018-01-12T00:00:04.9,2,3,12,-70.7,0.01,100
2018-01-12T00:00:05.0,2,1,12,-70.7,0.5,100
"""
ION = """\
# plan
m horizon +0
a contact +20 +30 2 3 1000
a range +0 +900 1 3 1
a contact +5 +25 1 2 1000 1.0
a contact +5 +25 3 1 0
"""


@pytest.fixture
def read(tmp_path):
    return reader(tmp_path, step=10)


def test_k7_is_directed_and_a_row_holds_until_the_next_for_its_link(read):
    assert links(read(gzip.compress(K7.encode()))) == ["", "12 23", "12 21 23"]
    assert links(read(K7 + "2018-01-12T00:00:05.0,1,2,13,-99,0,100\n")) == ["", "12 23", "21 23"]
    assert links(read(K7, least_chance="1/2")) == ["", "12", "12 21"]
    assert read(K7).notes[1].kind == "holds-until-next"
    assert links(read(K7, covers=[0, 0])) == ["", "12 23", "21"]


def test_k7_cells_that_are_empty_or_lists(read):
    rows = ["00,1,[2, 3],[11;12],-70,1", "00,1,2,13,-99,0", "10,2,3,,-70,1", "20,1,,11,-99,0"]
    text = K7.split("2018-01-11T23")[0] + "".join(
        f"2018-01-11 10:00:{row}\n" for row in [*rows, "30,,,11,-99,0", "40,[],,,-70,1"]
    )
    assert links(read(text)) == ["12 13", "12 13 23", "23", "", "12 13 23"]


def test_ion_contacts_are_half_open_and_ranges_are_not_contacts(read):
    assert links(read(ION)) == links(read(ION.upper())) == ["12", "12 23", "23"]


def test_ion_dates_and_times_relative_to_one(read):
    dated = "a contact 2030/01/01-00:00:20 2030/01/01-00:00:30 2 1 9\n"
    assert links(read("@ 2030/01/01-00:00:05\na contact +0 +5 1 2 9\n" + dated)) == [
        "12",
        "21",
        "21",
    ]
    assert fault(read, "a contact +0 +5 1 2 9\n" + dated) == ("reference", "2030/01/01-00:00:20")


def test_the_grid_starts_at_the_earliest_time_of_the_whole_file(read):
    trace = read("7 8 9\n16 1 2\n17 2 3\n", columns="t i j", directed=True, nodes=[3, 2, 1])
    assert (trace.nodes, links(trace)) == (("3", "2", "1"), ["12", "23"])


@pytest.mark.parametrize(
    ("events", "expected"),
    [
        ("0 up, 20 down", "xx."),
        ("20 down, 0 up", "xx."),
        ("0 up, 10 up, 15 down", "xx."),
        ("0 up, 10 up, 10 down", "x.."),
        ("10 up, 10 down", ".x."),
        ("10 down, 10 up", ".x."),
        ("0 up, 10 down, 10 up, 21 down", "xxx"),
        ("21 down, 10 up, 10 down, 0 up", "xxx"),
        ("10 up", ".xx"),
        ("10 down", "..."),
    ],
)
def test_one_events(read, events, expected):
    pairs = [event.split() for event in events.split(", ")]
    lines = [f"{time} CONN {'a b' if state == 'up' else 'b a'} {state}" for time, state in pairs]
    text = "\n".join(["0 CONN y z up", "0 C M1 a b 100", *lines, "25 conn y z DOWN\n"])
    assert links(read(text, nodes=["a", "b"])) == ["ab ba" * (mark == "x") for mark in expected]


def test_one_interfaces_go_up_and_down_on_their_own(read):
    text = "0 CONN 1 2 up bt\n1 CONN 1 2 up wifi\n2 CONN 1 2 down bt\n20 CONN 1 2 down wifi\n"
    assert links(read(text)) == ["12 21", "12 21"]


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("100 1 2\n125.5 2 3\n", "t i j"),
        ("125.5 3 2 x y\n100 1 2 x\n100 2 1 x\n", "T I J"),
        ("1 2 100\n2 3 125.5", "i j t"),
        ("% sym\n1 2 1 100\n2 3 1 125.5\n", "i j _ t"),
        ("1 2 100 110\n2 3 125 125\n", "i j start end"),
        ("Contacts of May\nwhen who whom\n100 1 2\n125 2 3\n", "t i j"),
        ("when,from,to\ns,id,id\n100,1,2\n125,2,3\n", "t i j"),
        ("Recorded 10:30 today\n100 1 2\n125 2 3\n", "t i j"),
        ("Feb 3 2025 08:00:00,1,2\nFeb 3 2025 08:00:25,2,3\n", "t i j"),
        ("2024 office study\n100 1 2\n125 2 3\n126 2 3\n", "t i j"),
        ("1.0e+02 1.000e+00 2.000e+00\n1.25e+02 2.000e+00 3.000e+00\n", "t i j"),
        ("# time from A to B\n100 1 2 9\n125 2 3 9\n", "t i j"),
        ("Contacts from mast to rover over time\nt i j\n100 1 2\n125 2 3\n", None),
        ("t,i,j\n100,1,2  # first\n125,2,3\n", None),
        ("# i j t\n1 2 100\n2 3 125\n", None),
        ("Export\n\nRSSI;Node B;Node A;Time (s)\n-7;1;2;100\n;;;\n-8;2;3;125,5\n", None),
        ("id,time,i,j\n7,100,1,2\n8,125,2,3\n", "t i j"),
        ("u,v,start,duration\n1,2,100,10\n2,3,120,1\n", None),
        ("2024-02-29 23:59:50 1 2\n2024-03-01 00:00:15 2 3\n", "t i j"),
        ("Date,Time,i,j\n29.02.2024,23:59:50,1,2\n01.03.2024,00:00:15,2,3\n", None),
        ("t,i,j\n2/29/2024 11:59:50 PM,1,2\n3/1/2024 12:00:15 AM,2,3\n", None),
        ("t,i,j\n2024-03-01T10:00:00Z,1,2\n2024-03-01T05:30:25-04:30,2,3\n", None),
        ("9:59:50 1 2\n10:00:15 2 3\n", "t i j"),
    ],
)
def test_plain_tables(read, text, columns):
    assert links(read(text, columns=columns)) == ["12 21", "", "23 32"]


def test_nodes_have_names_and_a_natural_order(read):
    assert read("t,i,j\n0,n10,n2\n0,n2,Camp # 3\n").nodes == ("Camp # 3", "n2", "n10")


def test_a_trace_can_repeat(read):
    assert read("t i j\n0 1 2\n10 2 3\n", steps=9, repeat=True).network.links(4) == {(0, 1), (1, 0)}


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("t i j\n0 1 2\n0 2 2\n", "unused-line"),
        ("time,from,to\n0,1,2\n", "both-ways"),
        ("t i j\n0 181 826\n5 181 82", "maybe-cut"),
        ("i j t\n1 2 500\n1 2 520\n1 2 540\n1 2 56", "maybe-cut"),
        ("0 1 2\nt i j\n5 1 2\n", "unused-line"),
        ("t,i,j\n0,1,x\n0,2,3\n", "odd-name"),
        ("t i j\n0 a b\n5 A b\n", "similar-names"),
        ("0 CONN 1 2 down\n", "unused-line"),
    ],
)
def test_doubts_become_notes(read, text, kind):
    (only,) = read(text).notes
    assert only.kind == kind


@pytest.mark.parametrize(
    ("text", "keys", "expected"),
    [
        (K7[:-8], {}, ("wrong-size", 6)),
        (K7[:30], {}, ("damaged", 1)),
        (K7.replace("-69.9", "-69,9"), {}, ("wrong-size", 4)),
        (K7, {"directed": False}, ("contradiction", "network.directed")),
        (K7, {"columns": "t i j"}, ("misplaced-key", "network.columns")),
        (ION + "a contact +1 +2 3", {}, ("wrong-size", 7)),
        (ION + "a con", {}, ("syntax", 7)),
        (ION + "a contcat +1 +2 1 2 9\n", {}, ("syntax", 7)),
        (ION + "a cntact +1 +2 1 2 9\n", {}, ("syntax", 7)),
        (ION + "a contact +1 +2 1 2 9 1.5\n", {}, ("out-of-range", 7)),
        (ION, {"nodes": [1, 22]}, ("unknown-node", "network.nodes[1]")),
        (ION, {"step": 0}, ("out-of-range", "network.step")),
        ("0 CONN 1 2 up\n5 CONN 1 2 do", {}, ("syntax", 2)),
        ("0 1 2\n", {}, ("columns", "t i j", "i j t", "i j weight", "node x y")),
        ("0 1 2\n", {"columns": "t i"}, ("not-a-layout", "network.columns")),
        ("i j t\n0 1 2\n", {"columns": "t i j"}, ("header-differs", 1)),
        ("0 1 2\n5 1\n6 1 2\n", {"columns": "t i j"}, ("wrong-size", 2)),
        ("n/a 1 2\n5 1 2\n", {"columns": "t i j"}, ("not-a-number", 1)),
        ("i j start end\n1 2 5 4\n", {}, ("ends-before-start", 2)),
        ("t i j\n01/02/2024 1 2\n", {}, ("times", "day first", "month first")),
        ("t i j\n2023-02-29 1 2\n", {}, ("not-a-time", 2)),
        ("t i j\n2024-01-02 1 2\n5 1 2\n", {}, ("mixed-times", 3)),
        ("t i j\n0 1 2\n1e99999 1 2\n", {}, ("limit", "network.step")),
        ("t i j\n", {}, ("empty", "network.contacts")),
    ],
    ids=range(24),
)  # fmt: skip
def test_bad_traces(read, text, keys, expected):
    assert fault(read, text, **keys) == expected


def test_a_huge_span_is_read_as_far_as_the_run_goes(read):
    trace = read("i j start end\n1 2 0 1e99999\n", steps=3)
    assert links(trace) == ["12 21"] * 3
    assert "first-steps-only" in remarks(trace)


def test_links_are_limited(read, monkeypatch):
    monkeypatch.setattr(steps, "MAX_LINKS", 3)
    assert read("i j start end\n1 2 0 1000\n").steps == 100
    assert fault(read, "t i j\n0 1 2\n10 2 3\n") == ("limit", "network.step")


quarters = st.integers(0, 24).map(lambda count: Fraction(count, 4))


@given(
    rows=st.lists(
        st.tuples(st.sampled_from(["a b", "b a", "b c"]), quarters, quarters), min_size=1
    ),
    step=quarters.filter(bool),
)
def test_a_link_is_in_the_steps_that_its_contact_meets(tmp_path_factory, rows, step):
    text = "".join(f"{link} {start} {start + length}\n" for link, start, length in rows)
    path = saved(tmp_path_factory.getbasetemp(), "meets.txt", text)
    keys = {"contacts": path, "step": step, "columns": "i j start end", "directed": True}
    origin = min(start for _, start, _ in rows)

    def at(k):
        low, high = origin + k * step, origin + (k + 1) * step
        met = (link for link, s, length in rows if s < high and (low <= s or low < s + length))
        return " ".join(sorted({link.replace(" ", "") for link in met}))

    found = links(scenario(steps=None, network=keys))
    assert found[-1]
    assert found + [""] * 50 == [at(k) for k in range(len(found) + 50)]


@pytest.mark.parametrize(("source", "reaches_all"), [("32", 173), ("40", 161)])
def test_the_ring_road_plan_has_its_known_ages(data, source, reaches_all):
    keys = {"contacts": data / "contacts/ringroad_16sats.txt", "step": 60, "nodes": range(32, 48)}
    plan = scenario(steps=None, network=keys)
    origin = plan.nodes.index(source)
    ages, history = {origin: 0}, []
    for graph in plan.network.graphs:
        history.append(ages)
        heard = [(j, ages[i]) for i, j in graph if i in ages] + list(ages.items())
        ages = {node: age + 1 for node, age in sorted(heard, reverse=True)} | {origin: 0}
    assert plan.steps == 1440
    assert [len(known) for known in history].index(16) == reaches_all
    assert max(max(known.values()) for known in history) == 186


@pytest.mark.slow
def test_the_measured_traces_have_their_nodes(data):
    radio = {"contacts": data / "contacts/grenoble.k7.gz", "step": 300}
    office = {"contacts": data / "contacts/tij_InVS.dat", "step": 3600, "columns": "t i j"}
    read = [scenario(steps=None, network=keys) for keys in (radio, office)]
    assert [(len(it.nodes), it.steps) for it in read] == [(50, 574), (92, 275)]
    assert remarks(read[0])["unused-column"] == ["channel", "mean_rssi", "tx_count"]
    assert read[1].notes == ()
