"""The `[network]` table of a scenario, where it names a file."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal, TypeVar

from verified_dso.files.contacts.odd_names import require_real_nodes
from verified_dso.files.contacts.reading import AXES, TIME_WORDS, UNTIL_NEXT, Columns, NetworkKeys
from verified_dso.files.contacts.steps import contact_graphs, count_steps, reached
from verified_dso.files.contacts.tables.columns import parse_columns
from verified_dso.files.contacts.trace import ContactTrace, Pair
from verified_dso.files.documents.entries import Fields, PlacedValue
from verified_dso.files.scenarios.node_names import (
    NodeNames,
    listed_nodes,
    natural_order,
    nearest_name,
)
from verified_dso.files.text.inventory import Question
from verified_dso.model.limits import MAX_DELAY, MAX_NODES, MAX_STEPS
from verified_dso.model.network import Graph, Link, require_probability, union
from verified_dso.model.numbers import ONE, Rational, readable
from verified_dso.model.remarks import Remark
from verified_dso.model.wording import counted, quoted

Value = TypeVar("Value")

FILE_KEYS = (
    *("step", "columns", "covers", "times", "reference"),
    *("range", "axes", "variable", "least_chance"),
)


@dataclass(frozen=True)
class FileNetwork:
    nodes: NodeNames
    graphs: tuple[Graph, ...]
    is_fixed: bool
    chances: dict[Link, Rational]
    delays: dict[Link, int]
    is_drawn: bool
    """Whether `seed` chose among its contacts."""


def file_network(
    fields: Fields, folder: Path, steps: int | None, sources: Iterable[str], notes: list[str]
) -> FileNetwork:
    """The network of a `[network]` table that has `contacts`. `sources` are the sensor nodes."""
    fields.refuse("graphs", "prefix", because="cannot be combined with 'contacts'")
    trace = named_trace(fields, folder)
    notes += trace.notes
    nodes, positions = _kept_nodes(fields, trace, notes)
    step = fields["step"].positive() if trace.clock == "time" else ONE
    length = count_steps(trace, step)
    repeats = fields.optional("repeat", trace.clock == "none").flag()
    if trace.clock == "none" and not repeats:
        raise fields["repeat"].error(
            f"{trace.name} is a fixed graph, whose links never end", "contradiction"
        )
    if length > MAX_STEPS:
        span = f"{trace.name} spans {readable(trace.end - trace.start)} time units"
        if steps is None or repeats:
            raise fields["step"].error(
                f"{span}, which is more than the limit of {MAX_STEPS:,} steps; take a longer step",
                "limit",
            )
        notes.append(
            Remark(
                f"{span}, past the limit on steps; only the first {steps:,} steps are read.",
                "first-steps-only",
            )
        )
        length = steps
    with (fields.get("step") or fields["contacts"]).blamed():
        graphs = contact_graphs(trace, step, length, positions)
    if trace.sender_column and (
        heard := [nodes.positions[it] for it in sources if it in nodes.positions]
    ):
        one_way = contact_graphs(replace(trace, directed=True), step, length, positions)
        if reached(one_way, heard, repeats=repeats) != reached(graphs, heard, repeats=repeats):
            question = (
                f"{trace.name}: the column {trace.sender_column} suggests one-way links, and with "
                "those the sensors reach fewer nodes"
            )
            with fields["contacts"].blamed(with_line=False):
                raise Question(question, "directed", (True, False))
    chances = {link: it for link, it in _by_link(trace, trace.chances, positions).items() if it < 1}
    if chances:
        notes.append(
            Remark(
                f"{trace.name}: each link is up at each step with its chance, independently.",
                "random-links",
            )
        )
    delays = _delays(fields, trace, positions, graphs, notes)
    return FileNetwork(nodes, graphs, trace.clock == "none", chances, delays, "seed" in trace.takes)


def named_trace(fields: Fields, folder: Path) -> ContactTrace:
    # The readers load NumPy, which a scenario without a network file does not need.
    from verified_dso.files.contacts.formats import read_contacts

    def given(key: str, read: Callable[[PlacedValue], Value]) -> Value | None:
        if key not in fields:
            return None
        with fields[key].blamed():
            return read(fields[key])

    reading = NetworkKeys(
        step=given("step", PlacedValue.positive),
        columns=given("columns", _columns),
        directed=given("directed", PlacedValue.flag),
        covers=given("covers", _covers),
        times=tuple(word.choice(TIME_WORDS) for word in fields.optional("times", []).one_or_more()),
        reference=given("reference", PlacedValue.text),
        range=given("range", PlacedValue.positive),
        axes=given(
            "axes", lambda it: tuple(it.holding(word).choice(AXES) for word in _text(it).split())
        ),
        variable=given("variable", PlacedValue.name),
        least_chance=given("least_chance", lambda it: require_probability(it.number())),
        seed=fields.seed() if "seed" in fields else None,
    )
    with fields["contacts"].blamed(with_line=False):
        trace = read_contacts(fields["contacts"].file(folder), reading)
    what = f"{trace.name} is {trace.format}"
    if "columns" not in trace.takes:
        fields.refuse("columns", because=f"{what}, with fixed columns")
    if "step" not in trace.takes:
        kind = "one graph for each step" if trace.clock == "steps" else "a fixed graph"
        fields.refuse("step", because=f"{trace.name} holds {kind}, with no times to divide")
    fields.refuse(
        *(key for key in FILE_KEYS if key not in trace.takes), because=f"has no effect: {what}"
    )
    if reading.directed not in (None, trace.directed):
        ways = "one way" if trace.directed else "both ways"
        raise fields["directed"].error(f"{what}, whose links go {ways}", "contradiction")
    return trace


def _text(entry: PlacedValue) -> str:
    return " ".join(word.text() for word in entry.one_or_more()).replace(",", " ")


def _columns(entry: PlacedValue) -> Columns:
    return parse_columns(_text(entry))


def _covers(entry: PlacedValue) -> tuple[Rational, Rational] | Literal["until next"]:
    if isinstance(entry.value, str):
        entry.choice([UNTIL_NEXT])
        return UNTIL_NEXT
    start, end = entry.vector(2, "[-20, 0] is the 20 time units before a row's time").entries()
    if end < start:
        raise entry.error("ends before it starts", "ends-before-start")
    return start, end


def _kept_nodes(
    fields: Fields, trace: ContactTrace, notes: list[str]
) -> tuple[NodeNames, dict[str, int]]:
    """The scenario's nodes, and their positions by the names that the file has for them."""
    count = len(trace.names)
    if "nodes" not in fields:
        if count > MAX_NODES:
            raise fields["contacts"].error(
                f"{trace.name} has {count:,} nodes, past the limit of {MAX_NODES:,}; "
                "check its columns, or keep some with `nodes`",
                "limit",
            )
        with fields["contacts"].blamed(with_line=False):
            require_real_nodes(trace, natural_order(trace.names))
        if trace.is_numbered:
            notes.append(
                Remark(
                    f"{trace.name} names no node, so they are 1 to {count}; `nodes` renames them.",
                    "numbered-nodes",
                )
            )
        nodes = NodeNames(natural_order(trace.names))
        return nodes, nodes.positions
    kept = listed_nodes(fields["nodes"])
    nodes = NodeNames(list(kept))
    if trace.is_numbered and len(kept) == count and kept.keys() != trace.names:
        return nodes, {str(position + 1): position for position in range(count)}
    for name, entry in kept.items():
        if name not in trace.names:
            nearest = nearest_name(name, natural_order(trace.names))
            raise entry.error(
                f"node {quoted(name)} is not in {trace.name}; {nearest}", "unknown-node"
            )
    if count > len(kept):
        others = counted(count - len(kept), "other node")
        notes.append(
            Remark(
                f"{trace.name}: `nodes` leaves out {others}, with all their links.",
                "nodes-left-out",
            )
        )
    return nodes, nodes.positions


