"""Lemma 3 on a run: every estimate traced back to the source along its adoption path.

The path is found from the links, the ages and the values. The rule is not asked what it did.
A message on its way holds the information too: it runs open loop, ẑ ← Aẑ + Bu, as a whole.
"""

from collections.abc import Sequence

from verified_dso.claims.finding import Finding
from verified_dso.claims.setting import Setting
from verified_dso.model.vectors import LinearMap, Vector
from verified_dso.observers.values import Belief
from verified_dso.simulation.trace import Trace


class _Links:
    """One link of an adoption path: ẑ_i[k] = A_jj·ẑ_u[k-1] + Σ_q A_jq·ẑ_i^(q)[k-1] + input."""

    def __init__(self, trace: Trace) -> None:
        self.trace = trace
        coordinates = trace.design.coordinates
        self.diagonal = coordinates.diagonal
        self.coupling = [coordinates.coupling(j) for j in range(len(coordinates.substates))]
        self.A = LinearMap(coordinates.A)
        self._arrived: dict[tuple[int, int], tuple[Vector, ...]] = {}
        self._arrived_at = -1

    def offer(self, k: int, sender: int, node: int, j: int) -> Belief[Vector]:
        """What the node has at step k from a sender that it hears then, or from itself."""
        trace = self.trace
        delay = trace.scenario.delay_of((sender, node)) if sender != node else 0
        sent = trace.states[k - delay][sender].beliefs
        if not delay:
            return sent[j]
        if self._arrived_at != k:
            self._arrived_at, self._arrived = k, {}
        if (sender, delay) not in self._arrived:
            coordinates, z = trace.design.coordinates, Vector.join([b.estimate for b in sent])
            for push in map(trace.push, range(k - delay, k)):
                z = self.A @ z if push is None else self.A @ z + Vector.join(push)
            self._arrived[sender, delay] = coordinates.split(z)
        age = sent[j].age
        return Belief(None if age is None else age + delay, self._arrived[sender, delay][j])

    def coupling_term(self, k: int, node: int, j: int) -> Vector | None:
        own = self.trace.states[k][node].beliefs
        terms = [block @ own[q].estimate for q, block in self.coupling[j]]
        if (push := self.trace.push(k)) is not None:
            terms.append(push[j])
        return sum(terms[1:], terms[0]) if terms else None

    def adopted(self, k: int, node: int, j: int, heard: Sequence[int]) -> int | None:
        """A node one step fresher at k - 1 whose estimate explains this node's at k."""
        now = self.trace.states[k][node].beliefs[j]
        term = self.coupling_term(k - 1, node, j)
        for candidate in (node, *heard):
            offer = self.offer(k - 1, candidate, node, j)
            if offer.age is not None and offer.age + 1 == now.age:
                carried = self.diagonal[j] @ offer.estimate
                if now.estimate == (carried if term is None else carried + term):
                    return candidate
        return None


def delayed_form(setting: Setting, trace: Trace) -> Finding:
    """By induction on k: if the form holds at k - 1, one more valid link gives it at k."""
    links, cases = _Links(trace), 0
    substates = trace.design.coordinates.substates
    for k, states in enumerate(trace.states):
        senders = trace.senders(k - 1) if k else {}
        for j, substate in enumerate(substates):
            for node in trace.regular:
                age = states[node].beliefs[j].age
                if age is None or (age == 0 and node in substate.sources):
                    continue
                cases += 1
                if k == 0 or links.adopted(k, node, j, senders.get(node, ())) is None:
                    message = (
                        f"its estimate of age {age} is not the source's estimate at k = {k - age} "
                        "carried forward along any adoption path"
                    )
                    return Finding.failure(message, k, node, j)
    return Finding(cases, "" if cases else "no follower was ever informed")


def adoption_path(trace: Trace, k: int, node: int, j: int) -> list[int] | None:
    """v(k-m), ..., v(k): who held the information at each step, from the source to `node`.

    A message on its way counts as its sender's.
    """
    age, links, path = trace.states[k][node].beliefs[j].age, _Links(trace), [node]
    if age is None or age > k:
        return None
    while (step := k + 1 - len(path)) > k - age:
        holder = links.adopted(step, path[-1], j, trace.senders(step - 1).get(path[-1], ()))
        if holder is None:
            return None
        delay = trace.scenario.delay_of((holder, path[-1])) if holder != path[-1] else 0
        path += [holder] * (1 + delay)
    return path[::-1]
