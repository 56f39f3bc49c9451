"""A pass needs each source, sub-state and branch to be tested, and never rests on a total."""

import json

import numpy as np
import pytest

import verified_dso
from tests.builders import shipped, vector
from tests.checking.answers import why
from verified_dso.checking.gallery import CORRECT

INTEGRATORS = [[1, 0.01, 0], [0, 1, 0.01], [0, 0, 1]]


def star(followers, A, x0):
    return verified_dso.make_scenario(
        steps=60,
        plant={"A": A, "x0": x0},
        sensors={1: [[1] + [0] * (len(A) - 1)]},
        observer={"gains": {"pole": "1/2"}},
        network={"graphs": [[(1, node) for node in range(2, followers + 2)]]},
    )


def star_log(path, scenario, A, x0, L, *, late=False, scale=1.0, digits=6):
    """Node 1 measures the first state. `scale` is that of the A in its update."""
    A, x, z = np.array(A), np.array(x0, float), np.zeros(len(A))
    copy, last, lines = z, x[0], []
    for k in range(scenario.steps + 1):
        for node in scenario.nodes:
            ages, estimate = ([0], z) if node == "1" else ([1 if k else None], copy)
            row = {"k": k, "node": node, "ages": ages, "estimate": list(estimate), "y": [x[0]]}
            cut = json.loads(json.dumps(row), parse_float=lambda x: float(f"{float(x):.{digits}g}"))
            lines.append(json.dumps(cut))
        copy, z = A @ z, scale * A @ z + np.array(L) * ((last if late else x[0]) - z[0])
        last, x = x[0], A @ x
    path.write_text("\n".join(lines))
    return verified_dso.check(scenario=scenario, log=path, out=None)


@pytest.mark.parametrize("followers", [1, 2, 15, 60])
@pytest.mark.slow
def test_a_late_measurement_never_holds(tmp_path, followers):
    plant = INTEGRATORS, [100, 0.003, 0.001]
    run = tmp_path / "run.jsonl", star(followers, *plant), *plant, [1.5, 75, 1250]
    result = star_log(*run, late=True)
    assert why(result)[:5] == ("unknown", "wide-bound", "source-update", 0, 0)
    assert star_log(*run, late=True, digits=17).verdict == "violated"
    assert star_log(*run, digits=17).verdict == "holds"


def test_a_late_measurement_hidden_by_a_narrow_bound_is_no_pass(tmp_path):
    """The bound is 0.001% of the value, but the measurement changes by less."""
    plant = [[1.0000001]], [1.234567]
    run = tmp_path / "run.jsonl", star(3, *plant), *plant, [0.5000001]
    result = star_log(*run, late=True)
    assert why(result) == ("unknown", "wide-bound", "source-update", 0, 0, "late")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("digits", "right", "wrong"), [(2, "unknown", "unknown"), (6, "holds", "violated")]
)
def test_an_A_that_is_off_by_a_thousandth_never_holds(tmp_path, digits, right, wrong):
    plant = [[1.01]], [7.123456]
    run = tmp_path / "run.jsonl", star(20, *plant), *plant, [0.51]
    assert star_log(*run, digits=digits).verdict == right
    assert star_log(*run, digits=digits, scale=1.001).verdict == wrong


def two_parts(x0, graphs):
    scenario = verified_dso.make_scenario(
        steps=8,
        plant={"A": [[2, 0], [0, 3]], "x0": x0},
        sensors={1: [[1, 0]], 2: [[0, 1]]},
        network={"nodes": [1, 2, 3], "graphs": graphs},
    )
    return verified_dso.check(CORRECT["freshness"], scenario=scenario, out=None)


def test_one_sub_state_does_not_speak_for_another():
    assert two_parts([1, 1], [[(1, 3), (2, 3)]])
    assert why(two_parts([1, 1], [[(1, 3)]])) == ("unknown", "no-adoption", "adoption", 1, None)
    zero = two_parts([1, 0], [[(1, 3), (2, 3)]])
    assert why(zero) == ("unknown", "all-zero", "source-update", 1, 1)


def test_adopting_only_zeros_tests_no_adoption():
    result = verified_dso.check(CORRECT["freshness"], scenario=shipped("paper", steps=1), out=None)
    assert why(result) == ("unknown", "all-zero", "adoption", 0, None)


@pytest.mark.slow
def test_a_gain_that_never_acts_is_named(cli, tmp_path):
    scenario = shipped("paper", initial={0: vector(1)})
    verified_dso.save_scenario(scenario, tmp_path / "warm.toml")
    observer = f"{verified_dso.example('freshness.py')}:Observer"
    done = cli("check", "--scenario", "warm.toml", "--class", observer)
    assert done.code == 0 and "did not test the gain of node 1" in " ".join(done.out.split())
    assert "delayed-form" not in done.out
    blurred = verified_dso.check(CORRECT["freshness"], scenario=scenario, digits=6, out=None)
    assert why(blurred) == ("unknown", "wide-bound", "source-update", 0, 0, "gain")
