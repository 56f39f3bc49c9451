"""Seeded scenarios that combine the keys, as a user would write them."""

import random
from fractions import Fraction


def _tenths(draw, least, most):
    return Fraction(draw.randint(least, most), 10)


def _signal(draw, size, kinds):
    kind, values = (
        draw.choice(kinds),
        [[_tenths(draw, -5, 5) for _ in range(size)] for _ in range(3)],
    )
    given = {"constant": values[0], "cycle": {"cycle": values[: draw.randint(2, 3)]}, None: None}
    return given.get(kind, {kind: _tenths(draw, 1, 5)})


def plain(draw, kinds, most_nodes=4, most_states=3):
    """A coupled plant, perhaps with a hidden part, on a cycle that reaches every node."""
    n = draw.randint(1, most_states)
    nodes = [str(node + 1) for node in range(draw.randint(2, most_nodes))]
    A = [[_tenths(draw, -11, 11) * (j <= i) for j in range(n)] for i in range(n)]
    seen = n - (n > 1 and draw.random() < 0.3)
    if seen < n:
        A[-1][-1] = _tenths(draw, -5, 5)
    sensors = {}
    for state in range(seen):
        row = [
            draw.randint(1, 2) * (j == state) + draw.randint(0, 1) * (j < state) for j in range(n)
        ]
        sensors.setdefault(nodes[state % len(nodes)], []).append(row)
    circle = list(zip(nodes, [*nodes[1:], nodes[0]], strict=True))
    graphs = [[] for _ in range(draw.randint(1, 3))]
    for link in dict.fromkeys([*circle, tuple(draw.sample(nodes, 2))]):
        draw.choice(graphs).append(list(link))
    noise = {node: _signal(draw, len(rows), [*kinds, None]) for node, rows in sensors.items()}
    free = [kind for kind in kinds if kind in ("bound", "std")]
    return {
        "plant": {
            "A": A,
            "x0": [draw.randint(-9, 9) for _ in range(n)],
            "disturbance": _signal(draw, n, free),
        },
        "sensors": sensors,
        "noise": {node: signal for node, signal in noise.items() if signal is not None},
        "network": {"nodes": nodes, "graphs": graphs},
        "observer": {
            "gains": draw.choice(["deadbeat", {"pole": "1/2"}, {"pole": "-1/3"}, "kalman"])
        },
    }


def _with_loop(draw, keys, kinds):
    plant, nodes = keys["plant"], keys["network"]["nodes"]
    A, n = plant["A"], len(plant["A"])
    plant["B"] = B = [[int(i == j) for j in range(n)] for i in range(n)]
    if draw.random() < 0.4:
        plant["input"] = _signal(draw, n, kinds)
    if draw.random() < 0.6:
        K = [[A[i][j] * _tenths(draw, 1, 4) * (i == j) for j in range(n)] for i in range(n)]
        K[0][-1] += _tenths(draw, -1, 1)
        keys["control"] = {"K": K, "inputs": {}}
        for entry in range(n):
            keys["control"]["inputs"].setdefault(draw.choice(nodes), []).append(entry + 1)
    if draw.random() < 0.6:
        off = [[[x + _tenths(draw, -3, 3) / 10 for x in row] for row in M] for M in (A, B)]
        plant["actual"] = {"A": off[0], "B": draw.choice([B, off[1]])}


def in_the_field(seed, kinds=("bound", "std", "constant", "cycle"), **sizes):
    draw = random.Random(seed)
    keys = plain(draw, kinds, **sizes)
    network, nodes = keys["network"], keys["network"]["nodes"]
    if draw.random() < 0.6:
        _with_loop(draw, keys, kinds)
    if draw.random() < 0.4:
        keys["measures"] = {draw.choice(list(keys["sensors"])): draw.choice([[1, 0], [0, 1, 1]])}
    survivors = list(nodes)
    if draw.random() < 0.3:
        network["deaths"] = [
            {"k": draw.randint(0, 6), "node": survivors.pop(draw.randrange(len(nodes)))}
        ]
    network["delay"] = draw.choice([0, 0, 0, 1, 2])
    n, keys["target"] = len(keys["plant"]["A"]), {"rms": 1000}
    if draw.random() < 0.4:
        keys["target"]["of"] = [[1] * n, [draw.randint(1, 3) * (j == 0) for j in range(n)]]
        keys["target"]["nodes"] = draw.sample(survivors, draw.randint(1, len(survivors)))
    if draw.random() < 0.5:
        keys["observer"]["initial"] = {draw.choice(nodes): [draw.randint(-9, 9) for _ in range(n)]}
    return keys


def on_a_schedule(seed):
    """On a cycle with or without a prefix, or on a trace."""
    keys, draw = in_the_field(seed), random.Random(-seed)
    network = keys["network"]
    prefix = [
        draw.sample(draw.choice(network["graphs"]) or [network["nodes"][:2]], 1) for _ in range(4)
    ]
    if draw.random() < 0.25:
        network |= {"graphs": [*prefix, *network["graphs"] * 40][:40], "repeat": False}
    elif draw.random() < 0.3:
        network["prefix"] = prefix
    return keys


def on_radios(seed):
    """With losses, perhaps in bursts, or delays that vary, or both."""
    kinds, draw = ("std", "constant", "cycle"), random.Random(-seed)
    keys = in_the_field(seed, kinds, most_nodes=3, most_states=2)
    network = keys["network"]
    network["delay"] = draw.choice([0, 0, 1, {"least": 0, "most": 1}, {"least": 1, "most": 2}])
    if isinstance(network["delay"], int) or draw.random() < 0.5:
        network["probability"] = draw.choice(["9/10", "4/5"])
        if draw.random() < 0.4:
            network["burst"] = 2
    return keys
