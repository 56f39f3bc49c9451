"""How small the counterexamples of `check` and `search` are, beside those of another checkout.

    python -m benchmarks.counterexamples [--seed N] [--save FILE] [--beside FILE] [NAME ...]

To measure another checkout, run this file from its folder with `PYTHONPATH=. python FILE --save`.
"""

import argparse
import json
import pkgutil
import statistics
import tempfile
import time
from importlib import import_module
from pathlib import Path

import verified_dso

BREAKS = {
    "resilient": ("robust", "total-faults", "liars-take-turns", "rooted", "slow-growth"),
    "freshness": ("total-faults", "rooted", "slow-growth"),
}
FOR_BOTH = ("detectable", "no-disturbance")
MOST_CASES = 3000
MEASURES = ("nodes", "steps", "states", "links", "lies")


def gallery():
    """Its folder has had more than one name."""
    modules = pkgutil.walk_packages(verified_dso.__path__, "verified_dso.")
    return import_module(next(m.name for m in modules if m.name.endswith(".gallery"))).MISTAKES


def runs(seed):
    sampling = {"seed": seed, "cases": MOST_CASES, "workers": 1}
    for algorithm, names in BREAKS.items():
        for name in (*names, *FOR_BOTH):
            options = {"algorithm": algorithm, "breaking": name, **sampling}
            yield "break", f"{name} {algorithm}", verified_dso.search, options
    for name, mistake in gallery().items():
        options = {"implementation": mistake.implementation, "algorithm": mistake.algorithm}
        yield "check", name, verified_dso.check, options | {"seed": seed}
        yield "search", name, verified_dso.search, options | sampling


def size_of(path):
    """Links are counted at each step of the run."""
    scenario = verified_dso.load_scenario(path)
    links = sum(len(scenario.network.links(k)) for k in range(scenario.steps))
    return [
        len(scenario.nodes),
        scenario.steps,
        scenario.n,
        links,
        len(scenario.adversary.messages),
    ]


def measure(command, options):
    with tempfile.TemporaryDirectory() as out:
        began = time.process_time()
        result = command(out=out, **options)
        seconds = time.process_time() - began
        return {"size": result.counterexample and size_of(result.counterexample), "cpu": seconds}


def compare(group, ours, theirs):
    """One counterexample is larger than another by its nodes, then by its steps, and so on."""
    names = [name for name in ours if name.startswith(group) and theirs.get(name, {}).get("size")]
    pairs = [(ours[name]["size"], theirs[name]["size"]) for name in names if ours[name]["size"]]
    smaller, larger = sum(a < b for a, b in pairs), sum(a > b for a, b in pairs)
    print(f"{group}: {len(pairs)} of {len(names)} caught; {smaller} smaller, {larger} larger")
    for place, name in enumerate(MEASURES):
        print(
            f"  {name}: {sum(a[place] for a, _ in pairs)}, beside {sum(b[place] for _, b in pairs)}"
        )
    now, then = (sum(side[name]["cpu"] for name in names) for side in (ours, theirs))
    print(f"  CPU: {now:.0f} s, beside {then:.0f} s")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="only the runs whose names contain one of these")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--save", type=Path)
    parser.add_argument("--beside", type=Path)
    arguments = parser.parse_args()
    ours, theirs = {}, json.loads(arguments.beside.read_text()) if arguments.beside else {}
    print(f"Sizes are {', '.join(MEASURES)}.")
    for group, name, command, options in runs(arguments.seed):
        key = f"{group} {name}"
        if any(wanted in key for wanted in arguments.names or [""]):
            ours[key] = found = measure(command, options)
            beside = f", beside {theirs[key]['size']}" if key in theirs else ""
            print(f"{key:42} {found['cpu']:5.1f} s {found['size']}{beside}", flush=True)
            if arguments.save:
                arguments.save.write_text(json.dumps(ours))
    for group in ("break", "check", "search") if theirs else ():
        compare(group, ours, theirs)
    print(f"{sum(bool(found['size']) for found in ours.values())} of {len(ours)} caught")
    for group in ("check", "search"):
        if seconds := [found["cpu"] for key, found in ours.items() if key.startswith(group)]:
            middle = statistics.median(seconds)
            print(f"{group}: median {middle:.1f} s of CPU, slowest {max(seconds):.1f} s")


if __name__ == "__main__":
    main()
