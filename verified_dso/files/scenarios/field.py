"""The tables `[measures]`, `[control]` and `[target]` of a scenario."""

from collections.abc import Sequence

from verified_dso.files.documents.entries import PlacedValue
from verified_dso.files.scenarios.node_names import NodeNames
from verified_dso.model.field import Control
from verified_dso.model.matrices import Matrix
from verified_dso.model.target import Limit, Target
from verified_dso.model.wording import counted, quoted


def read_measures(
    entry: PlacedValue, nodes: NodeNames, sensors: Sequence[Matrix]
) -> dict[int, tuple[bool, ...]]:
    measures = {}
    for node, pattern in nodes.table(entry):
        if not sensors[node].nrows():
            raise pattern.error("this node has no sensor, so it measures at no step")
        measures[node] = tuple(map(_is_measured, pattern.items()))
        if not measures[node]:
            raise pattern.error("is empty; list a 1 or a 0 for each step of the pattern")
    return measures


def _is_measured(entry: PlacedValue) -> bool:
    is_flag = type(entry.value).__name__ == "bool"  # NumPy's goes by the same name
    return entry.flag() if is_flag else bool(entry.integer(0, 1))


def read_control(entry: PlacedValue, nodes: NodeNames, B: Matrix | None) -> Control:
    fields = entry.fields("K", "inputs")
    if B is None:
        raise entry.error(
            "the plant needs a `B` for the feedback to act through; give it in [plant], or name "
            'the variable of a file with variables = {B = "NAME"}'
        )
    K, inputs = fields["K"].matrix(), B.ncols()
    if (K.nrows(), K.ncols()) != (inputs, B.nrows()):
        raise fields["K"].error(
            f"is {K.nrows()} by {K.ncols()}, but needs to be {inputs} by {B.nrows()}: "
            "a row for each column of B, and a column for each state"
        )
    setters: dict[int, int] = {}
    for node, listed in nodes.table(fields["inputs"]):
        for item in listed.one_or_more():
            if not 1 <= item.number() <= inputs:
                raise item.error(f"no such input; B has {counted(inputs, 'column')}, from 1")
            if (place := item.integer(1, inputs)) in setters:
                raise item.error(f"{quoted(nodes.names[setters[place]])} sets this input already")
            setters[place] = node
    for place in range(1, inputs + 1):
        if place not in setters:
            raise fields["inputs"].error(f"no node sets input {place} of {inputs}")
    return Control(K, tuple(setters[place] for place in sorted(setters)))


def read_target(entry: PlacedValue, nodes: NodeNames, n: int) -> Target:
    fields = entry.fields("error", "rms", "of", "nodes")
    if "error" not in fields and "rms" not in fields:
        raise entry.error("give `error`, `rms` or both")
    H = fields["of"].matrix(n) if "of" in fields else None
    if H is not None and (H.ncols() != n or not H.nrows()):
        raise fields["of"].error(
            f"is {H.nrows()} by {H.ncols()}, but needs rows of length {n}: A is {n} by {n}"
        )
    rows = n if H is None else H.nrows()
    because = f"A is {n} by {n}" if H is None else f"`of` has {counted(rows, 'row')}"
    error, rms = (
        _limit(fields[k], rows, because) if k in fields else None for k in ("error", "rms")
    )
    chosen = frozenset(nodes.find_all(fields["nodes"].one_or_more())) if "nodes" in fields else None
    return Target(error, rms, H, chosen)


def _limit(entry: PlacedValue, rows: int, because: str) -> Limit:
    if not entry.is_list:
        return entry.positive()
    entry.vector(rows, because)
    return tuple(item.positive() for item in entry.flattened())
