"""A `Node` runs the same rules in floats and in sympy."""

import math
import warnings

import numpy as np
import pytest
import sympy
from sympy import Matrix, MatrixSymbol, Symbol

import verified_dso
from tests.builders import shipped
from verified_dso import InputError, LimitError, Node
from verified_dso.api.examples import shipped as all_shipped
from verified_dso.model.exchange import sympy_matrix
from verified_dso.model.vectors import LinearMap, Vector
from verified_dso.observers.freshness import follower_step
from verified_dso.rules import Belief, BlockRow
from verified_dso.simulation.run import simulate

PAPER = verified_dso.example("paper")
EXAMPLES = [
    name
    for name, path in all_shipped().items()
    if path.suffix == ".toml" and "consensus" not in path.read_text("utf-8")
]


def lie(trace, k, sender, node, convert):
    message = trace.lies.get((k, sender, node))
    if message is None or any(isinstance(entry, str) for entry in message.estimate):
        return None
    z = trace.design.coordinates.from_plant @ Vector.of(message.estimate)
    return {"from": trace.scenario.nodes[sender], "ages": message.ages, "estimate": convert(z)}


def beside_the_run(scenario, numbers, convert):
    """Each node's estimate and the exact run's, at each step. The run plays plant and liars."""
    trace, said = simulate(scenario), []
    nodes = {i: Node(scenario, scenario.nodes[i], numbers) for i in scenario.regular}
    for k in range(scenario.steps):
        said.append({i: node.message() for i, node in nodes.items()})
        sendings = trace.sendings(k)
        for i, node in nodes.items():
            inbox = [
                message | {"delay": k - then}
                for sender, then in sendings.get(i, [])
                if (message := said[then].get(sender) or lie(trace, then, sender, i, convert))
            ]
            y = LinearMap(scenario.sensors[i]) @ trace.state(k)
            y = y + scenario.noise[i].at(k) if i in scenario.noise else y
            node.step(convert(y) if len(y) else [], inbox)
            assert node.ages == trace.ages(k + 1, i)
            yield node.estimate, convert(trace.estimate(k + 1, i))


def doubles(vector):
    return np.array([int(entry.p) / int(entry.q) for entry in vector.entries()])


@pytest.mark.slow
@pytest.mark.parametrize("name", EXAMPLES)
def test_the_sympy_run_equals_the_exact_one(name):
    for estimate, exact in beside_the_run(shipped(name), "sympy", sympy_matrix):
        assert isinstance(estimate, sympy.MatrixBase) and estimate == exact


def in_the_field(algorithm):
    """All that can surround the rule, at once."""
    sources = ["a", "b", "c"]
    return verified_dso.make_scenario(
        algorithm=algorithm,
        steps=25,
        plant={
            "A": [["9/10", "1/5"], [0, "1/2"]],
            "B": [[0], [1]],
            "x0": [3, -2],
            "actual": {"A": [["19/20", "1/5"], [0, "1/2"]]},
            "input": {"cycle": [[1], [0], [-2]]},
        },
        sensors={"a": [[0, 1]], "b": [[1, 0]], "c": [[1, 1]]},
        measures={"a": [1, 0], "b": [1, 1, 0]},
        control={"K": [["1/10", "1/5"]], "inputs": {"t": [1]}},
        network={
            "nodes": [*sources, "t", "v"],
            "graphs": [[*((s, "t") for s in sources), ("a", "b")], [("t", "v"), ("b", "a")]],
            "delay": {"least": 0, "most": 3},
            "reboots": [{"k": 9, "node": "t"}],
            "deaths": [{"k": 15, "node": "c"}],
        },
        observer={"gains": {"pole": "1/4"}, "initial": {"t": [1, 1]}},
    )


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", ["freshness", "resilient"])
def test_every_arithmetic_follows_the_keys_of_the_field(algorithm):
    scenario = in_the_field(algorithm)
    for numbers in ("exact", "sympy"):
        assert all(ours == run for ours, run in beside_the_run(scenario, numbers, sympy_matrix))
    for numbers, tolerance in (("float64", 1e-12), ("float32", 1e-4)):
        for estimate, exact in beside_the_run(scenario, numbers, doubles):
            assert type(estimate) is np.ndarray and estimate.dtype == numbers
            assert estimate == pytest.approx(exact, abs=tolerance)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "numbers"),
    [("satellite", "float32"), ("ammonia-reactor", "float64"), ("satellite-attack", "float64")],
)
def test_a_float_node_passes_check(name, numbers):
    scenario = shipped(name, steps=30)

    class Observer:
        supports = ("vector", "open-loop")

        def __init__(self, init):
            names = (scenario.nodes[i] for i in scenario.regular)
            self.nodes = {name: Node(scenario, name, numbers) for name in names}

        def step(self, message):
            node = self.nodes[message["node"]]
            node.step(message["y"], message["inbox"])
            return node.message()

    assert verified_dso.check(Observer, scenario=scenario, precision=numbers, out=None)


