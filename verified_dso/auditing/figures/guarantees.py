"""The ages, deadlines and error bounds that a design is sure to keep."""

from fractions import Fraction
from typing import Literal

from verified_dso.auditing.ages import guarantees
from verified_dso.auditing.assumptions.assessment import Assessment
from verified_dso.auditing.assumptions.deaths import follows_each_death
from verified_dso.auditing.audit import Audit
from verified_dso.auditing.figures.rounding import rounded_up
from verified_dso.claims.envelope import Bound
from verified_dso.model.records import Figure, Record, fraction


class StepBounds(Record):
    """Three rigorous upper bounds on a number of steps. None: that source gives none here."""

    paper: int | None
    ours: int | None
    schedule: int | None
    attained: int | None
    """What some run is known to reach. Where it equals `schedule`, that figure is exact."""


class Stalest(Record):
    node: str
    substate: int


class TransientBoundFigures(Record):
    """The largest error and the last one, as multiples of the largest initial error."""

    peak: Figure
    final: Figure


class EnvelopeFigures(Record):
    """Every error at step k is at most constant·rate^k + floor."""

    constant: Fraction
    rate: Fraction
    floor: Fraction
    ages: Literal["schedule", "ours"]
    """The bound on the ages that it is built on. The theorem holds for any valid one."""


class GuaranteeFigures(Record):
    triggered_by: StepBounds
    max_age: StepBounds
    max_age_until: int | None
    """Where the intervals grow without bound, the last step that `max_age` is for."""
    deadline: StepBounds | None
    stalest: Stalest | None
    swell: TransientBoundFigures | None
    schedule_horizon: int | None
    converged_at: int | None
    envelope: EnvelopeFigures | None


def guarantee_figures(audit: Audit) -> GuaranteeFigures | None:
    assessment = audit.assessment
    if not assessment.has_age_bounds:
        return None
    setting, schedule, stalest = assessment.setting, assessment.schedule, None
    is_exact = follows_each_death(audit.scenario)

    def steps(bounds: guarantees.UpperBounds) -> StepBounds:
        # The paper's proofs allow no deaths.
        paper = None if audit.scenario.deaths else bounds.paper
        return StepBounds(
            paper, bounds.ours, bounds.schedule, bounds.attained if is_exact else None
        )

    if schedule is not None and schedule.stalest is not None:
        stalest = Stalest(audit.scenario.nodes[schedule.stalest[0]], schedule.stalest[1])
    deadline, swell = guarantees.deadline(assessment), guarantees.transient_bound(assessment)
    envelope = audit.optional("error envelope", lambda: guarantees.error_bound(assessment))
    return GuaranteeFigures(
        triggered_by=steps(guarantees.triggered_by(assessment)),
        max_age=steps(guarantees.max_age(assessment)),
        max_age_until=setting.horizon if setting.connectivity.intervals.longest is None else None,
        deadline=None if deadline is None else steps(deadline),
        stalest=stalest,
        swell=TransientBoundFigures(rounded_up(swell.peak), rounded_up(swell.final))
        if swell
        else None,
        schedule_horizon=None if schedule is None else schedule.horizon,
        converged_at=None if audit.exact_run is None else audit.exact_run.converged_at,
        envelope=None if envelope is None else _envelope(envelope, assessment),
    )


def _envelope(bound: Bound, assessment: Assessment) -> EnvelopeFigures:
    schedule = assessment.whole_schedule
    is_followed = schedule and schedule.triggered_by and not assessment.scenario.reboots
    constant, rate, floor = map(fraction, (bound.constant, bound.rate, bound.floor))
    return EnvelopeFigures(constant, rate, floor, "schedule" if is_followed else "ours")
