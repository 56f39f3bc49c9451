"""The answer of `prove`."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

from verified_dso.claims.finding import Witness
from verified_dso.claims.shown_run import ShownRun, premises_of, run_to_show
from verified_dso.model.records import Record, as_json
from verified_dso.model.scenario import Scenario
from verified_dso.model.verdict import Answer, Caveat, Verdict, qualified, weakest
from verified_dso.model.wording import counted
from verified_dso.proving.bounded.replay import run_with
from verified_dso.proving.witnesses.witness import StepWitness

Scope = Literal["unbounded", "bounded", "instance"]
Reason = Literal[
    "counterexample",
    "departs",
    "tie",
    "refused",
    "may-raise",
    "not-followed",
    "misread",
    "out-of-time",
    "undecided",
]
"""Why a claim does not hold. docs/reference/rules.md explains each."""


class Query(Record):
    """One question to the solver.

    `kind` is `contract` (about the code), `lemma`, `unrolling` or `guard` (against an empty proof).
    """

    name: str
    kind: str
    passed: bool
    detail: str


class Line(Record):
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


@dataclass(frozen=True)
class Highlight:
    """Where to look in a claim's scenario, and the user's rule to run it with."""

    place: Witness
    rule: Callable[..., Any] | None = None


@dataclass(frozen=True, kw_only=True)
class ClaimProof(Answer):
    """How one claim fared. `reason` says why, unless it holds.

    `scope` is `unbounded` (any network, for all time), `bounded` (one size, for some steps) or
    `instance` (one size, for all time). `scenario` is the counterexample or the worst case, which
    has been replayed exactly, and `saved` is its file. Where a proof about code fails, `witness`
    is a step at which the code departs from the paper, `line` is a line that stops the proof, and
    `bounded_check` is the instance on which the code still meets the claim.
    """

    name: str
    paper: str
    verdict: Verdict
    scope: Scope
    detail: str
    reason: Reason | None = None
    caveats: list[Caveat] = field(default_factory=list, hash=False)
    queries: tuple[Query, ...] = ()
    premises: tuple[str, ...] = ()
    trusted: tuple[str, ...] = ()
    on_paper: tuple[str, ...] = ()
    scenario: Scenario | None = None
    saved: str | None = None
    witness: StepWitness | None = None
    line: Line | None = None
    bounded_check: str | None = None
    _found: Highlight | None = field(default=None, repr=False)

    @property
    def counterexample(self) -> str | None:
        """The file that it is saved in."""
        return self.saved if self.verdict == "violated" else None

    def to_json(self) -> dict[str, Any]:
        keys = (
            "name paper verdict scope detail reason caveats premises trusted on_paper queries "
            "counterexample witness line bounded_check"
        )
        return {key: as_json(getattr(self, key)) for key in keys.split()} | {"scenario": self.saved}


class CoqExport(Record):
    """Coq has not yet checked it. It will reject what is `unproved`.

    `without_example` are the theorems whose hypotheses are not shown to hold together.
    """

    folder: str
    unproved: tuple[str, ...]
    without_example: tuple[str, ...]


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
        *,
        strict: bool = False,
    ) -> None:
        self.claims = list(claims)
        self.solver = solver
        self.worst_age = worst_age
        self.rule = rule
        self.coq = coq
        caveats = [*(caveat for claim in claims for caveat in claim.caveats), *_coq_caveats(coq)]
        verdict = weakest(claim.verdict for claim in claims)
        self.verdict, self.caveats = qualified(verdict, caveats, strict=strict)

    def to_json(self) -> dict[str, Any]:
        return {
            "verdict": self.verdict,
            "caveats": as_json(self.caveats),
            "solver": self.solver,
            "claims": [claim.to_json() for claim in self.claims],
            "worst_age": self.worst_age,
            "rule": self.rule,
            "coq": as_json(self.coq),
        }

    @cached_property
    def _run(self) -> ShownRun | None:
        """Of the first claim with a counterexample, or else of the one with the worst case."""
        for claim in sorted(self.claims, key=lambda claim: claim.verdict != "violated"):
            if claim.scenario is not None and claim._found is not None:
                trace = run_with(claim.scenario, claim._found.rule)
                return ShownRun(trace, premises_of(trace), claim._found.place)
        return None


def _coq_caveats(export: CoqExport | None) -> Iterator[Caveat]:
    if export is not None and export.unproved:
        lemmas = counted(len(export.unproved), "lemma")
        yield Caveat("coq-unproved", f"the Coq source lacks the proof of {lemmas}")
    if export is not None and export.without_example:
        theorems = counted(len(export.without_example), "theorem")
        yield Caveat("coq-without-example", f"the Coq source has no example run for {theorems}")


@run_to_show.register
def _shown(result: ProveResult) -> ShownRun | None:
    return result._run
