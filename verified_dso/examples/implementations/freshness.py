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

    supports = ("open-loop", "input", "missing", "reboots", "delays", "repeats", "plant")
    dtype: Any = np.float64

    def __init__(self, init: Message) -> None:
        self.A = self.array(init["A"])
        self.B = self.array(init.get("B", [[]] * len(self.A)))
        self.T = self.array(init.get("T", np.eye(len(self.A))))
        self.max_delay = init.get("max_delay", 0)
        self.inputs: dict[str, list[Any]] = {node: [] for node in init["nodes"]}
        self.age_cap = init.get("age_cap", np.inf)
        self.C = {node: self.array(C) for node, C in init["C"].items()}
        self.L = {node: self.array(L) for node, L in init["L"].items()}
        self.first = init["estimates"]
        self.sources = [substate["source"] for substate in init["substates"]]
        self.blocks = []
        start = 0
        for substate in init["substates"]:
            self.blocks.append(slice(start, start + substate["size"]))
            start += substate["size"]
        self.z: dict[str, Any] = {}
        self.ages: dict[str, list[Any]] = {}
        for node in init["nodes"]:
            self.start(node)

    def start(self, node: str) -> None:
        self.z[node] = self.array(self.first[node])
        self.ages[node] = [0 if node == source else None for source in self.sources]

    def array(self, values: Any) -> Any:
        return np.array(values, dtype=self.dtype)

    def step(self, message: Message) -> Message:
        node = message["node"]
        if message.get("type") == "reboot":
            self.start(node)
            return {"ready": True}
        z, ages = self.z[node], list(self.ages[node])
        inbox = [self.up_to_date(node, report) for report in message["inbox"]]
        # Whatever no branch below replaces runs open loop.
        z_next = self.A @ z
        for j, block in enumerate(self.blocks):
            if node == self.sources[j]:
                if message["y"] is not None:
                    z_next[block] += self.L[node] @ (self.array(message["y"]) - self.C[node] @ z)
                continue
            age, adopted = ages[j], None
            for report in inbox:
                offered = report["ages"][j]
                if offered is not None and (age is None or offered < age):
                    age, adopted = offered, report
            if adopted is not None:
                # The neighbour's estimate of sub-state j, and the node's own of the others.
                mixed = z.copy()
                mixed[block] = self.array(adopted["estimate"])[block]
                z_next[block] = self.A[block] @ mixed
            ages[j] = None if age is None else min(age + 1, self.age_cap)
        u = self.array(message.get("u", []))
        z_next += self.B @ u
        self.inputs[node] = [*self.inputs[node], u][-self.max_delay - 1 :]
        self.z[node], self.ages[node] = z_next, ages
        return {"ages": ages, "estimate": z_next.tolist(), "xhat": (self.T @ z_next).tolist()}

    def up_to_date(self, node: str, report: Message) -> Message:
        """A late message runs open loop, with the inputs that the node remembers."""
        if not (delay := report.get("delay", 0)):
            return report
        z = self.array(report["estimate"])
        for back in range(delay, 0, -1):
            z = self.A @ z + (self.B @ self.inputs[node][-back] if self.B.size else 0)
        ages = [None if age is None else min(age + delay, self.age_cap) for age in report["ages"]]
        return {"ages": ages, "estimate": z}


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
