"""Where a plant's matrices come from: the scenario itself, files, or a state-space object."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from verified_dso.files.arrays.variables import Variables, readable_entry
from verified_dso.files.documents.entries import Entry, Fields
from verified_dso.files.plants.formats import read_plant_file
from verified_dso.files.text.decoding import quoted
from verified_dso.files.text.scalars import describe
from verified_dso.model.errors import InputError

Time = Literal["continuous", "discrete"]
TIMES: tuple[Time, ...] = ("continuous", "discrete")
_ROLES = ("A", "B", "C", "x0")


@dataclass
class PlantSource:
    """The entries for A, C and x0, and what their source says about time."""

    matrices: dict[str, Entry] = field(default_factory=dict)
    name: str = ""
    """The file that holds A, if one does."""
    stated: Time | None = None
    hinted: Time | None = None
    """By a variable `dt` or `Ts`, which may also be a leftover in a saved workspace."""
    mass_matrix: Entry | None = None
    input_matrix: Entry | None = None
    """A B that nobody named, found beside A. It may be unreadable."""


def plant_source(fields: Fields, folder: Path, needs_C: bool) -> PlantSource:
    kind = fields.one_of("file", "system", "A")
    if kind is None:
        raise fields.table.error("give `A`, or a `file` that holds it")
    if kind != "file":
        fields.refuse("variables", because="only a plant from a `file` takes it")
    if kind == "file":
        with fields["file"].blamed(with_line=False):
            source = _from_files(fields, folder, needs_C)
    else:
        source = _from_system(fields["system"]) if kind == "system" else PlantSource()
    found = {role: entry.reading(fields.table.floats) for role, entry in source.matrices.items()}
    source.matrices = found | {role: fields[role] for role in _ROLES if role in fields}
    return source


def _from_system(entry: Entry) -> PlantSource:
    system = entry.value
    if not (hasattr(system, "A") and hasattr(system, "C")):
        raise entry.error(
            f"expected a state-space system with attributes A and C, not {describe(system)}"
        )
    source = PlantSource({role: entry.child(role, getattr(system, role)) for role in "AC"})
    if hasattr(system, "B"):
        source.input_matrix = entry.child("B", system.B)
    # python-control writes None for "either", and SciPy for "continuous".
    dt = getattr(system, "dt", None)
    if dt is None:
        source.hinted = "continuous"
    else:
        source.stated = "continuous" if dt == 0 else "discrete"
    return source


def _from_files(fields: Fields, folder: Path, needs_C: bool) -> PlantSource:
    given = fields["file"]
    paths = (given if given.is_table else given.holding({"A": given.value})).fields(*_ROLES)
    renamed = fields.optional("variables", {}).fields(*_ROLES)
    fields.refuse(*paths, *renamed, because="is given both here and by a file")
    main = read_plant_file((paths["A"] if given.is_table else given).file(folder))
    source = PlantSource({"A": _required(main, "A", renamed, alone=True)}, main.document.name)
    struct = "".join(f"{part}." for part in source.matrices["A"].path[:-1])
    for role in ("B", "C", "x0"):
        if role in fields:
            continue
        if role in paths:
            own = read_plant_file(paths[role].file(folder))
            source.matrices[role] = _required(own, role, renamed, alone=True)
        elif role in renamed:
            source.matrices[role] = _required(main, role, renamed)
        elif role == "C" and needs_C:
            source.matrices[role] = main.find(f"{struct}C") or _required(main, role, renamed)
        elif role == "x0" and (start := _beside_A(main, source, role)):
            source.matrices[role] = readable_entry(start)
    # Beside an A of another name, such as Ad, a B may well belong to another model.
    if source.matrices["A"].path[-1:] == ("A",) and "B" not in fields:
        name = f"{struct}B"
        source.input_matrix = main.entry(name) if name in main.values else None
    _read_time(main, source)
    return source


def _required(file: Variables, role: str, renamed: Fields, *, alone: bool = False) -> Entry:
    """With `alone`, a matrix without a name will do."""
    name = renamed.optional(role, role).text()
    entry = file.find(name) or (file.find("") if alone and role not in renamed else None)
    if entry is None:
        raise InputError(
            f"{file.document.name} has no variable {quoted(name)}; it holds {file.listing()}; "
            f'choose one with variables = {{{role} = "NAME"}}'
        )
    return entry


def _beside_A(file: Variables, source: PlantSource, name: str) -> Entry | None:
    """A variable in the same struct as A, or else outside any. It may be unreadable."""
    inside = ".".join(map(str, (*source.matrices["A"].path[:-1], name)))
    for wanted in (inside, name):
        keys = [key for key in file.values if key.casefold() == wanted.casefold()]
        if keys:
            return file.entry(wanted if wanted in keys else keys[0])
    return None


def _read_time(file: Variables, source: PlantSource) -> None:
    time = _beside_A(file, source, "time")
    if time is not None and getattr(time.value, "shape", None) == ():
        time.value = time.value.item()
    if time is not None and isinstance(time.value, str):
        source.stated = time.choice(TIMES)
    source.mass_matrix = _beside_A(file, source, "E")
    period = _beside_A(file, source, "dt") or _beside_A(file, source, "Ts")
    if period is not None and period.value is True:
        source.hinted = "discrete"
    elif period is not None:
        try:
            is_zero = period.vector(1, "a period is one number").is_zero()
        except InputError:
            return
        source.hinted = "continuous" if is_zero else "discrete"
