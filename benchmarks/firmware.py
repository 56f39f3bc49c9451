"""The C library on a Cortex-M4 under QEMU: `python -m benchmarks.firmware`.

Needs Debian's gcc-arm-none-eabi, libnewlib-arm-none-eabi and qemu-system-arm.
"""

import shlex
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import verified_dso

EXAMPLES = ("paper", "satellite", "ammonia-reactor", "satellite-attack")
PRECISIONS = {"float": "float32", "double": "float64"}

BOARD = Path(__file__).with_name("cortex_m4") / "board.c"
CORTEX_M4 = [
    "arm-none-eabi-gcc",
    "-mcpu=cortex-m4",
    "-mthumb",
    "-mfloat-abi=hard",
    "-mfpu=fpv4-sp-d16",
]
METERED = ("unpack", "hear", "step", "say", "pack", "estimate")
QEMU = [
    *("qemu-system-arm", "-machine", "mps2-an386", "-icount", "shift=10"),
    *("-display", "none", "-monitor", "none", "-serial", "none", "-nic", "none"),
    *("-semihosting-config", "enable=on,target=native", "-kernel"),
]
# An instruction takes 2¹⁰ ns, and the board's timer ticks at 25 MHz.
TICKS = 2**10 * 25e6 / 1e9


@dataclass
class Measured:
    verdict: str
    """Of `check`, on the emulated chip."""
    replies: int
    same_as_host: bool
    flash: int
    state: int
    stack: int
    message: int
    step: int
    """Instructions of the dearest `dso_say`, `dso_pack`, `dso_step` and `dso_estimate` together."""
    hearing: int
    """Instructions of the dearest `dso_unpack` and `dso_hear` together."""


def run(folder, *command, text=None):
    return subprocess.run(
        command, cwd=folder, input=text, capture_output=True, text=True, check=True, timeout=600
    )


def flash_bytes(folder, flags):
    """The library and its design linked alone, with what they need of the compiler's run time."""
    kept = [f"-Wl,-u,dso_{name}" for name in (*METERED, "restart")]
    alone = ["-nostartfiles", "-Wl,-e,dso_start", "-Wl,--gc-sections", "--specs=nano.specs"]
    run(folder, *CORTEX_M4, *flags, *alone, *kept, "-o", "alone", "dso.c")
    text, data, bss = run(folder, "arm-none-eabi-size", "alone").stdout.splitlines()[1].split()[:3]
    assert int(data) == int(bss) == 0
    return int(text)


def measure(scenario, real, folder):
    verified_dso.design(scenario, firmware=folder)
    # ISO C, unlike gcc's own dialect, fuses no multiply with an add, so every bit must agree.
    flags, sources = ["-std=c99", "-Os", f"-DDSO_REAL={real}"], ["dso.c", "harness.c"]
    wrapped = [f"-Wl,--wrap=dso_{name}" for name in METERED]
    board = ["-I.", BOARD, "--specs=rdimon.specs", "-Wl,--section-start=.vectors=0", *wrapped]
    run(folder, *CORTEX_M4, *flags, *board, "-o", "chip", *sources)
    run(folder, "cc", *flags, "-o", "host", *sources)

    chip, requests = [*QEMU, str(folder / "chip")], folder / "requests"
    recorded = ["sh", "-c", f"tee -a {shlex.quote(str(requests))} | {shlex.join(chip)}"]
    result = verified_dso.check(recorded, scenario=scenario, precision=PRECISIONS[real], out=None)
    on_chip = run(folder, *chip, text=requests.read_text())
    on_host = run(folder, "./host", text=requests.read_text())

    state, message, stack, *ticks = map(int, on_chip.stderr.rpartition("meter")[2].split())
    unpack, hear, *own, yardstick = (round(count / TICKS) for count in ticks)
    assert 200 <= yardstick <= 203, "the timer does not count instructions"
    return Measured(
        result.verdict,
        len(on_chip.stdout.splitlines()),
        on_chip.stdout == on_host.stdout,
        flash_bytes(folder, flags),
        *(state, stack, message, sum(own), unpack + hear),
    )


if __name__ == "__main__":
    for name in EXAMPLES:
        for real in PRECISIONS:
            with tempfile.TemporaryDirectory() as scratch:
                print(name, real, measure(verified_dso.example(name), real, Path(scratch)))
