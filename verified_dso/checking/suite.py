"""The seeded scenarios that `check` runs when it is given none."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from random import Random

from verified_dso.checking import suite_plants as plants
from verified_dso.checking.rounding.precision import FLOAT64, Precision
from verified_dso.checking.subjects.rounded_design import VECTOR
from verified_dso.designing.design import find_coordinates
from verified_dso.model.adversary import Adversary, Claimed, Message
from verified_dso.model.gains import Gains
from verified_dso.model.intervals import SqrtIntervals
from verified_dso.model.matrices import Matrix, identity
from verified_dso.model.network import NO_LINKS, Cycle, Graph, Network, Paced, RandomLinks, union
from verified_dso.model.numbers import ZERO, Rational, from_float, round_down
from verified_dso.model.scenario import Algorithm, Scenario
from verified_dso.model.signals import RandomSignal
from verified_dso.model.vectors import LinearMap, Vector

DEFAULT_CASES = 200

_SILENCES = {
    60: (300, Rational(11, 10)),
    61: (400, Rational(-9, 10)),
    62: (1030, Rational(101, 100)),
}
"""By the case's number within each 500: the length of a silence, and a for it."""


@dataclass(frozen=True)
class Suite:
    algorithm: Algorithm
    seed: int = 0
    supports: Collection[str] = ()
    precision: Precision = FLOAT64
    refresh: bool = False

    def case(self, number: int) -> Scenario:
        """It depends on its number, not on the cases before it."""
        rng = Random(f"{self.algorithm} {self.seed} {number}")
        if number % 500 in _SILENCES:
            scenario = self._silence(rng, *_SILENCES[number % 500])
        elif self.algorithm == "freshness":
            plant = plants.coupled_plant(rng, self.supports)
            scenario = self._around(rng, plant, rng.randint(1, 4))
        else:
            scenario = self._resilient(rng)
        return replace(scenario, title=f"case {number} of the suite with seed {self.seed}")

    def _resilient(self, rng: Random) -> Scenario:
        if VECTOR in self.supports and rng.random() < 0.15:
            faults = 1
            scenario = self._around(rng, plants.modal_plant(rng, 4, self.supports), 1)
        else:
            faults = rng.choice((0, 1, 1, 1, 1, 1, 2, 2, 2))
            A, sensors = plants.scalar_plant(rng, 3 * faults + rng.choice((1, 1, 2)))
            blind = [Matrix(1, 1)] if rng.random() < 0.1 else []
            scenario = self._around(rng, (A, sensors + blind), rng.randint(1, 3))
        liars = rng.sample(range(len(scenario.nodes)), faults)
        return self._with_lies(rng, replace(scenario, faults=faults), liars)

    def _around(self, rng: Random, plant: plants.Plant, followers: int) -> Scenario:
        """Names are shuffled, so that nothing can be read from them."""
        A, sensors = plant[0], list(plant[1])
        n = A.nrows()
        for _ in range(followers):
            sensors.insert(rng.randint(0, len(sensors)), Matrix(0, n))
        nodes = range(len(sensors))
        unit = LinearMap(identity(n) * Rational(10) ** rng.choice((-9, 9, *[0] * 14)))
        scenario = Scenario(
            algorithm=self.algorithm,
            steps=rng.randint(6, 14),
            nodes=tuple(str(node + 1) for node in rng.sample(nodes, len(nodes))),
            A=A,
            x0=unit @ plants.vector(rng, n),
            sensors=tuple(sensors),
            network=_network(rng, len(nodes)),
            gains=Gains(pole=Rational(rng.choice((0, 3, 5, -4, 7)), 10)),
            refresh=self.refresh,
            initial={node: unit @ plants.vector(rng, n) for node in nodes if rng.random() < 0.9},
        )
        if rng.random() < 0.7:
            return scenario
        tenth = Rational(1, 10)
        noise = {i: RandomSignal(C.nrows(), tenth, i) for i, C in enumerate(sensors) if C.nrows()}
        return replace(scenario, noise=noise, disturbance=RandomSignal(n, tenth, len(nodes)))

    def _silence(self, rng: Random, length: int, a: Rational) -> Scenario:
        """Everyone hears everyone, then no one for long, then some."""
        faults = int(self.algorithm == "resilient" and length < 1000)
        scenario = self._around(rng, plants.scalar_plant(rng, 2 * faults + 1, a), 1 + faults)
        nodes = len(scenario.nodes)
        after = [_graph(rng, nodes, 0.4) for _ in range(6)]
        graphs = (*[_graph(rng, nodes, 1)] * 2, *[NO_LINKS] * length, *after)
        scenario = replace(scenario, faults=faults, steps=len(graphs), network=Cycle(graphs))
        if not faults:
            return scenario
        liar = next(node for node, C in enumerate(scenario.sensors) if C.nrows())
        # A huge lie that waits in the list overflows there, or comes down to size.
        lie = Message((ZERO,), (self._huge,))
        messages = {(k, liar, to): lie for k in (0, 1) for to in range(nodes) if to != liar}
        return replace(scenario, adversary=Adversary(frozenset([liar]), "script", {}, messages))

    def _with_lies(self, rng: Random, scenario: Scenario, liars: Sequence[int]) -> Scenario:
        substates = find_coordinates(scenario).substates
        messages, x, A = {}, scenario.x0, LinearMap(scenario.A)
        for k in range(scenario.steps):
            for sender, node in sorted(scenario.network.links(k)):
                if sender in liars and node not in liars:
                    ages = tuple(_claimed_age(rng, k) for _ in substates)
                    messages[k, sender, node] = Message(ages, self._claimed_estimate(rng, x))
            x = A @ x
        return replace(scenario, adversary=Adversary(frozenset(liars), "script", {}, messages))

    def _claimed_estimate(self, rng: Random, x: Vector) -> tuple[Claimed, ...]:
        """Mostly near the truth, where the trim cannot simply discard it."""
        size = rng.choice((1, 1, 1, 10, 1000))
        values: list[Claimed] = [
            round_down(entry, 3) + plants.tenths(rng, 20) * size for entry in x.entries()
        ]
        if rng.random() < 0.35:
            wild: list[Claimed] = ["NaN", "NaN", "Infinity", "-Infinity", self._huge, -self._huge]
            values[rng.randrange(len(values))] = rng.choice(wild)
        return tuple(values)

    @property
    def _huge(self) -> Rational:
        return round_down(from_float(self.precision.largest), 1)


