import math
import sys
import time

import pytest

from verified_dso.model import worker
from verified_dso.model.worker import Worker

ECHO = "import sys\nfor line in sys.stdin: print(line.upper(), end='', flush=True)"


@pytest.fixture(autouse=True, params=dict.fromkeys([worker._CAN_POLL_PIPES, False]), ids=str)
def can_poll(request, monkeypatch):
    """Without polling it is as on Windows."""
    monkeypatch.setattr(worker, "_CAN_POLL_PIPES", request.param)


def running(program, **options):
    return Worker([sys.executable, "-S", "-c", program], **options)


def test_lines_longer_than_a_pipe_go_both_ways():
    with running(ECHO) as echo:
        assert echo.ask(b"a" * 500_000, math.inf).strip() == b"A" * 500_000
        assert echo.ask(b"b", 60).strip() == b"B"
        echo.hang_up()
        assert echo.exit_code(60) == 0


def test_a_worker_that_never_reads_cannot_hold_us():
    with running("import time; time.sleep(600)") as sleeper:
        assert (sleeper.ask(b"a" * 500_000, 0.2), sleeper.has_ended) == (None, False)
    assert not sleeper.is_running


def test_a_crash_leaves_its_code_and_its_last_words():
    with running("raise SystemExit('broken')", keeps_errors=True) as crashed:
        assert (crashed.ask(b"a", 60), crashed.has_ended) == (None, True)
        assert (crashed.exit_code(60), crashed.errors.strip()) == (1, b"broken")


def test_a_worker_may_answer_only_once_its_input_ends():
    with running("import sys; print(len(sys.stdin.read()))") as counter:
        assert (counter.finish(b"a" * 500_000, 60), int(counter.output)) == (0, 500_000)
    with running("import time; time.sleep(600)") as sleeper:
        assert sleeper.finish(b"", 0.2) is None


def test_a_wait_that_runs_out_leaves_the_worker_alive():
    with running(ECHO) as echo:
        assert not echo.wait_for(bool, 0.05)
        assert echo.ask(b"a", 60).strip() == b"A"


def test_its_group_ends_with_it():
    """The grandchild holds the pipe open for as long as it lives."""
    sleeper = "import time; print(flush=True); time.sleep(600)"
    program = (
        f"import subprocess, sys; input(); subprocess.run([sys.executable, '-c', {sleeper!r}])"
    )
    with running(program, own_group=True) as parent:
        assert parent.ask(b"", 60) is not None
        end_group, parent._end_group = parent._end_group, None
        end_group()
        deadline = time.monotonic() + 60
        while not parent._pipes.is_at_end and time.monotonic() < deadline:
            parent._pipes.exchange(1)
        assert parent._pipes.is_at_end
