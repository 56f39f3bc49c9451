"""When a run is a pass, and when it is none."""

import math
from dataclasses import replace

import numpy as np
import pytest

import verified_dso
from benchmarks.check_styles import SHUFFLING, compiled, numpy_class
from tests.builders import matrix, shipped, vector
from tests.checking.answers import caveats, notes, why
from verified_dso import InputError, check
from verified_dso.checking.conformance import hidden_lists
from verified_dso.checking.conformance.runner import Runner
from verified_dso.checking.gallery import CORRECT, MISTAKES
from verified_dso.checking.suite import Suite

Freshness, Resilient = CORRECT["freshness"], CORRECT["resilient"]


def star(*, sources=4, a=2, steps=6, faults=1, prefix=(), graphs=None, adversary=None):
    """Sources with different estimates around one follower, "x". Source "0" lies."""
    names = [str(i) for i in range(sources)]
    return verified_dso.make_scenario(
        algorithm="resilient",
        steps=steps,
        plant={"A": [[a]]},
        sensors={name: [[1]] for name in names},
        network={
            "nodes": [*names, "x"],
            "prefix": [[[name, "x"] for name in heard] for heard in prefix],
            "graphs": graphs or [[[name, "x"] for name in names]],
        },
        observer={
            "faults": faults,
            "gains": {"pole": "1/2"},
            "initial": {name: [int(name)] for name in names},
        },
        adversary=adversary or {"nodes": ["0"], "strategy": "constant"},
    )


def stored_lie(value, **options):
    message = {"k": 0, "from": "0", "to": "x", "ages": [0], "estimate": [value]}
    adversary = {"nodes": ["0"], "messages": [message]}
    return star(sources=3, prefix=["012"], graphs=[[]], adversary=adversary, **options)


@pytest.mark.parametrize("algorithm", CORRECT)
@pytest.mark.slow
def test_other_styles_raise_no_alarm(algorithm, tmp_path):
    single = compiled(tmp_path / "single", "-DREAL=float", "-Wall", "-Wextra", "-Werror")
    for seed, (implementation, precision) in enumerate(
        [
            (SHUFFLING[algorithm], "float64"),
            (numpy_class(algorithm), "float64"),
            (numpy_class(algorithm, np.float32), "float32"),
            (single, "float32"),
        ]
    ):
        with Runner(implementation, precision=precision) as runner:
            suite = Suite(algorithm, seed, runner.supports(algorithm), runner.allowance.precision)
            for number in range(20):
                run = runner.judge(suite.case(number))
                assert (run.failure, run.undecided) == (None, None)


@pytest.mark.slow
@pytest.mark.parametrize("pow_form", [True, False])
@pytest.mark.parametrize(("a", "lie"), [(-2, "1e308"), ("1/10", "1e308"), ("1/10", "-1e-320")])
def test_a_stored_lie_may_overflow_or_underflow(pow_form, a, lie):
    implementation = Resilient if pow_form else numpy_class("resilient")
    scenario = stored_lie(lie, a=a, steps=340)
    with Runner(implementation) as runner:
        run = runner.judge(scenario)
    assert (run.failure, run.undecided, run.coverage["trim"]) == (None, None, 340)


@pytest.mark.parametrize("implementation", [Resilient, numpy_class("resilient")])
def test_the_plants_own_overflow_is_no_fault(implementation):
    result = check(implementation, scenario=stored_lie(5, a=1024, steps=200))
    assert (result.verdict, caveats(result)) == ("holds", ["steps-not-judged"])
    assert 3 * 100 <= result.replies <= 3 * 104


def test_infinity_is_a_fault_while_the_plant_is_small():
    class Overflowing(Freshness):
        def predict(self, j, own, chosen):
            return [math.inf]

    result = check(Overflowing, scenario=shipped("paper"), out=None)
    assert (result.verdict, result.to_json()["failure"]["seen"]) == ("violated", "Infinity")


def test_an_overflow_that_is_not_the_plants_is_unknown():
    scenario = shipped("paper", initial={0: vector("1e308")})
    assert check(Freshness, scenario=scenario, out=None).verdict == "unknown"


@pytest.mark.parametrize(
    ("scenario", "reason"),
    [
        (star(adversary={"nodes": ["0"], "strategy": "silent"}), "no-lie"),
        (star(sources=2), "no-adoption"),
        (shipped("paper", steps=0), "no-adoption"),
        (shipped("paper", x0=vector(0)), "all-zero"),
    ],
)
def test_a_run_that_tests_nothing_is_no_pass(scenario, reason):
    result = check(CORRECT[scenario.algorithm], scenario=scenario, out=None)
    assert why(result)[:2] == ("unknown", reason) and not result


def test_a_bound_too_wide_to_mean_anything_is_no_pass():
    result = check(Freshness, scenario=shipped("satellite"), digits=1, out=None)
    assert why(result)[:2] == ("unknown", "wide-bound")


def test_a_suite_that_misses_a_branch_is_no_pass():
    result = check(Freshness, algorithm="freshness", cases=5)
    assert why(result) == ("unknown", "never-reached", "tie", "long-silence")


