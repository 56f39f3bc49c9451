import random
from fractions import Fraction
from itertools import combinations, permutations
from math import prod

import pytest

from tests.auditing.loss.oracle import cut_loss, lossy, worst_cut_loss
from verified_dso.auditing.accuracy.targets import Accuracy
from verified_dso.auditing.assumptions.assessment import Assessment
from verified_dso.auditing.loss import cuts as cuts_module


def is_stable(scenario):
    return Accuracy(Assessment(scenario)).analysis.growth.fades


def random_chances(draws, nodes, density, values=("1/10", "1/2", "7/10", "99/100", 1)):
    links = [link for link in permutations(range(nodes), 2) if draws.random() < density]
    return {link: draws.choice(values) for link in links or [(0, 1)]}


def exactly(value):
    return Fraction(str(value))


@pytest.mark.slow
@pytest.mark.parametrize("flows", [True, False])
def test_the_worst_cut_of_each_node_agrees_with_brute_force(flows, monkeypatch):
    if not flows:
        monkeypatch.setattr(cuts_module, "FOR_A_VERDICT", 0)
    draws, followers = random.Random(2), range(1, 7)
    for _ in range(40):
        chances = random_chances(draws, 7, draws.choice([0.25, 0.5]))
        (substate,) = Assessment(lossy([[2]], {0: [[1]]}, chances, range(7))).lossy.substates
        for node in followers:
            found, true = substate.cuts.found[node], worst_cut_loss(chances, followers, node)
            assert exactly(found.loss) == cut_loss(chances, found.nodes) <= true
            assert true <= exactly(substate.cuts.at_most[node])
            assert not flows or exactly(found.loss) == true
        stable = 4 * worst_cut_loss(chances, followers) < 1
        assert substate.is_stable is stable or (not flows and substate.is_stable is None)


@pytest.mark.parametrize(
    ("A", "chance", "stable"),
    [
        ([[2]], "3/4", False),
        ([[2]], "0.750000000000000000001", True),
        ([[1, 1], [-1, 1]], "1/2", False),
        ([[1, 1], [-1, 1]], "0.500000000000000000001", True),
        ([[1, 1], [0, 1]], "1/1000", True),
    ],
)
def test_the_edge_is_decided_exactly(A, chance, stable):
    scenario = lossy(A, {0: [[1, 0][: len(A)]]}, {(0, 1): chance})
    assert is_stable(scenario) is stable


@pytest.mark.parametrize(("back", "stable", "worst"), [("9/10", True, 0), ("1/10", False, 1)])
def test_each_coupled_block_answers_for_its_own_radius_and_cut(back, stable, worst):
    """The largest radius times the worst loss is above 1 in both."""
    chances = {(0, 1): "1/2", (1, 0): back}
    scenario = lossy([["1.4", 0], [5, 2]], {0: [[1, 0]], 1: [[0, 1]]}, chances)
    found = Assessment(scenario).lossy
    assert (is_stable(found.scenario), found.worst) == (stable, worst)


def test_with_a_liar_the_bounds_enclose_the_worst_cut_over_its_placements():
    draws, followers, decided = random.Random(4), range(4, 8), set()
    for _ in range(20):
        chances = random_chances(draws, 8, 0.9, ("1/2", "7/10", "9/10"))

        def loss(cut, liar, chances=chances):
            heard = (
                sorted(
                    Fraction(p)
                    for (a, b), p in chances.items()
                    if b == node and a not in (*cut, liar)
                )
                for node in cut
            )
            return prod(1 - p for each in heard for p in each[:-2])

        cuts = [cut for size in (1, 2, 3, 4) for cut in combinations(followers, size)]
        true = max(loss(cut, liar) for cut in cuts for liar in range(8) if liar not in cut)
        sensors, keys = dict.fromkeys(range(4), ((1,),)), {"observer": {"faults": 1}}
        scenario = lossy(
            [[draws.choice(["1.2", 3])]], sensors, chances, range(8), algorithm="resilient", **keys
        )
        (substate,) = Assessment(scenario).lossy.substates
        assert (
            exactly(substate.cuts.worst.loss)
            <= true
            <= exactly(max(substate.cuts.at_most.values()))
        )
        decided.add(substate.is_stable)
    assert decided >= {True, False}
