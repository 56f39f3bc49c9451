"""Running the real node on one step, and reading its states as the listing has them."""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from verified_dso.designing.coordinates import nonzero_maps
from verified_dso.model.matrices import Matrix, submatrix, take_columns, take_rows
from verified_dso.model.network import NO_LINKS, Cycle
from verified_dso.model.scenario import Scenario
from verified_dso.model.vectors import LinearMap, Vector
from verified_dso.observers import freshness, nodes, resilient
from verified_dso.observers.nodes import NodeState
from verified_dso.observers.values import Belief
from verified_dso.proving.witnesses.listing import Held, Listed, State, Step

_MOST_LINES = 3_000_000


class _Endless(BaseException):
    """No `except Exception` in the rule can hide it."""


def state_of(state: NodeState) -> State:
    def held(belief: Any) -> Held:
        entries = getattr(belief, "entries", ())
        listed = sorted(Listed(e.sender, e.age, tuple(e.estimate.entries())) for e in entries)
        return Held(belief.age, tuple(belief.estimate.entries()), tuple(listed))

    local = None if state.local is None else tuple(state.local.entries())
    return State(tuple(map(held, state.beliefs)), local)


def _row(M: Matrix, spans: Sequence[range], j: int) -> freshness.BlockRow[Vector]:
    *left, diagonal = (take_columns(M, span) for span in spans[: j + 1])
    return freshness.BlockRow(LinearMap(diagonal), nonzero_maps(left))


def _observer(step: Step, rule: Callable[..., Any] | None) -> nodes.Observer:
    scenario = Scenario(
        algorithm="resilient" if step.resilient else "freshness",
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
    spans, sensing = step.spans, step.sensing
    if step.resilient:
        blocks = [LinearMap(submatrix(step.A, span, span)) for span in spans]
        sources = {}
        if sensing is not None:
            A, C, L, view = map(LinearMap, (sensing.A, sensing.C, sensing.L, sensing.view))
            sources[step.node] = nodes.Source(resilient.Sensor(A, C, L), view, sensing.blocks)
        chosen = rule or resilient.follower_step
        return nodes.ResilientObserver(scenario, spans, blocks, sources, chosen)
    rows = [_row(take_rows(step.A, span), spans, j) for j, span in enumerate(spans)]
    sensors = {}
    if sensing is not None:
        ((j, span),) = sensing.blocks.items()
        gain = LinearMap(take_rows(sensing.L, span))
        sensors[step.node] = freshness.Sensor(j, _row(sensing.C, spans, j), gain)
    return nodes.FreshnessObserver(scenario, spans, rows, sensors, rule or freshness.follower_step)


def _belief(held: Held, with_list: bool) -> Belief[Vector]:
    if not with_list:
        return Belief(held.age, Vector.of(held.estimate))
    entries = tuple(resilient.Entry(s, age, Vector.of(value)) for s, age, value in held.entries)
    return resilient.Memory(held.age, Vector.of(held.estimate), entries)


@contextmanager
def _limited() -> Iterator[None]:
    """Code that the proofs refuse may never end."""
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


def outcome(step: Step, rule: Callable[..., Any] | None, *, may_hang: bool = False) -> State | str:
    """What the real node gives, or how it fails."""
    if may_hang:
        with _limited():
            return outcome(step, rule)
    observer = _observer(step, rule)
    try:
        if step.k is None:
            z = Vector.of(x for held in step.own.blocks for x in held.estimate)
            return state_of(observer.start(step.node, z))
        local = None if step.own.local is None else Vector.of(step.own.local)
        own = NodeState(tuple(_belief(held, step.resilient) for held in step.own.blocks), local)
        inbox = [(s, tuple(_belief(held, False) for held in said)) for s, said in step.inbox]
        return state_of(observer.step(step.k, step.node, own, Vector.of(step.y), inbox))
    except (Exception, SystemExit, _Endless) as error:
        return f"{type(error).__name__.strip('_')}: {error}"
