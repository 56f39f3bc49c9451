"""How large a case is, how large the cases for a float implementation get, and a user's limits."""

from collections import Counter
from collections.abc import Mapping

from verified_dso.designing.design import Design
from verified_dso.model.errors import InputError, suggestion
from verified_dso.model.matrices import identity
from verified_dso.model.network import senders_by_receiver
from verified_dso.model.scenario import Scenario, measuring_nodes
from verified_dso.model.wording import counted

Sizes = Counter[str]
"""By the names below. The union of two is the larger of each."""

# The least that can be stated, what is reached unless it is, and the most that is reached.
_RANGES = {
    "nodes": (2, 70, 300),
    "neighbours": (1, 299, 299),
    "states": (1, 40, 40),
    "substates": (1, 12, 40),
    "block": (1, 12, 40),
    "outputs": (1, 12, 40),
    "faults": (0, 5, 8),
    "age": (16, 65_600, 190_000),
}
_LONGEST_WAIT_PLAYED = 1100


def read_limits(given: Mapping[str, int] | None) -> dict[str, int]:
    for name, size in (given or {}).items():
        if name not in _RANGES:
            raise InputError(f"limits: unknown size {name!r}; {suggestion(str(name), _RANGES)}")
        if type(size) is not int or size < _RANGES[name][0]:
            least = _RANGES[name][0]
            raise InputError(f"limits: {name} is an integer of at least {least}, not {size!r:.40}")
    return dict(sorted((given or {}).items()))


def reach(limits: Mapping[str, int], name: str) -> int:
    """The size that the largest cases are built to."""
    _, usual, most = _RANGES[name]
    if name == "faults":
        # A list is tested only if it can be filled.
        most = min(most, (reach(limits, "nodes") - 2) // 2)
    return min(limits.get(name, usual), most)


def idle_steps(scenario: Scenario) -> int:
    """The length of a long wait at the start in which nothing changes, so that it can be skipped.

    No link is up, and either the plant stands still and its sensors' estimates are exact, or the
    plant and every estimate are zero.
    """
    wait = min(scenario.network.first_wait, scenario.steps)
    signals = scenario.disturbance, scenario.noise, scenario.input, scenario.control
    if wait <= _LONGEST_WAIT_PLAYED or any(signals) or scenario.actual or scenario.measures:
        return 0
    if scenario.deaths or any(k <= wait for k, _ in scenario.reboots):
        return 0
    estimates = [scenario.initial.get(node) for node in measuring_nodes(scenario)]
    is_still = identity(scenario.n) == scenario.A and all(x == scenario.x0 for x in estimates)
    is_zero = all(x.is_zero() for x in (scenario.x0, *scenario.initial.values()))
    return wait if is_still or is_zero else 0


def sizes_of(scenario: Scenario, design: Design, steps: int, age: int | None) -> Sizes:
    """Those of the scenario's first steps, in which `age` was the largest that a node held."""
    substates, liars = design.coordinates.substates, scenario.adversary.nodes
    graphs = {scenario.network.links(k) for k in range(idle_steps(scenario), steps)}
    inboxes = (item for graph in graphs for item in senders_by_receiver(graph).items())
    return Counter(
        nodes=len(scenario.nodes),
        neighbours=max((len(heard) for node, heard in inboxes if node not in liars), default=0),
        states=scenario.n,
        substates=len(substates),
        block=max((len(substate.span) for substate in substates), default=0),
        outputs=max(C.nrows() for C in scenario.sensors),
        faults=scenario.faults,
        age=age or 0,
    )


def sizes_as_json(sizes: Sizes) -> dict[str, int]:
    return {name: sizes[name] for name in _RANGES}


def sizes_in_words(sizes: Sizes) -> str:
    faults = f"f = {sizes['faults']}, " * bool(sizes["faults"])
    return (
        f"The largest sizes tested were {counted(sizes['nodes'], 'node')}, "
        f"{counted(sizes['neighbours'], 'neighbour')} at one step, "
        f"{counted(sizes['substates'], 'sub-state')}, {counted(sizes['block'], 'state')} in one "
        f"sub-state, {counted(sizes['outputs'], 'output')} at one node, {faults}"
        f"and an age of {sizes['age']:,}."
    )
