"""The errors' linear system as a function of the gains and of T, with its derivatives.

T·S is as valid as T for any block lower triangular S with identities on its diagonal. In the
coordinates of T, a node that adopts block j then adds S_j A_jj (S⁻¹)_j times the difference of the
two errors, and source j corrects by S_j L_j. S_j is a block column, and (S⁻¹)_j a block row. All
else is as in `ErrorSystem`, and depends on neither.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import bsr_array

from verified_dso.designing.tuning.timeline import Timeline
from verified_dso.model.adoptions import Step
from verified_dso.model.error_system import ErrorModel, ErrorSystem
from verified_dso.model.floats import Floats, as_floats
from verified_dso.model.matrices import identity
from verified_dso.model.work import Work, float_product

Indices = NDArray[np.intp]
Operator = Any
"""A dense or a sparse matrix."""

_MOST_DENSE_ROWS = 200
_SPARSE_IS_SLOWER = 5


@dataclass(frozen=True)
class Tuning:
    """A gain for each sub-state, and S. A gradient has the same shape."""

    L: Sequence[Floats]
    S: Floats


@dataclass(frozen=True)
class _Wiring:
    """Where the tuned terms enter one step: in block (i, h), a weighted sum of them."""

    receivers: Indices
    senders: Indices
    weights: Floats
    """By block. First the adoption of each sub-state, then each source's correction."""
    measuring: list[int]


