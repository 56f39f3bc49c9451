"""`verified-dso search`."""

import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Annotated

import typer

import verified_dso
from verified_dso.cli.campaigns import Out, Resume, Scheduler, WorkerCount, until_interrupted
from verified_dso.cli.options import Details, Json, Limits, Plot, Report, Strict, named_sizes
from verified_dso.cli.output import finish, within_limits
from verified_dso.cli.saving import Outputs
from verified_dso.model.errors import InputError
from verified_dso.model.progress import stage, tell
from verified_dso.model.remarks import Remark

_BREAKS = (
    "robust, total-faults, liars-take-turns, rooted, slow-growth, detectable or no-disturbance; "
    "also observable, connected or monotone-intervals, which are not needed"
)


def _progress(line: str) -> None:
    """The seed stays on record, so that a search that crashes can be repeated."""
    if isinstance(line, Remark) and line.kind == "seed":
        print(line, file=sys.stderr, flush=True)
    else:
        tell(line)


def search(
    command: Annotated[
        list[str] | None,
        typer.Argument(metavar="[-- COMMAND...]", help="A program that speaks the node protocol."),
    ] = None,
    algorithm: Annotated[
        str | None, typer.Option(metavar="NAME", help="freshness (1), resilient (2) or consensus.")
    ] = None,
    breaking: Annotated[
        str | None, typer.Option("--break", metavar="ASSUMPTION", help=f"Drop one of {_BREAKS}.")
    ] = None,
    rule: Annotated[
        str | None, typer.Option(metavar="FILE.py:NAME", help="Attack this variant of the rule.")
    ] = None,
    python_class: Annotated[
        str | None,
        typer.Option("--class", metavar="FILE.py:NAME", help="Attack this Python class."),
    ] = None,
    adversary: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Only this strategy, or FILE.py:NAME. May be repeated."),
    ] = None,
    claim: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Only this claim. May be repeated.")
    ] = None,
    scenario: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Keep to this plant, observer and network.")
    ] = None,
    any_network: Annotated[
        bool, typer.Option("--any-network", help="With --scenario, draw the network after all.")
    ] = False,
    nodes: Annotated[int | None, typer.Option(metavar="N", help="Draw this many nodes.")] = None,
    window: Annotated[int | None, typer.Option(metavar="T", help="Draw windows this long.")] = None,
    faults: Annotated[int | None, typer.Option(metavar="F", help="Algorithm 2's f.")] = None,
    refresh: Annotated[
        bool, typer.Option("--refresh", help="Only the refreshed variant of Algorithm 2.")
    ] = False,
    replay: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Judge this one scenario as it is.")
    ] = None,
    seed: Annotated[int | None, typer.Option(metavar="N", help="By default a new one.")] = None,
    cases: Annotated[int | None, typer.Option(metavar="N", help="Stop after N cases.")] = None,
    budget: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="Stop then; 60 unless --cases is given.")
    ] = None,
    precision: Annotated[
        str, typer.Option(metavar="NAME", help="float64, float32, or fixed point such as q15.16.")
    ] = "float64",
    timeout: Annotated[
        float, typer.Option(metavar="SECONDS", help="How long one reply may take.")
    ] = 10.0,
    limit: Limits = None,
    workers: WorkerCount = None,
    scheduler: Scheduler = None,
    out: Out = Path("counterexamples"),
    resume: Resume = False,
    report: Report = None,
    plot: Plot = None,
    strict: Strict = False,
    details: Details = False,
    as_json: Json = False,
) -> None:
    """Look for a counterexample, and shrink it."""
    from verified_dso.files.user_code import Loaded
    from verified_dso.report.search_text import summarise_search

    if command and python_class:
        raise InputError("give one thing to attack: a command after --, or --class")
    if command and command[0].endswith((".toml", ".json")):
        raise InputError(f"{command[0]} is no program; did you mean --scenario {command[0]}?")
    outputs = Outputs(report=report, plot=plot, inputs=[scenario, replay])
    # Whatever the user's code prints must not get into our answer.
    with within_limits(as_json, outputs), redirect_stdout(sys.stderr), stage("searching"):
        result = until_interrupted(
            lambda: verified_dso.search(
                Loaded(python_class, "--class") if python_class else command or None,
                algorithm=algorithm,
                breaking=breaking,
                rule=rule,
                adversaries=adversary or None,
                claims=claim or None,
                scenario=scenario,
                any_network=any_network,
                nodes=nodes,
                window=window,
                faults=faults,
                refresh=refresh,
                replay=replay,
                seed=seed,
                cases=cases,
                budget=budget,
                workers=workers,
                scheduler=scheduler,
                precision=precision,
                timeout=timeout,
                limits=named_sizes(limit),
                out=out,
                resume=resume,
                strict=strict,
                progress=_progress,
            )
        )
    finish(
        summarise_search(result),
        result.to_json() if as_json else None,
        outputs,
        result,
        details=details,
    )
