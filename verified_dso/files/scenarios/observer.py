"""The parts of the `[observer]` table that name nodes: gains and ties."""

from collections.abc import Sequence

from verified_dso.files.documents.entries import PlacedValue
from verified_dso.files.scenarios.node_names import NodeNames
from verified_dso.files.text.scalars import to_pole
from verified_dso.model.gains import Gains, Pole
from verified_dso.model.limits import MAX_STEPS
from verified_dso.model.matrices import Matrix

OBSERVER_KEYS = ("gains", "faults", "liars", "refresh", "split", "weights", "T", "initial", "ties")


def read_gains(entry: PlacedValue, nodes: NodeNames, sensors: Sequence[Matrix]) -> Gains:
    if not entry.is_table:
        if not isinstance(entry.value, str):
            raise entry.expected('"deadbeat", "kalman", "tuned" or a table such as {rate = "1/2"}')
        name = entry.choice(["deadbeat", "kalman", "tuned"])
        return Gains(kalman=name == "kalman", tuned=name == "tuned")
    fields = entry.fields("rate", "pole", "kalman", "tuned", "poles", "L")
    fields.one_of("rate", "pole", "kalman", "tuned")
    kalman, tuned = (fields.optional(key, False).flag() for key in ("kalman", "tuned"))
    listed = dict(nodes.table(fields.optional("poles", {})))
    own = dict(nodes.table(fields.optional("L", {})))
    for node, given in (*listed.items(), *own.items()):
        if not sensors[node].nrows():
            raise given.error("this node has no sensor, so it takes no gain")
        if node in listed and node in own:
            raise own[node].error("this node has `poles` too; give one or the other")
    poles = {node: tuple(map(_pole, given.flattened())) for node, given in listed.items()}
    L = {node: _own_gain(given, sensors[node].nrows()) for node, given in own.items()}
    with fields.optional("rate", None).blamed():
        rate = fields["rate"].number() if "rate" in fields else None
        return Gains(fields.optional("pole", 0).number(), rate, poles, L, kalman, tuned)


def _pole(entry: PlacedValue) -> Pole:
    with entry.blamed():
        return to_pole(entry.value, entry.floats)


def _own_gain(entry: PlacedValue, outputs: int) -> Matrix:
    L = entry.matrix(outputs)
    # One output has a column of gains, which is easier to write as a plain list.
    return L.transpose() if outputs == L.nrows() == 1 else L


def read_ties(entry: PlacedValue, nodes: NodeNames) -> dict[tuple[int, int], tuple[int, ...]]:
    ties: dict[tuple[int, int], tuple[int, ...]] = {}
    for item in entry.items():
        fields = item.fields("k", "node", "prefer")
        key = fields["k"].integer(0, MAX_STEPS), nodes.find(fields["node"])
        if key in ties:
            raise item.error(f"a second entry for this node at k = {key[0]}")
        ties[key] = tuple(nodes.find_all(fields["prefer"].one_or_more()))
    return ties
