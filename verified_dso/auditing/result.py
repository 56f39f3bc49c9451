"""The answer of `audit`."""

from functools import cached_property
from typing import Any

from verified_dso.auditing import json_parts
from verified_dso.auditing.ages.guarantees import AgesAt, ages_against_bounds
from verified_dso.auditing.citations import citations
from verified_dso.auditing.costs import run_work
from verified_dso.auditing.full_audit import RUN_WORK, FullAudit
from verified_dso.claims.finding import Witness
from verified_dso.claims.restarts import reboot_notes
from verified_dso.designing.design_result import design_notes, substates_json
from verified_dso.model.scenario import ASSUMPTIONS, Scenario
from verified_dso.model.verdict import Answer, Verdict
from verified_dso.simulation.run import simulate
from verified_dso.simulation.trace import Trace


class AuditResult(Answer):
    """Which assumptions a design meets, and what follows.

    `verdict` is `holds` when the claim named in `claim` guarantees convergence, `violated` when a
    broken assumption stands in the way, and `unknown` when neither is shown; `reason` says why.
    With a `[target]`, the errors that the signals cause must also be certified to meet it.
    `assumptions` maps each name to its `verdict`, `reason` and `witness`. `window` is the least T,
    and `max_faults` the largest f that Algorithm 2 tolerates on this network. `horizon` is the
    number of steps that a finite trace is decided for, and None for all time. `harm` and `repaired`
    are scenarios, where they were found. `to_json()` has the figures.
    """

    def __init__(self, audit: FullAudit) -> None:
        assessment = audit.assessment
        self._audit, self._assessment = audit, assessment
        self._saved: dict[str, str] = {}
        self._accuracy = audit.errors
        self._witness: Witness | None = audit.harm.witness if audit.harm else None
        judged = audit.errors.judged
        self._failures = [name for name in judged.failures if name not in judged.doubted]
        self.verdict: Verdict = audit.verdict
        self.reason: str = audit.reason
        claim = judged.claim if self.verdict == "holds" else None
        self.claim: str | None = claim.name if claim else None
        self.horizon: int | None = assessment.setting.pacing.horizon
        self.window: int | None = audit.window
        self.max_faults: int | None = audit.max_faults
        self.assumptions: dict[str, dict[str, Any]] = {
            name: json_parts.assumption(audit, name) for name in ASSUMPTIONS
        }
        self.harm: Scenario | None = audit.harm.trace.scenario if audit.harm else None
        repair = audit.repair
        self.repaired: Scenario | None = repair.after.assessment.scenario if repair else None
        self.notes: list[str] = [
            *assessment.scenario.notes,
            *design_notes(assessment.scenario, assessment.design),
            *reboot_notes(assessment.scenario, assessment.design),
            *audit.warnings,
        ]

    @cached_property
    def _worst_case(self) -> Scenario | None:
        worst = self._audit.errors.bounds.get("worst")
        return worst.replay() if worst and worst.replay and worst.overall.lower else None

    @cached_property
    def _trace(self) -> Trace | None:
        """The run that a page shows."""
        audit, design = self._audit, self._assessment.design
        if audit.harm is not None:
            return audit.harm.trace
        if self._worst_case is not None and run_work(self._worst_case, design) <= RUN_WORK:
            return simulate(self._worst_case, design)
        return audit.exact_run

    @property
    def _deadlines(self) -> dict[str, int | None] | None:
        guarantees = self._audit.guarantees
        if guarantees is None:
            return None
        deadline = guarantees.deadline if self._trace is self._audit.exact_run else None
        return {whose: getattr(deadline, whose, None) for whose in ("schedule", "ours", "paper")}

    def _ages(self) -> list[AgesAt]:
        return ages_against_bounds(self._assessment) if self._audit.guarantees else []

    def _scenarios(self) -> dict[str, Scenario]:
        order = self._audit.order
        found = {
            "harm": self.harm,
            "worst": self._worst_case,
            "repaired": self.repaired,
            "reordered": order.after.scenario if order else None,
        }
        return {name: scenario for name, scenario in found.items() if scenario is not None}

    def to_json(self) -> dict[str, Any]:
        audit, assessment = self._audit, self._assessment
        scenario = assessment.scenario
        return {
            "verdict": self.verdict,
            "reason": self.reason,
            "claim": self.claim,
            "proofs": citations(assessment).to_json(),
            "algorithm": scenario.algorithm,
            "horizon": self.horizon,
            "assumptions": self.assumptions,
            "failures": self._failures,
            "witness": self._witness_json(),
            "window": self.window,
            **({"max_faults": self.max_faults} if assessment.setting.resilient else {}),
            "intervals": json_parts.intervals(audit),
            "substates": substates_json(scenario, assessment.design.coordinates),
            "plant": json_parts.plant(audit),
            "guarantees": json_parts.guarantees(audit),
            "accuracy": json_parts.accuracy(audit, self._saved),
            "loss": audit.loss and audit.loss.to_json(),
            "floats": json_parts.floats(audit),
            "harmless": audit.harmless,
            "harm": json_parts.harm(audit, self._saved),
            "repair": json_parts.repair(audit, self._saved),
            "sensor_order": json_parts.order(audit, self._saved),
            "skipped": dict(audit.skipped),
            "notes": self.notes,
        }

    def _witness_json(self) -> dict[str, Any] | None:
        if self.verdict != "violated":
            return None
        first = next(iter(self._failures), None)
        details = {} if first is None else self._assessment.premises[first].witness
        missed = "target" if self._audit.errors.limits else None
        return {"fails": first or missed, "message": self.reason, **details}
