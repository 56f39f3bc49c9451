"""A log as arrays in a `.mat` or `.npz` file, indexed by step, then node, then entry."""

import math
import re
from typing import Any

import numpy as np

from verified_dso.files.arrays.variables import Variables
from verified_dso.files.logs.records import Group, Log, Record, Rows, age_of

_GAIN = re.compile(r"(?:.*\.)?L[._](.+)", re.IGNORECASE)


def read_variables(variables: Variables, log: Log) -> None:
    estimates = _by_step(variables, "estimate", "estimates", log)
    ages = _by_step(variables, "ages", None, log)
    if estimates is None or ages is None:
        raise log.error(f"a log needs 'estimate' and 'ages', but this has {variables.listing()}")
    if len(ages) != len(estimates):
        raise log.error(f"'estimate' has {len(estimates)} steps, but 'ages' has {len(ages)}")
    y = _by_step(variables, "y", "measurements", log)
    local = _by_step(variables, "local", "estimates", log)
    links = _by_step(variables, "links", None, log)
    if links is not None and links and len(links[0][0]) != len(log.nodes):
        raise log.error("'links' must be steps by senders by receivers")
    for k, states in enumerate(estimates):
        for node, estimate in enumerate(states):
            heard = None
            if links is not None and k < len(links):
                heard = frozenset(sender for sender, row in enumerate(links[k]) if row[node] > 0)
            record = Record(
                f"k = {k}, node {log.nodes[node]}",
                tuple(map(age_of, ages[k][node])),
                tuple(estimate),
                tuple(y[k][node]) if y is not None and k < len(y) else (),
                tuple(local[k][node]) if local is not None and k < len(local) else (),
                heard,
            )
            log.add(k, node, record)
    _read_lies(variables, len(ages[0][0]) if ages else 0, log)
    _read_design(variables, log)


def _array(variables: Variables, name: str, group: Group | None, log: Log) -> Any:
    entry = variables.find(name)
    if entry is None:
        return None
    array = np.asarray(entry.value)
    if array.dtype.kind not in "biuf":
        raise log.error(f"{name!r} must be an array of real numbers")
    if group is not None and array.dtype == np.float32:
        log.singles.add(group)
    with np.errstate(all="ignore"):
        return array.astype(float)


def _by_step(variables: Variables, name: str, group: Group | None, log: Log) -> list[Rows] | None:
    array = _array(variables, name, group, log)
    if array is None:
        return None
    if array.ndim not in (2, 3) or array.shape[1] != len(log.nodes):
        raise log.error(
            f"{name!r} must be steps by {len(log.nodes)} nodes by entries, but its shape is "
            f"{array.shape}"
        )
    # MATLAB drops a last dimension of 1.
    steps: list[Rows] = np.atleast_3d(array).tolist()
    return steps


def _read_lies(variables: Variables, substates: int, log: Log) -> None:
    lies = _array(variables, "lies", None, log)
    if lies is None:
        return
    if lies.ndim != 4 or lies.shape[1:3] != (len(log.nodes),) * 2:
        raise log.error(
            "'lies' must be steps by senders by receivers by (ages, then estimate), but its "
            f"shape is {lies.shape}"
        )
    for k, sender, receiver in np.argwhere(~np.isnan(lies).all(axis=3)).tolist():
        said = lies[k, sender, receiver].tolist()
        ages = tuple(age if math.isfinite(age) else None for age in said[:substates])
        record = Record(f"'lies' at k = {k}", ages, tuple(said[substates:]))
        log.lies[k, sender, receiver] = record


def _read_design(variables: Variables, log: Log) -> None:
    def matrix(name: str) -> Rows:
        array = _array(variables, name, "design", log)
        if array.ndim > 2:
            raise log.error(f"{name!r} must be a matrix, but its shape is {array.shape}")
        rows: Rows = (array if array.ndim == 2 else array.reshape(-1, 1)).tolist()
        return rows

    # A lower-case t is more likely a time axis.
    for name in variables.values:
        if name.rpartition(".")[2] == "T":
            log.T = matrix(name)
        elif gain := _GAIN.fullmatch(name):
            log.L[log.node(gain[1], repr(name))] = matrix(name)
        elif name.rpartition(".")[2] == "L":
            raise log.error("name each gain after its source, as in L_north or L_1", repr(name))
