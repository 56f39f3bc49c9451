"""The seeded scenarios that `check` runs when it is given none."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from verified_dso.algorithms.scheme import scheme_named
from verified_dso.cases.drawing import large
from verified_dso.cases.drawing.choices import Chooser
from verified_dso.cases.drawing.scenarios import draw_case
from verified_dso.cases.space import Space
from verified_dso.checking.conformance.rulebook import Rulebook
from verified_dso.checking.rounding.formats import FLOAT64, Precision
from verified_dso.model.scenario import Algorithm, Scenario

DEFAULT_CASES = 200

# Each family of large cases comes once a round, after the quick ones have had their chance.
_ROUND = 500
_LARGE = dict(enumerate(large.FAMILIES, start=60))


def is_large(number: int) -> bool:
    return number % _ROUND in _LARGE


@dataclass(frozen=True)
class Suite:
    algorithm: Algorithm
    seed: int = 0
    supports: Collection[str] = ()
    precision: Precision = FLOAT64
    refresh: bool = False
    limits: Mapping[str, int] = field(default_factory=dict)

    @property
    def rulebook(self) -> Rulebook:
        return scheme_named(self.algorithm).rulebook()

    @cached_property
    def space(self) -> Space:
        return Space(
            algorithm=self.algorithm,
            refresh=self.refresh,
            largest=self.precision.largest,
            limits=self.limits,
            extensions=frozenset(self.supports),
        )

    def case(self, number: int) -> Scenario:
        """It depends on its number, not on the cases before it."""
        choose = Chooser.seeded(f"{self.algorithm} {self.seed} {number}")
        scenario = draw_case(choose, self.space, _LARGE.get(number % _ROUND)).written()
        return replace(scenario, title=f"case {number} of the suite with seed {self.seed}")