class TunableSystem:
    """Only the holders that can move the error of a `judged` node are kept, those nodes first."""

    def __init__(self, model: ErrorModel, timeline: Timeline, judged: Sequence[int]) -> None:
        self.model, self.timeline, self.judged = model, timeline, len(judged)
        self._judged_nodes = judged
        self.n, self.A = model.A.nrows(), as_floats(model.A)
        self.spans = [slice(span.start, span.stop) for span in model.spans]
        self.C = [as_floats(source.C) for source in model.sources]
        self.noises = [
            as_floats(model.entering("noise", identity(source.C.nrows()), source.node))
            for source in model.sources
        ]
        self.H = as_floats(model.to_outputs)
        idle = [replace(source, L=source.L * 0) for source in model.sources]
        self._fixed = ErrorSystem(replace(model, sources=idle), timeline.adoptions.holders)
        self.places = {holder: place for place, holder in enumerate(self._kept(judged))}
        rows = [range(holder * self.n, (holder + 1) * self.n) for holder in self.places]
        self._rows = np.concatenate([*rows, range(self._fixed.plant, self._fixed.size)]).astype(int)
        self.size = len(self._rows)
        self.is_dense = self.size <= _MOST_DENSE_ROWS
        self._wirings: dict[Step, _Wiring] = {}
        self._constants: dict[frozenset[int], tuple[Operator, Floats]] = {}

    def opening(self, steps: int) -> "TunableSystem":
        """The same over so many steps from an exact start."""
        return TunableSystem(self.model, self.timeline.opening(steps), self._judged_nodes)

    def _kept(self, judged: Sequence[int]) -> list[int]:
        holders, loop = self.timeline.adoptions.holders, self.model.loop
        feeding = {holders.nodes + i: {holder} for i, holder in enumerate(holders.under_way)}
        for step in set(self.timeline.adoptions.steps):
            for node, taken in step.taken.items():
                feeding.setdefault(node, set()).update(taken)
        kept = list(dict.fromkeys([*judged, *(range(len(holders)) if loop else ())]))
        seen = set(kept)
        for holder in kept:
            kept += sorted(new := feeding.get(holder, set()) - seen)
            seen |= new
        return kept

    @cached_property
    def has_hidden_loops(self) -> bool:
        """Whether the errors may diverge for ever though every A - LC is stable."""
        timeline = self.timeline
        gaps = any(step.unmeasured or step.dead for step in timeline.steps)
        is_cut = None in timeline.adoptions.waits
        return timeline.repeats and (gaps or is_cut or self.model.loop is not None)

    def product_work(self, columns: float) -> Work:
        """Of one step on so many columns."""
        return 5 + float_product(self.size, self._row_length, int(columns))

    @cached_property
    def _row_length(self) -> int:
        """Of a dense step that would cost as much."""
        if self.is_dense:
            return self.size
        wirings = map(self.wiring, self.timeline.steps)
        heard = np.mean([np.sum(wiring.receivers != wiring.senders) for wiring in wirings])
        return int(_SPARSE_IS_SLOWER * (1 + heard / len(self.places)) * self.n)

    @cached_property
    def start(self) -> Floats:
        """The state at k = 0 that the known signals begin from."""
        return np.asarray(self._fixed.plant_start()[self._rows].sum(axis=1, keepdims=True))

    def constants(self, dead: frozenset[int]) -> tuple[Operator, Floats]:
        """A step and its inputs, with no adoption and no gain."""
        if dead not in self._constants:
            fixed, step = self._fixed, Step(dead=dead)
            M = fixed.sparse(fixed.without_adoptions(step))[self._rows][:, self._rows]
            B = fixed.sparse(fixed.inputs(step), len(self.model.causes))[self._rows].toarray()
            self._constants[dead] = M.toarray() if self.is_dense else M, B
        return self._constants[dead]

    def wiring(self, step: Step) -> _Wiring:
        if step not in self._wirings:
            self._wirings[step] = self._wire(step)
        return self._wirings[step]

    def _wire(self, step: Step) -> _Wiring:
        count, places = len(self.C), self.places
        terms = []
        for node in step.taken.keys() & places.keys():
            for j, holder in enumerate(step.taken[node]):
                if holder != node:
                    terms += [(node, holder, j, 1), (node, node, j, -1)]
        idle: Collection[int] = step.unmeasured | step.dead
        nodes = [source.node for source in self.model.sources]
        measuring = [j for j, node in enumerate(nodes) if node in places and node not in idle]
        terms += [(nodes[j], nodes[j], count + j, 1) for j in measuring]
        blocks = sorted({(places[node], places[holder]) for node, holder, *_ in terms})
        numbers, weights = {b: i for i, b in enumerate(blocks)}, np.zeros((len(blocks), 2 * count))
        for node, holder, term, weight in terms:
            weights[numbers[places[node], places[holder]], term] = weight
        receivers, senders = np.array(blocks, dtype=np.intp).reshape(-1, 2).T
        return _Wiring(receivers, senders, weights, measuring)

    def by_holder(self, X: Floats) -> Floats:
        """A view with the axes holder, state and column."""
        return X[: len(self.places) * self.n].reshape(len(self.places), self.n, X.shape[1])

    def source_rows(self, j: int) -> slice:
        start = self.places[self.model.sources[j].node] * self.n
        return slice(start, start + self.n)

    def source_radius(self, tuning: Tuning) -> float:
        """The largest spectral radius of an A - LC."""
        parts = zip(self.spans, tuning.L, self.C, strict=False)
        own = (self.A[span, span] - L @ C[:, span] for span, L, C in parts)
        return max((float(np.abs(np.linalg.eigvals(F)).max()) for F in own), default=0)


