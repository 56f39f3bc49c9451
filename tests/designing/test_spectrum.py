import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.builders import matrix, number
from tests.plants import matrices
from verified_dso.designing.spectrum import (
    describe_mode,
    growth_rate,
    is_stable,
    radius_bounds,
    schur_cohn,
)
from verified_dso.model.matrices import Polynomial, identity, norm
from verified_dso.model.powers import power_bound


def polynomial(*coefficients):
    return Polynomial([number(c) for c in reversed(coefficients)])


@pytest.mark.parametrize(
    ("p", "stable"),
    [
        (polynomial(1, -1), False),
        (polynomial(1, "-6/5", 1), False),
        (polynomial(1, 1, 1, 1, 1), False),
        (polynomial(1, "-6/5", "0." + "9" * 60), True),
        (polynomial(1, "-6/5", "1." + "0" * 60 + "1"), False),
        (polynomial(1, 0, "-1/2"), True),
        (polynomial(1), True),
    ],
)
def test_stability_is_exact_on_and_beside_the_unit_circle(p, stable):
    assert is_stable(p) == schur_cohn(p) == stable


@given(st.integers(1, 4).flatmap(lambda n: matrices(n, n)))
def test_the_two_ways_to_decide_stability_agree(A):
    low, high = radius_bounds(A.charpoly())
    assert low <= high < low + number("1e-9")
    assert is_stable(A.charpoly()) == schur_cohn(A.charpoly())


@pytest.mark.slow
@given(st.integers(1, 4).flatmap(lambda n: matrices(n, n)))
def test_the_power_bound_holds_for_every_power(A):
    rate = growth_rate(A) or number("1/2")
    alpha, power = power_bound(A, rate), identity(A.nrows())
    for _ in range(400):
        assert norm(power) <= alpha
        power = power * A / rate


@pytest.mark.parametrize(
    ("centre", "unit", "stable"),
    [("1e400", 1, False), (1, "1e-400", False), ("0.9", "1e-400", True)],
)
def test_roots_that_share_hundreds_of_digits_are_found(centre, unit, stable):
    A = identity(3) * number(centre) + matrix([[0, 1, 0], [0, 0, 1], [2, 0, 0]]) * number(unit)
    low, high = (end / number(centre) for end in radius_bounds(A.charpoly()))
    assert 1 - number("1e-12") < low <= 1 < high < 1 + number("1e-12")
    assert is_stable(A.charpoly()) == stable


def test_a_jordan_block_needs_its_transient():
    assert power_bound(matrix([[1, 1], [0, 1]]), number("1.01")) > 37


def test_modes_are_named_by_their_eigenvalues():
    assert describe_mode(polynomial(1, "-3/2")) == "λ = 3/2"
    assert describe_mode(polynomial(1, 0, -2)).replace("-", "") == "λ ≈ 1.414, 1.414"
    assert describe_mode(polynomial(1, -2, 2)) == "λ ≈ 1 ± 1i"
