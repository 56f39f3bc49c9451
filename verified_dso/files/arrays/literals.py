"""A matrix as it is typed in MATLAB, Octave or Julia. Only literals are read; nothing is run."""

import re
from collections.abc import Sequence
from itertools import chain
from typing import Literal, NoReturn

from verified_dso.files.arrays.values import SizeBudget
from verified_dso.files.text.limits import MAX_NESTING, MAX_PLANT_CELLS, has_more_cells
from verified_dso.files.text.scalars import Numeral, without_zero_imaginary_parts
from verified_dso.model.errors import InputError
from verified_dso.model.numbers import Rational, parse_rational
from verified_dso.model.wording import quoted

Rows = list[list[Numeral]]
Dialect = Literal["matlab", "julia", "any"]
"""In Julia `[1, 2]` is a column. In text of no known language `[[1, 2], [3, 4]]` lists rows."""

_ZERO, _ONE = Numeral("0"), Numeral("1")
_UNSIGNED = r"(?:[0-9]++\.?+[0-9]*+|\.[0-9]++)(?:[eEdD][+-]?[0-9]++)?"
_NUMBER = re.compile(
    rf"[+\-−]?(?:0[xX][0-9a-fA-F.]++(?:[pP][+-]?[0-9]++)?|{_UNSIGNED}(?:/-?{_UNSIGNED})?"
    r"|(?i:nan|inf(?:inity)?))(?![\w.])"
)
_NAME = re.compile(r"(?:np\.|numpy\.)?([A-Za-z]\w*)(?:\{\w+\})?(?: ?(?=\()|(?=\[))")
_ELEMENT_TYPE = re.compile(r"(?:Complex)?(?:Float|F|Int|Rational|Bool)[0-9]*\b")
_BLANK = re.compile(r"[ \t\xa0]*+")
_SEPARATOR = re.compile(r"[\s,;]*+")
_TRANSPOSES = re.compile(r"(?:[ \t]*+\.?'(?=[ \t]*+$)|\.?')*+")
_UNCHANGED = ("sparse", "full", "double", "Matrix", "array", "matrix")


def split_matrix(text: str, dialect: Dialect = "any", budget: SizeBudget | None = None) -> Rows:
    """Brackets, ranges, a sign, a transpose, and `zeros`, `ones`, `eye` and `diag` of literals."""
    if has_more_cells(text, MAX_PLANT_CELLS):
        raise InputError(
            f"the matrix has more entries than the limit of {MAX_PLANT_CELLS:,}", kind="limit"
        )
    real = without_zero_imaginary_parts(text.strip().replace("//", "/"))
    return _Parser(real, dialect, budget or SizeBudget()).whole()


