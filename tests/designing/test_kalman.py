import numpy as np
import pytest
import scipy.linalg

import verified_dso
from verified_dso.designing.kalman import central_rms
from verified_dso.model.numbers import to_float

A, C = np.array([[1, 0.1], [0, 1]]), np.array([[1.0, 0]])


def tracker(disturbance, noise, algorithm="freshness"):
    return verified_dso.make_scenario(
        algorithm=algorithm,
        plant={"A": A, **({"disturbance": disturbance} if disturbance else {})},
        sensors={1: C},
        noise=noise and {1: noise},
        network={"graphs": [[[1, 2]]]},
        observer={"gains": "kalman"},
    )


def plant_gain(scenario):
    design = verified_dso.design(scenario)
    return np.array(design.T * design.L["1"], dtype=float)


@pytest.mark.parametrize("algorithm", ["freshness", "resilient"])
@pytest.mark.parametrize("kind", ["std", "bound"])
def test_the_gain_and_the_floor_are_scipys(kind, algorithm):
    scenario = tracker({kind: 0.01}, {kind: 0.5}, algorithm)
    P = scipy.linalg.solve_discrete_are(A.T, C.T, 1e-4 * np.eye(2), [[0.25]])
    assert plant_gain(scenario) == pytest.approx(A @ P @ C.T / (P[0, 0] + 0.25), rel=1e-5)
    floor = P.diagonal().max() ** 0.5 if kind == "std" else 0
    assert to_float(central_rms(scenario)) == pytest.approx(floor, abs=1e-5)


@pytest.mark.parametrize(
    ("disturbance", "noise"), [(None, {"std": 1}), ({"std": 1}, None), (None, None)]
)
def test_a_missing_signal_still_gives_a_stable_gain(disturbance, noise):
    assert max(abs(np.linalg.eigvals(A - plant_gain(tracker(disturbance, noise)) @ C))) < 1


def test_no_central_filter_settles_on_a_plant_that_is_not_detectable():
    scenario = verified_dso.make_scenario(
        plant={"A": A, "disturbance": {"std": 1}},
        sensors={1: [0, 1]},
        network={"graphs": [[[1, 2]]]},
    )
    assert central_rms(scenario) is None
