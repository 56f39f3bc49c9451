"""The claims and their numbers against generated runs, and against their own definitions."""

from collections import Counter

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import verified_dso
from tests.builders import number, shipped
from tests.plants import matrices, plants
from verified_dso.claims.age_law import AgeLaw
from verified_dso.claims.hull import Hulls
from verified_dso.claims.judging import judge
from verified_dso.model.adversary import Adversary
from verified_dso.model.gains import Gains
from verified_dso.model.intervals import (
    ConstantIntervals,
    GeometricIntervals,
    LinearIntervals,
    ListedIntervals,
    SqrtIntervals,
)
from verified_dso.model.matrices import Matrix, stack
from verified_dso.model.network import Paced
from verified_dso.model.scenario import Scenario
from verified_dso.model.signals import RandomSignal
from verified_dso.model.vectors import Vector
from verified_dso.simulation.run import simulate

INTERVALS = [
    ConstantIntervals(1),
    ConstantIntervals(3),
    SqrtIntervals(),
    LinearIntervals(number("1/12"), 2),
    GeometricIntervals(number("1.08")),
    ListedIntervals((0, 6, 7, 11, 12)),
]
GAINS = [Gains(), Gains(pole=number("-1/2")), Gains(rate=number("3/4"))]


@st.composite
def scenarios(draw):
    A, sensors = draw(plants(max_states=3, max_sensors=3))
    n, resilient = A.nrows(), draw(st.booleans())
    if resilient:
        sensors = [stack(sensors, n)] * 4 + [Matrix(0, n)] * 2
        links = [(s, 4) for s in range(4)] + [(s, 5) for s in (0, 1, 2, 4)]
    else:
        sensors = [*sensors, Matrix(0, n)]
        links = [(i, (i + 1) % len(sensors)) for i in range(len(sensors))]
    graphs = tuple(frozenset({link}) for link in draw(st.permutations(links)))
    placement = draw(st.sampled_from(["start", "end", "random"]))
    vectors = matrices(n, 1).map(lambda column: Vector.of(column.entries()))
    disturbed = draw(st.integers(0, 2)) == 0
    liar = draw(st.sampled_from(["silent", "constant", "equivocating"]))
    return Scenario(
        algorithm="resilient" if resilient else "freshness",
        steps=70,
        nodes=tuple(map(str, range(len(sensors)))),
        A=A,
        x0=draw(vectors) + Vector.of([3] * n),
        sensors=tuple(sensors),
        network=Paced(graphs, draw(st.sampled_from(INTERVALS)), placement),
        gains=draw(st.sampled_from(GAINS)),
        faults=int(resilient),
        refresh=resilient and draw(st.booleans()),
        initial={node: draw(vectors) for node in range(len(sensors))},
        adversary=Adversary(frozenset({draw(st.integers(0, 4))} if resilient else ()), liar),
        disturbance=RandomSignal(n, number(1)) if disturbed else None,
        noise={0: RandomSignal(sensors[0].nrows(), number(1))} if disturbed else {},
    )


@pytest.mark.slow
def test_no_claim_fails_on_generated_runs_and_each_is_reached():
    held = Counter()

    @settings(max_examples=200)
    @given(scenarios())
    def no_claim_fails(scenario):
        result = verified_dso.run(scenario)
        assert not {"violated", "unknown"} & set(result.claims.values())
        held.update(name for name, status in result.claims.items() if status == "holds")
        envelope = result.to_json()["guarantees"]["envelope"]
        if envelope is not None:
            constant, rate, floor = (number(envelope[key]) for key in ("constant", "rate", "floor"))
            assert rate < 1
            for k in (0, 7, 70):
                worst = max(result._trace.error(k, node) for node in scenario.regular)
                assert worst <= constant * rate**k + floor

    no_claim_fails()
    assert len(held) == 16, held
    assert min(held.values()) >= 3, held


@pytest.mark.parametrize("example", ["constant-intervals", "sqrt-intervals", "linear-intervals"])
@pytest.mark.parametrize("rate", ["0.99", "1/2", "1/100"])
def test_the_recipe_earns_an_envelope_at_the_rate_asked_for(example, rate):
    result = verified_dso.run(shipped(example, gains=Gains(rate=number(rate)), steps=30))
    assert number(result.to_json()["guarantees"]["envelope"]["rate"]) <= number(rate)


