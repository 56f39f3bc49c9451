"""Steady-state Kalman gains, as short decimals.

Any stable gain is a valid design, so the Riccati equation is solved only approximately. Long
floats give the same digits on every machine, and stability is then decided exactly.
"""

from dataclasses import replace

from flint import arb_mat, ctx

from verified_dso.designing.placement import Gain, given_gain
from verified_dso.designing.spectrum import is_stable
from verified_dso.model.balls import Ball, upper_end
from verified_dso.model.errors import LimitError
from verified_dso.model.matrices import Matrix, from_rows, identity, stack
from verified_dso.model.numbers import ONE, ZERO, Rational, round_nearest
from verified_dso.model.scenario import Scenario
from verified_dso.model.signals import Signal, WhiteSignal, entry_sizes

_FAINT = Rational(1, 10**6)
"""No signal counts as smaller than this share of the largest, or a mode might go uncorrected."""
_MOST_DOUBLINGS = 64
_FIRST_DIGITS, _MOST_DIGITS = 6, 96
_MOST_STATES, _MOST_SENSORS = 128, 1000


def _sizes(scenario: Scenario, signal: Signal | None, length: int) -> list[Rational]:
    """A bound stands in for a missing `std`."""
    signals = filter(None, [scenario.disturbance, *scenario.noise.values()])
    faint = _FAINT * (max((max(entry_sizes(s), default=ZERO) for s in signals), default=0) or ONE)
    return [max(size, faint) for size in (entry_sizes(signal) if signal else [ZERO] * length)]


def _over_noise(scenario: Scenario, node: int, M: Matrix) -> Matrix:
    """Each row divided by the size of that output's noise."""
    sizes = _sizes(scenario, scenario.noise.get(node), M.nrows())
    rows = [[x / size for x in row] for row, size in zip(M.tolist(), sizes, strict=True)]
    return from_rows(rows, M.ncols())


def _disturbance(scenario: Scenario, from_plant: Matrix) -> Matrix:
    """Its covariance in other coordinates."""
    sizes = _sizes(scenario, scenario.disturbance, scenario.n)
    rows = [[x * size for x, size in zip(row, sizes, strict=True)] for row in from_plant.tolist()]
    return Matrix(rows) * Matrix(rows).transpose()


def _size(M: arb_mat) -> Ball:
    return max(abs(entry).mid() for entry in M.entries())


def _error_covariance(A: Matrix, C: Matrix, Q: Matrix) -> arb_mat | None:
    """The limit of P ← A P (I + CᵀC P)⁻¹ Aᵀ + Q, with the steps doubled in each round."""
    step, P = arb_mat(A.transpose()).mid(), arb_mat(Q).mid()
    seen, one = arb_mat(C.transpose() * C).mid(), arb_mat(identity(A.nrows()))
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
    return ZERO if abs(value) <= least else round_nearest(value, digits)


def kalman_gain(scenario: Scenario, node: int, A: Matrix, C: Matrix, from_plant: Matrix) -> Gain:
    """For one source alone, whose state is `from_plant`·x. Coupling is ignored."""
    Q, whitened = _disturbance(scenario, from_plant), _over_noise(scenario, node, C)
    one, digits = identity(C.nrows()), _FIRST_DIGITS
    while digits <= _MOST_DIGITS:
        with ctx.workprec(40 * digits):
            P, sensed = _error_covariance(A, whitened, Q), arb_mat(whitened)
            if P is not None:
                innovation = (sensed * P * sensed.transpose() + arb_mat(one)).mid()
                ahead = innovation.solve(sensed * P * arb_mat(A.transpose()), algorithm="approx")
                L = ahead.transpose() * arb_mat(_over_noise(scenario, node, one))
                least = upper_end(_size(L)) / Rational(10) ** (4 * digits)
                rounded = [[_decimal(entry, digits, least) for entry in row] for row in L.tolist()]
                gain = given_gain(A, C, Matrix(rounded))
                if is_stable(gain.polynomial):
                    return gain
        digits *= 2
    raise LimitError(f"no stable Kalman gain was found for node {scenario.nodes[node]}")


def _only_white(scenario: Scenario) -> Scenario:
    white = {node: s for node, s in scenario.noise.items() if isinstance(s, WhiteSignal)}
    disturbance = scenario.disturbance if isinstance(scenario.disturbance, WhiteSignal) else None
    return replace(scenario, noise=white, disturbance=disturbance)


def white_sizes(scenario: Scenario) -> tuple[list[Rational], dict[int, list[Rational]]]:
    """The standard deviations of the disturbance, and of each sensor's noise. None is quite 0."""
    white = _only_white(scenario)
    rows = {node: C.nrows() for node, C in enumerate(white.sensors) if C.nrows()}
    noises = {node: _sizes(white, white.noise.get(node), count) for node, count in rows.items()}
    return _sizes(white, white.disturbance, white.n), noises


def central_rms(scenario: Scenario) -> Rational | None:
    """About the largest standard deviation in a Kalman filter that hears every sensor at once."""
    n, sensors = scenario.n, scenario.sensors
    if n > _MOST_STATES or sum(bool(C.nrows()) for C in sensors) > _MOST_SENSORS:
        raise LimitError("there are too many states or sensors")
    scenario = _only_white(scenario)
    C = stack((_over_noise(scenario, node, C) for node, C in enumerate(sensors) if C.nrows()), n)
    with ctx.workprec(256):
        P = _error_covariance(scenario.A, C, _disturbance(scenario, identity(n)))
        return None if P is None else upper_end(max(P[i, i] for i in range(scenario.n)).sqrt())
