"""With deaths, the audit speaks of the survivors, and the exact run agrees."""

import random
from dataclasses import replace
from itertools import permutations

import pytest

from verified_dso import audit, make_scenario, run

ALL = [list(permutations("abc", 2))]


def design(dead, sensors="a", graphs=ALL, k=5, network=(), **keys):
    deaths = [{"k": k, "node": node} for node in dead]
    return make_scenario(
        plant={"A": 2, "disturbance": keys.pop("disturbance", 0)},
        sensors=dict.fromkeys(sensors, 1),
        network={"nodes": list("abc"), "graphs": graphs, "deaths": deaths, **dict(network)},
        **{"observer": {"gains": {"pole": "1/4"}}} | keys,
    )


NETWORKS = [{}, {"probability": "99/100"}, {"intervals": {"growth": "sqrt"}}]


@pytest.mark.slow
@pytest.mark.parametrize("network", NETWORKS)
def test_the_death_of_a_follower_costs_nothing_and_no_proof_is_cited(network):
    result = audit(design("b", network=network))
    assert (result.verdict, result.proofs.proved, result.proofs.beyond) == ("holds", [], ["deaths"])
    assert (result.assumptions.no_deaths.witness.node, result.guarantees.max_age.paper) == (
        "b",
        None,
    )


@pytest.mark.slow
@pytest.mark.parametrize("network", NETWORKS)
def test_the_death_of_the_source_is_a_failure(network):
    result = audit(design("a", network=network))
    assert (result.verdict, result.witness.blocked) == ("violated", ["b", "c"])


def test_the_harm_is_at_a_survivor():
    harm = audit(design("a")).harm
    assert (harm.node in "bc", harm.error > 1000, run(harm).verdict) == (True, True, "violated")


@pytest.mark.parametrize(
    ("scenario", "kinds"),
    [
        (design("a", sensors="ab"), ["order"]),
        (design("a"), ["sensors", "order"]),
        (design("a", algorithm="resilient"), ["sensors"]),
        (design("b", graphs=[[["a", "b"], ["b", "c"]]]), ["links"]),
        (design("a", sensors="ab", graphs=[[["a", "b"], ["a", "c"]]]), ["order", "links"]),
    ],
)
def test_a_repair_asks_nothing_of_a_dead_node(scenario, kinds):
    result = audit(scenario)
    assert [change.kind for change in result.repair.changes] == kinds
    repaired = replace(result.repaired, steps=60)
    played = run(repaired)
    assert audit(repaired).verdict == "holds"
    assert all(played.error(60, repaired.nodes[node]) < 1e-9 for node in repaired.survivors)


def test_spare_sensors_serve_where_the_source_loses_its_links():
    scenario = design("", "abc", [[["b", "c"], ["c", "b"]]], network={"prefix": ALL * 3})
    repair = audit(scenario).repair
    assert [(c.algorithm, c.faults) for c in repair.changes] == [("resilient", 0)]
    assert repair.verdict == "holds"


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(30))
def test_the_deadline_and_the_ages_hold_at_the_survivors_of_an_exact_run(seed):
    draws = random.Random(seed)
    pairs = list(permutations(range(5), 2))
    scenario = make_scenario(
        algorithm=draws.choice(["freshness", "resilient"]),
        steps=40,
        plant={"A": [[2, 0], [0, 3]]},
        sensors={0: [1, 0], 1: [0, 1], 2: [1, 1]},
        network={
            "nodes": list(range(5)),
            "graphs": [draws.sample(pairs, 7) for _ in range(draws.randint(1, 3))],
            "deaths": [{"k": draws.randrange(8), "node": draws.choice([0, 2, 3, 4])}],
            "delay": draws.choice([0, 0, 1]),
        },
    )
    result, played = audit(scenario, quick=True), run(scenario)
    last_ages = [age for node in scenario.survivors for age in played.ages(40, node)]
    is_informed = all(age is not None and age < 28 for age in last_ages)
    assert (result.verdict == "holds") == is_informed
    for node in scenario.survivors if result else ():
        steps = range(result.guarantees.deadline.schedule, 41)
        assert all(played.error(k, node) == 0 for k in steps)
        assert all(max(played.ages(k, node)) <= result.guarantees.max_age.schedule for k in steps)
