"""Exact matrices as arrays of doubles. It stands apart since NumPy is slow to import."""

import numpy as np
from numpy.typing import NDArray

from verified_dso.model.matrices import Matrix
from verified_dso.model.numbers import to_float

Floats = NDArray[np.float64]


def as_floats(M: Matrix) -> Floats:
    """The nearest doubles; infinite past the largest one."""
    return np.array([to_float(entry) for entry in M.entries()]).reshape(M.nrows(), M.ncols())
