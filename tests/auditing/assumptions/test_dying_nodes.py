"""Nothing is promised of a node that dies, so it cannot break a guarantee."""

import pytest

from verified_dso import audit, make_scenario
from verified_dso.simulation.run import simulate


def few_sources(deaths):
    return make_scenario(
        algorithm="resilient",
        plant={"A": 2, "x0": [1]},
        sensors=dict.fromkeys("abc", 1),
        network={"graphs": [[[source, "t"] for source in "abc"]], "deaths": deaths},
        observer={"faults": 1},
    )


def isolated_on_a_trace(deaths):
    graphs = [[["s", "t"]]] * 6
    network = {"nodes": ["s", "t", "c"], "graphs": graphs, "repeat": False, "deaths": deaths}
    return make_scenario(plant={"A": 2, "x0": [1]}, sensors={"s": 1}, network=network, steps=6)


@pytest.mark.parametrize(("make", "node"), [(few_sources, "t"), (isolated_on_a_trace, "c")])
def test_news_that_misses_only_a_node_that_dies_is_no_violation(make, node):
    scenario = make([{"k": 6, "node": node}])
    trace = simulate(scenario)
    assert all(trace.error(6, survivor) == 0 for survivor in scenario.survivors)
    assert audit(scenario, quick=True).verdict == "unknown"
    assert audit(make([]), quick=True).verdict == "violated"
