"""A target on some nodes or outputs, in a design whose other errors do not fade."""

from fractions import Fraction

import pytest

from verified_dso import audit, make_scenario
from verified_dso.auditing.accuracy.targets import Accuracy
from verified_dso.auditing.assumptions.assessment import Assessment
from verified_dso.auditing.result import audit_of
from verified_dso.model.matrices import Matrix
from verified_dso.simulation.run import simulate

LATE = 60


def with_stray_node(links=(), nodes=("t",), limit=1, network=(), A=2, B=None, **keys):
    """Node s measures an unstable plant and informs t. Nothing informs c."""
    graph = [["s", "t"], *links]
    return make_scenario(
        plant={"A": A, "x0": [1], "disturbance": {"bound": "0.01"}, **({"B": B} if B else {})},
        sensors={"s": 1},
        network={"nodes": ["s", "t", "c"], "graphs": [graph], **dict(network)},
        target={"error": limit, "nodes": list(nodes)},
        steps=LATE,
        **keys,
    )


def platoon(of=(1, -1), limit=1, growth=1, plant=(), network=(), **keys):
    """Two positions, of which only the gap is measured."""
    A = [[growth, 0], [0, growth]]
    return make_scenario(
        plant={"A": A, "x0": [50, 20], "disturbance": {"bound": "0.01"}, **dict(plant)},
        sensors={"s": [1, -1]},
        network={"graphs": [[["s", "t"]]], **dict(network)},
        target={"error": limit, "of": [list(of)], **keys.pop("target", {})},
        steps=LATE,
        **keys,
    )


def steered(K, setter):
    return {"control": {"K": K, "inputs": {setter: [1]}}}


def target_error(trace, target, k):
    """From the exact run alone."""
    scenario = trace.scenario
    errors = (trace.estimate(k, i) - trace.state(k) for i in target.nodes or scenario.survivors)
    columns = [Matrix(scenario.n, 1, error.entries()) for error in errors]
    shown = columns if target.of is None else [target.of * column for column in columns]
    return max(Fraction(str(abs(entry))) for column in shown for entry in column.entries())


OUT_OF_REACH = {
    "isolated": with_stray_node(),
    "sends-without-an-age": with_stray_node([["c", "t"]]),
    "delayed": with_stray_node(network={"delay": 1}),
    "marginal": platoon(),
    "unstable": platoon(growth=2),
    "tuned": platoon(observer={"gains": "tuned"}),
    "steered-by-the-gap": platoon(plant={"B": [1, 0]}, **steered([["1/4", "-1/4"]], "t")),
    "drift-differs": platoon(plant={"actual": {"A": [["1.1", "0.1"], ["0.1", "1.1"]]}}),
    "both": platoon(network={"nodes": ["s", "t", "c"]}, target={"nodes": ["t"]}),
}


@pytest.mark.parametrize("name", OUT_OF_REACH)
def test_errors_that_cannot_reach_the_target_are_left_out_and_named(name):
    scenario = OUT_OF_REACH[name]
    result, trace = audit(scenario, quick=True), simulate(scenario)
    assert result.verdict == "holds"
    assert "outside-target" in [caveat.kind for caveat in result.caveats]
    steps = range(result.accuracy.settling, LATE)
    assert max(target_error(trace, scenario.target, k) for k in steps) <= 1
    assert max(trace.error(LATE, node) for node in scenario.survivors) > 1


@pytest.mark.parametrize("name", ["isolated", "unstable", "drift-differs", "both"])
def test_the_worst_case_runs_on_the_whole_design_and_reaches_the_bound(name):
    scenario = OUT_OF_REACH[name]
    result = audit(scenario, quick=True)
    worst, bounds = audit_of(result).worst_case, result.accuracy.worst
    assert (worst.A, worst.actual, worst.deaths) == (scenario.A, scenario.actual, {})
    reached = target_error(simulate(worst), scenario.target, worst.steps)
    assert bounds.lower.exact <= reached <= bounds.upper.exact


@pytest.mark.parametrize(
    "scenario",
    [
        with_stray_node(nodes=["t", "c"]),
        with_stray_node(A="5/4", B=1, **steered("1/2", "c")),
        platoon(of=[1, 0]),
        platoon(growth=2, plant={"actual": {"A": [[2, 0], [0, "2.1"]]}}),
        platoon(growth=2, plant={"B": [1, 0]}, **steered([[1, 0]], "t"), limit="1/1000"),
        platoon(observer={"gains": {"L": {"s": 3}}}),
    ],
)
def test_errors_that_do_reach_the_target_violate_it(scenario):
    assert audit(scenario, quick=True).verdict == "violated"
    limit = Fraction(str(scenario.target.error))
    assert target_error(simulate(scenario), scenario.target, LATE) > limit


def test_a_start_that_stays_in_an_output_violates_though_no_signal_moves_it():
    scenario = make_scenario(
        plant={"A": [[1, 0], [0, 1]], "x0": [0, 5], "disturbance": ["0.01", 0]},
        sensors={"s": [1, 0]},
        network={"graphs": [[["s", "t"]]]},
        target={"error": 1, "of": [[0, 1]]},
    )
    assert audit(scenario, quick=True).verdict == "violated"
    assert target_error(simulate(scenario), scenario.target, LATE) == 5


@pytest.mark.parametrize("make", [with_stray_node, platoon])
def test_what_is_left_must_still_meet_the_limit(make):
    result = audit(make(limit="0.015"), quick=True)
    assert (result.verdict, result.witness.fails) == ("violated", "target")


@pytest.mark.parametrize(("coupling", "verdict"), [(0, "unknown"), (1, "violated")])
def test_a_sender_that_misses_a_sub_state_matters_only_if_its_own_depends_on_it(coupling, verdict):
    scenario = make_scenario(
        plant={"A": [[2, 0], [coupling, 2]], "x0": [1, 1], "disturbance": {"bound": "0.01"}},
        sensors={"t": [1, 0], "s": [0, 1]},
        network={"nodes": ["t", "s"], "graphs": [[["s", "t"]]]},
        target={"error": 1, "nodes": ["t"]},
    )
    assert Accuracy(Assessment(scenario)).verdict == verdict
    assert (target_error(simulate(scenario), scenario.target, LATE) > 1) == bool(coupling)


def test_a_node_is_left_out_on_random_links_too():
    scenario = make_scenario(
        plant={"A": "1.1", "disturbance": {"std": "0.1"}},
        sensors={"s": 1},
        network={"nodes": ["s", "t", "c"], "graphs": [[["s", "t"]]], "probability": "0.9"},
        target={"rms": 1, "nodes": ["t"]},
    )
    assert audit(scenario, quick=True).verdict == "holds"
