"""A verdict that the last digits of a float plant would overturn is unknown."""

import math
from itertools import permutations

import numpy as np
import pytest
from scipy.linalg import block_diag, expm

import verified_dso
from verified_dso.auditing.assumptions.assessment import Assessment
from verified_dso.auditing.assumptions.fragility import short_decimal_warning

CHAIN = [[[1, 2], [2, 3]]]
# Two machines. The common angle is a mode that their difference does not show.
SWING = expm(
    0.05 * np.array([[0, 0, 1, 0], [0, 0, 0, 1], [-3, 3, -0.4, 0], [2, -2, 0, -0.3]], dtype=float)
)
SCALED = np.diag([1, 0.7, 1, 1]) @ SWING @ np.diag([1, 1 / 0.7, 1, 1])


def scenario(A, sensors, graphs=CHAIN, plant=(), **keys):
    return verified_dso.make_scenario(
        steps=12, plant={"A": A, **dict(plant)}, sensors=sensors, network={"graphs": graphs}, **keys
    )


def rotation(angle):
    return np.array([[math.cos(angle), math.sin(angle)], [-math.sin(angle), math.cos(angle)]])


@pytest.mark.parametrize(
    "A",
    [SWING, SWING.astype(np.float32), SWING.astype(np.float32).astype(float), SWING.round(8)],
    ids=["float64", "float32", "float32 as a double", "eight decimals"],
)
def test_a_mode_that_only_the_last_digits_show_is_unknown(A):
    swing = scenario(A, {1: [[1, -1, 0, 0]]})
    result = verified_dso.audit(swing)
    assert (result.verdict, result.assumptions["detectable"]["verdict"]) == ("unknown", "unknown")
    assert "the mode λ ≈ 1 " in result.reason
    assert Assessment(result.repaired).verdict == "holds"
    assert verified_dso.design(swing).verdict == verified_dso.run(swing).verdict == "unknown"
    assert Assessment(scenario(A, {1: [[1, 0, 0, 0]]})).verdict == "holds"


def test_numbers_that_are_meant_exactly_can_say_so(tmp_path):
    exact = scenario(SWING, {1: [[1, -1, 0, 0]]}, plant={"rounded": False})
    verified_dso.save_scenario(exact, tmp_path / "saved.toml")
    assert verified_dso.audit(tmp_path / "saved.toml").verdict == "holds"


@pytest.mark.parametrize("angle", [0.1, 0.2, 0.3, 0.7, 1.1, 2.5])
def test_a_hidden_rotation_is_unknown_whichever_way_it_was_rounded(angle):
    hidden = scenario(block_diag(rotation(angle), 2), {1: [[0, 0, 1]]})
    assert (Assessment(hidden).verdict, verified_dso.design(hidden).verdict) == ("unknown",) * 2
    alone = {"nodes": [1, 2], "graphs": [[]]}
    for algorithm in ("resilient", "consensus"):
        cut = verified_dso.make_scenario(
            algorithm=algorithm,
            plant={"A": rotation(angle)},
            sensors={1: [[1, 0]]},
            network=alone,
            observer={"faults": int(algorithm == "resilient")},
        )
        assert Assessment(cut).verdict != "holds"
    idle = scenario(rotation(angle), {1: [[1, 0]]}, observer={"gains": {"L": {1: [[0], [0]]}}})
    assert Assessment(idle).verdict == "unknown"


