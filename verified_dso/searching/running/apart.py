"""A job in a process of its own, for a worker that runs its jobs on threads.

Only a main thread can be interrupted, and no thread can be ended, so a user's code that hangs
would hold such a worker for ever. Each thread keeps one process, which ends when the worker does.
"""

import os
import pickle
import threading
from base64 import b64decode, b64encode
from typing import Any

import cloudpickle

from verified_dso.model.errors import LimitError
from verified_dso.model.worker import Worker

_own = threading.local()


def run_apart(packed: bytes, seconds: float) -> Any:
    """The packed job's result. Its process is ended if that takes longer than `seconds`."""
    worker: Worker | None = getattr(_own, "worker", None)
    if worker is None or not worker.is_running:
        worker = _own.worker = Worker.of_module(__name__)
    line = worker.ask(b64encode(packed), seconds)
    if line is None:
        worker.end()
        raise LimitError("your code ended its process on a worker, or never returned")
    result, error = pickle.loads(b64decode(line))
    if error is not None:
        raise error
    return result


def _serve() -> None:
    """The user's code gets neither of the two pipes."""
    jobs, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    for line in jobs:
        answer: tuple[object, Exception | None]
        try:
            answer = cloudpickle.loads(b64decode(line))(), None
        except Exception as error:
            answer = None, error
        answers.write(b64encode(cloudpickle.dumps(answer)) + b"\n")
        answers.flush()


if __name__ == "__main__":
    _serve()
