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

    supports = ("vector", "open-loop", "input")
    dtype: Any = np.float64

    def __init__(self, init: Message) -> None:
        self.A = self.array(init["A"])
        self.B = self.array(init.get("B", [[]] * len(self.A)))
        self.age_cap = init.get("age_cap", np.inf)
        self.f = init["faults"]
        self.refresh = init.get("refresh", False)
        self.L = {node: self.array(L) for node, L in init["L"].items()}
        self.z = {node: self.array(z) for node, z in init["estimates"].items()}
        self.blocks = []
        start = 0
        for substate in init["substates"]:
            self.blocks.append(slice(start, start + substate["size"]))
            start += substate["size"]
        self.lists: dict[str, list[Entries]] = {
            node: [{} for _ in self.blocks] for node in init["nodes"]
        }
        # For a scalar plant, a source's own observer is on the whole state.
        self.observers = init.get("observers") or {
            node: {"A": init["A"], "C": init["C"][node], "local": self.z[node], "offsets": [0]}
            for node in self.L
        }

    def array(self, values: Any) -> Any:
        """This also reads the protocol's "NaN", "Infinity" and "-Infinity"."""
        return np.array(values, dtype=self.dtype)

    @np.errstate(all="ignore")  # a stored lie may overflow
    def step(self, message: Message) -> Message:
        node, u = message["node"], self.array(message.get("u", []))
        push = self.B @ u
        # Whatever no branch below replaces runs open loop.
        z_next = self.A @ self.z[node] + push
        reply: Message = {"ages": [None] * len(self.blocks)}
        offsets = [None] * len(self.blocks)
        if node in self.observers:
            own = self.observers[node]
            A, C, local = (self.array(own[key]) for key in ("A", "C", "local"))
            own["local"] = A @ local + self.L[node] @ (self.array(message["y"]) - C @ local)
            if len(u):
                own["local"] += self.array(own.get("B", self.B)) @ u
            reply["local"], offsets = own["local"].tolist(), own["offsets"]
        for j, block in enumerate(self.blocks):
            if offsets[j] is not None:
                reply["ages"][j] = 0
                z_next[block] = own["local"][offsets[j] :][: block.stop - block.start]
                continue
            A = self.A[block, block]
            entries = self.next_list(self.lists[node][j], self.usable(message, j))
            if len(entries) == 2 * self.f + 1:
                reply["ages"][j] = self.older(max(age for age, _ in entries.values()))
                # np.sort puts NaN last, so a lie that has overflowed is still trimmed.
                values = np.sort([value for _, value in entries.values()], axis=0)
                z_next[block] = A @ values[self.f] + push[block]
            self.lists[node][j] = {
                s: (self.older(age), A @ value + push[block]) for s, (age, value) in entries.items()
            }
        self.z[node] = z_next
        return reply | {"estimate": z_next.tolist()}

    def older(self, age: int) -> int:
        return int(min(age + 1, self.age_cap))

    def usable(self, message: Message, j: int) -> Entries:
        """The set J: reports with an integer age in 0..k and a finite estimate."""
        heard = {}
        for report in message["inbox"]:
            age, estimate = report["ages"][j], self.array(report["estimate"])
            is_valid = age is not None and 0 <= age <= message["k"] and age == int(age)
            if is_valid and np.isfinite(estimate).all():
                heard[report["from"]] = (int(age), estimate[self.blocks[j]])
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
