import doctest
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
import sympy

from tests.files.samples import FIXTURES, SCENARIO, matrix, refusal, saved, scenario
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
    ("old", "new", "message"),
    [
        ("steps", "setps", "setps: unknown key; did you mean 'steps'? (line 2)"),
        ("[sensors]\n1 = [[1, 0]]", "", "sensors: this key is missing"),
        ("20", "2.5", "steps: expected a whole number, not 5/2 (line 2)"),
        ("20", "true", "steps: expected a number, not true"),
        ("20", "10000001", "steps: 10,000,001 is outside the limits"),
        ("20", "20\nSteps = 3", "Steps: the key 'steps' is given twice"),
        ("20", "20\nsteps = 3", "line 3: not valid TOML: a key is given twice"),
        ("20", "20\nformat = 2\nnovel = 1", "format: this release reads format 1, not format 2;"),
        ("[2, 0.1]", "[2]", "plant.A[1]: has length 2, but the first row has 1 (line 5)"),
        ("[2, 0.1], ", "", "plant.A: must be square, but is 1 by 2 (line 5)"),
        ("0.1", "1e999999999", "plant.A[0][1]: '1e999999999' has an exponent past the limit"),
        ("0.1", "nan", "plant.A[0][1]: expected a finite number, not NaN"),
        ("0.1", '"0,1"', "plant.A[0][1]: the comma in '0,1' may mark decimals or thousands"),
        ("0.1", '"__import__(1)"', "plant.A[0][1]: '__import__(1)' is not a number"),
        ("0.1", "1979-05-27", "plant.A[0][1]: expected a number, not a date"),
        ("0.1", "[" * 5000, "line 5: nested deeper than the limit"),
        ("steps", "a." * 5000 + "a", "line 2: nested deeper than the limit"),
        ('"1/3"', "1/3", "line 5: not valid TOML: unclosed array, in 'A = [[2, 0.1], [0, 1/3]]'"),
        ("[[1, 0]]", "[[1]]", "sensors.1: is 1 by 1, but needs 2 columns: A is 2 by 2 (line 8)"),
        ("[[1, 0]]", "{outputs = [1]}", "sensors.1.outputs: these are rows of C, but the plant"),
        ("1 = ", "sud = ", "sensors.sud: unknown node 'sud'; did you mean 'süd'? (line 8)"),
        ('"süd", "2"', '"süd", 7', "network.graphs[1][1][1]: unknown node '7'; expected one of "
         "'1', '2', 'süd' (line 14)"),
        ('"2", "süd"]\n', '"2", "süd", 2]\n', "network.nodes[3]: '2' is listed twice (line 11)"),
        ("]],\n]\n", "]],\n", "line 14: not valid TOML: invalid value, in '[[\"1\", \"süd\"], "
         "[\"süd\", \"2\"]],'; the file is cut short"),
        ("]],\n]\n", "]],\n]\n[observer]\nfaults = 1\n",
         'observer.faults: only algorithm = "resilient" takes it (line 17)'),
        ("]],\n]\n", "]],\n]\n[[observer.ties]]\nk=0\nnode=1\nprefer=[]\n[[observer.ties]]\nk=-1\n",
         "observer.ties[1].k: -1 is outside the limits, 0 to 10,000,000 (line 21)"),
    ],
    ids=lambda value: value[:20],
)  # fmt: skip
def test_an_error_names_the_file_the_key_and_the_cause(tmp_path, old, new, message):
    path = saved(tmp_path, "s.toml", SCENARIO.replace(old, new, 1))
    assert refusal(load_scenario, path).startswith(f"{path}: {message}")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"steps": 1,\n "steps": 2}', "the key 'steps' is given twice"),
        ('{"plant": {"A": [[1, 2', "the file is cut short"),
        ('{"plant": {},\n\n "x": 1}', "x: unknown key; expected one of"),
        (
            '{"plant": {\n"floats":\n 3}}',
            "plant.floats: expected text in quotes, not a number (line 2)",
        ),
        ("[1]", "expected a table, not a list"),
        (" ", "the file is empty"),
    ],
)
def test_bad_json(tmp_path, text, message):
    assert message in refusal(load_scenario, saved(tmp_path, "s.json", text))


