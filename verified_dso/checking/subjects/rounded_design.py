"""The design as an implementation is told it: rounded to its precision.

The reference is the exact step on these rounded numbers, since they are all that it knows.
"""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property

from verified_dso.checking.rounding.enclosures import RoundedMap
from verified_dso.checking.rounding.precision import Allowance
from verified_dso.checking.subjects.messages import Json, State
from verified_dso.designing.design import Design
from verified_dso.model.errors import InputError, suggestion
from verified_dso.model.matrices import Matrix
from verified_dso.model.numbers import ZERO, Rational
from verified_dso.model.scenario import Algorithm, Scenario
from verified_dso.model.vectors import LinearMap, Vector

Rows = list[list[float]]

MAX_REPLIES = 1_000_000
VECTOR = "vector"
OPEN_LOOP = "open-loop"
EXTENSIONS = {
    VECTOR: "Algorithm 2 with more than one state",
    OPEN_LOOP: "a part of the state that runs open loop",
}


def require_checkable(algorithm: str) -> Algorithm:
    known: dict[str, Algorithm] = {"freshness": "freshness", "resilient": "resilient"}
    if algorithm == "consensus":
        raise InputError(
            'algorithm: the "consensus" baselines are there to compare with, by `run`; '
            '`check` judges "freshness" (Algorithm 1) and "resilient" (Algorithm 2)'
        )
    if algorithm not in known:
        hint = suggestion(str(algorithm), known)
        raise InputError(f"algorithm: unknown algorithm {algorithm!r}; {hint}")
    return known[algorithm]


class RoundedDesign:
    def __init__(self, scenario: Scenario, design: Design, allowance: Allowance) -> None:
        require_checkable(scenario.algorithm)
        if len(scenario.nodes) * scenario.steps > MAX_REPLIES:
            raise InputError(
                f"steps: {len(scenario.nodes):,} nodes for {scenario.steps:,} steps is past the "
                f"limit of {MAX_REPLIES:,} replies in one checked run"
            )
        self.scenario, self.design, self.allowance = scenario, design, allowance
        self.coordinates = design.coordinates
        self.resilient = scenario.algorithm == "resilient"
        self.A = self.matrix(self.coordinates.A, "T⁻¹AT")
        self.C = [self.matrix(C, "CT") for C in self.coordinates.C]
        self.L = {node: self.matrix(gain.L, "a gain L") for node, gain in design.gains.items()}
        # The longest form of the source update has 2(n + p) roundings on a path. Four more are
        # for reading the inputs and the two matrices on that path, and for printing the result.
        self.roundings = 2 * (scenario.n + max(map(len, self.C))) + 4

    def matrix(self, M: Matrix, name: str) -> Rows:
        return [list(self._in_range(row, name)) for row in M.tolist()]

    def _in_range(self, entries: Sequence[Rational], name: str) -> tuple[float, ...]:
        precision = self.allowance.precision
        values = tuple(map(precision.nearest, entries))
        if not all(map(math.isfinite, values)):
            raise InputError(f"{name} has an entry too large for {precision.name}")
        return values

    def map(self, rows: Rows, slack: Rational) -> RoundedMap:
        return RoundedMap(rows, self.allowance.precision, self.roundings, slack)

    def A_map(self, j: int, q: int) -> RoundedMap:
        spans = self.coordinates.spans
        return self.map(columns([self.A[i] for i in spans[j]], spans[q]), self.allowance.A_slack)

    def L_map(self, node: int) -> RoundedMap:
        lost = (self.allowance.gains.of(entry) for row in self.L[node] for entry in row)
        return self.map(self.L[node], max(lost, default=ZERO))

    @cached_property
    def extensions(self) -> list[str]:
        """What the implementation must have asked for, to be sent this."""
        needed = {
            VECTOR: self.resilient and self.scenario.n > 1,
            OPEN_LOOP: bool(self.coordinates.open_loop),
        }
        return [name for name, is_needed in needed.items() if is_needed]

    def local_size(self, node: int) -> int | None:
        """The size of a source's own observer, where its estimate does not show all of it."""
        view = self.design.views.get(node)
        if view is None or view.rows.nrows() == sum(map(len, view.spans.values())):
            return None
        return view.rows.nrows()

    def first_ages(self, node: int) -> tuple[int | None, ...]:
        return tuple(0 if node in part.sources else None for part in self.coordinates.substates)

    def first_state(self, node: int) -> State:
        x = self.scenario.initial.get(node, Vector.zeros(self.scenario.n))
        z, local = self.coordinates.from_plant @ x, None
        if self.local_size(node) is not None:
            own = LinearMap(self.design.views[node].rows) @ z
            local = self._in_range(own.entries(), "an initial estimate")
        return State(
            self.first_ages(node), self._in_range(z.entries(), "an initial estimate"), local
        )

    def local_state(self, node: int, state: State) -> tuple[float, ...]:
        """The state of a source's own observer in Algorithm 2."""
        if state.local is not None:
            return state.local
        spans = self.coordinates.spans
        return tuple(state.estimate[i] for j in self.design.views[node].spans for i in spans[j])

    def init_message(self, states: Mapping[int, State]) -> Json:
        """Liars are listed like all other nodes, so the message does not give them away."""
        names = self.scenario.nodes
        message: Json = {
            "type": "init",
            "version": 1,
            "algorithm": self.scenario.algorithm,
            "faults": self.scenario.faults,
            "nodes": list(names),
            "substates": self._substates(),
            "A": _copied(self.A),
            "C": {name: _copied(C) for name, C in zip(names, self.C, strict=True)},
            "L": {names[node]: _copied(L) for node, L in self.L.items()},
            "estimates": {name: list(states[node].estimate) for node, name in enumerate(names)},
        }
        if self.scenario.refresh:
            message["refresh"] = True
        if OPEN_LOOP in self.extensions:
            message["open_loop"] = len(self.coordinates.open_loop)
        if VECTOR in self.extensions:
            message["observers"] = {names[n]: self._observer(n, states[n]) for n in self.L}
        return message

    def _substates(self) -> list[Json]:
        listed: list[Json] = []
        for substate in self.coordinates.substates:
            sources = [self.scenario.nodes[node] for node in substate.sources]
            listed.append({"source": sources[0] if sources else None, "size": len(substate.span)})
            if self.resilient:
                listed[-1]["sources"] = sources
        return listed

    def _observer(self, node: int, state: State) -> Json:
        gain, spans = self.design.gains[node], self.design.views[node].spans
        blocks = range(len(self.coordinates.substates))
        return {
            "A": self.matrix(gain.A, "T⁻¹AT"),
            "C": self.matrix(gain.C, "CT"),
            "local": list(self.local_state(node, state)),
            "offsets": [spans[j].start if j in spans else None for j in blocks],
        }


def columns(rows: Rows, span: range) -> Rows:
    return [row[span.start : span.stop] for row in rows]


def _copied(rows: Rows) -> Rows:
    return [list(row) for row in rows]
