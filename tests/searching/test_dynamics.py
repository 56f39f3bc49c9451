"""Searches with a known input, delays and reboots, and for the peak error."""

from dataclasses import replace
from fractions import Fraction

import pytest

import verified_dso
from tests.builders import shipped, vector
from tests.simulation.test_adversaries import layered
from verified_dso.model.adversary import Adversary
from verified_dso.simulation import delays


def search(**options):
    return verified_dso.search(seed=1, out=None, workers=1, **options)


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", ["freshness", "resilient"])
def test_the_reference_meets_its_claims_under_drawn_dynamics(algorithm):
    result = search(algorithm=algorithm, cases=250)
    assert result.verdict == "holds"
    assert {"known input", "delays", "reboots"} <= result.coverage["features"].keys()


def test_a_receiver_that_forgets_the_delay_is_found_and_shrunk(monkeypatch):
    monkeypatch.setattr(delays.Carrier, "carried", lambda self, message, pushes: message)
    found = search(algorithm="freshness", cases=250).scenario
    assert (len(found.nodes), found.longest_delay, found.reboots) == (2, 1, frozenset())


@pytest.mark.parametrize("any_network", [False, True])
@pytest.mark.parametrize("name", ["delayed-chain", "source-reboot"])
def test_a_design_keeps_its_dynamics(name, any_network):
    result = search(scenario=shipped(name), any_network=any_network, cases=15)
    assert result.verdict == "holds" and result.coverage["features"]["reboots"] == 15
    assert (result.peak is None) == any_network


def test_the_peak_of_the_corner_attack_is_found_unaided():
    design = replace(layered(10, "silent"), adversary=Adversary(), initial={})
    peak = search(scenario=design, cases=5).to_json()["peak"]
    assert 8119 <= Fraction(peak["error"]) <= Fraction(peak["bound"])
    replayed = verified_dso.run(verified_dso.make_scenario(**peak["scenario"]))
    assert replayed.error(peak["k"], peak["node"]) == int(peak["error"])


def test_for_a_chain_the_peak_meets_its_bound():
    """The rover runs open loop for four steps, at a = 2."""
    peak = search(scenario=shipped("delayed-chain"), cases=10).peak
    assert (peak["error"], peak["bound"], peak["node"], peak["k"]) == ("16", "16", "rover", 4)


@pytest.mark.slow
def test_the_climb_finds_the_worst_signs():
    scenario = verified_dso.make_scenario(
        steps=6,
        plant={"A": [[1, 1, -1], [0, 2, 1], [1, 0, -2]]},
        sensors={1: [1, 0, 0]},
        network={"graphs": [[], [(1, 2)]]},
    )
    starts = [(a, b, c) for a in (1, -1) for b in (1, -1) for c in (1, -1)]
    runs = (verified_dso.run(replace(scenario, x0=vector(*x0))) for x0 in starts)
    worst = max(run.error(k, node) for run in runs for k in range(7) for node in (1, 2))
    peak = search(scenario=scenario, cases=200).peak
    assert float(Fraction(peak["error"])) == pytest.approx(float(worst))
    assert worst <= Fraction(peak["bound"])
