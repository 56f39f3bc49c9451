"""The answer of `audit`."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, fields
from typing import Any, Literal

from verified_dso.auditing.accuracy.convergence import Convergence
from verified_dso.auditing.accuracy.figures import (
    AccuracyFigures,
    CertifiedRange,
    accuracy_figures,
    enclosure,
)
from verified_dso.auditing.assumptions.fragility import false_source_warning
from verified_dso.auditing.audit import Audit
from verified_dso.auditing.caveats import unused_sensors
from verified_dso.auditing.citations import Citations, citations
from verified_dso.auditing.figures.assumptions import (
    AssumptionOutcomes,
    AssumptionWitness,
    IntervalFigures,
    assumption_outcomes,
    interval_figures,
    witness_from,
)
from verified_dso.auditing.figures.floats import FloatFigures, float_figures
from verified_dso.auditing.figures.guarantees import GuaranteeFigures, guarantee_figures
from verified_dso.auditing.figures.plant import PlantFigures, plant_figures
from verified_dso.auditing.figures.remedies import (
    HarmfulScenario,
    RepairFigures,
    SensorOrder,
    SingleFailures,
    harmful_scenario,
    repair_figures,
    sensor_order,
    single_failure_figures,
)
from verified_dso.auditing.loss.result import LossResult
from verified_dso.claims.restarts import reboot_notes
from verified_dso.claims.shown_run import ShownRun, premises_of, run_to_show
from verified_dso.designing.checked_design import design_notes
from verified_dso.designing.design_result import SubstateFacts, substate_records
from verified_dso.designing.obstacles import describe_starved
from verified_dso.model.errors import LimitError
from verified_dso.model.records import as_json
from verified_dso.model.scenario import Scenario
from verified_dso.model.verdict import Answer, Caveat, Verdict
from verified_dso.model.wording import sentence

DoubtKind = Literal["last-digits", "short-trace"]


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class AuditResult(Answer):
    """Which assumptions a design meets, and what follows. Each key of the JSON is an attribute.

    `verdict` is `holds` when convergence is guaranteed, `violated` when something is known to stand
    in the way, and `unknown` when neither is shown. With a `[target]`, the errors must also be
    certified to meet it.
    """

    verdict: Verdict
    caveats: list[Caveat]
    reason: str
    claim: str | None
    """The claim that guarantees convergence."""
    certificate: str | None
    """What shows convergence where no claim does: `period-map`, say."""
    proofs: Citations
    algorithm: str
    horizon: int | None
    """The steps that a finite trace is decided for. None is all time."""
    assumptions: AssumptionOutcomes
    """Each assumption by name, with its `verdict` and its `witness`."""
    failures: list[str]
    """The broken assumptions that stand in the way, gravest first."""
    doubts: list[DoubtKind]
    """What the input leaves open."""
    witness: AssumptionWitness | None
    window: int | None
    """The fewest steps T such that each window of T steps spreads the news."""
    max_faults: int | None
    """The largest f with which Algorithm 2 works here, and still uses a measurement."""
    intervals: IntervalFigures | None
    substates: list[SubstateFacts]
    unused_sensors: list[str]
    """The nodes whose measurements no estimate uses."""
    single_failures: SingleFailures | None
    """The `nodes` and `links` whose loss alone costs the others a `holds`."""
    plant: PlantFigures
    guarantees: GuaranteeFigures | None
    """Bounds on the ages, and on when and how fast the errors vanish."""
    growth: CertifiedRange | None
    """Bounds on the errors' growth in a step in the long run; under feedback, the state's too."""
    accuracy: AccuracyFigures
    """Under noise: the `worst` and the `rms` error, each with a `lower` and an `upper` bound."""
    loss: LossResult | None
    """On random links: whether the mean square error stays bounded, and the mean ages."""
    floats: FloatFigures
    """How the design fares in float32 and float64."""
    harmless: str | None
    """Why the errors converge although an assumption fails."""
    harm: HarmfulScenario | None
    """A scenario whose run shows the failure."""
    repair: RepairFigures | None
    """The `changes` that mend the failure, and what they achieve."""
    repaired: Scenario | None
    """The scenario with those changes."""
    sensor_order: SensorOrder | None
    quick: bool
    """Whether harm, repairs, other orders and comparisons were left out on request."""
    leftovers: list[str]
    """Files in `out` that have the name of a finding, but that this audit did not write."""
    notes: list[str]
    skipped: dict[str, str]
    """Each part that a limit on work cut short, and why."""
    _audit: Audit

    def to_json(self) -> dict[str, Any]:
        left_out = {"repaired", "_audit"}
        if not self._audit.assessment.auditor.reports_max_faults:
            left_out.add("max_faults")
        values = {f.name: getattr(self, f.name) for f in fields(self) if f.name not in left_out}
        values |= {"harm": self.harm and self.harm.to_json()}
        return dict(as_json(values))


def result_of(audit: Audit, saved: Mapping[str, str], leftovers: Sequence[str]) -> AuditResult:
    """Works out every part. `saved` has the paths of the found scenarios, by name."""
    ruling, assessment, judged = audit.ruling, audit.assessment, audit.errors.judged
    scenario, setting = audit.scenario, assessment.setting
    failures: list[str] = [name for name in judged.failures if name not in judged.doubted]
    doubts: dict[DoubtKind, object] = {
        "last-digits": assessment.doubt or audit.errors.hangs_on_last_digits,
        "short-trace": audit.errors.needs_more_steps,
    }
    guarantees = audit.optional("guaranteed numbers", lambda: guarantee_figures(audit))
    return AuditResult(
        verdict=ruling.verdict,
        caveats=ruling.caveats,
        reason=ruling.reason,
        claim=judged.claim.name if judged.claim and ruling.verdict == "holds" else None,
        certificate=audit.errors.by if ruling.verdict == "holds" else None,
        proofs=citations(assessment),
        algorithm=scenario.algorithm,
        horizon=setting.connectivity.horizon,
        assumptions=assumption_outcomes(assessment),
        failures=failures if audit.errors.verdict != "holds" else [],
        doubts=[kind for kind, present in doubts.items() if present],
        witness=_witness(audit) if ruling.verdict == "violated" else None,
        window=assessment.least_window(assessment.spreading),
        max_faults=assessment.auditor.max_faults(setting, audit.modes),
        intervals=interval_figures(assessment),
        substates=substate_records(scenario, assessment.design.coordinates),
        unused_sensors=[scenario.nodes[node] for node in unused_sensors(assessment)],
        single_failures=single_failure_figures(audit),
        plant=plant_figures(audit),
        guarantees=guarantees,
        growth=None if audit.errors.growth is None else enclosure(audit.errors.growth),
        accuracy=accuracy_figures(audit, saved.get("worst")),
        loss=audit.loss,
        floats=float_figures(audit, guarantees),
        harmless=audit.harmless,
        harm=harmful_scenario(audit, saved.get("harm")),
        repair=repair_figures(audit, saved.get("repaired")),
        repaired=audit.repair.after.assessment.scenario if audit.repair else None,
        sensor_order=sensor_order(audit, saved.get("reordered")),
        quick=audit.quick,
        leftovers=list(leftovers),
        notes=_notes(audit),
        # Last, since each part above may add to it.
        skipped=audit.skipped,
        _audit=audit,
    )


def _witness(audit: Audit) -> AssumptionWitness:
    judged, message = audit.errors.judged, audit.ruling.reason
    errors, names = audit.errors, audit.scenario.nodes
    if errors.is_partial and errors.grounds == "target":
        return AssumptionWitness(fails="target", message=message)
    diverges = errors.convergence == Convergence("violated", "growth")
    if diverges and (growth := errors.analysis.growth):
        nodes = [names[node] for node in sorted(growth.nodes)]
        return AssumptionWitness(fails="growth", message=message, cause=growth.driver, nodes=nodes)
    if errors.convergence.basis == "input":
        return AssumptionWitness(fails="input", message=message)
    for first in judged.failures:
        if first not in judged.doubted:
            return witness_from(judged.premises[first].witness, fails=first, message=message)
    return AssumptionWitness(fails="target" if audit.errors.limits else None, message=message)


def _notes(audit: Audit) -> list[str]:
    scenario, design, doubt = audit.scenario, audit.assessment.design, audit.assessment.doubt
    notes = [*scenario.notes, *design_notes(scenario, design), *reboot_notes(scenario, design)]
    if (starved := audit.assessment.starved) is not None:
        # It is the reason itself.
        notes.remove(sentence(describe_starved(scenario, starved)))
    if doubt is None:
        notes += filter(None, [false_source_warning(scenario, design)])
    elif audit.ruling.verdict != "unknown":
        # Otherwise the doubt is the reason itself.
        notes.append(sentence(doubt.reason))
    return notes + audit.plant_warnings


def audit_of(result: AuditResult) -> Audit:
    """For report/, whose charts need more work than a result holds. It is not public."""
    return result._audit


@run_to_show.register
def _shown(result: AuditResult) -> ShownRun | None:
    """The harm, or else the worst case, or else the scenario's own run up to its deadline."""
    audit, trace, deadline = result._audit, None, None
    if audit.harm is not None:
        trace = audit.harm.trace
    elif audit.worst_case is not None:
        with suppress(LimitError):
            trace = audit.short_run(audit.worst_case)
    if trace is None and (trace := audit.exact_run) is not None and result.guarantees:
        deadline = result.guarantees.deadline
    if trace is None:
        return None
    deadlines = {whose: getattr(deadline, whose, None) for whose in ("schedule", "ours", "paper")}
    return ShownRun(
        trace,
        premises_of(trace),
        witness=audit.harm.witness if audit.harm else None,
        deadlines=deadlines if result.guarantees else None,
    )
