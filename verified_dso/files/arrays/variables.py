"""The named values of a data file, found whatever their letter case."""

from collections.abc import Mapping

from verified_dso.files.arrays.matlab_text import Unreadable
from verified_dso.files.documents.entries import Document, Entry
from verified_dso.files.text.decoding import quoted
from verified_dso.files.text.inventory import Inventory


class Variables:
    """A value that stands alone in its file has the empty name.

    `find` and `entry` tick a variable off, and `notes` names those that were never asked for.
    """

    def __init__(self, name: str, values: Mapping[str, object], text: str = "") -> None:
        self.document = Document(name, text)
        self.values = values
        self.remarks: list[str] = []
        """What the reader of the format has to say."""
        self._inventory = Inventory(name, "variable")
        self._inventory.offer(values)

    def notes(self) -> list[str]:
        return self.remarks + self._inventory.notes()

    def resolve(self, name: str) -> str | None:
        """The variable of that name; else in another case; else the field of some struct."""
        if name in self.values:
            return name
        folded = name.casefold()
        for matches in (
            [key for key in self.values if key.strip().casefold() == folded],
            [key for key in self.values if key.endswith(f".{name}")],
            [key for key in self.values if key.casefold().endswith(f".{folded}")],
        ):
            if len(matches) > 1:
                options = " or ".join(map(quoted, matches[:4]))
                raise self.document.error(f"the variable {quoted(name)} could be {options}")
            if matches:
                return matches[0]
        return None

    def find(self, name: str) -> Entry | None:
        key = self.resolve(name)
        return None if key is None else readable_entry(self.entry(key))

    def entry(self, key: str) -> Entry:
        self._inventory.use(key)
        return self.peek(key)

    def peek(self, key: str) -> Entry:
        """A variable to look at, which does not count as using it."""
        return Entry(self.values[key], self.document, tuple(filter(None, key.split("."))))

    def listing(self) -> str:
        """What the file holds, for a message about a variable that it lacks."""
        names = [quoted(name) if name else "one unnamed matrix" for name in self.values]
        return ", ".join(names[:12]) + (", ..." if len(names) > 12 else "") or "nothing"


def readable_entry(entry: Entry) -> Entry:
    if isinstance(entry.value, Unreadable):
        raise entry.error(entry.value.reason)
    return entry
