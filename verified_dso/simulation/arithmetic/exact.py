"""Exact rationals, and what any other arithmetic must supply in their place."""

from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import Any

from verified_dso.model.exchange import sympy_matrix, sympy_number
from verified_dso.model.limits import MAX_BITS, MAX_DIGITS
from verified_dso.model.vectors import LinearMap, Vector
from verified_dso.observers.values import Linear

Column = Any
"""A vector of some arithmetic: a `Value` of the rules, with a `part(span)` as `Vector` has."""


class Arithmetic:
    """That of the exact run."""

    name = "exact"
    limit = f"the limit of {MAX_DIGITS:,} digits"

    def vector(self, exact: Vector) -> Column:
        return exact

    def map(self, exact: LinearMap) -> Linear[Column]:
        return exact

    def join(self, parts: Sequence[Column]) -> Column:
        return Vector.join(parts)

    def is_within_limit(self, column: Column) -> bool:
        return bool(column.bits() <= MAX_BITS)

    def overflowing(self) -> AbstractContextManager[object]:
        """A context in which a lie may pass the limit without a warning."""
        return nullcontext()

    def adopted(self, value: object, size: int) -> Column | None:
        """A caller's vector, if it is plainly one of ours. Any other is read as exact numbers."""
        return None

    def as_estimate(self, column: Column) -> Any:
        return sympy_matrix(column)

    def as_sent(self, column: Column) -> Any:
        return list(map(sympy_number, column.entries()))


EXACT = Arithmetic()
