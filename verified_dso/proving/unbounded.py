"""Proving one claim for every network: its lemmas, and the guards against an empty proof."""

from dataclasses import replace

from verified_dso.proving.bounded.checks import CHECKS
from verified_dso.proving.bounded.deciding import decide, paper_of, sized
from verified_dso.proving.kernel.logic import Statement
from verified_dso.proving.kernel.solvers import Solver
from verified_dso.proving.result import ClaimProof, Query
from verified_dso.proving.theorems import THEOREMS


class Prover:
    """Claims share lemmas, and each lemma is put to the solver once."""

    def __init__(self, solver: Solver) -> None:
        self.solver = solver
        self._checked: dict[Statement, Query] = {}

    def prove(self, name: str) -> ClaimProof:
        """A lemma that fails shows only that the proof is broken. `violated` needs a run."""
        proof = self.prove_lemmas(name)
        if self.solver.name == "z3":
            return self._guarded(proof, self.solver)
        # The guards' models are replayed exactly, so they need no second opinion.
        with Solver("z3", self.solver.timeout) as z3:
            return self._guarded(proof, z3)

    def _guarded(self, proof: ClaimProof, solver: Solver) -> ClaimProof:
        name = proof.name
        small = sized(name, CHECKS[name].small)
        checked = decide(name, small, None, solver)
        queries = proof.queries + checked.queries
        if checked.verdict == "violated":
            return replace(checked, queries=queries)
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

    def prove_lemmas(self, name: str) -> ClaimProof:
        """It stops at the first lemma that fails."""
        theorem, queries = THEOREMS[name], []
        for statement in theorem.obligations:
            queries.append(self.check(statement))
            if not queries[-1].passed:
                break
        last = queries[-1]
        return ClaimProof(
            name=name,
            paper=paper_of(name),
            verdict="holds" if last.passed else "unknown",
            scope="unbounded",
            detail=theorem.covers if last.passed else f"the {last.kind} {last.name} {last.detail}",
            queries=tuple(queries),
            premises=theorem.premises,
            trusted=theorem.trusted,
        )

    def check(self, statement: Statement) -> Query:
        if statement not in self._checked:
            fault = self._fault(statement)
            detail = statement.says if fault is None else fault
            self._checked[statement] = Query(statement.name, statement.kind, not fault, detail)
        return self._checked[statement]

    def _fault(self, statement: Statement) -> str | None:
        answer = self.solver.ask(statement.proof_query())
        if answer.status == "sat":
            refusals = [gap for fact in statement.cites for gap in fact.origin.gaps]
            unmodelled = next((gap for gap in refusals if gap not in _ROUTINE_GAPS), None)
            hint = f"; some paths of the code end in {unmodelled}" if unmodelled else ""
            return f"does not follow ({statement.says}){hint}"
        if answer.status == "unsat":
            answer = self.solver.ask(statement.guard_query())
            if answer.status != "unknown":
                return None if answer.status == "sat" else "is empty: its case cannot arise"
        return f"is not decided: {answer.reason}"


# Paths that every run of the rules has, and that the contracts show cannot be taken.
_ROUTINE_GAPS = (
    "IndexError: tuple index out of range",
    "ValueError: the largest of nothing",
    "ValueError: not in the tuple",
)
