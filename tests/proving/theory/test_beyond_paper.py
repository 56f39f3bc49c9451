"""The bounded checks with signals, an input and delays are about the runs that `run` plays."""

from dataclasses import replace

import pytest

import verified_dso
from tests.builders import shipped
from verified_dso.observers.nodes import tie_rank


def prove(*claims, **options):
    return verified_dso.prove(*claims, timeout=600, **options)


@pytest.mark.slow
@pytest.mark.parametrize(
    "claim, sizes",
    [
        ("bounded-error", {"nodes": 2, "sources": 2, "steps": 3}),
        ("bounded-error", {"nodes": 3, "sources": 2, "faults": 0, "steps": 2}),
        ("known-input", {"nodes": 4, "sources": 3, "faults": 1, "steps": 1}),
        ("ages-under-delay", {"nodes": 5, "sources": 4, "faults": 1, "window": 2}),
        ("form-under-delay", {"nodes": 3, "steps": 3}),
        ("ages-under-delay", {"nodes": 2, "window": 3}),
    ],
)
def test_they_hold_on_other_instances(claim, sizes):
    (proof,) = prove(claim, **sizes).claims
    assert (proof.verdict, proof.scope) == ("holds", "bounded"), proof.detail


@pytest.mark.slow
@pytest.mark.parametrize(
    "claim, tested_as, has",
    [
        ("bounded-error", "bounded-error", "disturbance"),
        ("known-input", "known-input", "input"),
        ("form-under-delay", "delayed-form", "delay"),
        ("ages-under-delay", "tight-age-bound", "delay"),
    ],
)
def test_the_run_that_refutes_a_false_variant_keeps_the_true_claim(claim, tested_as, has, tmp_path):
    (proof,) = prove(claim, variant="stronger", out=tmp_path).claims
    saved = verified_dso.load_scenario(proof.saved)
    assert proof.verdict == "violated" and getattr(saved, has)
    assert verified_dso.run(saved).claims[tested_as] in ("holds", "untested")


def test_under_delays_the_age_bound_needs_rooted_windows(tmp_path):
    (proof,) = prove("ages-under-delay", variant="fewer-links", out=tmp_path).claims
    assert verified_dso.run(proof.saved).claims["tight-age-bound"] == proof.verdict == "violated"


def test_a_window_in_which_no_message_can_arrive_is_no_pass():
    (proof,) = prove("ages-under-delay", nodes=2, window=1).claims
    assert proof.verdict == "unknown" and "nothing was tested" in proof.detail


@pytest.mark.parametrize("listed", [(), (0, 3), (4, 2, 1)])
def test_no_two_nodes_have_the_same_rank(listed):
    scenario = replace(shipped("lying-source"), ties={(0, 4): (3, 1)})
    nodes = range(len(scenario.nodes))
    assert len(set(map(tie_rank(scenario, 0, 4, listed), nodes))) == len(nodes)
