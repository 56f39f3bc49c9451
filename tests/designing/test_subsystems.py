"""Algorithm 2 on plants that repeat an eigenvalue."""

import random
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
import sympy

import verified_dso
from tests.builders import matrix
from verified_dso.designing import subsystems
from verified_dso.designing.certificate import certify
from verified_dso.designing.design import find_coordinates
from verified_dso.designing.modes import find_modes

CAR = np.array([[1, 1], [0, 1]])


def resilient(A, rows, observer=(), **keys):
    nodes = range(len(rows) + 1)
    return verified_dso.make_scenario(
        algorithm="resilient",
        steps=8,
        plant={"A": A, "x0": list(range(3, 3 + len(A))), **keys.pop("plant", {})},
        sensors=dict(enumerate(rows)),
        network={"graphs": [[[a, b] for a in nodes for b in nodes if a != b]]},
        observer={"faults": 1, **dict(observer)},
        **keys,
    )


AXES, X, Y = np.kron(np.eye(2, dtype=int), CAR), [[1, 0, 0, 0]], [[0, 0, 1, 0]]


def test_two_axes_are_tracked_apart():
    scenario = resilient(
        AXES, [X] * 4 + [Y] * 4, adversary={"nodes": [0], "strategy": "equivocating"}
    )
    result = verified_dso.audit(scenario)
    assert (result.verdict, result.max_faults) == ("holds", 1)
    sources = [each["sources"] for each in verified_dso.design(scenario).substates]
    assert sources == [list("0123"), list("4567")]
    run = verified_dso.run(scenario)
    assert (run.verdict, run.converged_at is not None) == ("holds", True)