def test_the_rule_derives_the_delayed_form_for_any_matrices():
    """Lemma 2: what left the source of sub-state 2 passes node a, rests there, and reaches b."""
    A22, A21 = MatrixSymbol("A22", 3, 3), MatrixSymbol("A21", 3, 2)
    source, stale = MatrixSymbol("source", 3, 1), Belief(None, MatrixSymbol("stale", 3, 1))
    a0, a1, b2 = (Belief(0, MatrixSymbol(name, 2, 1)) for name in ("a0", "a1", "b2"))
    row = BlockRow(A22, [(0, A21)])
    at_a = follower_step(row, 1, [a0, stale], [[None, Belief(0, source)]])
    at_a = follower_step(row, 1, [a1, at_a], [])
    at_b = follower_step(row, 1, [b2, stale], [[None, at_a]])
    coupled = A22**2 * A21 * a0.estimate + A22 * A21 * a1.estimate + A21 * b2.estimate
    assert at_b.age == 3
    assert (at_b.estimate - A22**3 * source - coupled).expand().doit().is_ZeroMatrix


def test_nodes_derive_the_delayed_form_for_any_measurements():
    """On the ring 1 → 2 → 3 → 4 → 1, node 1 has sub-state 2 by way of nodes 3 and 4."""
    scenario = verified_dso.make_scenario(
        plant={"A": [[2, 0], [5, 3]]},
        sensors={1: [[1, 0]], 2: [[0, 1]]},
        network={"graphs": [[(1, 2), (2, 3), (3, 4), (4, 1)]]},
        observer={"T": [[1, 0], [0, 1]], "gains": {"pole": "1/2"}},
    )
    nodes, z = [Node(scenario, i, numbers="sympy") for i in (1, 2, 3, 4)], []
    for k in range(7):
        said = [node.message() for node in nodes]
        z.append({int(message["from"]): message["estimate"] for message in said})
        for i, node in enumerate(nodes):
            node.step([Symbol(f"y{i + 1}_{k}")] if i < 2 else [], [said[i - 1]])
    form = 3**3 * z[4][2][1] + 3**2 * 5 * z[4][3][0] + 3 * 5 * z[5][4][0] + 5 * z[6][1][0]
    assert nodes[0].ages == [0, 3] and len(form.free_symbols) == 10
    assert sympy.expand(nodes[0].estimate[1] - form) == 0


X = Symbol("x")
SAID = {"from": "2", "ages": [None], "estimate": np.zeros(1)}


