"""How long an estimate can go without news from its source."""

from verified_dso.auditing.assumptions.assessment import Assessment
from verified_dso.auditing.assumptions.deaths import follows_each_death


def longest_wait(assessment: Assessment) -> int | None:
    """The most steps that any estimate runs open loop, whoever lies. None: there is no bound."""
    scenario, wait = assessment.scenario, _by_the_links(assessment)
    if wait is None or follows_each_death(scenario):
        return wait
    # A node that was taken as dead from the start may relay something stale until it dies.
    return max(wait, *scenario.deaths.values())


def _by_the_links(assessment: Assessment) -> int | None:
    links, schedule = assessment.links, assessment.whole_schedule
    length = links.recorded_steps
    if links.is_random or not assessment.premises[assessment.spreading].holds:
        return length
    if schedule is not None and schedule.triggered_by is not None:
        return max(schedule.max_age, schedule.triggered_by - 1)
    if length is not None:
        return length
    return assessment.setting.age_law().constant_bound()
