"""Standard output and error, made unable to turn a command's exit code into another verdict."""

import errno
import io
import sys
from contextlib import suppress
from typing import Any, TextIO

from verified_dso.cli.watcher import StatusLine


class _Pipe(io.FileIO):
    """Its reader may leave, as `head` does. Typer and rich would then exit with 1, "violated".

    Any other failure, such as a full disk, is kept for `lost_output`.
    """

    failure: OSError | None = None

    def write(self, data: Any, /) -> int:
        try:
            return len(data) if self.failure else super().write(data)
        except OSError as error:
            self.failure = None if _has_no_reader(error) else error
            return len(data)


def _has_no_reader(error: OSError) -> bool:
    """Windows calls a write to a pipe that is being closed an invalid argument."""
    is_closing = sys.platform == "win32" and error.errno == errno.EINVAL
    return is_closing or isinstance(error, BrokenPipeError)


class _Screen(_Pipe):
    """A terminal, or a pipe that may lead to it. The status line makes way for what is written."""

    line: StatusLine

    def write(self, data: Any, /) -> int:
        with self.line.hidden(mid_line=not bytes(data).endswith(b"\n")):
            return super().write(data)


def _guarded(stream: TextIO, line: StatusLine | None) -> TextIO:
    if not isinstance(stream, io.TextIOWrapper):
        return stream
    # ω must not crash a legacy console.
    stream.reconfigure(errors="backslashreplace")
    if stream not in (sys.__stdout__, sys.__stderr__) or (stream.isatty() and line is None):
        return stream
    raw: io.FileIO = _Pipe(stream.fileno(), "w", closefd=False)
    if line is not None and (stream.isatty() or not raw.seekable()):
        raw = _Screen(stream.fileno(), "w", closefd=False)
        raw.line = line
    buffered = io.BufferedWriter(raw)
    return io.TextIOWrapper(buffered, stream.encoding, stream.errors, line_buffering=True)


def guard_streams(line: StatusLine | None) -> None:
    sys.stdout, sys.stderr = _guarded(sys.stdout, line), _guarded(sys.stderr, line)


def lost_output() -> str | None:
    """Why not all of standard output was written, if so."""
    with suppress(OSError, ValueError, AttributeError):
        sys.stdout.flush()
    raw = getattr(getattr(sys.stdout, "buffer", None), "raw", None)
    return raw.failure.strerror if isinstance(raw, _Pipe) and raw.failure else None
