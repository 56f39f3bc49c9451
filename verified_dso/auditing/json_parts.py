"""The parts of `audit --json`, each under its key. `saved` has the paths of saved scenarios."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

from verified_dso.auditing.accuracy.bounding import FINE
from verified_dso.auditing.accuracy.error_bounds import Between, ErrorBounds
from verified_dso.auditing.accuracy.error_model import POWERS
from verified_dso.auditing.full_audit import FullAudit
from verified_dso.designing.design_result import radius_text
from verified_dso.designing.spectrum import describe_mode, is_stable
from verified_dso.model.numbers import Rational, round_up, scientific
from verified_dso.model.scenario import Assumption


def assumption(audit: FullAudit, name: Assumption) -> dict[str, Any]:
    assessment = audit.assessment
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


def intervals(audit: FullAudit) -> dict[str, Any] | None:
    setting = audit.assessment.setting
    pacing, found = setting.pacing, None
    if pacing.gap is not None:
        return None
    if pacing.horizon is not None:
        found = [pacing.finest.boundary(q) for q in range(pacing.finest.index(pacing.horizon) + 1)]
    return {"kind": pacing.intervals.describe(), "delta": str(setting.delta), "found": found}


def plant(audit: FullAudit) -> dict[str, Any]:
    names = audit.assessment.scenario.nodes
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
        "open_loop_rate": radius_text(audit.assessment.design.coordinates.open_loop_polynomial),
    }


def guarantees(audit: FullAudit) -> dict[str, Any] | None:
    guarantees, schedule = audit.guarantees, audit.assessment.schedule
    if guarantees is None:
        return None
    error, swell = guarantees.error, guarantees.swell
    return {
        "triggered_by": asdict(guarantees.triggered_by),
        "max_age": asdict(guarantees.max_age),
        "deadline": guarantees.deadline and asdict(guarantees.deadline),
        "stalest": _stalest(audit),
        "swell": swell and {"peak": _rounded(swell.peak), "final": _rounded(swell.final)},
        "schedule_horizon": schedule and schedule.horizon,
        "converged_at": audit.exact_run and audit.exact_run.converged_at,
        "envelope": error and {key: str(value) for key, value in vars(error).items()},
    }


def _stalest(audit: FullAudit) -> dict[str, Any] | None:
    schedule, names = audit.assessment.schedule, audit.assessment.scenario.nodes
    if schedule is None or schedule.stalest is None:
        return None
    return {"node": names[schedule.stalest[0]], "substate": schedule.stalest[1]}


def accuracy(audit: FullAudit, saved: Mapping[str, str]) -> dict[str, Any]:
    names = audit.assessment.scenario.nodes
    bounds = audit.errors.bounds
    return {
        **{
            measure: _ends(bounds[measure].overall) if measure in bounds else None
            for measure in POWERS
        },
        "details": {measure: _details(found, names) for measure, found in bounds.items()},
        "central_rms": _rounded(audit.central_rms),
        "scenario": saved.get("worst"),
    }


def floats(audit: FullAudit) -> dict[str, Any]:
    figures, recipe = audit.floats, audit.recipe
    return {
        "accuracy": str(audit.accuracy),
        "condition": _rounded(audit.assessment.design.coordinates.condition),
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


def harm(audit: FullAudit, saved: Mapping[str, str]) -> dict[str, Any] | None:
    harm = audit.harm
    if harm is None:
        return None
    return {
        "scenario": saved.get("harm"),
        "node": harm.trace.scenario.nodes[harm.node],
        "k": harm.k,
        "error": _rounded(harm.error),
        "initial_error": _rounded(harm.initial_error),
        "violates": harm.violates,
        "certified": harm.divergence and harm.divergence.witness.message,
    }


def repair(audit: FullAudit, saved: Mapping[str, str]) -> dict[str, Any] | None:
    repair = audit.repair
    if repair is None:
        return None
    return {
        "scenario": saved.get("repaired"),
        "changes": [{"text": change.text, **change.data} for change in repair.changes],
        "verdict": repair.after.verdict,
        "reason": repair.after.reason,
    }


def order(audit: FullAudit, saved: Mapping[str, str]) -> dict[str, Any] | None:
    order = audit.order
    if order is None:
        return None
    return {
        "scenario": saved.get("reordered"),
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
