"""What `audit --details` adds: each assumption, and the figures behind the verdict."""

from collections.abc import Iterator
from itertools import pairwise

from verified_dso.auditing.accuracy.floats import FORMATS, LOOKS_AHEAD
from verified_dso.auditing.citations import Citations
from verified_dso.auditing.figures.floats import FloatFigures, FormatFigures, RecipeFigures
from verified_dso.auditing.figures.guarantees import GuaranteeFigures, StepBounds
from verified_dso.auditing.figures.plant import PlantFigures
from verified_dso.auditing.result import AuditResult, audit_of
from verified_dso.claims.envelope import Bound
from verified_dso.model.numbers import Rational, scientific
from verified_dso.model.records import Figure, rational
from verified_dso.model.scenario import TACIT, Scenario
from verified_dso.model.wording import and_list, counted, listed
from verified_dso.report.accuracy_text import accuracy_table
from verified_dso.report.summary import Paragraph, Table

Part = Paragraph | Table

_LABELS = {"monotone-intervals": " (C1)", "slow-growth": " (C2)", "connected": " (C3)"}
_MOST_HIDDEN_SHOWN = 6


def audit_details(result: AuditResult, scenario: Scenario) -> list[Part]:
    return [
        *accuracy_table(audit_of(result)),
        _assumptions(result, scenario),
        *_citations(result.proofs),
        *_certificate(result),
        *_plant(result.plant, scenario),
        *_network(result, scenario),
        *(_guarantees(result, result.guarantees, scenario) if result.guarantees else ()),
        *_floats(result.floats),
        *(_recipe(result.floats.recipe) if result.floats.recipe else ()),
    ]


def exact(figure: Figure) -> Rational:
    assert figure.exact is not None
    return rational(figure.exact)


def short(value: Rational | Figure) -> str:
    return scientific(exact(value) if isinstance(value, Figure) else value, 3)


def scope(result: AuditResult) -> str:
    return "" if result.horizon is None else f" over these {counted(result.horizon, 'step')}"


def any_liars(scenario: Scenario) -> str:
    where = " among each node's senders" if scenario.local_liars else ""
    return f"any {counted(scenario.faults, 'liar')}{where}"


def _assumptions(result: AuditResult, scenario: Scenario) -> Table:
    unused = {"rooted", "robust"} - {scenario.scheme.spreading}
    rows: list[tuple[str, str, str]] = []
    excused = []
    for name, outcome in result.assumptions.items():
        detail = outcome.reason
        if outcome.verdict == "violated" and name not in result.failures:
            detail += "; followed as it is" if name in TACIT else "; not needed here"
            excused += [len(rows)] * (name not in unused)
        if name not in unused:
            rows.append((name + _LABELS.get(name, ""), outcome.verdict, detail))
    return Table(("assumption", "verdict", "why"), rows, status_column=1, excused=excused)


def _citations(proofs: Citations) -> Iterator[Part]:
    if proofs.proved:
        command = f"verified-dso prove {' '.join(proofs.proved)}"
        text = f"This design meets the premises of these machine-checked proofs: {command}"
        yield Paragraph(text)
    if proofs.unproved:
        yield Paragraph(
            f"No machine-checked proof covers {' or '.join(proofs.unproved)} with "
            f"{and_list(proofs.beyond)}. That is argued on paper, and tested on exact runs."
        )


def _certificate(result: AuditResult) -> Iterator[Part]:
    if result.certificate is not None:
        yield Paragraph(
            f"Convergence rests on the {result.certificate.replace('-', ' ')} of this very design, "
            "worked out with certified rounding. It is no theorem of `prove`."
        )


def _plant(plant: PlantFigures, scenario: Scenario) -> Iterator[Part]:
    facts = [counted(scenario.n, "state")]
    for hidden in plant.hidden[:_MOST_HIDDEN_SHOWN]:
        facts.append(f"{hidden.mode} is hidden, in {listed([f'x{i}' for i in hidden.states])}")
    if plant.margin is not None:
        facts.append(f"a change of about {plant.margin:.2g} to A and C would hide a mode")
    needed = listed(plant.indispensable)
    facts.append(f"indispensable sensors: {needed}" if needed else "no sensor is indispensable")
    yield Paragraph(f"Plant: {'; '.join(facts)}.")
    modes = [
        f"{mode.mode}{'' if mode.stable else ', not stable,'} at "
        + (listed(mode.sources) or "no single node")
        for mode in sorted(plant.modes, key=lambda mode: mode.stable)
    ]
    yield Paragraph(f"The nodes that observe all of each mode: {listed(modes, '; ')}.")


