"""The design that a log brings: its own T, block sizes and gains, all of them rounded."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from verified_dso.checking.conformance.failure import CheckFailure
from verified_dso.checking.logs.block_forms import (
    ROUNDING_AT_MOST,
    BlockForm,
    Blocks,
    form_of,
    sources_shown,
)
from verified_dso.designing.coordinates import Coordinates, Substate, consecutive_spans
from verified_dso.designing.design import Design, design_for, find_coordinates
from verified_dso.designing.placement import given_gain
from verified_dso.designing.spectrum import is_stable, radius_bounds
from verified_dso.files.logs.records import Log, Rows
from verified_dso.model.errors import InputError
from verified_dso.model.matrices import Matrix, identity, norm
from verified_dso.model.numbers import ZERO, Rational, from_float, scientific, to_float
from verified_dso.model.remarks import Remark
from verified_dso.model.scenario import Scenario
from verified_dso.model.wording import counted

_SHORT_BITS = 128


@dataclass(frozen=True)
class OwnDesign:
    scenario: Scenario
    """With the log's T and gains, and with the nearby plant if there is one."""
    design: Design
    given: Matrix | None = None
    """The T of the log or of the scenario, as it was written."""
    distance: Rational = ZERO
    """From the scenario's plant to the one that is judged against, relative to its size."""
    note: Remark | None = None
    can_be_saved: bool = True


class WrongDesignError(Exception):
    def __init__(self, message: str) -> None:
        self.failure = CheckFailure("design", f"decomposition: {message}")


def exact_matrix(rows: Rows, shape: tuple[int, int], name: str, log: Log) -> Matrix:
    """A row or a column may be given either way round."""
    entries = [entry for row in rows for entry in row]
    is_line = 1 in shape and len(entries) == max(shape) and len(rows) in shape
    if not is_line and list(map(len, rows)) != [shape[1]] * shape[0]:
        width = len(rows[0]) if rows else 0
        raise log.error(f"must be {shape[0]} by {shape[1]}, but is {len(rows)} by {width}", name)
    if not all(map(math.isfinite, entries)):
        raise log.error("an entry is not finite", name)
    return Matrix(*shape, list(map(from_float, entries)))


def own_design(scenario: Scenario, log: Log, ours: Coordinates, T: Matrix | None) -> OwnDesign:
    """`ours` is the exact decomposition of the scenario's plant."""
    exact = [(substate.sources, len(substate.span)) for substate in ours.substates]
    blocks = _blocks(scenario, log, exact, has_T=T is not None)
    if T is not None and T.det() == 0:
        raise WrongDesignError("the log's T is singular")
    if T is None and blocks == exact:
        return _with_gains(OwnDesign(scenario, design_for(scenario)), log)
    if T is None:
        try:
            return _with_gains(_nearby(scenario, identity(scenario.n), blocks, exact), log)
        except WrongDesignError:
            raise log.error(
                f"its blocks have sizes {_sizes(blocks)}, where those of `design` have "
                f"{_sizes(exact)}, so it has coordinates of its own; put its T in the log",
                kind="own-T",
            ) from None
    if form_of(scenario).is_unique and blocks == exact:
        if (snapped := _snapped(scenario, T, ours)) is not None:
            return _with_gains(snapped, log)
        # Its modes may come in another order than ours.
        blocks = [
            (nodes, n) for nodes, (_, n) in zip(sources_shown(scenario, log), exact, strict=True)
        ]
    return _with_gains(_nearby(scenario, T, blocks, exact), log)


def _sizes(blocks: Blocks) -> str:
    return ", ".join(str(size) for _, size in blocks)


