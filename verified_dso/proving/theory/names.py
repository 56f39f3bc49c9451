"""The variables of the proofs, and the constants that both algorithms have."""

from collections.abc import Callable
from typing import TypeVar, cast

from verified_dso.proving.kernel.logic import MAP, SET
from verified_dso.proving.kernel.symbolic.values import OTHER_PLACE, PLACE
from verified_dso.proving.kernel.symbolic.vectors import COORDINATE, MATRIX, VECTOR
from verified_dso.proving.kernel.terms import (
    BOOL,
    INT,
    REAL,
    Operand,
    Term,
    below,
    function,
    variable,
)

k, h, d = variable("k"), variable("h"), variable("d")
"""Steps. d is a date: the step at which some information left a source."""
i, s, x, y = variable("i"), variable("s"), variable("x"), variable("y")
"""Nodes, and members of sets."""
j, q, m = variable("j"), variable("q"), variable("m")
"""A sub-state, an interval and a count."""
n, p, r, c = variable("n"), PLACE, OTHER_PLACE, COORDINATE
"""A place in an inbox, two in a list, and a coordinate."""
S, R, g = variable("S", SET), variable("R", SET), variable("g", MAP)
u, v, M = variable("u", VECTOR), variable("v", VECTOR), variable("M", MATRIX)
low, high, factor = variable("low", REAL), variable("high", REAL), variable("factor", REAL)

N = function("N", INT, says="the nodes are 0, ..., N - 1")
link = function("link", BOOL, k, s, i, says="at step k, s sends to i")
degree = function("degree", INT, k, i, says="the length of node i's inbox at step k")
sender = function("sender", INT, k, i, n, says="who sent report n of that inbox")
position = function("position", INT, k, i, s, says="where the report of s is in it")


Said = TypeVar("Said", bound=Callable[..., object])


class At(dict[str, Operand]):
    """Values for some variables, to speak of a term or a fact there.

    With `next_step = At(k=k + 1)`, `next_step(age)` is the age at step k + 1.
    """

    def __call__(self, subject: Said, /, **more: Operand) -> Said:
        return cast("Said", subject(**self, **more))


def node(name: Term) -> Term:
    return below(name, N)
