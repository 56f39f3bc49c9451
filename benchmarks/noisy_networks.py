"""What the RMS error of a large network costs to certify.

The baseline is the checkout that VERIFIED_DSO_BASELINE names.

    python -m benchmarks.noisy_networks
"""

import json
import random

from benchmarks.audit import ROTATIONS
from benchmarks.commands import against_baseline, cost_of


def main() -> None:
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
        ours = cost_of("audit", keys, "--json", "--quick")
        answer = json.loads(ours.output)
        print(f"{name}: with --quick {ours}")
        print(f"  {answer['verdict']}, with an RMS of {answer['accuracy']['rms']}", flush=True)
        against_baseline("  the whole audit", "audit", keys, "verdict")


if __name__ == "__main__":
    main()