def _blocks(scenario: Scenario, log: Log, exact: Blocks, *, has_T: bool) -> Blocks:
    """Those that the log shows. A numerical rank gives other blocks than the exact one."""
    shown = sources_shown(scenario, log)
    stated = [size for row in log.matrices.get("sizes", []) for size in row if size]
    if not all(size % 1 == 0 and size > 0 for size in stated) or sum(stated) > scenario.n:
        raise log.error(f"expected whole numbers that add up to {scenario.n} at most", "sizes")
    # The last size may be that of the open-loop part.
    sizes = list(map(int, stated))[: len(shown)]
    sources, sizes = form_of(scenario).blocks_shown(scenario, log, exact, sizes, has_T=has_T)
    if not len(shown) == len(sources) == len(sizes):
        place = next(record.place for record in log.states.values() if record.estimate)
        raise log.error(
            f"it has {counted(len(shown), 'age')}, but the design has "
            f"{counted(len(exact), 'sub-state')}; if it decomposes the plant in its own way, put "
            "its T, its gains and its block sizes, as `sizes`, in the log",
            place,
        )
    blocks = list(zip(sources, sizes, strict=True))
    if sum(sizes) > scenario.n:
        raise log.error(
            f"its gains have {_sizes(blocks)} rows, but there are {counted(scenario.n, 'state')} "
            "in all; a gain has one row for each state of its source's block"
        )
    return blocks


def _cleared(M: Matrix, rows: Sequence[int], columns: Sequence[int]) -> None:
    for row in rows:
        for column in columns:
            M[row, column] = ZERO


def _snapped(scenario: Scenario, given: Matrix, ours: Coordinates) -> OwnDesign | None:
    """For Algorithm 2, every valid T is ours times a block diagonal matrix. Clearing the other
    blocks keeps the plant, and with it what each node observes exactly.
    """
    factor = ours.T_inverse * given
    for span in ours.spans:
        _cleared(factor, span, [*range(span.start), *range(span.stop, scenario.n)])
    T = ours.T * factor
    if factor.det() == 0 or (moved := norm(T.solve(given - T))) > ROUNDING_AT_MOST:
        return None
    scenario = replace(scenario, T=T)
    said = f"The given T is within {scientific(moved, 2)} of an exact decomposition."
    note = Remark(said, "nearby-T", [moved])
    return OwnDesign(scenario, design_for(scenario), given, note=note if moved else None)


def _nearby(scenario: Scenario, T: Matrix, blocks: Blocks, exact: Blocks) -> OwnDesign:
    """The plant that T splits exactly into these blocks: clear what must be zero, and go back."""
    form = form_of(scenario)
    spans = consecutive_spans([size for _, size in blocks])
    substates = [Substate(span, nodes) for span, (nodes, _) in zip(spans, blocks, strict=True)]
    raw = Coordinates.of(T, scenario.A, scenario.sensors, substates)
    A, C = _in_form(raw, form)
    near = replace(scenario, A=T * A * raw.T_inverse, sensors=tuple(M * raw.T_inverse for M in C))
    sources = {node for nodes, _ in blocks for node in nodes}
    pairs = [(scenario.A, near.A), *((scenario.sensors[i], near.sensors[i]) for i in sources)]
    distance = max(norm(new - old) / (norm(old) or 1) for old, new in pairs)
    if distance > ROUNDING_AT_MOST:
        raise WrongDesignError(
            f"with the log's T, (T⁻¹AT, CT) is far from block {form.name} with blocks of sizes "
            f"{_sizes(blocks)}; T is read as x = T z"
        )
    note = None
    if distance:
        whose = (
            "" if blocks == exact else f" The scenario's own plant has {_sizes(exact)}, exactly."
        )
        note = Remark(
            f"The given T splits a plant within {scientific(distance, 2)} of the scenario's into "
            f"blocks of sizes {_sizes(blocks)}, so the log is judged against that one.{whose}",
            "nearby-plant",
            [distance, [size for _, size in blocks]],
        )
    near = replace(near, T=T, split=False if form.is_unique else None)
    own = OwnDesign(near, _design_in_z(near, A, C, substates), T, distance, note)
    return replace(own, can_be_saved=not form.is_unique)


