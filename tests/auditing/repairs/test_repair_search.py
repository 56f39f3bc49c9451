"""Repairs for errors that grow or miss their target hold when audited again, and are usable."""

from dataclasses import replace
from fractions import Fraction

import pytest

from verified_dso import audit, make_scenario, run
from verified_dso.auditing.repairs import search

PAIR = {"graphs": [[["s", "t"]]]}
GIVEN = {"gains": {"L": {"s": "0.6"}}}


def scalar(a, network=PAIR, plant=(), **keys):
    return make_scenario(plant={"A": a, **dict(plant)}, sensors={"s": 1}, network=network, **keys)


STEERED = {"plant": {"B": 1}, "control": {"K": "1.1", "inputs": {"t": [1]}}}
DIVERGING = {
    "loop": scalar(
        "1.1", observer=GIVEN, **STEERED | {"control": STEERED["control"] | {"K": "0.8"}}
    ),
    "measures": scalar("1.1", observer=GIVEN, measures={"s": [1] + [0] * 8}),
    "loss": scalar(2, PAIR | {"probability": "1/10"}),
}


@pytest.mark.slow
@pytest.mark.parametrize("cause", DIVERGING)
def test_errors_that_diverge_get_a_repair_under_which_they_fade(cause):
    result = audit(DIVERGING[cause])
    witness, kind = result.witness, "probability" if cause == "loss" else "gains"
    assert (result.verdict, witness.fails, witness.cause) == ("violated", "growth", cause)
    assert [change.kind for change in result.repair.changes] == [kind]
    again = audit(result.repaired, quick=True)
    assert (result.repair.achieves, again.verdict) == ("convergence", "holds")
    assert again.growth.upper < 1 < result.growth.lower
    assert again.certificate == ("mean-square-criterion" if cause == "loss" else "period-map")
    k = result.repair.settling
    assert k < 1000 and run(replace(result.repaired, steps=k)).error(k, "t") < 1e-5


@pytest.mark.parametrize("cause", ["loop", "measures"])
def test_a_run_shows_the_harm_and_no_proof_of_convergence_is_cited(cause):
    result = audit(DIVERGING[cause])
    assert run(result.harm).verdict == "violated"
    assert (result.proofs.proved, result.guarantees.envelope) == (["tight-age-bound"], None)


@pytest.mark.parametrize(
    "keys", [STEERED, {"measures": {"s": [1, 0]}}, {"plant": {"actual": {"A": "0.8"}}}]
)
def test_algorithm_2_is_unknown_where_it_has_no_bound(keys):
    result = audit(scalar("0.9", algorithm="resilient", **keys))
    assert (result.verdict, result.claim, result.growth, result.repair) == ("unknown", *[None] * 3)


@pytest.mark.slow
def test_a_gain_near_zero_is_no_repair():
    """Without a disturbance the Kalman gain is about 1e-6, which keeps out any noise."""
    result = audit(scalar(1, noise={"s": {"std": 1}}, target={"rms": "0.2"}, steps=100))
    assert (result.repair.achieves, result.repair.caveats) == ("target", [])
    assert audit(result.repaired, quick=True).floats.gain > Fraction(1, 100)
    assert result.repair.settling < 100


def test_a_start_that_outlasts_the_trace_gets_faster_gains():
    trace = {"graphs": PAIR["graphs"] * 8, "repeat": False}
    keys = {"observer": {"gains": {"pole": "0.99"}}, "target": {"error": "0.1"}}
    result = audit(scalar(1, trace, {"x0": [1000]}, noise={"s": {"bound": "0.01"}}, **keys))
    assert (result.verdict, result.repair.verdict) == ("violated", "holds")
    assert run(result.repaired).error(result.repair.settling, "t") <= 0.1


def test_a_search_that_runs_out_of_work_says_so(monkeypatch):
    monkeypatch.setattr(search, "FOR_AN_EXTRA", 0)
    result = audit(DIVERGING["loop"])
    assert (result.repair, "repair" in result.skipped) == (None, True)
