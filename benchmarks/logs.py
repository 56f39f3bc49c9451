"""Does `check` accept logs as people write them, and pass none that has a bug?

python -m benchmarks.logs [--plants NAME...] [--styles WORDS...] [--bugs N]

Independent NumPy and Octave code decomposes each public plant with a numerical rank, designs its
own gains, and logs a noisy run in each style.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from collections import Counter
from dataclasses import dataclass, field, replace
from itertools import cycle, islice
from pathlib import Path

import numpy as np
import scipy.io
import scipy.linalg

import verified_dso
from benchmarks import logs_numpy as theirs

STEPS = 40
PLANTS = {
    "satellite": ("dtdsx_1_6_satellite.json", None),
    "reactor": ("dtdsx_1_11_ammonia_reactor.json", None),
    "paper-machine": ("darex_1_11_paper_machine.json", None),
    "column": ("ctdsx_1_7_distillation_column.json", 10),
    "power-plant": ("darex_1_13_power_plant.json", None),
    "building": ("building.mat", 0.01),
}
"""Each file, and the period for a continuous one."""


@dataclass(frozen=True)
class Style:
    write: object = None
    """Given the run and a folder, it writes the files. None for those of Octave."""
    file: str = ""
    options: dict = field(default_factory=dict)
    types: tuple = ()
    rotated: bool = False
    graphs: bool = True
    driven: bool = False


def lines(**options):
    return lambda run, folder: theirs.write_lines(run, folder / "run.jsonl", **options)


def table(form, **options):
    return lambda run, folder: theirs.write_table(run, folder / "run.csv", form, **options)


def arrays(run, folder):
    return theirs.write_arrays(run, folder / "run.npz")


def with_links(run, folder):
    def heard(k, node):
        return {"heard": [sender + 1 for sender in run.setup.senders(k, node)]}

    return lines(extra=heard)(run, folder)


def with_input(run, folder):
    return lines(extra=lambda k, node: {"u": run.u[k].tolist()})(run, folder)


IN_X, SINGLE = {"coordinates": "plant"}, {"precision": "float32"}
STYLES = {
    "own T": Style(lines()),
    "plant coordinates": Style(lines(plant=True), options=IN_X),
    "rotated plant": Style(lines(), rotated=True),
    "%.6g": Style(table("%.6g")),
    "%.6g, plant coordinates": Style(table("%.6g", plant=True), options=IN_X),
    "float32": Style(arrays, options=SINGLE, types=(np.float32,)),
    "float32, design too": Style(arrays, options=SINGLE, types=(np.float32, np.float32)),
    "a file for each node": Style(theirs.write_each_node),
    "one node alone": Style(lambda run, at: theirs.write_one_node(run, at / "run.jsonl")),
    "gaps": Style(lines(keep=lambda k, node: k % 17 != 9 and (k * 7 + node) % 23 != 5)),
    "links in the log": Style(with_links, graphs=False),
    "known input": Style(with_input, driven=True),
    "Octave workspace": Style(file="workspace.mat"),
    "Octave cells": Style(file="cells.mat"),
    "Octave text": Style(file="text.mat"),
    "Octave %g, k from 1": Style(file="table.csv"),
}


def load(name):
    """One node for each output, and two that measure nothing. Also the scenario's `plant`."""
    file, period = PLANTS[name]
    path = Path(os.environ["VERIFIED_DSO_DATA"], "plants", file).resolve()
    data = scipy.io.loadmat(path) if path.suffix == ".mat" else json.loads(path.read_text())
    A, C = (
        np.array(M.toarray() if hasattr(M, "toarray") else M, float) for M in map(data.get, "AC")
    )
    plant = {"A": A.tolist()}
    if period is not None:
        A, plant = scipy.linalg.expm(A * period), {"file": str(path), "sample_time": period}
    sensors = [*(row[None] for row in C), C[:0], C[:0]]
    nodes = len(sensors)
    graphs = [
        [(i, (i + hop) % nodes) for i in range(start, nodes, 2)]
        for start, hop in ((0, 1), (1, 1), (0, 2))
    ]
    return theirs.Setup(A, sensors, [*graphs, []], STEPS), plant


def varied(setup, plant, style):
    rng, n = np.random.default_rng(1), len(setup.A)
    if style.rotated:
        Q = np.linalg.qr(rng.normal(size=(n, n)))[0]
        setup = replace(setup, A=Q @ setup.A @ Q.T, C=[C @ Q.T for C in setup.C])
    if style.driven:
        setup = replace(setup, B=rng.normal(size=(n, 2)).round(2))
    if style.rotated or style.driven:
        plant = {"A": setup.A.tolist()} | ({"B": setup.B.tolist()} if style.driven else {})
    return setup, plant


