"""A run as terms: symbolic in a query, constant when it comes from an exact trace."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from verified_dso.claims.known_input import without_input
from verified_dso.claims.setting import Setting
from verified_dso.model.matrices import Matrix
from verified_dso.model.numbers import Rational
from verified_dso.model.vectors import Vector
from verified_dso.observers.resilient import Memory
from verified_dso.observers.values import Belief
from verified_dso.proving.bounded.instance import Size
from verified_dso.proving.kernel.terms import BOOL, INT, REAL, Term, any_of, lift
from verified_dso.simulation.trace import Trace


class HeldTerms(NamedTuple):
    """A belief, and the ages in the list behind it. Those mean something once the list is full."""

    omega: Term
    age: Term
    estimate: Term
    listed: Sequence[Term] = ()


@dataclass(frozen=True)
class History:
    size: Size
    setting: Setting
    """Of the plant on a complete graph, with initial errors of 1: the source of the formulas."""
    links: Mapping[tuple[int, int, int], Term]
    """By (k, sender, receiver)."""
    liars: Sequence[Term]
    plant: Sequence[Sequence[Term]]
    """By k and sub-state."""
    beliefs: Sequence[Sequence[Sequence[HeldTerms]]]
    """By k, node and sub-state."""
    twin: "History | None" = None
    """For a run with an input, the same run without it."""

    def others(self, node: int) -> list[int]:
        return [other for other in range(self.size.nodes) if other != node]

    def heard(self, steps: range, sender: int, receiver: int) -> Term:
        """Sent and heard within these steps."""
        in_time = steps[: max(len(steps) - self.size.delay, 0)]
        return any_of(self.links[k, sender, receiver] for k in in_time)

    def windows(self) -> list[range]:
        """Those that end within the run."""
        T = self.size.window
        return [range(end - T, end) for end in range(T, self.size.steps + 1, T)]

    def A(self, j: int, q: int) -> Term:
        return only_entry(self.setting.design.coordinates.A_block(j, q))


def real(value: Rational) -> Term:
    return lift(Fraction(int(value.p), int(value.q)), REAL)


def only_entry(block: Matrix | Vector) -> Term:
    (entry,) = block.entries()
    return real(entry)


def _held(belief: Belief[Vector]) -> HeldTerms:
    entries = belief.entries if isinstance(belief, Memory) else ()
    listed = [lift(entry.age, INT) for entry in entries]
    omega, age = lift(belief.age is None, BOOL), lift(belief.age or 0, INT)
    return HeldTerms(omega, age, only_entry(belief.estimate), listed)


def exact_history(like: History, trace: Trace) -> History:
    scenario = trace.scenario
    return History(
        like.size,
        like.setting,
        {(k, u, i): lift((u, i) in scenario.network.links(k), BOOL) for k, u, i in like.links},
        [lift(node in scenario.adversary.nodes, BOOL) for node in range(like.size.nodes)],
        [[only_entry(z) for z in blocks] for blocks in trace.plant],
        [[[_held(b) for b in state.beliefs] for state in states] for states in trace.states],
        like.twin and exact_history(like.twin, without_input(trace)),
    )
