import pickle
from functools import cache

import pytest

import verified_dso
from verified_dso.checking.conformance.runner import Runner
from verified_dso.checking.gallery import CORRECT, MISTAKES
from verified_dso.checking.gallery.diagnosis import explanations
from verified_dso.checking.suite import DEFAULT_CASES, Suite
from verified_dso.claims.shown_run import run_to_show

pytestmark = pytest.mark.usefixtures("unhurried")


@cache
def case(algorithm, number, supports):
    return Suite(algorithm, supports=supports).case(number)


ONLY_AT_ONE_NODE = ("age-gap-in-a-byte", "assumes-node-order", "age-tested-after-delay")


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in MISTAKES if name not in ONLY_AT_ONE_NODE])
def test_the_default_suite_catches_and_names_it(name):
    mistake = pickle.loads(pickle.dumps(MISTAKES[name]))
    first = 60 if name in ("age-in-a-byte", "omega-as-large-number") else 0
    if mistake.implementation.__module__.endswith("size_mistakes"):
        first = 63
    with Runner(mistake.implementation) as runner:
        runner.minds_skipping = False
        numbers = range(first, DEFAULT_CASES)
        runs = (
            runner.judge(case(mistake.algorithm, number, runner.supports(mistake.algorithm)))
            for number in numbers
        )
        failed = (run for run in runs if run.failure is not None)
        wanted = "float32-step" if name.startswith("float32") else name
        named = (list(explanations(run, (), runner.passes)) for run in failed)
        if mistake.implementation.limit:
            # One large case seldom tells a limit from the next. Shrinking it does.
            assert next(named) in ([], [name])
        else:
            assert [wanted] in named


@pytest.mark.slow
def test_a_failure_is_shrunk_and_says_that_an_invariant_broke(tmp_path):
    mistake = MISTAKES["mean-for-trim"].implementation
    result = verified_dso.check(mistake, algorithm="resilient", out=tmp_path)
    small = verified_dso.load_scenario(result.counterexample)
    assert len(small.nodes) <= 5 and small.steps <= 2
    assert result.invariants["convex-hull"] == "violated"
    assert result.mistakes == ["mean-for-trim"]
    assert verified_dso.check(CORRECT["resilient"], scenario=small)


@pytest.mark.slow
def test_a_broken_age_bound_does_not_stop_the_shrinking(tmp_path):
    mistake = MISTAKES["rejects-age-k"].implementation
    result = verified_dso.check(mistake, algorithm="resilient", out=tmp_path)
    assert verified_dso.load_scenario(result.counterexample).steps <= 3


@pytest.mark.parametrize("name", ["source-without-c", "counts-sender-twice"])
@pytest.mark.slow
def test_a_mended_implementation_passes_the_saved_scenario(name, tmp_path):
    found = verified_dso.check(MISTAKES[name].implementation, algorithm="resilient", out=tmp_path)
    assert verified_dso.check(CORRECT["resilient"], scenario=found.counterexample)


@pytest.mark.slow
def test_a_departure_alone_breaks_no_invariant():
    mistake = MISTAKES["adopts-equal-age"].implementation
    result = verified_dso.check(mistake, algorithm="freshness", out=None)
    assert (result.verdict, result.counterexample) == ("violated", None)
    assert "violated" not in result.invariants.values()
    assert result.failure["line"].startswith("line 5")


def test_the_first_wrong_value_is_told_in_full():
    """Node 2 hears the source's 3 at k = 0, so with a = 2 it must hold 6."""
    scenario = verified_dso.make_scenario(
        steps=4,
        plant={"A": [[2]]},
        sensors={"1": [[1]]},
        network={"nodes": ["1", "2"], "graphs": [[["1", "2"]]]},
        observer={"initial": {"1": [3]}},
    )
    mistake = MISTAKES["adopted-value-not-advanced"].implementation
    result = verified_dso.check(mistake, scenario=scenario, out=None)
    failure = result.failure
    assert (failure["k"], failure["node"], failure["substate"], failure["seen"]) == (1, "2", 0, 3)
    [allowed] = failure["allowed"]
    assert allowed["value"] == 6 and 0 < allowed["bound"] < 1e-14
    assert result.invariants["delayed-form"] == "violated"
    assert result.to_json()["drift"]["largest"] >= 3
    shown = run_to_show(result)
    assert shown.replies[1, 1] == ((1,), (3.0,)) and shown.witness.k == 1


@pytest.mark.slow
def test_a_mistake_that_is_not_in_the_gallery_is_given_no_name():
    class SecondLowest(CORRECT["resilient"]):
        def trim(self, values):
            return sorted(values)[min(1, len(values) - 1)]

    result = verified_dso.check(SecondLowest, algorithm="resilient", out=None)
    assert (result.verdict, result.mistakes) == ("violated", [])


@pytest.mark.slow
def test_a_kept_nan_is_placed_at_the_line_that_trims():
    mistake = MISTAKES["sorts-nan"].implementation
    failure = verified_dso.check(mistake, algorithm="resilient", out=None).failure
    assert failure["seen"] == "NaN" and "trim" in failure["line"]
    assert failure["allowed"][0]["value"] != 0


def test_the_age_bound_is_checked_on_the_float_run():
    mistake = MISTAKES["age-zero-is-falsy"].implementation
    result = verified_dso.check(mistake, scenario=verified_dso.example("paper"), out=None)
    assert result.invariants["age-bound"] == "violated"
    assert (result.failure["seen"], result.failure["allowed"]) == (None, [1])


def test_state_that_outlives_init_is_named_and_replays(tmp_path):
    remembered = {}

    class Forgetful(CORRECT["freshness"]):
        def __init__(self, init):
            super().__init__(init)
            self.ages = remembered.setdefault(repr(init["substates"]), self.ages)

    result = verified_dso.check(Forgetful, scenario=verified_dso.example("paper"), out=tmp_path)
    assert result.verdict == "violated"
    remembered.clear()
    with Runner(Forgetful) as runner:
        replayed = runner.judge_twice(verified_dso.load_scenario(result.counterexample))
    assert list(explanations(replayed)) == ["state-outlives-init"]
