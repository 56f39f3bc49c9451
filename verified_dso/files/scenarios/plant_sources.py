"""Where a plant's matrices come from: the scenario itself, files, or a state-space object."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from verified_dso.files.arrays.values import Cells
from verified_dso.files.arrays.variables import Variables, readable_entry, shape_of
from verified_dso.files.documents.entries import Fields, PlacedValue
from verified_dso.files.plants import choosing
from verified_dso.files.plants.formats import read_plant_file
from verified_dso.files.plants.time_base import TIMES, Clue, Time, periods, stated_time, time_clues
from verified_dso.files.text.inventory import Question
from verified_dso.files.text.scalars import describe
from verified_dso.model.errors import InputError
from verified_dso.model.limits import MAX_NODES, MAX_STATES
from verified_dso.model.matrices import Matrix, identity
from verified_dso.model.numbers import Rational
from verified_dso.model.remarks import Remark

_ROLES = ("A", "B", "C", "x0")
_WAYS = "a continuous plant also needs a `sample_time`"


@dataclass
class PlantSource:
    """The entries for A, B, C and x0, and what their source says about time."""

    matrices: dict[str, PlacedValue] = field(default_factory=dict)
    name: str = ""
    """The file that holds A, if one does."""
    stated: Time | None = None
    clues: list[Clue] = field(default_factory=list)
    period: Rational | None = None
    input_matrix: PlacedValue | None = None
    """A B that nobody named, found beside A. It may be unreadable."""
    needs_B: bool = False
    """Whether an input or feedback acts, so that a B that cannot be read is an error."""
    lacks_time_base: bool = False
    notes: list[str] = field(default_factory=list)


def plant_source(fields: Fields, folder: Path, needs_C: bool, needs_B: bool = False) -> PlantSource:
    kind = fields.one_of("file", "system", "A")
    if kind is None:
        raise fields.table.error("give `A`, or a `file` that holds it", "missing-key")
    if kind != "file":
        fields.refuse("variables", because="only a plant from a `file` takes it")
    if kind == "file":
        with fields["file"].blamed(with_line=False):
            source = _from_files(fields, folder, needs_C, needs_B)
    else:
        source = _from_system(fields, needs_B) if kind == "system" else PlantSource()
    source.needs_B = needs_B
    found = {role: entry.reading(fields.table.floats) for role, entry in source.matrices.items()}
    source.matrices = found | {role: fields[role] for role in _ROLES if role in fields}
    for role, entry in source.matrices.items():
        _require_small(role, entry)
    if source.input_matrix and max(shape_of(source.input_matrix), default=0) > MAX_STATES:
        source.input_matrix = None
    return source


def square_matrix(entry: PlacedValue) -> Matrix:
    n = entry.height()
    if not 1 <= n <= MAX_STATES:
        cause = f"has {n:,} rows, outside the limits of 1 to {MAX_STATES} states"
        raise entry.error(cause, "limit")
    A = entry.matrix()
    if A.nrows() != A.ncols():
        raise entry.error(f"must be square, but is {A.nrows()} by {A.ncols()}", "wrong-size")
    return A


def output_matrix(entry: PlacedValue, n: int) -> Matrix:
    C = entry.matrix(n)
    if C.ncols() != n:
        cause = f"is {C.nrows()} by {C.ncols()}, but needs {n} columns: A is {n} by {n}"
        raise entry.error(cause, "wrong-size")
    return C


def is_continuous(fields: Fields, source: PlantSource, notes: list[str]) -> bool:
    if time_base(fields, source, notes) == "discrete":
        why = "" if "time" in fields else f" by what {source.name or 'the system'} says"
        fields.refuse("sample_time", because=f"the plant is already discrete{why}")
        return False
    if "sample_time" not in fields:
        raise fields.table.error(
            "the plant is continuous, so it needs a `sample_time`", "needs-sample-time"
        )
    return True


def time_base(fields: Fields, source: PlantSource, notes: list[str]) -> Time:
    chosen = fields["time"].choice(TIMES) if "time" in fields else None
    if chosen and source.stated and chosen != source.stated:
        raise fields["time"].error(
            f"{source.name or 'the system'} says that it is {source.stated}", "contradiction"
        )
    with fields.table.blamed(with_line=False):
        return chosen or source.stated or _by_clues(source, "sample_time" in fields, notes)


def _by_clues(source: PlantSource, is_sampled: bool, notes: list[str]) -> Time:
    continuous, discrete = ([it for it in source.clues if it.time == time] for time in TIMES)
    if is_sampled and discrete and not continuous:
        raise InputError(
            f"the plant is already discrete by what {source.name} says: {discrete[0].reason}; "
            'if it is not, add time = "continuous"',
            kind="contradiction",
        )
    if is_sampled or (continuous and continuous[0].is_plain and not discrete):
        return "continuous"
    if source.lacks_time_base:
        raise Question(
            f"the system has dt=None, which states no time base ({_WAYS})", "time", TIMES
        )
    if continuous:
        but = f", although {discrete[0].reason}" if discrete else ""
        question = f"{source.name}: A may be continuous, as {continuous[0].reason}{but} ({_WAYS})"
        raise Question(question, "time", TIMES)
    if discrete:
        notes.append(
            Remark(
                f"{source.name}: A is taken to be discrete already, as {discrete[0].reason}. "
                'Confirm that with time = "discrete", or give time = "continuous" and a '
                "sample_time.",
                "discrete-by-period",
            )
        )
    elif source.name:
        notes.append(
            Remark(
                f"{source.name} does not say whether its plant is discrete, and is taken to be. "
                'Confirm that with time = "discrete", or give a sample_time if it is continuous.',
                "discrete-by-default",
            )
        )
    return "discrete"


def _require_small(role: str, entry: PlacedValue) -> None:
    if isinstance(entry.value, Cells):
        raise entry.error(
            "is a cell array, or a field of several structs; save one matrix", "wrong-size"
        )
    shape = shape_of(entry)
    if len(shape) > 2:
        raise entry.error(
            f"is {' by '.join(map(str, shape))}, but a matrix has two dimensions", "wrong-size"
        )
    limits = MAX_NODES if role == "C" else MAX_STATES, MAX_STATES
    for size, noun, limit in zip(shape, ("rows", "columns"), limits, strict=True):
        if size > limit:
            raise entry.error(f"has {size:,} {noun}, outside the limits of 1 to {limit:,}", "limit")


def _from_system(fields: Fields, needs_B: bool) -> PlantSource:
    entry = fields["system"]
    system = entry.value
    if not (hasattr(system, "A") and hasattr(system, "C")):
        raise entry.error(
            f"expected a state-space system with attributes A and C, not {describe(system)}",
            "wrong-type",
        )
    source = PlantSource({role: entry.child(role, getattr(system, role)) for role in "AC"})
    if hasattr(system, "B"):
        source.input_matrix = entry.child("B", system.B)
    if _has_entries(system, "B") and not needs_B:
        source.notes.append(
            Remark("The system's B is not used, since the plant has no `input`.", "unused-B")
        )
    if _has_entries(system, "D"):
        source.notes.append(
            Remark("The system's D is not used: measurements are taken less D u.", "unused-D")
        )
    # None is "either" to python-control, and "continuous" to SciPy.
    dt = getattr(system, "dt", None)
    if dt is not None:
        source.stated = "continuous" if dt == 0 else "discrete"
    elif hasattr(system, "to_discrete"):
        source.clues.append(Clue("continuous", "it has no period", is_plain=True))
    else:
        source.lacks_time_base = True
    return source


def _has_entries(system: object, name: str) -> bool:
    matrix = getattr(system, name, None)
    return bool(matrix.any()) if matrix is not None and hasattr(matrix, "any") else False


def _from_files(fields: Fields, folder: Path, needs_C: bool, needs_B: bool) -> PlantSource:
    given = fields["file"]
    paths = (given if given.is_table else given.holding({"A": given.value})).fields(*_ROLES)
    renamed = fields.optional("variables", {}).fields(*_ROLES)
    fields.refuse(*paths, *renamed, because="is given both here and by a file")
    located = {role: entry.file(folder) for role, entry in paths.items()}
    opened = {path: read_plant_file(path) for path in dict.fromkeys(located.values())}
    main = opened[located["A"] if "A" in paths else paths["A"].file(folder)]
    source = PlantSource(name=main.document.name)
    A = _named(main, "A", renamed) if "A" in renamed else choosing.state_variable(main)
    readable_entry(main.peek(A))
    for role in _ROLES[1:]:
        if role in paths or role in renamed:
            file = opened[located[role]] if role in paths else main
            source.matrices[role] = readable_entry(file.entry(_named(file, role, renamed)))
    chosen = _beside_A(main, A, needs_C, given={*fields, *source.matrices})
    source.matrices |= {role: readable_entry(main.entry(key)) for role, key in chosen.items()}
    for role, name in renamed.items():
        if name.text().endswith("'"):
            source.matrices[role] = _transposed(source.matrices[role])
    if "B" not in {*fields, *source.matrices} and (B := choosing.twin(main, A, "B")):
        source.input_matrix = main.entry(B) if needs_B else main.peek(B)
    _read_time_base(source, main, A)
    source.notes = choosing.choice_notes(main, chosen) + _descriptor_notes(main, A, "A" in renamed)
    source.notes += [note for file in opened.values() for note in file.notes()]
    return source


def _beside_A(file: Variables, A: str, needs_C: bool, given: set[str]) -> dict[str, str]:
    """The variable of each role that the scenario leaves to the file."""
    chosen = {"A": A}
    if needs_C and "C" not in given:
        chosen["C"] = choosing.output_variable(file, A)
    if "x0" not in given and (start := choosing.beside(file, A, "x0")):
        chosen["x0"] = start
    return chosen


def _read_time_base(source: PlantSource, file: Variables, A: str) -> None:
    source.stated, source.clues = stated_time(file, A), list(time_clues(file, A))
    source.period = next((period for _, period in periods(file, A) if period > 0), None)


def _named(file: Variables, role: str, renamed: Fields) -> str:
    """Unless the user has named it, a matrix that stands alone will do."""
    name = renamed.optional(role, role).text().removesuffix("'")
    key = file.resolve(name)
    if key is None and role not in renamed:
        key = file.alone
    if key is None:
        raise choosing.missing(file, role, name, [])
    return key


def _transposed(entry: PlacedValue) -> PlacedValue:
    if not hasattr(entry.value, "T"):
        raise entry.error("only an array of a binary file can be transposed", "wrong-type")
    return entry.holding(entry.value.T)


def _descriptor_notes(file: Variables, A: str, is_named: bool) -> list[str]:
    """An E beside A may belong to E x' = A x, or say how a disturbance enters."""
    name, advice = file.document.name, "If the plant is E x' = A x, save E\\A as its A"
    for line, statement in file.unread:
        if not is_named and re.search(rf"\bdss ?\( *{re.escape(A)}\b", statement):
            question = f"{name}: line {line} makes a descriptor system. {advice}; if it is not"
            raise Question(question, "variables", [{"A": A}])
    key, shape = choosing.beside(file, A, "E"), shape_of(file.peek(A))
    if key is None or shape_of(file.peek(key)) != shape or shape[0] > MAX_STATES:
        return []
    try:
        is_identity = file.entry(key).matrix() == identity(shape[0])
    except InputError:
        is_identity = False
    note = Remark(f"{name} also holds a matrix E, which is not used. {advice}.", "unused-E")
    return [] if is_identity else [note]
