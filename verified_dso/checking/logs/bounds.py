"""The bounds to judge a log by. It does not say how it was printed, or how its design was formed.

A pass within a narrow bound is a pass within a wider one, and tests more. So the narrowest that
fits is taken, and a failure is declared only under the widest.
"""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from verified_dso.checking.conformance.float_run import FloatRun, Progress
from verified_dso.checking.conformance.judgement import Judgement
from verified_dso.checking.logs.own_design import OwnDesign
from verified_dso.checking.logs.replay import LogPlayer, Recording
from verified_dso.checking.rounding.formats import FLOAT64, Precision
from verified_dso.checking.rounding.precision import Allowance
from verified_dso.checking.rounding.slack import Forming
from verified_dso.checking.subjects.rounded_design import RoundedDesign
from verified_dso.designing.coordinates import Coordinates
from verified_dso.files.logs.digits import NO_LOSS, Loss, own_loss, shared_loss
from verified_dso.model.errors import LimitError
from verified_dso.model.matrices import identity
from verified_dso.model.numbers import scientific
from verified_dso.model.remarks import Remark
from verified_dso.model.scenario import Scenario

_SHARES = (1 / 4, 1 / 16, 1 / 64)


@dataclass(frozen=True)
class BoundChoice:
    """One guess at what the log's numbers lost, and at how its design was formed."""

    estimates: Loss
    measurements: Loss
    design: Loss
    formed: Precision | None
    """In which it formed T⁻¹AT. None if it took ours."""
    counts: bool = True
    """A few short entries of T or L are too little evidence of a format of their own."""
    share: float = 1


class Bounds:
    def __init__(
        self, plant: Scenario, own: OwnDesign, recording: Recording, stated: Allowance
    ) -> None:
        """`stated` is what the user says: the precision, the age cap, and any digits."""
        self._own, self._recording, self._stated = own, recording, stated
        coordinates = own.design.coordinates
        plant = replace(plant, input=recording.scenario.input)
        self._forming = Forming(
            plant, coordinates, coordinates.T if own.given is None else own.given
        )
        self._choices = list(dict.fromkeys(self._all_choices(plant, coordinates)))

    def _all_choices(self, plant: Scenario, coordinates: Coordinates) -> list[BoundChoice]:
        log, stated = self._recording.log, self._stated
        levels: list[Precision | None] = [FLOAT64]
        if not stated.precision.quantum:
            levels.append(stated.precision)
        if not (self._own.note or log.in_plant_coordinates):
            # With T = I and an A that is given as it is used, there is nothing to form.
            is_as_given = identity(plant.n) == coordinates.T and plant.continuous is None
            levels = [None] if is_as_given and not stated.precision.quantum else [None, *levels]
        files = log.printings.values()
        losses = [(NO_LOSS, NO_LOSS, NO_LOSS)]
        if stated.estimates != NO_LOSS:
            losses = [(stated.estimates,) * 3]
        elif files:
            shared = shared_loss(files)
            estimates, measurements = (
                own_loss(files, g) or shared for g in ("estimates", "measurements")
            )
            is_single = any("design" in file.singles for file in files)
            losses.append((estimates, measurements, Loss(single=True) if is_single else shared))
        choices = [BoundChoice(*loss, formed) for loss in losses for formed in levels]
        short = own_loss(files, "design") if stated.estimates == NO_LOSS else None
        return [*choices, replace(choices[-1], design=short or choices[-1].design, counts=False)]

    def _allowance(self, choice: BoundChoice) -> tuple[Allowance, Any]:
        log, precision = self._recording.log, self._stated.precision
        measurements, gains = choice.measurements, choice.design if log.L else NO_LOSS
        if not (choice.counts or log.L):
            # It may have placed its gains itself, in floats, and from a T with more digits.
            gains = Loss(digits=11 if self._own.given is None else 7)
        allowance = replace(
            self._stated, estimates=choice.estimates, measurements=measurements, gains=gains
        )
        if choice.formed is None:
            return allowance, None
        printed = choice.design if "T" in log.matrices else NO_LOSS
        found = self._forming.slack(choice.formed, precision, printed, choice.share)
        if found is None:
            condition = scientific(self._own.design.coordinates.condition, 2)
            raise LimitError(
                f"the log's T, of condition {condition}, is not known well enough to bound T⁻¹AT; "
                "log it with all its digits, and form T⁻¹AT in double precision"
            )
        measurements, gains = (replace(x, quantum=precision.quantum) for x in (measurements, gains))
        allowance = replace(allowance, measurements=measurements, gains=gains, T=printed)
        return replace(allowance, slack=found[0]), found[1]

    def _run(
        self, choice: BoundChoice, progress: Progress | None = None, *, whole: bool = False
    ) -> Judgement:
        allowance, blur = self._allowance(choice)
        rounded = RoundedDesign(self._recording.scenario, self._own.design, allowance)
        player = LogPlayer(rounded, self._recording, blur)
        return FloatRun(rounded, player, progress, goes_on_after_a_departure=whole).judgement()

    def fits(self) -> bool:
        """Under the widest bound."""
        run = self._run(self._choices[-1])
        return run.failure is None and run.undecided is None and bool(run.coverage["replies"])

    def judged(self, progress: Progress | None) -> Judgement:
        choice, *wider = self._choices
        run = self._run(choice, progress)
        if run.failure is not None:
            # The widest bound may not exist, and a narrower one may fit all the same.
            with suppress(LimitError):
                if (widest := self._run(wider[-1], progress, whole=True)).failure is not None:
                    return widest
        while run.failure is not None:
            run = self._run(choice := wider.pop(0), progress)
        if not choice.counts:
            run.undecided = Remark(
                "the log fits only if the implementation held its T or gains a little otherwise "
                "than they are given; put them in the log, with all their digits",
                "design-digits",
            )
        for share in _SHARES:
            if run.undecided or not run.shortfalls or choice.formed is None:
                break
            if (narrower := self._run(replace(choice, share=share))).failure is not None:
                break
            run = narrower
        return run
