"""Algorithm 2 in NumPy, for scalar and vector plants, as a class and as a program.

verified-dso check --algorithm resilient -- python resilient.py
verified-dso check --algorithm resilient --class resilient.py:Observer
"""

import json
import sys
from typing import Any

import numpy as np

Message = dict[str, Any]
Entries = dict[str, tuple[int, Any]]
"""By sender: the age d, and the value, which is multiplied by A at every step."""


class Observer:
    """All nodes of one run. An age of None is ω: the node's list is not full yet."""

    supports = ("vector", "open-loop", "input", "missing", "reboots", "delays", "repeats", "plant")
    dtype: Any = np.float64

    def __init__(self, init: Message) -> None:
        self.A = self.array(init["A"])
        self.B = self.array(init.get("B", [[]] * len(self.A)))
        self.T = self.array(init.get("T", np.eye(len(self.A))))
        self.max_delay = init.get("max_delay", 0)
        self.inputs: dict[str, list[Any]] = {node: [] for node in init["nodes"]}
        self.age_cap = init.get("age_cap", np.inf)
        self.f = init["faults"]
        self.refresh = init.get("refresh", False)
        self.L = {node: self.array(L) for node, L in init["L"].items()}
        self.first = init["estimates"]
        self.blocks = []
        start = 0
        for substate in init["substates"]:
            self.blocks.append(slice(start, start + substate["size"]))
            start += substate["size"]
        # For a scalar plant, a source's own observer is on the whole state.
        self.observers = init.get("observers") or {
            node: {"A": init["A"], "C": init["C"][node], "local": self.first[node], "offsets": [0]}
            for node in self.L
        }
        self.z: dict[str, Any] = {}
        self.local: dict[str, Any] = {}
        self.lists: dict[str, list[Entries]] = {}
        for node in init["nodes"]:
            self.start(node)

    def start(self, node: str) -> None:
        self.z[node] = self.array(self.first[node])
        self.lists[node] = [{} for _ in self.blocks]
        if node in self.observers:
            self.local[node] = self.array(self.observers[node]["local"])

    def array(self, values: Any) -> Any:
        """This also reads the protocol's "NaN", "Infinity" and "-Infinity"."""
        return np.array(values, dtype=self.dtype)

    @np.errstate(all="ignore")  # a stored lie may overflow
    def step(self, message: Message) -> Message:
        node, u = message["node"], self.array(message.get("u", []))
        if message.get("type") == "reboot":
            self.start(node)
            return {"ready": True}
        push, inbox = self.B @ u, self.usable(message)
        # Whatever no branch below replaces runs open loop.
        z_next = self.A @ self.z[node] + push
        reply: Message = {"ages": [None] * len(self.blocks)}
        offsets = [None] * len(self.blocks)
        if node in self.observers:
            own = self.observers[node]
            A, C, before = self.array(own["A"]), self.array(own["C"]), self.local[node]
            local = A @ before
            if message["y"] is not None:
                local += self.L[node] @ (self.array(message["y"]) - C @ before)
            if len(u):
                local += self.array(own.get("B", self.B)) @ u
            self.local[node], reply["local"], offsets = local, local.tolist(), own["offsets"]
        for j, block in enumerate(self.blocks):
            if offsets[j] is not None:
                reply["ages"][j] = 0
                z_next[block] = local[offsets[j] :][: block.stop - block.start]
                continue
            A = self.A[block, block]
            entries = self.next_list(self.lists[node][j], inbox[j])
            if len(entries) == 2 * self.f + 1:
                reply["ages"][j] = self.older(max(age for age, _ in entries.values()))
                # np.sort puts NaN last, so a lie that has overflowed is still trimmed.
                values = np.sort([value for _, value in entries.values()], axis=0)
                z_next[block] = A @ values[self.f] + push[block]
            self.lists[node][j] = {
                s: (self.older(age), A @ value + push[block]) for s, (age, value) in entries.items()
            }
        self.z[node] = z_next
        self.inputs[node] = [*self.inputs[node], u][-self.max_delay - 1 :]
        return reply | {"estimate": z_next.tolist(), "xhat": (self.T @ z_next).tolist()}

    def older(self, age: int, by: int = 1) -> int:
        return int(min(age + by, self.age_cap))

    def usable(self, message: Message) -> list[Entries]:
        """For each block the set J: reports with a finite estimate, and an integer age from 0 to
        the step at which they were sent. Of one sender's reports, the freshest counts."""
        heard: list[Entries] = [{} for _ in self.blocks]
        inputs = self.inputs[message["node"]]
        for report in message["inbox"]:
            sender, delay = report["from"], report.get("delay", 0)
            z = self.array(report["estimate"])
            if not np.isfinite(z).all():
                continue
            # A late message runs open loop, with the inputs that the node remembers.
            for back in range(delay, 0, -1):
                z = self.A @ z + (self.B @ inputs[-back] if self.B.size else 0)
            for entries, age, block in zip(heard, report["ages"], self.blocks, strict=True):
                if age is None or not 0 <= age <= message["k"] - delay or age != int(age):
                    continue
                if sender not in entries or self.older(age, delay) < entries[sender][0]:
                    entries[sender] = self.older(age, delay), z[block]
        return heard

    def next_list(self, listed: Entries, heard: Entries) -> Entries:
        room = 2 * self.f + 1
        if len(listed) < room and not self.refresh:
            # Case 1: what is listed stays as it is.
            new = {sender: entry for sender, entry in heard.items() if sender not in listed}
            return listed | freshest(new, room - len(listed))
        fresher = {s: new for s, new in heard.items() if s not in listed or new[0] < listed[s][0]}
        return freshest(listed | fresher, room)


def freshest(entries: Entries, count: int) -> Entries:
    return dict(sorted(entries.items(), key=lambda item: item[1][0])[:count])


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
