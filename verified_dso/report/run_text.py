"""What `run` says."""

from verified_dso.claims.checked_run import CheckedRun
from verified_dso.claims.finding import Witness, show_age
from verified_dso.claims.judging import Outcome
from verified_dso.claims.run_result import RunResult, checked_run_of
from verified_dso.model.numbers import readable
from verified_dso.model.scenario import Scenario
from verified_dso.model.wording import counted
from verified_dso.report.summary import Paragraph, Summary, Table
from verified_dso.simulation.trace import Trace


def describe_witness(scenario: Scenario, witness: Witness) -> str:
    """Sub-states are numbered from 1 for people."""
    places = [
        None if witness.k is None else f"k = {witness.k}",
        None if witness.node is None else f"node {scenario.nodes[witness.node]}",
        None if witness.substate is None else f"sub-state {witness.substate + 1}",
    ]
    place = ", ".join(filter(None, places))
    return f"{place}: {witness.message}" if place else witness.message


def summarise_run(result: RunResult, *, trace: bool = False) -> Summary:
    run = checked_run_of(result)
    headline = _headline(run)
    failure = next((outcome for outcome in run.outcomes if outcome.witness), None)
    parts: list[Paragraph | Table] = [] if failure is None else _explanation(run, failure)
    parts += [Paragraph(_facts(run)), Paragraph(_convergence(run))]
    if run.obstacle is not None:
        parts.append(Paragraph(f"Convergence is not guaranteed: {run.obstacle}.", "warning"))
    # A doubt is the headline, and also the last of the notes.
    notes = result.notes if run.doubt is None else result.notes[:-1]
    parts += [Paragraph(note, "warning") for note in notes]
    parts += [Paragraph(line) for line in _advice(run)]
    if run.verdict == "violated":
        stepping = "To step through the run, add --report run.html."
        parts.append(Paragraph(stepping, is_for_terminal=True))
    rows = [_claim_row(run, outcome) for outcome in run.outcomes]
    claims = Table(("claim", "from", "on this run", "detail"), rows, status_column=2)
    if trace:
        parts.append(_trace_table(run.trace))
    return Summary(
        result.verdict, headline, parts, run.trace.scenario.title, [claims], result.caveats
    )


def _explanation(run: CheckedRun, failure: Outcome) -> list[Paragraph | Table]:
    claim, premises = failure.claim, run.premises
    said = f"The claim {claim.name} ({claim.source_for(premises.setting)}) is that {claim.says}."
    assumed = [
        f"The scenario assumes {premise}, which is false here: {premises[premise].reason}."
        for premise in failure.assumed
    ]
    return [Paragraph(line) for line in (said, *assumed)]


def _advice(run: CheckedRun) -> list[str]:
    if run.verdict == "violated":
        return []
    if run.verdict == "holds":
        held = ", ".join(each.claim.name for each in run.outcomes if each.status == "holds")
        return [f"Checked: {held}.", "For what holds in every run, use `verified-dso audit`."]
    if run.doubt is not None:
        return [
            "Every claim holds for the numbers as written. `verified-dso audit` finds a repair."
        ]
    for status, advice in (("unknown", ""), ("untested", " More `steps` may help.")):
        for outcome in run.outcomes:
            if outcome.status == status and (outcome.claim.headline or status == "unknown"):
                return [f"{outcome.claim.name} is {status}: {outcome.detail}.{advice}"]
    return ["`verified-dso audit` says which assumption fails, and how to mend it."]


def _headline(run: CheckedRun) -> str:
    if run.doubt is not None:
        return run.doubt.reason
    for outcome in run.outcomes:
        if outcome.witness is not None:
            return f"{outcome.claim.name}: {describe_witness(run.trace.scenario, outcome.witness)}"
    if run.verdict == "holds":
        return "every claim that applies, checked exactly on this one run"
    if any(outcome.status == "unknown" for outcome in run.outcomes):
        return "a limit ran out before every claim was checked"
    return "this run put no claim about the estimates to the test"


def _facts(run: CheckedRun) -> str:
    scenario = run.trace.scenario
    sizes = ", ".join(str(len(each.span)) for each in run.trace.design.coordinates.substates)
    liars = scenario.adversary.nodes
    facts = [f"sub-state sizes: {sizes or 'none'}"]
    if liars:
        messages = counted(len(run.trace.lies), "message")
        facts.append(f"lying: {scenario.names(liars)} ({messages})")
    if scenario.input is not None:
        facts.append("with a known input")
    if scenario.longest_delay:
        facts.append(f"delays of up to {counted(scenario.longest_delay, 'step')}")
    if scenario.actual is not None:
        facts.append("the plant differs from the model")
    if scenario.control is not None:
        facts.append(f"steered by {scenario.names(set(scenario.control.setters))}")
    if scenario.measures:
        facts.append(f"missing measurements: {scenario.names(scenario.measures)}")
    if scenario.deaths:
        facts.append(f"dying: {scenario.names(scenario.deaths)}")
    return (
        f"Ran {scenario.scheme.title} on {counted(len(scenario.nodes), 'node')} for "
        f"{counted(run.trace.steps, 'step')}; {'; '.join(facts)}."
    )


def _convergence(run: CheckedRun) -> str:
    trace, living = run.trace, run.trace.living(run.trace.steps)
    if trace.converged_at is not None:
        errors = f"Every error is exactly zero from k = {trace.converged_at}."
    else:
        worst = max(trace.error(trace.steps, node) for node in living)
        errors = f"The largest error at k = {trace.steps} is {readable(worst)}."
    if not trace.scenario.scheme.keeps_ages or trace.max_age is None:
        return errors
    waiting = [node for node in living if None in trace.ages(trace.steps, node)]
    never = f" Still at age ω: {trace.scenario.names(waiting)}. (ω means not informed yet.)"
    return f"{errors} The largest age is {trace.max_age}.{never if waiting else ''}"


def _claim_row(run: CheckedRun, outcome: Outcome) -> tuple[str, ...]:
    detail, setting = outcome.detail, run.premises.setting
    if outcome.witness is not None:
        detail = describe_witness(setting.scenario, outcome.witness)
    elif not detail:
        detail = counted(outcome.cases, "case")
    if outcome.assumed:
        detail += f" (assuming {', '.join(outcome.assumed)}, which is false here)"
    return outcome.claim.name, outcome.claim.source_for(setting), outcome.status, detail


def _trace_table(trace: Trace) -> Table:
    rows = [
        (
            str(k),
            trace.scenario.nodes[node],
            " ".join(map(show_age, trace.ages(k, node))),
            " ".join(map(readable, trace.estimate(k, node).entries())),
            readable(trace.error(k, node)),
        )
        for k in range(trace.steps + 1)
        for node in trace.regular
    ]
    return Table(("k", "node", "ages", "estimate", "error"), rows)
