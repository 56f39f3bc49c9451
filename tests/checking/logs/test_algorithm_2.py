"""Logs of Algorithm 2 on a float plant, from code with its own modal T and random ties."""

import json
import random

import numpy as np
import pytest
from scipy.linalg import block_diag, expm

import verified_dso
from tests.checking.answers import caveats

BLOCKS = [slice(0, 2), slice(2, 4)]
T = np.random.default_rng(0).normal(size=(4, 4)) + 2 * np.eye(4)
MODES = [expm(np.array([[0.01, turn], [-turn, 0.01]])) for turn in (0.4, 0.9)]
A = T @ block_diag(*MODES) @ np.linalg.inv(T)
ROWS = [np.array([[1, node % 4 / 2]]) for node in range(8)]
SENSORS = [row @ np.linalg.inv(T)[BLOCKS[node // 4]] for node, row in enumerate(ROWS)]
GAINS = [MODES[node // 4] @ row.T / (2 * row @ row.T) for node, row in enumerate(ROWS)]
SCENARIO = verified_dso.make_scenario(
    algorithm="resilient",
    plant={"A": A},
    sensors=dict(enumerate(SENSORS)),
    network={"nodes": list(range(9)), "graphs": [[]]},
    observer={"faults": 1},
    adversary={"nodes": [0]},
)


def next_list(listed, offers, rng):
    def freshest(entries, count):
        return dict(sorted(entries.items(), key=lambda e: (e[1][0], rng.random()))[:count])

    if len(listed) < 3:
        new = {sender: offer for sender, offer in offers.items() if sender not in listed}
        return listed | freshest(new, 3 - len(listed))
    return freshest(
        listed | {s: e for s, e in offers.items() if s not in listed or e[0] < listed[s][0]}, 3
    )


def records(mean_from):
    """Node 0 lies. From step `mean_from` on, the list is averaged and not trimmed."""
    rng, noise = random.Random(1), np.random.default_rng(1)
    z, x, lists = noise.normal(size=(9, 4)), np.ones(4), [[{}, {}] for _ in range(9)]
    ages = [[0 if node // 4 == j else None for j in (0, 1)] for node in range(9)]
    for k in range(18):
        old_z, old_ages, z, ages = z, ages, z.copy(), list(map(list, ages))
        for node in range(1, 9):
            said = {
                s: (old_ages[s], old_z[s]) for s in range(9) if s != node and rng.random() < 0.5
            }
            if 0 in said:
                said[0] = [0, 0], 5 * noise.normal(size=4)
                yield {"k": k, "node": 0, "to": node, "ages": [0, 0], "estimate": said[0][1]}
            y = SENSORS[node] @ x if node < 8 else np.zeros(0)
            state = {"ages": old_ages[node], "estimate": old_z[node]}
            yield {"k": k, "node": node, "y": y.tolist(), "heard": list(said)} | state
            for j, (block, mode) in enumerate(zip(BLOCKS, MODES, strict=True)):
                value = old_z[node, block]
                if node // 4 == j:
                    z[node, block] = mode @ value + GAINS[node] @ (y - ROWS[node] @ value)
                    continue
                offers = {s: (a[j], v[block]) for s, (a, v) in said.items() if a[j] is not None}
                listed = next_list(lists[node][j], offers, rng)
                if len(listed) == 3:
                    middle = np.mean if k >= mean_from else np.median
                    value = middle([v for _, v in listed.values()], axis=0)
                    ages[node][j] = 1 + max(age for age, _ in listed.values())
                z[node, block] = mode @ value
                lists[node][j] = {s: (age + 1, mode @ v) for s, (age, v) in listed.items()}
        x = A @ x


@pytest.mark.slow
@pytest.mark.parametrize(
    ("coordinates", "gaps"), [("decomposed", ()), ("plant", ()), ("decomposed", (0, 6, 7))]
)
def test_its_own_modes_are_judged(tmp_path, coordinates, gaps):
    def judged(mean_from):
        shown = T if coordinates == "plant" else np.eye(4)
        gains = {node: L.tolist() for node, L in enumerate(GAINS)}
        rows = [row for row in records(mean_from) if row["k"] not in gaps]
        rows = [row | {"estimate": (shown @ row["estimate"]).tolist()} for row in rows]
        log = tmp_path / "run.json"
        log.write_text(json.dumps([{"T": T.tolist(), "L": gains, "sizes": [2, 2]}, *rows]))
        return verified_dso.check(scenario=SCENARIO, log=log, coordinates=coordinates, out=None)

    right = judged(99)
    assert right and ("list-unknown" in caveats(right)) == bool(gaps)
    assert judged(15).failure["k"] == 16
