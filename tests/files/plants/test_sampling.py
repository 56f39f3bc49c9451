from dataclasses import replace

import mpmath
import pytest
from hypothesis import given
from hypothesis import strategies as st

import verified_dso
from tests.files.samples import fault, matrix, scenario
from verified_dso.designing.spectrum import is_stable
from verified_dso.files.plants.sampling import sample
from verified_dso.model.matrices import Matrix, norm
from verified_dso.model.numbers import ONE, Rational
from verified_dso.model.subspaces import substate_sizes

OSCILLATOR = "[0 1; -1 0]"


def notes(A, C, sample_time, digits=None):
    plant = {"A": A, "sample_time": sample_time, "digits": digits}
    return scenario(plant=plant, sensors={1: C}).notes


@given(entries=st.lists(st.integers(-9, 9), min_size=9, max_size=9), digits=st.integers(1, 40))
def test_every_entry_has_its_stated_digits(entries, digits):
    sampled = sample(Matrix(3, 3, entries), Rational(1, 4), digits)
    with mpmath.workdps(120):
        true = mpmath.expm(mpmath.matrix([entries[:3], entries[3:6], entries[6:]]) / 4)
        for found, wanted in zip(sampled.entries(), true, strict=True):
            error = abs(mpmath.mpf(int(found.p)) / int(found.q) - wanted)
            assert error <= abs(wanted) * 10 ** mpmath.mpf(1 - digits) * 0.51 + 1e-100


def test_a_chain_of_integrators_is_sampled_exactly():
    chain = matrix([0, 1, 0], [0, 0, 1], [0, 0, 0])
    expected = matrix([1, "1/10", "1/200"], [0, 1, "1/10"], [0, 0, 1])
    assert sample(chain, Rational(1, 10), 17) == expected


def test_an_entry_that_cancels_is_zero():
    paths = matrix([-1, 1, 1, 0], [0, -2, 0, 1], [0, 0, -2, -1], [0, 0, 0, -3])
    assert sample(paths, Rational(1, 3), 17)[0, 3] == 0


def test_a_stiff_plant_keeps_its_small_entries():
    sampled = sample(matrix([-500, 0], [0, -(10**9)]), ONE, 3)
    assert sampled == matrix([712 * Rational(10) ** -220, 0], [0, 0])


@pytest.mark.parametrize("rate", [1000, 10**20, "1e99999"])
def test_an_exponential_out_of_range_is_refused(rate):
    assert fault(notes, rate, 1, 1) == ("limit", "plant.sample_time")


def test_the_rounding_is_stated():
    note, undamped = notes(OSCILLATOR, [1, 0], 0.1, digits=6)
    assert (undamped.kind, undamped.about, note.about) == ("undamped", ("s ≈ 0 ± 1i",), (6,))
    assert [(it.kind, it.about) for it in notes(-1, 1, 0.1, digits=6)] == [("sampled", (6,))]


def test_rounding_does_not_invent_observability():
    A, C = matrix([-1, 3], [0, -2]), matrix([1, 3])
    plain = sample(A, ONE, 3)
    read = scenario(plant={"A": A, "sample_time": 1, "digits": 3}, sensors={1: C})
    assert [substate_sizes(M, [C]) for M in (A, plain, read.A)] == [[1], [2], [1]]
    assert norm(read.A - plain) < Rational(1, 100)
    assert read.notes[0].kind == "sampled-by-modes"


def sampled(A, sensors, sample_time=1, digits=None):
    return scenario(plant={"A": A, "sample_time": sample_time, "digits": digits}, sensors=sensors)


def test_a_sensor_behind_another_gains_nothing_by_rounding():
    read = sampled("[-1 3; 0 -2]", {1: [1, 0], 2: [1, 3]}, digits=3)
    assert substate_sizes(read.A, read.sensors[1:2]) == [1]


@pytest.mark.parametrize(
    ("A", "digits"),
    [("[-1 0; 0 -1.00001]", 3), ("[-1000 0; 0 -10000]", 17), ("[-1000 1; 0 -1000]", 17)],
)
def test_rounding_hides_nothing(A, digits):
    read = sampled(A, {1: [1, 1]}, digits=digits)
    assert substate_sizes(read.A, read.sensors[:1]) == [2]
    assert norm(read.A - sample(read.continuous.A, ONE, 20)) < Rational(10) ** (1 - digits)


@pytest.mark.parametrize("tenths", range(1, 13))
@pytest.mark.parametrize("A", ["[0 1; -4 0]", "[0 1 1 0; -9 0 0 1; 0 0 0 1; 0 0 -9 0]"])
def test_an_undamped_mode_is_never_rounded_into_the_unit_circle(A, tenths):
    assert not is_stable(sampled(A, {}, Rational(tenths, 10)).A.charpoly())


@pytest.mark.parametrize(("rate", "stable"), [("-1e-30", True), (0, False), ("1e-30", False)])
def test_a_very_slow_mode_stays_on_its_side(rate, stable):
    assert is_stable(sampled([[rate]], {}).A.charpoly()) == stable


def test_plain_rounding_is_kept_where_it_changes_nothing():
    read = sampled("[0 1; 0 -0.025]", {1: [1, 0]})
    assert sample(read.continuous.A, ONE, 17) == read.A


@pytest.mark.parametrize("name", ["saved.toml", "saved.json"])
def test_a_saved_scenario_keeps_the_continuous_plant(name, tmp_path):
    read = sampled("[0 1; 2 -1]", {1: [1, 0], 2: [1, -1]}, "0.1")
    verified_dso.save_scenario(read, tmp_path / name)
    assert verified_dso.load_scenario(tmp_path / name) == read
    assert replace(read, A=read.A * 2).continuous is None


def test_a_named_origin_is_checked():
    origin = {"A": "[-1 3; 0 -2]", "sample_time": 1, "digits": 3}
    plain = sample(matrix([-1, 3], [0, -2]), ONE, 3)
    read = scenario(plant={"A": plain, "sampled_from": origin}, sensors={1: [1, 3]})
    assert (substate_sizes(read.A, read.sensors[:1]), read.notes[0].kind) == ([1], "sampled-again")
    for wrong, kind in (({"sample_time": 2}, "contradiction"), ({"A": 1}, "wrong-size")):
        plant = {"A": plain, "sampled_from": origin | wrong}
        assert fault(scenario, plant=plant, sensors={})[0] == kind


@pytest.mark.parametrize("sample_time", [3.141592653589793, "3.1416", "6.2832"])
def test_aliasing_is_announced_though_the_rounded_pair_is_observable(sample_time):
    *_, warning = notes(OSCILLATOR, [1, 0], sample_time)
    assert warning.kind == "aliasing"
