"""From the moments at which a link goes up or down to its contacts."""

from collections.abc import Iterable
from itertools import groupby
from typing import NamedTuple

from verified_dso.files.contacts.trace import ContactTrace, Pair
from verified_dso.files.text.tables import TableRow
from verified_dso.model.numbers import Rational


class Event(NamedTuple):
    time: Rational
    is_up: bool
    row: TableRow


def add_events(
    trace: ContactTrace, link: Pair, events: Iterable[Event], end: Rational, *, in_order: bool
) -> list[TableRow]:
    """A link that is never taken down lasts to `end`. Returns the rows that took none down.

    Of several events at one moment the last counts if they are `in_order`, and else any `up`.
    """
    since: Rational | None = None
    idle = []
    for time, group in groupby(sorted(events, key=lambda it: it.time), key=lambda it: it.time):
        now = list(group)
        is_any_up = any(event.is_up for event in now)
        if since is None and not is_any_up:
            idle.append(now[0].row)
        elif since is None and now[0].is_up and now[-1].is_up:
            since = time
        elif since is None:
            # Sorting may have put the `down` of a zero-length contact first.
            trace.link((time, time, *link))
        elif not (now[-1].is_up if in_order else is_any_up):
            trace.link((since, time, *link))
            since = None
    if since is not None:
        trace.link_through((since, end, *link))
    return idle
