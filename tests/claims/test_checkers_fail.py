"""Every claim's test on a run must be able to fail, and must never pass without its premises."""

from dataclasses import replace

import pytest

import verified_dso
from tests.builders import matrix, number, outcomes, shipped, vector
from verified_dso.claims.catalogue import CLAIMS
from verified_dso.claims.judging import judge, verdict_of
from verified_dso.model.adversary import Adversary
from verified_dso.model.gains import Gains
from verified_dso.model.intervals import GeometricIntervals, ListedIntervals
from verified_dso.model.network import Cycle, Recorded
from verified_dso.model.signals import CyclicSignal
from verified_dso.model.vectors import Vector
from verified_dso.observers import freshness
from verified_dso.simulation.nodes import freshness_observer
from verified_dso.simulation.run import simulate


def tampered(name, k, node, j, change):
    trace = simulate(shipped(name))
    states = list(trace.states[k])
    beliefs = list(states[node].beliefs)
    beliefs[j] = replace(beliefs[j], **change(beliefs[j]))
    states[node] = replace(states[node], beliefs=beliefs)
    trace.states[k] = states
    return trace


def older(by):
    return lambda belief: {"age": belief.age + by}


def off(by):
    shift = number(by)
    return lambda belief: {"estimate": belief.estimate + Vector.of([shift] * len(belief.estimate))}


def stale_entry(belief):
    return {"entries": (replace(belief.entries[0], age=9), *belief.entries[1:])}


DAMAGE = [
    ("source-preferred", "paper", 5, 1, 0, older(1)),
    ("age-growth", "paper", 6, 1, 0, older(1)),
    ("age-growth", "paper", 6, 1, 0, lambda belief: {"age": 0}),
    ("delayed-form", "paper", 6, 1, 0, off("1e-99")),
    ("delayed-form", "paper", 6, 2, 0, older(1)),
    ("age-bound", "paper", 7, 1, 0, older(4)),
    ("age-bound", "paper", 2, 2, 0, lambda belief: {"age": None}),
    ("tight-age-bound", "paper", 6, 1, 0, older(1)),
    ("exponential", "constant-intervals", 55, 2, 1, off("1e-3")),
    ("finite-time", "paper", 5, 2, 0, off("1e-99")),
    ("deadbeat-any-intervals", "paper", 3, 2, 0, off("1e-99")),
    ("list-ages", "lying-source", 6, 4, 0, stale_entry),
    ("list-ages", "lying-source", 6, 4, 0, older(2)),
    ("resilient-age-bound", "lying-source", 10, 4, 0, older(7)),
    ("tight-resilient-age-bound", "lying-source", 10, 4, 0, older(3)),
    ("convex-hull", "lying-source", 6, 5, 0, off("1e-99")),
    ("convex-hull", "satellite-attack", 9, 1, 1, off("-1e-99")),
    ("resilient-convergence", "lying-source", 9, 5, 0, off("1e-99")),
    ("resilient-convergence", "stable-plant-bound", 5, 0, 0, off("-1e-99")),
    ("disturbed-error", "disturbance-growing", 50, 1, 0, off("1e-99")),
    ("bounded-error", "disturbance-bounded", 90, 1, 0, off(100)),
]


@pytest.mark.slow
@pytest.mark.parametrize(("claim", "example", "k", "node", "j", "change"), DAMAGE)
def test_one_damaged_belief_is_found_where_it_is(claim, example, k, node, j, change):
    assert outcomes(simulate(shipped(example)))[claim].status == "holds"
    trace = tampered(example, k, node, j, change)
    outcome = outcomes(trace)[claim]
    assert (outcome.status, outcome.witness.k, outcome.witness.node) == ("violated", k, node)
    assert verdict_of(judge(trace)) == "violated"


def test_every_claim_that_a_plain_run_lists_has_a_case_above():
    elsewhere = {"decomposition", "consensus-convergence"}
    listed = {
        name
        for example in ("disturbance-bounded", "lying-source", "paper-tree")
        for name in outcomes(simulate(shipped(example)))
    }
    assert listed <= CLAIMS.keys()
    assert listed - elsewhere == {case[0] for case in DAMAGE}


