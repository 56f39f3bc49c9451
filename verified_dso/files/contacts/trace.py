"""What a contact file holds, whatever its format."""

from dataclasses import dataclass, field

from verified_dso.files.text.tables import Row, Table
from verified_dso.model.numbers import ZERO, Rational

Contact = tuple[Rational, Rational, str, str]
"""(start, end, sender, receiver): the interval [start, end), or an instant if they are equal."""


@dataclass
class ContactTrace:
    """`names`, `start` and `end` take in the rows that gave no link."""

    table: Table
    format: str
    directed: bool
    contacts: list[Contact] = field(default_factory=list)
    names: set[str] = field(default_factory=set)
    start: Rational = ZERO
    end: Rational = ZERO
    includes_end: bool = False
    notes: list[str] = field(default_factory=list)
    dropped: dict[str, list[int]] = field(default_factory=dict)
    """For each reason, the lines that gave no link."""

    @property
    def name(self) -> str:
        return self.table.name

    def add(self, row: Row, contact: Contact, no_link_because: str = "") -> None:
        start, end, sender, receiver = contact
        if not (sender and receiver):
            raise self.table.error(row, "a node has no name")
        if end < start:
            raise self.table.error(row, "the contact ends before it starts")
        if not self.names or start < self.start:
            self.start = start
        if not self.names or end > self.end:
            self.end, self.includes_end = end, False
        if not self.includes_end:
            self.includes_end = start == self.end
        self.names.update((sender, receiver))
        reason = "from a node to itself" if sender == receiver else no_link_because
        if reason:
            self.drop(row, reason)
        else:
            self.contacts.append(contact)

    def drop(self, row: Row, reason: str) -> None:
        self.dropped.setdefault(reason, []).append(row.line)

    def all_notes(self) -> list[str]:
        return self.notes + [
            f"{self.name}: {len(lines):,} row(s) {reason} give no link, from line {min(lines)} on."
            for reason, lines in self.dropped.items()
        ]
