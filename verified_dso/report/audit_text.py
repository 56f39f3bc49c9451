"""The first screen of `audit`: the verdict, its reason, and what to do next."""

from collections.abc import Iterator
from dataclasses import replace

from verified_dso.auditing.audit import Audit
from verified_dso.auditing.figures.guarantees import GuaranteeFigures
from verified_dso.auditing.figures.remedies import HarmfulScenario, RepairFigures
from verified_dso.auditing.result import AuditResult, audit_of
from verified_dso.model.numbers import readable, round_up
from verified_dso.model.records import Figure, rational
from verified_dso.model.scenario import Scenario
from verified_dso.model.wording import and_list, counted, listed, sentence
from verified_dso.report.accuracy_text import accuracy_parts
from verified_dso.report.audit_details import Part, any_liars, audit_details, exact, scope, short
from verified_dso.report.loss_text import loss_parts
from verified_dso.report.summary import Paragraph, Summary

_PARTIAL = ("nearer-target", "assumptions")
_ADVICE = {
    "unstable-in-floats": 'Slower poles, or `gains = "kalman"`, give smaller gains.',
    "steps-not-judged": "A longer trace, or `repeat = true` if it recurs, covers the rest.",
}


def first_line(audit: Audit) -> Summary:
    """It needs only the verdict, so it can be shown before the rest is worked out."""
    ruling, title = audit.ruling, audit.scenario.title
    return Summary(ruling.verdict, ruling.reason, title=title, caveats=ruling.caveats)


def summarise_audit(result: AuditResult) -> Summary:
    audit = audit_of(result)
    scenario, lossy = audit.scenario, audit.assessment.lossy
    parts: list[Part] = [
        *(loss_parts(result.loss, lossy) if result.loss and lossy else ()),
        *_horizon(result),
        *(_promises(result, result.guarantees, scenario) if result.guarantees else ()),
        *_largest_f(result, scenario),
        *accuracy_parts(audit, _saved(result.accuracy.scenario)),
        *_unused_sensors(result),
        *_single_failures(result),
        *_harm(result),
        *(_repair(result.repair, result) if result.repair else ()),
        *_order(result),
        *(Paragraph(note, "warning") for note in result.notes),
        *_left_out(result),
        *_next_step(result),
    ]
    return replace(first_line(audit), parts=parts, details=audit_details(result, scenario))


def _saved(path: str | None) -> str:
    return "--out DIR saves it." if path is None else f"Saved as {path}."


def _nodes(names: list[str]) -> str:
    return f"{'node' if len(names) == 1 else 'the nodes'} {listed(names)}"


def _horizon(result: AuditResult) -> Iterator[Part]:
    if result.horizon is not None:
        steps = counted(result.horizon, "step")
        if result.loss is None:
            yield Paragraph(f"Nothing is known of the network after these {steps}.")
        else:
            yield Paragraph(f"The ages and deadlines below are for {steps} of this one seed.")


def _promises(
    result: AuditResult, guarantees: GuaranteeFigures, scenario: Scenario
) -> Iterator[Part]:
    age = guarantees.max_age
    if (stalest := guarantees.stalest) is not None and age.schedule is not None:
        substate = result.substates[stalest.substate]
        whose = _nodes([*(substate.sources or [substate.source or ""])])
        is_exact = age.attained == age.schedule and not scenario.faults
        old = f"{'' if is_exact else 'at most '}{counted(age.schedule, 'step')}"
        text = f"the stalest node is {stalest.node}: what it knows from {whose} gets {old} old"
        seen = guarantees.schedule_horizon
        yield Paragraph(sentence(text) if seen is None else f"In the first {seen:,} steps, {text}.")
    is_quiet = result.assumptions.no_disturbance.verdict == "holds"
    if result.claim is not None and is_quiet and (facts := list(_error_facts(guarantees))):
        # Where nothing is sent, there is nothing to lie about.
        liars = f" and with {any_liars(scenario)}" if scenario.faults and result.substates else ""
        yield Paragraph(f"From any start{liars}, {', and '.join(facts)}.")


def _error_facts(guarantees: GuaranteeFigures) -> Iterator[str]:
    deadline, swell = guarantees.deadline, guarantees.swell
    if deadline and (k := deadline.ours if deadline.schedule is None else deadline.schedule):
        yield f"every error is zero from k = {k}"
    elif swell is not None:
        yield f"the last error is at most {_times(swell.final)}"
    elif guarantees.envelope is not None:
        yield f"errors shrink at least like ({readable(rational(guarantees.envelope.rate))})^k"
    if swell is not None:
        yield f"none ever exceeds {_times(swell.peak)}"


def _times(factor: Figure) -> str:
    return f"{short(round_up(exact(factor), 3))} times the largest initial error"


def _largest_f(result: AuditResult, scenario: Scenario) -> Iterator[Part]:
    if not audit_of(result).assessment.auditor.reports_max_faults:
        return
    most = result.max_faults
    allowed = "not even f = 0" if most is None else f"at most f = {most}"
    if most is not None and most < scenario.faults:
        allowed = f"f = {most}, not f = {scenario.faults}"
    if not result.substates:
        allowed += ", if any measurement is to be used"
    yield Paragraph(f"The sensors and the network allow {allowed}.")


