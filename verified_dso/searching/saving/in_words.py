"""A counterexample in a few sentences."""

from collections.abc import Iterator, Sequence

from verified_dso.cases.sizes import idle_steps
from verified_dso.claims.catalogue import CLAIMS
from verified_dso.claims.premises import Premises
from verified_dso.claims.setting import Setting
from verified_dso.model.adversary import Claimed, Message
from verified_dso.model.matrices import Matrix
from verified_dso.model.network import Graph
from verified_dso.model.numbers import readable
from verified_dso.model.scenario import Scenario, measuring_nodes
from verified_dso.model.wording import counted, first_few
from verified_dso.searching.trials.counterexample import DEPARTURE, Counterexample
from verified_dso.simulation.trace import Trace

_MOST_TOLD = 4
_MOST_LINKS_TOLD = 16
_LARGEST_MATRIX_TOLD = 3


def size_in_words(scenario: Scenario) -> str:
    nodes = counted(len(scenario.nodes), "node")
    # A certificate of divergence may need no step at all.
    return f"{nodes} and {counted(scenario.steps, 'step')}" if scenario.steps else nodes


def what_fails(find: Counterexample) -> str:
    """The one sentence that says where and how."""
    witness = find.witness
    who = "" if witness.node is None else f"node {find.scenario.nodes[witness.node]}"
    when = "" if witness.k is None else f"k = {witness.k}"
    place = ", ".join(filter(None, (when, who)))
    return f"{place}: {witness.message}" if place else witness.message


def account_of(find: Counterexample, trace: Trace) -> list[str]:
    scenario = find.scenario
    fails = "The implementation leaves the rule"
    if find.claim != DEPARTURE:
        fails = f"This breaks the claim {find.claim} ({CLAIMS[find.claim].paper})"
    is_placed = find.witness.k is not None or find.witness.node is not None
    return [
        _plant(scenario),
        *_estimates(scenario),
        _network(scenario),
        *_mishaps(scenario),
        *_lies(scenario),
        *_missing(trace),
        f"{fails}{' at' if is_placed else ':'} {what_fails(find)}.",
    ]


def _number(value: Claimed) -> str:
    return value if isinstance(value, str) else readable(value)


def _numbers(values: Sequence[Claimed]) -> str:
    shown = first_few(list(map(_number, values)), 8)
    return shown if len(values) == 1 else f"[{shown}]"


def _nodes(scenario: Scenario, nodes: Sequence[int]) -> str:
    return f"node{'s' * (len(nodes) > 1)} {scenario.names(nodes)}" if nodes else "no node"


def _dynamics(A: Matrix) -> str:
    if A.nrows() > _LARGEST_MATRIX_TOLD:
        return f"{A.nrows()} states"
    rows = ", ".join(map(_numbers, A.tolist()))
    return f"a = {rows}" if A.nrows() == 1 else f"A = [{rows}]"


def _plant(scenario: Scenario) -> str:
    sensing = measuring_nodes(scenario)
    gains = scenario.gains
    told = "deadbeat gains"
    if gains.L or gains.poles or gains.kalman or gains.rate is not None:
        told = "the scenario's gains"
    elif gains.pole != 0:
        told = f"poles at {readable(gains.pole)}"
    disturbed = ""
    if scenario.disturbance is not None:
        disturbed = f", and is disturbed by up to {readable(scenario.disturbance.bound)}"
    faults = f" and f = {scenario.faults}" if scenario.scheme.tolerates_liars else ""
    return (
        f"The plant has {_dynamics(scenario.A)} and x[0] = {_numbers(scenario.x0.entries())}"
        f"{disturbed}. It is measured by {_nodes(scenario, sensing)}"
        f"{', with noise' * bool(scenario.noise)}. The observer has {told}{faults}."
    )


def _estimates(scenario: Scenario) -> Iterator[str]:
    told = [
        f"{_numbers(x.entries())} at node {scenario.nodes[node]}"
        for node, x in sorted(scenario.initial.items())
    ]
    if told:
        yield f"The estimates start at zero, except for {_clauses(told)}."


def _clauses(told: Sequence[str]) -> str:
    more = f"; and {len(told) - _MOST_TOLD:,} more" * (len(told) > _MOST_TOLD)
    return "; ".join(told[:_MOST_TOLD]) + more


def _graph(scenario: Scenario, graph: Graph) -> str:
    return " ".join(f"{scenario.nodes[a]}→{scenario.nodes[b]}" for a, b in sorted(graph)) or "none"


def _graphs(scenario: Scenario, graphs: Sequence[Graph]) -> str:
    return ", then ".join(_graph(scenario, graph) for graph in graphs)


def _network(scenario: Scenario) -> str:
    network, graphs = scenario.network, scenario.network.listed
    links = sum(map(len, graphs))
    if links == 0:
        return "No link is ever up."
    if links > _MOST_LINKS_TOLD:
        return f"The network lists {counted(links, 'link')} over {counted(len(graphs), 'step')}."
    if len(graphs) <= _MOST_TOLD and not idle_steps(scenario):
        if network.own_intervals is not None:
            once = f"once in each of the {network.own_intervals.describe()}"
            return f"The links are {_graphs(scenario, graphs)}, {once}."
        if (cycle := network.repeating) and not 0 < scenario.steps <= len(graphs):
            first = f"first {_graphs(scenario, cycle.prefix)}; after that " * bool(cycle.prefix)
            return f"The links are {first}{_graphs(scenario, cycle.graphs)}, again and again."
    steps = filter(network.links, range(idle_steps(scenario), scenario.steps))
    told = [f"{_graph(scenario, network.links(k))} at k = {k:,}" for k in steps]
    return f"The links are {_clauses(told)}." if told else "No link is up during the run."


def _mishaps(scenario: Scenario) -> Iterator[str]:
    if scenario.longest_delay:
        yield f"Messages are delayed by up to {counted(scenario.longest_delay, 'step')}."
    for k, node in sorted(scenario.reboots)[:_MOST_TOLD]:
        yield f"Node {scenario.nodes[node]} reboots at k = {k}."


def _said(message: Message | None) -> str:
    if message is None:
        return "nothing"
    ages = ", ".join("ω" if age is None else _number(age) for age in message.ages)
    return f"the estimate {_numbers(message.estimate)} and claims an age of {ages}"


def _lies(scenario: Scenario) -> Iterator[str]:
    adversary, names = scenario.adversary, scenario.nodes
    if not adversary.nodes:
        return
    messages, several = sorted(adversary.messages.items()), len(adversary.nodes) > 1
    rest = "follow" if adversary.strategy == "honest" else "send"
    rest += "s" * (not several) + (" the rule" if adversary.strategy == "honest" else " nothing")
    yield (
        f"The faulty {_nodes(scenario, sorted(adversary.nodes))} {rest}"
        f"{', except as follows' * bool(messages)}."
    )
    for (k, sender, receiver), message in messages[:_MOST_TOLD]:
        yield f"At k = {k:,}, node {names[sender]} sends node {names[receiver]} {_said(message)}."
    if len(messages) > _MOST_TOLD:
        yield f"The scenario lists {counted(len(messages) - _MOST_TOLD, 'more message')}."


def _missing(trace: Trace) -> Iterator[str]:
    scenario = trace.scenario
    premises = Premises(Setting(scenario, trace.design, trace.steps))
    for name in sorted(scenario.assume):
        decision = premises["fast-gains" if premises[name].holds else name]
        yield f"The assumption {name} fails: {decision.reason}."
