"""Progress on a terminal and Ctrl-C, with a command whose work is one long call into flint."""

import os
import pty
import select
import signal
import subprocess
import sys
from contextlib import contextmanager

import pytest

PROGRAM = """
import sys, time
from flint import fmpz
from verified_dso.cli.main import app, main
from verified_dso.model.progress import counting, stage

@app.command()
def slow(how: str):
    with stage("factoring"), stage("an inner stage"):
        counting("numbers")(1, 2000)
        print("started", flush=True)
        if how == "flint":
            fmpz(2**1277 - 1).factor()
        sys.stdin.readline()
    print("answer")

main()
"""


@contextmanager
def started(how, stderr):
    with subprocess.Popen(
        [sys.executable, "-c", PROGRAM, "slow", how],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=stderr,
        env=os.environ | {"TERM": "xterm"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            assert process.stdout.readline() == b"started\n"
            yield process
        finally:
            process.kill()


@pytest.fixture
def terminal():
    screen, device = pty.openpty()
    yield screen, device
    os.close(screen)
    os.close(device)


def read_until(screen, ending):
    shown = b""
    while not shown.endswith(ending):
        assert select.select([screen], [], [], 120)[0], shown
        shown += os.read(screen, 1)
    return shown


@pytest.mark.slow
def test_a_terminal_shows_the_work_and_is_left_clean(terminal):
    screen, device = terminal
    with started("python", device) as process:
        read_until(screen, b" s  factoring: 1 of 2,000 numbers")
        assert process.communicate(b"\n", timeout=120)[0] == b"answer\n"
    os.write(device, b"$")
    assert read_until(screen, b"$").endswith(b"\r\x1b[K$")


@pytest.mark.slow
def test_progress_goes_on_and_ctrl_c_stops_in_the_middle_of_flint(terminal):
    screen, device = terminal
    with started("flint", device) as process:
        for _ in range(3):
            read_until(screen, b"2,000 numbers")
        process.send_signal(signal.SIGINT)
        assert (process.communicate(timeout=120)[0], process.returncode) == (b"", 3)
    read_until(screen, b"\r\x1b[Kinterrupted, so the answer is unknown\r\n")


@pytest.mark.slow
def test_a_pipe_gets_no_progress_and_ctrl_c_gives_no_traceback():
    with started("python", subprocess.PIPE) as process:
        assert select.select([process.stderr], [], [], 2.5)[0] == []
        process.send_signal(signal.SIGINT)
        process.wait(timeout=120)
        said = process.communicate(timeout=120)
    assert (said, process.returncode) == ((b"", b"interrupted, so the answer is unknown\n"), 130)


def test_the_watcher_ends_with_a_command_that_is_killed():
    with started("flint", subprocess.PIPE) as process:
        process.kill()
        assert process.communicate(timeout=120) == (b"", b"")
