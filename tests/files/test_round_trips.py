"""A random plant and a random network come back the same from every format."""

import shutil
import subprocess

import control
import numpy as np
import pytest
import scipy.signal
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks import writers
from benchmarks.writers import random_plant, random_stack
from tests.files.samples import scenario

seeds = st.integers(0, 2**32)


def read_plant(outputs, **keys):
    read = scenario(plant=keys, sensors={1: {"outputs": range(1, outputs + 1)}})
    return [read.A, read.sensors[0]]


def read_stack(keys):
    read = scenario(steps=None, network=keys)
    nodes = range(len(read.nodes))
    assert read.nodes == tuple(str(node + 1) for node in nodes)
    return [[[int((i, j) in graph) for j in nodes] for i in nodes] for graph in read.network.graphs]


@settings(max_examples=10)
@given(seed=seeds)
def test_plants(tmp_path_factory, seed):
    A, C, exact = random_plant(seed)
    for name, write in writers.PLANTS.items():
        file = write(tmp_path_factory.mktemp("plant") / "plant", A, C)
        assert read_plant(len(C), file=file) == exact, name
    B, D = np.ones((len(A), 1)), np.zeros((len(C), 1))
    for system in (control.ss(A, B, C, D, dt=1), scipy.signal.StateSpace(A, B, C, D, dt=1)):
        assert read_plant(len(C), system=system) == exact


@settings(max_examples=10)
@given(seed=seeds)
def test_networks(tmp_path_factory, seed):
    stack = random_stack(seed)
    both_ways = stack | stack.transpose(0, 2, 1)
    for formats, written, expected in (
        (writers.TRACES, stack, stack),
        (writers.TWO_WAY_TRACES, both_ways, both_ways),
        (writers.GRAPHS, stack[0], stack[:1]),
    ):
        for name, write in formats.items():
            keys = write(tmp_path_factory.mktemp("network") / "network", written)
            assert read_stack(keys) == expected.tolist(), name


@pytest.mark.slow
def test_the_formats_that_a_process_of_its_own_reads(tmp_path):
    (A, C, exact), stack = random_plant(7), random_stack(7)
    assert min(len(A), len(C), len(stack)) > 1
    for name, write in writers.PLANTS_IN_A_PROCESS.items():
        assert read_plant(len(C), file=write(tmp_path / "plant", A, C)) == exact, name
    for name, write in writers.TRACES_IN_A_PROCESS.items():
        assert read_stack(write(tmp_path / "network", stack)) == stack.tolist(), name


@pytest.mark.skipif(not shutil.which("octave"), reason="needs Octave")
def test_what_octave_writes(tmp_path):
    (A, C, exact), stack = random_plant(7), random_stack(7)
    writers.PLANTS["matlab"](tmp_path / "model", A, C)
    writers.TRACES_IN_A_PROCESS["mat"](tmp_path / "links", stack)
    commands = (
        "model; save text.mat A C; save -zip packed.mat A C; csvwrite('a.csv', A, 'precision', 9);"
        "csvwrite('c.csv', C, 'precision', 9); load links.mat; G = logical(G); save cube.mat G;"
        "G = squeeze(num2cell(G, [1 2])); save cells.mat G"
    )
    subprocess.run(["octave", "-q", "--eval", commands], cwd=tmp_path, capture_output=True)
    separate = {"A": tmp_path / "a.csv", "C": tmp_path / "c.csv"}
    for file in (tmp_path / "text.mat", tmp_path / "packed.mat", separate):
        assert read_plant(len(C), file=file) == exact
    for name, axes in (("cube.mat", "from to step"), ("cells.mat", "step from to")):
        assert read_stack({"contacts": tmp_path / name, "axes": axes}) == stack.tolist()
