"""Arguments that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

from verified_dso.model.errors import InputError

ScenarioFile = Annotated[
    Path, typer.Argument(metavar="SCENARIO", help="A scenario file, TOML or JSON.")
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object instead of text.")]
Details = Annotated[bool, typer.Option("--details", help="Also show the tables behind the answer.")]
Strict = Annotated[
    bool, typer.Option("--strict", help="Answer unknown where a pass would have a caveat.")
]
Report = Annotated[
    Path | None,
    typer.Option("--report", metavar="FILE.html", help="Also write a self-contained web page."),
]
Plot = Annotated[
    Path | None,
    typer.Option(
        "--plot", metavar="FILE", help="Also draw the run's errors and ages: .png, .svg or .pdf."
    ),
]
Limits = Annotated[
    list[str] | None,
    typer.Option(
        "--limit",
        metavar="SIZE=N",
        help="A size that your implementation is built for: nodes, neighbours, states, substates, "
        "block, outputs, faults or age. May be repeated.",
    ),
]


def named_sizes(given: list[str] | None) -> dict[str, int] | None:
    sizes: dict[str, int] = {}
    for item in (item for text in given or () for item in text.split(",")):
        name, _, size = (part.strip() for part in item.partition("="))
        if not size.isdecimal() or len(size) > 20:
            raise InputError(f"--limit: expected SIZE=N, such as nodes=16, not {item!r:.80}")
        if sizes.setdefault(name, int(size)) != int(size):
            raise InputError(f"--limit: {name} is given twice")
    return sizes or None
