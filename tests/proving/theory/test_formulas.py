"""The proofs of the envelope and the recipe are about the very code: a slip in it breaks them."""

import inspect
import runpy
import textwrap

import pytest

from verified_dso.claims import error_bounds
from verified_dso.claims.age_law import AgeLaw
from verified_dso.designing import rates
from verified_dso.proving.kernel.logic import Fact, foundations
from verified_dso.proving.kernel.solvers import Solver
from verified_dso.proving.theorems import THEOREMS
from verified_dso.proving.theory.ages import age_line
from verified_dso.proving.theory.bounds import carried, driven, formulas, recipe

PROVED = {s.name: s for theorem in THEOREMS.values() for s in theorem.obligations}
SLIPS = [
    (error_bounds, "with_term", "max(total.rate, term.rate)", "total.rate", formulas),
    (error_bounds, "rounded", "scale * bound.floor", "bound.floor", formulas),
    (error_bounds, "driven", "(F.rate - drive.rate)", "F.rate", driven),
    (error_bounds, "driven", "(drive.floor + steady)", "steady", driven),
    (error_bounds, "carried", "A.factor * start", "start", carried),
    (error_bounds, "carried", "max(A.rate, ONE)", "A.rate", carried),
    (error_bounds, "carried", "offset * (coupling.floor + steady)", "steady", carried),
    (error_bounds, "carried", "ratio, slope", "A.rate, slope", carried),
    (AgeLaw, "linear_bound", "longest - 1", "longest - 2", age_line),
    (AgeLaw, "linear_bound", "self.hops + 1", "self.hops", age_line),
    (rates, "delta_bar", ".ceil() + 1", ".ceil()", recipe),
    (rates, "recipe_round", "q - p", "q", recipe),
    (rates, "recipe_round", "SLACK * radius", "radius", recipe),
    (rates, "source_radii", "radii[::-1]", "radii", recipe),
    (rates, "source_radii", "radius, target = ", "radius, _ = ", recipe),
    (rates, "source_radii", "range(blocks)", "range(min(blocks, 1000))", recipe),
    (rates, "source_radii", "radii[::-1]", "radii[::-1] if blocks < 99 else id(radii)", recipe),
]


@pytest.fixture(scope="module")
def solver():
    with Solver(timeout=10) as asked:
        yield asked


def changed_queries(theory):
    """Those of a fresh run of the theory's module that differ from the stored ones."""
    facts = [value for value in runpy.run_path(theory.__file__).values() if isinstance(value, Fact)]
    fresh = [s for s in foundations(facts) if s.name in PROVED and s is not PROVED[s.name]]
    return [s.proof_query() for s in fresh if s.proof_query() != PROVED[s.name].proof_query()]


@pytest.mark.slow
@pytest.mark.parametrize("owner, name, right, wrong, theory", SLIPS, ids=[s[3] for s in SLIPS])
def test_a_slip_in_a_formula_breaks_a_lemma(
    owner, name, right, wrong, theory, solver, monkeypatch, tmp_path
):
    function = getattr(owner, name)
    source = textwrap.dedent(inspect.getsource(function))
    assert source.count(right) == 1

    def load(text, path):
        # From a file, since the executor refuses any function whose source it cannot read.
        path.write_text(text, encoding="utf-8")
        scope = dict(function.__globals__)
        exec(compile(text, str(path), "exec"), scope)
        monkeypatch.setattr(owner, name, scope[name])

    load(source, tmp_path / "right.py")
    assert changed_queries(theory) == []
    load(source.replace(right, wrong), tmp_path / "wrong.py")
    assert any(solver.ask(query).status != "unsat" for query in changed_queries(theory))
