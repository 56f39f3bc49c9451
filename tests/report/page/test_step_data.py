from dataclasses import replace

import pytest

import verified_dso
from tests.builders import shipped, vector
from tests.report.runs import chain, example, in_the_field, shown
from verified_dso.claims.finding import Witness
from verified_dso.claims.shown_run import run_to_show
from verified_dso.model.adversary import Adversary
from verified_dso.report.page.step_data import step_data_of


def step_data(result):
    return step_data_of(run_to_show(result))


def states(told, k, block=0):
    return told["frames"][k - told["first"]]["blocks"][block]["nodes"]


@pytest.mark.parametrize("name", ["satellite", "ammonia-reactor", "random-links"])
def test_the_adopted_message_is_the_last_hop_of_the_adoption_path(name):
    result = example(name, steps=14)
    told, names, hops = step_data(result), shown(result).trace.scenario.nodes, 0
    for k in range(1, 15):
        for j in range(len(result.substates)):
            for node, state in states(told, k, j).items():
                path = result.adoption_path(k, names[node], substate=j) or []
                used = [names[row["from"]] for row in state["inbox"] if row.get("used")]
                assert used + [names[node]] * state["kept"] == path[-2:-1]
                hops += len(used)
    assert hops > 10


def test_a_miss_too_small_to_print_is_still_outside_the_hull():
    run = shown(example("lying-source"))
    trace = run.trace
    k, node = trace.steps, trace.regular[-1]
    assert states(step_data_of(run), k)[node]["inside"]
    (belief,) = trace.states[k][node].beliefs
    nudged = replace(belief, estimate=belief.estimate + vector("1e-5000"))
    trace.states[k][node] = replace(trace.states[k][node], beliefs=(nudged,))
    block = step_data_of(run)["frames"][k]["blocks"][0]
    state = block["nodes"][node]
    estimate, top = block["values"][state["value"]], block["values"][state["hull"][1]]
    assert (state["inside"], estimate["exact"], estimate["off"]) == (False, False, ["1e-5000"])
    assert estimate["rank"] > top["rank"]


@pytest.mark.parametrize(
    ("strategy", "deceit"),
    [("silent", "silent"), ("honest", "honest"), ("colluding", "lie"), ("malformed", "malformed")],
)
def test_what_a_liar_did_is_named(strategy, deceit):
    told = step_data(
        example("lying-source", adversary=Adversary(frozenset({0}), strategy), steps=12)
    )
    rows = [
        row for k in range(1, 13) for state in states(told, k).values() for row in state["inbox"]
    ]
    seen = {row["deceit"] for row in rows if row["from"] == 0}
    assert deceit in seen
    # An age of ω is a well-formed way to say nothing.
    assert seen <= {deceit, "lie"} if strategy == "malformed" else seen == {deceit}
    assert not any("deceit" in row for row in rows if row["from"] != 0)


@pytest.mark.slow
def test_a_large_run_is_cut_down_around_its_witness():
    told = step_data_of(shown(chain(60, 700, a=1), witness=Witness("wrong", 650, 50, 0)))
    assert told["opening"] == {"k": 650, "node": 50, "block": 0}
    assert {0, 48, 49, 50} <= set(told["nodes"])
    assert 0 < told["first"] < 640
    assert states(told, 650)[50]["age"] == "50"
    assert "of 700 steps; 16 of 60 nodes, around node 51" in told["notes"][0]


def test_the_coordinate_at_fault_is_never_cut():
    result = example("ammonia-reactor", steps=1)
    span = shown(result).trace.design.coordinates.spans[0]
    assert len(span) > 6
    estimate = [0.0] * shown(result).trace.scenario.n
    estimate[span[-1]] = float("nan")
    found = shown(result, witness=Witness("", 1, 1, 0), replies={(1, 1): ([1], estimate)})
    assert states(step_data_of(found), 1)[1]["reply"]["text"][-1] == "nan"


@pytest.mark.slow
@pytest.mark.parametrize(
    "path", sorted(verified_dso.example("paper").parent.glob("*.toml")), ids=lambda path: path.stem
)
def test_every_shipped_scenario_gets_a_page(path, tmp_path):
    scenario = shipped(path.stem)
    result = verified_dso.run(replace(scenario, steps=min(scenario.steps, 30)))
    verified_dso.save_report(result, tmp_path / "page.html")
    assert f"<title>{result.verdict}: " in (tmp_path / "page.html").read_text(encoding="utf-8")


def test_very_long_numbers_mean_fewer_steps(monkeypatch):
    monkeypatch.setattr("verified_dso.report.page.step_data._MOST_BITS", 10_000)
    assert len(step_data(chain(2, 30))["frames"]) == 31
    told = step_data(chain(2, 30, x0="1e5000"))
    assert len(told["frames"]) == 3
    assert "k = 0 to 2 of 30 steps" in told["notes"][0]


def test_under_feedback_and_drawn_delays_each_age_has_its_message():
    told, together = step_data(verified_dso.run(in_the_field())), 0
    for k in range(1, 13):
        for node, state in states(told, k).items():
            used = [row for row in state["inbox"] if row.get("used")]
            together += len({row["from"] for row in state["inbox"]}) < len(state["inbox"])
            if node not in told["blocks"][0]["sources"] and state["age"] != "ω":
                assert len(used) + state["kept"] == 1
                assert all(int(row["age"]) + 1 == int(state["age"]) for row in used)
    assert together
