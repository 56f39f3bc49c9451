"""Proving one claim for every network: its lemmas, and the guards against an empty proof."""

from dataclasses import replace
from typing import Any

from verified_dso.claims.catalogue import CLAIMS
from verified_dso.model.errors import LimitError
from verified_dso.proving.bounded.checks import CHECKS, catalogued_as
from verified_dso.proving.bounded.deciding import decide, paper_of, sized
from verified_dso.proving.diagnosis import diagnose
from verified_dso.proving.kernel.logic import Statement
from verified_dso.proving.kernel.solvers import Solver
from verified_dso.proving.result import ClaimProof, Query
from verified_dso.proving.theorems import theorems_for
from verified_dso.proving.user_rule import UserRule
from verified_dso.proving.witnesses.failing_step import Subject
from verified_dso.proving.witnesses.large_sizes import departure_at_large_sizes
from verified_dso.proving.witnesses.witness import StepWitness

_UNDECIDED = "is not decided"
_SAMPLED = "at large sizes, a run agrees with the paper's listing (sampled)"


class Prover:
    """Claims share lemmas, and each lemma is put to the solver once."""

    def __init__(self, solver: Solver, rule: UserRule | None = None) -> None:
        self.solver, self.rule, self.theorems = solver, rule, theorems_for(rule)
        self._checked: dict[Statement, Query] = {}
        self._diagnosed: dict[Statement, dict[str, Any]] = {}
        self._at_large_sizes: dict[bool, StepWitness | None] = {}

    def prove(self, name: str) -> ClaimProof:
        """A lemma that fails shows only that the proof is broken. `violated` needs a run."""
        proof = self.prove_node(name)
        if self.solver.name == "z3":
            return self._guarded(proof, self.solver)
        # The guards' models are replayed exactly, so they need no second opinion.
        with Solver("z3", self.solver.timeout) as z3:
            return self._guarded(proof, z3)

    def _guarded(self, proof: ClaimProof, solver: Solver) -> ClaimProof:
        """A rule that meets the contracts acts as ours does, so ours can stand for it here."""
        name, instance, rule = proof.name, CHECKS[proof.name].small, None
        if proof.verdict != "holds" and self.rule is not None:
            if proof.witness is None or isinstance(proof.witness._code, str):
                return proof
            if sized(name, instance).resilient != self.rule.resilient:
                return proof
            rule = self.rule.code
        small = sized(name, instance)
        checked = decide(name, small, None, solver, rule)
        queries = proof.queries + checked.queries
        if checked.verdict == "violated":
            return replace(checked, queries=queries, witness=proof.witness, line=proof.line)
        if proof.verdict != "holds" or checked.verdict != "holds":
            detail = checked.detail if proof.verdict == "holds" else proof.detail
            return replace(proof, verdict="unknown", detail=detail, queries=queries)
        stronger = decide(name, small, "stronger", solver)
        refuted = stronger.verdict == "violated"
        queries += (Query("false-variant-refuted", "guard", refuted, stronger.detail),)
        if not refuted:
            detail = f"a false variant is not refuted: {stronger.detail}"
            return replace(proof, verdict="unknown", detail=detail, queries=queries)
        return replace(proof, queries=queries)

    def prove_node(self, name: str) -> ClaimProof:
        """The lemmas, and then the sample of what they trust around the node."""
        proof = self.prove_lemmas(name)
        if proof.verdict != "holds":
            return proof
        algorithms = CLAIMS[catalogued_as(name)].algorithms
        sampled = (one == "resilient" for one in algorithms if one != "consensus")
        try:
            witness = next(filter(None, map(self._sampled, sampled)), None)
        except LimitError as limit:
            return replace(proof, verdict="unknown", detail=str(limit))
        queries = (*proof.queries, Query("large-sizes", "guard", witness is None, _SAMPLED))
        if witness is None:
            return replace(proof, queries=queries)
        detail = "a sampled step of the real node departs from the paper's listing"
        return replace(proof, verdict="unknown", detail=detail, queries=queries, witness=witness)

    def _sampled(self, resilient: bool) -> StepWitness | None:
        if resilient not in self._at_large_sizes:
            self._at_large_sizes[resilient] = departure_at_large_sizes(self._subject(resilient))
        return self._at_large_sizes[resilient]

    def _subject(self, resilient: bool) -> Subject:
        theirs = self.rule.code if self.rule and self.rule.resilient == resilient else None
        return Subject(resilient, theirs)

    def prove_lemmas(self, name: str) -> ClaimProof:
        """It stops at the first lemma that fails."""
        theorem, queries, failure = self.theorems[name], [], None
        for statement in theorem.obligations:
            queries.append(self.check(statement))
            if not queries[-1].passed:
                failure = self._failure(statement, queries[-1])
                break
        proof = ClaimProof(
            name=name,
            paper=paper_of(name),
            verdict="holds",
            scope="unbounded",
            detail=theorem.covers,
            queries=tuple(queries),
            premises=theorem.premises,
            trusted=theorem.trusted,
        )
        return proof if failure is None else replace(proof, verdict="unknown", **failure)

    def _failure(self, statement: Statement, query: Query) -> dict[str, Any]:
        if statement not in self._diagnosed:
            found = {"detail": f"the {query.kind} {query.name} {query.detail}"}
            if not query.detail.startswith(_UNDECIDED):
                found |= diagnose(statement, self._subject, self.solver)
            self._diagnosed[statement] = found
        return self._diagnosed[statement]

    def check(self, statement: Statement) -> Query:
        if statement not in self._checked:
            fault = self._fault(statement)
            detail = statement.says if fault is None else fault
            self._checked[statement] = Query(statement.name, statement.kind, not fault, detail)
        return self._checked[statement]

    def _fault(self, statement: Statement) -> str | None:
        answer = self.solver.ask(statement.proof_query())
        if answer.status == "sat":
            return f"does not follow ({statement.says})"
        if answer.status == "unsat":
            answer = self.solver.ask(statement.guard_query())
            if answer.status != "unknown":
                return None if answer.status == "sat" else "is empty: its case cannot arise"
        return f"{_UNDECIDED}: {answer.reason}"
