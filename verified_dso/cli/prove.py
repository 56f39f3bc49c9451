"""`verified-dso prove`."""

from pathlib import Path
from typing import Annotated, Any

import typer

import verified_dso
from verified_dso.cli.options import Details, Json, Plot, Report, Strict
from verified_dso.cli.output import finish, within_limits
from verified_dso.cli.saving import Outputs
from verified_dso.model.progress import counting, stage


def _size(metavar: str, meaning: str) -> Any:
    return typer.Option(metavar=metavar, help=meaning)


def prove(
    claims: Annotated[
        list[str] | None, typer.Argument(metavar="CLAIM", help="By default, all of them.")
    ] = None,
    rule: Annotated[
        str | None, _size("FILE.py:NAME", "Prove the claims about your own follower_step.")
    ] = None,
    algorithm: Annotated[
        str | None, _size("NAME", "freshness or resilient. [default: both, or the rule's]")
    ] = None,
    nodes: Annotated[int | None, _size("N", "Check every run of N nodes, to a bound.")] = None,
    window: Annotated[int | None, _size("T", "The length of a window. [default: 1]")] = None,
    sources: Annotated[
        int | None, _size("S", "Sources; under Algorithm 1 each has its own sub-state.")
    ] = None,
    faults: Annotated[int | None, _size("F", "Algorithm 2's f.")] = None,
    steps: Annotated[int | None, _size("K", "Steps to unroll. [default: past the bound]")] = None,
    refresh: Annotated[
        bool, typer.Option("--refresh", help="Algorithm 2 with Case 1 treated as Case 2.")
    ] = False,
    worst: Annotated[
        bool, typer.Option("--worst", help="Give the exact worst age of the instance.")
    ] = False,
    variant: Annotated[
        str | None, _size("NAME", "Refute a wrong form: stronger, fewer-links or extra-liar.")
    ] = None,
    solver: Annotated[str, _size("NAME", "z3 or cvc5.")] = "z3",
    timeout: Annotated[
        float, _size("SECONDS", "For each query. One that passes it ends the command.")
    ] = 60,
    out: Annotated[
        Path | None,
        _size(
            "DIR", "Where to save a counterexample [default: counterexamples] or the worst case."
        ),
    ] = None,
    export: Annotated[
        Path | None, _size("DIR", "Write every claim's page and SMT-LIB queries here.")
    ] = None,
    coq: Annotated[Path | None, _size("DIR", "Write every proof here as Coq source.")] = None,
    strict: Strict = False,
    details: Details = False,
    report: Report = None,
    plot: Plot = None,
    as_json: Json = False,
) -> None:
    """Prove the claims, for every network or on one bounded instance."""
    from verified_dso.report.prove_text import summarise_proofs

    outputs = Outputs(report=report, plot=plot)
    with within_limits(as_json, outputs), stage("proving"):
        result = verified_dso.prove(
            *claims or (),
            rule=rule,
            algorithm=algorithm,
            nodes=nodes,
            window=window,
            sources=sources,
            faults=faults,
            steps=steps,
            refresh=refresh,
            worst=worst,
            variant=variant,  # type: ignore[arg-type]  # checked there, with a suggestion
            solver=solver,
            timeout=timeout,
            out=out or (None if worst else "counterexamples"),
            export=export,
            coq=coq,
            strict=strict,
            progress=counting("claims"),
        )
    summary = summarise_proofs(result)
    finish(summary, result.to_json() if as_json else None, outputs, result, details=details)
