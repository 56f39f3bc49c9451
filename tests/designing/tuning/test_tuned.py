"""Tuned designs, as the audit certifies them."""

import math
import random
from fractions import Fraction

import numpy as np
import pytest

import verified_dso
from tests.auditing.accuracy.drawn import on_a_schedule
from tests.designing.tuning.samples import KINDS, RING, sample
from verified_dso.auditing.accuracy.alternatives import Comparison
from verified_dso.designing.design import design_for
from verified_dso.designing.tuning import tuners


def certified(scenario):
    accuracy = verified_dso.audit(scenario, quick=True).accuracy
    return accuracy.rms or accuracy.worst


def note_of(scenario):
    return next(note for note in verified_dso.design(scenario).notes if note.kind == "tuned")


def platoon(gains):
    """Six vehicles. The first measures its position, and each other one its gap."""
    positions = np.eye(12, dtype=int)[::2]
    rows = [positions[0], *(positions[:-1] - positions[1:])]
    return verified_dso.make_scenario(
        plant={"A": np.kron(np.eye(6), [[1, 0.1], [0, 1]]), "disturbance": {"std": 0.01}},
        sensors={i: [row] for i, row in enumerate(rows)},
        noise={i: {"std": 0.1 if i else 0.5} for i in range(6)},
        network={"graphs": [[[i, i + 1] for i in range(5)]], "directed": False},
        observer={"gains": gains},
    )


def heat_field(gains):
    """A plate of five by five cells that leaks a hundredth a step, and a ring of four sensors."""
    path = np.eye(5, k=1, dtype=int) + np.eye(5, k=-1, dtype=int)
    beside = np.kron(path, np.eye(5, dtype=int)) + np.kron(np.eye(5, dtype=int), path)
    A = (10 * beside + np.diag(99 - 10 * beside.sum(axis=1))) * Fraction(1, 100)
    return verified_dso.make_scenario(
        plant={"A": A.tolist(), "disturbance": {"std": 0.05}},
        sensors={i: [np.eye(25, dtype=int)[cell]] for i, cell in enumerate([1, 15, 23, 14])},
        noise={i: {"std": 0.1} for i in range(4)},
        network={"graphs": [[[i, (i + 1) % 4]] for i in range(4)], "directed": False},
        observer={"gains": gains},
    )


@pytest.mark.slow
@pytest.mark.parametrize(("plant", "flooding"), [(platoon, 0.12789), (heat_field, 0.10424)])
def test_a_tuned_design_comes_within_a_quarter_of_flooding(plant, flooding):
    assert flooding < certified(plant("tuned")).upper < 1.25 * flooding


@pytest.mark.parametrize(
    "kind", [pytest.param(kind, marks=[pytest.mark.slow] * (kind == "loss")) for kind in KINDS]
)
def test_the_audit_confirms_what_tuning_gains(kind):
    tuned, kalman = sample(**KINDS[kind]), sample(gains="kalman", **KINDS[kind])
    (ratio,) = note_of(tuned).about
    assert ratio <= 1
    assert certified(tuned).upper / certified(kalman).upper == pytest.approx(ratio, rel=0.03)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_it_is_never_worse_than_kalman_gains_or_stable_zero_gains(seed):
    draws = random.Random(seed)
    A = [[Fraction(draws.randint(-9, 9), 10) * (j <= i) for j in range(3)] for i in range(3)]
    kind = "bound" if seed % 2 else "std"

    def with_gains(gains):
        return verified_dso.make_scenario(
            plant={"A": A, "disturbance": {kind: 1}},
            sensors={"a": [[1, 0, 0]], "b": [[1, 1, 0]]},
            noise={"a": {kind: 3}, "b": {kind: "1/3"}},
            network={"graphs": RING},
            observer={"gains": gains},
        )

    zero = {"L": {"a": [[0]], "b": [[0]]}}
    others = min(certified(with_gains(gains)).upper for gains in ("kalman", zero))
    assert certified(with_gains("tuned")).upper <= others


