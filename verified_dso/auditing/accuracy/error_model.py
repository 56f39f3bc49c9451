"""Errors as a linear system, driven by the disturbance and the noise. All of it is exact."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from verified_dso.designing.design import Design, with_gains_kept
from verified_dso.designing.placement import Gain
from verified_dso.model.matrices import Matrix, take_rows
from verified_dso.model.numbers import ZERO, Rational
from verified_dso.model.scenario import Scenario
from verified_dso.model.signals import CyclicSignal, Signal, WhiteSignal, entry_sizes
from verified_dso.model.vectors import Vector

Measure = Literal["worst", "rms"]
"""The largest error under signals with a bound, or its standard deviation under those with one."""
POWERS: dict[Measure, int] = {"worst": 1, "rms": 2}


@dataclass(frozen=True)
class Cause:
    """One entry of a signal."""

    node: int | None
    """Whose noise. None is the plant's disturbance."""
    entry: int
    size: Rational


@dataclass(frozen=True)
class Source:
    node: int
    gain: Gain
    C: Matrix
    """On the whole state, so with its coupling to earlier blocks."""


@dataclass(frozen=True)
class ErrorModel:
    """A is block lower triangular. Block j has `sources[j]`; a last one may have none."""

    A: Matrix
    spans: Sequence[range]
    sources: Sequence[Source]
    from_plant: Matrix
    to_outputs: Matrix
    causes: Sequence[Cause]

    @property
    def unit(self) -> Rational:
        """Signals are divided by this, so that any size fits a double."""
        return max(cause.size for cause in self.causes)

    def at_sources(self) -> Matrix:
        """A, with A - LC in the rows of each block that has a source."""
        rows = self.A.tolist()
        for span, source in zip(self.spans, self.sources, strict=False):
            corrected = take_rows(self.A, span) - source.gain.L * source.C
            rows[span.start : span.stop] = corrected.tolist()
        return Matrix(rows)

    def inputs(self, *, at_sources: bool) -> Matrix:
        """A column for each cause: what it adds to an error in one step."""
        columns, unit = Matrix(self.A.nrows(), len(self.causes)), self.unit
        spans = {
            s.node: (span, s.gain.L) for span, s in zip(self.spans, self.sources, strict=False)
        }
        for column, cause in enumerate(self.causes):
            if cause.node is None:
                for row in range(self.A.nrows()):
                    columns[row, column] = self.from_plant[row, cause.entry] * cause.size / unit
            elif at_sources:
                span, L = spans[cause.node]
                for place, row in enumerate(span):
                    columns[row, column] = -L[place, cause.entry] * cause.size / unit
        return columns


def _signals(scenario: Scenario) -> dict[int | None, Signal]:
    disturbance = {} if scenario.disturbance is None else {None: scenario.disturbance}
    return dict([*disturbance.items(), *sorted(scenario.noise.items())])


def causes_of(scenario: Scenario, measure: Measure) -> list[Cause]:
    return [
        Cause(node, entry, size)
        for node, signal in _signals(scenario).items()
        if isinstance(signal, WhiteSignal) == (measure == "rms")
        for entry, size in enumerate(entry_sizes(signal))
        if size
    ]


def freshness_model(design: Design, causes: Sequence[Cause]) -> ErrorModel:
    """Algorithm 1. Only sources use their measurements, so others' noise is left out."""
    coordinates = design.coordinates
    nodes = [substate.sources[0] for substate in coordinates.substates]
    return ErrorModel(
        coordinates.A,
        coordinates.spans,
        [Source(node, design.gains[node], coordinates.C[node]) for node in nodes],
        coordinates.T_inverse,
        coordinates.T,
        [cause for cause in causes if cause.node is None or cause.node in nodes],
    )


def driven_by(
    scenario: Scenario, design: Design, signs: Mapping[Cause, Sequence[int]], steps: int
) -> Scenario:
    """The same design from an exact start, with each cause at its bound, up or down by `signs`."""
    given, signals = _signals(scenario), {}
    for node in {cause.node for cause in signs}:
        values = [[ZERO] * given[node].size for _ in range(max(steps, 1))]
        for cause in (cause for cause in signs if cause.node == node):
            for value, sign in zip(values, signs[cause], strict=False):
                value[cause.entry] = sign * cause.size
        signals[node] = CyclicSignal(tuple(map(Vector.of, values)))
    return replace(
        with_gains_kept(scenario, design),
        title="signals that cause a large error, from an exact start",
        steps=steps,
        target=None,
        initial=dict.fromkeys(range(len(scenario.nodes)), scenario.x0),
        disturbance=signals.get(None),
        noise={node: signal for node, signal in signals.items() if node is not None},
    )
