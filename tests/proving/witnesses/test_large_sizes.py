"""The real node and the paper's listing agree, and the comparison can tell when they do not."""

from random import Random

import pytest

import verified_dso
from verified_dso.designing.coordinates import Coordinates
from verified_dso.observers import resilient
from verified_dso.proving.provable import provable_algorithms
from verified_dso.proving.witnesses.drawing import Sizes
from verified_dso.proving.witnesses.failing_step import find_witness
from verified_dso.proving.witnesses.large_sizes import departure_at_large_sizes
from verified_dso.proving.witnesses.resilient import RealResilientNode

NODES = [provable.node_with(None) for provable in provable_algorithms().values()]


@pytest.mark.parametrize("node", NODES, ids=provable_algorithms())
def test_the_node_follows_the_listing(node):
    draw = Random(1)
    for _ in range(300):
        sizes = Sizes(*(draw.randint(least, 3) for least in (1, 0, 1, 1)), draw.randint(0, 8))
        assert node.departs(node.drawn_step(sizes, draw)) is None


@pytest.mark.slow
@pytest.mark.parametrize("node", NODES, ids=provable_algorithms())
def test_so_does_a_run_larger_than_the_one_that_prove_samples(node):
    assert departure_at_large_sizes(node, scale=50) is None


def capped(A, f, k, own, inbox, rank, refresh):
    return resilient.follower_step(A, f, k, own, inbox[:40], rank, refresh)


@pytest.mark.slow
def test_a_witness_takes_its_size_from_the_model_and_is_shrunk():
    assert find_witness(RealResilientNode(capped), {}, [8]) is None
    witness = find_witness(RealResilientNode(capped), {"reports": [90]}, []).as_witness()
    assert 40 < len(witness.inbox) < 50
    assert departure_at_large_sizes(RealResilientNode(capped)) is not None


def test_a_run_that_raises_at_large_sizes_leaves_the_claim_unknown(monkeypatch):
    whole = Coordinates.coupling
    monkeypatch.setattr(Coordinates, "coupling", lambda self, j: whole(self, range(30)[j]))
    (claim,) = verified_dso.prove("age-growth", timeout=600).claims
    assert (claim.verdict, claim.reason) == ("unknown", "undecided")
    assert "IndexError" in claim.detail
