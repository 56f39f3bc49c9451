"""`driven` bounds a number that shrinks by ρ at each step, and takes in a bounded drive."""

from verified_dso.claims import error_bounds
from verified_dso.proving.kernel.logic import lemma
from verified_dso.proving.kernel.terms import (
    Term,
    implies,
)
from verified_dso.proving.theory.bounds.formulas import (
    Curve,
    ascends,
    at_start,
    powers_for_code,
    run_formula,
    unknowns,
)
from verified_dso.proving.theory.mathematics.reals import (
    Number,
    alike,
    divides,
    multiplied,
    nth,
    nth_order,
    quotient,
    unfolds,
)
from verified_dso.proving.theory.names import k

_alpha, _rho, _initial, _steady = unknowns("F_factor F_rate start steady")
_drive = Curve.unknown("drive")
_driven = run_formula(
    error_bounds.driven,
    powers_for_code(_alpha, _rho),
    Number(_initial),
    _drive.for_code(),
    Number(_steady),
)
_caught = quotient(_drive.constant, _rho - _drive.rate)
_settled = quotient(_drive.floor + _steady, 1 - _rho)
_driven_by = (_initial + _caught) * nth(_rho) - _caught * nth(_drive.rate) + _settled
"""It solves x[k+1] = ρ·x[k] + drive[k] + steady."""
_drivable = (_alpha >= 1) & (_initial >= 0) & _drive.sound & (_steady >= 0)
_drivable &= (_drive.rate < _rho) & (_rho < 1)
_driven_quotients = [
    divides(_drive.constant, _rho - _drive.rate),
    divides(_drive.floor + _steady, 1 - _rho),
]
_driven_starts = lemma(
    "driven-starts",
    "the sum behind `driven` starts at the initial error or above",
    given=_drivable & (k == 0),
    claim=_driven_by >= _initial,
    by=[
        _driven_quotients,
        [unfolds(rate) for rate in (_rho, _drive.rate)],
        alike(_initial + _caught, nth(_rho), 1),
        alike(_caught, nth(_drive.rate), 1),
    ],
)
_driven_steps = lemma(
    "driven-steps",
    "it shrinks by F's rate at each step, and takes in what drives it",
    given=_drivable & (k >= 1),
    claim=_rho * _driven_by(k=k - 1) + (_drive.at(k - 1) + _steady) <= _driven_by,
    by=[
        _driven_quotients,
        [unfolds(rate) for rate in (_rho, _drive.rate)],
        alike(_initial + _caught, nth(_rho), _rho * nth(_rho, k - 1)),
        alike(_caught, nth(_drive.rate), _drive.rate * nth(_drive.rate, k - 1)),
        alike(nth(_drive.rate, k - 1), (_rho - _drive.rate) * _caught, _drive.constant),
    ],
)
_exact = Curve(_alpha * (_initial + _caught), _rho, _alpha * _settled)
_driven_shape = lemma(
    "driven-shape",
    "`driven` starts at the initial error or above, and has no floor without a steady input",
    given=_drivable,
    claim=(_exact.sound & _exact.under(_driven.curve) & (_driven.curve.constant >= _initial))
    & implies(_drive.floor + _steady == 0, _driven.curve.floor == 0),
    by=[
        _driven_quotients,
        _driven.roundings,
        multiplied(_initial + _caught, 1, _alpha),
        alike(_alpha, 0, _settled),
    ],
)
_driven_ends = lemma(
    "driven-ends",
    "`driven` is at least α times that sum",
    given=_drivable & (k >= 0),
    claim=_alpha * _driven_by <= _driven.curve.at(),
    by=[
        _driven_quotients,
        _driven_shape,
        ascends(_exact, _driven.curve),
        nth_order(low=_drive.rate, high=_drive.rate),
        multiplied(_caught, 0, nth(_drive.rate)),
        multiplied(_alpha, 0, _caught * nth(_drive.rate)),
    ],
)


class Driven:
    """`driven` on these terms. `within` is what the error is tame within at step k."""

    def __init__(self, factor: Term, rate: Term, initial: Term, drive: Curve, steady: Term) -> None:
        of = {"F_factor": factor, "F_rate": rate, "start": initial, "steady": steady}
        of |= _drive.given(drive)
        self.returns, self.applies = _driven.returns(**of), _drivable(**of)
        self.curve, self.within = _driven.curve(**of), _driven_by(**of)
        self.starts, self.steps = _driven_starts(**of), _driven_steps(**of)
        self.shape, self.ends = _driven_shape(**of), _driven_ends(**of)
        self.covers = [self.shape, at_start(self.curve)]
