"""The figures for one schedule, against exact runs of the rules themselves."""

import random
from dataclasses import replace
from itertools import combinations, permutations

import pytest

import verified_dso
from tests.builders import shipped
from verified_dso.auditing.ages import schedule as schedule_module
from verified_dso.auditing.ages.dates import Spreading, follow
from verified_dso.auditing.assumptions.assessment import Assessment
from verified_dso.model.adversary import Adversary, Message
from verified_dso.model.errors import LimitError
from verified_dso.model.network import Cycle, Recorded
from verified_dso.model.numbers import Rational
from verified_dso.simulation.run import simulate


def random_network(draws, nodes, density):
    def graphs(least, most):
        return [
            [link for link in permutations(range(nodes), 2) if draws.random() < density]
            for _ in range(draws.randint(least, most))
        ]

    if draws.random() < 0.3:
        return {"nodes": list(range(nodes)), "graphs": graphs(6, 20), "repeat": False}
    return {"nodes": list(range(nodes)), "graphs": graphs(1, 4), "prefix": graphs(0, 5)}


def spreading(draws, nodes, density, **keys):
    """An assessment of a random network on which information does spread."""
    while True:
        network = random_network(draws, nodes, density)
        scenario = verified_dso.make_scenario(steps=1, network=network, **keys)
        assessment = Assessment(scenario)
        if assessment.schedule is not None:
            return assessment


def largest_age(trace, k):
    ages = [age for node in trace.regular for age in trace.ages(k, node)]
    return None if None in ages else max(ages, default=0)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(80))
def test_algorithm_1_has_exactly_these_ages_and_meets_the_deadline(seed):
    draws = random.Random(seed)
    A = [[draws.choice([0, 0, 1, 2]) * (j <= i + 1) for j in range(4)] for i in range(4)]
    sensors = {node: [[draws.choice([0, 0, 1]) for _ in range(4)]] for node in range(3)}
    assessment = spreading(draws, 4, 0.25, plant={"A": A, "x0": [3, -7, 19, 101]}, sensors=sensors)
    schedule = assessment.schedule
    trace = simulate(replace(assessment.scenario, steps=schedule.horizon or 70))
    steps = range(trace.steps + 1)
    assert [schedule.age_at(k) for k in steps] == [largest_age(trace, k) for k in steps]
    assert schedule.max_age == schedule.attained_age == (trace.max_age or 0)
    triggered = (k for k in steps if largest_age(trace, k) is not None)
    assert schedule.triggered_by == next(triggered, None)
    if schedule.deadline is not None and schedule.deadline <= trace.steps:
        assert trace.converged_at <= schedule.deadline
    if schedule.deadline is not None and schedule.horizon is None:
        assert schedule.deadline <= assessment.setting.tight_deadline


def stale_liar(draws):
    """It claims any age that it may, and often the very oldest."""

    def strategy(turn):
        age = draws.choice([None, 0, turn.k, turn.k, draws.randint(0, turn.k)])
        return None if age is None else Message((Rational(age),), (Rational(draws.randint(-9, 9)),))

    return strategy


@pytest.mark.slow
@pytest.mark.parametrize("pooled", [False, True])
@pytest.mark.parametrize("refresh", [False, True])
@pytest.mark.parametrize("seed", range(12))
def test_no_liar_anywhere_beats_the_bounds_of_algorithm_2(seed, refresh, pooled, monkeypatch):
    if pooled:
        monkeypatch.setattr(schedule_module, "FOR_A_REMARK", 0)
    draws = random.Random(seed)
    assessment = spreading(
        draws,
        7,
        0.35,
        algorithm="resilient",
        plant={"A": [[2]]},
        sensors={node: [[1]] for node in range(4)},
        observer={"faults": 1, "refresh": refresh},
    )
    schedule, silent_ages = assessment.schedule, []
    assert schedule.each_placement != pooled
    for liars in combinations(range(7), 1):
        scenario = replace(
            assessment.scenario, steps=schedule.horizon or 30, adversary=Adversary(frozenset(liars))
        )
        for strategy in (None, stale_liar(draws)):
            trace = simulate(scenario, assessment.design, strategy=strategy)
            silent_ages += [trace.max_age] if strategy is None else []
            assert trace.max_age <= schedule.max_age
            for k in range(trace.steps + 1):
                assert schedule.age_at(k) is None or largest_age(trace, k) <= schedule.age_at(k)
            if schedule.deadline is not None:
                assert trace.converged_at <= schedule.deadline
    if not pooled:
        assert schedule.attained_age <= max(silent_ages)
        assert not refresh or schedule.attained_age == max(silent_ages)


