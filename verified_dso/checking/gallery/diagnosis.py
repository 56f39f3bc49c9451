"""Which known mistake explains a failure: the gallery is given the same messages."""

import math
from collections import Counter
from collections.abc import Sequence

from verified_dso.checking.conformance.failure import CheckFailure
from verified_dso.checking.conformance.judgement import Judgement
from verified_dso.checking.gallery import MISTAKES
from verified_dso.checking.gallery.plain import Plain
from verified_dso.checking.rounding.formats import FLOAT32, FLOAT64
from verified_dso.checking.rounding.precision import Allowance
from verified_dso.checking.subjects.messages import FloatState, Json
from verified_dso.checking.subjects.rounded_design import INPUT, VECTOR
from verified_dso.files.logs.digits import Loss, shortest_digits
from verified_dso.model.numbers import to_float

_MOST_NAMED = 2
_MOST_REPLIES_AFTER = 2000


def explanations(judgement: Judgement, others: Sequence[Judgement] = ()) -> dict[str, str]:
    """Mistakes by name. `others` are runs that failed too, to confirm them."""
    failure = judgement.failure
    if failure is None:
        return {}
    if judgement.after_another_init:
        says = "It passed this scenario a moment before: some state outlives init, or it is random."
        return {"state-outlives-init": says}
    if failure.kind not in ("age", "estimate") or not failure.k:
        return {}
    return (
        _by_digits(judgement, failure)
        or _by_gallery(judgement, others)
        or _by_precision(judgement, failure)
        or _by_nan(judgement, failure)
    )


def _miss(failure: CheckFailure) -> float:
    """How far the value is from the nearest allowed; infinite where that means nothing."""
    if not failure.values or failure.seen is None or not math.isfinite(failure.seen):
        return math.inf
    return abs(failure.seen - failure.values[0].value)


def _by_digits(judgement: Judgement, failure: CheckFailure) -> dict[str, str]:
    digits = shortest_digits(x for _, reply in judgement.exchanges for x in reply.estimate)
    if digits is None or digits <= 3 or _miss(failure) == math.inf:
        return {}
    if _miss(failure) > 8 * to_float(Loss(digits).of(failure.seen or 0.0)):
        return {}
    return {
        "few-digits": f"The replies have at most {digits} significant digits. Print them with "
        f"%.17g, or allow for the loss with --digits {digits}."
    }


def _by_precision(judgement: Judgement, failure: CheckFailure) -> dict[str, str]:
    allowance = judgement.rounded.allowance
    if allowance.precision != FLOAT64 or allowance.estimates.digits or not failure.values:
        return {}
    in_float32 = failure.values[0].bound * 2.0 ** (FLOAT64.bits - FLOAT32.bits)
    if _miss(failure) > min(in_float32, 1e-4 * abs(failure.values[0].value)):
        return {}
    return {
        "float32-step": "The departure is no larger than a float32 rounding, so some step or "
        "constant may be in single precision. If that is meant, use --precision float32."
    }


def _by_nan(judgement: Judgement, failure: CheckFailure) -> dict[str, str]:
    """Where a sort leaves a NaN depends on the list's order, which the gallery cannot guess."""
    heard = (
        value
        for request, _ in judgement.exchanges
        if request.node == failure.node and request.k < (failure.k or 0)
        for message in request.inbox
        for value in message.said.estimate
    )
    if failure.seen is not None and math.isnan(failure.seen) and any(map(math.isnan, heard)):
        return {"sorts-nan": MISTAKES["sorts-nan"].says}
    return {}


def _by_gallery(judgement: Judgement, others: Sequence[Judgement]) -> dict[str, str]:
    names = [
        name
        for name, mistake in MISTAKES.items()
        if issubclass(mistake.implementation, judgement.rounded.rulebook.gallery)
        and not mistake.implementation.is_told_by_size
    ]
    scores = Counter(_scores(judgement, names))
    explained: Counter[str] = Counter()
    for other in others if scores else ():
        also = _scores(other, list(scores))
        scores.update(also)
        explained.update(also.keys())
    # One reply may match by chance. Other tie-breaks may hide a true match, but not most of them.
    scores = Counter({n: s for n, s in scores.items() if 3 * explained[n] >= 2 * len(others)})
    best = [name for name, score in scores.items() if score == max(scores.values())]
    return {name: MISTAKES[name].says for name in best} if len(best) <= _MOST_NAMED else {}


def _scores(judgement: Judgement, names: Sequence[str]) -> dict[str, int]:
    """The mistakes that give the wrong reply too, with the number of replies that they share."""
    failure = judgement.failure
    places = [(request.k + 1, request.node) for request, _ in judgement.exchanges]
    if (
        failure is None
        or judgement.is_partial
        or {INPUT, VECTOR} & set(judgement.rounded.extensions)
    ):
        return {}
    if (failure.k, failure.node) not in places:
        return {}
    wrong = places.index((failure.k or 0, failure.node or 0))
    correct = _agreement(judgement, judgement.rounded.rulebook.gallery, wrong, set())
    if len(correct) <= wrong or correct[wrong]:
        return {}
    # Where the correct one differs too, another tie-break is at work, which proves nothing.
    required = {i for i in range(wrong) if correct[i] and places[i][1] == failure.node} | {wrong}
    agreements = {
        name: _agreement(judgement, MISTAKES[name].implementation, wrong, required)
        for name in names
    }
    return {name: sum(same) for name, same in agreements.items() if len(same) > wrong}


def _agreement(
    judgement: Judgement, implementation: type[Plain], wrong: int, required: set[int]
) -> list[bool]:
    """Reply by reply. It ends before a required reply that differs."""
    rounded, names = judgement.rounded, judgement.scenario.nodes
    tolerance = 1e-9 if rounded.allowance == Allowance(FLOAT64) else 1e-4
    if judgement.failure is not None and judgement.failure.seen:
        tolerance = min(tolerance, _miss(judgement.failure) / abs(judgement.failure.seen) / 100)
    same: list[bool] = []
    try:
        model = implementation(rounded.init_message(judgement.first_states))
        for request, reply in judgement.exchanges[: wrong + _MOST_REPLIES_AFTER]:
            agrees = _close(model.step(request.message(names)), reply, tolerance)
            if not agrees and len(same) in required:
                break
            same.append(agrees)
            model.estimates[names[request.node]] = list(reply.estimate)
    except (ArithmeticError, LookupError, ValueError):
        pass  # a mistake that crashes here explains nothing from here on
    return same


def _close(modelled: Json, reply: FloatState, tolerance: float) -> bool:
    scale = max((abs(x) for x in reply.estimate if math.isfinite(x)), default=0.0)
    return tuple(modelled["ages"]) == reply.ages and all(
        repr(a) == repr(b) or abs(a - b) <= tolerance * scale
        for a, b in zip(modelled["estimate"], reply.estimate, strict=True)
    )
