"""The errors over a Markov chain of steps, as a Markov jump linear system.

The second moments X, one matrix for each mode, obey a linear recursion X⁺ = 𝓛(X) + forcing. A last
entry that is always 1 lets them carry the modes' chances and the means too. If Z - 𝓛(Z)/r² is
positive definite, then the RMS fades faster than r^k exactly when Z is positive definite. Such a
Z is found in floats and verified with a bound on the rounding. It then bounds what rounding and
all later steps can add to the moments that were followed.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from verified_dso.auditing.accuracy.dynamics import Decay
from verified_dso.auditing.accuracy.settling import settling_under
from verified_dso.auditing.loss.chain import Chain, Transition
from verified_dso.auditing.loss.links import Integers
from verified_dso.model.error_system import ErrorModel, ErrorSystem
from verified_dso.model.errors import LimitError
from verified_dso.model.float_balls import MARGIN, TINY, Rounded, is_positive_definite, roundoff
from verified_dso.model.floats import Floats, as_floats
from verified_dso.model.matrices import Matrix
from verified_dso.model.numbers import to_float
from verified_dso.model.work import FOR_AN_EXTRA, Meter, float_product, in_arrays

_LEAST_STEPS = 300
_STEPS_FOR_AN_ESTIMATE = 400
_MOST_SEARCH_DIRECTIONS = 200
_MOST_ENTRIES = 20_000_000
_MARGINS = (1.002, 1.02, 1.2)


@dataclass(frozen=True)
class MeanSquareCertificate:
    rate: float
    """r."""
    size: float
    """At least the 2-norm of each mode's Z, where Z ⪰ 𝓛(Z)/r² + I."""
    response: Floats
    """By node and output: a forcing of at most I in each mode adds no more to its mean square."""


