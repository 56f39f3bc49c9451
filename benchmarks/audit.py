"""What an audit costs: on the public plants and traces, and as networks grow.

Each case is the whole command, reading included. In `cases` and `extras` the baseline is `design`
on the same file, which reads it and finds the gains. In `field` it is the same platoon as the paper
would have it. In the others it is a tenth of the size, or of the steps.

    VERIFIED_DSO_DATA=FOLDER python -m benchmarks.audit [PART | cases WORD | extras FILE.json...]
"""

import json
import os
import random
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.commands import against_baseline, cost_of

Keys = dict[str, Any]

PLANTS = {
    "satellite": ("dtdsx_1_6_satellite.json", 4, {}),
    "paper machine": ("darex_1_11_paper_machine.json", 4, {}),
    "power plant": ("darex_1_13_power_plant.json", 12, {}),
    "ammonia reactor": ("dtdsx_1_11_ammonia_reactor.json", 2, {}),
    "distillation column": ("ctdsx_1_7_distillation_column.json", 3, {"sample_time": 1}),
    "building": ("building.mat", 1, {"sample_time": "0.01"}),
}
TRACES = {
    "ring road": ("ringroad_16sats.txt", {"step": 60, "nodes": list(range(32, 48))}),
    "grenoble": ("grenoble.k7.gz", {"step": 60}),
    "workplace": ("tij_InVS.dat", {"step": 20, "columns": "t i j"}),
}
SENSING = {
    "ring road": list(range(32, 44)),
    "grenoble": list(range(12)),
    "workplace": [492, 938, 267, 272, 181, 826, 153, 271, 804, 311, 95, 194],
}
ROTATIONS = [
    [0.998, 0.067, 0, 0],
    [-0.067, 0.998, 0, 0],
    [0, 0, 0.998, 0.153],
    [0, 0, -0.153, 0.998],
]
NODES, GRAPHS = 1000, 100
SAME = ("verdict", "window")


def public_cases(data: Path) -> Iterator[tuple[str, Keys]]:
    """Each plant on a ring and on each trace, and each trace under Algorithm 2."""
    recorded = {
        name: {"contacts": str(data / "contacts" / file), **keys}
        for name, (file, keys) in TRACES.items()
    }
    ring = {"graphs": [[[node, (node + 1) % 12]] for node in range(12)]}
    for plant, (file, outputs, keys) in PLANTS.items():
        for name, network in {"a ring": ring, **recorded}.items():
            nodes = SENSING.get(name, range(12))
            yield (
                f"{plant} on {name}",
                {
                    "plant": {"file": str(data / "plants" / file), **keys},
                    "sensors": {nodes[row]: {"outputs": [row + 1]} for row in range(outputs)},
                    "network": network,
                },
            )
    for name, network in recorded.items():
        yield f"Algorithm 2 on {name}", _resilient(SENSING[name], network)


def _resilient(sources: list[int], network: Keys) -> Keys:
    return {
        "algorithm": "resilient",
        "plant": {"A": [["1.01"]]},
        "sensors": {node: [[1]] for node in sources},
        "network": network,
        "observer": {"faults": 1},
    }


