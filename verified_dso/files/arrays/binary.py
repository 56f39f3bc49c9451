"""The variables of `.mat`, `.npz` and `.npy` files. Nothing in them is unpickled."""

import io
import math
import os
import re
import subprocess
import sys
import warnings
import zipfile
from pathlib import Path

from verified_dso.files.arrays.matlab_text import Unreadable
from verified_dso.files.arrays.octave_text import is_octave_text, octave_variables
from verified_dso.files.arrays.variables import Variables
from verified_dso.files.text.decoding import (
    SIZE_LIMIT,
    FilePath,
    decode,
    read_bytes,
    shown_path,
    suffix_of,
)
from verified_dso.files.text.limits import MAX_ENTRIES, MAX_FILE_BYTES, MAX_MAT_SECONDS
from verified_dso.model.errors import InputError

_NPY = b"\x93NUMPY"
_MAT = re.compile(rb"MATLAB [0-9]\.[0-9] MAT-file|\x89HDF")


def read_arrays(path: FilePath) -> Variables:
    """NumPy arrays by name; a field of a struct is `struct.field`, and sparse ones are made dense.

    Octave's text format gives lists of floats instead.
    """
    name = shown_path(path)
    variables = parse_arrays(read_bytes(path), name, suffix_of(path))
    if variables is None:
        raise InputError(f"{name}: not a .mat, .npz or .npy file")
    return variables


def parse_arrays(content: bytes, name: str, suffix: str) -> Variables | None:
    """None if the content is in none of these formats."""
    if content.startswith(_NPY):
        return Variables(name, {"": _array(content)})
    if suffix == ".npz" or (content.startswith(b"PK\x03\x04") and b".npy" in content[:300]):
        return Variables(name, _archive(content, name))
    # Version 4 has no signature, but begins with a small integer.
    if _MAT.match(content) or (suffix == ".mat" and b"\0\0" in content[:4]):
        return Variables(name, _mat(content, name))
    text = decode(content, name)
    if not is_octave_text(text):
        return None
    try:
        return Variables(name, octave_variables(text))
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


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
                return Unreadable("holds pickled objects, which are not loaded; save plain arrays")
            if math.prod(max(size, 1) for size in shape) > MAX_ENTRIES:
                return Unreadable(f"holds more than the limit of {MAX_ENTRIES:,} entries")
            if math.prod(shape) * dtype.itemsize > len(content) - stream.tell():
                return Unreadable("the array is cut short")
            return np.load(io.BytesIO(content), allow_pickle=False)
    except Exception as error:  # the header is parsed as Python, which fails in many ways
        return Unreadable(f"the array is damaged or cut short: {_cause(str(error))}")


def _archive(content: bytes, name: str) -> dict[str, object]:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = [item for item in archive.infolist() if item.filename.endswith(".npy")]
            if sum(member.file_size for member in members) <= MAX_FILE_BYTES:
                return {
                    item.filename[:-4]: _array(archive.open(item).read(item.file_size + 1))
                    for item in members
                }
    except Exception as error:  # each compression method has errors of its own
        raise InputError(
            f"{name}: the .npz file is damaged or cut short: {_cause(str(error))}"
        ) from None
    raise InputError(f"{name}: the file unpacks to more than {SIZE_LIMIT}")


def _mat(content: bytes, name: str) -> dict[str, object]:
    search_path = os.pathsep.join(filter(None, sys.path))
    package_root = str(Path(__file__).parents[3])
    settings = {"PYTHONPATH": search_path + os.pathsep + package_root, "OPENBLAS_NUM_THREADS": "1"}
    try:
        worker = subprocess.run(
            [sys.executable, "-P", "-W", "ignore", "-m", "verified_dso.files.arrays.mat_worker"],
            input=content,
            capture_output=True,
            timeout=MAX_MAT_SECONDS,
            env=os.environ | settings,
            check=False,
        )
    except subprocess.TimeoutExpired:
        raise InputError(f"{name}: not read within the limit of {MAX_MAT_SECONDS} s") from None
    if worker.returncode:
        said = worker.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise InputError(
            f"{name}: the .mat file is damaged or cut short: {_cause(said or 'its reader crashed')}"
        )
    variables: dict[str, object] = {}
    for member, value in _archive(worker.stdout, name).items():
        key = member.removeprefix("mat/")
        variables[key.removeprefix("!")] = Unreadable(str(value)) if key[:1] == "!" else value
    return variables


def _cause(text: str) -> str:
    return text[:150] if text.isprintable() else repr(text[:150])
