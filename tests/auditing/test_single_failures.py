"""Each single failure is one that a second audit confirms, and no other is."""

import random
from itertools import permutations

import networkx as nx
import pytest

from verified_dso import audit, make_scenario
from verified_dso.auditing import single_failures

RING = [[1, 2], [2, 3], [3, 4], [4, 1]]


def scalar(graphs, a=2, sensors=(1,), network=(), plant=(), **keys):
    return make_scenario(
        plant={"A": a, **dict(plant)},
        sensors=dict.fromkeys(sensors, 1),
        network={"graphs": graphs, **dict(network)},
        **keys,
    )


def failures(scenario, **options):
    found = audit(scenario, **options).single_failures
    assert found.undecided is None
    return found.nodes, ["".join(link) for link in found.links]


def test_a_ring_needs_all_but_its_last_node_and_link():
    assert failures(scalar([RING])) == (["1", "2", "3"], ["12", "23", "34"])


def test_a_ring_in_both_directions_needs_only_its_source():
    assert failures(scalar([RING], network={"directed": False})) == (["1"], [])


def test_spare_sensors_count_only_under_algorithm_2():
    keys = {"sensors": (1, 3), "network": {"directed": False}}
    assert failures(scalar([RING], **keys)) == (["1"], [])
    assert failures(scalar([RING], algorithm="resilient", **keys)) == ([], [])


def test_a_death_leaves_the_others_with_less_to_spare():
    network = {"directed": False, "deaths": [{"k": 7, "node": 4}]}
    assert failures(scalar([RING], network=network)) == (["1", "2"], ["12", "23"])


def test_a_design_that_fails_still_names_what_the_informed_nodes_need():
    assert failures(scalar([[[1, 2], [3, 2]]])) == (["1"], ["12"])


TRIANGLE = [[[1, 2], [2, 3], [1, 3], [3, 2]]]


def test_a_link_that_is_only_a_short_cut_matters_to_a_target():
    """With ages of 1 the worst error is 3, and with an age of 2 it is 7."""
    plant = {"disturbance": {"bound": 1}}
    assert failures(scalar(TRIANGLE, plant=plant, target={"error": 4})) == (["1"], ["12", "13"])
    assert failures(scalar(TRIANGLE, plant=plant, target={"error": 8})) == (["1"], [])


def test_a_link_that_is_only_a_short_cut_matters_to_a_stated_window():
    late = [[[1, 2], [1, 3]], [[1, 2], [2, 3]]]
    assert failures(scalar(late)) == (["1"], ["12"])
    assert failures(scalar(late, network={"window": 1})) == (["1", "2"], ["12", "13", "23"])


def test_what_is_not_tried_is_named(monkeypatch):
    targeted = scalar(TRIANGLE, plant={"disturbance": {"bound": 1}}, target={"error": 4})
    assert audit(targeted, quick=True).single_failures.undecided.nodes == ["1", "2", "3"]
    monkeypatch.setattr(single_failures, "FOR_A_REMARK", 0)
    result = audit(scalar([RING], network={"directed": False}))
    assert "1" in result.single_failures.undecided.nodes
    assert list(result.skipped) == ["single failures"]


@pytest.mark.parametrize("seed", range(12))
def test_under_algorithm_1_they_are_what_networkx_finds(seed):
    draws = random.Random(seed)
    links = {(draws.randrange(node), node) for node in range(1, 9)}
    links |= {link for link in permutations(range(9), 2) if draws.random() < 0.12}
    graph = nx.DiGraph(links)

    def cuts(nodes, edges):
        rest = nx.restricted_view(graph, nodes, edges)
        return 0 not in rest or len(nx.descendants(rest, 0)) < len(rest) - 1

    scenario = scalar([sorted(links)], sensors=(0,), network={"nodes": list(range(9))})
    assert failures(scenario, quick=True) == (
        [str(node) for node in range(9) if cuts([node], [])],
        [f"{a}{b}" for a, b in sorted(links) if cuts([], [(a, b)])],
    )


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_under_liars_they_are_what_a_second_audit_finds(seed):
    draws = random.Random(seed)
    links = [(a, b) for b in (5, 6, 7) for a in draws.sample(range(b), draws.choice([4, 4, 5]))]
    links += [(7, 5), (6, 5)][: seed % 3]

    def design(kept, **network):
        keys = {"algorithm": "resilient", "observer": {"faults": 1}}
        return scalar([kept], 2, range(5), {"nodes": list(range(8)), **network}, **keys)

    dying = [design(links, deaths=[{"k": 0, "node": node}]) for node in range(8)]
    cut = {link: design([each for each in links if each != link]) for link in sorted(links)}
    assert audit(design(links), quick=True)
    assert failures(design(links)) == (
        [str(node) for node, each in enumerate(dying) if not audit(each, quick=True)],
        [f"{a}{b}" for (a, b), each in cut.items() if not audit(each, quick=True)],
    )


def test_a_node_that_reboots_can_be_lost_too():
    network = {"repeat": False, "reboots": [{"k": 3, "node": 3}]}
    assert failures(scalar(TRIANGLE * 12, network=network)) == (["1"], [])
