"""How far a design's error can swell, by exact runs that climb toward the worst start and liars.

The runs leave out the input, noise and reboots. So the peak is a multiple of the initial error.
"""

import time
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from itertools import count, islice, product

from verified_dso.cases.drawing.choices import Chooser
from verified_dso.cases.local_liars import may_lie, placements_among
from verified_dso.designing.design import Design
from verified_dso.model.adversary import Adversary
from verified_dso.model.matrices import worst_signs
from verified_dso.model.numbers import ZERO, Rational
from verified_dso.model.scenario import Scenario
from verified_dso.model.seeded import draw
from verified_dso.model.vectors import Vector
from verified_dso.simulation.run import simulate
from verified_dso.simulation.trace import Trace

STRATEGIES = ("opposite-corners", "hull-edge", "colluding", "equivocating", "silent")
_FIRST_PLACEMENTS = 2
_MOST_PLACEMENTS = 200


@dataclass(frozen=True)
class PeakRun:
    """The largest error of a regular node in one run, whose initial errors are all ±1."""

    trace: Trace
    error: Rational
    k: int
    node: int
    runs: int = 1
    bound: Rational | None = None
    """A rigorous bound on every such run of as many steps, against any f liars."""


def _peak_of(trace: Trace) -> PeakRun:
    best = PeakRun(trace, ZERO, 0, 0)
    for k, states in enumerate(trace.states):
        held = {
            tuple(id(b.estimate) for b in states[node].beliefs): node for node in trace.living(k)
        }
        for node in held.values():
            if (error := trace.error(k, node)) > best.error:
                best = PeakRun(trace, error, k, node)
    return best


def quiet(scenario: Scenario) -> Scenario:
    """Nothing but the initial errors drives it."""
    return replace(
        scenario,
        x0=Vector.zeros(scenario.n),
        input=None,
        disturbance=None,
        noise={},
        reboots=frozenset(),
        assume=frozenset(),
        target=None,
        notes=(),
        title="The largest error that a search reached",
    )


class _Climb:
    def __init__(self, scenario: Scenario, design: Design, allowed: Collection[str]) -> None:
        self._scenario, self._design = scenario, design
        self._strategies = [name for name in STRATEGIES if name in allowed] or ["silent"]
        liars = scenario.adversary.nodes
        reach = Counter(sender for sender, _ in scenario.network.possible_links())
        suspects = sorted(may_lie(scenario), key=lambda node: (node not in liars, -reach[node]))
        placements = placements_among(scenario, suspects, max(scenario.faults, len(liars)))
        self._placements = list(islice(placements, _MOST_PLACEMENTS))

    def _adversary(self, liars: Collection[int], strategy: str) -> Adversary:
        return Adversary(frozenset(liars), strategy) if liars else Adversary()

    def openings(self) -> Iterator[Scenario]:
        """The sources err in opposite ways, which is what gives a liar room, or all alike."""
        scenario, nodes = self._scenario, range(len(self._scenario.nodes))
        corners = dict.fromkeys([(1,) * scenario.n, worst_signs(scenario.A)])
        placements = self._placements[:_FIRST_PLACEMENTS]
        for liars, corner, split in product(placements, corners, (True, False)):
            sources = [node for node in self._design.gains if node not in liars]
            opposite = set(sources[1::2] if split else ())
            initial = {
                node: Vector.of(-sign if node in opposite else sign for sign in corner)
                for node in nodes
            }
            adversary = self._adversary(liars, self._strategies[0])
            yield replace(scenario, initial=initial, adversary=adversary)

    def neighbour(self, best: PeakRun, choose: Chooser) -> Scenario:
        """One change to the best run: a sign, the liars, or what they do."""
        scenario = best.trace.scenario
        liars, move = scenario.adversary.nodes, choose.below(6)
        if liars and move == 0:
            moved = frozenset(choose.among(self._placements))
            return replace(scenario, adversary=replace(scenario.adversary, nodes=moved))
        if liars and move == 1:
            adversary = self._adversary(liars, choose.among(self._strategies))
            if adversary.strategy == "opposite-corners":
                adversary = replace(adversary, options={"seed": Rational(choose.below(1000))})
            return replace(scenario, adversary=adversary)
        node = choose.among([*self._design.gains, best.node, choose.among(scenario.regular)])
        signs = scenario.initial[node].entries()
        flipped = range(scenario.n) if move == 2 else [choose.below(scenario.n)]
        start = Vector.of(-sign if i in flipped else sign for i, sign in enumerate(signs))
        return replace(scenario, initial={**scenario.initial, node: start})


def worst_peak(
    scenario: Scenario,
    design: Design,
    strategies: Collection[str],
    seed: int,
    runs: int,
    seconds: float,
) -> PeakRun:
    """The best of at most `runs` runs. The first is made even if it takes longer than `seconds`."""
    climb, deadline = _Climb(quiet(scenario), design, strategies), time.monotonic() + seconds
    openings, draws = climb.openings(), count()
    choose = Chooser(lambda below: draw(below, "peak", seed, next(draws)))
    best = _peak_of(simulate(next(openings), design))
    made = 1
    while made < runs and time.monotonic() < deadline:
        found = _peak_of(simulate(next(openings, None) or climb.neighbour(best, choose), design))
        # Taking a tie lets the climb cross a plateau.
        best, made = found if found.error >= best.error else best, made + 1
    return replace(best, runs=made)
