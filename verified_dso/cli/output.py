"""How every command ends: its answer on standard output, and its exit code."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import NoReturn

import typer

from verified_dso.cli.saving import Outputs
from verified_dso.model.errors import LimitError
from verified_dso.model.verdict import BAD_INPUT_EXIT_CODE, EXIT_CODES
from verified_dso.report.summary import Summary


def finish(
    summary: Summary,
    data: Mapping[str, object] | None,
    outputs: Outputs | None = None,
    result: object = None,
    *,
    details: bool = False,
    verdict_shown: bool = False,
) -> NoReturn:
    """Print `data` as JSON if there is any, otherwise the summary; then exit by the verdict.

    The files come after the answer, so that no trouble with one can lose it. Such trouble turns
    exit code 0 into 2, and leaves the other codes alone.
    """
    _answer(summary, data, details, verdict_shown)
    written = outputs is None or outputs.write(summary, result)
    raise typer.Exit(EXIT_CODES[summary.verdict] or (0 if written else BAD_INPUT_EXIT_CODE))


def _answer(
    summary: Summary, data: Mapping[str, object] | None, details: bool, verdict_shown: bool
) -> None:
    if data is not None:
        print(json.dumps(data, allow_nan=False), flush=True)
    else:
        from verified_dso.report.terminal import show_rest, show_verdict

        if not verdict_shown:
            show_verdict(summary)
        show_rest(summary, details=details)


@contextmanager
def within_limits(as_json: bool, outputs: Outputs | None = None) -> Iterator[None]:
    """A limit that runs out is an answer too: unknown."""
    try:
        yield
    except (LimitError, MemoryError) as limit:
        reason = str(limit) or "the memory ran out"
        data = {"verdict": "unknown", "reason": reason, "caveats": []}
        finish(Summary("unknown", reason), data if as_json else None, outputs)
