"""The float figure and its derivative, in each way of working them out."""

import numpy as np
import pytest

from tests.designing.tuning.samples import KINDS, sample
from verified_dso.designing.design import design_for
from verified_dso.designing.tuning import responses, system
from verified_dso.designing.tuning.objective import Objective
from verified_dso.designing.tuning.system import TunableSystem, Tuning
from verified_dso.designing.tuning.timeline import timeline_of
from verified_dso.designing.tuning.tuners import judged_nodes, whole_model
from verified_dso.model.floats import as_floats
from verified_dso.model.work import Meter

BELOW = np.array([[0, 0, 0, 0], [0, 0, 0, 0], [1, 1, 0, 0], [1, 1, 1, 0]])


def problem(kind, finite=False):
    scenario = sample(gains="kalman", **KINDS[kind])
    model = whole_model(scenario, design_for(scenario))
    timeline = timeline_of(scenario, [source.node for source in model.sources], 20)
    if finite:
        timeline = timeline.opening(30)
    tunable = TunableSystem(model, timeline, judged_nodes(scenario))
    start = Tuning([as_floats(source.L) for source in model.sources], np.eye(4) + BELOW / 10)
    return Objective(tunable, np.linspace(1, 2, len(tunable.H))), start


def smoothed(objective, tuning):
    return objective.at(tuning, Meter("a test", np.inf)).smoothed(8)


@pytest.mark.parametrize("finite", [False, True], ids=["for ever", "finite"])
@pytest.mark.parametrize("kind", KINDS)
def test_the_gradient_is_that_of_finite_differences(kind, finite, monkeypatch):
    monkeypatch.setattr(responses, "_FADED", 1e-11)
    objective, start = problem(kind, finite)
    draws = np.random.default_rng(1)
    by_L, by_S = [draws.normal(size=L.shape) for L in start.L], draws.normal(size=(4, 4)) * BELOW

    def moved(step):
        L = [L + step * move for L, move in zip(start.L, by_L, strict=True)]
        return smoothed(objective, Tuning(L, start.S + step * by_S))[0]

    slope = smoothed(objective, start)[1]
    along = sum(np.vdot(*pair) for pair in zip([*slope.L, slope.S], [*by_L, by_S], strict=True))
    assert along == pytest.approx((moved(1e-7) - moved(-1e-7)) / 2e-7, rel=1e-4)


@pytest.mark.parametrize("kind", ["white", "delay", "missed", "loss", "feedback"])
def test_pulses_on_sparse_steps_agree_with_covariances_on_dense_ones(kind, monkeypatch):
    monkeypatch.setattr(Objective, "_by_covariance", lambda *_: True)
    value, slope = smoothed(*problem(kind))
    monkeypatch.setattr(Objective, "_by_covariance", lambda *_: False)
    monkeypatch.setattr(system, "_MOST_DENSE_ROWS", 0)
    other, other_slope = smoothed(*problem(kind))
    assert other == pytest.approx(value, abs=1e-6)
    assert pytest.approx(slope.S, abs=1e-5) == other_slope.S
    assert np.vstack(other_slope.L) == pytest.approx(np.vstack(slope.L), abs=1e-5)


def test_a_slow_tail_that_is_sampled_sums_to_the_same():
    objective, start = problem("bounded")
    slow, meter = Tuning([start.L[0], np.array([[0.053]])], start.S), Meter("a test", np.inf)
    whole = objective.at(slow, meter).largest
    spent = meter.spent
    assert objective.at(slow, meter, value_only=True).largest == pytest.approx(whole, rel=1e-3)
    assert meter.spent - spent < spent / 4
