import numpy as np
import pytest

from verified_dso.model.floats import as_floats
from verified_dso.model.matrices import Matrix
from verified_dso.model.numbers import Rational
from verified_dso.model.powers import radius_of_product

ACCURACY = Rational(1, 10**4)


def ring(n):
    """Its eigenvalues are spread evenly on a circle, so most of its powers have trace zero."""
    return Matrix(n, n, [int(j == (i + 1) % n) for i in range(n) for j in range(n)])


@pytest.mark.parametrize(
    "factors",
    [
        [Matrix([[9, 1000, 0], [0, 9, 1000], [0, 0, 9]]) / 10],
        [Matrix([[0, 2], [0, 0]]), Matrix([[0, 0], [2, 0]])],
        [Matrix([[3, 4], [-4, 3]]) / 4, Matrix([[1, 0], [0, 2]]) / 3, Matrix([[1, 1], [0, 1]])],
        *([ring(n) * Rational(11, 10)] for n in (3, 7, 12)),
    ],
)
def test_the_radius_of_a_product_is_enclosed_closely(factors):
    product = np.linalg.multi_dot([np.eye(factors[0].nrows()), *map(as_floats, factors[::-1])])
    radius = max(abs(np.linalg.eigvals(product))) ** (1 / len(factors))
    lower, upper = map(float, radius_of_product(factors, ACCURACY))
    assert radius * (1 - 2e-4) < lower <= radius * (1 + 1e-12)
    assert radius * (1 - 1e-12) <= upper < radius * (1 + 2e-4)


def test_a_nilpotent_product_has_radius_zero():
    assert radius_of_product([Matrix([[0, 5], [0, 0]])], ACCURACY) == (0, 0)
