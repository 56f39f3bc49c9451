"""Bounded checks, their counterexamples, and the worst ages."""

import pickle
from dataclasses import replace

import pytest

import verified_dso
from verified_dso.claims.judging import judge
from verified_dso.claims.shown_run import run_to_show
from verified_dso.observers import resilient
from verified_dso.proving import worst
from verified_dso.proving.bounded import deciding, replay
from verified_dso.proving.bounded.checks import CHECKS
from verified_dso.proving.bounded.deciding import decide_instance
from verified_dso.proving.bounded.instance import Instance
from verified_dso.simulation.nodes import resilient_observer
from verified_dso.simulation.run import simulate

ONE_LIAR = {"sources": 4, "faults": 1}


def prove(*claims, **options):
    return verified_dso.prove(*claims, timeout=600, **options)


@pytest.mark.slow
@pytest.mark.parametrize(
    "claim, sizes",
    [
        ("delayed-form", {"nodes": 3, "sources": 3, "steps": 2}),
        ("age-bound", {"nodes": 4, "window": 2}),
        ("age-bound", {"nodes": 3, "sources": 2}),
        ("finite-time", {"nodes": 2, "sources": 2}),
        ("resilient-age-bound", {"nodes": 5, "window": 2, **ONE_LIAR}),
        ("tight-resilient-age-bound", {"nodes": 3, "window": 2, "faults": 0}),
        ("deadbeat-any-intervals", {"nodes": 5, **ONE_LIAR}),
        ("convex-hull", {"nodes": 4, "sources": 2, "faults": 1, "steps": 2}),
    ],
)
def test_true_claims_hold(claim, sizes):
    (proof,) = prove(claim, **sizes).claims
    assert (proof.verdict, proof.scope) == ("holds", "bounded"), proof.detail


@pytest.mark.parametrize(
    "claim, variant",
    [
        ("age-bound", "fewer-links"),
        ("resilient-age-bound", "fewer-links"),
        ("resilient-age-bound", "extra-liar"),
        ("convex-hull", "extra-liar"),
    ],
)
def test_without_a_premise_the_saved_run_violates_the_claim(claim, variant, tmp_path):
    result = prove(claim, variant=variant, out=tmp_path)
    assert result.verdict == "violated"
    assert verified_dso.run(result.claims[0].saved).claims[claim] == "violated"


def test_the_delayed_form_needs_its_coupling_terms(tmp_path):
    result = prove("delayed-form", variant="stronger", out=tmp_path)
    run, at = verified_dso.run(result.claims[0].saved), run_to_show(result).witness
    assert (result.verdict, run.claims["delayed-form"], at.substate) == ("violated", "holds", 1)
    path = run.adoption_path(at.k, at.node + 1, substate=1)
    assert run.estimate(at.k, path[-1])[1] != 3 * run.estimate(at.k - 1, path[-2])[1]


@pytest.mark.parametrize(
    "claim, sizes, age",
    [
        *(
            ("age-bound", {"nodes": N, "window": T}, N * T - 1)
            for N, T in [(2, 3), (3, 2), (3, 3), (4, 2), (4, 3), (5, 2), (50, 5)]
        ),
        ("age-bound", {"nodes": 1}, 0),
        ("age-bound", {"nodes": 4, "window": 2, "sources": 3}, 7),
        ("resilient-age-bound", {"nodes": 5, "window": 2, **ONE_LIAR}, 3),
        ("resilient-age-bound", {"nodes": 6, "window": 1, **ONE_LIAR}, 3),
        ("resilient-age-bound", {"nodes": 6, "window": 2, **ONE_LIAR}, 7),
        ("resilient-age-bound", {"nodes": 6, "window": 2, "refresh": True, **ONE_LIAR}, 5),
        ("resilient-age-bound", {"nodes": 16, "window": 3, "sources": 11, "faults": 3}, 29),
        ("resilient-age-bound", {"nodes": 5, "window": 2, "sources": 2, "faults": 0}, 7),
        ("resilient-age-bound", {"nodes": 3, "sources": 3, "faults": 1}, 0),
    ],
)
def test_the_worst_case_reaches_the_bound(claim, sizes, age):
    found, scenario, _ = worst.worst_case(deciding.sized(claim, Instance(**sizes)))
    run = verified_dso.run(scenario)
    assert (found, run.max_age) == (age, age)
    assert "violated" not in run.claims.values()


