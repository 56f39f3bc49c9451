"""The text that Octave's `save` writes by default, even to a name that ends in `.mat`."""

import math
import re
import warnings
from typing import Any

import numpy as np

from verified_dso.files.arrays.objects import object_value, struct_value
from verified_dso.files.arrays.values import Cells, SizeBudget, Unreadable
from verified_dso.files.text.limits import MAX_NESTING
from verified_dso.model.errors import InputError

_START = re.compile(rb"^[#%] name: (.*)\n[#%] type: (?:global )?(.*)\n", re.MULTILINE)
_KEYWORD = re.compile(rb"\s*?^[#%] (?!name: )(\w+)(?:: |,)(.*)\n", re.MULTILINE)
_LINE = re.compile(rb".*\n")
_NUMERIC = re.compile(
    r"(?:null_)?(?P<storage>sparse |permutation )?(?P<type>u?int(?:8|16|32|64)|float|bool)? ?"
    r"(?P<complex>complex )?(?P<diagonal>diagonal )?(?:matrix|scalar|)"
)


def octave_variables(text: str) -> dict[str, object]:
    if not text.endswith("\n"):
        raise InputError("the file is cut short", kind="damaged")
    reader = _OctaveReader(text.encode())
    variables: dict[str, object] = {}
    while _START.search(reader.data, reader.at):
        name, value = reader.variable(0)
        variables[name] = (
            Unreadable("it is saved twice", "given-twice") if name in variables else value
        )
    return variables


class _OctaveReader:
    """The fields of a struct look just like variables: only its count tells where they end."""

    def __init__(self, data: bytes) -> None:
        self.data, self.at, self.budget = data, 0, SizeBudget()

    def variable(self, depth: int) -> tuple[str, object]:
        start = _START.search(self.data, self.at)
        if start is None:
            raise InputError("the file is cut short", kind="damaged")
        if depth > MAX_NESTING:
            raise InputError(
                f"it is nested deeper than the limit of {MAX_NESTING} levels", kind="limit"
            )
        self.at = start.end()
        name, kind = (part.decode(errors="replace").strip() for part in start.groups())
        try:
            return name, self._value(kind, depth)
        except InputError:
            raise
        except (ValueError, KeyError, IndexError, OverflowError, DeprecationWarning):
            if "struct" in kind or kind in ("cell", "class"):
                raise InputError(
                    f"the {kind[:40]!r} {name[:40]!r} is damaged", kind="damaged"
                ) from None
            return name, Unreadable(
                "its numbers do not match its size; the file may be cut short", "damaged"
            )

    def _value(self, kind: str, depth: int) -> object:
        if kind.endswith("string"):
            return self._string()
        keywords = self._keywords()
        shape = self._shape(keywords)
        if kind == "cell":
            return Cells(shape, [self.variable(depth + 1)[1] for _ in range(math.prod(shape))])
        if kind == "lazy_index":
            return self.variable(depth + 1)[1]
        following = _START.search(self.data, self.at)
        body = self.data[self.at : following.start() if following else None]
        self.at += len(body)
        # A function handle is followed by the variables that it has captured.
        length = re.search(rb"^# length: ([0-9]+)$", body, re.MULTILINE)
        count = int(length[1] if length else keywords.get("length", 0))
        fields = dict(self.variable(depth + 1) for _ in range(count))
        if kind == "scalar struct":
            return fields
        if kind in ("struct", "class"):
            lists = {key: list(it.items) for key, it in fields.items() if isinstance(it, Cells)}
            struct = fields | struct_value(shape, lists)
            return object_value(keywords["classname"], struct) if kind == "class" else struct
        if kind in ("range", "double_range"):
            base, limit, increment = _numbers(body[:1000], np.dtype(float))[:3]
            return self._range(base, limit, increment)
        if numeric := _NUMERIC.fullmatch(kind):
            return self.budget.refusal(shape) or _array(numeric, keywords, shape, body)
        return Unreadable(f"is an Octave value of type {kind[:40]!r}, which is not read")

    def _keywords(self, most: int = 10) -> dict[str, str]:
        keywords: dict[str, str] = {}
        while len(keywords) < most and (found := _KEYWORD.match(self.data, self.at)):
            keywords[found[1].decode()], self.at = found[2].decode().strip(), found.end()
        return keywords

    def _shape(self, keywords: dict[str, str]) -> tuple[int, ...]:
        sizes: list[Any] = [
            keywords.get(key, keywords.get("size", 1)) for key in ("rows", "columns")
        ]
        if "ndims" in keywords and (line := _LINE.match(self.data, self.at)):
            sizes, self.at = line[0].split(), line.end()
        if min(map(int, sizes)) < 0:
            raise ValueError(sizes)
        return tuple(map(int, sizes))

    def _string(self) -> object:
        """A string is cut by its length, since it may hold what looks like a variable."""
        rows = []
        for _ in range(int(self._keywords(1)["elements"])):
            length = max(int(self._keywords(1)["length"]), 0)
            rows.append(self.data[self.at : self.at + length].decode(errors="replace"))
            self.at += length + 1
        shape = len(rows), max(map(len, rows), default=0)
        return self.budget.refusal(shape) or np.array(rows if len(rows) > 1 else "".join(rows))

    def _range(self, base: float, limit: float, increment: float) -> object:
        # Octave allows for rounding at the end, so that 0:0.1:0.3 has four entries.
        steps = float(limit - base) / float(increment) * (1 + 2**-50) if increment else limit - 1
        count = max(math.floor(steps) + 1, 0)
        if refusal := self.budget.refusal([count]):
            return refusal
        with np.errstate(all="ignore"):
            values = base + increment * np.arange(count).reshape(1, -1)
        return values.clip(min(base, limit), max(base, limit)) if increment else values


def _numbers(body: bytes, dtype: Any) -> Any:
    plain = body.replace(b"NA", b"NaN").translate(bytes.maketrans(b"(,)", b"   "))
    with warnings.catch_warnings(action="error"):
        return np.fromstring(plain, dtype, sep=" ") if plain.strip() else np.zeros(0, dtype)


def _array(
    kind: re.Match[str], keywords: dict[str, str], shape: tuple[int, ...], body: bytes
) -> Any:
    element = {None: "float64", "float": "float32"}.get(kind["type"], kind["type"])
    if body.count(b" ") + body.count(b"\n") > 5 * math.prod(shape) + sum(shape) + 1000:
        raise ValueError(shape)
    numbers = _numbers(body, np.dtype(element if "int" in element else float))
    if kind["storage"] == "permutation ":
        order = np.eye(shape[0])[numbers.astype(int).reshape(shape[0]) - 1]
        return order.T if keywords["orient"] == "c" else order
    places = 2 * bool(kind["storage"])
    table = numbers.reshape(-1, places + 1 + bool(kind["complex"]))
    with np.errstate(all="ignore"):
        values = table[:, places].astype(element)
        values = values + 1j * table[:, -1] if kind["complex"] else values
        rows, columns = table[:, :2].astype(int).T - 1 if places else [np.arange(min(shape))] * 2
    if not (places or kind["diagonal"]):
        return values.reshape(shape, order="F" if "ndims" in keywords else "C")
    if len(values) != int(keywords.get("nnz", min(shape))) or (np.minimum(rows, columns) < 0).any():
        raise ValueError(shape)
    dense = np.zeros(shape, values.dtype)
    dense[rows, columns] = values
    return dense
