"""Vectors and matrices of any size.

A vector is one term of sort Real. That is sound, because the vectors of any one size embed in the
reals as a group under addition, and only +, - and = are ever applied to such a term. A matrix is an
uninterpreted function of it, and so is each coordinate.
"""

from verified_dso.proving.kernel.terms import INT, REAL, Operand, Term, function, variable

VECTOR, MATRIX = REAL, "Matrix"
COORDINATE = variable("c")
dimension = function("dimension", INT, says="the size of the block")

_v = variable("v", VECTOR)
_times = function("times", VECTOR, variable("M", MATRIX), _v, says="the product M·v")
_coordinate = function("coordinate", REAL, _v, COORDINATE, says="entry c of the vector v")


def times(matrix: Term, vector: Operand) -> Term:
    return _times(M=matrix, v=vector)


def coordinate(vector: Operand, index: Operand = COORDINATE) -> Term:
    return _coordinate(v=vector, c=index)
