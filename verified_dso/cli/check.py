"""`verified-dso check`."""

import signal
import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Annotated

import typer

import verified_dso
from verified_dso.cli.options import Details, Json, Limits, Plot, Report, Strict, named_sizes
from verified_dso.cli.output import finish, within_limits
from verified_dso.cli.saving import Outputs
from verified_dso.model.errors import InputError
from verified_dso.model.progress import counting, stage


def check(
    command: Annotated[
        list[str] | None,
        typer.Argument(metavar="-- COMMAND", help="A program that speaks the node protocol."),
    ] = None,
    algorithm: Annotated[
        str | None, typer.Option(metavar="NAME", help="freshness (1) or resilient (2).")
    ] = None,
    python_class: Annotated[
        str | None,
        typer.Option("--class", metavar="FILE.py:NAME", help="Judge this Python class instead."),
    ] = None,
    log: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE", help="Judge this recorded run of --scenario. Repeat for parts."
        ),
    ] = None,
    coordinates: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Of a log's estimates: decomposed (z) or plant (x)."),
    ] = None,
    scenario: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Run this scenario, not the seeded suite.")
    ] = None,
    precision: Annotated[
        str, typer.Option(metavar="NAME", help="float64, float32, or fixed point such as q15.16.")
    ] = "float64",
    message_precision: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Messages are rounded: float16, float32 or qM.N."),
    ] = None,
    age_cap: Annotated[
        int | None, typer.Option(metavar="N", help="Its ages saturate at N.")
    ] = None,
    limit: Limits = None,
    refresh: Annotated[
        bool, typer.Option("--refresh", help="Judge the refreshed variant of Algorithm 2.")
    ] = False,
    seed: Annotated[int, typer.Option(metavar="N", help="The suite's seed.")] = 0,
    cases: Annotated[int, typer.Option(metavar="N", help="The suite's size.")] = 200,
    digits: Annotated[
        int | None, typer.Option(metavar="N", help="Its numbers are cut to N significant digits.")
    ] = None,
    timeout: Annotated[
        float, typer.Option(metavar="SECONDS", help="How long one reply may take.")
    ] = 10.0,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where counterexamples go.")] = Path(
        "counterexamples"
    ),
    strict: Strict = False,
    report: Report = None,
    plot: Plot = None,
    details: Details = False,
    as_json: Json = False,
) -> None:
    """Judge a float implementation: a command, a class or a log."""
    from verified_dso.files.user_code import Loaded
    from verified_dso.report.check_text import summarise_check

    if command and python_class:
        raise InputError("give one thing to judge: a command after --, or --class")
    outputs = Outputs(report=report, plot=plot, inputs=[scenario, *(log or ())])
    # Leaving by an exception ends the implementation's process too.
    for name in ("SIGTERM", "SIGHUP"):
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) == signal.SIG_DFL:
            signal.signal(getattr(signal, name), signal.default_int_handler)
    # Whatever a class prints must not get into our answer.
    with within_limits(as_json, outputs), redirect_stdout(sys.stderr), stage("checking"):
        result = verified_dso.check(
            Loaded(python_class, "--class") if python_class else command or None,
            algorithm=algorithm,
            scenario=scenario,
            log=log or None,
            coordinates=coordinates,
            precision=precision,
            message_precision=message_precision,
            age_cap=age_cap,
            limits=named_sizes(limit),
            refresh=refresh,
            seed=seed,
            cases=cases,
            digits=digits,
            timeout=timeout,
            out=out,
            strict=strict,
            progress=counting("steps" if scenario else "scenarios"),
        )
    finish(
        summarise_check(result),
        result.to_json() if as_json else None,
        outputs,
        result,
        details=details,
    )