def _in_form(raw: Coordinates, form: BlockForm) -> tuple[Matrix, list[Matrix]]:
    """T⁻¹AT and each CT, with what must be zero cleared."""
    n, A, C = raw.A.nrows(), Matrix(raw.A), [Matrix(C) for C in raw.C]
    for span in raw.spans:
        _cleared(A, span, form.zero_columns(span, n))
    for node, sensor in enumerate(C):
        seen = form.seen_columns(node, sensor, raw.substates, raw.spans)
        _cleared(sensor, range(sensor.nrows()), sorted(set(range(n)).difference(seen)))
    is_short = all(entry.height_bits() <= _SHORT_BITS for entry in A.entries())
    if is_short and raw.A == A and tuple(C) == raw.C:
        return A, C
    return _as_doubles(A), list(map(_as_doubles, C))


def _as_doubles(M: Matrix) -> Matrix:
    """Short numbers keep the exact run quick."""
    rounded = [(to_float(entry), entry) for entry in M.entries()]
    entries = [from_float(double) if math.isfinite(double) else old for double, old in rounded]
    return Matrix(M.nrows(), M.ncols(), entries)


def _design_in_z(near: Scenario, A: Matrix, C: list[Matrix], substates: list[Substate]) -> Design:
    """In z the numbers are short, and Algorithm 2 takes its modes in the log's order."""
    assert near.T is not None
    inner = replace(near, A=A, sensors=tuple(C), T=identity(near.n))
    found, is_unique = find_coordinates(inner).substates, form_of(near).is_unique

    def regular(parts: Sequence[Substate]) -> list[tuple[range, set[int]]]:
        return [(part.span, set(part.sources) - near.adversary.nodes) for part in parts]

    if regular(found) != regular(substates):
        if is_unique:
            raise InputError(
                "the log's blocks are not the modes of the plant that its T gives, so they cannot "
                "be judged; use the T and the blocks of `design`"
            )
        raise WrongDesignError("with the log's T, a source does not observe its whole block")
    design = design_for(near if near.gains.kalman and not is_unique else inner)
    coordinates = replace(design.coordinates, T=near.T, T_inverse=near.T.inv())
    return replace(design, coordinates=coordinates)


def _with_gains(own: OwnDesign, log: Log) -> OwnDesign:
    scenario, gains, given = own.scenario, dict(own.design.gains), dict(own.scenario.gains.L)
    for node, rows in log.L.items():
        name = f"the gain of node {scenario.nodes[node]}"
        if node in gains:
            old = gains[node]
            given[node] = exact_matrix(rows, (old.L.nrows(), old.L.ncols()), name, log)
            gains[node] = given_gain(old.A, old.C, given[node])
        elif any(rows):
            sources = scenario.names(gains) or "none"
            raise log.error(f"that node is no source; the sources are {sources}", name)
    scenario = replace(scenario, gains=replace(scenario.gains, L=given))
    return replace(own, scenario=scenario, design=replace(own.design, gains=gains))


def judge_gains(own: OwnDesign, log: Log) -> tuple[list[Remark], CheckFailure | None]:
    """What the log's gains are, decided exactly. An unstable one is a failure of the design."""
    scenario, gains = own.scenario, own.design.gains
    nodes = sorted(log.L.keys() & gains.keys() - scenario.adversary.nodes)
    radii = {node: radius_bounds(gains[node].polynomial)[1] for node in nodes}
    for node in nodes:
        if not is_stable(gains[node].polynomial):
            message = (
                f"the log's gain for node {scenario.nodes[node]} is not stable: A - LC has "
                f"spectral radius {scientific(radii[node], 3)}"
            )
            return [], CheckFailure("design", message)
    if all(gains[node].settles_in is not None for node in nodes):
        return [Remark("The log's gains are exactly deadbeat.", "deadbeat")] if nodes else [], None
    node = max(nodes, key=radii.__getitem__)
    F = gains[node].F
    power = scientific(norm(F ** F.nrows()), 2)
    said = (
        f"The log's gains are stable but not exactly deadbeat, so errors shrink but need not reach "
        f"zero. The slowest is at node {scenario.nodes[node]}, where F = A - LC has spectral "
        f"radius {scientific(radii[node], 3)} and ‖F^{F.nrows()}‖ = {power}."
    )
    return [Remark(said, "not-deadbeat", [radii[node]])], None
