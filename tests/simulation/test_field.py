"""The run and `Node` with a wrong model, feedback, missed measurements, deaths and real radios."""

import csv
import json
import random
from dataclasses import replace
from fractions import Fraction
from itertools import groupby, permutations

import numpy as np
import pytest

import verified_dso
from tests.simulation.oracle import column, exact
from verified_dso.model.field import DrawnDelay
from verified_dso.simulation.run import simulate

NODES = ["a", "b", "c", "d"]


def drawn_keys(seed):
    pick = random.Random(seed)

    def tenths(rows, columns):
        return [[f"{pick.randint(-9, 9)}/10" for _ in range(columns)] for _ in range(rows)]

    links = list(permutations(NODES, 2))
    keys = {
        "steps": 12,
        "plant": {
            "A": [["1.1", 0], ["0.3", "0.8"]],
            "B": tenths(2, 2),
            "x0": tenths(1, 2)[0],
            "input": {"cycle": tenths(3, 2)},
            "actual": {"A": tenths(2, 2), "B": tenths(2, 2)},
        },
        "sensors": {"a": [[1, 0]], "b": [[1, 2]]},
        "observer": {"gains": {"pole": "1/2"}, "initial": {i: tenths(1, 2)[0] for i in NODES}},
        "measures": {"a": [1, 0, 0], "b": [0, 1]},
        "control": {"K": tenths(2, 2), "inputs": {"c": [2], "d": [1]}},
        "network": {
            "nodes": NODES,
            "graphs": [pick.sample(links, 7) for _ in range(2)],
            "probability": "3/4",
            "burst": 2,
            "seed": seed,
            "delay": {"least": 0, "most": 2, "seed": seed},
            "deaths": [{"k": pick.randint(0, 9), "node": pick.choice(NODES)}],
        },
    }
    tables = {"actual": keys["plant"], "measures": keys, "control": keys}
    for key, table in (
        tables | dict.fromkeys(("delay", "deaths", "burst"), keys["network"])
    ).items():
        if pick.random() < 0.3:
            del table[key]
    return keys


def plain_run(keys, scenario):
    """Algorithm 1 on fractions. It takes only the design and the seeded draws from the product."""
    design, plant = verified_dso.design(scenario).to_json(), keys["plant"]
    T, to_z, A = (exact(design[key]) for key in ("T", "T_inverse", "A"))
    B, real = to_z @ exact(plant["B"]), plant.get("actual", plant)
    K = exact(keys["control"]["K"]) if "control" in keys else exact([[0, 0]] * 2)
    dies = {death["node"]: death["k"] for death in keys["network"].get("deaths", [])}
    x = column(plant["x0"])
    z = {i: to_z @ column(keys["observer"]["initial"][i]) for i in NODES}
    dates = {i: [None, None] for i in NODES}
    post, guesses = [], []
    for k in range(keys["steps"] + 1):
        dates["a"][0] = dates["b"][1] = k
        yield x, {i: T @ z[i] for i in NODES}
        known = column(plant["input"]["cycle"][k % 3])
        guesses.append({i: known - K @ T @ z[i] for i in NODES})
        alive = [i for i in NODES if k < dies.get(i, k + 1)]
        for link in scenario.network.links(k):
            sender, receiver = (NODES[end] for end in link)
            if sender in alive:
                due = k + scenario.delay_at(k, link)
                post.append((due, receiver, sender, k, dates[sender], z[sender]))
        after = {}
        for i in NODES:
            best, chosen = list(dates[i]), z[i].copy()
            heard = [p for p in post if p[:2] == (k, i) and i in alive]
            for *_, sent, said, value in sorted(heard, key=lambda p: p[2:4]):
                for step in range(sent, k):
                    value = A @ value + B @ guesses[step][i]
                for j, date in enumerate(said):
                    if date is not None and (best[j] is None or date > best[j]):
                        best[j], chosen[j] = date, value[j]
            new = A @ z[i] + np.diag(A) * (chosen - z[i]) + B @ guesses[k][i]
            pattern = keys.get("measures", {}).get(i, [1])
            if i in keys["sensors"] and pattern[k % len(pattern)]:
                missed = exact(keys["sensors"][i]) @ (x - T @ z[i])
                new[NODES.index(i)] += (exact(design["L"][i]) @ missed)[0]
            after[i] = best, new
        u = [guesses[k][i][e] if i in alive else known[e] for e, i in enumerate("dc")]
        x = exact(real["A"]) @ x + exact(real["B"]) @ np.array(u)
        dates, z = ({i: after[i][part] for i in NODES} for part in (0, 1))


def fractions(matrix):
    return [Fraction(str(entry)) for entry in matrix]


@pytest.mark.parametrize("seed", range(20))
def test_the_run_agrees_with_a_plain_one_and_breaks_no_claim(seed, tmp_path):
    keys = drawn_keys(seed)
    scenario = verified_dso.make_scenario(**keys)
    result = verified_dso.run(scenario)
    for k, (x, estimates) in enumerate(plain_run(keys, scenario)):
        assert fractions(result.state(k)) == list(x)
        assert {i: fractions(result.estimate(k, i)) for i in NODES} == {
            i: list(estimate) for i, estimate in estimates.items()
        }
    assert "violated" not in result.claims.values()
    for name in ("saved.toml", "saved.json"):
        verified_dso.save_scenario(scenario, tmp_path / name)
        assert verified_dso.load_scenario(tmp_path / name) == scenario


