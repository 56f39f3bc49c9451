"""`verified-dso grid`."""

import re
from pathlib import Path
from typing import Annotated

import typer

import verified_dso
from verified_dso.cli.campaigns import Out, Resume, Scheduler, WorkerCount, until_interrupted
from verified_dso.cli.options import Details, Json, Report, Strict
from verified_dso.cli.output import finish, within_limits
from verified_dso.cli.saving import Outputs
from verified_dso.model.errors import InputError
from verified_dso.model.progress import counting, stage

_SIZES = re.compile(r"\s*([0-9]{1,4})(?:\s*(?:-|\.\.)\s*([0-9]{1,4}))?\s*")


def _sizes(option: str, text: str) -> list[int]:
    sizes: list[int] = []
    for part in text.split(","):
        match = _SIZES.fullmatch(part)
        span = range(int(match[1]), int(match[2] or match[1]) + 1) if match else None
        if not span:
            raise InputError(f"--{option}: expected sizes such as 3, 2-4 or 2,4, not {text!r}")
        sizes += span
    return sizes


def grid(
    claims: Annotated[list[str], typer.Argument(metavar="CLAIM...", help="As `prove` names them.")],
    nodes: Annotated[str, typer.Option(metavar="SIZES", help="Such as 3, 2-4 or 2,4.")],
    window: Annotated[str, typer.Option(metavar="SIZES", help="The windows T.")] = "1",
    sources: Annotated[str | None, typer.Option(metavar="SIZES", help="How many sources.")] = None,
    faults: Annotated[str | None, typer.Option(metavar="SIZES", help="Algorithm 2's f.")] = None,
    steps: Annotated[int | None, typer.Option(metavar="K", help="The steps to unroll.")] = None,
    refresh: Annotated[
        bool, typer.Option("--refresh", help="The refreshed variant of Algorithm 2.")
    ] = False,
    variant: Annotated[
        str | None, typer.Option(metavar="NAME", help="A wrong form of the claims, as in `prove`.")
    ] = None,
    timeout: Annotated[
        float, typer.Option(metavar="SECONDS", help="How long one query may take.")
    ] = 60.0,
    workers: WorkerCount = None,
    scheduler: Scheduler = None,
    out: Out = Path("counterexamples"),
    resume: Resume = False,
    strict: Strict = False,
    details: Details = False,
    report: Report = None,
    as_json: Json = False,
) -> None:
    """Check claims on every bounded instance of a grid, in parallel."""
    from verified_dso.report.prove_text import summarise_proofs

    outputs = Outputs(report=report)
    with within_limits(as_json, outputs), stage("checking the grid"):
        result = until_interrupted(
            lambda: verified_dso.prove_grid(
                *claims,
                nodes=_sizes("nodes", nodes),
                window=_sizes("window", window),
                sources=None if sources is None else _sizes("sources", sources),
                faults=None if faults is None else _sizes("faults", faults),
                steps=steps,
                refresh=refresh,
                variant=variant,
                timeout=timeout,
                workers=workers,
                scheduler=scheduler,
                out=out,
                resume=resume,
                strict=strict,
                progress=counting("instances"),
            )
        )
    summary = summarise_proofs(result)
    finish(summary, result.to_json() if as_json else None, outputs, result, details=details)
