"""The assumptions ask no more than their words say, and each is listed."""

from dataclasses import replace

import pytest

from verified_dso.proving.kernel import smtlib
from verified_dso.proving.kernel.logic import foundations, stated
from verified_dso.proving.kernel.solvers import Solver
from verified_dso.proving.kernel.terms import (
    REAL,
    Symbol,
    all_of,
    function,
    implies,
    subterms,
    variable,
)
from verified_dso.proving.theorems import THEOREMS
from verified_dso.proving.theory.mathematics.counting import count
from verified_dso.proving.theory.names import N
from verified_dso.proving.theory.resilient import code


@pytest.fixture(scope="module")
def solver():
    with Solver() as asked:
        yield asked


def _parts(formula):
    if formula.op != "and":
        return [formula]
    return [part for argument in formula.args for part in _parts(argument)]


def _binds_the_start(formula, index, solver):
    """Whether at step or interval -1 it says something of a value at 0, which is then not free."""

    def looks_ahead(part):
        places = [a for term in subterms([part]) if isinstance(term.op, Symbol) for a in term.args]
        early = [at for a in places if (at := a(**{index: -1})) is not a]
        return any(at.op == "constant" and at.value >= 0 for at in early)

    said = all_of(part(**{index: -1}) for part in _parts(formula) if looks_ahead(part))
    return solver.ask(smtlib.query("", [("", ~said)], "unsat")).status != "unsat"


def test_no_assumption_binds_the_initial_state_to_a_step_before_it(solver):
    assumed = {s for theorem in THEOREMS.values() for s in theorem.statements("premise", "model")}
    assert "no-disturbance" in {s.name for s in assumed}
    assert not [s.name for s in assumed for at in "kq" if _binds_the_start(s.formula, at, solver)]


@pytest.mark.parametrize("name", THEOREMS)
def test_all_that_a_claim_assumes_is_listed(name):
    theorem = THEOREMS[name]
    listed, proved = "\n".join((*theorem.premises, *theorem.trusted)), set(theorem.obligations)
    for statement in foundations(theorem.results):
        assert statement in proved or statement.defines is not None or statement.says in listed


def test_a_plant_with_a_past_is_found_out(solver):
    k = variable("k")
    x = function("x", REAL, k)
    dies_out = x(k=k + 1) == 0 * x
    assert _binds_the_start(dies_out, "k", solver)
    assert not _binds_the_start(implies(k >= 0, dies_out), "k", solver)


@pytest.mark.parametrize("name", ["resilient-catches-up", "trim-is-bracketed"])
def test_the_local_bound_on_liars_is_tight(name, solver):
    lemma = next(s for s in THEOREMS["resilient-convergence"].obligations if s.name == name)
    (premise,) = (fact for fact in lemma.cites if fact.origin.name == "local-faults")
    others = tuple(fact for fact in lemma.cites if fact is not premise)

    def follows_from(most):
        bound = stated("bound", "premise", "", count(code.near_liars, N) <= most)
        weaker = replace(lemma, cites=(*others, bound(**premise.values)))
        return solver.ask(weaker.proof_query()).status

    assert (follows_from(code.f), follows_from(code.f + 1)) == ("unsat", "sat")
