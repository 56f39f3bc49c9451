"""What the errors of a deployed design cost to certify, and those of large noisy networks.

`platoon` is six cars with feedback, a model that is 1% off and a slow sensor. Its baseline is the
audit of the same cars without those. In `large` the baseline is the checkout that
VERIFIED_DSO_BASELINE names.

    python -m benchmarks.field [platoon | large]
"""

import json
import random
import sys
from itertools import pairwise

import numpy as np

from benchmarks.audit import ROTATIONS, Keys
from benchmarks.commands import against_baseline, cost_of

CARS = [f"v{car}" for car in range(1, 7)]


def plain_platoon() -> Keys:
    """The leader measures its position, and each other car its gap."""
    gaps = np.kron(np.eye(len(CARS)) - np.eye(len(CARS), k=-1), [[1, 0]])
    return {
        "plant": {
            "A": np.kron(np.eye(len(CARS)), [[1, 0.1], [0, 1]]).tolist(),
            "disturbance": {"std": "0.01"},
        },
        "sensors": {car: [row] for car, row in zip(CARS, gaps.tolist(), strict=True)},
        "noise": {car: {"std": "0.5" if car == CARS[0] else "0.1"} for car in CARS},
        "network": {"graphs": [list(pairwise(CARS))], "directed": False},
        "observer": {"gains": "kalman"},
        "target": {"rms": 1},
    }


def deployed_platoon() -> Keys:
    keys, each = plain_platoon(), np.eye(len(CARS))
    B, actual = (
        np.kron(each, column).tolist() for column in ([[0.005], [0.1]], [[0.00505], [0.101]])
    )
    K = np.kron(each - np.eye(len(CARS), k=-1), [[1, 2]]).tolist()
    return keys | {
        "plant": keys["plant"] | {"B": B, "actual": {"B": actual}},
        "control": {"K": K, "inputs": {car: [entry] for entry, car in enumerate(CARS, 1)}},
        "measures": {CARS[0]: [1, 0, 0, 0, 0]},
    }


def platoon() -> None:
    for flags in (["--quick"], []):
        plain, deployed = (
            cost_of("audit", keys, "--json", *flags)
            for keys in (plain_platoon(), deployed_platoon())
        )
        verdict = json.loads(deployed.output)["verdict"]
        print(f"{' '.join(['audit', *flags])}: plain {plain}; deployed {deployed}, {verdict}")
        print(f"  {deployed.over(plain)}", flush=True)


def large() -> None:
    draws, signal = random.Random(1), {"std": "0.01"}
    networks = {
        "300 nodes on a cycle": {
            "graphs": [[draws.sample(range(300), 2) for _ in range(300)] for _ in range(20)]
        },
        "10 nodes on a trace of 20,000 steps": {
            "graphs": [[draws.sample(range(10), 2)] for _ in range(20_000)],
            "repeat": False,
        },
        "100 nodes on a lossy ring": {
            "graphs": [[[node, (node + 1) % 100] for node in range(100)]],
            "probability": "9/10",
        },
    }
    for name, network in networks.items():
        keys = {
            "plant": {"A": ROTATIONS, "disturbance": signal},
            "sensors": {0: [[1, 0, 0, 0]], 5: [[0, 0, 1, 0]]},
            "noise": {0: signal, 5: signal},
            "network": network,
            "observer": {"gains": {"pole": "1/2"}},
            "target": {"rms": 100},
        }
        answer = json.loads(against_baseline(name, "audit", keys, "verdict").output)
        print(f"  {answer['verdict']}, with an RMS of {answer['accuracy']['rms']}")


if __name__ == "__main__":
    for part in sys.argv[1:] or ("platoon", "large"):
        {"platoon": platoon, "large": large}[part]()
