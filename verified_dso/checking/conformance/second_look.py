"""The steps of a finished run, judged again: past the first failure, or under another bound."""

from collections.abc import Iterator

from verified_dso.checking.conformance.comparison import DepartureError, RangeError, held
from verified_dso.checking.conformance.coverage import Coverage
from verified_dso.checking.conformance.failure import CheckFailure
from verified_dso.checking.conformance.judgement import Judgement
from verified_dso.checking.rounding.precision import Allowance
from verified_dso.checking.subjects.rounded_design import RoundedDesign
from verified_dso.model.errors import LimitError


def fits_under(run: Judgement, allowance: Allowance) -> bool:
    return not any(failure for _, failure in departures(run, allowance))


def departures(
    run: Judgement, allowance: Allowance | None = None
) -> Iterator[tuple[int, CheckFailure | None]]:
    """Each reply's k, and its first departure if it has one."""
    rounded = run.rounded
    if allowance is not None:
        rounded = RoundedDesign(rounded.scenario, rounded.design, allowance)
    judge = rounded.rulebook.judge(rounded, Coverage())
    states = {(0, node): state for node, state in run.first_states.items()}
    for request, reply in run.exchanges:
        k, node = request.k, request.node
        if (k, node) in run.restarts:
            states[k, node] = run.restarts[k, node]
            judge.restart(k, node)
        if k == 1 + run.waited and run.waited:
            states[k, node] = states[1, node]
            if node == run.exchanges[0][0].node:
                judge.resume_at(k)
        states[k + 1, node] = reply
        if (own := states.get((k, node))) is None:
            continue
        inbox = [held(rounded, heard.said) for heard in request.inbox]
        try:
            judge.judge(request, held(rounded, own), inbox, held(rounded, reply))
        except DepartureError as departure:
            yield request.k + 1, departure.failure
        except (RangeError, LimitError):
            return
        else:
            yield request.k + 1, None
