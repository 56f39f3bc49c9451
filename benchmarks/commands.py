"""What one whole command costs, in this checkout or in an earlier one."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

HERE = Path(__file__).resolve().parent.parent

# The kernel's own count of a child's peak memory starts from its parent's.
_MEASURED = """
import atexit, runpy, sys, time
def report():
    peak = next(line for line in open("/proc/self/status") if line.startswith("VmHWM"))
    print(time.process_time(), peak.split()[1], file=sys.stderr)
atexit.register(report)
runpy.run_module("verified_dso", run_name="__main__")
"""


class Cost(NamedTuple):
    seconds: float
    """Of CPU."""
    megabytes: float
    output: str

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s, {self.megabytes:,.0f} MB"

    def over(self, other: "Cost") -> str:
        return (
            f"{self.seconds / other.seconds:.2f} times the time, "
            f"{self.megabytes / other.megabytes:.2f} times the memory"
        )


def cost_of(command: str, keys: dict[str, Any], *flags: str, checkout: Path = HERE) -> Cost:
    """`keys` are those of the scenario."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "case.json"
        path.write_text(json.dumps({"steps": 1, **keys}))
        arguments = [sys.executable, "-c", _MEASURED, command, str(path), *flags]
        # Its own child processes must find that checkout too.
        settings = os.environ | {"PYTHONPATH": str(checkout)}
        # Idle BLAS threads spin, which would count as CPU time.
        settings["OPENBLAS_NUM_THREADS"] = "1"
        process = subprocess.run(
            arguments, cwd=checkout, env=settings, capture_output=True, text=True, check=False
        )
    if not process.stdout:
        sys.exit(process.stderr)
    seconds, kilobytes = process.stderr.splitlines()[-1].split()
    return Cost(float(seconds), int(kilobytes) / 1024, process.stdout)


def against_baseline(title: str, command: str, keys: dict[str, Any], *same: str) -> Cost:
    """Print the cost, and that in the checkout VERIFIED_DSO_BASELINE names, if it names one.

    `same` are the keys of the JSON answer that must be equal in both.
    """
    ours = cost_of(command, keys, "--json")
    print(f"{title}: {ours}", flush=True)
    if folder := os.environ.get("VERIFIED_DSO_BASELINE"):
        theirs = cost_of(command, keys, "--json", checkout=Path(folder))
        mine, earlier = json.loads(ours.output), json.loads(theirs.output)
        assert all(mine[key] == earlier[key] for key in same), "the answers differ"
        print(f"  the baseline: {theirs}, which is {theirs.over(ours)}", flush=True)
    return ours
