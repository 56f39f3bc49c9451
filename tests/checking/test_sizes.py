"""The suite's large cases, the wait that is skipped, and a user's own limits."""

import runpy
from collections import Counter

import pytest

import verified_dso
from verified_dso import InputError
from verified_dso.cases.edits import edited
from verified_dso.cases.sizes import idle_steps, sizes_of
from verified_dso.checking.conformance.runner import Runner
from verified_dso.checking.gallery import CORRECT, MISTAKES
from verified_dso.checking.suite import Suite
from verified_dso.designing.design import design_for
from verified_dso.simulation.run import simulate

LARGE, OLD_NEWS = range(63, 70), 69


def old_news(algorithm):
    """The same wait as in the default suite, but short enough to be played in full."""
    return Suite(algorithm, limits={"age": 1500}).case(OLD_NEWS)


@pytest.mark.parametrize("algorithm", CORRECT)
@pytest.mark.slow
def test_the_suite_crosses_every_limit_and_the_shipped_code_passes_there(algorithm):
    observer, sizes = runpy.run_path(verified_dso.example(f"{algorithm}.py"))["Observer"], Counter()
    with Runner(observer) as runner:
        suite = Suite(algorithm, supports=runner.supports(algorithm))
        for run in (runner.judge(suite.case(number)) for number in LARGE):
            assert (run.failure, run.undecided, run.coverage["list-unknown"]) == (None, None, 0)
            assert len(run.exchanges) < 500
            sizes |= run.sizes
    assert sizes["nodes"] > 64 and sizes["neighbours"] > 64 and sizes["age"] > 2**16
    assert min(sizes["substates"], sizes["block"], sizes["outputs"]) > 8
    assert sizes["faults"] == (5 if algorithm == "resilient" else 0)


@pytest.mark.parametrize("algorithm", CORRECT)
def test_a_skipped_wait_leaves_the_states_that_playing_it_gives(algorithm):
    scenario = old_news(algorithm)
    with Runner(CORRECT[algorithm]) as runner:
        run = runner.judge(scenario)
    assert (run.waited, run.failure) == (1499, None)
    assert run.exact.states == simulate(scenario).states


@pytest.mark.parametrize("edit", [{"initial": {}}, {"reboots": frozenset({(9, 0)})}])
def test_a_wait_in_which_something_happens_is_not_idle(edit):
    scenario = old_news("freshness")
    assert (idle_steps(scenario), idle_steps(edited(scenario, edit))) == (1500, 0)


def counting(base, *, strict):
    class Counts(base):
        def __init__(self, init):
            super().__init__(init)
            self.steps = Counter()

        def step(self, message):
            k = self.steps[message["node"]]
            self.steps[message["node"]] += 1
            assert k == message["k"] or not strict
            return super().step(message | {"k": k})

    return Counts


@pytest.mark.parametrize("strict", [True, False])
def test_an_implementation_that_counts_the_steps_itself_passes(strict):
    with Runner(counting(CORRECT["resilient"], strict=strict)) as runner:
        run = runner.judge(old_news("resilient"))
        assert (run.failure, run.undecided, runner.minds_skipping) == (None, None, True)
    assert run.sizes["age"] == 1500


def test_its_mistakes_are_still_caught():
    wrong = counting(MISTAKES["list-drops-old-reports"].implementation, strict=True)
    with Runner(wrong) as runner:
        failure = runner.judge(old_news("resilient")).failure
    assert (failure.kind, failure.k) == ("age", 1501)


def test_a_reply_that_changes_during_the_wait_is_judged():
    class Impatient(counting(CORRECT["freshness"], strict=True)):
        def step(self, message):
            reply = super().step(message)
            return reply | {"ages": [0]} if message["k"] == 700 else reply

    with Runner(Impatient) as runner:
        failure = runner.judge(old_news("freshness")).failure
    assert (failure.kind, failure.k, failure.seen) == ("age", 701, 0)


@pytest.mark.slow
def test_a_failure_after_a_long_wait_is_shrunk_saved_and_replayed(tmp_path):
    wrong = MISTAKES["drops-old-reports"].implementation
    found = verified_dso.check(wrong, scenario=old_news("freshness"), out=tmp_path)
    small = verified_dso.load_scenario(found.counterexample)
    assert small.steps < 1500 and small.nodes == old_news("freshness").nodes
    assert verified_dso.check(wrong, scenario=small, out=None).verdict == "violated"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("algorithm", "limits"),
    [
        ("freshness", {"nodes": 16, "neighbours": 8, "substates": 4, "outputs": 2, "age": 255}),
        ("freshness", {"nodes": 3, "neighbours": 1, "states": 1, "age": 20}),
        ("resilient", {"nodes": 24, "neighbours": 5, "faults": 2, "block": 3, "age": 100}),
    ],
)
def test_stated_limits_are_reached_and_never_passed(algorithm, limits):
    suite, sizes = Suite(algorithm, supports=["vector", "open-loop"], limits=limits), Counter()
    for scenario in map(suite.case, range(50, 70)):
        sizes |= sizes_of(
            scenario, design_for(scenario), scenario.steps, simulate(scenario).max_age
        )
    assert {name: sizes[name] for name in limits} == limits


@pytest.mark.parametrize(("algorithm", "nodes"), [("freshness", 2), ("resilient", 4)])
@pytest.mark.slow
def test_a_tiny_implementation_can_pass_and_is_told_no_size_that_tested_nothing(algorithm, nodes):
    limits = {"nodes": nodes, "states": 2, "age": 20}
    result = verified_dso.check(CORRECT[algorithm], algorithm=algorithm, cases=70, limits=limits)
    assert (result.verdict, result.sizes["faults"]) == ("holds", nodes // 4)


@pytest.mark.slow
def test_a_deliberate_cap_is_no_failure_and_the_pass_states_its_sizes(cli):
    capped = "verified_dso.checking.gallery.size_mistakes:BufferOf8Neighbours"
    options = ["--cases", 70, "--limit", "neighbours=8", "--limit", "age=200"]
    passed = cli("check", "--algorithm", "freshness", "--class", capped, *options)
    assert passed.code == 0
    assert "8 neighbours" in passed.out and "an age of 200" in " ".join(passed.out.split())


@pytest.mark.parametrize(
    ("options", "says"),
    [
        ({"limits": {"neighbors": 8}}, "did you mean 'neighbours'"),
        ({"limits": {"nodes": 1}}, "nodes is an integer of at least 2"),
        ({"limits": {"nodes": 4}, "scenario": verified_dso.example("paper")}, "for the suite"),
    ],
)
def test_bad_limits_are_named(options, says):
    with pytest.raises(InputError, match=says):
        verified_dso.check(CORRECT["freshness"], algorithm="freshness", **options)
