"""One step of a run, as the step-by-step view shows it.

What a node did with a message is read off the states before and after. No rule is asked, so a run
of a faulty rule is shown as it was.
"""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from verified_dso.claims.finding import show_age
from verified_dso.claims.hull import Hulls
from verified_dso.claims.shown_run import ShownRun
from verified_dso.model.adversary import Claimed
from verified_dso.model.numbers import Rational, from_float, readable, to_float
from verified_dso.model.vectors import LinearMap, Vector
from verified_dso.model.wording import printable
from verified_dso.observers.freshness import BlockRow, apply_row
from verified_dso.observers.nodes import Beliefs, tie_rank
from verified_dso.observers.resilient import Memory
from verified_dso.observers.values import Belief
from verified_dso.report.charts.targets import as_decimal, target_errors
from verified_dso.report.page.focus import MOST_COORDINATES, Focus
from verified_dso.report.page.value_pool import ValuePool
from verified_dso.simulation.delays import Carrier
from verified_dso.simulation.messages import decode, honest_message

Sending = tuple[int, int]
"""The sender of a message, and the step in which it was sent."""

_MOST_MESSAGES = 20
_LARGEST_SHARE = Rational(1000)
_LONGEST_REPLIED_AGE = 24


class Frames:
    def __init__(self, run: ShownRun, focus: Focus) -> None:
        self.mentioned = set(focus.nodes)
        """Every node that a frame has named."""
        self._run, self._focus = run, focus
        self._blocks = [_BlockFrames(run, j, self.mentioned) for j in focus.coordinates]
        self._target = target_errors(run)

    def at(self, k: int) -> dict[str, Any]:
        trace, shown = self._run.trace, self._focus.nodes
        senders = trace.senders(k - 1) if k else {}
        living = set(trace.living(k))
        regular = [node for node in shown if node in living]
        frame = {
            "links": [(a, b) for b in shown for a in senders.get(b, ()) if a in shown],
            "blocks": [
                block.at(k, regular, self._focus.coordinates[block.j]) for block in self._blocks
            ],
        }
        extras = {"target": self._against_target(k, regular), "inputs": self._inputs(k, regular)}
        return frame | {key: found for key, found in extras.items() if found}

    def _against_target(self, k: int, nodes: Sequence[int]) -> list[dict[str, Any]]:
        target, rows = self._target, []
        for node in set(target.nodes(k)).intersection(nodes) if target else ():
            assert target is not None
            output, size, limit = target.worst_output(k, node)
            rows.append(
                {
                    "node": node,
                    "output": output + 1,
                    "size": readable(size),
                    "limit": as_decimal(limit),
                    "share": round(to_float(min(size / limit, _LARGEST_SHARE)), 3),
                    "over": bool(size > limit),
                }
            )
        return sorted(rows, key=lambda row: row["node"])

    def _inputs(self, k: int, nodes: Sequence[int]) -> list[dict[str, Any]]:
        """Each entry of the feedback in step k - 1: as its setter made it, and as nodes guessed."""
        trace, control = self._run.trace, self._run.trace.scenario.control
        if control is None or k == 0:
            return []
        setters = control.setters[:MOST_COORDINATES]
        feedback = LinearMap(-control.K)
        guesses = {
            node: list(map(readable, (feedback @ trace.estimate(k - 1, node)).entries()))
            for node in {*nodes, *setters}
            if trace.scenario.is_alive(k - 1, node)
        }
        self.mentioned.update(setters)
        return [
            {
                "setter": setter,
                "value": guesses[setter][entry] if setter in guesses else "0",
                "guesses": {node: guesses[node][entry] for node in nodes},
            }
            for entry, setter in enumerate(setters)
        ]


