import doctest
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
import sympy

from tests.files.samples import FIXTURES, SCENARIO, fault, matrix, refused, saved, scenario
from verified_dso import Scenario, load_scenario
from verified_dso.files.scenarios import reader
from verified_dso.files.text import scalars
from verified_dso.model import intervals
from verified_dso.model.adversary import Adversary, Message
from verified_dso.model.gains import Gains, Pole
from verified_dso.model.matrices import Matrix
from verified_dso.model.network import Cycle, Paced, RandomLinks, Recorded
from verified_dso.model.numbers import Rational
from verified_dso.model.signals import CyclicSignal, RandomSignal
from verified_dso.model.vectors import Vector

Q = Rational
LINE = {"nodes": [1, 2, 3], "graphs": [[(1, 2), (2, 3)]]}


def test_the_frozen_file_with_every_key_of_algorithm_2():
    assert load_scenario(FIXTURES / "format1_resilient.toml") == Scenario(
        title="Every key of Algorithm 2",
        algorithm="resilient",
        steps=6,
        assume=frozenset({"robust", "total-faults"}),
        nodes=("a", "b", "3", "d"),
        A=matrix(["3/2", 0], [0, "1/3"]),
        x0=Vector.of([1, Q(-1, 5)]),
        disturbance=CyclicSignal((Vector.of([0, 1]), Vector.of([Q(1, 7), 0]))),
        sensors=(matrix([0, 1], [1, 0]), matrix([1, 1]), matrix([0, 2]), Matrix(0, 2)),
        noise={0: RandomSignal(2, Q(1, 10), 4), 1: CyclicSignal((Vector.of([Q(1, 4)]),))},
        network=Cycle(({(0, 1), (3, 2)}, set()), prefix=({(3, 0)},)),
        window=2,
        gains=Gains(
            rate=Q(1, 2),
            poles={0: (Pole(Q(1, 10), Q(1, 5)), Pole(Q(1, 10), Q(-1, 5)))},
            L={1: matrix(["1/4"], [0])},
        ),
        faults=1,
        refresh=True,
        T=matrix([1, 0], [0, 2]),
        initial={1: Vector.of([5, 6])},
        ties={(1, 1): (3, 0)},
        adversary=Adversary(
            frozenset({3}),
            "constant",
            {"value": Q(100)},
            {
                (0, 3, 0): Message((None, Q(-3, 2)), ("NaN", "-Infinity")),
                (1, 3, 2): None,
                (3, 3, 2): Message((Q(0), "Infinity"), (Q(100), Q(1, 10))),
            },
        ),
    )


def test_the_frozen_json_file():
    read = load_scenario(FIXTURES / "format1_paced.json")
    growth = intervals.LinearIntervals(Q(1, 10), 2)
    assert read.network == Paced(({(0, 1), (1, 0)},), growth, "random", 7)
    assert (read.algorithm, read.weights, read.gains) == ("consensus", "tree", Gains(Q(1, 10)))
    assert (read.x0, read.disturbance.at(3)) == (Vector.of([1]), Vector.of([Q(1, 2)]))


def test_the_frozen_file_that_names_other_files():
    read = load_scenario(FIXTURES / "format1_files.toml")
    assert matrix([1, "3161/10000"], [0, "3679/10000"]) == read.A
    assert (read.x0, read.sensors[0]) == (Vector.of([3, 4]), matrix([1, 0]))
    assert (read.nodes, read.steps) == (("n2", "n1"), 4)
    assert set(read.files) == {
        FIXTURES / f"format1_{name}" for name in ("files.toml", "plant.m", "contacts.txt")
    }
    assert read.network == Recorded((set(), {(1, 0)}, {(1, 0)}, {(0, 1)}))


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"growth": "constant", "length": 3}, intervals.ConstantIntervals(3)),
        ({"growth": "sqrt"}, intervals.SqrtIntervals()),
        ({"growth": "geometric", "ratio": 2}, intervals.GeometricIntervals(Q(2), 1)),
        ({"boundaries": [0, 2, 4, 16]}, intervals.ListedIntervals((0, 2, 4, 16))),
    ],
)
def test_intervals(keys, expected):
    network = scenario(network=LINE | {"intervals": keys, "placement": "end"}).network
    assert network == Paced(({(0, 1), (1, 2)},), expected, "end")


