"""Whether the errors vanish, where a growth below 1 is not the whole answer."""

from fractions import Fraction

import numpy as np
import pytest
from scipy.linalg import expm

from verified_dso import audit, design, make_scenario
from verified_dso.auditing.accuracy.targets import Accuracy
from verified_dso.auditing.assumptions.assessment import Assessment
from verified_dso.simulation.run import simulate

HALF = Fraction(1, 2)


def pair(plant, sensor=1, network=(), **keys):
    """Node s measures, and t and c listen."""
    network = {"graphs": [[["s", "t"], ["s", "c"]]], **dict(network)}
    return make_scenario(plant=plant, sensors={"s": sensor}, network=network, **keys)


def driven(u, actual, A=HALF, B=1, **keys):
    return pair({"A": A, "B": B, "input": u, **({"actual": actual} if actual else {})}, **keys)


STEERED_BY_C = {"control": {"K": "0.3", "inputs": {"c": [1]}}}
C_DIES = {"network": {"deaths": [{"k": 3, "node": "c"}]}}
SAME_STATIC_GAIN = {"A": "0.6", "B": "0.8"}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("scenario", "vanishes"),
    [
        (driven([10], {"A": "0.6"}), False),
        (driven([10], {"B": "1.5"}, A=1), False),
        (driven({"bound": 1}, {"A": "0.6"}), False),
        (driven({"std": 1}, {"B": 2}), False),
        (driven([10], None, **STEERED_BY_C, **C_DIES), False),
        (driven({"cycle": [[10], [0]]}, SAME_STATIC_GAIN), False),
        (driven([10], SAME_STATIC_GAIN), True),
        (driven([10], None, **STEERED_BY_C), True),
        (driven([0], {"A": "0.6"}), True),
        (driven([10, 0], {"B": [[1, 2]]}, B=[[1, 1]]), True),
        (driven({"std": [1, 0]}, {"B": [[1, 2]]}, B=[[1, 1]]), True),
    ],
)
def test_a_known_input_that_is_mispredicted_keeps_the_errors_up(scenario, vanishes):
    result, trace = audit(scenario, quick=True), simulate(scenario)
    late = max(trace.error(k, node) for k in range(90, 100) for node in scenario.survivors)
    assert (late * 10**9 < 1) == vanishes
    assert result.growth.upper < 1
    assert result.verdict == ("holds" if vanishes else "violated")
    assert vanishes or result.witness.fails == "input"


@pytest.mark.parametrize(("limit", "verdict"), [("5.1", "holds"), ("4.9", "violated")])
def test_a_target_says_how_large_those_errors_may_be(limit, verdict):
    # The plant moves by 15 a step, where the source predicts 10.
    scenario = driven([10], {"B": "1.5"}, A=1, target={"error": limit, "nodes": ["s"]})
    assert audit(scenario, quick=True).verdict == verdict


def swing(stiffness, period, damping=0):
    return expm(np.array([[0, 1], [-stiffness, -damping]]) * period)


def undamped_in_floats(period):
    swinging, beside = swing(1, period), np.eye(3) / 2
    beside[:2, :2] = swinging
    yield pair({"A": swinging, "actual": {"A": swing(1.1, period)}}, [1, 0])
    yield pair({"A": swinging}, [1, 0], measures={"s": [0]})
    control = {"K": [0, 0, 0.1], "inputs": {"s": [1]}}
    yield pair({"A": beside, "B": [0, 0, 1]}, [1, 0, 1], control=control)


@pytest.mark.slow
@pytest.mark.parametrize("period", [0.1, 0.2, 0.3])
def test_the_last_digits_of_an_undamped_mode_decide_nothing(period):
    for scenario in undamped_in_floats(period):
        result = audit(scenario, quick=True)
        assert (result.verdict, result.doubts) == ("unknown", ["last-digits"])


@pytest.mark.slow
@pytest.mark.parametrize(("damping", "verdict"), [(1e-6, "holds"), (-1e-6, "violated")])
def test_a_slight_damping_is_beyond_the_last_digits(damping, verdict):
    plant = {"A": swing(1, 0.1), "actual": {"A": swing(1.1, 0.1, damping)}}
    assert Accuracy(Assessment(pair(plant, [1, 0]))).verdict == verdict


