"""The proof rules accept no false lemma, and no empty one."""

import pytest

from verified_dso.proving.kernel.logic import choose, lemma, recursion, stated
from verified_dso.proving.kernel.solvers import Solver
from verified_dso.proving.kernel.terms import INT, function, lift, variable
from verified_dso.proving.unbounded import Prover

m, n = variable("m"), variable("n")
double, doubles = recursion("double", [n], lift(0, INT), lambda before: before + 2)
g = function("g", INT, m, n)


@pytest.fixture(scope="module")
def check():
    with Solver() as solver:
        yield lambda **parts: Prover(solver).check(lemma("it", "says", **parts).origin)


def test_induction_proves_what_is_true_and_needs_its_hypothesis(check):
    parts = {"given": n >= 0, "by": doubles, "decreasing": [n]}
    assert check(claim=double == 2 * n, assuming=[{"n": n - 1}], **parts).passed
    assert not check(claim=double == 2 * n, **parts).passed


def test_the_base_case_is_not_skipped(check):
    outcome = check(
        given=n >= 0, claim=double == 2 * n + 1, by=doubles, decreasing=[n], assuming=[{"n": n - 1}]
    )
    assert "does not follow" in outcome.detail


@pytest.mark.parametrize(
    "decreasing, values",
    [([n], {"n": n}), ([n], {"n": n + 1}), ([n], {"n": n - 1}), ([], {}), ([m, n], {"m": m + 1})],
)
def test_a_claim_cannot_be_assumed_in_its_own_proof(check, decreasing, values):
    same = stated("same", "premise", "", (g == g(n=n + 1)) & (g == g(n=n - 1)) & (g == g(m=m + 1)))
    assert not check(claim=g == 0, by=same, decreasing=decreasing, assuming=[values]).passed


def test_contradictory_premises_prove_nothing(check):
    outcome = check(given=n > 0, claim=g == 0, by=stated("never", "premise", "", n < 0))
    assert (outcome.passed, outcome.detail) == (False, "is empty: its case cannot arise")


def test_a_witness_exists_only_given_an_example(check):
    exists, _, example = choose("between", (m < n) & (n < 2), n)
    assert check(given=m < 1, claim=exists, by=example(n=1)).passed
    assert not check(claim=exists, by=example(n=1)).passed


def test_a_recursion_may_only_look_back():
    with pytest.raises(AssertionError):
        recursion("loop", [n], lift(0, INT), lambda before: before(n=n + 1) + 1)
