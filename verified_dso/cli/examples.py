"""`verified-dso examples`."""

import json
import sys
import tomllib
from pathlib import Path
from typing import Annotated

import typer

from verified_dso.api.examples import example, shipped
from verified_dso.cli.options import Json


def examples(
    name: Annotated[str | None, typer.Argument(help="The example to print.")] = None,
    as_json: Json = False,
) -> None:
    """List the shipped examples, or print one to start from."""
    if name is not None and not as_json:
        # As bytes, since a Windows code page would spoil the copy.
        sys.stdout.buffer.write(example(name).read_bytes())
        sys.stdout.flush()
        return
    chosen = shipped() if name is None else {name: example(name)}
    if as_json:
        print(json.dumps({"examples": {key: str(path) for key, path in chosen.items()}}))
        return
    width = max(map(len, chosen))
    for key, path in chosen.items():
        print(f"{key:{width}}  {_title(path)}")


def _title(path: Path) -> str:
    text = path.read_text(encoding="utf-8")
    if path.suffix == ".toml":
        return str(tomllib.loads(text).get("title", ""))
    if path.suffix == ".ipynb":
        text = json.loads(text)["cells"][0]["source"][0]
    return text.partition("\n")[0].strip('"/*%# ')
