"""An order of the sensors that gives Algorithm 1 smaller gains."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import permutations

from verified_dso.auditing.accuracy.floats import gain_size
from verified_dso.auditing.accuracy.targets import Accuracy
from verified_dso.auditing.assumptions.assessment import Assessment
from verified_dso.auditing.costs import design_work
from verified_dso.cases.edits import has_own_design, with_first
from verified_dso.designing.design import design_for
from verified_dso.files.plants.continuous import resampled
from verified_dso.model.errors import InputError
from verified_dso.model.network import NO_LINKS, Cycle
from verified_dso.model.numbers import Rational
from verified_dso.model.scenario import measuring_nodes
from verified_dso.model.wording import counted
from verified_dso.model.work import FOR_AN_EXTRA

_ALL_ORDERS_UP_TO = 4
_MOST_REAUDITS = 3
_WORTH_IT = Rational(9, 10)


@dataclass(frozen=True)
class BetterOrder:
    gain: Rational
    after: Assessment


class OrderSearch:
    """Every order of a few sensors. Of more, the reverse and each one moved to the front."""

    def __init__(self, assessment: Assessment) -> None:
        scenario = assessment.scenario
        self._assessment = assessment
        self._sensors = measuring_nodes(scenario)
        applies = (
            scenario.scheme.is_cascade
            and scenario.scheme.keeps_ages
            and not has_own_design(scenario)
        )
        self.orders = list(self._other_orders()) if applies and self._sensors else []
        self._affordable = int(FOR_AN_EXTRA // (2 * design_work(scenario, assessment.design)))

    @property
    def left_out(self) -> str | None:
        if len(self.orders) <= self._affordable:
            return None
        return f"{self._affordable} of {counted(len(self.orders), 'other order')} could be tried"

    def _other_orders(self) -> Iterator[tuple[int, ...]]:
        """Each as the nodes to put first."""
        if len(self._sensors) <= _ALL_ORDERS_UP_TO:
            yield from list(permutations(self._sensors))[1:]
        else:
            yield tuple(reversed(self._sensors))
            yield from ((node,) for node in self._sensors[1:])

    def best(self) -> BetterOrder | None:
        """New sources need the network to be rooted at them, so the order is audited again."""
        scenario = self._assessment.scenario
        sizes = {}
        for first in self.orders[: self._affordable]:
            if (size := self._gain_with(first)) is not None:
                sizes[first] = size
        enough = _WORTH_IT * gain_size(self._assessment.design)
        better = sorted((first for first in sizes if sizes[first] < enough), key=sizes.__getitem__)
        for first in better[:_MOST_REAUDITS]:
            after = Assessment(resampled(with_first(scenario, first)))
            if Accuracy(after).verdict == "holds":
                return BetterOrder(sizes[first], after)
        return None

    def _gain_with(self, first: tuple[int, ...]) -> Rational | None:
        scenario = self._assessment.scenario
        if scenario.network.own_intervals is None:
            scenario = replace(scenario, network=Cycle((NO_LINKS,)))
        try:
            return gain_size(design_for(with_first(scenario, first)))
        except InputError:
            # The rate recipe may be out of reach with more sub-states.
            return None
