"""The record of an exact run."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from verified_dso.designing.design import Design
from verified_dso.model.adversary import Message
from verified_dso.model.network import senders_by_receiver
from verified_dso.model.numbers import Rational
from verified_dso.model.scenario import Scenario
from verified_dso.model.vectors import Vector
from verified_dso.observers.nodes import NodeState, Observer
from verified_dso.observers.values import Age
from verified_dso.simulation.known_input import InputModel, KnownInput


@dataclass
class Trace:
    """The plant and every node at k = 0, 1, ..., in the decomposed coordinates.

    A liar's state is what it would hold if it followed the rule. The summaries below are cached,
    so they are for a finished run.
    """

    scenario: Scenario
    design: Design
    plant: list[Sequence[Vector]] = field(default_factory=list)
    states: list[Sequence[NodeState]] = field(default_factory=list)
    lies: dict[tuple[int, int, int], Message] = field(default_factory=dict)
    """What liars sent to regular nodes, by (k, sender, receiver)."""
    observer: Observer | None = field(default=None, compare=False)
    """The one that made it, where that was not the scenario's own."""
    _inputs: dict[tuple[int, int], KnownInput] = field(
        default_factory=dict, init=False, compare=False
    )

    @property
    def steps(self) -> int:
        return len(self.states) - 1

    def senders(self, k: int) -> dict[int, list[int]]:
        """Whom each node hears at step k."""
        return senders_by_receiver(self.scenario.heard(k))

    def sendings(self, k: int) -> dict[int, list[tuple[int, int]]]:
        """By receiver: the sender of each message that it hears at k, and when that was sent."""
        if not self.scenario.longest_delay:
            return {i: [(sender, k) for sender in each] for i, each in self.senders(k).items()}
        heard: dict[int, list[tuple[int, int]]] = {}
        for (sender, receiver), sent in self.scenario.arrivals(k):
            if sender != receiver:
                heard.setdefault(receiver, []).append((sender, sent))
        return heard

    def push(self, k: int, node: int = 0) -> tuple[Vector, ...] | None:
        """What step k's input adds to each block. Under feedback, as this node predicts it."""
        scenario = self.scenario
        if scenario.input is None and scenario.control is None:
            return None
        if (key := (k, node if scenario.control else 0)) not in self._inputs:
            known = scenario.input_at(k)
            self._inputs[key] = self._input_model.predicted(self.states[k][node], known)
        return self._inputs[key].blocks

    @cached_property
    def _input_model(self) -> InputModel:
        return InputModel(self.scenario, self.design)

    def living(self, k: int) -> list[int]:
        """The regular nodes that have not died by step k."""
        if not self.scenario.deaths:
            return self.regular
        return [node for node in self.regular if self.scenario.is_alive(k, node)]

    def ages(self, k: int, node: int) -> list[Age]:
        """One for each sub-state."""
        indexed = len(self.design.coordinates.substates)
        return [belief.age for belief in self.states[k][node].beliefs[:indexed]]

    def state(self, k: int) -> Vector:
        """x[k], in the plant's coordinates."""
        return self.design.coordinates.to_plant @ Vector.join(self.plant[k])

    def estimate(self, k: int, node: int) -> Vector:
        """In the plant's coordinates."""
        blocks = [belief.estimate for belief in self.states[k][node].beliefs]
        return self.design.coordinates.to_plant @ Vector.join(blocks)

    def error(self, k: int, node: int) -> Rational:
        """‖x̂ - x‖ in the ∞-norm, in the plant's coordinates."""
        beliefs = self.states[k][node].beliefs
        blocks = [belief.estimate - z for belief, z in zip(beliefs, self.plant[k], strict=True)]
        return (self.design.coordinates.to_plant @ Vector.join(blocks)).norm()

    def distinct_estimates(self, k: int, j: int) -> Iterator[tuple[int, Vector]]:
        """The regular estimates of block j, each with a holder. Shared vectors come once."""
        seen = set()
        for node in self.living(k):
            estimate = self.states[k][node].beliefs[j].estimate
            if id(estimate) not in seen:
                seen.add(id(estimate))
                yield node, estimate

    def inexact_node(self, k: int) -> int | None:
        """A regular node whose error at k is not zero."""
        for j, z in enumerate(self.plant[k]):
            for node, estimate in self.distinct_estimates(k, j):
                if estimate != z:
                    return node
        return None

    @cached_property
    def regular(self) -> list[int]:
        return self.scenario.regular

    @cached_property
    def converged_at(self) -> int | None:
        """The first k from which all regular errors are exactly zero."""
        k = self.steps
        while k >= 0 and self.inexact_node(k) is None:
            k -= 1
        return None if k == self.steps else k + 1

    @cached_property
    def max_age(self) -> int | None:
        """The largest finite age of a regular node."""
        ages = (
            belief.age
            for k, states in enumerate(self.states)
            for node in self.living(k)
            for belief in states[node].beliefs
        )
        return max((age for age in ages if age is not None), default=None)