@pytest.mark.parametrize(
    ("numbers", "y", "said", "key", "kind"),
    [
        ("float64", np.zeros(2), SAID, "y", "wrong-size"),
        ("float64", np.array([math.nan]), SAID, "y[0]", "not-finite"),
        ("float64", [True], SAID, "y[0]", "not-a-number"),
        ("float32", [1e39], SAID, "y", "limit"),
        ("float64", [1.0], SAID | {"estimate": np.array([math.inf])}, "inbox[0]", "out-of-range"),
        ("float64", [1.0], SAID | {"ages": [1]}, "inbox[0]", "out-of-range"),
        ("float64", [1.0], SAID | {"ages": [False]}, "inbox[0].ages[0]", "not-a-number"),
        ("float64", [1.0], SAID | {"delay": 1}, "inbox[0].delay", "out-of-range"),
        ("float64", [1.0], SAID | {"dealy": 0}, "inbox[0].dealy", "unknown-key"),
        ("float64", [X], SAID, "y[0]", "not-a-number"),
        ("sympy", [X, X], SAID, "y", "wrong-size"),
        ("sympy", [X + sympy.oo], SAID, "y", "not-finite"),
        ("sympy", ["x"], SAID, "y[0]", "not-a-number"),
    ],
)
def test_a_bad_step_is_refused_and_changes_nothing(numbers, y, said, key, kind):
    node = Node(PAPER, "1", numbers)
    with pytest.raises(InputError) as refusal:
        node.step(y, [said])
    assert (refusal.value.key, refusal.value.kind) == (key, kind)
    assert (node.k, node.estimate[0]) == (0, 0)


def test_algorithm_2_cannot_sort_symbols():
    node = Node(verified_dso.example("lying-source"), "5", numbers="sympy")
    with pytest.raises(InputError) as refusal:
        node.step([], [{"from": "1", "ages": [0], "estimate": Matrix([X])}])
    assert (refusal.value.key, refusal.value.kind) == ("inbox[0].estimate", "not-a-number")


def test_unknown_numbers_are_refused():
    with pytest.raises(InputError) as refusal:
        Node(PAPER, "1", numbers="float16")
    assert (refusal.value.key, refusal.value.kind) == ("numbers", "unknown-word")


@pytest.mark.parametrize(
    "y", [3.0, np.float32(3), [3], (3.0,), np.array([[3.0]]), Matrix([3]), "3"]
)
def test_a_measurement_may_come_in_any_form(y):
    node = Node(PAPER, "1", "float64")
    node.step(y, ())
    assert node.estimate.tolist() == [6]


def test_a_caller_cannot_change_a_node_through_its_arrays():
    scenario = verified_dso.make_scenario(
        plant={"A": 1}, sensors={1: 1}, network={"graphs": [[(1, 2)]]}
    )
    node, z = Node(scenario, 2, "float64"), np.ones(1)
    node.step([], [{"from": "1", "ages": [0], "estimate": z}])
    for array in (z, node.estimate, node.message()["estimate"]):
        array[0] = 7
    assert node.estimate.tolist() == [1]


def test_an_estimate_that_overflows_is_a_limit():
    node = Node(PAPER, "1", "float32")
    with pytest.raises(LimitError):
        node.step([3e38], [])
    assert (node.k, node.estimate[0]) == (0, 0)


@pytest.mark.parametrize("liar", "123")
def test_a_stored_lie_that_overflows_to_nan_is_trimmed(liar):
    scenario = verified_dso.make_scenario(
        algorithm="resilient",
        plant={"A": [[2, -2], [2, 2]]},
        sensors={i: [[1, 0]] for i in "1234"},
        network={"graphs": [[(i, "5") for i in "1234"]]},
        observer={"faults": 1},
    )
    floats, exact = Node(scenario, "5", "float64"), Node(scenario, "5")
    inbox = [
        {"from": i, "ages": [0], "estimate": [1e308] * 2 if i == liar else [1.0, 1.0]}
        for i in "123"
    ]
    with warnings.catch_warnings(action="error"):
        for k in range(6):
            floats.step([], [] if k else inbox)
            exact.step([], [] if k else inbox)
    assert floats.estimate.tolist() == list(map(float, exact.estimate))
