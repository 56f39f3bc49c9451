"""Live code under what a deployment brings: gaps in y, reboots, deaths, delays and feedback."""

import subprocess
import sys
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import verified_dso
from benchmarks.check_styles import numpy_class
from tests.builders import matrix, shipped, vector
from tests.checking.answers import caveats, notes
from tests.files.samples import refused
from verified_dso import check
from verified_dso.checking.conformance.runner import Runner
from verified_dso.checking.gallery import CORRECT, MISTAKES
from verified_dso.checking.rounding.wire import wire_named
from verified_dso.designing.design import design_for
from verified_dso.model.field import ActualPlant, Control, DrawnDelay
from verified_dso.model.signals import CyclicSignal

EXAMPLES = {"freshness": "satellite", "resilient": "satellite-attack"}


def driven(algorithm, **changes):
    scenario = shipped(EXAMPLES[algorithm], steps=14)
    B = matrix([[f"{row + 1}/7"] for row in range(scenario.n)])
    signal = CyclicSignal((vector(1), vector("-1/3"), vector(2)))
    return replace(scenario, B=B, input=signal, **changes)


def field(algorithm, feature):
    base = driven(algorithm)
    first, last = base.regular[0], base.regular[-1]
    changes = {
        "missing": {"measures": {first: (True, False, False)}},
        "reboots": {"reboots": frozenset({(5, first), (8, last)}), "delay": 1},
        "delays": {"delay": 2},
        "drawn": {"delay": 3, "drawn_delay": DrawnDelay(0)},
        "deaths": {"deaths": {last: 9}},
        "actual": {"actual": ActualPlant(base.A * matrix([["1.01"]])[0, 0], base.B)},
        "control": {"control": Control(matrix([["1/5"] * base.n]), (last,)), "delay": 1},
    }
    return replace(base, **changes[feature])


@pytest.mark.parametrize("algorithm", EXAMPLES)
@pytest.mark.parametrize(
    "feature", ["missing", "reboots", "delays", "drawn", "deaths", "actual", "control"]
)
def test_right_code_passes_and_keeps_to_the_exact_run(algorithm, feature):
    scenario = field(algorithm, feature)
    with Runner(numpy_class(algorithm)) as runner:
        run = runner.judge(scenario)
    assert (run.failure, run.undecided, run.broken) == (None, None, [])
    assert run.coverage["replies"] == 14 * len(scenario.regular) - 5 * (feature == "deaths")
    assert run.drift.relative < 1e-6
    assert run.coverage[feature] or feature not in ("missing", "reboots", "delays")


@pytest.mark.parametrize("algorithm", EXAMPLES)
def test_a_late_message_needs_the_inputs_of_its_own_steps(algorithm):
    class UsesTheLatestInput(numpy_class(algorithm)):
        def step(self, message):
            self.inputs[message["node"]] = [self.array(message["u"])] * 2
            return super().step(message)

    with Runner(UsesTheLatestInput) as runner:
        assert runner.judge(field(algorithm, "delays")).failure.kind == "estimate"
        assert runner.judge(driven(algorithm)).failure is None


def test_a_reboot_brings_the_inputs_that_late_messages_need():
    class Wipes(numpy_class("freshness")):
        def step(self, message):
            if message["type"] == "reboot":
                self.inputs[message["node"]] = list(map(self.array, message["inputs"]))
            return super().step(message)

    scenario = driven("freshness", delay=2, reboots=frozenset((k, 1) for k in range(1, 12, 2)))
    with Runner(Wipes) as runner:
        run = runner.judge(scenario)
    assert (run.failure, run.coverage["reboots"]) == (None, 6)


