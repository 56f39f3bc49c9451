"""Terms, their text, and the solvers that read it."""

import operator
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from verified_dso.model.errors import InputError, LimitError
from verified_dso.proving.bounded.unary import small_integer, without_integers
from verified_dso.proving.kernel.smtlib import query
from verified_dso.proving.kernel.solvers import SOLVERS, Solver, SolverAnswer
from verified_dso.proving.kernel.terms import (
    BOOL,
    INT,
    REAL,
    Unmodelled,
    all_of,
    any_of,
    function,
    ite,
    subterms,
    variable,
    variables_in,
)

x, y, real = variable("x"), variable("y"), variable("real", REAL)


def ask(solver, formula):
    return solver.ask(query("a test", [("", formula)], "unknown"))


def test_equal_terms_are_one_object_and_constants_fold():
    assert (x + 1 < y) is (y > x + 1)
    assert (x + 1 < y)(x=2, y=4).value is True
    assert (x - y)(x=y, y=x) is y - x


@pytest.mark.parametrize(
    "misuse",
    [lambda: bool(x < y), lambda: real + 0.5, lambda: x + real, lambda: x & y],
)
def test_a_term_is_never_turned_into_something_else(misuse):
    with pytest.raises(Unmodelled):
        misuse()


def test_two_symbols_of_one_name_cannot_meet():
    with pytest.raises(ValueError, match="two different symbols are called g"):
        query("", [("", function("g", INT, x) == function("g", INT, x))], "sat")


@pytest.mark.parametrize("name", SOLVERS)
def test_models_are_exact(name):
    flag = variable("flag", BOOL)
    with Solver(name) as solver:
        answer = ask(solver, (3 * real == Fraction(-1, 7)) & (x + 5 == 0) & flag)
        assert [answer.value(v) for v in (real, x, flag)] == [Fraction(-1, 21), -5, True]
        assert ask(solver, (x < y) & (y < x + 1)).status == "unsat"
        assert solver.ask("(assert nonsense)").status == "unknown"


def test_an_irrational_model_is_not_rounded():
    with Solver() as solver:
        answer = ask(solver, real * real == 2)
    assert answer.status == "sat"
    with pytest.raises(LimitError, match="not rational"):
        answer.value(real)


def test_a_query_that_runs_out_of_time_is_unknown_and_the_next_is_answered():
    holes = [[variable(f"p{p}_{h}", BOOL) for h in range(30)] for p in range(31)]
    apart = (~a[h] | ~b[h] for h in range(30) for n, a in enumerate(holes) for b in holes[:n])
    with Solver(timeout=0.5) as solver:
        answer = ask(solver, all_of([*map(any_of, holes), *apart]))
        assert (answer.status, answer.reason) == ("unknown", "z3 gave no answer within 0.5 s")
        solver.timeout = 600
        assert ask(solver, x < x + 1).status == "sat"


@pytest.mark.parametrize("timeout", [0, -1, float("nan"), float("inf"), "1"])
def test_bad_timeouts(timeout):
    with pytest.raises(InputError, match="timeout"):
        Solver(timeout=timeout)


_ORDERS = st.sampled_from([operator.lt, operator.le, operator.eq])
_NUMBERS = st.recursive(
    st.sampled_from([small_integer("a", range(-2, 2)), small_integer("b", range(1, 4)), x(x=2)]),
    lambda inner: (
        st.builds(
            lambda op, a, b: op(a, b),
            st.sampled_from([operator.add, operator.sub, operator.mul]),
            inner,
            inner,
        )
        | st.builds(lambda op, a, b: ite(op(a, b), b, a), _ORDERS, inner, inner)
    ),
    max_leaves=4,
)


@given(_ORDERS, _NUMBERS, _NUMBERS)
def test_integers_as_truth_values_mean_the_same(order, left, right):
    formula = order(left, right)
    plain, names = without_integers(formula), [v.value for v in variables_in(formula)]
    assert all(term.sort == BOOL for term in subterms([plain]))
    for bits in range(2 ** len(names)):
        model = SolverAnswer(
            "sat", model={n: "true" for at, n in enumerate(names) if bits >> at & 1}
        )
        assert model.value(plain) == model.value(formula)


def test_a_small_integer_takes_every_value_in_its_range():
    number = small_integer("a", range(-1, 3))
    models = [{f"a.{value}": "true"} for value in range(-1, 3)]
    assert [SolverAnswer("sat", model=model).value(number) for model in models] == [-1, 0, 1, 2]
