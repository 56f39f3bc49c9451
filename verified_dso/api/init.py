"""`init`."""

import os
from dataclasses import dataclass
from pathlib import Path

from verified_dso.files.output import write_whole
from verified_dso.files.scenarios.draft import draft_scenario
from verified_dso.files.text.decoding import FilePath, shown_path
from verified_dso.model.arguments import checks_arguments
from verified_dso.model.errors import InputError


@dataclass(frozen=True)
class InitResult:
    """What `init` found and wrote. It is true when the scenario runs as it stands."""

    path: Path
    found: tuple[str, ...]
    todo: tuple[str, ...]
    """The questions that must be answered in the file before it runs."""
    assumed: tuple[str, ...]
    """What is filled in, but only the user can confirm."""
    notes: tuple[str, ...]

    def __bool__(self) -> bool:
        return not self.todo

    def to_json(self) -> dict[str, object]:
        lists = {key: list(getattr(self, key)) for key in ("found", "todo", "assumed", "notes")}
        return {"path": str(self.path), **lists}


@checks_arguments
def init(
    plant: FilePath, network: FilePath | None = None, *, out: FilePath = "scenario.toml"
) -> InitResult:
    """Write a first, commented scenario for a plant file and a network file.

    What the files leave open is marked: TODO where it must be answered before the scenario runs,
    and CHECK where a value is assumed. An existing file is never replaced.

    >>> import pathlib, verified_dso
    >>> _ = pathlib.Path("rig.m").write_text("A = [1 0.1; 0 1]; C = [1 0]; Ts = 0.1;")
    >>> _ = pathlib.Path("links.csv").write_text("1,2\\n2,3\\n")
    >>> draft = verified_dso.init("rig.m", "links.csv", out="rig.toml")
    >>> draft.todo
    ()
    >>> verified_dso.audit(draft.path).verdict
    'holds'
    """
    path = Path(out)
    if path.suffix.lower() != ".toml":
        raise InputError(
            f"{shown_path(out)}: the name must end in .toml, as only TOML has comments"
        )
    if os.path.lexists(path):
        raise InputError(f"{shown_path(out)} exists already; remove it, or choose another `out`")
    draft = draft_scenario(plant, network, path.parent)
    write_whole(path, draft.text())
    todo, assumed = draft.remarks(is_open=True), draft.remarks(is_open=False)
    return InitResult(path, tuple(draft.found), todo, assumed, draft.notes())
