"""A run's errors, as its scenario's target measures them."""

import math
from dataclasses import replace

from verified_dso.claims.finding import Witness
from verified_dso.claims.shown_run import ShownRun
from verified_dso.model.numbers import ONE, Rational, log10, readable, round_down, scientific
from verified_dso.model.target import Limit, Target
from verified_dso.model.vectors import LinearMap
from verified_dso.report.charts.chart import Series
from verified_dso.report.charts.measures import Errors, Row
from verified_dso.simulation.trace import Trace

_DIGITS = 6


def as_decimal(number: Rational) -> str:
    is_short = round_down(number, _DIGITS) == number
    return scientific(number, _DIGITS) if is_short else readable(number)


def target_line(name: str, limit: Rational, last: int) -> Series:
    level = [(0, log10(limit)), (last, log10(limit))]
    return Series(f"{name} {as_decimal(limit)}", "target", level, is_target=True)


class TargetErrors:
    """The outputs H(x̂ - x) at the target's nodes. Of two limits, it takes the one on every run."""

    def __init__(self, trace: Trace, target: Target) -> None:
        self._trace, self._target = trace, target
        self._outputs = None if target.of is None else LinearMap(target.of)
        limit: Limit | None = target.rms if target.error is None else target.error
        assert limit is not None
        self._limit = limit
        self.name = "RMS target" if target.error is None else "target"
        self.is_by_row = isinstance(limit, tuple)
        self.is_plain = target.of is None and target.nodes is None and not self.is_by_row
        """Whether it measures just what the chart of the estimation error shows."""

    @property
    def quantity(self) -> str:
        error = "|x̂ − x|" if self._outputs is None else "|H(x̂ − x)|"
        return f"largest entry of {error}{' over its own limit' * self.is_by_row}"

    def nodes(self, k: int) -> list[int]:
        chosen = self._target.nodes
        return [node for node in self._trace.living(k) if chosen is None or node in chosen]

    def worst_output(self, k: int, node: int) -> tuple[int, Rational, Rational]:
        """The one that is nearest its limit, or furthest past it: its row, size and limit."""
        error = self._trace.estimate(k, node) - self._trace.state(k)
        sizes = list(
            map(abs, (error if self._outputs is None else self._outputs @ error).entries())
        )
        limits = self._limit if isinstance(self._limit, tuple) else [self._limit] * len(sizes)
        row = max(range(len(sizes)), key=lambda i: sizes[i] / limits[i])
        return row, sizes[row], limits[row]

    def logs(self, k: int) -> Row:
        found = {node: self.worst_output(k, node) for node in self.nodes(k)}
        return {
            node: log10(size / limit if self.is_by_row else size)
            for node, (_, size, limit) in found.items()
        }

    def line(self) -> Series:
        last = self._trace.steps
        if isinstance(self._limit, tuple):
            return replace(target_line(self.name, ONE, last), label=self.name)
        return target_line(self.name, self._limit, last)

    def notes(self) -> list[str]:
        is_rms = self._target.error is None
        return ["An RMS target is on the mean over all runs; one run may pass it."] * is_rms


def target_errors(run: ShownRun) -> TargetErrors | None:
    target = run.target or run.trace.scenario.target
    if target is None or (target.error is None and target.rms is None):
        return None
    return TargetErrors(run.trace, target)


def opened_at_its_worst(run: ShownRun, worst_node: int | None) -> ShownRun:
    """With its largest error after the start as the witness: at `worst_node`, if that is given."""
    trace, target = run.trace, target_errors(run)
    logs = Errors(trace).logs if target is None or target.is_plain else target.logs
    # Of equal errors the first in time wins.
    errors = (
        (size, -k, -node)
        for k in range(1, trace.steps + 1)
        for node, size in logs(k).items()
        if worst_node in (None, node)
    )
    size, before, lower = max(errors, default=(-math.inf, 0, 0))
    if size == -math.inf and worst_node is None:
        return run
    k, node = max(-before, 0), -lower if worst_node is None else worst_node
    error = trace.error(k, node) if target is None else target.worst_output(k, node)[1]
    whose = "its" if worst_node is not None else "the"
    said = f"its error {readable(error)} is {whose} largest of this run, after the start"
    return replace(run, witness=Witness(said, k, node), mark="worst")
