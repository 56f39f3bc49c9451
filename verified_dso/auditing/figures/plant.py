"""The plant's modes, and which sensors observe them."""

from fractions import Fraction

from verified_dso.auditing.assumptions.fragility import observability_margin
from verified_dso.auditing.assumptions.plant import hidden_modes, indispensable_sensors
from verified_dso.auditing.audit import Audit
from verified_dso.designing.design_result import short_radius
from verified_dso.designing.spectrum import describe_mode
from verified_dso.model.records import Record, fraction


class ModeFigures(Record):
    mode: str
    size: int
    stable: bool
    sources: list[str]
    """The nodes that observe all of it."""


class HiddenModeFigures(Record):
    mode: str
    size: int
    stable: bool
    states: list[int]
    """The states that it moves, from 1."""


class PlantFigures(Record):
    modes: list[ModeFigures]
    hidden: list[HiddenModeFigures]
    indispensable: list[str]
    """The nodes that alone observe something."""
    indispensable_to_detect: list[str]
    """Those of them for which that part is not stable."""
    margin: float | None
    """An estimate of a change to A and C that hides a mode."""
    open_loop_rate: Fraction


def plant_figures(audit: Audit) -> PlantFigures:
    scenario, names = audit.scenario, audit.scenario.nodes
    modes = [
        ModeFigures(
            describe_mode(mode.factor),
            mode.basis.ncols(),
            mode.stable,
            [names[node] for node in mode.sources],
        )
        for mode in audit.modes
    ]
    hidden = [
        HiddenModeFigures(
            describe_mode(mode.factor),
            mode.directions.ncols(),
            mode.stable,
            [state + 1 for state in mode.states],
        )
        for mode in hidden_modes(scenario)
    ]
    needed = indispensable_sensors(scenario)
    rate = short_radius(audit.assessment.design.coordinates.open_loop_polynomial)
    return PlantFigures(
        modes,
        hidden,
        [names[node] for node in needed],
        [names[node] for node, unstable in needed.items() if unstable],
        None if hidden else audit.optional("margin", lambda: observability_margin(scenario)),
        fraction(rate),
    )