def test_random_links_are_those_listed_or_all_pairs():
    listed = scenario(network=LINE | {"probability": "1/4", "seed": 3}).network
    assert listed == RandomLinks({(0, 1), (1, 2)}, Q(1, 4), 3)
    everyone = scenario(network={"nodes": [1, 2], "probability": 0.5}).network
    assert everyone.candidates == {(0, 1), (1, 0)}


def test_a_run_has_100_steps_unless_told():
    assert scenario(steps=None).steps == 100


def test_a_trace_gives_the_steps_and_a_longer_run_a_note():
    trace = LINE | {"repeat": False}
    assert (scenario(network=trace, steps=None).steps, scenario(network=trace).steps) == (1, 5)
    assert "no link is up from k = 1 on" in scenario(network=trace).notes[0]


def test_keys_and_choices_are_read_in_any_case(tmp_path):
    shouted = SCENARIO.replace("plant", "PLANT").replace("A =", "a =").replace("fresh", "Fresh")
    shouted = shouted.replace("nodes", "Nodes") + "Directed = TRUE\n"
    clean = load_scenario(saved(tmp_path, "a.toml", SCENARIO))
    assert load_scenario(saved(tmp_path, "b.toml", shouted.encode("utf-16"))) == clean


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("steps", "setps", ("unknown-key", "setps", 2)),
        ("[sensors]\n1 = [[1, 0]]", "", ("missing-key", "sensors", None)),
        ("20", "2.5", ("not-whole", "steps", 2)),
        ("20", "true", ("not-a-number", "steps", 2)),
        ("20", "10000001", ("out-of-range", "steps", 2)),
        ("20", "20\nSteps = 3", ("given-twice", "Steps", 2)),
        ("20", "20\nsteps = 3", ("syntax", "", 3)),
        ("20", "20\nformat = 2\nnovel = 1", ("invalid", "format", 3)),
        ("[2, 0.1]", "[2]", ("wrong-size", "plant.A[1]", 5)),
        ("[2, 0.1], ", "", ("wrong-size", "plant.A", 5)),
        ("0.1", "1e999999999", ("limit", "plant.A[0][1]", 5)),
        ("0.1", "nan", ("not-finite", "plant.A[0][1]", 5)),
        ("0.1", '"0,1"', ("decimal-mark", "plant.A[0][1]", 5)),
        ("0.1", '"__import__(1)"', ("not-a-number", "plant.A[0][1]", 5)),
        ("0.1", "1979-05-27", ("not-a-number", "plant.A[0][1]", 5)),
        ("0.1", "[" * 5000, ("limit", "", 5)),
        ("steps", "a." * 5000 + "a", ("limit", "", 2)),
        ('"1/3"', "1/3", ("syntax", "", 5)),
        ("[[1, 0]]", "[[1]]", ("wrong-size", "sensors.1", 8)),
        ("[[1, 0]]", "{outputs = [1]}", ("missing-key", "sensors.1.outputs", 8)),
        ("1 = ", "sud = ", ("invalid", "sensors.sud", 8)),
        ('"süd", "2"', '"süd", 7', ("invalid", "network.graphs[1][1][1]", 14)),
        ('"2", "süd"]\n', '"2", "süd", 2]\n', ("invalid", "network.nodes[3]", 11)),
        ("]],\n]\n", "]],\n", ("damaged", "", 14)),
        ("]],\n]\n", "]],\n]\n[observer]\nfaults = 1\n",
         ("invalid", "observer.faults", 17)),
        ("]],\n]\n", "]],\n]\n[[observer.ties]]\nk=0\nnode=1\nprefer=[]\n[[observer.ties]]\nk=-1\n",
         ("out-of-range", "observer.ties[1].k", 21)),
    ],
    ids=lambda value: str(value)[:20],
)  # fmt: skip
def test_an_error_names_the_file_the_key_and_the_cause(tmp_path, old, new, expected):
    path = saved(tmp_path, "s.toml", SCENARIO.replace(old, new, 1))
    error = refused(load_scenario, path)
    assert (error.kind, error.key, error.line) == expected
    assert str(error).startswith(f"{path}: {error.key}")


