import random
from itertools import pairwise

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import verified_dso
from tests.builders import matrix, number, shipped
from tests.plants import plants, sparse_numbers
from verified_dso.designing import placement
from verified_dso.designing.decomposition import decompose
from verified_dso.designing.design import design_for
from verified_dso.designing.placement import given_gain, nilpotency_index, place
from verified_dso.designing.rates import delta_bar, source_radii
from verified_dso.model.errors import InputError, LimitError
from verified_dso.model.exchange import sympy_matrix, sympy_number
from verified_dso.model.gains import Gains, Pole
from verified_dso.model.intervals import GeometricIntervals
from verified_dso.model.matrices import Matrix, identity, norm, stack
from verified_dso.model.network import Paced
from verified_dso.model.numbers import ZERO, Rational


def observable_pair(plant):
    A, sensors = plant
    coordinates = decompose(A, [stack(sensors, A.nrows())])
    if coordinates.substates:
        return coordinates.A_block(0, 0), coordinates.C_block(0, 0)
    return None


pairs = plants(max_states=6).map(observable_pair).filter(bool)


@pytest.mark.slow
@given(pairs, st.data())
def test_any_poles_are_placed_exactly(pair, data):
    A, C = pair
    poles = []
    for _ in range(data.draw(st.integers(0, A.nrows() // 2))):
        real = data.draw(sparse_numbers)
        poles += [Pole(real, number("1/2")), Pole(real, number("-1/2"))]
    poles += [Pole(data.draw(sparse_numbers)) for _ in range(A.nrows() - len(poles))]
    gain, s = place(A, C, poles), sympy.Symbol("s")
    wanted = sympy.prod(
        s - sympy_number(p.real) - sympy.I * sympy_number(p.imaginary) for p in poles
    )
    assert sympy.expand(sympy_matrix(A - gain.L * C).charpoly(s).as_expr() - wanted) == 0
    assert gain.polynomial == gain.F.charpoly()


@pytest.mark.slow
@given(pairs)
def test_deadbeat_gains_settle_as_soon_as_the_outputs_allow(pair):
    A, C = pair
    n = A.nrows()
    gain = place(A, C, [Pole(ZERO)] * n)
    fewest = next(k for k in range(n + 1) if stack([C * A**i for i in range(k)], n).rank() == n)
    assert gain.settles_in == nilpotency_index(gain.F) == fewest


def test_a_complex_pair_is_placed_across_two_outputs():
    gain = place(identity(2), identity(2), [Pole(ZERO, number(1)), Pole(ZERO, number(-1))])
    assert identity(2) * -1 == gain.F * gain.F


def test_the_repeated_pole_of_the_double_integrator():
    assert (
        matrix([[2], [1]]) == place(matrix([[1, 1], [0, 1]]), matrix([[1, 0]]), [Pole(ZERO)] * 2).L
    )


def test_a_gain_is_judged_by_powers_not_by_float_eigenvalues():
    F = matrix([[5, -3, 2], [15, -9, 6], [10, -6, 4]])
    assert given_gain(F + identity(3), identity(3), identity(3)).settles_in == 2
    assert (
        given_gain(F + identity(3), identity(3), identity(3) * number("0.999")).settles_in is None
    )


@pytest.mark.parametrize("delta", ["0", "2/5", "9/10"])
@pytest.mark.parametrize("gamma", ["1/2", "1.01", "7"])
def test_the_recipe_meets_the_inequalities_of_the_proof(delta, gamma):
    rate, delta, gamma = number("1/2"), number(delta), number(gamma)
    radii, bar = source_radii(rate, gamma, delta, 3), delta_bar(delta)
    p, q = int(bar.p), int(bar.q)
    assert delta < bar < 1
    for radius, above in pairwise([*radii, rate]):
        assert 0 < max(gamma, number(1)) ** p * radius ** (q - p) < above**q


def test_the_recipe_gives_distinct_real_poles_and_uses_the_growth_of_the_intervals():
    design = design_for(shipped("satellite", gains=Gains(rate=number("1/2"))))
    for gain in design.gains.values():
        roots = sympy_matrix(gain.F).eigenvals()
        assert len(roots) == 2
        assert all(root.is_rational and abs(root) < sympy.Rational(1, 2) for root in roots)
    slow, fast = (design_for(shipped(f"{name}-intervals")).gains[1] for name in ("sqrt", "linear"))
    assert 0 < fast.F[0, 0] < slow.F[0, 0]


def test_the_users_own_gain_goes_before_the_recipe():
    gains = Gains(rate=number("1/2"), L={0: matrix([["3/2"]])})
    assert verified_dso.design(shipped("paper", gains=gains)).L["1"] == sympy.Matrix([["3/2"]])


DOUBLING = Paced((frozenset({(0, 1), (1, 2)}),), GeometricIntervals(number(2)))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"gains": Gains(L={1: matrix([[1]])})}, "gains.L.2: that node is the source of no"),
        ({"gains": Gains(L={0: matrix([[1, 2]])})}, "gains.L.1: must be 1 by 1"),
        ({"gains": Gains(poles={0: (Pole(ZERO),) * 2})}, "gains.poles.1: needs 1 pole"),
        ({"gains": Gains(poles={0: (Pole(ZERO, number(1)),)})}, "lacks its conjugate"),
        ({"gains": Gains(rate=number("1/2")), "network": DOUBLING}, "δ = 4"),
        ({"T": matrix([[0]])}, "observer.T: the matrix is singular"),
    ],
)
def test_gains_that_cannot_be_had_are_refused(changes, message):
    with pytest.raises(InputError, match=message):
        design_for(shipped("paper", **changes))


