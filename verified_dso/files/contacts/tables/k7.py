"""What sets a K7 trace apart from a plain table: its rows are states, and may name many links."""

import re
from collections.abc import Iterator
from itertools import groupby, product
from typing import Literal

from verified_dso.files.contacts.events import Event
from verified_dso.files.contacts.reading import UNTIL_NEXT
from verified_dso.files.contacts.trace import Contact, ContactTrace
from verified_dso.files.text.limits import MAX_LINKS
from verified_dso.files.text.tables import CellTable, TableRow, column_name

_HEADER = re.compile(r"^\W*+datetime\W++src\W++dst\W.*pdr.*\n", re.IGNORECASE | re.MULTILINE)
_LIST = re.compile(r"\[[^\[\]\n]*+\]")
_JOINED = str.maketrans(",;", "&&", " ")


def is_k7(table: CellTable) -> bool:
    return {"datetime", "src", "dst", "pdr"} <= set(map(column_name, table.titles))


def has_header(text: str) -> bool:
    return _HEADER.search(text[:20_000]) is not None


def with_lists_joined(text: str) -> str:
    """A list such as `[11,12]` is written without quotes, and must not split its row."""
    header = _HEADER.search(text[:20_000])
    if header is None:
        return text
    rows = _LIST.sub(lambda found: found[0].translate(_JOINED), text[header.end() :])
    return text[: header.end()] + rows


def default_covers(trace: ContactTrace) -> Literal["until next"]:
    trace.note(
        "each row holds until the next for its link, on any channel; "
        "with covers = [0, 0] it counts for its own moment only.",
        "holds-until-next",
    )
    return UNTIL_NEXT


def expanded(
    trace: ContactTrace, table: CellTable, rows: list[TableRow], contacts: list[Contact]
) -> Iterator[tuple[int, Contact]]:
    """An empty end stands for all neighbours: here, those that other rows name."""
    if all(cell[:1] not in "[" for cell in {cell for contact in contacts for cell in contact[2:]}):
        yield from enumerate(contacts)
        return
    named = [(_nodes(sender), _nodes(receiver)) for _, _, sender, receiver in contacts]
    known: dict[tuple[str, str], dict[tuple[str, str], None]] = {}
    count = 0
    for row, (senders, receivers) in zip(rows, named, strict=True):
        if (count := count + len(senders) * len(receivers)) > MAX_LINKS:
            raise table.error(
                row, f"the rows name more links than the limit of {MAX_LINKS:,}", "limit"
            )
        for link in product(senders, receivers):
            for wild in ((link[0], ""), ("", link[1]), ("", "")) if all(link) else ():
                known.setdefault(wild, {})[link] = None
    for position, ((start, end, *_), ends) in enumerate(zip(contacts, named, strict=True)):
        for pattern in product(*ends):
            links = [pattern] if all(pattern) else list(known.get((pattern[0], pattern[1]), ()))
            if not all(pattern):
                trace.note(
                    "an empty src or dst stands for the neighbours that other rows name.",
                    "empty-end",
                )
                trace.span(start, end)
                trace.names.update(filter(None, pattern))
                if (count := count + len(links)) > MAX_LINKS:
                    raise table.error(
                        rows[position], f"more links than the limit of {MAX_LINKS:,}", "limit"
                    )
            if not links:
                table.skip(rows[position], "no other row names a neighbour")
            yield from ((position, (start, end, link[0], link[1])) for link in links)


def best_at_each_time(events: list[Event]) -> list[Event]:
    """Rows of one moment are for different channels, and one that works is enough."""
    ordered = sorted(events, key=lambda event: (event.time, not event.is_up))
    return [next(group) for _, group in groupby(ordered, key=lambda event: event.time)]


def _nodes(cell: str) -> list[str]:
    return [name.strip("'") for name in cell.strip("[]").split("&")] if cell[:1] == "[" else [cell]
