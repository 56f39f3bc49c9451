import runpy
from dataclasses import replace
from pathlib import Path

import pytest

import verified_dso
from tests.builders import shipped
from verified_dso import InputError, load_scenario, run
from verified_dso.cases.breaks import BREAKS, breaks_only
from verified_dso.cases.shrinking.shrinker import Shrinker
from verified_dso.claims.divergence.evidence import Divergence
from verified_dso.claims.premises import Premises
from verified_dso.claims.setting import Setting
from verified_dso.designing.design import design_for
from verified_dso.observers import resilient
from verified_dso.report.search_text import summarise_search
from verified_dso.simulation.messages import honest_message
from verified_dso.simulation.run import simulate

SMALLEST = {
    ("robust", "resilient"): 4,
    ("total-faults", "resilient"): 5,
    ("total-faults", "freshness"): 2,
    ("liars-take-turns", "resilient"): 5,
    ("rooted", "freshness"): 2,
    ("rooted", "resilient"): 5,
    ("slow-growth", "freshness"): 2,
    ("slow-growth", "resilient"): 5,
    ("detectable", "freshness"): 1,
    ("no-disturbance", "freshness"): 2,
    ("no-disturbance", "resilient"): 5,
}


def search(**options):
    return verified_dso.search(**{"seed": 1, "cases": 1000, "workers": 1, "out": None} | options)


def run_tests_in(path):
    tests = [test for name, test in runpy.run_path(path).items() if name.startswith("test_")]
    assert len(tests) == 1
    tests[0]()


@pytest.mark.slow
@pytest.mark.parametrize(("name", "algorithm"), SMALLEST)
def test_a_break_is_found_shrunk_and_replayed(name, algorithm, tmp_path):
    result = search(breaking=name, algorithm=algorithm, out=tmp_path)
    files = result.to_json()["find"]["files"]
    assert result.verdict == "violated"
    assert len(result.scenario.nodes) <= SMALLEST[name, algorithm]
    for path in (files["scenario"], files["unshrunk"]):
        scenario = load_scenario(path)
        assert run(scenario).claims[result.claim] == "violated"
        premises = Premises(Setting(scenario, design_for(scenario), scenario.steps))
        assert breaks_only(BREAKS[name], premises)
    assert verified_dso.run(result.scenario).error(result.find.k, result.find.node) > 0
    assert Path(files["account"]).read_text(encoding="utf-8").splitlines() == result.account
    run_tests_in(files["test"])
    assert sorted(map(str, tmp_path.iterdir())) == sorted(files.values())


@pytest.mark.parametrize("name", ["robust", "liars-take-turns", "slow-growth"])
def test_a_pytest_file_that_the_first_release_wrote_still_runs(name):
    run_tests_in(str(Path(__file__).parent / "written_by_release_1" / f"{name}.txt"))


def test_a_broken_robust_shrinks_to_3f_sources_and_a_silent_liar():
    scenario = search(breaking="robust", seed=5).scenario
    assert [C.nrows() for C in scenario.sensors].count(1) == 3
    assert (len(scenario.adversary.nodes), scenario.adversary.strategy) == (1, "silent")
    assert len(scenario.network.possible_links()) == 3


@pytest.mark.slow
def test_liars_who_take_turns_are_honest_but_for_one_at_a_step():
    trace = simulate(search(breaking="liars-take-turns", seed=1).scenario)
    lying = {(k, s) for (k, s, _), lie in trace.lies.items() if lie != honest_message(trace, k, s)}
    assert len({k for k, _ in lying}) == len(lying) >= 2


@pytest.mark.slow
@pytest.mark.parametrize("name", ["observable", "connected", "monotone-intervals"])
def test_an_assumption_that_is_not_needed_yields_nothing(name):
    result = search(breaking=name, cases=100)
    assert (result.verdict, result.coverage["discarded"]) == ("holds", 0)
    assert any("is not needed" in getattr(p, "text", "") for p in summarise_search(result).parts)