@pytest.mark.parametrize(
    ("A", "C", "verdict"),
    [
        (block_diag(1.01 * rotation(0.3), 2), [0, 0, 1], "violated"),
        (block_diag(0.999 * rotation(0.3), 2), [0, 0, 1], "holds"),
        (block_diag(1, rotation(0.3)), [0, 1, 0], "violated"),
        (block_diag(0.999999999, 2), [0, 1], "holds"),
        (block_diag(0.999999999, rotation(0.3)), [0, 1, 0], "holds"),
        (block_diag(0.9999999999999999, 2), [0, 1], "unknown"),
        ([["0.99999999999999999999", 0], [0, 2]], [0, 1], "holds"),
        ([["1.00000000000000000001", 0], [0, 2]], [0, 1], "violated"),
        ([["1.00000000000000000001", 0], [0, 1]], [1, 1], "holds"),
        ([["9.999999999999998890e-01", 0], [0, 2]], [0, 1], "unknown"),
        ([["0.99999999999999999999999999999987", 0], [0, 2]], [0, 1], "unknown"),
        (block_diag(1, 1.000001), [1, 1], "holds"),
        (block_diag(1, 1.0000000000000002), [1, 1], "unknown"),
        (block_diag(2, 3), [1, math.cos(math.pi / 2)], "unknown"),
        ([[2, "1e-30"], [0, 3]], [1, 0], "holds"),
        (rotation(1e-9), [1, 0], "holds"),
        (rotation(math.pi), [1, 0], "unknown"),
        (np.diag([1e9, 1]) @ rotation(0.3) @ np.diag([1e-9, 1]), [0, 1], "holds"),
    ],
)
def test_short_decimals_and_structural_zeros_stay_exact(A, C, verdict):
    assert Assessment(scenario(A, {1: [C]})).verdict == verdict


@pytest.mark.slow
def test_skewed_float_plants_hold_exactly_when_no_lasting_mode_is_hidden():
    draws = np.random.default_rng(5)
    chain = np.eye(4) + np.diag([0.1] * 3, 1)
    blocks = [np.eye(1), chain[:2, :2], chain[:3, :3], chain, rotation(0.4), 1.2 * np.eye(1)]
    for case in range(90):
        block, kind = blocks[case % 6], case // 6 % 3
        size, rest = len(block), draws.normal(size=(2, 2))
        S = draws.normal(size=(size + 2, size + 2))
        C = draws.normal(size=(1, size + 2))
        C[0, 0] *= kind == 0
        C[0, 1] *= kind == 0 or block is not blocks[4]
        A = block_diag(block * (0.8 if kind == 2 else 1), rest)
        skewed = scenario(S @ A @ np.linalg.inv(S), {1: C @ np.linalg.inv(S)})
        assert Assessment(skewed).verdict == ("unknown" if kind == 1 else "holds"), case


def test_a_sensor_that_is_a_source_only_by_its_last_digits_needs_the_true_one_to_be_heard():
    sensors = {1: [[1, -1, 0, 0]], 2: [[1, 0, 0, 0]]}
    unheard = verified_dso.audit(scenario(SWING, sensors))
    assert unheard.verdict == "unknown"
    heard = verified_dso.audit(unheard.repaired)
    assert (heard.verdict, "List node 2 first" in heard.notes[0]) == ("holds", True)


@pytest.mark.slow
@pytest.mark.parametrize("angle", [0.1, 0.2, 0.3, 0.7])
def test_a_rotation_that_was_rounded_inward_is_not_called_harmless(angle):
    cut = scenario(rotation(angle), {1: [[1, 0]]}, [[[1, 2], [3, 2]]])
    assert verified_dso.audit(cut).to_json()["harmless"] is None


@pytest.mark.slow
@pytest.mark.parametrize(("true_sources", "verdict", "most"), [(1, "unknown", 0), (4, "holds", 1)])
def test_max_faults_counts_no_source_that_rounding_made(true_sources, verdict, most):
    sensors = {node: [[1, -1 if node >= true_sources else 0, 0, 0]] for node in range(7)}
    graphs = [[[a, b] for a in range(8) for b in range(8) if a != b]]
    keys = {"algorithm": "resilient", "observer": {"faults": 1}}
    result = verified_dso.audit(scenario(SWING, sensors, graphs, **keys))
    assert (result.verdict, result.max_faults) == (verdict, most)
    assert Assessment(result.repaired).verdict == "holds" if result.repaired else most == 1
    assert any("as bad as a liar" in note for note in result.notes) == (verdict == "holds")


