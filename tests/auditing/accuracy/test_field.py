"""Designs as they are deployed, against values that were computed apart from the package."""

import pytest

from verified_dso import audit, make_scenario

LINK = [["s", "t"]]
ONE_IN_THREE = {"graphs": [LINK, [], []]}


def scalar(a, network=None, plant=(), **keys):
    return make_scenario(
        plant={"A": a, "x0": [0], "disturbance": {"std": 1}, **dict(plant)},
        sensors={"s": 1},
        noise={"s": {"std": 1}},
        network=network or {"graphs": [LINK]},
        **{"observer": {"gains": {"L": {"s": [["0.6"]]}}}, "target": {"rms": 100}, **keys},
    )


def measuring(one_in):
    return scalar("1.1", measures={"s": [1] + [0] * (one_in - 1)})


def steered(K, **keys):
    return scalar("1.1", plant={"B": 1}, control={"K": [[K]], "inputs": {"t": [1]}}, **keys)


def encloses(ends, value, within=0.003):
    """`value` has six digits."""
    is_inside = ends.lower <= value * (1 + 5e-6) and value * (1 - 5e-6) <= ends.upper
    return is_inside and ends.upper <= ends.lower * (1 + within)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("scenario", "rms", "growth"),
    [
        (scalar("1.1"), 1.78721, 0.5),
        (measuring(3), 3.00305, 0.845769),
        (measuring(8), 21.0436, 0.996758),
        (measuring(9), None, 1.00773),
        (scalar("0.9", ONE_IN_THREE), 1.80564, 0.3),
        (scalar("0.9", ONE_IN_THREE, {"actual": {"A": "0.95"}}), 2.03002, 0.95),
        (scalar("0.9", ONE_IN_THREE, {"actual": {"A": "0.99"}}), 3.14410, 0.99),
        (steered("0.6"), 2.05142, 0.863941),
        (steered("1.1"), None, 1.44018),
    ],
)
def test_the_known_values(scenario, rms, growth):
    result = audit(scenario, quick=True)
    at_t = result.accuracy.details.rms.by_node["t"]
    assert encloses(result.growth, growth, within=2e-4)
    assert result.verdict == ("violated" if rms is None else "holds")
    assert at_t.lower == float("inf") if rms is None else encloses(at_t, rms)


@pytest.mark.parametrize(("actual", "growth"), [("1.100001", 1.100001), (1, 1)])
def test_any_mismatch_in_a_mode_that_does_not_fade_is_violated(actual, growth):
    result = audit(scalar("1.1", plant={"actual": {"A": actual}}), quick=True)
    assert (result.verdict, result.accuracy.rms.lower) == ("violated", float("inf"))
    assert result.growth.lower == pytest.approx(growth, rel=1e-5)


def test_a_mismatch_that_leaves_the_unstable_mode_alone_does_no_harm():
    """The position drifts for ever, but only the drag on the speed is off."""
    plant = {"A": [[1, 1], [0, "0.5"]], "actual": {"A": [[1, 1], [0, "0.6"]]}}
    keys = {"sensors": {"s": [1, 0]}, "network": {"graphs": [LINK]}}
    result = audit(make_scenario(plant=plant, **keys), quick=True)
    assert (result.verdict, result.growth.upper, result.claim) == ("holds", 0.6, None)


def test_under_a_wrong_model_the_figures_start_from_x0():
    def worst(x0):
        plant = {"A": "0.5", "x0": [x0], "actual": {"A": "0.6"}}
        keys = {"sensors": {"s": 1}, "network": {"graphs": [LINK]}, "target": {"error": 2}}
        return audit(make_scenario(plant=plant, **keys), quick=True)

    # At k = 2 the follower has 0.5²·x0, and the plant is at 0.6²·x0.
    assert encloses(worst(10).accuracy.worst, 1.1)
    assert [worst(10).verdict, worst(20).verdict] == ["holds", "violated"]


@pytest.mark.parametrize(("K", "verdict"), [("0.6", "holds"), ("0.1", "violated"), (0, "violated")])
def test_under_feedback_the_state_must_fade_too(K, verdict):
    assert audit(steered(K), quick=True).verdict == verdict


def test_a_loop_on_the_very_edge_is_decided_exactly():
    """The errors obey λ² + (K - 1/2)λ - 1.1K = 0, which has the root -1 at K = 5/7."""
    verdicts = [audit(steered(K), quick=True) for K in ("5/7", "0.714285714")]
    assert [each.growth.lower >= 1 for each in verdicts] == [True, False]
    assert verdicts[1].growth.upper.exact < 1


def test_once_the_node_that_steers_dies_the_plant_runs_free():
    network = {"graphs": [LINK], "deaths": [{"k": 9, "node": "t"}]}
    result = audit(steered("0.6", network=network), quick=True)
    assert result.verdict == "violated"
    assert encloses(result.growth, 1.1)


