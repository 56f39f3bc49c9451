"""How long an estimate can go without news from its source."""

from verified_dso.auditing.assumptions.assessment import Assessment
from verified_dso.model.network import RandomLinks, Recorded


def longest_wait(assessment: Assessment) -> int | None:
    """The most steps that any estimate runs open loop, whoever lies. None: there is no bound."""
    links, schedule = assessment.links, assessment.whole_schedule
    length = len(links.graphs) if isinstance(links, Recorded) else None
    if isinstance(links, RandomLinks) or not assessment.premises[assessment.spreading].holds:
        return length
    if schedule is not None and schedule.triggered_by is not None:
        return max(schedule.max_age, schedule.triggered_by - 1)
    if length is not None:
        return length
    return assessment.setting.age_law().constant_bound()
