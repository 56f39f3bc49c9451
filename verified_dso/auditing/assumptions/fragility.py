"""Warnings that the exact answer about the plant is hard to reproduce, or to rely on."""

import numpy as np

from verified_dso.auditing.assumptions.plant import hidden_modes
from verified_dso.designing.design import Design
from verified_dso.designing.last_digits.doubts import Rounding
from verified_dso.designing.last_digits.rounded import display_slack, relative_slack
from verified_dso.model.errors import LimitError
from verified_dso.model.floats import Floats, as_floats
from verified_dso.model.matrices import is_zero, stack
from verified_dso.model.scenario import Scenario, measuring_nodes
from verified_dso.model.subspaces import substate_sizes

_MOST_ROWS = 100
_MOST_STATES = 100
_LARGEST_ENTRY = 1e150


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


def short_decimal_warning(scenario: Scenario) -> str | None:
    """Whether decimals that look copied from a display may stand for an undetectable plant.

    They are taken to be meant exactly, so this changes no verdict.
    """
    A = scenario.continuous.A if scenario.continuous else scenario.A
    given = [A, *scenario.sensors]
    if all(relative_slack(M) or is_zero(display_slack(M, square=False)) for M in given):
        return None
    if any(not mode.stable for mode in hidden_modes(scenario)):
        return None
    need = Rounding(scenario, displayed=True).hidden()
    if need is None:
        return None
    return (
        f"If the plant's short decimals are rounded, the mode {need.mode} (mostly in "
        f"x{need.state + 1}) may be one that is not stable and that no sensor observes. Give more "
        "digits, or set `rounded = false` under [plant] if they are exact."
    )
