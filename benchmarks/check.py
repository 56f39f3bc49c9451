"""Does `check` catch every mistake of its gallery, and raise no alarm on correct implementations?

python -m benchmarks.check [gallery] [styles] [satellite] [cost] [--scenarios N] [--steps N]
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import verified_dso
from benchmarks.check_styles import ALGORITHMS, styles
from verified_dso.checking.conformance.runner import Runner
from verified_dso.checking.gallery import MISTAKES

SECONDS_ALLOWED = 30
MOST_SLOWDOWN = 1.5
FIXED_TOLERANCE = 1e-6
"""The baseline: comparing with the exact run, as by `allclose`."""


def default_check(folder, mistake, *options):
    """The real command in a process of its own, so start-up, shrinking and saving all count."""
    cls = mistake.implementation
    command = [sys.executable, "-m", "verified_dso", "check", "--json", *options]
    command += ["--class", f"{cls.__module__}:{cls.__name__}"]
    return json.loads(subprocess.run(command, cwd=folder, capture_output=True, check=False).stdout)


def gallery(folder, arguments):
    caught = named = replayed = slowest = 0
    for mistake in MISTAKES.values():
        began = time.perf_counter()
        answer = default_check(folder, mistake, "--algorithm", mistake.algorithm)
        seconds = time.perf_counter() - began
        slowest = max(slowest, seconds)
        if answer["verdict"] == "violated":
            caught += seconds <= SECONDS_ALLOWED
            name = "float32-step" if mistake.name.startswith("float32") else mistake.name
            named += name in answer["mistakes"]
            path = folder / answer["counterexample"]
            again = verified_dso.check(mistake.implementation, scenario=path, out=None)
            replayed += again.verdict == "violated"
        print(f"{mistake.name:32} {answer['verdict']:9} {seconds:5.1f} s", flush=True)
    print(
        f"gallery: {caught} of {len(MISTAKES)} caught within {SECONDS_ALLOWED} s, the slowest in "
        f"{slowest:.1f} s; {named} named; {replayed} saved scenarios fail again"
    )
    return caught == replayed == len(MISTAKES)


def generated(folder, arguments):
    runs = [(name, style, a) for name, style in styles(folder).items() for a in ALGORITHMS]
    cases = -(-arguments.scenarios // len(runs))
    scenarios = replies = trials = passed = 0
    for seed, (name, style, algorithm) in enumerate(runs, start=1):
        answer = verified_dso.check(
            style.implementations[algorithm],
            algorithm=algorithm,
            precision=style.precision,
            seed=seed,
            cases=cases,
            timeout=60,
        ).to_json()
        scenarios, replies = scenarios + answer["scenarios"], replies + answer["replies"]
        passed, trials = passed + (answer["verdict"] == "holds"), trials + answer["node_trials"]
        print(f"{name:22} {algorithm:10} {answer['verdict']}: {answer['reason']}", flush=True)
    print(
        f"styles: {passed} of {len(runs)} hold, on {scenarios:,} different scenarios with "
        f"{replies:,} replies, and in {trials:,} trials of one node"
    )
    return passed == len(runs)


def satellite(folder, arguments):
    runs = passed = fixed = 0
    for example in ("satellite", "satellite-attack"):
        scenario = verified_dso.load_scenario(verified_dso.example(example))
        scenario = replace(scenario, steps=arguments.steps)
        for name, style in styles(folder).items():
            implementation = style.implementations[scenario.algorithm]
            with Runner(implementation) as runner:
                if scenario.faults and "vector" not in runner.supports("resilient"):
                    continue
            began = time.perf_counter()
            answer = verified_dso.check(
                implementation, scenario=scenario, precision=style.precision, timeout=60
            ).to_json()
            drift = answer["drift"]["largest"]
            whole = answer["replies"] == len(scenario.regular) * scenario.steps
            runs, passed = runs + 1, passed + (answer["verdict"] == "holds" and whole)
            fixed += drift <= FIXED_TOLERANCE
            print(
                f"{name:22} {example:17} {answer['verdict']:9} drift {drift:8.2g} "
                f"{time.perf_counter() - began:5.1f} s",
                flush=True,
            )
    print(
        f"satellite: {passed} of {runs} runs of {arguments.steps:,} steps hold; "
        f"a fixed tolerance of {FIXED_TOLERANCE:g} would pass {fixed}"
    )
    return passed == runs


def cost(folder, arguments):
    """CPU seconds of the default suite on each tree's own NumPy classes, the least of three."""
    trees = [Path(verified_dso.__file__).parents[1], *arguments.beside]

    def seconds(tree, algorithm):
        observer = f"{tree}/verified_dso/examples/implementations/{algorithm}.py:Observer"
        command = [sys.executable, "-m", "verified_dso", "check", "--algorithm", algorithm]
        options = {"cwd": folder, "env": os.environ | {"PYTHONPATH": str(tree)}}
        before = sum(os.times()[2:4])
        subprocess.run([*command, "--class", observer], capture_output=True, check=True, **options)
        return sum(os.times()[2:4]) - before

    ratios = []
    for algorithm in ALGORITHMS:
        rounds = [[seconds(tree, algorithm) for tree in trees] for _ in range(3)]
        ours, *others = map(min, zip(*rounds, strict=True))
        ratios += [ours / other for other in others]
        beside = "".join(f", {ours / other:.2f} times {other:.1f} s" for other in others)
        print(f"cost: {algorithm} {ours:.1f} s{beside}", flush=True)
    return max(ratios, default=0) <= MOST_SLOWDOWN


def main():
    parts = {"gallery": gallery, "styles": generated, "satellite": satellite, "cost": cost}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; by default all")
    parser.add_argument("--scenarios", type=int, default=10_000)
    parser.add_argument("--steps", type=int, default=5000)
    parser.add_argument("--beside", action="append", default=[], help="another checkout, for cost")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - parts.keys():
        parser.error(f"unknown part {unknown.pop()!r}")
    with tempfile.TemporaryDirectory() as folder:
        met = [parts[name](Path(folder), arguments) for name in arguments.parts or parts]
    sys.exit(0 if all(met) else 1)


if __name__ == "__main__":
    main()
