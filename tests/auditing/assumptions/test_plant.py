from fractions import Fraction

import verified_dso


def audited(A, sensors, gains="deadbeat", accuracy="1e-6", **network):
    nodes = list(sensors)
    ring = [[a, b] for a, b in zip(nodes, nodes[1:] + nodes[:1], strict=True)]
    scenario = verified_dso.make_scenario(
        steps=0,
        plant={"A": A},
        sensors=sensors,
        network={"nodes": nodes, "graphs": [ring], **network},
        observer={"gains": gains},
    )
    return verified_dso.audit(scenario, accuracy=accuracy).to_json()


def diagonal(*entries):
    return [
        [entry if i == j else 0 for j in range(len(entries))] for i, entry in enumerate(entries)
    ]


def test_hidden_modes_name_their_states():
    answer = audited(diagonal(2, 2, "1/2", 3), {1: [[1, 1, 0, 1]]})
    hidden = sorted(answer["plant"]["hidden"], key=lambda mode: mode["states"])
    assert hidden == [
        {"mode": "λ = 2", "size": 1, "stable": False, "states": [1, 2]},
        {"mode": "λ = 1/2", "size": 1, "stable": True, "states": [3]},
    ]
    assert answer["failures"] == ["detectable"]


def test_a_hidden_mode_on_the_unit_circle_is_not_stable():
    rotation = [["3/5", "4/5", 0], ["-4/5", "3/5", 0], [0, 0, 2]]
    assert audited(rotation, {1: [[0, 0, 1]]})["verdict"] == "violated"


def test_a_detectable_plant_holds_at_the_rate_of_its_hidden_part():
    answer = audited(diagonal(2, "9/10"), {1: [[1, 0]]})
    assert (answer["verdict"], answer["claim"]) == ("holds", "exponential")
    assert answer["assumptions"]["observable"]["verdict"] == "violated"
    assert answer["plant"]["open_loop_rate"] == "9/10"
    assert Fraction(answer["guarantees"]["envelope"]["rate"]) >= Fraction(9, 10)


def test_indispensable_sensors_and_the_sources_of_each_mode():
    sensors = {"a": [[1, 0, 0]], "b": [[1, 1, 0]], "c": [[0, 0, 1]]}
    plant = audited(diagonal(2, 3, "1/2"), sensors)["plant"]
    assert (plant["indispensable"], plant["indispensable_to_detect"]) == (["b", "c"], ["b"])
    assert [mode["sources"] for mode in plant["modes"]] == [["a", "b"], ["b"], ["c"]]


def test_a_float_rank_that_disagrees_is_flagged():
    close = audited(diagonal(1, f"{10**20 + 1}/{10**20}"), {1: [[1, 1]]})
    assert any("sizes 1, where the exact sizes are 2" in note for note in close["notes"])
    assert close["plant"]["margin"] < 1e-15
    apart = audited(diagonal(1, 2), {1: [[1, 1]]})
    assert apart["notes"] == []
    assert apart["plant"]["margin"] > 0.1
