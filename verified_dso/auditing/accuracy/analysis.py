"""What an algorithm can say of its errors. Each one answers in a subclass."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from verified_dso.auditing.accuracy.error_bounds import ErrorBounds
from verified_dso.auditing.accuracy.goal import Goal, Measure
from verified_dso.auditing.accuracy.growth import Growth
from verified_dso.auditing.accuracy.last_digits import with_doubt
from verified_dso.auditing.accuracy.response import Effort
from verified_dso.auditing.accuracy.settling import Settling
from verified_dso.auditing.assumptions.assessment import Assessment
from verified_dso.auditing.loss.sampled import SampledRms
from verified_dso.designing.error_model import causes_of
from verified_dso.model.error_system import Cause
from verified_dso.model.errors import LimitError
from verified_dso.model.floats import Floats
from verified_dso.model.numbers import Rational
from verified_dso.model.work import FOR_A_VERDICT, FOR_AN_EXTRA

USUAL = Effort(tolerance=0.002, work=0.75 * FOR_A_VERDICT, digits=4)
QUICK = Effort(tolerance=0.002, work=FOR_AN_EXTRA, digits=4)
"""For trying a repair."""
FINE = Effort(tolerance=1e-7, work=2 * FOR_A_VERDICT, digits=8)
"""For a target that lies between the usual bounds."""


class ErrorAnalysis:
    """This one knows nothing. In a subclass, `LimitError` says why something is not known."""

    def __init__(self, assessment: Assessment) -> None:
        self.assessment, self.scenario = assessment, assessment.scenario
        self.goal = Goal.of(self.scenario)

    @cached_property
    def causes(self) -> list[Cause]:
        """All that can move an error from an exact start."""
        return causes_of(self.scenario)

    def causes_for(self, measure: Measure) -> list[Cause]:
        return [cause for cause in self.causes if measure == "rms" or cause.kind != "white"]

    @cached_property
    def _obstacle(self) -> str | None:
        assessment = self.assessment
        if assessment.no_gains is not None:
            return "there are no gains"
        if not assessment.premises["total-faults"].holds:
            return "more nodes lie than the algorithm tolerates"
        if not all(assessment.design.certificate.values()):
            return "the decomposition fails its certificate"
        return None

    def bounds(self, measure: Measure, effort: Effort = USUAL) -> ErrorBounds:
        why = self._obstacle
        if self.scenario.reboots:
            why = (
                why or "a node that reboots is as far off as the state is large, whatever the noise"
            )
        if why is not None:
            return ErrorBounds.unknown(self.goal, why)
        try:
            # What overflows is found afterwards, and gives no bound.
            with np.errstate(all="ignore"):
                return replace(self._bounds(measure, effort), digits=effort.digits)
        except LimitError as limit:
            return ErrorBounds.unknown(self.goal, str(limit))

    @cached_property
    def growth(self) -> Growth | None:
        try:
            with np.errstate(all="ignore"):
                growth = None if self._obstacle else self._growth()
        except LimitError as limit:
            self.assessment.limits["growth of the errors"] = str(limit)
            return None
        return growth and with_doubt(growth, self.scenario)

    def settling(self, measure: Measure, room: Floats, unit: Rational) -> Settling:
        """When the start's part of each node's outputs has fallen within `room` for good."""
        try:
            with np.errstate(all="ignore"):
                return self._settling(measure, room, unit)
        except LimitError:
            return Settling()

    def shrinks_on_the_trace(self) -> bool:
        """Whether every start is shown to have shrunk by the end of a finite trace."""
        return False

    def keeps_a_wrong_start(self) -> bool | None:
        """Whether some start is shown to last in the goal's own errors. None: it was not tested."""
        return None

    def sampled_rms(self) -> SampledRms | None:
        """An estimate over the draws of random links or delays. May raise `LimitError`."""
        return None

    def _bounds(self, measure: Measure, effort: Effort) -> ErrorBounds:
        raise LimitError(f"they are not worked out for {self.scenario.scheme.title}")

    def _growth(self) -> Growth | None:
        return None

    def _settling(self, measure: Measure, room: Floats, unit: Rational) -> Settling:
        return Settling()
