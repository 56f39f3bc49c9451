"""What is left of a design once its matrices are rounded to a float format. Decided exactly."""

from dataclasses import dataclass

import numpy as np

from verified_dso.designing.design import Design
from verified_dso.designing.placement import Gain
from verified_dso.model.floats import as_floats
from verified_dso.model.matrices import Matrix, Polynomial
from verified_dso.model.numbers import Rational, from_float

_RECENT_GAINS = 16


@dataclass(frozen=True)
class Format:
    name: str
    type: type[np.float32] | type[np.float64]

    @property
    def roundoff(self) -> Rational:
        return from_float(float(np.finfo(self.type).eps) / 2)

    @property
    def tiny(self) -> Rational:
        return from_float(float(np.finfo(self.type).tiny))

    def rounded(self, M: Matrix) -> Matrix | None:
        """None where an entry overflows."""
        with np.errstate(over="ignore"):
            entries = as_floats(M).astype(self.type).ravel()
        if not np.isfinite(entries).all():
            return None
        return Matrix(M.nrows(), M.ncols(), [from_float(float(entry)) for entry in entries])


FLOAT64 = Format("float64", np.float64)
FORMATS = (Format("float32", np.float32), FLOAT64)


def distinct_gains(design: Design) -> list[Gain]:
    """Many sources of Algorithm 2 have the same sensor."""
    distinct: list[Gain] = []
    for gain in design.gains.values():
        if gain not in distinct[-_RECENT_GAINS:]:
            distinct.append(gain)
    return distinct


def rounded_polynomials(design: Design, form: Format) -> list[Polynomial] | None:
    """The characteristic polynomial of each A - LC, with all three rounded. None: one overflows."""
    polynomials = []
    for gain in distinct_gains(design):
        A, L, C = (form.rounded(M) for M in (gain.A, gain.near_L, gain.C))
        if A is None or L is None or C is None:
            return None
        polynomials.append((A - L * C).charpoly())
    return polynomials
