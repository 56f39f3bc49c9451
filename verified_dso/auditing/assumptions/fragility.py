"""Warnings that the exact answer about the plant is hard to reproduce, or to rely on."""

from collections.abc import Iterator

import numpy as np

from verified_dso.auditing.assumptions.plant import Observed, observed
from verified_dso.designing.design import Design
from verified_dso.designing.last_digits.doubts import Rounding
from verified_dso.model.errors import LimitError
from verified_dso.model.floats import Floats, as_floats
from verified_dso.model.matrices import Matrix, stack, take_rows
from verified_dso.model.numbers import Rational, decimal_exponent, round_down
from verified_dso.model.scenario import Scenario, measuring_nodes
from verified_dso.model.seeded import draw
from verified_dso.model.subspaces import substate_sizes
from verified_dso.model.wording import counted

_LEAST_DIGITS = 3
_MOST_DIGITS = 40
_MOST_ROWS = 100
_MOST_STATES = 100
_LARGEST_ENTRY = 1e150
_NUDGE_WORK = 1_000_000


def float_rank_warning(scenario: Scenario) -> str | None:
    """Whether NumPy's rank of each growing observability matrix gives the same sub-state sizes."""
    A, n = as_floats(scenario.A), scenario.n
    measuring = measuring_nodes(scenario)
    exact = substate_sizes(scenario.A, [scenario.sensors[node] for node in measuring])
    # Sensors after the last that adds something leave an observable plant as it is.
    if sum(exact) == n:
        exact = exact[: max(place for place, size in enumerate(exact) if size) + 1]
    if sum(scenario.sensors[node].nrows() for node in measuring[: len(exact)]) > _MOST_ROWS:
        raise LimitError(f"there are more than {_MOST_ROWS} outputs to rank")
    rows: list[Floats] = []
    ranks = [0]
    for node in measuring[: len(exact)]:
        power = as_floats(scenario.sensors[node])
        with np.errstate(all="ignore"):
            for _ in range(n):
                rows.append(power)
                power = power @ A
        matrix = np.vstack(rows)
        if not np.isfinite(matrix).all():
            return "The observability matrix overflows in float64, so a float rank means nothing."
        ranks.append(int(np.linalg.matrix_rank(matrix)))
    sizes = np.diff(ranks).tolist()
    if sizes == exact:
        return None
    return (
        f"A float64 rank of the observability matrix disagrees: it gives the sensors sub-states of "
        f"sizes {', '.join(map(str, sizes))}, where the exact sizes are "
        f"{', '.join(map(str, exact))}."
    )


def false_source_warning(scenario: Scenario, design: Design) -> str | None:
    """Whether some source is one only by its last digits, though others could stand in for it."""
    for need in Rounding(scenario).needs():
        if need.lost:
            return (
                f"Only the last digits make the mode {need.mode} observable at "
                f"{scenario.names(need.lost)}. On the real plant such a source is as bad as a "
                "liar: give it a better sensor, or none."
            )
        if spare := need.sources - design.gains.keys():
            return (
                f"Only the last digits make the mode {need.mode} observable at its source, whose "
                f"gain will fail on the real plant. List node {scenario.names(spare)} first."
            )
    return None


def observability_margin(scenario: Scenario) -> float:
    """An estimate of a change to A and C, in the 2-norm, that is enough to hide a mode.

    It is the least singular value of [A - λI; C] over A's eigenvalues.
    """
    A, C = as_floats(scenario.A), as_floats(stack(scenario.sensors, scenario.n))
    if scenario.n > _MOST_STATES or not np.all(np.abs(np.vstack([A, C])) < _LARGEST_ENTRY):
        raise LimitError("the plant is too large for it, in its states or its entries")
    R = np.linalg.qr(C, mode="r")
    modes = [mode for mode in np.linalg.eigvals(A) if mode.imag >= 0]
    pencils = (np.vstack([A - mode * np.eye(scenario.n), R]) for mode in modes)
    return min(float(np.linalg.svd(pencil, compute_uv=False)[-1]) for pencil in pencils)


class LastDigit:
    """Whether one unit in the last digit of the decimals changes what the sensors observe.

    Integers and fractions such as 1/3 are taken to be meant exactly. Trailing zeros are not kept,
    so each decimal counts as written to as many digits as the longest, and to at least three.
    A sampled plant's decimals are not the user's, and are left alone.
    """

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._system = stack([scenario.A, *scenario.sensors], scenario.n)
        lengths = {
            divmod(place, scenario.n): digits
            for place, entry in enumerate(self._system.entries())
            if entry.q != 1 and (digits := _significant_digits(entry)) is not None
        }
        self._places = [] if scenario.continuous else list(lengths)
        self._digits = max([_LEAST_DIGITS, *lengths.values()])
        self._affordable = _NUDGE_WORK // (scenario.n**2 * self._system.nrows() + 1000)

    @property
    def left_out(self) -> str | None:
        if 2 * len(self._places) <= self._affordable:
            return None
        return (
            f"all {len(self._places):,} decimals were nudged together, and "
            f"{self._affordable // 2:,} of them one by one"
        )

    def warning(self) -> str | None:
        if not self._places:
            return None
        before = self._observed({})
        for what, moves in self._nudges():
            if (after := self._observed(moves)) != before:
                return (
                    f"The answer hangs on the last digit: move {what} by one unit in significant "
                    f"digit {self._digits}, and {_difference(before, after)}."
                )
        return None

    def _nudges(self) -> Iterator[tuple[str, dict[tuple[int, int], int]]]:
        for place in self._places[: self._affordable // 2]:
            yield f"{self._name(*place)} up", {place: 1}
            yield f"{self._name(*place)} down", {place: -1}
        yield "every decimal", {place: 2 * draw(2, *place) - 1 for place in self._places}

    def _observed(self, moves: dict[tuple[int, int], int]) -> Observed:
        system, n = Matrix(self._system), self._scenario.n
        for place, sign in moves.items():
            unit = Rational(10) ** (decimal_exponent(system[place]) - self._digits + 1)
            system[place] += sign * unit
        return observed(take_rows(system, range(n)), take_rows(system, range(n, system.nrows())))

    def _name(self, row: int, column: int) -> str:
        scenario = self._scenario
        names = ["A", *(f"node {name}'s C" for name in scenario.nodes)]
        for name, M in zip(names, [scenario.A, *scenario.sensors], strict=True):
            if row < M.nrows():
                return f"{name}[{row + 1}, {column + 1}]"
            row -= M.nrows()
        raise AssertionError("the row is one of the system's")


def _significant_digits(value: Rational) -> int | None:
    if round_down(value, _MOST_DIGITS) != value:
        return None
    scaled = abs(value) * Rational(10) ** (_MOST_DIGITS - decimal_exponent(value))
    return len(str(scaled).rstrip("0"))


def _difference(before: Observed, after: Observed) -> str:
    if before.dimension != after.dimension:
        return (
            f"the sensors observe {counted(after.dimension, 'dimension')}, not {before.dimension}"
        )
    calmer = after.unstable_hidden < before.unstable_hidden
    return f"a hidden mode turns {'stable' if calmer else 'unstable'}"