def relative_orbit(axes, rate=0.0011067834463349406):
    """Clohessy and Wiltshire's model. Its two oscillations differ only in their last digits."""
    A = np.eye(6, k=3)
    A[3, 0], A[3, 4], A[4, 3], A[5, 2] = 3 * rate**2, 2 * rate, -2 * rate, -(rate**2)
    sensors = {node: [np.eye(6)[axis]] for node, axis in enumerate(axes, 1)}
    return scenario(A, sensors, [[[1, 2], [2, 3], [3, 1]]], {"sample_time": 10})


@pytest.mark.slow
@pytest.mark.parametrize("axes", [*permutations(range(3)), (1, 2), (2, 1)])
def test_a_search_from_an_observed_mode_does_not_slide_to_another(axes):
    assert Assessment(relative_orbit(axes)).verdict == "holds"


@pytest.mark.parametrize("axes", [(0, 1), (0, 2), (2,)])
def test_an_orbit_with_an_axis_unseen_does_not_hold(axes):
    assert Assessment(relative_orbit(axes)).verdict != "holds"


@pytest.mark.slow
def test_a_sensor_more_never_raises_a_doubt_and_a_missed_mode_never_holds():
    draws, ring = np.random.default_rng(3), [[[1, 2], [2, 3], [3, 4], [4, 1]]]
    for case in range(25):
        angle = 10.0 ** draws.uniform(-3, -0.5)
        blocks = [[[1, angle], [0, 1]], rotation(angle), rotation(angle * (1 + case % 2))]
        S = block_diag(*draws.normal(size=(3, 2, 2)))
        A, rows = S @ block_diag(*blocks) @ np.linalg.inv(S), np.linalg.inv(S)[::2]
        order = draws.permutation(3)
        sensors = {node: [rows[block]] for node, block in enumerate(order, 1)}
        assert Assessment(scenario(A, sensors, ring)).verdict == "holds", case
        del sensors[1]
        assert Assessment(scenario(A, sensors, ring)).verdict != "holds", case


@pytest.mark.parametrize(
    ("A", "C", "plant", "warns"),
    [
        (SCALED.round(4), [0.7, -1, 0, 0], {}, True),
        (SCALED.round(5), [0.7, -1, 0, 0], {}, True),
        (SCALED.round(4), [0.7, -1, 0, 0], {"rounded": False}, False),
        (SWING.round(4), [1, 0, 0, 0], {}, False),
        (block_diag(1, 1.0001), [1, 1], {}, False),
        (block_diag(2, 0.9999), [1, 0], {}, False),
        (block_diag(0.25, 0.25), [1, 1], {}, False),
        (block_diag([[1, 0.1], [0, 1]], 0.9512), [1, 0, 0], {}, False),
    ],
)
def test_only_decimals_that_look_displayed_are_warned_of(A, C, plant, warns):
    short = scenario(A, {1: [C]}, plant=plant)
    assert Assessment(short).verdict == "holds"
    assert (short_decimal_warning(short) is not None) == warns


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_two_chains_of_one_eigenvalue_need_both_sensors_and_no_more(seed):
    S = np.random.default_rng(seed).normal(size=(5, 5))
    rows = np.linalg.inv(S)
    A = S @ expm(0.1 * block_diag(np.eye(3, k=1), np.eye(2, k=1))) @ rows
    both, ring = {1: [rows[0]], 2: [rows[3]]}, [[[1, 2], [2, 3], [3, 1]]]
    assert Assessment(scenario(A, both, ring)).verdict == "holds"
    assert Assessment(scenario(A, both, CHAIN)).verdict == "unknown"
    assert Assessment(scenario(A, both | {2: [rows[4]]}, ring)).verdict == "unknown"
