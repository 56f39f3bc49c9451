"""The named values of a data file, found whatever their letter case."""

from collections.abc import Mapping

from verified_dso.files.arrays.values import Unreadable
from verified_dso.files.documents.entries import Document, PlacedValue
from verified_dso.files.text.inventory import Inventory
from verified_dso.model.wording import and_list, quoted


class Variables:
    """A value that has no name in its file has the empty one.

    `find` and `entry` tick a variable off, and `notes` names those that were never asked for.
    """

    def __init__(self, name: str, values: Mapping[str, object], text: str = "") -> None:
        self.document = Document(name, text)
        self.values = values
        self.remarks: list[str] = []
        """What the reader of the format has to say."""
        self.alone = "" if "" in values else None
        """The matrix to take when none has the name that is asked for."""
        self.unread: list[tuple[int, str]] = []
        """Lines that give no value but may tell what one means, such as a script's commands."""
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
                raise self.document.error(
                    f"the variable {quoted(name)} could be {options}", kind="given-twice"
                )
            if matches:
                return matches[0]
        return None

    def find(self, name: str) -> PlacedValue | None:
        key = self.resolve(name)
        return None if key is None else readable_entry(self.entry(key))

    def entry(self, key: str) -> PlacedValue:
        self._inventory.use(key)
        return self.peek(key)

    def peek(self, key: str) -> PlacedValue:
        """A variable to look at, which does not count as using it."""
        return PlacedValue(self.values[key], self.document, tuple(filter(None, key.split("."))))

    def listing(self) -> str:
        """What the file holds, for a message about a variable that it lacks."""
        names = [quoted(name) if name else "one unnamed matrix" for name in self.values]
        objects = [
            f"{name} {value.reason}"
            for name, value in zip(names, self.values.values(), strict=True)
            if isinstance(value, Unreadable) and value.kind in ("object", "uncomputed")
        ]
        return (and_list(names) or "nothing") + "".join(f" ({it})" for it in objects[:1])


def readable_entry(entry: PlacedValue) -> PlacedValue:
    if isinstance(entry.value, Unreadable):
        error = entry.error(entry.value.reason, entry.value.kind)
        error.line = entry.value.line or error.line
        raise error
    return entry


def shape_of(entry: PlacedValue) -> tuple[int, ...]:
    """Rows and columns, or more for a deeper array, found without reading a number."""
    value = entry.value
    if isinstance(value, list | tuple):
        first = entry.holding(value[0] if value else None)
        return (len(value), max(shape_of(first))) if first.is_list else (1, len(value))
    if isinstance(value, Unreadable):
        return ()
    shape = tuple(getattr(value, "shape", ()))
    return (1, 1, *shape)[-max(len(shape), 2) :]
