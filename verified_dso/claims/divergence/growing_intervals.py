"""Intervals that grow without bound leave ever longer silences, in which A alone drives an error.

Under Algorithm 1 a follower's error in the first block is its source's of some date, carried
forward (Lemma 3). Under Algorithm 2 it lies between such errors (Lemma 7), which bounds it from
below where the block is one number and they all have one sign.
"""

from collections.abc import Iterator

from verified_dso.claims.divergence.evidence import (
    Divergence,
    block_error,
    column,
    expands,
    last_errors,
    lasting_mode,
)
from verified_dso.claims.setting import Setting
from verified_dso.designing.spectrum import describe_mode, is_stable, radius_bounds
from verified_dso.model.balls import Ball
from verified_dso.model.intervals import Intervals
from verified_dso.model.matrices import Matrix, Polynomial, identity
from verified_dso.model.numbers import ONE, ZERO, Rational, readable
from verified_dso.model.signals import CyclicSignal, Signal
from verified_dso.simulation.trace import Trace


def in_long_silences(setting: Setting, trace: Trace) -> Divergence | None:
    scenario = trace.scenario
    intervals, silences = scenario.network.own_intervals, scenario.network.silences
    if intervals is None or silences is None or intervals.longest is not None:
        return None
    if not scenario.scheme.keeps_ages or len(scenario.adversary.nodes) > scenario.faults:
        return None
    if setting.connectivity.gap is not None:
        return None
    for j, sources, node in _traceable_blocks(trace):
        if setting.disturbed:
            cause = _disturbance_builds_up(trace, j, sources)
        else:
            cause = _outgrows_gains(trace, intervals.growth, silences, j, sources)
        if cause is not None:
            peaks = _peaks(trace, intervals, node)
            return Divergence(node, j, cause, True, last_errors(trace, node, peaks))
    return None


def _traceable_blocks(trace: Trace) -> Iterator[tuple[int, list[int], int]]:
    """Each block for which the lemmas give a lower bound, its regular sources, and a follower."""
    is_cascade = trace.scenario.scheme.is_cascade
    for j, substate in enumerate(trace.design.coordinates.substates):
        sources = [node for node in trace.regular if node in substate.sources]
        followers = [node for node in trace.regular if node not in substate.sources]
        scalar = all(trace.design.gains[node].A.nrows() == 1 for node in sources)
        if sources and followers and (j == 0 if is_cascade else scalar):
            yield j, sources, followers[0]


def _peaks(trace: Trace, intervals: Intervals, node: int) -> Iterator[int]:
    """In each whole interval that is the longest so far, the step with the node's largest error."""
    for q in range(intervals.index(trace.steps)):
        if q == 0 or len(intervals.span(q)) > len(intervals.span(q - 1)):
            yield max((k + 1 for k in intervals.span(q)), key=lambda k: trace.error(k, node))


def _least_modulus(p: Polynomial) -> Rational:
    """A lower bound on the modulus of every root."""
    return ZERO if p[0] == 0 else 1 / radius_bounds(Polynomial(p.coeffs()[::-1]))[1]


def _outgrows_gains(
    trace: Trace, growth: Rational, silences: int, j: int, sources: list[int]
) -> str | None:
    """A silence of m steps that starts at k leaves an error of at least about a^m·p^k."""
    A = trace.design.coordinates.A_block(j, j)
    gains = [trace.design.gains[source] for source in sources]
    errors = [block_error(trace, 0, source, j) for source in sources]
    a = _least_modulus(A.charpoly())
    p = min(ONE, *(_least_modulus(gain.polynomial) for gain in gains))
    if a <= 1 or p == 0 or any(error.is_zero() for error in errors):
        return None
    if trace.scenario.scheme.tolerates_liars:
        one_sign = len({error.entries()[0] > 0 for error in errors}) == 1
        if not one_sign or any(gain.F[0, 0] * A[0, 0] < 0 for gain in gains):
            return None
    # As shares of t_q. Links at random steps cut an interval up, and the longest piece counts.
    silence = growth / silences
    before = 1 + growth - silence
    if not Ball(a).log() * Ball(silence) + Ball(p).log() * Ball(before) > 0:
        return None
    return (
        f"the interval that starts at t has a silence of about {silence}·t steps, and "
        f"{_power(a, silence)}·{_power(p, before)} > 1, so the plant multiplies the "
        "error by more than the gains have divided it"
    )


def _power(base: Rational, exponent: Rational) -> str:
    return f"({readable(base)})" + f"^({exponent})" * (exponent != 1)


def _constant(signal: Signal | None, size: int) -> Matrix | None:
    if signal is None or signal.bound == 0:
        return Matrix(size, 1)
    if isinstance(signal, CyclicSignal) and len(set(signal.values)) == 1:
        return column(signal.values[0])
    return None


def _disturbance_builds_up(trace: Trace, j: int, sources: list[int]) -> str | None:
    """Under constant inputs a source's error settles at some s. Open loop, s moves by w, Aw, ..."""
    scenario, coordinates = trace.scenario, trace.design.coordinates
    A, span = coordinates.A_block(j, j), coordinates.spans[j]
    disturbance = _constant(scenario.disturbance, scenario.n)
    if disturbance is None:
        return None
    d = Matrix(
        len(span), 1, (coordinates.T_inverse * disturbance).entries()[span.start : span.stop]
    )
    drifts = []
    for source in sources:
        gain = trace.design.gains[source]
        noise = _constant(scenario.noise.get(source), gain.C.nrows())
        if noise is None or not is_stable(gain.polynomial):
            return None
        settled = (identity(len(span)) - gain.F).inv() * (d - gain.L * noise)
        drifts.append(A * settled + d - settled)
    mode = lasting_mode(A, drifts[0])
    if mode is None or not expands(mode):
        return None
    if scenario.scheme.tolerates_liars and (
        A[0, 0] < 0 or any(drift[0, 0] * drifts[0][0, 0] <= 0 for drift in drifts)
    ):
        return None
    return (
        "the silences get ever longer, and in each the mode "
        f"{describe_mode(mode)} builds on the error that the disturbance leaves"
    )