@pytest.mark.parametrize(
    "plant",
    [
        {"A": [[0, 1], [-1, 0]], "sample_time": "0.1", "actual": {"A": [[0, 1], [-2, 0]]}},
        {"A": [[np.exp(-0.1), 0.1], [0, 1]], "actual": {"A": [[np.exp(-0.1), 0.2], [0, 1]]}},
    ],
)
def test_a_mode_that_is_exactly_undamped_leaves_no_doubt(plant):
    result = audit(pair(plant, [1, 0]), quick=True)
    assert (result.verdict, result.witness.cause, result.doubts) == ("violated", "plant", [])


def test_a_pass_names_a_node_that_is_cut_off_even_without_a_target():
    network = {"nodes": ["s", "t", "c", "alone"]}
    scenario = pair({"A": HALF}, network=network, measures={"s": [1, 0]})
    assert [caveat.kind for caveat in audit(scenario, quick=True).caveats] == ["cut-off"]


@pytest.mark.parametrize(("noisy", "verdict"), [("s", "violated"), ("t", "unknown")])
def test_white_noise_breaks_a_limit_on_every_run_only_if_an_estimate_uses_it(noisy, verdict):
    scenario = make_scenario(
        plant={"A": HALF, "disturbance": {"bound": "0.1"}},
        sensors={"s": 1, "t": 1},
        noise={noisy: {"std": 1}},
        network={"graphs": [[["s", "t"]]]},
        target={"error": 10},
    )
    assert audit(scenario, quick=True).verdict == verdict


@pytest.mark.parametrize(("steps", "verdict"), [(3, "unknown"), (20, "holds")])
def test_on_a_trace_the_errors_must_shrink_in_the_plants_own_units(steps, verdict):
    """In z every step shrinks them, but x2 is a thousand times z2."""
    scenario = make_scenario(
        plant={"A": [[HALF, 0], [100, HALF]], "x0": [1, 0]},
        sensors={"s": [0, 1]},
        measures={"s": [0]},
        network={"graphs": [[["s", "t"]]] * steps, "repeat": False},
        observer={"T": [[1, 0], [0, 1000]]},
    )
    assert (simulate(scenario).error(steps, 0) < 1) == (verdict == "holds")
    assert audit(scenario, quick=True).verdict == verdict


@pytest.mark.parametrize("delay", [1, {"least": 1, "most": 2}])
@pytest.mark.parametrize("k", [0, 1])
def test_a_source_that_dies_at_once_sends_nothing_over_late_and_lossy_links(k, delay):
    network = {"probability": "0.9", "delay": delay, "deaths": [{"k": k, "node": "s"}]}
    plant = {"A": "0.8", "disturbance": {"std": "0.6"}}
    result = audit(pair(plant, network=network, target={"rms": "0.95"}), quick=True)
    # The others can only run the model, so their variance tends to 0.6² / (1 - 0.8²).
    assert result.accuracy.rms.lower <= 1 <= result.accuracy.rms.upper
    assert result.verdict == "violated"


@pytest.mark.parametrize(
    "keys",
    [
        {"plant": {"A": HALF, "actual": {"A": 2}}},
        {"plant": {"A": HALF, "B": 1}, "control": {"K": 9, "inputs": {"c": [1]}}},
        {"plant": {"A": 2}, "measures": {"s": [0]}},
        {"plant": {"A": 2}, "network": {"deaths": [{"k": 0, "node": "s"}]}},
    ],
)
def test_design_says_that_it_leaves_out_what_makes_the_audit_fail(keys):
    scenario = pair(**keys)
    assert audit(scenario, quick=True).verdict == "violated"
    assert [caveat.kind for caveat in design(scenario).caveats] == ["field-not-judged"]


def test_design_does_not_condemn_a_gain_that_suits_a_slow_sensor():
    keys = {"plant": {"A": HALF}, "observer": {"gains": {"L": {"s": "1.7"}}}}
    slow = pair(**keys, measures={"s": [1, 0, 0]})
    assert (audit(slow, quick=True).verdict, design(slow).verdict) == ("holds", "unknown")
    assert design(pair(**keys)).verdict == "violated"
