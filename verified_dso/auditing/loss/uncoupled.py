"""The RMS error on random links where the sub-states do not act on each other.

With P the source's error covariance and Q the disturbance's, a node's is
P + Σ P(age > m)·A^m (APAᵀ + Q - P) A^mᵀ. From an exact start it rises to that and never above.
"""

import math

import numpy as np
from flint import arb_mat, ctx

from verified_dso.auditing.accuracy.error_model import ErrorModel
from verified_dso.auditing.loss.stability import LossyDesign, LossySubstate
from verified_dso.designing.spectrum import power_bound
from verified_dso.model.balls import Ball
from verified_dso.model.errors import LimitError
from verified_dso.model.floats import Floats
from verified_dso.model.matrices import Matrix, is_zero, norm, submatrix, take_columns, take_rows
from verified_dso.model.numbers import ZERO, from_float, to_float

_DOUBLINGS = 48
_MOST_TERMS = 20_000
_MATRIX_WORK = 5_000_000
_TAIL_WORK = 50_000_000
# Far more than rounding in doubles adds to sums of so few terms.
_ROUNDING = 1e-8


def is_uncoupled(model: ErrorModel) -> bool:
    """Whether each block has a source, and each error and plant state belongs to one block."""
    if len(model.sources) < len(model.spans):
        return False
    closed = model.at_sources()
    moved = [_moved_states(model, span) for span in model.spans]
    return sum(map(len, moved)) == model.A.nrows() and all(
        is_zero(submatrix(M, span, range(span.start)))
        for M in (model.A, closed)
        for span in model.spans
    )


def _moved_states(model: ErrorModel, span: range) -> list[int]:
    rows = take_columns(model.to_outputs, span).tolist()
    return [state for state, row in enumerate(rows) if any(row)]


def uncoupled_variances(lossy: LossyDesign, model: ErrorModel) -> tuple[Floats, Floats]:
    """By node, bounds on the largest variance of an entry, in the model's unit."""
    ends = [_block_variances(model, j, each) for j, each in enumerate(lossy.substates)]
    low, high = np.max(ends, axis=0)
    return low, high


def _block_variances(model: ErrorModel, j: int, substate: LossySubstate) -> tuple[Floats, Floats]:
    span, ages, A = model.spans[j], substate.ages, substate.growth.A
    T = submatrix(model.to_outputs, _moved_states(model, span), span)
    bounded = {n: q for n, q in substate.cuts.at_most.items() if substate.growth.is_outweighed(q)}
    gamma, decay, log_constant = _rates(substate, to_float(max(bounded.values(), default=ZERO)))
    shrink = math.log(gamma**2 * decay)
    if not shrink < 0:
        raise LimitError("the mean square is too close to diverging")
    log_swell = 2 * math.log(to_float(norm(T) * power_bound(A, from_float(gamma))))
    affordable = min(
        _MOST_TERMS, _MATRIX_WORK // len(span) ** 3, _TAIL_WORK // (ages.step_work + 1)
    )
    count = max(min(math.ceil((log_constant + abs(log_swell) + 25) / -shrink), affordable), 2)
    own, rises, largest = _terms(model, j, T, gamma, count)
    low, high = ages.tails(count, gamma**2)
    high = np.minimum(high, np.exp(log_constant + shrink * np.arange(count))[:, None])
    rest = largest * np.exp(log_swell + log_constant + shrink * count) / -math.expm1(shrink)
    least, most = rises
    slack = rest + _ROUNDING * (own[1] + high.T @ np.abs(rises).max(axis=0))
    lower = own[0] + low.T @ np.maximum(least, 0) + high.T @ np.minimum(least, 0) - slack
    upper = own[1] + high.T @ np.maximum(most, 0) + low.T @ np.minimum(most, 0) + slack
    lower, upper = np.maximum(lower.max(axis=1), 0), upper.max(axis=1)
    unbounded = sorted(substate.cuts.at_most.keys() - bounded.keys())
    lower[unbounded], upper[unbounded] = 0, math.inf
    lower[ages.sources], upper[ages.sources] = own.max(axis=1)
    return lower, upper


def _rates(substate: LossySubstate, loss: float) -> tuple[float, float, float]:
    """γ above ρ, and d and log c with P(age > m) ≤ c·d^m where no cut loses more than `loss`.

    Until a node is informed, some node is within a geometric wait and a delay; that is Chernoff's
    bound on the sum of such waits.
    """
    links = substate.ages.links
    radius = max(to_float(substate.growth.radius), 1e-3)
    loss = max(loss * (1 + 1e-15), min(0.5, 0.01 / radius**2))
    room = (radius**2 * loss) ** (1 / 8)
    gamma, decay = radius / math.sqrt(room), min(loss / room, 1)
    if decay == 1 or not room < 1:
        return gamma, 1, 0
    stage = math.log((1 - loss) / (1 - room)) - (1 + links.delays.max(initial=0)) * math.log(decay)
    return gamma, decay, (links.nodes - 1) * stage + 1e-6


def _terms(
    model: ErrorModel, j: int, T: Matrix, gamma: float, count: int
) -> tuple[Floats, Floats, float]:
    """Both ends of each state's variance at the source, and of its rise at each age over γ^2m.

    The last is the largest entry of APAᵀ + Q - P.
    """
    span, F = model.spans[j], model.sources[j].gain.F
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