class _BlockFrames:
    def __init__(self, run: ShownRun, j: int, mentioned: set[int]) -> None:
        self.j = j
        self._run, self._trace, self._mentioned = run, run.trace, mentioned
        self._coordinates = coordinates = run.trace.design.coordinates
        self._indexed = j < len(coordinates.substates)
        self._sources = coordinates.substates[j].sources if self._indexed else ()
        self._row = BlockRow(coordinates.diagonal[j], coordinates.coupling(j))
        self._carrier = Carrier(coordinates)
        hulled = self._indexed and run.trace.scenario.scheme.tolerates_liars
        self._hulls = Hulls(run.trace, j) if hulled else None

    def at(self, k: int, nodes: Sequence[int], shown: Sequence[int]) -> dict[str, Any]:
        truth = self._trace.plant[k][self.j]
        now = ValuePool(truth, shown)
        sent = ValuePool(self._trace.plant[max(k - 1, 0)][self.j], shown)
        states = {}
        for node in nodes:
            states[node] = self._state(k, node, now)
            if k and self._indexed:
                states[node] |= self._inbox(k, node, sent, shown)
            if (k, node) in self._trace.scenario.reboots:
                states[node]["rebooted"] = True
            if k and node in self._sources and not self._trace.scenario.measures_at(k - 1, node):
                states[node]["unmeasured"] = True
            if (k, node) in self._run.replies:
                states[node]["reply"] = self._reply(k, node, shown)
        return {
            "truth": now.add(truth),
            "nodes": states,
            "values": now.to_json(ranked=self._hulls is not None),
            "sent": sent.to_json(ranked=False),
        }

    def _state(self, k: int, node: int, pool: ValuePool) -> dict[str, Any]:
        belief = self._trace.states[k][node].beliefs[self.j]
        state: dict[str, Any] = {"age": show_age(belief.age), "value": pool.add(belief.estimate)}
        if self._hulls is None or node in self._sources:
            return state
        entries = belief.entries if isinstance(belief, Memory) else ()
        self._mentioned.update(entry.sender for entry in entries)
        state["list"] = [(entry.sender, entry.age, pool.add(entry.estimate)) for entry in entries]
        if belief.age is not None:
            box = self._hulls.allowed(k, belief.age)
            state["hull"] = [] if box is None else [pool.add(corner) for corner in box]
            state["inside"] = box is not None and all(
                low.at_most(high) for low, high in pairwise((box[0], belief.estimate, box[1]))
            )
        return state

    def _inbox(self, k: int, node: int, pool: ValuePool, shown: Sequence[int]) -> dict[str, Any]:
        """Where delays vary, one sender's messages of several steps may arrive together."""
        heard = self._trace.sendings(k - 1).get(node, [])
        offers = {(sender, sent): self._offer(k - 1, sender, node, sent) for sender, sent in heard}
        used, liars = self._used(k, node, offers), self._trace.scenario.adversary.nodes
        kept = sorted(heard, key=lambda sending: (sending not in used, sending[0] not in liars))
        rows = []
        for sender, sent in sorted(kept[:_MOST_MESSAGES]):
            row: dict[str, Any] = {"from": sender}
            if (offer := offers[sender, sent]) is not None:
                row |= {"age": show_age(offer.age), "value": pool.add(offer.estimate)}
            if sent < k - 1:
                row["delay"] = k - 1 - sent
            if sender in liars:
                row |= self._deceit(sent, sender, node, offer)
            elif (sent, sender) in self._run.replies and sent == k - 1:
                row["reply"] = self._reply(sent, sender, shown)
            if (sender, sent) in used:
                row["used"] = True
            rows.append(row)
            self._mentioned.add(sender)
        return {"inbox": rows, "more": len(heard) - len(rows), "kept": (node, k - 1) in used}

    def _offer(self, k: int, sender: int, receiver: int, sent: int) -> Belief[Vector] | None:
        """What is heard at step k, brought up to date if it is late."""
        trace = self._trace
        beliefs: Beliefs | None = trace.states[sent][sender].beliefs
        if sender in trace.scenario.adversary.nodes:
            message = trace.lies.get((sent, sender, receiver))
            beliefs = None if message is None else decode(message, self._coordinates, sent)
        pushes = (trace.push(step, receiver) for step in range(sent, k))
        return None if beliefs is None else self._carrier.carried(beliefs, pushes)[self.j]

    def _deceit(
        self, k: int, sender: int, receiver: int, offer: Belief[Vector] | None
    ) -> dict[str, Any]:
        message = self._trace.lies.get((k, sender, receiver))
        if message is None:
            return {"deceit": "silent"}
        claimed = message.ages[self.j]
        if offer is None:
            # Not finite, so it has no form in z: it is shown as sent, the bad entries first.
            entries = sorted(message.estimate, key=lambda entry: not isinstance(entry, str))
            more = ", …" * (len(entries) > MOST_COORDINATES)
            raw = ", ".join(map(_claimed, entries[:MOST_COORDINATES])) + more
            return {"deceit": "malformed", "age": _claimed(claimed), "raw": raw}
        if offer.age is None and claimed is not None:
            return {"deceit": "malformed", "age": _claimed(claimed)}
        return {"deceit": "honest" if message == honest_message(self._trace, k, sender) else "lie"}

    def _used(
        self, k: int, node: int, offers: dict[Sending, Belief[Vector] | None]
    ) -> set[Sending]:
        """Whose information the node holds at k. It is itself, if it carried its own forward."""
        own = self._trace.states[k - 1][node].beliefs
        now = self._trace.states[k][node].beliefs[self.j]
        pushes = self._trace.push(k - 1, node)

        def pushed(estimate: Vector) -> Vector:
            return estimate if pushes is None else estimate + pushes[self.j]

        aged = {
            sending: (offer.age + 1, offer.estimate)
            for sending, offer in offers.items()
            if offer is not None and offer.age is not None
        }
        if isinstance(now, Memory):
            listed = {entry.sender: (entry.age, entry.estimate) for entry in now.entries}
            return {
                sending
                for sending, (age, estimate) in aged.items()
                if listed.get(sending[0]) == (age, pushed(self._row.diagonal @ estimate))
            }
        rank = tie_rank(self._trace.scenario, k - 1, node)
        candidates = sorted(aged, key=lambda sending: rank(sending[0]))
        if (own_age := own[self.j].age) is not None:
            aged[node, k - 1] = own_age + 1, own[self.j].estimate
            candidates.insert(0, (node, k - 1))
        for sending in candidates:
            age, estimate = aged[sending]
            if age == now.age and pushed(apply_row(self._row, estimate, own)) == now.estimate:
                return {sending}
        return set()

    def _reply(self, k: int, node: int, shown: Sequence[int]) -> dict[str, Any]:
        ages, estimate = self._run.replies[k, node]
        span = self._coordinates.spans[self.j]
        age = ages[self.j] if self.j < len(ages) else None
        truth = self._trace.plant[k][self.j].entries()
        pairs = [(float(estimate[span[i]]), truth[i]) for i in shown if span[i] < len(estimate)]
        return {
            "age": "ω" if age is None else printable(str(age))[:_LONGEST_REPLIED_AGE],
            "text": [repr(value) for value, _ in pairs],
            "off": [
                readable(from_float(value) - z) if math.isfinite(value) else ""
                for value, z in pairs
            ],
        }


def _claimed(value: Claimed | None) -> str:
    if value is None:
        return "ω"
    return value if isinstance(value, str) else readable(value)
