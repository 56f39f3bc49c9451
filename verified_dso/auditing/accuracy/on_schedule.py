"""The worst error and the RMS of Algorithm 1, which is linear once its schedule is known."""

import math
from contextlib import suppress
from dataclasses import replace

from verified_dso.auditing.accuracy.adoptions import (
    Adoptions,
    adoptions_for_ever,
    adoptions_until,
)
from verified_dso.auditing.accuracy.error_bounds import Between, ErrorBounds, Peak
from verified_dso.auditing.accuracy.error_model import (
    POWERS,
    ErrorModel,
    Measure,
    causes_of,
    driven_by,
    freshness_model,
)
from verified_dso.auditing.accuracy.response import Effort, Response
from verified_dso.auditing.accuracy.scaling import Scaled
from verified_dso.auditing.ages.waiting import longest_wait
from verified_dso.auditing.assumptions.assessment import Assessment
from verified_dso.designing.design import Design
from verified_dso.model.errors import LimitError
from verified_dso.model.matrices import is_zero
from verified_dso.model.network import Cycle, RandomLinks, Recorded
from verified_dso.model.numbers import ZERO, Rational, from_float
from verified_dso.model.scenario import Scenario

_STEPS_FOR_A_LOWER_BOUND = (300, 30)
_NUMBERS_A_MICROSECOND = 100


def freshness_bounds(assessment: Assessment, measure: Measure, effort: Effort) -> ErrorBounds:
    scenario = assessment.scenario
    model = freshness_model(assessment.design, causes_of(scenario, measure))
    if not model.causes or all(is_zero(model.inputs(at_sources=each)) for each in (False, True)):
        nothing = Between(ZERO, ZERO)
        return ErrorBounds(nothing, dict.fromkeys(range(len(scenario.nodes)), nothing))
    sources, links = [source.node for source in model.sources], assessment.links

    def along(adoptions: Adoptions, scenario: Scenario) -> ErrorBounds:
        return _follow(scenario, assessment.design, model, adoptions, measure, effort)

    try:
        if isinstance(links, Recorded):
            return along(adoptions_until(scenario, links, sources, len(links.graphs)), scenario)
        if not isinstance(links, Cycle):
            why = "the links do not repeat, so only norms bound the error for all time"
        elif assessment.premises["rooted"].holds:
            return along(adoptions_for_ever(scenario, links, sources), scenario)
        else:
            why = "information does not keep reaching every node"
    except LimitError as limit:
        why = str(limit)
    if isinstance(links, RandomLinks):
        # Links that may be lost can all be lost, for any length of time.
        sure = frozenset(link for link in links.candidates if links.chance(link) == 1)
        scenario = replace(scenario, network=(links := Cycle((sure,))))
        why = "random links may stay down for any length of time"
    shown = [ErrorBounds()]
    for steps in _STEPS_FOR_A_LOWER_BOUND:
        with suppress(LimitError):
            steps = min(steps, assessment.setting.horizon)
            shown.append(along(adoptions_until(scenario, links, sources, steps), scenario))
    found = max(shown, key=lambda each: each.overall.lower)
    upper = _from_norms(assessment, model, measure)
    by_node = {node: Between(each.lower, upper) for node, each in found.by_node.items()}
    overall = Between(found.overall.lower, upper)
    return replace(found, overall=overall, by_node=by_node, why_apart=why, can_narrow=False)


def _from_norms(assessment: Assessment, model: ErrorModel, measure: Measure) -> Rational | None:
    links = assessment.links
    horizon = len(links.graphs) if isinstance(links, Recorded) else None
    if (wait := longest_wait(assessment)) is not None:
        # A message on its way runs open loop too, and couples its older estimates into later ones.
        wait += assessment.scenario.longest_delay
    try:
        scaled = Scaled(model, wait, horizon)
    except LimitError:
        return None
    bound = scaled.coarse_bound(POWERS[measure])
    return from_float(bound) * model.unit if math.isfinite(bound) else None


def _follow(
    scenario: Scenario,
    design: Design,
    model: ErrorModel,
    adoptions: Adoptions,
    measure: Measure,
    effort: Effort,
) -> ErrorBounds:
    horizon = None if adoptions.period else len(adoptions.steps)
    scaled = Scaled(model, adoptions.longest_wait, horizon)
    response = Response(scaled, adoptions, POWERS[measure], effort)
    ends = zip(response.lower.max(axis=1), response.upper.max(axis=1), strict=True)
    by_node = {
        node: Between(from_float(lower) * model.unit, from_float(upper) * model.unit)
        for node, (lower, upper) in enumerate(ends)
    }
    lower, upper = (from_float(end.max()) * model.unit for end in (response.lower, response.upper))
    at, shares = response.peak, response.peak.shares.tolist()

    why = None
    if response.cut_short:
        why = "following every signal until it has faded costs too much here"
    elif 100 * upper > 101 * lower:
        why = "the errors grow too much between links to be followed in doubles"

    def replay() -> Scenario:
        signs = dict(zip(model.causes, response.signs().T.astype(int).tolist(), strict=True))
        return driven_by(scenario, design, signs, at.k)

    return ErrorBounds(
        Between(lower, upper),
        by_node,
        Peak(at.k, at.node, at.output, dict(zip(model.causes, shares, strict=True))),
        why,
        replay if measure == "worst" else None,
        can_narrow=100 * upper <= 101 * lower or response.cut_short,
        work=response.spent // _NUMBERS_A_MICROSECOND,
    )
