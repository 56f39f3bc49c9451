"""The answer of `check`."""

from collections import Counter
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, Literal

from verified_dso.cases.sizes import Sizes, sizes_as_json
from verified_dso.checking.judging.coverage import EXTENSION_BRANCHES, Coverage, branches_for
from verified_dso.checking.judging.failure import Failure
from verified_dso.checking.judging.invariants import Invariant
from verified_dso.checking.judging.judgement import Judgement
from verified_dso.checking.rounding.drift import Drift
from verified_dso.claims.finding import Witness
from verified_dso.model.exchange import json_float
from verified_dso.model.scenario import Algorithm, Scenario
from verified_dso.model.verdict import Answer, Verdict

_STATUS_ORDER = ("violated", "unknown", "holds", "untested", "not-applicable")


@dataclass
class Evidence:
    """All that a check gathered."""

    algorithm: Algorithm
    precision: str
    way: Literal["suite", "scenario", "log"]
    seed: int | None = None
    branches: dict[str, str] = field(default_factory=dict)
    runs: int = 0
    coverage: Coverage = field(default_factory=Counter)
    sizes: Sizes = field(default_factory=Counter)
    invariants: dict[str, Invariant] = field(default_factory=dict)
    drift: Drift = field(default_factory=Drift)
    shown: Judgement | None = None
    """The failing run, or else any."""
    failure: Failure | None = None
    undecided: str | None = None
    mistakes: dict[str, str] = field(default_factory=dict)
    replay: Scenario | None = None
    """The scenario to save."""
    saved: Path | None = None
    replay_options: str = ""
    scope: str = ""
    """What a pass covers, if that is less than the whole log."""
    notes: list[str] = field(default_factory=list)

    def add(self, judgement: Judgement) -> None:
        self.runs += 1
        self.coverage.update(judgement.coverage)
        self.sizes |= judgement.sizes
        self.shown = self.shown or judgement
        self.undecided = judgement.undecided
        if self.way != "suite" and judgement.failure is None and self.undecided is None:
            self.undecided = next(iter(judgement.shortfalls), None)
        if self.runs == 1 or judgement.drift.relative > self.drift.relative:
            self.drift = judgement.drift
        for new in judgement.invariants:
            old = self.invariants.get(new.name, Invariant(new.name, "not-applicable"))
            status = min(old.status, new.status, key=_STATUS_ORDER.index)
            self.invariants[new.name] = Invariant(new.name, status, old.cases + new.cases)
        if judgement.overflow_at is not None and self.way != "suite":
            self.notes.append(
                f"The plant's own state outgrows {self.precision} at step {judgement.overflow_at}, "
                "which is no fault of the implementation. Only the steps before were judged."
            )

    def add_only_run(self, judgement: Judgement) -> None:
        self.branches = branches_for(self.algorithm, judgement.rounded.allowance) | {
            name: says for name, says in EXTENSION_BRANCHES.items() if judgement.coverage[name]
        }
        self.notes += judgement.scenario.notes
        self.add(judgement)

    def fail(self, judgement: Judgement) -> None:
        """From here on the invariants and the drift are those of this run alone."""
        self.shown, self.failure, self.drift = judgement, judgement.failure, judgement.drift
        self.invariants = {invariant.name: invariant for invariant in judgement.invariants}
        self.replay = judgement.scenario


