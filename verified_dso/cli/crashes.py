"""A command that dies in a C library still ends as `unknown`.

GMP and FLINT abort when memory runs out, and OpenBLAS exits with 1, which reads as "violated".
"""

import errno
import json
import mmap
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from verified_dso.model.memory import OUT_OF_MEMORY
from verified_dso.model.verdict import EXIT_CODES

_RESERVE_BYTES = 8 * 2**20
_STDOUT = 1


def say_unknown(reason: str) -> None:
    """The answer of a command that cannot go on, past all of Python's buffers."""
    words = sys.argv[: sys.argv.index("--")] if "--" in sys.argv else sys.argv
    answer = {"verdict": "unknown", "reason": reason, "caveats": []}
    text = json.dumps(answer) if "--json" in words else f"unknown: {reason}"
    with suppress(OSError):
        os.write(_STDOUT, f"{text}\n".encode())


@contextmanager
def aborts_as_unknown() -> Iterator[None]:
    if os.name != "posix" or sys.stderr is not sys.__stderr__:
        yield
        return
    import ctypes

    libc, command = ctypes.CDLL(None), os.getpid()
    reserve = mmap.mmap(-1, _RESERVE_BYTES, mmap.MAP_PRIVATE)

    # Python's own handlers run only once the library returns, which it never does.
    @ctypes.CFUNCTYPE(None, ctypes.c_int, use_errno=True)  # type: ignore[untyped-decorator]
    def leave(number: int) -> None:
        reserve.close()
        if os.getpid() == command:
            starved = ctypes.get_errno() == errno.ENOMEM
            say_unknown(OUT_OF_MEMORY if starved else "a compiled library ended the process")
            os._exit(EXIT_CODES["unknown"])

    libc.signal(signal.SIGABRT, leave)
    with suppress(AttributeError):
        # A call of exit() raises the same signal. Once the command is over, that is ignored.
        libc["__cxa_atexit"](libc["raise"], ctypes.c_void_p(signal.SIGABRT), None)
    try:
        yield
    finally:
        libc.signal(signal.SIGABRT, ctypes.c_void_p(signal.SIG_IGN))
        reserve.close()
