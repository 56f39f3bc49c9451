import shutil

import pytest

import verified_dso
from tests.builders import shipped
from verified_dso.report.audit_text import summarise_audit
from verified_dso.report.terminal import show


@pytest.mark.slow
def test_the_papers_example_fits_one_screen(cli):
    finished = cli("audit", verified_dso.example("paper"))
    lines = finished.out.splitlines()
    assert finished.code == 0
    assert lines[1].startswith("holds: convergence is guaranteed for all time by finite-time")
    assert len(lines) <= 7
    assert "The stalest node is 2: what it knows from node 1 gets 2 steps old." in lines
    assert "paper's bound" in cli("audit", verified_dso.example("paper"), "--details").out


@pytest.mark.slow
def test_a_failure_exits_1_and_its_files_replay(cli, tmp_path):
    example = verified_dso.example("three-f-sources")
    finished = cli("audit", example, "--json", "--out", "found", "--report", "audit.html")
    assert (finished.code, finished.json["max_faults"]) == (1, 0)
    assert cli("run", finished.json["harm"]["scenario"]).code == 1
    assert "violated" in (tmp_path / "audit.html").read_text()


def test_an_input_is_never_overwritten(tmp_path):
    path = shutil.copy(verified_dso.example("three-f-sources"), tmp_path / "repaired.toml")
    before = path.read_bytes()
    with pytest.raises(verified_dso.InputError, match="is an input"):
        verified_dso.audit(path, out=tmp_path)
    assert path.read_bytes() == before
    with pytest.raises(verified_dso.InputError, match="not a folder"):
        verified_dso.audit(path, out=path)


@pytest.mark.parametrize("accuracy", [0, "-1", "fine", float("nan")])
def test_a_bad_accuracy_is_refused(accuracy):
    with pytest.raises(verified_dso.InputError, match=r"^accuracy: "):
        verified_dso.audit(shipped("paper"), accuracy=accuracy)


def test_gains_of_the_wrong_shape_are_bad_input_beside_a_rate():
    scenario = verified_dso.make_scenario(
        steps=0,
        plant={"A": [[2]]},
        sensors={1: [[1]]},
        network={"graphs": [[[1, 2]]]},
        observer={"gains": {"rate": "1/2", "L": {1: [[1], [1]]}}},
    )
    with pytest.raises(verified_dso.InputError, match=r"observer\.gains\.L\.1"):
        verified_dso.audit(scenario)


@pytest.mark.parametrize(
    ("name", "says"),
    [
        ("lying-source", ["for any 1 liar", "allow at most f = 1"]),
        ("three-f-sources", ["certified never to fade", "Repair: measure x1 at node 4"]),
        (
            "random-links",
            ["in mean square, over all draws", "Over all draws of the links"],
        ),
        ("disturbance-bounded", ["The error stays bounded, by bounded-error"]),
        ("ammonia-reactor", ["is hidden, in x", "runs open loop"]),
        ("linear-intervals", ["Rate recipe", "largest age up to k ="]),
    ],
)
def test_the_text_says_what_matters(name, says, capsys):
    show(summarise_audit(verified_dso.audit(shipped(name))), details=True)
    text = capsys.readouterr().out
    assert [phrase for phrase in says if phrase not in text] == []
    assert "(s)" not in text
