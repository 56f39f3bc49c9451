"""Designs to build the C library for, and the compiler."""

import shutil
import subprocess
from dataclasses import replace

import pytest

from tests.builders import matrix, shipped, vector
from verified_dso.model.signals import CyclicSignal

STRICT = ["-std=c99", "-Wall", "-Wextra", "-Wshadow", "-pedantic", "-Werror"]


def needs(program):
    return pytest.mark.skipif(shutil.which(program) is None, reason=f"needs {program}")


def output(folder, *command):
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def built(folder, *flags):
    """The command for `check`."""
    output(folder, "cc", *STRICT, *flags, "-o", "observer", "dso.c", "harness.c")
    return [str(folder / "observer")]


def in_the_field(name, **changes):
    """A shipped example with two inputs and late messages."""
    scenario = shipped(name, **{"steps": 24, "delay": 2} | changes)
    return replace(
        scenario,
        B=matrix([[f"{row + 1}/7", "-1/3"] for row in range(scenario.n)]),
        input=CyclicSignal((vector(1, 2), vector(0, "-1/3"), vector(0, 0), vector(5, -1))),
    )


def edit(path, old, new):
    text = path.read_text()
    assert old in text
    path.write_text(text.replace(old, new, 1))