@pytest.mark.parametrize("intervals", INTERVALS[:5])
@pytest.mark.parametrize("hops", [1, 3])
def test_the_papers_deadline_is_its_infimum(intervals, hops):
    def first_from(date):
        late = [k for k in range(3000) if k - 2 * hops * intervals.length_at(k) < date]
        return late[-1] + 1

    first = max(intervals.boundary(hops), first_from(2))
    assert AgeLaw(intervals, hops).paper_deadline([2, 1]) == first_from(first + 1)


@pytest.mark.parametrize("intervals", [*INTERVALS, GeometricIntervals(number(3))])
@pytest.mark.parametrize("hops", [0, 1, 3])
@pytest.mark.parametrize("stale_start", [False, True])
def test_the_derived_bounds_follow_from_the_tight_one(intervals, hops, stale_start):
    law = AgeLaw(intervals, hops, stale_start)
    slope, offset = law.linear_bound()
    ages = [k if law.tight_bound(k) is None else law.tight_bound(k) for k in range(2500)]
    assert slope < 1
    assert all(age <= slope * k + offset for k, age in enumerate(ages))
    assert law.tight_deadline([4]) == 1 + max(k for k, age in enumerate(ages) if k - age < 4)
    if intervals.first_shorter is None:
        assert all(ages[k] <= law.paper_bound(k) for k in range(law.triggered_by, 2500))


def test_the_delayed_form_written_out_in_full():
    scenario = shipped("constant-intervals", steps=20)
    result, A = verified_dso.run(scenario), verified_dso.design(scenario).A
    paths = set()
    for k in range(9, 21):
        for node in ("1", "3"):
            m, path = result.ages(k, node)[1], result.adoption_path(k, node, substate=1)
            coupling = sum(
                A[1, 1] ** (k - t - 1) * A[1, 0] * result.estimate(t, holder)[0]
                for t, holder in zip(range(k - m, k), path[1:], strict=True)
            )
            assert (path[0], path[-1]) == ("2", node)
            assert (
                result.estimate(k, node)[1]
                == A[1, 1] ** m * result.estimate(k - m, "2")[1] + coupling
            )
            paths.add(frozenset(path))
    assert frozenset("123") in paths


@pytest.mark.parametrize("a", ["2", "-3/2", "0"])
def test_the_scalar_box_is_the_papers_hull(a):
    initial = {node: Vector.of([node * node - 4]) for node in range(6)}
    changes = {"A": Matrix([[number(a)]]), "gains": Gains(pole=number("-2/3")), "initial": initial}
    trace = simulate(shipped("lying-source", **changes))
    hulls = Hulls(trace, 0)
    for k, m in [(5, 1), (9, 4), (9, 2), (12, 7), (3, 3)]:
        points = [
            number(a) ** r * trace.estimate(k - r, source).entries()[0]
            for r in range(1, m + 1)
            for source in (1, 2, 3)
        ]
        assert hulls.allowed(k, m) == (Vector.of([min(points)]), Vector.of([max(points)]))
    assert all(outcome.status != "violated" for outcome in judge(trace))


def test_remark_7_and_corollary_1_have_their_closed_forms():
    second = verified_dso.run(shipped("lying-source")).to_json()["guarantees"]
    first = verified_dso.run(shipped("satellite")).to_json()["guarantees"]
    assert (second["window"], second["paper_deadline"]) == (2, 2 * 2 * 2 + 1)
    assert (first["window"], first["corollary_deadline"]) == (4, 4 + 2 * 4 * 3 * 4)


@pytest.mark.parametrize(("corner", "verdict"), [("1", "violated"), ("0.999999999999", "holds")])
def test_a_hidden_rotation_on_the_unit_circle_is_not_detectable(corner, verdict):
    c, s = sympy.Rational(3, 5) * sympy.Rational(corner), sympy.Rational(4, 5)
    scenario = verified_dso.make_scenario(
        steps=3,
        # Otherwise so many digits are taken to be rounded, and the last of them decide.
        plant={"A": sympy.Matrix([[2, 0, 0], [1, c, s], [0, -s, c]]), "rounded": False},
        sensors={"1": [[1, 0, 0]]},
        network={"nodes": ["1"], "graphs": [[]]},
    )
    design = verified_dso.design(scenario)
    assert (design.unobservable, design.verdict) == (2, verdict)
    applies = verified_dso.run(scenario).claims["exponential"] != "not-applicable"
    assert applies == (verdict == "holds")
