"""The two rules against the paper's listings, transcribed line by line on plain fractions."""

from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.fraction_observer import run_on_fractions
from tests.builders import matrix, number, shipped, vector
from tests.plants import plants
from verified_dso.model.network import Cycle
from verified_dso.model.scenario import Scenario
from verified_dso.model.vectors import LinearMap, Vector
from verified_dso.observers import resilient
from verified_dso.observers.nodes import tie_rank
from verified_dso.observers.values import Belief
from verified_dso.simulation.run import simulate


@given(plants(), st.data())
def test_algorithm_1_agrees_with_an_independent_implementation(plant, data):
    A, sensors = plant
    nodes = st.integers(0, len(sensors) - 1)
    graphs = data.draw(st.lists(st.frozensets(st.tuples(nodes, nodes)), min_size=1, max_size=5))
    scenario = Scenario(
        algorithm="freshness",
        steps=10,
        nodes=tuple(map(str, range(len(sensors)))),
        A=A,
        x0=Vector.of(range(1, A.nrows() + 1)),
        sensors=tuple(sensors),
        network=Cycle(tuple(graphs)),
    )
    trace = simulate(scenario)
    for k, (ages, estimates) in enumerate(run_on_fractions(scenario, trace.design)):
        for node, state in enumerate(trace.states[k]):
            assert trace.ages(k, node) == ages[node]
            assert Vector.join([b.estimate for b in state.beliefs]) == vector(*estimates[node])


class PaperListener:
    """Lines 3 to 18 with the paper's own variables: v, d and φ for each listed node."""

    def __init__(self, a, f):
        self.a, self.f, self.tau, self.x, self.M = a, f, None, Fraction(1), {}

    def step(self, k, inbox):
        J = {s: (x, tau, k) for s, (tau, x) in inbox.items() if tau is not None and 0 <= tau <= k}
        new = sorted(J.keys() - self.M.keys(), key=lambda s: (J[s][1], s))
        size = 2 * self.f + 1
        if self.tau is None:
            self.M |= {s: J[s] for s in new[: size - len(self.M)]}
        else:
            self.M |= {s: J[s] for s in J.keys() & self.M.keys() if J[s][1] < self.M[s][1]}
            pool = self.M | {s: J[s] for s in new}
            order = sorted(pool, key=lambda s: (pool[s][1], s in new, s))
            self.M = {s: pool[s] for s in order[:size]}
        if len(self.M) == size:
            self.tau = max(d for _, d, _ in self.M.values()) + 1
            self.x = sorted(self.a ** (k - phi) * v for v, _, phi in self.M.values())[self.f]
        self.x *= self.a
        self.M = {s: (v, d + 1, phi) for s, (v, d, phi) in self.M.items()}


reports = st.tuples(st.none() | st.integers(-1, 5), st.integers(-9, 9))
inboxes = st.lists(st.dictionaries(st.integers(0, 6), reports), min_size=4, max_size=12)


@pytest.mark.slow
@settings(max_examples=300)
@given(st.sampled_from(["2", "-3/2", "0", "1/2"]), st.integers(0, 2), inboxes)
def test_algorithm_2_agrees_with_the_listing(a, f, inboxes):
    paper, ours = PaperListener(Fraction(a), f), resilient.start(False, vector(1))
    A, scenario = LinearMap(matrix([[a]])), shipped("satellite-attack")
    for k, inbox in enumerate(inboxes):
        paper.step(k, inbox)
        rank = tie_rank(scenario, k, 7, [entry.sender for entry in ours.entries])
        heard = [(s, Belief(age, vector(x))) for s, (age, x) in sorted(inbox.items())]
        ours = resilient.follower_step(A, f, k, ours, heard, rank, False)
        assert (ours.age, ours.estimate) == (paper.tau, vector(paper.x))
        assert {e.sender: e.age for e in ours.entries} == {s: d for s, (_, d, _) in paper.M.items()}


def test_vectors_are_trimmed_coordinate_by_coordinate():
    """By norm, the liar's (-2, 0) would be the middle one."""
    values = [vector(1, 0), vector(-2, 0), vector(3, 0)]
    inbox = [(sender, Belief(0, value)) for sender, value in enumerate(values)]
    A, own = LinearMap(matrix([[1, 0], [0, 1]])), resilient.start(False, vector(0, 0))
    after = resilient.follower_step(A, 1, 0, own, inbox, lambda sender: sender, False)
    assert after.estimate.entries() == [number(1), number(0)]
