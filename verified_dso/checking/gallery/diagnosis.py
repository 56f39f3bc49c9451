"""Which known mistake explains a failure: the gallery is given the same messages.

A wrong name sends its reader the wrong way. So a mistake is named only if it gives the wrong
replies, does not go wrong where the implementation was right, and is the only one that does both.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from verified_dso.checking.conformance.failure import CheckFailure
from verified_dso.checking.conformance.judgement import Judgement
from verified_dso.checking.conformance.second_look import fits_under
from verified_dso.checking.gallery import MISTAKES, Mistake
from verified_dso.checking.gallery.plain import Plain
from verified_dso.checking.rounding.formats import FLOAT32, FLOAT64
from verified_dso.checking.subjects.messages import FloatState
from verified_dso.checking.subjects.rounded_design import INPUT, VECTOR
from verified_dso.checking.subjects.session import reboot_message
from verified_dso.files.logs.digits import NO_LOSS, Loss, cut_digits

_MOST_REPLIES_AFTER = 2000
_RUNS_JUDGED_AGAIN = 6
_FINER_THAN_FLOAT32 = 36
"""A departure that so many bits would allow is too small to come from a float32."""
_FOR_TO_AGAINST = 5
"""Another way to break ties can hide a true match in a run, but seldom."""


def explanations(
    judgement: Judgement, failed: Sequence[Judgement] = (), passed: Sequence[Judgement] = ()
) -> dict[str, str]:
    """At most one mistake, by name. Other runs of the same code confirm it or speak against it."""
    failure = judgement.failure
    if failure is None:
        return {}
    if judgement.after_another_init:
        says = "It passed this scenario a moment before: some state outlives init, or it is random."
        return {"state-outlives-init": says}
    if failure.kind not in ("age", "estimate") or not failure.k:
        return {}
    runs = [judgement, *(run for run in failed if run is not judgement)]
    return (
        _by_digits(runs[:_RUNS_JUDGED_AGAIN])
        or _by_gallery(runs, passed)
        or _by_precision(runs[:_RUNS_JUDGED_AGAIN])
    )


def _by_digits(failed: Sequence[Judgement]) -> dict[str, str]:
    replies = (reply for run in failed for _, reply in run.exchanges)
    digits = cut_digits(x for reply in replies for x in reply.estimate)
    if digits is None or not all(
        fits_under(run, replace(run.rounded.allowance, estimates=Loss(digits))) for run in failed
    ):
        return {}
    return {
        "few-digits": f"The replies have at most {digits} significant digits. Print them with "
        f"%.17g, or allow for the loss with --digits {digits}."
    }


def _by_precision(failed: Sequence[Judgement]) -> dict[str, str]:
    def fit_with(bits: int) -> bool:
        coarser = replace(FLOAT64, bits=bits)
        return all(
            fits_under(run, replace(run.rounded.allowance, precision=coarser)) for run in failed
        )

    allowance = failed[0].rounded.allowance
    if allowance.precision != FLOAT64 or allowance.estimates.digits:
        return {}
    if not fit_with(FLOAT32.bits) or fit_with(_FINER_THAN_FLOAT32):
        return {}
    return {
        "float32-step": "Every departure is as large as a float32 rounding, so some step or "
        "constant may be in single precision. If that is meant, use --precision float32."
    }


@dataclass
class _Case:
    """For and against one mistake."""

    implementation: type[Plain]
    mistake: Mistake | None
    """None for a rival with another limit, which is there to be ruled out."""
    runs_for: int = 0
    runs_against: int = 0
    runs_unexplained: int = 0
    """Those in which it goes wrong at the same step, but otherwise."""
    replies_for: int = 0
    """Those that it gives, and correct code does not."""


def _by_gallery(failed: Sequence[Judgement], passed: Sequence[Judgement]) -> dict[str, str]:
    first, correct = failed[0], failed[0].rounded.rulebook.gallery
    cases = list(_cases(correct))
    _weigh(cases, first)
    cases = [case for case in cases if case.runs_for and not case.runs_against]
    for run in (*failed[1:], *passed) if cases else ():
        _weigh(cases, run)
    # Many mistakes give one wrong age, or one zero. Hardly two give the same other number.
    needed = 1 if first.failure and first.failure.values and first.failure.seen else 2
    cases = [
        case
        for case in cases
        if case.runs_for >= max(_FOR_TO_AGAINST * case.runs_against, case.runs_unexplained)
        and case.replies_for >= needed
    ]
    most = max((case.replies_for for case in cases), default=0)
    best = [case.mistake for case in cases if case.replies_for == most]
    return {best[0].name: best[0].says} if len(best) == 1 and best[0] else {}


def _cases(correct: type[Plain]) -> Iterator[_Case]:
    for mistake in MISTAKES.values():
        wrong = mistake.implementation
        if issubclass(wrong, correct) and not wrong.is_told_by_size:
            yield _Case(wrong, mistake)
            for limit in (wrong.limit - 1, wrong.limit + 1) if wrong.limit else ():
                yield _Case(type(wrong.__name__, (wrong,), {"limit": limit}), None)


def _weigh(cases: Sequence[_Case], run: Judgement) -> None:
    if run.has_gaps or {INPUT, VECTOR} & set(run.rounded.extensions):
        return
    places = [(request.k + 1, request.node) for request, _ in run.exchanges]
    wrong = None
    if run.failure is not None:
        if (run.failure.k, run.failure.node) not in places:
            return
        wrong = places.index((run.failure.k or 0, run.failure.node or 0))
    del places[(wrong or 0) + _MOST_REPLIES_AFTER :]
    correct, tolerance = _modelled(run, run.rounded.rulebook.gallery), _tolerance(run)
    steps = [
        _Step(node, reply, right, _close(right, reply, tolerance), place == wrong)
        for place, ((_, node), (_, reply), right) in enumerate(
            zip(places, run.exchanges, correct, strict=False)
        )
    ]
    if wrong is None or (wrong < len(steps) and not steps[wrong].is_right):
        for case in cases:
            _compare(case, steps, _modelled(run, case.implementation), tolerance)


class _Step(NamedTuple):
    node: int
    reply: FloatState
    correct: FloatState
    is_right: bool
    is_the_failure: bool


def _compare(
    case: _Case, steps: Sequence[_Step], mistaken: Iterator[FloatState], tolerance: float
) -> None:
    """Once neither gives a node's reply, it may have broken a tie otherwise, and proves nothing."""
    parted, is_for = set(), False
    for step, modelled in zip(steps, mistaken, strict=False):
        if _close(modelled, step.reply, tolerance):
            is_for |= step.is_the_failure
            case.replies_for += not step.is_right
        elif step.node not in parted:
            misses_it = step.is_the_failure and _close(modelled, step.correct, tolerance)
            if step.is_right or misses_it:
                case.runs_against += 1
                return
            parted.add(step.node)
    case.runs_for += is_for
    case.runs_unexplained += not is_for and any(step.is_the_failure for step in steps)


