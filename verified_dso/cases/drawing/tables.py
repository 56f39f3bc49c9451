"""The parts of a scenario drawn one by one, as the tables of its file."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any

from verified_dso.algorithms.scheme import scheme_named
from verified_dso.cases.drawing import plants
from verified_dso.cases.drawing.choices import Chooser
from verified_dso.cases.drawing.liars import draw_named
from verified_dso.cases.drawing.links import Wiring
from verified_dso.cases.drawing.networks import Timing, draw_network
from verified_dso.cases.options import named_algorithm, require_count
from verified_dso.cases.space import NAMED_ADVERSARIES
from verified_dso.designing.design import find_coordinates
from verified_dso.files.scenarios.reader import make_scenario
from verified_dso.files.scenarios.writer import scenario_to_data
from verified_dso.model.errors import InputError
from verified_dso.model.exchange import exact_rows
from verified_dso.model.intervals import ConstantIntervals
from verified_dso.model.scenario import Scenario
from verified_dso.model.wording import counted

Drawer = Callable[[Chooser], dict[str, Any]]


def plant_drawer(max_states: int) -> Drawer:
    require_count("max_states", max_states, 1)

    def draw(choose: Chooser) -> dict[str, Any]:
        n = 1 + choose.below(max_states)
        A, mixing = plants.draw_dynamics(choose, n), plants.draw_mixing(choose, n)
        x0 = plants.draw_vector(choose, n).entries()
        return {"A": exact_rows(mixing * A * mixing.inv()), "x0": list(map(str, x0))}

    return draw


def _unlinked(
    plant: Mapping[str, Any], sensors: Mapping[str, Any], algorithm: str, faults: int
) -> Scenario:
    return make_scenario(
        algorithm=named_algorithm(algorithm),
        plant=plant,
        sensors=sensors,
        network={"nodes": list(sensors), "graphs": [[]]},
        observer={"faults": faults} if faults else None,
    )


def sensors_drawer(plant: Mapping[str, Any], nodes: int, algorithm: str, faults: int) -> Drawer:
    require_count("faults", faults, 0)
    require_count("nodes", nodes, 3 * faults + 1)
    A = _unlinked(plant, {"1": []}, algorithm, faults).A

    def draw(choose: Chooser) -> dict[str, Any]:
        drawn = scheme_named(algorithm).plant_style().sensors(choose, A, nodes, faults)
        return {str(node + 1): exact_rows(C) for node, C in enumerate(drawn)}

    return draw


def network_drawer(
    plant: Mapping[str, Any], sensors: Mapping[str, Any], algorithm: str, faults: int, window: int
) -> Drawer:
    require_count("window", window, 1)
    scenario = _unlinked(plant, sensors, algorithm, faults)
    groups = [substate.sources for substate in find_coordinates(scenario).substates]
    wiring = Wiring(len(scenario.nodes), groups, 3 * faults + 1)
    if any(len(group) < min(wiring.r, wiring.nodes) for group in groups):
        raise InputError(
            f"sensors: a mode has fewer than {counted(wiring.r, 'source')}, so no network will do"
        )

    def draw(choose: Chooser) -> dict[str, Any]:
        network = draw_network(choose, Timing("cycle", ConstantIntervals(window)), wiring, 0)
        table = scenario_to_data(replace(scenario, network=network, window=window))["network"]
        assert isinstance(table, dict)
        return table

    return draw


def adversary_drawer(nodes: Iterable[str], faults: int) -> Drawer:
    require_count("faults", faults, 1)
    names = list(map(str, nodes))
    if len(names) <= faults:
        raise InputError(
            f"nodes: {counted(faults, 'liar')} among {len(names)} leave no regular node"
        )

    def draw(choose: Chooser) -> dict[str, Any]:
        liars = choose.sample(names, faults)
        adversary = draw_named(choose, (), choose.among(NAMED_ADVERSARIES))
        options = {key: str(value) for key, value in adversary.options.items()}
        return {"nodes": liars, "strategy": adversary.strategy, "options": options}

    return draw
