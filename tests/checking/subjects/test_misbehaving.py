"""An implementation that breaks the protocol is quoted, and leaves no process behind."""

import os
import signal
import subprocess
import sys
import textwrap
import threading
import time
from pathlib import Path

import pytest

from tests.builders import shipped
from verified_dso import InputError, check
from verified_dso.checking.conformance.runner import Runner
from verified_dso.checking.gallery import CORRECT
from verified_dso.checking.subjects import process

PAPER = shipped("paper")
READY = "input(); print('{\"ready\": true}', flush=True); input()\n"


def python(code):
    return [sys.executable, "-I", "-S", "-c", "import os, sys, time\n" + code]


def judged(implementation, **options):
    with Runner(implementation, **options) as runner:
        return runner.judge(PAPER)


def is_gone(pid):
    for _ in range(200):
        status = Path(f"/proc/{pid}/status")
        try:
            os.kill(pid, 0)
            if status.exists() and "zombie" in status.read_text():
                return True
        except OSError:
            return True
        time.sleep(0.05)
    return False


@pytest.mark.parametrize(
    ("code", "words"),
    [
        ("print('Welcome!', flush=True); input()", "'Welcome!'"),
        ("sys.exit('no licence')", "code 1; its standard error ends: no licence"),
        ("input(); print('{\"ready\": 1}')", 'must be {"ready": true}'),
        ('input(); print(\'{"ready": true, "supports": ["vectors"]}\')', "did you mean 'vector'"),
        ("while True: sys.stdout.write('x' * 9999)", "over 1 MiB with no line end"),
        ("print('[' * 100000)", "not one line of JSON"),
        ("os.write(1, b'\\xff\\x1b[2J\\n')", "\\x1b[2J"),
    ],
)
def test_a_program_that_does_not_speak_the_protocol_is_bad_input(code, words):
    with pytest.raises(InputError) as error:
        judged(python(code))
    assert words in str(error.value)


@pytest.mark.parametrize(
    ("reply", "words"),
    [
        ('{"age": [0], "estimate": [2]}', '"ages" is missing'),
        ('{"ages": 0, "estimate": [2]}', "must be a list"),
        ('{"ages": [0], "estimate": [2, 2]}', "has length 2, but must have length 1"),
        ('{"ages": [0], "estimate": [[2]]}', "a flat list of numbers"),
        ('{"ages": [0], "estimate": ["2"]}', "a flat list of numbers"),
        ('{"ages": [false], "estimate": [2]}', "an age is an integer"),
        ("[0, 2]", "a reply is an object"),
    ],
)
def test_a_reply_of_the_wrong_shape_is_quoted(reply, words):
    failure = judged(python(READY + f"print({reply!r})")).failure
    assert failure.kind == "protocol" and words in failure.message and reply in failure.message


def test_a_bare_nan_is_a_wrong_value():
    reply = '{"ages": [0], "estimate": [-nan]}'
    assert "is nan" in judged(python(READY + f"print({reply!r})")).failure.message


def test_two_replies_to_one_message():
    twice = '{"ages": [0], "estimate": [2]}\n' * 2
    failure = judged(python(READY + f"os.write(1, {twice.encode()}); input()")).failure
    assert "more than one line" in failure.message


def test_a_crash_names_its_signal():
    assert "signal 9" in judged(python(READY + "os.kill(os.getpid(), 9)")).failure.message


def test_a_program_that_takes_only_one_init():
    result = check(python(READY), algorithm="freshness", out=None)
    assert result.verdict == "violated" and "at a further init" in result.reason


def timed_out(code):
    """The limit is shortened only once the program is up, so a slow machine does no harm."""
    with Runner(python(READY + code)) as runner:
        runner.supports("freshness")
        runner._subject._timeout = 0.5
        run = runner.judge(PAPER)
    assert run.failure is None
    return run.undecided


def test_a_forgotten_flush_is_named(monkeypatch):
    monkeypatch.setattr(process, "_SECONDS_TO_LEAVE", 60)
    assert "flush standard output" in timed_out("print('{\"ready\": true}'); sys.stdin.read()")


@pytest.mark.slow
def test_a_flood_on_standard_error_is_no_obstacle():
    assert "ends: spam" in timed_out("while True: print('spam', file=sys.stderr)")


@pytest.mark.slow
def test_a_hang_is_unknown_and_its_children_are_ended(tmp_path):
    pids = tmp_path / "pids"
    code = f"""
        if not (child := os.fork()):
            time.sleep(600)
        open({str(pids)!r}, "w").write(f"{{os.getpid()}} {{child}}")
    """
    with Runner(python(textwrap.dedent(code) + READY + "time.sleep(600)")) as runner:
        runner.supports("freshness")
        runner._subject._timeout = 0.3
        assert "no reply came within 0.3 s" in runner.judge(PAPER).undecided
    assert [is_gone(int(pid)) for pid in pids.read_text().split()] == [True, True]


@pytest.mark.slow
def test_ending_check_ends_the_implementation(tmp_path):
    pid = tmp_path / "pid"
    hangs = python(f"input(); open({str(pid)!r}, 'w').write(str(os.getpid())); time.sleep(600)")
    command = [sys.executable, "-m", "verified_dso", "check", "--algorithm", "freshness"]
    with subprocess.Popen([*command, "--timeout", "300", "--", *hangs], cwd=tmp_path) as running:
        while running.poll() is None and not (pid.exists() and pid.read_text()):
            time.sleep(0.05)
        running.send_signal(signal.SIGTERM)
    assert running.returncode not in (0, 1) and is_gone(int(pid.read_text()))


@pytest.mark.slow
def test_a_missing_program(cli):
    done = cli("check", "--algorithm", "freshness", "--", "./absent")
    assert done.code == 2 and "cannot start './absent'" in done.err


def test_a_class_that_raises_is_quoted_with_its_line():
    class Raising(CORRECT["freshness"]):
        def older(self, age, adopted):
            return age // 0

    message = judged(Raising).failure.message
    assert "ZeroDivisionError" in message and "return age // 0" in message


def test_a_class_that_hangs_is_interrupted():
    class Hanging(CORRECT["freshness"]):
        def older(self, age, adopted):
            time.sleep(600)

    if threading.current_thread() is not threading.main_thread():
        pytest.skip("only the main thread can be interrupted")
    assert "time.sleep(600)" in judged(Hanging, timeout=1).undecided


@pytest.mark.slow
def test_a_class_from_the_command_line_cannot_print_into_the_answer(cli, tmp_path):
    source = """
        from verified_dso.checking.gallery import CORRECT
        class Chatty(CORRECT["freshness"]):
            print("hello")
    """
    (tmp_path / "mine.py").write_text(textwrap.dedent(source))
    (tmp_path / "paper.toml").write_text(cli("examples", "paper").out)
    options = ["check", "--scenario", "paper.toml", "--json", "--class"]
    assert cli(*options, "mine.py:Chatty").json["verdict"] == "holds"
    assert "did you mean 'Chatty'" in cli(*options, "mine:Chaty").err