@pytest.mark.slow
@pytest.mark.parametrize("seed", [2, 7, 25, 35, 42, 48])
def test_with_drawn_keys_the_estimates_are_what_the_audit_bounds(seed):
    def with_gains(gains):
        keys = on_a_schedule(seed)
        return verified_dso.make_scenario(**keys | {"observer": {"gains": gains}})

    tuned = with_gains("tuned")
    design = design_for(tuned)
    zero = {tuned.nodes[i]: [[0] * g.L.ncols()] * g.L.nrows() for i, g in design.gains.items()}
    ours, kalman, none = map(certified, (tuned, with_gains("kalman"), with_gains({"L": zero})))
    assert ours.lower <= min(kalman.upper, none.upper)
    assert ours.upper / kalman.upper == pytest.approx(note_of(tuned).about[0], rel=0.005)
    assert Comparison(tuned, design).no_sensors == pytest.approx(none.upper, rel=0.005)


def scalar(gains, **keys):
    return verified_dso.make_scenario(
        **{
            "plant": {"A": "1.1", "disturbance": {"std": 1}},
            "sensors": {"s": 1},
            "noise": {"s": {"std": 1}},
            "network": {"graphs": [[["s", "t"]]]},
            "observer": {"gains": gains},
        }
        | keys
    )


def test_it_finds_stable_gains_where_rare_measurements_make_kalman_gains_diverge():
    rare = {"measures": {"s": [1] + [0] * 19}}
    assert certified(scalar("kalman", **rare)).lower == math.inf
    assert certified(scalar("tuned", **rare)).upper < 20


def test_errors_that_no_gain_can_bound_leave_the_kalman_gains_with_a_note():
    cut = {"network": {"graphs": [[["t", "s"]]]}}
    result = verified_dso.design(scalar("tuned", **cut))
    assert (result.notes[0].kind, result.L) == (
        "not-tuned",
        verified_dso.design(scalar("kalman")).L,
    )


def test_a_given_T_and_a_given_gain_are_kept():
    T, L = np.diag([1, 2, 1, 1]).tolist(), [["1/2"], [0]]
    result = verified_dso.design(sample(gains={"tuned": True, "L": {"a": L}}, observer={"T": T}))
    assert (result.T.tolist(), result.rounded.L["a"]) == (T, [[0.5], [0]])
    assert result.notes[0].about[0] < 1


def test_a_saved_design_holds_the_numbers(tmp_path, monkeypatch):
    scenario = sample()
    first = verified_dso.design(scenario, export=tmp_path / "exported.toml")
    monkeypatch.setattr(tuners, "with_tuned_numbers", None)
    verified_dso.save_scenario(scenario, tmp_path / "saved.json")
    for name in ("saved.json", "exported.toml"):
        again = verified_dso.design(tmp_path / name)
        assert (again.T, again.L) == (first.T, first.L)
    assert first.T != verified_dso.design(sample(gains="kalman")).T
    assert verified_dso.run(scenario).verdict == "holds"


def test_each_source_of_algorithm_2_is_tuned_for_its_own_error():
    def with_gains(gains):
        return verified_dso.make_scenario(
            algorithm="resilient",
            plant={"A": 1, "disturbance": {"bound": "1/10"}},
            sensors=dict.fromkeys(range(4), 1),
            noise={node: {"bound": 1} for node in range(4)},
            network={"graphs": [[[node, 4] for node in range(4)]]},
            observer={"faults": 1, "gains": gains},
        )

    # The worst error of a source is 1 + 0.1/L up to L = 1, which is deadbeat.
    assert verified_dso.design(with_gains("tuned")).rounded.L["0"] == [[pytest.approx(1, abs=0.01)]]
    assert certified(with_gains("tuned")).upper < 0.7 * certified(with_gains("kalman")).upper


def test_the_consensus_baselines_cannot_be_tuned():
    with pytest.raises(verified_dso.InputError):
        verified_dso.design(scalar("tuned", algorithm="consensus"))


def test_a_plant_past_the_range_of_doubles_keeps_its_kalman_gains():
    huge = scalar("tuned", plant={"A": "1e400", "disturbance": {"std": 1}})
    assert verified_dso.design(huge).notes[0].kind == "not-tuned"
