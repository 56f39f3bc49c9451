"""A design as named arrays of doubles, for NumPy and MATLAB."""

import io
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from verified_dso.designing.design import Design
from verified_dso.files.output import scratch_folder
from verified_dso.model.errors import InputError
from verified_dso.model.floats import as_floats
from verified_dso.model.matrices import Matrix, from_rows
from verified_dso.model.scenario import Scenario
from verified_dso.model.vectors import Vector

FORMAT = 1

Array = NDArray[Any]
# With a prefix this stays within the 63 characters of a name in MATLAB and C.
_IDENTIFIER = re.compile("[A-Za-z0-9_]{1,40}")


def is_identifier(name: str) -> bool:
    return _IDENTIFIER.fullmatch(name) is not None


def _fits_a_zip_file(name: str) -> bool:
    return name.isprintable() and len(name) <= 200 and not re.search(r"[/\\]|\.npy$", name)


class DesignArrays:
    """`keys` stand for the nodes in array names: each one's name if `fits` allows that."""

    def __init__(self, scenario: Scenario, design: Design, fits: Callable[[str], bool]) -> None:
        self.scenario, self.keys = scenario, _keys(scenario.nodes, fits)
        coordinates, nodes = design.coordinates, range(len(scenario.nodes))
        starts = (scenario.initial.get(node, Vector.zeros(scenario.n)) for node in nodes)
        initial = [(coordinates.from_plant @ x).entries() for x in starts]
        matrices = {"T": coordinates.T, "T_inverse": coordinates.T_inverse, "A": coordinates.A}
        B = None if scenario.B is None else coordinates.T_inverse * scenario.B
        if B is not None:
            matrices["B"] = B
        if scenario.control is not None:
            matrices["K"] = scenario.control.K * coordinates.T
        matrices["initial"] = from_rows(initial, scenario.n)
        substates = coordinates.substates
        offsets = np.full((len(substates), len(nodes)), -1, dtype=np.int64)
        for j, substate in enumerate(substates):
            for node in substate.sources:
                offsets[j, node] = design.views[node].spans[j].start if design.views else 0
        self.shared = {name: _doubles(name, M) for name, M in matrices.items()}
        self.shared["sizes"] = np.array([len(part.span) for part in substates], dtype=np.int64)
        self.shared["sources"] = (offsets >= 0).astype(np.int64)
        if not scenario.scheme.is_cascade:
            self.shared["offsets"] = offsets
        self.own = [
            {role: _doubles(f"{role}_{key}", M) for role, M in _own(design, node, B).items()}
            for node, key in enumerate(self.keys)
        ]
        """For each node, its arrays by their role."""

    def named(self) -> dict[str, Array]:
        scenario = self.scenario
        settings = {
            "format": FORMAT,
            "algorithm": scenario.algorithm,
            "faults": scenario.faults,
            "refresh": int(scenario.refresh),
        }
        arrays = self.shared | {name: np.array(value) for name, value in settings.items()}
        for key, own in zip(self.keys, self.own, strict=True):
            arrays |= {f"{role}_{key}": array for role, array in own.items()}
        return arrays


def _own(design: Design, node: int, B: Matrix | None) -> dict[str, Matrix]:
    own = {"C": design.coordinates.C[node]}
    if (gain := design.gains.get(node)) is not None:
        own["L"] = gain.L
        if node in design.views:
            own |= {"view": design.views[node].rows, "localA": gain.A, "localC": gain.C}
            if B is not None:
                own["localB"] = own["view"] * B
    return own


def _doubles(name: str, M: Matrix) -> Array:
    doubles = as_floats(M)
    if not np.isfinite(doubles).all():
        raise InputError(f"{name[:60]} has an entry beyond the range of a double", kind="limit")
    return doubles


def _keys(names: Sequence[str], fits: Callable[[str], bool]) -> list[str]:
    """Another name keeps its plain characters, and gains its position to stay apart."""
    taken, keys = set(filter(fits, names)), []
    for position, name in enumerate(names, start=1):
        key = name
        while not fits(name) and (key == name or key in taken):
            key = f"{re.sub('[^A-Za-z0-9]+', '_', name)[:30]}_{position}"
            position += len(names)
        taken.add(key)
        keys.append(key)
    return keys


def npz_file(scenario: Scenario, design: Design) -> bytes:
    arrays, content = DesignArrays(scenario, design, _fits_a_zip_file), io.BytesIO()
    texts = {"nodes": np.array(scenario.nodes), "keys": np.array(arrays.keys)}
    named: dict[str, Any] = arrays.named() | texts
    np.savez(content, **named)
    return content.getvalue()


def mat_file(scenario: Scenario, design: Design) -> bytes:
    """Whole numbers are doubles too, as MATLAB's integers would round whatever they meet."""
    arrays = DesignArrays(scenario, design, is_identifier)
    named: dict[str, object] = {
        name: array.item() if array.dtype.kind == "U" else array.astype(np.float64)
        for name, array in arrays.named().items()
    }
    for name, cells in (("nodes", scenario.nodes), ("keys", arrays.keys)):
        named[name] = np.array([cells], dtype=object)
    if all(name.isascii() for name in scenario.nodes):
        from scipy.io import savemat

        content = io.BytesIO()
        savemat(cast(Any, content), named, do_compression=True)
        return content.getvalue()
    # SciPy writes text in a form of which Octave reads only the ASCII whole.
    try:
        from matio import save_to_mat
    except ImportError:
        raise InputError(
            "export: a .mat file with node names outside ASCII needs the extra `matlab`; "
            "pip install mat-io adds it"
        ) from None
    with scratch_folder() as folder:
        path = Path(folder, "design.mat")
        save_to_mat(str(path), named, version="v7", oned_as="row")
        return path.read_bytes()
