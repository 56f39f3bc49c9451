"""Which axis of an array, or of a cell array, is the step, the node and the entry."""

import math
from collections.abc import Container
from dataclasses import dataclass
from itertools import permutations
from typing import Any

import numpy as np

from verified_dso.files.arrays.values import Cells
from verified_dso.files.text.limits import MAX_ENTRIES

Order = tuple[int, ...]
"""For each axis that is longer than 1, its place in the usual order: step, node, entry."""

AXES = ("step", "node", "entry")
_ENTRY = 2


@dataclass(frozen=True)
class Numeric:
    values: Any
    is_single: bool
    cell_axes: int = 0
    """How many of the first axes run over cells, which never hold just one entry of a vector."""


def numeric(value: object) -> Numeric | None:
    """None for what holds no real numbers. Cells are padded with NaN to one shape."""
    if isinstance(value, Cells):
        return _padded(value)
    try:
        array = np.asarray(value)
    except ValueError:
        return None
    if array.dtype.kind not in "biuf":
        return None
    with np.errstate(all="ignore"):
        return Numeric(array.astype(float), array.dtype == np.float32)


def _padded(cells: Cells) -> Numeric | None:
    read = [numeric(item) for item in cells.items]
    if not all(read):
        return None
    filled = {at: item for at, item in enumerate(read) if item and item.values.size}
    arrays = _of_one_depth({at: item.values for at, item in filled.items()})
    shape = tuple(map(max, zip(*(array.shape for array in arrays.values()), strict=True)))
    if not arrays or len(read) * math.prod(shape) > MAX_ENTRIES:
        return None
    sizes = tuple(size for size in cells.sizes if size != 1)
    values = np.full(sizes + shape, np.nan)
    for at, array in arrays.items():
        cell = np.unravel_index(at, sizes, order="F") if sizes else ()
        values[cell][tuple(map(slice, array.shape))] = array
    inner = max(item.cell_axes for item in filled.values())
    return Numeric(values, any(item.is_single for item in filled.values()), len(sizes) + inner)


def _of_one_depth(arrays: dict[int, Any]) -> dict[int, Any]:
    """Rows and columns count as vectors, if all are such."""
    if all(array.size == max(array.shape, default=1) for array in arrays.values()):
        return {at: array.ravel() for at, array in arrays.items()}
    depth = max(array.ndim for array in arrays.values())
    return {at: a.reshape(a.shape + (1,) * (depth - a.ndim)) for at, a in arrays.items()}


def arrangements(array: Numeric, *lengths: Container[int]) -> dict[Order, Any]:
    """Each way to read it as three axes of these lengths. The usual order comes alone, if it fits.

    MATLAB drops axes of length 1, so those have no place of their own.
    """
    long = array.values.squeeze()
    if long.ndim > len(AXES) or not long.size:
        return {}
    cube = long.reshape(long.shape + (1,) * (len(AXES) - long.ndim))
    found: dict[Order, Any] = {}
    for roles in permutations(range(len(AXES))):
        order = roles[: long.ndim]
        fits = all(size in lengths[role] for role, size in zip(roles, cube.shape, strict=True))
        if fits and _ENTRY not in order[: min(array.cell_axes, long.ndim - 1)]:
            found.setdefault(order, cube.transpose(np.argsort(roles)))
    usual = [order for order in found if list(order) == sorted(order)]
    return {usual[0]: found[usual[0]]} if usual else found


def agreeing(ways: dict[Order, Any], other: Order) -> dict[Order, Any]:
    """Those that order their axes as another array of the same file does, if any do."""

    def agrees(order: Order) -> bool:
        return [role for role in order if role in other] == [
            role for role in other if role in order
        ]

    return {order: values for order, values in ways.items() if agrees(order)} or ways


def described(order: Order) -> str:
    return f"({', '.join(AXES[role] for role in order)})"
