"""Vectors and matrices of any size.

A vector is one term of sort Real. That is sound, because the vectors of any one size embed in the
reals as a group under addition, and only +, - and = are ever applied to such a term. A matrix is an
uninterpreted function of it, and so is each coordinate.
"""

from collections.abc import Callable
from dataclasses import dataclass

from verified_dso.proving.kernel.symbolic.execution import frame, note
from verified_dso.proving.kernel.symbolic.lists import Items
from verified_dso.proving.kernel.symbolic.proxies import Estimate, Opaque
from verified_dso.proving.kernel.terms import INT, REAL, Operand, Term, below, function, variable

VECTOR, MATRIX = REAL, "Matrix"
COORDINATE = variable("c")
dimension = function("dimension", INT)

_v = variable("v", VECTOR)
_times = function("times", VECTOR, variable("M", MATRIX), _v)
_coordinate = function("coordinate", REAL, _v, COORDINATE)


def times(matrix: Term, vector: Operand) -> Term:
    return _times(M=matrix, v=vector)


def coordinate(vector: Operand, index: Operand = COORDINATE) -> Term:
    return _coordinate(v=vector, c=index)


class Vector(Estimate):
    @classmethod
    def coordinatewise(cls, pick: Callable[[Items], Term], values: Items) -> "Vector":
        result = frame().fresh("picked", VECTOR)
        column = Items(values.length, lambda at: coordinate(values.item(at).term))
        # The facts have one name for the coordinate, so a second use would be mixed up with this.
        frame().claim_once(COORDINATE)
        frame().for_each(
            COORDINATE,
            below(COORDINATE, dimension),
            lambda: note(coordinate(result) == pick(column)),
        )
        return cls(result)


@dataclass(frozen=True, eq=False)
class Matrix(Opaque):
    term: Term

    def __matmul__(self, vector: Vector) -> Vector:
        return Vector(times(self.term, vector.term))
