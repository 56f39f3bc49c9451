"""Exact matrices as arrays of doubles. It stands apart since NumPy is slow to import."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from numpy.typing import NDArray

from verified_dso.model.errors import LimitError
from verified_dso.model.matrices import Matrix
from verified_dso.model.numbers import Rational, to_float

Floats = NDArray[np.float64]


def as_floats(M: Matrix) -> Floats:
    """The nearest doubles; infinite past the largest one."""
    return np.array([to_float(entry) for entry in M.entries()]).reshape(M.nrows(), M.ncols())


@contextmanager
def within_floats() -> Iterator[None]:
    """For an estimate in doubles. Where they cannot hold it, that is a limit and no fault."""
    try:
        with np.errstate(all="ignore"):
            yield
    except (np.linalg.LinAlgError, OverflowError):
        raise LimitError("the numbers pass the range of doubles") from None


def scaled_float(size: float, unit: Rational) -> float:
    """Their product. Raises `LimitError` where no double is near it."""
    product = size * to_float(unit)
    if size and not sys.float_info.min < product < np.inf:
        raise LimitError("the numbers pass the range of doubles")
    return product
