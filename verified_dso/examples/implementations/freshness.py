"""Algorithm 1 in NumPy, as a class and as a program that speaks the node protocol.

verified-dso check --algorithm freshness -- python freshness.py
verified-dso check --algorithm freshness --class freshness.py:Observer
"""

import json
import sys
from typing import Any

import numpy as np

Message = dict[str, Any]


class Observer:
    """All nodes of one run. An age of None is ω: nothing has been heard from the source yet."""

    supports = ("open-loop", "input")
    dtype: Any = np.float64

    def __init__(self, init: Message) -> None:
        self.A = self.array(init["A"])
        self.B = self.array(init.get("B", [[]] * len(self.A)))
        self.age_cap = init.get("age_cap", np.inf)
        self.C = {node: self.array(C) for node, C in init["C"].items()}
        self.L = {node: self.array(L) for node, L in init["L"].items()}
        self.z = {node: self.array(z) for node, z in init["estimates"].items()}
        self.sources = [substate["source"] for substate in init["substates"]]
        self.blocks = []
        start = 0
        for substate in init["substates"]:
            self.blocks.append(slice(start, start + substate["size"]))
            start += substate["size"]
        self.ages = {
            node: [0 if node == source else None for source in self.sources]
            for node in init["nodes"]
        }

    def array(self, values: Any) -> Any:
        return np.array(values, dtype=self.dtype)

    def step(self, message: Message) -> Message:
        node = message["node"]
        z, ages = self.z[node], list(self.ages[node])
        # Whatever no branch below replaces runs open loop.
        z_next = self.A @ z
        for j, block in enumerate(self.blocks):
            if node == self.sources[j]:
                z_next[block] += self.L[node] @ (self.array(message["y"]) - self.C[node] @ z)
                continue
            age, adopted = ages[j], None
            for report in message["inbox"]:
                offered = report["ages"][j]
                if offered is not None and (age is None or offered < age):
                    age, adopted = offered, report
            if adopted is not None:
                # The neighbour's estimate of sub-state j, and the node's own of the others.
                mixed = z.copy()
                mixed[block] = self.array(adopted["estimate"])[block]
                z_next[block] = self.A[block] @ mixed
            ages[j] = None if age is None else min(age + 1, self.age_cap)
        z_next += self.B @ self.array(message.get("u", []))
        self.z[node], self.ages[node] = z_next, ages
        return {"ages": ages, "estimate": z_next.tolist()}


def main() -> None:
    for line in sys.stdin:
        message = json.loads(line)
        if message["type"] == "init":
            observer = Observer(message)
            reply = {"ready": True, "supports": observer.supports}
        else:
            reply = observer.step(message)
        print(json.dumps(reply), flush=True)


if __name__ == "__main__":
    main()
