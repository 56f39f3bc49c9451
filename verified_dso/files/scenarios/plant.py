"""The `[plant]` and `[sensors]` tables of a scenario."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from verified_dso.files.arrays.variables import readable_entry
from verified_dso.files.documents.entries import Fields, PlacedValue
from verified_dso.files.plants.continuous import for_sensors, is_sample_of, sampled_plant
from verified_dso.files.plants.observability import System, other_reading, reading_notes
from verified_dso.files.plants.sampling import DEFAULT_DIGITS, sample_input
from verified_dso.files.scenarios.node_names import NodeNames
from verified_dso.files.scenarios.plant_sources import (
    PlantSource,
    is_continuous,
    output_matrix,
    plant_source,
    square_matrix,
)
from verified_dso.files.text.limits import MAX_SAMPLING_DIGITS
from verified_dso.files.text.scalars import Floats
from verified_dso.model.errors import InputError
from verified_dso.model.field import ActualPlant
from verified_dso.model.limits import MAX_STATES
from verified_dso.model.matrices import Matrix, take_rows
from verified_dso.model.remarks import Remark
from verified_dso.model.scenario import Continuous
from verified_dso.model.vectors import Vector
from verified_dso.model.wording import counted

_KEYS = (
    *("A", "C", "x0", "file", "system", "variables", "floats"),
    *("time", "sample_time", "digits", "disturbance", "B", "input", "sampled_from", "rounded"),
    "actual",
)


@dataclass(frozen=True)
class Plant:
    A: Matrix
    x0: Vector
    sensors: tuple[Matrix, ...]
    B: Matrix | None = None
    continuous: Continuous | None = None
    actual: ActualPlant | None = None


def plant_fields(entry: PlacedValue) -> Fields:
    return _as_table(entry).fields(*_KEYS)


def _as_table(entry: PlacedValue) -> PlacedValue:
    """A path or a system in the place of a plant's table stands for `file` or `system`."""
    if isinstance(entry.value, str | os.PathLike):
        entry = entry.holding({"file": entry.value})
    elif not entry.is_table and hasattr(entry.value, "dt"):
        entry = entry.holding({"system": entry.value})
    return entry


def read_plant(
    fields: Fields,
    sensors: Mapping[int, PlacedValue],
    nodes: NodeNames,
    folder: Path,
    notes: list[str],
    *,
    is_controlled: bool = False,
) -> Plant:
    needs_C = any(entry.is_table for entry in sensors.values())
    if not needs_C:
        fields.refuse("C", because="no sensor uses it; write a sensor as NODE = {outputs = [1]}")
    source = plant_source(fields, folder, needs_C, needs_B=is_controlled or "input" in fields)
    model = _model(fields, source, sensors, nodes, notes)
    if "actual" not in fields:
        return model
    return replace(model, actual=_actual(fields, source, model, folder, notes))


def _model(
    fields: Fields,
    source: PlantSource,
    sensors: Mapping[int, PlacedValue],
    nodes: NodeNames,
    notes: list[str],
) -> Plant:
    system = _system(source, sensors, nodes, fields.table.floats)
    n = system.A.nrows()
    start = source.matrices.get("x0")
    x0 = start.vector(n, f"A is {n} by {n}") if start else Vector.of([1] * n)
    is_sampled = is_continuous(fields, source, notes)
    notes += source.notes
    reread = _system(source, sensors, nodes, other_reading(fields.table.floats))
    notes += reading_notes(system, reread, fields.table.floats)
    if not is_sampled:
        fields.refuse("digits", because="only a plant with `sample_time` is rounded")
        B = _input_matrix(fields, source, n, lambda B: B)
        if "sampled_from" not in fields:
            return Plant(system.A, x0, system.sensors, B)
        origin = _origin(fields["sampled_from"], system, notes)
        return Plant(origin.sampled, x0, system.sensors, B, origin)
    fields.refuse("sampled_from", because="only a discrete A has been sampled")
    period = fields["sample_time"].positive()
    digits = fields.optional("digits", DEFAULT_DIGITS).integer(1, MAX_SAMPLING_DIGITS)
    with fields["sample_time"].blamed():
        origin, remarks = sampled_plant(system.A, system.sensors, period, digits)
    notes += remarks
    B = _input_matrix(fields, source, n, lambda B: sample_input(system.A, B, period, digits))
    if B is not None and (source.needs_B or "B" in fields):
        held = "B is sampled too, for an input that is held constant over each step."
        notes.append(Remark(held, "sampled-B"))
    return Plant(origin.sampled, x0, system.sensors, B, origin)


