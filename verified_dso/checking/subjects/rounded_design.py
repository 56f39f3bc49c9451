"""The design as an implementation is told it: rounded to its precision.

The reference is the exact step on these rounded numbers, since they are all that it knows.
"""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property

from verified_dso.checking.rounding.enclosures import RoundedMap
from verified_dso.checking.rounding.precision import Allowance, Bounds
from verified_dso.checking.subjects.messages import FloatState, Json
from verified_dso.designing.design import Design
from verified_dso.model.errors import InputError
from verified_dso.model.matrices import Matrix
from verified_dso.model.numbers import Rational, from_float, to_float
from verified_dso.model.scenario import Scenario
from verified_dso.model.vectors import LinearMap, Vector

Rows = list[list[float]]

MAX_REPLIES = 1_000_000
VECTOR = "vector"
OPEN_LOOP = "open-loop"
INPUT = "input"
MISSING = "missing"
REBOOTS = "reboots"
DELAYS = "delays"
REPEATS = "repeats"
PLANT = "plant"
EXTENSIONS = {
    VECTOR: "Algorithm 2 with more than one state",
    OPEN_LOOP: "a part of the state that runs open loop",
    INPUT: "a known input",
    MISSING: "a missed measurement",
    REBOOTS: "a reboot",
    DELAYS: "a delayed message",
    REPEATS: "a sender that is heard twice in one step",
    PLANT: "estimates in the plant's coordinates",
}


class TooLargeError(InputError):
    """The design does not fit the implementation's number format."""


