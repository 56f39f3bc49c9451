"""Seeded scenarios with coupled blocks, ties and liars."""

from itertools import permutations
from random import Random

import numpy as np

from verified_dso import make_scenario

STEPS = 7
POLES = ["0", "1/2", "-1/3"]
BLOCKS = [[[2]], [[-3]], [["1/2"]], [[1, 1], [0, 1]], [[1, -1], [1, 1]]]


def _entries(random, *shape):
    return np.reshape(random.choices(range(-2, 3), k=int(np.prod(shape))), shape)


def _keys(random, nodes, A, sensors):
    chance = random.choice([0.3, 0.45, 0.6])
    graphs = [
        [link for link in permutations(nodes, 2) if random.random() < chance] for _ in range(STEPS)
    ]
    ties = [
        {"k": k, "node": node, "prefer": random.sample([x for x in nodes if x != node], 3)}
        for k in range(STEPS)
        for node in nodes
        if random.random() < 0.7
    ]
    initial = {node: (_entries(random, len(A)) + 5 * int(node)).tolist() for node in nodes}
    gains = {"pole": random.choice(POLES)}
    return {
        "steps": STEPS,
        "plant": {"A": A, "x0": _entries(random, len(A)).tolist()},
        "sensors": sensors,
        "network": {"nodes": nodes, "graphs": graphs},
        "observer": {"gains": gains, "initial": initial, "ties": ties},
    }


def coupled(seed):
    """Algorithm 1 on a block triangular plant in skew coordinates. Every fourth has a part that no
    sensor sees."""
    random = Random(seed)
    sizes = random.choice([[2, 1], [1, 2], [2, 2], [1, 1, 1], [1, 2, 1]])
    nodes, n = [str(i) for i in range(random.choice([5, 6]))], sum(sizes)
    block = np.repeat(range(len(sizes)), sizes)
    upper = np.triu(_entries(random, n, n), 1) + np.eye(n, dtype=int)
    inverse = np.rint(np.linalg.inv(upper)).astype(int)
    A = upper @ (_entries(random, n, n) * (block[:, None] >= block)) @ inverse
    sources = sorted(random.sample(nodes, len(sizes) - (seed % 4 == 3)))
    sensors = {
        node: ((_entries(random, random.choice([1, 1, 2]), n) | 1) * (block <= j) @ inverse)
        for j, node in enumerate(sources)
    }
    return make_scenario(**_keys(random, nodes, A.tolist(), sensors))


def attacked(seed):
    """Algorithm 2 on one block. Liars claim any age, also in the future, or stay silent."""
    random = Random(seed)
    A, f = BLOCKS[seed % len(BLOCKS)], [1, 1, 0, 1, 1, 2][seed % 6]
    nodes = [str(i) for i in range(3 * f + 5)]
    sensors = {
        node: [[random.choice([1, 2]), *_entries(random, len(A) - 1).tolist()]]
        for node in random.sample(nodes, 3 * f + 2)
    }
    liars = random.sample(nodes, max(f, 1))
    keys = _keys(random, nodes, A, sensors)
    keys["observer"] |= {"faults": f, "refresh": seed % 4 == 3}
    messages = [
        {
            "k": k,
            "from": sender,
            "to": receiver,
            "ages": [random.choice([0, 0, 1, 2, k, k + 1, -1, "1/2", None])],
            "estimate": (20 * _entries(random, len(A))).tolist(),
        }
        for k, graph in enumerate(keys["network"]["graphs"])
        for sender, receiver in graph
        if sender in liars and receiver not in liars and random.random() < 0.9
    ]
    adversary = {"nodes": liars, "messages": messages}
    return make_scenario(**keys, algorithm="resilient", adversary=adversary)
