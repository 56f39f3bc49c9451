"""A solver's model as a scenario, and its exact run."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

from verified_dso.designing.design import Design, design_for
from verified_dso.model.adversary import Adversary, Message
from verified_dso.model.errors import LimitError
from verified_dso.model.network import Cycle, senders_by_receiver
from verified_dso.model.numbers import Rational
from verified_dso.model.scenario import Scenario
from verified_dso.model.signals import CyclicSignal
from verified_dso.model.vectors import Vector
from verified_dso.proving.bounded import unrolling
from verified_dso.proving.bounded.history import History
from verified_dso.proving.bounded.instance import Size
from verified_dso.proving.kernel.solvers import Answer
from verified_dso.proving.kernel.terms import Constant, Term, all_of, implies
from verified_dso.simulation.nodes import freshness_observer, resilient_observer
from verified_dso.simulation.run import simulate
from verified_dso.simulation.trace import Trace


def run_with(
    scenario: Scenario, rule: Callable[..., Any] | None, design: Design | None = None
) -> Trace:
    """The exact run, with a user's rule in place of the paper's if one is given."""
    if rule is None:
        return simulate(scenario, design)
    design = design or design_for(scenario)
    fit = resilient_observer if scenario.algorithm == "resilient" else freshness_observer
    return simulate(scenario, design, observer=fit(scenario, design, rule))


def _rational(answer: Answer, unknown: Term) -> Rational:
    return Rational(*Fraction(answer.value(unknown)).as_integer_ratio())


def _rank(answer: Answer, size: Size, k: int, node: int, sender: int) -> Constant:
    return answer.value(unrolling.rank(size, k, node, sender))


def scenario_from(history: History, answer: Answer) -> Scenario:
    """After the steps of the query every link is up, so the premises hold for all time."""
    size, to_plant = history.size, history.setting.design.coordinates.to_plant
    nodes, blocks = range(size.nodes), range(size.blocks)

    def vector(unknowns: Iterable[Term]) -> Vector:
        return to_plant @ Vector.of(_rational(answer, unknown) for unknown in unknowns)

    graphs = tuple(
        frozenset(ends for ends in size.all_links() if answer.value(unrolling.link(k, *ends)))
        for k in range(size.steps)
    )
    liars = frozenset(i for i in nodes if size.resilient and answer.value(history.liars[i]))
    ties, messages = {}, {}
    for k, graph in enumerate(graphs, start=size.delay):
        for node, senders in senders_by_receiver(graph).items():
            if size.resilient and node < size.sources:
                continue
            order = [u for u in nodes if u != node] if size.resilient else senders
            order = sorted(order, key=partial(_rank, answer, size, k, node))
            if len(order) > 1 and (size.resilient or order != senders):
                ties[k, node] = tuple(order)
            for liar in sorted(liars.intersection(senders)) if node not in liars else ():
                silent, age, estimate = unrolling.lie(k - size.delay, liar, node)
                if not answer.value(silent):
                    said = tuple(vector([estimate]).entries())
                    messages[k - size.delay, liar, node] = Message((_rational(answer, age),), said)
    initial = {i: vector(unrolling.initial_estimate(i, j) for j in blocks) for i in nodes}

    def signal(name: str, entries: Sequence[int]) -> CyclicSignal:
        rows = ([unrolling.signal(name, k, entry) for entry in entries] for k in range(size.steps))
        return CyclicSignal(tuple(Vector.of(_rational(answer, x) for x in row) for row in rows))

    scenario = history.setting.scenario
    if size.extra == "input":
        scenario = replace(
            scenario, B=history.setting.design.coordinates.T, input=signal("u", blocks)
        )
    if size.extra == "signals":
        w = CyclicSignal(tuple(to_plant @ value for value in signal("w", blocks).values))
        noise = {node: signal("v", [node]) for node in scenario.noise}
        scenario = replace(scenario, disturbance=w, noise=noise)
    return replace(
        scenario,
        steps=size.steps,
        x0=vector(map(unrolling.initial_state, blocks)),
        initial={node: estimate for node, estimate in initial.items() if not estimate.is_zero()},
        network=Cycle((size.all_links(),), graphs),
        ties=ties,
        adversary=Adversary(liars, "script" if liars else "silent", messages=messages),
    )


def require_same_run(symbolic: History, exact: History, answer: Answer) -> None:
    """Every regular node's age and estimate, at every step."""
    agreements = []
    for modelled_row, exact_row in zip(symbolic.beliefs, exact.beliefs, strict=True):
        for liar, modelled, run in zip(exact.liars, modelled_row, exact_row, strict=True):
            for one, other in zip(modelled, run, strict=True):
                ages = (one.omega == other.omega) & (other.omega | (one.age == other.age))
                agreements.append(implies(~liar, ages & (one.estimate == other.estimate)))
    if not answer.value(all_of(agreements)):
        raise LimitError("the solver's model does not replay in the exact run")