def test_a_misspelt_key_gets_a_suggestion(tmp_path):
    path = saved(tmp_path, "s.toml", SCENARIO.replace("steps", "setps"))
    assert "'steps'" in refused(load_scenario, path).cause


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('{"steps": 1,\n "steps": 2}', ("given-twice", "")),
        ('{"plant": {"A": [[1, 2', ("damaged", 1)),
        ('{"plant": {},\n\n "x": 1}', ("unknown-key", 3)),
        (
            '{"plant": {\n"floats":\n 3}}',
            ("wrong-type", 2),
        ),
        ("[1]", ("wrong-type", "")),
        (" ", ("empty", "")),
    ],
)
def test_bad_json(tmp_path, text, expected):
    assert fault(load_scenario, saved(tmp_path, "s.json", text)) == expected


def lie(**changes):
    return {"k": 0, "from": 1, "to": 2, "ages": [0], "estimate": [1]} | changes


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"network": LINE | {"step": 1}}, ("misplaced-key", "network.step")),
        ({"network": LINE | {"seed": 1}}, ("misplaced-key", "network.seed")),
        ({"network": LINE | {"contacts": "x"}}, ("misplaced-key", "network.graphs")),
        ({"network": LINE | {"placement": "end"}}, ("misplaced-key", "network.placement")),
        ({"network": LINE | {"repeat": False, "prefix": []}}, ("misplaced-key", "network.prefix")),
        ({"network": LINE | {"probability": 2}}, ("invalid", "network.probability")),
        (
            {"network": LINE | {"probability": 1, "intervals": {}}},
            ("misplaced-key", "network.probability"),
        ),
        (
            {"network": LINE | {"intervals": {"growth": "sqrt", "length": 2}}},
            ("misplaced-key", "network.intervals.length"),
        ),
        ({"network": LINE | {"intervals": {"boundaries": [1]}}}, ("invalid", "network.intervals")),
        (
            {"network": LINE | {"intervals": {"growth": "sqrt"}, "window": 2}},
            ("invalid", "network.window"),
        ),
        ({"network": LINE | {"graphs": [(1, 2)]}}, ("wrong-type", "network.graphs[0][0]")),
        ({"network": LINE | {"graphs": []}}, ("invalid", "network.graphs")),
        ({"network": {"nodes": range(10**30)}}, ("limit", "network.nodes")),
        ({"network": {"nodes": range(5000), "probability": 1}}, ("invalid", "network.probability")),
        ({"plant": {"A": 1, "file": "x"}}, ("misplaced-key", "plant.A")),
        ({"plant": {"A": 1, "C": 1}}, ("misplaced-key", "plant.C")),
        ({"plant": {"A": 1, "digits": 3}}, ("misplaced-key", "plant.digits")),
        ({"plant": {"A": 1, "x0": [1, 2]}}, ("wrong-size", "plant.x0")),
        ({"plant": {"A": np.zeros((501, 501))}}, ("limit", "plant.A")),
        ({"plant": {"A": [[1j]]}}, ("not-real", "plant.A[0][0]")),
        ({"plant": {"A": sympy.Matrix([sympy.pi])}}, ("not-a-number", "plant.A[0][0]")),
        (
            {"plant": {"A": 1, "C": 1}, "sensors": {1: {"outputs": [0]}}},
            ("out-of-range", "sensors.1.outputs[0]"),
        ),
        ({"sensors": {1: 1, "1": 2}}, ("invalid", "sensors.1")),
        ({"noise": {1: 0}}, ("invalid", "noise.1")),
        (
            {"observer": {"gains": {"rate": 0.5, "pole": 0}}},
            ("misplaced-key", "observer.gains.pole"),
        ),
        ({"observer": {"gains": {"rate": 1}}}, ("invalid", "observer.gains.rate")),
        ({"observer": {"gains": {"L": {2: 1}}}}, ("invalid", "observer.gains.L.2")),
        ({"observer": {"weights": "uniform"}}, ("misplaced-key", "observer.weights")),
        ({"algorithm": "consensus", "observer": {"ties": []}}, ("misplaced-key", "observer.ties")),
        ({"assume": ["robsut"]}, ("unknown-word", "assume[0]")),
        ({"adversary": {"strategy": "silent"}}, ("missing-key", "adversary.nodes")),
        (
            {"adversary": {"nodes": [2], "messages": [lie()]}},
            ("invalid", "adversary.messages[0].from"),
        ),
        (
            {"adversary": {"nodes": [1], "messages": [lie(to=3)]}},
            ("invalid", "adversary.messages[0]"),
        ),
        (
            {"adversary": {"nodes": [1], "messages": [lie()] * 2}},
            ("invalid", "adversary.messages[1]"),
        ),
        (
            {"adversary": {"nodes": [1], "messages": [lie(silent=True)]}},
            ("misplaced-key", "adversary.messages[0].ages"),
        ),
    ],
)
def test_keys_that_are_wrong_or_would_be_ignored(changes, expected):
    assert fault(scenario, **changes) == expected


