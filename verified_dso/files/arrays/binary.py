"""The variables of `.mat`, HDF5, `.npz` and `.npy` files. Nothing in them is unpickled."""

import io
import json
import math
import re
import warnings
from typing import Any

from verified_dso.files.arrays.values import (
    NO_TEMPORARY_FILE,
    Cells,
    SizeBudget,
    Unreadable,
    flattened,
)
from verified_dso.files.arrays.variables import Variables
from verified_dso.files.text.decoding import decode
from verified_dso.files.text.limits import MAX_MAT_SECONDS
from verified_dso.files.text.unpacking import ZIP, cause, damage_named, open_archive, read_member
from verified_dso.model.errors import InputError
from verified_dso.model.remarks import Remark
from verified_dso.model.worker import Worker

_NPY = b"\x93NUMPY"
_MAT = re.compile(rb"MATLAB [0-9]\.[0-9] MAT-file|(?:.{512})?\x89HDF", re.DOTALL)
_OCTAVE = re.compile(rb"^[#%] name: .*[\r\n]+[#%] type: ", re.MULTILINE)


def parse_arrays(content: bytes, name: str, suffix: str) -> Variables | None:
    """NumPy arrays by name, or None if the content is in none of these formats.

    A field of a struct is `struct.field`, a cell array is `Cells`, and sparse ones are made dense.
    """
    head = content[:4000].replace(b"\0", b"").replace(b"\r", b"\n")
    is_octave = not _MAT.match(content) and _OCTAVE.search(head.lstrip(b"\xef\xbb\xbf\xff\xfe"))
    text = decode(content, name) if is_octave else ""
    remarks: list[str] = []
    try:
        if content.startswith(_NPY):
            values = {"": _array(content)}
        elif suffix == ".npz" or (content.startswith(ZIP) and b".npy" in content[:300]):
            values = _archive(content)
        elif is_octave:
            from verified_dso.files.arrays.octave_text import octave_variables

            values = octave_variables(text)
        # Version 4 has no signature, but begins with a small integer.
        elif _MAT.match(content) or (suffix == ".mat" and b"\0\0" in content[:4]):
            values, remarks = _mat(content)
        else:
            return None
    except InputError as error:
        raise error.in_file(name) from None
    variables = Variables(name, flattened(values))
    variables.remarks += [Remark(f"{name}: {remark}", "row-major") for remark in remarks]
    return variables


def _array(content: bytes) -> object:
    import numpy as np
    from numpy.lib import format as npy

    stream = io.BytesIO(content)
    try:
        with warnings.catch_warnings(action="ignore"):
            is_first = npy.read_magic(stream) == (1, 0)
            read_header = npy.read_array_header_1_0 if is_first else npy.read_array_header_2_0
            shape, _, dtype = read_header(stream)
            if dtype.hasobject:
                return Unreadable(
                    "holds pickled objects, which are not loaded; save plain arrays", "pickled"
                )
            if refusal := SizeBudget().refusal(shape):
                return refusal
            if math.prod(shape) * dtype.itemsize > len(content) - stream.tell():
                return Unreadable("the array is cut short", "damaged")
            return np.load(io.BytesIO(content), allow_pickle=False)
    except Exception as error:  # the header is parsed as Python, which fails in many ways
        return Unreadable(f"the array is damaged or cut short: {cause(str(error))}", "damaged")


def _archive(content: bytes) -> dict[str, object]:
    with damage_named(".npz file"), open_archive(content) as archive:
        return {
            member.filename.removesuffix(".npy"): _array(read_member(archive, member))
            for member in archive.infolist()
        }


def _mat(content: bytes) -> tuple[dict[str, object], list[str]]:
    module = "verified_dso.files.arrays.mat_worker"
    settings = {"PYTHONWARNINGS": "ignore", "OPENBLAS_NUM_THREADS": "1"}
    with Worker.of_module(module, settings, keeps_errors=True) as worker:
        code = worker.finish(content, MAX_MAT_SECONDS)
    if code is None:
        raise InputError(f"not read within the limit of {MAX_MAT_SECONDS} s", kind="limit")
    if code:
        said = worker.errors.decode(errors="replace").strip().rpartition("\n")[2]
        if code == NO_TEMPORARY_FILE:
            raise InputError(f"a temporary copy cannot be written: {cause(said)}", kind="disk")
        raise InputError(
            f"the .mat file is damaged or cut short: {cause(said or 'its reader crashed')}",
            kind="damaged",
        )
    answer = io.BytesIO(worker.output)
    description, remarks = json.loads(answer.readline())
    return _rebuilt(description, answer), remarks


def _rebuilt(description: list[Any], arrays: io.BytesIO) -> Any:
    import numpy as np

    match description:
        case ["struct", fields]:
            return {key: _rebuilt(item, arrays) for key, item in fields.items()}
        case ["cells", sizes, items]:
            return Cells(tuple(sizes), [_rebuilt(item, arrays) for item in items])
        case ["array", dtype, shape]:
            return np.ndarray(
                shape, dtype, arrays.read(math.prod(shape) * np.dtype(dtype).itemsize)
            )
    return Unreadable(*description[1:])
