"""Audits with a known input, delays and reboots, against exact runs."""

import random
from dataclasses import replace

import pytest

import verified_dso
from tests.auditing.ages.test_schedule import largest_age, random_network, stale_liar
from tests.builders import shipped
from verified_dso.auditing.ages.guarantees import error_bound
from verified_dso.auditing.assumptions.assessment import Assessment
from verified_dso.model.adversary import Adversary
from verified_dso.simulation.run import simulate


def disturbed_network(draws, nodes, density, **keys):
    """An assessment of a random network with delays and reboots, on which information spreads."""
    while True:
        network = random_network(draws, nodes, density)
        links = sorted({link for graph in network["graphs"] for link in graph})
        network["delays"] = [
            {"from": a, "to": b, "steps": draws.choice([0, 0, 1, 3])} for a, b in links
        ]
        steps = draws.sample(range(1, 16), draws.randint(0, 3))
        network["reboots"] = [{"k": k, "node": draws.randrange(nodes)} for k in steps]
        assessment = Assessment(verified_dso.make_scenario(steps=1, network=network, **keys))
        if assessment.schedule is not None:
            return assessment


def coupled(draws, **keys):
    A = [[draws.choice([0, 1, 1, 2]) * (j <= i) for j in range(3)] for i in range(3)]
    plant = {"A": A, "x0": [3, -7, 19], "B": [1, 2, 3], "input": {"bound": 5}}
    sensors = {node: [[int(node == state) for state in range(3)]] for node in range(3)}
    return disturbed_network(draws, 4, 0.35, plant=plant, sensors=sensors, **keys)


def worst_error(trace, k):
    return max(trace.error(k, node) for node in trace.regular)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(40))
def test_algorithm_1_has_exactly_these_ages_and_meets_the_deadline(seed):
    assessment = coupled(random.Random(seed))
    schedule = assessment.schedule
    trace = simulate(replace(assessment.scenario, steps=schedule.horizon or 90))
    steps = range(trace.steps + 1)
    assert [schedule.age_at(k) for k in steps] == [largest_age(trace, k) for k in steps]
    assert schedule.max_age == (trace.max_age or 0)
    if schedule.deadline is not None and schedule.deadline <= trace.steps:
        assert trace.converged_at <= schedule.deadline
    if schedule.horizon is None:
        assert schedule.deadline <= assessment.setting.tight_deadline


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_errors_stay_under_the_envelope_and_the_swell(seed):
    assessment = coupled(random.Random(seed), observer={"gains": {"pole": "1/3"}})
    trace = simulate(replace(assessment.scenario, steps=assessment.schedule.horizon or 50))
    errors, bound = [worst_error(trace, k) for k in range(trace.steps + 1)], error_bound(assessment)
    assert all(error <= bound.at(k) for k, error in enumerate(errors))
    if (swell := assessment.transient_bound) is not None:
        assert max(errors) <= swell.peak * errors[0] and errors[-1] <= swell.final * errors[0]


@pytest.mark.slow
@pytest.mark.parametrize("refresh", [False, True])
@pytest.mark.parametrize("seed", range(8))
def test_no_liar_anywhere_beats_the_bounds_of_algorithm_2(seed, refresh):
    draws = random.Random(seed)
    assessment = disturbed_network(
        draws,
        6,
        0.45,
        algorithm="resilient",
        plant={"A": [[2]]},
        sensors={node: [[1]] for node in range(4)},
        observer={"faults": 1, "refresh": refresh},
    )
    schedule, law = assessment.schedule, assessment.setting.age_law()
    for liar in range(6):
        liars = Adversary(frozenset({liar}))
        scenario = replace(assessment.scenario, steps=schedule.horizon or 50, adversary=liars)
        trace = simulate(scenario, assessment.design, strategy=stale_liar(draws))
        assert trace.max_age <= schedule.max_age
        for k in range(trace.steps + 1):
            for bound in (schedule.age_at(k), law.tight_bound(k)):
                assert bound is None or largest_age(trace, k) <= bound
        for deadline in (schedule.deadline, assessment.setting.tight_deadline):
            assert deadline is None or deadline > trace.steps or trace.converged_at <= deadline


def test_the_papers_proofs_and_numbers_are_not_cited():
    answer = verified_dso.audit(shipped("delayed-chain")).to_json()
    assert (answer["verdict"], answer["claim"]) == ("holds", "deadbeat-any-intervals")
    assert "not machine-checked" in answer["reason"] and answer["window"] == 3
    figures = answer["guarantees"]
    assert [figures[name]["paper"] for name in ("triggered_by", "max_age", "deadline")] == [
        None
    ] * 3
    assert figures["max_age"]["schedule"] == 4
    assert figures["deadline"]["schedule"] == figures["converged_at"] == 13


def test_an_input_changes_no_guarantee():
    plain = shipped("delayed-chain", delays={}, reboots=frozenset())
    driven, idle = (verified_dso.audit(s).to_json() for s in (plain, replace(plain, input=None)))
    assert (driven["reason"], driven["guarantees"]) == (idle["reason"], idle["guarantees"])


def chain(**network):
    graphs = network.pop("graphs", [[(1, 2), (2, 3)]])
    return verified_dso.make_scenario(
        plant={"A": 2, "B": 1, "input": [1]},
        sensors={1: 1},
        network={"nodes": [1, 2, 3], "graphs": graphs, **network},
    )


@pytest.mark.parametrize(
    ("network", "verdict"),
    [
        ({}, "holds"),
        ({"delay": 1}, "holds"),
        ({"delay": 4}, "unknown"),
        ({"delay": 8}, "violated"),
        ({"reboots": [{"k": 8, "node": 3}]}, "unknown"),
        ({"reboots": [{"k": 7, "node": 1}]}, "unknown"),
        ({"reboots": [{"k": 3, "node": 1}]}, "holds"),
    ],
)
def test_a_finite_trace_must_leave_time_for_its_delays_and_reboots(network, verdict):
    scenario = chain(graphs=[[(1, 2), (2, 3)]] * 8, repeat=False, **network)
    assert verified_dso.audit(scenario).verdict == verdict
    assert (verified_dso.run(scenario).converged_at is not None) == (verdict == "holds")


def test_a_delay_can_break_a_stated_window():
    assert verified_dso.audit(chain(window=2, delay=1)).verdict == "holds"
    result = verified_dso.audit(chain(window=2, delay=2))
    assert (result.verdict, result.window) == ("violated", 3)
    assert verified_dso.audit(result.repaired).verdict == "holds"


def test_harm_and_repair_keep_the_dynamics():
    reboots = [{"k": 4, "node": 2}]
    result = verified_dso.audit(chain(graphs=[[(1, 2)]], delay=2, reboots=reboots))
    assert result.verdict == "violated"
    assert verified_dso.run(result.harm).verdict == "violated"
    repaired = result.repaired
    assert (repaired.delay, repaired.reboots) == (2, {(4, 1)}) and repaired.input is not None
    assert verified_dso.audit(repaired) and verified_dso.run(repaired).converged_at is not None
