import math

import pytest

import verified_dso


def scenario(plant=(), network=(), **tables):
    return verified_dso.make_scenario(
        plant={"A": [[2]], "B": [[1]]} | dict(plant),
        sensors={"s": [[1]]},
        network={"graphs": [[["s", "t"]]]} | dict(network),
        **tables,
    )


def death(node, k=1):
    return {"k": k, "node": node}


CONTROL = {"K": [[1]], "inputs": {"t": [1]}}


@pytest.mark.parametrize(
    ("keys", "place"),
    [
        ({"plant": {"actual": {}}}, "plant.actual"),
        ({"plant": {"actual": {"A": [[1, 0], [0, 1]]}}}, "plant.actual.A"),
        ({"plant": {"actual": {"B": [[1, 2]]}}}, "plant.actual.B"),
        ({"plant": {"actual": {"B": [[1]]}, "B": None}}, "plant.actual.B"),
        ({"plant": {"actual": {"C": [[1]]}}}, "plant.actual.C"),
        ({"measures": {"t": [1]}}, "measures.t"),
        ({"measures": {"s": []}}, "measures.s"),
        ({"measures": {"s": [1, 2]}}, "measures.s[1]"),
        ({"control": CONTROL, "plant": {"B": None}}, "control"),
        ({"control": CONTROL | {"K": [[1, 2]]}}, "control.K"),
        ({"control": CONTROL | {"inputs": {}}}, "control.inputs"),
        ({"control": CONTROL | {"inputs": {"t": [0]}}}, "control.inputs.t[0]"),
        ({"control": CONTROL | {"inputs": {"s": [1], "t": [1]}}}, "control.inputs.t[0]"),
        ({"control": CONTROL, "adversary": {"nodes": ["t"]}}, "control.inputs"),
        ({"network": {"burst": 2}}, "network.burst"),
        ({"network": {"burst": "1/2", "probability": "9/10"}}, "network.burst"),
        ({"network": {"burst": 2, "probability": "1/10"}}, "network.burst"),
        ({"network": {"delay": {"least": 3, "most": 2}}}, "network.delay.least"),
        ({"network": {"delay": {"least": 3}}}, "network.delay.most"),
        ({"network": {"deaths": [death("s"), death("s")]}}, "network.deaths[1]"),
        ({"network": {"deaths": [death("s"), death("t")]}}, "network.deaths"),
        ({"network": {"deaths": [death("s")], "reboots": [death("s", 2)]}}, "network.reboots"),
        ({"observer": {"liars": "local"}}, "observer.liars"),
        ({"target": {"of": [[1]]}}, "target"),
        ({"target": {"rms": 1, "of": [[1, 2]]}}, "target.of"),
        ({"target": {"rms": [1, 2]}}, "target.rms"),
        ({"target": {"error": [0]}}, "target.error[0]"),
        ({"target": {"rms": 1, "nodes": []}}, "target.nodes"),
        (
            {"target": {"rms": 1, "nodes": ["s"]}, "network": {"deaths": [death("s")]}},
            "target.nodes",
        ),
    ],
)
def test_a_bad_value_is_refused_with_its_place(keys, place):
    with pytest.raises(verified_dso.InputError) as refusal:
        scenario(**keys)
    assert str(refusal.value).partition(":")[0] == place


def test_keys_that_change_nothing_give_the_plain_scenario():
    same = scenario({"actual": {"A": [[2]]}}, {"delay": {"most": 0}}, measures={"s": [True, 1]})
    assert same == scenario()


def test_a_continuous_actual_plant_is_sampled_like_its_model(tmp_path):
    (tmp_path / "real.m").write_text("A = [-2];\nB = [3];\n")
    for actual in ({"A": [[-2]], "B": [[3]]}, {"file": tmp_path / "real.m"}):
        made = scenario({"A": [[-1]], "sample_time": "1/2", "actual": actual}, control=CONTROL)
        assert float(made.actual.A[0, 0]) == pytest.approx(math.exp(-1))
        assert float(made.actual.B[0, 0]) == pytest.approx(1.5 * (1 - math.exp(-1)))
        verified_dso.save_scenario(made, tmp_path / "saved.toml")
        assert verified_dso.load_scenario(tmp_path / "saved.toml") == made


def test_a_target_on_chosen_outputs_is_saved_whole(tmp_path):
    made = scenario(target={"of": [[1], [2]], "nodes": ["t"], "rms": [1, "1/3"], "error": 4})
    verified_dso.save_scenario(made, tmp_path / "saved.toml")
    assert verified_dso.load_scenario(tmp_path / "saved.toml") == made
    assert (made.target.nodes, len(made.target.rms)) == ({1}, 2)
