"""A value together with its place in a document, so that every complaint can name that place."""

from __future__ import annotations

import math
import numbers
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from verified_dso.files.arrays.literals import split_matrix
from verified_dso.files.documents.positions import KeyPath, line_of
from verified_dso.files.text.limits import MAX_ENTRIES
from verified_dso.files.text.scalars import DigitCount, Floats, Numeral, describe, to_rational
from verified_dso.model.errors import InputError, LimitError, suggestion
from verified_dso.model.matrices import Matrix, from_rows
from verified_dso.model.numbers import Rational, readable
from verified_dso.model.vectors import Vector
from verified_dso.model.wording import quoted

Choice = TypeVar("Choice", bound=str)

BARE_KEY = re.compile(r"[A-Za-z0-9_-]+")
_LONG_DIGITS = re.compile("([0-9]{40})[0-9]{20,}")
_SURROGATE = re.compile("[\ud800-\udfff]")


class PlacedError(InputError):
    """An input error whose message already names the file and the key."""


@dataclass
class Document:
    """Where entries come from. Python objects have no name, and only TOML and JSON have text."""

    name: str = ""
    text: str = ""
    digits: DigitCount = field(default_factory=DigitCount)
    files: list[Path] = field(default_factory=list)
    """The files that its entries have named so far."""

    def error(self, message: str, path: KeyPath = (), kind: str = "invalid") -> PlacedError:
        line = line_of(self.text, path) or None
        cause = _LONG_DIGITS.sub(r"\1...", message)
        where = f"{self.name}: " if self.name else ""
        message = f"{where}{cause}" + (f" (line {line})" if line else "")
        return PlacedError(message, kind=kind, cause=cause, file=self.name, line=line)


