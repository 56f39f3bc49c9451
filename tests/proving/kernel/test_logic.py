"""The proof rules accept no false lemma, and no empty one."""

import pytest

from verified_dso.proving.kernel.logic import (
    Fact,
    Statement,
    UnsoundStep,
    choose,
    image,
    lemma,
    map_of,
    member,
    recursion,
    set_of,
    stated,
)
from verified_dso.proving.kernel.solvers import Solver
from verified_dso.proving.kernel.terms import (
    BOOL,
    FALSE,
    INT,
    REAL,
    TRUE,
    function,
    ite,
    lift,
    variable,
)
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


def _through_choice(value):
    _, (witness,), example = choose("equal", m == value, m)
    return witness, example(m=value)


def _through_set(value):
    collection, defined = set_of("positive", value > 0)
    return ite(member(collection, 0), 1, 0), defined(x=0)


def _through_mapping(value):
    mapping, defined = map_of("constant", value)
    return image(mapping, 0), defined(x=0)


def _through_recursion(value):
    inner, defined = recursion("inner", [variable("loop.before"), n, m], value, lambda same: same)
    return inner(m=0), defined(m=0)


@pytest.mark.parametrize(
    "hide",
    [
        lambda value: (value, []),
        _through_choice,
        _through_set,
        _through_mapping,
        _through_recursion,
    ],
)
def test_a_step_cannot_reach_the_value_that_it_defines(hide):
    """That would define loop(n) as 1 - loop(n), from which anything follows."""
    inner = []

    def step(before):
        value, facts = hide(before(n=n + 1))
        inner.append(facts)
        return 1 - value

    loop, unfold = recursion("loop", [n], lift(0, INT), step)
    inner = [fact(**{"loop.before": loop(n=0)}) for fact in inner if fact]
    cites = [unfold(n=0), unfold(n=1), [fact(n=1) for fact in inner]]
    with Solver() as solver:
        false, true = (
            solver.ask(lemma("it", "", claim=claim, by=cites).origin.proof_query()).status
            for claim in (FALSE, loop(n=1) == 1)
        )
    assert (false, true) == ("sat", "unsat")


@pytest.mark.parametrize(
    "parameters, first, start, complaint",
    [
        # With no first value, the recursion would descend for ever and stay positive.
        ([n], lift(0, INT), n - 1, "its start may not depend on n"),
        ([n], lift(0, INT), m, "its start may not depend on m"),
        ([n], m, 0, "its first value may not depend on m"),
        ([m], lift(0, INT), 0, "its step may not depend on n"),
        ([n, n], lift(0, INT), 0, "distinct names"),
        ([n, n + 1], lift(0, INT), 0, "distinct names"),
        ([n, variable("r", REAL)], lift(0, INT), 0, "must be an integer"),
    ],
)
def test_a_recursion_that_defines_no_function_is_refused(parameters, first, start, complaint):
    with pytest.raises(UnsoundStep, match=complaint):
        recursion("bad", parameters, first, lambda before: ite(before > 0, before - 1, n), start)


@pytest.mark.parametrize("bound", [[n, n], [n + 1], [variable("m", REAL)]])
def test_only_distinct_variables_can_be_chosen(bound):
    with pytest.raises(UnsoundStep, match="distinct names"):
        choose("bad", m < n, *bound)


@pytest.mark.parametrize("kind", ["definition", "lemma", "contract", "axiom"])
def test_nothing_is_assumed_under_a_kind_that_is_not_listed(kind):
    with pytest.raises(UnsoundStep, match="without a proof"):
        stated("false", kind, "", g < g(n=n + 0))


@pytest.mark.parametrize("defines", [None, doubles.origin.defines])
def test_a_definition_says_only_what_it_defines(defines):
    with pytest.raises(UnsoundStep, match="a definition is made by"):
        Statement("false", "definition", "", TRUE, FALSE, defines=defines)


def test_a_fact_is_an_instance_of_its_statement():
    fact = doubles(n=m + 1)(m=n * 2)
    assert fact.formula is doubles.formula(n=n * 2 + 1)
    assert Fact(doubles.origin, {}).formula is doubles.formula


def test_a_real_number_can_decrease_for_ever():
    r = variable("r", REAL)
    with pytest.raises(UnsoundStep, match="only integers"):
        lemma("bad", "", claim=r <= 0, decreasing=[r], assuming=[{"r": r - 1}])


@pytest.mark.parametrize("name", ["true", "1", "-1", "$1", "a) (assert false", "a\n"])
def test_no_name_can_be_read_as_something_else(name):
    with pytest.raises(ValueError, match="cannot be called"):
        lemma("it", "", claim=variable(name, BOOL)).origin.proof_query()


def test_a_facts_name_stays_a_comment(check):
    assert not check(
        claim=g == 0, by=stated("a\n(assert (= (g m n) 0))", "model", "", g >= 0)
    ).passed


def test_division_rounds_down_as_pythons_does(check):
    assert check(given=n == -3, claim=n // 2 == -3 // 2).passed


def test_a_linear_lemma_knows_of_products_only_that_they_are_functions(check):
    a, b, c = (variable(name, REAL) for name in "abc")
    assert check(given=a == b, claim=a * c + 2 * a == b * c + b + b, linear=True).passed
    assert check(claim=a * b == b * a).passed
    assert not check(claim=a * b == b * a, linear=True).passed
