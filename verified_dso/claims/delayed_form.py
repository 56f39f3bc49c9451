"""Lemma 3 on a run: every estimate traced back to the source along its adoption path.

The path is found from the links, the ages and the values. The rule is not asked what it did.
A message on its way holds the information too: it runs open loop, ẑ ← Aẑ + Bu, as a whole.
"""

from collections.abc import Sequence

from verified_dso.claims.finding import Finding
from verified_dso.claims.setting import Setting
from verified_dso.model.vectors import LinearMap, Vector
from verified_dso.simulation.trace import Trace


class _Links:
    """One link of an adoption path: ẑ_i[k] = A_jj·ẑ_u[k-1] + Σ_q A_jq·ẑ_i^(q)[k-1] + input."""

    def __init__(self, trace: Trace) -> None:
        self.trace = trace
        coordinates = trace.design.coordinates
        self.diagonal = coordinates.diagonal
        self.coupling = [coordinates.coupling(j) for j in range(len(coordinates.substates))]
        self.A = LinearMap(coordinates.A)
        self._k = -1
        # What is known at step `_k`, by the identity of the trace's vectors, which nodes share.
        self._arrived: dict[tuple[int, int], tuple[Vector, ...]] = {}
        self._terms: dict[tuple[int, ...], Vector | None] = {}
        self._explained: set[tuple[int, ...]] = set()

    def adopted(
        self, k: int, node: int, j: int, heard: Sequence[tuple[int, int]]
    ) -> tuple[int, int] | None:
        """Whose estimate explains this node's at k, and the step of its sending."""
        if self._k != k:
            self._k, self._arrived, self._terms, self._explained = k, {}, {}, set()
        states = self.trace.states
        now, term = states[k][node].beliefs[j], self._coupling_term(k - 1, node, j)
        for sender, then in ((node, k - 1), *heard):
            sent, delay = states[then][sender].beliefs[j], k - 1 - then
            if sent.age is None or sent.age + delay + 1 != now.age:
                continue
            # On its way, a coupled block depends on all that its sender held.
            whose = sender if delay and self.coupling[j] else -1
            link = j, delay, whose, id(sent.estimate), id(term), id(now.estimate)
            if link in self._explained:
                return sender, then
            offer = self._on_arrival(k - 1, sender, delay, j) if delay else sent.estimate
            carried = self.diagonal[j] @ offer
            if now.estimate == (carried if term is None else carried + term):
                self._explained.add(link)
                return sender, then
        return None

    def _on_arrival(self, k: int, sender: int, delay: int, j: int) -> Vector:
        """Block j of the message that is heard at step k."""
        sent = self.trace.states[k - delay][sender].beliefs
        pushes = map(self.trace.push, range(k - delay, k))
        if not self.coupling[j]:
            z = sent[j].estimate
            for push in pushes:
                z = self.diagonal[j] @ z if push is None else self.diagonal[j] @ z + push[j]
            return z
        if (sender, delay) not in self._arrived:
            z = Vector.join([belief.estimate for belief in sent])
            for push in pushes:
                z = self.A @ z if push is None else self.A @ z + Vector.join(push)
            self._arrived[sender, delay] = self.trace.design.coordinates.split(z)
        return self._arrived[sender, delay][j]

    def _coupling_term(self, k: int, node: int, j: int) -> Vector | None:
        own, coupling = self.trace.states[k][node].beliefs, self.coupling[j]
        key = (j, *[id(own[q].estimate) for q, _ in coupling]) if coupling else (j,)
        if key not in self._terms:
            terms = [block @ own[q].estimate for q, block in coupling]
            if (push := self.trace.push(k)) is not None:
                terms.append(push[j])
            self._terms[key] = sum(terms[1:], terms[0]) if terms else None
        return self._terms[key]


def delayed_form(setting: Setting, trace: Trace) -> Finding:
    """By induction on k: if the form holds at k - 1, one more valid link gives it at k."""
    links, cases = _Links(trace), 0
    substates = trace.design.coordinates.substates
    for k, states in enumerate(trace.states):
        senders = trace.sendings(k - 1) if k else {}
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
        held = links.adopted(step, path[-1], j, trace.sendings(step - 1).get(path[-1], ()))
        if held is None:
            return None
        holder, sent = held
        path += [holder] * (step - sent)
    return path[::-1]
