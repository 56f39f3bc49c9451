"""Everything that an audit finds. The verdict comes first; the rest is optional and limited."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeVar

from verified_dso.auditing.accuracy import floats
from verified_dso.auditing.accuracy.targets import Accuracy
from verified_dso.auditing.ages import guarantees
from verified_dso.auditing.ages.contraction import Swell
from verified_dso.auditing.assumptions.assessment import Assessment
from verified_dso.auditing.assumptions.fragility import (
    LastDigit,
    false_source_warning,
    float_rank_warning,
    observability_margin,
)
from verified_dso.auditing.assumptions.network import max_faults
from verified_dso.auditing.assumptions.plant import hidden_modes, indispensable_sensors
from verified_dso.auditing.costs import run_work
from verified_dso.auditing.harmful_runs import find_harm, harmless
from verified_dso.auditing.loss.result import find_loss
from verified_dso.auditing.repairs.for_target import find_repair
from verified_dso.auditing.repairs.ordering import BetterOrder, OrderSearch
from verified_dso.cases.harm import Harm
from verified_dso.claims.catalogue import tight_age_claim
from verified_dso.claims.envelope import Bound
from verified_dso.designing.kalman import central_rms
from verified_dso.designing.modes import find_modes
from verified_dso.model.errors import LimitError
from verified_dso.model.numbers import ONE, Rational
from verified_dso.model.progress import stage
from verified_dso.model.scenario import Scenario
from verified_dso.model.wording import sentence
from verified_dso.simulation.run import simulate
from verified_dso.simulation.trace import Trace

Found = TypeVar("Found")

RUN_WORK = 1_000_000


@dataclass(frozen=True)
class Guarantees:
    triggered_by: guarantees.UpperBounds
    max_age: guarantees.UpperBounds
    deadline: guarantees.UpperBounds | None
    error: Bound | None
    swell: Swell | None


@dataclass(frozen=True)
class FloatEffects:
    gain: Rational
    transient: Rational | None
    noise_growth: Rational | None
    formats: dict[str, floats.InFormat]


class FullAudit:
    def __init__(self, scenario: Scenario, accuracy: Rational) -> None:
        self.assessment = assessment = Assessment(scenario)
        self.accuracy = accuracy
        with stage("deciding the assumptions and the accuracy"):
            self.errors = Accuracy(assessment)
            self.verdict, self.reason = self.errors.verdict, self.errors.reason
        self.skipped = assessment.limits
        self.central_rms = None
        if "rms" in self.errors.bounds:
            self.central_rms = self._optional("central filter", lambda: central_rms(scenario))
        self.window = assessment.least_window(assessment.spreading)
        self.modes = find_modes(scenario.A, scenario.sensors)
        self.hidden = hidden_modes(scenario)
        self.indispensable = indispensable_sensors(scenario)
        resilient = assessment.setting.resilient
        self.max_faults = max_faults(assessment.setting, self.modes) if resilient else None
        self.margin = None
        if not self.hidden:
            self.margin = self._optional("margin", lambda: observability_margin(scenario))
        self.warnings = self._warnings()
        self.guarantees = self._optional("guaranteed numbers", self._guarantees)
        self.exact_run = self._optional("exact run", self._exact_run)
        self.floats = self._floats()
        self.recipe = floats.recipe_range(assessment)
        self.harmless = harmless(assessment)
        self.harm = self._optional("harm scenario", self._harm)
        undecided = self.verdict == self.errors.judged.verdict == "unknown"
        if undecided and self.harm and self.harm.divergence:
            self.verdict = "violated"
            self.reason = f"the gains are too slow here: {self.harm.witness.message}"
        self.loss = find_loss(assessment, self.errors.bounds.get("rms"))
        self.repair = self._optional("repair", lambda: find_repair(self.errors))
        self.order = self._optional("sensor order", self._order)

    def _optional(self, part: str, find: Callable[[], Found | None]) -> Found | None:
        try:
            with stage(f"working out the {part}"):
                return find()
        except LimitError as limit:
            self.skipped[part] = str(limit)
            return None

    def _warnings(self) -> list[str]:
        scenario = self.assessment.scenario
        ranks = self._optional("float ranks", lambda: float_rank_warning(scenario))
        last_digit = LastDigit(scenario)
        digits = last_digit.warning()
        if digits is None and last_digit.left_out is not None:
            self.skipped["last digits"] = last_digit.left_out
        doubt, rounding = self.assessment.doubt, None
        if doubt is None:
            rounding = false_source_warning(scenario, self.assessment.design)
        elif doubt.reason != self.reason:
            rounding = sentence(doubt.reason)
        return [warning for warning in (rounding, ranks, digits) if warning is not None]

    def _guarantees(self) -> Guarantees | None:
        assessment = self.assessment
        bound = tight_age_claim(assessment.setting.resilient)
        if assessment.baseline is not None or not assessment.applies(bound):
            return None
        return Guarantees(
            guarantees.triggered_by(assessment),
            guarantees.max_age(assessment),
            guarantees.deadline(assessment),
            self._optional("error envelope", lambda: guarantees.error_bound(assessment)),
            guarantees.swell(assessment),
        )

    def _exact_run(self) -> Trace | None:
        """From the scenario's own start and against its own liars, up to the deadline."""
        deadline = self.guarantees.deadline if self.guarantees else None
        if deadline is None or deadline.schedule is None:
            return None
        scenario = replace(self.assessment.scenario, steps=deadline.schedule)
        if run_work(scenario, self.assessment.design) > RUN_WORK:
            raise LimitError(f"{deadline.schedule:,} exact steps of this design cost too much")
        return simulate(scenario, self.assessment.design)

    def _floats(self) -> FloatEffects | None:
        assessment, design = self.assessment, self.assessment.design
        if assessment.no_gains is not None:
            return None
        transient = age = growth = None
        if assessment.premises["stable-gains"].holds:
            transient = self._optional("transient", lambda: floats.transient(assessment))
        if self.guarantees is not None:
            ages = self.guarantees.max_age
            growing = assessment.setting.pacing.intervals.longest is None
            age = ages.schedule if growing or assessment.whole_schedule else ages.ours
        if age is not None:
            growth = self._optional("noise growth", lambda: floats.noise_growth(design, age))
        gain = floats.gain_size(design)
        model = floats.RoundingModel(assessment, transient or gain + 1, age or 0, growth or ONE)
        formats = {
            form.name: floats.in_format(design, form, model.fails_at(form.roundoff, self.accuracy))
            for form in floats.FORMATS
        }
        if assessment.scenario.faults and any(len(span) > 1 for span in design.coordinates.spans):
            # Liars can swell a vector's error far more, so this would only mislead.
            transient = None
        return FloatEffects(gain, transient, growth, formats)

    def _harm(self) -> Harm | None:
        verdict = self.errors.judged.verdict
        open_question = verdict == "unknown" and self.assessment.gains_too_slow
        if self.harmless is None and (verdict == "violated" or open_question):
            return find_harm(self.errors.judged)
        return None

    def _order(self) -> BetterOrder | None:
        if self.verdict != "holds" or self.errors.limits:
            return None
        search = OrderSearch(self.assessment)
        if search.left_out is not None:
            self.skipped["sensor order"] = search.left_out
        return search.best()
