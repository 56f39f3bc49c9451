"""The answer of `audit`."""

from collections.abc import Sequence
from dataclasses import asdict
from functools import cached_property
from typing import Any

from verified_dso.auditing.accuracy.bounding import FINE
from verified_dso.auditing.accuracy.error_bounds import Between, ErrorBounds
from verified_dso.auditing.accuracy.error_model import POWERS
from verified_dso.auditing.ages.guarantees import AgesAt, ages_against_bounds
from verified_dso.auditing.citations import citations
from verified_dso.auditing.costs import run_work
from verified_dso.auditing.full_audit import RUN_WORK, FullAudit
from verified_dso.claims.finding import Witness
from verified_dso.claims.restarts import reboot_notes
from verified_dso.designing.design_result import design_notes, radius_text, substates_json
from verified_dso.designing.spectrum import describe_mode, is_stable
from verified_dso.model.numbers import Rational, round_up, scientific
from verified_dso.model.scenario import ASSUMPTIONS, Assumption, Scenario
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
            name: self._assumption_json(name) for name in ASSUMPTIONS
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
            "intervals": self._intervals_json(),
            "substates": substates_json(scenario, assessment.design.coordinates),
            "plant": self._plant_json(),
            "guarantees": self._guarantees_json(),
            "accuracy": self._accuracy_json(),
            "loss": audit.loss and audit.loss.to_json(),
            "floats": self._floats_json(),
            "harmless": audit.harmless,
            "harm": self._harm_json(),
            "repair": self._repair_json(),
            "sensor_order": self._order_json(),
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

    def _assumption_json(self, name: Assumption) -> dict[str, Any]:
        assessment = self._assessment
        decision, status = assessment.premises[name], assessment.status(name)
        entry: dict[str, Any] = {
            "verdict": status,
            "reason": decision.reason,
            "witness": None if decision.holds else dict(decision.witness),
        }
        if assessment.doubt is not None and name in assessment.doubted:
            entry = {"verdict": "unknown", "reason": assessment.doubt.reason, "witness": None}
        if assessment.pacing_of(name) is not None:
            entry["window"] = assessment.least_window(name)
        return entry

    def _intervals_json(self) -> dict[str, Any] | None:
        setting = self._assessment.setting
        pacing, found = setting.pacing, None
        if pacing.gap is not None:
            return None
        if pacing.horizon is not None:
            found = [
                pacing.finest.boundary(q) for q in range(pacing.finest.index(pacing.horizon) + 1)
            ]
        return {"kind": pacing.intervals.describe(), "delta": str(setting.delta), "found": found}

    def _plant_json(self) -> dict[str, Any]:
        audit, names = self._audit, self._assessment.scenario.nodes
        return {
            "modes": [
                {
                    "mode": describe_mode(mode.factor),
                    "size": mode.basis.ncols(),
                    "stable": is_stable(mode.factor),
                    "sources": [names[node] for node in mode.sources],
                }
                for mode in audit.modes
            ],
            "hidden": [
                {
                    "mode": describe_mode(mode.factor),
                    "size": mode.directions.ncols(),
                    "stable": mode.stable,
                    "states": [state + 1 for state in mode.states],
                }
                for mode in audit.hidden
            ],
            "indispensable": [names[node] for node in audit.indispensable],
            "indispensable_to_detect": [
                names[node] for node, unstable in audit.indispensable.items() if unstable
            ],
            "margin": audit.margin,
            "open_loop_rate": radius_text(self._assessment.design.coordinates.open_loop_polynomial),
        }

    def _guarantees_json(self) -> dict[str, Any] | None:
        guarantees, schedule = self._audit.guarantees, self._assessment.schedule
        if guarantees is None:
            return None
        error, swell = guarantees.error, guarantees.swell
        return {
            "triggered_by": asdict(guarantees.triggered_by),
            "max_age": asdict(guarantees.max_age),
            "deadline": guarantees.deadline and asdict(guarantees.deadline),
            "stalest": self._stalest_json(),
            "swell": swell and {"peak": _rounded(swell.peak), "final": _rounded(swell.final)},
            "schedule_horizon": schedule and schedule.horizon,
            "converged_at": self._audit.exact_run and self._audit.exact_run.converged_at,
            "envelope": error and {key: str(value) for key, value in vars(error).items()},
        }

    def _stalest_json(self) -> dict[str, Any] | None:
        schedule, names = self._assessment.schedule, self._assessment.scenario.nodes
        if schedule is None or schedule.stalest is None:
            return None
        return {"node": names[schedule.stalest[0]], "substate": schedule.stalest[1]}

    def _accuracy_json(self) -> dict[str, Any]:
        audit, names = self._audit, self._assessment.scenario.nodes
        bounds = audit.errors.bounds
        return {
            **{
                measure: _ends(bounds[measure].overall) if measure in bounds else None
                for measure in POWERS
            },
            "details": {measure: _details(found, names) for measure, found in bounds.items()},
            "central_rms": _rounded(audit.central_rms),
            "scenario": self._saved.get("worst"),
        }

    def _floats_json(self) -> dict[str, Any]:
        audit = self._audit
        figures, recipe = audit.floats, audit.recipe
        return {
            "accuracy": str(audit.accuracy),
            "condition": _rounded(self._assessment.design.coordinates.condition),
            "gain": figures and _rounded(figures.gain),
            "transient": figures and _rounded(figures.transient),
            "noise_growth": figures and _rounded(figures.noise_growth),
            "formats": figures
            and {
                name: vars(form) | {"radius": _rounded(form.radius)}
                for name, form in figures.formats.items()
            },
            "recipe": recipe
            and {"smallest_pole": _rounded(recipe.smallest), "leaves_range_at": recipe.leaves_at},
        }

    def _harm_json(self) -> dict[str, Any] | None:
        harm = self._audit.harm
        if harm is None:
            return None
        return {
            "scenario": self._saved.get("harm"),
            "node": harm.trace.scenario.nodes[harm.node],
            "k": harm.k,
            "error": _rounded(harm.error),
            "initial_error": _rounded(harm.initial_error),
            "violates": harm.violates,
            "certified": harm.divergence and harm.divergence.witness.message,
        }

    def _repair_json(self) -> dict[str, Any] | None:
        repair = self._audit.repair
        if repair is None:
            return None
        return {
            "scenario": self._saved.get("repaired"),
            "changes": [{"text": change.text, **change.data} for change in repair.changes],
            "verdict": repair.after.verdict,
            "reason": repair.after.reason,
        }

    def _order_json(self) -> dict[str, Any] | None:
        order = self._audit.order
        if order is None:
            return None
        return {
            "scenario": self._saved.get("reordered"),
            "nodes": list(order.after.scenario.nodes),
            "gain": _rounded(order.gain),
        }


def _ends(ends: Between) -> dict[str, str]:
    upper = "Infinity" if ends.upper is None else scientific(ends.upper, FINE.digits)
    return {
        "lower": upper if ends.diverges else scientific(ends.lower, FINE.digits),
        "upper": upper,
    }


def _details(found: ErrorBounds, names: Sequence[str]) -> dict[str, Any]:
    peak = found.peak
    return {
        "by_node": {names[node]: _ends(ends) for node, ends in found.by_node.items()},
        "peak": peak and {"k": peak.k, "node": names[peak.node], "state": peak.state + 1},
        "shares": [
            {
                "noise_at": None if cause.node is None else names[cause.node],
                "entry": cause.entry + 1,
                "share": round(share, 4),
            }
            for cause, share in (peak.shares.items() if peak else ())
        ],
        "why_apart": found.why_apart,
    }


def _rounded(value: Rational | None) -> str | None:
    """Rounded up to six digits, as text, since it may not fit a float."""
    return None if value is None else scientific(round_up(value, 6), 6)