def _network(result: AuditResult, scenario: Scenario) -> Iterator[Part]:
    facts = [f"{counted(len(scenario.nodes), 'node')} under {scenario.scheme.title}"]
    if result.window is not None:
        facts.append(f"the least window is T = {result.window}")
    if result.intervals is not None and result.intervals.found:
        spans = [f"[{start}, {end})" for start, end in pairwise(result.intervals.found)]
        facts.append(f"it falls into {counted(len(spans), 'shortest interval')}: {listed(spans)}")
    yield Paragraph(f"Network: {'; '.join(facts)}.")


def _figure_row(
    label: str, figure: StepBounds, horizon: int | None, missing: str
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


def _guarantees(
    result: AuditResult, guarantees: GuaranteeFigures, scenario: Scenario
) -> Iterator[Part]:
    looked_at, until = guarantees.schedule_horizon, guarantees.max_age_until
    missing = "not worked out" if guarantees.max_age.schedule is None else f"not by k = {looked_at}"
    figures = {
        "every node is informed by k =": guarantees.triggered_by,
        f"largest age{'' if until is None else f' up to k = {until}'}": guarantees.max_age,
        "every error is zero from k =": guarantees.deadline,
    }
    rows = [
        _figure_row(label, figure, result.horizon, missing)
        for label, figure in figures.items()
        if figure is not None
    ]
    heading = "from any start"
    if scenario.faults and result.substates:
        heading += f", for {any_liars(scenario)}"
    own = "this schedule" if looked_at is None else f"these {looked_at} steps"
    yield Table((heading, "paper's bound", "our bound", own), rows)
    if any(cell.endswith("*") for row in rows for cell in row):
        yield Paragraph("* Past the end, so only if such windows go on.", "quiet")
    if result.proofs.proved:
        text = "The last column comes from following the links, and not from those theorems."
        yield Paragraph(text, "quiet")
    if (k := guarantees.converged_at) is not None:
        yield Paragraph(f"In an exact run from this start, every error is zero from k = {k}.")
    if (envelope := guarantees.envelope) is not None:
        bound = Bound(*map(rational, (envelope.constant, envelope.rate, envelope.floor)))
        text = f"From this start, every error{scope(result)} is at most {bound.describe()}."
        if envelope.ages == "schedule":
            text += " The theorem takes any valid bound on the ages, and is given this schedule's."
        yield Paragraph(text)


def _floats(figures: FloatFigures) -> Iterator[Part]:
    if figures.gain is None or figures.formats is None:
        return
    facts = [
        f"the largest gain is {short(figures.gain)}",
        f"T has condition {short(figures.condition)}",
    ]
    if figures.transient is not None:
        facts.append(f"a source's own error swells about {short(figures.transient)}×")
    if figures.noise_growth is not None:
        facts.append(f"noise grows about {short(figures.noise_growth)}× over the longest age")
    yield Paragraph(f"Floats: {'; '.join(facts)}. The factors are estimates, not bounds.")
    formats = {"float32": figures.formats.float32, "float64": figures.formats.float64}
    for name, form in formats.items():
        text = f"In {name}, {_in_format(form, rational(figures.accuracy))}."
        yield Paragraph(text, "plain" if form.stable else "warning")


def _in_format(form: FormatFigures, accuracy: Rational) -> str:
    if form.radius is None:
        return "the gains or the plant overflow"
    radius = f"radius {short(form.radius)}"
    if not form.stable:
        return f"the rounded gains are not stable ({radius})"
    lasts = f"lasts for {LOOKS_AHEAD:,} steps or more"
    if form.fails_at is not None:
        lasts = f"is first missed near k = {form.fails_at}"
    return f"the rounded gains are stable ({radius}); accuracy {short(accuracy)} {lasts} (estimate)"


def _recipe(recipe: RecipeFigures) -> Iterator[Part]:
    facts, lost = [], []
    if (smallest := recipe.smallest_pole) is not None:
        lost = [form.name for form in FORMATS if exact(smallest) < form.tiny]
        below = f", below the range of {' and '.join(lost)}" if lost else ""
        facts.append(f"its fastest source has poles within {short(smallest)}{below}")
    facts += [
        f"poles leave the range of {name} from {counted(count, 'sub-state')} on"
        for name, count in recipe.leaves_range_at.items()
        if count is not None
    ]
    if facts:
        yield Paragraph(f"Rate recipe: {'; '.join(facts)}.", "warning" if lost else "plain")