def lie(**changes):
    return {"k": 0, "from": 1, "to": 2, "ages": [0], "estimate": [1]} | changes


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"network": LINE | {"step": 1}}, "network.step: only a network with `contacts`"),
        ({"network": LINE | {"seed": 1}}, "network.seed: nothing is random"),
        ({"network": LINE | {"contacts": "x"}}, "network.graphs: cannot be combined"),
        ({"network": LINE | {"placement": "end"}}, "network.placement: only a network with"),
        ({"network": LINE | {"repeat": False, "prefix": []}}, "network.prefix: nothing repeats"),
        ({"network": LINE | {"probability": 2}}, "network.probability: a probability lies"),
        ({"network": LINE | {"probability": 1, "intervals": {}}}, "network.probability: cannot be"),
        ({"network": LINE | {"intervals": {"growth": "sqrt", "length": 2}}}, "network.intervals."),
        ({"network": LINE | {"intervals": {"boundaries": [1]}}}, "network.intervals: boundaries"),
        ({"network": LINE | {"intervals": {"growth": "sqrt"}, "window": 2}}, "network.window: a"),
        ({"network": LINE | {"graphs": [(1, 2)]}}, "network.graphs[0][0]: expected a link"),
        ({"network": LINE | {"graphs": []}}, "network.graphs: a cycle needs at least one graph"),
        ({"network": {"nodes": range(10**30)}}, "network.nodes: holds more than the limit"),
        ({"network": {"nodes": range(5000), "probability": 1}}, "network.probability: all pairs"),
        ({"plant": {"A": 1, "file": "x"}}, "plant.A: cannot be combined with 'file'"),
        ({"plant": {"A": 1, "C": 1}}, "plant.C: no sensor uses it"),
        ({"plant": {"A": 1, "digits": 3}}, "plant.digits: only a plant with `sample_time`"),
        ({"plant": {"A": 1, "x0": [1, 2]}}, "plant.x0: has length 2, but A is 1 by 1"),
        ({"plant": {"A": np.zeros((501, 501))}}, "plant.A: has 501 rows, outside the limits"),
        ({"plant": {"A": [[1j]]}}, "plant.A[0][0]: expected a real number"),
        ({"plant": {"A": sympy.Matrix([sympy.pi])}}, "plant.A[0][0]: 'pi' is not rational"),
        ({"plant": {"A": 1, "C": 1}, "sensors": {1: {"outputs": [0]}}}, "sensors.1.outputs[0]: no"),
        ({"sensors": {1: 1, "1": 2}}, "sensors.1: this node is given twice"),
        ({"noise": {1: 0}}, "noise.1: this node has no sensor"),
        ({"observer": {"gains": {"rate": 0.5, "pole": 0}}}, "observer.gains.pole: cannot be"),
        ({"observer": {"gains": {"rate": 1}}}, "observer.gains.rate: a rate lies strictly"),
        ({"observer": {"gains": {"L": {2: 1}}}}, "observer.gains.L.2: this node has no sensor"),
        ({"observer": {"weights": "uniform"}}, "observer.weights: only algorithm"),
        ({"algorithm": "consensus", "observer": {"ties": []}}, "observer.ties: only algorithm"),
        ({"assume": ["robsut"]}, "assume[0]: 'robsut' is unknown; did you mean 'robust'?"),
        ({"adversary": {"strategy": "silent"}}, "adversary.nodes: this key is missing"),
        ({"adversary": {"nodes": [2], "messages": [lie()]}}, "adversary.messages[0].from: '1' is"),
        ({"adversary": {"nodes": [1], "messages": [lie(to=3)]}}, "adversary.messages[0]: the link"),
        ({"adversary": {"nodes": [1], "messages": [lie()] * 2}}, "adversary.messages[1]: a second"),
        ({"adversary": {"nodes": [1], "messages": [lie(silent=True)]}}, "adversary.messages[0].ag"),
    ],
)  # fmt: skip
def test_keys_that_are_wrong_or_would_be_ignored(changes, message):
    assert refusal(scenario, **changes).startswith(message)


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
    assert "plant.A[1][0]: the numbers so far" in refusal(
        scenario, plant={"A": [["1e99999"] * 2] * 2}
    )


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
