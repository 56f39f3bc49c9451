"""Why a contract fails: a line that the proofs do not accept, or a step that shows the fault."""

import linecache
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from verified_dso import observers
from verified_dso.files.text.decoding import shown_path
from verified_dso.proving.kernel.logic import Statement, lemma, stated
from verified_dso.proving.kernel.solvers import Solver
from verified_dso.proving.kernel.symbolic.execution import HAZARDS_BEHIND, Execution, execution_of
from verified_dso.proving.kernel.symbolic.frames import Hazard
from verified_dso.proving.kernel.symbolic.source import thresholds_in
from verified_dso.proving.kernel.symbolic.values import ZERO
from verified_dso.proving.kernel.terms import INT, Symbol, all_of, subterms, variable
from verified_dso.proving.provable import provable_algorithms
from verified_dso.proving.result import Line, Reason
from verified_dso.proving.theory.code.instances import instances
from verified_dso.proving.user_rule import FollowerRule
from verified_dso.proving.witnesses.failing_step import find_witness
from verified_dso.proving.witnesses.subject import RealNode
from verified_dso.proving.witnesses.witness import StepDeparture, StepWitness

_SIZES = {
    "k": ("k",),
    "faults": ("f",),
    "blocks": ("j", "n", "blocks", "A.terms"),
    "dimension": ("dimension", "c"),
    "reports": ("m", "n", "degree"),
    "ages": ("age", "said-age", "listed.age", "stored.age"),
    "first_node": ("i", "sender", "listed.sender"),
}
"""The symbols that give each size of a step."""
_USUAL_LIMITS = (8, 16, 64, 256, 2**16, 2**32)


def _executions(statement: Statement) -> list[Execution]:
    found = (execution_of(fact.origin) for fact in statement.cites)
    return list(dict.fromkeys(filter(None, found)))


def _suspects(statement: Statement) -> Iterator[tuple[Hazard, Statement]]:
    """Each hazard, with a lemma that would rule it out. Refusals come first."""
    for term in subterms([statement.formula, *(fact.formula for fact in statement.cites)]):
        for hazard in HAZARDS_BEHIND.get(term.op, ()):
            yield hazard, lemma("safe", "", claim=~hazard.condition).origin
    for execution in _executions(statement):
        for hazard in (hazard for hazard in execution.hazards if hazard.refused):
            known = instances(execution, [hazard.condition], [ZERO])
            safe = lemma("safe", "", given=execution.when, claim=~hazard.condition, by=known)
            yield hazard, safe.origin
        if statement.claim is execution.returns:
            for hazard in execution.hazards:
                yield hazard, replace(statement, claim=~hazard.condition)


def _line_at_fault(statement: Statement, solver: Solver) -> Line | None:
    for hazard, safe in _suspects(statement):
        if solver.ask(safe.proof_query()).status == "sat":
            file, number = (hazard.site.file, hazard.site.line) if hazard.site else ("", 0)
            code = linecache.getline(file, number).strip()
            return Line(shown_path(Path(file)), number, code, hazard.reason, hazard.refused)
    return None


def _model(statement: Statement, solver: Solver) -> dict[str, list[int]]:
    """The sizes in the solver's counterexample to the statement."""
    formulas = [statement.formula, *(fact.formula for fact in statement.cites)]
    named = [
        (term.op.name if isinstance(term.op, Symbol) else term.value, term)
        for term in subterms(formulas)
        if term.sort == INT and (isinstance(term.op, Symbol) or term.op == "variable")
    ]
    readings = [variable(f"reading{at}") for at in range(len(named))]
    reads = all_of(reading == term for reading, (_, term) in zip(readings, named, strict=True))
    asked = replace(statement, cites=(*statement.cites, stated("readings", "model", "", reads)))
    answer, values = solver.ask(asked.proof_query()), defaultdict[str, list[int]](list)
    for reading, (name, _) in zip(readings, named, strict=True):
        values[name].append(int(answer.value(reading)))
    return {size: [v for name in names for v in values[name]] for size, names in _SIZES.items()}


def _witness_for(statement: Statement, subject: RealNode, solver: Solver) -> StepDeparture | None:
    files = {file for execution in _executions(statement) for file in execution.files}
    files |= {str(path) for path in Path(observers.__file__).parent.glob("*.py")}
    marks = thresholds_in(files) * 4 + list(_USUAL_LIMITS)
    return find_witness(subject, _model(statement, solver), marks)


def _nodes_in(statement: Statement, rule: FollowerRule | None) -> Iterator[RealNode]:
    """The nodes whose code the statement is about. It may be about both, or neither."""
    names = [execution.name for execution in _executions(statement)]
    for algorithm, provable in provable_algorithms().items():
        if any(name.startswith(provable.code_prefixes) for name in names):
            yield provable.node_with(rule.for_algorithm(algorithm) if rule else None)


class Diagnosis(NamedTuple):
    """`detail` is None where there is no more to say than that the statement fails."""

    reason: Reason
    detail: str | None
    line: Line | None
    witness: StepWitness | None


def diagnose(statement: Statement, rule: FollowerRule | None, solver: Solver) -> Diagnosis:
    line = _line_at_fault(statement, solver)
    nodes = (replace(node, may_hang=line is not None) for node in _nodes_in(statement, rule))
    found = next(filter(None, (_witness_for(statement, node, solver) for node in nodes)), None)
    witness = None if found is None else found.as_witness()
    if witness is not None and not witness.only_ties:
        return Diagnosis("departs", "the code departs from the paper", line, witness)
    if line is not None:
        return Diagnosis("refused" if line.refused else "may-raise", line.describe(), line, witness)
    if witness is not None:
        detail = "the code breaks a tie in another way than the proofs do"
        return Diagnosis("tie", detail, line, witness)
    return Diagnosis("not-followed", None, None, None)
