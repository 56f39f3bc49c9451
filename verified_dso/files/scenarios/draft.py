"""A first scenario from a plant file and a network file, with what only the user knows marked."""

import os
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import reduce
from pathlib import Path
from typing import TypeVar

from verified_dso.files.contacts.steps import count_steps
from verified_dso.files.contacts.trace import ContactTrace
from verified_dso.files.documents.entries import Document, Entry, Fields
from verified_dso.files.documents.layout import comment_lines, toml_pair
from verified_dso.files.scenarios.contacts import file_network, named_trace
from verified_dso.files.scenarios.network import NETWORK_KEYS
from verified_dso.files.scenarios.node_names import natural_order
from verified_dso.files.scenarios.plant import plant_fields
from verified_dso.files.scenarios.plant_sources import PlantSource, plant_source, time_base
from verified_dso.files.text.decoding import FilePath, shown_path
from verified_dso.files.text.inventory import Question
from verified_dso.model.errors import InputError
from verified_dso.model.numbers import ONE, ZERO, Rational, readable, round_up
from verified_dso.model.wording import and_list, counted, quoted

Found = TypeVar("Found")

_MOST_STEPS = 3000
_MOST_QUESTIONS = 8
_LEGEND = (
    "Written by `verified-dso init`. At each TODO, remove the # before the line that is right: "
    "nothing runs until then. A CHECK is an assumption that only you can confirm."
)


@dataclass
class Draft:
    found: list[str] = field(default_factory=list)
    todo: list[str] = field(default_factory=list)
    assumed: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    lines: list[str] = field(default_factory=lambda: comment_lines(_LEGEND))

    def ask(self, question: str, *options: str) -> None:
        self.todo.append(question)
        self.lines += [*comment_lines(f"TODO: {question}."), *(f"# {it}" for it in options)]

    def assume(self, assumption: str, *settings: str) -> None:
        self.assumed.append(assumption)
        self.lines += [*comment_lines(f"CHECK: {assumption}."), *settings]

    def note(self, notes: list[str]) -> None:
        self.notes += notes
        self.lines += [line for note in notes for line in comment_lines(note)]

    def settled(self, keys: dict[str, object], read: Callable[[], Found]) -> Found:
        """Each doubt becomes a question, and the reading goes on with its likeliest answer."""
        for _ in range(_MOST_QUESTIONS):
            try:
                return read()
            except InputError as error:
                doubt = _doubt_behind(error)
                before = keys.get(doubt.key)
                choices = [
                    before | it if isinstance(before, dict) and isinstance(it, dict) else it
                    for it in doubt.choices
                ]
                if choices[0] == before:
                    raise
                keys[doubt.key] = choices[0]
                settings = [toml_pair(doubt.key, choice) for choice in choices]
                if len(choices) == 1 and " has no variable " in doubt.cause:
                    self.assume(doubt.cause, *settings)
                else:
                    again = "; this replaces the earlier setting" * (before is not None)
                    self.ask(doubt.cause + again, *settings)
        return read()


def draft_scenario(plant: FilePath, network: FilePath | None, folder: Path) -> Draft:
    """Paths are written relative to `folder`."""
    draft = Draft()
    draft.lines += ["", "[plant]", toml_pair("file", _from_folder(plant, folder))]
    source = _plant(draft, plant)
    n = source.matrices["A"].height()
    outputs = source.matrices["C"].matrix(n).nrows() if "C" in source.matrices else 0
    draft.lines += ["", "[network]"]
    if network is None:
        nodes = _ring(draft, max(outputs, 3))
    else:
        draft.lines.append(toml_pair("contacts", _from_folder(network, folder)))
        nodes = _network(draft, network, outputs, source.period)
    draft.lines.append("")
    _sensors(draft, nodes, outputs, n)
    return draft


