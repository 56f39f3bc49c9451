"""Algorithm 1 as a user would write and log it. It shares no code with the package."""

import csv
import json
from dataclasses import dataclass, field

import numpy as np
import scipy.linalg

BUGS = (
    "late measurement",
    "A off by 0.1%",
    "gain off by 2%",
    "adopted estimate not advanced",
    "neighbour's coupling",
    "age not increased on adoption",
)


@dataclass
class Setup:
    """Nodes are called 1, 2, ... `graphs` repeat, and hold (sender, receiver) from 0."""

    A: np.ndarray
    C: list
    graphs: list
    steps: int
    B: np.ndarray | None = None

    def senders(self, k, node):
        return [a for a, b in self.graphs[k % len(self.graphs)] if b == node]


@dataclass
class Run:
    setup: Setup
    T: np.ndarray
    L: dict
    z: list = field(default_factory=list)
    ages: list = field(default_factory=list)
    y: list = field(default_factory=list)
    u: list = field(default_factory=list)


def decompose(A, sensors, tolerance=1e-8):
    """An orthogonal staircase, with a numerical rank."""
    basis, blocks = np.zeros((len(A), 0)), {}
    for node, C in enumerate(sensors):
        start, new = basis.shape[1], C.T / (np.linalg.norm(C) or 1)
        while new.size:
            for _ in range(2):
                new = new - basis @ (basis.T @ new)
            U, sizes, _ = np.linalg.svd(new, full_matrices=False)
            added = U[:, sizes > tolerance]
            basis, new = np.hstack([basis, added]), A.T @ added / np.linalg.norm(A, 2)
        if basis.shape[1] > start:
            blocks[node] = slice(start, basis.shape[1])
    return np.hstack([basis, scipy.linalg.null_space(basis.T)]), blocks


def kalman(A, C):
    P = scipy.linalg.solve_discrete_are(A.T, C.T, np.eye(len(A)), np.eye(len(C)))
    return A @ P @ C.T @ np.linalg.inv(C @ P @ C.T + np.eye(len(C)))


def simulate(setup, bug=None, dtype=np.float64, formed=np.float64):
    """`formed` is the type in which T⁻¹AT is worked out."""
    rng, n, nodes = np.random.default_rng(0), len(setup.A), range(len(setup.C))
    T, blocks = decompose(setup.A, setup.C)
    Az = np.linalg.solve(T, setup.A @ T)
    L = {i: kalman(Az[b, b], setup.C[i] @ T[:, b]).astype(dtype) for i, b in blocks.items()}
    T, B = T.astype(formed), np.zeros((n, 1)) if setup.B is None else setup.B
    inverse = np.linalg.inv(T)
    Az = (inverse @ setup.A.astype(formed) @ T).astype(dtype)
    Bz = (inverse @ B.astype(formed)).astype(dtype)
    Cz = [(C.astype(formed) @ T).astype(dtype) for C in setup.C]
    if bug == "A off by 0.1%":
        Az = Az * dtype(1.001)
    run = Run(setup, T.astype(dtype), L)
    x, z = np.ones(n), np.zeros((len(nodes), n), dtype)
    ages = np.array([[0 if i == source else np.inf for source in blocks] for i in nodes])
    for k in range(setup.steps + 1):
        y = [(C @ x + 0.01 * rng.normal(size=len(C))).astype(dtype) for C in setup.C]
        u = np.sin(k + np.arange(B.shape[1])).astype(dtype)
        for history, now in ((run.z, z), (run.ages, ages), (run.y, y), (run.u, u)):
            history.append(now)
        new_z, new_ages = z @ Az.T, ages + 1
        for i in nodes:
            for j, (source, b) in enumerate(blocks.items()):
                if i == source:
                    measured = run.y[max(k - 1, 0) if bug == "late measurement" else k][i]
                    gain = L[i] * dtype(1.02 if bug == "gain off by 2%" else 1)
                    new_z[i, b] += gain @ (measured - Cz[i] @ z[i])
                    new_ages[i, j] = 0
                    continue
                best = min([i, *setup.senders(k, i)], key=lambda other: ages[other, j])
                if best != i:
                    mixed = z[best if bug == "neighbour's coupling" else i].copy()
                    mixed[b] = z[best, b]
                    new_z[i, b] = mixed[b] if bug == BUGS[3] else Az[b] @ mixed
                    new_ages[i, j] = ages[best, j] + (bug != BUGS[5])
        z, ages = new_z + Bz @ u, new_ages
        x = setup.A @ x + B @ u + 0.01 * rng.normal(size=n)
    return run