@dataclass(slots=True)
class PlacedValue:
    value: Any
    document: Document
    path: KeyPath = ()
    floats: Floats = "decimal"

    def child(self, key: str | int, value: object) -> PlacedValue:
        return PlacedValue(value, self.document, (*self.path, key), self.floats)

    def holding(self, value: object) -> PlacedValue:
        """The same place with the value in another form."""
        return PlacedValue(value, self.document, self.path, self.floats)

    def reading(self, floats: Floats) -> PlacedValue:
        return PlacedValue(self.value, self.document, self.path, floats)

    @property
    def place(self) -> str:
        """The path as in `network.graphs[0][2]`."""
        return "".join(map(_shown_step, self.path)).removeprefix(".")

    def error(self, cause: str, kind: str = "invalid") -> PlacedError:
        error = self.document.error(self._placed(cause), self.path, kind)
        error.cause, error.key = cause, self.place
        return error

    def _placed(self, cause: str) -> str:
        return f"{self.place}: {cause}" if self.path else cause

    def expected(self, what: str) -> PlacedError:
        return self.error(f"expected {what}, not {describe(self.value)}", "wrong-type")

    @contextmanager
    def blamed(self, *, with_line: bool = True) -> Iterator[None]:
        """Give this entry's place to errors that have none.

        Leave out the line for errors about another file, as it would be taken for one of those.
        """
        try:
            yield
        except PlacedError:
            raise
        except (InputError, LimitError) as error:
            inner = error if isinstance(error, InputError) else InputError(error, kind="limit")
            path = self.path if with_line else ()
            placed = self.document.error(self._placed(str(error)), path, inner.kind)
            placed.cause, placed.choices = inner.cause, inner.choices
            placed.key = inner.key or self.place
            if inner.file:
                placed.file, placed.line = inner.file, inner.line
            raise placed from None

    @property
    def is_table(self) -> bool:
        return isinstance(self.value, Mapping)

    @property
    def is_list(self) -> bool:
        return isinstance(self.value, list | tuple | range | Vector | Matrix) or bool(
            getattr(self.value, "shape", ())
        )

    def pairs(self) -> Iterator[tuple[str, PlacedValue]]:
        """The keys and values of a table whose keys the user chooses."""
        if not self.is_table:
            raise self.expected("a table")
        for key, value in self.value.items():
            name = self.holding(key).name()
            yield name, self.child(name, value)

    def fields(self, *known: str) -> Fields:
        """A table with fixed keys, in any letter case. A null value counts as left out."""
        by_folded = {key.casefold(): key for key in known}
        fields = Fields(self)
        for written, entry in self.pairs():
            key = by_folded.get(written.strip().casefold())
            if key is None:
                raise entry.error(f"unknown key; {suggestion(written[:100], known)}", "unknown-key")
            if key in fields:
                raise entry.error(f"the key {key!r} is given twice", "given-twice")
            if entry.value is not None:
                fields[key] = entry
        return fields

    def items(self) -> list[PlacedValue]:
        if not self.is_list:
            raise self.expected("a list")
        return [self.child(index, item) for index, item in enumerate(self._sequence())]

    def members(self) -> list[PlacedValue]:
        """The items of a list in which order does not matter, so that a set will do."""
        if isinstance(self.value, set | frozenset):
            return [self.child(index, item) for index, item in enumerate(self.value)]
        return self.items()

    def one_or_more(self) -> list[PlacedValue]:
        return self.items() if self.is_list else [self]

    def _rows(self) -> list[PlacedValue]:
        """As `one_or_more`, where text such as `"[1 2; 3 4]"` is a list too."""
        if isinstance(self.value, str) and self.value.lstrip().startswith("["):
            with self.blamed():
                return self.holding(split_matrix(self.value)).items()
        return self.one_or_more()

    def _sequence(self) -> Sequence[object]:
        value = self.value
        if isinstance(value, list | tuple):
            return value
        if isinstance(value, Vector):
            return value.entries()
        if isinstance(value, Matrix):
            return value.tolist()
        size = len(value[: MAX_ENTRIES + 1]) if isinstance(value, range) else math.prod(value.shape)
        if max(size, *getattr(value, "shape", [0])) > MAX_ENTRIES:
            raise self.error(f"holds more than the limit of {MAX_ENTRIES:,} entries", "limit")
        if hasattr(value, "toarray"):
            value = value.toarray()
        elif hasattr(value, "is_Matrix"):
            value = value.tolist()
        elif hasattr(value, "__array__"):
            import numpy as np

            # Not tolist(), which would widen single precision and so change its shortest decimal.
            value = np.asarray(value)
        return list(value)

    def text(self) -> str:
        if not isinstance(self.value, str):
            raise self.expected("text in quotes")
        if _SURROGATE.search(self.value):
            raise self.error(f"{quoted(self.value)} is not valid Unicode")
        return str(self.value)

    def file(self, folder: Path) -> Path:
        """A path from `folder`. One typed on Windows works everywhere."""
        path = folder / (self.value if isinstance(self.value, os.PathLike) else self.text())
        if isinstance(self.value, str) and not os.path.exists(path):
            path = folder / self.value.replace("\\", "/")
        self.document.files.append(path)
        return path

    def name(self) -> str:
        """Text, a whole number that stands for its digits, or a tuple as networkx writes it."""
        if isinstance(self.value, tuple) and self.value:
            parts = (
                repr(it.value) if isinstance(it.value, str) else it.name() for it in self.items()
            )
            return f"({', '.join(parts)}{',' * (len(self.value) == 1)})"
        if isinstance(self.value, numbers.Integral) and not isinstance(self.value, bool):
            return str(self.number())
        if not isinstance(self.value, str):
            raise self.expected("a name: text or a whole number")
        return self.text()

    def choice(self, options: Sequence[Choice]) -> Choice:
        word = self.text().strip().casefold()
        for option in options:
            if option == word:
                return option
        raise self.error(
            f"{quoted(self.value)} is unknown; {suggestion(word[:100], options)}", "unknown-word"
        )

    def flag(self) -> bool:
        if type(self.value).__name__ != "bool":  # NumPy's goes by the same name
            raise self.expected("true or false")
        return bool(self.value)

    def number(self) -> Rational:
        value = self.value
        if not isinstance(value, Numeral) and getattr(value, "shape", None) == ():
            value = value[()]
        try:
            return self.document.digits.add(to_rational(value, self.floats))
        except InputError as error:
            raise self.error(str(error), error.kind) from None

    def positive(self) -> Rational:
        number = self.number()
        if number <= 0:
            raise self.error(f"must be above 0, not {readable(number)}", "out-of-range")
        return number

    def integer(self, least: int, most: int) -> int:
        number = self.number()
        if number.q != 1:
            raise self.error(f"expected a whole number, not {readable(number)}", "not-whole")
        if not least <= number <= most:
            found, low, high = (_grouped(Rational(value)) for value in (number, least, most))
            raise self.error(f"{found} is outside the limits, {low} to {high}", "out-of-range")
        return int(number.p)

    def flattened(self) -> list[PlacedValue]:
        """The entries of a list, a row, a column or a single value."""
        items = self._rows()
        if len(items) == 1:
            return items[0].one_or_more()
        rows = [item.one_or_more() for item in items]
        if any(len(row) != 1 for row in rows):
            raise self.error("expected one list of numbers, not a matrix", "wrong-size")
        return [row[0] for row in rows]

    def vector(self, size: int, because: str) -> Vector:
        items = self.flattened()
        if len(items) != size:
            raise self.error(f"has length {len(items)}, but {because}", "wrong-size")
        return Vector.of([item.number() for item in items])

    def height(self) -> int:
        """The number of rows that `matrix` would give, without reading a number."""
        items = self._rows()
        return len(items) if not items or items[0].is_list else 1

    def matrix(self, empty_width: int = 0) -> Matrix:
        """A list of rows. A plain list is one row, and a number is one by one."""
        items = self._rows()
        if not items:
            return Matrix(0, empty_width)
        rows = [item.items() for item in items] if items[0].is_list else [items]
        for item, row in zip(items, rows, strict=False):
            if len(row) != len(rows[0]):
                raise item.error(
                    f"has length {len(row)}, but the first row has {len(rows[0])}", "wrong-size"
                )
        return from_rows([[entry.number() for entry in row] for row in rows], len(rows[0]))


class Fields(dict[str, PlacedValue]):
    """The entries of a table, under the documented spelling of their keys."""

    def __init__(self, table: PlacedValue) -> None:
        super().__init__()
        self.table = table

    def __missing__(self, key: str) -> PlacedValue:
        raise self.table.child(key, None).error("this key is missing", "missing-key")

    def optional(self, key: str, default: object) -> PlacedValue:
        return self.get(key) or self.table.child(key, default)

    def refuse(self, *keys: str, because: str) -> None:
        for key in keys:
            if key in self:
                raise self[key].error(because, "misplaced-key")

    def one_of(self, *keys: str) -> str | None:
        """The key that is given, of several that exclude each other."""
        given = [key for key in keys if key in self]
        if len(given) > 1:
            raise self[given[1]].error(f"cannot be combined with {given[0]!r}", "misplaced-key")
        return given[0] if given else None

    def seed(self) -> int:
        return self.optional("seed", 0).integer(-(2**128), 2**128)


def _grouped(whole: Rational) -> str:
    return f"{int(whole.p):,}" if whole.height_bits() < 64 else readable(whole)


def _shown_step(step: str | int) -> str:
    if isinstance(step, int):
        return f"[{step}]"
    return f".{step if BARE_KEY.fullmatch(step) and len(step) <= 40 else quoted(step)}"