def test_the_users_own_basis_must_have_the_form_of_the_lemma():
    good = shipped("sqrt-intervals", T=matrix([[2, 0], [1, 1]]))
    assert verified_dso.run(good).verdict == "holds"
    with pytest.raises(InputError, match="not exactly true that Ā is zero above"):
        design_for(shipped("sqrt-intervals", T=matrix([[1, 1], [0, 1]])))


def test_a_design_that_cannot_converge_is_no_pass():
    unstable = verified_dso.design(shipped("paper", gains=Gains(pole=number(1))))
    starved = verified_dso.design(shipped("satellite-attack", faults=2))
    assert (unstable.verdict, unstable.notes) == (
        "violated",
        ["The gain of node 1 does not make A - LC stable."],
    )
    assert starved.verdict == "violated"
    assert "λ ≈ 0.998 ± 0.067i is not stable, and only 4 nodes" in starved.notes[0]


@pytest.mark.parametrize("outputs", [1, 2, 3])
def test_a_large_sparse_plant_gets_the_poles_asked_for(outputs):
    draws, n = random.Random(outputs), 34
    A = Matrix(n, n)
    for i in range(0, n, 2):
        A[i, i] = A[i + 1, i + 1] = Rational(draws.randint(1, 999), 1000)
        A[i, i + 1] = Rational(draws.randint(1, 999), 1000)
        A[i + 1, i] = -A[i, i + 1]
    C = Matrix(outputs, n, [Rational(draws.randint(1, 99), 10) for _ in range(outputs * n)])
    gain = place(A, C, [Pole(Rational(1, 2))] * n)
    shifted, vector = gain.F - identity(n) / 2, Matrix(n, 1, list(range(1, n + 1)))
    for _ in range(-(-n // outputs)):
        assert any(vector.entries())
        vector = shifted * vector
    assert not any(vector.entries())
    assert norm(gain.L) == max(sum(map(abs, row)) for row in gain.L.tolist())


def dense(rows, columns, seed):
    draws = random.Random(seed)
    entries = [Rational(draws.randint(-(10**16), 10**16), 10**17) for _ in range(rows * columns)]
    return Matrix(rows, columns, entries)


@pytest.mark.parametrize(("n", "outputs"), [(12, 1), (11, 3), (12, 4)])
def test_a_gain_that_is_put_off_is_the_same_gain(monkeypatch, n, outputs):
    A, C, poles = dense(n, n, 1), dense(outputs, n, 2), [Pole(Rational(1, 3))] * n
    at_once = place(A, C, poles)
    monkeypatch.setattr(placement, "FOR_A_REMARK", 0)
    later = place(A, C, poles)
    assert (at_once.work, later.work > 0, later.polynomial) == (0, True, at_once.polynomial)
    assert 0 < norm(later.near_L - at_once.L) < Rational(2) ** -250
    assert "L" not in vars(later)
    assert (later.L, later.F.charpoly()) == (at_once.L, later.polynomial)


def test_a_gain_whose_chains_a_prime_may_have_shortened_is_checked_at_once(monkeypatch):
    monkeypatch.setattr(placement, "FOR_A_REMARK", 0)
    repeated = stack([dense(1, 6, 2)] * 2, 6)
    assert place(dense(6, 6, 1), repeated, [Pole(Rational(0))] * 6).work == 0


def test_a_gain_of_millions_of_digits_has_its_poles_and_is_refused_when_read():
    gain = place(dense(220, 220, 1), dense(1, 220, 2), [Pole(Rational(0))] * 220)
    assert gain.settles_in == 220
    with pytest.raises(LimitError):
        _ = gain.L
