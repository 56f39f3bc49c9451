"""Gains, a sensor order and links that stop a design's errors growing, or meet its target."""

import math
from collections.abc import Iterable
from dataclasses import replace

from verified_dso.auditing.accuracy.analysis import QUICK
from verified_dso.auditing.accuracy.targets import Accuracy
from verified_dso.auditing.costs import assessment_work, design_work
from verified_dso.auditing.repairs.changes import Proposal, applied, as_reported
from verified_dso.auditing.repairs.mending import Repair, mend
from verified_dso.auditing.repairs.proposals import changes_to_hardware, changes_to_the_observer
from verified_dso.auditing.repairs.usable import is_usable
from verified_dso.model.errors import InputError, LimitError
from verified_dso.model.numbers import Rational, log10
from verified_dso.model.work import FOR_AN_EXTRA, Meter

_MOST_ROUNDS = 6
_WORTH_IT = math.log10(1.02)
_BRISK = Rational(49, 50)
"""Errors that fade more slowly pass too, but faster ones are looked for."""
_BEYOND_THE_OBSERVER = ("plant", "state", "unobserved")

Distance = tuple[int, float]
"""How far a design is from a pass: the gravest thing that is wrong, and by how much."""
_DIVERGES, _MISSES, _IS_SLOW, _PASSES = 3, 2, 1, 0


def find_repair(accuracy: Accuracy) -> Repair | None:
    """First what the assumptions need, then what the errors do. It may only come closer."""
    if (mended := mend(accuracy.assessment)) is None:
        return None
    changes, assessment = mended
    search = _Search()
    if changes:
        accuracy = search.audited(Accuracy(assessment, QUICK))
    for _ in range(_MOST_ROUNDS):
        if not _is_worth_trying(accuracy) or (best := search.best(accuracy)) is None:
            break
        change = as_reported(best[0], accuracy.assessment.scenario)
        # New gains take the place of any that an earlier round chose.
        changes = [each for each in changes if not each.kind == change.kind == "gains"] + [change]
        accuracy = best[1]
    if not changes:
        if search.ran_out:
            raise LimitError("trying other gains and links would take too long")
        return None
    # Only a verdict that is left open can change with more effort.
    is_open = accuracy.verdict == "unknown"
    return Repair(changes, Accuracy(accuracy.assessment) if is_open else accuracy)


def _is_worth_trying(accuracy: Accuracy) -> bool:
    if accuracy.verdict == "holds" or accuracy.is_unbounded:
        return False
    if accuracy.convergence.basis == "growth" and accuracy.convergence.verdict != "holds":
        growth = accuracy.analysis.growth
        return growth is not None and growth.driver not in _BEYOND_THE_OBSERVER
    return bool(accuracy.limits)


def _distance(accuracy: Accuracy) -> Distance:
    is_shown = accuracy.limits and accuracy.convergence.verdict == "holds"
    growth = None if is_shown else accuracy.analysis.growth
    if growth is not None and not growth.fades:
        # So that the same 2% counts as a step forward, however close to 1 the growth is.
        return _DIVERGES, math.inf if growth.upper is None else _log(log10(growth.upper))
    if not accuracy.limits:
        if growth is None or growth.upper is None:
            return _PASSES if accuracy.verdict == "holds" else _DIVERGES, math.inf
        return (
            (_PASSES, 0)
            if growth.upper <= _BRISK
            else (_IS_SLOW, _log(-1 / min(log10(growth.upper), -1e-300)))
        )
    if accuracy.verdict != "holds":
        return _MISSES, _log(accuracy.shortfall)
    return (_IS_SLOW, _log(accuracy.settling or math.inf)) if accuracy.caveats else (_PASSES, 0)


def _log(size: float) -> float:
    return math.log10(max(size, 1e-300))


class _Search:
    def __init__(self) -> None:
        self._meter = Meter("trying other gains and links", 2 * FOR_AN_EXTRA)
        self._last_audit = 0.0
        self.ran_out = False

    def best(self, accuracy: Accuracy) -> tuple[Proposal, Accuracy] | None:
        """Hardware costs more, so it is tried only once no change to the observer helps."""
        return self._best_of(changes_to_the_observer(accuracy), accuracy) or self._best_of(
            changes_to_hardware(accuracy), accuracy
        )

    def _best_of(
        self, proposals: Iterable[Proposal], accuracy: Accuracy
    ) -> tuple[Proposal, Accuracy] | None:
        """The first that passes, or else the one that comes closest."""
        best, (fault, size) = None, _distance(accuracy)
        for proposal in proposals:
            if (tried := self._try(proposal, accuracy)) is None:
                continue
            if (distance := _distance(tried))[0] == _PASSES:
                return proposal, tried
            converges = tried.convergence.verdict in ("holds", accuracy.convergence.verdict)
            if (converges or distance[0] < fault) and distance < (fault, size - _WORTH_IT):
                best, (fault, size) = (proposal, tried), distance
        return best

    def _try(self, proposal: Proposal, accuracy: Accuracy) -> Accuracy | None:
        before = accuracy.assessment
        cost = assessment_work(before.links, before.setting)
        if not proposal.keeps_design:
            cost += 3 * design_work(before.scenario, before.design)
        if not self._meter.affords(cost + self._last_audit):
            self.ran_out = True
            return None
        self._meter.spend(cost)
        try:
            with self._meter.covering():
                after = applied(before, self._written_out(proposal))
            return self.audited(Accuracy(after, QUICK)) if is_usable(after, before) else None
        except (InputError, LimitError):
            # Such gains may be out of reach for this plant.
            return None

    def _written_out(self, proposal: Proposal) -> Proposal:
        """Tuning gets a share of what is left here, and not the allowance of a whole design."""
        if not proposal.scenario.gains.tuned:
            return proposal
        # It loads SciPy.
        from verified_dso.designing.tuning.tuners import with_tuned_numbers

        tuned = with_tuned_numbers(proposal.scenario, self._meter.left / 2)
        return replace(proposal, scenario=tuned)

    def audited(self, accuracy: Accuracy) -> Accuracy:
        """The same, with its work done and paid for."""
        before = self._meter.spent
        with self._meter.covering():
            _distance(accuracy)
        self._last_audit = self._meter.spent - before
        return accuracy
