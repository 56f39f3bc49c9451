"""On a cycle, the nodes at which signals make an error grow without bound, or a wrong start stays.

That happens where they excite a mode of the period map that is not stable and that an
output shows. This is decided in rationals.
"""

from collections.abc import Sequence
from math import prod

from verified_dso.auditing.accuracy.growth import exact_product
from verified_dso.designing.spectrum import irreducible_factors, is_stable
from verified_dso.model.adoptions import Adoptions, Step
from verified_dso.model.error_system import ErrorSystem
from verified_dso.model.matrices import (
    Matrix,
    Polynomial,
    apply_polynomial,
    identity,
    side_by_side,
    take_columns,
)
from verified_dso.model.subspaces import observable_space
from verified_dso.model.work import FOR_A_REMARK, Meter


def diverging_nodes(system: ErrorSystem, adoptions: Adoptions) -> frozenset[int]:
    model, period = system.model, adoptions.steps[adoptions.repeat_from :]
    free = [*model.columns("bounded"), *model.columns("white")]
    factors = _exact_steps(system, period)
    period_map = exact_product(factors, FOR_A_REMARK)
    pushed, later = [], identity(system.size)
    for step, factor in zip(reversed(period), reversed(factors), strict=True):
        inputs = system.exact(system.inputs(step), len(model.causes))
        pushed.append(later * take_columns(inputs, free))
        later *= factor
    return _showing(system, adoptions, period_map, side_by_side(pushed, system.size))


def unforgetting_nodes(system: ErrorSystem, adoptions: Adoptions) -> frozenset[int]:
    """Those whose outputs do not fade from some start of the nodes and the plant."""
    factors, once = _exact_steps(system, adoptions.steps), adoptions.repeat_from
    period_map = exact_product(factors[once:], FOR_A_REMARK)
    # No message is under way at the start.
    free = [*range(adoptions.nodes * system.n), *range(system.plant, system.size)]
    starts = take_columns(identity(system.size), free)
    if once:
        starts = exact_product(factors[:once], FOR_A_REMARK) * starts
    return _showing(system, adoptions, period_map, starts)


def _exact_steps(system: ErrorSystem, steps: Sequence[Step]) -> list[Matrix]:
    Meter("finding where the errors diverge", FOR_A_REMARK).spend(len(steps) * system.size**3 / 4)
    return [system.exact(system.step(step)) for step in steps]


def _showing(
    system: ErrorSystem, adoptions: Adoptions, period_map: Matrix, pushed: Matrix
) -> frozenset[int]:
    """The nodes whose outputs show a lasting mode that some column of `pushed` excites."""
    transposed = period_map.transpose()
    excited = observable_space(transposed, pushed.transpose())
    if not excited.pivots:
        return frozenset()
    within = take_columns(excited.rows * transposed, excited.pivots)
    factored = irreducible_factors(within.charpoly())
    fading = prod((p**times for p, times in factored if is_stable(p)), start=Polynomial([1]))
    rows = system.model.to_outputs.nrows()
    outputs = system.exact(system.outputs(), rows=adoptions.nodes * rows)
    lasting: Matrix = apply_polynomial(fading, within, excited.rows * outputs.transpose())
    shown = enumerate(lasting.transpose().tolist())
    return frozenset(place // rows for place, entries in shown if any(entries))
