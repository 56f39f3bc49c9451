"""Fixed point, saturating ages and a known input."""

import json
from dataclasses import replace

import pytest

import verified_dso
from benchmarks.check_styles import numpy_class
from benchmarks.fixed_point import in_fixed_point
from tests.builders import matrix, number, shipped, vector
from tests.checking.answers import caveats, notes
from tests.files.samples import refused
from verified_dso import InputError, check
from verified_dso.checking.conformance.runner import Runner
from verified_dso.checking.rounding.formats import precision_named
from verified_dso.checking.suite import Suite
from verified_dso.model.signals import CyclicSignal

SATELLITE = shipped("satellite", steps=30)
ALGORITHMS = ["freshness", "resilient"]


@pytest.mark.parametrize(
    ("name", "largest"),
    [
        ("q15.16", 2**15 - 2**-16),
        ("Q16.16", 2**15 - 2**-16),
        ("q1.15", 1 - 2**-15),
        ("q0.8", 1 - 2**-8),
    ],
)
def test_whole_bytes_include_the_sign(name, largest):
    assert precision_named(name).largest == largest


@pytest.mark.parametrize("name", ["q0.0", "q100.100", "q16", "q-1.8"])
def test_a_bad_format_is_refused(name):
    with pytest.raises(InputError, match="precision: "):
        precision_named(name)


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("nearest", [False, True])
def test_integer_arithmetic_raises_no_alarm(algorithm, nearest):
    with Runner(in_fixed_point(algorithm, 15, 16, nearest), precision="q15.16") as runner:
        suite = Suite(algorithm, int(nearest), precision=runner.allowance.precision)
        runs = [runner.judge(suite.case(number)) for number in range(25)]
    assert not any(run.failure for run in runs)
    assert sum(run.coverage["sharp adoption"] for run in runs) > 10


@pytest.mark.slow
def test_fixed_point_is_held_to_its_own_bits():
    right, coarse = in_fixed_point("freshness", 11, 20), in_fixed_point("freshness", 19, 12)
    assert check(right, scenario=SATELLITE, precision="q11.20")
    assert check(right, scenario=SATELLITE, out=None).verdict == "violated"
    assert check(coarse, scenario=SATELLITE, precision="q11.20", out=None).verdict == "violated"


def test_a_word_too_short_to_test_anything_is_no_pass():
    short = in_fixed_point("freshness", 11, 4)
    assert check(short, scenario=SATELLITE, precision="q11.4", out=None).verdict == "unknown"


def test_a_plant_that_outgrows_the_word_ends_the_run():
    result = check(
        in_fixed_point("freshness", 15, 16), scenario=shipped("paper"), precision="q15.16"
    )
    assert result and caveats(result) == ["steps-not-judged"] and 3 * 14 <= result.replies < 3 * 15


def test_a_log_in_fixed_point_may_truncate_its_own_matrices(tmp_path):
    """a = 1.1 and L = 0.6, truncated to 16 bits, and y is logged before it is."""
    scenario = shipped("paper", A=matrix([["1.1"]]), x0=vector(50), steps=12)
    scenario = replace(scenario, gains=replace(scenario.gains, pole=number("1/2")))
    scenario = replace(scenario, network=shipped("paper").network)

    def logged(a):
        rows, z, x = [], 0, 50.0
        for k in range(13):
            rows.append({"k": k, "node": 1, "ages": [0], "estimate": [z / 2**16], "y": [x]})
            z = (int(a * 2**16) * z >> 16) + (int(0.6 * 2**16) * (int(x * 2**16) - z) >> 16)
            x *= 1.1
        (tmp_path / "run.jsonl").write_text("\n".join(map(json.dumps, rows)))
        return check(log=tmp_path / "run.jsonl", scenario=scenario, precision="q15.16", out=None)

    assert logged(1.1) and logged(1.101).verdict == "violated"


def uncapped(algorithm):
    class Uncapped(numpy_class(algorithm)):
        def __init__(self, init):
            super().__init__(init | {"age_cap": 10**9})

    return Uncapped


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("cap", [1, 3])
def test_ages_saturate_at_the_cap(algorithm, cap):
    with Runner(numpy_class(algorithm), age_cap=cap) as runner:
        suite = Suite(algorithm, cap, runner.supports(algorithm))
        cases = [suite.case(number) for number in range(20)]
        runs = list(map(runner.judge, cases))
    assert not any(run.failure or run.undecided for run in runs)
    assert any(run.coverage["age-at-cap"] for run in runs)
    with Runner(uncapped(algorithm), age_cap=cap) as runner:
        assert any(run.failure and run.failure.kind == "age" for run in map(runner.judge, cases))


def test_a_cap_below_the_age_bound_loses_the_guarantee():
    """Node 4 hears age 2 and has age 2, so it never adopts again, and its error doubles."""
    chain = verified_dso.make_scenario(
        steps=20,
        plant={"A": [[2]]},
        sensors={1: [[1]]},
        network={"graphs": [[(1, 2), (2, 3), (3, 4)]]},
    )
    observer = numpy_class("freshness")
    low, high = (check(observer, scenario=chain, age_cap=cap) for cap in (2, 3))
    assert low and notes(low)["age-cap-costs"] == (3,)
    assert low.to_json()["drift"]["last"] == 2**20
    assert high and notes(high)["age-cap-free"] == (3,) and high.to_json()["drift"]["last"] == 0


def driven(name):
    scenario = shipped(name, steps=20)
    B = matrix([[f"{row + 1}/7", "-1/3"] for row in range(scenario.n)])
    return replace(
        scenario, B=B, input=CyclicSignal((vector(1, 2), vector(0, "-1/3"), vector(0, 0)))
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", ["satellite", "ammonia-reactor", "satellite-attack", "liars-take-turns"]
)
def test_a_known_input_moves_every_estimate(name):
    scenario = driven(name)
    right = numpy_class(scenario.algorithm)

    class Late(right):
        def step(self, message):
            u = scenario.input.at(max(message["k"] - 1, 0)).entries()
            return super().step(message | {"u": [int(x.p) / int(x.q) for x in u]})

    result = check(right, scenario=scenario)
    assert result and result.coverage["input"] and result.to_json()["drift"]["relative"] < 1e-6
    with Runner(Late) as runner:
        assert runner.judge(scenario).failure.k == 2


def test_an_input_is_sent_only_on_request():
    deaf = type("Deaf", (numpy_class("freshness"),), {"supports": ()})
    error = refused(check, deaf, scenario=driven("satellite"))
    assert (error.kind, error.choices) == ("unsupported", ("input",))


@pytest.mark.slow
def test_the_suite_goes_on_where_a_case_outgrows_the_word():
    limits = {"nodes": 8, "states": 4, "age": 100}
    fixed = in_fixed_point("freshness", 9, 22)
    result = check(fixed, algorithm="freshness", precision="q9.22", cases=40, limits=limits)
    assert result and "out-of-range" in notes(result)