def _unused_sensors(result: AuditResult) -> Iterator[Part]:
    if result.unused_sensors:
        yield Paragraph(f"No estimate uses the measurements of {_nodes(result.unused_sensors)}.")


def _single_failures(result: AuditResult) -> Iterator[Part]:
    """Where an assumption fails or the errors grow, mending that comes first."""
    found = result.single_failures
    diverges = result.witness is not None and result.witness.fails == "growth"
    if found is None or diverges or set(result.failures) - {"no-disturbance"}:
        return
    arrows = [" → ".join(link) for link in found.links]
    named = [_nodes(found.nodes)] if found.nodes else []
    if arrows:
        named.append(f"the {'link' if len(arrows) == 1 else 'links'} {listed(arrows)}")
    passes = result.verdict == "holds" or result.caveats
    if named:
        costs = "costs the others this verdict" if passes else "cuts another node off"
        more = ", and some were not tried" if found.undecided else ""
        yield Paragraph(f"Single failures: {'; '.join(named)}. Losing any one {costs}{more}.")
    elif found.undecided is None:
        outcome = "changes this verdict for the others" if passes else "cuts another node off"
        yield Paragraph(f"No loss of a single node or link {outcome}.")


def _harm(result: AuditResult) -> Iterator[Part]:
    was_tried = not result.quick and "harm scenario" not in result.skipped
    if result.harmless is not None:
        yield Paragraph(f"This does no harm here: {result.harmless}.")
    elif result.harm is not None:
        yield Paragraph(f"Harm: {_describe_harm(result.harm)} {_saved(result.harm.scenario)}")
    elif result.failures and result.floats.formats and was_tried:
        yield Paragraph("The few runs that were tried show no harm, which does not rule it out.")
    if audit_of(result).scenario.target is not None:
        return
    if "bounded-error" in result.proofs.proved:
        yield Paragraph(f"The error stays bounded{scope(result)}, by bounded-error (Remark 4).")
    elif "bounded-error" in result.proofs.unproved:
        yield Paragraph(f"The error stays bounded{scope(result)}, as argued after Remark 4.")


def _describe_harm(harm: HarmfulScenario) -> str:
    liars = harm.adversary
    who = "node {} lies" if len(liars.nodes) == 1 else "the nodes {} lie"
    lying = f" in which {who.format(harm.names(liars.nodes))} ({liars.strategy})"
    return (
        f"in an exact run{lying if liars.nodes else ''}, node {harm.node} has an "
        f"error of {short(harm.error)} at k = {harm.k}, from {short(harm.initial_error)} at the "
        f"start{', and it is certified never to fade' if harm.certified else ''}."
    )


def _repair(repair: RepairFigures, result: AuditResult) -> Iterator[Part]:
    label = "No repair was found. The closest" if repair.achieves in _PARTIAL else "Repair"
    after = f"the verdict is {repair.verdict}"
    if repair.achieves == "bounded-error":
        after = "the error is bounded"
    elif repair.achieves != "convergence":
        after += f": {repair.reason}"
    if repair.caveats:
        after += f", but {'; '.join(caveat.message for caveat in repair.caveats)}"
    changes = "; ".join(change.text for change in repair.changes)
    told = [f"{label}: {changes}. Audited again, {after}.", *_settling(repair, result)]
    yield Paragraph(" ".join([*told, _saved(repair.scenario)]))


def _settling(repair: RepairFigures, result: AuditResult) -> Iterator[str]:
    if repair.achieves in _PARTIAL:
        return
    if repair.settling is None:
        yield "No settling time is shown."
    elif repair.achieves == "target":
        # A later step is in the repair's own reason.
        yield from ["Its own start meets the target from k = 0."] * (repair.settling == 0)
    else:
        tolerance = short(rational(result.floats.accuracy))
        yield f"The start's error is below {tolerance} from k = {repair.settling:,}."


def _order(result: AuditResult) -> Iterator[Part]:
    if (order := result.sensor_order) is not None:
        yield Paragraph(
            f"Sensor order: with the sources {', '.join(order.sources)}, in that order, the "
            f"largest gain falls to {short(order.gain)}, and the audit still holds. "
            + _saved(order.scenario)
        )


def _left_out(result: AuditResult) -> Iterator[Part]:
    if result.leftovers:
        files = and_list(result.leftovers)
        yield Paragraph(f"Not from this audit, and left as found: {files}.", "warning")
    for part, why in result.skipped.items():
        yield Paragraph(f"Cut short, {part}: {why}.", "quiet")


def _next_step(result: AuditResult) -> Iterator[Part]:
    if "last-digits" in result.doubts:
        yield Paragraph(
            "Give the plant in short exact numbers, or as a continuous one with `sample_time`. "
            "If these digits are meant exactly, set `rounded = false` under [plant]."
        )
    elif "short-trace" in result.doubts:
        yield Paragraph("A longer trace, or `repeat = true` if it recurs, may settle it.")
    elif advice := [_ADVICE[each.kind] for each in result.caveats if each.kind in _ADVICE]:
        yield Paragraph(" ".join(advice))
    elif result.verdict == "holds":
        yield Paragraph("Next, `verified-dso check` tests your own implementation.", "quiet")
    elif result.quick and not result.caveats:
        yield Paragraph("Without --quick, the audit also looks for harm and a repair.", "quiet")
