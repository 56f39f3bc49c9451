"""What a design must achieve."""

from dataclasses import dataclass

from verified_dso.model.numbers import Rational


@dataclass(frozen=True)
class Target:
    """Limits that hold at every regular node and in every state of the plant."""

    error: Rational | None = None
    """On the error that signals with a bound can cause."""
    rms: Rational | None = None
    """On the standard deviation that signals with a `std` cause."""
