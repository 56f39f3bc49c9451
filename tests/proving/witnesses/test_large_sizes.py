"""The real node and the paper's listing agree, and the comparison can tell when they do not."""

from random import Random

import pytest

import verified_dso
from verified_dso.designing.coordinates import Coordinates
from verified_dso.observers import resilient
from verified_dso.proving.witnesses.drawing import Sizes, drawn_step
from verified_dso.proving.witnesses.failing_step import Subject, find_witness
from verified_dso.proving.witnesses.large_sizes import departure_at_large_sizes


@pytest.mark.parametrize("second", [False, True])
def test_the_node_follows_the_listing(second):
    draw = Random(1)
    for _ in range(300):
        sizes = Sizes(*(draw.randint(least, 3) for least in (1, 0, 1, 1)), draw.randint(0, 8))
        assert Subject(second).departs(drawn_step(second, sizes, draw)) is None


@pytest.mark.parametrize("second", [False, True])
def test_so_does_a_run_larger_than_the_one_that_prove_samples(second):
    assert departure_at_large_sizes(Subject(second), scale=50) is None


def capped(A, f, k, own, inbox, rank, refresh):
    return resilient.follower_step(A, f, k, own, inbox[:40], rank, refresh)


def test_a_witness_takes_its_size_from_the_model_and_is_shrunk():
    assert find_witness(Subject(True, capped), {}, [8]) is None
    witness = find_witness(Subject(True, capped), {"reports": [90]}, []).to_json()
    assert 40 < len(witness["inbox"]) < 50
    assert departure_at_large_sizes(Subject(True, capped)) is not None


def test_a_run_that_raises_at_large_sizes_leaves_the_claim_unknown(monkeypatch):
    whole = Coordinates.coupling
    monkeypatch.setattr(Coordinates, "coupling", lambda self, j: whole(self, range(30)[j]))
    (claim,) = verified_dso.prove("age-growth", timeout=600).claims
    assert claim.verdict == "unknown"
    assert claim.detail.startswith("a run at large sizes raises IndexError")
