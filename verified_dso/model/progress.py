"""What long work is doing just now. Nothing is shown unless the command line listens."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Listener = Callable[[str], None]

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)
_stage: ContextVar[str] = ContextVar("stage", default="")


def listen(listener: Listener) -> None:
    _listener.set(listener)


@contextmanager
def stage(doing: str) -> Iterator[None]:
    """Name some work, or decorate the function that does it. A stage hides those inside it."""
    listener = _listener.get()
    if listener is None or _stage.get():
        yield
        return
    token = _stage.set(doing)
    listener(doing)
    try:
        yield
    finally:
        _stage.reset(token)
        listener("")


def tell(how_far: str) -> None:
    if (listener := _listener.get()) is not None:
        listener(f"{_stage.get()}: {how_far}" if _stage.get() else how_far)


def counting(unit: str) -> Callable[[int, int], None]:
    """A `progress` for the public functions."""
    return lambda done, total: tell(f"{done:,} of {total:,} {unit}")
