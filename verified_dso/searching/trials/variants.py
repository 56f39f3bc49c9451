"""A user's variant of a rule, fitted to the exact simulation."""

from dataclasses import fields
from numbers import Integral
from typing import Any

from verified_dso.cases.own_code import (
    Numbers,
    UserRule,
    View,
    ViewReport,
    age_and_estimate,
    ask,
    blamed,
    entries_of,
    exact,
    fractions_of,
)
from verified_dso.designing.design import Design
from verified_dso.files.user_code import name_of
from verified_dso.model.errors import InputError, LimitError
from verified_dso.model.scenario import Scenario
from verified_dso.model.vectors import Vector
from verified_dso.observers import freshness, resilient
from verified_dso.observers.nodes import (
    FreshnessObserver,
    Inbox,
    NodeState,
    Observer,
    ResilientObserver,
    tie_rank,
)
from verified_dso.observers.resilient import Entry, Memory
from verified_dso.observers.values import Age, Belief
from verified_dso.proving.user_rule import takes


def observer_under(scenario: Scenario, design: Design, rule: UserRule) -> Observer:
    """The reference's node, with the user's rule at every follower."""
    return (ViewObserver if takes(rule, 1) else FollowerObserver)(scenario, design, rule)


class FollowerObserver:
    """For a `follower_step`, as `prove` takes it. What it gives is checked, and made our own."""

    def __init__(self, scenario: Scenario, design: Design, rule: UserRule) -> None:
        self._inner, self._rule = scenario.scheme.observer_with(scenario, design, rule), rule

    def start(self, node: int, estimate: Vector) -> NodeState:
        return self._inner.start(node, estimate)

    def step(self, k: int, node: int, state: NodeState, y: Vector, inbox: Inbox) -> NodeState:
        try:
            after = self._inner.step(k, node, state, y, inbox)
            return NodeState(tuple(map(_like, state.beliefs, after.beliefs)), after.local)
        except LimitError:
            raise
        except Exception as error:
            raise blamed(f"rule {name_of(self._rule)}", error, k) from error


def _like(before: Belief[Vector], given: Any) -> Belief[Vector]:
    """A rule may have record classes of its own, as one that starts from a copy of ours does."""
    kind = Memory if isinstance(before, Memory) else Belief
    if not all(hasattr(given, field.name) for field in fields(kind)):
        raise InputError(f"expected a {kind.__name__}, not {given!r:.80}")

    def estimate(held: Any) -> Vector:
        if not isinstance(held.estimate, Vector) or len(held.estimate) != len(before.estimate):
            raise InputError(f"expected an estimate of this block, not {held.estimate!r:.80}")
        return held.estimate

    age = None if given.age is None else _whole(given.age)
    if kind is Belief:
        return Belief(age, estimate(given))
    entries = (Entry(_whole(it.sender), _whole(it.age), estimate(it)) for it in given.entries)
    return Memory(age, estimate(given), tuple(entries))


def _whole(number: Any) -> int:
    if not isinstance(number, Integral):
        raise InputError(f"an age or a sender is an int, not {number!r:.80}")
    return int(number)


class ViewObserver:
    """For a function of one `View`. Sources and the open-loop part follow the reference."""

    def __init__(self, scenario: Scenario, design: Design, rule: UserRule) -> None:
        self._scenario, self._substates, self._rule = scenario, design.coordinates.substates, rule
        self._positions = {name: node for node, name in enumerate(scenario.nodes)}
        self._base = scenario.scheme.observer(scenario, design)

    def start(self, node: int, estimate: Vector) -> NodeState:
        return self._base.start(node, estimate)

    def step(self, k: int, node: int, state: NodeState, y: Vector, inbox: Inbox) -> NodeState:
        stepped = self._base.step(k, node, state, y, ())
        beliefs = list(stepped.beliefs)
        for j, substate in enumerate(self._substates):
            if node not in substate.sources:
                beliefs[j] = self._follow(k, node, j, state, inbox)
        return NodeState(tuple(beliefs), stepped.local)

    def _follow(self, k: int, node: int, j: int, state: NodeState, inbox: Inbox) -> Memory[Vector]:
        own, rank = state.beliefs[j], tie_rank(self._scenario, k, node)
        view = View(
            k,
            self._scenario.faults,
            self._report(node, own),
            [
                self._report(sender, said[j])
                for sender, said in sorted(inbox, key=lambda r: rank(r[0]))
            ],
            [self._report(entry.sender, entry) for entry in getattr(own, "entries", ())],
            self._reference,
        )

        def read(answer: Any) -> tuple[Belief[Vector], resilient.Entries[Vector]]:
            return _belief(*age_and_estimate(answer), len(own.estimate)), self._entries(view)

        chosen, kept = ask("rule", self._rule, view, read)
        if isinstance(self._base, FreshnessObserver):
            row = self._base.rows[j]
            A, estimate = row.diagonal, freshness.apply_row(row, chosen.estimate, state.beliefs)
        elif isinstance(self._base, ResilientObserver):
            A = self._base.blocks[j]
            estimate = A @ chosen.estimate
        else:
            raise self._scenario.scheme.lacks("view for a rule")
        carried = tuple(Entry(entry.sender, entry.age + 1, A @ entry.estimate) for entry in kept)
        return Memory(None if chosen.age is None else chosen.age + 1, estimate, carried)

    def _report(self, sender: int, said: Belief[Vector] | Entry[Vector]) -> ViewReport:
        return ViewReport(self._scenario.nodes[sender], said.age, fractions_of(said.estimate))

    def _entries(self, view: View) -> resilient.Entries[Vector]:
        entries = []
        for sender, age, estimate in view.kept:
            belief = _belief(age, estimate, len(view.own.estimate))
            if belief.age is None or sender not in self._positions:
                raise InputError("a kept report needs a node's name and an age that is not None")
            entries.append(Entry(self._positions[sender], belief.age, belief.estimate))
        return tuple(entries)

    def _reference(self, view: View) -> tuple[Age, Numbers]:
        """The reference's own step with A = I, which leaves only its choice."""
        scenario, size = self._scenario, len(view.own.estimate)
        own, same = _belief(view.own.age, view.own.estimate, size), _Unchanged()
        heard = [(self._positions[r.sender], _belief(r.age, r.estimate, size)) for r in view.inbox]
        after: Belief[Vector]
        if isinstance(self._base, ResilientObserver):
            memory = Memory(own.age, own.estimate, self._entries(view))
            listed = [entry.sender for entry in memory.entries]
            rank = tie_rank(scenario, view.k, self._positions[view.own.sender], listed)
            heard.sort(key=lambda report: report[0])
            after = stepped = resilient.follower_step(
                same, scenario.faults, view.k, memory, heard, rank, scenario.refresh
            )
            view.kept[:] = [
                self._report(entry.sender, entry)._replace(age=entry.age - 1)
                for entry in stepped.entries
            ]
        else:
            reports = [[belief] for _, belief in heard]
            after = freshness.follower_step(freshness.BlockRow(same, ()), 0, [own], reports)
        return None if after.age is None else after.age - 1, fractions_of(after.estimate)


class _Unchanged:
    def __matmul__(self, value: Vector, /) -> Vector:
        return value


def _belief(age: Any, estimate: Any, size: int) -> Belief[Vector]:
    if age is not None and not isinstance(age, Integral):
        raise InputError(f"an age is an int or None, not {age!r:.80}")
    vector = Vector.of(map(exact, entries_of(estimate, size)))
    return Belief(None if age is None else int(age), vector)
