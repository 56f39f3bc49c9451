"""What the proofs trust around the node, held to the paper's listing at large sizes.

That is the fitting of a design's matrices, the run loop's inboxes and the exact vectors. This is a
sample, not a proof.
"""

from collections.abc import Iterator
from dataclasses import replace
from random import Random

from verified_dso.designing.design import Design, design_for
from verified_dso.model.errors import LimitError
from verified_dso.model.gains import Gains
from verified_dso.model.matrices import Matrix, from_rows, identity, take_rows
from verified_dso.model.network import Cycle
from verified_dso.model.numbers import Rational
from verified_dso.model.scenario import Scenario
from verified_dso.model.vectors import Vector
from verified_dso.proving.bounded.replay import run_with
from verified_dso.proving.witnesses.drawing import Sizes, drawn_step
from verified_dso.proving.witnesses.failing_step import Subject, shrunk
from verified_dso.proving.witnesses.listing import Held, Sensing, State, Step, allowed, column
from verified_dso.proving.witnesses.real_node import state_of
from verified_dso.proving.witnesses.witness import StepWitness

SCALE = 34
"""The blocks of a run of Algorithm 1, and the length of a list in one of Algorithm 2, are more."""
_STEPS = 3
_ONE_STEP = (
    Sizes(10**9, faults=70, dimension=3, reports=300, ages=(0, 10**6), first_node=1_000),
    Sizes(10**9, faults=2, dimension=70, reports=12, ages=(10**6,), value=10**30),
)
_TIED = Sizes(2, faults=1, reports=5)
"""The proofs allow any order of ties, so only a sample shows that it is the scenario's."""


def _scenario(resilient: bool, scale: int, draw: Random) -> Scenario:
    """Many coupled sub-states for Algorithm 1, and two blocks with many sources for the other."""
    faults, n = (scale // 2, 3) if resilient else (0, scale + 1)
    if resilient:
        A, sources = from_rows([[2, 1, 0], [0, 2, 0], [0, 0, 3]], n), 3 * faults + 1
        sensors = [from_rows([[1, source, 1]], n) for source in range(sources)]
    else:
        A = from_rows([[2 + j if q == j else int(q < j) for q in range(n)] for j in range(n)], n)
        sensors = [from_rows([[int(q <= j) for q in range(n)]], n) for j in range(n)]
    sensors += [Matrix(0, n)] * 3
    nodes = range(len(sensors))
    pairs = [(sender, node) for sender in nodes for node in nodes if sender != node]
    chances = (0.4, 0.5, 1)
    return Scenario(
        algorithm="resilient" if resilient else "freshness",
        steps=_STEPS,
        nodes=tuple(map(str, nodes)),
        A=A,
        x0=Vector.of(range(1, n + 1)),
        sensors=tuple(sensors),
        network=Cycle(tuple(frozenset(p for p in pairs if draw.random() < c) for c in chances)),
        gains=Gains(pole=Rational(1, 2)),
        T=None if resilient else identity(n),
        faults=faults,
        initial={node: Vector.of(draw.sample(range(999), n)) for node in nodes},
        ties={
            (k, nodes[-1]): tuple(draw.sample(nodes[:-1], len(nodes) - 1)) for k in range(_STEPS)
        },
    )


def _sensing(design: Design, node: int) -> Sensing | None:
    coordinates, gain = design.coordinates, design.gains.get(node)
    if gain is None:
        return None
    if design.views:
        view = design.views[node]
        return Sensing(view.spans, view.rows, gain.A, gain.C, gain.L)
    j = next(j for j, substate in enumerate(coordinates.substates) if node in substate.sources)
    whole, span = identity(coordinates.A.nrows()), coordinates.spans[j]
    L = take_rows(whole, span).transpose() * gain.L
    return Sensing({j: span}, whole, coordinates.A, coordinates.C[node], L)


def _run(subject: Subject, scenario: Scenario, design: Design) -> Iterator[StepWitness]:
    try:
        trace, coordinates = run_with(scenario, subject.rule, design), design.coordinates
    except Exception as error:
        raise LimitError(f"a run at large sizes raises {error!r}") from error
    states = [[state_of(state) for state in row] for row in trace.states]
    z = coordinates.T_inverse * column(scenario.x0.entries())
    for k in (None, *range(_STEPS)):
        links = sorted(scenario.network.links(k or 0))
        for node, after in enumerate(states[0 if k is None else k + 1]):
            first = (coordinates.T_inverse * column(scenario.initial[node].entries())).entries()
            blocks = (Held(None, tuple(first[at] for at in span)) for span in coordinates.spans)
            step = Step(
                resilient=subject.resilient,
                k=k,
                node=node,
                nodes=len(scenario.nodes),
                A=coordinates.A,
                spans=coordinates.spans,
                own=State(tuple(blocks)) if k is None else states[k][node],
                inbox=[(s, states[k][s].blocks) for s, to in links if to == node and k is not None],
                sensing=_sensing(design, node),
                y=tuple((coordinates.C[node] * z).entries()),
                faults=scenario.faults,
                refresh=scenario.refresh,
                preferred=scenario.ties.get((k or 0, node), ()),
            )
            if (paper := allowed(step)) != after:
                yield StepWitness(step, after, paper)
        z = z if k is None else coordinates.A * z


def departure_at_large_sizes(subject: Subject, scale: int = SCALE) -> StepWitness | None:
    draw = Random(0)
    for sizes in (*[_TIED] * 200, *_ONE_STEP * 3):
        if (witness := subject.departs(drawn_step(subject.resilient, sizes, draw))) is not None:
            return shrunk(subject, witness)
    scenario = _scenario(subject.resilient, scale, draw)
    design, variants = design_for(scenario), [scenario]
    if subject.resilient:
        variants.append(replace(scenario, refresh=True))
    return next((found for one in variants for found in _run(subject, one, design)), None)
