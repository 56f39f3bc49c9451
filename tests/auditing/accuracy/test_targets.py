from dataclasses import replace
from fractions import Fraction

import pytest

import verified_dso
from tests.auditing.accuracy.rings import noisy, oscillators, ring
from verified_dso import InputError, audit, make_scenario
from verified_dso.report.charts.building import charts_of

PAPER = {"graphs": [[[1, 2], [2, 3]], [[1, 3], [3, 2]]]}


def paper(target, network=PAPER, a=2, kind="bound"):
    """Its worst error is exactly 15."""
    plant, noise = {"A": a, "disturbance": {kind: 1}}, {1: {kind: 1}}
    return make_scenario(plant=plant, sensors={1: 1}, noise=noise, network=network, target=target)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("error", "verdict"),
    [(16, "holds"), ("15.001", "holds"), (15, "unknown"), ("14.999", "violated"), (3, "violated")],
)
def test_the_verdict_says_whether_the_target_is_met(error, verdict):
    answer = audit(paper({"error": error})).to_json()
    assert answer["verdict"] == verdict
    worst = answer["accuracy"]["worst"]
    assert 14.9 < Fraction(worst["lower"]) <= 15 <= Fraction(worst["upper"]) < 15.1
    assert (answer["accuracy"]["rms"], answer["failures"], answer["harm"]) == (None, [], None)
    assert (answer["witness"] or {}).get("fails") == ("target" if verdict == "violated" else None)


def test_a_limit_on_every_run_never_holds_under_a_signal_with_a_std():
    keys = {"sensors": {1: 1}, "noise": {1: {"std": "1/100"}}, "network": PAPER}
    for disturbance in ({"bound": 1}, None):
        plant = {"A": 2, "disturbance": disturbance}
        assert audit(make_scenario(plant=plant, target={"error": 99}, **keys)).verdict == "violated"


def test_the_rms_is_judged_against_a_bias_too():
    keys = {"sensors": {1: 1}, "noise": {1: [5]}, "network": PAPER, "target": {"rms": "0.3"}}
    result = audit(make_scenario(plant={"A": 1, "disturbance": {"std": "0.1"}}, **keys), quick=True)
    assert result.verdict == "violated"
    assert result.accuracy.rms.lower == pytest.approx((5**2 + 3 * 0.1**2) ** 0.5, rel=1e-3)


def test_without_a_target_noise_is_still_violated_and_gets_its_figures():
    answer = audit(paper(None, kind="std")).to_json()
    assert (answer["verdict"], answer["failures"]) == ("violated", ["no-disturbance"])
    assert Fraction(answer["accuracy"]["rms"]["lower"]) == pytest.approx(85**0.5, rel=1e-3)
    assert float(answer["accuracy"]["central_rms"]) == pytest.approx((2 + 5**0.5) ** 0.5, rel=1e-5)
    assert answer["guarantees"]["envelope"] is None


def test_it_names_the_node_state_and_signal_that_dominate():
    details = audit(paper(None)).to_json()["accuracy"]["details"]["worst"]
    assert details["peak"] == {"k": 3, "node": "3", "state": 1}
    shares = {each["noise_at"]: each["share"] for each in details["shares"]}
    assert shares == pytest.approx({None: 7 / 15, "1": 8 / 15}, abs=1e-4)
    assert Fraction(details["by_node"]["1"]["lower"]) == pytest.approx(3, rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("network", "a"),
    [
        ({"graphs": [[[2, 1]]], "repeat": False}, 2),
        ({"graphs": [[[1, 2]]], "probability": "999/1000"}, 2),
        ({**PAPER, "reboots": [{"k": 4, "node": 2}]}, 2),
    ],
)
def test_a_generous_target_does_not_hold_where_errors_may_stay_or_grow(network, a):
    assert audit(paper({"error": 1000}, network, a)).verdict != "holds"


def with_unused_noise(network, key="rms", kind="std"):
    """Node 2 is no source, so from an exact start every error stays zero."""
    keys = {"noise": {2: {kind: 1}}, "network": network, "target": {key: 1}}
    return make_scenario(plant={"A": 2}, sensors={1: 1, 2: 1}, **keys)


@pytest.mark.slow
@pytest.mark.parametrize(("key", "kind"), [("error", "bound"), ("rms", "std")])
@pytest.mark.parametrize(("chance", "verdict"), [("3/4", "violated"), ("4/5", "holds")])
def test_a_target_holds_only_where_the_mean_square_is_stable(key, kind, chance, verdict):
    result = audit(with_unused_noise({"graphs": [[[1, 2]]], "probability": chance}, key, kind))
    assert result.verdict == verdict
    assert result.loss.mean_square_stable == (verdict == "holds")


