"""The answer of `check`."""

from pathlib import Path
from typing import Any

from verified_dso.cases.sizes import sizes_as_json
from verified_dso.checking.conformance.failure import Allowed, CheckFailure, Kind
from verified_dso.checking.conformance.judgement import Judgement
from verified_dso.checking.evidence import Evidence, placed
from verified_dso.checking.rounding.drift import Drift
from verified_dso.claims.shown_run import ShownRun, premises_of, run_to_show
from verified_dso.model.records import Record, as_json
from verified_dso.model.remarks import Remark
from verified_dso.model.verdict import Answer, Verdict, qualified


class FirstFault(Record):
    """Where an implementation first goes wrong. `substate` and `coordinate` count from 0.

    `k` is the time of the wrong state, and `line` the place in the paper's listing. `allowed` has
    the ages that the rule allows, or its values, each with its rounding `bound`.
    """

    kind: Kind
    message: str
    k: int | None
    node: str | None
    substate: int | None
    coordinate: int | None
    seen: float | None
    allowed: tuple[Allowed | float | None, ...]
    line: str | None


class SizesTested(Record):
    """The largest of each size that was tested."""

    nodes: int
    neighbours: int
    states: int
    substates: int
    block: int
    outputs: int
    faults: int
    age: int


class CheckResult(Answer):
    """What `check` found. It is true only when the verdict is `holds`, which means sampled.

    - `verdict`: `holds`, `violated` or `unknown`; `reason` says why, in one sentence.
    - `caveats`: what a pass leaves out, such as steps that were not judged.
    - `failure`: None, or where it first goes wrong, with what was `seen` and what is `allowed`.
    - `mistakes`: the name of the known mistake that the evidence singles out, if it does.
    - `counterexample`: the path of the scenario that replays the failure, or None.
    - `messages`: where no scenario can, the protocol's messages that show it.
    - `invariants`: each claim's status on the float runs. `coverage`: how often each branch ran.
    - `scenarios`, `replies`, `node_trials` and `sizes`: how much was judged.
    - `drift`: how far it lay from the exact run.
    """

    scope = "sampled"

    def __init__(self, evidence: Evidence, *, strict: bool = False) -> None:
        self._evidence = evidence
        failure = evidence.failure
        verdict: Verdict = "violated" if failure else "unknown" if evidence.undecided else "holds"
        self.verdict, self.caveats = qualified(verdict, evidence.caveats, strict=strict)
        self.reason: Remark = finding_in(evidence)
        if self.verdict != verdict:
            self.reason = Remark("; ".join(caveat.message for caveat in self.caveats), "caveats")
        self.algorithm: str = evidence.algorithm
        self.precision: str = evidence.precision
        self.seed: int | None = evidence.seed
        self.scenarios: int = evidence.runs
        self.replies: int = evidence.coverage["replies"]
        self.node_trials: int = evidence.node_trials
        self.messages: list[dict[str, Any]] = evidence.messages
        self.counterexample: Path | None = evidence.saved if failure else None
        self.failure: FirstFault | None = _described(failure, evidence.shown) if failure else None
        self.mistakes: list[str] = list(evidence.mistakes)
        self.invariants: dict[str, str] = {n: i.status for n, i in evidence.invariants.items()}
        self.drift: Drift = evidence.drift
        self.coverage: dict[str, int] = {n: evidence.coverage[n] for n in evidence.branches}
        self.sizes = SizesTested(**sizes_as_json(evidence.sizes))
        self.notes: list[str] = evidence.notes

    def __repr__(self) -> str:
        saved = f"; saved as {self.counterexample}" if self.counterexample else ""
        left_out = "".join(f"; but {caveat.message}" for caveat in self.caveats if self)
        return f"<CheckResult {self.verdict}: {self.reason}{left_out}{saved}>"

    def to_json(self) -> dict[str, Any]:
        return {key: as_json(getattr(self, key)) for key in _KEYS}


_KEYS = (
    *("verdict", "caveats", "scope", "reason", "algorithm", "precision", "seed", "scenarios"),
    *("replies", "counterexample", "failure", "mistakes", "invariants", "drift", "coverage"),
    *("node_trials", "messages", "sizes", "notes"),
)


def finding_in(evidence: Evidence) -> Remark:
    """What was found, apart from the caveats."""
    failure, shown = evidence.failure, evidence.shown
    if failure is not None:
        return Remark(placed(failure, shown) if shown else failure.message, failure.kind)
    if evidence.undecided:
        return evidence.undecided
    where = {
        "suite": f"sampled on {evidence.runs:,} seeded scenarios",
        "scenario": "on this one scenario",
        "log": evidence.scope or "on this one log",
    }[evidence.way]
    said = f"every step follows the rule within the {evidence.precision} bound, {where}"
    return Remark(said, "follows-the-rule")


def _described(failure: CheckFailure, run: Judgement | None) -> FirstFault:
    return FirstFault(
        failure.kind,
        failure.message,
        failure.k,
        None if failure.node is None or run is None else run.scenario.nodes[failure.node],
        failure.substate,
        failure.coordinate,
        failure.seen,
        (*failure.values, *failure.ages),
        failure.line or None,
    )


def evidence_of(result: CheckResult) -> Evidence:
    """For report/. It is no part of the public surface."""
    return result._evidence


@run_to_show.register
def _shown(result: CheckResult) -> ShownRun | None:
    run, failure = result._evidence.shown, result._evidence.failure
    if run is None or run.is_partial:
        return None
    witness = failure.witness if failure else None
    premises = premises_of(run.exact)
    return ShownRun(run.exact, premises, witness, run.replies, departure=run.departure)
