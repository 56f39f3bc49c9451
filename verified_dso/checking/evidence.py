"""What a check gathers, run by run."""

from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from verified_dso.cases.sizes import Sizes
from verified_dso.checking.conformance.coverage import EXTENSION_BRANCHES, Coverage, branches_for
from verified_dso.checking.conformance.failure import CheckFailure
from verified_dso.checking.conformance.invariants import Invariant
from verified_dso.checking.conformance.judgement import Judgement
from verified_dso.checking.rounding.drift import Drift
from verified_dso.checking.subjects.messages import Json
from verified_dso.model.remarks import Remark
from verified_dso.model.scenario import Scenario
from verified_dso.model.verdict import Caveat

NOT_JUDGED = "steps-not-judged"
_STATUS_ORDER = ("violated", "unknown", "holds", "untested", "not-applicable")


@dataclass
class Evidence:
    """All that a check gathered."""

    algorithm: str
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
    failure: CheckFailure | None = None
    undecided: Remark | None = None
    mistakes: dict[str, str] = field(default_factory=dict)
    replay: Scenario | None = None
    """The scenario to save."""
    saved: Path | None = None
    node_trials: int = 0
    """Of the node machine."""
    node_steps: int = 0
    messages: list[Json] = field(default_factory=list)
    """What the node machine sent, where it found the failure."""
    not_asked: list[str] = field(default_factory=list)
    """The extensions that a live implementation did not ask for."""
    replay_options: str = ""
    scope: str = ""
    """What a pass covers, if that is less than the whole log."""
    notes: list[str] = field(default_factory=list)
    caveats: list[Caveat] = field(default_factory=list)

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
            said = (
                f"the plant's own state outgrows {self.precision} at step {judgement.overflow_at}, "
                "so the steps from there on were not judged"
            )
            self.caveats.append(Caveat(NOT_JUDGED, said))

    def add_only_run(self, judgement: Judgement) -> None:
        self.branches = branches_for(judgement.rounded.rulebook, judgement.rounded.allowance) | {
            name: says for name, says in EXTENSION_BRANCHES.items() if judgement.coverage[name]
        }
        self.notes += judgement.scenario.notes
        self.add(judgement)

    def fail(self, judgement: Judgement) -> None:
        """From here on the invariants and the drift are those of this run alone."""
        self.shown, self.failure, self.drift = judgement, judgement.failure, judgement.drift
        self.invariants = {invariant.name: invariant for invariant in judgement.invariants}
        self.replay = None if judgement.is_partial else judgement.scenario


def placed(failure: CheckFailure, run: Judgement) -> str:
    places = []
    if failure.k is not None:
        places.append(f"k = {failure.k}" + (f" (after step {failure.k - 1})" if failure.k else ""))
    if failure.node is not None:
        places.append(f"node {run.scenario.nodes[failure.node]}")
    if failure.substate is not None:
        places.append(run.rounded.block_name(failure.substate))
    return f"{', '.join(places)}: {failure.message}" if places else failure.message
