"""A first scenario from a plant file and a network file, with what only the user knows marked."""

import os
from collections.abc import Callable
from functools import reduce
from pathlib import Path
from typing import NamedTuple, TypeVar

from verified_dso.files.contacts.steps import count_steps
from verified_dso.files.contacts.trace import ContactTrace
from verified_dso.files.documents.entries import Document, Fields, PlacedValue
from verified_dso.files.documents.layout import toml_pair
from verified_dso.files.plants.time_base import TIMES
from verified_dso.files.scenarios.contacts import file_network, named_trace
from verified_dso.files.scenarios.draft_text import Draft, DraftDecision, Section, setting
from verified_dso.files.scenarios.network import NETWORK_KEYS
from verified_dso.files.scenarios.node_names import natural_order
from verified_dso.files.scenarios.plant import plant_fields
from verified_dso.files.scenarios.plant_sources import (
    PlantSource,
    output_matrix,
    plant_source,
    square_matrix,
    time_base,
)
from verified_dso.files.text.decoding import FilePath, shown_path
from verified_dso.model.errors import InputError
from verified_dso.model.matrices import Matrix
from verified_dso.model.numbers import ONE, ZERO, Rational, readable, round_up
from verified_dso.model.remarks import Remark
from verified_dso.model.wording import and_list, counted, quoted

Found = TypeVar("Found")

_MOST_STEPS = 3000
_MOST_QUESTIONS = 8
_LARGE_RADIUS = 2
_SAMPLE_TIME = 0.1
_NEEDS_PERIOD = "a continuous plant needs the period at which it is sampled, in its time unit"

Keys = dict[str, object]


class _Plant(NamedTuple):
    states: int
    outputs: int
    period: Rational | None
    """That of a discrete plant, if its file gives one."""


def draft_scenario(plant: FilePath, network: FilePath | None, folder: Path) -> Draft:
    """Paths are written relative to `folder`."""
    draft = Draft()
    n, outputs, period = _plant(draft, plant, _from_folder(plant, folder))
    if network is None:
        nodes = _ring(draft.section("[network]"), max(outputs, 3))
    else:
        section = draft.section("[network]", toml_pair("contacts", _from_folder(network, folder)))
        nodes = _network(draft, section, network, outputs, period)
    _sensors(draft.section(), nodes, outputs, n)
    return draft


def _settled(section: Section, keys: Keys, read: Callable[[], Found]) -> Found | None:
    """Read on with the likeliest answer to each question. None if one has no answer that works."""
    found, questions = _answered(keys, read, _MOST_QUESTIONS)
    for error, choices in questions:
        if error.kind == "no-variable" and len(choices) == 1:
            section.assume(error.key, error.cause, setting(error.key, choices[0]))
        else:
            section.ask(error.key, error.cause, choices)
    return found


def _answered(
    keys: Keys, read: Callable[[], Found], tries: int
) -> tuple[Found | None, list[tuple[InputError, list[object]]]]:
    """The result, and each question on the way with the choices that are not known to fail."""
    try:
        return read(), []
    except InputError as error:
        if not tries or not (error.choices or error.kind == "question"):
            raise
        question = error
    before, failures = dict(keys), []
    given = keys.get(question.key)
    choices: list[object] = [
        given | it if isinstance(given, dict) and isinstance(it, dict) else it
        for it in question.choices
    ]
    choices = [it for it in choices if it != given]
    for place, choice in enumerate(choices):
        keys[question.key] = choice
        try:
            found, later = _answered(keys, read, tries - 1)
            return found, [(question, choices[place:]), *later]
        except InputError as error:
            failures.append(error)
            keys.clear()
            keys.update(before)
    # Only a layout is a guess. Under any other answer, a failure is the file's own.
    if question.key != "columns" and question.choices:
        raise (failures or [question])[0]
    return None, [(question, [])]


