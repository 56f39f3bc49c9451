"""The RMS over random links, against known values and a simulation of the observer itself."""

from dataclasses import replace
from fractions import Fraction

import pytest

import verified_dso
from tests.auditing.loss.oracle import lossy, simulated_rms
from verified_dso.auditing.accuracy.analysis import USUAL
from verified_dso.auditing.accuracy.targets import Accuracy
from verified_dso.auditing.assumptions.assessment import Assessment
from verified_dso.auditing.loss import ages, chain, over_draws
from verified_dso.auditing.loss.curve import error_against_loss
from verified_dso.report.charts.building import charts_of

UNIT = {"std": 1}
CHAIN = {("s", "a"): "9/10", ("a", "t"): "7/10"}
DIAMOND = dict.fromkeys([("s", "a"), ("s", "b"), ("a", "t"), ("b", "t")], "1/2")
RARE = dict.fromkeys(CHAIN, "1/10")


def analysed(scenario):
    return Accuracy(Assessment(scenario)).analysis


def rms(scenario):
    return analysed(scenario).bounds("rms", replace(USUAL, digits=12))


def scalar(a, chances, **keys):
    return lossy([[a]], {"s": [[1]]}, chances, **{"disturbance": UNIT, **keys})


@pytest.mark.slow
@pytest.mark.parametrize(
    ("chances", "a", "cuts", "loss", "mean_age", "variance", "stable"),
    [
        (CHAIN, "1.1", [["t"]], "3/10", 2.53968, 4.72991, True),
        (DIAMOND, "1.5", [["a"], ["b"]], "1/2", 2.96296, 42.9825, False),
        (RARE, 2, [["a"], ["t"]], "9/10", 20, None, False),
    ],
)
def test_the_known_values(chances, a, cuts, loss, mean_age, variance, stable):
    scenario = scalar(a, chances)
    answer = verified_dso.audit(scenario).to_json()
    found = answer["loss"]
    assert found["cut"] in cuts
    assert (found["cut_loss"], found["mean_square_stable"]) == (loss, stable)
    assert found["mean_age"]["t"] == pytest.approx(mean_age, rel=2e-6)
    assert (found["mean_age_kind"], found["sampled_rms"]) == ("exact", None)
    at_t = rms(scenario).by_node[scenario.nodes.index("t")]
    assert at_t.diverges == (variance is None)
    if variance is not None:
        assert [float(at_t.lower**2), float(at_t.upper**2)] == pytest.approx(
            [variance] * 2, rel=2e-6
        )
    ends = answer["accuracy"]["rms"]
    if stable:
        assert Fraction(ends["lower"]) ** 2 <= variance <= Fraction(ends["upper"]) ** 2 < 4.74
    else:
        assert ends["lower"] == ends["upper"] == "Infinity"
    assert (Fraction(answer["growth"]["upper"]) < 1) == stable


def test_a_mean_square_that_diverges_is_violated_though_one_seed_converges():
    scenario = scalar(2, RARE, disturbance=None)
    result = verified_dso.audit(scenario, quick=True)
    assert Assessment(scenario).verdict == "holds"
    assert result.verdict == "violated"
    assert result.growth.lower == pytest.approx(2 * 0.9**0.5, rel=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("a", "chances", "target", "verdict"),
    [
        ("1.1", CHAIN, "2.18", "holds"),
        ("1.1", CHAIN, "2.17", "violated"),
        (2, RARE, 10**9, "violated"),
    ],
)
def test_a_target_is_judged_over_all_draws(a, chances, target, verdict):
    assert verified_dso.audit(scalar(a, chances, target={"rms": target})).verdict == verdict


def test_a_mode_that_no_signal_excites_is_not_said_to_make_the_rms_infinite():
    A, sensors = [[2, 0], [0, "1/2"]], {"s": [[1, 0], [0, 1]]}
    quiet, loud = (lossy(A, sensors, RARE, disturbance={"std": [x, 1]}) for x in (0, 1))
    found = [rms(each).overall.diverges for each in (quiet, loud)]
    assert found == [False, True]


