"""Conflict-driven search over truth values, which keeps the reason for all that it learns."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count
from typing import Generic, TypeVar

Reason = TypeVar("Reason")


@dataclass(frozen=True, eq=False)
class Nogood(Generic[Reason]):
    """Literals that cannot all hold. A literal is a proposition's number, negative for its denial.

    It is given, for a `reason`. Or it is learnt: its literals lead by `steps` to a `conflict`.
    """

    literals: tuple[int, ...]
    reason: Reason | None = None
    steps: tuple[ProofStep[Reason], ...] = ()
    conflict: Nogood[Reason] | None = None


@dataclass(frozen=True, eq=False)
class ProofStep(Generic[Reason]):
    """The literal holds, since all the rest of the nogood does. Without one it is supposed."""

    literal: int
    nogood: Nogood[Reason] | None
    depth: int
    time: int


class Search(Generic[Reason]):
    def __init__(self) -> None:
        self.held: dict[int, ProofStep[Reason]] = {}
        """By literal."""
        self.refutation: Nogood[Reason] | None = None
        """A nogood whose literals all hold with nothing supposed."""
        self.activity: dict[int, float] = defaultdict(float)
        self._trail: list[int] = []
        self._depth, self._checked, self._bump = 0, 0, 1.0
        self._clock = count()
        self._watching: dict[int, list[tuple[list[int], Nogood[Reason]]]] = defaultdict(list)

    def suppose(self, literal: int) -> bool:
        """False if that led to a conflict, so that suppositions were taken back."""
        self._depth += 1
        self._hold(literal, None)
        return self._settle(self._propagate())

    def add(self, nogoods: Sequence[Nogood[Reason]]) -> None:
        self._undo(0)
        for nogood in nogoods:
            if self.refutation is None:
                self._settle(self._watch(nogood) or self._propagate())

    def _hold(self, literal: int, nogood: Nogood[Reason] | None) -> None:
        self.held[literal] = ProofStep(literal, nogood, self._depth, next(self._clock))
        self._trail.append(literal)

    def _undo(self, depth: int) -> None:
        while self._trail and self.held[self._trail[-1]].depth > depth:
            del self.held[self._trail.pop()]
        self._depth, self._checked = depth, min(self._checked, len(self._trail))

    def _watch(self, nogood: Nogood[Reason]) -> Nogood[Reason] | None:
        """The nogood itself, if it is violated."""
        held = self.held
        literals = sorted(
            dict.fromkeys(nogood.literals),
            key=lambda x: (1, -held[x].time) if x in held else (0, 0),
        )
        if not literals or literals[0] in held:
            return nogood
        if len(literals) > 1:
            for literal in literals[:2]:
                self._watching[literal].append((literals, nogood))
        if (len(literals) == 1 or literals[1] in held) and -literals[0] not in held:
            self._hold(-literals[0], nogood)
        return None

    def _propagate(self) -> Nogood[Reason] | None:
        held = self.held
        while self._checked < len(self._trail):
            literal = self._trail[self._checked]
            self._checked += 1
            watchers, self._watching[literal] = self._watching[literal], []
            for place, watcher in enumerate(watchers):
                literals, nogood = watcher
                if literals[0] == literal:
                    literals[:2] = literals[1], literal
                if -literals[0] not in held:
                    for free in range(2, len(literals)):
                        if literals[free] not in held:
                            literals[1], literals[free] = literals[free], literal
                            break
                    else:
                        if literals[0] in held:
                            self._watching[literal] += watchers[place:]
                            return nogood
                        self._hold(-literals[0], nogood)
                self._watching[literals[1]].append(watcher)
        return None

    def _settle(self, conflict: Nogood[Reason] | None) -> bool:
        calm = conflict is None
        while conflict is not None:
            if self._depth == 0:
                self.refutation = conflict
                break
            learnt = self._analyse(conflict)
            self._undo(max((self.held[x].depth for x in learnt.literals[1:]), default=0))
            conflict = self._watch(learnt) or self._propagate()
        return calm

    def _analyse(self, conflict: Nogood[Reason]) -> Nogood[Reason]:
        """Back along the trail, until one literal of the last supposition's depth is left."""
        seen, earlier, steps = set[int](), list[int](), list[ProofStep[Reason]]()
        blamed, open_count, trail = conflict, 0, reversed(self._trail)
        self._bump *= 1.01
        while True:
            for literal in blamed.literals:
                step = self.held.get(literal)
                if step is not None and step.depth > 0 and literal not in seen:
                    seen.add(literal)
                    self.activity[abs(literal)] += self._bump
                    if step.depth == self._depth:
                        open_count += 1
                    else:
                        earlier.append(literal)
            step = self.held[next(literal for literal in trail if literal in seen)]
            open_count -= 1
            if open_count == 0 or step.nogood is None:
                return Nogood((step.literal, *earlier), None, tuple(reversed(steps)), conflict)
            steps.append(step)
            blamed = step.nogood
