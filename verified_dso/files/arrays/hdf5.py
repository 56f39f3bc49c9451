"""The variables of an HDF5 file: MATLAB's version 7.3, Octave's `save -hdf5`, or plain datasets."""

import io
import math
from typing import Any

import h5py
import numpy as np

from verified_dso.files.arrays.objects import unread_object
from verified_dso.files.arrays.values import Cells, SizeBudget, Unreadable
from verified_dso.files.text.limits import MAX_NESTING


class Hdf5Reader:
    def __init__(self, content: bytes) -> None:
        self._content, self._budget = content, SizeBudget()
        # MATLAB and Julia store columns first, and sign their own formats in the first block.
        self._is_signed = content.startswith((b"MATLAB", b"Julia", b"HDF5-based Julia"))
        self.unsigned_matrices = 0
        """How many matrices were read row by row, as HDF5 defines, for lack of such a sign."""

    def variables(self) -> Any:
        with h5py.File(io.BytesIO(self._content), "r") as file:
            return self._group(file, 0)

    def _group(self, group: Any, depth: int) -> dict[str, object]:
        fields: dict[str, object] = {
            key: self._value(group[key], depth + 1)
            if isinstance(group.get(key, getlink=True), h5py.HardLink)
            else Unreadable("is a link to another place, which is not followed")
            for key in group
            if not key.startswith("#")
        }
        return _attributes(group) | fields

    def _value(self, item: Any, depth: int) -> object:
        if depth > MAX_NESTING:
            raise ValueError(f"it is nested deeper than the limit of {MAX_NESTING} levels")
        if refusal := self._budget.refusal([100]):
            raise ValueError(refusal.reason)
        kind = _text(item.attrs.get("MATLAB_class", ""))
        if "MATLAB_object_decode" in item.attrs:
            return unread_object(kind)
        if "MATLAB_sparse" in item.attrs:
            parts = (item.get(key) for key in ("data", "ir", "jc"))
            return self._sparse(int(item.attrs["MATLAB_sparse"]), *parts)
        if "OCTAVE_NEW_FORMAT" in item.attrs:
            return self._octave(_text(item["type"][()]), item["value"], depth)
        if isinstance(item, h5py.Group):
            return self._group(item, depth)
        if not isinstance(item, h5py.Dataset) or item.shape is None:
            return Unreadable("holds no data")
        if item.attrs.get("MATLAB_empty"):
            return Cells((0, 0), []) if kind == "cell" else np.zeros((0, 0))
        by_columns = self._is_signed or bool(kind)
        self.unsigned_matrices += not by_columns and item.ndim > 1
        values = self._array(item, by_columns)
        if isinstance(values, Unreadable) or not h5py.check_ref_dtype(item.dtype):
            return _characters(values) if kind == "char" else values
        cells = [self._value(item.file[it], depth + 1) for it in values.ravel(order="F")]
        return Cells(values.shape, cells)

    def _array(self, dataset: Any, by_columns: bool = True) -> Any:
        if dataset.external or dataset.is_virtual:
            return Unreadable("refers to data in other files")
        if refusal := self._budget.refusal([*dataset.shape, math.ceil(dataset.dtype.itemsize / 8)]):
            return refusal
        if h5py.check_string_dtype(dataset.dtype):
            return np.array(dataset.asstr(errors="replace")[()], str)
        values = np.asarray(dataset[()])
        if values.dtype.names == ("real", "imag"):
            values = values["real"] + 1j * values["imag"]
        return values.T if by_columns else values

    def _sparse(self, height: int, data: Any, rows: Any, starts: Any) -> object:
        shape = height, len(starts) - 1
        parts = [np.zeros(0) if it is None else self._array(it) for it in (data, rows, starts)]
        for refusal in (self._budget.refusal(shape), *parts):
            if isinstance(refusal, Unreadable):
                return refusal
        values, rows, starts = (part.ravel() for part in parts)
        if starts[-1] > len(values):
            return Unreadable("the sparse matrix is damaged", "damaged")
        dense = np.zeros(shape, values.dtype)
        columns = np.repeat(np.arange(shape[1]), np.diff(starts.astype(np.int64)))
        dense[rows[: len(columns)].astype(np.int64), columns] = values[: len(columns)]
        return dense

    def _octave(self, kind: str, value: Any, depth: int) -> object:
        if "OCTAVE_EMPTY_MATRIX" in value.parent.attrs:
            return np.zeros((0, 0))
        if kind.startswith("sparse"):
            return self._sparse(int(value["nr"][()]), value["data"], value["ridx"], value["cidx"])
        if kind.endswith("struct"):
            return self._group(value, depth)
        if kind == "cell" and isinstance(value, h5py.Group):
            items = [self._value(value[key], depth + 1) for key in sorted(value) if key != "dims"]
            return Cells(tuple(map(int, value["dims"][:32][::-1])), items)
        if kind.endswith(("matrix", "scalar", "bool", "string")):
            return _characters(self._array(value)) if "string" in kind else self._array(value)
        return Unreadable(f"is of Octave's type {kind[:40]!r}; save it with `save -v7`")


def _attributes(group: Any) -> dict[str, object]:
    """A period or a title is often kept as an attribute."""
    own = (key for key in group.attrs if not key.startswith(("MATLAB_", "OCTAVE_", "H5PATH")))
    found = {key: group.attrs[key] for key in own}
    return {
        key: np.asarray(_text(it) if isinstance(it, bytes) else it) for key, it in found.items()
    }


def _text(value: object) -> str:
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def _characters(codes: Any) -> object:
    if isinstance(codes, Unreadable):
        return codes
    rows = ["".join(chr(int(code) % 2**16) for code in row) for row in np.atleast_2d(codes)]
    return np.array(rows[0] if len(rows) == 1 else rows)