RING = {(0, 1): "9/10", (1, 2): "4/5", (2, 0): "7/10", (0, 2): "1/2"}
PLANTS = {
    "one block": ([[1, "1/2"], [0, "9/10"]], {0: [[1, 0]]}),
    "two apart": ([["1.05", 0], [0, "-0.9"]], {0: [[1, 0]], 2: [[0, 1]]}),
    "coupled": ([["1.05", 0], [2, "0.9"]], {0: [[1, 0]], 1: [[1, 1]]}),
    "skewed, with a hidden mode": (
        [[1, 0, 0], ["1/2", "1/2", 0], [1, -1, "0.7"]],
        {1: [[1, 0, 0]], 2: [[1, 2, 0]]},
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("delay", [0, 2])
@pytest.mark.parametrize("plant", PLANTS)
def test_the_bounds_and_the_samples_agree_with_a_simulation(plant, delay):
    A, sensors = PLANTS[plant]
    keys = {
        "noise": {node: {"std": "1/2"} for node in sensors},
        "observer": {"gains": {"pole": "1/4"}},
    }
    scenario = lossy(A, sensors, RING, range(3), {"delay": delay}, UNIT, **keys)
    seen, found = simulated_rms(scenario, RING, 1, 0.5, 20_000, 30, delay), rms(scenario)
    for node, ends in found.by_node.items():
        assert float(ends.lower) <= seen[node] * 1.03
        assert ends.upper is None or seen[node] <= float(ends.upper) * 1.03
    assert delay or found.overall.is_tight
    assert found.overall.is_tight == (found.why_apart is None)
    sampled = analysed(scenario).sampled_rms()
    assert sampled.low / 1.03 <= max(seen) <= sampled.high * 1.03


def test_the_two_exact_methods_agree(monkeypatch):
    scenario = lossy(*PLANTS["two apart"], RING, range(3), disturbance=UNIT)
    series = rms(scenario).by_node
    monkeypatch.setattr(over_draws, "is_uncoupled", lambda model: False)
    for node, ends in rms(scenario).by_node.items():
        assert max(ends.lower, series[node].lower) <= min(ends.upper, series[node].upper)
        assert float(ends.upper / ends.lower) < 1.0001


@pytest.mark.slow
def test_a_large_network_is_sampled_and_says_so(monkeypatch):
    scenario = scalar("1.1", DIAMOND)
    exact = float(rms(scenario).overall.upper)
    monkeypatch.setattr(ages, "_MOST_TRANSITIONS", 0)
    monkeypatch.setattr(chain, "_MOST_MODES", 0)
    result = verified_dso.audit(scenario)
    answer = result.to_json()
    ends, sampled = answer["accuracy"]["rms"], answer["loss"]["sampled_rms"]
    assert Fraction(ends["lower"]) <= exact <= Fraction(ends["upper"])
    assert sampled["low"] <= exact <= sampled["high"]
    assert answer["loss"]["mean_age_kind"] == "sampled"
    assert result.accuracy.details.rms.sampled == result.loss.sampled_rms


def test_the_error_rises_with_the_loss_up_to_the_edge():
    curve = error_against_loss(Assessment(scalar("1.1", CHAIN, disturbance=None)))
    assert (curve.own_loss, curve.unit_disturbance) == (0.3, True)
    assert curve.diverges_at == pytest.approx(1 / 1.21, rel=1e-5)
    errors = {point.loss: point.high for point in curve.points}
    assert list(errors.values()) == sorted(errors.values())
    assert [errors[0] ** 2, errors[0.3] ** 2] == pytest.approx(
        [1 + 1.21 + 1.21**2, 4.72991], rel=1e-5
    )
    assert (
        error_against_loss(Assessment(verified_dso.load_scenario(verified_dso.example("paper"))))
        is None
    )


@pytest.mark.slow
def test_a_page_plots_the_error_against_the_loss():
    result = verified_dso.audit(scalar(2, RARE))
    (chart,) = (each for each in charts_of(result, None) if "against loss" in each.title)
    assert [(rule.label, rule.k) for rule in chart.landmarks] == [
        ("these links", 90),
        ("the mean square diverges", 25),
    ]


@pytest.mark.slow
@pytest.mark.parametrize("a", ["1e-200", 1, "1e200"])
@pytest.mark.parametrize("chance", ["1e-12", "1e-3", "0.999999999999999999999999"])
def test_extreme_numbers_leave_the_bounds_in_order(a, chance):
    assessment = Assessment(scalar(a, CHAIN | {("a", "t"): chance}))
    ends = rms(assessment.scenario).overall
    assert ends.diverges == (a == "1e200")
    assert ends.upper is None or 1 <= ends.upper >= ends.lower
    curve = error_against_loss(assessment)
    assert curve is None or all(point.low <= point.high for point in curve.points)


@pytest.mark.slow
def test_a_link_that_is_never_up_is_no_link_and_carries_no_noise():
    chances = {("s", "a"): "9/10", ("a", "t"): 0}
    answer = verified_dso.audit(scalar(2, chances, disturbance=None, noise={"s": UNIT})).to_json()
    assert answer["failures"] == ["rooted", "no-disturbance"]
    assert Fraction(answer["accuracy"]["details"]["rms"]["by_node"]["t"]["lower"]) == 0
    disturbed = verified_dso.audit(scalar(2, chances)).to_json()
    assert disturbed["accuracy"]["details"]["rms"]["by_node"]["t"]["lower"] == "Infinity"


@pytest.mark.slow
def test_a_repair_whose_mean_square_diverges_does_not_hold():
    network = {"graphs": [[[2, 1]]], "probability": "1/2"}
    result = verified_dso.audit(
        verified_dso.make_scenario(plant={"A": 2}, sensors={1: 1}, network=network)
    )
    again = verified_dso.audit(result.repaired)
    assert result.repair.verdict == again.verdict
    assert (again.verdict == "holds") == again.loss.mean_square_stable
