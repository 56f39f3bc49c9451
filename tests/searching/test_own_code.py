import math
import random
import runpy
import sys
from pathlib import Path

import pytest
from hypothesis import given

import verified_dso
from verified_dso import InputError, strategies
from verified_dso.checking.gallery import CORRECT, MISTAKES
from verified_dso.designing.design import design_for
from verified_dso.report.search_text import summarise_search
from verified_dso.searching.campaigns import shrinking
from verified_dso.searching.trials.variants import observer_under
from verified_dso.simulation.run import simulate

MEAN = """
def mean(view):
    age, estimate = view.reference()
    if age is None:
        return age, estimate
    return age, [sum(column) / len(column) for column in zip(*(r.estimate for r in view.kept))]
"""


def search(*implementation, **options):
    defaults = {"seed": 1, "cases": 500, "workers": 1, "out": None}
    return verified_dso.search(*implementation, **defaults | options)


def run_test_in(path):
    (test,) = (test for name, test in runpy.run_path(path).items() if name.startswith("test_"))
    test()


def freshest(view):
    known = [report for report in (view.own, *view.inbox) if report.age is not None]
    return min(known, key=lambda report: report.age, default=view.own)


def first_heard(view):
    return next((report for report in view.inbox if report.age is not None), view.own)


@given(strategies.scenarios(algorithm="freshness") | strategies.scenarios(algorithm="resilient"))
def test_a_variant_that_defers_to_the_reference_runs_as_the_reference(scenario):
    design = design_for(scenario)
    observer = observer_under(scenario, design, lambda view: view.reference())
    ours, theirs = simulate(scenario, design), simulate(scenario, design, observer=observer)
    for k in range(scenario.steps + 1):
        for node in scenario.regular:
            assert theirs.ages(k, node) == ours.ages(k, node)
            assert theirs.estimate(k, node) == ours.estimate(k, node)


@pytest.mark.slow
def test_a_sound_variant_holds_and_a_careless_one_does_not():
    assert search(rule=freshest, algorithm="freshness", cases=150)
    result = search(rule=first_heard, algorithm="freshness")
    assert (result.verdict, bool(result)) == ("violated", False)
    assert len(result.scenario.nodes) <= 3
    assert verified_dso.run(result.scenario).verdict != "violated"
    assert verified_dso.search(rule=first_heard, replay=result.scenario).claim == result.claim


def averages_ties(view):
    best = freshest(view)
    tied = [report.estimate for report in view.inbox if report.age == best.age]
    if best is view.own or best.age is None:
        return best
    return best.age, [sum(column) / len(tied) for column in zip(*tied, strict=True)]


def halfway(view):
    age, estimate = view.reference()
    return age, [(new + old) / 2 for new, old in zip(estimate, view.own.estimate, strict=True)]


@pytest.mark.slow
@pytest.mark.parametrize(("rule", "converges"), [(averages_ties, True), (halfway, False)])
def test_a_variant_that_breaks_delayed_form_is_told_whether_it_converges(rule, converges):
    result = search(rule=rule, algorithm="freshness", seed=2, cases=1000)
    assert (result.verdict, result.claim) == ("violated", "delayed-form")
    assert result.to_json()["find"]["meets_error_bounds"] is converges
    assert ("but converges" in summarise_search(result).headline) is converges


def test_the_regression_test_of_a_variant_fails_until_it_is_mended(tmp_path):
    source = tmp_path / "variant.py"
    source.write_text(MEAN)
    result = search(rule=f"{source}:mean", algorithm="resilient", out=tmp_path)
    assert result.claim == "convex-hull"
    with pytest.raises(AssertionError):
        run_test_in(result.find.files["test"])
    source.write_text("def mean(view):\n    return view.reference()\n")
    run_test_in(result.find.files["test"])


@pytest.mark.slow
def test_claims_narrow_what_a_variant_is_held_to(tmp_path):
    (tmp_path / "variant.py").write_text(MEAN)
    mean = f"{tmp_path / 'variant.py'}:mean"
    assert search(rule=mean, algorithm="resilient", claims=["resilient-age-bound"], cases=60)


