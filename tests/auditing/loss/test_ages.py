import math
import random
from dataclasses import replace

import numpy as np
import pytest

import verified_dso
from tests.auditing.loss.oracle import age_tails, lossy
from tests.auditing.loss.test_cuts import random_chances
from verified_dso.auditing.assumptions.assessment import Assessment
from verified_dso.auditing.loss import ages as ages_module


def ages_of(chances, nodes, **keys):
    return (
        Assessment(lossy([[1]], {0: [[1]]}, chances, range(nodes), **keys)).lossy.substates[0].ages
    )


@pytest.mark.slow
@pytest.mark.parametrize("small", [True, False])
@pytest.mark.parametrize("seed", range(6))
def test_the_law_of_the_ages_agrees_with_brute_force(seed, small, monkeypatch):
    if not small:
        monkeypatch.setattr(ages_module, "_MOST_TRANSITIONS", 0)
    chances = random_chances(random.Random(seed), 4, 0.3, ("1/2", "7/10", 1))
    chances |= {(0, 1): "1/2", (1, 2): "3/5", (1, 3): "1/2", (2, 3): "1/2"}
    ages, true = ages_of(chances, 4), age_tails(chances, 0, range(4), 50)
    with np.errstate(all="ignore"):
        low, high = ages.tails(50, 1.0)
    assert np.all(low <= true * (1 + 1e-9))
    assert np.all(true <= high * (1 + 1e-9))
    assert not small or np.allclose(low, true, rtol=1e-9, atol=0)
    for found, mean in zip(ages.means(), true.sum(axis=0), strict=True):
        assert (found.margin is None) == small
        assert abs(found.value - mean) <= 2 * (found.margin or 1e-9)


def test_a_large_tree_with_delays_is_exact():
    chances = {(node // 3, node + 1): "4/5" for node in range(120)}
    means = ages_of(chances, 122, network={"delay": 2}).means()
    assert (means[120].value, means[120].margin) == (pytest.approx(4 * 3.25), None)
    assert means[121].value == math.inf


@pytest.mark.slow
def test_the_mean_ages_are_those_of_a_long_exact_run():
    chances = {(0, 1): "1/2", (0, 2): "1/4", (1, 2): "3/4"}
    scenario = lossy([[1]], {0: [[1]]}, chances, network={"delay": 1})
    run = verified_dso.run(replace(scenario, steps=3000))
    for node, mean in enumerate(Assessment(scenario).lossy.substates[0].ages.means()):
        seen = np.mean([run.ages(k, node)[0] for k in range(100, 3000)])
        assert seen == pytest.approx(mean.value, rel=0.06)
