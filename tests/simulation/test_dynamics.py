"""Runs with a known input, delays and reboots."""

import random
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from itertools import permutations

import pytest

import verified_dso
from tests.builders import outcomes, shipped
from tests.simulation.oracle import Oracle
from verified_dso.model.adversary import Adversary
from verified_dso.simulation.known_input import KnownInput
from verified_dso.simulation.run import simulate

CHAIN = {
    "steps": 40,
    "plant": {"A": 2, "B": 1, "x0": 1, "input": {"cycle": [[1], [0]]}},
    "sensors": {1: 1},
    "network": {
        "graphs": [[(1, 2), (2, 3)]],
        "delays": [{"from": 1, "to": 2, "steps": 2}],
        "reboots": [{"k": 6, "node": 3}],
    },
    "observer": {"gains": {"pole": "1/2"}},
}


def run(keys):
    return verified_dso.run(verified_dso.make_scenario(**keys))


def drawn(seed, algorithm):
    """A small design with every kind of dynamics, as the keys of make_scenario."""
    rng = random.Random(seed)

    def rows(height, width):
        return [[rng.choice([0, 1, -1, 2, "1/2"]) for _ in range(width)] for _ in range(height)]

    if algorithm == "freshness":
        n, nodes, density = rng.randint(1, 3), list("abcd")[: rng.randint(2, 4)], 0.5
        A = [row[: i + 1] + [0] * (n - i - 1) for i, row in enumerate(rows(n, n))]
        sensors = {nodes[i % len(nodes)]: [[int(i == j) for j in range(n)]] for i in range(n)}
        extra, observer = {}, {}
    else:
        A = rng.choice([[[2]], [["-3/2"]], [[1, 1], [0, 1]], [[1, -1], [1, 1]]])
        n, nodes, density = len(A), list("abcdefg")[: rng.randint(5, 7)], 0.75
        sensors = {node: [[1] + [0] * (n - 1)] for node in nodes[:4]}
        extra = {"adversary": {"nodes": [rng.choice(nodes)], "strategy": "constant"}}
        observer = {"faults": 1}
    graphs = [
        [link for link in permutations(nodes, 2) if rng.random() < density]
        for _ in range(rng.randint(1, 3))
    ]
    links = sorted({link for graph in graphs for link in graph})
    delays = [{"from": a, "to": b, "steps": rng.randint(0, 3)} for a, b in links[::2]]
    reboots = [{"k": k, "node": rng.choice(nodes)} for k in rng.sample(range(1, 20), seed % 3)]
    observer["initial"] = {node: rows(1, n)[0] for node in nodes}
    observer["gains"] = rng.choice(["deadbeat", {"pole": "1/4"}])
    network = {"nodes": nodes, "graphs": graphs, "delay": rng.randint(0, 1), "delays": delays}
    return extra | {
        "algorithm": algorithm,
        "steps": 45,
        "plant": {"A": A, "B": rows(n, 2), "x0": rows(1, n)[0], "input": {"cycle": rows(3, 2)}},
        "sensors": sensors,
        "network": network | {"reboots": reboots},
        "observer": observer,
    }


@pytest.mark.parametrize(
    ("k", "cells"),
    [
        (2, [(0, "23/4"), (None, "2"), (None, "2")]),
        (3, [(0, "103/8"), (3, "5"), (None, "5")]),
        (4, [(0, "415/16"), (3, "22"), (4, "10")]),
        (6, [(0, "6783/64"), (3, "105"), (None, "0")]),
        (7, [(0, "27263/128"), (3, "425/2"), (4, "211")]),
    ],
)
def test_a_chain_with_input_delay_and_a_reboot(k, cells):
    result = run(CHAIN)
    assert [(result.ages(k, i)[0], str(result.estimate(k, i)[0])) for i in (1, 2, 3)] == cells


def test_a_delayed_message_is_its_senders_until_it_is_heard():
    assert run(CHAIN).adoption_path(4, 3) == ["1", "1", "1", "2", "3"]


