"""ION plans and ONE traces, against their own definitions."""

import pytest

import verified_dso
from tests.files.contacts.samples import links, reader
from tests.files.samples import fault, remarks
from verified_dso.model.numbers import Rational

DAY = "2030/01/01-00:"


@pytest.fixture
def read(tmp_path):
    def call(lines, **keys):
        return reader(tmp_path, step=10)(lines.replace("; ", "\n") + "\n", **keys)

    return call


@pytest.mark.parametrize(
    ("plan", "expected"),
    [
        ("a contact +0 +10 2 3 9; @ +10; @ +10; a contact +0 +10 1 2 9", "23,,12"),
        (f"@ {DAY}00:00; @ +20; a contact +0 +1 1 2 9; a contact {DAY}00:00 +0 2 3 9", "23,23,12"),
        ("@ +20; a contact +0 +10 1 2 9; @ 0; a contact +0 +10 2 3 9", "23,,12"),
        ("a contact +0 -1 1 2 9; a contact +10 +30 2 3 9", "12,12 23,12 23"),
        ("a contact +20 -1 1 2 9; a contact +0 +10 2 3 9", "23,,12"),
        ("a contact -1 -1 1 1 0; a contact +0 +20 1 2 9; a contact 0 0 2 3 9", "12,12"),
        ("a contact 0 +10 1 2 9; a contact +0 +10 1 3 9; d contact 0 1 3", "13"),
        ("a contact +0 +10 1 2 9; ! 1; b contact; t p 30; ?; m horizon +0; ^ 2; s", "12"),
        ("a contact +0 +10 1 2 9; a contact +10 +20 1 2 9; d contact +10 1 2", "12"),
        ("a contact +0 +9 1 2 9; a contact +0 +9 2 1 9; d contact * 1 2", "21"),
        ("a contact +0 +9 1 2 9; a contact +10 +19 2 1 9; c contact +0 1 2 0", ",21"),
    ],
)
def test_ion_commands(read, plan, expected):
    assert ",".join(links(read(plan))) == expected


def test_ion_names_each_line_that_it_passes_over(read):
    plan = read("1 1 ''; a contact -1 -1 1 1 0; a contact +0 +9 1 2 9 1 x; a contact 0 0 1 3 9")
    assert remarks(plan) == {"unused-column": [9], "unused-line": [1, 2, 4]}


def test_a_reference_that_no_time_follows_is_named(read):
    assert remarks(read("@ +5; a contact +0 +9 1 2 9; @ +7"))["unused-line"] == [3]


def test_ion_dates_beside_relative_times_need_the_moment_of_plus_0(read):
    plan = f"a contact +0 +10 1 2 9; a contact {DAY}00:20 {DAY}00:30 2 3 9"
    assert fault(read, plan) == ("reference", "2030/01/01-00:00:20")
    assert links(read(plan, reference=f"{DAY}00:00")) == ["12", "", "23"]


def test_a_light_time_is_a_delay(read):
    contacts = "; ".join(f"a contact +0 +90 {link} 9" for link in ("1 2", "2 1", "2 3", "3 2"))
    plan = f"{contacts}; a range +0 +50 1 2 9; a range +50 +90 1 2 25; a range +0 +90 3 2 10"
    assert read(plan).delays == {(0, 1): 2, (1, 0): 2, (2, 1): 1}
    own = read(f"{plan}; a range +0 +9 2 1 0", delays=[{"from": 3, "to": 2, "steps": 5}])
    assert own.delays == {(0, 1): 2, (2, 1): 5}
    run = verified_dso.run(read(plan, sensors=[1]))
    assert [run.ages(k, "2")[0] for k in (2, 3, 9)] == [None, 3, 3]


def test_a_confidence_is_a_chance(read):
    endless = read("a contact +0 -1 1 2 9 0.75; a contact +0 -1 2 3 9")
    assert [endless.network.chance(link) for link in ((0, 1), (1, 2))] == [Rational(3, 4), 1]
    plan = "a contact +0 +10 1 2 9; a contact +10 +20 2 3 9 0.75"
    assert links(read(plan)) == links(read(plan, least_chance="0.8")) == ["12", ""]
    assert remarks(read(plan)) == {"unused-line": [2]}
    assert links(read(plan, least_chance="0.75")) == ["12", "23"]
    assert 130 < sum(links(read(plan, seed=seed))[1] == "23" for seed in range(200)) < 170


def test_one_knows_a_host_by_its_number(read):
    mixed = read("0 CONN p1 p2 up bt; 10 CONN 2 3 up bt; 20 CONN 1 2 down; 30 CONN 2 3 down")
    assert links(mixed) == ["12 21", "12 21 23 32", "23 32"]
    assert "same-host" in remarks(mixed)
    assert read("0 CONN p1 c2 up").nodes == ("c2", "p1")


def test_a_down_without_an_interface_is_for_all(read):
    trace = read("0 CONN 1 2 up bt; 5 CONN 1 2 up wifi; 10 CONN 1 2 down; 20 CONN 3 4 up")
    assert (links(trace), trace.notes) == (["12 21", "", "34 43"], ())


def test_a_link_lasts_to_the_last_event_of_any_kind(read):
    trace = read("0 CONN 1 2 up; 5 C M1 1 2 100; 25 DE M1 1 2")
    assert links(trace) == ["12 21"] * 3
    assert remarks(trace)["unused-line"] == [2, 3]
