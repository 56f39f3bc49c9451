"""The RMS error on random links where the sub-states do not act on each other.

With P the source's error covariance and Q the disturbance's, a node's is
P + Σ P(age > m)·A^m (APAᵀ + Q - P) A^mᵀ. From an exact start it rises to that and never above.
On a schedule the law of the age, and so the variance, depends on the phase.
"""

import math

import numpy as np
from flint import arb_mat, ctx

from verified_dso.auditing.loss.stability import LossyDesign, LossySubstate
from verified_dso.auditing.loss.waits import RandomWait
from verified_dso.model.balls import Ball
from verified_dso.model.error_system import ErrorModel
from verified_dso.model.errors import LimitError
from verified_dso.model.floats import Floats
from verified_dso.model.matrices import Matrix, is_zero, norm, submatrix, take_columns, take_rows
from verified_dso.model.numbers import ZERO, from_float, to_float
from verified_dso.model.powers import power_bound
from verified_dso.model.work import FOR_A_REMARK, Meter

_DOUBLINGS = 48
_MOST_TERMS = 20_000
# Far more than rounding in doubles adds to sums of so few terms.
_ROUNDING = 1e-8


def is_uncoupled(model: ErrorModel) -> bool:
    """Whether each block has a source, and each error and output belongs to one block."""
    if len(model.sources) < len(model.spans) or model.loop is not None:
        return False
    closed = model.at_sources()
    shown = [output for span in model.spans for output in _outputs_of(model, span)]
    return len(shown) == len(set(shown)) and all(
        is_zero(submatrix(M, span, range(span.start)))
        for M in (model.A, closed)
        for span in model.spans
    )


def _outputs_of(model: ErrorModel, span: range) -> list[int]:
    rows = take_columns(model.to_outputs, span).tolist()
    return [output for output, row in enumerate(rows) if any(row)]


def uncoupled_variances(lossy: LossyDesign, model: ErrorModel) -> Floats:
    """Both ends, by node and output, in the model's unit. The causes must all be white."""
    ends = np.zeros((2, lossy.links.nodes, model.to_outputs.nrows()))
    for j, substate in enumerate(lossy.substates):
        if outputs := _outputs_of(model, model.spans[j]):
            ends[:, :, outputs] = _block_variances(model, j, outputs, substate)
    return ends


def _block_variances(
    model: ErrorModel, j: int, outputs: list[int], substate: LossySubstate
) -> tuple[Floats, Floats]:
    span, ages, block = model.spans[j], substate.ages, substate.block
    T = submatrix(model.to_outputs, outputs, span)
    bounded = {n: q for n, q in substate.cuts.at_most.items() if block.is_outweighed(q)}
    radius = max(to_float(block.radius), 1e-3)
    wait = RandomWait.on(ages.links, max(bounded.values(), default=ZERO), radius)
    gamma = radius / (radius**2 * wait.loss) ** (1 / 16)
    decay, log_constant = wait.tail(gamma)
    shrink = math.log(gamma**2 * decay)
    if not shrink < 0:
        raise LimitError("the mean square is too close to diverging")
    log_swell = 2 * math.log(to_float(norm(T) * power_bound(block.A, from_float(gamma))))
    a_term = max(len(span) ** 3 / 5, ages.step_work)
    affordable = min(_MOST_TERMS, Meter("summing over the ages", FOR_A_REMARK).rounds(a_term))
    count = max(min(math.ceil((log_constant + abs(log_swell) + 25) / -shrink), affordable), 2)
    own, rises, largest = _terms(model, j, T, gamma, count)
    low, high = ages.tails(count, gamma**2).transpose(0, 1, 3, 2)
    high = np.minimum(high, np.exp(log_constant + shrink * np.arange(count)))
    rest = largest * np.exp(log_swell + log_constant + shrink * count) / -math.expm1(shrink)
    least, most = rises
    slack = rest + _ROUNDING * (own[1] + high @ np.abs(rises).max(axis=0))
    lower = (own[0] + low @ np.maximum(least, 0) + high @ np.minimum(least, 0) - slack).max(axis=0)
    upper = (own[1] + high @ np.maximum(most, 0) + low @ np.minimum(most, 0) + slack).max(axis=0)
    unbounded = sorted(substate.cuts.at_most.keys() - bounded.keys())
    lower[unbounded], upper[unbounded] = 0, math.inf
    lower[ages.sources], upper[ages.sources] = own
    return lower, upper


def _terms(
    model: ErrorModel, j: int, T: Matrix, gamma: float, count: int
) -> tuple[Floats, Floats, float]:
    """Both ends of each state's variance at the source, and of its rise at each age over γ^2m.

    The last is the largest entry of APAᵀ + Q - P.
    """
    span = model.spans[j]
    F = submatrix(model.at_sources(), span, span)
    with ctx.workprec(256 + 16 * int(norm(F).ceil().bit_length())):
        A, output = arb_mat(submatrix(model.A, span, span)), arb_mat(T)
        W, G = (arb_mat(take_rows(model.inputs(at_sources=at), span)) for at in (True, False))
        P = _steady_covariance(arb_mat(F), W * W.transpose())
        rise = A * P * A.transpose() + G * G.transpose() - P
        powers = [A**0, A / Ball(gamma)]
        for m in range(2, count):
            # Halving keeps each chain of products short, and so the balls narrow.
            powers.append(powers[m // 2] * powers[m - m // 2])
        rises = [_diagonal(output * power, rise) for power in powers]
        largest = max(float(entry.abs_upper()) for entry in rise.entries())
        return _diagonal(output, P), np.stack(rises, axis=1), largest


def _diagonal(M: arb_mat, covariance: arb_mat) -> Floats:
    product = M * covariance * M.transpose()
    entries = [product[i, i] for i in range(M.nrows())]
    middle, radius = np.array([(float(ball.mid()), float(ball.rad())) for ball in entries]).T
    spread = 2 * radius + _ROUNDING * np.abs(middle)
    return np.array([middle - spread, middle + spread])


def _steady_covariance(F: arb_mat, W: arb_mat) -> arb_mat:
    """Σ F^k W F^kᵀ, by doubling."""
    P, n = W, F.nrows()
    for _ in range(_DOUBLINGS):
        P, F = P + F * P * F.transpose(), F * F
        size = n * max(entry.abs_upper() for entry in F.entries())
        if size < 2.0**-80:
            rest = 2 * size**2 * max(entry.abs_upper() for entry in P.entries())
            return P + arb_mat(n, n, [Ball(0, rest.upper())] * n**2)
    raise LimitError("the source's own error takes too long to settle")