def test_a_message_is_heard_although_its_link_has_gone_down():
    network = {"graphs": [[(1, 2)], [], [], []], "repeat": False, "delay": 2}
    result = run({"plant": {"A": 2}, "sensors": {1: 1}, "network": network})
    assert [result.ages(k, 2) for k in range(5)] == [[None]] * 3 + [[3], [4]]


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", ["freshness", "resilient"])
def test_runs_equal_an_independent_simulation_and_meet_every_claim(algorithm):
    tested = Counter()
    for seed in range(30):
        keys = drawn(seed, algorithm)
        result, liars = run(keys), keys.get("adversary", {}).get("nodes", [])
        ours = result.to_json(trace=True)["trace"]
        for k, states in enumerate(Oracle(keys).run()):
            for node in states.keys() - liars:
                got = ours[k][node]["ages"], list(map(Fraction, ours[k][node]["estimate"]))
                assert got == states[node], (seed, k, node)
        assert "violated" not in result.claims.values(), seed
        tested.update(name for name, status in result.claims.items() if status == "holds")
    form, ages = {
        "freshness": ("delayed-form", "tight-age-bound"),
        "resilient": ("convex-hull", "tight-resilient-age-bound"),
    }[algorithm]
    assert min(tested[name] for name in (form, ages, "deadbeat-any-intervals", "known-input")) >= 4


def test_a_source_that_reboots_is_one_more_faulty_node():
    attacked = verified_dso.run(shipped("source-reboot"))
    assert [attacked.error(k, 6) for k in (10, 11, 12)] == [0, 2 * (2**10 - 100), 0]
    for change in ({"adversary": Adversary()}, {"reboots": frozenset()}):
        masked = verified_dso.run(shipped("source-reboot", **change))
        assert all(masked.error(k, node) == 0 for k in range(3, 25) for node in (5, 6))


def test_a_follower_that_reboots_misleads_nobody_but_can_be_made_old():
    result = verified_dso.run(shipped("follower-reboot"))
    assert (result.ages(10, 5), result.ages(11, 5), result.max_age) == ([None], [11], 11)
    assert [result.error(k, 5) for k in (9, 10, 11)] == [0, 2**10, 0]
    assert all(result.error(k, 6) == 0 for k in range(5, 25))


def test_the_papers_own_numbers_are_not_claimed():
    claims = {claim["name"]: claim for claim in run(CHAIN).to_json()["claims"]}
    assert claims["age-bound"]["verdict"] == claims["finite-time"]["verdict"] == "not-applicable"
    assert claims["delayed-form"]["paper"] == "ours, after Lemma 3"


@pytest.mark.parametrize(
    ("claim", "changes"),
    [
        ("delayed-form", {"delays": {(0, 1): 1}}),
        ("delayed-form", {"input": None}),
        ("source-preferred", {"delays": {}}),
        ("tight-age-bound", {"delays": {}, "reboots": frozenset()}),
        ("age-growth", {"reboots": frozenset()}),
        ("deadbeat-any-intervals", {"reboots": frozenset({(5, 2)})}),
    ],
)
def test_a_run_fails_the_claims_of_other_dynamics(claim, changes):
    trace = simulate(shipped("delayed-chain"))
    misread = replace(trace, scenario=replace(trace.scenario, **changes))
    assert outcomes(trace)[claim].status == "holds"
    assert outcomes(misread)[claim].status == "violated"


def test_a_node_that_forgets_the_input_is_caught(monkeypatch):
    monkeypatch.setattr(KnownInput, "added_to", lambda self, node, state: state)
    trace = simulate(shipped("delayed-chain", reboots=frozenset()))
    assert outcomes(trace)["known-input"].witness.k == 1


@pytest.mark.parametrize("placement", ["start", "end", "random"])
@pytest.mark.parametrize(
    "intervals",
    [
        {"growth": "constant", "length": 3},
        {"growth": "sqrt"},
        {"growth": "linear", "slope": "1/20"},
        {"boundaries": [0, 4, 5, 7]},
    ],
)
def test_the_bounds_hold_where_a_delay_crosses_the_intervals(intervals, placement):
    links = {"graphs": [[(2, 3)], [(1, 2)]], "delay": 4, "reboots": [{"k": 30, "node": 1}]}
    network = links | {"intervals": intervals, "placement": placement}
    result = run({"steps": 150, "plant": {"A": "11/10"}, "sensors": {1: 1}, "network": network})
    assert result.claims["tight-age-bound"] == result.claims["deadbeat-any-intervals"] == "holds"
    assert result.verdict == "holds"


@pytest.mark.parametrize("algorithm", ["freshness", "resilient"])
def test_the_claims_about_noise_hold_too(algorithm):
    tested = Counter()
    for seed in range(12):
        keys = drawn(seed, algorithm)
        keys["plant"]["disturbance"], keys["noise"] = {"bound": 1}, {"a": {"bound": 1}}
        claims = run(keys).claims
        assert "violated" not in claims.values(), seed
        tested.update(name for name, status in claims.items() if status == "holds")
    assert tested["bounded-error"] >= 2
    assert algorithm == "resilient" or tested["disturbed-error"] >= 10
