import math
import sys

import pytest

from verified_dso.model import worker
from verified_dso.model.worker import Worker

ECHO = "import sys\nfor line in sys.stdin: print(line.upper(), end='', flush=True)"


@pytest.fixture(autouse=True, params=[True, False], ids=["polling", "as on Windows"])
def pipes(request, monkeypatch):
    monkeypatch.setattr(worker, "_CAN_POLL_PIPES", request.param)


def running(program, **options):
    return Worker([sys.executable, "-S", "-c", program], **options)


def test_lines_longer_than_a_pipe_go_both_ways():
    with running(ECHO) as echo:
        assert echo.ask(b"a" * 500_000, math.inf) == b"A" * 500_000
        assert echo.ask(b"b", 60) == b"B"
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
