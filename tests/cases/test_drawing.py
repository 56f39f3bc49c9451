import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import verified_dso
from verified_dso import InputError, make_scenario, strategies
from verified_dso.cases.breaks import BREAKS, breaks_only, broken_assumptions
from verified_dso.claims.premises import Premises
from verified_dso.claims.setting import Setting
from verified_dso.designing.design import design_for
from verified_dso.files.scenarios.writer import scenario_to_data
from verified_dso.simulation.adversaries import STRATEGIES

DROPS = [(name, algorithm) for name, b in BREAKS.items() for algorithm in b.algorithms]


def premises(scenario):
    return Premises(Setting(scenario, design_for(scenario), scenario.steps))


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", ["freshness", "resilient"])
@given(data=st.data())
def test_a_drawn_scenario_is_within_the_assumptions_and_can_be_saved(algorithm, data):
    scenario = data.draw(strategies.scenarios(algorithm=algorithm))
    decided = premises(scenario)
    for name in ("detectable", "robust", "total-faults", "stable-gains"):
        assert decided[name].holds, name
    assert make_scenario(**scenario_to_data(scenario)) == scenario


@pytest.mark.slow
@pytest.mark.parametrize(("name", "algorithm"), DROPS)
@settings(max_examples=25)
@given(data=st.data())
def test_a_break_drops_its_assumption_and_no_other_by_construction(name, algorithm, data):
    scenario = data.draw(strategies.scenarios(algorithm=algorithm, breaking=name))
    assert breaks_only(BREAKS[name], premises(scenario))


def test_a_scenario_that_drops_more_or_less_is_told_apart():
    paper = verified_dso.load_scenario(verified_dso.example("paper"))
    assert broken_assumptions(premises(paper)) == {"connected"}
    assert breaks_only(BREAKS["connected"], premises(paper))
    assert not breaks_only(BREAKS["rooted"], premises(paper))
    growing = verified_dso.load_scenario(verified_dso.example("disturbance-growing"))
    assert not breaks_only(BREAKS["no-disturbance"], premises(growing))


@pytest.mark.slow
@pytest.mark.parametrize(("algorithm", "faults"), [("freshness", 0), ("resilient", 1)])
@settings(max_examples=30)
@given(data=st.data())
def test_the_parts_fit_together(algorithm, faults, data):
    kind = {"algorithm": algorithm, "faults": faults}
    plant = data.draw(strategies.plants())
    sensors = data.draw(strategies.sensors(plant, nodes=6, **kind))
    network = data.draw(strategies.networks(plant, sensors, window=2, **kind))
    scenario = make_scenario(
        algorithm=algorithm,
        steps=12,
        plant=plant,
        sensors=sensors,
        network=network,
        observer={"faults": faults},
        adversary=data.draw(strategies.adversaries(sensors)) if faults else None,
    )
    assert broken_assumptions(premises(scenario)) <= {"connected"}
    assert verified_dso.run(scenario).verdict == "holds"


@pytest.mark.slow
def test_a_search_reaches_every_family_adversary_and_extension():
    result = verified_dso.search(algorithm="resilient", seed=1, cases=500, workers=1, out=None)
    coverage = result.coverage
    assert result.verdict == "holds"
    assert set(coverage["adversaries"]) == STRATEGIES.keys() - {"script"}
    assert set(coverage["networks"]) == {
        *("cycle", "constant", "listed", "recorded", "random", "sqrt", "linear", "geometric")
    }
    assert len(coverage["features"]) == 10
    assert min(coverage[event] for event in ("lies", "ties", "evictions")) > 100
    assert coverage["tightest"]["age"] == coverage["tightest"]["bound"]


@pytest.mark.slow
def test_a_search_reaches_the_worst_age_for_four_nodes_and_windows_of_two():
    result = verified_dso.search(nodes=4, window=2, seed=1, cases=250, out=None)
    assert result.coverage["worst_age"] == 7
    assert result.coverage["tightest"] == {"age": 7, "bound": 7, "paper_bound": 12}


@pytest.mark.parametrize(
    ("make", "says"),
    [
        (lambda: strategies.plants(max_states=0), "max_states"),
        (lambda: strategies.scenarios(breaking="robsut"), "did you mean 'robust'"),
        (lambda: strategies.sensors({"A": [[2]]}, nodes=3, faults=1), "nodes: .* from 4"),
        (lambda: strategies.adversaries(["1"]), "no regular node"),
        (
            lambda: strategies.networks(
                {"A": [[2]]}, {1: [[1]], 2: []}, algorithm="resilient", faults=1
            ),
            "fewer than 4 source",
        ),
    ],
)
def test_bad_arguments_are_refused_before_anything_is_drawn(make, says):
    with pytest.raises(InputError, match=says):
        make()
