"""What `audit --details` adds: each assumption, and the figures behind the verdict."""

from collections.abc import Iterator
from itertools import pairwise

from verified_dso.auditing import json_parts
from verified_dso.auditing.accuracy.floats import FORMATS, LOOKS_AHEAD, InFormat, RecipeRange
from verified_dso.auditing.ages.guarantees import UpperBounds
from verified_dso.auditing.citations import citations
from verified_dso.auditing.full_audit import FloatEffects, FullAudit, Guarantees
from verified_dso.auditing.result import AuditResult
from verified_dso.designing.spectrum import describe_mode
from verified_dso.model.numbers import Rational, scientific
from verified_dso.model.scenario import Assumption
from verified_dso.model.wording import counted, listed
from verified_dso.report.accuracy_text import accuracy_table
from verified_dso.report.run_text import ALGORITHM_NAMES
from verified_dso.report.summary import Paragraph, Table

Part = Paragraph | Table

_LABELS = {"monotone-intervals": " (C1)", "slow-growth": " (C2)", "connected": " (C3)"}
_MOST_HIDDEN_SHOWN = 6


def audit_details(result: AuditResult) -> list[Part]:
    audit = result._audit
    return [
        *accuracy_table(audit),
        _assumptions(result),
        *map(Paragraph, citations(audit.assessment).sentences()),
        *_plant(audit),
        *_network(result),
        *(_guarantees(audit, audit.guarantees) if audit.guarantees else ()),
        *(_floats(audit, audit.floats) if audit.floats else ()),
        *(_recipe(audit.recipe) if audit.recipe else ()),
    ]


def short(value: Rational) -> str:
    return scientific(value, 3)


def scope(audit: FullAudit) -> str:
    horizon = audit.assessment.setting.pacing.horizon
    return "" if horizon is None else f" over these {counted(horizon, 'step')}"


def _assumptions(result: AuditResult) -> Table:
    assessment = result._assessment
    unused: Assumption = "rooted" if assessment.setting.resilient else "robust"
    rows = []
    for name, entry in result.assumptions.items():
        detail = entry["reason"]
        if entry["verdict"] == "violated" and name not in result._audit.errors.judged.failures:
            detail += "; not needed here"
        if name != unused:
            rows.append((name + _LABELS.get(name, ""), entry["verdict"], detail))
    return Table(("assumption", "verdict", "why"), rows, status_column=1)


def _plant(audit: FullAudit) -> Iterator[Part]:
    scenario = audit.assessment.scenario
    facts = [counted(scenario.n, "state")]
    for hidden in audit.hidden[:_MOST_HIDDEN_SHOWN]:
        states = listed([f"x{state + 1}" for state in hidden.states])
        facts.append(f"{describe_mode(hidden.factor)} is hidden, in {states}")
    if audit.margin is not None:
        facts.append(f"a change of about {audit.margin:.2g} to A and C would hide a mode")
    needed = scenario.names(audit.indispensable)
    facts.append(f"indispensable sensors: {needed}" if needed else "no sensor is indispensable")
    yield Paragraph(f"Plant: {'; '.join(facts)}.")
    modes = [
        f"{describe_mode(mode.factor)}{'' if mode.stable else ', not stable,'} at "
        + (scenario.names(mode.sources) or "no single node")
        for mode in sorted(audit.modes, key=lambda mode: mode.stable)
    ]
    yield Paragraph(f"The nodes that observe all of each mode: {listed(modes, '; ')}.")


def _network(result: AuditResult) -> Iterator[Part]:
    assessment = result._assessment
    scenario = assessment.scenario
    facts = [f"{counted(len(scenario.nodes), 'node')} under {ALGORITHM_NAMES[scenario.algorithm]}"]
    if result.window is not None:
        facts.append(f"the least window is T = {result.window}")
    found = (json_parts.intervals(result._audit) or {}).get("found")
    if found:
        spans = [f"[{start}, {end})" for start, end in pairwise(found)]
        facts.append(f"it falls into {counted(len(spans), 'shortest interval')}: {listed(spans)}")
    yield Paragraph(f"Network: {'; '.join(facts)}.")


def _figure_row(
    label: str, figure: UpperBounds, horizon: int | None, missing: str
) -> tuple[str, ...]:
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


def _guarantees(audit: FullAudit, guarantees: Guarantees) -> Iterator[Part]:
    assessment = audit.assessment
    setting, schedule = assessment.setting, assessment.schedule
    looked_at = schedule and schedule.horizon
    missing = "not worked out" if schedule is None else f"not by k = {looked_at}"
    growing = setting.pacing.intervals.longest is None
    figures = {
        "every node is informed by k =": guarantees.triggered_by,
        f"largest age{f' up to k = {setting.horizon}' if growing else ''}": guarantees.max_age,
        "every error is zero from k =": guarantees.deadline,
    }
    rows = [
        _figure_row(label, figure, setting.pacing.horizon, missing)
        for label, figure in figures.items()
        if figure is not None
    ]
    f = setting.scenario.faults
    heading = f"from any start, for any {counted(f, 'liar')}" if f else "from any start"
    own = "this schedule" if looked_at is None else f"these {looked_at} steps"
    yield Table((heading, "paper's bound", "our bound", own), rows)
    if any(cell.endswith("*") for row in rows for cell in row):
        yield Paragraph("* Past the end, so only if such windows go on.", "quiet")
    if audit.exact_run is not None:
        k = audit.exact_run.converged_at
        yield Paragraph(f"In an exact run from this start, every error is zero from k = {k}.")
    if guarantees.error is not None:
        bound = guarantees.error.describe()
        yield Paragraph(f"From this start, every error{scope(audit)} is at most {bound}.")


def _floats(audit: FullAudit, figures: FloatEffects) -> Iterator[Part]:
    condition = audit.assessment.design.coordinates.condition
    facts = [f"the largest gain is {short(figures.gain)}", f"T has condition {short(condition)}"]
    if figures.transient is not None:
        facts.append(f"a source's own error swells about {short(figures.transient)}×")
    if figures.noise_growth is not None:
        facts.append(f"noise grows about {short(figures.noise_growth)}× over the longest age")
    yield Paragraph(f"Floats: {'; '.join(facts)}. The factors are estimates, not bounds.")
    for name, form in figures.formats.items():
        text = f"In {name}, {_in_format(form, audit.accuracy)}."
        yield Paragraph(text, "plain" if form.stable else "warning")


def _in_format(form: InFormat, accuracy: Rational) -> str:
    if form.radius is None:
        return "the gains or the plant overflow"
    radius = f"radius {short(form.radius)}"
    if not form.stable:
        return f"the rounded gains are not stable ({radius})"
    lasts = f"lasts for {LOOKS_AHEAD:,} steps or more"
    if form.fails_at is not None:
        lasts = f"is first missed near k = {form.fails_at}"
    return f"the rounded gains are stable ({radius}); accuracy {short(accuracy)} {lasts} (estimate)"


def _recipe(recipe: RecipeRange) -> Iterator[Part]:
    facts, lost = [], []
    if recipe.smallest is not None:
        lost = [form.name for form in FORMATS if recipe.smallest < form.tiny]
        below = f", below the range of {' and '.join(lost)}" if lost else ""
        facts.append(f"its fastest source has poles within {short(recipe.smallest)}{below}")
    facts += [
        f"poles leave the range of {name} from {counted(count, 'sub-state')} on"
        for name, count in recipe.leaves_at.items()
        if count is not None
    ]
    if facts:
        yield Paragraph(f"Rate recipe: {'; '.join(facts)}.", "warning" if lost else "plain")