def _plant(draft: Draft, path: FilePath, written_path: str) -> _Plant:
    section = draft.section("[plant]", toml_pair("file", written_path))
    keys: Keys = {"file": path}
    source, A = _matrices(section, keys)
    time = _settled(section, keys, lambda: time_base(_fields(keys), source, []))
    is_said = bool(source.stated or source.clues) and "time" not in keys
    if time == "continuous":
        section.ask("sample_time", _NEEDS_PERIOD, [_SAMPLE_TIME])
    elif not source.stated and (doubt := _sign_of_continuous_time(A)):
        _ask_time_base(section, keys | {"file": written_path}, doubt)
        is_said = False
    elif not source.stated:
        why = source.clues[0].reason if source.clues else "the file does not say"
        section.assume(
            "time",
            f"A is taken to be discrete, as {why}; confirm that, or sample it",
            *('# time = "discrete"', "# or else:", '# time = "continuous"', "# sample_time = 0.1"),
        )
    names = [
        f"{role} is {quoted(entry.place)}" if entry.place not in ("", role) else role
        for role, entry in source.matrices.items()
        if role not in keys
    ]
    period = f", with a period of {readable(source.period)}" if source.period else ""
    kind = f"{time} plant" if is_said else "plant"
    n = A.nrows()
    draft.found.append(
        f"{shown_path(path)}: a {kind} of {counted(n, 'state')}{period} ({and_list(names)})."
    )
    section.notes += source.notes
    outputs = output_matrix(source.matrices["C"], n).nrows() if "C" in source.matrices else 0
    return _Plant(n, outputs, source.period if time == "discrete" else None)


def _fields(keys: Keys) -> Fields:
    return plant_fields(PlacedValue(keys, Document()))


def _matrices(section: Section, keys: Keys) -> tuple[PlantSource, Matrix]:
    """A must be there. A C or an x0 that cannot be used is left to the user."""

    def read(needs_C: bool, **more: object) -> PlantSource:
        return plant_source(_fields(keys | more), Path(), needs_C)

    def with_C_if_any() -> tuple[PlantSource, Matrix]:
        source = read(False, x0=0)
        A = square_matrix(source.matrices["A"])
        try:
            with_C = read(True, x0=0)
            output_matrix(with_C.matrices["C"], A.nrows())
        except InputError as error:
            if error.choices or "C" in source.matrices:
                raise
            source.notes += [] if error.kind == "no-variable" else [Remark(f"{error}.", "unused-C")]
            return source, A
        return with_C, A

    found = _settled(section, keys, with_C_if_any)
    assert found is not None  # every question on a plant has choices
    source, A = found
    n, has_C = A.nrows(), "C" in source.matrices
    try:
        whole = read(has_C)
        if start := whole.matrices.get("x0"):
            start.vector(n, f"A is {n} by {n}")
    except InputError as error:
        keys["x0"] = [1] * n
        section.assume("x0", f"{error}; so x0 is all ones", setting("x0", keys["x0"]))
        return source, A
    whole.notes += [note for note in source.notes if getattr(note, "kind", "") == "unused-C"]
    return whole, A


def _sign_of_continuous_time(A: Matrix) -> str:
    """Floats will do here, as they decide no more than whether to ask."""
    import numpy as np

    from verified_dso.model.floats import as_floats

    entries = as_floats(A)
    if not np.isfinite(entries).all():
        return "its entries are huge"
    modes = np.linalg.eigvals(entries)
    radius = float(abs(modes).max())
    growth = f"as a discrete plant it would grow by a factor of {radius:.3g} a step"
    if radius > 1.001 and modes.real.max() < 1e-6 * radius:
        return f"{growth}, and as a continuous one it has no growing mode"
    return growth if radius > _LARGE_RADIUS else ""


def _ask_time_base(section: Section, keys: Keys, doubt: str) -> None:
    question = f"the file does not say whether A is continuous or discrete; {doubt}"
    if section.is_open:
        section.ask("time", question, list(TIMES))
        section.ask("sample_time", _NEEDS_PERIOD, [_SAMPLE_TIME])
        return
    # A plant without `time` is read as discrete, so nothing of it may stand until the answer does.
    answers: list[Keys] = [
        {"time": "continuous", "sample_time": _SAMPLE_TIME},
        {"time": "discrete"},
    ]
    section.heading.clear()
    for decision in section.decisions.values():
        decision.lines.clear()
    lines = [setting("plant", keys | answer) for answer in answers]
    section.decisions["time"] = DraftDecision(Remark(question, "time", TIMES), lines, is_open=True)