def test_the_strategy_follows_from_the_messages():
    assert scenario(adversary={"nodes": [1]}).adversary.strategy == "silent"
    scripted = scenario(adversary={"nodes": [1], "messages": [lie(ages=[None])]}).adversary
    assert (scripted.strategy, scripted.messages[0, 0, 1].ages) == ("script", (None,))


@pytest.mark.parametrize("suffix", ["toml", "json"])
def test_very_long_numbers_are_read_exactly(tmp_path, suffix):
    digits = "7" * 50_000
    text = SCENARIO.replace("2, 0.1", f"-{digits}, 0.{digits}") + f"# {digits}\n"
    if suffix == "json":
        text = (FIXTURES / "format1_paced.json").read_text().replace("[[2]]", f"[[-{digits}]]")
    assert str(load_scenario(saved(tmp_path, f"s.{suffix}", text)).A[0, 0]) == f"-{digits}"


def test_short_text_for_many_long_numbers_is_refused(monkeypatch):
    monkeypatch.setattr(scalars, "MAX_TOTAL_DIGITS", 250_000)
    assert fault(scenario, plant={"A": [["1e99999"] * 2] * 2}) == ("limit", "plant.A[1][0]")


@pytest.mark.parametrize(
    "A",
    [
        [[0.1, 2], [0, -1]],
        ((Fraction(1, 10), Decimal("2")), (np.int8(0), "-1")),
        np.array([[0.1, 2], [0, -1]]),
        np.array([[0.1, 2], [0, -1]], dtype=np.float32),
        np.array([[0.1, 2], [0, -1]], dtype=complex),
        sympy.Matrix([[sympy.Rational(1, 10), 2], [0, -1]]),
        sympy.Matrix([[0.1, sympy.Float(2, 40)], [0, -1]]),
        matrix(["1/10", 2], [0, -1]),
        "[0.1 2; 0 -1]",
    ],
    ids=range(9),
)
def test_python_objects_mean_what_they_show(A):
    assert matrix(["1/10", 2], [0, -1]) == scenario(plant={"A": A}).A


@pytest.mark.parametrize(
    ("pole", "real", "imaginary"),
    [
        ("1/2 - 1/3i", "1/2", "-1/3"),
        ("-1e-1+2E-1J", "-1/10", "1/5"),
        ("-j", 0, -1),
        ("1+0j", 1, 0),
        (0.1 + 0.2j, "1/10", "1/5"),
        (sympy.Rational(1, 3) + sympy.I / 2, "1/3", "1/2"),
    ],
)
def test_complex_poles(pole, real, imaginary):
    read = scenario(sensors={1: 1}, observer={"gains": {"poles": {1: [pole]}}})
    assert read.gains.poles == {0: (Pole(Q(real), Q(imaginary)),)}


@pytest.mark.parametrize("L", [[2, 1], [[2], [1]], "[2; 1]", np.array([2, 1])], ids=range(4))
def test_a_gain_for_one_output_is_a_column(L):
    keys = {"plant": {"A": "[1 1; 0 1]"}, "sensors": {1: [1, 0]}}
    assert {0: matrix([2], [1])} == scenario(**keys, observer={"gains": {"L": {1: L}}}).gains.L


def test_networkx_graphs_keep_their_direction_and_their_lone_nodes():
    lone = nx.DiGraph([(10, 2)])
    lone.add_node(1)
    read = scenario(network={"graphs": [lone, nx.Graph([(1, 2)])]})
    assert read.nodes == ("1", "2", "10")
    assert read.network == Cycle(({(2, 1)}, {(0, 1), (1, 0)}))
    assert scenario(network={"nodes": lone.nodes, "graphs": lone}).nodes == ("10", "2", "1")


def test_the_examples_in_the_docstrings():
    results = doctest.testmod(reader)
    assert (results.attempted > 0, results.failed) == (True, 0)
