"""The steps of a finished run, judged again: past the first failure, or under another bound."""

from collections.abc import Iterator

from verified_dso.checking.conformance.comparison import DepartureError, Move, RangeError, held
from verified_dso.checking.conformance.coverage import Coverage
from verified_dso.checking.conformance.failure import CheckFailure
from verified_dso.checking.conformance.judgement import Judgement
from verified_dso.model.errors import LimitError


def departures(run: Judgement) -> Iterator[tuple[int, CheckFailure | None]]:
    """Each reply's k, and its first departure if it has one."""
    rounded = run.rounded
    judge = rounded.rulebook.judge(rounded, Coverage())
    states = {(0, node): state for node, state in run.first_states.items()}
    for request, reply in run.exchanges:
        states[request.k + 1, request.node] = reply
        if (own := states.get((request.k, request.node))) is None:
            continue
        inbox = [(sender, held(rounded, said)) for sender, said in request.inbox]
        try:
            judge.judge(Move(request, held(rounded, own), inbox, held(rounded, reply)))
        except DepartureError as departure:
            yield request.k + 1, departure.failure
        except (RangeError, LimitError):
            return
        else:
            yield request.k + 1, None
