"""`design --firmware`: what it writes, what it leaves alone, and what the library links to."""

import subprocess

import pytest

import verified_dso
from tests.builders import shipped
from tests.report.exports.firmware.tools import STRICT, built, in_the_field, needs, output

FILES = ["design.h", "dso.c", "dso.h", "harness.c"]


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.slow
def test_the_command_writes_four_files_and_the_exported_header(cli, tmp_path):
    done = cli("design", verified_dso.example("paper"), "--firmware", "a/b", "--export", "d.h")
    written = contents(tmp_path / "a/b")
    assert done.code == 0 and sorted(written) == FILES
    assert written["design.h"] == (tmp_path / "d.h").read_bytes()


def test_a_new_design_replaces_only_the_header(tmp_path):
    verified_dso.design(shipped("paper"), firmware=tmp_path)
    before = contents(tmp_path)
    (tmp_path / "dso.c").write_bytes(before["dso.c"].replace(b"\n", b"\r\n"))
    verified_dso.design(shipped("satellite"), firmware=tmp_path)
    assert [name for name, now in contents(tmp_path).items() if now != before[name]] == ["design.h"]


@pytest.mark.parametrize("name", FILES)
def test_a_file_of_the_user_is_never_replaced(tmp_path, name):
    (tmp_path / name).write_bytes(b"int mine;")
    with pytest.raises(verified_dso.InputError, match=name):
        verified_dso.design(shipped("paper"), firmware=tmp_path)
    assert contents(tmp_path) == {name: b"int mine;"}


def test_a_file_is_no_folder_and_a_baseline_has_no_library(tmp_path):
    (tmp_path / "file").touch()
    for name, folder in (("paper", "file"), ("paper-tree", "new")):
        with pytest.raises(verified_dso.InputError, match=folder):
            verified_dso.design(shipped(name), firmware=tmp_path / folder)
    assert contents(tmp_path) == {"file": b""}


@needs("cc")
@pytest.mark.parametrize("name", ["satellite", "satellite-attack"])
def test_the_library_calls_nothing_and_has_no_variables_of_its_own(tmp_path, name):
    verified_dso.design(in_the_field(name), firmware=tmp_path)
    bare = ["-ffreestanding", "-fno-stack-protector", "-fno-pic", "-Os"]
    output(tmp_path, "cc", *STRICT, "-Wconversion", "-Wvla", *bare, "-c", "dso.c")
    kinds = {line.split()[-2] for line in output(tmp_path, "nm", "dso.o").splitlines()}
    assert kinds <= {"T", "t", "r"}


@needs("cc")
def test_fast_math_does_not_compile(tmp_path):
    verified_dso.design(shipped("paper"), firmware=tmp_path)
    done = subprocess.run(["cc", "-ffast-math", "-c", "dso.c"], cwd=tmp_path, capture_output=True)
    assert done.returncode and b"#error" in done.stderr


@needs("cc")
@pytest.mark.parametrize("algorithm", ["freshness", "resilient"])
def test_a_design_without_sensors_builds_and_runs_open_loop(tmp_path, algorithm):
    scenario = verified_dso.make_scenario(
        algorithm=algorithm,
        plant={"A": [["1/2"]]},
        sensors={1: [[0]]},
        network={"graphs": [[(1, 2)]]},
        observer={"initial": {2: [3]}},
        steps=5,
    )
    verified_dso.design(scenario, firmware=tmp_path)
    result = verified_dso.check(built(tmp_path, "-O2"), scenario=scenario, out=None)
    assert result.verdict != "violated" and result.to_json()["drift"]["last"] == 0
