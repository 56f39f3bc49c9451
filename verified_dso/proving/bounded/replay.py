"""A solver's model as a scenario, and its exact run."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

from verified_dso.designing.design import Design, design_for
from verified_dso.model.adversary import Adversary, Message
from verified_dso.model.errors import LimitError
from verified_dso.model.network import Cycle, Graph, senders_by_receiver
from verified_dso.model.numbers import Rational
from verified_dso.model.scenario import Scenario
from verified_dso.model.signals import CyclicSignal
from verified_dso.model.vectors import Vector
from verified_dso.proving.bounded import unrolling
from verified_dso.proving.bounded.history import History
from verified_dso.proving.bounded.instance import Size
from verified_dso.proving.kernel.solvers import SolverAnswer
from verified_dso.proving.kernel.terms import Constant, Term, all_of, implies
from verified_dso.simulation.run import simulate
from verified_dso.simulation.trace import Trace


def run_with(
    scenario: Scenario, rule: Callable[..., Any] | None, design: Design | None = None
) -> Trace:
    """The exact run, with a user's rule in place of the paper's if one is given."""
    if rule is None:
        return simulate(scenario, design)
    design = design or design_for(scenario)
    return simulate(
        scenario, design, observer=scenario.scheme.observer_with(scenario, design, rule)
    )


def _rational(answer: SolverAnswer, unknown: Term) -> Rational:
    return Rational(*Fraction(answer.value(unknown)).as_integer_ratio())


def _rank(answer: SolverAnswer, size: Size, k: int, node: int, sender: int) -> Constant:
    return answer.value(unrolling.rank(size, k, node, sender))


class _Model:
    """The solver's values for the unknowns of one unrolling."""

    def __init__(self, history: History, answer: SolverAnswer) -> None:
        self._answer, self._size = answer, history.size
        self._coordinates = history.setting.design.coordinates
        self._blocks, self.nodes = range(history.size.blocks), range(history.size.nodes)
        self.liars = frozenset(i for i in self.nodes if answer.value(history.liars[i]))
        self.graphs = tuple(map(self._graph, range(history.size.steps)))

    def _graph(self, k: int) -> Graph:
        links = self._size.all_links()
        return frozenset(ends for ends in links if self._answer.value(unrolling.link(k, *ends)))

    def state(self, unknown: Callable[[int], Term]) -> Vector:
        """In the plant's coordinates, from the unknown of each block."""
        z = Vector.of(_rational(self._answer, unknown(j)) for j in self._blocks)
        return self._coordinates.to_plant @ z

    def _inboxes(self) -> Iterator[tuple[int, int, Sequence[int]]]:
        """The step at which each is sent, its node and its senders. A source of all hears none."""
        size = self._size
        for k, graph in enumerate(self.graphs):
            for node, senders in senders_by_receiver(graph).items():
                if size.scheme.is_cascade or node >= size.sources:
                    yield k, node, senders

    def ties(self) -> dict[tuple[int, int], tuple[int, ...]]:
        """A node that keeps a list also ranks those that it does not hear at this step."""
        size, found = self._size, {}
        keeps_list = size.scheme.tolerates_liars
        for sent, node, senders in self._inboxes():
            ranked = [u for u in self.nodes if u != node] if keeps_list else senders
            order = sorted(ranked, key=partial(_rank, self._answer, size, sent + size.delay, node))
            if len(order) > 1 and (keeps_list or order != senders):
                found[sent + size.delay, node] = tuple(order)
        return found

    def lies(self) -> dict[tuple[int, int, int], Message]:
        found = {}
        for k, node, senders in self._inboxes():
            for liar in sorted(self.liars.intersection(senders)) if node not in self.liars else ():
                silent, age, estimate = unrolling.lie(k, liar, node)
                if not self._answer.value(silent):
                    said = self._coordinates.to_plant @ Vector.of(
                        [_rational(self._answer, estimate)]
                    )
                    ages = (_rational(self._answer, age),)
                    found[k, liar, node] = Message(ages, tuple(said.entries()))
        return found

    def _signal(self, name: str, entries: Sequence[int]) -> CyclicSignal:
        steps = range(self._size.steps)
        rows = ([unrolling.signal(name, k, entry) for entry in entries] for k in steps)
        return CyclicSignal(
            tuple(Vector.of(_rational(self._answer, x) for x in row) for row in rows)
        )

    def with_signals(self, scenario: Scenario) -> Scenario:
        if self._size.extra == "input":
            return replace(scenario, B=self._coordinates.T, input=self._signal("u", self._blocks))
        if self._size.extra != "signals":
            return scenario
        w = (self._coordinates.to_plant @ z for z in self._signal("w", self._blocks).values)
        noise = {node: self._signal("v", [node]) for node in scenario.noise}
        return replace(scenario, disturbance=CyclicSignal(tuple(w)), noise=noise)


def scenario_from(history: History, answer: SolverAnswer) -> Scenario:
    """After the steps of the query every link is up, so the premises hold for all time."""
    model = _Model(history, answer)
    initial = {i: model.state(partial(unrolling.initial_estimate, i)) for i in model.nodes}
    strategy = "script" if model.liars else "silent"
    return replace(
        model.with_signals(history.setting.scenario),
        steps=history.size.steps,
        x0=model.state(unrolling.initial_state),
        initial={node: estimate for node, estimate in initial.items() if not estimate.is_zero()},
        network=Cycle((history.size.all_links(),), model.graphs),
        ties=model.ties(),
        adversary=Adversary(model.liars, strategy, messages=model.lies()),
    )


def require_same_run(symbolic: History, exact: History, answer: SolverAnswer) -> None:
    """Every regular node's age and estimate, at every step."""
    agreements = []
    for modelled_row, exact_row in zip(symbolic.beliefs, exact.beliefs, strict=True):
        for liar, modelled, run in zip(exact.liars, modelled_row, exact_row, strict=True):
            for one, other in zip(modelled, run, strict=True):
                ages = (one.omega == other.omega) & (other.omega | (one.age == other.age))
                agreements.append(implies(~liar, ages & (one.estimate == other.estimate)))
    if not answer.value(all_of(agreements)):
        raise LimitError("the solver's model does not replay in the exact run")