@pytest.mark.slow
def test_an_own_adversary_sees_the_state_and_its_lies_are_written_down():
    def doubling(turn):
        far = [
            x + 2 * abs(x - own) + 1
            for x, own in zip(turn.state, turn.estimate(turn.receiver), strict=True)
        ]
        return turn.choose([(0, far), None, (-1, [math.nan] * len(far))])

    assert search(adversaries=[doubling], cases=60).coverage["adversaries"].keys() == {"doubling"}
    found = search(adversaries=[doubling], breaking="total-faults").scenario
    assert found.adversary.strategy == "script"
    assert verified_dso.run(found).claims["convex-hull"] == "violated"


@pytest.mark.parametrize(
    ("options", "says"),
    [
        (
            {"rule": lambda view: 1 / 0},
            r"test_own_code.py, line \d+\), at k = 0: ZeroDivisionError",
        ),
        ({"rule": lambda view: None}, r"expected \(age, estimate\), not None"),
        ({"rule": lambda view: (0, [0.5])}, "expected an int or a Fraction, not 0.5"),
        ({"rule": lambda view: (0.5, [0])}, "an age is an int or None"),
        ({"rule": lambda view: (0, [0] * 9)}, "has length 9"),
        ({"rule": "nowhere.py:rule"}, "rule: nowhere.py: no such file"),
        ({"adversaries": [lambda turn: ([0] * 9, turn.state)]}, "9 ages for 1 sub-state"),
        ({"adversaries": [lambda turn: turn.ages("x")]}, "unknown node 'x'"),
    ],
)
def test_a_fault_in_the_users_code_is_bad_input(options, says, tmp_path):
    with pytest.raises(InputError, match=says):
        search(algorithm="resilient", out=tmp_path / "out", **options)
    assert not (tmp_path / "out").exists()


def test_an_adversary_that_chooses_by_chance_is_refused():
    chance = random.SystemRandom()

    def fickle(turn):
        return turn.choose([None] * chance.randrange(2, 1000))

    with pytest.raises(InputError, match=r"(?i)chose differently|inconsistent"):
        search(adversaries=[fickle])


@pytest.mark.slow
@pytest.mark.parametrize("name", ["adopts-equal-age", "sorts-nan", "never-evicts"])
def test_a_mistake_in_a_float_implementation_is_found_and_replays(name, tmp_path):
    mistake = MISTAKES[name]
    result = search(mistake.implementation, algorithm=mistake.algorithm, out=tmp_path)
    assert result.claim == "departure"
    for implementation, verdict in (
        (mistake.implementation, True),
        (CORRECT[mistake.algorithm], False),
    ):
        checked = verified_dso.check(implementation, scenario=result.counterexample, out=None)
        assert (checked.verdict == "violated") is verdict
    with pytest.raises(AssertionError):
        run_test_in(result.find.files["test"])


@pytest.mark.slow
def test_a_search_catches_a_mistake_at_size_unless_that_size_is_ruled_out(monkeypatch):
    monkeypatch.setattr(shrinking, "MOST_REPLIES", 300)
    capped = MISTAKES["at-most-8-substates"].implementation
    found = search(capped, algorithm="freshness", cases=60)
    assert found.verdict == "violated" and found.scenario.n >= 9
    within = search(capped, algorithm="freshness", cases=60, limits={"substates": 8, "age": 99})
    assert (within.verdict, within.coverage["sizes"]["substates"]) == ("holds", 8)


@pytest.mark.slow
def test_a_correct_command_holds_but_not_without_a_lie():
    command = [sys.executable, verified_dso.example("resilient.py")]
    assert search(command, algorithm="resilient", cases=40).verdict == "holds"
    unlied = search(command, algorithm="resilient", cases=10, adversaries=["silent"])
    assert (unlied.verdict, "no lie was delivered" in unlied.reason) == ("unknown", True)


def test_hostile_node_names_stay_text_in_the_files(tmp_path):
    name = '"""\n\x1b[2Jraise SystemExit\u2028\\'
    design = verified_dso.make_scenario(
        steps=4,
        plant={"A": [[2]]},
        sensors={"a": [[1]]},
        network={"nodes": ["a", name], "graphs": [[]]},
    )
    result = search(scenario=design, out=tmp_path)
    run_test_in(result.find.files["test"])
    assert "\x1b" not in Path(result.find.files["account"]).read_text(encoding="utf-8")