def test_code_that_does_not_ask_for_repeats_hears_each_sender_once():
    class Once(numpy_class("resilient")):
        supports = ("vector", "input", "delays")

        def step(self, message):
            senders = [report["from"] for report in message["inbox"]]
            assert len(set(senders)) == len(senders)
            return super().step(message)

    scenario = replace(field("resilient", "drawn"), steps=10)
    assert any(len(scenario.arrivals(k)) > len(scenario.heard(k)) for k in range(10))
    with Runner(Once) as runner:
        assert runner.judge(scenario).failure is None


@pytest.mark.parametrize(
    ("changes", "needed"),
    [
        ({"delay": 1}, "delays"),
        ({"reboots": frozenset({(2, 1)})}, "reboots"),
        ({"measures": {0: (True, False)}}, "missing"),
    ],
)
def test_an_extension_is_sent_only_on_request(changes, needed):
    error = refused(check, CORRECT["freshness"], scenario=shipped("paper", **changes))
    assert (error.kind, error.choices) == ("unsupported", (needed,))


def test_xhat_is_T_times_the_estimate():
    class TransposedT(numpy_class("freshness")):
        def __init__(self, init):
            super().__init__(init)
            self.T = self.T.T

    T = matrix([[1, 0, 0, 0], [2, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]])
    scenario = shipped("satellite", steps=8)
    scenario = replace(scenario, T=design_for(scenario).coordinates.T * T)
    assert check(numpy_class("freshness"), scenario=scenario).coverage["plant"]
    failure = check(TransposedT, scenario=scenario, out=None).failure
    assert (failure.kind, failure.k) == ("xhat", 1)


@pytest.mark.slow
def test_a_header_is_tested_as_it_is_compiled_in(tmp_path):
    """The plant has a part that runs open loop, so a first init of another design would not do."""
    scenario, header = shipped("ammonia-reactor", steps=12), tmp_path / "design.h"
    verified_dso.design(scenario, export=header)

    def built():
        source, program = verified_dso.example("observer.c"), tmp_path / "observer"
        subprocess.run(["cc", f'-DDESIGN="{header}"', "-o", program, source, "-lm"], check=True)
        return check(program, scenario=scenario, out=None)

    assert built().verdict == "holds"
    before, name, after = header.read_text().partition(" dso_T[")
    sizes, brace, entries = after.partition("{")
    row, inner, rest = entries.partition("{")
    header.write_text(f"{before}{name}{sizes}{brace}{row}{inner}0.001 + {rest}")
    assert built().failure.kind == "xhat"


def test_only_the_named_design_is_sent_even_while_a_failure_is_shrunk(tmp_path):
    inits = []

    class Wrong(MISTAKES["adopts-equal-age"].implementation):
        def __init__(self, init):
            inits.append({key: value for key, value in init.items() if key != "T"})
            super().__init__(init)

        def older(self, age, adopted):
            return min(age + 1, 2)

    scenario = shipped("satellite", steps=10, initial={1: vector(1, 2, 3, 4)})
    found = check(Wrong, scenario=scenario, out=tmp_path)
    assert verified_dso.load_scenario(found.counterexample).steps < 10
    assert len(inits) > 3 and all(init == inits[0] for init in inits)


BUILT_IN = """
import json, sys
for line in sys.stdin:
    message = json.loads(line)
    if message["type"] == "init":
        assert (message["A"], message["B"]) == ([[0.75]], [[2.0]])
        z, age, reply = {"s": 0.0, "t": 0.0}, None, {"ready": True, "supports": ["input"]}
    else:
        node, value = message["node"], z[message["node"]]
        if node == "s":
            value = message["y"][0]
        elif message["inbox"]:
            value, age = message["inbox"][0]["estimate"][0], 0
        z[node] = 0.75 * value + 2 * message["u"][0]
        age = age + 1 if node == "t" and age is not None else age
        reply = {"ages": [0 if node == "s" else age], "estimate": [z[node]]}
    print(json.dumps(reply), flush=True)
"""


