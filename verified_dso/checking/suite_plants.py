"""Plants and sensors for the seeded suite. Entries are tenths, which no float holds exactly."""

from collections.abc import Collection
from random import Random

from verified_dso.checking.subjects.rounded_design import OPEN_LOOP
from verified_dso.model.matrices import Matrix, stack
from verified_dso.model.numbers import Rational
from verified_dso.model.subspaces import is_observable
from verified_dso.model.vectors import Vector

Plant = tuple[Matrix, list[Matrix]]
"""A, and the sensors of the nodes that measure something."""


def tenths(rng: Random, most: int) -> Rational:
    """Not zero."""
    return Rational(rng.choice((-1, 1)) * rng.randint(1, most), 10)


def vector(rng: Random, n: int) -> Vector:
    return Vector.of(tenths(rng, 90) for _ in range(n))


def _sensor(rng: Random, outputs: int, n: int, seen: Collection[int]) -> Matrix:
    entries = [tenths(rng, 15) if i in seen else 0 for _ in range(outputs) for i in range(n)]
    return Matrix(outputs, n, entries)


def coupled_plant(rng: Random, supports: Collection[str]) -> Plant:
    """Block lower triangular, with one sensor a block and sometimes one that adds nothing."""
    sizes = [rng.choice((1, 1, 1, 2, 2, 3)) for _ in range(rng.choice((1, 2, 2, 2, 3)))]
    ends = [sum(sizes[: j + 1]) for j in range(len(sizes))]
    seen = ends[-1]
    n = seen + (OPEN_LOOP in supports and rng.random() < 0.25)
    while True:
        A = Matrix(n, n)
        for row in range(n):
            for column in range(next((end for end in ends if row < end), n)):
                A[row, column] = tenths(rng, 9 if row == seen else 13)
        outputs = [rng.choice((1, 1, 2)) for _ in ends]
        sensors = [_sensor(rng, p, n, range(end)) for p, end in zip(outputs, ends, strict=True)]
        observed = Matrix([row[:seen] for row in A.tolist()[:seen]])
        if is_observable(observed, Matrix([row[:seen] for row in stack(sensors, n).tolist()])):
            break
    if rng.random() < 0.2:
        sensors.insert(1, sensors[0] * tenths(rng, 20))
    return A, sensors


def scalar_plant(rng: Random, sources: int, a: Rational | None = None) -> Plant:
    """One output a source, as in the paper."""
    A = Matrix(1, 1, [tenths(rng, 20) if a is None else a])
    return A, [_sensor(rng, 1, 1, [0]) for _ in range(sources)]


def modal_plant(rng: Random, sources: int, supports: Collection[str]) -> Plant:
    """A rotation or a Jordan block, a real mode, and sometimes a stable mode that nobody sees.

    Some sensors mix the modes, and some of those see only half of the Jordan block.
    """
    n = 3 + (OPEN_LOOP in supports and rng.random() < 0.4)
    A = Matrix(n, n)
    A[0, 0] = A[1, 1] = tenths(rng, 12)
    A[0, 1] = tenths(rng, 9)
    A[1, 0] = rng.choice((0, -A[0, 1]))
    A[2, 2] = Rational(rng.choice((-13, 13, 14)), 10)
    if n == 4:
        A[3, 3] = Rational(1, 20)
    first = [_sensor(rng, 1, n, rng.choice(([0], [0, 1], [0, 1, 2]))) for _ in range(sources)]
    second = [_sensor(rng, 1, n, rng.choice(([2], [2], [1, 2]))) for _ in range(sources)]
    return A, first + second
