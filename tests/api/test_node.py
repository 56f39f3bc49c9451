"""Nodes driven by a simulator of the user's own."""

import json
import re

import numpy as np
import pytest
from sympy import Matrix, Rational

import verified_dso
from tests.simulation.test_dynamics import drawn
from verified_dso import InputError, Node

PAPER = verified_dso.example("paper")


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", ["freshness", "resilient"])
@pytest.mark.parametrize("seed", [1, 2, 5])
def test_nodes_driven_by_hand_equal_the_run(algorithm, seed):
    keys = drawn(seed, algorithm) | {"steps": 22, "adversary": None}
    scenario, network = verified_dso.make_scenario(**keys), keys["network"]
    result, nodes = verified_dso.run(scenario), {i: Node(scenario, i) for i in scenario.nodes}
    delays = {(entry["from"], entry["to"]): entry["steps"] for entry in network["delays"]}
    post = []
    for k in range(scenario.steps):
        for link in network["graphs"][k % len(network["graphs"])]:
            post.append((k + delays.get(link, network["delay"]), link[1], nodes[link[0]].message()))
        for name, node in nodes.items():
            y = Matrix(keys["sensors"][name]) * result.state(k) if name in keys["sensors"] else []
            node.step(y, (said for due, to, said in reversed(post) if (due, to) == (k, name)))
            assert node.ages == result.ages(k + 1, name)
            assert node.estimate == result.estimate(k + 1, name)


def test_a_node_closes_the_loop_on_a_float_plant():
    A, B = np.array([[1, 0.1], [0, 1]]), np.array([[0.005], [0.1]])
    scenario = verified_dso.make_scenario(
        plant={"A": A, "B": B}, sensors={"gps": [[1, 0]]}, network={"graphs": [[("gps", "pilot")]]}
    )
    gps, pilot, x = Node(scenario, "gps"), Node(scenario, "pilot"), np.array([3.0, -1.0])
    for _ in range(120):
        u = -np.array([[4, 4]]) @ np.array(pilot.estimate, dtype=float).ravel()
        said = json.loads(json.dumps(gps.message(), default=float))
        gps.step(x[:1], [], u=u)
        pilot.step(None, [said], u=u)
        x = A @ x + B @ u
    assert np.abs(x).max() < 1e-6


def test_a_message_is_in_the_decomposed_coordinates():
    scenario = verified_dso.make_scenario(
        plant={"A": 2},
        sensors={1: 1},
        network={"graphs": [[(1, 2)]]},
        observer={"T": 4, "initial": {1: [1]}},
    )
    node = Node(scenario, 1)
    assert node.message() == {"from": "1", "ages": [0], "estimate": [Rational(1, 4)]}
    assert node.estimate == Matrix([1])


def test_algorithm_2_takes_a_malformed_report_as_silence():
    node = Node(verified_dso.example("lying-source"), "5")
    good = [{"from": name, "ages": [0], "estimate": [1]} for name in "23"]
    node.step([], [*good, {"from": "1", "ages": [0], "estimate": [float("nan")]}])
    node.step([], [{"from": "1", "ages": [2], "estimate": [5]}])
    assert node.ages == [None]
    node.step([], [{"from": "1", "ages": [0], "estimate": [1e9]}])
    assert (node.ages, node.estimate) == ([3], Matrix([8]))


SAID = {"from": "2", "ages": [None], "estimate": [0]}


@pytest.mark.parametrize(
    ("y", "inbox", "u", "message"),
    [
        ([1, 2], [], None, "y: has length 2, but node '1' has 1 output"),
        ([float("inf")], [], None, "y[0]: expected a finite number"),
        ([1], SAID, None, "inbox: expected a list, not a table"),
        ([1], [SAID, SAID], None, "inbox[1]: a second message from this sender"),
        ([1], [SAID | {"from": "9"}], None, "inbox[0].from: unknown node '9'"),
        ([1], [SAID | {"ages": [0, 0]}], None, "inbox[0].ages: has length 2, but the design has 1"),
        ([1], [SAID | {"ages": [3]}], None, "inbox[0]: ages are None or whole numbers up to 0"),
        ([1], [SAID | {"estimate": []}], None, "inbox[0].estimate: has length 0"),
        ([1], [], [1], "u: the scenario's plant has no `B`"),
    ],
)
def test_a_bad_step_is_refused_and_changes_nothing(y, inbox, u, message):
    node = Node(PAPER, "1")
    with pytest.raises(InputError, match=re.escape(message)):
        node.step(y, inbox, u=u)
    assert (node.k, node.estimate) == (0, Matrix([0]))


@pytest.mark.parametrize(
    ("example", "name", "message"),
    [
        ("paper", "4", "name: unknown node '4'"),
        ("paper", 1.5, "name: expected text or an integer"),
        ("lying-source", "1", "is a liar"),
        ("paper-tree", "1", "consensus"),
    ],
)
def test_only_a_regular_node_of_either_algorithm_can_be_had(example, name, message):
    with pytest.raises(InputError, match=message):
        Node(verified_dso.example(example), name)


def test_a_source_without_a_measurement_runs_open_loop():
    source = verified_dso.Node(verified_dso.example("paper"), "1")
    source.step([3], [])
    source.step(None, [])
    assert (source.ages, source.estimate[0]) == ([0], 12)
