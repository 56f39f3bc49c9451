"""Random links by brute force, with none of the product's code for them."""

from fractions import Fraction
from itertools import combinations, product
from math import prod

import numpy as np

import verified_dso


def lossy(A, sensors, chances, nodes=None, network=(), disturbance=None, **keys):
    links = [list(link) for link in chances]
    listed = [{"from": a, "to": b, "probability": p} for (a, b), p in chances.items()]
    names = {"nodes": list(nodes)} if nodes else {}
    return verified_dso.make_scenario(
        steps=0,
        plant={"A": A, "disturbance": disturbance},
        sensors=sensors,
        network={"graphs": [links], "chances": listed, **names, **dict(network)},
        **keys,
    )


def cut_loss(chances, cut):
    return prod(1 - Fraction(p) for (a, b), p in chances.items() if b in cut and a not in cut)


def worst_cut_loss(chances, followers, holding=None):
    cuts = (cut for size in range(len(followers)) for cut in combinations(followers, size + 1))
    return max(cut_loss(chances, cut) for cut in cuts if holding is None or holding in cut)


def draws_of(chances):
    for ups in product((False, True), repeat=len(chances)):
        pairs = list(zip(chances.items(), ups, strict=True))
        chance = prod(float(Fraction(p)) if up else 1 - float(Fraction(p)) for (_, p), up in pairs)
        yield [link for (link, _), up in pairs if up], chance


def age_tails(chances, source, nodes, count):
    """P(age > m) by m and node, over every draw of the links at each step."""
    law, tails, draws = {frozenset({source}): 1.0}, [], list(draws_of(chances))
    for _ in range(count):
        tails.append(
            [sum(p for informed, p in law.items() if node not in informed) for node in nodes]
        )
        before, law = law, {}
        for (informed, p), (links, chance) in product(before.items(), draws):
            after = informed | {b for a, b in links if a in informed}
            law[after] = law.get(after, 0) + p * chance
    return np.array(tails)


def simulated_rms(scenario, chances, std, noise, runs, steps, delay=0):
    """The plant and Algorithm 1 themselves, with Gaussian signals. By node, at the last step."""
    design, draws = verified_dso.design(scenario), np.random.default_rng(1)
    A, T = (np.array(M.tolist(), dtype=float) for M in (design.A, design.T))
    nodes, blocks, first = [int(name) for name in scenario.nodes], {}, 0
    for substate in design.substates:
        blocks[int(substate["source"])] = slice(first, first := first + substate["size"])
    z, estimate = np.zeros((runs, len(A))), {node: np.zeros((runs, len(A))) for node in nodes}
    age = {(n, s): np.full(runs, 0 if n == s else np.inf) for n in nodes for s in blocks}
    sent = []
    for k in range(steps):
        sent.append((estimate, age))
        up = {link: draws.random(runs) < float(Fraction(p)) for link, p in sorted(chances.items())}
        new, new_age = {node: estimate[node] @ A.T for node in nodes}, dict(age)
        for node, (source, block) in product(nodes, blocks.items()):
            if node == source:
                C, L = (np.array(M[str(node)].tolist(), dtype=float) for M in (design.C, design.L))
                y = z @ C.T + noise * draws.standard_normal((runs, len(C)))
                new[node][:, block] += (y - estimate[node] @ C.T) @ L.T
                continue
            best, best_age = estimate[node][:, block], age[node, source]
            for sender in (a for a, b in up if b == node and k >= delay):
                told, told_age = sent[k - delay]
                carried = told[sender] @ np.linalg.matrix_power(A, delay).T
                better = up[sender, node] & (told_age[sender, source] + delay < best_age)
                best = np.where(better[:, None], carried[:, block], best)
                best_age = np.where(better, told_age[sender, source] + delay, best_age)
            new[node][:, block] += (best - estimate[node][:, block]) @ A[block, block].T
            new_age[node, source] = best_age + 1
        z = z @ A.T + std * draws.standard_normal(z.shape) @ np.linalg.inv(T).T
        estimate, age = new, new_age
    return [np.sqrt((((estimate[node] - z) @ T.T) ** 2).mean(axis=0).max()) for node in nodes]
