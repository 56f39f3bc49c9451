"""The guaranteed numbers, tested on a run: deadlines and error envelopes."""

from verified_dso.claims.envelope import Envelope
from verified_dso.claims.finding import Finding
from verified_dso.claims.setting import Setting
from verified_dso.model.balls import Ball, binary_exponent_below
from verified_dso.model.numbers import readable
from verified_dso.model.vectors import LinearMap, Vector
from verified_dso.simulation.trace import Trace

_COARSEST_CELL = 1024


def _exact_from(trace: Trace, deadline: int | None, until: int | None = None) -> Finding:
    """`until` is the next reboot."""
    end = trace.steps + 1 if until is None else min(until, trace.steps + 1)
    if deadline is None:
        return Finding(0, "the formula gives no deadline for these intervals")
    if deadline > trace.steps:
        return Finding(0, f"the run ends before the deadline, k = {deadline}")
    if trace.converged_at is None or trace.converged_at > deadline:
        for k in range(deadline, end):
            if (node := trace.inexact_node(k)) is not None:
                error = readable(trace.error(k, node))
                return Finding.failure(
                    f"its error is {error}, past the deadline {deadline}", k, node
                )
    return Finding(max(end - deadline, 0), f"exact by k = {deadline}")


def finite_time(setting: Setting, trace: Trace) -> Finding:
    deadlines = (setting.paper_deadline, setting.corollary_deadline)
    return _exact_from(trace, min((k for k in deadlines if k is not None), default=None))


def deadbeat_any_intervals(setting: Setting, trace: Trace) -> Finding:
    """From the start and from each reboot, up to the next one."""
    ends = [*(k for k in trace.scenario.reboot_steps if k <= trace.steps), trace.steps + 1]
    findings = [_exact_from(trace, setting.deadline_after(i), end) for i, end in enumerate(ends)]
    failure = next((finding for finding in findings if finding.witness is not None), None)
    if failure is not None or len(findings) == 1:
        return failure or findings[0]
    detail = f"after the reboot at k = {ends[-2]}, {findings[-1].detail}"
    return Finding(sum(finding.cases for finding in findings), detail)


def _within(trace: Trace, envelope: Envelope | str) -> Finding:
    if isinstance(envelope, str):
        return Finding(0, f"there is no envelope: {envelope}")
    last_inexact = trace.steps if trace.converged_at is None else trace.converged_at - 1
    for k in range(last_inexact + 1):
        for j, bound in enumerate(envelope.blocks):
            z, allowed = trace.plant[k][j], bound.ball_at(k)
            exponent = binary_exponent_below(allowed)
            if exponent is not None:
                exponent = min(exponent, _COARSEST_CELL)
            cell = None if exponent is None else z.cell(exponent)
            for node, estimate in trace.distinct_estimates(k, j):
                # Cells, then balls, settle all but near-ties without multiplying long numbers.
                if exponent is not None and estimate.cell(exponent) == cell:
                    continue
                error = estimate - z
                top, bottom = error.norm_ratio()
                if not Ball(top) <= allowed * Ball(bottom) and error.norm() > bound.at(k):
                    message = (
                        f"its error {readable(error.norm())} is above the envelope's "
                        f"{readable(bound.at(k))}"
                    )
                    return Finding.failure(message, k, node, j)
    bound = envelope.overall
    initial = max(trace.error(0, node) for node in trace.regular)
    if bound.constant and not bound.floor and not bound.ball_at(trace.steps) < Ball(initial):
        early = "but the run ends before that falls below the initial error"
        return Finding(0, f"error ≤ {bound.describe()}, {early}")
    return Finding(trace.steps * len(trace.regular), f"error ≤ {bound.describe()}")


def exponential(setting: Setting, trace: Trace) -> Finding:
    return _within(trace, setting.envelope)


def resilient_convergence(setting: Setting, trace: Trace) -> Finding:
    """The envelope, and Remark 7's deadline where the run reaches it."""
    envelope = exponential(setting, trace)
    if setting.paper_deadline is None or setting.connectivity.intervals.first_shorter is not None:
        return envelope
    deadline = _exact_from(trace, setting.paper_deadline)
    if deadline.witness is not None:
        return deadline
    return deadline if deadline.cases and envelope.witness is None else envelope


def bounded_error(setting: Setting, trace: Trace) -> Finding:
    return _within(trace, setting.disturbed_envelope)


def disturbed_error(setting: Setting, trace: Trace) -> Finding:
    """Section V-B's error for the first sub-state, with e = z - ẑ and any disturbance d.

    At the source e[k+1] = F e[k] + d[k] - L v[k]. At age m, e[k] = A^m e_source[k-m] + Σ A^i d.
    """
    scenario, coordinates = trace.scenario, trace.design.coordinates
    if not coordinates.substates:
        return Finding(0, "there is no sub-state")
    span, (source,) = coordinates.substates[0].span, coordinates.substates[0].sources
    gain, noise = trace.design.gains[source], scenario.noise.get(source)
    A, F, L = LinearMap(gain.A), LinearMap(gain.F), LinearMap(gain.L)
    start = trace.states[0][source].beliefs[0].estimate
    by_date, last_held = {0: trace.plant[0][0] - start}, {0: 0}
    cases = 0
    for k in range(trace.steps):
        d = Vector.zeros(len(span))
        if scenario.disturbance is not None:
            d = (coordinates.from_plant @ scenario.disturbance.at(k)).part(span)
        beliefs = {node: trace.states[k + 1][node].beliefs[0] for node in trace.regular}
        last_held |= {k + 1 - b.age: k + 1 for b in beliefs.values() if b.age is not None}
        at_source = F @ by_date[k] + d
        if (k + 1, source) in scenario.reboots:
            at_source = trace.plant[k + 1][0] - start
        elif noise is not None:
            at_source -= L @ noise.at(k)
        # Information that no node holds may still be on its way.
        by_date = {
            date: A @ error + d
            for date, error in by_date.items()
            if last_held.get(date, date) + scenario.longest_delay > k
        }
        by_date[k + 1] = at_source
        for node, belief in beliefs.items():
            if belief.age is not None:
                cases += 1
                if by_date.get(k + 1 - belief.age) != trace.plant[k + 1][0] - belief.estimate:
                    message = "its error is not the source's plus the disturbances since"
                    return Finding.failure(message, k + 1, node, 0)
    return Finding(cases)
