"""The library on an emulated Cortex-M4. CI leaves out its large toolchain."""

import pytest

from benchmarks.firmware import measure
from tests.report.exports.firmware.tools import in_the_field, needs

pytestmark = [needs("arm-none-eabi-gcc"), needs("qemu-system-arm"), pytest.mark.slow]


@pytest.mark.parametrize(("name", "real"), [("satellite", "double"), ("satellite-attack", "float")])
def test_the_chip_passes_check_and_gives_the_hosts_replies(tmp_path, name, real):
    measured = measure(in_the_field(name), real, tmp_path)
    assert (measured.verdict, measured.same_as_host) == ("holds", True) and measured.replies > 90
