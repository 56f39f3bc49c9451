"""Hypothesis strategies for your own tests, and what your rules and adversaries are given.

`scenarios` draws whole scenarios. The other strategies draw the tables that `make_scenario` takes,
each fitted to those before it. All meet the assumptions by construction, with little to spare.

>>> import hypothesis, verified_dso
>>> from verified_dso import strategies
>>> @hypothesis.given(strategies.scenarios(algorithm="resilient"))
... @hypothesis.settings(max_examples=10, deadline=None, database=None)
... def test_no_claim_fails(scenario):
...     assert verified_dso.run(scenario).verdict != "violated"
>>> test_no_claim_fails()
"""

from collections.abc import Iterable, Mapping
from typing import Any

import hypothesis
from hypothesis.stateful import RuleBasedStateMachine
from hypothesis.strategies import SearchStrategy

from verified_dso.api.inputs import ScenarioSource
from verified_dso.cases.drawing import tables
from verified_dso.cases.drawing.by_hypothesis import from_choices
from verified_dso.cases.drawing.scenarios import draw_case
from verified_dso.cases.options import read_space
from verified_dso.cases.own_code import Turn, View, ViewReport
from verified_dso.checking.subjects.subject import DEFAULT_TIMEOUT, Implementation
from verified_dso.model.scenario import Scenario

__all__ = [
    "Report",
    "Turn",
    "View",
    "adversaries",
    "networks",
    "node_machine",
    "plants",
    "scenarios",
    "sensors",
]

Report = ViewReport
"""Its released name. `verified_dso.rules.Report` is another type."""

Table = dict[str, Any]


def scenarios(
    *,
    algorithm: str | None = None,
    breaking: str | None = None,
    nodes: int | None = None,
    window: int | None = None,
    faults: int | None = None,
) -> SearchStrategy[Scenario]:
    """The scenarios that `search` draws with the same arguments.

    >>> from hypothesis import find
    >>> find(scenarios(algorithm="resilient"), bool).algorithm
    'resilient'
    """
    space = read_space(
        algorithm=algorithm, breaking=breaking, nodes=nodes, window=window, faults=faults
    )
    return from_choices(lambda choose: draw_case(choose, space).written())


def plants(*, max_states: int = 3) -> SearchStrategy[Table]:
    """`A` and `x0`, with real, complex, irrational and repeated eigenvalues.

    >>> from hypothesis import find
    >>> sorted(find(plants(max_states=2), bool))
    ['A', 'x0']
    """
    return from_choices(tables.plant_drawer(max_states))


def sensors(
    plant: Mapping[str, Any], *, nodes: int, algorithm: str = "freshness", faults: int = 0
) -> SearchStrategy[Table]:
    """A matrix for each of the nodes "1", "2", ...; it is `[]` where a node measures nothing.

    Together they observe the plant. For "resilient", 3f + 1 nodes observe each mode.

    >>> from hypothesis import find
    >>> sorted(find(sensors({"A": [[2]]}, nodes=2), bool))
    ['1', '2']
    """
    return from_choices(tables.sensors_drawer(plant, nodes, algorithm, faults))


def networks(
    plant: Mapping[str, Any],
    sensors: Mapping[str, Any],
    *,
    algorithm: str = "freshness",
    faults: int = 0,
    window: int = 2,
) -> SearchStrategy[Table]:
    """A cycle of graphs on the nodes that `sensors` lists.

    Every window is rooted at each source or, for "resilient", strongly (3f + 1)-robust.

    >>> from hypothesis import find
    >>> "graphs" in find(networks({"A": [[2]]}, {"1": [[1]], "2": []}), bool)
    True
    """
    return from_choices(tables.network_drawer(plant, sensors, algorithm, faults, window))


def adversaries(nodes: Iterable[str], *, faults: int = 1) -> SearchStrategy[Table]:
    """f of the nodes as liars, with a named strategy and its options.

    >>> from hypothesis import find
    >>> len(find(adversaries(["1", "2", "3"], faults=2), bool)["nodes"])
    2
    """
    return from_choices(tables.adversary_drawer(nodes, faults))


def node_machine(
    implementation: Implementation,
    *,
    algorithm: str | None = None,
    scenario: ScenarioSource | None = None,
    precision: str = "float64",
    refresh: bool = False,
    age_cap: int | None = None,
    limits: Mapping[str, int] | None = None,
    timeout: float = DEFAULT_TIMEOUT,
) -> type[RuleBasedStateMachine]:
    """A state machine that plays the neighbours of one node of your class or program.

    It sends inboxes in any order, with ages far apart, and judges each reply as `check` does, whose
    arguments these are. With `scenario` it keeps to that design, and else draws small ones. A
    failure is an `AssertionError`, which hypothesis shrinks and shows with the messages sent.

    >>> import runpy, hypothesis, verified_dso
    >>> from hypothesis.stateful import run_state_machine_as_test
    >>> Observer = runpy.run_path(verified_dso.example("freshness.py"))["Observer"]
    >>> Machine = node_machine(Observer, algorithm="freshness")
    >>> TestNode = Machine.TestCase  # which pytest and unittest collect
    >>> few = hypothesis.settings(Machine.TestCase.settings, max_examples=3, database=None)
    >>> run_state_machine_as_test(Machine, settings=few)
    """
    from verified_dso.api.check import machine_of

    machine = machine_of(
        implementation, algorithm, scenario, precision, refresh, age_cap, limits, timeout
    )
    # A reply from another process, and its exact check, take longer than hypothesis expects.
    machine.TestCase.settings = hypothesis.settings(
        deadline=None, suppress_health_check=list(hypothesis.HealthCheck)
    )
    return machine
