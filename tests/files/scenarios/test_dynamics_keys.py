"""Input, white noise, chances, delays, reboots and targets in a scenario."""

import json
import re

import numpy as np
import pytest
from scipy import signal

from tests.builders import matrix, number
from verified_dso import InputError, load_scenario, make_scenario, save_scenario
from verified_dso.model.target import Target

EVERYTHING = """
[plant]
A = [[2, 1], [0, 1]]
B = [0, 1]
input = {cycle = [[1], [0]]}
disturbance = {std = ["1/1000", 0]}

[sensors]
1 = [[1, 0]]

[noise]
1 = {std = "1/100", seed = 3}

[network]
nodes = ["1", "2", "3"]
graphs = [[["1", "2"], ["2", "3"]]]
probability = "9/10"
chances = [{from = "2", to = "3", probability = "7/10"}]
delay = 1
delays = [{from = "1", to = "2", steps = 3}]
reboots = [{k = 5, node = "2"}]

[observer]
gains = "kalman"

[target]
error = "1/10"
rms = "1/100"
"""
PAIR = {"sensors": {1: [[1, 0]]}, "network": {"graphs": [[(1, 2)]]}}


def loaded(folder, text=EVERYTHING):
    (folder / "s.toml").write_text(text)
    return load_scenario(folder / "s.toml")


def test_every_key_is_read(tmp_path):
    scenario = loaded(tmp_path)
    assert matrix([[0], [1]]) == scenario.B
    assert [scenario.input.at(k).entries() for k in range(3)] == [[1], [0], [1]]
    assert scenario.disturbance.std == (number("1/1000"), 0)
    assert [scenario.network.chance(link) * 10 for link in ((0, 1), (1, 2))] == [9, 7]
    assert [scenario.delay_of(link) for link in ((0, 1), (1, 2))] == [3, 1]
    assert (scenario.longest_delay, scenario.reboots) == (3, {(5, 1)})
    assert scenario.gains.kalman
    assert scenario.target == Target(number("1/10"), number("1/100"))


@pytest.mark.parametrize("suffix", ["toml", "json"])
@pytest.mark.parametrize("gains", ['"kalman"', "{kalman = true, L = {1 = [1, 2]}}"])
def test_every_key_survives_saving(tmp_path, suffix, gains):
    scenario = loaded(tmp_path, EVERYTHING.replace('"kalman"', gains))
    save_scenario(scenario, tmp_path / f"copy.{suffix}")
    assert load_scenario(tmp_path / f"copy.{suffix}") == scenario


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ("B = [0, 1]", "B = [[1], [2], [3]]", "plant.B: is 3 by 1, but needs 2 rows"),
        ("B = [0, 1]", "", "plant.input: the plant needs a `B`"),
        ("[[1], [0]]", "[[1, 2]]", "plant.input.cycle[0]: has length 2, but B has 1 column"),
        ('["1/1000", 0]', "[1, 2, 3]", "plant.disturbance.std: has length 3, but A is 2 by 2"),
        ('std = "1/100"', "std = -1", "noise.1.std: a standard deviation is at least 0"),
        ("seed = 3", "bound = 1", "noise.1.std: cannot be combined with 'bound'"),
        ('"7/10"', "70", "network.chances[0].probability: a probability lies between 0 and 1"),
        ('from = "2", to = "3"', 'from = "3", to = "2"', "'3' → '2'; it has only the reverse"),
        ('to = "2", steps', 'to = "1", steps', "network.delays[0]: '1' → '1' is no link"),
        ('to = "2", steps', 'to = "9", steps', "network.delays[0].to: unknown node '9'"),
        ("steps = 3", "steps = 1.5", "network.delays[0].steps: expected a whole number"),
        ("steps = 3}", "steps = 3}, {from = 1, to = 2, steps = 1}", "delays[1]: a second entry"),
        ("delay = 1", "delay = -1", "network.delay: -1 is outside the limits"),
        ("k = 5", "k = 0", "network.reboots[0].k: 0 is outside the limits"),
        ('"kalman"', '"kalmann"', "did you mean 'kalman'?"),
        ('error = "1/10"', "error = 0", "target.error: must be above 0"),
        ('error = "1/10"\nrms = "1/100"', "", "target: give `error`, `rms` or both"),
        ("[plant]", 'algorithm = "consensus"\n[plant]', "network.delay: the consensus baseline"),
    ],
)
def test_a_bad_value_is_refused_with_its_place_and_cause(tmp_path, right, wrong, message):
    with pytest.raises(InputError, match=re.escape(message) + r".*\(line \d+\)"):
        loaded(tmp_path, EVERYTHING.replace(right, wrong))


def test_a_chance_changes_the_draws_of_its_own_link_only(tmp_path):
    mixed = loaded(tmp_path).network
    plain = loaded(tmp_path, re.sub("chances = .*", "", EVERYTHING)).network
    assert all(((0, 1) in mixed.links(k)) == ((0, 1) in plain.links(k)) for k in range(1000))
    assert 650 < sum((1, 2) in mixed.links(k) for k in range(1000)) < 750


def test_chances_alone_say_that_other_pairs_are_linked():
    network = {"nodes": [1, 2, 3], "chances": [{"from": 1, "to": 2, "probability": 0}]}
    scenario = make_scenario(plant={"A": 2}, sensors={1: 1}, network=network)
    assert len(scenario.network.links(0)) == 5
    assert "add probability = 0" in scenario.notes[0]


def test_a_continuous_input_is_held_over_the_step():
    system = signal.StateSpace([[0, 1], [-2, -0.3]], [[0, 1], [1, 0]], [[1, 0]], [[0, 0]])
    plant = {"system": system, "sample_time": 0.1, "input": [1, 2]}
    B = np.array(make_scenario(plant=plant, **PAIR).B.tolist(), dtype=float)
    assert np.allclose(B, system.to_discrete(0.1).B, rtol=1e-12, atol=0)


def test_a_file_gives_its_B_only_where_that_is_safe(tmp_path):
    def plant(content, **keys):
        (tmp_path / "p.json").write_text(json.dumps(content))
        return make_scenario(plant={"file": tmp_path / "p.json", **keys}, **PAIR)

    A = [[1, 1], [0, 1]]
    assert matrix([[3], [4]]) == plant({"A": A, "B": [[3], [4]]}).B
    assert plant({"A": A, "B": "unrelated"}).B is None
    with pytest.raises(InputError, match="B: 'unrelated' is not a number"):
        plant({"A": A, "B": "unrelated"}, input=[1])
    both = {"Ad": A, "B": [[3], [4]], "Bd": [[5], [6]]}
    with pytest.raises(InputError, match="needs a `B`"):
        plant({"Ad": A, "B": [[3], [4]]}, variables={"A": "Ad"}, input=[1])
    assert matrix([[5], [6]]) == plant(both, variables={"A": "Ad"}, input=[1]).B
    assert matrix([[5], [6]]) == plant(both, variables={"A": "Ad", "B": "Bd"}, input=[1]).B