def test_a_figure_is_called_exact_only_when_some_liar_attains_it():
    frozen = verified_dso.audit(shipped("lying-source")).to_json()["guarantees"]["max_age"]
    assert frozen["attained"] < frozen["schedule"] == 5
    refreshed = verified_dso.audit(shipped("lying-source", refresh=True))
    age = refreshed.to_json()["guarantees"]["max_age"]
    runs = (
        simulate(shipped("lying-source", refresh=True, adversary=Adversary(frozenset({liar}))))
        for liar in range(6)
    )
    assert age["schedule"] == age["attained"] == max(trace.max_age for trace in runs)


FOUR_NODES = verified_dso.make_scenario(
    plant={"A": 2}, sensors={0: 1}, network={"nodes": range(4), "graphs": [[]]}
)
SLOW_CHAIN = Cycle(tuple(frozenset({(node, node + 1)}) for node in (2, 1, 0)))


def test_dates_go_on_past_the_steps_that_were_followed():
    dates = follow(FOUR_NODES, SLOW_CHAIN, Spreading(frozenset({0})), 0, None)
    assert len(dates.oldest) < 20
    assert (dates.reached(0), dates.reached(3000), dates.at(3007)) == (7, 3007, 3002)


def on_nodes(count, **keys):
    network = {"nodes": range(count), "graphs": [[]], **keys}
    return verified_dso.make_scenario(plant={"A": 2}, sensors={0: 1}, network=network)


@pytest.mark.parametrize("delay", [0, 3])
def test_a_long_chain_costs_work_by_the_link(delay):
    chain = Cycle((frozenset((node, node + 1) for node in range(1999)),))
    scenario = replace(on_nodes(2000, delay=delay), network=chain)
    dates = follow(scenario, chain, Spreading(frozenset({0})), 0, 30_000)
    age = 1999 * (1 + delay)
    assert (dates.max_age, dates.stalest, dates.reached(5)) == (age, 1999, age + 5)


def test_a_sparse_trace_is_held_by_the_contact():
    contacts = {10: {(0, 1)}, 400_000: {(1, 2), (0, 1)}, 899_000: {(1, 2)}}
    trace = Recorded(tuple(frozenset(contacts[k]) if k in contacts else () for k in range(900_000)))
    dates = follow(on_nodes(3), trace, Spreading(frozenset({0})), 900_000, None)
    assert (dates.steps, dates.oldest) == ([0, 400_001, 899_001], [-1, 10, 400_000])
    assert (dates.max_age, dates.stalest, dates.reached(400_001)) == (898_990, 2, None)


def test_a_cycle_that_takes_too_long_is_skipped_and_the_verdict_stands(monkeypatch):
    with pytest.raises(LimitError):
        follow(FOUR_NODES, SLOW_CHAIN, Spreading(frozenset({0})), 0, 10)
    monkeypatch.setattr(schedule_module, "FOR_A_VERDICT", 1)
    answer = verified_dso.audit(shipped("paper")).to_json()
    assert (answer["verdict"], list(answer["skipped"])) == ("holds", ["ages on this schedule"])
    assert answer["guarantees"]["max_age"] == {
        "paper": 4,
        "ours": 2,
        "schedule": None,
        "attained": None,
    }
