"""What `check` needs to know of an algorithm. `checking/rulebooks.py` has one for each."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from verified_dso.checking.conformance.comparison import StepJudge
    from verified_dso.checking.conformance.coverage import Coverage
    from verified_dso.checking.conformance.inboxes import History
    from verified_dso.checking.conformance.invariants import Inputs, Invariant
    from verified_dso.checking.gallery.plain import Plain
    from verified_dso.checking.logs.block_forms import BlockForm
    from verified_dso.checking.subjects.rounded_design import RoundedDesign


@dataclass(frozen=True, kw_only=True)
class Rulebook:
    judge: Callable[[RoundedDesign, Coverage], StepJudge]
    invariant: Callable[[Any, History, Inputs], Invariant]
    """The paper's claim about the values, tested on a float run with that run's judge."""
    gallery: type[Plain]
    """A correct implementation. The known mistakes are its subclasses."""
    block_form: BlockForm
    branches: Mapping[str, str]
    """What a suite must reach, by name."""
    adoption_branch: str
    """The one without which no neighbour's estimate was ever used."""
    verb: str
    """What a follower does with the reports that it takes."""
    never_adopted: str
    """What to say if no follower did that for the `{part}`."""
    keeps_reports: bool
    """Whether a node tests each report itself and stores it, so that it may be sent any lie."""
    has_local_observers: bool
    """Whether a source runs an observer of its own, on more than one sub-state."""
