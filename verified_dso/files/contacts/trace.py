"""What a network file holds, whatever its format."""

from dataclasses import dataclass, field
from typing import Literal

from verified_dso.files.text.limits import MAX_LINKS
from verified_dso.files.text.tables import CellTable, TableRow
from verified_dso.model.errors import file_error
from verified_dso.model.numbers import ZERO, Rational
from verified_dso.model.remarks import Remark

Contact = tuple[Rational, Rational, str, str]
"""(start, end, sender, receiver): the interval [start, end), or an instant if they are equal."""
Pair = tuple[str, str]


@dataclass
class ContactTrace:
    """`names`, `start` and `end` take in the rows that gave no link."""

    name: str
    format: str
    """As in `an ION plan`."""
    directed: bool
    takes: set[str]
    """The keys of `NetworkKeys` that had a bearing. To give another is an error."""
    clock: Literal["time", "steps", "none"] = "time"
    """A stack of graphs counts steps. The contacts of a fixed graph are instants at 0."""
    unit: str = ""
    contacts: list[Contact] = field(default_factory=list)
    names: set[str] = field(default_factory=set)
    senders: set[str] = field(default_factory=set)
    """The names in a plain table's first column of nodes. Other formats leave it empty."""
    start: Rational = ZERO
    end: Rational = ZERO
    includes_end: bool = False
    chances: dict[Pair, Rational] = field(default_factory=dict)
    """For a fixed graph, the links that are not always up."""
    light_times: dict[Pair, Rational] = field(default_factory=dict)
    is_numbered: bool = False
    """Whether the file names no node, so that they are numbered from 1."""
    sender_column: str = ""
    """A column whose name suggests one-way links, although they are read both ways."""
    notes: list[str] = field(default_factory=list)
    _has_span: bool = False

    def span(self, start: Rational, end: Rational) -> None:
        if not self._has_span or start < self.start:
            self.start = start
        if not self._has_span or end > self.end:
            self.end, self.includes_end = end, False
        self._has_span = True
        if not self.includes_end:
            self.includes_end = start == self.end

    def link(self, contact: Contact) -> None:
        if len(self.contacts) == MAX_LINKS:
            raise file_error(self.name, f"more contacts than the limit of {MAX_LINKS:,}", "limit")
        self.span(contact[0], contact[1])
        self.contacts.append(contact)

    def link_through(self, contact: Contact) -> None:
        """A contact that takes in its last moment."""
        start, end, sender, receiver = contact
        self.link(contact)
        if start != end:
            self.link((end, end, sender, receiver))

    def admits(
        self, table: CellTable, row: TableRow, contact: Contact, no_link_because: str = ""
    ) -> bool:
        """Take in the times and the names of a row, and say whether it gives a link."""
        start, end, sender, receiver = contact
        if not (sender and receiver):
            raise table.error(row, "a node has no name", "no-name")
        if end < start:
            raise table.error(row, "the contact ends before it starts", "ends-before-start")
        self.span(start, end)
        self.names.update((sender, receiver))
        if reason := "a link from a node to itself" if sender == receiver else no_link_because:
            table.skip(row, reason)
        return not reason

    def note(self, clause: str, kind: str) -> None:
        if (note := Remark(f"{self.name}: {clause}", kind)) not in self.notes:
            self.notes.append(note)
