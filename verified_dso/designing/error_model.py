"""A scenario's signals and design as an `ErrorModel`."""

from collections.abc import Iterator, Sequence

from verified_dso.designing.design import Design
from verified_dso.model.error_system import Cause, ErrorModel, Kind, Loop, Origin, SourceGain
from verified_dso.model.field import ActualPlant
from verified_dso.model.matrices import Matrix, is_zero, norm
from verified_dso.model.scenario import Scenario
from verified_dso.model.signals import CyclicSignal, Signal, WhiteSignal, entry_sizes


def _entries(origin: Origin, node: int | None, signal: Signal | None) -> Iterator[Cause]:
    for entry, size in enumerate(() if signal is None else entry_sizes(signal)):
        if size and isinstance(signal, CyclicSignal):
            values = tuple(value.entries()[entry] for value in signal.values)
            yield Cause(origin, node, entry, size, "known", values)
        elif size:
            kind: Kind = "white" if isinstance(signal, WhiteSignal) else "bounded"
            yield Cause(origin, node, entry, size, kind)


def causes_of(scenario: Scenario) -> list[Cause]:
    """The entries of the disturbance and the noise that are not always zero."""
    noises = (_entries("noise", *each) for each in sorted(scenario.noise.items()))
    return [*_entries("disturbance", None, scenario.disturbance), *(c for it in noises for c in it)]


def loop_of(scenario: Scenario, design: Design) -> Loop | None:
    """None where the model is exact and no estimate is fed back."""
    if scenario.actual is None and scenario.control is None:
        return None
    coordinates, control, n = design.coordinates, scenario.control, scenario.n
    actual, to_z = scenario.actual or ActualPlant(scenario.A, scenario.B), coordinates.T_inverse
    B, actual_B = (Matrix(n, 0) if M is None else to_z * M for M in (scenario.B, actual.B))
    return Loop(
        A=coordinates.A,
        B=B,
        K=Matrix(B.ncols(), n) if control is None else control.K * coordinates.T,
        setters=() if control is None else control.setters,
        actual_A=to_z * actual.A * coordinates.T,
        actual_B=actual_B,
        start=to_z * Matrix(n, 1, scenario.x0.entries()),
        mortal=frozenset(scenario.deaths),
    )


def causes_through(loop: Loop | None, scenario: Scenario) -> list[Cause]:
    """The known input and the plant's start, where the errors feel them."""
    if loop is None:
        return []
    causes: list[Cause] = []
    felt = loop.felt.rows
    if loop.actual_B != loop.B or not is_zero(felt * loop.B):
        causes += _entries("input", None, scenario.input)
    if size := norm(felt * loop.start):
        causes.append(Cause("start", None, 0, size, "known"))
    return causes


def error_model(
    design: Design, outputs: Matrix, causes: Sequence[Cause], loop: Loop | None
) -> ErrorModel:
    """Algorithm 1. Only sources use their measurements, so others' noise is left out."""
    coordinates, gains = design.coordinates, design.gains
    nodes = [substate.sources[0] for substate in coordinates.substates]
    return ErrorModel(
        coordinates.A,
        coordinates.spans,
        [SourceGain(i, gains[i].L, coordinates.C[i], gains[i].polynomial) for i in nodes],
        coordinates.T_inverse,
        outputs * coordinates.T,
        [cause for cause in causes if cause.node is None or cause.node in nodes],
        loop,
    )
