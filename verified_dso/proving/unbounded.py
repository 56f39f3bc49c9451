"""Proving one claim for every network: its lemmas, and the guards against an empty proof."""

from dataclasses import replace
from functools import cache, cached_property, partial
from pathlib import Path
from typing import NamedTuple

from verified_dso.algorithms.scheme import scheme_named
from verified_dso.model.errors import LimitError
from verified_dso.model.verdict import Caveat
from verified_dso.model.wording import counted, listed
from verified_dso.proving.bounded.checks import CHECKS, proved_for
from verified_dso.proving.bounded.deciding import decide, paper_of, sized
from verified_dso.proving.comparison.agreement import Agreement, agreement_with_python
from verified_dso.proving.diagnosis import Diagnosis, diagnose
from verified_dso.proving.kernel.logic import Statement
from verified_dso.proving.kernel.solvers import Solver
from verified_dso.proving.kernel.symbolic.execution import Execution, execution_of
from verified_dso.proving.result import ClaimProof, Query, Reason
from verified_dso.proving.theorems import Theorem, theorems_for
from verified_dso.proving.user_rule import FollowerRule
from verified_dso.proving.witnesses.large_sizes import departure_at_large_sizes
from verified_dso.proving.witnesses.witness import StepDeparture, WitnessError

_SAMPLED = "at large sizes, a run agrees with the paper's listing (sampled)"


class _Checked(NamedTuple):
    query: Query
    is_decided: bool


