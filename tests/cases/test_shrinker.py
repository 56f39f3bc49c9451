from tests.builders import shipped
from tests.cases.test_edits import eventful
from verified_dso import make_scenario
from verified_dso.cases.shrinking.shrinker import Shrinker
from verified_dso.files.scenarios.writer import scenario_to_data
from verified_dso.simulation.run import simulate


def aged(scenario):
    """Fails wherever some node holds an age of 3."""
    assert make_scenario(**scenario_to_data(scenario)) == scenario
    return scenario if (simulate(scenario).max_age or 0) >= 3 else None


def test_all_that_the_failure_does_not_need_goes_and_each_candidate_can_be_saved():
    shrinker = Shrinker(eventful(probability="9/10"), (), 10**6)
    assert shrinker.run(aged)
    small = shrinker.best
    assert (len(small.nodes), small.steps, small.reboots, small.input) == (2, 3, frozenset(), None)


def test_the_parts_that_are_the_users_stay():
    design = eventful()
    shrinker = Shrinker(design, ("nodes", "plant", "network", "pattern"), 10**6)
    shrinker.run(aged)
    small = shrinker.best
    assert (small.nodes, small.A, small.input) == (design.nodes, design.A, design.input)
    assert (small.network, small.delays) == (design.network, design.delays)
    assert small.steps < design.steps


def test_a_sampled_plant_that_is_edited_leaves_its_continuous_one_behind():
    shrinker = Shrinker(shipped("satellite", steps=8), (), 10**6)
    shrinker.run(aged)
    assert (shrinker.best.n, shrinker.best.continuous) == (1, None)


def test_it_says_when_its_work_ran_out():
    shrinker = Shrinker(eventful(), (), 50)
    assert not shrinker.run(aged)
    assert aged(shrinker.best)


def test_an_inbox_that_can_only_go_whole_goes():
    graphs = [[[sender, receiver] for sender in "123"] for receiver in "456"]
    start = make_scenario(
        steps=3, plant={"A": [[2]]}, sensors={"1": [[1]]}, network={"graphs": graphs}
    )

    def played(scenario):
        return [set(scenario.network.links(k)) for k in range(scenario.steps)]

    first, middle, last = played(start)

    def fails(scenario):
        alike = played(scenario) in ([first, middle, last], [first, set(), last])
        return scenario if alike else None

    shrinker = Shrinker(start, ("run", "nodes"), 10**6)
    shrinker.run(fails)
    assert played(shrinker.best) == [first, set(), last]
