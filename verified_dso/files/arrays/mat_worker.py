"""Reads a `.mat` or HDF5 file from standard input, and writes its variables to standard output.

It runs as a process of its own, because the compiled readers can crash on a damaged file or fill
the memory. Its answer is a line of JSON that describes each value, then the bytes of the arrays.
"""

import contextlib
import io
import json
import struct
import sys
import tempfile
import zlib
from pathlib import Path
from typing import Any, cast

import numpy as np

from verified_dso.files.arrays.objects import PARTS, object_value, struct_value, unread_object
from verified_dso.files.arrays.values import NO_TEMPORARY_FILE, Cells, SizeBudget, Unreadable
from verified_dso.files.text.limits import MAX_MAT_MEMORY, MAX_NESTING

_HEADER, _OBJECTS_AT, _COMPRESSED = 128, slice(116, 124), 15
_ROW_BY_ROW = (
    "no mark says that MATLAB, Octave or Julia wrote this HDF5 file, so its matrices are read row "
    "by row, as h5py writes them. MATLAB's h5write and HDF5.jl would have stored them transposed; "
    """for a plant, undo that with variables = {A = "A'", C = "C'"}."""
)


def _value(value: Any, budget: SizeBudget, depth: int = 0) -> object:
    """What SciPy or mat-io has loaded, as arrays, structs and cells."""

    def inner(item: Any) -> object:
        return _value(item, budget, depth + 1)

    if depth > MAX_NESTING:
        return Unreadable(f"is nested deeper than the limit of {MAX_NESTING} levels", "limit")
    kind = getattr(value, "classname", None)
    if isinstance(properties := getattr(value, "properties", None), dict):
        is_model = kind in ("ss", *PARTS)
        fields = {key: inner(item) for key, item in properties.items() if is_model}
        return object_value(str(kind), fields)
    if type(value).__name__ == "MatlabFunction":
        return Unreadable("is a function handle")
    if type(value).__name__ == "MatlabOpaque" or not hasattr(value, "dtype"):
        return unread_object()
    if hasattr(value, "toarray"):
        if refusal := budget.refusal(value.shape):
            return refusal
        value = value.tocsc()
        value.check_format()
        return value.toarray()
    if value.dtype.names:
        lists = {key: list(map(inner, value[key].ravel(order="F"))) for key in value.dtype.names}
        fields = struct_value(value.shape, lists)
        return object_value(kind, fields) if kind else fields
    if value.dtype.hasobject:
        cells = [inner(cell) for cell in value.ravel(order="F") if cell is not None]
        return Cells(value.shape if cells else (0, 0), cells)
    return value.reshape(()) if value.dtype.kind == "U" and value.size == 1 else value


