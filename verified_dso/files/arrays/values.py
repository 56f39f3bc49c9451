"""What a variable of a data file can be, beside an array of numbers or text."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from verified_dso.files.text.limits import MAX_ENTRIES, MAX_FILE_BYTES

NO_TEMPORARY_FILE = 74
"""The exit code of the `.mat` reader's process when the disk is at fault, not the file."""


@dataclass(frozen=True)
class Unreadable:
    """A variable that a file holds in a form that is not read. Only asking for it is an error."""

    reason: str
    kind: str = "unreadable"
    """That of the error, as is `line`."""
    line: int | None = None


@dataclass(frozen=True)
class Cells:
    """A cell array, or one field of an array of structs. A struct in a cell is a dict."""

    sizes: tuple[int, ...]
    items: Sequence[object]
    """In MATLAB's order: the first index runs fastest."""

    def __array__(self, dtype: Any = None, copy: Any = None) -> Any:
        """Cells of one shape stack along a first axis. Others make an array of no numbers."""
        import numpy as np

        shapes = {item.shape if isinstance(item, np.ndarray) else None for item in self.items}
        return np.array(self.items if len(shapes) == 1 and None not in shapes else None, dtype)


@dataclass
class SizeBudget:
    """A size takes a few bytes to declare, so sizes are counted before anything is made."""

    left: int = MAX_FILE_BYTES // 8

    def refusal(self, shape: Sequence[int]) -> Unreadable | None:
        size = math.prod(max(int(length), 1) for length in shape)
        if size > MAX_ENTRIES:
            return Unreadable(f"holds more than the limit of {MAX_ENTRIES:,} entries", "limit")
        if size > self.left:
            return Unreadable(
                "the variables up to this one pass the size limit; save it alone", "limit"
            )
        self.left -= size
        return None


def flattened(struct: Mapping[str, object], prefix: str = "") -> dict[str, object]:
    """The fields of structs under names such as `sys.A`. A null counts as left out."""
    values: dict[str, object] = {}
    for key, value in struct.items():
        for name, item in (
            flattened(value, f"{prefix}{key}.")
            if isinstance(value, dict)
            else {prefix + key: value}
        ).items():
            if item is not None:
                values[name] = (
                    Unreadable("several values have this name", "given-twice")
                    if name in values
                    else item
                )
    return values
