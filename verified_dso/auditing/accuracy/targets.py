"""A design's accuracy, and the verdict on its `[target]`."""

from dataclasses import replace
from functools import cached_property

from verified_dso.auditing.accuracy.bounding import FINE, USUAL, bound_errors
from verified_dso.auditing.accuracy.error_bounds import Between, ErrorBounds
from verified_dso.auditing.accuracy.error_model import POWERS, Measure, causes_of
from verified_dso.auditing.accuracy.response import Effort
from verified_dso.auditing.assumptions.assessment import Assessment
from verified_dso.auditing.loss.result import divergence
from verified_dso.model.errors import InputError
from verified_dso.model.network import Recorded
from verified_dso.model.numbers import Rational, readable, round_down, scientific
from verified_dso.model.scenario import Scenario
from verified_dso.model.verdict import Verdict
from verified_dso.model.wording import counted

NAMES: dict[Measure, str] = {"worst": "worst error", "rms": "RMS error"}
_KEYS: dict[Measure, tuple[str, str]] = {"worst": ("error", "bound"), "rms": ("rms", "std")}
_GRAVEST_FIRST: tuple[Verdict, ...] = ("violated", "unknown", "holds")


def limits_of(scenario: Scenario) -> dict[Measure, Rational]:
    """A target that no signal bears on would hold for no reason, so it is refused."""
    target, limits = scenario.target, dict[Measure, Rational]()
    for measure, (key, kind) in _KEYS.items():
        if target is not None and (limit := getattr(target, key)) is not None:
            if not causes_of(scenario, measure):
                raise InputError(
                    f"target.{key}: it is about signals with a `{kind}`, but neither "
                    "plant.disturbance nor [noise] has one above 0"
                )
            limits[measure] = limit
    return limits


def as_decimal(limit: Rational) -> str:
    is_short = round_down(limit, FINE.digits) == limit
    return scientific(limit, FINE.digits) if is_short else readable(limit)


def describe(ends: Between) -> str:
    """The ends are short decimals, so they are shown as they are."""
    if ends.diverges:
        return "infinite"
    lower = scientific(ends.lower, FINE.digits)
    if ends.upper is None:
        return f"at least {lower}, with no upper bound known" if ends.lower else "not known"
    upper = scientific(ends.upper, FINE.digits)
    return lower if ends.lower == ends.upper else f"between {lower} and {upper}"


class Accuracy:
    """Without a target, the verdict and its reason are the assessment's own."""

    def __init__(self, assessment: Assessment, effort: Effort = USUAL) -> None:
        self.assessment, self.limits = assessment, limits_of(assessment.scenario)
        self.bounds: dict[Measure, ErrorBounds] = {}
        for measure in POWERS:
            if (found := bound_errors(assessment, measure, effort)) is not None:
                self.bounds[measure] = found
        for measure in self.limits if effort == USUAL else ():
            if self.status(measure) == "unknown" and self.bounds[measure].can_narrow:
                self.bounds[measure] = bound_errors(assessment, measure, FINE) or ErrorBounds()

    @cached_property
    def judged(self) -> Assessment:
        """With a target, the design without its signals: a wrong start must still fade."""
        if not self.limits:
            return self.assessment
        quiet = replace(self.assessment.scenario, disturbance=None, noise={}, target=None)
        return Assessment(quiet, like=self.assessment)

    def status(self, measure: Measure) -> Verdict:
        ends, limit = self.bounds[measure].overall, self.limits[measure]
        if ends.diverges or ends.lower > limit:
            return "violated"
        return "holds" if ends.upper is not None and ends.upper <= limit else "unknown"

    @property
    def target_verdict(self) -> Verdict:
        """On the errors that the signals cause from an exact start, and nothing else."""
        statuses = {self.status(measure) for measure in self.limits}
        return next(each for each in _GRAVEST_FIRST if each in statuses)

    @property
    def _fades_over_all_draws(self) -> bool:
        """A target is for all draws of random links, so one lucky seed will not do."""
        return self.assessment.lossy is None or bool(self.assessment.lossy.is_stable)

    @property
    def verdict(self) -> Verdict:
        converges = self.judged.verdict
        if not self.limits or self.judged.doubt is not None:
            return converges
        if self.target_verdict == "holds":
            return "holds" if converges == "holds" and self._fades_over_all_draws else "unknown"
        return "violated" if "violated" in (converges, self.target_verdict) else "unknown"

    @property
    def reason(self) -> str:
        diverges = divergence(self.assessment)
        return f"{diverges}. Apart from that, {self._grounds}" if diverges else self._grounds

    @property
    def _grounds(self) -> str:
        judged = self.judged
        if not self.limits or judged.doubt is not None:
            return judged.reason
        verdict, links = self.target_verdict, self.assessment.links
        if verdict != "holds" and judged.verdict == "violated":
            return judged.reason
        figures = " and ".join(
            f"the {NAMES[measure]} is {describe(self.bounds[measure].overall)} "
            f"(target {as_decimal(limit)})"
            for measure, limit in self.limits.items()
            if self.status(measure) == verdict
        )
        if verdict != "holds":
            outcome = "is missed" if verdict == "violated" else "may or may not be met"
            return f"the target {outcome}: {figures}"
        if judged.verdict != "holds":
            return f"the target is met from an exact start, but {judged.reason}"
        if not self._fades_over_all_draws:
            return "the target is met from an exact start, but a wrong start may not fade"
        span = "for all time"
        if isinstance(links, Recorded):
            span = f"for these {counted(len(links.graphs), 'step')} only"
        for measure in self.bounds.keys() - self.limits.keys():
            span += f", but it leaves out the signals with a {_KEYS[measure][1]}"
        return f"the target is met {span}: {figures}"
