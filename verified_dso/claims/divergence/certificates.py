"""What a broken assumption does to the errors, certified for all time from a finite run.

The certificates reason about the steps after the run, so they hold for the reference rules only.
They are sufficient, not necessary: where none fits, nothing is said either way.
"""

from verified_dso.claims.divergence.evidence import Divergence
from verified_dso.claims.divergence.growing_intervals import in_long_silences
from verified_dso.claims.divergence.linear_runs import left_open_loop, over_periods
from verified_dso.claims.finding import Finding
from verified_dso.claims.setting import Setting
from verified_dso.model.numbers import readable
from verified_dso.simulation.trace import Trace


def certify_divergence(setting: Setting, trace: Trace) -> Divergence | None:
    """A regular node whose error never vanishes or, under a disturbance, is unbounded."""
    if trace.scenario.longest_delay or trace.scenario.reboots:
        # A message under way, or a reboot to come, is outside what the certificates reason about.
        return None
    scenario = trace.scenario
    if scenario.actual or scenario.control or scenario.measures or scenario.deaths:
        # Only this one reads the dynamics from the run, and so is free of the paper's model.
        return None if setting.disturbed else over_periods(trace)
    if setting.disturbed:
        return in_long_silences(setting, trace)
    linear = left_open_loop(trace) or over_periods(trace)
    # Gains can be too slow even within (C2). Only a scenario that trusts them is held to that.
    if linear is None and "slow-growth" in setting.scenario.assume:
        return in_long_silences(setting, trace)
    return linear


def no_divergence(setting: Setting, trace: Trace) -> Finding:
    divergence = certify_divergence(setting, trace)
    if divergence is not None:
        return Finding(1, witness=divergence.witness)
    last = readable(max(trace.error(trace.steps, node) for node in trace.regular))
    return Finding(
        0, f"no certificate fits; the run shows only an error of {last} at k = {trace.steps}"
    )
