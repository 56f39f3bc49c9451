"""Exact runs and designs, in CPU time: `python -m benchmarks.speed [PART...]`.

VERIFIED_DSO_DATA names the public data, and VERIFIED_DSO_BASELINE may name an earlier checkout.
"""

import math
import os
import random
import re
import resource
import statistics
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context
from pathlib import Path

import verified_dso
from benchmarks.commands import against_baseline
from benchmarks.fraction_observer import run_on_fractions
from verified_dso.claims.judging import judge, verdict_of
from verified_dso.designing.certificate import certify
from verified_dso.designing.decomposition import decompose
from verified_dso.designing.design import design_for
from verified_dso.model.exchange import sympy_matrix
from verified_dso.model.matrices import Matrix
from verified_dso.model.network import senders_by_receiver
from verified_dso.model.numbers import Rational
from verified_dso.model.vectors import Vector
from verified_dso.model.wording import counted
from verified_dso.observers.freshness import BlockRow, Sensor
from verified_dso.simulation.nodes import freshness_observer
from verified_dso.simulation.run import simulate


def data(name):
    if not os.environ.get("VERIFIED_DSO_DATA"):
        sys.exit("set VERIFIED_DSO_DATA to the folder of public plants and contact traces")
    return str(Path(os.environ["VERIFIED_DSO_DATA"]) / name)


def timed(work, *arguments):
    start = _cpu_seconds()
    result = work(*arguments)
    return result, _cpu_seconds() - start


def _cpu_seconds():
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def ring(nodes, reach=1):
    """Two graphs in turn, which together link each node to its next `reach` nodes."""
    names = [str(i) for i in range(1, nodes + 1)]
    graphs = [
        [
            (names[i], names[(i + 7**hop) % nodes])
            for i in range(parity, nodes, 2)
            for hop in range(reach)
        ]
        for parity in (0, 1)
    ]
    return {"nodes": names, "graphs": graphs}


def power_plant():
    scenario = verified_dso.make_scenario(
        steps=500,
        plant={"file": data("plants/darex_1_13_power_plant.json")},
        sensors={str(i): {"outputs": [i]} for i in range(1, 13)},
        network=ring(12),
        observer={"gains": {"pole": "1/2"}},
    )
    design = design_for(scenario)
    runs, checks = [], []
    for _ in range(3):
        trace, seconds = timed(simulate, scenario, design)
        outcomes, checking = timed(judge, trace)
        runs.append(seconds)
        checks.append(checking)
    ours, checking = statistics.median(runs), statistics.median(checks)
    steps, baseline = timed(lambda: list(run_on_fractions(scenario, design)))
    for k, (ages, estimates) in enumerate(steps):
        for node, state in enumerate(trace.states[k]):
            joined = Vector.join([belief.estimate for belief in state.beliefs]).entries()
            theirs = [(entry.numerator, entry.denominator) for entry in estimates[node]]
            assert [(entry.p, entry.q) for entry in joined] == theirs
            assert trace.ages(k, node) == ages[node]
    print(f"power plant: {ours:.2f} s, on Fraction lists {baseline:.1f} s ({baseline / ours:.0f}x)")
    print(f"  equal at every step; claim checks add {checking:.2f} s ({verdict_of(outcomes)})")
    print(f"  with the claims checked: {baseline / (ours + checking):.0f}x")
    bookkeeping = _without_arithmetic(scenario, design)
    print(f"  the same rules on values that cost nothing: {bookkeeping:.2f} s")


class _Free:
    """A value and a matrix whose arithmetic does nothing."""

    def __matmul__(self, other):
        return self

    __add__ = __sub__ = __matmul__


def _without_arithmetic(scenario, design):
    """The rules' own share of a run. The rest is arithmetic."""
    free, real = _Free(), freshness_observer(scenario, design)

    def row_like(row):
        return BlockRow(free, [(q, free) for q, _ in row.coupling])

    sensors = {i: Sensor(it.substate, row_like(it.C), free) for i, it in real.sensors.items()}
    observer = replace(real, rows=list(map(row_like, real.rows)), sensors=sensors)
    states = [real.start(node, Vector.zeros(scenario.n)) for node in range(len(scenario.nodes))]
    start = _cpu_seconds()
    for k in range(scenario.steps):
        senders = senders_by_receiver(scenario.network.links(k))
        states = [
            observer.step(k, i, state, free, [(j, states[j].beliefs) for j in senders.get(i, ())])
            for i, state in enumerate(states)
        ]
    return _cpu_seconds() - start


def dynamics():
    """What a known input and a delay add to a run of 200 nodes, with its claims."""
    plant, network = {"file": data("plants/dtdsx_1_6_satellite.json")}, ring(200, 2)
    known = {"B": [[1], [0], [1], [0]], "input": {"cycle": [[1], [0]]}}
    plain = None
    for name, to_plant, to_network in (
        ("plain", {}, {}),
        ("a known input", known, {}),
        ("a delay", {}, {"delay": 1}),
    ):
        scenario = verified_dso.make_scenario(
            steps=300,
            plant=plant | to_plant,
            sensors={"1": {"outputs": [1]}, "100": {"outputs": [3]}},
            network=network | to_network,
        )
        design = design_for(scenario)
        trace, running = timed(simulate, scenario, design)
        seconds = running + timed(judge, trace)[1]
        plain = plain or seconds
        print(f"200 nodes, {name}: {seconds:.1f} s ({seconds / plain:.1f}x)")
        del trace


