"""The ways to ask for observer gains."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from verified_dso.model.errors import InputError
from verified_dso.model.matrices import Matrix
from verified_dso.model.numbers import ZERO, Rational


@dataclass(frozen=True)
class Pole:
    """real + imaginary·i. Complex poles are listed together with their conjugates."""

    real: Rational
    imaginary: Rational = ZERO


@dataclass(frozen=True)
class Gains:
    """A source takes its own `L`, else its own `poles`, else what is asked for all.

    That is the steady-state Kalman gain with `kalman`, else the `rate` recipe, else `pole`.
    The default puts every pole at zero: deadbeat gains.
    """

    pole: Rational = ZERO
    rate: Rational | None = None
    poles: Mapping[int, tuple[Pole, ...]] = field(default_factory=dict)
    L: Mapping[int, Matrix] = field(default_factory=dict)
    kalman: bool = False
    tuned: bool = False
    """Whether a search for the scenario's target starts from the Kalman gains."""

    def __post_init__(self) -> None:
        if self.tuned:
            object.__setattr__(self, "kalman", True)
        if self.rate is not None and not 0 < self.rate < 1:
            raise InputError(f"a rate lies strictly between 0 and 1, not {self.rate}")