def _claimed_age(rng: Random, k: int) -> Rational | None:
    if rng.random() < 0.65:
        return Rational(rng.choice((0, 0, min(k, 1), rng.randint(0, k), k)))
    invalid = (-1, -1, -k - 2, k + 1, k + 1, k + 7, 2**32, Rational(1, 2), Rational(1, 2), None)
    age = rng.choice(invalid)
    return None if age is None else Rational(age)


def _graph(rng: Random, nodes: int, density: float) -> Graph:
    pairs = ((a, b) for a in range(nodes) for b in range(nodes) if a != b)
    return frozenset(link for link in pairs if rng.random() < density)


def _network(rng: Random, nodes: int) -> Network:
    """Sparse and dense steps in turn make neighbours stale, and then tie them."""
    usual = rng.choice((0.15, 0.3, 0.5))
    densities = [rng.choice((usual, usual, usual, 0.9, 0)) for _ in range(rng.randint(3, 9))]
    graphs = tuple(_graph(rng, nodes, density) for density in densities)
    kind = rng.random()
    if kind < 0.1:
        return Paced(graphs, SqrtIntervals(), rng.choice(("start", "end")))
    if kind < 0.2:
        return RandomLinks(union(graphs), Rational(2, 5), rng.randrange(1000))
    return Cycle(graphs)