@pytest.mark.slow
@pytest.mark.parametrize(
    "claim, sizes, age",
    [
        ("tight-age-bound", {"nodes": 4, "window": 2}, 7),
        ("tight-resilient-age-bound", {"nodes": 6, **ONE_LIAR}, 3),
        ("tight-resilient-age-bound", {"nodes": 6, "refresh": True, **ONE_LIAR}, 2),
    ],
)
def test_the_solver_finds_the_same_worst_age_by_itself(claim, sizes, age):
    assert run_to_show(prove(claim, variant="stronger", **sizes)).trace.max_age == age


def test_a_schedule_that_misses_the_bound_is_not_believed(monkeypatch):
    monkeypatch.setattr(worst, "_graph", lambda size, q: size.all_links())
    result = prove("age-bound", nodes=3, window=2, worst=True)
    assert (result.verdict, result.worst_age) == ("unknown", None)


def test_refreshing_without_evicting_is_not_enough():
    """With a fifth source, a stale entry can come from a node that is never heard again."""

    def links(heard):
        return [[sender, node] for node, senders in heard.items() for sender in senders]

    scenario = verified_dso.make_scenario(
        algorithm="resilient",
        steps=4,
        plant={"A": [[2]]},
        sensors={name: [[1]] for name in "12345"},
        network={
            "nodes": list("12345AB"),
            "prefix": [links({"A": "1234", "B": "125A"})],
            "graphs": [links({"A": "123B", "B": "1234"})],
            "window": 1,
        },
        observer={"faults": 1, "refresh": True},
        adversary={"nodes": ["1"], "strategy": "silent"},
    )

    def refresh_only(A, f, k, own, inbox, rank, refresh):
        listed = {entry.sender for entry in own.entries}
        again = [report for report in inbox if report[0] in listed]
        own = replace(own, entries=resilient.next_list(f, k, own, again, rank, True))
        return resilient.follower_step(A, f, k, own, inbox, rank, False)

    ours = simulate(scenario)
    theirs = simulate(scenario, observer=resilient_observer(scenario, ours.design, refresh_only))
    outcomes = [judge(run, names=["tight-resilient-age-bound"])[0] for run in (ours, theirs)]
    assert [outcome.status for outcome in outcomes] == ["holds", "violated"]
    assert (ours.max_age, theirs.max_age) == (2, 3)


@pytest.mark.slow
@pytest.mark.parametrize(
    "claim, sizes, reason",
    [
        ("resilient-age-bound", {"nodes": 4, "sources": 3, "faults": 1}, "nothing was tested"),
        ("resilient-age-bound", {"nodes": 4, "sources": 3, "faults": 1, "worst": True}, "nothing"),
        ("age-bound", {"nodes": 3, "window": 2, "steps": 3}, "nothing was tested"),
        ("convex-hull", {"nodes": 3, "sources": 2, "faults": 1}, "nothing was tested"),
        ("delayed-form", {"nodes": 1}, "nothing was tested"),
        ("age-bound", {"nodes": 50, "window": 5}, "too large to unroll"),
        ("age-bound", {"nodes": 3, "window": 10**6}, "too large to unroll"),
        ("age-bound", {"nodes": 10**4, "window": 10**4, "worst": True}, "past the limit"),
    ],
)
def test_an_empty_or_oversized_check_is_unknown(claim, sizes, reason):
    (proof,) = prove(claim, **sizes).claims
    assert proof.verdict == "unknown"
    assert reason in proof.detail


def test_a_model_that_does_not_replay_is_unknown(monkeypatch):
    monkeypatch.setattr(
        replay, "simulate", lambda s, design: simulate(replace(s, x0=s.x0 + s.x0.of([1])), design)
    )
    (proof,) = prove("age-bound", variant="stronger").claims
    assert (proof.verdict, proof.scenario) == ("unknown", None)
    assert "does not replay" in proof.detail


@pytest.mark.slow
def test_a_false_variant_that_is_not_refuted_fails_the_proof(monkeypatch):
    check = CHECKS["age-growth"]
    blind = replace(check, cases=lambda history, stronger: check.cases(history, False))
    monkeypatch.setitem(CHECKS, "age-growth", blind)
    (proof,) = prove("age-growth").claims
    assert proof.verdict == "unknown"
    assert "not refuted" in proof.detail


def test_one_instance_can_travel_to_a_worker():
    decide, instance = pickle.loads(pickle.dumps((decide_instance, Instance(nodes=2, window=2))))
    proof = pickle.loads(pickle.dumps(decide("age-bound", instance, variant="stronger")))
    assert (proof.verdict, simulate(proof.scenario).max_age) == ("violated", 3)