class TunedSystem:
    """The system at one tuning. It also gathers the derivatives of a figure, as they are found.

    Each step is multiplied by `discount`, which makes the figures of an unstable system finite.
    """

    def __init__(self, system: TunableSystem, tuning: Tuning, discount: float = 1) -> None:
        self.system, self._tuning, self._discount = system, tuning, discount
        S, spans = tuning.S, system.spans[: len(tuning.L)]
        self._inverse = np.linalg.inv(S)
        self._gains = [S[:, span] @ L for span, L in zip(spans, tuning.L, strict=True)]
        adoptions = [S[:, span] @ system.A[span, span] @ self._inverse[span] for span in spans]
        corrections = [-G @ C for G, C in zip(self._gains, system.C, strict=True)]
        self._terms = np.reshape([*adoptions, *corrections], (-1, system.n**2))
        self._by_term = np.zeros_like(self._terms)
        self._by_gain = [np.zeros_like(G) for G in self._gains]
        self._maps: dict[Step, tuple[Operator, Floats]] = {}

    def maps(self, step: Step) -> tuple[Operator, Floats]:
        """M and B of e⁺ = M e + B u, where u has an entry for each cause."""
        if step not in self._maps:
            system, wiring = self.system, self.system.wiring(step)
            M, B = system.constants(step.dead)
            B = B.copy()
            for j in wiring.measuring:
                B[system.source_rows(j)] -= self._gains[j] @ system.noises[j]
            self._maps[step] = self._discount * (M + self._tuned_part(wiring)), B
        return self._maps[step]

    def _tuned_part(self, wiring: _Wiring) -> Operator:
        size, n, holders = self.system.size, self.system.n, len(self.system.places)
        blocks = (wiring.weights @ self._terms).reshape(-1, n, n)
        if self.system.is_dense:
            grid, M = np.zeros((holders, n, holders, n)), np.zeros((size, size))
            grid[wiring.receivers, :, wiring.senders] = blocks
            M[: holders * n, : holders * n] = grid.reshape(holders * n, -1)
            return M
        starts = np.searchsorted(wiring.receivers, np.arange(holders + 1))
        sparse: Operator = bsr_array(
            (blocks, wiring.senders, starts), shape=(holders * n,) * 2
        ).tocsr()
        sparse.resize((size, size))
        return sparse

    def add_step_slope(self, step: Step, after: Floats, before: Floats) -> None:
        """The figure's derivative by this step's M gains `after`·`before`ᵀ."""
        system, wiring = self.system, self.system.wiring(step)
        left, right = system.by_holder(after), system.by_holder(before)
        blocks = left[wiring.receivers] @ right[wiring.senders].transpose(0, 2, 1)
        self._by_term += self._discount * wiring.weights.T @ blocks.reshape(-1, system.n**2)

    def add_input_slope(self, step: Step, slope: Floats, causes: Sequence[int]) -> None:
        """Its derivative by these columns of the step's B gains `slope`."""
        system = self.system
        for j in system.wiring(step).measuring:
            self._by_gain[j] -= slope[system.source_rows(j)] @ system.noises[j][:, causes].T

    def gradient(self) -> Tuning:
        system, S, inverse = self.system, self._tuning.S, self._inverse
        by_term = self._by_term.reshape(2, -1, system.n, system.n)
        by_S, by_inverse, by_L = np.zeros_like(S), np.zeros_like(S), []
        for j, (span, L) in enumerate(zip(system.spans, self._tuning.L, strict=False)):
            A, by_gain = system.A[span, span], self._by_gain[j] - by_term[1, j] @ system.C[j].T
            by_S[:, span] = by_term[0, j] @ (A @ inverse[span]).T + by_gain @ L.T
            by_inverse[span] = (S[:, span] @ A).T @ by_term[0, j]
            by_L.append(S[:, span].T @ by_gain)
        return Tuning(by_L, by_S - inverse.T @ by_inverse @ inverse.T)

    @cached_property
    def period_map(self) -> Floats:
        product = np.eye(self.system.size)
        for step in self.system.timeline.steps:
            product = self.maps(step)[0] @ product
        return product

    def growth(self) -> float:
        """The factor by which an error grows in a step, in the long run."""
        product, logarithm, steps = np.eye(self.system.size), 0.0, self.system.timeline.steps
        for step in steps:
            product = self.maps(step)[0] @ product
            if not (size := np.abs(product).max()):
                return 0
            product, logarithm = product / size, logarithm + np.log(size)
        radius = np.abs(np.linalg.eigvals(product)).max()
        return float(radius ** (1 / len(steps)) * np.exp(logarithm / len(steps)))