def _actual(
    fields: Fields, of_model: PlantSource, model: Plant, folder: Path, notes: list[str]
) -> ActualPlant:
    """It must have the model's time base, and takes the model's A or B where it gives none."""
    entry, n = _as_table(fields["actual"]), model.A.nrows()
    is_sampled = "sample_time" in fields
    source = _actual_source(entry, of_model, model.B is not None, folder)
    notes += source.notes
    said = source.stated or next((clue.time for clue in source.clues), None)
    if said is not None and (said == "continuous") != is_sampled:
        cause = f"it seems to be {said}, but needs the time base of the model"
        raise entry.error(cause, "contradiction")
    if "x0" in source.matrices:
        unused = "The x0 beside the actual plant is not used; the scenario's own is."
        notes.append(Remark(unused, "unused-x0"))
    A = _as_large_as_the_model(source.matrices["A"].reading(fields.table.floats), n)
    with_B = source if "B" in source.matrices or source.input_matrix else of_model
    given = None if model.B is None else _input_matrix(fields, with_B, n, lambda B: B)
    if not is_sampled:
        return ActualPlant(model.A if source.matrices["A"] is of_model.matrices["A"] else A, given)
    assert model.continuous is not None
    period, digits = fields["sample_time"].positive(), model.continuous.digits
    with entry.blamed():
        sampled = sampled_plant(A, model.sensors, period, digits)[0].sampled
        return ActualPlant(
            sampled, None if given is None else sample_input(A, given, period, digits)
        )


def _actual_source(
    entry: PlacedValue, of_model: PlantSource, has_B: bool, folder: Path
) -> PlantSource:
    own = entry.fields("A", "B", "file", "system", "variables")
    if not own:
        raise entry.error("give `A`, `B` or a `file`", "missing-key")
    if not own.keys() & {"A", "file", "system"}:
        own["A"] = of_model.matrices["A"]
    source = plant_source(own, folder, needs_C=False, needs_B=has_B)
    if "B" in source.matrices and not has_B:
        raise source.matrices["B"].error("the model has no `B`, so no input acts", "misplaced-key")
    return source


def _as_large_as_the_model(entry: PlacedValue, n: int) -> Matrix:
    A = entry.matrix()
    if (A.nrows(), A.ncols()) != (n, n):
        raise entry.error(f"is {A.nrows()} by {A.ncols()}, but plant.A is {n} by {n}", "wrong-size")
    return A


def _origin(entry: PlacedValue, system: System, notes: list[str]) -> Continuous:
    """The continuous plant that a saved scenario names. It is checked, not believed."""
    fields, n = entry.fields("A", "sample_time", "digits"), system.A.nrows()
    A = _as_large_as_the_model(fields["A"], n)
    digits = fields.optional("digits", DEFAULT_DIGITS).integer(1, MAX_SAMPLING_DIGITS)
    origin = Continuous(A, fields["sample_time"].positive(), digits, system.A)
    with entry.blamed():
        if not is_sample_of(origin):
            raise InputError(
                f"plant.A is not this plant's e^(A·sample_time) to {digits} digits; "
                "if you have changed either, delete `sampled_from`",
                kind="contradiction",
            )
        suited = for_sensors(origin, system.sensors)
    if suited != origin:
        notes.append(
            Remark(
                "A is sampled again from `sampled_from`: as it was rounded, these sensors would "
                "not observe what they do of the continuous plant.",
                "sampled-again",
            )
        )
    return suited


def _input_matrix(
    fields: Fields, source: PlantSource, n: int, discrete: Callable[[Matrix], Matrix]
) -> Matrix | None:
    """A variable that happens to be called B is no fault, until an input needs it."""
    entry = source.matrices.get("B") or source.input_matrix
    if entry is None:
        fields.refuse(
            "input",
            because="the plant needs a `B` for the input to act through; give it here, or name "
            'the variable of a file with variables = {B = "NAME"}',
        )
        return None
    try:
        B = readable_entry(entry).reading(fields.table.floats).matrix()
        # One input has a column, which is easier to write as a plain list.
        B = B.transpose() if B.nrows() == 1 and B.ncols() == n else B
        if B.nrows() != n or not 1 <= B.ncols() <= MAX_STATES:
            raise entry.error(
                f"is {B.nrows()} by {B.ncols()}, but needs {counted(n, 'row')}, as A has, "
                f"and 1 to {MAX_STATES} columns",
                "wrong-size",
            )
        with entry.blamed():
            return discrete(B)
    except InputError:
        if source.needs_B or "B" in source.matrices:
            raise
        return None


def _system(
    source: PlantSource, sensors: Mapping[int, PlacedValue], nodes: NodeNames, floats: Floats
) -> System:
    given = {role: entry.reading(floats) for role, entry in source.matrices.items()}
    A = square_matrix(given["A"])
    n = A.nrows()
    C = output_matrix(given["C"], n) if "C" in given else None
    blocks = [Matrix(0, n)] * len(nodes.names)
    for node, entry in sensors.items():
        if not entry.is_table:
            blocks[node] = output_matrix(entry.reading(floats), n)
            continue
        chosen = entry.fields("outputs")["outputs"]
        if C is None:
            raise chosen.error("these are rows of C, but the plant has no `C`", "missing-key")
        blocks[node] = take_rows(C, [_row_of(C, item) for item in chosen.one_or_more()])
    return System(A, tuple(blocks), nodes.names)


def _row_of(C: Matrix, entry: PlacedValue) -> int:
    if not 1 <= entry.number() <= C.nrows():
        raise entry.error(
            f"no such output; C has {counted(C.nrows(), 'row')}, counted from 1", "out-of-range"
        )
    return entry.integer(1, C.nrows()) - 1