def _by_link(
    trace: ContactTrace, values: dict[Pair, Rational], positions: dict[str, int]
) -> dict[Link, Rational]:
    return {
        (positions[sender], positions[receiver]): value
        for pair, value in values.items()
        if pair[0] in positions and pair[1] in positions
        for sender, receiver in ((pair,) if trace.directed else (pair, pair[::-1]))
    }


def _delays(
    fields: Fields,
    trace: ContactTrace,
    positions: dict[str, int],
    graphs: tuple[Graph, ...],
    notes: list[str],
) -> dict[Link, int]:
    """A message that leaves as step k begins arrives in step k + ⌊light time / step⌋."""
    times = {link: it for link, it in _by_link(trace, trace.light_times, positions).items() if it}
    if not times:
        return {}
    step, links = fields["step"].positive(), union(set(graphs))
    delays = {link: int((time / step).floor()) for link, time in times.items() if link in links}
    if (longest := max(delays.values(), default=0)) > MAX_DELAY:
        raise fields["step"].error(
            f"a light time of {trace.name} is more than the limit of {MAX_DELAY:,} steps", "limit"
        )
    notes.append(
        Remark(
            f"{trace.name}: each link is delayed by its longest light time, up to "
            f"{counted(longest, 'step')}."
            if longest
            else f"{trace.name}: every light time is shorter than a step, so no link is delayed.",
            "light-times",
        )
    )
    return {link: delay for link, delay in delays.items() if delay}
