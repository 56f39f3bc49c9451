from fractions import Fraction

import numpy as np
import pytest

from tests.auditing.assumptions.test_plant import audited, diagonal
from tests.builders import matrix, shipped
from verified_dso.designing.design import design_for
from verified_dso.model.matrices import identity, norm
from verified_dso.model.powers import power_sizes, transient_peak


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
    gain = design_for(shipped("satellite")).gains[0]
    for A, L, C in (
        (gain.A, gain.L, gain.C),
        (matrix([["0.999", 1], [0, "0.999"]]), matrix([[0], [0]]), matrix([[0, 0]])),
    ):
        exact = max(norm((A - L * C) ** k) for k in (1, 2, 998, 999, 1000))
        assert float(transient_peak(A, L, C)) == pytest.approx(float(exact), rel=1e-3)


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
