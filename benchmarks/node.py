"""A float64 `Node` beside NumPy written by hand: `python -m benchmarks.node`."""

import itertools
import time
from dataclasses import replace

import numpy as np

import verified_dso
from benchmarks.check_styles import numpy_class
from verified_dso.model.adversary import Adversary
from verified_dso.model.matrices import Matrix

STEPS, ROUNDS, LONG_RUN = 300, 15, 100_000


def shipped(name):
    scenario = verified_dso.load_scenario(verified_dso.example(name))
    return replace(scenario, adversary=Adversary())


def microseconds(step):
    start = time.process_time()
    for _ in range(STEPS):
        step()
    return (time.process_time() - start) / STEPS * 1e6


def bare_update(n):
    """A Luenberger observer with n states, and no ages, messages or checks."""
    A, L, C = 0.5 * np.eye(n), 0.1 * np.ones((n, 1)), np.eye(n)[:1]
    z, y = np.zeros(n), np.ones(1)

    def step():
        nonlocal z
        z = A @ z + L @ (y - C @ z)

    return step


def network_step(scenario):
    """Every node sends, hears the scenario's links, and steps on a noisy measurement."""
    rng, period = np.random.default_rng(0), scenario.steps
    nodes = [verified_dso.Node(scenario, name, "float64") for name in scenario.nodes]
    u = None if scenario.B is None else np.ones(scenario.B.ncols())
    plan = [
        [
            (node, rng.normal(size=C.nrows()), [a for a, b in scenario.heard(k) if b == i])
            for i, (node, C) in enumerate(zip(nodes, scenario.sensors, strict=True))
        ]
        for k in range(period)
    ]

    def step():
        said = [node.message() for node in nodes]
        for node, y, senders in plan[nodes[0].k % period]:
            node.step(y, [said[sender] for sender in senders], u=u)

    return step


def example_step(scenario):
    """The shipped NumPy example of the whole algorithm, on the messages that `check` sends it."""
    heard = []

    class Recording(numpy_class(scenario.algorithm)):
        def __init__(self, init):
            super().__init__(init)
            heard.append((self, []))

        def step(self, message):
            heard[-1][1].append(message)
            return super().step(message)

    verified_dso.check(Recording, scenario=scenario, out=None)
    observer, messages = max(heard, key=lambda run: len(run[1]))
    replay = itertools.cycle(messages)
    return lambda: Recording.__base__.step(observer, next(replay))


def side_by_side(name, scenario):
    """The quickest of several rounds, taken in turn, so that other load counts for neither."""
    steps = bare_update(scenario.n), example_step(scenario), network_step(scenario)
    bare, example, network = np.min([list(map(microseconds, steps)) for _ in range(ROUNDS)], axis=0)
    node = network / len(scenario.nodes)
    print(f"{name}: a node {node:.1f} µs, bare {bare:.1f} µs, {node / bare:.1f} times", end="; ")
    print(f"the NumPy example {example:.1f} µs")


def long_run(scenario):
    step = network_step(scenario)
    times = [microseconds(step) / len(scenario.nodes) for _ in range(LONG_RUN // STEPS)]
    first, last = min(times[:ROUNDS]), min(times[-ROUNDS:])
    print(f"{LONG_RUN:,} noisy steps: a node {first:.1f} µs at first, and {last:.1f} µs at last")


if __name__ == "__main__":
    for name in ("paper", "satellite", "ammonia-reactor", "satellite-attack"):
        side_by_side(name, shipped(name))
    side_by_side("satellite with an input", replace(shipped("satellite"), B=Matrix([[1]] * 4)))
    long_run(shipped("satellite"))
