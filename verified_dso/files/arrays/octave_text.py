"""The text that Octave's `save` writes by default, even to a name that ends in `.mat`."""

import re

from verified_dso.files.arrays.matlab_text import Unreadable
from verified_dso.files.text.limits import MAX_ENTRIES
from verified_dso.model.errors import InputError

_VARIABLE = re.compile(r"^# name: (.*)\n(?=# type: )", re.MULTILINE)
_KEYWORD = re.compile(r"# (\w+): (.*)")


def is_octave_text(text: str) -> bool:
    return _VARIABLE.search(text[:2000]) is not None


def octave_variables(text: str) -> dict[str, object]:
    """Numbers come back as floats: the file spells out doubles with 17 digits."""
    if not text.endswith("\n"):
        raise InputError("the file is cut short")
    parts = _VARIABLE.split(text)
    variables: dict[str, object] = {}
    for name, body in zip(parts[1::2], parts[2::2], strict=True):
        try:
            value = _value(body)
        except (ValueError, KeyError, IndexError):
            value = Unreadable("its numbers do not match its size; the file may be cut short")
        # The fields of a struct look like variables.
        variables[name] = (
            Unreadable("several values have this name") if name in variables else value
        )
    return variables


def _value(body: str) -> object:
    keywords = dict(_KEYWORD.findall(body))
    kind = keywords["type"].removeprefix("global ").removeprefix("float ")
    lines = [line for line in body.split("\n") if line.strip() and not line.startswith("#")]
    if kind.endswith("string"):
        return "".join(lines)
    if kind not in ("scalar", "matrix", "diagonal matrix", "sparse matrix") or "ndims" in keywords:
        return Unreadable(f"Octave's text for type {kind[:40]!r} is not read; use `save -v7`")
    numbers = [[float(word) for word in line.split()] for line in lines]
    if kind == "scalar":
        return numbers[0][0]
    height, width = int(keywords["rows"]), int(keywords["columns"])
    if max(height, 1) * max(width, 1) > MAX_ENTRIES:
        return Unreadable(f"holds more than the limit of {MAX_ENTRIES:,} entries")
    if kind == "matrix":
        return [row for row, _ in zip(numbers, range(height), strict=True)]
    if kind == "diagonal matrix":
        diagonal = zip(range(min(height, width)), numbers, strict=True)
        entries = {(i + 1.0, i + 1.0): row[0] for i, row in diagonal}
    else:
        listed = zip(numbers, range(int(keywords["nnz"])), strict=True)
        entries = {(i, j): value for (i, j, value), _ in listed}
    return [[entries.get((i + 1, j + 1), 0.0) for j in range(width)] for i in range(height)]
