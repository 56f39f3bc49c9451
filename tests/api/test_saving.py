import json
import os
import subprocess
import sys

import pytest
import typer

import verified_dso
from tests.report.runs import example
from verified_dso.cli.output import finish, within_limits
from verified_dso.cli.saving import Outputs
from verified_dso.report import writing
from verified_dso.report.run_text import summarise_run

PAPER = verified_dso.example("paper")
WITH_A_TABLE = """
algorithm = "freshness"
steps = 3
plant.A = [[2]]
sensors.1 = [[1]]
network = {contacts = "links.csv", step = 1}
"""


@pytest.mark.slow
def test_run_writes_every_file_beside_its_answer(cli, tmp_path):
    names = {"report": "a/b.html", "plot": "b.svg", "csv": "b.csv", "itf": "b.itf.json"}
    done = cli("run", PAPER, "--json", *(f"--{kind}={name}" for kind, name in names.items()))
    assert (done.code, done.json["verdict"]) == (0, "holds")
    for name in names.values():
        assert f"wrote {name}" in done.err
        assert (tmp_path / name).stat().st_size > 1000


@pytest.mark.slow
@pytest.mark.parametrize(
    "command",
    [
        ["run", "none.toml"],
        ["audit", "none.toml"],
        ["prove"],
        ["search"],
        ["check", "--class", "none.py:A"],
    ],
)
def test_every_command_refuses_a_bad_suffix_before_its_work(cli, command):
    done = cli(*command, "--plot", "figure.jpg")
    assert (done.code, done.out) == (2, "")
    assert done.err == "error: --plot figure.jpg: the name must end in .png, .svg or .pdf\n"


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("folder.html", "it is a folder"),
        ("file/below/a.html", "is a file, not a folder"),
        ("a" * 300 + ".html", "too long"),
        ("a\0.html", "not a valid file name"),
        ("link.html", "is an input"),
        ("a.txt", "must end in .html or .htm"),
    ],
)
def test_bad_paths_are_refused(tmp_path, name, cause):
    (tmp_path / "folder.html").mkdir()
    (tmp_path / "file").write_text("kept")
    (tmp_path / "link.html").symlink_to("file")
    with pytest.raises(verified_dso.InputError, match=f"--report .*{cause}"):
        Outputs(report=tmp_path / name, inputs=[tmp_path / "file", None])


@pytest.mark.slow
def test_a_file_that_the_scenario_names_is_never_overwritten(cli, tmp_path):
    links = "t,i,j\n0,1,2\n1,1,2\n2,1,2\n"
    (tmp_path / "links.csv").write_text(links)
    (tmp_path / "s.toml").write_text(WITH_A_TABLE)
    done = cli("run", "s.toml", "--csv", "./links.csv")
    assert (done.code, done.out) == (2, "")
    assert "links.csv: this file is an input" in done.err
    with pytest.raises(verified_dso.InputError, match="is an input"):
        verified_dso.export_run(verified_dso.run(tmp_path / "s.toml"), tmp_path / "links.csv")
    assert (tmp_path / "links.csv").read_text() == links


@pytest.mark.parametrize(("name", "code"), [("paper", 2), ("liars-take-turns", 1)])
@pytest.mark.parametrize("trouble", ["path", "fault"])
def test_the_answer_survives_a_failed_report(tmp_path, capsys, monkeypatch, name, code, trouble):
    outputs = Outputs(report=tmp_path / "a.html", csv=tmp_path / "a.csv")
    if trouble == "path":
        (tmp_path / "a.html").mkdir()
    else:
        monkeypatch.setattr(writing, "charts_of", None)
    result = example(name)
    with pytest.raises(typer.Exit) as end:
        finish(summarise_run(result), result.to_json(), outputs, result)
    out, err = capsys.readouterr()
    assert (end.value.exit_code, json.loads(out)["verdict"]) == (code, result.verdict)
    assert "error: --report" in err
    assert (tmp_path / "a.csv").is_file()


def test_a_limit_replaces_an_earlier_pass(tmp_path, capsys):
    page, plot = tmp_path / "a.html", tmp_path / "a.png"
    verified_dso.save_report(example("paper"), page)
    plot.write_bytes(b"old")
    with pytest.raises(typer.Exit) as end, within_limits(False, Outputs(report=page, plot=plot)):
        raise verified_dso.LimitError("too many digits")
    assert end.value.exit_code == 3
    assert "<title>unknown: too many digits" in page.read_text(encoding="utf-8")
    assert "no run to draw; the file there is an older one" in capsys.readouterr().err


@pytest.mark.slow
@pytest.mark.parametrize("flags", [[], ["--json"]])
def test_a_closed_pipe_changes_neither_the_verdict_nor_the_files(tmp_path, flags):
    reading, writing_end = os.pipe()
    os.close(reading)
    command = [sys.executable, "-m", "verified_dso", "run", PAPER, "--csv", "a.csv", *flags]
    done = subprocess.run(command, cwd=tmp_path, stdout=writing_end, stderr=subprocess.PIPE)
    os.close(writing_end)
    assert (done.returncode, done.stderr) == (0, b"wrote a.csv\n")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "code"),
    [(["examples"], 0), (["--help"], 0), (["run", PAPER, "--csv", "a.csv"], 0), (["run", "no"], 2)],
)
def test_no_exit_code_changes_when_nobody_reads_either_stream(tmp_path, arguments, code):
    reading, pipe = os.pipe()
    os.close(reading)
    command = [sys.executable, "-m", "verified_dso", *arguments]
    done = subprocess.run(command, cwd=tmp_path, stdout=pipe, stderr=pipe)
    os.close(pipe)
    assert done.returncode == code


def test_the_functions_refuse_what_they_cannot_write(tmp_path):
    result = example("paper")
    for call, cause in [
        (lambda: verified_dso.save_report("paper.toml", tmp_path / "a.html"), "not str"),
        (lambda: verified_dso.save_report(result, None), "path: expected text or a path"),
        (lambda: verified_dso.save_plot(result, tmp_path / "a"), "must end in"),
        (lambda: verified_dso.export_run(result, tmp_path / "a.json", rounded=True), "only CSV"),
    ]:
        with pytest.raises(verified_dso.InputError, match=cause):
            call()
    assert not list(tmp_path.iterdir())