def _records(run, plant=False, keep=lambda k, node: True):
    for k, states in enumerate(run.z):
        for node, z in enumerate(states):
            if keep(k, node):
                ages = [None if np.isinf(age) else int(age) for age in run.ages[k][node]]
                estimate = (run.T @ z if plant else z).tolist()
                yield {"k": k, "node": str(node + 1), "ages": ages, "estimate": estimate} | {
                    "y": run.y[k][node].tolist()
                }


def _design(run):
    return {"T": run.T.tolist(), "L": {str(i + 1): L.tolist() for i, L in run.L.items()}}


def write_lines(run, path, *, extra=lambda k, node: {}, **options):
    records = [row | extra(row["k"], int(row["node"]) - 1) for row in _records(run, **options)]
    path.write_text("".join(json.dumps(row) + "\n" for row in [_design(run), *records]))
    return [path]


def write_table(run, path, form="%.17g", *, design=True, named=True, **options):
    def literal(M):
        return f"[{'; '.join(' '.join(form % entry for entry in row) for row in M)}]"

    with path.open("w", newline="") as file:
        if design:
            file.write(f"# T = {literal(run.T)}\n")
            file.writelines(f"# L{i + 1} = {literal(L)}\n" for i, L in run.L.items())
        counts = {"age": len(run.L), "estimate": len(run.T), "y": max(map(len, run.setup.C))}
        columns = [f"{name}{i + 1}" for name, count in counts.items() for i in range(count)]
        writer = csv.writer(file)
        writer.writerow(["k", *["node"] * named, *columns])
        for row in _records(run, **options):
            numbers = [form % value for value in row["estimate"] + row["y"]]
            writer.writerow([row["k"], *[row["node"]] * named, *row["ages"], *numbers])
    return [path]


def write_arrays(run, path):
    y = np.full((len(run.y), len(run.setup.C), max(map(len, run.setup.C))), np.nan, run.T.dtype)
    for k, node in np.ndindex(y.shape[:2]):
        y[k, node, : len(run.y[k][node])] = run.y[k][node]
    gains = {f"L_{i + 1}": L for i, L in run.L.items()}
    np.savez(path, estimate=np.array(run.z), ages=np.array(run.ages), y=y, T=run.T, **gains)
    return [path]


def write_each_node(run, folder):
    np.savez(folder / "design.npz", T=run.T, **{f"L_{i + 1}": L for i, L in run.L.items()})
    paths = [folder / "design.npz"]
    for i in range(len(run.setup.C)):
        keep = lambda k, node, i=i: node == i  # noqa: E731
        paths += write_table(run, folder / f"node{i + 1}.csv", design=False, named=False, keep=keep)
    return paths


def write_one_node(run, path):
    """The first node, which is a source, with the messages that it heard."""
    said = {(row["k"], int(row["node"]) - 1): row for row in _records(run)}

    def inbox(k, node):
        heard = [said[k, sender] for sender in run.setup.senders(k, node)]
        messages = [
            {"from": m["node"], "ages": m["ages"], "estimate": m["estimate"]} for m in heard
        ]
        return {"inbox": messages}

    return write_lines(run, path, keep=lambda k, node: node == 0, extra=inbox)
