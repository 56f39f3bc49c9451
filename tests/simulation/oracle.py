"""Both algorithms with input, delay and reboots, on fractions. It shares only the design.

It keeps values as they were sent, with their dates, where the package carries them step by step.
"""

from fractions import Fraction

import numpy as np

import verified_dso


def exact(rows):
    return np.array([[Fraction(str(x)) for x in row] for row in rows], dtype=object)


def column(values):
    return exact([values])[0]


class Oracle:
    """`keys` are those of make_scenario: a cycle of graphs, a cyclic input, a constant liar."""

    def __init__(self, keys):
        self.keys, self.network = keys, keys["network"]
        scenario = verified_dso.make_scenario(**keys)
        self.nodes, design = scenario.nodes, verified_dso.design(scenario).to_json()
        self.T, self.to_z, self.A = (exact(design[key]) for key in ("T", "T_inverse", "A"))
        self.L = {node: exact(L) for node, L in design["L"].items()}
        self.C = {node: exact(design["C"][node]) for node in self.L}
        self.resilient, self.f = scenario.algorithm == "resilient", scenario.faults
        self.blocks, start = [], 0
        for substate in design["substates"]:
            sources = substate.get("sources", [substate["source"]])
            self.blocks.append((slice(start, start + substate["size"]), sources))
            start += substate["size"]
        self.liars = keys.get("adversary", {}).get("nodes", [])

    def ahead(self, z, start, end):
        plant = self.keys["plant"]
        for k in range(start, end):
            u = plant["input"]["cycle"][k % len(plant["input"]["cycle"])]
            z = self.A @ z + self.to_z @ exact(plant["B"]) @ column(u)
        return z

    def fresh(self, node):
        """Its dates (None is ω), its estimate, and its lists."""
        z = self.to_z @ column(self.keys["observer"]["initial"][node])
        return [None] * len(self.blocks), z, [{} for _ in self.blocks]

    def run(self):
        """For each k and node: the ages, and the estimate in plant coordinates."""
        z, held = self.to_z @ column(self.keys["plant"]["x0"]), []
        delays = {(d["from"], d["to"]): d["steps"] for d in self.network["delays"]}
        now, post = {node: self.fresh(node) for node in self.nodes}, []
        for k in range(self.keys["steps"] + 1):
            now |= {
                r["node"]: self.fresh(r["node"]) for r in self.network["reboots"] if r["k"] == k
            }
            for j, (_, sources) in enumerate(self.blocks):
                for source in sources:
                    now[source][0][j] = k
            held.append(
                {
                    node: ([d if d is None else k - d for d in dates], list(self.T @ estimate))
                    for node, (dates, estimate, _) in now.items()
                }
            )
            for link in self.network["graphs"][k % len(self.network["graphs"])]:
                said = now[link[0]][:2]
                if link[0] in self.liars:
                    said = [k] * len(self.blocks), self.to_z @ column([100] * len(z))
                post.append((k + delays.get(link, self.network["delay"]), link, k, *said))
            inbox = {node: [] for node in self.nodes}
            for due, (sender, receiver), sent, dates, estimate in post:
                if due == k:
                    inbox[receiver].append((sender, dates, self.ahead(estimate, sent, k)))
            step = self.second if self.resilient else self.first
            now = {
                node: step(k, node, now[node], sorted(inbox[node], key=lambda m: m[0]), z)
                for node in self.nodes
            }
            z = self.ahead(z, k, k + 1)
        return held

    def first(self, k, node, state, inbox, z):
        dates, own, lists = list(state[0]), state[1], state[2]
        after = self.ahead(own, k, k + 1)
        for j, (span, sources) in enumerate(self.blocks):
            if node in sources:
                after[span] += self.L[node] @ self.C[node] @ (z - own)
                continue
            best = own
            for _, told, estimate in inbox:
                if told[j] is not None and (dates[j] is None or told[j] > dates[j]):
                    dates[j], best = told[j], estimate
            after[span] += self.A[span, span] @ (best - own)[span]
        return dates, after, lists

    def second(self, k, node, state, inbox, z):
        """For sources that observe the whole state, which is one block."""
        (date,), own, (listed,) = state
        if node in self.L:
            return [k], self.ahead(own, k, k + 1) + self.L[node] @ self.C[node] @ (z - own), [{}]
        kept = dict(listed) if date is None else {}
        offers = dict(listed)
        for sender, (told,), estimate in inbox:
            if told is not None and (sender not in listed or told > listed[sender][0]):
                offers[sender] = told, k, estimate
        for sender in sorted(offers, key=lambda s: (-offers[s][0], s not in listed, s)):
            if len(kept) <= 2 * self.f:
                kept.setdefault(sender, offers[sender])
        if len(kept) > 2 * self.f:
            date = min(told for told, _, _ in kept.values())
            values = [self.ahead(value, stamp, k) for _, stamp, value in kept.values()]
            own = np.array([sorted(entries)[self.f] for entries in zip(*values, strict=True)])
        return [date], self.ahead(own, k, k + 1), [kept]