@pytest.mark.slow
@pytest.mark.parametrize("relative", [False, True])
@pytest.mark.parametrize("car", [CAR, [[0, 1], [0, 0]], [[0, 1], [0, "-0.3"]]])
def test_a_platoon_holds_with_sensors_of_positions_or_of_gaps(car, relative):
    A = [[car[i % 2][j % 2] if i // 2 == j // 2 else 0 for j in range(8)] for i in range(8)]
    places = np.eye(8, dtype=int)[::2]
    places = places - relative * np.eye(8, k=-2, dtype=int)[::2]
    plant = {} if car is CAR else {"sample_time": "0.1"}
    rows = [[row] for row in places for _ in range(4)]
    scenario = resilient(A, rows, plant=plant, adversary={"nodes": [5], "strategy": "equivocating"})
    assert verified_dso.audit(scenario).verdict == "holds"
    assert verified_dso.run(scenario).verdict == "holds"


def test_a_node_that_sees_only_a_sum_of_parts_is_a_source_of_neither():
    scenario = resilient(AXES, [X] * 4 + [Y] * 4 + [[[1, 0, 1, 0]]])
    coordinates = find_coordinates(scenario)
    assert [each.sources for each in coordinates.substates] == [(0, 1, 2, 3), (4, 5, 6, 7)]
    first, second = coordinates.substates
    claimed = replace(coordinates, substates=(replace(first, sources=(0, 8)), second))
    certificate = certify(claimed, scenario.A, scenario.sensors, by_modes=True)
    assert not certificate["each source observes its whole block"]


def test_where_the_sensors_allow_no_split_they_are_named_as_the_cause():
    result = verified_dso.audit(resilient(AXES, [X] * 4 + [Y] * 3 + [[[1, 0, 1, 0]]]))
    assert (result.verdict, result.max_faults) == ("violated", 0)
    assert "the sensors allow no split" in result.reason
    assert "has 3" in result.reason
    (change,) = result.to_json()["repair"]["changes"]
    assert (len(change["sensors"]), verified_dso.audit(result.repaired).verdict) == (1, "holds")


def test_a_search_that_was_cut_short_does_not_blame_the_sensors(monkeypatch):
    monkeypatch.setattr(subsystems, "_MOST_INTERSECTIONS", 0)
    planes = [np.eye(4, dtype=int)[list(rows)] for rows in combinations(range(4), 3)]
    assert "a limited search" in verified_dso.design(resilient(np.eye(4), planes)).notes[0]


BOTH = [X[0], Y[0]]
LIE = {"k": 0, "from": 0, "to": 1, "ages": [0], "estimate": [1, 2, 3, 4]}


@pytest.mark.parametrize(
    "keys",
    [
        {"observer": {"split": False}},
        {"observer": {"T": np.eye(4)[[0, 2, 1, 3]]}},
        {"adversary": {"nodes": [0], "messages": [LIE]}},
    ],
)
def test_what_was_written_for_a_whole_mode_keeps_its_meaning(keys):
    scenario = resilient(AXES, [BOTH] + [X] * 3 + [Y] * 3, **keys)
    design = verified_dso.design(scenario)
    assert ([each["size"] for each in design.substates], design.verdict) == ([4], "violated")
    assert "observer.split" in design.notes[0]
    assert verified_dso.audit(scenario).to_json()["repair"]["changes"][0]["split"]
    assert verified_dso.run(scenario).substates == design.substates


@pytest.mark.parametrize(("second", "sizes"), [(Y, [2, 2]), ([[1, 0, 1, 0]], [4])])
def test_a_given_gain_stops_a_split_only_if_that_would_change_its_coordinates(second, sizes):
    gains = {"gains": {"L": {0: [[2, 0], [1, 0], [0, 2], [0, 1]]}}}
    design = verified_dso.design(resilient(AXES, [BOTH] + [X] * 3 + [second] * 3, gains))
    assert [each["size"] for each in design.substates] == sizes
    assert design.to_json()["sources"]["0"]["settles_in"] == 2


def test_a_mode_with_enough_sources_is_split_only_on_request(tmp_path):
    rows = [BOTH] * 4 + [X, Y]
    assert len(verified_dso.design(resilient(AXES, rows)).substates) == 1
    verified_dso.save_scenario(resilient(AXES, rows, {"split": True}), tmp_path / "split.toml")
    assert len(verified_dso.design(tmp_path / "split.toml").substates) == 2


def test_the_split_gives_its_worst_part_as_many_sources_as_any_split_can():
    """With A = I, r sources each are possible iff what any r nodes share spans everything."""
    draws = random.Random(3)
    for _ in range(25):
        rows = [[draws.choices([0, 0, 1], k=3) for _ in range(2)] for _ in range(5)]

        def shared(nodes, rows=rows):
            hidden = [v.T for node in nodes for v in sympy.Matrix(rows[node]).nullspace()]
            return sympy.Matrix.vstack(*hidden).nullspace()

        spans = [
            [v for nodes in combinations(range(5), r) for v in shared(nodes)] for r in (1, 2, 3)
        ]
        best = sum(sympy.Matrix.hstack(*vectors).rank() == 3 for vectors in spans if vectors)
        (mode,) = find_modes(matrix(np.eye(3, dtype=int)), [matrix(C) for C in rows])
        assert min(3, *(len(part.sources) for part in mode.parts)) == best


@pytest.mark.parametrize("seed", range(10))
def test_chains_of_unequal_length_are_split_in_skewed_coordinates(seed):
    draws = random.Random(seed)
    S = sympy.eye(6)
    for _ in range(8):
        i, j = draws.sample(range(6), 2)
        S[i, :] += draws.choice([-1, 1]) * S[j, :]
    A = sympy.eye(6) + sympy.Matrix(np.diag([1, 1, 0, 1, 0], 1))
    # The tail of a chain has the most sensors, yet cannot be a part by itself.
    rows = [S[state, :].tolist() for state in [0, 3, 5] * 4 + [2] * 5]
    scenario = resilient(
        (S.inv() * A * S).tolist(), rows, adversary={"nodes": [1], "strategy": "equivocating"}
    )
    run = verified_dso.run(scenario)
    assert sorted(each["size"] for each in run.substates) == [1, 2, 3]
    assert (run.verdict, run.converged_at is not None) == ("holds", True)
