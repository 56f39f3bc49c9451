"""A find in a few sentences."""

from collections.abc import Iterator, Sequence

from verified_dso.cases.edits import graphs_of
from verified_dso.claims.catalogue import CLAIMS
from verified_dso.claims.premises import Premises
from verified_dso.claims.setting import Setting
from verified_dso.model.adversary import Claimed, Message
from verified_dso.model.matrices import Matrix
from verified_dso.model.network import Cycle, Graph, Paced
from verified_dso.model.numbers import readable
from verified_dso.model.scenario import Scenario
from verified_dso.model.wording import counted
from verified_dso.searching.judging.counterexample import DEPARTURE, Counterexample
from verified_dso.simulation.trace import Trace

_MOST_TOLD = 4
_MOST_LINKS_TOLD = 16
_LARGEST_MATRIX_TOLD = 3


def size_in_words(scenario: Scenario) -> str:
    return f"{counted(len(scenario.nodes), 'node')} and {counted(scenario.steps, 'step')}"


def what_fails(find: Counterexample) -> str:
    """The one sentence that says where and how."""
    witness = find.witness
    who = "" if witness.node is None else f"node {find.scenario.nodes[witness.node]}"
    when = "" if witness.k is None else f"k = {witness.k}"
    place = ", ".join(filter(None, (when, who)))
    return f"{place}: {witness.message}" if place else witness.message


def account_of(find: Counterexample, trace: Trace) -> list[str]:
    scenario = find.scenario
    sentences = [
        _plant(trace),
        *_estimates(scenario),
        _network(scenario),
        *_lies(trace),
        *_missing(trace),
    ]
    if find.claim == DEPARTURE:
        return [*sentences, f"The implementation leaves the rule at {what_fails(find)}."]
    claim = CLAIMS[find.claim]
    return [*sentences, f"This breaks {claim.name} ({claim.paper}) at {what_fails(find)}."]


def _number(value: Claimed) -> str:
    return value if isinstance(value, str) else readable(value)


def _numbers(values: Sequence[Claimed]) -> str:
    shown = ", ".join(map(_number, values[:8])) + ", ..." * (len(values) > 8)
    return shown if len(values) == 1 else f"[{shown}]"


def _dynamics(A: Matrix) -> str:
    if A.nrows() > _LARGEST_MATRIX_TOLD:
        return f"{A.nrows()} states"
    rows = ", ".join(map(_numbers, A.tolist()))
    return f"a = {rows}" if A.nrows() == 1 else f"A = [{rows}]"


def _plant(trace: Trace) -> str:
    scenario = trace.scenario
    sensing = [node for node, C in enumerate(scenario.sensors) if C.nrows()]
    gains = scenario.gains
    told = "deadbeat gains"
    if gains.L or gains.poles or gains.rate is not None:
        told = "the scenario's gains"
    elif gains.pole != 0:
        told = f"poles at {readable(gains.pole)}"
    disturbed = ""
    if scenario.disturbance is not None:
        disturbed = f", and is disturbed by up to {readable(scenario.disturbance.bound)}"
    faults = f", and f = {scenario.faults}" if scenario.algorithm == "resilient" else ""
    return (
        f"The plant has {_dynamics(scenario.A)} and x[0] = {_numbers(scenario.x0.entries())}"
        f"{disturbed}. Of {len(scenario.nodes)} node(s), it is measured by "
        f"{scenario.names(sensing) or 'none'}, with {told}{faults}."
    )


def _estimates(scenario: Scenario) -> Iterator[str]:
    told = [
        f"{_numbers(x.entries())} at node {scenario.nodes[node]}"
        for node, x in sorted(scenario.initial.items())
    ]
    if told:
        yield f"The estimates start at zero, except for {_first_few(told)}."


def _first_few(told: Sequence[str]) -> str:
    more = f"; and {len(told) - _MOST_TOLD:,} more" * (len(told) > _MOST_TOLD)
    return "; ".join(told[:_MOST_TOLD]) + more


def _graphs(scenario: Scenario, graphs: Sequence[Graph]) -> str:
    names = scenario.nodes
    return ", then ".join(
        " ".join(f"{names[a]}→{names[b]}" for a, b in sorted(graph)) or "none" for graph in graphs
    )


def _network(scenario: Scenario) -> str:
    network, graphs = scenario.network, graphs_of(scenario.network)
    links = sum(map(len, graphs))
    if links == 0:
        return "No link is ever up."
    if len(graphs) <= _MOST_TOLD and links <= _MOST_LINKS_TOLD:
        if isinstance(network, Paced):
            once = f"once in each of the {network.intervals.describe()}"
            return f"The links are {_graphs(scenario, graphs)}, {once}."
        if isinstance(network, Cycle):
            first = f"first {_graphs(scenario, network.prefix)}; after that " * bool(network.prefix)
            return f"The links are {first}{_graphs(scenario, network.graphs)}, again and again."
    return f"The network lists {links:,} link(s) over {len(graphs):,} step(s)."


def _said(message: Message | None) -> str:
    if message is None:
        return "nothing"
    ages = ", ".join("ω" if age is None else _number(age) for age in message.ages)
    return f"{_numbers(message.estimate)} with age {ages}"


def _lies(trace: Trace) -> Iterator[str]:
    scenario = trace.scenario
    adversary, names = scenario.adversary, scenario.nodes
    if not adversary.nodes:
        return
    rest = "honest" if adversary.strategy == "honest" else "silent"
    told = [
        f"at k = {k}, {names[sender]} tells {names[receiver]} {_said(message)}"
        for (k, sender, receiver), message in sorted(adversary.messages.items())
    ]
    but = f", except that {_first_few(told)}" if told else ""
    yield f"The liar(s), {scenario.names(adversary.nodes)}, stay {rest}{but}."


def _missing(trace: Trace) -> Iterator[str]:
    scenario = trace.scenario
    premises = Premises(Setting(scenario, trace.design, trace.steps))
    for name in sorted(scenario.assume):
        decision = premises["fast-gains" if premises[name].holds else name]
        yield f"The assumption {name} fails: {decision.reason}."
