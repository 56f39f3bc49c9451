"""What no network can mend: modes that too few nodes observe, and gains that are not stable."""

from verified_dso.designing.design import Design
from verified_dso.designing.modes import Mode, find_modes, sources_needed
from verified_dso.designing.spectrum import describe_mode, irreducible_factors, is_stable
from verified_dso.model.remarks import Remark
from verified_dso.model.scenario import Scenario
from verified_dso.model.wording import counted, listed


def hidden_obstacles(design: Design) -> list[Remark]:
    factors = irreducible_factors(design.coordinates.open_loop_polynomial)
    return [
        Remark(
            f"the mode {describe_mode(factor)} is not stable, and no sensor observes it",
            "hidden-mode",
        )
        for factor, _ in factors
        if not is_stable(factor)
    ]


def starved_modes(scenario: Scenario, design: Design) -> list[Mode]:
    """Algorithm 2's modes that are not stable and have too few sources."""
    needed = sources_needed(len(scenario.nodes), scenario.faults)
    substates = design.coordinates.substates
    short = [each.mode for each in substates if each.mode and len(each.sources) < needed]
    modes = find_modes(scenario.A, scenario.sensors) if short else []
    return [mode for mode in modes if mode.factor in short and not mode.stable]


def describe_starved(scenario: Scenario, mode: Mode) -> str:
    needed, count = sources_needed(len(scenario.nodes), scenario.faults), len(mode.sources)
    watchers = f"only {counted(count, 'node observes', 'nodes observe')}"
    text = (
        f"the mode {describe_mode(mode.factor)} is not stable, and "
        f"{watchers if count else 'no single node observes'} all of it, "
        f"where f = {scenario.faults} needs {3 * scenario.faults + 1}"
        + (f", or all {needed}" if needed <= 3 * scenario.faults else "")
    )
    if mode.A.minpoly().degree() == mode.A.nrows():
        return text
    worst = min(mode.parts, key=lambda part: len(part.sources))
    text += ". Several modes share this eigenvalue, and "
    if len(worst.sources) >= needed:
        why = "false" if scenario.split is False else "taken as false, to fit your own T, L or lies"
        return f"{text}each has enough sources, but observer.split is {why}: set it to true"
    found = "the sensors allow no" if mode.subsystems.is_best else "a limited search found no"
    states = [f"x{state + 1}" for state, row in enumerate(worst.basis.tolist()) if any(row)]
    return (
        f"{text}{found} split into uncoupled parts with enough sources: at best, the part in "
        f"{listed(states)} has {len(worst.sources) or 'none'}"
    )


def gain_obstacles(scenario: Scenario, design: Design) -> list[Remark]:
    return [
        Remark(
            f"the gain of node {scenario.nodes[node]} does not make A - LC stable",
            "unstable-gain",
            [scenario.nodes[node]],
        )
        for node, gain in design.gains.items()
        if not is_stable(gain.polynomial)
    ]


def obstacles(scenario: Scenario, design: Design) -> list[Remark]:
    starved = [
        Remark(describe_starved(scenario, mode), "too-few-sources")
        for mode in starved_modes(scenario, design)
    ]
    return [*hidden_obstacles(design), *starved, *gain_obstacles(scenario, design)]
