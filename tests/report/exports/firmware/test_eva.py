"""Frama-C's Eva finds no run-time error in the C library, whatever bytes it is given."""

import re
from pathlib import Path

import pytest

import verified_dso
from tests.builders import shipped
from tests.report.exports.firmware.tools import edit, in_the_field, needs, output

pytestmark = [needs("frama-c"), pytest.mark.slow]

OPTIONS = [
    # int, long and pointers have 32 bits, as on a Cortex-M.
    *("-machdep", "gcc_x86_32"),
    # A lie may overflow. IEEE 754 defines infinity and NaN, and the library deals with both.
    *("-warn-special-float", "none"),
    *("-eva", "-eva-min-loop-unroll", "300", "-eva-widening-delay", "20"),
    *("-eva-no-show-progress", "-eva-msg-key=-initial-state,-final-states"),
]


def alarms(folder, real="double"):
    driver = Path(__file__).with_name("any_bytes.c")
    flags = f"-cpp-extra-args=-I{folder} -DDSO_REAL={real}"
    said = output(folder, "frama-c", flags, driver, folder / "dso.c", *OPTIONS)
    # Code that Eva never reaches raises no alarm either.
    analysed, functions = re.search(r"(\d+) functions analyzed \(out of (\d+)\)", said).groups()
    count = int(re.search(r"(\d+) alarms? generated", said)[1])
    assert count or analysed == functions, said
    return count


@pytest.mark.parametrize(
    ("name", "real"),
    [
        ("satellite", "float"),
        ("ammonia-reactor", "double"),
        ("satellite-attack", "double"),
        ("jordan-attack", "float"),
    ],
)
def test_no_bytes_cause_a_run_time_error(tmp_path, name, real):
    verified_dso.design(in_the_field(name), firmware=tmp_path)
    assert alarms(tmp_path, real) == 0


def test_nor_without_inputs_and_delays(tmp_path):
    verified_dso.design(shipped("liars-take-turns"), firmware=tmp_path)
    assert alarms(tmp_path) == 0


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("if (length != message_length()) return DSO_BAD_LENGTH;", ""),
        ("node < 0 || node >= DSO_NODES", "node >= DSO_NODES"),
        ("if (list->length < FULL)", "if (list->length <= FULL)"),
    ],
)
def test_a_missing_guard_raises_an_alarm(tmp_path, old, new):
    verified_dso.design(shipped("liars-take-turns"), firmware=tmp_path)
    edit(tmp_path / "dso.c", old, new)
    assert alarms(tmp_path) > 0
