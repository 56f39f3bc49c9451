"""Whether the last digits of a plant's rounded numbers decide if its errors can converge."""

import cmath
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from verified_dso.designing.design import Design, split_rule
from verified_dso.designing.last_digits.blind_spots import BlindSpot, Hautus, Loose, bounded_floats
from verified_dso.designing.last_digits.rounded import display_slack, nudged, relative_slack, slack
from verified_dso.designing.modes import ModalBlock, Mode, find_modes, indexed_blocks
from verified_dso.designing.spectrum import (
    describe_mode,
    irreducible_factors,
    is_hurwitz,
    is_stable,
    radius_bounds,
)
from verified_dso.model.matrices import Matrix, is_zero, norm, side_by_side, take_rows
from verified_dso.model.numbers import ONE, to_float
from verified_dso.model.remarks import Remark
from verified_dso.model.scenario import Scenario
from verified_dso.model.subspaces import peel
from verified_dso.model.wording import listed

# A direction of length 1 has a part in a block, or in some states, if that part is this long.
_A_PART = 1e-4

Reaches = Callable[[frozenset[int]], bool]
"""Whether these sources are enough for a mode that is not stable."""


@dataclass(frozen=True)
class Need:
    """Within rounding this mode is not stable, and these nodes alone would be its sources."""

    mode: str
    state: int
    """The plant state that it moves most, from 0."""
    sources: frozenset[int]
    lost: frozenset[int] = frozenset()
    """Under Algorithm 2, the sources that observe it only through their last digits."""


@dataclass(frozen=True)
class Doubt:
    reason: Remark
    need: Need | None
    """None where the doubt is about a gain."""


