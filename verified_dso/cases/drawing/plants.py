"""Plants, and sensors that observe them with little to spare."""

from collections.abc import Sequence
from itertools import cycle

from verified_dso.cases.drawing.choices import Chooser
from verified_dso.designing.modes import find_modes
from verified_dso.designing.spectrum import is_stable
from verified_dso.model.matrices import (
    Matrix,
    from_rows,
    identity,
    side_by_side,
    stack,
    take_rows,
)
from verified_dso.model.numbers import Rational, parse_rational
from verified_dso.model.subspaces import observable_space
from verified_dso.model.vectors import Vector


def numbers(text: str) -> tuple[Rational, ...]:
    return tuple(map(parse_rational, text.split()))


UNSTABLE = numbers("2 3 -2 3/2 11/10")
STABLE = numbers("1/2 0 -1/4 9/10")
_ANY = UNSTABLE + numbers("1 -1") + STABLE
_SMALL = numbers("0 1 -1 2 1/2")
_SCALES = numbers("1 2 -1 1/3")
_VALUES = numbers("1 2 -1 5 -3 1/3 7/10 -12")
# Complex, on the unit circle, irrational, and stable.
_PAIRS = tuple(map(numbers, ("1 -1 1 1", "3/5 -4/5 4/5 3/5", "1 1 1 0", "1/2 -1/2 1/2 1/2")))


def draw_vector(choose: Chooser, n: int) -> Vector:
    return Vector.of(choose.several(_VALUES, n))


def draw_dynamics(choose: Chooser, n: int, *, unstable: bool = False) -> Matrix:
    """Block lower triangular, with real, complex, irrational and repeated eigenvalues."""
    A, row = Matrix(n, n), 0
    while row < n:
        if row + 1 < n and choose.one_in(4):
            pair = choose.among(_PAIRS[::2] if unstable else _PAIRS)
            A[row, row], A[row, row + 1], A[row + 1, row], A[row + 1, row + 1] = pair
            size = 2
        else:
            repeated = row > 0 and choose.one_in(5)
            A[row, row] = A[0, 0] if repeated else choose.among(UNSTABLE if unstable else _ANY)
            size = 1
        for place, entry in enumerate(choose.several(_SMALL, row * size)):
            A[row + place // row, place % row] = entry
        row += size
    return A


def draw_mixing(choose: Chooser, n: int) -> Matrix:
    """A change of coordinates that hides the blocks, or none."""
    mixing = identity(n)
    if n > 1 and choose.one_in(3):
        for row, entry in enumerate(choose.several(_SMALL, n - 1)):
            mixing[row, row + 1] = entry
    return mixing


def with_hidden_state(
    choose: Chooser, A: Matrix, sensors: Sequence[Matrix], eigenvalues: Sequence[Rational]
) -> tuple[Matrix, list[Matrix]]:
    """One more state, which the others drive and no sensor sees."""
    n, polynomial = A.nrows(), A.charpoly()
    unused = [value for value in eigenvalues if polynomial(value) != 0]
    last = from_rows([[*choose.several(_SMALL, n), choose.among(unused)]], n + 1)

    def widened(M: Matrix) -> Matrix:
        return from_rows([[*row, 0] for row in M.tolist()], n + 1)

    return stack([widened(A), last], n + 1), [widened(C) for C in sensors]


def _new_row(choose: Chooser, A: Matrix, seen: Matrix) -> Matrix | None:
    """A measurement that adds to what `seen` observes, unless that is everything."""
    n = A.nrows()
    space = observable_space(A, seen) if seen.nrows() else None
    if space is not None and not space.free:
        return None
    row = take_rows(identity(n), [0 if space is None else space.free[0]]) * choose.among(_SCALES)
    if space is None:
        return row
    known = space.rows.nrows()
    return row + Matrix(1, known, choose.several(_SMALL, known)) * space.rows


def draw_joint_sensors(
    choose: Chooser, A: Matrix, nodes: int, candidates: Sequence[int]
) -> list[Matrix]:
    """For Algorithm 1: node after node measures something new, until the state is observed."""
    n = A.nrows()
    sensors = [Matrix(0, n)] * nodes
    order = choose.sample(candidates, n)
    for node in cycle(order if choose.one_in(3) else sorted(order)):
        row = _new_row(choose, A, stack(sensors, n))
        if row is None:
            break
        sensors[node] = stack([sensors[node], row], n)
    if choose.one_in(6):
        spare = choose.among(candidates)
        sensors[spare] = stack([sensors[spare], Matrix(1, n, choose.several(_SMALL, n))], n)
    return sensors


def draw_redundant_sensors(
    choose: Chooser,
    A: Matrix,
    nodes: int,
    candidates: Sequence[int],
    sources: int,
    *,
    same_sources: bool = False,
    spare_stable: bool = False,
) -> list[Matrix]:
    """For Algorithm 2: that many nodes observe each mode. `spare_stable` lets one have fewer."""
    n = A.nrows()
    modes = find_modes(A, ())
    to_modes = side_by_side([mode.basis for mode in modes], n).inv()
    rows: list[list[Matrix]] = [[] for _ in range(nodes)]
    chosen, start = choose.sample(candidates, sources), 0
    for mode in modes:
        size = mode.basis.ncols()
        reading = take_rows(to_modes, range(start, start + size))
        block, C = reading * A * mode.basis, Matrix(0, size)
        while (row := _new_row(choose, block, C)) is not None:
            C = stack([C, row], size)
        if start and not same_sources:
            chosen = choose.sample(candidates, sources)
        few = start > 0 and spare_stable and is_stable(mode.factor) and choose.one_in(2)
        scales = choose.several(_SCALES, 1 if few else sources)
        for node, scale in zip(chosen, scales, strict=False):
            rows[node].append(C * reading * scale)
        start += size
    return [stack(own, n) for own in rows]
