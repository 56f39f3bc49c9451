"""What `audit` says."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from verified_dso.auditing.accuracy.floats import FORMATS, LOOKS_AHEAD, InFormat, RecipeRange
from verified_dso.auditing.ages.guarantees import Figure
from verified_dso.auditing.full_audit import Findings, FloatFigures, Guarantees
from verified_dso.auditing.result import AuditResult
from verified_dso.cases.harm import Harm
from verified_dso.designing.spectrum import describe_mode, is_stable
from verified_dso.model.numbers import Rational, round_up, scientific
from verified_dso.model.scenario import Assumption
from verified_dso.report.run_text import ALGORITHM_NAMES
from verified_dso.report.summary import Paragraph, Summary, Table

Part = Paragraph | Table

_LABELS = {"monotone-intervals": " (C1)", "slow-growth": " (C2)", "connected": " (C3)"}
_MOST_LISTED = 6


def summarise_audit(result: AuditResult) -> Summary:
    findings = result._findings
    parts: list[Part] = [
        *_caveats(result),
        *_harm(result),
        *_repair(result),
        _assumptions(result),
        *_plant(findings),
        *_network(result),
        *(_guarantees(findings, findings.guarantees) if findings.guarantees else ()),
        *(_floats(findings, findings.floats) if findings.floats else ()),
        *(_recipe(findings.recipe) if findings.recipe else ()),
        *_order(result),
        *(Paragraph(note, "warning") for note in result.notes),
        *(
            Paragraph(f"Cut short, {part}: {why}.", "quiet")
            for part, why in findings.skipped.items()
        ),
    ]
    return Summary(result.verdict, result.reason, parts, findings.assessment.scenario.title)


def _short(value: Rational) -> str:
    return scientific(value, 3)


def _listed(items: Sequence[str], separator: str = ", ") -> str:
    more = f" and {len(items) - _MOST_LISTED} more" if len(items) > _MOST_LISTED else ""
    return separator.join(items[:_MOST_LISTED]) + more


def _scope(findings: Findings) -> str:
    horizon = findings.assessment.setting.pacing.horizon
    return "" if horizon is None else f" over these {horizon} steps"


def _saved(result: AuditResult, name: str) -> str:
    path = result._saved.get(name)
    return "--out DIR saves it." if path is None else f"Saved as {path}."


def _caveats(result: AuditResult) -> Iterator[Part]:
    """What a reader who stops at `holds` must not miss."""
    figures = result._findings.floats
    if result.horizon is not None:
        yield Paragraph(f"Nothing is known of the network after these {result.horizon} steps.")
    if result.verdict == "holds" and figures and not figures.formats["float64"].stable:
        yield Paragraph(
            "That is in exact numbers: in float64 these gains are not stable.", "warning"
        )


def _harm(result: AuditResult) -> Iterator[Part]:
    findings = result._findings
    harm, guarantees = findings.harm, findings.guarantees
    if findings.harmless is not None:
        yield Paragraph(f"This does no harm here: {findings.harmless}.")
    elif harm is not None:
        yield Paragraph(f"Harm: {_describe_harm(harm)} {_saved(result, 'harm')}")
    elif (
        result.verdict == "violated" and findings.floats and "harm scenario" not in findings.skipped
    ):
        yield Paragraph("The few runs that were tried show no harm, which does not rule it out.")
    if guarantees and guarantees.error and findings.assessment.setting.disturbed:
        yield Paragraph(
            f"The error stays bounded{_scope(findings)}, by bounded-error (Remark 4): what the "
            f"disturbance and noise leave is at most {_short(round_up(guarantees.error.floor, 3))}."
        )


def _describe_harm(harm: Harm) -> str:
    scenario, liars = harm.trace.scenario, harm.trace.scenario.adversary
    lying = f" with the liar(s) {scenario.names(liars.nodes)} ({liars.strategy})"
    return (
        f"in an exact run{lying if liars.nodes else ''}, node {scenario.nodes[harm.node]} has an "
        f"error of {_short(harm.error)} at k = {harm.k}, from {_short(harm.initial_error)} at the "
        f"start{', and it is certified never to fade' if harm.divergence else ''}."
    )


def _repair(result: AuditResult) -> Iterator[Part]:
    repair = result._findings.repair
    if repair is None:
        return
    changes = "; ".join(change.text for change in repair.changes)
    after = f"the verdict is {repair.after.verdict}"
    if repair.after.setting.disturbed:
        after = "the error is bounded"
    yield Paragraph(f"Repair: {changes}. Audited again, {after}. {_saved(result, 'repaired')}")


def _assumptions(result: AuditResult) -> Table:
    assessment = result._assessment
    unused: Assumption = "rooted" if assessment.setting.resilient else "robust"
    rows = []
    for name, entry in result.assumptions.items():
        detail = entry["reason"]
        if entry["verdict"] == "violated" and name not in assessment.failures:
            detail += "; not needed here"
        if name != unused:
            rows.append((name + _LABELS.get(name, ""), entry["verdict"], detail))
    return Table(("assumption", "verdict", "why"), rows, status_column=1)


def _plant(findings: Findings) -> Iterator[Part]:
    scenario = findings.assessment.scenario
    facts = [f"{scenario.n} state(s)"]
    for hidden in findings.hidden[:_MOST_LISTED]:
        states = _listed([f"x{state + 1}" for state in hidden.states])
        facts.append(f"{describe_mode(hidden.factor)} is hidden, in {states}")
    if findings.margin is not None:
        facts.append(f"a change of about {findings.margin:.2g} to A and C would hide a mode")
    needed = scenario.names(findings.indispensable)
    facts.append(f"indispensable sensors: {needed}" if needed else "no sensor is indispensable")
    yield Paragraph(f"Plant: {'; '.join(facts)}.")
    modes = [
        f"{describe_mode(mode.factor)}{'' if is_stable(mode.factor) else ', not stable,'} at "
        + (f"node(s) {scenario.names(mode.sources)}" if mode.sources else "no single node")
        for mode in sorted(findings.modes, key=lambda mode: is_stable(mode.factor))
    ]
    yield Paragraph(f"Sources of each mode: {_listed(modes, '; ')}.")


def _network(result: AuditResult) -> Iterator[Part]:
    assessment = result._assessment
    scenario = assessment.scenario
    facts = [f"{len(scenario.nodes)} node(s) under {ALGORITHM_NAMES[scenario.algorithm]}"]
    if result.window is not None:
        facts.append(f"the least window is T = {result.window}")
    if assessment.setting.resilient:
        most = result.max_faults
        facts.append("not even f = 0 is tolerated" if most is None else f"it tolerates f ≤ {most}")
    found = (result._intervals_json() or {}).get("found")
    if found:
        spans = [f"[{start}, {end})" for start, end in pairwise(found)]
        facts.append(f"it falls into {len(spans)} shortest interval(s): {_listed(spans)}")
    yield Paragraph(f"Network: {'; '.join(facts)}.")


def _figure_row(label: str, figure: Figure, horizon: int | None, missing: str) -> tuple[str, ...]:
    def bound(k: int | None) -> str:
        return "none" if k is None else f"{k}{' *' if horizon is not None and k > horizon else ''}"

    own = f"{figure.schedule} (bound)"
    if figure.attained == figure.schedule:
        own = f"{figure.schedule} (exact)"
    elif figure.attained is not None:
        own = f"{figure.schedule} (bound; {figure.attained} is reached)"
    return (
        label,
        bound(figure.paper),
        bound(figure.ours),
        missing if figure.schedule is None else own,
    )


def _guarantees(findings: Findings, guarantees: Guarantees) -> Iterator[Part]:
    assessment = findings.assessment
    setting, schedule = assessment.setting, assessment.schedule
    looked_at = schedule and schedule.horizon
    missing = "not worked out" if schedule is None else f"not by k = {looked_at}"
    growing = setting.pacing.intervals.longest is None
    figures = {
        "every index is triggered by k =": guarantees.triggered_by,
        f"largest age{f' up to k = {setting.horizon}' if growing else ''}": guarantees.max_age,
        "every error is zero from k =": guarantees.deadline,
    }
    rows = [
        _figure_row(label, figure, setting.pacing.horizon, missing)
        for label, figure in figures.items()
        if figure is not None
    ]
    f = setting.scenario.faults
    scope = f"from any start, for any {f} liar(s)" if f else "from any start"
    own = "this schedule" if looked_at is None else f"these {looked_at} steps"
    yield Table((scope, "paper's bound", "our bound", own), rows)
    if any(cell.endswith("*") for row in rows for cell in row):
        yield Paragraph("* Past the end, so only if such windows go on.", "quiet")
    if findings.exact_run is not None:
        k = findings.exact_run.converged_at
        yield Paragraph(f"In an exact run from this start, every error is zero from k = {k}.")
    if guarantees.error is not None:
        bound = guarantees.error.describe()
        yield Paragraph(f"From this start, every error{_scope(findings)} is at most {bound}.")


def _floats(findings: Findings, figures: FloatFigures) -> Iterator[Part]:
    condition = findings.assessment.design.coordinates.condition
    facts = [f"the largest gain is {_short(figures.gain)}", f"T has condition {_short(condition)}"]
    if figures.transient is not None:
        facts.append(f"the worst transient is about {_short(figures.transient)}×")
    if figures.noise_growth is not None:
        facts.append(f"noise grows about {_short(figures.noise_growth)}× over the longest age")
    yield Paragraph(f"Floats: {'; '.join(facts)}.")
    for name, form in figures.formats.items():
        text = f"In {name}, {_in_format(form, findings.accuracy)}."
        yield Paragraph(text, "plain" if form.stable else "warning")


def _in_format(form: InFormat, accuracy: Rational) -> str:
    if form.radius is None:
        return "the gains or the plant overflow"
    radius = f"radius {_short(form.radius)}"
    if not form.stable:
        return f"the rounded gains are not stable ({radius})"
    lasts = f"lasts for {LOOKS_AHEAD:,} steps or more"
    if form.fails_at is not None:
        lasts = f"is first missed near k = {form.fails_at}"
    return (
        f"the rounded gains are stable ({radius}); accuracy {_short(accuracy)} {lasts} (estimate)"
    )


def _recipe(recipe: RecipeRange) -> Iterator[Part]:
    facts, lost = [], []
    if recipe.smallest is not None:
        lost = [form.name for form in FORMATS if recipe.smallest < form.tiny]
        below = f", below the range of {' and '.join(lost)}" if lost else ""
        facts.append(f"its fastest source has poles within {_short(recipe.smallest)}{below}")
    facts += [
        f"poles leave the range of {name} from {count} sub-state(s) on"
        for name, count in recipe.leaves_at.items()
        if count is not None
    ]
    if facts:
        yield Paragraph(f"Rate recipe: {'; '.join(facts)}.", "warning" if lost else "plain")


def _order(result: AuditResult) -> Iterator[Part]:
    order = result._findings.order
    if order is None:
        return
    scenario = order.after.scenario
    sources = ", ".join(scenario.nodes[node] for node in order.after.design.gains)
    yield Paragraph(
        f"Sensor order: with the sources {sources}, in that order, the largest gain falls to "
        f"{_short(order.gain)}, and the audit still holds. {_saved(result, 'reordered')}"
    )
