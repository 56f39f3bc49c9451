"""More than f liars do no harm, as long as no node hears more than f of them."""

import pytest

import verified_dso

LAYERS = [[f"{letter}{i}" for i in range(4)] for letter in "abc"]


def layered(lying, **observer):
    """Four sources, and two more layers of four that each hear the layer before."""
    links = [[u, v] for at in (0, 1) for u in LAYERS[at] for v in LAYERS[at + 1]]
    return verified_dso.make_scenario(
        algorithm="resilient",
        steps=30,
        plant={"A": [[2]]},
        sensors={name: [[1]] for name in LAYERS[0]},
        network={"graphs": [links]},
        observer={"faults": 1, "liars": "local"} | observer,
        adversary={"nodes": lying, "strategy": "colluding"},
    )


def test_liars_that_are_spread_out_meet_the_premise_and_do_no_harm():
    scenario = layered(["a0", "b1", "c2"])
    result = verified_dso.run(scenario, strict=True)
    assert (result.verdict, result.claims["convex-hull"]) == ("holds", "holds")
    assert result.converged_at is not None
    found = verified_dso.search(scenario=scenario, seed=1, cases=30, workers=1, out=None)
    assert (found.verdict, found.coverage["tested"] > 0) == ("holds", True)
    total = verified_dso.run(layered(["a0", "b1", "c2"], liars="total"))
    assert total.claims["convex-hull"] == "not-applicable"


@pytest.mark.parametrize(("liars", "breaking"), [(["b0", "b1"], None), (["a0"], "total-faults")])
def test_harm_is_found_once_one_node_hears_one_liar_more(liars, breaking, tmp_path):
    found = verified_dso.search(
        scenario=layered(liars), breaking=breaking, seed=1, cases=60, workers=1, out=tmp_path
    )
    assert found.verdict == "violated"
    saved = verified_dso.load_scenario(found.counterexample)
    assert (saved.local_liars, len(saved.adversary.nodes)) == (True, 2)
    assert verified_dso.run(saved).claims[found.claim] == "violated"
