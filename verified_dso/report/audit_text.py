"""The first screen of `audit`: the verdict, its reason, and what to do next."""

from collections.abc import Iterator

from verified_dso.auditing.loss.result import divergence
from verified_dso.auditing.result import AuditResult
from verified_dso.cases.harm import Harm
from verified_dso.model.numbers import Rational, readable, round_up
from verified_dso.model.wording import counted, sentence
from verified_dso.report.accuracy_text import accuracy_parts
from verified_dso.report.audit_details import Part, audit_details, scope, short
from verified_dso.report.loss_text import loss_parts
from verified_dso.report.summary import Paragraph, Summary


def summarise_audit(result: AuditResult) -> Summary:
    audit = result._audit
    parts: list[Part] = [
        *(loss_parts(audit.loss) if audit.loss else ()),
        *_caveats(result),
        *_promises(result),
        *accuracy_parts(audit, _saved(result, "worst")),
        *_harm(result),
        *_repair(result),
        *_order(result),
        *(Paragraph(note, "warning") for note in result.notes if note[1:-1] not in result.reason),
        *(Paragraph(f"Cut short, {part}: {why}.", "quiet") for part, why in audit.skipped.items()),
        *_next_step(result),
    ]
    title = audit.assessment.scenario.title
    return Summary(result.verdict, result.reason, parts, title, audit_details(result))


def _saved(result: AuditResult, name: str) -> str:
    path = result._saved.get(name)
    return "--out DIR saves it." if path is None else f"Saved as {path}."


def _caveats(result: AuditResult) -> Iterator[Part]:
    """What a reader who stops at `holds` must not miss."""
    audit = result._audit
    figures = audit.floats
    if result.horizon is not None:
        steps = counted(result.horizon, "step")
        if audit.loss is None:
            yield Paragraph(f"Nothing is known of the network after these {steps}.")
        else:
            yield Paragraph(f"The ages and deadlines below are for {steps} of this one seed.")
    if result.verdict == "holds" and figures and not figures.formats["float64"].stable:
        yield Paragraph(
            "That is in exact numbers: in float64 these gains are not stable.", "warning"
        )


def _promises(result: AuditResult) -> Iterator[Part]:
    assessment, guarantees = result._assessment, result._audit.guarantees
    scenario, schedule = assessment.scenario, assessment.schedule
    if guarantees is not None and schedule is not None and schedule.stalest is not None:
        node, j = schedule.stalest
        sources = assessment.design.coordinates.substates[j].sources
        whose = f"{'node' if len(sources) == 1 else 'the nodes'} {scenario.names(sources)}"
        old = counted(schedule.max_age, "step")
        if scenario.faults:
            old = f"at most {old}"
        seen = "" if schedule.horizon is None else f"In the first {schedule.horizon:,} steps, "
        text = (
            f"the stalest node is {scenario.nodes[node]}: what it knows from {whose} gets {old} old"
        )
        yield Paragraph(f"{seen}{text}." if seen else sentence(text))
    if result.verdict == "holds" and guarantees is not None and not assessment.setting.disturbed:
        facts, deadline, swell = [], guarantees.deadline, guarantees.swell
        if deadline and (k := deadline.ours if deadline.schedule is None else deadline.schedule):
            facts.append(f"every error is zero from k = {k}")
        elif swell is not None:
            facts.append(f"the last error is at most {_times(swell.final)}")
        elif guarantees.error is not None:
            facts.append(f"errors shrink at least like ({readable(guarantees.error.rate)})^k")
        if swell is not None:
            facts.append(f"none ever exceeds {_times(swell.peak)}")
        liars = f" and with any {counted(scenario.faults, 'liar')}" if scenario.faults else ""
        if facts:
            yield Paragraph(f"From any start{liars}, {', and '.join(facts)}.")
    if assessment.setting.resilient:
        most = result.max_faults
        allowed = "not even f = 0" if most is None else f"at most f = {most}"
        if most is not None and most < scenario.faults:
            allowed = f"f = {most}, not f = {scenario.faults}"
        yield Paragraph(f"The sensors and the network allow {allowed}.")


def _times(factor: Rational) -> str:
    return f"{short(round_up(factor, 3))} times the largest initial error"


def _next_step(result: AuditResult) -> Iterator[Part]:
    assessment = result._assessment
    if assessment.doubt is not None:
        yield Paragraph(
            "Give the plant in short exact numbers, or as a continuous one with `sample_time`. "
            "If these digits are meant exactly, set `rounded = false` under [plant]."
        )
    elif result._audit.errors.judged.too_short:
        yield Paragraph("A longer trace, or `repeat = true` if it recurs, may settle it.")
    elif result.verdict == "holds" and not divergence(assessment):
        yield Paragraph("Next, `verified-dso check` tests your own implementation.", "quiet")


def _harm(result: AuditResult) -> Iterator[Part]:
    audit = result._audit
    harm, broken = audit.harm, audit.errors.judged.verdict == "violated"
    if audit.harmless is not None:
        yield Paragraph(f"This does no harm here: {audit.harmless}.")
    elif harm is not None:
        yield Paragraph(f"Harm: {_describe_harm(harm)} {_saved(result, 'harm')}")
    elif broken and audit.floats and "harm scenario" not in audit.skipped:
        yield Paragraph("The few runs that were tried show no harm, which does not rule it out.")
    if audit.assessment.setting.disturbed and audit.assessment.applies("bounded-error"):
        yield Paragraph(f"The error stays bounded{scope(audit)}, by bounded-error (Remark 4).")


def _describe_harm(harm: Harm) -> str:
    scenario, liars = harm.trace.scenario, harm.trace.scenario.adversary
    verb = "lies" if len(liars.nodes) == 1 else "lie"
    lying = f" in which {scenario.names(liars.nodes)} {verb} ({liars.strategy})"
    return (
        f"in an exact run{lying if liars.nodes else ''}, node {scenario.nodes[harm.node]} has an "
        f"error of {short(harm.error)} at k = {harm.k}, from {short(harm.initial_error)} at the "
        f"start{', and it is certified never to fade' if harm.divergence else ''}."
    )


def _repair(result: AuditResult) -> Iterator[Part]:
    repair = result._audit.repair
    if repair is None:
        return
    changes = "; ".join(change.text for change in repair.changes)
    label, after = "Repair", f"the verdict is {repair.after.verdict}"
    if repair.after.limits:
        after += f": {repair.after.reason}"
        if repair.after.target_verdict != "holds":
            label = "No repair was found. The closest"
    elif repair.after.assessment.setting.disturbed:
        after = "the error is bounded"
    if not repair.after.limits and divergence(repair.after.assessment):
        after += " on this seed, but the mean square error diverges"
    yield Paragraph(f"{label}: {changes}. Audited again, {after}. {_saved(result, 'repaired')}")


def _order(result: AuditResult) -> Iterator[Part]:
    order = result._audit.order
    if order is None:
        return
    scenario = order.after.scenario
    sources = ", ".join(scenario.nodes[node] for node in order.after.design.gains)
    yield Paragraph(
        f"Sensor order: with the sources {sources}, in that order, the largest gain falls to "
        f"{short(order.gain)}, and the audit still holds. {_saved(result, 'reordered')}"
    )