def test_a_false_certificate_fails_the_decomposition():
    trace = simulate(shipped("paper"))
    trace.design.certificate["AT = TĀ"] = False
    assert outcomes(trace)["decomposition"].status == "violated"


def test_a_rule_that_drops_the_coupling_terms_breaks_the_delayed_form():
    def uncoupled(A, *rest):
        return freshness.follower_step(replace(A, coupling=()), *rest)

    scenario = shipped("constant-intervals")
    design = simulate(scenario).design
    trace = simulate(scenario, design, observer=freshness_observer(scenario, design, uncoupled))
    assert outcomes(trace)["delayed-form"].witness.substate == 1


def paced(intervals):
    return {"network": replace(shipped("slow-gains").network, intervals=intervals), "steps": 40}


UNMET = [
    ("paper", {"network": Cycle((frozenset({(0, 1)}),))}, "age-bound", "rooted"),
    ("satellite", {"window": 3}, "tight-age-bound", "rooted"),
    ("paper", {"network": Recorded((frozenset({(0, 1)}),))}, "exponential", "rooted"),
    ("paper", {"adversary": Adversary(frozenset({1}))}, "delayed-form", "total-faults"),
    ("paper", {"gains": Gains(pole=number(1))}, "exponential", "fast-gains"),
    ("paper", {"gains": Gains(pole=number("1/9"))}, "finite-time", "deadbeat"),
    ("paper", {"disturbance": CyclicSignal((vector(1),))}, "finite-time", "no-disturbance"),
    ("paper", {"sensors": (matrix([[0]]),) * 3}, "exponential", "detectable"),
    ("slow-gains", paced(ListedIntervals((0, 9, 10))), "age-bound", "monotone-intervals"),
    ("deadbeat-any-intervals", paced(GeometricIntervals(number(2))), "finite-time", "slow-growth"),
    ("slow-gains", paced(GeometricIntervals(number(16))), "exponential", "fast-gains"),
    ("disturbance-growing", {}, "bounded-error", "bounded-intervals"),
    ("three-f-sources", {"assume": frozenset()}, "resilient-age-bound", "robust"),
    ("liars-take-turns", {"assume": frozenset()}, "convex-hull", "total-faults"),
]


@pytest.mark.parametrize(("example", "changes", "claim", "premise"), UNMET)
def test_a_claim_whose_premise_fails_is_not_applicable(example, changes, claim, premise):
    outcome = outcomes(simulate(shipped(example, **changes)))[claim]
    assert outcome.status == "not-applicable"
    assert outcome.detail.startswith(f"needs {premise}:")


@pytest.mark.parametrize(
    ("example", "changes"),
    [
        ("paper", {"steps": 0}),
        ("paper", {"network": Cycle((frozenset(),))}),
        ("three-f-sources", {"assume": frozenset()}),
        ("liars-take-turns", {"assume": frozenset()}),
    ],
)
def test_a_run_that_tests_nothing_is_unknown(example, changes):
    assert verified_dso.run(shipped(example, **changes)).verdict == "unknown"


def test_an_assumed_premise_earns_no_guarantee():
    guarantees = verified_dso.run(shipped("liars-take-turns")).to_json()["guarantees"]
    assert guarantees["deadline"] is guarantees["envelope"] is None


def test_an_envelope_that_has_not_come_down_yet_is_no_pass():
    assert verified_dso.run(shipped("slow-gains")).claims["exponential"] == "untested"


@pytest.mark.parametrize(("pole", "verdict"), [("0", "holds"), ("1/2", "unknown")])
def test_an_envelope_past_its_limit_is_unknown_unless_a_deadline_covers_it(
    monkeypatch, pole, verdict
):
    monkeypatch.setattr("verified_dso.model.powers.FOR_A_VERDICT", 0)
    result = verified_dso.run(shipped("satellite", gains=Gains(pole=number(pole))))
    assert result.claims["exponential"] != "holds"
    assert result.verdict == verdict