def test_a_program_that_is_built_for_one_design_passes():
    scenario = verified_dso.make_scenario(
        steps=9,
        plant={"A": [[0.75]], "B": [[2]], "input": {"cycle": [[1], [-3]]}},
        sensors={"s": [[1]]},
        network={"graphs": [[], [["s", "t"]]]},
    )
    result = check([sys.executable, "-I", "-S", "-c", BUILT_IN], scenario=scenario, strict=True)
    assert (result.verdict, result.replies) == ("holds", 18)


@pytest.mark.parametrize(("name", "dtype"), [("float16", np.float16), ("float32", np.float32)])
@given(value=st.floats(-65504, 65504))
def test_the_wire_rounds_as_numpy_does(name, dtype, value):
    wire, exact = wire_named(name), matrix([[Fraction(value)]])[0, 0]
    assert wire.sent(value) == float(dtype(value))
    low, high = wire.ends(exact, exact)
    assert float(low) <= float(dtype(np.float32(value))) <= float(high)


@pytest.mark.parametrize("algorithm", EXAMPLES)
def test_code_that_packs_its_messages_passes_with_their_precision(algorithm):
    class Packs(numpy_class(algorithm)):
        def step(self, message):
            for report in message["inbox"]:
                with np.errstate(over="ignore"):
                    report["estimate"] = np.float16(report["estimate"]).tolist()
            return super().step(message)

    scenario = shipped(EXAMPLES[algorithm], steps=10)
    assert check(Packs, scenario=scenario, message_precision="float16", out=None)
    with Runner(Packs) as runner:
        assert runner.judge(scenario).failure.kind == "estimate"


def test_a_bad_message_precision_is_named():
    error = refused(check, CORRECT["freshness"], algorithm="freshness", message_precision="half")
    assert error.key == "message_precision"


@pytest.mark.slow
def test_a_liar_that_speaks_twice_is_a_caveat_unless_it_is_tried():
    twice, small = MISTAKES["lists-both-reports"].implementation, {"nodes": 8, "age": 40}
    silent = type("Silent", (twice,), {"supports": ()})
    options = {"algorithm": "resilient", "cases": 30, "limits": small, "out": None}
    result = check(silent, strict=True, **options)
    assert (result.verdict, caveats(result)) == ("unknown", ["repeats-not-tested"])
    assert check(twice, **options).verdict == "violated"


@pytest.mark.slow
@pytest.mark.parametrize(("room", "named"), [(8, ["buffer-of-8-neighbours"]), (10, [])])
def test_a_failure_that_needs_its_size_says_so_and_gets_no_other_limits_name(
    room, named, unhurried
):
    wrong = type("Buffer", (MISTAKES["buffer-of-8-neighbours"].implementation,), {"limit": room})
    limits = {"nodes": 14, "age": 20}
    result = check(wrong, algorithm="freshness", limits=limits, out=None)
    assert dict(notes(result)["past-a-size"])["neighbours"] == room + 1
    assert result.mistakes == named


def test_a_tiny_error_is_not_taken_for_a_float32_or_for_few_digits(unhurried):
    class Leaky(CORRECT["freshness"]):
        def predict(self, j, own, chosen):
            return [value * (1 + 1e-12) for value in super().predict(j, own, chosen)]

    result = check(Leaky, scenario=shipped("paper", steps=6), out=None)
    assert (result.verdict, result.mistakes) == ("violated", [])
    assert "past-a-size" not in notes(result)


def test_a_mistake_that_the_code_makes_only_sometimes_is_not_named():
    class OnlyWhenOld(CORRECT["freshness"]):
        def older(self, age, adopted):
            return age if adopted and age > 1 else age + 1

    chain = verified_dso.make_scenario(
        steps=6,
        plant={"A": [[0.7]]},
        sensors={1: [[1]]},
        network={"graphs": [[(1, 2), (2, 3), (3, 4)]]},
    )
    result = check(OnlyWhenOld, scenario=chain, out=None)
    assert (result.failure.node, result.mistakes) == ("4", [])
