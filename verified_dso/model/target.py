"""What a design must achieve."""

from dataclasses import dataclass

from verified_dso.model.matrices import Matrix
from verified_dso.model.numbers import Rational

Limit = Rational | tuple[Rational, ...]
"""One for all the outputs, or one for each."""


@dataclass(frozen=True)
class Target:
    """Limits on the outputs H(x̂ - x), under all the signals together."""

    error: Limit | None = None
    """On their size in every run."""
    rms: Limit | None = None
    """On their root mean square."""
    of: Matrix | None = None
    """H. By default each state is an output."""
    nodes: frozenset[int] | None = None
    """By default every regular node that does not die."""
