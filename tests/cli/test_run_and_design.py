import subprocess
import sys

import pytest

import verified_dso
from tests.builders import shipped
from verified_dso.cli import main

PAPER = verified_dso.example("paper")


@pytest.mark.slow
def test_run_prints_the_agreed_json(cli):
    done = cli("run", PAPER, "--json", "--trace")
    data = done.json
    assert (done.code, data["verdict"], data["max_age"], data["converged_at"]) == (0, "holds", 2, 3)
    assert data["substates"] == [{"source": "1", "size": 1}]
    assert len(data["trace"]) == 31
    assert data["trace"][0]["3"] == {"ages": [None], "estimate": ["0"]}
    assert data["trace"][3]["3"] == {"ages": [2], "estimate": ["8"]}


@pytest.mark.slow
def test_design_prints_exact_and_rounded_matrices(cli):
    data = cli("design", verified_dso.example("satellite"), "--json").json
    assert (data["verdict"], data["unobservable"], data["condition"]) == ("holds", 0, "1")
    assert data["L"]["north"][0] == ["499/250"]
    assert data["rounded"]["L"]["north"][0] == [1.996]
    assert all(data["certificate"].values())


@pytest.mark.slow
def test_design_reads_well(cli):
    done = cli("design", verified_dso.example("jordan-attack"))
    assert done.code == 0
    assert "deadbeat in 2 steps" in done.out
    assert "λ = 0 runs open loop" in done.out


@pytest.mark.slow
def test_a_violation_exits_1_and_names_its_place(cli):
    done = cli("run", verified_dso.example("liars-take-turns"), "--trace")
    assert done.code == 1
    assert "violated: convex-hull: k = 2, node 5, sub-state 1" in done.out


@pytest.mark.slow
@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("A = [[2]]", "A = [[2, 1]]", "plant.A"),
        ("1 = [[1]]", "1 = [[1, 2]]", "sensors.1"),
        ('["3", "2"]', '["3", "9"]', "'9'"),
        ("steps", "stpes", "did you mean 'steps'"),
        ('"deadbeat"', "{L = {2 = [[1]]}}", "observer.gains.L.2"),
        ('],\n]\n\n[observer]\ngains = "deadbeat"\n', "", "cut short"),
    ],
)
def test_bad_input_exits_2_with_one_message(cli, tmp_path, old, new, cause):
    (tmp_path / "bad.toml").write_text(PAPER.read_text().replace(old, new))
    done = cli("run", "bad.toml", "--json")
    assert (done.code, done.out) == (2, "")
    (message,) = done.err.splitlines()
    assert "bad.toml" in message
    assert cause in message


@pytest.mark.slow
def test_a_limit_exits_3(cli, tmp_path):
    (tmp_path / "huge.toml").write_text(PAPER.read_text().replace("[[2]]", "[[1e90000]]"))
    done = cli("run", "huge.toml", "--json")
    assert (done.code, done.json["verdict"]) == (3, "unknown")


def test_a_crash_is_never_read_as_a_violation(monkeypatch):
    monkeypatch.setattr(main, "app", lambda **_: 1 / 0)
    monkeypatch.setattr(sys, "set_int_max_str_digits", lambda _: None)
    with pytest.raises(SystemExit) as stop:
        main.main()
    assert stop.value.code == 3


@pytest.mark.slow
def test_node_names_stay_text_on_the_terminal(cli, tmp_path):
    scenario = shipped("paper", nodes=("[bold]a[/]", "\x1b[2Jb", ":smile:"), steps=3)
    verified_dso.save_scenario(scenario, tmp_path / "names.toml")
    out = cli("run", "names.toml", "--trace").out
    assert "\x1b" not in out
    assert all(name in out for name in ("[bold]a[/]", "\\x1b[2Jb", ":smile:"))


@pytest.mark.slow
def test_examples_are_listed_and_printed(cli):
    assert "Section III" in cli("examples").out
    assert cli("examples", "paper").out == PAPER.read_text()
    assert "did you mean 'paper'" in cli("examples", "papre").err


def test_help_loads_no_heavy_library():
    heavy = {"flint", "sympy", "numpy", "z3", "hypothesis", "matplotlib", "scipy", "networkx"}
    code = "import sys, verified_dso.cli.main; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    assert "typer" in loaded.stdout.split()
    assert not heavy & set(loaded.stdout.split())


@pytest.mark.parametrize(
    ("ask", "cause"),
    [
        (lambda result: result.ages(99, "5"), "outside the run"),
        (lambda result: result.estimate(0, "7"), "unknown node"),
        (lambda result: result.error(0, "1"), "is a liar"),
        (lambda result: result.adoption_path(3, "5"), "only Algorithm 1"),
        (lambda result: verified_dso.run({}), "make_scenario"),
    ],
)
def test_the_api_names_a_wrong_argument(ask, cause):
    with pytest.raises(verified_dso.InputError, match=cause):
        ask(verified_dso.run(shipped("lying-source")))
