"""The best of the Kalman gains, zero gains and what the search finds, in short decimals."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from verified_dso.designing.placement import given_gain
from verified_dso.designing.spectrum import is_stable
from verified_dso.designing.tuning.descent import Freedom, descend, stabilised
from verified_dso.designing.tuning.objective import Objective
from verified_dso.designing.tuning.responses import Variances
from verified_dso.designing.tuning.system import Tuning
from verified_dso.model.errors import LimitError
from verified_dso.model.floats import Floats, as_floats
from verified_dso.model.matrices import Matrix, identity, submatrix, take_columns
from verified_dso.model.numbers import ZERO, from_float, round_nearest
from verified_dso.model.work import FOR_A_VERDICT, Meter

_ENOUGH_EVALUATIONS = 60
"""Where the true figure is too dear for so many, the search lowers its stand-in first."""
_FEWEST_EVALUATIONS = 6
_DIGITS = (3, 4, 6, 9, 12, 17)
_WORTH_A_CHANGE = 0.995
"""More than the width of a certified bound, so that the audit too shows no loss."""
_LOST_TO_ROUNDING = 1.0005


@dataclass(frozen=True)
class ExactTuning:
    """Exact gains by sub-state, and the S of T·S."""

    L: list[Matrix]
    S: Matrix

    @property
    def floats(self) -> Tuning:
        return Tuning(list(map(as_floats, self.L)), as_floats(self.S))


@dataclass(frozen=True)
class BestTuning:
    """`ratio` is the estimated error of `choice` over that of the start; NaN where both diverge."""

    choice: ExactTuning
    ratio: float


def choose(objective: Objective, freedom: Freedom, meter: Meter) -> BestTuning:
    """The start is the gains of the objective's own model."""
    model = objective.system.model
    start = ExactTuning([source.L for source in model.sources], identity(model.A.nrows()))
    zero = replace(start, L=[L * 0 if j in freedom.gains else L for j, L in enumerate(start.L)])
    plain = [start, *([zero] if _is_stable(objective, zero) else [])]
    values = [_value(objective, choice) for choice in plain]
    if math.isnan(values[0]):
        raise LimitError("estimating the errors of one design would take too long")
    least = min(value for value in values if not math.isnan(value))
    best = plain[values.index(least)]
    starts = [start.floats] if best is start else [best.floats, start.floats]
    for found in _searches(objective, starts, freedom, meter):
        value = _value(objective, found)
        for digits in _DIGITS if value < _WORTH_A_CHANGE * least else ():
            rounded = _rounded(found, start, freedom, digits)
            if _value(objective, rounded) <= _LOST_TO_ROUNDING * value and _is_stable(
                objective, rounded
            ):
                best, least = rounded, value
                break
    return BestTuning(best, least / values[0] if values[0] else 1)


def _value(objective: Objective, design: ExactTuning | Tuning) -> float:
    """NaN if it is too dear to work out."""
    tuning = design.floats if isinstance(design, ExactTuning) else design
    try:
        return objective.value(tuning, Meter("estimating the errors", FOR_A_VERDICT / 2))
    except LimitError:
        return math.nan


def _searches(
    objective: Objective, starts: list[Tuning], freedom: Freedom, meter: Meter
) -> Iterator[Tuning]:
    """From each start in turn, with what the earlier ones leave of the allowance."""
    system = objective.system
    for start in starts:
        with suppress(LimitError, np.linalg.LinAlgError):
            if system.has_hidden_loops and meter.affords(4 * Variances.work(system)):
                start = stabilised(objective, start, freedom, meter)
            work, stand_in = objective.work(start), replace(objective, as_white=True)
            if meter.rounds(work) < _ENOUGH_EVALUATIONS and stand_in.work(start) < work / 2:
                yield (start := descend(stand_in, start, freedom, meter))
            if meter.rounds(work) >= _FEWEST_EVALUATIONS:
                yield descend(objective, start, freedom, meter)


def _is_stable(objective: Objective, choice: ExactTuning) -> bool:
    """Whether every A - LC is, exactly."""
    model = objective.system.model
    return objective.system.source_radius(choice.floats) < 1 and all(
        is_stable(given_gain(submatrix(model.A, span, span), take_columns(s.C, span), L).polynomial)
        for span, s, L in zip(model.spans, model.sources, choice.L, strict=False)
    )


def _rounded(found: Tuning, start: ExactTuning, freedom: Freedom, digits: int) -> ExactTuning:
    L = [_short(found.L[j], digits) if j in freedom.gains else own for j, own in enumerate(start.L)]
    return ExactTuning(L, _short(found.S, digits))


def _short(M: Floats, digits: int) -> Matrix:
    """An entry far below the others in its row and in its column becomes zero."""
    sizes = np.abs(M)
    beside = np.minimum(sizes.max(axis=0), sizes.max(axis=1, keepdims=True))
    kept = sizes > beside * 10.0 ** -(digits + 2)
    np.fill_diagonal(kept, np.diagonal(sizes) > 0)
    entries = zip(M.ravel().tolist(), kept.ravel(), strict=True)
    short = [round_nearest(from_float(x), digits) if is_kept else ZERO for x, is_kept in entries]
    return Matrix(M.shape[0], M.shape[1], short)
