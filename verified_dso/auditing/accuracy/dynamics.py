"""The errors on a known schedule, in doubles, with a certified bound on their gain."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

from verified_dso.model.adoptions import Adoptions
from verified_dso.model.error_system import ErrorModel
from verified_dso.model.float_balls import Rounded
from verified_dso.model.floats import Floats
from verified_dso.model.matrices import Matrix


@dataclass(frozen=True)
class Decay:
    """From step `since` on, each output is at most its `size` times rate^(k - since)."""

    sizes: Floats
    rate: float
    since: int = 0


class Dynamics(ABC):
    """Vectors are the rows of an array, and all sizes are in the model's `unit`.

    Whatever a computation leaves out, such as its rounding, counts as one more disturbance.
    """

    model: ErrorModel
    adoptions: Adoptions
    size: int
    """The length of a vector."""
    cost: float
    """One step of one vector, in entries of an array."""
    weights: Floats
    """By output: disturbances of the sizes `largest` gives, at every step, move it by no more."""

    @abstractmethod
    def advance(self, k: int, vectors: Floats, out: Floats) -> None:
        """Step k without signals."""

    @abstractmethod
    def inputs(self, k: int) -> Floats:
        """For each cause, the vector that it adds in step k."""

    @abstractmethod
    def outputs(self, vectors: Floats, room: Floats | None = None) -> Floats:
        """By vector, node and output. `room` is flat memory that may be used for them."""

    @abstractmethod
    def largest(self, sizes: Floats) -> Floats:
        """The sizes of a vector's entries, in the form that `weights` applies to."""

    @abstractmethod
    def rounding(self, sizes: Floats, start: Floats | float = 0) -> Floats:
        """What rounding can do to each output, while the vectors stay within those sizes."""

    @abstractmethod
    def plant_start(self) -> Floats:
        """For each cause, its vector at k = 0."""

    @abstractmethod
    def start(self, errors: Sequence[Matrix]) -> Rounded:
        """The vector in which each node has that error, a column in z."""

    @abstractmethod
    def decay(self, errors: Sequence[Matrix]) -> Decay:
        """Of the outputs from that start, without signals. Only for a schedule without an end."""
