"""An audit at work. Each part is worked out when it is first asked for, so the verdict is early."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

from verified_dso.auditing.accuracy import floats
from verified_dso.auditing.accuracy.alternatives import (
    Alternatives,
    Comparison,
    MessageSizes,
    as_figure,
)
from verified_dso.auditing.accuracy.scope import restored
from verified_dso.auditing.accuracy.targets import Accuracy
from verified_dso.auditing.ages import guarantees
from verified_dso.auditing.assumptions.assessment import Assessment
from verified_dso.auditing.assumptions.fragility import float_rank_warning, short_decimal_warning
from verified_dso.auditing.caveats import caveats_of, in_doubles
from verified_dso.auditing.costs import run_work
from verified_dso.auditing.harmful_runs import find_harm, harmless
from verified_dso.auditing.loss.result import LossResult, find_loss
from verified_dso.auditing.repairs.mending import Repair
from verified_dso.auditing.repairs.ordering import BetterOrder, OrderSearch
from verified_dso.auditing.repairs.search import find_repair
from verified_dso.auditing.single_failures import Indispensable, single_failures
from verified_dso.cases.harm import Harm
from verified_dso.designing.kalman import central_rms
from verified_dso.designing.modes import Mode, find_modes
from verified_dso.model.errors import LimitError
from verified_dso.model.numbers import Rational
from verified_dso.model.progress import stage
from verified_dso.model.scenario import Scenario
from verified_dso.model.verdict import Caveat, Verdict, qualified
from verified_dso.model.work import FOR_A_REMARK, FOR_AN_EXTRA, Meter
from verified_dso.simulation.run import simulate
from verified_dso.simulation.trace import Trace

Found = TypeVar("Found")

_NO_SENSORS = "error without sensors"


@dataclass(frozen=True)
class Ruling:
    """The first line of an audit. Nothing that is worked out later changes it."""

    verdict: Verdict
    reason: str
    caveats: list[Caveat]


class Audit:
    """`tolerance` is the error that floats must meet. `quick` leaves out the costly extras."""

    def __init__(
        self, scenario: Scenario, tolerance: Rational, *, quick: bool = False, strict: bool = False
    ) -> None:
        self.scenario, self.tolerance = scenario, tolerance
        self.quick, self.strict = quick, strict
        self._cut_short: dict[str, str] = {}
        self._verdict_work = Meter("the verdict", math.inf)

    @cached_property
    def assessment(self) -> Assessment:
        return Assessment(self.scenario)

    @cached_property
    def errors(self) -> Accuracy:
        return Accuracy(self.assessment)

    @cached_property
    def ruling(self) -> Ruling:
        errors = self.errors
        with stage("deciding the assumptions and the accuracy"):
            with self._verdict_work.covering():
                verdict, reason = errors.verdict, errors.reason
            caveats = caveats_of(errors, self.in_doubles) if verdict == "holds" else []
            if verdict == "holds" and errors.bounds:
                caveats += filter(None, [self.optional(_NO_SENSORS, self._loses_to_no_sensors)])
        # Where no proof shows that the gains keep up, a run may certify that they do not.
        undecided = verdict == errors.judged.verdict == "unknown" and not errors.is_partial
        if undecided and (harm := self._harmful_run) and harm.divergence:
            verdict, reason = "violated", f"the gains are too slow here: {harm.witness.message}"
        verdict, caveats = qualified(verdict, caveats, strict=self.strict)
        return Ruling(verdict, reason, caveats)

    def optional(self, part: str, find: Callable[[], Found | None]) -> Found | None:
        """Work that may be cut short, which `skipped` then says."""
        try:
            with stage(f"working out the {part}"):
                return find()
        except (LimitError, MemoryError) as limit:
            self._cut_short[part] = str(limit) or "the memory ran out"
            return None

    @property
    def skipped(self) -> dict[str, str]:
        """Of the parts that were asked for so far."""
        return self.assessment.limits | self._cut_short

    @cached_property
    def modes(self) -> list[Mode]:
        return find_modes(self.scenario.A, self.scenario.sensors)

    @cached_property
    def central_rms(self) -> Rational | None:
        if self.quick or "rms" not in self.errors.bounds:
            return None
        return self.optional("central filter", lambda: central_rms(self.scenario))

    @cached_property
    def _comparison(self) -> Comparison:
        return Comparison(self.scenario, self.assessment.design)

    def _loses_to_no_sensors(self) -> Caveat | None:
        return self._comparison.caveat(self.errors.bounds)

    @cached_property
    def alternatives(self) -> Alternatives | None:
        if self.quick or "rms" not in self.errors.bounds:
            return None
        comparison = self._comparison
        return Alternatives(
            as_figure(self.optional(_NO_SENSORS, lambda: comparison.no_sensors)),
            as_figure(self.optional("error of flooding", comparison.flooding)),
        )

    @cached_property
    def message_sizes(self) -> MessageSizes | None:
        if self.alternatives is None:
            return None
        flooding = None
        if self.alternatives.flooding is not None:
            flooding = self.optional("messages of flooding", self._comparison.flooding_message)
        return MessageSizes(self._comparison.our_message, flooding)

    @cached_property
    def loss(self) -> LossResult | None:
        return find_loss(self.errors)

    @cached_property
    def in_doubles(self) -> floats.InFormat | None:
        """Whether the gains stay stable once they are rounded to float64."""
        return self.optional("gains in float64", lambda: in_doubles(self.assessment))

    @cached_property
    def plant_warnings(self) -> list[str]:
        ranks = self.optional("float ranks", lambda: float_rank_warning(self.scenario))
        digits = self.optional("last digits", lambda: short_decimal_warning(self.scenario))
        return [warning for warning in (ranks, digits) if warning is not None]

    @cached_property
    def exact_run(self) -> Trace | None:
        """From the scenario's own start and against its own liars, up to the deadline."""

        def run() -> Trace | None:
            assessment = self.assessment
            deadline = guarantees.deadline(assessment) if assessment.has_age_bounds else None
            if deadline is None or deadline.schedule is None:
                return None
            return self.short_run(replace(self.scenario, steps=deadline.schedule))

        return self.optional("exact run", run)

    def short_run(self, scenario: Scenario) -> Trace:
        """Of this design. Raises `LimitError` where it is not short."""
        task = f"an exact run of {scenario.steps:,} steps"
        Meter(task, FOR_A_REMARK).spend(run_work(scenario, self.assessment.design))
        return simulate(scenario, self.assessment.design)

    @cached_property
    def worst_case(self) -> Scenario | None:
        """Its exact run reaches the lower bound on the worst error."""
        worst = self.errors.bounds.get("worst")
        if not (worst and worst.replay and worst.overall.lower):
            return None
        found = worst.replay()
        return found if self.errors.scope.is_whole else restored(found, self.assessment)

    @cached_property
    def single_failures(self) -> Indispensable | None:
        part = "single failures"
        meter = Meter(part, 0 if self.quick else FOR_AN_EXTRA)
        each = self._verdict_work.spent
        found = self.optional(part, lambda: single_failures(self.errors, meter, each))
        if found is not None and found.undecided and not self.quick:
            self._cut_short[part] = f"{len(found.undecided):,} nodes and links were not tried"
        return found

    @cached_property
    def harmless(self) -> str | None:
        return None if self.errors.verdict == "holds" else harmless(self.assessment)

    @property
    def harm(self) -> Harm | None:
        return None if self.quick else self._harmful_run

    @cached_property
    def _harmful_run(self) -> Harm | None:
        if not self.errors.scope.is_whole:
            return None
        judged = self.errors.judged
        open_question = judged.verdict == "unknown" and self.assessment.gains_too_slow
        broken = judged.verdict == "violated" and self.errors.verdict != "holds"
        diverges = bool(judged.tacit) and self.errors.convergence.verdict == "violated"
        if (broken or open_question or diverges) and self.harmless is None:
            return self.optional(
                "harm scenario", lambda: find_harm(judged, diverges=diverges and not broken)
            )
        return None

    @cached_property
    def repair(self) -> Repair | None:
        if self.quick or self.errors.verdict == "holds":
            return None
        return self.optional("repair", lambda: find_repair(self.errors))

    def again(self, errors: Accuracy) -> "Audit":
        """A quick audit of a changed design, whose errors are already being worked out."""
        audit = Audit(errors.assessment.scenario, self.tolerance, quick=True)
        audit.assessment, audit.errors = errors.assessment, errors
        return audit

    @cached_property
    def order(self) -> BetterOrder | None:
        if self.quick or self.errors.verdict != "holds" or self.errors.limits:
            return None
        search = OrderSearch(self.assessment)
        if search.left_out is not None:
            self._cut_short["sensor order"] = search.left_out
        return self.optional("sensor order", search.best)

    def found_scenarios(self) -> dict[str, Scenario | None]:
        """Everything that `--out` may save, by the name of its file."""
        return {
            "harm": self.harm.trace.scenario if self.harm else None,
            "worst": self.worst_case,
            "repaired": self.repair.after.assessment.scenario if self.repair else None,
            "reordered": self.order.after.scenario if self.order else None,
        }
