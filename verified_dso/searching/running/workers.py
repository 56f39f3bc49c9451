"""Where jobs run: in this process, on every local core, or on a Dask cluster."""

import math
import signal
import sys
import threading
import time
from collections.abc import Callable, Collection, Iterator
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    CancelledError,
    Executor,
    Future,
    wait,
)
from contextlib import ExitStack, contextmanager
from types import TracebackType
from typing import Any, Generic, Self, TypeVar

import cloudpickle
import loky

from verified_dso.model.errors import InputError, LimitError
from verified_dso.searching.running.apart import run_apart

R = TypeVar("R")

_MOST_WORKERS = 1024
_SECONDS_TO_CONNECT = 10
_SECONDS_WITHOUT_WORKERS = 60
# A worker whose main process was killed ends by itself.
_SECONDS_IDLE = 60
_SECONDS_BETWEEN_LOOKS = 0.5


class Interrupted(KeyboardInterrupt, Generic[R]):
    """Ctrl-C, with the answer as far as it had come."""

    def __init__(self, result: R) -> None:
        super().__init__()
        self.result = result


def _start_worker() -> None:
    """Ctrl-C is for the main process to act on, and standard output is for its answer."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    sys.stdout = sys.stderr


@contextmanager
def _interrupts_deferred() -> Iterator[None]:
    """A process that is left half started prints a traceback into our answer."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    arrived: list[int] = []
    handlers = {
        number: signal.signal(number, lambda number, frame: arrived.append(number))
        for number in (signal.SIGINT, signal.SIGTERM)
        if callable(signal.getsignal(number))
    }
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        for waiting in arrived:
            signal.raise_signal(waiting)


def _run_packed(packed: bytes) -> Any:
    return cloudpickle.loads(packed)()


class Workers:
    """Use it in a `with` block, which ends whatever is still running.

    `own_code` is the user's functions and classes, whose modules a worker may be unable to import.
    """

    def __init__(
        self, count: int | None, scheduler: str | None, own_code: Collection[object] = ()
    ) -> None:
        if count is not None and (type(count) is not int or not 1 <= count <= _MOST_WORKERS):
            raise InputError(f"workers: expected 1 to {_MOST_WORKERS}, not {count!r}")
        if count is not None and scheduler is not None:
            raise InputError("workers: a scheduler brings its own")
        self._count, self._scheduler = count or int(loky.cpu_count()), scheduler
        names = {str(getattr(code, "__module__", "")) for code in own_code}
        self._own_modules = [
            sys.modules[name]
            for name in names & sys.modules.keys()
            if name.partition(".")[0] not in ("verified_dso", *sys.stdlib_module_names)
        ]
        self._has_code = any(map(callable, own_code))
        self._executor: Executor | None = None
        self._client: Any = None
        self._exits = ExitStack()
        self._last_manned = time.monotonic()

    def __enter__(self) -> Self:
        if self._scheduler is not None:
            self._connect(self._scheduler)
        return self

    def __exit__(
        self, kind: type | None, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        self._exits.close()

    def finished(
        self,
        jobs: Iterator[Callable[[], R]],
        tick: Callable[[], None],
        *,
        first_here: bool = False,
        seconds: float = math.inf,
    ) -> Iterator[tuple[int, Callable[[], R]]]:
        """Each job's number as it ends, and a call that gives its result or raises its error.

        A job is taken only when a worker is free for it. `first_here` runs the first in this
        process unless there is a cluster, so that quick work does not wait for processes to start.
        The jobs that are still running after `seconds` are given up.
        """
        numbered, deadline = enumerate(jobs), time.monotonic() + seconds
        running: dict[Future[R], int] = {}
        while True:
            while len(running) < self._room() and (item := next(numbered, None)) is not None:
                number, job = item
                here = self._client is None and ((first_here and number == 0) or self._count == 1)
                if here or (packed := self._packed(job)) is None:
                    yield number, _run_here(job)
                    tick()
                else:
                    running[self._submit(packed, deadline - time.monotonic())] = number
            if not running or time.monotonic() > deadline:
                return
            for future in wait(running, _SECONDS_BETWEEN_LOOKS, FIRST_COMPLETED).done:
                yield running.pop(future), _outcome(future)
            tick()

    def _submit(self, packed: bytes, seconds: float) -> Future[Any]:
        if self._executor is None:
            pool = loky.ProcessPoolExecutor(
                self._count, timeout=_SECONDS_IDLE, initializer=_start_worker
            )
            self._exits.callback(pool.shutdown, kill_workers=True)
            self._executor = pool
        try:
            with _interrupts_deferred():
                if self._client is not None and self._has_code:
                    return self._executor.submit(run_apart, packed, seconds + 1)
                return self._executor.submit(_run_packed, packed)
        except BrokenExecutor as error:
            raise _lost(error) from None

    def _connect(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError("scheduler: this needs pip install 'dask[distributed]'") from None
        try:
            self._client = Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"scheduler: no Dask scheduler at {address!r}: {error}") from None
        self._exits.callback(self._client.close)
        self._executor = self._client.get_executor(pure=False)

    def _room(self) -> int:
        """A cluster's workers come and go. Dask itself gives a lost worker's job to another."""
        if self._client is None:
            return self._count
        try:
            threads = (
                sum(self._client.nthreads().values()) if self._client.status == "running" else None
            )
        except OSError:
            threads = None
        if threads is None:
            raise LimitError("the connection to the scheduler was lost")
        if threads:
            self._last_manned = time.monotonic()
        elif time.monotonic() - self._last_manned > _SECONDS_WITHOUT_WORKERS:
            raise LimitError(f"the cluster has had no worker for {_SECONDS_WITHOUT_WORKERS} s")
        return max(int(threads), 1)

    def _packed(self, job: Callable[[], object]) -> bytes | None:
        """None: it cannot leave this process."""
        with ExitStack() as registered:
            for module in self._own_modules:
                if module.__name__ not in cloudpickle.list_registry_pickle_by_value():
                    cloudpickle.register_pickle_by_value(module)
                    registered.callback(cloudpickle.unregister_pickle_by_value, module)
            try:
                return bytes(cloudpickle.dumps(job))
            except Exception as error:
                if self._client is not None:
                    raise InputError(
                        f"scheduler: your code cannot be sent there: {error}"
                    ) from None
                return None


def _run_here(job: Callable[[], R]) -> Callable[[], R]:
    result = job()
    return lambda: result


def _lost(error: Exception) -> LimitError:
    return LimitError(f"a worker or the scheduler was lost ({type(error).__name__})")


def _outcome(future: Future[R]) -> Callable[[], R]:
    def result() -> R:
        try:
            return future.result()
        except ModuleNotFoundError as error:
            raise InputError(f"a worker cannot import {error.name!r}; install it there") from None
        except Exception as error:
            of_dask = type(error).__module__.startswith("distributed.")
            if of_dask or isinstance(error, BrokenExecutor | CancelledError):
                raise _lost(error) from None
            raise

    return result
