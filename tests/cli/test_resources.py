"""Memory and disks that run out."""

import json
import resource
import subprocess
import sys

import pytest

from verified_dso.model.memory import OUT_OF_MEMORY

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's limits and devices")

PROGRAM = """
import ctypes, os, sys, time
from flint import fmpz, fmpz_mat
from verified_dso.cli import watcher
from verified_dso.cli.main import app, main
from verified_dso.cli.options import Json
from verified_dso.model.memory import Room

if "kernel" in sys.argv:
    watcher.room_on_the_machine = lambda process: Room(2**32, 2**20)

@app.command()
def die(how: str, as_json: Json = False):
    {
        "gmp": lambda: fmpz(3) ** (2**33),
        "flint": lambda: fmpz_mat(10**5, 10**5),
        "python": lambda: bytearray(2**34),
        "kernel": lambda: time.sleep(100),
        "exit": lambda: ctypes.CDLL(None).exit(1),
    }[how]()

main()
"""
LONG_RUN = {
    "steps": 100_000,
    "plant": {"A": [["0." + "987654321" * 40]], "rounded": False},
    "observer": {"gains": {"pole": 0.5}},
    "sensors": {"a": [[1]]},
    "network": {"graphs": [[["a", "b"], ["b", "c"], ["c", "a"]]]},
}


def capped(*words, cap=resource.RLIMIT_AS, size=600 * 2**20, **options):
    return subprocess.run(
        [sys.executable, *words],
        preexec_fn=lambda: resource.setrlimit(cap, (size, size)),
        **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options,
        timeout=300,
    )


@pytest.mark.slow
@pytest.mark.parametrize("how", ["gmp", "flint", "python", "kernel", "exit"])
def test_a_command_that_dies_in_a_library_is_unknown(how):
    done = capped("-c", PROGRAM, "die", how, "--json")
    answer = json.loads(done.stdout.splitlines()[-1])
    assert (done.returncode, answer["verdict"]) == (3, "unknown")
    assert (answer["reason"] == OUT_OF_MEMORY) == (how != "exit")


@pytest.mark.slow
def test_a_run_that_outgrows_memory_raises_a_limit_in_python():
    program = (
        f"import verified_dso as v\ntry: v.run(v.make_scenario(**{LONG_RUN}))\n"
        "except v.LimitError: raise SystemExit(7)"
    )
    assert capped("-c", program).returncode == 7


@pytest.mark.slow
@pytest.mark.parametrize(("sensor", "code"), [(1, 2), (0, 1)])
def test_an_answer_that_a_full_disk_loses_is_no_pass(tmp_path, sensor, code):
    keys = {"plant": {"A": 2}, "sensors": {"a": [[sensor]]}, "network": LONG_RUN["network"]}
    (path := tmp_path / "s.json").write_text(json.dumps(keys))
    with open("/dev/full", "w") as full:
        done = capped("-m", "verified_dso", "design", path, size=2**36, stdout=full)
    assert (done.returncode, len(done.stderr.splitlines())) == (code, 1)
