"""What `run` says."""

from verified_dso.claims.finding import Witness, show_age
from verified_dso.claims.judging import Outcome
from verified_dso.claims.run_result import RunResult
from verified_dso.model.numbers import readable
from verified_dso.model.scenario import Scenario
from verified_dso.model.wording import counted
from verified_dso.report.summary import Paragraph, Summary, Table
from verified_dso.simulation.trace import Trace

ALGORITHM_NAMES = {
    "freshness": "Algorithm 1",
    "resilient": "Algorithm 2",
    "consensus": "the consensus baseline",
}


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
    scenario = result._trace.scenario
    headline = _headline(result)
    failure = next((outcome for outcome in result._outcomes if outcome.witness), None)
    parts: list[Paragraph | Table] = [] if failure is None else _explanation(result, failure)
    parts += [Paragraph(_facts(result)), Paragraph(_convergence(result))]
    if (obstacle := result._obstacle()) is not None:
        parts.append(Paragraph(f"Convergence is not guaranteed: {obstacle}.", "warning"))
    parts += [Paragraph(note, "warning") for note in result.notes if note[1:-1] not in headline]
    parts += [Paragraph(line) for line in _advice(result)]
    rows = [_claim_row(result, outcome) for outcome in result._outcomes]
    claims = Table(("claim", "from", "on this run", "detail"), rows, status_column=2)
    if trace:
        parts.append(_trace_table(result._trace))
    return Summary(result.verdict, headline, parts, scenario.title, [claims])


def _explanation(result: RunResult, failure: Outcome) -> list[Paragraph | Table]:
    claim, premises = failure.claim, result._premises
    said = f"The claim {claim.name} ({claim.source_for(premises.setting)}) is that {claim.says}."
    assumed = [
        f"The scenario assumes {premise}, which is false here: {premises[premise].reason}."
        for premise in failure.assumed
    ]
    return [Paragraph(line) for line in (said, *assumed)]


def _advice(result: RunResult) -> list[str]:
    if result.verdict == "violated":
        return ["To step through the run, add --report run.html."]
    if result.verdict == "holds":
        held = ", ".join(name for name, status in result.claims.items() if status == "holds")
        return [f"Checked: {held}.", "For what holds in every run, use `verified-dso audit`."]
    if result._doubt is not None:
        return [
            "Every claim holds for the numbers as written. `verified-dso audit` finds a repair."
        ]
    for status, advice in (("unknown", ""), ("untested", " More `steps` may help.")):
        for outcome in result._outcomes:
            if outcome.status == status and (outcome.claim.headline or status == "unknown"):
                return [f"{outcome.claim.name} is {status}: {outcome.detail}.{advice}"]
    return ["`verified-dso audit` says which assumption fails, and how to mend it."]


def _headline(result: RunResult) -> str:
    if result._doubt is not None:
        return result._doubt.reason
    for outcome in result._outcomes:
        if outcome.witness is not None:
            return (
                f"{outcome.claim.name}: {describe_witness(result._trace.scenario, outcome.witness)}"
            )
    if result.verdict == "holds":
        return "every claim that applies, checked exactly on this one run"
    if "unknown" in result.claims.values():
        return "a limit ran out before every claim was checked"
    return "this run put no claim about the estimates to the test"


def _facts(result: RunResult) -> str:
    scenario = result._trace.scenario
    sizes = ", ".join(str(substate["size"]) for substate in result.substates) or "none"
    liars = scenario.adversary.nodes
    facts = [f"sub-state sizes: {sizes}"]
    if liars:
        messages = counted(len(result._trace.lies), "message")
        facts.append(f"lying: {scenario.names(liars)} ({messages})")
    if scenario.input is not None:
        facts.append("with a known input")
    if scenario.longest_delay:
        facts.append(f"delays of up to {counted(scenario.longest_delay, 'step')}")
    return (
        f"Ran {ALGORITHM_NAMES[scenario.algorithm]} on {counted(len(scenario.nodes), 'node')} for "
        f"{counted(result._trace.steps, 'step')}; {'; '.join(facts)}."
    )


def _convergence(result: RunResult) -> str:
    trace = result._trace
    if result.converged_at is not None:
        errors = f"Every error is exactly zero from k = {result.converged_at}."
    else:
        worst = max(trace.error(trace.steps, node) for node in trace.regular)
        errors = f"The largest error at k = {trace.steps} is {readable(worst)}."
    if trace.scenario.algorithm == "consensus" or result.max_age is None:
        return errors
    waiting = [node for node in trace.regular if None in trace.ages(trace.steps, node)]
    never = f" Still at age ω: {trace.scenario.names(waiting)}. (ω means not informed yet.)"
    return f"{errors} The largest age is {result.max_age}.{never if waiting else ''}"


def _claim_row(result: RunResult, outcome: Outcome) -> tuple[str, ...]:
    detail, setting = outcome.detail, result._premises.setting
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