class RoundedDesign:
    def __init__(self, scenario: Scenario, design: Design, allowance: Allowance) -> None:
        self.rulebook = scenario.scheme.rulebook()
        if len(scenario.nodes) * scenario.steps > MAX_REPLIES:
            raise InputError(
                f"steps: {len(scenario.nodes):,} nodes for {scenario.steps:,} steps is past the "
                f"limit of {MAX_REPLIES:,} replies in one checked run",
                kind="limit",
            )
        self.scenario, self.design, self.allowance = scenario, design, allowance
        self.coordinates = design.coordinates
        self.A = self.matrix(self.coordinates.A, "T⁻¹AT")
        self.C = [self.matrix(C, "CT") for C in self.coordinates.C]
        self.L = {node: self.matrix(gain.L, "a gain L") for node, gain in design.gains.items()}
        self.B: Rows = []
        if (scenario.input or scenario.control) and scenario.B is not None:
            self.B = self.matrix(self.coordinates.T_inverse * scenario.B, "T⁻¹B")
        # The longest form of the source update has 2(n + p) roundings on a path. Four more are
        # for reading the inputs and the two matrices on that path, and for printing the result.
        self.roundings = 2 * (scenario.n + max(map(len, self.C))) + 4
        self.roundings += max(map(len, self.B), default=0)

    def matrix(self, M: Matrix, name: str) -> Rows:
        return [list(self._in_range(row, name)) for row in M.tolist()]

    def _in_range(self, entries: Sequence[Rational], name: str) -> tuple[float, ...]:
        precision = self.allowance.precision
        values = tuple(map(precision.nearest, entries))
        if not all(map(math.isfinite, values)):
            raise TooLargeError(
                f"{name} has an entry too large for {precision.name}", kind="too-large"
            )
        return values

    def _map(
        self, rows: Sequence[Sequence[float]], slack: Bounds | None, powers: bool = False
    ) -> RoundedMap:
        return RoundedMap(rows, self.allowance.precision, self.roundings, slack, powers)

    def _forming_F(self, source: int | None) -> float:
        """What each entry of A - LC loses if it is formed in fixed point."""
        outputs = 0 if source is None else len(self.C[source])
        return outputs * to_float(self.allowance.precision.quantum)

    def A_map(self, j: int, q: int, source: int | None = None) -> RoundedMap | None:
        """None for a coupling that is certainly zero. `source` if it is for that node's update."""
        rows, columns = self.coordinates.spans[j], self.coordinates.spans[q]
        block, slack = _cut(self.A, rows, columns), self.allowance.slack
        bounds = _cut(slack.A, rows, columns) if slack else None
        if q <= j and (lost := self._forming_F(source)):
            bounds = _plus(bounds or _uniform(block, 0.0), lost)
        if q != j and not any(map(any, block + (bounds or ()))):
            return None
        return self._map(block, bounds, powers=self.rulebook.keeps_reports)

    def transit_map(self) -> RoundedMap:
        """The whole of A, as it brings a late message up to date."""
        return self._map(self.A, self.allowance.slack.A if self.allowance.slack else None, True)

    @cached_property
    def T(self) -> Rows:
        return self.matrix(self.coordinates.T, "T")

    def T_map(self) -> RoundedMap:
        return self._map(self.T, None)

    def C_map(self, node: int, q: int) -> RoundedMap:
        rows, columns = range(len(self.C[node])), self.coordinates.spans[q]
        slack = self.allowance.slack
        bounds = _cut(slack.C[node], rows, columns) if slack else None
        return self._map(_cut(self.C[node], rows, columns), bounds)

    def L_map(self, node: int) -> RoundedMap:
        lost = self.allowance.gains
        bounds = tuple(tuple(to_float(lost.of(entry)) for entry in row) for row in self.L[node])
        return self._map(self.L[node], bounds)

    def B_map(self) -> RoundedMap:
        return self._map(self.B, self.allowance.slack.B if self.allowance.slack else None)

    def local_maps(self, node: int) -> tuple[RoundedMap, RoundedMap, RoundedMap | None]:
        """A, C and B of a source's own observer in Algorithm 2."""
        gain, view, slack = self.design.gains[node], self.design.views[node], self.allowance.slack
        A, C = self.matrix(gain.A, "T⁻¹AT"), self.matrix(gain.C, "CT")
        # Each state of that observer is a sum of entries of z, with these weights.
        weights = [[abs(to_float(entry)) for entry in row] for row in view.rows.tolist()]

        def spread(bounds: Bounds, width: int) -> Bounds:
            sums = (
                sum(w * max(by, default=0) for w, by in zip(row, bounds, strict=True))
                for row in weights
            )
            return tuple((total,) * width for total in sums)

        A_slack = spread(slack.A, len(A)) if slack else _uniform(A, 0.0)
        C_slack = tuple((max(row),) * len(A) for row in slack.C[node]) if slack else None
        B = None
        if self.B:
            B = self._map(self._local_B(node), spread(slack.B, len(self.B[0])) if slack else None)
        return self._map(A, _plus(A_slack, self._forming_F(node))), self._map(C, C_slack), B

    def _local_B(self, node: int) -> Rows:
        assert self.scenario.B is not None
        B = self.design.views[node].rows * (self.coordinates.T_inverse * self.scenario.B)
        return self.matrix(B, "T⁻¹B")

    def known_input(self, k: int, estimate: Sequence[float] = ()) -> tuple[float, ...]:
        """Under feedback, as a node with this `estimate` predicts it."""
        if not self.B:
            return ()
        u = self.scenario.input_at(k) or Vector.zeros(len(self.B[0]))
        if (control := self.scenario.control) is not None:
            x = self.coordinates.to_plant @ Vector.of(map(from_float, estimate))
            u -= LinearMap(control.K) @ x
        return tuple(map(self.allowance.precision.nearest, u.entries()))

    def block_name(self, j: int) -> str:
        """Sub-states are numbered from 1 for people."""
        return f"sub-state {j + 1}" if j < len(self.coordinates.substates) else "the open-loop part"

    @cached_property
    def extensions(self) -> list[str]:
        """What the implementation must have asked for, to be sent this."""
        needed = {
            VECTOR: self.rulebook.has_local_observers and self.scenario.n > 1,
            OPEN_LOOP: bool(self.coordinates.open_loop),
            INPUT: bool(self.B),
            MISSING: not self.scenario.measures.keys().isdisjoint(self.L),
            REBOOTS: bool(self.scenario.reboots),
            DELAYS: bool(self.scenario.longest_delay),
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

    def first_state(self, node: int) -> FloatState:
        x = self.scenario.initial.get(node, Vector.zeros(self.scenario.n))
        z, local = self.coordinates.from_plant @ x, None
        if self.local_size(node) is not None:
            own = LinearMap(self.design.views[node].rows) @ z
            local = self._in_range(own.entries(), "an initial estimate")
        return FloatState(
            self.first_ages(node), self._in_range(z.entries(), "an initial estimate"), local
        )

    def local_state(self, node: int, state: FloatState) -> tuple[float, ...]:
        """The state of a source's own observer in Algorithm 2."""
        if state.local is not None:
            return state.local
        spans = self.coordinates.spans
        return tuple(state.estimate[i] for j in self.design.views[node].spans for i in spans[j])

    def init_message(self, states: Mapping[int, FloatState]) -> Json:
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
        if self.allowance.age_cap is not None:
            message["age_cap"] = self.allowance.age_cap
        if self.B:
            message["B"] = _copied(self.B)
        if self.scenario.longest_delay:
            message["max_delay"] = self.scenario.longest_delay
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
            if self.rulebook.has_local_observers:
                listed[-1]["sources"] = sources
        return listed

    def _observer(self, node: int, state: FloatState) -> Json:
        gain, spans = self.design.gains[node], self.design.views[node].spans
        blocks = range(len(self.coordinates.substates))
        return {
            "A": self.matrix(gain.A, "T⁻¹AT"),
            "C": self.matrix(gain.C, "CT"),
            "local": list(self.local_state(node, state)),
            "offsets": [spans[j].start if j in spans else None for j in blocks],
        } | ({"B": self._local_B(node)} if self.B else {})


def _cut(M: Sequence[Sequence[float]], rows: Sequence[int], columns: Sequence[int]) -> Bounds:
    return tuple(tuple(M[row][column] for column in columns) for row in rows)


def _uniform(M: Sequence[Sequence[float]], bound: float) -> Bounds:
    return tuple((bound,) * len(row) for row in M)


def _plus(bounds: Bounds, more: float) -> Bounds:
    return tuple(tuple(bound + more for bound in row) for row in bounds)


def _copied(rows: Rows) -> Rows:
    return [list(row) for row in rows]
