"""The shape that T⁻¹AT and CT have for each algorithm, and how a log shows its blocks."""

from collections.abc import Sequence
from dataclasses import replace

from verified_dso.designing.coordinates import Coordinates, Substate
from verified_dso.designing.design import find_coordinates
from verified_dso.files.logs.records import Log, LogRecord
from verified_dso.model.matrices import Matrix, norm, take_columns
from verified_dso.model.numbers import Rational
from verified_dso.model.remarks import Remark
from verified_dso.model.scenario import Scenario

ROUNDING_AT_MOST = Rational(1, 100)
"""A design that is farther than this from a valid one is wrong, not rounded."""

Sources = list[tuple[int, ...]]
Blocks = list[tuple[tuple[int, ...], int]]
"""Each sub-state's sources and size."""


def sources_shown(scenario: Scenario, log: Log) -> Sources:
    """For each age in the log, the regular nodes with a sensor at which it is always 0."""
    records = [(node, record) for (_, node), record in log.states.items() if record.estimate]
    count = len(records[0][1].ages)
    records += [(at[1], record) for at, record in log.messages.items()]
    able = {node for node, _ in records if log.outputs[node]} - scenario.adversary.nodes
    return [
        tuple(sorted(able - {node for node, record in records if record.ages[j : j + 1] != (0,)}))
        for j in range(count)
    ]


class BlockForm:
    name: str
    is_unique: bool
    """Whether the plant alone fixes each block's subspace, so that every valid T is ours times a
    block diagonal matrix."""

    def settled(self, scenario: Scenario, log: Log) -> tuple[Scenario, Coordinates]:
        """The scenario that has as many sub-states as the log, and its exact decomposition."""
        return scenario, find_coordinates(replace(scenario, T=None))

    def drop_spare_ages(self, log: Log, ours: Coordinates, count: int) -> None:
        """Take out those of the log's `count` ages that belong to no sub-state."""

    def blocks_shown(
        self, scenario: Scenario, log: Log, exact: Blocks, sizes: list[int], *, has_T: bool
    ) -> tuple[Sources, list[int]]:
        """Each block's sources and size. `sizes` are those that the log states, if it does."""
        raise NotImplementedError

    def zero_columns(self, span: range, n: int) -> list[int]:
        """Where the rows of this block of T⁻¹AT must be zero."""
        raise NotImplementedError

    def seen_columns(
        self, node: int, sensor: Matrix, parts: Sequence[Substate], spans: Sequence[range]
    ) -> list[int]:
        """Where this node's CT may be other than zero."""
        raise NotImplementedError


class TriangularForm(BlockForm):
    """Lemma 1: one source a sub-state, each block driven by the earlier ones."""

    name, is_unique = "lower triangular", False

    def drop_spare_ages(self, log: Log, ours: Coordinates, count: int) -> None:
        """The paper has a sub-state and an age for every node, even if it has no states."""
        if count != len(log.nodes):
            return
        kept = sorted(node for node, gain in log.L.items() if any(gain))
        sizes = [size for row in log.matrices.get("sizes", []) for size in row]
        exact = [substate.sources[0] for substate in ours.substates]
        if len(sizes) == len(log.nodes):
            kept = [node for node, size in enumerate(sizes) if size]
        elif len(exact) == len(log.nodes) or not kept:
            kept = exact
        if len(kept) == len(log.nodes):
            return
        said = "The log has an age for every node. Those of empty sub-states are not used."
        log.note(Remark(said, "spare-ages"))

        def cut(record: LogRecord) -> LogRecord:
            return replace(record, ages=record.ages and tuple(record.ages[node] for node in kept))

        log.states = {at: cut(record) for at, record in log.states.items()}
        log.messages = {at: cut(record) for at, record in log.messages.items()}

    def blocks_shown(
        self, scenario: Scenario, log: Log, exact: Blocks, sizes: list[int], *, has_T: bool
    ) -> tuple[Sources, list[int]]:
        gains = {node: M.nrows() * M.ncols() for node, M in scenario.gains.L.items()}
        gains |= {node: sum(map(len, rows)) for node, rows in log.L.items()}
        gains = {node: count for node, count in gains.items() if count and log.outputs[node]}
        sources, shown = [nodes for nodes, _ in exact], sources_shown(scenario, log)
        if has_T and all(len(nodes) == 1 for nodes in shown):
            sources = shown
        elif len(gains) == len(shown):
            sources = [(node,) for node in sorted(gains)]
        if sources != sorted(set(sources)):
            raise log.error(
                "its sub-states are not in the order of their sources; list the scenario's nodes "
                "in the order in which the plant was decomposed"
            )
        known = dict(exact) | {(n,): max(c // log.outputs[n], 1) for n, c in gains.items()}
        return sources, sizes or [known[nodes] for nodes in sources if nodes in known]

    def zero_columns(self, span: range, n: int) -> list[int]:
        return list(range(span.stop, n))

    def seen_columns(
        self, node: int, sensor: Matrix, parts: Sequence[Substate], spans: Sequence[range]
    ) -> list[int]:
        return [i for part in parts if part.sources[0] <= node for i in part.span]


class DiagonalForm(BlockForm):
    """Uncoupled modes, each with many sources."""

    name, is_unique = "diagonal", True

    def settled(self, scenario: Scenario, log: Log) -> tuple[Scenario, Coordinates]:
        count, (_, ours) = len(sources_shown(scenario, log)), super().settled(scenario, log)
        if scenario.split is None and count != len(ours.substates):
            for split in (False, True):
                other = super().settled(replace(scenario, split=split), log)
                if len(other[1].substates) == count:
                    return other
        return scenario, ours

    def blocks_shown(
        self, scenario: Scenario, log: Log, exact: Blocks, sizes: list[int], *, has_T: bool
    ) -> tuple[Sources, list[int]]:
        ours = [size for _, size in exact]
        if sizes and sizes != ours:
            return sources_shown(scenario, log), sizes
        return [nodes for nodes, _ in exact], ours

    def zero_columns(self, span: range, n: int) -> list[int]:
        return [*range(span.start), *range(span.stop, n)]

    def seen_columns(
        self, node: int, sensor: Matrix, parts: Sequence[Substate], spans: Sequence[range]
    ) -> list[int]:
        faint = norm(sensor) * ROUNDING_AT_MOST
        seen = [i for span in spans if norm(take_columns(sensor, span)) > faint for i in span]
        return seen + [i for part in parts if node in part.sources for i in part.span]


def form_of(scenario: Scenario) -> BlockForm:
    return scenario.scheme.rulebook().block_form