def lightly_damped():
    """60 lightly damped 2 by 2 blocks and two outputs, all in five digits, like a CD player's."""
    draws, A = random.Random(1), [["0"] * 120 for _ in range(120)]
    for i in range(0, 120, 2):
        angle = 1.2e-4 * 18_000 ** (i / 118)
        radius = math.exp(-draws.uniform(0.01, 0.03) * angle)
        A[i][i] = A[i + 1][i + 1] = f"{radius * math.cos(angle):.5g}"
        A[i][i + 1], A[i + 1][i] = (f"{sign * radius * math.sin(angle):.5g}" for sign in (1, -1))
    C = [[f"{draws.gauss(0, 1) * 10 ** draws.uniform(-2, 2):.5g}" for _ in A] for _ in range(2)]
    return A, C


def sparse_design():
    A, C = lightly_damped()
    for name, sensors in (("a node each", {1: C[:1], 2: C[1:]}), ("one node", {1: C})):
        keys = {"plant": {"A": A}, "sensors": sensors, "network": {"graphs": [[[1, 2], [2, 1]]]}}
        against_baseline(f"120 sparse states, two outputs at {name}", "design", keys, "T", "L")


def _satellite(nodes, reach):
    scenario = verified_dso.make_scenario(
        steps=300,
        plant={"file": data("plants/dtdsx_1_6_satellite.json")},
        sensors={"1": {"outputs": [1]}, str(nodes // 2): {"outputs": [3]}},
        network=ring(nodes, reach),
    )
    result, seconds = timed(verified_dso.run, scenario)
    links = len(scenario.network.links(0))
    megabytes = int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1]) / 1024
    size = f"{nodes} nodes, {links} links a step"
    return f"{size}: {seconds:.1f} s, {megabytes:.0f} MB ({result.verdict})"


def scaling():
    for nodes, reach in ((100, 2), (1000, 2), (1000, 20)):
        # A process each, so that the peak memory is that run's own.
        with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
            print(
                "satellite, 300 steps with claims,", pool.submit(_satellite, nodes, reach).result()
            )


def _hidden_blocks(sizes, seed):
    """A dense decimal plant whose sensors each see one more block, mixed by an integer matrix."""
    generator, n = random.Random(seed), sum(sizes)
    ends = [sum(sizes[: j + 1]) for j, size in enumerate(sizes) for _ in range(size)]

    def matrix(rows, entry):
        return Matrix([[entry(i, j) for j in range(n)] for i in range(rows)])

    def decimal(visible):
        return Rational(generator.randint(-999, 999), 10_000) * visible

    A = matrix(n, lambda i, j: decimal(int(j < ends[i])))
    C = matrix(len(sizes), lambda i, j: decimal(int(j < sorted(set(ends))[i])))
    lower = matrix(n, lambda i, j: int(i == j) + generator.randint(-1, 1) * (0 < i - j < 3))
    upper = matrix(n, lambda i, j: int(i == j) + generator.randint(-1, 1) * (i < n // 2 <= j))
    mixing = lower * upper
    return sympy_matrix(mixing.inv() * A * mixing), sympy_matrix(C * mixing)


def decomposition():
    for sizes in ([120], [30] * 4, [10] * 12):
        A, C = _hidden_blocks(sizes, seed=1)
        scenario = verified_dso.make_scenario(
            steps=1,
            plant={"A": A},
            sensors={str(i + 1): C[i, :] for i in range(len(sizes))},
            network=ring(len(sizes)),
        )
        coordinates, seconds = timed(decompose, scenario.A, scenario.sensors)
        start = _cpu_seconds()
        assert all(certify(coordinates, scenario.A, scenario.sensors, by_modes=False).values())
        seconds += _cpu_seconds() - start
        assert [len(span) for span in coordinates.spans] == sizes
        _, with_gains = timed(design_for, scenario)
        print(
            f"120 states in {counted(len(sizes), 'block')}: decomposed and certified in "
            f"{seconds:.1f} s, with deadbeat gains in {with_gains:.1f} s"
        )


def ringroad():
    def read_and_run():
        scenario = verified_dso.make_scenario(
            steps=1440,
            plant={"file": data("plants/dtdsx_1_6_satellite.json")},
            sensors={"32": {"outputs": [1]}, "40": {"outputs": [3]}},
            network={
                "nodes": list(range(32, 48)),
                "contacts": data("contacts/ringroad_16sats.txt"),
                "step": 60,
            },
        )
        return verified_dso.run(scenario)

    result, seconds = timed(read_and_run)
    print(
        f"ring road: {seconds:.1f} s, exact from k = {result.converged_at}, ages ≤ {result.max_age}"
    )


def start_up():
    def median_seconds(*arguments):
        command = [sys.executable, *arguments]
        return statistics.median(
            timed(lambda: subprocess.run(command, capture_output=True, check=True))[1]
            for _ in range(9)
        )

    ours, bare = median_seconds("-m", "verified_dso", "--help"), median_seconds("-c", "pass")
    print(f"--help: {ours:.2f} s, a bare interpreter {bare:.2f} s")


PARTS = {
    part.__name__: part
    for part in (power_plant, dynamics, sparse_design, scaling, decomposition, ringroad, start_up)
}

if __name__ == "__main__":
    for name in sys.argv[1:] or PARTS:
        PARTS[name]()
