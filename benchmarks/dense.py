"""How soon the audit of a dense plant of doubles shows its verdict, and when it ends.

One sensor observes every state, with deadbeat gains. The baseline is the checkout that
VERIFIED_DSO_BASELINE names, and is run only at 100 states.

    python -m benchmarks.dense [STATES...]
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.commands import HERE


def dense_keys(n):
    draws = np.random.default_rng(1)
    A = draws.normal(size=(n, n))
    A *= 1.05 / np.abs(np.linalg.eigvals(A)).max()
    return {
        "plant": {"A": A.tolist()},
        "sensors": {node: draws.normal(size=(1, n)).tolist() for node in range(4)},
        "network": {"graphs": [[[node, (node + 1) % 4] for node in range(4)]]},
    }


def cpu_seconds(process):
    fields = Path(f"/proc/{process.pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def timed(path, checkout):
    """The verdict, and the CPU time up to its line and up to the end."""
    settings = os.environ | {"PYTHONPATH": str(checkout), "OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, "-m", "verified_dso", "audit", path]
    with subprocess.Popen(command, cwd=checkout, env=settings, stdout=subprocess.PIPE) as process:
        verdict = process.stdout.readline().decode().partition(":")[0]
        first = cpu_seconds(process)
        process.stdout.read()
        return verdict, first, cpu_seconds(process)


def main(*sizes):
    earlier = os.environ.get("VERIFIED_DSO_BASELINE")
    with tempfile.TemporaryDirectory() as folder:
        for n in map(int, sizes or (100, 300)):
            (path := Path(folder, "dense.json")).write_text(json.dumps(dense_keys(n)))
            for checkout in [HERE, *([earlier] if earlier and n <= 100 else [])]:
                verdict, first, whole = timed(path, checkout)
                name = "here" if checkout is HERE else "baseline"
                print(f"{n} states, {name}: {verdict} after {first:.1f} s, ends at {whole:.1f} s")


if __name__ == "__main__":
    main(*sys.argv[1:])