class _Parser:
    def __init__(self, text: str, dialect: Dialect, budget: SizeBudget) -> None:
        self.text, self.at, self.dialect, self.budget = text, 0, dialect, budget

    def whole(self) -> Rows:
        rows = self._range(0)
        if self.at < len(self.text):
            self._refuse()
        return rows

    def _refuse(self) -> NoReturn:
        rest = self.text[self.at :].strip()
        place = f" at {quoted(rest[:12])}" if rest and self.at else ""
        raise InputError(
            f"{quoted(self.text)} is not a plain matrix such as [1 2; 3 4]{place}; "
            "nothing is evaluated",
            kind="not-a-literal",
        )

    def _take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        if found := pattern.match(self.text, self.at):
            self.at = found.end()
        return found

    def _next_is(self, mark: str) -> bool:
        is_next = self.text.startswith(mark, self.at)
        self.at += is_next
        return is_next

    def _reserve(self, height: int, width: int) -> None:
        if refusal := self.budget.refusal((height, width)):
            raise InputError(refusal.reason, kind="limit")

    def _range(self, depth: int) -> Rows:
        parts = [self._value(depth)]
        while len(parts) < 3 and self._next_is(":"):
            parts.append(self._value(depth))
        if len(parts) == 1:
            return parts[0]
        first, *middle, last = map(self._scalar, parts)
        step = middle[0] if middle else Rational(1)
        count = max(int(((last - first) / step).floor()) + 1, 0) if step else 0
        self._reserve(count, 50 + first.height_bits() + step.height_bits())
        row = [Numeral(str(first + step * k)) for k in range(count)]
        return _transposed([row]) if self.dialect == "julia" else [row] * bool(row)

    def _value(self, depth: int) -> Rows:
        if number := self._take(_NUMBER):
            return [[Numeral(number[0])]]
        if depth > MAX_NESTING:
            raise InputError(f"nested deeper than the limit of {MAX_NESTING} levels", kind="limit")
        is_negative = self._next_is("-")
        name = self._take(_NAME)
        if (name is None or _ELEMENT_TYPE.fullmatch(name[1])) and self._next_is("["):
            rows = self._brackets(depth + 1)
        elif self._next_is("("):
            rows = self._call(name[1] if name else "", depth + 1)
        else:
            self._refuse()
        if (marks := self._take(_TRANSPOSES)) and marks[0].count("'") % 2:
            rows = _transposed(rows)
        return [list(map(_negated, row)) for row in rows] if is_negative else rows

    def _brackets(self, depth: int) -> Rows:
        """Julia's `;;` sets whole blocks side by side."""
        blocks: list[list[list[Rows]]] = [[[]]]
        marks, is_nested = "", False
        while True:
            gap = found[0] if (found := self._take(_SEPARATOR)) else ""
            if self._next_is("]"):
                break
            if blocks[-1][-1]:
                if not gap or gap.count(",") > 1:
                    self._refuse()
                marks += gap.strip()[:1]
                if self.dialect == "julia" and ";;" in gap:
                    blocks.append([[]])
                elif ";" in gap or "\n" in gap or (self.dialect == "julia" and "," in gap):
                    blocks[-1].append([])
            is_nested |= self.text.startswith("[", self.at)
            blocks[-1][-1].append(self._range(depth))
        if set(marks) == {","} and is_nested and (rows := self._as_list_of_rows(blocks)):
            return rows
        return _beside([_stacked(list(map(_beside, block))) for block in blocks])

    def _as_list_of_rows(self, blocks: list[list[list[Rows]]]) -> Rows | None:
        """`[[1, 2], [3, 4]]` is one row to MATLAB, two to Python, and no matrix to Julia."""
        if self.dialect == "julia":
            cause = "in Julia this is a list of vectors; write [1 2; 3 4]"
            raise InputError(cause, kind="wrong-size")
        parts = [part for block in blocks for row in block for part in row]
        is_list = self.dialect == "any" and all(len(part) == 1 for part in parts)
        return _stacked(parts) if is_list else None

    def _call(self, name: str, depth: int) -> Rows:
        start, arguments = self.at - len(name) - 1, []
        while True:
            self._take(_BLANK)
            if not self._take(_ELEMENT_TYPE):
                arguments.append(self._range(depth))
            self._take(_BLANK)
            if self._next_is(")"):
                break
            if not self._next_is(","):
                self._refuse()
        if name in ("zeros", "ones", "eye", "I") and arguments:
            return self._filled(name, arguments)
        if name in ("diag", "diagm", "Diagonal") and len(arguments) in (1, 1 + (name == "diag")):
            return self._diagonal(arguments[0], *map(self._integer, arguments[1:]))
        if name not in ("", "transpose", *_UNCHANGED) or len(arguments) != 1:
            self.at = max(start, 0)
            self._refuse()
        return _transposed(arguments[0]) if name == "transpose" else arguments[0]

    def _filled(self, name: str, arguments: list[Rows]) -> Rows:
        sizes = [self._integer([[size]]) for size in chain(*chain(*arguments))]
        if len(sizes) not in (1, 2) or min(sizes) < 0:
            raise InputError(f"{name} takes one size or two", kind="wrong-size")
        is_vector = self.dialect == "julia" and len(sizes) == 1 and name in ("zeros", "ones")
        height, width = sizes[0], 1 if is_vector else sizes[-1]
        self._reserve(height, width + 8)
        rows = [[_ONE if name == "ones" else _ZERO] * width for _ in range(height * bool(width))]
        for i in range(min(height, width) * (name in ("eye", "I"))):
            rows[i][i] = _ONE
        return rows

    def _diagonal(self, vector: Rows, shift: int = 0) -> Rows:
        if len(vector) > 1 and len(vector[0]) > 1:
            raise InputError(
                "diag is read only of a list of numbers; nothing is evaluated", kind="not-a-literal"
            )
        entries = list(chain(*vector))
        size = len(entries) + abs(shift)
        self._reserve(size, size)
        rows = [[_ZERO] * size for _ in range(size)]
        for i, entry in enumerate(entries):
            rows[i + max(-shift, 0)][i + max(shift, 0)] = entry
        return rows

    def _scalar(self, rows: Rows) -> Rational:
        if len(rows) != 1 or len(rows[0]) != 1:
            self._refuse()
        return parse_rational(rows[0][0].text)

    def _integer(self, rows: Rows) -> int:
        number = self._scalar(rows)
        if number.q != 1:
            raise InputError(
                f"a size is a whole number, not {quoted(rows[0][0].text)}", kind="not-whole"
            )
        return int(number.p)


def _negated(number: Numeral) -> Numeral:
    is_negative = number.text[0] in "-−"
    return Numeral("-" * (not is_negative) + number.text.lstrip("+-−"))


def _transposed(rows: Rows) -> Rows:
    return [list(column) for column in zip(*rows, strict=True)]


def _stacked(parts: Sequence[Rows]) -> Rows:
    rows = list(chain(*parts))
    for number, row in enumerate(rows, start=1):
        if len(row) != len(rows[0]):
            raise InputError(
                f"row {number} has length {len(row)}, but row 1 has {len(rows[0])}",
                kind="wrong-size",
            )
    return rows


def _beside(parts: Sequence[Rows]) -> Rows:
    filled = [part for part in parts if part]
    if len(heights := sorted(set(map(len, filled)))) > 1:
        raise InputError(
            f"blocks of {heights[0]} and {heights[1]} rows cannot stand side by side",
            kind="wrong-size",
        )
    return [list(chain(*pieces)) for pieces in zip(*filled, strict=True)]
