"""The pipes to a child process, read and written without ever blocking."""

import contextlib
import os
import queue
import selectors
import subprocess
import threading
from typing import IO, cast

_CHUNK = 2**16
_CHUNKS_AHEAD = 16
_KEPT_ERRORS = 2000
_SECONDS_BETWEEN_LOOKS = 0.2


class Pipes:
    """`output` is what the child has written, and `errors` the end of its standard error."""

    def __init__(self, process: "subprocess.Popen[bytes]") -> None:
        self._stdin, self._stdout = cast("tuple[IO[bytes], ...]", (process.stdin, process.stdout))
        self._stderr = process.stderr
        self.output, self.errors = bytearray(), b""
        self.is_at_end = False
        """Whether the child's standard output has been read to its end."""

    @property
    def has_unsent(self) -> bool:
        """Whether `hang_up` would now drop some of what was sent."""
        return False

    def send(self, data: bytes) -> None:
        raise NotImplementedError

    def exchange(self, seconds: float) -> bool:
        """Write and read what can be, as soon as anything can. Whether anything could."""
        raise NotImplementedError

    def hang_up(self) -> None:
        raise NotImplementedError

    def catch_up(self, seconds: float) -> None:
        """Read the last words of a child that has ended."""
        self.exchange(0)

    def close(self) -> None:
        """Once the child has ended."""
        raise NotImplementedError

    def _add_output(self, chunk: bytes) -> None:
        self.output += chunk
        self.is_at_end = not chunk

    def _add_errors(self, chunk: bytes) -> None:
        self.errors = (self.errors + chunk)[-_KEPT_ERRORS:]


class PolledPipes(Pipes):
    def __init__(self, process: "subprocess.Popen[bytes]") -> None:
        super().__init__(process)
        self._unsent, self._selector = memoryview(b""), selectors.DefaultSelector()
        os.set_blocking(self._stdin.fileno(), False)
        for stream in filter(None, (self._stdout, self._stderr)):
            self._selector.register(stream, selectors.EVENT_READ)

    @property
    def has_unsent(self) -> bool:
        return bool(self._unsent)

    def send(self, data: bytes) -> None:
        self._unsent = memoryview(bytes(self._unsent) + data)
        self._write()

    def exchange(self, seconds: float) -> bool:
        if is_writing := self.has_unsent:
            self._selector.register(self._stdin, selectors.EVENT_WRITE)
        try:
            ready = self._selector.select(seconds)
        finally:
            if is_writing:
                self._selector.unregister(self._stdin)
        for key, _ in ready:
            if key.fileobj is self._stdin:
                self._write()
                continue
            chunk = os.read(key.fd, _CHUNK)
            (self._add_output if key.fileobj is self._stdout else self._add_errors)(chunk)
            if not chunk:
                self._selector.unregister(key.fileobj)
        return bool(ready)

    def hang_up(self) -> None:
        self._unsent = memoryview(b"")
        with contextlib.suppress(OSError):
            self._stdin.close()

    def close(self) -> None:
        self.hang_up()
        self._selector.close()
        for stream in filter(None, (self._stdout, self._stderr)):
            stream.close()

    def _write(self) -> None:
        try:
            self._unsent = self._unsent[os.write(self._stdin.fileno(), self._unsent) :]
        except BlockingIOError:
            pass
        except OSError:
            self._unsent = memoryview(b"")


class ThreadedPipes(Pipes):
    """Windows cannot poll a pipe, so each gets a thread that blocks in our place.

    A thread closes its own pipe, since closing one that is in use would block too.
    """

    def __init__(self, process: "subprocess.Popen[bytes]") -> None:
        super().__init__(process)
        self._outgoing: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        self._incoming: queue.Queue[bytes] = queue.Queue(_CHUNKS_AHEAD)
        self._is_closed = False
        self._listener = threading.Thread(target=self._read_errors, daemon=True)
        self._listener.start()
        for target in (self._write, self._read_output):
            threading.Thread(target=target, daemon=True).start()

    def send(self, data: bytes) -> None:
        self._outgoing.put(data)

    def exchange(self, seconds: float) -> bool:
        try:
            self._add_output(self._incoming.get(timeout=seconds))
        except queue.Empty:
            return False
        return True

    def hang_up(self) -> None:
        self._outgoing.put(None)

    def catch_up(self, seconds: float) -> None:
        self._listener.join(seconds)
        self.exchange(0)

    def close(self) -> None:
        self._is_closed = True
        self.hang_up()

    def _write(self) -> None:
        with contextlib.suppress(OSError), self._stdin:
            while (data := self._outgoing.get()) is not None:
                unsent = memoryview(data)
                while unsent:
                    unsent = unsent[os.write(self._stdin.fileno(), unsent) :]

    def _read_output(self) -> None:
        with contextlib.suppress(OSError), self._stdout:
            while not self._is_closed and (chunk := os.read(self._stdout.fileno(), _CHUNK)):
                self._hand_over(chunk)
        self._hand_over(b"")

    def _hand_over(self, chunk: bytes) -> None:
        """A child that floods us has to wait, as it would on a full pipe."""
        while not self._is_closed:
            with contextlib.suppress(queue.Full):
                return self._incoming.put(chunk, timeout=_SECONDS_BETWEEN_LOOKS)
        return None

    def _read_errors(self) -> None:
        if self._stderr is not None:
            with contextlib.suppress(OSError), self._stderr:
                while not self._is_closed and (chunk := os.read(self._stderr.fileno(), _CHUNK)):
                    self._add_errors(chunk)