def _plant(draft: Draft, path: FilePath) -> PlantSource:
    keys: dict[str, object] = {"file": path}

    def fields() -> Fields:
        return plant_fields(Entry(keys, Document()))

    def read() -> PlantSource:
        try:
            return plant_source(fields(), Path(), needs_C=True)
        except InputError as error:
            if isinstance(error.__context__, Question) or "no variable 'C'" not in str(error):
                raise
            return plant_source(fields(), Path(), needs_C=False)

    source = draft.settled(keys, read)
    A = source.matrices["A"].matrix()
    if A.nrows() != A.ncols() or not A.nrows():
        raise source.matrices["A"].error(f"must be square, but is {A.nrows()} by {A.ncols()}")
    time = draft.settled(keys, lambda: time_base(fields(), source, []))
    is_said = bool(source.stated or source.clues) and "time" not in keys
    if time == "continuous":
        question = "a continuous plant needs the period at which it is sampled, in its time unit"
        draft.ask(question, "sample_time = 0.1")
    elif not source.stated:
        why = source.clues[0].reason if source.clues else "the file does not say"
        draft.assume(f"A is taken to be discrete, as {why}; confirm that, or sample it")
        draft.lines += ['# time = "discrete"', "# or else:", '# time = "continuous"']
        draft.lines.append("# sample_time = 0.1")
    names = [
        f"{role} is {quoted(entry.place)}" if entry.place not in ("", role) else role
        for role, entry in source.matrices.items()
    ]
    period = f", with a period of {readable(source.period)}" if source.period else ""
    kind = f"{time} plant" if is_said else "plant"
    states = counted(A.nrows(), "state")
    draft.found.append(f"{shown_path(path)}: a {kind} of {states}{period} ({and_list(names)}).")
    draft.note(source.notes)
    source.period = source.period if time == "discrete" else None
    return source


def _network(draft: Draft, path: FilePath, outputs: int, period: Rational | None) -> list[str]:
    keys: dict[str, object] = {"contacts": path}

    def fields() -> Fields:
        return Entry(keys, Document()).fields(*NETWORK_KEYS)

    def read(nodes: list[str]) -> list[str]:
        notes: list[str] = []
        file_network(fields(), Path(), None, nodes[:outputs], notes)
        return notes

    trace = draft.settled(keys, lambda: named_trace(fields(), Path()))
    nodes = natural_order(trace.names)
    span = "a fixed graph"
    step = (
        _step(trace, period) if trace.clock == "time" or any(trace.light_times.values()) else None
    )
    if trace.clock != "none":
        span = counted(count_steps(trace, step or ONE), "step")
    if step is not None:
        keys["step"], unit = step, trace.unit or "the file's unit"
        written = int(step.p) if step.q == 1 else str(step)
        reason = "the plant's period" if step == period else "set it to the plant's period"
        assumption = f"one step lasts {readable(step)} {'in ' * (not trace.unit)}{unit}: {reason}"
        draft.assume(assumption, toml_pair("step", written))
    notes = draft.settled(keys, lambda: read(nodes))
    ways = "one way" if trace.directed else "both ways"
    shown = and_list(list(map(quoted, nodes[:6])), len(nodes))
    draft.found.append(
        f"{trace.name}: {trace.format}, read as {span} of {counted(len(nodes), 'node')} ({shown}), "
        f"with links that go {ways}."
    )
    draft.note(notes)
    return nodes


def _step(trace: ContactTrace, period: Rational | None) -> Rational:
    """The plant's period or the file's own grid, unless that would give very many steps."""
    span = trace.end - trace.start
    if period and trace.unit == "s" and span <= _MOST_STEPS * period:
        return period
    times = {time - trace.start for contact in trace.contacts[:100_000] for time in contact[:2]}
    grid: Rational = reduce(Rational.gcd, times, span) or ONE
    return grid * max(round_up((span / grid / _MOST_STEPS).ceil() + ZERO, 1), ONE)


def _ring(draft: Draft, count: int) -> list[str]:
    nodes = [str(number + 1) for number in range(count)]
    ring = [[a, b] for a, b in zip(nodes, nodes[1:] + nodes[:1], strict=True)]
    assumption = f"no network file was given, so {count} nodes form a one-way ring"
    draft.assume(assumption, toml_pair("graphs", [ring]))
    return nodes


def _sensors(draft: Draft, nodes: list[str], outputs: int, n: int) -> None:
    if not outputs:
        row = toml_pair(nodes[0], [[1] + [0] * (n - 1)])
        draft.ask("the file has no C, so give the rows that each node measures", "[sensors]", row)
        return
    rows = range(1, outputs + 1)
    shares = {node: list(rows[place :: len(nodes)]) for place, node in enumerate(nodes[:outputs])}
    draft.lines.append("[sensors]")
    draft.assume(
        f"C has {counted(outputs, 'row')}, dealt out to the nodes in order; say who measures which",
        *(toml_pair(node, {"outputs": share}) for node, share in shares.items()),
    )


def _doubt_behind(error: InputError) -> Question:
    """An error that is given its place is raised anew, with the first as its context."""
    for cause in (error, error.__context__):
        if isinstance(cause, Question):
            return cause
    raise error


def _from_folder(path: FilePath, folder: Path) -> str:
    """A path that was given as absolute stays so."""
    if os.path.isabs(path):
        return Path(path).as_posix()
    return Path(os.path.relpath(os.path.realpath(path), os.path.realpath(folder))).as_posix()
