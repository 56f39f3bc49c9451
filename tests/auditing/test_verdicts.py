import json
import random
from dataclasses import replace
from itertools import permutations

import pytest

import verified_dso
from tests.builders import shipped
from tests.claims.test_connectivity import is_robust
from tests.simulation.test_adversaries import layered
from verified_dso.api.examples import shipped as all_shipped
from verified_dso.auditing.ages.guarantees import ages_against_bounds
from verified_dso.auditing.result import audit_of
from verified_dso.claims.connectivity import Requirement
from verified_dso.claims.envelope import Bound
from verified_dso.model.records import rational
from verified_dso.model.scenario import ASSUMPTIONS

UP = [[1, 2]]


def pair(a=2, gains="deadbeat", **network):
    """Node 1 measures a scalar plant, and node 2 listens."""
    return verified_dso.make_scenario(
        steps=0,
        plant={"A": [[a]]},
        sensors={1: [[1]]},
        network={"nodes": [1, 2], **network},
        observer={"gains": gains},
    )


def test_the_papers_example_breaks_c3_yet_is_guaranteed():
    answer = verified_dso.audit(shipped("paper")).to_json()
    assert (answer["verdict"], answer["claim"], answer["window"]) == ("holds", "finite-time", 1)
    assert list(answer["assumptions"]) == list(ASSUMPTIONS)
    broken = {k: v["witness"] for k, v in answer["assumptions"].items() if v["verdict"] != "holds"}
    assert list(broken) == ["connected"]
    assert (broken["connected"]["blocked"], broken["connected"]["direction"]) == (["2", "3"], "out")
    assert answer["guarantees"]["deadline"] == {
        "paper": 5,
        "ours": 3,
        "schedule": 3,
        "attained": None,
    }
    assert answer["guarantees"]["converged_at"] == 3
    assert "max_faults" not in answer


@pytest.mark.slow
@pytest.mark.parametrize("name", [k for k, v in all_shipped().items() if v.suffix == ".toml"])
def test_every_shipped_scenario_has_a_claim_or_a_witness(name):
    result = verified_dso.audit(verified_dso.example(name))
    answer = json.loads(json.dumps(result.to_json(), allow_nan=False))
    assert (answer["verdict"], bool(answer["claim"]), bool(answer["witness"])) in (
        ("holds", True, False),
        ("violated", False, True),
    )
    assessment = audit_of(result).assessment
    for row in ages_against_bounds(assessment) if result.guarantees else ():
        bounds = [bound for bound in (row.ours, row.paper) if bound is not None]
        assert row.schedule is None or row.schedule <= row.k
        assert assessment.scenario.faults or all(row.schedule <= b for b in bounds)


def test_what_a_scenario_assumes_is_not_trusted():
    scenario = shipped("three-f-sources")
    assert "robust" in scenario.assume
    result = verified_dso.audit(scenario)
    assert (result.verdict, result.window, result.max_faults) == ("violated", None, 0)
    assert result.assumptions["robust"]["witness"]["blocked"] == ["4"]


def test_the_gains_of_a_liar_count_because_another_may_lie_instead():
    scenario = shipped("lying-source")
    unstable = verified_dso.make_scenario(
        steps=1,
        plant={"A": [[2]]},
        sensors={1: [[1]]},
        network={"nodes": [1], "graphs": [[]]},
        observer={"gains": {"L": {1: [[0]]}}},
    ).gains
    answer = verified_dso.audit(replace(scenario, gains=unstable)).to_json()
    assert (answer["verdict"], answer["failures"]) == ("violated", ["stable-gains"])
    assert answer["witness"]["source"] == "1"


@pytest.mark.parametrize(
    ("graphs", "gains", "verdict"),
    [
        ([UP] + [[]] * 50, "deadbeat", "unknown"),
        ([[], UP] + [[]] * 50, "deadbeat", "holds"),
        ([UP, UP] + [[]] * 50, {"pole": "1/2"}, "unknown"),
        ([UP, [], []] * 20, {"pole": "1/2"}, "holds"),
        ([[]] * 50, "deadbeat", "violated"),
    ],
)
def test_a_finite_trace_holds_only_if_the_guarantee_takes_effect_on_it(graphs, gains, verdict):
    scenario = pair(gains=gains, graphs=graphs, repeat=False)
    result = verified_dso.audit(scenario)
    assert (result.verdict, result.horizon) == (verdict, len(graphs))
    final = verified_dso.run(replace(scenario, steps=len(graphs))).error(len(graphs), 2)
    assert bool(final < 1) == (verdict == "holds")
    assert (result.claim is not None) == (verdict == "holds")