class CheckResult(Answer):
    """What `check` found. It is true only when the verdict is `holds`, which means sampled.

    - `verdict`: `holds`, `violated` or `unknown`; `reason` says why, in one sentence.
    - `failure`: None, or a dict with `kind`, `k`, `node`, `substate`, `seen`, `allowed`, `line`.
    - `mistakes`: the names of known mistakes that explain the failure.
    - `counterexample`: the path of the scenario that replays it, or None.
    - `invariants`: each claim's status on the float runs. `coverage`: how often each branch ran.
    - `sizes`: the most nodes, neighbours, sub-states and so on that were tested.
    """

    def __init__(self, evidence: Evidence) -> None:
        self._evidence = evidence
        failure, shown = evidence.failure, evidence.shown
        self.verdict: Verdict = "unknown" if evidence.undecided else "holds"
        if failure is not None:
            self.verdict = "violated"
        self.reason: str = self._reason()
        self.failure: dict[str, Any] | None = self._failure_json(failure) if failure else None
        self.mistakes: list[str] = list(evidence.mistakes)
        self.counterexample: Path | None = evidence.saved if failure else None
        self.invariants: dict[str, str] = {n: i.status for n, i in evidence.invariants.items()}
        self.coverage: dict[str, int] = {n: evidence.coverage[n] for n in evidence.branches}
        self.sizes: dict[str, int] = sizes_as_json(evidence.sizes)
        self.notes: list[str] = evidence.notes
        self._trace = shown.exact if shown and not shown.is_partial else None
        self._replies = shown.replies if shown else {}
        self._witness = failure and Witness(
            failure.message, failure.k, failure.node, failure.substate
        )

    def __repr__(self) -> str:
        saved = f"; saved as {self.counterexample}" if self.counterexample else ""
        return f"<CheckResult {self.verdict}: {self.reason}{saved}>"

    def _reason(self) -> str:
        evidence = self._evidence
        failure, shown = evidence.failure, evidence.shown
        if failure is not None:
            return placed(failure, shown) if shown else failure.message
        if evidence.undecided:
            return evidence.undecided
        where = {
            "suite": f"sampled on {evidence.runs:,} seeded scenarios",
            "scenario": "on this one scenario",
            "log": evidence.scope or "on this one log",
        }[evidence.way]
        if shown is not None and shown.overflow_at is not None and evidence.way != "suite":
            where += f", until the plant overflows at step {shown.overflow_at}"
        return f"every step follows the rule within the {evidence.precision} bound, {where}"

    def _failure_json(self, failure: Failure) -> dict[str, Any]:
        shown = self._evidence.shown
        names = shown.scenario.nodes if shown else ()
        values = [_finite(asdict(allowed)) for allowed in failure.values]
        return {
            "kind": failure.kind,
            "message": failure.message,
            "k": failure.k,
            "node": None if failure.node is None else names[failure.node],
            "substate": failure.substate,
            "coordinate": failure.coordinate,
            "seen": json_float(failure.seen) if isinstance(failure.seen, float) else failure.seen,
            "allowed": [*values, *failure.ages],
            "line": failure.line or None,
        }

    def to_json(self) -> dict[str, Any]:
        evidence = self._evidence
        return {
            "verdict": self.verdict,
            "scope": "sampled",
            "reason": self.reason,
            "algorithm": evidence.algorithm,
            "precision": evidence.precision,
            "seed": evidence.seed,
            "scenarios": evidence.runs,
            "replies": evidence.coverage["replies"],
            "counterexample": self.counterexample and str(self.counterexample),
            "failure": self.failure,
            "mistakes": self.mistakes,
            "invariants": self.invariants,
            "drift": _finite(asdict(evidence.drift)),
            "coverage": self.coverage,
            "sizes": self.sizes,
            "notes": self.notes,
        }


def _finite(data: dict[str, Any]) -> dict[str, Any]:
    return {k: json_float(v) if isinstance(v, float) else v for k, v in data.items()}


def placed(failure: Failure, run: Judgement) -> str:
    places = []
    if failure.k is not None:
        places.append(f"k = {failure.k}" + (f" (after step {failure.k - 1})" if failure.k else ""))
    if failure.node is not None:
        places.append(f"node {run.scenario.nodes[failure.node]}")
    if failure.substate is not None:
        places.append(run.rounded.block_name(failure.substate))
    return f"{', '.join(places)}: {failure.message}" if places else failure.message
