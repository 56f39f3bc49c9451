"""The nodes at which bounded or white signals make an error grow without bound, on a cycle.

They do if, and only if, they excite a mode of the period map that is not stable and that an
output shows. This is decided in rationals.
"""

from math import prod

from verified_dso.auditing.accuracy.growth import exact_product
from verified_dso.designing.spectrum import irreducible_factors, is_stable
from verified_dso.model.adoptions import Adoptions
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
    Meter("finding where the errors diverge", FOR_A_REMARK).spend(len(period) * system.size**3 / 4)
    factors = [system.exact(system.step(step)) for step in period]
    period_map = exact_product(factors, FOR_A_REMARK)
    pushed, later = [], identity(system.size)
    for step, factor in zip(reversed(period), reversed(factors), strict=True):
        inputs = system.exact(system.inputs(step), len(model.causes))
        pushed.append(later * take_columns(inputs, free))
        later *= factor
    transposed = period_map.transpose()
    excited = observable_space(transposed, side_by_side(pushed, system.size).transpose())
    if not excited.pivots:
        return frozenset()
    within = take_columns(excited.rows * transposed, excited.pivots)
    factored = irreducible_factors(within.charpoly())
    fading = prod((p**times for p, times in factored if is_stable(p)), start=Polynomial([1]))
    rows = model.to_outputs.nrows()
    outputs = system.exact(system.outputs(), rows=adoptions.nodes * rows)
    lasting: Matrix = apply_polynomial(fading, within, excited.rows * outputs.transpose())
    shown = enumerate(lasting.transpose().tolist())
    return frozenset(place // rows for place, entries in shown if any(entries))
