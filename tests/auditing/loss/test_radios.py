"""Bursts, lossy schedules and delays that vary, alone and with the other keys."""

import random
from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest

from tests.auditing.accuracy import drawn, oracle
from verified_dso import audit, make_scenario
from verified_dso.auditing.accuracy.targets import Accuracy
from verified_dso.auditing.assumptions.assessment import Assessment
from verified_dso.auditing.loss import chain, over_draws
from verified_dso.model.numbers import to_float

LINK = [["s", "t"]]


def pair(a="1.1", plant=(), rms=100, keys=(), **network):
    return make_scenario(
        plant={"A": a, "x0": [0], "disturbance": {"std": 1}, **dict(plant)},
        sensors={"s": 1},
        network={"graphs": [LINK], **network},
        target={"rms": rms},
        **dict(keys),
    )


@pytest.mark.slow
@pytest.mark.parametrize("by_chain", [False, True])
@pytest.mark.parametrize(
    ("burst", "mean_age", "variance"),
    [({}, 1.11111, 2.37656), ({"burst": 4}, 1.4, 3.79281), ({"burst": 6}, 1.6, float("inf"))],
)
def test_the_known_values_under_bursts(burst, mean_age, variance, by_chain, monkeypatch):
    monkeypatch.setattr(over_draws, "is_uncoupled", lambda model: not by_chain)
    result = audit(pair(probability="9/10", **burst), quick=True)
    assert result.loss.mean_age["t"] == pytest.approx(mean_age, rel=1e-5)
    at_t = result.accuracy.details.rms.by_node["t"]
    assert [at_t.lower**2, at_t.upper**2] == pytest.approx([variance] * 2, rel=2e-3)
    assert result.verdict == ("holds" if variance < 100 else "violated")


def test_a_lossy_schedule_has_its_own_rms_and_mean_age():
    """Just before a packet is due, the age is 3 times a geometric count of tries."""
    result = audit(pair(graphs=[LINK, [], []], probability="4/5"), quick=True)
    variance = sum(0.8 * 0.2**lost * (1.21 ** (3 * lost + 4) - 1) / 0.21 for lost in range(99))
    assert (
        result.accuracy.rms.lower
        <= variance**0.5
        <= result.accuracy.rms.upper
        < 1.001 * variance**0.5
    )
    assert result.loss.mean_age["t"] == pytest.approx(
        2 + 3 / 4, abs=2 * result.loss.mean_age_margin["t"]
    )


@pytest.mark.parametrize(
    "network",
    [
        {"probability": "4/5"},
        {"probability": "4/5", "burst": 2, "delay": 1},
        {"probability": "9/10", "burst": 1},
        {"delay": {"least": 1, "most": 3}, "delays": [{"from": "s", "to": "a", "steps": 1}]},
        {"probability": "4/5", "burst": 2, "delay": {"least": 0, "most": 1}},
    ],
)
def test_the_law_of_the_ages_and_the_chain_of_steps_agree_on_a_schedule(network, monkeypatch):
    scenario = pair(graphs=[[["s", "a"], ["a", "t"]], [["a", "t"]], [["s", "a"]]], **network)
    with monkeypatch.context() as patch:
        patch.setattr(chain, "_MOST_MODES", 0)
        by_ages = Accuracy(Assessment(scenario)).bounds["rms"]
    monkeypatch.setattr(over_draws, "is_uncoupled", lambda model: False)
    by_chain = Accuracy(Assessment(scenario)).bounds["rms"]
    assert (
        np.maximum(by_ages.lower, by_chain.lower) <= np.minimum(by_ages.upper, by_chain.upper)
    ).all()
    assert by_ages.overall.is_tight
    assert by_chain.overall.is_tight


def test_a_burst_outlasts_the_gaps_of_a_schedule_only_in_part():
    loss = audit(pair(graphs=[LINK, []], probability="9/10", burst=4), quick=True).loss
    assert loss.cut_loss == Fraction(3, 4) ** 2 + Fraction(1, 4) * Fraction(1, 36)


def test_delays_that_vary_lie_between_the_shortest_and_the_longest():
    """The age is 1, 2 or 3 with the chances 3/9, 4/9 and 2/9."""
    result = audit(pair(1, delay={"least": 0, "most": 2}), quick=True)
    rms = ((3 * 2 + 4 * 3 + 2 * 4) / 9) ** 0.5
    assert result.accuracy.rms.lower <= rms <= result.accuracy.rms.upper < 1.001 * rms
    assert (result.verdict, result.accuracy.settling) == ("holds", 0)


@pytest.mark.slow
@pytest.mark.parametrize("chance", ["9/10", "1/2", "1/10"])
def test_feedback_on_a_lossy_link_is_decided_in_mean_square(chance):
    """The second moments of the two errors, from the two possible steps."""
    keys = {
        "control": {"K": [["0.6"]], "inputs": {"t": [1]}},
        "observer": {"gains": {"pole": "1/2"}},
    }
    up, down, p = (
        np.array([[-0.1, 0.6], [1.1, 0]]),
        np.array([[-0.1, 0.6], [0, 1.1]]),
        float(Fraction(chance)),
    )
    growth = max(abs(np.linalg.eigvals(p * np.kron(up, up) + (1 - p) * np.kron(down, down)))) ** 0.5
    result = audit(pair(plant={"B": 1}, keys=keys, probability=chance), quick=True)
    assert growth * 0.997 < result.growth.lower <= growth <= result.growth.upper < growth * 1.003
    assert result.verdict == ("holds" if growth < 1 else "violated")


