"""A built wheel holds the whole package, and the tour works from it away from the checkout."""

import json
import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent


def unpacked_wheel(folder):
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", folder, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    (wheel,) = folder.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(folder / "site")
    return folder / "site"


def files_in(package):
    files = (path.relative_to(package) for path in package.rglob("*") if path.is_file())
    return {path for path in files if "__pycache__" not in path.parts}


@pytest.mark.slow
def test_the_demo_runs_from_a_wheel_and_writes_nothing(tmp_path):
    site, work = unpacked_wheel(tmp_path), tmp_path / "work"
    work.mkdir()
    shipped = files_in(site / "verified_dso")
    assert shipped == files_in(ROOT / "verified_dso")
    assert {".c", ".h", ".ipynb", ".m", ".toml"} <= {path.suffix for path in shipped}

    def python(*arguments):
        environment = os.environ | {"PYTHONPATH": str(site)}
        command = [sys.executable, *arguments]
        return subprocess.run(command, cwd=work, env=environment, capture_output=True, text=True)

    assert python("-c", "import verified_dso as v; print(v.__file__)").stdout.startswith(str(site))
    done = python("-m", "verified_dso", "demo", "--json")
    stops = json.loads(done.stdout)["stops"]
    assert done.returncode == 0, stops
    assert {stop["verdict"] for stop in stops} == {"holds", "violated"}
    assert list(work.iterdir()) == []
