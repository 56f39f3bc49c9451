"""A failure that a search came upon, as a scenario that needs no code to replay its lies."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

from verified_dso.claims.finding import Witness
from verified_dso.model.scenario import Scenario

DEPARTURE = "departure"
"""In place of a claim's name, for a float implementation that leaves the rule."""


@dataclass(frozen=True)
class Counterexample:
    scenario: Scenario
    claim: str
    witness: Witness
    nature: Hashable = None
    """What shrinking keeps, besides the claim, so that it stays the same failure."""
    messages: tuple[dict[str, Any], ...] = ()
    """Of the protocol, where the scenario only comes close to what one node was sent."""