def large_cases(count: int = NODES) -> Iterator[tuple[str, Keys]]:
    draws = random.Random(1)
    nodes = list(range(count))
    # Against the order of the steps, information moves one node a step only once in a period.
    ring = [[[n, (n + 1) % count] for n in nodes[k::GRAPHS]] for k in reversed(range(GRAPHS))]
    busy = [[draws.sample(nodes, 2) for _ in nodes] for _ in range(GRAPHS)]
    lonely = [[link for link in graph if link[1] != count - 1] for graph in busy]
    rare = [[*lonely[0], [1, count - 1]], *lonely[1:]]
    cycles = {"slow ring": ring, "all busy": busy, "one rare link": rare, "one cut": lonely}
    for name, graphs in cycles.items():
        yield (
            f"{count:,} nodes, {name}",
            {
                "plant": {"A": ROTATIONS},
                "sensors": {0: [[1, 0, 0, 0]], count // 2: [[0, 0, 1, 0]]},
                "network": {"nodes": nodes, "graphs": graphs},
            },
        )
    network = {"nodes": nodes, "graphs": busy}
    yield f"{count:,} nodes, Algorithm 2", _resilient(nodes[:100], network)


def cases(*words: str) -> None:
    data = os.environ.get("VERIFIED_DSO_DATA")
    if not data:
        print("VERIFIED_DSO_DATA is not set, so the public data is left out", file=sys.stderr)
    print(f"{'case':36}{'design':>8}{'audit':>8}  verdict   window  cut short")
    for name, keys in [*(public_cases(Path(data).resolve()) if data else ()), *large_cases()]:
        if " ".join(words) in name:
            baseline, cost = (cost_of(command, keys, "--json") for command in ("design", "audit"))
            answer = json.loads(cost.output)
            print(
                f"{name:36}{baseline.seconds:7.1f}s{cost.seconds:7.1f}s  {answer['verdict']:10}"
                f"{answer.get('window')!s:8}{', '.join(answer.get('skipped', ['all']))}",
                flush=True,
            )


def _growth(*sizes: tuple[str, Keys]) -> None:
    small, large = (against_baseline(name, "audit", keys, *SAME) for name, keys in sizes)
    print(f"ten times the size takes {large.over(small)}")
    print("cut short:", ", ".join(json.loads(large.output)["skipped"]) or "nothing")


def chain() -> None:
    def of(count: int) -> tuple[str, Keys]:
        graphs = [[[node, node + 1] for node in range(count - 1)]]
        keys = {"plant": {"A": [[2]]}, "sensors": {0: [[1]]}, "network": {"graphs": graphs}}
        return f"a chain of {count:,} nodes", keys

    _growth(of(500), of(5000))


def sparse_trace() -> None:
    """The same 1,000 contacts among ten nodes, spread over more steps."""
    draws = random.Random(1)
    times = sorted([0, 89_999, *draws.sample(range(90_000), 998)])
    contacts = [(time, *draws.sample(range(10), 2)) for time in times]
    with tempfile.TemporaryDirectory() as folder:

        def of(stretch: int) -> tuple[str, Keys]:
            path = Path(folder, f"{stretch}.csv")
            path.write_text("".join(f"{(t + 1) * stretch - 1},{i},{j}\n" for t, i, j in contacts))
            network = {"contacts": str(path), "step": 1, "columns": "t i j"}
            keys = {"plant": {"A": [["1.01"]]}, "sensors": {0: [[1]]}, "network": network}
            return f"a trace of {90_000 * stretch:,} steps", keys

        _growth(of(1), of(10))


def cycle() -> None:
    """Of 100 graphs: the slow ring, and the one with a link for each node in each graph."""
    for pair in list(zip(large_cases(1000), large_cases(10_000), strict=True))[:2]:
        _growth(*pair)


def platoon(cars: int = 6) -> Keys:
    """Each car's state is its gap error and its speed error. It hears the cars next to it."""
    eye, ahead = np.eye(cars), np.eye(cars, k=-1)
    A = np.kron(eye, [[1, -0.1], [0, 0.98]]) + np.kron(ahead, [[0, 0.1], [0, 0]])
    return {
        "plant": {
            "A": A.tolist(),
            "B": np.kron(eye, [[0], [0.1]]).tolist(),
            "disturbance": {"std": [0.001, 0.01] * cars},
        },
        "sensors": {car: [np.eye(2 * cars)[2 * car].tolist()] for car in range(cars)},
        "noise": {car: {"std": 0.05} for car in range(cars)},
        "network": {"graphs": [[[car, car + 1] for car in range(cars - 1)]], "directed": False},
        "observer": {"gains": "kalman"},
        "target": {"rms": 0.5},
    }


def field() -> None:
    """The manual's platoon with feedback, a model error of 1% and a slow sensor."""
    plain, own, behind = platoon(), np.eye(6), np.eye(6, k=1)
    actual = np.array(plain["plant"]["A"]) - np.diag([0, 0.01] * 6)
    controllers = {
        "gentle": np.kron(own, [[-2, 3]]),
        "stiff": np.kron(own, [[-8, 6]]) + np.kron(behind, [[7, -3]]),
    }
    for flags in (["--quick"], []):
        before = cost_of("audit", plain, "--json", *flags)
        print(f"{' '.join(['audit', *flags])}, plain: {before}")
        for name, K in controllers.items():
            real = plain | {
                "plant": plain["plant"] | {"actual": {"A": actual.round(6).tolist()}},
                "control": {"K": K.tolist(), "inputs": {car: [car + 1] for car in range(6)}},
                "measures": {3: [1, 0, 0]},
            }
            after = cost_of("audit", real, "--json", *flags)
            verdict = json.loads(after.output)["verdict"]
            print(f"  {name} feedback, {verdict}: {after}, which is {after.over(before)}")


def extras(*files: str) -> None:
    """`audit --quick` and the whole audit against `design`, where a repair is hard to find."""
    tight = platoon() | {"target": {"rms": "1e-4"}}
    liar = platoon(5) | {"algorithm": "resilient", "observer": {"gains": "kalman", "faults": 1}}
    given = {Path(file).name: json.loads(Path(file).read_text("utf-8")) for file in files}
    print(f"{'case':28}{'design':>8}{'--quick':>16}{'whole':>16}  verdict")
    for name, keys in (given or {"a target out of reach": tight, "a liar": liar}).items():
        design = cost_of("design", keys).seconds
        costs = [cost_of("audit", keys, "--json", *flags) for flags in (["--quick"], [])]
        times = "".join(f"{each.seconds:8.1f}s {each.seconds / design:5.1f}x" for each in costs)
        print(f"{name:28}{design:7.1f}s{times}  {json.loads(costs[1].output)['verdict']}")


PARTS = {part.__name__: part for part in (chain, sparse_trace, cycle, cases, extras, field)}

if __name__ == "__main__":
    for name in sys.argv[1:2] or PARTS:
        PARTS[name](*sys.argv[2:])