def _modelled(run: Judgement, implementation: type[Plain]) -> Iterator[FloatState]:
    """Its replies to the same messages, each from the checked code's own last estimate."""
    rounded, names = run.rounded, run.scenario.nodes
    try:
        model = implementation(rounded.init_message(run.first_states))
        for request, reply in run.exchanges:
            if (request.k, request.node) in run.restarts:
                model.step(reboot_message(rounded, request.k, request.node, ()))
            modelled = model.step(request.message(names))
            yield FloatState(tuple(modelled["ages"]), tuple(modelled["estimate"]))
            model.estimates[names[request.node]] = list(reply.estimate)
    except (ArithmeticError, LookupError, ValueError):
        yield FloatState((), ())  # a mistake that crashes here explains nothing from here on


def _tolerance(run: Judgement) -> float:
    allowance, failure = run.rounded.allowance, run.failure
    is_double = allowance.precision == FLOAT64 and allowance.estimates == NO_LOSS
    tolerance = 1e-9 if is_double and not allowance.slack else 1e-4
    if failure is not None and failure.seen:
        return min(tolerance, _miss(failure) / abs(failure.seen) / 100)
    return tolerance


def _miss(failure: CheckFailure) -> float:
    """How far the value is from the nearest allowed; infinite where that means nothing."""
    if not failure.values or failure.seen is None or not math.isfinite(failure.seen):
        return math.inf
    return abs(failure.seen - failure.values[0].value)


def _close(modelled: FloatState, reply: FloatState, tolerance: float) -> bool:
    scale = max((abs(x) for x in reply.estimate if math.isfinite(x)), default=0.0)
    return (modelled.ages, len(modelled.estimate)) == (reply.ages, len(reply.estimate)) and all(
        repr(a) == repr(b) or abs(a - b) <= tolerance * scale
        for a, b in zip(modelled.estimate, reply.estimate, strict=True)
    )