def test_the_order_in_which_a_death_leaves_the_nodes_may_stay_for_ever():
    """Either follower may have heard the source last, and afterwards they hear nobody."""
    network = {"graphs": [[["s", "a"], ["s", "t"]]], "deaths": [{"k": 3, "node": "s"}]}
    keys = {"observer": {"initial": {"a": [1]}}, "control": {"K": [[0]], "inputs": {"t": [1]}}}
    found = audit(pair("0.8", {"B": 1}, keys=keys, probability="1/2", **network), quick=True)
    assert found.accuracy.rms.lower <= 1 / 0.6 <= found.accuracy.rms.upper < 1.002 / 0.6


@pytest.mark.slow
def test_a_stable_design_with_slow_gains_does_not_wait_for_one_seed():
    scenario = make_scenario(
        plant={"A": [[1, "0.1"], [0, 1]], "disturbance": {"std": [0, "1e-6"]}},
        sensors={"s": [1, 0]},
        noise={"s": {"std": 1}},
        network={"graphs": [LINK], "probability": "0.9"},
        observer={"gains": "kalman"},
        target={"rms": 100},
    )
    result = audit(scenario, quick=True)
    assert (result.verdict, result.doubts) == ("holds", [])
    assert result.accuracy.rms.upper == pytest.approx(0.0212, rel=0.01)


def platoon(cars, **network):
    n, names = 2 * cars, [f"v{car + 1}" for car in range(cars)]
    A = np.kron(np.eye(cars), [[1, 0.1], [0, 1]]).tolist()
    rows = [[int(j == 2 * car - 2) - int(j == 2 * car) for j in range(n)] for car in range(cars)]
    links = [[a, b] for a, b in pairwise(names)]
    return {
        "plant": {"A": A, "disturbance": {"std": ["0.0025", "0.05"] * cars}},
        "sensors": {name: [row] for name, row in zip(names, rows, strict=True)},
        "noise": {name: {"std": "0.1" if name != "v1" else "0.5"} for name in names},
        "network": {"graphs": [links + [link[::-1] for link in links]], **network},
        "observer": {"gains": "kalman"},
        "target": {"rms": 100},
    }


@pytest.mark.slow
def test_a_lossy_platoon_gets_its_true_figure():
    result = audit(make_scenario(**platoon(4, probability="99/100")), quick=True)
    assert result.verdict == "holds"
    assert 0.47 < result.accuracy.rms.lower <= result.accuracy.rms.upper < 0.48


def test_a_network_too_large_for_the_chain_keeps_a_bound_and_gets_a_sample(monkeypatch):
    scenario = make_scenario(**platoon(2, probability="9/10"))
    true = audit(scenario, quick=True).accuracy
    monkeypatch.setattr(chain, "_MOST_MODES", 0)
    found = audit(scenario, quick=True).accuracy
    assert found.rms.lower < true.rms.lower <= true.rms.upper < found.rms.upper < float("inf")
    assert (
        found.details.rms.sampled.low / 1.01
        <= true.rms.upper
        <= found.details.rms.sampled.high * 1.01
    )
    assert true.details.rms.sampled is None


@pytest.mark.slow
@pytest.mark.parametrize("seed", [*range(1, 17), 45])
def test_the_bounds_and_the_samples_agree_with_an_independent_simulation(seed):
    keys = drawn.on_radios(seed)
    accuracy, names = Accuracy(Assessment(make_scenario(**keys))), keys["network"]["nodes"]
    true, found = oracle.over_draws(keys, 36, 2500), accuracy.bounds["rms"]
    has_settled = to_float(accuracy.growth.upper) < 0.9
    for node in found.goal.nodes:
        largest = true[names[node]].max(axis=0) / to_float(found.unit)
        assert (largest <= found.upper[node] * 1.08 + 1e-9).all()
        assert not has_settled or (found.lower[node] <= largest * 1.05 + 1e-9).all()
    if has_settled and seed % 3 == 0:
        in_the_end = max(true[names[node]][-12:].max() for node in found.goal.nodes)
        assert accuracy.analysis.sampled_rms().value == pytest.approx(in_the_end, rel=0.06)


@pytest.mark.slow
@pytest.mark.parametrize("by_chain", [False, True])
@pytest.mark.parametrize("seed", [1, 2, 3])
def test_from_the_stated_step_the_own_start_keeps_within_the_target(seed, by_chain, monkeypatch):
    keys = drawn.plain(random.Random(seed), ["std"], most_nodes=3, most_states=1)
    keys["network"] |= {"probability": "4/5", "burst": 2}
    keys["plant"]["x0"], keys["observer"]["initial"] = [1000], {"2": [-1000]}
    if not by_chain:
        monkeypatch.setattr(chain, "_MOST_MODES", 0)
    limit = 2 * audit(make_scenario(**keys), quick=True).accuracy.rms.upper
    keys["target"] = {"rms": limit}
    settling = audit(make_scenario(**keys), quick=True).accuracy.settling
    largest = np.max(
        list(oracle.over_draws(keys, settling + 5, 500, own_start=True).values()), axis=(0, 2)
    )
    assert largest[settling:].max() <= limit < largest[0]
