"""Arguments that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

ScenarioFile = Annotated[
    Path, typer.Argument(metavar="SCENARIO", help="A scenario file, TOML or JSON.")
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object instead of text.")]
Details = Annotated[bool, typer.Option("--details", help="Also show the tables behind the answer.")]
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