class Rounding:
    """What the rounding of a scenario's plant and sensors leaves open.

    A sampled plant is judged by its continuous matrix, as that is what the user rounded. With
    `displayed`, short decimals such as 0.9512 count as rounded too.
    """

    def __init__(self, scenario: Scenario, *, displayed: bool = False) -> None:
        slack_of = display_slack if displayed else slack
        self._scenario, self._origin = scenario, scenario.continuous
        self._A = self._origin.A if self._origin else scenario.A
        self._slack = slack_of(self._A, square=True)
        keys = {node: tuple(C.entries()) for node, C in enumerate(scenario.sensors) if C.nrows()}
        first = {key: node for node, key in reversed(keys.items())}
        self._twin = {node: first[key] for node, key in keys.items()}
        """For each node that measures, the first one with the same sensor."""
        self._sensor_slacks = {
            node: slack_of(scenario.sensors[node], square=False) for node in sorted(first.values())
        }
        self._needs: dict[tuple[int, ...], list[Need]] = {}

    @cached_property
    def _is_rounded(self) -> bool:
        slacks = [self._slack, *self._sensor_slacks.values()]
        return self._scenario.rounded and not all(map(is_zero, slacks))

    @cached_property
    def modes(self) -> list[Mode]:
        return find_modes(self._scenario.A, self._scenario.sensors)

    @cached_property
    def _sensors(self) -> dict[int, Loose]:
        sensors = self._scenario.sensors
        return {node: Loose.of(sensors[node], room) for node, room in self._sensor_slacks.items()}

    @cached_property
    def _lasting(self) -> list[tuple[Hautus, BlindSpot]]:
        tests = list(self._aliasing()) if self._scenario.rounded else []
        if self._is_rounded:
            tests.append(Hautus(Loose.of(self._A, self._slack), continuous=bool(self._origin)))
        return [(test, spot) for test in tests for spot in test.lasting]

    def _aliasing(self) -> Iterator[Hautus]:
        """Modes that are whole turns a step apart, within rounding, are one mode once sampled."""
        if self._origin is None:
            return
        relative = max(relative_slack(self._A), relative_slack(Matrix([[self._origin.period]])))
        if not relative:
            return
        scaled = self._A * self._origin.period
        room = 2 * to_float(relative * max(norm(scaled), ONE))
        modes = np.linalg.eigvals(bounded_floats(scaled))
        gaps = modes[:, None] - modes
        turns = np.round(gaps.imag / math.tau)
        aliased = modes[((turns != 0) & (np.abs(gaps - 1j * math.tau * turns) <= room)).any(axis=1)]
        if aliased.size:
            A = bounded_floats(self._scenario.A)
            loose = Loose(A, (A != 0) * room * np.abs(A).max())
            merged = [cmath.exp(mode) for mode in aliased]
            yield Hautus(loose, continuous=False, modes=[*merged, *np.conj(merged)])

    def needs(self, faults: int | None = None) -> list[Need]:
        """What convergence needs if the last digits are not trusted; by default at the own f."""
        scenario = self._scenario
        if not self._lasting:
            return []
        if scenario.scheme.is_cascade:
            return self._in_turn
        faults = scenario.faults if faults is None else faults
        blocks = indexed_blocks(self.modes, len(scenario.nodes), faults, self._split)
        factors = [block.factor for block in blocks]
        blocks += [mode for mode in self.modes if mode.factor not in factors]
        key = tuple(sorted(map(id, blocks)))
        if key not in self._needs:
            self._needs[key] = list(self._each_alone(blocks))
        return self._needs[key]

    def hidden(self) -> Need | None:
        """A mode that within rounding is not stable, and that all sensors together miss."""
        for test, start in self._lasting:
            spot = test.blind_spot(list(self._sensors.values()), start.mode)
            if spot is not None and self._is_moved(test, spot):
                return self._need(test, spot, set())
        return None

    @cached_property
    def _split(self) -> bool | None:
        return split_rule(self._scenario, self.modes)

    @cached_property
    def _in_turn(self) -> list[Need]:
        """Algorithm 1: a sensor is a source if it observes what those before it do not."""
        needs = []
        for test, start in self._lasting:
            spot: BlindSpot | None = start
            sources: dict[int, Loose] = {}
            for node, C in self._sensors.items():
                if spot is None:
                    break
                after = test.blind_spot([*sources.values(), C], spot.mode)
                if after is None or after.directions.size < spot.directions.size:
                    needs += [self._need(test, spot, {node})] * self._is_moved(test, spot)
                    sources[node] = C
                    spot = after
            if spot is not None and self._is_moved(test, spot):
                more = self._overlooked(test, spot, sources)
                needs += [self._need(test, spot, nodes) for nodes in [{i} for i in more] or [set()]]
        return sorted(dict.fromkeys(needs), key=lambda need: len(need.sources))

    def _overlooked(self, test: Hautus, spot: BlindSpot, sources: dict[int, Loose]) -> list[int]:
        """Further sensors with which those observe the mode, if there are any.

        A repeated mode may show only one of its directions at a time. A sensor that observes that
        one then seems to add nothing.
        """

        def suffice(more: list[int]) -> bool:
            sensors = [*sources.values(), *(self._sensors[node] for node in more)]
            return test.blind_spot(sensors, spot.mode) is None

        more = [node for node in self._sensors if node not in sources]
        if not more or not suffice(more):
            return []
        for node in reversed(more):
            if suffice(fewer := [other for other in more if other != node]):
                more = fewer
        return more

    def _each_alone(self, blocks: Sequence[ModalBlock]) -> Iterator[Need]:
        """Algorithm 2: a source stays one if nothing that it misses has a part in its block."""
        inverse = side_by_side([block.basis for block in blocks], self._scenario.n).inv()
        projections, start = [], 0
        for block in blocks:
            rows = take_rows(inverse, range(start, start := start + block.basis.ncols()))
            projections.append(bounded_floats(block.basis * rows))
        for test, spot in self._lasting:
            if not self._is_moved(test, spot):
                continue
            missed = {node: test.blind_spot([C], spot.mode) for node, C in self._sensors.items()}
            for block, projection in zip(blocks, projections, strict=True):
                if np.abs(projection @ spot.directions).max() > _A_PART:
                    blind = {
                        node: own
                        for node, own in missed.items()
                        if own and np.abs(projection @ own.directions).max() > _A_PART
                    }
                    kept = {node for node in block.sources if self._twin[node] not in blind}
                    need = self._need(test, next(iter(blind.values()), spot), kept)
                    yield replace(need, lost=frozenset(block.sources) - kept)

    def _is_moved(self, test: Hautus, spot: BlindSpot) -> bool:
        """Whether any rounded number acts on it. If none does, the exact answer stands."""
        slacks = [test.A.slack, *(C.slack for C in self._sensors.values())]
        rounded = np.vstack(slacks).any(axis=0)
        return bool(np.linalg.norm(spot.directions[rounded]) > _A_PART**2)

    def _need(self, test: Hautus, spot: BlindSpot, sources: set[int]) -> Need:
        real, imaginary = (round(part, 6) + 0.0 for part in (spot.mode.real, abs(spot.mode.imag)))
        value = f"{real:.4g} ± {imaginary:.4g}i" if imaginary else f"{real:.4g}"
        state = int(np.argmax(np.linalg.norm(spot.directions, axis=1).round(6)))
        return Need(f"{'s' if test.continuous else 'λ'} ≈ {value}", state, frozenset(sources))

    def doubt(self, design: Design, reaches: Reaches, *, converges: bool) -> Doubt | None:
        """`converges` says whether the numbers as written give each lasting mode enough sources."""
        scenario = self._scenario
        need = next((need for need in self.needs() if not reaches(need.sources)), None)
        if need is not None and (converges or self._can_rescue(reaches)):
            return Doubt(Remark(_describe(scenario, need), "last-digits"), need)
        node = self._marginal_gain(design) if converges else None
        if node is None:
            return None
        mode = listed(
            [describe_mode(each) for each, _ in irreducible_factors(design.gains[node].polynomial)],
            "; ",
        )
        reason = (
            f"the last digits of the plant decide whether A - LC is stable at node "
            f"{scenario.nodes[node]}: its modes are {mode}"
        )
        return Doubt(Remark(reason, "last-digits"), None)

    def _marginal_gain(self, design: Design) -> int | None:
        """A source whose own L leaves A - LC within rounding of the edge of stability."""
        if not self._is_rounded:
            return None
        relative = max(map(relative_slack, [self._A, *self._scenario.sensors]))
        room = relative * design.coordinates.condition
        for node in sorted(self._scenario.gains.L):
            gain = design.gains[node]
            if abs(radius_bounds(gain.polynomial)[1] - 1) <= room * norm(gain.A):
                return node
        return None

    def _can_rescue(self, reaches: Reaches) -> bool:
        """Whether other last digits give enough sources to each mode that is not stable."""
        if not self._is_rounded:
            return False
        A = nudged(self._A, self._slack, inward=self._origin is None, seed=-1)
        sensors = list(self._scenario.sensors)
        for node, twin in self._twin.items():
            sensors[node] = nudged(sensors[node], self._sensor_slacks[twin], inward=True, seed=twin)
        if not self._scenario.scheme.is_cascade:
            modes = find_modes(A, sensors, continuous=bool(self._origin))
            blocks = indexed_blocks(modes, len(sensors), self._scenario.faults, self._split)
            return all(reaches(frozenset(block.sources)) for block in blocks)
        added, hidden = peel(A, sensors)
        rest = (hidden.transpose() * hidden).solve(hidden.transpose() * A * hidden).charpoly()
        sources = [frozenset({node}) for node, columns in enumerate(added) if columns.ncols()]
        return (is_hurwitz if self._origin else is_stable)(rest) and all(map(reaches, sources))


def _describe(scenario: Scenario, need: Need) -> str:
    names = scenario.names(need.sources)
    if scenario.scheme.is_cascade:
        watched = f"is left to node {names}, which not all hear" if names else "no sensor observes"
    elif names:
        watched = f"has only the sources {names}, which do not suffice here"
    else:
        watched = "no single node observes"
    return (
        f"the last digits of the plant decide about the mode {need.mode} (mostly in "
        f"x{need.state + 1}): within their rounding it can be one that is not stable and that "
        f"{watched}"
    )
