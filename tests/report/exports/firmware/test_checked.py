"""The C library behind its harness, judged by `check`."""

import re
import shutil
import subprocess

import pytest

import verified_dso
from tests.builders import shipped
from tests.report.exports.firmware.tools import STRICT, built, edit, in_the_field, needs, output
from verified_dso.api.examples import shipped as all_shipped
from verified_dso.model.adversary import Adversary
from verified_dso.report.exports.firmware import in_one_file

pytestmark = needs("cc")

EXAMPLES = [
    name
    for name, path in all_shipped().items()
    if path.suffix == ".toml" and "consensus" not in path.read_text("utf-8")
]
WITHOUT_A_LIE = ("refreshed-list", "stable-plant-bound", "stale-list", "three-f-sources")
"""`check` passes no code at all on these, until their liar speaks."""


def verdict(command, scenario, **options):
    return verified_dso.check(command, scenario=scenario, out=None, **options).verdict


@pytest.mark.slow
@pytest.mark.parametrize("name", EXAMPLES)
def test_every_shipped_example_holds(tmp_path, name):
    scenario = shipped(name)
    verified_dso.design(scenario, firmware=tmp_path)
    command = built(tmp_path)
    result = verified_dso.check(command, scenario=scenario, out=None)
    if name in WITHOUT_A_LIE:
        assert (result.verdict, result.reason.kind) == ("unknown", "no-lie")
        speaking = Adversary(frozenset({0}), "equivocating")
        result = verified_dso.check(command, scenario=shipped(name, adversary=speaking), out=None)
    assert result.verdict == "holds", result.reason


@pytest.mark.slow
@pytest.mark.parametrize("name", ["satellite", "satellite-attack"])
def test_single_precision_holds_with_inputs_and_delays(tmp_path, name):
    scenario = in_the_field(name)
    verified_dso.design(scenario, firmware=tmp_path)
    command = built(tmp_path, "-O2", "-DDSO_REAL=float", "-Wdouble-promotion")
    assert verdict(command, scenario, precision="float32") == "holds"


@pytest.mark.slow
@pytest.mark.parametrize("array", ["A", "B", "T", "L_north"])
def test_a_wrong_number_in_the_header_is_violated(tmp_path, array):
    scenario, header = in_the_field("satellite"), tmp_path / "design.h"
    verified_dso.design(scenario, firmware=tmp_path)
    header.write_text(re.sub(rf"(dso_{array}\[\S+ = {{\s+{{)", r"\g<1>0.01 + ", header.read_text()))
    assert verdict(built(tmp_path), scenario) == "violated"


@pytest.mark.slow
def test_inputs_in_the_wrong_order_for_a_late_message_are_violated(tmp_path):
    scenario = in_the_field("satellite")
    verified_dso.design(scenario, firmware=tmp_path)
    edit(tmp_path / "dso.c", "input_ago(self, delay)", "input_ago(self, 3 - delay)")
    assert verdict(built(tmp_path), scenario) == "violated"


@pytest.fixture(scope="module")
def sanitised(tmp_path_factory):
    """The example, copied away from its sources, which stops at any undefined behaviour."""
    folder = tmp_path_factory.mktemp("example")
    shutil.copy(verified_dso.example("observer.c"), folder)
    sanitisers = ["-fsanitize=address,undefined,float-cast-overflow", "-fno-sanitize-recover=all"]
    output(folder, "cc", *STRICT, *sanitisers, "-o", "observer", "observer.c")
    return [str(folder / "observer")]


def test_the_example_is_made_from_the_library():
    """`make observer.c` renews it."""
    assert verified_dso.example("observer.c").read_text("utf-8") == in_one_file()


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", ["freshness", "resilient"])
def test_the_example_passes_the_suite(sanitised, algorithm):
    result = verified_dso.check(sanitised, algorithm=algorithm, out=None)
    assert result.verdict == "holds", result.reason


@pytest.mark.slow
@pytest.mark.parametrize("name", ["satellite", "liars-take-turns"])
def test_ages_saturate(tmp_path, sanitised, name):
    scenario = shipped(name, steps=30)
    verified_dso.design(scenario, firmware=tmp_path)
    for command in (sanitised, built(tmp_path, "-DDSO_AGE_CAP=2")):
        assert verdict(command, scenario, age_cap=2) == "holds"


@pytest.mark.parametrize(
    "line", ["{", "[]", "7", '{"type"}', '{"type": "step"}', '{"type": "init", "algorithm": "a']
)
def test_the_harness_refuses_a_broken_line(sanitised, line):
    done = subprocess.run(sanitised, input=line, capture_output=True, text=True, timeout=60)
    assert (done.returncode, done.stdout) == (1, "") and done.stderr.startswith("harness: ")


def test_a_program_for_another_design_is_bad_input(tmp_path):
    verified_dso.design(shipped("paper"), firmware=tmp_path)
    with pytest.raises(verified_dso.InputError):
        verdict(built(tmp_path), shipped("satellite"))