class JumpSystem:
    def __init__(self, model: ErrorModel, chain: Chain) -> None:
        from scipy.sparse import csr_array

        self._model, self._chain = model, chain
        self._system = system = ErrorSystem(model, chain.holders)
        self._size, self._modes = system.size, len(chain.clocks)
        self._matrices: list[Rounded] = []
        self._noises: list[Floats] = []
        self._pushes = 0.0
        """The most that the bounded causes add in a step, in the 2-norm."""
        terms: dict[object, tuple[range, list[float]]] = {}
        entries: list[tuple[float, int, int]] = []
        ends: list[int] = []
        for move in chain.moves:
            choices = tuple((node, *each.items()) for node, each in move.choices.items())
            if (key := (move.end, move.clock, move.step, choices)) not in terms:
                weights = self._add_terms(move)
                terms[key] = range(len(ends), len(ends) + len(weights)), weights
                ends += [move.end] * len(weights)
            chance = to_float(move.chance)
            entries += [(chance * w, term, move.start) for term, w in zip(*terms[key], strict=True)]
        shares, rows, starts = map(np.array, zip(*entries, strict=True))
        self._gather = csr_array((shares, (rows, starts)), shape=(len(ends), self._modes))
        arrivals = np.ones(len(ends)), (np.array(ends), np.arange(len(ends)))
        self._scatter = csr_array(arrivals, shape=(self._modes, len(ends)))
        self._steps, self._noise = (
            np.array([M.values for M in self._matrices]),
            np.array(self._noises),
        )
        self._roundoff = roundoff(len(entries) + len(model.causes) + 2 * self._size)
        errors, above = (
            np.array([_norm(getattr(M, it)) for M in self._matrices]) for it in ("errors", "above")
        )
        self._reach = float(above.max())
        self._blur = above * (4 * errors + self._roundoff * above)
        self._outputs = system.rounded(
            system.outputs(), rows=chain.holders.nodes * model.to_outputs.nrows()
        )

    def _work_of(self, terms: int) -> float:
        """Of one step of the moments."""
        size = self._size + 1
        return 60 + terms * (2 * float_product(size, size, size) + in_arrays(3 * size**2))

    @property
    def _step_work(self) -> float:
        return self._work_of(len(self._matrices))

    def _add_terms(self, move: Transition) -> list[float]:
        """The mean step, and then each node's departures from it, which are independent."""
        system, model, step = self._system, self._model, move.step
        terms = len(self._matrices) + 1 + sum(map(len, move.choices.values()))
        if _LEAST_STEPS * self._work_of(terms) > FOR_AN_EXTRA:
            raise LimitError("there are too many nodes and states to follow over all draws")
        mean, inputs = (
            system.rounded(system.step(step)),
            system.rounded(system.inputs(step), len(model.causes)),
        )
        weights, departures = [1.0], []
        for node, choices in move.choices.items():
            chances = list(map(to_float, choices.values()))
            changes = [system.rounded(system.adopting({node: taken})) for taken in choices]
            average = sum(p * M.values for p, M in zip(chances, changes, strict=True))
            errors = (len(changes) + 2) * np.sum([M.errors for M in changes], axis=0)
            mean = Rounded(mean.values + average, 2 * mean.errors + errors)
            departures += [_padded(Rounded(M.values - average, errors)) for M in changes]
            weights += chances
        mean, known, white = (
            _padded(mean),
            model.columns("known"),
            inputs.values[:, model.columns("white")],
        )
        mean.values[-1, -1], mean.values[:-1, -1] = (
            1,
            inputs.values[:, known] @ model.known_at(move.clock),
        )
        mean.errors[:-1, -1] = inputs.errors[:, known].sum(axis=1)
        pushes = inputs.above[:, model.columns("bounded")].sum(axis=1)
        self._pushes = max(self._pushes, MARGIN * float(np.linalg.norm(pushes)))
        self._matrices += [mean, *departures]
        self._noises += [white @ white.T, *[np.zeros((self._size,) * 2)] * len(departures)]
        return weights

    def _advance(self, X: Floats, *, forced: bool = False) -> Floats:
        """Without `forced`, X has no last entry, and there are no signals."""
        size = X.shape[-1]
        steps = self._steps[:, :size, :size]
        before = np.asarray(self._gather @ X.reshape(len(X), -1)).reshape(steps.shape)
        after = steps @ before @ steps.transpose(0, 2, 1)
        if forced:
            after[:, :-1, :-1] += before[:, -1:, -1:] * self._noise
        return np.reshape(self._scatter @ after.reshape(len(after), -1), X.shape)

    def _rounding(self, X: Floats) -> float:
        """A bound on what `_advance` gets wrong in any mode, in the 2-norm."""
        inflow = self._gather @ _norms(X)
        return MARGIN * float((self._scatter @ (self._blur * inflow)).max()) + TINY

    def _mean_squares(self, X: Floats) -> tuple[Floats, Floats]:
        """By node and output, and a bound on their rounding."""
        outputs, inner = self._outputs, X[:, : self._size, : self._size]
        squares = np.einsum("ij,ij->i", outputs.values @ inner.sum(axis=0), outputs.values)
        sizes = np.einsum("ij,ij->i", outputs.above @ np.abs(inner).sum(axis=0), outputs.above)
        shape = self._chain.holders.nodes, -1
        return squares.reshape(shape), 4 * self._roundoff * sizes.reshape(shape)

    def _solve(self, rate: float) -> Floats | None:
        """A Z with Z - 𝓛(Z)/rate² ⪰ I, if one is found."""
        from scipy.sparse.linalg import LinearOperator, gmres

        unit = np.tile(np.eye(self._size), (self._modes, 1, 1))

        def left_side(flat: Floats) -> Floats:
            return flat.ravel() - self._advance(flat.reshape(unit.shape)).ravel() / rate**2

        directions = min(unit.size, _MOST_SEARCH_DIRECTIONS, _MOST_ENTRIES // unit.size)
        a_round = directions * (self._step_work + directions * (2 + in_arrays(unit.size / 10)))
        meter = Meter("solving for a certificate", FOR_AN_EXTRA)
        operator = LinearOperator((unit.size,) * 2, left_side, dtype=float)
        Z = np.zeros_like(unit)
        for _ in range(max(min(meter.rounds(a_round), 20), 1)):
            found, _ = gmres(
                operator, unit.ravel(), Z.ravel(), atol=0.1, restart=directions, maxiter=1
            )
            Z = found.reshape(unit.shape)
            Z = (Z + Z.transpose(0, 2, 1)) / 2
            residual = _norms(left_side(Z).reshape(unit.shape) - unit).max()
            if residual + 2 * self._rounding(Z) / rate**2 + self._roundoff * _norms(Z).max() < 0.45:
                return 2 * Z
        return None

    def _fades_faster_than(self, rate: float) -> bool | None:
        if (Z := self._solve(rate)) is None:
            return None
        if all(map(is_positive_definite, Z)):
            return True
        values, vectors = np.linalg.eigh(Z)
        mode = int(values[:, 0].argmin())
        direction = vectors[mode, :, 0]
        return (
            False
            if direction @ Z[mode] @ direction < -4 * self._roundoff * _norm(Z[mode])
            else None
        )

    def growth(self) -> tuple[float, float]:
        """Certified bounds on the factor by which the RMS grows in a step."""
        period, X, logs = (
            self._chain.period,
            np.tile(np.eye(self._size), (self._modes, 1, 1)),
            [0.0],
        )
        half = period * math.ceil(_STEPS_FOR_AN_ESTIMATE / 2 / period)
        for _ in range(self._chain.repeat_from + 2 * half):
            X = self._advance(X)
            logs.append(logs[-1] + math.log(size := float(np.abs(X).max()) + TINY))
            X /= size
        if (
            not (estimate := max(math.exp((logs[-1] - logs[-1 - half]) / (2 * half)), 0.01))
            < math.inf
        ):
            raise LimitError("the errors pass the range of doubles")
        above = sorted(
            {*(estimate * margin for margin in _MARGINS), max(1 - 1e-9, estimate * 1.0001)}
        )
        below = sorted({*(estimate / margin for margin in _MARGINS), min(1, estimate / 1.0001)})
        upper = next((rate for rate in above if self._fades_faster_than(rate)), math.inf)
        lower = next((r for r in below[::-1] if self._fades_faster_than(r) is False), 0)
        return lower, upper

    def certificate(self, growth: float) -> MeanSquareCertificate:
        rate = (1 + growth) / 2
        if (Z := self._solve(rate)) is None or not all(map(is_positive_definite, Z)):
            raise LimitError("the errors settle too slowly, or the gains are too large for doubles")
        return MeanSquareCertificate(
            rate, MARGIN * float(_norms(Z).max()), MARGIN * np.add(*self._mean_squares(Z))
        )

    @cached_property
    def _mixing(self) -> tuple[float, Integers]:
        """At least the sum over all later periods of what is left of a change in the chances.

        That is within the classes of modes that the chain never leaves. The others come second.
        """
        from scipy.sparse.csgraph import connected_components

        chain = self._chain
        phase = np.flatnonzero(np.array(chain.clocks) == chain.repeat_from)
        later = np.eye(self._modes)[:, phase]
        for _ in range(chain.period):
            later = self._scatter @ (self._steps[:, -1, -1:] * (self._gather @ later))
        later = later[phase]
        _, labels = connected_components(later > 0, connection="strong")
        is_left = ((later > 0) & (labels[:, None] != labels)).any(axis=0)
        passing = np.isin(labels, labels[is_left])
        classes = (np.flatnonzero(labels == label) for label in set(labels[~passing]))
        return max(_mixing_time(later[np.ix_(it, it)]) for it in classes), phase[passing]

    def rms(
        self, proof: MeanSquareCertificate, watched: Sequence[int], tolerance: float, work: float
    ) -> Floats:
        """Both ends of the largest RMS at any step from an exact start, by node and output."""
        chain, meter = self._chain, Meter("following the moments", work)
        start = np.append(self._system.plant_start().sum(axis=1), 1)
        X, marked = np.zeros((self._modes, len(start), len(start))), None
        X[0] = np.outer(start, start)
        peak, read_off = np.zeros((2, *proof.response.shape))
        rounding, margin, k = self._roundoff * _norm(X[0]), np.full_like(peak, math.inf), 0
        while meter.left:
            meter.record(self._step_work + 60)
            rounding, X, k = max(rounding, self._rounding(X)), self._advance(X, forced=True), k + 1
            peak, read_off = np.maximum([peak, read_off], self._mean_squares(X))
            if k >= chain.repeat_from and (k - chain.repeat_from) % chain.period == 0:
                if marked is not None:
                    margin = np.fmin(margin, self._margin(proof, k, rounding, (marked, X)))
                    is_still = _norms(X - marked).max() <= rounding
                    if is_still or margin[watched].max() <= tolerance * peak[watched].max():
                        break
                marked = X
        lower = np.sqrt(np.fmax(peak - read_off - self._margin(proof, k, rounding, None), 0))
        pushed = self._pushes * np.sqrt(proof.response / (1 - proof.rate**2))
        return np.array([lower / MARGIN, MARGIN * (np.sqrt(peak + read_off + margin) + pushed)])

    def _margin(
        self,
        proof: MeanSquareCertificate,
        k: int,
        rounding: float,
        period: tuple[Floats, Floats] | None,
    ) -> Floats:
        """How far the true mean squares can be from those computed up to step k.

        Given the moments at both ends of the last `period`, it is how far all later ones can be
        from that period's. The chances drive the means, and both drive the second moments.
        """
        chances = (k + 1) * self._roundoff
        if period is not None:
            (mixing, passing), change = self._mixing, period[1] - period[0]
            moved = np.abs(change[:, -1, -1]).sum() + self._chain.period * self._roundoff
            chances += (mixing + 1) * (moved + 2 * period[0][passing, -1, -1].sum())
            rounding += _norms(change).max()
        known = float(np.linalg.norm(self._steps[:, :-1, -1], axis=1).max()) * MARGIN
        means = (
            (rounding + known * chances) * math.sqrt(self._modes * proof.size) / (1 - proof.rate)
        )
        noise = float(np.abs(self._noise).sum(axis=2).max()) * math.sqrt(self._size)
        forcing = rounding + 2 * (noise + known**2) * chances
        found: Floats = (
            MARGIN * proof.response * (forcing + 2 * self._reach * known * self._modes * means)
        )
        return found

    def settling(
        self, proof: MeanSquareCertificate, errors: Sequence[Matrix], room: Floats
    ) -> int | None:
        """From which step the RMS of the start's part is within `room`."""
        held = [as_floats(error / self._model.unit)[:, 0] for error in errors]
        for carried in self._chain.holders.under_way:
            held.append(held[carried])
        start = np.concatenate([*held, np.zeros(self._size - self._system.plant)])
        X = np.zeros((self._modes, self._size, self._size))
        X[0] = np.outer(start, start)
        rounding, spare = self._roundoff * _norm(X[0]), list[Floats]()
        meter, allowed = Meter("following the start", FOR_AN_EXTRA / 10), room**2 / MARGIN
        while meter.left and np.isfinite(X).all():
            if (proof.response * (_norms(X).max() + 2 * rounding) <= allowed).all():
                misses = np.flatnonzero(
                    [not (it >= proof.response * rounding).all() for it in spare]
                )
                return int(misses[-1]) + 1 if len(misses) else 0
            spare.append(allowed - sum(self._mean_squares(X)))
            meter.record(self._step_work + 60)
            rounding, X = max(rounding, self._rounding(X)), self._advance(X)
        sizes = MARGIN * np.linalg.norm(start) * np.sqrt(proof.response)
        return settling_under(Decay(sizes, proof.rate), room)


def _mixing_time(chances: Floats) -> float:
    """Twice the steps after which two chains have met with chance over a half, after Doeblin."""
    for doublings in range(24):
        if chances.min(axis=1).sum() > 0.51:
            return 2.0 ** (doublings + 1)
        chances = chances @ chances
    return math.inf


def _padded(M: Rounded) -> Rounded:
    return Rounded(np.pad(M.values, (0, 1)), np.pad(M.errors, (0, 1)))


def _norms(matrices: Floats) -> Floats:
    """Each is at least the 2-norm."""
    sizes = np.abs(matrices)
    found: Floats = np.maximum(sizes.sum(axis=-1).max(axis=-1), sizes.sum(axis=-2).max(axis=-1))
    return found


def _norm(M: Floats) -> float:
    return float(_norms(M))
