"""The guaranteed numbers: the paper's, ours, and those of this very schedule."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from verified_dso.auditing.ages.contraction import TransientBound
from verified_dso.auditing.assumptions.assessment import Assessment
from verified_dso.auditing.costs import design_work
from verified_dso.claims.envelope import Bound, NoEnvelopeError
from verified_dso.claims.setting import Setting
from verified_dso.model.errors import LimitError
from verified_dso.model.network import Paced
from verified_dso.model.numbers import ZERO, Rational
from verified_dso.model.work import FOR_A_REMARK

_MOST_STEPS_SHOWN = 100_000
_SMALL_PLANT = 12


@dataclass(frozen=True)
class UpperBounds:
    """Three rigorous upper bounds on one quantity. None: that source gives none here."""

    paper: int | None
    ours: int | None
    schedule: int | None
    attained: int | None = None
    """What some run is known to reach. Where it is the schedule's figure, that is exact."""


@dataclass(frozen=True)
class AgesAt:
    """The largest age at step k, and its bounds. None while an index may still be ω."""

    k: int
    schedule: int | None
    ours: int | None
    paper: int | None


def _paper_applies(assessment: Assessment) -> bool:
    return assessment.setting.as_in_paper and assessment.premises["monotone-intervals"].holds


def triggered_by(assessment: Assessment) -> UpperBounds:
    schedule, bound = assessment.schedule, assessment.setting.age_law().triggered_by
    return UpperBounds(
        bound if _paper_applies(assessment) else None,
        bound,
        schedule.triggered_by if schedule else None,
        schedule.triggered_by if schedule and schedule.each_placement else None,
    )


def max_age(assessment: Assessment) -> UpperBounds:
    """Where intervals grow without bound, these are for the steps that were looked at."""
    schedule, law = assessment.schedule, assessment.setting.age_law()
    longest = law.intervals.longest

    def largest(bound_at: Callable[[int], int | None]) -> int | None:
        bounds = map(bound_at, range(assessment.setting.horizon + 1))
        return max((bound for bound in bounds if bound is not None), default=None)

    paper = largest(law.paper_bound) if longest is None else 2 * law.hops * longest
    ours = largest(law.tight_bound) if longest is None else int(law.linear_bound()[1].floor())
    return UpperBounds(
        paper if _paper_applies(assessment) else None,
        # While a node recovers from a reboot, the law bounds no age.
        None if assessment.scenario.reboots else ours,
        schedule.max_age if schedule else None,
        schedule.attained_age if schedule else None,
    )


def deadline(assessment: Assessment) -> UpperBounds | None:
    """When every error is zero from any start, where the gains are deadbeat."""
    if not assessment.applies("deadbeat-any-intervals"):
        return None
    setting, schedule = assessment.setting, assessment.schedule
    papers = [k for k in (setting.paper_deadline, setting.corollary_deadline) if k is not None]
    ours, horizon = setting.tight_deadline, setting.connectivity.horizon
    if ours is not None and horizon is not None and ours > horizon:
        ours = _continued(setting).tight_deadline
    return UpperBounds(
        min(papers, default=None) if _paper_applies(assessment) else None,
        ours,
        schedule.deadline if schedule else None,
    )


def _continued(setting: Setting) -> Setting:
    """A finite trace, as if its windows went on for ever."""
    network = Paced((setting.scenario.network.possible_links(),), setting.connectivity.intervals)
    # The windows already allow for the delays.
    endless = replace(setting.scenario, network=network, window=None, delay=0, delays={})
    return replace(setting, scenario=endless)


def error_bound(assessment: Assessment) -> Bound | None:
    """On every regular error from the scenario's start, where they do not reach zero."""
    setting, schedule = assessment.setting, assessment.whole_schedule
    name = setting.scheme.claim_name("envelope")
    if setting.disturbed:
        name = "bounded-error"
    elif assessment.premises["deadbeat"].holds:
        return None
    if assessment.baseline is not None or not assessment.applies(name):
        return None
    if design_work(setting.scenario, setting.design) > FOR_A_REMARK:
        raise LimitError("its constant costs too much to work out for gains this long")
    ages = setting.age_law().linear_bound()
    if schedule and schedule.triggered_by and not setting.scenario.reboots:
        ages = ZERO, Rational(max(schedule.max_age, schedule.triggered_by - 1))
    try:
        return setting.envelope_for(ages, disturbed=setting.disturbed).overall
    except NoEnvelopeError:
        return None


def transient_bound(assessment: Assessment) -> TransientBound | None:
    """Only where the verdict needed it, or the plant is small."""
    scenario, deadbeat = assessment.scenario, assessment.setting.deadbeat
    if assessment.claim is None or scenario.reboots or (deadbeat and scenario.n > _SMALL_PLANT):
        return None
    return assessment.transient_bound


def ages_against_bounds(assessment: Assessment) -> list[AgesAt]:
    """Step by step: a whole trace, or a cycle until the bounds have begun and repeated."""
    schedule, law = assessment.schedule, assessment.setting.age_law()
    if schedule is None:
        return []
    last = schedule.horizon
    if last is None:
        shown = max(law.intervals.boundary(2 * law.hops + 2), 2 * (schedule.triggered_by or 0))
        last = min(max(shown, assessment.scenario.steps), _MOST_STEPS_SHOWN)
    in_paper = _paper_applies(assessment)
    return [
        AgesAt(k, schedule.age_at(k), law.tight_bound(k), law.paper_bound(k) if in_paper else None)
        for k in range(last + 1)
    ]
