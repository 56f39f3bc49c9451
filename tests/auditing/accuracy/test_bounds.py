from dataclasses import replace
from fractions import Fraction

import pytest

import verified_dso
from tests.auditing.accuracy import drawn, oracle
from tests.auditing.accuracy.rings import KINDS, noisy, oscillators, public, ring
from verified_dso import make_scenario
from verified_dso.auditing.accuracy.analysis import USUAL
from verified_dso.auditing.accuracy.targets import Accuracy
from verified_dso.auditing.assumptions.assessment import Assessment
from verified_dso.model.numbers import to_float

PAPER = {"graphs": [[[1, 2], [2, 3]], [[1, 3], [3, 2]]]}
EVERYONE = {"graphs": [[[a, b] for a in range(1, 5) for b in range(1, 7) if a != b] + [[5, 6]]]}


def bounds(scenario, measure="worst", effort=USUAL):
    return Accuracy(Assessment(scenario), effort).bounds.get(measure)


def ends(between):
    return to_float(between.lower), to_float(between.upper)


def assert_tight_around(between, value, digits=5):
    lower, upper = ends(between)
    assert lower <= value * (1 + 10 ** (1 - digits) / 2)
    assert value * (1 - 10 ** (1 - digits) / 2) <= upper <= 1.01 * lower


def replayed(found, tmp_path):
    """The error at the peak, in an exact run of the saved file."""
    verified_dso.save_scenario(found.replay(), tmp_path / "worst.toml")
    trace = verified_dso.run(tmp_path / "worst.toml")._trace
    assert all(trace.error(0, node) == 0 for node in trace.regular)
    return trace.error(found.peak.k, found.peak.node)


@pytest.mark.parametrize(
    ("measure", "with_noise", "value"),
    [("worst", True, 15), ("worst", False, 7), ("rms", True, 85**0.5), ("rms", False, 21**0.5)],
)
def test_the_papers_example(measure, with_noise, value):
    signal = {KINDS[measure]: 1}
    scenario = make_scenario(
        plant={"A": 2, "disturbance": signal},
        sensors={1: 1},
        noise={1: signal} if with_noise else None,
        network=PAPER,
    )
    assert_tight_around(bounds(scenario, measure).overall, value, digits=15)
    assert bounds(scenario, "rms" if measure == "worst" else "worst") is None


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "gains", "worst", "rms", "digits"),
    [
        ("satellite", "deadbeat", 0.31388, 0.21055, 5),
        ("satellite", {"pole": "4/5"}, 0.049955, 0.0083197, 5),
        ("satellite", "kalman", 0.05244, 0.0056408, 4),
        ("paper machine", "deadbeat", 1.4317, 0.20972, 5),
        ("paper machine", {"pole": "1/2"}, 26.043, 3.5171, 5),
        ("paper machine", "kalman", 1.9522, 0.20944, 5),
        ("power plant", {"pole": "1/2"}, 46116, 6066.7, 5),
        ("power plant", "kalman", 9.7, 0.344, 3),
    ],
)
def test_public_plants_on_a_ring(data, name, gains, worst, rms, digits):
    for measure, value in (("worst", worst), ("rms", rms)):
        found = bounds(public(data, name, gains, measure), measure)
        assert_tight_around(found.overall, value, digits)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(40))
def test_the_bounds_enclose_an_independent_simulation_and_the_lower_one_replays(seed, tmp_path):
    keys = drawn.on_a_schedule(seed)
    accuracy, names = Accuracy(Assessment(make_scenario(**keys))), keys["network"]["nodes"]
    true = oracle.on_schedule(keys, 70 if keys["network"].get("repeat", True) else 40)
    has_settled = accuracy.growth is None or to_float(accuracy.growth.upper) ** 70 < 1e-4
    for measure, found in accuracy.bounds.items():
        for node in found.goal.nodes:
            largest = true[measure][names[node]].max(axis=0) / to_float(found.unit)
            assert (largest <= found.upper[node] * (1 + 1e-9) + 1e-12).all()
            assert not has_settled or (found.lower[node] <= largest * 1.001 + 1e-12).all()
        assert found.overall.is_tight or accuracy.growth.lower >= 1
    worst = accuracy.bounds.get("worst")
    if has_settled and worst is not None and worst.replay and "of" not in keys["target"]:
        assert worst.overall.lower <= replayed(worst, tmp_path) <= worst.overall.upper


def test_gains_that_cancel_past_the_digits_of_a_double_are_still_bounded_tightly(data, tmp_path):
    plant = {"file": str(data / "plants/ctdsx_1_7_distillation_column.json"), "sample_time": 1}
    found = bounds(noisy(plant, {1: {"outputs": [1]}}, ring(3)))
    assert 10**19 < found.overall.lower <= replayed(found, tmp_path) <= found.overall.upper
    assert_tight_around(found.overall, to_float(found.overall.lower))


