"""Cases for float implementations. Those are judged by the rule, so no assumption has to hold.

Every number is a tenth, which no float holds exactly, and none is zero, so every term matters.
"""

from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import accumulate, permutations

from verified_dso.cases.drawing.choices import Chooser
from verified_dso.cases.space import Space
from verified_dso.model.field import DrawnDelay
from verified_dso.model.gains import Gains
from verified_dso.model.intervals import SqrtIntervals
from verified_dso.model.matrices import Matrix, identity, stack, submatrix, take_columns
from verified_dso.model.network import NO_LINKS, Cycle, Graph, Network, Paced, RandomLinks, union
from verified_dso.model.numbers import ZERO, Rational
from verified_dso.model.scenario import Scenario, measuring_nodes
from verified_dso.model.signals import CyclicSignal
from verified_dso.model.subspaces import is_observable
from verified_dso.model.vectors import LinearMap, Vector

Plant = tuple[Matrix, list[Matrix]]
"""A, and the sensors of the nodes that measure something."""

_RANGE_FOR_UNITS = 1e30


def tenths(choose: Chooser, most: int) -> Rational:
    return Rational(choose.among((1, -1)) * choose.between(1, most), 10)


def dense(choose: Chooser, rows: int, n: int, columns: Collection[int]) -> Matrix:
    entries = [tenths(choose, 15) if i in columns else 0 for _ in range(rows) for i in range(n)]
    return Matrix(rows, n, entries)


def coupled_plant(
    choose: Chooser, sizes: Sequence[int], outputs: Sequence[int], hidden: bool = False
) -> Plant:
    """Block lower triangular, with one sensor a block, and perhaps a hidden stable state."""
    ends = list(accumulate(sizes))
    seen, n = range(ends[-1]), ends[-1] + hidden
    while True:
        A = Matrix(n, n)
        for row in range(n):
            for column in range(next((end for end in ends if row < end), n)):
                A[row, column] = tenths(choose, 13 if row in seen else 9)
        sensors = [dense(choose, p, n, range(end)) for p, end in zip(outputs, ends, strict=True)]
        if is_observable(submatrix(A, seen, seen), take_columns(stack(sensors, n), seen)):
            return A, sensors


def scalar_plant(choose: Chooser, sources: int, a: Rational | None = None) -> Plant:
    """One output a source, as in the paper."""
    A = Matrix(1, 1, [tenths(choose, 20) if a is None else a])
    return A, [dense(choose, 1, 1, [0]) for _ in range(sources)]


def modal_plant(choose: Chooser, sources: int, hidden: bool) -> Plant:
    """A rotation or a Jordan block, a real mode, and perhaps a stable mode that nobody sees.

    Some sensors mix the modes, and some of those see only half of the Jordan block.
    """
    n = 3 + hidden
    A = Matrix(n, n)
    A[0, 0] = A[1, 1] = tenths(choose, 12)
    A[0, 1] = tenths(choose, 9)
    A[1, 0] = choose.among((ZERO, -A[0, 1]))
    A[2, 2] = Rational(choose.among((13, -13, 14)), 10)
    if hidden:
        A[3, 3] = Rational(1, 20)
    views = (([0], [0, 1], [0, 1, 2]), ([2], [2], [1, 2]))
    return A, [dense(choose, 1, n, choose.among(v)) for v in views for _ in range(sources)]


def draw_graph(choose: Chooser, nodes: int, percent: int) -> Graph:
    return frozenset(link for link in permutations(range(nodes), 2) if choose.below(100) < percent)


def _network(choose: Chooser, nodes: int) -> Network:
    """Sparse and dense steps in turn make neighbours stale, and then tie them."""
    usual = choose.among((15, 30, 50))
    densities = choose.several((usual, usual, usual, 90, 0), choose.between(3, 9))
    graphs = tuple(draw_graph(choose, nodes, density) for density in densities)
    if choose.one_in(10):
        return Paced(graphs, SqrtIntervals(), choose.among(("start", "end")))
    if choose.one_in(9):
        return RandomLinks(union(graphs), Rational(2, 5), choose.below(1000))
    return Cycle(graphs)


def around(choose: Chooser, space: Space, plant: Plant, followers: int, faults: int) -> Scenario:
    """The plant among followers, with no links yet. Nothing can be read from the nodes' names."""
    A, sensors = plant[0], list(plant[1])
    n = A.nrows()
    for _ in range(followers if space.nodes is None else space.nodes - len(sensors)):
        sensors.insert(choose.between(0, len(sensors)), Matrix(0, n))
    nodes = range(len(sensors))
    has_range = (space.largest or 0) > _RANGE_FOR_UNITS
    unit = LinearMap(identity(n) * Rational(10) ** (has_range * choose.among((*[0] * 14, -9, 9))))

    def vector() -> Vector:
        return unit @ Vector.of(tenths(choose, 90) for _ in range(n))

    return Scenario(
        algorithm=space.algorithm,
        steps=0,
        nodes=tuple(str(node + 1) for node in choose.sample(nodes)),
        A=A,
        x0=vector(),
        sensors=tuple(sensors),
        network=Cycle((NO_LINKS,)),
        gains=Gains(pole=Rational(choose.among((0, 3, 5, -4, 7)), 10)),
        faults=faults,
        refresh=bool(space.refresh),
        initial={node: vector() for node in nodes if not choose.one_in(10)},
    )


def draw_loose(choose: Chooser, space: Space) -> Scenario:
    hidden = space.can_hide and choose.one_in(4)
    faults = space.draw_faults(choose.among((1, 1, 1, 1, 1, 2, 2, 2, 0)))
    A, sensors = space.scheme.plant_style().loose_plant(choose, space, faults, hidden)
    followers = 1 if len(sensors) > 7 else choose.between(1, 4 if faults == 0 else 3)
    scenario = around(choose, space, (A, sensors), followers, faults)
    network = _network(choose, len(scenario.nodes))
    if "input" in space.extensions and choose.one_in(4):
        size = choose.between(1, 2)
        cycle = tuple(Vector.of(tenths(choose, 30) for _ in range(size)) for _ in range(3))
        B = dense(choose, scenario.n, size, range(size))
        scenario = replace(scenario, B=B, input=CyclicSignal(cycle))
    scenario = replace(scenario, network=network, steps=choose.between(6, 14))
    return _as_deployed(choose, space, scenario)


def _as_deployed(choose: Chooser, space: Space, scenario: Scenario) -> Scenario:
    """Now and then missed measurements, reboots and delays, for code that asks for them."""
    nodes, steps = len(scenario.nodes), scenario.steps
    if "missing" in space.extensions and choose.one_in(4):
        measuring = measuring_nodes(scenario)
        patterns = {node: (*choose.several((True, False), 2), True) for node in measuring}
        scenario = replace(scenario, measures=patterns)
    if "reboots" in space.extensions and choose.one_in(4):
        times = range(choose.between(1, nodes))
        reboots = frozenset((choose.between(1, steps - 2), choose.below(nodes)) for _ in times)
        scenario = replace(scenario, reboots=reboots)
    if "delays" in space.extensions and choose.one_in(4):
        # Delays that vary bring more reports at once than there are neighbours.
        varies = "neighbours" not in space.limits and not choose.one_in(3)
        drawn = DrawnDelay(0, choose.below(1000)) if varies else None
        scenario = replace(scenario, delay=choose.between(1, 3), drawn_delay=drawn)
    return scenario
