import pytest

from verified_dso import make_scenario
from verified_dso.cases.edits import edited, renumbered, with_first, written_out
from verified_dso.files.scenarios.writer import scenario_to_data
from verified_dso.simulation.run import simulate

LINKS = [["a", "b"], ["b", "c"], ["a", "c"]]


def eventful(**network):
    return make_scenario(
        steps=8,
        plant={"A": [[2]], "B": [[1]], "input": {"cycle": [[1], [0]]}},
        sensors={"a": [[1]]},
        observer={"gains": {"pole": "1/2"}, "initial": {"b": [3]}},
        network={
            "nodes": ["a", "b", "c"],
            "graphs": [LINKS],
            "delays": [{"from": "a", "to": "c", "steps": 3}, {"from": "a", "to": "b", "steps": 1}],
            "reboots": [{"k": 5, "node": "c"}, {"k": 2, "node": "b"}],
            **network,
        },
    )


def estimates(scenario):
    trace = simulate(scenario)
    return {
        (k, name): trace.estimate(k, node)
        for k in range(scenario.steps + 1)
        for node, name in enumerate(scenario.nodes)
    }


def test_another_order_of_the_nodes_runs_the_same():
    assert estimates(with_first(eventful(), [2, 1])) == estimates(eventful())


def test_what_belongs_to_a_node_goes_with_it():
    chances = [{"from": "a", "to": "c", "probability": "1/3"}]
    chances.append({"from": "b", "to": "c", "probability": "1/4"})
    scenario = eventful(chances=chances)
    network = scenario_to_data(edited(scenario, renumbered(scenario, [0, 2])))["network"]
    assert network["chances"] == chances[:1]
    assert network["delays"] == [{"from": "a", "to": "c", "steps": 3}]
    assert network["reboots"] == [{"k": 5, "node": "c"}]


@pytest.mark.parametrize("steps", [3, 8])
def test_a_run_that_is_written_out_repeats(steps):
    scenario = eventful(probability="1/2")
    listed = written_out(simulate(scenario), steps)
    assert estimates(listed).items() <= estimates(scenario).items()
    assert make_scenario(**scenario_to_data(listed)) == listed
