"""A new observer or network is one file. `run` works, and the rest work or name what is missing."""

import sys
from dataclasses import replace

import pytest

import verified_dso
from tests.toy_network import TokenRing
from tests.toy_observer import Loner

PAPER = verified_dso.example("paper")


@pytest.fixture
def lonely():
    return verified_dso.make_scenario(
        algorithm=Loner.name,
        steps=5,
        plant={"A": [[0]], "disturbance": [0]},
        sensors={"1": [[1]]},
        network={"graphs": [[["1", "2"]]]},
    )


@pytest.fixture
def ring():
    return replace(verified_dso.load_scenario(PAPER), network=TokenRing(3), steps=30)


def test_a_new_observer_runs_and_is_held_to_its_own_claim(lonely, tmp_path):
    result = verified_dso.run(lonely)
    assert (result.verdict, result.claims, result.converged_at) == ("holds", {"exact": "holds"}, 1)
    unstable = replace(lonely, A=verified_dso.load_scenario(PAPER).A)
    assert verified_dso.run(unstable).verdict == "violated"
    verified_dso.save_report(result, tmp_path / "run.html")
    verified_dso.export_run(result, tmp_path / "run.csv")
    verified_dso.save_scenario(lonely, tmp_path / "saved.toml")
    assert verified_dso.load_scenario(tmp_path / "saved.toml") == lonely


def test_a_new_network_runs_and_is_judged_for_its_steps_only(ring, tmp_path):
    result = verified_dso.run(ring)
    assert (result.verdict, result.guarantees.horizon) == ("holds", 30)
    assert result.ages(30, "2") == [3]
    verified_dso.save_report(result, tmp_path / "run.html")


COMMANDS = {
    "design": lambda scenario, folder: verified_dso.design(scenario),
    "audit": lambda scenario, folder: verified_dso.audit(scenario).to_json(),
    "search": lambda scenario, folder: verified_dso.search(
        scenario=scenario, seed=1, cases=3, workers=1, out=None
    ),
    "check": lambda scenario, folder: verified_dso.check(
        [sys.executable, str(verified_dso.example("freshness.py"))], scenario=scenario, out=None
    ),
    "node": lambda scenario, folder: verified_dso.Node(scenario, "1"),
    "firmware": lambda scenario, folder: verified_dso.design(scenario, firmware=folder),
    "save": lambda scenario, folder: verified_dso.save_scenario(scenario, folder / "saved.toml"),
}


def outcome(command, scenario, folder, name):
    try:
        COMMANDS[command](scenario, folder)
    except verified_dso.InputError as refusal:
        return "names it" if name in str(refusal) else str(refusal)
    return "works"


@pytest.mark.parametrize("command", COMMANDS)
def test_no_command_takes_the_new_observer_for_an_old_one(command, lonely, tmp_path):
    expected = "works" if command in ("design", "save") else "names it"
    assert outcome(command, lonely, tmp_path, Loner.name) == expected


def test_prove_names_an_observer_that_it_has_no_theory_for():
    with pytest.raises(verified_dso.InputError, match=Loner.name):
        verified_dso.prove(algorithm=Loner.name)


@pytest.mark.parametrize("command", COMMANDS)
def test_no_command_takes_the_new_network_for_an_old_one(command, ring, tmp_path):
    expected = "names it" if command in ("save", "audit", "search") else "works"
    assert outcome(command, ring, tmp_path, "TokenRing") == expected
