import random

import numpy as np
import pytest
from flint import arb_mat

from verified_dso.model.float_balls import Rounded, is_positive_definite
from verified_dso.model.matrices import Matrix
from verified_dso.model.numbers import Rational, from_float


def exact(M):
    return Matrix([[from_float(x) for x in row] for row in M.tolist()])


def has_positive_minors(M):
    rows = M.tolist()
    return all(Matrix([row[:k] for row in rows[:k]]).det() > 0 for k in range(1, len(rows) + 1))


@pytest.mark.parametrize("seed", range(10))
def test_a_moved_form_lies_above_the_exact_one(seed):
    draw = random.Random(seed)
    M = Matrix(
        4, 4, [Rational(draw.randint(-99, 99), 7) * 10 ** draw.randint(0, 6) for _ in range(16)]
    )
    root = np.random.default_rng(seed).normal(size=(4, 4))
    Z = root @ root.T
    Z = (Z + Z.T) / 2
    rounded, true = Rounded.of(arb_mat(M), 4), M * exact(Z) * M.transpose()
    assert has_positive_minors(exact(rounded.moved(Z)) - true)
    assert all(from_float(x) >= true[i, i] for i, x in enumerate(rounded.variances(Z)))


@pytest.mark.parametrize(
    ("M", "is_certain"),
    [
        ([[2, 1], [1, 2]], True),
        ([[1e-100, 0.5], [0.5, 1e100]], True),
        ([[1, 1], [1, 1]], False),
        ([[1, 1], [1, 1 + 2**-52]], False),
        ([[1, 2], [2, 1]], False),
        ([[-1, 0], [0, -1]], False),
        ([[1, 0], [0, np.nan]], False),
    ],
)
def test_only_what_is_surely_positive_definite_passes(M, is_certain):
    assert is_positive_definite(np.array(M, dtype=float)) == is_certain