def write_scenario(path, setup, plant, style):
    network = {"nodes": list(range(1, len(setup.C) + 1))}
    if style.graphs:
        network["graphs"] = [[[a + 1, b + 1] for a, b in graph] for graph in setup.graphs]
    sensors = {node: C.tolist() for node, C in enumerate(setup.C, start=1) if len(C)}
    path.write_text(
        json.dumps({"steps": STEPS, "plant": plant, "sensors": sensors, "network": network})
    )
    return path


def run_octave(setup, folder):
    """One folder of logs for each bug, and one without."""
    nodes = len(setup.C)
    adj, C = np.zeros((nodes, nodes, len(setup.graphs))), np.empty(nodes, object)
    for k, graph in enumerate(setup.graphs):
        for link in graph:
            adj[(*link, k)] = 1
    for node, sensor in enumerate(setup.C):
        C[node] = sensor
    folders = {bug: folder / f"octave{number}" for number, bug in enumerate((None, *theirs.BUGS))}
    for number, place in enumerate(folders.values()):
        place.mkdir()
        values = {"A": setup.A, "C": C, "adj": adj, "steps": float(STEPS), "bug": float(number)}
        scipy.io.savemat(place / "setup.mat", values)
    script = Path(__file__).with_name("logs_octave.m")
    subprocess.run(["octave-cli", "-q", script, *folders.values()], check=True)
    return folders


def shows(bug, setup, style):
    """A bug that changes nothing in the log, as in the coupling of one block, is not planted."""
    right, wrong = (np.array(theirs.simulate(setup, planted).z) for planted in (None, bug))
    if style is STYLES["one node alone"] and len(theirs.decompose(setup.A, setup.C)[1]) == 1:
        return bug in theirs.BUGS[:3]
    return bug == theirs.BUGS[5] or not np.allclose(
        right, wrong, rtol=1e-9, atol=1e-9 * abs(right).max()
    )


def verdicts(name, styles, count, folder):
    """For each style, that of the correct log and those of `count` bugs, which take turns."""
    base, octave, bugs = load(name), None, cycle(theirs.BUGS)
    for title, style in styles.items():
        setup, plant = varied(*base, style)
        scenario = write_scenario(folder / "scenario.json", setup, plant, style)
        for bug in (None, *islice((bug for bug in bugs if shows(bug, setup, style)), count)):
            if style.write is None:
                octave = octave or run_octave(setup, folder)
                log = [octave[bug] / style.file]
            else:
                log = style.write(theirs.simulate(setup, bug, *style.types), folder)
            try:
                result = verified_dso.check(scenario=scenario, log=log, out=None, **style.options)
                yield title, bug, result.verdict, result.reason
            except verified_dso.LimitError as limit:
                yield title, bug, "unknown", str(limit)
            except verified_dso.InputError as error:
                yield title, bug, "refused", str(error)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--plants", nargs="+", choices=PLANTS, default=list(PLANTS))
    parser.add_argument("--styles", nargs="+", default=[""], help="words in the styles' names")
    parser.add_argument("--bugs", type=int, default=2, help="for each plant and style")
    arguments = parser.parse_args()
    styles = {
        title: style for title, style in STYLES.items() if any(w in title for w in arguments.styles)
    }
    correct, wrong = Counter(), Counter()
    for name in arguments.plants:
        began = time.process_time()
        with tempfile.TemporaryDirectory() as folder:
            for title, bug, verdict, reason in verdicts(name, styles, arguments.bugs, Path(folder)):
                (wrong if bug else correct)[verdict] += 1
                if verdict != ("violated" if bug else "holds"):
                    print(f"{name}, {title}, {bug or 'correct'}: {verdict}: {reason}", flush=True)
        print(f"{name}: {time.process_time() - began:.0f} s of CPU", flush=True)
    for kind, counts in (("correct logs", correct), ("logs with a bug", wrong)):
        print(f"{counts.total()} {kind}: {', '.join(f'{n} {v}' for v, n in counts.most_common())}")
    is_met = (
        10 * correct["holds"] >= 9 * correct.total() and not correct["violated"] + wrong["holds"]
    )
    sys.exit(0 if is_met else 1)


if __name__ == "__main__":
    main()