def _network(
    draft: Draft, section: Section, path: FilePath, outputs: int, period: Rational | None
) -> list[str]:
    """The nodes, or none if the file's layout is open."""
    keys: Keys = {"contacts": path}

    def fields() -> Fields:
        return PlacedValue(keys, Document()).fields(*NETWORK_KEYS)

    trace = _settled(section, keys, lambda: named_trace(fields(), Path()))
    if trace is None:
        draft.found.append(f"{shown_path(path)}: a table whose layout is open.")
        hint = "If its rows have times, add the length of one step; for positions, a radio range."
        section.notes += [Remark(hint, "layout-open")]
        return []
    has_times = trace.clock == "time" or any(trace.light_times.values())
    step = _step(trace, period) if has_times else None
    if step is not None:
        keys["step"], unit = step, trace.unit or "the file's unit"
        written = int(step.p) if step.q == 1 else str(step)
        reason = "the plant's period" if step == period else "set it to the plant's period"
        assumption = f"one step lasts {readable(step)} {'in ' * (not trace.unit)}{unit}: {reason}"
        assumption += ", or delete it if the layout has no times" * ("columns" in keys)
        section.assume("step", assumption, setting("step", written))
    nodes = natural_order(trace.names)

    def read() -> tuple[list[str], list[str]]:
        notes: list[str] = []
        return list(file_network(fields(), Path(), None, nodes[:outputs], notes).nodes.names), notes

    nodes, section.notes = _settled(section, keys, read) or (nodes, trace.notes)
    is_fixed = trace.clock == "none"
    span = "a fixed graph" if is_fixed else counted(count_steps(trace, step or ONE), "step")
    ways = "one way" if trace.directed else "both ways"
    shown = and_list(list(map(quoted, nodes[:6])), len(nodes))
    draft.found.append(
        f"{trace.name}: {trace.format}, read as {span} of {counted(len(nodes), 'node')} ({shown}), "
        f"with links that go {ways}."
    )
    return nodes


def _step(trace: ContactTrace, period: Rational | None) -> Rational:
    """The plant's period or the file's own grid, unless that would give very many steps."""
    span = trace.end - trace.start
    if period and trace.unit == "s" and span <= _MOST_STEPS * period:
        return period
    times = {time - trace.start for contact in trace.contacts[:100_000] for time in contact[:2]}
    grid: Rational = reduce(Rational.gcd, times, span) or ONE
    return grid * max(round_up((span / grid / _MOST_STEPS).ceil() + ZERO, 1), ONE)


def _ring(section: Section, count: int) -> list[str]:
    nodes = [str(number + 1) for number in range(count)]
    ring = [[a, b] for a, b in zip(nodes, nodes[1:] + nodes[:1], strict=True)]
    assumption = f"no network file was given, so {count} nodes form a one-way ring"
    section.assume("graphs", assumption, toml_pair("graphs", [ring]))
    return nodes


def _sensors(section: Section, nodes: list[str], outputs: int, n: int) -> None:
    rows = list(range(1, outputs + 1))
    if outputs and nodes:
        section.heading.append("[sensors]")
        shares = {node: rows[place :: len(nodes)] for place, node in enumerate(nodes[:outputs])}
        section.assume(
            "sensors",
            f"C has {counted(outputs, 'row')}, dealt out to the nodes in order; "
            "say who measures which",
            *(toml_pair(node, {"outputs": share}) for node, share in shares.items()),
        )
        return
    if outputs:
        question, example = "say which node measures which rows of C", {"outputs": rows}
        line = setting("NODE", example)
    else:
        question = "the file has no C to use, so give the rows that each node measures"
        line = toml_pair(nodes[0] if nodes else "NODE", [[1] + [0] * (n - 1)])
    section.decisions["sensors"] = DraftDecision(
        Remark(question, "sensors"), ["[sensors]", line], True
    )


def _from_folder(path: FilePath, folder: Path) -> str:
    """A path that was given as absolute stays so, as does one on another drive."""
    if os.path.isabs(path):
        return Path(path).as_posix()
    try:
        return Path(os.path.relpath(os.path.realpath(path), os.path.realpath(folder))).as_posix()
    except ValueError:
        return Path(os.path.realpath(path)).as_posix()
