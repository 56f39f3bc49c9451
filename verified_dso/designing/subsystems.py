"""Split a mode that repeats an eigenvalue, such as λ = 1 in a platoon, into uncoupled parts.

A part is a space of rows that A maps into itself, and its sources are the nodes that observe all
those rows. Parts are taken greedily from what the most nodes observe in common. For each length of
Jordan chain the chains that fit together form a matroid, so no split gives its worst part more.
"""

from collections.abc import Mapping
from dataclasses import dataclass

from verified_dso.model.matrices import (
    Matrix,
    Polynomial,
    apply_polynomial,
    identity,
    is_zero,
    kernel,
    stack,
    take_rows,
)
from verified_dso.model.subspaces import RowSpace, observable_rows

_MOST_INTERSECTIONS = 20_000


@dataclass(frozen=True)
class Part:
    rows: Matrix
    sources: tuple[int, ...]


@dataclass(frozen=True)
class Subsystems:
    parts: list[Part]
    is_best: bool = True
    """False if there were too many sets of nodes to try them all."""


def find_subsystems(A: Matrix, factor: Polynomial, seen: Mapping[int, Matrix]) -> Subsystems:
    """`factor` is A's only irreducible one, and `seen` holds the rows that each node observes."""
    n = A.nrows()
    step = apply_polynomial(factor, A, identity(n))
    whole = Part(identity(n), tuple(node for node, rows in seen.items() if rows.nrows() == n))
    if n - step.rank() == factor.degree():
        return Subsystems([whole])
    powers = [identity(n)]
    while not is_zero(powers[-1]):
        powers.append(powers[-1] * step)
    shared, is_best = _shared_views(whole, seen)
    taken, parts = Matrix(0, n), []
    for view in shared:
        if taken.nrows() == n:
            break
        chains = _fitting_chains(A, powers, view.rows, taken)
        if chains.nrows():
            taken = stack([taken, chains], n)
            parts.append((RowSpace.spanned_by(chains), view.sources))
    parts.sort(key=lambda part: part[0].pivots)
    return Subsystems([Part(space.rows, sources) for space, sources in parts], is_best)


def _shared_views(whole: Part, seen: Mapping[int, Matrix]) -> tuple[list[Part], bool]:
    """All that some set of nodes observes in common, the largest sets first."""
    watchers: dict[tuple[object, ...], list[int]] = {}
    for node, rows in seen.items():
        watchers.setdefault(_key(rows), []).append(node)
    blind_spots = [(kernel(seen[nodes[0]]), nodes) for nodes in watchers.values()]
    spaces, known, views = [whole.rows], {_key(whole.rows)}, []
    most = max(_MOST_INTERSECTIONS // max(len(blind_spots), 1), 1 + len(blind_spots))
    is_all = True
    for rows in spaces:
        sources = []
        for hidden, nodes in blind_spots:
            unseen = rows * hidden
            rank = unseen.rank()
            if rank == 0:
                sources += nodes
            elif rank < rows.nrows() and len(spaces) >= most:
                is_all = False
            elif rank < rows.nrows() and _key(common := _killed_by(rows, hidden)) not in known:
                known.add(_key(common))
                spaces.append(common)
        views.append(Part(rows, tuple(sorted(sources))))
    return sorted(views, key=lambda view: -len(view.sources)), is_all


def _key(rows: Matrix) -> tuple[object, ...]:
    return tuple(rows.rref()[0].entries())


def _killed_by(rows: Matrix, M: Matrix) -> Matrix:
    """The combinations w of these rows with w·M = 0."""
    return (kernel((rows * M).transpose()).transpose() * rows).rref()[0]


def _fitting_chains(A: Matrix, powers: list[Matrix], rows: Matrix, taken: Matrix) -> Matrix:
    """Jordan chains within `rows` that, beside those taken, still leave an uncoupled rest.

    A chain of length k does so if its last row is no combination of taken rows and rows of N^k.
    """
    n = A.nrows()
    chains = Matrix(0, n)
    for length in reversed(range(1, len(powers))):
        starts = _killed_by(rows, powers[length])
        free = kernel(stack([taken, chains, powers[length]], n))
        for row in range(starts.nrows()):
            start = take_rows(starts, [row])
            if not is_zero(start * powers[length - 1] * free):
                chains = stack([chains, observable_rows(A, start)], n)
                free = kernel(stack([taken, chains, powers[length]], n))
    return chains
