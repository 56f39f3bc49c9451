"""The `[network]` table of a scenario, where it names a contact file."""

from pathlib import Path

from verified_dso.files.contacts.formats import read_contacts
from verified_dso.files.contacts.steps import contact_graphs, count_steps
from verified_dso.files.contacts.tables import parse_columns
from verified_dso.files.contacts.trace import ContactTrace
from verified_dso.files.documents.entries import Fields
from verified_dso.files.scenarios.node_names import (
    NodeNames,
    listed_nodes,
    natural_order,
    nearest_name,
)
from verified_dso.files.text.decoding import quoted
from verified_dso.model.limits import MAX_NODES, MAX_STEPS
from verified_dso.model.network import Cycle, Recorded
from verified_dso.model.numbers import readable


def contact_network(
    fields: Fields, folder: Path, steps: int | None, notes: list[str]
) -> tuple[NodeNames, Recorded | Cycle]:
    """The network of a `[network]` table that has `contacts`."""
    fields.refuse("graphs", "prefix", because="cannot be combined with 'contacts'")
    step = fields["step"].positive()
    repeats = fields.optional("repeat", False).flag()
    trace = _named_trace(fields, folder)
    nodes = _kept_nodes(fields, trace)
    notes += trace.all_notes()
    length = count_steps(trace, step)
    if length > MAX_STEPS:
        span = f"{trace.name} spans {readable(trace.end - trace.start)} time units"
        if steps is None or repeats:
            raise fields["step"].error(
                f"{span}, which is more than the limit of {MAX_STEPS:,} steps; take a longer step"
            )
        notes.append(f"{span}, past the limit on steps; only the first {steps:,} steps are read.")
        length = steps
    with fields["step"].blamed():
        graphs = contact_graphs(trace, step, length, nodes.positions)
    return nodes, Cycle(graphs) if repeats else Recorded(graphs)


def _named_trace(fields: Fields, folder: Path) -> ContactTrace:
    directed = fields["directed"].flag() if "directed" in fields else None
    columns = None
    if given := fields.get("columns"):
        with given.blamed():
            columns = parse_columns(" ".join(word.text() for word in given.one_or_more()))
    with fields["contacts"].blamed(with_line=False):
        trace = read_contacts(fields["contacts"].file(folder), columns, directed)
    if trace.format:
        fields.refuse("columns", because=f"{trace.name} is {trace.format}, with fixed columns")
    if directed not in (None, trace.directed):
        ways = "one way" if trace.directed else "both ways"
        raise fields["directed"].error(f"{trace.name} is {trace.format}, whose links go {ways}")
    return trace


def _kept_nodes(fields: Fields, trace: ContactTrace) -> NodeNames:
    if "nodes" not in fields:
        if len(trace.names) > MAX_NODES:
            raise fields["contacts"].error(
                f"{trace.name} has {len(trace.names):,} nodes, past the limit of {MAX_NODES:,}; "
                "check its columns, or keep some with `nodes`"
            )
        return NodeNames(natural_order(trace.names))
    kept = listed_nodes(fields["nodes"])
    for name, entry in kept.items():
        if name not in trace.names:
            nearest = nearest_name(name, natural_order(trace.names))
            raise entry.error(f"node {quoted(name)} is not in {trace.name}; {nearest}")
    return NodeNames(list(kept))
