"""What `search` says."""

from collections.abc import Iterator

from verified_dso.cases.sizes import sizes_in_words
from verified_dso.checking.subjects.process import command_words
from verified_dso.files.user_code import Loaded, name_of
from verified_dso.model.numbers import readable
from verified_dso.model.scenario import Scenario
from verified_dso.model.shell import command_line
from verified_dso.model.wording import counted
from verified_dso.report.summary import Paragraph, Summary, Table
from verified_dso.searching.peak import PeakRun
from verified_dso.searching.result import SearchResult, findings_of
from verified_dso.searching.saving.in_words import size_in_words
from verified_dso.searching.trials.counterexample import DEPARTURE
from verified_dso.searching.trials.judges import SearchTarget

_FAILURES = {
    DEPARTURE: "leaves the rule",
    "no-divergence": "does not converge",
    "consensus-convergence": "does not converge",
}
_FILES = {
    "scenario": "scenario",
    "account": "in words",
    "test": "regression test",
    "unshrunk": "as found",
}


def summarise_search(result: SearchResult) -> Summary:
    found = result.scenario is not None
    parts = list(map(Paragraph, _counterexample(result) if found else _nothing_found(result)))
    parts += [Paragraph(note, "warning") for note in result.notes]
    if result.resumable:
        parts.append(Paragraph("To go on from here, give the same command with --resume."))
    details = list(_how_it_was_found(result) if found else _covered(result))
    return Summary(
        result.verdict, _headline(result), parts, details=details, caveats=result.caveats
    )


def _peak(peak: PeakRun) -> str:
    scenario, adversary = peak.trace.scenario, peak.trace.scenario.adversary
    who = "node" if len(adversary.nodes) == 1 else "nodes"
    lying = f", with {who} {scenario.names(adversary.nodes)} lying ({adversary.strategy})"
    reached = (
        f"The largest error reached is {readable(peak.error)} times the largest initial one, at "
        f"node {scenario.nodes[peak.node]} and k = {peak.k}{lying if adversary.nodes else ''}."
    )
    if peak.bound is None:
        return f"{reached} No bound on it is known."
    return (
        f"{reached} No start{' and no attack' if adversary.nodes else ''} exceeds "
        f"{readable(peak.bound)} times within {counted(scenario.steps, 'step')}. "
        "Both leave out noise and reboots."
    )


def _subject(target: SearchTarget) -> str:
    algorithm = target.space.scheme.title
    if target.implementation is not None:
        return f"your {target.precision} implementation of {algorithm}"
    return (
        algorithm if target.rule is None else f"your variant {name_of(target.rule)} of {algorithm}"
    )


def _headline(result: SearchResult) -> str:
    target, scenario = findings_of(result).target, result.scenario
    if scenario is not None:
        fails = _FAILURES.get(str(result.claim), f"breaks {result.claim}")
        without = f"without {' and '.join(sorted(scenario.assume))}, " * bool(scenario.assume)
        but = ", but converges in every case tried" * bool(findings_of(result).converges)
        return f"{without}{_subject(target)} {fails} on {size_in_words(scenario)}{but}"
    if (reason := findings_of(result).reason) is not None:
        return reason
    return f"nothing found in {counted(result.cases, 'case')}; this is sampled, not proved"


def _facts(result: SearchResult) -> str:
    target = findings_of(result).target
    space = target.space
    if result.seed is None:
        return f"Replayed one scenario against {_subject(target)}."
    where = "drawn designs"
    if space.held is not None:
        where = "your plant with drawn networks" if space.any_network else "your design"
    dropped = "" if space.dropped is None else f", with --break {space.dropped.name}"
    cases = f" --cases {result.cases}" * (result.scenario is None and result.cases > 0)
    return (
        f"Tried {counted(result.cases, 'case')} against {_subject(target)}, on {where}{dropped}. "
        f"Repeat it with --seed {result.seed}{cases}."
    )


def _size(scenario: Scenario) -> str:
    links = counted(sum(map(len, scenario.network.listed)), "link")
    lies = counted(len(scenario.adversary.messages), "listed message")
    return f"{size_in_words(scenario)}, with {links} and {lies}"


def _counterexample(result: SearchResult) -> Iterator[str]:
    yield from result.account
    if result.counterexample is not None and result.seed is not None:
        yield f"Replay it with {_replay_command(findings_of(result).target, result.counterexample)}"
    if (test := findings_of(result).files.get("test")) is not None:
        yield f"A pytest file for it is {test}"


def _how_it_was_found(result: SearchResult) -> Iterator[Paragraph | Table]:
    unshrunk, files = findings_of(result).unshrunk, findings_of(result).files
    yield Paragraph(_facts(result))
    if unshrunk is not None and result.scenario is not None:
        yield Paragraph(f"It was shrunk from {_size(unshrunk)}, to {_size(result.scenario)}.")
    if rows := [(name, str(files[kind])) for kind, name in _FILES.items() if kind in files]:
        yield Table(("", ""), rows, title="Saved")


def _replay_command(target: SearchTarget, path: str) -> str:
    code = target.rule or target.implementation
    named = code.reference if isinstance(code, Loaded) else f"FILE.py:{name_of(code)}"
    words = ["run", path]
    if target.rule is not None:
        claims = [word for claim in target.claims or () for word in ("--claim", claim)]
        words = ["search", "--replay", path, "--rule", named, *claims]
    elif target.implementation is not None:
        words = ["check", "--scenario", path]
        words += ["--precision", target.precision] * (target.precision != "float64")
        given = target.implementation
        words += ["--class", named] if callable(given) else ["--", *command_words(given)]
    return command_line("verified-dso", *words)


def _nothing_found(result: SearchResult) -> Iterator[str]:
    target, coverage = findings_of(result).target, result.coverage
    dropped = target.space.dropped
    if dropped is not None and dropped.not_needed and result.verdict == "holds":
        yield f"The assumption {dropped.name} is not needed: {dropped.not_needed}."
    yield _facts(result)
    if (peak := findings_of(result).peak) is not None:
        yield _peak(peak)
    if not result.cases:
        return
    yield sizes_in_words(findings_of(result).tally.sizes)
    if (tightest := coverage.tightest) is not None:
        yield (
            f"The age that came nearest to its bound was {tightest.age}, against our bound of "
            f"{tightest.bound} and the paper's {tightest.paper_bound}."
        )
    if target.implementation is not None:
        branches = target.space.scheme.rulebook().branches
        if missed := [says for name, says in branches.items() if name not in coverage.branches]:
            yield f"These were never reached: {'; '.join(missed)}."


def _covered(result: SearchResult) -> Iterator[Table]:
    target, coverage = findings_of(result).target, result.coverage
    tested = "tested a claim asked for" if target.claims else "ran long enough to test convergence"
    tested = f", of which {coverage.tested:,} {tested}" * (not target.implementation)
    rows = [("cases", f"{coverage.cases:,}{tested}")]
    if coverage.discarded:
        rows.append(("discarded", f"{coverage.discarded:,} did not drop that assumption"))
    events = {"steps": "steps", "lies": "lies delivered", "ties": "ties", "evictions": "evictions"}
    rows += [(says, f"{coverage[event]:,}") for event, says in events.items()]
    for group in filter(coverage.get, ("adversaries", "networks", "features", "claims")):
        rows.append((group, ", ".join(f"{name} {n:,}" for name, n in coverage[group].items())))
    yield Table(("", ""), rows, title="Covered")