@pytest.mark.parametrize(("a", "verdict"), [("0.9", "holds"), (1, "violated")])
def test_after_the_source_dies_only_a_stable_plant_keeps_its_bound(a, verdict):
    result = audit(scalar(a, {"graphs": [LINK], "deaths": [{"k": 5, "node": "s"}]}), quick=True)
    assert (result.verdict, list(result.accuracy.details.rms.by_node)) == (verdict, ["t"])
    assert verdict == "violated" or encloses(result.accuracy.rms, (1 / 0.19) ** 0.5)


def test_a_node_that_is_cut_off_from_a_stable_plant_gets_its_true_figure():
    scenario = make_scenario(
        plant={"A": [["0.9", "0.05"], ["0.05", "0.9"]], "disturbance": {"std": "0.05"}},
        sensors={"a": [1, 0]},
        noise={"a": {"std": "0.1"}},
        network={"nodes": ["a", "b", "c"], "graphs": [[["a", "b"]]]},
        observer={"gains": "kalman"},
        target={"rms": "0.2"},
    )
    result = audit(scenario, quick=True)
    assert (result.verdict, [each.kind for each in result.caveats]) == ("holds", ["cut-off"])
    open_loop = 0.05 * ((1 / (1 - 0.95**2) + 1 / (1 - 0.85**2)) / 2) ** 0.5
    assert encloses(result.accuracy.rms, open_loop)


def integrator(pole, limit, plant=(), **keys):
    return make_scenario(
        plant={"A": 1, "x0": [20], **dict(plant)},
        sensors={"s": 1},
        observer={"gains": {"pole": pole}},
        target={"error": limit},
        **{"network": {"graphs": [LINK]}, **keys},
    )


@pytest.mark.parametrize(
    ("scenario", "peak"),
    [
        (integrator("-0.9", "0.2", noise={"s": ["0.1"]}), 0.19),
        (integrator("0.99", "0.5", {"disturbance": {"cycle": [["0.1"], ["-0.1"]]}}), 0.1),
    ],
)
def test_a_constant_or_a_cycle_is_that_very_signal(scenario, peak):
    result = audit(scenario, quick=True)
    assert result.verdict == "holds"
    assert encloses(result.accuracy.worst, peak)


@pytest.mark.parametrize(
    ("steps", "verdict", "settling"), [(8, "violated", None), (20, "holds", 12)]
)
def test_on_a_trace_the_scenarios_own_start_must_get_inside_the_target(steps, verdict, settling):
    """The follower's error is 20/2^(k-1), and the noise leaves it 0.01 of room."""
    network = {"graphs": [LINK] * steps, "repeat": False}
    result = audit(integrator("1/2", "0.02", network=network, noise={"s": {"bound": "0.01"}}))
    assert (result.verdict, result.accuracy.settling) == (verdict, settling)


@pytest.mark.slow
def test_a_start_that_takes_very_long_to_fade_is_a_caveat():
    result = audit(
        integrator("0.999", 1, plant={"disturbance": {"cycle": [["0.1"], ["-0.1"]]}}), quick=True
    )
    assert (result.verdict, [each.kind for each in result.caveats]) == ("holds", ["late-settling"])
    assert 3000 < result.accuracy.settling < 40_000


@pytest.mark.parametrize(
    ("target", "verdict"),
    [
        ({"rms": [2, 200]}, "holds"),
        ({"rms": [200, 2]}, "violated"),
        ({"rms": ["1.2", 200]}, "violated"),
        ({"rms": ["1.2", 200], "nodes": ["s"]}, "holds"),
        ({"rms": ["1.5"], "of": [[0, "0.01"]]}, "holds"),
        ({"rms": ["1.5"], "of": [[1, "0.01"]]}, "violated"),
    ],
)
def test_a_target_has_its_own_outputs_nodes_and_limits(target, verdict):
    """The RMS errors are 1 and 100 at s, and √2 times as much at t."""
    scenario = make_scenario(
        plant={"A": [[1, 0], [0, 1]], "disturbance": {"std": [1, 100]}},
        sensors={"s": [[1, 0], [0, 1]]},
        network={"graphs": [LINK]},
        target=target,
    )
    assert audit(scenario, quick=True).verdict == verdict


@pytest.mark.parametrize("key", ["control", "actual", "measures"])
def test_algorithm_2_claims_nothing_where_it_has_no_bound(key):
    keys = {
        "control": {"plant": {"B": 1}, "control": {"K": [["0.1"]], "inputs": {"t": [1]}}},
        "actual": {"plant": {"actual": {"A": "0.6"}}},
        "measures": {"measures": {"s": [1, 0]}},
    }
    result = audit(scalar("0.5", algorithm="resilient", **keys[key]), quick=True)
    assert (result.verdict, result.growth) == ("unknown", None)
    assert result.accuracy.rms.upper == float("inf")
