"""NumPy's floats. Each matrix is the nearest to the exact one."""

import math
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from verified_dso.model.errors import InputError
from verified_dso.model.floats import as_floats
from verified_dso.model.numbers import to_float
from verified_dso.model.vectors import LinearMap, Vector
from verified_dso.observers.values import Linear
from verified_dso.simulation.arithmetic.exact import Arithmetic, Column


class FloatColumn(np.ndarray[Any, Any]):
    def part(self, span: range) -> Column:
        return self[span.start : span.stop]

    @classmethod
    def coordinatewise(cls, pick: Callable[[Sequence[float]], float], values: list[Self]) -> Self:
        # A stored lie may overflow to NaN, which has no order. As an infinity it is trimmed.
        rows = zip(*[value.tolist() for value in values], strict=True)
        picked = [pick([x if x == x else math.inf for x in row]) for row in rows]
        return np.array(picked, values[0].dtype).view(cls)


class _FloatMap:
    """On a small matrix, `dot` takes half the time of `@`."""

    __slots__ = ("_times",)

    def __init__(self, matrix: NDArray[Any]) -> None:
        self._times = matrix.view(FloatColumn).dot

    def __matmul__(self, column: Column) -> Column:
        return self._times(column)


class FloatArithmetic(Arithmetic):
    def __init__(self, name: str) -> None:
        self.name, self.limit, self._dtype = name, f"the range of {name}", np.dtype(name)

    def vector(self, exact: Vector) -> Column:
        return self._rounded(list(map(to_float, exact.entries()))).view(FloatColumn)

    def map(self, exact: LinearMap) -> Linear[Column]:
        matrix = self._rounded(as_floats(exact.matrix))
        if not np.isfinite(matrix).all():
            raise InputError(f"numbers: the design has an entry beyond {self.limit}", kind="limit")
        return _FloatMap(matrix)

    def _rounded(self, doubles: object) -> NDArray[Any]:
        with self.overflowing():
            return np.array(doubles, self._dtype)

    def join(self, parts: Sequence[Column]) -> Column:
        return parts[0] if len(parts) == 1 else np.concatenate(parts).view(FloatColumn)

    def is_within_limit(self, column: Column) -> bool:
        return all(map(math.isfinite, column.tolist()))

    def overflowing(self) -> AbstractContextManager[object]:
        return np.errstate(over="ignore", invalid="ignore")

    def adopted(self, value: Any, size: int) -> Column | None:
        if type(value) is np.ndarray and value.dtype is self._dtype:
            array = value.copy()
        elif _is_floats(value):
            array = self._rounded(value)
        else:
            return None
        if array.shape in ((), (size, 1)):
            array = array.ravel()
        is_right = array.shape == (size,) and self.is_within_limit(array)
        return array.view(FloatColumn) if is_right else None

    def as_estimate(self, column: Column) -> Any:
        """A copy, so that the caller cannot change the node's state."""
        return np.array(column)

    as_sent = as_estimate


def _is_floats(value: object) -> bool:
    if type(value) is np.ndarray:
        return bool(value.dtype.kind == "f")
    entries = value if isinstance(value, list | tuple) else [value]
    return all(isinstance(entry, float | np.floating) for entry in entries)