class Prover:
    """Claims share lemmas, and each lemma is put to the solver once.

    The guards ask `guide`. Its models are run, so they need no second opinion.
    """

    def __init__(
        self, solver: Solver, rule: FollowerRule | None = None, guide: Solver | None = None
    ) -> None:
        self.solver, self.rule, self.guide = solver, rule, guide or solver
        self._checked = cache(self._check)
        self._diagnosed = cache(partial(diagnose, rule=rule, solver=solver))
        self._agreement = cache(partial(agreement_with_python, solver=self.guide))
        self._at_large_sizes = cache(self._sample)
        self._checks_are_slow = False

    @cached_property
    def theorems(self) -> dict[str, Theorem]:
        return theorems_for(self.rule)

    def prove(self, name: str) -> ClaimProof:
        """A lemma that fails shows only that the proof is broken. `violated` needs a run."""
        proof = self.prove_node(name)
        if self.guide.is_out_of_time:
            return proof
        if self.rule is None or proof.verdict == "holds":
            return self._guarded(proof)
        if proof.witness is None and self._checks_are_slow:
            return proof
        run = self.guide.as_an_extra if proof.witness is None else self.guide.in_time
        checked = run(partial(self._with_bounded_check, proof, self.rule))
        self._checks_are_slow |= checked is None
        return proof if checked is None else checked

    def _guarded(self, proof: ClaimProof) -> ClaimProof:
        """A rule that meets the contracts acts as ours does, so ours can stand for it here."""
        small = sized(proof.name, CHECKS[proof.name].small)
        checked = decide(proof.name, small, None, self.guide)
        proof = _joined(proof, checked)
        if proof.verdict != "holds":
            return proof
        if checked.verdict != "holds":
            return self._failed(proof, "undecided", checked.detail)
        stronger = decide(proof.name, small, "stronger", self.guide)
        refuted = stronger.verdict == "violated"
        proof = _asked(proof, Query("false-variant-refuted", "guard", refuted, stronger.detail))
        detail = f"a false variant is not refuted: {stronger.detail}"
        return proof if refuted else self._failed(proof, "undecided", detail)

    def _with_bounded_check(self, proof: ClaimProof, rule: FollowerRule) -> ClaimProof:
        """A rule that is not proved may still be refuted on a small instance, or pass there."""
        small = sized(proof.name, CHECKS[proof.name].small)
        raises = proof.witness is not None and isinstance(proof.witness.code, WitnessError)
        if raises or proof.reason == "misread" or small.algorithm != rule.algorithm:
            return proof
        checked = decide(proof.name, small, None, self.guide, rule.code)
        passed = checked.detail if checked.verdict == "holds" else None
        return replace(_joined(proof, checked), bounded_check=passed)

    def prove_node(self, name: str) -> ClaimProof:
        """The lemmas, and then the samples of what they trust: the node and the executor."""
        proof = self.prove_lemmas(name)
        try:
            for sample in (self._sampled_at_large_sizes, self._compared_with_python):
                proof = sample(proof) if proof.verdict == "holds" else proof
        except LimitError as limit:
            return self._failed(proof, "undecided", str(limit))
        return proof

    def _sampled_at_large_sizes(self, proof: ClaimProof) -> ClaimProof:
        found = next(filter(None, map(self._at_large_sizes, proved_for(proof.name))), None)
        proof = _asked(proof, Query("large-sizes", "guard", found is None, _SAMPLED))
        if found is None:
            return proof
        detail = "a sampled step of the real node departs from the paper's listing"
        return replace(self._failed(proof, "departs", detail), witness=found.as_witness())

    def _sample(self, algorithm: str) -> StepDeparture | None:
        theirs = self.rule.for_algorithm(algorithm) if self.rule else None
        return departure_at_large_sizes(scheme_named(algorithm).provable().node_with(theirs))

    def _compared_with_python(self, proof: ClaimProof) -> ClaimProof:
        found = map(execution_of, self.theorems[proof.name].statements("code"))
        for execution in dict.fromkeys(one for one in found if one is not None and one.calls):
            agreement = self._agreement(execution)
            proof = _asked(proof, _comparison_query(execution, agreement))
            if agreement.difference is not None:
                detail = f"the executor misreads the code: {agreement.difference.describe()}"
                return self._failed(proof, "misread", detail)
            if agreement.missed:
                proof = replace(proof, caveats=[*proof.caveats, _uncompared(agreement)])
        return proof

    def prove_lemmas(self, name: str) -> ClaimProof:
        """It stops at the first lemma that fails."""
        theorem = self.theorems[name]
        proof = ClaimProof(
            name=name,
            paper=paper_of(name),
            verdict="holds",
            scope="unbounded",
            detail=theorem.covers,
            premises=theorem.premises,
            trusted=theorem.trusted,
        )
        for statement in theorem.obligations:
            query, is_decided = self._checked(statement)
            proof = _asked(proof, query)
            if not query.passed:
                detail = f"the {query.kind} {query.name} {query.detail}"
                if not is_decided:
                    return self._failed(proof, "undecided", detail)
                found: Diagnosis = self._diagnosed(statement)
                proof = self._failed(proof, found.reason, found.detail or detail)
                return replace(proof, witness=found.witness, line=found.line)
        return proof

    def check(self, statement: Statement) -> Query:
        return self._checked(statement).query

    def _check(self, statement: Statement) -> _Checked:
        answer, fault = self.solver.ask(statement.proof_query()), None
        if answer.status == "sat":
            fault = f"does not follow ({statement.says})"
        elif answer.status == "unsat":
            answer = self.solver.ask(statement.guard_query())
            fault = "is empty: its case cannot arise" if answer.status == "unsat" else None
        if answer.status == "unknown":
            fault = f"is not decided: {answer.reason}"
        query = Query(statement.name, statement.kind, fault is None, fault or statement.says)
        return _Checked(query, answer.status != "unknown")

    def _failed(self, proof: ClaimProof, reason: Reason, detail: str) -> ClaimProof:
        if reason == "undecided" and self.guide.is_out_of_time:
            reason = "out-of-time"
        return replace(proof, verdict="unknown", reason=reason, detail=detail, caveats=[])


def _asked(proof: ClaimProof, query: Query) -> ClaimProof:
    return replace(proof, queries=(*proof.queries, query))


def _joined(proof: ClaimProof, checked: ClaimProof) -> ClaimProof:
    """The proof with the queries of a bounded check, or else the check's counterexample."""
    queries = proof.queries + checked.queries
    if checked.verdict == "violated":
        return replace(checked, queries=queries, witness=proof.witness, line=proof.line)
    return replace(proof, queries=queries)


def _comparison_query(execution: Execution, agreement: Agreement) -> Query:
    extent = f"{counted(agreement.paths, 'path')}, on {counted(agreement.inputs, 'input')}"
    detail = f"Python gives the executor's result and runs its lines: {extent} (sampled)"
    if agreement.difference is not None:
        detail = agreement.difference.describe()
    return Query(f"python-agrees ({execution.name})", "guard", not agreement.difference, detail)


def _uncompared(agreement: Agreement) -> Caveat:
    lines = listed([f"{Path(x.file).name}, line {x.line}" for x in agreement.missed], "; ", 3)
    return Caveat(
        "uncompared-path", f"no input was found to test the executor on a path to {lines}"
    )
