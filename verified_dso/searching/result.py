"""The answer of `search`."""

from fractions import Fraction
from pathlib import Path
from typing import Any

from verified_dso.claims.shown_run import ShownRun, premises_of, run_to_show
from verified_dso.files.scenarios.writer import scenario_to_data
from verified_dso.model.numbers import round_down
from verified_dso.model.records import Record, as_json, fraction
from verified_dso.model.scenario import Scenario
from verified_dso.model.verdict import Answer, qualified
from verified_dso.searching.findings import SearchFindings
from verified_dso.searching.peak import PeakRun
from verified_dso.searching.saving.in_words import what_fails
from verified_dso.searching.trials.counterexample import Counterexample
from verified_dso.searching.trials.tally import Tally


class TightestAge(Record):
    """The age that came nearest to our bound for its case."""

    age: int
    bound: int
    paper_bound: int


class SearchCoverage(Record):
    """What the cases met. `tested` are those that ran long enough to test convergence."""

    cases: int
    tested: int
    unguaranteed: int
    undecided: int
    discarded: int
    steps: int
    lies: int
    ties: int
    evictions: int
    claims: dict[str, int]
    adversaries: dict[str, int]
    networks: dict[str, int]
    features: dict[str, int]
    branches: dict[str, int]
    sizes: dict[str, int]
    worst_age: int
    tightest: TightestAge | None


class PeakError(Record):
    """`error` and `bound` are multiples of the largest initial error."""

    error: Fraction
    bound: Fraction | None
    k: int
    node: str
    runs: int
    scenario: dict[str, Any]


class Find(Record):
    """The failure in the smallest case reached. `files` are those that were saved, by kind."""

    claim: str
    message: str
    k: int | None
    node: str | None
    substate: int | None
    meets_error_bounds: bool | None
    account: list[str]
    scenario: dict[str, Any]
    files: dict[str, Path]


class SearchResult(Answer):
    """A find, or what a sample of cases covered. It is true only if the verdict is `holds`.

    With a find, `scenario` is the smallest failing case reached, `claim` is what fails in it,
    `account` tells it in sentences, and `counterexample` is its file. `reason` says why a verdict
    is `unknown`. `seed` and `cases` repeat the search, and `coverage` counts what it met.
    Without a find on your own design, `peak` has the largest error reached, and a bound on it.
    `breaking` is the JSON's `break`.
    """

    scope = "sampled"

    def __init__(self, findings: SearchFindings, *, strict: bool = False) -> None:
        space, find = findings.target.space, findings.find
        self._findings = findings
        self.verdict, self.caveats = qualified(findings.verdict, findings.caveats(), strict=strict)
        self.reason: str | None = findings.reason
        if self.verdict != findings.verdict:
            self.reason = "; ".join(caveat.message for caveat in self.caveats)
        self.algorithm: str = space.algorithm
        self.breaking: str | None = None if space.dropped is None else space.dropped.name
        self.seed: int | None = findings.seed
        self.cases: int = findings.tally.counts["cases"]
        self.coverage: SearchCoverage = _coverage(findings.tally)
        self.scenario: Scenario | None = None if find is None else find.scenario
        self.claim: str | None = None if find is None else find.claim
        self.counterexample: str | None = findings.counterexample
        self.account: list[str] = findings.account
        self.find: Find | None = None if find is None else _described(find, findings)
        self.peak: PeakError | None = None if findings.peak is None else _peak(findings.peak)
        self.resumable: bool = findings.resumable
        self.notes: list[str] = [*(space.held.notes if space.held else ()), *findings.notes]

    def __repr__(self) -> str:
        find = self._findings.find
        detail = what_fails(find) if find else self.reason or "sampled"
        return f"<SearchResult {self.verdict}, seed {self.seed}, {self.cases:,} cases: {detail}>"

    def to_json(self) -> dict[str, Any]:
        first = ("verdict", "caveats", "scope", "reason", "algorithm")
        last = ("seed", "cases", "coverage", "counterexample", "find", "peak", "resumable", "notes")
        names = {key: key for key in first} | {"break": "breaking"} | {key: key for key in last}
        return {key: as_json(getattr(self, name)) for key, name in names.items()}


def findings_of(result: SearchResult) -> SearchFindings:
    """For report/. It is no part of the public surface."""
    return result._findings


@run_to_show.register
def _shown(result: SearchResult) -> ShownRun | None:
    find, shown, peak = result._findings.find, result._findings.shown, result._findings.peak
    if find is not None and shown is not None:
        replies = shown.judgement.replies if shown.judgement else {}
        departure = shown.judgement.departure if shown.judgement else None
        premises = premises_of(shown.trace)
        return ShownRun(shown.trace, premises, find.witness, replies, departure=departure)
    return None if peak is None else ShownRun(peak.trace, premises_of(peak.trace))


def _coverage(tally: Tally) -> SearchCoverage:
    counted = ("cases", "tested", "unguaranteed", "undecided", "discarded")
    data = tally.to_json()
    del data["counts"], data["doubts"]
    data |= {key: tally.counts[key] for key in (*counted, "steps", "lies", "ties", "evictions")}
    data["tightest"] = tally.tightest and TightestAge(*tally.tightest)
    return SearchCoverage(**data)


def _peak(peak: PeakRun) -> PeakError:
    scenario = peak.trace.scenario
    error, bound = round_down(peak.error, 12), None if peak.bound is None else fraction(peak.bound)
    node = scenario.nodes[peak.node]
    return PeakError(fraction(error), bound, peak.k, node, peak.runs, scenario_to_data(scenario))


def _described(find: Counterexample, findings: SearchFindings) -> Find:
    witness, scenario = find.witness, find.scenario
    return Find(
        claim=find.claim,
        message=witness.message,
        k=witness.k,
        node=None if witness.node is None else scenario.nodes[witness.node],
        substate=witness.substate,
        meets_error_bounds=findings.converges,
        account=findings.account,
        scenario=scenario_to_data(scenario),
        files=dict(findings.files),
    )
