"""What the proofs trust around the node, held to the paper's listing at large sizes.

That is the fitting of a design's matrices, the run loop's inboxes and the exact vectors. This is a
sample, not a proof.
"""

from collections.abc import Iterator, Sequence
from random import Random

from verified_dso.designing.design import Design, design_for
from verified_dso.model.errors import LimitError
from verified_dso.model.gains import Gains
from verified_dso.model.matrices import Matrix
from verified_dso.model.network import Cycle
from verified_dso.model.numbers import Rational
from verified_dso.model.scenario import Scenario
from verified_dso.model.vectors import Vector
from verified_dso.proving.bounded.replay import run_with
from verified_dso.proving.witnesses.drawing import Sizes
from verified_dso.proving.witnesses.failing_step import shrunk
from verified_dso.proving.witnesses.listing import Held, NodeStep, State, allowed, column
from verified_dso.proving.witnesses.subject import RealNode, state_of
from verified_dso.proving.witnesses.witness import StepDeparture

SCALE = 34
"""The blocks of a run of Algorithm 1, and the length of a list in one of Algorithm 2, are more."""
_STEPS = 3
_ONE_STEP = (
    Sizes(10**9, faults=70, dimension=3, reports=300, ages=(0, 10**6), first_node=1_000),
    Sizes(10**9, faults=2, dimension=70, reports=12, ages=(10**6,), value=10**30),
)
_TIED = Sizes(2, faults=1, reports=5)
"""The proofs allow any order of ties, so only a sample shows that it is the scenario's."""


def large_scenario(algorithm: str, A: Matrix, sources: Sequence[Matrix], draw: Random) -> Scenario:
    """With three more nodes that measure nothing, and drawn links, estimates and ties."""
    n = A.nrows()
    sensors = [*sources, *[Matrix(0, n)] * 3]
    nodes = range(len(sensors))
    pairs = [(sender, node) for sender in nodes for node in nodes if sender != node]
    chances = (0.4, 0.5, 1)
    return Scenario(
        algorithm=algorithm,
        steps=_STEPS,
        nodes=tuple(map(str, nodes)),
        A=A,
        x0=Vector.of(range(1, n + 1)),
        sensors=tuple(sensors),
        network=Cycle(tuple(frozenset(p for p in pairs if draw.random() < c) for c in chances)),
        gains=Gains(pole=Rational(1, 2)),
        initial={node: Vector.of(draw.sample(range(999), n)) for node in nodes},
        ties={
            (k, nodes[-1]): tuple(draw.sample(nodes[:-1], len(nodes) - 1)) for k in range(_STEPS)
        },
    )


def _run(subject: RealNode, scenario: Scenario, design: Design) -> Iterator[StepDeparture]:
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
            step = NodeStep(
                listing=subject.drawing.listing,
                k=k,
                node=node,
                nodes=len(scenario.nodes),
                A=coordinates.A,
                spans=coordinates.spans,
                own=State(tuple(blocks)) if k is None else states[k][node],
                inbox=[(s, states[k][s].blocks) for s, to in links if to == node and k is not None],
                sensing=subject.sensing(design, node) if node in design.gains else None,
                y=tuple((coordinates.C[node] * z).entries()),
                faults=scenario.faults,
                refresh=scenario.refresh,
                preferred=scenario.ties.get((k or 0, node), ()),
            )
            if (paper := allowed(step)) != after:
                yield StepDeparture(step, after, paper)
        z = z if k is None else coordinates.A * z


def departure_at_large_sizes(subject: RealNode, scale: int = SCALE) -> StepDeparture | None:
    draw = Random(0)
    for sizes in (*[_TIED] * 200, *_ONE_STEP * 3):
        if (witness := subject.departs(subject.drawn_step(sizes, draw))) is not None:
            return shrunk(subject, witness)
    variants = subject.large_scenarios(scale, draw)
    design = design_for(variants[0])
    return next((found for one in variants for found in _run(subject, one, design)), None)
