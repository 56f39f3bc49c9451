"""The errors of no sensors and of flooding."""

import math
import random

import numpy as np
import pytest

import verified_dso
from tests.designing.tuning.samples import A, sample
from tests.designing.tuning.test_tuned import heat_field, platoon, scalar
from verified_dso.auditing.accuracy.alternatives import Comparison
from verified_dso.designing.design import design_for


def compared(scenario):
    return Comparison(scenario, design_for(scenario))


@pytest.mark.parametrize(
    ("plant", "no_sensors", "flooding", "numbers"),
    [(platoon, math.inf, 0.12789, (18, 10)), (heat_field, 0.12221, 0.10424, (27, 12))],
)
def test_the_figures_are_those_found_apart(plant, no_sensors, flooding, numbers):
    found = compared(plant("kalman"))
    assert (found.no_sensors, found.flooding()) == pytest.approx((no_sensors, flooding), rel=1e-4)
    assert (found.our_message, found.flooding_message()) == numbers


def conditioned(scenario, steps):
    """The largest deviation of any state, given the very set of measurements that a node holds."""
    plant, C = np.array(A, dtype=float), {0: [1, 0, 0, 0], 1: [0.5, 0, 1, 0]}
    states = [np.zeros((4, 4 * steps))]
    for k in range(steps):
        states.append(plant @ states[-1] + 0.1 * np.eye(4, 4 * steps, 4 * k))
    held, largest = [[set(), set(), set()]], 0
    for k in range(steps):
        now = [set(each) for each in held[k]]
        for (sender, receiver), sent in scenario.arrivals(k):
            now[receiver] |= held[sent][sender]
        for sensor in C:
            now[sensor] |= {(sensor, k)} if scenario.measures_at(k, sensor) else set()
        held.append(now)
        for known in now:
            Y = np.reshape([C[sensor] @ states[at] for sensor, at in known], (-1, 4 * steps))
            X, noise = states[k + 1], 0.01 * np.eye(len(Y))
            P = X @ X.T - X @ Y.T @ np.linalg.solve(Y @ Y.T + noise, Y @ X.T)
            largest = max(largest, P.diagonal().max())
    return math.sqrt(largest)


@pytest.mark.parametrize("seed", range(4))
def test_flooding_is_the_conditional_deviation(seed):
    draws, ring = random.Random(seed), [["a", "b"], ["b", "c"], ["c", "a"]]
    graphs = [[link] for link in ring] + [[draws.sample("abc", 2)] for _ in range(2)]
    draws.shuffle(graphs)
    network = {"nodes": list("abc"), "graphs": graphs, "delay": seed % 3}
    scenario = sample(gains="kalman", network=network, measures={"b": [1, seed % 2, 0]})
    assert compared(scenario).flooding() == pytest.approx(conditioned(scenario, 60), rel=1e-3)


def test_flooding_under_loss_waits_a_geometric_time():
    lossy = scalar("kalman", network={"graphs": [[["s", "t"]]], "probability": "0.7"})
    at_source = (1.21 + math.sqrt(1.21**2 + 4)) / 2
    variance = (1.21 * 0.7 * at_source + 1) / (1 - 1.21 * 0.3)
    assert compared(lossy).flooding() == pytest.approx(math.sqrt(variance), rel=0.02)


@pytest.mark.parametrize(
    ("plant", "target", "right"),
    [
        ({"A": "0.6", "disturbance": {"std": 2}}, {}, 2.5),
        ({"A": "-0.6", "disturbance": {"bound": 2}}, {}, 5),
        ({"A": "0.6", "disturbance": {"std": 2}, "x0": [0], "actual": {"A": "0.8"}}, {}, 10 / 3),
        ({"A": 1, "disturbance": {"std": 2}}, {}, math.inf),
        ({"A": [[2, 1], [0, "0.6"]], "disturbance": {"std": 2}}, {"of": [[0, 2]], "rms": 9}, 5),
    ],
)
def test_no_sensors_is_the_plants_own_response(plant, target, right):
    sensors = {"s": [[1, 0]] if target else 1}
    scenario = scalar(
        "kalman", plant=plant, sensors=sensors, **({"target": target} if target else {})
    )
    assert compared(scenario).no_sensors == pytest.approx(right, rel=1e-3)


@pytest.mark.parametrize(("gains", "loses"), [("kalman", False), ("deadbeat", True)])
def test_a_design_that_loses_to_no_sensors_has_a_caveat(gains, loses):
    noisy = scalar(
        gains,
        plant={"A": "0.6", "disturbance": {"std": 1}},
        noise={"s": {"std": 9}},
        target={"rms": 99},
    )
    result = verified_dso.audit(noisy)
    assert result.accuracy.alternatives.no_sensors == 1.25
    assert result.accuracy.alternatives.flooding <= result.accuracy.rms.upper
    assert [caveat.kind for caveat in result.caveats] == ["worse-than-no-sensors"] * loses
    assert verified_dso.audit(noisy, strict=True).verdict == ("unknown" if loses else "holds")


def test_signals_of_any_size_scale_the_figures_or_are_a_limit():
    def of_size(std):
        plant = {"A": "0.6", "disturbance": {"std": std}}
        return compared(scalar("kalman", plant=plant, noise={"s": {"std": std}}))

    small, plain = of_size("1e-200"), of_size(1)
    assert (small.no_sensors * 1e200, small.flooding() * 1e200) == pytest.approx(
        (1.25, plain.flooding())
    )
    for figure in (Comparison.flooding, Comparison.no_sensors.func):
        with pytest.raises(verified_dso.LimitError):
            figure(of_size("1e400"))


def test_without_any_sensor_flooding_is_the_model_alone():
    network = {"graphs": [[["s", "t"]]], "probability": "9/10"}
    plant = {"A": "0.6", "disturbance": {"std": 1}}
    others = verified_dso.audit(
        verified_dso.make_scenario(plant=plant, sensors={}, network=network)
    ).accuracy.alternatives
    assert others.flooding == others.no_sensors == 1.25
