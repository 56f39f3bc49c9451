"""Whether the last digits of a rounded plant decide if the premises of convergence hold."""

from functools import cache
from typing import TYPE_CHECKING

from verified_dso.claims.connectivity import Coverage, Requirement
from verified_dso.claims.setting import Setting
from verified_dso.designing.last_digits.rounded import is_rounded

if TYPE_CHECKING:
    from verified_dso.designing.last_digits.doubts import Doubt


def find_doubt(setting: Setting, *, converges: bool) -> "Doubt | None":
    """`converges` says whether the numbers as written give each lasting mode enough sources."""
    scenario = setting.scenario
    if not is_rounded(scenario):
        return None
    # An exact plant is spared the import of NumPy.
    from verified_dso.designing.last_digits.doubts import Rounding

    @cache
    def reaches(sources: frozenset[int]) -> bool:
        needed = [Requirement(sources, 3 * scenario.faults + 1)]
        coverage = Coverage(scenario.network, len(scenario.nodes), needed, scenario)
        return coverage.find_gap(setting.horizon, scenario.window) is None

    return Rounding(scenario).doubt(setting.design, reaches, converges=converges)