def test_a_met_target_on_a_cut_network_does_not_blame_the_gains(tmp_path):
    result = audit(with_unused_noise({"graphs": [[[2, 1]]]}), out=tmp_path)
    assert (result.verdict, result.failures) == ("violated", ["rooted"])
    assert audit(tmp_path / "harm.toml").to_json()["failures"] == ["rooted"]


def test_the_worst_case_can_be_audited_though_it_drops_the_signals_with_a_std(tmp_path):
    plant, target = {"A": 2, "disturbance": {"bound": 1}}, {"error": 10, "rms": 10}
    keys = {"noise": {1: {"std": 1}}, "network": PAPER, "target": target}
    audit(make_scenario(plant=plant, sensors={1: 1}, **keys), out=tmp_path)
    worst = audit(tmp_path / "worst.toml").to_json()["accuracy"]["worst"]
    assert Fraction(worst["lower"]) <= 7 <= Fraction(worst["upper"]) < 7.1


@pytest.mark.parametrize(("noise", "is_said"), [({}, True), ({1: {"bound": "1/10"}}, False)])
def test_a_repair_says_so_if_its_new_sensor_has_no_noise(noise, is_said):
    plant = {"A": [[2, 0], [0, 2]], "disturbance": {"bound": "1/100"}}
    keys = {"noise": noise, "network": PAPER, "target": {"error": 10}}
    repair = audit(make_scenario(plant=plant, sensors={1: [1, 0]}, **keys)).to_json()["repair"]
    assert (repair["verdict"], "free of noise" in repair["changes"][0]["text"]) == (
        "holds",
        is_said,
    )


@pytest.mark.parametrize("key", ["error", "rms"])
def test_a_target_without_any_signal_is_refused(key):
    with pytest.raises(InputError) as refusal:
        audit(make_scenario(plant={"A": 2}, sensors={1: 1}, network=PAPER, target={key: 1}))
    assert refusal.value.key == f"target.{key}"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("scenario", "keys"),
    [
        (oscillators(measure="rms", target={"rms": "0.01"}), ["gains"]),
        (paper({"error": 8}), ["links"]),
        (noisy({"A": 1}, {1: "1/100", 2: 1}, ring(3), "rms", target={"rms": "0.012"}), ["first"]),
        (paper({"error": 8}, {"graphs": [[[1, 2], [3, 2]]]}), ["links"]),
    ],
)
def test_a_miss_gets_a_repair_that_holds_when_audited_again(scenario, keys, tmp_path):
    repair = audit(scenario, out=tmp_path).to_json()["repair"]
    assert [list(change)[1] for change in repair["changes"]] == keys
    assert repair["verdict"] == audit(tmp_path / "repaired.toml").verdict == "holds"


@pytest.mark.slow
def test_a_target_below_the_central_filter_gets_no_repair_that_holds(cli, tmp_path):
    verified_dso.save_scenario(paper({"rms": 2}, kind="std"), tmp_path / "tight.toml")
    done = cli("audit", "tight.toml")
    assert done.code == 1
    assert "about 2.06" in done.out
    assert "No repair was found. The closest:" in done.out


def test_the_saved_worst_case_reaches_the_lower_bound(tmp_path):
    accuracy = audit(paper({"error": 20}), out=tmp_path).to_json()["accuracy"]
    result = verified_dso.run(accuracy["scenario"])
    assert abs((result.estimate(3, "3") - result.state(3))[0]) == 15


@pytest.mark.slow
def test_under_liars_a_target_between_the_attack_and_the_bound_is_unknown():
    links = {"graphs": [[[source, 5] for source in range(1, 5)]]}
    keys = {"algorithm": "resilient", "observer": {"faults": 1}}
    scenario = noisy({"A": [[1, 1], [0, 1]]}, {n: [1, 0] for n in range(1, 5)}, links, **keys)
    worst = audit(scenario, quick=True).to_json()["accuracy"]["worst"]
    lower, upper = Fraction(worst["lower"]), Fraction(worst["upper"])

    def verdict(error):
        return audit(replace(scenario, target=paper({"error": error}).target), quick=True).verdict

    assert [verdict(lower / 2), verdict(lower), verdict(upper)] == ["violated", "unknown", "holds"]


def test_the_chart_has_the_bounds_of_each_node_and_the_target():
    chart = charts_of(audit(paper({"error": 100})), None)[0]
    assert (chart.title, chart.categories) == ("Worst error by node", ["1", "2", "3"])
    for series in chart.series:
        assert [10**value for _, value in series.points] == pytest.approx([3, 15, 15], rel=0.01)
    assert chart.bounds[0].points == [(0, 2), (2, 2)]
