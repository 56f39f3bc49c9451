"""What the commands that run on many workers share."""

import signal
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, TypeVar, cast

import typer

R = TypeVar("R")

WorkerCount = Annotated[
    int | None,
    typer.Option("--workers", metavar="N", help="Local processes; one a core by default."),
]
Scheduler = Annotated[
    str | None, typer.Option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
]
Out = Annotated[Path, typer.Option("--out", metavar="DIR", help="Where counterexamples go.")]
Resume = Annotated[bool, typer.Option("--resume", help="Go on from where it was interrupted.")]


def until_interrupted(work: Callable[[], R]) -> R:
    """After Ctrl-C, or a batch system's SIGTERM, the answer is what was known by then."""
    from verified_dso.searching.running.workers import Interrupted

    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        return work()
    except Interrupted as interruption:
        return cast("R", interruption.result)
