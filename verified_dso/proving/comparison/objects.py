"""The executor's values as Python objects, on one input.

A vector is one number here, as it is to the executor. Accepted code cannot tell the difference.
"""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from types import SimpleNamespace
from typing import Any

from verified_dso.proving.comparison.evaluation import Evaluation, Indices
from verified_dso.proving.kernel.symbolic import values, vectors
from verified_dso.proving.kernel.symbolic.values import (
    DataclassValue,
    Items,
    Maybe,
    Refused,
    described,
)
from verified_dso.proving.kernel.terms import INT, Term, lift, variable

_COORDINATE = vectors.coordinate(0)
_PRODUCT = vectors.times(variable("M", vectors.MATRIX), 0)


@dataclass(frozen=True)
class OpaqueVector:
    number: Any
    size: int
    on: Evaluation = field(compare=False, repr=False)

    def __add__(self, other: OpaqueVector) -> OpaqueVector:
        _require_same(self.size, other.size)
        return OpaqueVector(self.number + other.number, self.size, self.on)

    def __sub__(self, other: OpaqueVector) -> OpaqueVector:
        _require_same(self.size, other.size)
        return OpaqueVector(self.number - other.number, self.size, self.on)

    def coordinatewise(
        self, pick: Callable[[Sequence[Any]], Any], among: Sequence[OpaqueVector], /
    ) -> OpaqueVector:
        size, on = among[0].size, self.on
        _require_same(*(vector.size for vector in among))
        on.spend(max(size, 0) * len(among))
        rows = (tuple(on.applied(_COORDINATE, x.number, at) for x in among) for at in range(size))
        return OpaqueVector(on.vector_of([pick(row) for row in rows]), size, on)


@dataclass(frozen=True)
class OpaqueMatrix:
    name: Any
    rows: int
    columns: int

    def __matmul__(self, vector: OpaqueVector) -> OpaqueVector:
        _require_same(self.columns, vector.size)
        product = vector.on.applied(_PRODUCT, self.name, vector.number)
        return OpaqueVector(product, self.rows, vector.on)


def _require_same(*sizes: int) -> None:
    if len(set(sizes)) > 1:
        raise ValueError("the sizes do not match")


class _Attributes:
    def __init__(self, attribute: Callable[[str], Any]) -> None:
        self.__attribute = attribute

    def __getattr__(self, name: str) -> Any:
        return self.__attribute(name)


def place_at(depth: int) -> Term:
    """The variable for the places of a sequence that lies within so many others."""
    return variable(f"item{depth}")


class Objects:
    def __init__(self, on: Evaluation) -> None:
        self._on = on
        self._items: dict[tuple[Items, int], tuple[Term, Any]] = {}

    def of(self, value: Any, indices: Indices) -> Any:
        number = partial(self._on.value, indices=indices)
        match value:
            case None | str():
                return value
            case Term():
                return number(value)
            case values.Infinity():
                return math.inf if value.positive else -math.inf
            case Maybe():
                return self.of(value.instead if number(value.absent) else value.value, indices)
            case values.SymbolicVector():
                return OpaqueVector(number(value.term), number(value.size), self._on)
            case values.Matrix():
                return OpaqueMatrix(*map(number, (value.term, value.rows, value.columns)))
            case DataclassValue():
                return self._record(value, indices)
            case Items():
                return (list if value.kind == "list" else tuple)(self._each(value, indices))
            case values.Function():
                return lambda *given: self.of(value.run(*(lift(x, INT) for x in given)), indices)
            case values.Namespace():
                return _Attributes(lambda name: self.of(value.attribute(name), indices))
        raise Refused(f"{described(value)} as what a function takes or gives")

    def _record(self, record: DataclassValue, indices: Indices) -> Any:
        """Without its class's own checks, which are part of the code."""
        fitting = (
            kind
            for kind in sorted(record.kinds, key=lambda kind: kind.__name__)
            if {field.name for field in dataclasses.fields(kind)} == {*record.fields}
        )
        made: Any = object.__new__(next(fitting))
        for name, value in record.fields.items():
            object.__setattr__(made, name, self.of(value, indices))
        return made

    def _each(self, items: Items, indices: Indices) -> list[Any]:
        if items.known is not None:
            return [self.of(item, indices) for item in items.known]
        place, count = place_at(len(indices)), self._on.value(items.length, indices)
        self._on.spend(max(count, 0))
        if (items, len(indices)) not in self._items:
            self._items[items, len(indices)] = items.has(place), items.item(place)
        has, item = self._items[items, len(indices)]
        each = ({**indices, place.value: at} for at in range(count))
        return [self.of(item, there) for there in each if self._on.value(has, there)]


def content(value: Any) -> Any:
    """What a result holds, to compare with ==. The executor may merge the classes of records."""
    if isinstance(value, list | tuple | range):
        return isinstance(value, list), [content(item) for item in value]
    if dataclasses.is_dataclass(value) and not isinstance(value, OpaqueVector | OpaqueMatrix):
        names = [field.name for field in dataclasses.fields(value)]
        return SimpleNamespace(**{name: content(getattr(value, name)) for name in names})
    return value