def _without_huge(content: bytes) -> tuple[bytes, dict[str, object]]:
    """A version 5 file less the variables that would unpack past the limits, and their names."""
    order = "<" if content[126:128] == b"IM" else ">"
    kept, left_out, budget = bytearray(content[:_HEADER]), {}, SizeBudget()
    at = _HEADER
    while at + 8 <= len(content):
        kind, length = struct.unpack_from(f"{order}II", content, at)
        head = content[at : at + 2000]
        if kind == _COMPRESSED:
            head = zlib.decompressobj().decompress(head[8:], 400)
        if content[_OBJECTS_AT] == struct.pack(f"{order}Q", at):
            kept[_OBJECTS_AT] = struct.pack(f"{order}Q", len(kept))
        if refusal := budget.refusal([struct.unpack_from(f"{order}I", head, 4)[0] // 9]):
            left_out[_name_in(head, order)] = refusal
        else:
            kept += content[at : at + 8 + length]
        at += 8 + length
    return bytes(kept + content[at:]), dict(left_out)


def _name_in(head: bytes, order: str) -> str:
    """The name follows the tag, the flags and the sizes. A short one shares its own tag's word."""
    at = 32 + -(-struct.unpack_from(f"{order}I", head, 28)[0] // 8) * 8
    tag, length = struct.unpack_from(f"{order}II", head, at)
    name = head[at + 4 :][: tag >> 16] if tag >> 16 else head[at + 8 :][:length]
    return name.decode(errors="replace") or "objects"


def _classic(content: bytes) -> dict[str, object]:
    from scipy.io import loadmat

    variables: dict[str, object] = {}
    if 0 not in content[:4]:
        content, variables = _without_huge(content)
    loaded, budget = loadmat(cast(Any, io.BytesIO(content))), SizeBudget()
    for name, value in loaded.items():
        if type(value).__name__ == "MatlabOpaque" and "s0" in (value.dtype.names or ()):
            name = value["s0"].item().decode(errors="replace")
        if not name.startswith("__"):
            variables[name] = _value(value, budget)
    if "__function_workspace__" in loaded:
        variables |= _with_objects(content, None)
    return variables


def _hdf5(content: bytes) -> tuple[dict[str, object], bool]:
    from verified_dso.files.arrays.hdf5 import Hdf5Reader

    reader = Hdf5Reader(content)
    variables = reader.variables()
    if models := [name for name, value in variables.items() if _has_model(value)]:
        variables |= _with_objects(content, models)
    return variables, reader.unsigned_matrices > 0


def _has_model(value: object) -> bool:
    if isinstance(value, dict):
        return any(map(_has_model, value.values()))
    return isinstance(value, Unreadable) and value == unread_object("ss")


def _with_objects(content: bytes, names: list[str] | None) -> dict[str, object]:
    """Objects lie in a part of the file that only mat-io reads. If it fails, they stay unread."""
    try:
        with tempfile.TemporaryDirectory() as folder:
            (path := Path(folder, "objects.mat")).write_bytes(content)
            return _loaded_objects(path, names)
    except OSError as error:
        print(error.strerror, file=sys.stderr)
        sys.exit(NO_TEMPORARY_FILE)


def _loaded_objects(path: Path, names: list[str] | None) -> dict[str, object]:
    with contextlib.suppress(Exception):
        from matio import load_from_mat

        loaded, budget = load_from_mat(str(path), variable_names=names, raw_data=True), SizeBudget()
        return {key: _value(it, budget) for key, it in loaded.items() if not key.startswith("__")}
    return {}


def _described(value: object, arrays: list[Any]) -> object:
    if isinstance(value, dict):
        return ["struct", {key: _described(item, arrays) for key, item in value.items()}]
    if isinstance(value, Cells):
        return ["cells", value.sizes, [_described(item, arrays) for item in value.items]]
    if isinstance(value, np.ndarray) and value.dtype.kind in "biufcU":
        arrays.append(value)
        return ["array", value.dtype.str, value.shape]
    if isinstance(value, Unreadable):
        return ["unreadable", value.reason, value.kind]
    return ["unreadable", "is not a matrix of numbers"]


def main() -> None:
    with contextlib.suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (MAX_MAT_MEMORY, MAX_MAT_MEMORY))
    content = sys.stdin.buffer.read()
    arrays: list[Any] = []
    try:
        with contextlib.redirect_stdout(sys.stderr):
            is_hdf5 = b"\x89HDF" in (content[:4], content[512:516])
            variables, is_unsigned = _hdf5(content) if is_hdf5 else (_classic(content), False)
        answer = json.dumps([_described(variables, arrays), [_ROW_BY_ROW] * is_unsigned])
    except MemoryError:
        sys.exit(f"it needs more than the limit of {MAX_MAT_MEMORY // 2**30} GiB of memory")
    except Exception as error:  # the readers raise a dozen kinds on damaged input
        sys.exit(" ".join(str(error).split()) or type(error).__name__)
    sys.stdout.buffer.write(answer.encode() + b"\n")
    sys.stdout.buffer.writelines(array.tobytes() for array in arrays)


if __name__ == "__main__":
    main()
