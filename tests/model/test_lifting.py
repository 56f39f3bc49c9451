import random

import pytest

from verified_dso.model.lifting import solve_in_integers
from verified_dso.model.matrices import Matrix, identity
from verified_dso.model.numbers import Rational
from verified_dso.model.subspaces import primes


def drawn(rows, columns, digits, seed):
    draws = random.Random(seed)
    tops = (draws.randint(-(10**digits), 10**digits) for _ in range(rows * columns))
    return Matrix(rows, columns, [Rational(top, draws.choice([1, 3, 1000])) for top in tops])


def diagonal(entries):
    M = identity(len(entries))
    for place, entry in enumerate(entries):
        M[place, place] = entry
    return M


SYSTEMS = {
    "small": (drawn(5, 5, 3, 1), drawn(5, 2, 3, 2)),
    "short entries": (drawn(33, 33, 1, 1), drawn(33, 3, 1, 2)),
    "long entries": (drawn(33, 33, 80, 1), drawn(33, 2, 1, 2)),
    "a long right side": (drawn(33, 33, 1, 1), drawn(33, 1, 900, 2)),
    "a whole solution": (drawn(33, 33, 20, 1), drawn(33, 33, 20, 1)),
    "singular modulo the first prime": (diagonal([next(primes()), *[1] * 32]), drawn(33, 1, 2, 2)),
    "denominators that cancel in the weighted sum": (
        diagonal([7**90] * 2 + [1] * 31),
        Matrix(33, 1, [2, -1] + [1] * 31),
    ),
}


@pytest.mark.parametrize("name", SYSTEMS)
def test_the_answer_is_a_multiple_of_the_solution(name):
    M, B = SYSTEMS[name]
    image = M * Matrix(solve_in_integers(M, B))
    scale = next(
        got / asked for got, asked in zip(image.entries(), B.entries(), strict=True) if asked
    )
    assert scale != 0
    assert image == B * scale
