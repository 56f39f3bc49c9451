"""The rounding bound holds every float evaluation, and little else."""

import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from verified_dso.checking.rounding.enclosures import Enclosure, RoundedMap
from verified_dso.checking.rounding.formats import FLOAT32, FLOAT64
from verified_dso.model.numbers import Rational
from verified_dso.observers import resilient


def fused(a, b, c, kind):
    exact = Fraction(float(a)) * Fraction(float(b)) + Fraction(float(c))
    precision = FLOAT32 if kind is np.float32 else FLOAT64
    return kind(precision.nearest(Rational(exact.numerator, exact.denominator)))


def summed(pairs, kind, rng):
    pairs, total = list(pairs), kind(0)
    rng.shuffle(pairs)
    for a, b in pairs:
        total = fused(a, b, total, kind) if rng.random() < 0.5 else total + a * b
    return total


@settings(max_examples=150)
@given(st.randoms(use_true_random=True), st.booleans(), st.integers(1, 4), st.integers(1, 3))
def test_every_form_of_the_source_update_is_enclosed(rng, single, n, p):
    kind, precision = (np.float32, FLOAT32) if single else (np.float64, FLOAT64)
    tiny = rng.choice((1, 1, 2.0 ** (precision.least_exponent - 5)))

    def drawn(*shape):
        size = math.prod(shape)
        entries = [rng.uniform(-1, 1) * 10 ** rng.randint(-3, 3) for _ in range(size)]
        return np.array(entries, kind).reshape(shape)

    A, C, L, z = drawn(n, n), drawn(p, n), drawn(n, p), drawn(n) * kind(tiny)
    y = C @ z if rng.random() < 0.5 else drawn(p) * kind(tiny)

    def affine(M, x, N, w):
        rows = (zip([*M[i], *N[i]], [*x, *w], strict=True) for i in range(len(M)))
        return np.array([summed(row, kind, rng) for row in rows])

    forms = [
        affine(A, z, L, affine(-C, z, np.eye(p, dtype=kind), y)),
        affine(A - L @ C, z, L, y),
        A @ z + L @ y - L @ (C @ z),
        A @ z - (L @ C) @ z + L @ y,
    ]
    maps = (RoundedMap(M.tolist(), precision, 2 * (n + p)) for M in (A, C, L))
    inputs = Enclosure.of(z.tolist()), Enclosure.of(y.tolist())
    box = resilient.source_step(resilient.Sensor(*maps), *inputs).estimate
    assert all(box.meets(Enclosure.of(form.tolist())) for form in forms)


def test_the_bound_is_a_few_ulps():
    box = RoundedMap([[0.1]], FLOAT64, 8) @ Enclosure.of([3.0])
    assert box.meets(Enclosure.of([0.1 * 3]))
    assert not box.meets(Enclosure.of([0.1 * 3 + 8 * math.ulp(0.3)]))
    assert not box.meets(Enclosure.of([math.nan]))


@pytest.mark.parametrize(
    ("a", "v", "m"), [(1.1, 0.3, 900), (-0.9, 1e308, 700), (0.1, 1e308, 330), (3.0, 5e-324, 600)]
)
def test_a_stored_value_may_be_carried_either_way(a, v, m):
    A, box, stepwise = RoundedMap([[a]], FLOAT64, 8), Enclosure.of([v]), v
    for _ in range(m):
        box, stepwise = A @ box, a * stepwise
    assert box.meets(Enclosure.of([stepwise])) and box.meets(Enclosure.of([a**m * v]))
    assert box.centres[0].height_bits() < 5000


def test_a_matrix_power_is_enclosed_where_stepwise_products_cancel():
    """v is the eigenvector of the smaller eigenvalue, so the errors of A^m dwarf A^m v."""
    A, v = np.array([[0.7, 0.7], [0.7, 0.0]]), np.array([1, -(1 + 5**0.5) / 2])
    rounded, box, power = RoundedMap(A.tolist(), FLOAT64, 2), Enclosure.of(v.tolist()), np.eye(2)
    for m in range(1, 900):
        box, power = rounded @ box, A @ power
        for form in (power, np.linalg.matrix_power(A, m)):
            assert box.meets(Enclosure.of((form @ v).tolist()))


def test_a_measurement_that_cancels_still_counts_in_the_bound():
    """L·y and L·C·z are rounded apart in the F/G form, however small the innovation is."""
    zero, one = RoundedMap([[0.0]], FLOAT64, 1), RoundedMap([[1.0]], FLOAT64, 1)
    state = Enclosure.of([1.0])
    box = resilient.source_step(resilient.Sensor(zero, one, one), state, state).estimate
    assert box.centres == [0] and box.radii[0] >= 3 * FLOAT64.gamma(1)


def median(*values):
    boxes = [value if isinstance(value, Enclosure) else Enclosure.of([value]) for value in values]
    return Enclosure.coordinatewise(lambda column: resilient.trim(1, column), boxes)


@pytest.mark.parametrize(
    "lie", [math.nan, -math.inf, RoundedMap([[2.0]], FLOAT64, 8) @ Enclosure.of([1e308])]
)
def test_what_is_not_finite_ranks_at_an_extreme_and_nowhere_between(lie):
    box = median(1.0, lie, 2.0)
    fits = [box.meets(Enclosure.of([value])) for value in (1.0, 2.0, 1.5, math.nan, math.inf)]
    assert fits == [True, True, False, False, False]
    assert not box.may_overflow


def test_two_non_finite_values_of_three_may_be_the_median():
    assert median(1.0, math.inf, math.nan).may_overflow


def test_a_huge_lie_does_not_widen_the_median():
    box = RoundedMap([[2.0]], FLOAT64, 8) @ median(1.0, 1e308, 2.0)
    assert not box.may_overflow and box.radii[0] < Rational(1, 10**14)