def test_the_intervals_found_in_a_trace_are_listed():
    answer = verified_dso.audit(pair(graphs=[UP, [], [], UP, UP, []], repeat=False)).to_json()
    assert (answer["intervals"]["found"], answer["window"]) == ([0, 1, 4, 5], 2)


DOUBLING = {"graphs": [UP], "intervals": {"growth": "geometric", "ratio": 2}}


@pytest.mark.parametrize(
    ("gains", "verdict", "claim"),
    [
        ("deadbeat", "holds", "deadbeat-any-intervals"),
        ({"pole": "1/100"}, "holds", "exponential"),
        ({"pole": "9/10"}, "violated", None),
        ({"rate": "1/2"}, "violated", None),
    ],
)
def test_without_c2_it_depends_on_the_gains(gains, verdict, claim):
    result = verified_dso.audit(pair(gains=gains, **DOUBLING))
    assert (result.verdict, result.claim) == (verdict, claim)
    assert result.assumptions["slow-growth"]["witness"] == {"delta": "2"}
    if verdict == "violated":
        assert result.to_json()["repair"]["changes"][0]["gains"] == "deadbeat"


def test_gains_too_slow_within_c2_are_violated_only_with_a_certificate():
    growing = {"graphs": [UP], "intervals": {"growth": "linear", "slope": "1/4"}}
    slow = verified_dso.audit(pair(gains={"pole": "99/100"}, **growing))
    assert slow.assumptions["slow-growth"]["verdict"] == "holds"
    assert (slow.verdict, slow.to_json()["harm"]["violates"]) == ("violated", "no-divergence")
    # The true threshold is near 0.84, and the proof's near 0.66.
    assert verified_dso.audit(pair(gains={"pole": "3/4"}, **growing)).verdict == "unknown"


def test_shrinking_intervals_lose_only_the_papers_figures():
    scenario = pair(graphs=[UP], intervals={"boundaries": [0, 9, 11]})
    answer = verified_dso.audit(scenario).to_json()
    assert answer["assumptions"]["monotone-intervals"]["witness"]["intervals"] == [[0, 9], [9, 11]]
    assert (answer["verdict"], answer["claim"]) == ("holds", "deadbeat-any-intervals")
    assert answer["guarantees"]["max_age"] == {
        "paper": None,
        "ours": 17,
        "schedule": 9,
        "attained": 9,
    }


@pytest.mark.slow
def test_random_links_that_have_not_come_yet_are_no_failure():
    assert verified_dso.audit(pair(probability="1/2")).horizon == 1000
    rare = verified_dso.audit(pair(probability="1e-12"))
    assert (rare.failures, rare.assumptions["rooted"]["verdict"]) == ([], "unknown")
    assert (rare.verdict, rare.loss.mean_square_stable) == ("violated", False)
    assert verified_dso.audit(pair(probability="1/2", graphs=[[[2, 1]]])).verdict == "violated"
    assert verified_dso.audit(pair(probability=0)).verdict == "violated"


def test_a_disturbance_leaves_a_bounded_error_only_under_bounded_intervals():
    scenario = shipped("disturbance-bounded")
    answer = verified_dso.audit(scenario).to_json()
    assert (answer["verdict"], answer["failures"]) == ("violated", ["no-disturbance"])
    floor = verified_dso.model.numbers.parse_rational(answer["guarantees"]["envelope"]["floor"])
    trace = verified_dso.run(replace(scenario, steps=300))._trace
    worst = max(trace.error(k, node) for k in range(200, 301) for node in trace.regular)
    assert worst <= floor < 20 * worst
    growing = verified_dso.audit(shipped("disturbance-growing")).to_json()
    assert growing["guarantees"]["envelope"] is None


@pytest.mark.parametrize("name", ["constant-intervals", "ammonia-reactor", "sqrt-intervals"])
def test_the_envelope_bounds_an_exact_run(name):
    envelope = verified_dso.audit(shipped(name)).guarantees.envelope
    bound = Bound(*map(rational, (envelope.constant, envelope.rate, envelope.floor)))
    trace = verified_dso.run(shipped(name))._trace
    for k in range(trace.steps + 1):
        assert max(trace.error(k, node) for node in trace.regular) <= bound.at(k)


