"""What `check` says."""

import json
from collections.abc import Iterator

from verified_dso.algorithms.scheme import scheme_named
from verified_dso.cases.sizes import sizes_in_words
from verified_dso.checking.evidence import Evidence
from verified_dso.checking.result import CheckResult, evidence_of, finding_in
from verified_dso.model.records import as_json
from verified_dso.model.shell import command_line
from verified_dso.model.wording import and_list, counted
from verified_dso.report.run_text import describe_witness
from verified_dso.report.summary import Paragraph, Summary, Table

_MOST_SHORTFALLS = 3


def summarise_check(result: CheckResult) -> Summary:
    evidence = evidence_of(result)
    lines = _account(evidence) if evidence.failure is not None else _gaps(evidence)
    if evidence.runs and evidence.failure is None:
        lines.insert(0, f"{_facts(evidence)} {sizes_in_words(evidence.sizes)}")
    parts = [
        *map(Paragraph, lines),
        *(Paragraph(note, "warning") for note in evidence.notes),
        *map(Paragraph, _saved(evidence)),
        *map(Paragraph, _messages(evidence)),
    ]
    details = list(_details(evidence))
    return Summary(
        result.verdict, finding_in(evidence), parts, details=details, caveats=result.caveats
    )


def _gaps(evidence: Evidence) -> list[str]:
    """What one run left untested, besides what the first line says."""
    run = evidence.shown
    if evidence.way == "suite":
        asked = and_list([f'"{name}"' for name in evidence.not_asked])
        return [f"It does not ask for {asked}, so that was not tested."] * bool(asked)
    if run is None or run.resolution is None:
        return []
    if evidence.undecided:
        others = run.shortfalls[1:] if evidence.undecided in run.shortfalls else []
        more = len(others) - _MOST_SHORTFALLS
        rest = [f"There are {more:,} more like these."] if more > 1 else []
        return [f"Also, {other}." for other in others[: _MOST_SHORTFALLS if rest else None]] + rest
    never = [says for name, says in evidence.branches.items() if not evidence.coverage[name]]
    missed = [*run.resolution.not_exercised(), *never]
    missed += ['x̂, since "supports" lacks "plant"'] * bool(evidence.not_asked)
    return [f"This run did not test {'; '.join(missed)}."] if missed else []


def _details(evidence: Evidence) -> Iterator[Paragraph | Table]:
    if evidence.runs and evidence.failure is not None:
        yield Paragraph(_facts(evidence))
    if _has_drift(evidence):
        yield Paragraph(_drift(evidence))
    if evidence.failure is not None or not evidence.coverage["replies"]:
        return
    if rows := [(i.name, i.status, f"{i.cases:,}") for i in evidence.invariants.values()]:
        yield Table(("invariant", "on its numbers", "cases"), rows, status_column=1)
    reached = [
        (says, f"{evidence.coverage[name]:,}" if evidence.coverage[name] else "never")
        for name, says in evidence.branches.items()
    ]
    yield Table(("reached", "times"), reached)


def _account(evidence: Evidence) -> list[str]:
    failure, run = evidence.failure, evidence.shown
    lines = []
    if failure is not None and failure.line:
        lines.append(f"That is {scheme_named(evidence.algorithm).title}, {failure.line}.")
    for name, says in evidence.mistakes.items():
        lines.append(f"A known mistake would do the same ({name}): {says}")
    if run is None or failure is None or failure.kind not in ("age", "estimate") or run.is_partial:
        return lines
    if run.waited:
        return lines
    broken = [(found.name, found.witness) for found in run.broken if found.witness is not None]
    if broken:
        name, witness = min(broken, key=lambda found: found[1].k or 0)
        where = describe_witness(run.scenario, witness)
        return [*lines, f"An invariant broke as well, {name}: {where}."]
    return [*lines, "Only the rule was departed from: no invariant broke on this run."]


def _facts(evidence: Evidence) -> str:
    coverage = evidence.coverage
    where = {
        "suite": f"{counted(evidence.runs, 'scenario')} of the suite with seed {evidence.seed}",
        "scenario": "the scenario",
        "log": "the log",
    }[evidence.way]
    facts = (
        f"Judged {counted(coverage['replies'], 'node step')} of "
        f"{scheme_named(evidence.algorithm).title} in {evidence.precision}, in {where}."
    )
    if evidence.node_trials:
        facts += (
            f" In {counted(evidence.node_trials, 'trial')} of one node, with "
            f"{counted(evidence.node_steps, 'step')} more, hypothesis played the neighbours."
        )
    if coverage["wide"]:
        facts += f" In {counted(coverage['wide'], 'comparison')} the bound was over 1%."
    return facts


def _has_drift(evidence: Evidence) -> bool:
    """A run that ended in a NaN or a crash has no distance to speak of."""
    run, failure = evidence.shown, evidence.failure
    return run is not None and run.trace.steps >= ((failure and failure.k) or 1)


def _drift(evidence: Evidence) -> str:
    drift = evidence.drift
    if evidence.way == "suite" and evidence.failure is None:
        return (
            f"While they broke ties alike, the float runs stayed within {drift.relative:.2g} of "
            "the exact ones, relative to the largest estimate."
        )
    said = f"The run drifted from the exact one by up to {drift.largest:.2g}"
    if drift.parted_at is None:
        return f"{said}, or {drift.relative:.2g} of the largest estimate."
    return (
        f"{said}, and by {drift.last:.2g} at its end. That includes an allowed choice that it "
        f"made otherwise at k = {drift.parted_at}."
    )


def _messages(evidence: Evidence) -> list[str]:
    if not evidence.messages:
        return []
    lines = [f"  {json.dumps(as_json(message))}" for message in evidence.messages]
    return ["No scenario can say what its neighbours did. These messages show it:", *lines]


def _saved(evidence: Evidence) -> list[str]:
    if evidence.saved is None or evidence.replay is None:
        return []
    scenario, path = evidence.replay, command_line(evidence.saved)
    return [
        f"Saved a scenario of {counted(len(scenario.nodes), 'node')} and "
        f"{counted(scenario.steps, 'step')}. To replay it, and to see the exact run:",
        f"  verified-dso check --scenario {path}{evidence.replay_options} -- COMMAND",
        f"  verified-dso run {path} --trace",
    ]
