"""`verified-dso init`."""

import json
import shutil
import textwrap
from pathlib import Path
from typing import Annotated

import typer

import verified_dso
from verified_dso.cli.options import Json
from verified_dso.model.shell import command_line
from verified_dso.model.wording import printable


def init(
    plant: Annotated[Path, typer.Argument(help="A file that holds A, and perhaps C.")],
    network: Annotated[Path | None, typer.Argument(help="A file of links or contacts.")] = None,
    out: Annotated[
        Path, typer.Option("--out", "-o", metavar="FILE.toml", help="Where to write the scenario.")
    ] = Path("scenario.toml"),
    as_json: Json = False,
) -> None:
    """Write a first scenario from your plant and network files."""
    result = verified_dso.init(plant, network, out=out)
    if as_json:
        print(json.dumps(result.to_json()))
        return
    width = shutil.get_terminal_size().columns
    print(printable(f"Wrote {result.path}."))
    for title, items in (
        ("Found, taking the first choice at each TODO" if result.todo else "Found", result.found),
        ("Only you can say (marked TODO)", result.todo),
        ("Assumed (marked CHECK)", result.assumed),
        ("Notes", result.notes),
    ):
        if items:
            print(f"\n{title}:")
        for item in map(printable, items):
            print(textwrap.fill(item, width, initial_indent="- ", subsequent_indent="  "))
    first = "answer each TODO, then run" if result.todo else "look at each CHECK, then run"
    print(printable(f"\nNext: {first} `verified-dso audit {command_line(out)}`.", keep="\n"))
