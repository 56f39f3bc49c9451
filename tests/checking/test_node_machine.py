"""Hypothesis in the part of one node's neighbours."""

from collections import Counter

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, run_state_machine_as_test

import verified_dso
from benchmarks.check_styles import SHUFFLING, numpy_class
from tests.builders import shipped
from tests.checking.answers import notes
from verified_dso import strategies
from verified_dso.checking import shrinking
from verified_dso.checking.conformance.runner import Runner
from verified_dso.checking.gallery import CORRECT, MISTAKES
from verified_dso.checking.neighbours import attack as attacks
from verified_dso.checking.suite import Suite


def attacked(implementation, algorithm, trials=10, limits=None, **options):
    with Runner(implementation, **options) as runner:
        asked, precision = runner.supports(algorithm), runner.allowance.precision
        suite = Suite(algorithm, 0, asked, precision, limits=limits or {})
        return attacks.attack(runner, suite.space, 0, trials)


def requests(found):
    return [request for run in found.passed for request, _ in run.exchanges]


@pytest.fixture
def hurried(monkeypatch):
    monkeypatch.setattr(attacks, "_SECONDS_TO_SHRINK", 0)


@pytest.mark.parametrize("algorithm", CORRECT)
@pytest.mark.slow
def test_right_code_of_every_style_passes(algorithm):
    for implementation, options in [
        (SHUFFLING[algorithm], {}),
        (numpy_class(algorithm), {"age_cap": 255}),
        (numpy_class(algorithm, np.float32), {"precision": "float32"}),
    ]:
        found = attacked(implementation, algorithm, 6, **options)
        assert (found.failed, found.undecided) == (None, None) and found.coverage["replies"] > 40


@pytest.mark.slow
def test_it_sends_what_no_small_network_does():
    found = attacked(numpy_class("freshness"), "freshness", 25)
    inboxes = [request.inbox for request in requests(found)]
    senders = [[heard.sender for heard in inbox] for inbox in inboxes]
    ages = [[heard.said.ages[0] or 0 for heard in inbox] for inbox in inboxes if inbox]
    assert any(each != sorted(each) for each in senders)
    assert any(len(set(each)) < len(each) for each in senders)
    assert max(max(each) - min(each) for each in ages) > 2**15
    assert all(found.coverage[name] for name in ("missing", "reboots", "delays", "plant"))


def test_it_keeps_to_the_limits_and_to_the_plain_protocol():
    limits = {"nodes": 5, "neighbours": 2, "substates": 1, "age": 20}
    found = attacked(CORRECT["freshness"], "freshness", limits=limits)
    assert max(len(run.scenario.nodes) for run in found.passed) == 5
    assert max(run.oldest_age for run in found.passed) <= 20
    for request in requests(found):
        senders = [heard.sender for heard in request.inbox if not heard.delay]
        assert len(set(senders)) == len(request.inbox) <= 2 and request.y is not None


@pytest.mark.parametrize(
    "name", ["age-gap-in-a-byte", "assumes-node-order", "age-tested-after-delay"]
)
@pytest.mark.slow
def test_what_only_it_can_reach_is_caught(name, hurried):
    mistake = MISTAKES[name]
    found = attacked(mistake.implementation, mistake.algorithm, 50)
    assert found.failed.run.failure.kind in ("age", "estimate")


@pytest.mark.slow
def test_hypothesis_shrinks_it_and_a_scenario_replays_it(unhurried, monkeypatch, tmp_path):
    monkeypatch.setattr(shrinking, "MOST_REPLIES", 12_000)
    wrong = MISTAKES["age-gap-in-a-byte"].implementation
    found = verified_dso.check(
        wrong, algorithm="freshness", cases=24, limits={"age": 300}, out=tmp_path
    )
    small = verified_dso.load_scenario(found.counterexample)
    assert found.node_trials and len(small.nodes) <= 4 and small.steps <= 200
    assert found.mistakes == ["age-gap-in-a-byte"] and "age" in dict(notes(found)["past-a-size"])
    assert verified_dso.check(wrong, scenario=small, out=None).verdict == "violated"
    assert verified_dso.check(CORRECT["freshness"], scenario=small, out=None).failure is None


class AveragesRepeats(CORRECT["freshness"]):
    """No scenario has two different messages from one sender in one step."""

    supports = ("repeats",)

    def step(self, message):
        first = {}
        for said in message["inbox"]:
            known = first.setdefault(said["from"], said)
            known["estimate"] = np.mean([known["estimate"], said["estimate"]], axis=0).tolist()
        return super().step(message | {"inbox": list(first.values())})


@pytest.mark.slow
def test_a_failure_that_no_scenario_can_hold_comes_with_its_messages(unhurried):
    options = {"cases": 16, "limits": {"age": 40, "states": 1}, "out": None}
    result = verified_dso.check(AveragesRepeats, algorithm="freshness", **options)
    init, *steps = result.messages
    node = AveragesRepeats(init)
    replies = [node.step(message) for message in steps]
    assert result.failure.seen in replies[-1]["estimate"] and len(steps) <= 2


def test_code_that_counts_the_steps_itself_raises_no_alarm():
    class Counts(CORRECT["resilient"]):
        def __init__(self, init):
            super().__init__(init)
            self.steps = Counter()

        def step(self, message):
            self.steps[message["node"]] += 1
            return super().step(message | {"k": self.steps[message["node"]] - 1})

    found = attacked(Counts, "resilient", limits={"age": 2000})
    assert found.failed is None and found.coverage["trim"]


def test_users_get_a_state_machine_that_fails_with_the_messages():
    few = settings(max_examples=40, stateful_step_count=10, phases=[Phase.generate])
    wrong = strategies.node_machine(
        MISTAKES["assumes-node-order"].implementation, algorithm="resilient"
    )
    assert issubclass(wrong, RuleBasedStateMachine)
    with pytest.raises(AssertionError) as error:
        run_state_machine_as_test(wrong, settings=few)
    assert any('"type": "step"' in line for line in error.value.__notes__)


def test_on_a_scenario_it_keeps_to_that_design():
    inits = []

    class Watched(numpy_class("resilient")):
        def __init__(self, init):
            inits.append(init)
            super().__init__(init)

    machine = strategies.node_machine(Watched, scenario=shipped("satellite-attack"))
    run_state_machine_as_test(machine, settings=settings(max_examples=5, stateful_step_count=8))
    assert len(inits) > 5 and all(init == inits[0] for init in inits)


@pytest.mark.slow
@pytest.mark.parametrize("scenario", [None, shipped("stale-list")])
def test_search_runs_it_too(scenario, hurried):
    wrong = MISTAKES["assumes-node-order"].implementation
    options = {"seed": 1, "cases": 24, "workers": 1, "out": None}
    options["limits"] = None if scenario else {"age": 60}
    found = verified_dso.search(wrong, algorithm="resilient", scenario=scenario, **options)
    assert (found.verdict, found.claim) == ("violated", "departure")
    assert verified_dso.check(wrong, scenario=found.scenario, out=None).verdict == "violated"


@settings(max_examples=1)
@given(st.just("freshness"))
def test_it_runs_inside_a_users_own_property_test(algorithm):
    assert attacked(CORRECT[algorithm], algorithm, 2).trials >= 2
