"""The answer of `prove`."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any, Literal

from verified_dso.claims.finding import Witness
from verified_dso.model.scenario import Scenario
from verified_dso.model.verdict import Answer, Verdict, weakest
from verified_dso.proving.bounded.replay import run_with
from verified_dso.proving.witnesses.witness import StepWitness
from verified_dso.simulation.trace import Trace

Scope = Literal["unbounded", "bounded", "instance"]


@dataclass(frozen=True)
class Query:
    """One question to the solver.

    `kind` is `contract` (about the code), `lemma`, `unrolling` or `guard` (against an empty proof).
    """

    name: str
    kind: str
    passed: bool
    detail: str


@dataclass(frozen=True)
class Line:
    """A line that stops a proof. It is outside the accepted Python if `refused`, or may raise."""

    file: str
    number: int
    code: str
    reason: str
    refused: bool

    def describe(self) -> str:
        fault = f"the proofs do not accept {self.reason}"
        return f"{self.file}, line {self.number}: " + (
            fault if self.refused else f"the proofs cannot rule out this error: {self.reason}"
        )


@dataclass(frozen=True, kw_only=True)
class ClaimProof(Answer):
    """How one claim fared.

    `scope` is `unbounded` (any network, for all time), `bounded` (one size, for some steps) or
    `instance` (one size, for all time). `scenario` is the counterexample or the worst case, which
    has been replayed exactly, and `saved` is its file. Where a proof about code fails, `witness`
    is a step at which the code departs from the paper, and `line` is a line that stops the proof.
    """

    name: str
    paper: str
    verdict: Verdict
    scope: Scope
    detail: str
    queries: tuple[Query, ...] = ()
    premises: tuple[str, ...] = ()
    trusted: tuple[str, ...] = ()
    on_paper: tuple[str, ...] = ()
    scenario: Scenario | None = None
    saved: str | None = None
    witness: StepWitness | None = None
    line: Line | None = None
    _witness: Witness | None = field(default=None, repr=False)
    _rule: Callable[..., Any] | None = field(default=None, repr=False)

    def to_json(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "paper": self.paper,
            "verdict": self.verdict,
            "scope": self.scope,
            "detail": self.detail,
            "premises": list(self.premises),
            "trusted": list(self.trusted),
            "on_paper": list(self.on_paper),
            "queries": [asdict(query) for query in self.queries],
            "counterexample": self.saved if self.verdict == "violated" else None,
            "scenario": self.saved,
            "witness": self.witness and self.witness.to_json(),
            "line": self.line and asdict(self.line),
        }


@dataclass(frozen=True)
class CoqExport:
    """Coq has not yet checked it. It will reject what is `unproved`."""

    folder: str
    unproved: tuple[str, ...]
    without_example: tuple[str, ...]
    """The theorems whose hypotheses are not shown to hold together."""

    def to_json(self) -> dict[str, Any]:
        lists = {"unproved": list(self.unproved), "without_example": list(self.without_example)}
        return {"folder": self.folder, **lists}


class ProveResult(Answer):
    """`claims` holds a `ClaimProof` for each claim. `worst_age` is None unless asked and found.

    `rule` is the name of the user's rule, if the claims are about one. `coq` has the `folder`
    of the Coq source if that was asked for, and the lemmas that are `unproved` there.
    """

    def __init__(
        self,
        claims: Sequence[ClaimProof],
        solver: str,
        worst_age: int | None = None,
        rule: str | None = None,
        coq: CoqExport | None = None,
    ) -> None:
        self.claims = list(claims)
        self.solver = solver
        self.worst_age = worst_age
        self.rule = rule
        self.coq = coq
        self.verdict: Verdict = weakest(claim.verdict for claim in claims)

    def to_json(self) -> dict[str, Any]:
        return {
            "verdict": self.verdict,
            "solver": self.solver,
            "claims": [claim.to_json() for claim in self.claims],
            "worst_age": self.worst_age,
            "rule": self.rule,
            "coq": self.coq and self.coq.to_json(),
        }

    @property
    def _shown(self) -> ClaimProof | None:
        """The first claim with a counterexample, or else the one with the worst case."""
        with_runs = [claim for claim in self.claims if claim.scenario is not None]
        return min(with_runs, key=lambda claim: claim.verdict != "violated", default=None)

    @cached_property
    def _trace(self) -> Trace | None:
        shown = self._shown
        return (
            run_with(shown.scenario, shown._rule) if shown is not None and shown.scenario else None
        )

    @property
    def _witness(self) -> Witness | None:
        return None if self._shown is None else self._shown._witness
