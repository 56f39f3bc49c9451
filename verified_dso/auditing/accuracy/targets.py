"""A design's errors, and the verdict on them. Each part is worked out when it is first needed."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from verified_dso.auditing.accuracy.analysis import FINE, USUAL, ErrorAnalysis
from verified_dso.auditing.accuracy.convergence import Convergence, decide_convergence
from verified_dso.auditing.accuracy.error_bounds import Between, ErrorBounds
from verified_dso.auditing.accuracy.goal import MEASURES, Goal, Measure
from verified_dso.auditing.accuracy.reasons import MOST_DIGITS, Grounds, caveats_for, reason_for
from verified_dso.auditing.accuracy.response import Effort
from verified_dso.auditing.accuracy.scope import Scope, is_partial, narrower_scopes
from verified_dso.auditing.accuracy.settling import Settling
from verified_dso.auditing.assumptions.assessment import Assessment
from verified_dso.auditing.loss.sampled import SampledRms
from verified_dso.designing.error_model import causes_of
from verified_dso.model.errors import InputError, LimitError
from verified_dso.model.float_balls import MARGIN
from verified_dso.model.floats import Floats
from verified_dso.model.numbers import round_down, round_up
from verified_dso.model.verdict import Caveat, Verdict, weakest

_GROWTH_DIGITS = 6


class _Judging:
    """The errors within one scope, and whether a wrong start of theirs fades."""

    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self.analysis = scope.assessment.auditor.error_analysis(scope.assessment)

    @cached_property
    def judged(self) -> Assessment:
        assessment = self.scope.assessment
        if not self.analysis.goal.limits:
            return assessment
        quiet = replace(assessment.scenario, disturbance=None, noise={}, target=None)
        return Assessment(quiet, like=assessment)

    @cached_property
    def convergence(self) -> Convergence:
        return decide_convergence(self.judged, self.analysis)


class Accuracy:
    """Without a target, the verdict says whether the errors converge."""

    def __init__(self, assessment: Assessment, effort: Effort = USUAL) -> None:
        self.assessment, self._effort = assessment, effort
        self.limits = Goal.of(assessment.scenario).limits
        """For each measure that the target names, by output."""
        scenario = assessment.scenario
        if self.limits and not (causes_of(scenario) or scenario.actual or scenario.control):
            key = "target.error" if "worst" in self.limits else "target.rms"
            cause = "it is about signals, but neither plant.disturbance nor [noise] has one above 0"
            raise InputError(f"{key}: {cause}", kind="missing-key", cause=cause, key=key)

    @cached_property
    def is_partial(self) -> bool:
        """Whether an error may last without the target's own doing so."""
        return is_partial(self.assessment.scenario)

    @cached_property
    def _judging(self) -> _Judging:
        """The whole design, unless it fails only in errors that cannot reach the target."""
        whole = _Judging(Scope(self.assessment))
        if not self.is_partial or whole.convergence.verdict != "violated":
            return whole
        narrower = map(_Judging, narrower_scopes(self.assessment))
        return next((each for each in narrower if each.convergence.verdict == "holds"), whole)

    @property
    def scope(self) -> Scope:
        return self._judging.scope

    @property
    def analysis(self) -> ErrorAnalysis:
        return self._judging.analysis

    @property
    def judged(self) -> Assessment:
        """With a target, its scope without the signals: a wrong start must still fade."""
        return self._judging.judged

    @property
    def convergence(self) -> Convergence:
        return self._judging.convergence

    @cached_property
    def _measures(self) -> list[Measure]:
        """Those that have signals of their own, or a limit."""
        kinds = {cause.kind for cause in self.analysis.causes}
        is_shown = {
            "worst": bool(kinds - {"white"}) or (not kinds and "worst" in self.limits),
            "rms": "white" in kinds or "rms" in self.limits,
        }
        return [measure for measure in MEASURES if is_shown[measure]]

    @cached_property
    def bounds(self) -> dict[Measure, ErrorBounds]:
        """A target that lies between the usual bounds gets finer ones."""
        effort = replace(self._effort, is_decided=self.is_unbounded)
        bounds: dict[Measure, ErrorBounds] = {}
        for measure in self._measures:
            bounds[measure] = self.analysis.bounds(measure, effort)
            if measure in self.limits and not effort.is_decided:
                effort = replace(effort, is_decided=self._status(measure, bounds) == "violated")
        statuses = {measure: self._status(measure, bounds) for measure in self.limits}
        if self._effort == USUAL and "violated" not in statuses.values():
            for measure in statuses.keys() & bounds.keys():
                if statuses[measure] == "unknown" and bounds[measure].can_narrow:
                    bounds[measure] = self.analysis.bounds(measure, FINE)
        return bounds

    @property
    def is_unbounded(self) -> bool:
        """Whether there is a limit on every run, though some signal has no bound."""
        return "worst" in self.limits and any(it.kind == "white" for it in self.analysis.causes)

    @property
    def _feels_white_signals(self) -> bool:
        """The noise of a sensor that no estimate uses moves no error."""
        gains = self.assessment.design.gains
        return any(
            cause.node is None or (cause.node in gains and not gains[cause.node].is_zero)
            for cause in self.analysis.causes
            if cause.kind == "white"
        )

    def _status(self, measure: Measure, bounds: dict[Measure, ErrorBounds]) -> Verdict:
        is_unbounded = measure == "worst" and self.is_unbounded
        if is_unbounded and self._feels_white_signals and bounds["rms"].overall.upper != 0:
            return "violated"
        if (found := bounds.get(measure)) is None:
            return "unknown"
        pairs = list(zip(found.by_output, self.limits[measure], strict=True))
        if found.overall.diverges or any(ends.lower > limit for ends, limit in pairs):
            return "violated"
        is_met = all(ends.upper is not None and ends.upper <= limit for ends, limit in pairs)
        return "holds" if is_met and not is_unbounded else "unknown"

    def status(self, measure: Measure) -> Verdict:
        return self._status(measure, self.bounds)

    @property
    def target_verdict(self) -> Verdict:
        """On the errors that the signals cause from an exact start, and nothing else."""
        return weakest(map(self.status, self.limits))

    @cached_property
    def shortfall_by_node(self) -> dict[int, float]:
        """The largest ratio of an upper bound to its limit. The target is met where it is < 1."""
        goal = self.analysis.goal
        # Against a signal without a bound, no design gets inside a limit on every run.
        ratios = np.full(goal.shape, float(self.is_unbounded))
        for measure in self.limits.keys() & self.bounds.keys():
            found = self.bounds[measure]
            with np.errstate(all="ignore"):
                ratios = np.fmax(ratios, found.upper / self._limits_for(measure))
        return {node: float(ratios[node].max()) for node in goal.nodes}

    @property
    def shortfall(self) -> float:
        return max(self.shortfall_by_node.values())

    def _limits_for(self, measure: Measure) -> Floats:
        limits = self.analysis.goal.limits_in(measure, self.bounds[measure].unit)
        assert limits is not None
        return limits

    @cached_property
    def _settlings(self) -> dict[Measure, Settling]:
        scenario, goal = self.assessment.scenario, self.analysis.goal
        if all(
            scenario.initial.get(n, scenario.x0 - scenario.x0) == scenario.x0
            for n in range(goal.shape[0])
        ):
            return dict.fromkeys(self.limits, Settling(0))
        found = {}
        for measure in self.limits:
            bounds, nodes, room = (
                self.bounds[measure],
                list(goal.nodes),
                np.full(goal.shape, math.inf),
            )
            room[nodes] = self._limits_for(measure) * (1 - 1e-15) - bounds.upper[nodes]
            has_room = (room > 0).all()
            found[measure] = (
                self.analysis.settling(measure, room / MARGIN, bounds.unit)
                if has_room
                else Settling()
            )
        return found

    @cached_property
    def settling(self) -> int | None:
        """A step from which the scenario's own start and signals keep within the target."""
        if self.target_verdict != "holds":
            return None
        steps = [each.step for each in self._settlings.values() if each.step is not None]
        return max(steps) if len(steps) == len(self.limits) else None

    def _ends_outside(self) -> bool:
        """Whether the start alone leaves the scenario's own error past a limit at a trace's end."""
        nodes = list(self.analysis.goal.nodes)
        return any(
            (left - MARGIN * (self.bounds[measure].upper + self._limits_for(measure)))[nodes].max()
            > 0
            for measure, settling in self._settlings.items()
            if (left := settling.left_at_end) is not None
        )

    def _despite_the_rest(self) -> tuple[Verdict, Grounds] | None:
        """The design fails somewhere. None where the rules for a whole design apply as they are."""
        if lasts := self.analysis.keeps_a_wrong_start():
            return None
        if self.target_verdict == "violated":
            diverges = any(found.overall.diverges for found in self.bounds.values())
            # The failure explains the miss best, unless it seems to lie elsewhere.
            return "violated", "convergence" if diverges or lasts is None else "target"
        is_trace = self.assessment.links.recorded_steps is not None
        if is_trace and self.target_verdict == "holds" and self.judged.doubt is None:
            # There the scenario's own start is followed to the end, at the target's own nodes.
            return None
        return "unknown", "reach-open"

    @cached_property
    def _ruling(self) -> tuple[Verdict, Grounds]:
        converges = self.convergence.verdict
        if converges == "violated" and self.is_partial and (ruling := self._despite_the_rest()):
            return ruling
        if not self.limits or self.judged.doubt is not None:
            return converges, "convergence"
        if converges == "violated" and (growth := self.analysis.growth) and growth.fades is False:
            return "violated", "convergence"
        if (met := self.target_verdict) != "holds":
            return ("violated", "convergence") if converges == "violated" else (met, "target")
        if self.assessment.links.recorded_steps is not None and self.settling is None:
            return (
                ("violated", "start-misses") if self._ends_outside() else ("unknown", "start-open")
            )
        return ("holds", "target") if converges == "holds" else ("unknown", "exact-start-only")

    @property
    def verdict(self) -> Verdict:
        return self._ruling[0]

    @property
    def grounds(self) -> Grounds:
        return self._ruling[1]

    @property
    def reason(self) -> str:
        return reason_for(self)

    @property
    def caveats(self) -> list[Caveat]:
        return list(caveats_for(self))

    @property
    def one_seed(self) -> bool:
        """Whether the verdict rests on one draw of random links."""
        return self.assessment.links.is_random and self.convergence.basis == "assumptions"

    @property
    def hangs_on_last_digits(self) -> bool:
        """Whether the rounding of the plant is why the errors' growth decides nothing."""
        growth = self.analysis.growth if self.convergence.basis == "growth" else None
        return growth is not None and growth.hangs_on_last_digits

    @property
    def needs_more_steps(self) -> bool:
        """Whether a finite trace ends too soon for a pass."""
        is_short = self.convergence.basis == "assumptions" and self.judged.too_short
        return self.verdict != "holds" and (
            is_short or self.grounds in ("start-misses", "start-open")
        )

    @property
    def by(self) -> str | None:
        """The certificate that shows convergence, where no claim of the catalogue does."""
        if self.convergence.verdict != "holds" or self.convergence.basis == "assumptions":
            return None
        if self.convergence.basis == "trace":
            return "trace-product"
        is_drawn = self.assessment.links.is_random or self.assessment.scenario.drawn_delay
        return "mean-square-criterion" if is_drawn else "period-map"

    @cached_property
    def growth(self) -> Between | None:
        """With more digits where it is just below 1."""
        if (found := self.analysis.growth) is None:
            return None
        digits, upper = _GROWTH_DIGITS, found.upper
        if upper is not None and upper < 1 <= round_up(upper, digits):
            digits = MOST_DIGITS
        return Between(round_down(found.lower, digits), upper and round_up(upper, digits))

    @cached_property
    def sampled_rms(self) -> SampledRms | None:
        """Only where the certified bounds are far apart."""
        found = self.bounds.get("rms")
        if found is None or found.overall.is_tight or found.overall.diverges:
            return None
        try:
            return self.analysis.sampled_rms()
        except LimitError as limit:
            self.assessment.limits["sampled RMS"] = str(limit)
            return None