def test_a_needed_assumption_with_no_find_is_no_pass():
    result = search(breaking="total-faults", adversaries=["honest"], cases=30)
    assert (result.verdict, bool(result)) == ("unknown", False)
    assert "needs total-faults" in result.reason


def test_the_consensus_baseline_diverges_within_the_papers_assumptions():
    result = search(algorithm="consensus")
    assert run(result.scenario).claims["consensus-convergence"] == "violated"
    assert not result.scenario.assume


def test_a_baseline_that_diverges_too_slowly_to_see_is_no_pass(monkeypatch):
    monkeypatch.setattr(Divergence, "visible", False)
    result = search(algorithm="consensus", cases=30)
    assert (result.verdict, "spectral radius" in result.reason) == ("unknown", True)


def test_a_fault_in_the_reference_is_found(monkeypatch, tmp_path):
    monkeypatch.setattr(resilient, "trim", lambda f, values: max(values))
    result = search(algorithm="resilient", out=tmp_path)
    assert (result.verdict, result.scenario.assume) == ("violated", frozenset())
    with pytest.raises(AssertionError):
        run_tests_in(result.find.files["test"])
    monkeypatch.undo()
    run_tests_in(result.find.files["test"])


@pytest.mark.slow
def test_a_sound_design_is_held_and_withstands_every_liar():
    result = search(scenario=verified_dso.example("lying-source"), cases=100)
    assert (result.verdict, result.coverage["networks"]) == ("holds", {"held": 100})
    assert result.coverage["lies"] > 0


def test_a_design_that_is_not_robust_is_broken_and_left_as_it_is():
    design = shipped("three-f-sources", assume=frozenset())
    found = search(scenario=design).scenario
    assert (found.A, found.sensors, found.network) == (design.A, design.sensors, design.network)
    assert run(found).verdict == "violated"


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("satellite-attack", {"breaking": "total-faults"}),
        ("lying-source", {"breaking": "robust", "any_network": True}),
        ("sqrt-intervals", {"breaking": "no-disturbance"}),
    ],
)
def test_an_assumption_is_broken_on_the_users_plant(name, options):
    design = shipped(name, steps=30)
    found = search(scenario=design, **options).scenario
    assert (found.A, found.sensors, found.nodes) == (design.A, design.sensors, design.nodes)
    assert run(found).verdict == "violated"


def test_a_design_that_names_too_many_liars_is_searched_with_as_many():
    result = search(scenario=shipped("liars-take-turns", assume=frozenset()))
    assert (result.verdict, result.scenario.assume) == ("violated", {"total-faults"})


def test_gains_that_are_not_stable_are_harm_too():
    design = shipped("paper")
    result = search(scenario=replace(design, gains=replace(design.gains, pole=design.A[0, 0])))
    assert result.scenario.assume == {"stable-gains"}
    assert run(result.scenario).verdict == "violated"


def ring(nodes, reach, missing=()):
    links = [(i, (i + d) % nodes) for i in range(nodes) for d in range(1, reach + 1)]
    return {"nodes": list(range(nodes)), "graphs": [[x for x in links if x not in missing]]}


def test_a_run_on_a_large_design_goes_on_until_it_has_converged():
    design = verified_dso.make_scenario(
        steps=20, plant={"A": [[2]]}, sensors={0: [[1]]}, network=ring(100, 1)
    )
    result = search(scenario=design, cases=2)
    assert (result.verdict, result.coverage["sizes"]["nodes"]) == ("holds", 100)
    assert result.coverage["steps"] >= 100


def test_the_one_weak_place_of_a_large_design_is_found():
    design = verified_dso.make_scenario(
        algorithm="resilient",
        steps=4,
        plant={"A": [[2]]},
        sensors={node: [[1]] for node in range(4)},
        network=ring(100, 4, missing=[(59, 60)]),
        observer={"faults": 1},
    )
    found = search(scenario=design, cases=3, adversaries=["silent"]).scenario
    assert found.adversary.nodes <= {56, 57, 58}
    assert run(found).claims["no-divergence"] == "violated"


