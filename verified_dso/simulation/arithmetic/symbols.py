"""sympy matrices, whose entries may be expressions."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Self

import sympy

from verified_dso.files.text.scalars import to_rational
from verified_dso.model.errors import InputError
from verified_dso.model.exchange import sympy_matrix, sympy_number
from verified_dso.model.limits import MAX_BITS
from verified_dso.model.vectors import LinearMap, Vector
from verified_dso.observers.values import Linear
from verified_dso.simulation.arithmetic.exact import Arithmetic, Column

_NOT_FINITE = (sympy.nan, sympy.oo, -sympy.oo, sympy.zoo)


@dataclass(frozen=True, slots=True)
class SympyColumn:
    matrix: sympy.ImmutableMatrix

    def __add__(self, other: Self) -> "SympyColumn":
        return SympyColumn(self.matrix + other.matrix)

    def __sub__(self, other: Self) -> "SympyColumn":
        return SympyColumn(self.matrix - other.matrix)

    def part(self, span: range) -> "SympyColumn":
        return SympyColumn(self.matrix[span.start : span.stop, :])

    @classmethod
    def coordinatewise(cls, pick: Callable[[Sequence[Any]], Any], values: Sequence[Self]) -> Self:
        rows = zip(*(value.matrix.flat() for value in values), strict=True)
        return cls(sympy.ImmutableMatrix(list(map(pick, rows))))


@dataclass(frozen=True)
class _SympyMap:
    matrix: sympy.ImmutableMatrix

    def __matmul__(self, column: SympyColumn) -> SympyColumn:
        return SympyColumn(self.matrix @ column.matrix)


class SympyArithmetic(Arithmetic):
    """Without `takes_symbols` every entry is rational, so that a rule can sort them."""

    name = "sympy"

    def __init__(self, *, takes_symbols: bool) -> None:
        self._takes_symbols = takes_symbols

    def vector(self, exact: Vector) -> Column:
        return SympyColumn(sympy_matrix(exact))

    def map(self, exact: LinearMap) -> Linear[Column]:
        return _SympyMap(sympy_matrix(exact.matrix))

    def join(self, parts: Sequence[Column]) -> Column:
        return SympyColumn(sympy.ImmutableMatrix.vstack(*(part.matrix for part in parts)))

    def is_within_limit(self, column: Column) -> bool:
        numbers = (entry for entry in column.matrix.flat() if entry.is_Rational)
        return all(max(abs(number.p), number.q).bit_length() <= MAX_BITS for number in numbers)

    def adopted(self, value: Any, size: int) -> Column | None:
        entries = _entries(value)
        if not any(map(_is_expression, entries)):
            return None
        if not self._takes_symbols:
            cause = "this algorithm sorts its numbers, so they must be rational, with no symbols"
            raise InputError(cause, kind="not-a-number")
        if len(entries) != size:
            raise InputError(f"has length {len(entries)}, not {size}", kind="wrong-size")
        # Text is never given to sympy, which would run it.
        matrix = sympy.ImmutableMatrix(
            [each if _is_expression(each) else sympy_number(to_rational(each)) for each in entries]
        )
        if matrix.has(*_NOT_FINITE):
            raise InputError("expected finite expressions", kind="not-finite")
        return SympyColumn(matrix)

    def as_estimate(self, column: Column) -> Any:
        return column.matrix

    as_sent = as_estimate


def _entries(value: Any) -> list[Any]:
    """Those of a list, a row, a column or a single value. A wider matrix has none."""
    if isinstance(value, sympy.MatrixExpr):
        value = value.as_explicit()
    if isinstance(value, sympy.MatrixBase):
        return list(value.flat()) if 1 in value.shape else []
    if hasattr(value, "tolist") and getattr(value, "dtype", None) == object:  # noqa: E721
        value = value.tolist()
    return list(value) if isinstance(value, list | tuple) else [value]


def _is_expression(entry: object) -> bool:
    if not isinstance(entry, sympy.Expr) or entry.is_Matrix:
        return False
    return not entry.is_Number and entry is not sympy.zoo
