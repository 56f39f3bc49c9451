"""Steady-state Kalman gains, as short decimals.

Any stable gain is a valid design, so the Riccati equation is solved only approximately. Long
floats give the same digits on every machine, and stability is then decided exactly.
"""

from collections.abc import Sequence

from flint import arb_mat, ctx

from verified_dso.designing.placement import Gain, given_gain
from verified_dso.designing.spectrum import is_stable
from verified_dso.model.balls import Ball, upper_end
from verified_dso.model.errors import LimitError
from verified_dso.model.matrices import Matrix, identity, stack
from verified_dso.model.numbers import ONE, ZERO, Rational, decimal_exponent
from verified_dso.model.scenario import Scenario
from verified_dso.model.signals import Signal, entry_sizes

_FAINT = Rational(1, 10**6)
"""No signal counts as smaller than this share of the largest, or a mode might go uncorrected."""
_MOST_DOUBLINGS = 64
_FIRST_DIGITS, _MOST_DIGITS = 6, 96


def _covariances(scenario: Scenario, nodes: Sequence[int]) -> tuple[Matrix, Matrix]:
    """Of the disturbance, and of these nodes' noise. A bound stands in for a missing `std`."""
    signals = filter(None, [scenario.disturbance, *scenario.noise.values()])
    faint = _FAINT * (max((max(entry_sizes(s), default=ZERO) for s in signals), default=0) or ONE)

    def variances(signal: Signal | None, length: int) -> list[Rational]:
        sizes = [ZERO] * length if signal is None else entry_sizes(signal)
        return [max(size, faint) ** 2 for size in sizes]

    noise = [variances(scenario.noise.get(node), scenario.sensors[node].nrows()) for node in nodes]
    disturbance = variances(scenario.disturbance, scenario.n)
    return _diagonal(disturbance), _diagonal([each for of_node in noise for each in of_node])


def _diagonal(entries: Sequence[Rational]) -> Matrix:
    M = Matrix(len(entries), len(entries))
    for i, entry in enumerate(entries):
        M[i, i] = entry
    return M


def _size(M: arb_mat) -> Ball:
    return max(abs(entry).mid() for entry in M.entries())


def _error_covariance(A: Matrix, C: Matrix, Q: Matrix, R: Matrix) -> arb_mat | None:
    """The limit of P ← A P (I + CᵀR⁻¹C P)⁻¹ Aᵀ + Q, with the steps doubled in each round."""
    step, P = arb_mat(A.transpose()).mid(), arb_mat(Q).mid()
    seen, one = arb_mat(C.transpose() * R.inv() * C).mid(), arb_mat(identity(A.nrows()))
    for _ in range(_MOST_DOUBLINGS):
        try:
            shrink = (one + seen * P).solve(one, algorithm="approx").mid()
        except ZeroDivisionError:
            return None
        added = (step.transpose() * P * shrink * step).mid()
        seen = (seen + step * shrink * seen * step.transpose()).mid()
        step, P = (step * shrink * step).mid(), (P + added).mid()
        if _size(step) < 2.0**-64:
            return P
    return None


def _decimal(ball: Ball, digits: int, least: Rational) -> Rational:
    value = upper_end(ball.mid())
    if abs(value) <= least:
        return ZERO
    unit = Rational(10) ** (decimal_exponent(value) - digits + 1)
    return (value / unit + Rational(1, 2)).floor() * unit


def kalman_gain(scenario: Scenario, node: int, A: Matrix, C: Matrix, from_plant: Matrix) -> Gain:
    """For one source alone, whose state is `from_plant`·x. Coupling is ignored."""
    disturbance, R = _covariances(scenario, [node])
    Q, digits = from_plant * disturbance * from_plant.transpose(), _FIRST_DIGITS
    while digits <= _MOST_DIGITS:
        with ctx.workprec(40 * digits):
            P, sensed = _error_covariance(A, C, Q, R), arb_mat(C)
            if P is not None:
                innovation = (sensed * P * sensed.transpose() + arb_mat(R)).mid()
                ahead = sensed * P * arb_mat(A.transpose())
                L = innovation.solve(ahead, algorithm="approx").transpose()
                least = upper_end(_size(L)) / Rational(10) ** (4 * digits)
                rounded = [[_decimal(entry, digits, least) for entry in row] for row in L.tolist()]
                gain = given_gain(A, C, Matrix(rounded))
                if is_stable(gain.polynomial):
                    return gain
        digits *= 2
    raise LimitError(f"no stable Kalman gain was found for node {scenario.nodes[node]}")


def central_rms(scenario: Scenario) -> Rational | None:
    """About the largest standard deviation in a Kalman filter that hears every sensor at once."""
    Q, R = _covariances(scenario, range(len(scenario.nodes)))
    with ctx.workprec(256):
        P = _error_covariance(scenario.A, stack(scenario.sensors, scenario.n), Q, R)
        return None if P is None else upper_end(max(P[i, i] for i in range(scenario.n)).sqrt())
