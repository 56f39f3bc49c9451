"""The real node of one algorithm, run on one step, with its states as the listing has them."""

import sys
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from random import Random
from typing import Any, ClassVar

from verified_dso.designing.design import Design
from verified_dso.model.matrices import Matrix
from verified_dso.model.network import NO_LINKS, Cycle
from verified_dso.model.scenario import Scenario
from verified_dso.model.vectors import Vector
from verified_dso.observers.nodes import NodeState, Observer
from verified_dso.observers.values import Belief
from verified_dso.proving.witnesses.drawing import Drawing, Sizes
from verified_dso.proving.witnesses.listing import Held, Listed, NodeStep, Sensing, State, allowed
from verified_dso.proving.witnesses.witness import StepDeparture

_MOST_LINES = 3_000_000


class _Endless(BaseException):
    """No `except Exception` in the rule can hide it."""


@dataclass(frozen=True)
class RealNode(ABC):
    """A node whose followers run `rule`. Code that the proofs refuse `may_hang`."""

    rule: Callable[..., Any]
    may_hang: bool = False
    drawing: ClassVar[type[Drawing]]

    @abstractmethod
    def observer(self, step: NodeStep, scenario: Scenario) -> Observer:
        """Fitted with the step's matrices."""

    @abstractmethod
    def own_belief(self, held: Held) -> Belief[Vector]: ...

    @abstractmethod
    def large_scenarios(self, scale: int, draw: Random) -> list[Scenario]:
        """Runs of one design, with more than `scale` blocks or places in a list."""

    @abstractmethod
    def sensing(self, design: Design, node: int) -> Sensing:
        """Of a source in such a run."""

    def drawn_step(self, sizes: Sizes, draw: Random) -> NodeStep:
        return self.drawing(sizes, draw).step()

    def departs(self, step: NodeStep) -> StepDeparture | None:
        if self.may_hang:
            with _limited():
                code = self._outcome(step)
        else:
            code = self._outcome(step)
        paper = allowed(step)
        return None if code == paper else StepDeparture(step, code, paper)

    def _outcome(self, step: NodeStep) -> State | str:
        """What the real node gives, or how it fails."""
        observer = self.observer(step, _scenario(step))
        try:
            if step.k is None:
                z = Vector.of(x for held in step.own.blocks for x in held.estimate)
                return state_of(observer.start(step.node, z))
            local = None if step.own.local is None else Vector.of(step.own.local)
            own = NodeState(tuple(map(self.own_belief, step.own.blocks)), local)
            inbox = [(sender, tuple(map(belief_of, said))) for sender, said in step.inbox]
            return state_of(observer.step(step.k, step.node, own, Vector.of(step.y), inbox))
        except (Exception, SystemExit, _Endless) as error:
            return f"{type(error).__name__.strip('_')}: {error}"


def belief_of(held: Held) -> Belief[Vector]:
    return Belief(held.age, Vector.of(held.estimate))


def state_of(state: NodeState) -> State:
    def held(belief: Any) -> Held:
        entries = getattr(belief, "entries", ())
        listed = sorted(Listed(e.sender, e.age, tuple(e.estimate.entries())) for e in entries)
        return Held(belief.age, tuple(belief.estimate.entries()), tuple(listed))

    local = None if state.local is None else tuple(state.local.entries())
    return State(tuple(map(held, state.beliefs)), local)


def _scenario(step: NodeStep) -> Scenario:
    return Scenario(
        algorithm=step.listing.algorithm,
        steps=0,
        nodes=tuple(map(str, range(step.nodes))),
        A=step.A,
        x0=Vector.zeros(step.A.nrows()),
        sensors=(Matrix(0, step.A.nrows()),) * step.nodes,
        network=Cycle((NO_LINKS,)),
        faults=step.faults,
        refresh=step.refresh,
        ties={(step.k or 0, step.node): step.preferred} if step.preferred else {},
    )


@contextmanager
def _limited() -> Iterator[None]:
    lines, before = iter(range(_MOST_LINES)), sys.gettrace()

    def count(*_: object) -> Any:
        if next(lines, None) is None:
            raise _Endless(f"it was still running after {_MOST_LINES:,} lines")
        return count

    sys.settrace(count)
    try:
        yield
    finally:
        sys.settrace(before)
