"""Exact sizes as short figures."""

from typing import overload

from verified_dso.model.numbers import Rational, round_up, scientific
from verified_dso.model.records import Figure


@overload
def rounded_up(value: Rational) -> Figure: ...
@overload
def rounded_up(value: Rational | None) -> Figure | None: ...
def rounded_up(value: Rational | None) -> Figure | None:
    """To six digits."""
    return None if value is None else Figure(scientific(round_up(value, 6), 6))
