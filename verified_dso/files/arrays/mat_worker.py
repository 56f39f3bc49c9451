"""Turns a `.mat` file on standard input into an `.npz` file on standard output.

It runs as a process of its own, because the compiled readers can crash on a damaged file or fill
the memory. A variable that cannot be converted comes out as `!name`, with the reason as its value.
"""

import contextlib
import io
import math
import sys
from collections.abc import Iterator
from typing import Any, cast

import numpy as np

from verified_dso.files.text.limits import MAX_ENTRIES, MAX_MAT_MEMORY, MAX_NESTING

Variables = Iterator[tuple[str, Any]]

_OBJECT = "is a MATLAB object; save plain matrices, as from [A, B, C, D] = ssdata(sys)"
_TOO_LARGE = f"holds more than the limit of {MAX_ENTRIES:,} entries"


def _too_large(shape: tuple[int, ...]) -> bool:
    return math.prod(max(int(size), 1) for size in shape) > MAX_ENTRIES


def _cell_array(name: str, items: list[Variables]) -> Variables:
    """Cells that are all text, or all numbers of one shape, make one array."""
    cells = [dict(item).get(name) for item in items]
    kinds = {None if cell is None else (cell.dtype.kind == "U", cell.shape) for cell in cells}
    if len(kinds) == 1 and None not in kinds:
        yield name, np.array(cells)
    else:
        yield f"!{name}", "is a cell array of mixed content"


def _classic_value(name: str, value: Any) -> Variables:
    if type(value).__name__.startswith("Matlab"):
        yield f"!{name}", _OBJECT
    elif _too_large(value.shape):
        yield f"!{name}", _TOO_LARGE
    elif hasattr(value, "toarray"):
        value = value.tocsc()
        value.check_format()
        yield name, value.toarray()
    elif value.dtype.names and value.size == 1:
        for key in value.dtype.names:
            yield from _classic_value(f"{name}.{key}", value[key].item())
    elif value.dtype.names:
        yield f"!{name}", "is an array of structs"
    elif value.dtype.hasobject:
        cells = [cell for cell in value.ravel(order="F") if cell is not None]
        yield from _cell_array(name, [_classic_value(name, cell) for cell in cells])
    else:
        yield name, value.reshape(()) if value.dtype.kind == "U" and value.size == 1 else value


def _classic(content: bytes) -> Variables:
    from scipy.io import loadmat

    for name, value in loadmat(cast(Any, io.BytesIO(content))).items():
        if not name.startswith("__"):
            yield from _classic_value(name, value)


def _hdf5_sparse(name: str, group: Any) -> Variables:
    shape = int(group.attrs["MATLAB_sparse"]), len(group["jc"]) - 1
    if _too_large(shape):
        yield f"!{name}", _TOO_LARGE
        return
    values = _hdf5_numbers(group["data"]) if "data" in group else np.zeros(0)
    dense = np.zeros(shape, values.dtype)
    if values.size:
        columns = np.repeat(np.arange(shape[1]), np.diff(group["jc"][()].astype(np.int64)))
        dense[group["ir"][: len(columns)].astype(np.int64), columns] = values[: len(columns)]
    yield name, dense


def _hdf5_numbers(dataset: Any) -> Any:
    if dataset.external or dataset.is_virtual:
        raise ValueError("it refers to data in other files")
    # MATLAB stores columns first.
    values = np.asarray(dataset[()]).T
    return values["real"] + 1j * values["imag"] if values.dtype.names else values


def _hdf5_value(name: str, item: Any, depth: int) -> Variables:
    import h5py

    kind = item.attrs.get("MATLAB_class", b"")
    if depth > MAX_NESTING:
        raise ValueError(f"it is nested deeper than the limit of {MAX_NESTING} levels")
    if "MATLAB_object_decode" in item.attrs:
        yield f"!{name}", _OBJECT
    elif "MATLAB_sparse" in item.attrs:
        yield from _hdf5_sparse(name, item)
    elif isinstance(item, h5py.Group):
        for key in item:
            if not key.startswith("#") and isinstance(item.get(key, getlink=True), h5py.HardLink):
                yield from _hdf5_value(f"{name}.{key}".removeprefix("."), item[key], depth + 1)
    elif item.attrs.get("MATLAB_empty"):
        yield name, np.zeros((0, 0))
    elif _too_large(item.shape):
        yield f"!{name}", _TOO_LARGE
    elif h5py.check_ref_dtype(item.dtype):
        cells = [item.file[reference] for reference in item[()].ravel()]
        yield from _cell_array(name, [_hdf5_value(name, cell, depth + 1) for cell in cells])
    elif kind in (b"char", "char"):
        rows = ["".join(map(chr, row)) for row in np.atleast_2d(_hdf5_numbers(item))]
        yield name, np.array(rows[0] if len(rows) == 1 else rows)
    elif item.dtype.hasobject:
        yield f"!{name}", "is not a matrix of numbers"
    else:
        yield name, _hdf5_numbers(item)


def _hdf5(content: bytes) -> Variables:
    import h5py

    with h5py.File(io.BytesIO(content), "r") as file:
        yield from _hdf5_value("", file, 0)


def main() -> None:
    with contextlib.suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (MAX_MAT_MEMORY, MAX_MAT_MEMORY))
    content = sys.stdin.buffer.read()
    is_hdf5 = b"\x89HDF" in (content[:4], content[512:516])
    archive = io.BytesIO()
    try:
        variables = _hdf5(content) if is_hdf5 else _classic(content)
        # The slash keeps a variable named `file` apart from savez's own argument.
        np.savez(archive, **{f"mat/{name}": value for name, value in variables})
    except MemoryError:
        sys.exit(f"it needs more than the limit of {MAX_MAT_MEMORY // 2**30} GiB of memory")
    except Exception as error:  # the readers raise a dozen kinds on damaged input
        sys.exit(" ".join(str(error).split()) or type(error).__name__)
    sys.stdout.buffer.write(archive.getvalue())


if __name__ == "__main__":
    main()
