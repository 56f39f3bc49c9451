"""Harm scenarios replay, repairs hold, and what is called harmless converges."""

import random
from dataclasses import replace
from itertools import permutations

import pytest

import verified_dso
from tests.builders import shipped
from verified_dso.auditing import harmful_runs
from verified_dso.auditing.repairs import additions, ordering


def scenario(A, sensors, graphs, nodes=3, network=(), **keys):
    links = {"nodes": list(range(1, nodes + 1)), "graphs": graphs, **dict(network)}
    return verified_dso.make_scenario(
        steps=0, plant={"A": A}, sensors=sensors, network=links, **keys
    )


CHAIN, CUT, ONE = [[[1, 2], [2, 3]]], [[[1, 2]]], {1: [[1]]}
ONCE = {"repeat": False}
BROKEN = {
    "a cut": (scenario([[2]], ONE, CUT), {"links": [["1", "3"]]}),
    "a cut in a trace": (
        scenario([[2]], ONE, CUT * 40, network=ONCE),
        {"links": [["1", "3"]], "when": "at every step"},
    ),
    "a cut under growing intervals": (
        scenario([[2]], ONE, CUT, network={"intervals": {"growth": "sqrt"}}),
        {"links": [["1", "3"]]},
    ),
    "a cut under random links": (
        scenario([[1]], ONE, CUT, network={"probability": "1/2"}),
        {"links": [["1", "3"]]},
    ),
    "a cut above a chain": (
        scenario([[2]], ONE, [[[4, 3], [3, 2]]], nodes=4),
        {"links": [["1", "4"]]},
    ),
    "the wrong source": (
        scenario([[2]], {1: [[1]], 3: [[1]]}, [[[3, 1], [3, 2]]]),
        {"first": ["3"]},
    ),
    "a hidden mode": (
        scenario([[2, 0], [1, -1]], {1: [[1, 0]]}, CHAIN),
        {"sensors": [{"node": "1", "state": 2}]},
    ),
    "a hidden mode on a slow trace": (
        scenario([[1, 0], [0, 2]], {1: [[1, 0]]}, ([[]] * 300 + CHAIN * 3) * 2, network=ONCE),
        {"sensors": [{"node": "1", "state": 2}]},
    ),
    "no sensor": (scenario([[2]], {}, CHAIN), {"sensors": [{"node": "1", "state": 1}]}),
    "a liar under Algorithm 1": (
        scenario([[2]], ONE, CHAIN, adversary={"nodes": [2]}),
        {"algorithm": "resilient", "faults": 1},
    ),
    "too few sources": (shipped("three-f-sources"), {"sensors": [{"node": "4", "state": 1}]}),
    "too many liars": (shipped("liars-take-turns"), {"faults": 2}),
    "too few links": (
        scenario(
            [[2]],
            {node: [[1]] for node in (1, 2, 3, 4)},
            [[[1, 5], [2, 5], [3, 5]]],
            nodes=5,
            algorithm="resilient",
            observer={"faults": 1},
        ),
        {"links": [["4", "5"]]},
    ),
    "a baseline": (shipped("paper-uniform"), {"algorithm": "freshness"}),
    "slow gains": (
        scenario(
            [[2]],
            ONE,
            CHAIN,
            network={"intervals": {"growth": "geometric", "ratio": 2}},
            observer={"gains": {"pole": "9/10"}},
        ),
        {"gains": "deadbeat"},
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", BROKEN)
def test_the_saved_harm_replays_and_the_saved_repair_holds(name, tmp_path):
    broken, first_change = BROKEN[name]
    answer = verified_dso.audit(broken, out=tmp_path).to_json()
    assert answer["verdict"] == "violated"
    shown = answer["harm"]
    replayed = verified_dso.run(shown["scenario"])
    assert (replayed.verdict, replayed.claims[shown["violates"]]) == ("violated", "violated")
    error = float(replayed.error(shown["k"], shown["node"]))
    assert error == pytest.approx(float(shown["error"]), rel=1e-4)
    assert error >= 1
    assert first_change.items() <= answer["repair"]["changes"][0].items()
    repaired = verified_dso.load_scenario(answer["repair"]["scenario"])
    again = verified_dso.audit(repaired)
    assert again.verdict == answer["repair"]["verdict"] == "holds"
    assert (
        verified_dso.run(replace(repaired, steps=min(again.horizon or 40, 606))).converged_at
        is not None
    )


@pytest.mark.parametrize(
    ("harmless", "why"),
    [
        (scenario([["1/2"]], ONE, CUT), "the plant is stable"),
        (scenario([[2, 0], [1, "1/2"]], {1: [[1, 0]], 3: [[0, 1]]}, CHAIN), "do not spread"),
        (scenario([[2]], ONE, [*CHAIN, []], network={"window": 1}), "windows of T = 2 work"),
    ],
)
def test_a_failure_that_does_no_harm_says_so(harmless, why):
    answer = verified_dso.audit(harmless).to_json()
    assert (answer["verdict"], answer["harm"]) == ("violated", None)
    assert why in answer["harmless"]
    run = verified_dso.run(replace(harmless, steps=60))
    assert max(run.error(60, node) for node in harmless.nodes) < 1e-15


def test_no_harm_is_invented():
    # The links stop, but the prefix has made every node exact for good.
    settled = scenario([[2]], ONE, [[]], network={"prefix": CHAIN * 4})
    answer = verified_dso.audit(settled).to_json()
    assert (answer["verdict"], answer["harm"], answer["harmless"]) == ("violated", None, None)


@pytest.mark.slow
def test_noise_shows_its_harm_from_a_start_without_error():
    noisy = scenario(
        [[1]], ONE, CHAIN, observer={"gains": {"pole": "999/1000"}}, noise={1: {"bound": "1/10"}}
    )
    result = verified_dso.audit(noisy)
    assert result.to_json()["harm"]["initial_error"] == "0"
    assert verified_dso.run(result.harm).verdict == "violated"


def test_unstable_gains_show_their_harm():
    unstable = scenario([[2]], ONE, CHAIN, observer={"gains": {"pole": "3/2"}})
    answer = verified_dso.audit(unstable).to_json()
    assert answer["harm"]["certified"]
    assert answer["harm"]["violates"] == "no-divergence"
    assert answer["repair"]["verdict"] == "holds"


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(60))
def test_every_random_design_holds_or_is_repaired(seed):
    draws = random.Random(seed)
    n, nodes = draws.randint(1, 3), draws.randint(1, 6)
    resilient = draws.random() < 0.4
    links = list(permutations(range(1, nodes + 1), 2))
    design = scenario(
        [[draws.choice([0, 0, 1, 2, -1, "1/2"]) for _ in range(n)] for _ in range(n)],
        {node + 1: [[draws.choice([0, 0, 1]) for _ in range(n)]] for node in range(nodes - 1)},
        [[link for link in links if draws.random() < 0.3] for _ in range(2)],
        nodes=nodes,
        algorithm="resilient" if resilient else "freshness",
        observer={"faults": int(resilient)},
    )
    result = verified_dso.audit(design)
    assert (result.verdict == "holds") == (result.repaired is None)
    sound = replace(result.repaired or design, steps=120)
    assert verified_dso.audit(sound).verdict == "holds"
    run = verified_dso.run(sound)
    assert max(run.error(120, node) for node in sound.nodes) < 1e-3
    if result.harm is not None:
        assert verified_dso.run(result.harm).verdict == "violated"


def test_optional_work_past_its_limit_is_named(monkeypatch):
    monkeypatch.setattr(harmful_runs, "FOR_AN_EXTRA", 0)
    monkeypatch.setattr(additions, "_MOST_LINKS", 1)
    answer = verified_dso.audit(scenario([[2]], ONE, [[]])).to_json()
    assert (answer["verdict"], list(answer["skipped"])) == ("violated", ["harm scenario", "repair"])


CLOSE_MODES = [[2, 0], [0, "2.01"]]
BLURRED_FIRST = {1: [[1, 1]], 2: [[1, 0]], 3: [[0, 1]]}


def test_a_better_sensor_order_is_found_and_saved(tmp_path):
    ring = scenario(CLOSE_MODES, BLURRED_FIRST, [[[1, 2], [2, 3], [3, 1]]])
    answer = verified_dso.audit(ring, out=tmp_path).to_json()
    order = answer["sensor_order"]
    assert float(answer["floats"]["gain"]) > 400
    assert float(order["gain"]) < 3
    again = verified_dso.audit(order["scenario"]).to_json()
    assert (again["verdict"], again["floats"]["gain"]) == ("holds", order["gain"])


def test_an_order_that_loses_the_guarantee_is_not_offered(monkeypatch):
    chain = scenario(CLOSE_MODES, BLURRED_FIRST, CHAIN)
    assert verified_dso.audit(chain).to_json()["sensor_order"] is None
    monkeypatch.setattr(ordering, "FOR_AN_EXTRA", 0)
    assert verified_dso.audit(chain).to_json()["skipped"] == {
        "sensor order": "0 of 5 other orders could be tried"
    }


def test_under_noise_a_repair_for_liars_still_makes_the_network_robust():
    noisy = scenario([[2]], ONE, CHAIN, adversary={"nodes": [2]}, noise={1: {"bound": 1}})
    result = verified_dso.audit(noisy)
    assert result.repair.achieves == "bounded-error"
    assert verified_dso.audit(result.repaired, quick=True).failures == ["no-disturbance"]


@pytest.mark.slow
def test_liars_that_are_spread_out_need_only_the_local_premise():
    links = [[source, 6] for source in (1, 3, 4, 5)] + [[source, 7] for source in (2, 3, 4, 5)]
    sensors = {node: [[1]] for node in range(1, 6)}
    keys = {"algorithm": "resilient", "observer": {"faults": 1}, "adversary": {"nodes": [1, 2]}}
    result = verified_dso.audit(scenario([[2]], sensors, [links], nodes=7, **keys))
    assert [change.liars for change in result.repair.changes] == ["local"]
    assert (result.failures, result.repair.verdict) == (["total-faults"], "holds")
    crowded = replace(result.repaired, network=result.repaired.network.with_links({(1, 5)})[0])
    witness = verified_dso.audit(crowded, quick=True).witness
    assert (witness.fails, witness.node, witness.liars) == ("total-faults", "6", ["1", "2"])


@pytest.mark.slow
@pytest.mark.parametrize("gains", ["deadbeat", {"pole": "1/2"}, {"pole": "99/100"}])
def test_a_repair_has_settled_by_the_step_that_it_gives(gains):
    result = verified_dso.audit(scenario([[1]], ONE, CUT, observer={"gains": gains}))
    k = result.repair.settling
    played = verified_dso.run(replace(result.repaired, steps=k))
    errors = [max(played.error(step, node) for node in "123") for step in (k // 2, k)]
    assert errors[0] > 1e-6 >= errors[1]
