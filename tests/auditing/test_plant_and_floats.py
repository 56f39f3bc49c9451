from fractions import Fraction

import numpy as np
import pytest

import verified_dso
from tests.builders import matrix, shipped
from verified_dso.auditing.accuracy.magnitudes import largest_power, power_sizes
from verified_dso.model.matrices import identity, norm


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


@pytest.mark.parametrize(
    ("A", "C", "warning"),
    [
        (diagonal(1, "1.0001"), [1, 1], "observe 1 dimension, not 2"),
        (diagonal("1.25", "1.25"), [1, 1], "observe 2 dimensions, not 1"),
        (diagonal(2, "0.9999"), [1, 0], "a hidden mode turns unstable"),
        (diagonal("0.5", "0.6"), [1, 1], None),
        (diagonal(2, 2), [1, 1], None),
        (diagonal("1/3", "1/3"), [1, 1], None),
    ],
)
def test_an_answer_that_hangs_on_the_last_digit_is_flagged(A, C, warning):
    flagged = [note for note in audited(A, {1: [C]})["notes"] if "last digit" in note]
    assert [warning in note for note in flagged] == [True] * (warning is not None)


def test_a_float_rank_that_disagrees_is_flagged():
    close = audited(diagonal(1, f"{10**20 + 1}/{10**20}"), {1: [[1, 1]]})
    assert any("sizes 1, where the exact sizes are 2" in note for note in close["notes"])
    assert close["plant"]["margin"] < 1e-15
    apart = audited(diagonal(1, 2), {1: [[1, 1]]})
    assert apart["notes"] == []
    assert apart["plant"]["margin"] > 0.1


def test_rounding_can_make_exact_gains_unstable():
    close = diagonal("1.1", "1.101", "1.102", "1.103")
    formats = audited(close, {1: [[1, 1, 1, 1]]})["floats"]["formats"]
    assert (formats["float32"]["stable"], formats["float64"]["stable"]) == (False, True)
    assert float(formats["float32"]["radius"]) > 1 > float(formats["float64"]["radius"])


def test_entries_past_the_float_range_are_reported_not_crashed_on():
    for entry, overflows in (("1e50", [True, False]), ("1e400", [True, True])):
        answer = audited([[entry, 1], [0, 1]], {1: [[1, 0]]})
        assert answer["verdict"] == "holds"
        assert [form["overflows"] for form in answer["floats"]["formats"].values()] == overflows


def test_the_transient_is_the_largest_power():
    gain = verified_dso.design(shipped("satellite"))._design.gains[0]
    for A, L, C in (
        (gain.A, gain.L, gain.C),
        (matrix([["0.999", 1], [0, "0.999"]]), matrix([[0], [0]]), matrix([[0, 0]])),
    ):
        exact = max(norm((A - L * C) ** k) for k in (1, 2, 998, 999, 1000))
        assert float(largest_power(A, L, C)) == pytest.approx(float(exact), rel=1e-3)


def test_powers_are_followed_past_the_float_range():
    k, size = list(power_sizes(matrix([[10, 1], [0, 2]]), identity(2), 100_000))[-1]
    assert k > 99_000
    assert size == pytest.approx(k + np.log10(9 / 8))


@pytest.mark.parametrize(("name", "accuracy"), [("float32", 1e-2), ("float64", 1e-6)])
def test_the_step_at_which_accuracy_is_lost_matches_a_float_observer(name, accuracy):
    rows = [["0.998", "0.153"], ["-0.153", "0.998"]]
    estimate = audited(rows, {1: [[1, 0]]}, accuracy=accuracy)["floats"]["formats"][name]
    exact = np.array([[Fraction(entry) for entry in row] for row in rows])
    gain = [2 * exact[0, 0], (exact[0, 0] ** 2 - exact[0, 1] ** 2) / exact[0, 1]]
    A, L = (np.array(M, dtype=float).astype(name) for M in (exact, gain))
    x, x_hat, k = np.array([Fraction(1)] * 2), np.ones(2, dtype=name), 0
    while max(abs(Fraction(float(a)) - b) for a, b in zip(x_hat, x, strict=True)) <= accuracy:
        x_hat = A @ x_hat + L * (np.array(float(x[0]), dtype=name) - x_hat[0])
        x, k = np.array([Fraction(round(v * 2**200), 2**200) for v in exact @ x]), k + 1
    # The plant grows tenfold in 240 steps, so this is early by a factor of 20 at most.
    assert k - 310 <= estimate["fails_at"] <= k


def test_a_stable_plant_keeps_its_accuracy():
    formats = audited([["1/2"]], {1: [[1]]}, accuracy="1e-3")["floats"]["formats"]
    assert [form["fails_at"] for form in formats.values()] == [None, None]


def test_the_recipes_poles_leave_the_float_range():
    unit = np.eye(7, dtype=int).tolist()
    answer = audited(
        diagonal(*range(2, 9)),
        {node: [row] for node, row in enumerate(unit)},
        {"rate": "1/2"},
        intervals={"growth": "linear", "slope": "1/24"},
    )
    recipe = answer["floats"]["recipe"]
    assert 0 < Fraction(recipe["smallest_pole"]) < np.finfo(np.float64).tiny
    assert recipe["leaves_range_at"] == {"float32": 5, "float64": 7}