def test_a_replay_keeps_the_kalman_gains_of_all_the_stated_signals(tmp_path):
    scenario = make_scenario(
        plant={"A": 1, "disturbance": {"bound": 1}},
        sensors={1: 1},
        noise={1: {"std": 3}},
        network=PAPER,
        observer={"gains": "kalman"},
    )
    found = bounds(scenario)
    assert found.overall.lower <= replayed(found, tmp_path) <= found.overall.upper


@pytest.mark.parametrize("work", [1000, 3000])
def test_too_little_work_gives_wider_bounds_and_says_so(work):
    scenario = oscillators(gains="kalman")
    true, found = bounds(scenario).overall, bounds(scenario, effort=replace(USUAL, work=work))
    assert found.overall.lower <= true.lower < true.upper < found.overall.upper
    assert "costs too much" in found.why_apart


@pytest.mark.parametrize("size", ["1e-400", "1e400"])
def test_signals_of_any_size(size):
    plant = {"A": 2, "disturbance": {"bound": size}}
    overall = bounds(make_scenario(plant=plant, sensors={1: 1}, network=PAPER)).overall
    assert 6.99 < Fraction(str(overall.lower)) / Fraction(size) <= 7


def test_a_long_outage_of_an_unstable_plant_is_bounded_tightly():
    network = {"graphs": [[[1, 2]], *[[]] * 199], "repeat": False}
    scenario = make_scenario(
        plant={"A": 2, "disturbance": {"bound": 1}}, sensors={1: 1}, network=network
    )
    assert_tight_around(bounds(scenario).overall, 2.0**200, digits=15)


def test_noise_that_no_observer_uses_causes_no_error():
    scenario = make_scenario(
        plant={"A": 2}, sensors={1: 1, 2: 1}, noise={2: {"bound": 1}}, network=PAPER
    )
    assert ends(bounds(scenario).overall) == (0, 0)


@pytest.mark.slow
@pytest.mark.parametrize(
    "network",
    [
        {"graphs": [[[1, 2]]], "probability": "99/100"},
        {"graphs": [[[1, 2]]], "intervals": {"growth": "sqrt"}},
        {"graphs": [[[2, 1]]]},
    ],
)
def test_unbounded_silences_leave_no_upper_bound_unless_the_plant_is_stable(network, tmp_path):
    found = bounds(noisy({"A": 2}, {1: 1}, network))
    assert found.overall.upper is None
    assert 10 < found.overall.lower <= replayed(found, tmp_path)
    lower, upper = ends(bounds(noisy({"A": "1/2"}, {1: 1}, network)).overall)
    assert lower <= 0.006 <= upper < 0.1


def test_no_bound_is_claimed_across_a_reboot():
    found = bounds(noisy({"A": 2}, {1: 1}, {**PAPER, "reboots": [{"k": 9, "node": 2}]}))
    assert (found.overall.upper, "reboots" in found.why_apart) == (None, True)


def resilient(A, C, measure="worst", **keys):
    sensors = dict.fromkeys(range(1, 5), C)
    observer = {"faults": 1, "gains": {"pole": "1/2"}}
    return noisy(
        {"A": A}, sensors, EVERYONE, measure, algorithm="resilient", observer=observer, **keys
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("A", "C"), [(2, 1), ([[1, 1], [0, 1]], [1, 0]), ([[2, 0], [1, 0.5]], [1, 0])]
)
def test_under_liars_the_best_attack_replays_and_no_strategy_passes_the_bound(A, C, tmp_path):
    found = bounds(resilient(A, C))
    assert found.overall.lower <= replayed(found, tmp_path) <= found.overall.upper
    assert found.overall.upper < 3 * found.overall.lower
    for strategy in ("colluding", "equivocating", "hull-edge", "free", "poisoning"):
        attacked = resilient(A, C, adversary={"nodes": [2], "strategy": strategy}, steps=25)
        trace = verified_dso.run(replace(attacked, initial=found.replay().initial))._trace
        for node in trace.regular:
            assert max(trace.error(k, node) for k in range(26)) <= found.by_node[node].upper


@pytest.mark.slow
def test_under_liars_the_rms_bound_covers_a_long_run():
    scenario = resilient(1, 1, "rms", adversary={"nodes": [2], "strategy": "hull-edge"}, steps=400)
    trace = verified_dso.run(scenario)._trace
    sampled = (sum(to_float(trace.error(k, 5)) ** 2 for k in range(50, 400)) / 350) ** 0.5
    lower, upper = ends(bounds(scenario, "rms").overall)
    assert lower < sampled < upper < 4 * sampled