@pytest.mark.parametrize("seed", range(6))
def test_nodes_driven_by_hand_agree_with_the_run(seed):
    keys = drawn_keys(seed)
    scenario = verified_dso.make_scenario(**keys)
    result, said = verified_dso.run(scenario), []
    nodes = [verified_dso.Node(scenario, name) for name in NODES]
    for k in range(scenario.steps):
        said.append([node.message() for node in nodes])
        for place, node in enumerate(nodes):
            inbox = [
                said[sent][sender] | {"delay": k - sent}
                for (sender, receiver), sent in scenario.arrivals(k)
                if receiver == place
            ]
            C = keys["sensors"].get(node.name)
            node.step(C and list(exact(C) @ np.array(fractions(result.state(k)))), inbox)
            assert node.estimate == result.estimate(k + 1, node.name)


def steered(gain, **more):
    return verified_dso.make_scenario(
        steps=40,
        plant={"A": [["1.1"]], "B": [[1]]},
        sensors={"s": [[1]]},
        observer={"gains": {"L": {"s": [["0.6"]]}}},
        network={"graphs": [[["s", "t"]]]},
        control={"K": [[gain]], "inputs": {"t": [1]}},
        **more,
    )


@pytest.mark.parametrize(("gain", "growth"), [("0.6", 0.863941), ("1.1", 1.44018)])
def test_a_stable_controller_and_a_stable_observer_can_diverge_together(gain, growth):
    trace = simulate(steered(gain))
    e = [float((trace.estimate(k, 1) - trace.state(k)).entries()[0]) for k in range(36, 40)]
    # The two slowest modes satisfy a recurrence of order two.
    a, b = np.linalg.solve([e[1::-1], e[2:0:-1]], e[2:])
    assert max(abs(np.roots([1, -a, -b]))) == pytest.approx(growth, rel=1e-3)


def test_a_run_under_feedback_cites_no_claim_about_errors():
    result = verified_dso.run(steered("1.1"))
    assert result.claims["exponential"] == "not-applicable"
    assert [caveat.kind for caveat in result.caveats] == ["errors-not-bounded"]
    assert verified_dso.run(steered("1.1"), strict=True).verdict == "unknown"


@pytest.mark.parametrize(("gain", "status"), [("0.6", "untested"), ("1.1", "violated")])
def test_divergence_under_feedback_is_certified(gain, status):
    result = verified_dso.run(steered(gain, assume=["no-feedback"]))
    assert result.claims["no-divergence"] == status


@pytest.mark.parametrize(("gain", "verdict"), [("0.6", "unknown"), ("1.1", "violated")])
def test_search_finds_a_loop_that_diverges_and_passes_none(gain, verdict):
    noisy = steered(gain, noise={"s": {"std": 1}})
    assert verified_dso.search(scenario=noisy, seed=1, cases=9, out=None).verdict == verdict
    assert verified_dso.search(scenario=steered(gain), seed=1, cases=5, out=None).verdict == verdict


def test_a_source_of_algorithm_2_runs_open_loop_without_a_measurement():
    result = verified_dso.run(
        verified_dso.make_scenario(
            algorithm="resilient",
            steps=3,
            plant={"A": [[2]]},
            sensors={"s": [[1]]},
            observer={"initial": {"s": [5]}},
            measures={"s": [0, 0, 1]},
            network={"graphs": [[["s", "t"]]]},
        )
    )
    assert [result.estimate(k, "s")[0] for k in range(4)] == [5, 10, 20, 8]
    assert result.ages(2, "s") == [0]


def radio(**network):
    return verified_dso.make_scenario(
        plant={"A": [[2]]}, sensors={"s": [[1]]}, network={"graphs": [[["s", "t"]]]} | network
    )


def test_bursts_have_the_stated_mean_length_and_share():
    network = radio(probability="9/10", burst=4).network
    ups = [bool(network.links(k)) for k in range(20_000)]
    runs = [len(list(run)) for is_up, run in groupby(ups) if not is_up]
    assert np.mean(ups) == pytest.approx(0.9, abs=0.02)
    assert np.mean(runs) == pytest.approx(4, rel=0.1)
    assert radio(probability="9/10", burst=4).network.links(777) == network.links(777)


def test_a_schedule_that_loses_packets_keeps_its_silent_steps():
    network = radio(graphs=[[["s", "t"]], [], []], probability="9/10").network
    assert {k % 3 for k in range(300) if network.links(k)} == {0}


def test_the_seeded_draws_stay_as_they_were_saved():
    scenario = radio(probability="1/2", burst=3, delay={"least": 1, "most": 3})
    assert [len(scenario.network.links(k)) for k in range(12)] == [
        0,
        0,
        0,
        0,
        0,
        1,
        0,
        0,
        0,
        1,
        0,
        0,
    ]
    assert [scenario.delay_at(k, (0, 1)) for k in range(12)] == [2, 1, 1, 1, 2, 2, 3, 2, 3, 1, 3, 3]


def test_exports_give_the_input_that_acts_and_leave_out_the_dead(tmp_path):
    scenario = replace(steered("0.6"), steps=4, deaths={0: 3}, delay=1, drawn_delay=DrawnDelay(0))
    result = verified_dso.run(scenario)
    verified_dso.export_run(result, tmp_path / "run.csv")
    rows = list(csv.DictReader((tmp_path / "run.csv").read_text().splitlines()))
    assert [row["k"] for row in rows if row["node"] == "s"] == ["0", "1", "2"]
    at_t = [row for row in rows if row["node"] == "t"]
    assert float(at_t[-1]["u_1"]) == pytest.approx(-0.6 * float(at_t[-1]["estimate_1"])) != 0
    verified_dso.export_run(result, tmp_path / "run.itf.json")
    states = json.loads((tmp_path / "run.itf.json").read_text())["states"]
    assert [state["dead"]["#set"] for state in states] == [[], [], [], ["s"], ["s"]]
    drawn = [int(state["delays"]["#map"][0][1]["#bigint"]) for state in states[:3]]
    assert drawn == [scenario.delay_at(k, (0, 1)) for k in range(3)]
