"""How long `prove` takes: by induction, beside the baseline of unrolling the same claims.

Each case is the whole command. The CPU time includes the solver's.

    python -m benchmarks.prove [WORD]
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

PROVED = ("contract", "lemma")
ONE_LIAR = "--sources 4 --faults 1"
CASES = {
    "induction, all claims": "",
    "induction, all claims, cvc5": "--solver cvc5",
    "induction, all claims, written for Coq": "--coq coq",
    "induction, age-bound": "age-bound",
    "induction, resilient-age-bound": "resilient-age-bound",
    "worst age, N = 50, T = 5": "age-bound --nodes 50 --window 5 --worst",
    "unrolled, age-bound, N = 4, T = 3": "age-bound --nodes 4 --window 3",
    "unrolled, age-bound, N = 5, T = 2": "age-bound --nodes 5 --window 2",
    "unrolled, Algorithm 2, N = 5, T = 2": f"--nodes 5 --window 2 {ONE_LIAR}",
    "unrolled, resilient-age-bound, N = 6, T = 1": f"resilient-age-bound --nodes 6 {ONE_LIAR}",
    "unrolled, resilient-age-bound, N = 6, T = 2": (
        f"resilient-age-bound --nodes 6 --window 2 --timeout 600 {ONE_LIAR}"
    ),
}


def _since(started: float, before: os.times_result) -> tuple[float, float]:
    return time.monotonic() - started, sum(os.times()[2:4]) - sum(before[2:4])


def _compile(folder: Path) -> None:
    started, before = time.monotonic(), os.times()
    command = "coq_makefile -f _CoqProject -o Makefile && make"
    done = subprocess.run(command, shell=True, cwd=folder, capture_output=True, check=False)
    wall, cpu = _since(started, before)
    verdict = "rejects" if done.returncode else "accepts"
    print(f"{'Coq, on the source of the next line':46} {verdict:8} {'':7} {wall:7.1f} {cpu:7.1f}")


def main() -> None:
    word = "".join(sys.argv[1:2])
    print(f"{'case':46} {'verdict':8} {'lemmas':>7} {'wall s':>7} {'CPU s':>7}")
    for name, arguments in CASES.items():
        if word not in name:
            continue
        command = [sys.executable, "-m", "verified_dso", "prove", *arguments.split(), "--json"]
        started, before = time.monotonic(), os.times()
        with tempfile.TemporaryDirectory() as folder:
            done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
            wall, cpu = _since(started, before)
            if "--coq" in command and shutil.which("coqc"):
                _compile(Path(folder, "coq"))
        answer = json.loads(done.stdout)
        lemmas = {q["name"] for c in answer["claims"] for q in c["queries"] if q["kind"] in PROVED}
        print(f"{name:46} {answer['verdict']:8} {len(lemmas):7} {wall:7.1f} {cpu:7.1f}", flush=True)


if __name__ == "__main__":
    main()
