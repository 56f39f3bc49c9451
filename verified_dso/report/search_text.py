"""What `search` says."""

import shlex
from collections.abc import Iterator, Mapping

from verified_dso.cases.edits import graphs_of
from verified_dso.checking.judging.coverage import BRANCHES
from verified_dso.checking.subjects.process import command_words
from verified_dso.files.user_code import Loaded, name_of
from verified_dso.model.numbers import readable
from verified_dso.model.scenario import Scenario
from verified_dso.model.wording import counted
from verified_dso.report.run_text import ALGORITHM_NAMES
from verified_dso.report.summary import Paragraph, Summary, Table
from verified_dso.searching.judging.counterexample import DEPARTURE
from verified_dso.searching.judging.judges import Target
from verified_dso.searching.peak import Peak
from verified_dso.searching.result import SearchResult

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
    parts: list[Paragraph | Table] = [Paragraph(_facts(result))]
    parts += _find(result) if result.scenario is not None else _clean(result)
    if result._peak is not None:
        parts.insert(1, Paragraph(_peak(result._peak)))
    parts += [Paragraph(note, "warning") for note in result.notes]
    if result._resumable:
        parts.append(Paragraph("To go on from here, give the same command with --resume."))
    return Summary(result.verdict, _headline(result), parts)


def _peak(peak: Peak) -> str:
    scenario, adversary = peak.trace.scenario, peak.trace.scenario.adversary
    lying = f", with {scenario.names(adversary.nodes)} lying ({adversary.strategy})"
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


def _subject(target: Target) -> str:
    algorithm = ALGORITHM_NAMES[target.space.algorithm]
    if target.implementation is not None:
        return f"your {target.precision} implementation of {algorithm}"
    return (
        algorithm if target.rule is None else f"your variant {name_of(target.rule)} of {algorithm}"
    )


def _headline(result: SearchResult) -> str:
    target, scenario = result._target, result.scenario
    if scenario is not None:
        size = f"{len(scenario.nodes)} node(s) and {scenario.steps} step(s)"
        fails = _FAILURES.get(str(result.claim), f"breaks {result.claim}")
        without = f"without {' and '.join(sorted(scenario.assume))}, " * bool(scenario.assume)
        return f"{without}{_subject(target)} {fails} on {size}"
    if result.reason is not None:
        return result.reason
    return f"nothing found in {result.cases:,} case(s); this is sampled, not proved"


def _facts(result: SearchResult) -> str:
    target = result._target
    space = target.space
    if result.seed is None:
        return f"Replayed one scenario against {_subject(target)}."
    where = "drawn designs"
    if space.held is not None:
        where = "your plant with drawn networks" if space.any_network else "your design"
    dropped = "" if space.dropped is None else f", with --break {space.dropped.name}"
    cases = f" --cases {result.cases}" * (result.scenario is None and result.cases > 0)
    return (
        f"Tried {result.cases:,} case(s) against {_subject(target)}, on {where}{dropped}. "
        f"Repeat it with --seed {result.seed}{cases}."
    )


def _size(scenario: Scenario) -> str:
    links = sum(map(len, graphs_of(scenario.network)))
    return (
        f"{len(scenario.nodes)} node(s), {scenario.steps} step(s), {links:,} link(s) and "
        f"{len(scenario.adversary.messages):,} message(s)"
    )


def _find(result: SearchResult) -> Iterator[Paragraph | Table]:
    if result._unshrunk is not None and result.scenario is not None:
        sizes = f"Shrunk from {_size(result._unshrunk)} to {_size(result.scenario)}."
        yield Paragraph(sizes, "quiet")
    yield from map(Paragraph, result.account)
    rows = [
        (name, str(result._files[kind])) for kind, name in _FILES.items() if kind in result._files
    ]
    if rows:
        yield Table(("", ""), rows, title="Saved")
    if result.counterexample is not None and result.seed is not None:
        yield Paragraph(f"Replay it with {_replay_command(result._target, result.counterexample)}")


def _replay_command(target: Target, path: str) -> str:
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
    return shlex.join(["verified-dso", *words])


def _counted(counts: Mapping[str, int]) -> str:
    return ", ".join(f"{name} {count:,}" for name, count in counts.items())


def _clean(result: SearchResult) -> Iterator[Paragraph | Table]:
    target, coverage = result._target, result.coverage
    dropped = target.space.dropped
    if dropped is not None and dropped.not_needed and result.verdict == "holds":
        yield Paragraph(f"The assumption {dropped.name} is not needed: {dropped.not_needed}.")
    tested = (
        ""
        if target.implementation
        else f", of which {coverage['tested']:,} ran past a bound on the error"
    )
    if target.claims:
        tested = f", of which {coverage['tested']:,} tested a claim asked for"
    rows = [("cases", f"{coverage['cases']:,}{tested}")]
    if coverage["discarded"]:
        rows.append(("discarded", f"{coverage['discarded']:,} did not drop that assumption"))
    rows += [
        ("steps", f"{coverage['steps']:,}"),
        ("lies delivered", f"{coverage['lies']:,}"),
        ("ties", f"{coverage['ties']:,}"),
        ("evictions", f"{coverage['evictions']:,}"),
        ("worst age", _ages(result)),
    ]
    groups = ("adversaries", "networks", "features", "claims")
    rows += [(group, _counted(coverage[group])) for group in groups if coverage[group]]
    yield Table(("", ""), rows, title="Covered")
    if target.implementation is not None:
        branches = BRANCHES[target.space.algorithm]
        if missed := [says for name, says in branches.items() if name not in coverage["branches"]]:
            yield Paragraph(f"Not reached: {'; '.join(missed)}.", "warning")


def _ages(result: SearchResult) -> str:
    worst, tightest = result.coverage["worst_age"], result.coverage["tightest"]
    if tightest is None:
        return str(worst)
    against = f"against our bound of {tightest['bound']} and the paper's {tightest['paper_bound']}"
    if tightest["age"] == worst:
        return f"{worst}, {against}"
    return f"{worst}; the nearest to its bound was {tightest['age']}, {against}"