def test_a_design_too_short_to_test_anything_is_no_pass():
    assert search(scenario=shipped("lying-source", steps=1), cases=20).verdict == "unknown"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "options", "kinds"),
    [
        ("disturbance-bounded", {}, ["only-bounded"]),
        ("random-links", {}, ["one-seed"]),
        ("random-links", {"any_network": True}, []),
        ("paper", {}, []),
    ],
)
def test_a_pass_says_where_it_is_less_than_convergence(name, options, kinds):
    design = shipped(name)
    result = search(scenario=design, cases=5, **options)
    assert result.verdict == "holds"
    assert [caveat.kind for caveat in result.caveats] == kinds
    strict = search(scenario=design, cases=5, strict=True, **options)
    assert strict.verdict == ("unknown" if kinds else "holds")


def test_the_find_is_on_disk_before_shrinking_and_survives_an_interruption(monkeypatch, tmp_path):
    def interrupted(self, retry, seconds):
        assert len(list(tmp_path.glob("unshrunk-*.toml"))) == 1
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt) as stop:
        patch.setattr(Shrinker, "run", interrupted)
        search(breaking="robust", out=tmp_path)
    assert run(stop.value.result.counterexample).verdict == "violated"
    resumed = search(breaking="robust", seed=None, out=tmp_path, resume=True)
    assert (resumed.seed, len(resumed.scenario.nodes)) == (1, 4)


@pytest.mark.parametrize(
    ("options", "says"),
    [
        ({"algorithm": "resilent"}, "did you mean 'resilient'"),
        ({"breaking": "robust", "algorithm": "freshness"}, "is for algorithm 'resilient'"),
        ({"breaking": "robust", "faults": 0}, "faults: this search takes 1 to"),
        ({"breaking": "robust", "nodes": 3}, "nodes: this search takes 4 to"),
        ({"breaking": "slow-growth", "window": 2}, "intervals that change"),
        ({"breaking": "rooted", "scenario": shipped("paper")}, "add --any-network"),
        ({"breaking": "detectable", "scenario": shipped("paper")}, "the plant, which is held"),
        ({"scenario": shipped("paper"), "nodes": 3}, "the scenario settles this"),
        ({"any_network": True}, "needs a scenario"),
        ({"adversaries": ["silnet"]}, "did you mean 'silent'"),
        ({"adversaries": ["silent"], "algorithm": "freshness"}, "nobody lies"),
        ({"claims": ["convex-hull"]}, "'freshness' has no claim"),
        ({"rule": min}, "say which algorithm"),
        ({"cases": 0}, "cases: expected an integer"),
        ({"budget": float("nan")}, "budget: expected seconds"),
        ({"seed": -1}, "seed: expected an integer"),
        ({"workers": 0}, "workers: expected 1"),
        ({"resume": True}, "it needs the folder"),
    ],
)
def test_bad_options_are_named(options, says):
    with pytest.raises(InputError, match=says):
        search(**options)


def test_a_find_that_needs_no_step_still_tells_the_links():
    design = verified_dso.make_scenario(
        algorithm="resilient",
        steps=12,
        plant={"A": [[1, 0.1], [0, 1]]},
        sensors={name: [[1, 0]] for name in "abcd"},
        network={"nodes": [*"abcde"], "graphs": [[("a", "e"), ("b", "e")], [("c", "e")]]},
        observer={"faults": 1},
    )
    result = verified_dso.search(scenario=design, seed=1, workers=1, out=None)
    assert (result.claim, result.scenario.steps) == ("no-divergence", 0)
    assert all(link in " ".join(result.account) for link in ("a→e", "b→e", "c→e"))
