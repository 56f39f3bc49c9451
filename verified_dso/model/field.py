"""How a deployed system departs from the paper's: its plant, its feedback and its delays."""

from dataclasses import dataclass

from verified_dso.model.matrices import Matrix


@dataclass(frozen=True)
class ActualPlant:
    """The plant that really runs. The nodes predict with the scenario's own A and B."""

    A: Matrix
    B: Matrix | None = None


@dataclass(frozen=True)
class Control:
    """u = -K x̂, on top of the known input. Every node predicts all of u from its own estimate."""

    K: Matrix
    setters: tuple[int, ...]
    """For each entry of u, the node whose estimate really sets it. A dead node sets zero."""


@dataclass(frozen=True)
class DrawnDelay:
    """Each message's delay is drawn evenly, from `least` to the scenario's `delay`."""

    least: int
    seed: int = 0