class LastWins(Resilient):
    def freshest(self, entries, count):
        return super().freshest(dict(reversed(entries.items())), count)


def test_any_of_many_tied_lists_passes():
    result = check(LastWins, scenario=star(sources=10, faults=2))
    assert result.verdict == "holds" and result.to_json()["drift"]["parted_at"] == 1


def test_a_tie_once_broken_binds_the_later_steps():
    """Either of sources 2 and 3 may be listed, but not each in turn while nothing is heard."""

    class Wavering(Resilient):
        def freshest(self, entries, count):
            return entries

        def carried(self, entry, k):
            self.k = k
            return super().carried(entry, k)

        def trim(self, values):
            return super().trim([*values[:2], values[2 + self.k % 2]])

    scenario = star(prefix=["0123"], graphs=[[]])
    assert check(Wavering, scenario=replace(scenario, steps=1))
    assert check(Wavering, scenario=scenario, out=None).failure["k"] == 2


def test_too_many_lists_is_unknown(monkeypatch):
    monkeypatch.setattr(hidden_lists, "MAX_TRIES", 3)
    result = check(LastWins, scenario=star(sources=10, faults=2), out=None)
    assert why(result) == ("unknown", "limit")


@pytest.mark.slow
def test_an_invariant_still_catches_what_the_lists_cannot(monkeypatch):
    monkeypatch.setattr(hidden_lists, "MAX_TRIES", 3)
    mistake = MISTAKES["mean-for-trim"].implementation
    result = check(mistake, scenario=star(sources=10, faults=2), out=None)
    assert (result.failure.kind, result.invariants["convex-hull"]) == ("invariant", "violated")


def test_the_refreshed_variant_is_judged_only_on_request():
    variant = MISTAKES["refreshes-in-case-one"].implementation
    scenario = star(prefix=["01", "01", "2"])
    assert check(variant, scenario=scenario, refresh=True)
    assert not check(variant, scenario=scenario, out=None)


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    ["satellite-attack", "jordan-attack", "ammonia-reactor", "disturbance-bounded", "random-links"],
)
def test_the_extensions_are_judged(name):
    scenario = shipped(name)
    scenario = replace(scenario, steps=min(scenario.steps, 25))
    correct = numpy_class(scenario.algorithm)

    class LastEntryOff(correct):
        def step(self, message):
            reply = super().step(message)
            reply["estimate"][-1] += 1e-9 * max(map(abs, reply["estimate"]))
            return reply

    assert check(correct, scenario=scenario)
    with Runner(LastEntryOff) as runner:
        assert runner.judge(scenario).failure.kind == "estimate"


def test_a_sources_hidden_observer_is_judged_too():
    class WrongLocal(numpy_class("resilient")):
        def step(self, message):
            reply = super().step(message)
            return reply | {"local": [2 * value for value in reply.get("local", [])]}

    suite = Suite("resilient", supports=["vector"])
    with Runner(WrongLocal) as runner:
        runs = (runner.judge(suite.case(number)) for number in range(60))
        assert '"local"' in next(run.failure for run in runs if run.failure).message


def test_algorithm_1_hears_only_the_lies_that_the_exact_run_lets_through():
    scenario = replace(stored_lie("NaN"), algorithm="freshness", faults=0)
    scenario = replace(scenario, sensors=(matrix([[0]]), *scenario.sensors[1:]))
    assert check(Freshness, scenario=scenario)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"scenario": shipped("ammonia-reactor")}, '"supports": ["open-loop"]'),
        ({"scenario": shipped("satellite-attack")}, '"supports": ["vector"]'),
        ({"scenario": shipped("paper-uniform")}, "baselines are there to compare with"),
        ({"algorithm": "consensus"}, "baselines are there to compare with"),
        ({"algorithm": "fresness"}, "did you mean 'freshness'"),
        ({"algorithm": "resilient", "scenario": shipped("paper")}, "it is 'freshness' here"),
        ({"algorithm": "freshness", "refresh": True}, "only the algorithm"),
        ({"algorithm": "freshness", "precision": "half"}, "unknown precision"),
        ({"algorithm": "freshness", "cases": 0}, "cases: expected"),
        ({"algorithm": "freshness", "timeout": math.nan}, "timeout: expected"),
        ({"scenario": shipped("paper", A=matrix([["1e400"]]))}, "too large for float64"),
        ({"scenario": shipped("paper", steps=10**6)}, "past the limit"),
        ({"scenario": shipped("paper"), "log": "log.csv"}, "one thing to judge"),
        ({}, "say which algorithm"),
    ],
)
def test_bad_requests_are_refused(options, words):
    with pytest.raises(InputError) as error:
        check(Freshness, **options)
    assert words in str(error.value)


@pytest.mark.slow
def test_a_failure_is_not_lost_when_it_cannot_be_saved(tmp_path):
    (tmp_path / "file").touch()
    mistake = MISTAKES["omega-as-zero"].implementation
    result = check(mistake, algorithm="freshness", out=tmp_path / "file")
    assert result.verdict == "violated" and "not-saved" in notes(result)