def test_the_baselines_are_decided_by_their_period():
    tree = verified_dso.audit(shipped("paper-tree"))
    assert tree.verdict == "violated"
    assert "spectral radius 4" in tree.reason
    slow_plant = shipped("paper-uniform", A=shipped("paper").A * 11 / 20)
    assert verified_dso.audit(slow_plant).claim == "consensus-convergence"
    recorded = replace(pair(graphs=[UP] * 9, repeat=False), algorithm="consensus")
    assert verified_dso.audit(recorded).verdict == "unknown"


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(40))
def test_the_largest_f_agrees_with_brute_force(seed):
    draws = random.Random(seed)
    sources, density = draws.randint(1, 8), draws.choice([0.2, 0.6, 0.9, 1])
    links = [link for link in permutations(range(10), 2) if draws.random() < density]
    scenario = verified_dso.make_scenario(
        algorithm="resilient",
        steps=0,
        plant={"A": [[2]]},
        sensors={node: [[1]] for node in range(sources)},
        network={"nodes": list(range(10)), "graphs": [links[::2], links[1::2]]},
        observer={"faults": 1},
    )
    robust = [
        f
        for f in range(4)
        if is_robust(links, 10, Requirement(frozenset(range(sources)), 3 * f + 1))
    ]
    result = verified_dso.audit(scenario)
    assert result.max_faults == max(robust, default=None)
    assert result.verdict == ("holds" if 1 in robust else "violated")


def test_a_stable_mode_with_few_sources_does_not_limit_f():
    scenario = verified_dso.make_scenario(
        algorithm="resilient",
        steps=0,
        plant={"A": [[2, 0], [0, "1/2"]]},
        sensors={1: [[1, 1]], 2: [[1, 0]], 3: [[1, 0]], 4: [[1, 0]]},
        network={"graphs": [[[node, 5] for node in (1, 2, 3, 4)]]},
        observer={"faults": 1},
    )
    result = verified_dso.audit(scenario)
    assert (result.verdict, result.max_faults) == ("holds", 1)
    assert result.to_json()["plant"]["open_loop_rate"] == "1/2"


@pytest.mark.slow
def test_a_real_plan_has_its_known_ages(data):
    for source, triggered in ((32, 173), (40, 161)):
        scenario = verified_dso.make_scenario(
            plant={"A": [["1.01"]]},
            sensors={source: [[1]]},
            network={
                "contacts": str(data / "contacts" / "ringroad_16sats.txt"),
                "step": 60,
                "nodes": list(range(32, 48)),
            },
        )
        answer = verified_dso.audit(scenario).to_json()
        assert (answer["verdict"], answer["horizon"]) == ("holds", 1440)
        assert answer["guarantees"]["triggered_by"]["schedule"] == triggered
        assert answer["guarantees"]["max_age"]["schedule"] == 186


@pytest.mark.parametrize("gains", ["deadbeat", {"pole": "1/2"}])
def test_an_astronomical_interval_is_decided_and_its_figures_are_cut_short(gains):
    scenario = pair(gains=gains, graphs=[UP], intervals={"boundaries": [0, 2, 2**200]})
    answer = verified_dso.audit(scenario).to_json()
    assert (answer["verdict"], answer["guarantees"]["schedule_horizon"]) == ("holds", 1000)
    assert "noise growth" in answer["skipped"]


@pytest.mark.slow
@pytest.mark.parametrize("faults", range(6))
def test_an_f_under_which_no_sensor_is_used_is_not_tolerated(faults):
    """Node 5 hears three of four sources. From f = 2 on, the stable mode runs open loop."""
    scenario = verified_dso.make_scenario(
        algorithm="resilient",
        plant={"A": [["0.9", 1], [0, "0.9"]]},
        sensors={node: [[1, 0]] for node in (1, 2, 3, 4)},
        network={"nodes": [1, 2, 3, 4, 5], "graphs": [[[1, 5], [2, 5], [3, 5]]]},
        observer={"faults": faults},
    )
    result = verified_dso.audit(scenario)
    assert (result.verdict == "holds") == (faults != 1)
    assert [caveat.kind for caveat in result.caveats] == ["no-sensor-used"] * (faults > 1)
    assert result.max_faults == 0


@pytest.mark.slow
def test_the_peak_that_is_printed_covers_a_liar_that_sends_opposite_corners():
    scenario = layered(10, "opposite-corners")
    answer, trace = verified_dso.audit(scenario).to_json(), verified_dso.run(scenario)._trace
    reached = max(trace.error(k, node) for k in range(trace.steps) for node in trace.regular)
    assert (answer["verdict"], answer["floats"]["transient"]) == ("holds", None)
    assert reached == 8119 <= float(answer["guarantees"]["swell"]["peak"])
