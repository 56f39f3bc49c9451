from dataclasses import replace

import pytest
import sympy
from hypothesis import given

from tests.builders import matrix
from tests.plants import plants
from verified_dso.designing.certificate import certify
from verified_dso.designing.coordinates import Coordinates, Substate
from verified_dso.designing.decomposition import decompose
from verified_dso.designing.design import find_coordinates
from verified_dso.designing.spectrum import is_stable
from verified_dso.model.exchange import sympy_matrix
from verified_dso.model.matrices import Matrix, identity, take_rows
from verified_dso.model.network import NO_LINKS, Cycle
from verified_dso.model.scenario import Scenario
from verified_dso.model.subspaces import observable_rows, primes, substate_sizes
from verified_dso.model.vectors import Vector


def split_by_modes(A, sensors, faults, T=None):
    names = tuple(map(str, range(len(sensors))))
    plant = {"A": A, "x0": Vector.zeros(A.nrows()), "sensors": tuple(sensors), "nodes": names}
    observer = {"algorithm": "resilient", "faults": faults, "T": T, "split": False}
    return find_coordinates(Scenario(steps=0, network=Cycle((NO_LINKS,)), **plant, **observer))


def observability_rank(A, sensors):
    A, C = sympy_matrix(A), sympy.Matrix.vstack(*map(sympy_matrix, sensors))
    return sympy.Matrix.vstack(*(C * A**power for power in range(A.rows))).rank()


@pytest.mark.slow
@given(plants())
def test_each_substate_is_what_its_sensor_adds_to_the_rank(plant):
    A, sensors = plant
    ranks = [0, *(observability_rank(A, sensors[: i + 1]) for i in range(len(sensors)))]
    expected = {i: ranks[i + 1] - ranks[i] for i in range(len(sensors)) if ranks[i + 1] > ranks[i]}
    coordinates = decompose(A, sensors)
    assert {s.sources[0]: len(s.span) for s in coordinates.substates} == expected
    assert len(coordinates.open_loop) == A.nrows() - ranks[-1]
    assert all(certify(coordinates, A, sensors, by_modes=False).values())


@given(plants())
def test_modes_split_any_plant_and_only_stable_ones_run_open_loop(plant):
    A, sensors = plant
    coordinates = split_by_modes(A, sensors, faults=0)
    assert all(certify(coordinates, A, sensors, by_modes=True).values())
    assert is_stable(coordinates.open_loop_polynomial)
    for j, substate in enumerate(coordinates.substates):
        for node in range(len(sensors)):
            rank = observability_rank(coordinates.A_block(j, j), [coordinates.C_block(node, j)])
            assert (node in substate.sources) == (rank == len(substate.span))


def test_the_observed_state_is_the_second_one():
    assert observable_rows(identity(2), matrix([[0, 1]])) == matrix([[0, 1]])


def test_an_entry_that_the_first_prime_divides_hides_nothing():
    A = matrix([[1, next(primes())], [0, 2]])
    assert substate_sizes(A, [matrix([[1, 0]])]) == [2]


def test_a_lopsided_sensor_gives_a_well_conditioned_basis():
    coordinates = decompose(identity(2), [matrix([["1e-9", 1]]), matrix([[1, 0]])])
    assert coordinates.condition < 2


def test_where_elimination_is_ill_conditioned_the_basis_is_made_orthogonal():
    n = 24
    steep = Matrix([[int(i == j) - int(j > i) for j in range(n)] for i in range(n)])
    sensors = [take_rows(steep, [i]) for i in range(n)]
    coordinates = decompose(identity(n), sensors)
    assert Coordinates.of(steep.inv(), identity(n), sensors, ()).condition > 10**6
    assert coordinates.condition < 4 * n
    assert all(certify(coordinates, identity(n), sensors, by_modes=False).values())


A, SENSORS = matrix([[1, 0], [1, 2]]), [matrix([[1, 0]]), matrix([[0, 1]])]


@pytest.mark.parametrize(
    ("damage", "statement"),
    [
        ({"T_inverse": identity(2) * 2}, "T⁻¹T = I"),
        ({"A": matrix([[1, 0], [1, 3]])}, "AT = TĀ"),
        ({"A": matrix([[1, 1], [1, 2]])}, "Ā is zero above its diagonal blocks"),
        ({"C": (matrix([[1, 0]]), matrix([[0, 2]]))}, "CT = C̄"),
        ({"C": (matrix([[1, 1]]), matrix([[0, 1]]))}, "C̄ is block lower triangular"),
        ({"substates": (Substate(range(2), (0,)),)}, "each source observes its whole block"),
    ],
)
def test_the_certificate_rejects_a_damaged_result(damage, statement):
    damaged = replace(decompose(A, SENSORS), **damage)
    assert not certify(damaged, A, SENSORS, by_modes=False)[statement]


def test_the_certificate_rejects_modes_that_are_coupled_or_swapped():
    good = split_by_modes(A, SENSORS, faults=0)
    coupled = split_by_modes(A, SENSORS, faults=0, T=identity(2))
    first, second = good.substates
    swapped = replace(good, substates=(replace(first, mode=second.mode), second))
    assert not certify(coupled, A, SENSORS, by_modes=True)["Ā is zero below its diagonal blocks"]
    statement = "each block has the eigenvalues of its mode"
    assert not certify(swapped, A, SENSORS, by_modes=True)[statement]
