"""A job in a process of its own, for a worker that runs its jobs on threads.

Only a main thread can be interrupted, and no thread can be ended, so a user's code that hangs
would hold such a worker for ever. Each thread keeps one process, which ends when the worker does.
"""

import math
import os
import pickle
import subprocess
import sys
import threading
from typing import Any

import cloudpickle

from verified_dso.model.errors import LimitError

_own = threading.local()


def run_apart(packed: bytes, seconds: float) -> Any:
    """The packed job's result. Its process is ended if that takes longer than `seconds`."""
    process = getattr(_own, "process", None)
    if process is None or process.poll() is not None:
        process = _own.process = subprocess.Popen(
            [sys.executable, "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
        )
    assert process.stdin is not None and process.stdout is not None
    timer = threading.Timer(seconds, process.kill)
    timer.daemon = True
    if seconds < math.inf:
        timer.start()
    try:
        pickle.dump(packed, process.stdin)
        process.stdin.flush()
        result, error = pickle.load(process.stdout)
    except (EOFError, OSError, pickle.UnpicklingError):
        process.kill()
        process.wait()
        raise LimitError("your code ended its process on a worker, or never returned") from None
    finally:
        timer.cancel()
    if error is not None:
        raise error
    return result


def _serve() -> None:
    """The user's code gets neither of the two pipes."""
    jobs, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    while jobs.peek(1):
        answer: tuple[object, Exception | None]
        try:
            answer = cloudpickle.loads(pickle.load(jobs))(), None
        except Exception as error:
            answer = None, error
        answers.write(cloudpickle.dumps(answer))
        answers.flush()


if __name__ == "__main__":
    _serve()
